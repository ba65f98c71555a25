//! A function and its `NAME=VALUE` arguments, as the command line gives them.

use std::path::Path;

use crate::commands::common::flags::PassFlags;
use crate::commands::common::{Failure, Outcome, tell};
use crate::{Argument, Arguments, Error, ErrorKind, Options, Program, Semiring, Source, Type};

#[derive(clap::Args)]
pub struct CallFlags {
    /// A `.gr` or `.gir` file, `-`, or a built-in algorithm; and a NAME=VALUE for each parameter. A file alone is for the first matrix
    #[arg(required = true, value_name = "PROGRAM NAME=VALUE", value_hint = clap::ValueHint::FilePath)]
    pub words: Vec<String>,
    /// The function to call, if not the last
    #[arg(long, value_name = "NAME")]
    func: Option<String>,
    /// The results to give, side by side, if not the first
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    result: Vec<String>,
}

/// How a command is written, for the example that an error shows.
#[derive(Clone, Copy)]
pub struct Usage {
    /// The words between `graphalg` and the program.
    pub command: &'static str,
    /// An argument for a matrix.
    pub matrix: &'static str,
}

pub struct Call {
    pub program: Program,
    pub arguments: Arguments,
    /// A command that would do.
    example: String,
}

impl CallFlags {
    pub fn options(&self, passes: &PassFlags) -> Outcome<Options> {
        Ok(Options {
            function: self.func.clone(),
            results: self.result.clone(),
            pipeline: passes.pipeline(true)?,
            strict_fp: passes.strict_fp,
            ..Options::default()
        })
    }

    pub fn compile(&self, options: &Options, usage: Usage) -> Outcome<Call> {
        let is_program = |word: &String| !word.contains('=') || Path::new(word).is_file();
        let position =
            self.words.iter().position(is_program).ok_or_else(|| Failure::usage("no program is named"))?;
        let mut words = self.words.clone();
        let name = words.remove(position);
        let program = Program::new(&Source::find(&name)?, options)?;

        tell(program.warnings());
        program.check_side_by_side()?;

        let example = self.example(&program, &name, usage);
        let refuse = |message: String| {
            Failure::usage(message).help(format!("the function is `{}`", program.signature())).help(&example)
        };
        let mut arguments = Arguments::new();
        let parameters = program.parameters();
        let mut bare = Vec::new();
        for word in &words {
            // A path may hold an equals sign, as those of partitioned tables do.
            let is_named = |(name, _): &(&str, &str)| {
                parameters.iter().any(|own| own.name == *name) || !Path::new(word).is_file()
            };
            let Some((name, value)) = word.split_once('=').filter(is_named) else {
                bare.push(word);
                continue;
            };
            if arguments.has(name) {
                return Err(refuse(format!("`{name}` is given twice")));
            }
            arguments = arguments.with(name, Argument::text(value));
        }
        for word in bare {
            let open = parameters.iter().find(|own| own.ty.is_matrix() && !arguments.has(&own.name));
            let open = open.ok_or_else(|| refuse(format!("`{word}` is not of the form NAME=VALUE")))?;
            arguments = arguments.with(&open.name, Argument::text(word));
        }
        Ok(Call { program, arguments, example })
    }

    fn example(&self, program: &Program, name: &str, usage: Usage) -> String {
        let mut example = format!("for example: graphalg {} {name}", usage.command);
        if let Some(function) = &self.func {
            example += &format!(" --func {function}");
        }
        for parameter in program.parameters().iter().filter(|parameter| parameter.default.is_none()) {
            example += &format!(" {}={}", parameter.name, example_value(&parameter.ty, usage));
        }
        example
    }
}

fn example_value(ty: &Type, usage: Usage) -> &'static str {
    match ty.semiring {
        _ if ty.is_matrix() => usage.matrix,
        _ if !ty.is_scalar() => "1",
        Semiring::Bool => "true",
        Semiring::Int | Semiring::TropInt | Semiring::TropMaxInt => "10",
        Semiring::Real | Semiring::TropReal | Semiring::TropMaxReal => "0.5",
    }
}

impl Call {
    /// The error of a step that was given the arguments, with an example if they were at fault.
    pub fn explain(&self, error: Error) -> Failure {
        if error.kind() == ErrorKind::Arguments {
            Failure::from(error).help(&self.example)
        } else {
            error.into()
        }
    }
}
