//! A function and its `NAME=VALUE` arguments, as the command line gives them.

use super::read_module;
use crate::diagnostic::{Error, Source, did_you_mean};
use crate::ir::{Function, Module, Type};
use crate::semiring::Domain;
use crate::{executable, library};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct Call {
    /// A `.gr` or `.gir` file, `-`, or a built-in algorithm; and a NAME=VALUE for each parameter
    #[arg(required = true, value_name = "PROGRAM NAME=VALUE", value_hint = clap::ValueHint::FilePath)]
    pub words: Vec<String>,
    /// The function to call, if not the last
    #[arg(long, value_name = "NAME")]
    pub func: Option<String>,
}

pub(super) struct Bound {
    pub source: Source,
    /// The function is the last in it.
    pub module: Module,
    /// The text for each parameter.
    pub values: Vec<String>,
}

impl Call {
    /// `example` gives a value of a type, for the command that an error shows.
    pub(super) fn bind(&self, command: &str, example: fn(Type) -> &'static str) -> Result<Bound, Error> {
        let is_program = |word: &String| !word.contains('=') || std::path::Path::new(word).is_file();
        let at = self.words.iter().position(is_program).ok_or_else(|| Error::usage("no program is named"))?;
        let (source, mut module) = read_module(&self.words[at])?;
        executable::select_function(&mut module, self.func.as_deref())?;
        let function = module.entry();
        let usage = |message: String| {
            let needed = function.params.iter().zip(function.param_types());
            let needed = needed.filter(|(name, _)| library::default_of(&source.text, name).is_none());
            let arguments: String = needed.map(|(name, ty)| format!(" {name}={}", example(ty))).collect();
            let func = self.func.as_ref().map_or(String::new(), |name| format!(" --func {name}"));
            Error::usage(message)
                .help(format!("the function is `{}`", function.signature()))
                .help(format!("for example: graphalg {command} {}{func}{arguments}", self.words[at]))
        };
        let words = self.words.iter().enumerate().filter(|&(position, _)| position != at);
        let given = assign(function, words.map(|(_, word)| word)).map_err(usage)?;
        let values = function
            .params
            .iter()
            .zip(given)
            .map(|(name, value)| value.or(library::default_of(&source.text, name)));
        let values: Vec<Option<&str>> = values.collect();
        let missing = function.params.iter().zip(&values).filter(|(_, value)| value.is_none());
        let missing: Vec<String> = missing.map(|(name, _)| format!("`{name}`")).collect();
        if !missing.is_empty() {
            return Err(usage(format!("missing an argument for {}", missing.join(" and "))));
        }
        let values = values.into_iter().flatten().map(str::to_string).collect();
        Ok(Bound { source, module, values })
    }
}

/// The value that `words` give each parameter.
pub(super) fn assign<'a>(
    function: &Function,
    words: impl Iterator<Item = &'a String>,
) -> Result<Vec<Option<&'a str>>, String> {
    let mut values = vec![None; function.params.len()];
    for word in words {
        let (name, value) = word.split_once('=').ok_or(format!("`{word}` is not of the form NAME=VALUE"))?;
        let position = function.params.iter().position(|own| own == name).ok_or_else(|| {
            let hint = did_you_mean(name, function.params.iter().map(String::as_str));
            format!(
                "there is no parameter `{name}`{}",
                hint.map_or(String::new(), |hint| format!("; {hint}"))
            )
        })?;
        if values[position].replace(value).is_some() {
            return Err(format!("`{name}` is given twice"));
        }
    }
    Ok(values)
}

pub(super) fn example_value(ty: Type) -> &'static str {
    match ty.ring.domain() {
        _ if ty.is_matrix() => "edges.csv",
        _ if ty.is_vector() => "1",
        Domain::Bool => "true",
        Domain::Int => "10",
        Domain::Real => "0.5",
    }
}
