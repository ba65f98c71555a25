//! `graphalg-opt`: transforms a program and prints its IR.

mod expectations;
mod flags;
mod report;

use flags::Flags;

use super::common::{Failure, Outcome, emit, fail_with_all, row, say, tell};
use crate::text::aligned;
use crate::{Error, Ir, PassOptions, PassReport, Pipeline, Source};

const SEPARATOR: &str = "// -----";

pub fn run(flags: &Flags) -> Outcome {
    let pipeline = flags.passes.pipeline(false)?;
    let output = flags.output.as_deref();
    if flags.list_passes {
        let rows: Vec<_> = Pipeline::catalogue().map(|(name, summary)| row(&[&name, &summary])).collect();
        return emit(output, &aligned(&rows, &|_| false));
    }
    if flags.print_pipeline {
        let names = if flags.input == "-" {
            pipeline.names()
        } else {
            Ir::parse(&Source::find(&flags.input)?)?.passes(&pipeline)
        };
        return emit(output, &(names.join(",") + "\n"));
    }

    let whole = Source::find(&flags.input)?;
    let parts = if flags.split_input_file { split(&whole) } else { vec![whole] };
    let mut report = PassReport::default();
    let mut printed = Vec::new();
    let mut errors = Vec::new();
    for source in &parts {
        let earlier_remarks = report.remarks.len();
        let (text, error) = match transform(source, flags, &pipeline, &mut report) {
            Ok(ir) => (print(&ir, flags)?, None),
            Err(error) if error.is_usage() => return Err(error.into()),
            Err(error) => (String::new(), Some(error)),
        };
        printed.push(text);
        if flags.verify_diagnostics {
            errors.extend(expectations::of_errors(source, error.as_ref().map_or(&[], Error::diagnostics)));
            let remarks = flags.remarks.chosen(report.remarks.split_off(earlier_remarks));
            errors.extend(expectations::of_remarks(source, &remarks));
        } else {
            errors.extend(error);
        }
    }
    say(report::describe(&report, flags));
    if !flags.verify_diagnostics {
        flags.remarks.show(report.remarks)?;
    }
    if errors.is_empty() || output.is_none() {
        emit(output, &printed.join(&format!("{SEPARATOR}\n")))?;
    }
    fail_with_all(errors.into_iter().map(Failure::from).collect())
}

/// Each part is preceded by as many empty lines as precede it in the file, so its lines keep their numbers.
fn split(whole: &Source) -> Vec<Source> {
    let mut parts = Vec::new();
    let mut text = String::new();
    for (lines_before, line) in whole.text().split_inclusive('\n').enumerate() {
        if line.trim_end() == SEPARATOR {
            parts.push(whole.with_text(&text));
            text = "\n".repeat(lines_before + 1);
        } else {
            text += line;
        }
    }
    parts.push(whole.with_text(&text));
    parts
}

fn transform(
    source: &Source,
    flags: &Flags,
    pipeline: &Pipeline,
    report: &mut PassReport,
) -> Result<Ir, Error> {
    let mut ir = Ir::parse(source)?;
    tell(ir.warnings());
    if let Some(function) = &flags.func {
        ir.select(function)?;
    }
    let mut options = PassOptions {
        strict_fp: flags.passes.strict_fp,
        explain: flags.explain,
        print_after_all: flags.print_after_all,
        remarks: flags.remarks.are_wanted(),
        constants: flags.arg.clone(),
        sizes: flags.dim.clone(),
    };
    if flags.split_input_file {
        options.sizes.retain(|(symbol, _)| ir.has_size(symbol));
    }
    ir.run_with(pipeline, &options, report)?;
    Ok(ir)
}

fn print(ir: &Ir, flags: &Flags) -> Outcome<String> {
    if !flags.classify {
        return Ok(ir.print(flags.emit.into()));
    }
    match ir.language() {
        Some(language) => Ok(format!("{language}\n")),
        None => Err(Failure::usage("the `kernel` dialect is none of the paper's languages")
            .help("stop before `plan`, as with `-O2 --without=plan`")),
    }
}
