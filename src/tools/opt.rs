//! `graphalg-opt`: transform a program and print its IR.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use super::pipeline::Pipeline;
use super::{aligned, arguments, expectations, read_source};
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::executable;
use crate::io::assignment;
use crate::ir::text::{self, Notation};
use crate::ir::{Level, Module};
use crate::passes::{self, Context, Known, Pass, Record};

const SEPARATOR: &str = "// -----";

/// Transforms a GraphAlg program and prints its IR
#[derive(Clone, Debug, Default, clap::Parser)]
#[command(name = "graphalg-opt", version)]
pub struct OptOptions {
    /// A `.gr`, `.gir` or `.json` file, a built-in algorithm, or `-` for standard input
    #[arg(default_value = "-")]
    pub input: String,
    /// Write here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    pub emit: Notation,
    /// Keep only this function, and those that it calls
    #[arg(long, value_name = "NAME")]
    pub func: Option<String>,
    /// The size that costs are estimated for
    #[arg(long, value_name = "SYMBOL=N", value_parser = assignment::<usize>)]
    pub dim: Vec<(String, usize)>,
    /// A scalar parameter of the last function, as a constant for `sccp`
    #[arg(long, value_name = "NAME=VALUE")]
    pub arg: Vec<String>,
    /// Print, in place of the IR, which of the paper's languages the last function is in
    #[arg(long)]
    pub classify: bool,
    /// Show the rules that the e-graph used, and the cost before and after
    #[arg(long)]
    pub explain: bool,
    /// Show the IR after each pass
    #[arg(long)]
    pub print_after_all: bool,
    /// Show how long each pass took
    #[arg(long)]
    pub time_passes: bool,
    /// Show the number of ops after each pass, and the e-graph's counters
    #[arg(long)]
    pub stats: bool,
    /// Print the passes that would run, and stop
    #[arg(long)]
    pub print_pipeline: bool,
    /// Print all passes, and stop
    #[arg(long)]
    pub list_passes: bool,
    /// Treat the parts between `// -----` lines as separate inputs
    #[arg(long)]
    pub split_input_file: bool,
    /// Succeed only if the errors are those that `// expected-error {{…}}` comments announce
    #[arg(long)]
    pub verify_diagnostics: bool,
    #[command(flatten)]
    pub pipeline: Pipeline,
}

#[derive(Debug, Default)]
pub struct Transformed {
    pub output: String,
    /// What belongs on standard error.
    pub remarks: String,
    pub errors: Vec<Error>,
    pub times: Vec<(&'static str, Duration)>,
}

pub fn transform(options: &OptOptions) -> Result<Transformed, Error> {
    let (passes, mut done) = (options.pipeline.passes(false)?, Transformed::default());
    if options.list_passes {
        return Ok(Transformed { output: super::list_passes(), ..done });
    }
    if options.print_pipeline {
        let level = if options.input == "-" {
            Level::GraphAlg
        } else {
            super::read_module(&options.input)?.1.level()
        };
        let names: Vec<&str> =
            passes::with_lowerings(&passes, level, level).iter().map(|pass| pass.name).collect();
        return Ok(Transformed { output: names.join(",") + "\n", ..done });
    }
    let (whole, mut outputs, mut report) = (read_source(&options.input)?, Vec::new(), Report::default());
    for source in parts(&whole, options.split_input_file) {
        let outcome = match executable::parse(&source.text) {
            Ok(module) => transform_module(module, options, &passes, &mut report)?,
            Err(errors) => Err(errors),
        };
        let errors = outcome.as_ref().err().cloned().unwrap_or_default();
        let errors = if options.verify_diagnostics { expectations::unmet(&source, errors) } else { errors };
        done.errors.extend((!errors.is_empty()).then(|| source.error(&errors)));
        outputs.push(outcome.unwrap_or_default());
    }
    done.output = outputs.join(&format!("{SEPARATOR}\n"));
    done.times = report.records.iter().map(|record| (record.pass, record.time)).collect();
    done.remarks = report.finish(options);
    Ok(done)
}

/// Each part is preceded by as many empty lines as precede it in the file, so its lines keep their numbers.
fn parts(whole: &Source, split: bool) -> Vec<Source> {
    let mut parts = vec![Source { name: whole.name.clone(), text: String::new() }];
    for (before, line) in whole.text.split_inclusive('\n').enumerate() {
        match parts.last_mut() {
            Some(part) if !split || line.trim_end() != SEPARATOR => part.text += line,
            _ => parts.push(Source { name: whole.name.clone(), text: "\n".repeat(before + 1) }),
        }
    }
    parts
}

/// The outer error is one of usage, and the inner ones are the program's.
fn transform_module(
    mut module: Module,
    options: &OptOptions,
    passes: &[Pass],
    report: &mut Report,
) -> Result<Result<String, Vec<Diagnostic>>, Error> {
    if options.func.is_some() {
        executable::select_function(&mut module, options.func.as_deref())?;
    }
    let mut context = context_for(&module, options)?;
    let passes = passes::with_lowerings(passes, module.level(), module.level());
    let outcome = passes::run(&mut module, &passes, &mut context, &mut |record, module| {
        if options.print_after_all {
            report.text +=
                &format!("// ----- after {} -----\n{}", record.pass, text::write(module, Notation::Gir));
        }
        report.records.push(record);
    });
    if options.explain && !passes.iter().any(|pass| pass.name == "egraph") {
        report.text +=
            "note: there is nothing to explain, since `egraph` did not run: add `-O2` or `--pass=egraph`\n";
    }
    report.text.extend(context.explanation.into_iter().flatten().map(|line| line + "\n"));
    context.counters.into_iter().for_each(|(what, count)| *report.counters.entry(what).or_default() += count);
    if let Err(error) = outcome {
        return Ok(Err(vec![error]));
    }
    if !options.classify {
        return Ok(Ok(text::write(&module, options.emit)));
    }
    let language = passes::classify(module.entry())
        .ok_or_else(|| Error::usage("the `kernel` dialect is none of the paper's languages"))?;
    Ok(Ok(format!("{language}\n")))
}

fn context_for(module: &Module, options: &OptOptions) -> Result<Context, Error> {
    let (function, mut context) = (module.entry(), options.pipeline.context());
    for (symbol, size) in &options.dim {
        if !options.split_input_file
            && !module.functions.iter().any(|function| function.size_symbol(symbol).is_ok())
        {
            function.size_symbol(symbol)?;
        }
        context.sizes.insert(symbol.clone(), *size);
    }
    let values = arguments::assign(function, options.arg.iter()).map_err(Error::usage)?;
    for (position, (value, ty)) in values.into_iter().zip(function.param_types()).enumerate() {
        let (Some(value), name) = (value, &function.params[position]) else { continue };
        let word = if ty.is_scalar() {
            ty.ring.parse(value)
        } else {
            Err("only a scalar can be a constant".to_string())
        };
        let word = word.map_err(|why| Error::usage(format!("`--arg {name}`: {why}")))?;
        context.strict_fp |= ty.ring.is_unbounded(word);
        context.arguments.insert(position, Known::Scalar(word));
    }
    Ok(Context { entry: function.name.clone(), explanation: options.explain.then(Vec::new), ..context })
}

#[derive(Default)]
struct Report {
    text: String,
    records: Vec<Record>,
    counters: BTreeMap<&'static str, usize>,
}

impl Report {
    fn finish(mut self, options: &OptOptions) -> String {
        let row = |name: &str, cells: &[String]| [&[name.to_string()], cells].concat();
        if options.time_passes {
            let time = |seconds: f64| [format!("{:.3} ms", seconds * 1e3)];
            let mut rows = vec![row("pass", &["time".to_string()])];
            rows.extend(self.records.iter().map(|record| row(record.pass, &time(record.time.as_secs_f64()))));
            rows.push(row("total", &time(self.records.iter().map(|record| record.time.as_secs_f64()).sum())));
            self.text += &aligned(&rows, 1);
        }
        if options.stats {
            let mut rows = vec![row("pass", &["ops before", "ops after"].map(String::from))];
            rows.extend(self.records.iter().map(|record| {
                row(record.pass, &[record.ops_before, record.ops_after].map(|ops| ops.to_string()))
            }));
            self.text += &aligned(&rows, 1);
            self.text += &aligned(
                &self
                    .counters
                    .iter()
                    .map(|(what, count)| row(what, &[count.to_string()]))
                    .collect::<Vec<_>>(),
                1,
            );
        }
        self.text
    }
}
