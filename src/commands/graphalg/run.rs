//! `graphalg run`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Instant;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::call::{Call, CallFlags, Usage};
use super::measures::{self, Stats};
use super::read_flags::ReadFlags;
use super::resources::ResourceFlags;
use crate::commands::common::flags::{PassFlags, spelling};
use crate::commands::common::remarks::RemarkFlags;
use crate::commands::common::{Failure, Outcome, emit, output_file, say};
use crate::{
    Backend, Error, ErrorKind, Explanation, Format, Inputs, KernelRecord, Monitor, Output, Plan, WriteOptions,
};

#[derive(clap::Args)]
pub struct RunFlags {
    #[command(flatten)]
    pub call: CallFlags,
    /// Write the result here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// By default it follows the file's ending; else a table on a terminal, and else tsv
    #[arg(long, value_parser = formats())]
    format: Option<Format>,
    /// Only the N greatest values, greatest first
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// List absent entries too
    #[arg(long)]
    zeros: bool,
    #[arg(long, value_enum, default_value_t)]
    backend: BackendFlag,
    #[command(flatten)]
    resources: ResourceFlags,
    /// Run N times on the loaded inputs, and print once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: Option<u32>,
    /// Write times and peak memory here, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Show where the time went, by source line and kernel
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    remarks: RemarkFlags,
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub passes: PassFlags,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum BackendFlag {
    /// Sparse kernels on all cores
    #[default]
    Sparse,
    /// The plain interpreter, which stores every position
    Dense,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let value =
        |format: &Format| PossibleValue::new(format.name()).help(format.summary().trim_end_matches('.'));
    let named =
        |name: String| *Format::ALL.iter().find(|format| format.name() == name).expect("clap has checked it");
    PossibleValuesParser::new(Format::ALL.iter().map(value)).map(named)
}

impl RunFlags {
    pub fn compile(&self) -> Outcome<Call> {
        let mut options = self.call.options(&self.passes)?;
        if self.profile && self.backend == BackendFlag::Dense {
            return Err(Failure::usage("`--profile` lists kernels, which only `--backend sparse` has"));
        }
        options.memory_limit = Some(self.resources.memory_limit());
        options.backend = match self.backend {
            BackendFlag::Sparse => Backend::Sparse,
            BackendFlag::Dense => Backend::Dense,
        };
        self.call.compile(&options, Usage { command: "run", matrix: "edges.csv" })
    }
}

/// The result of `work`, whose time in seconds is added to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}

pub fn run(flags: &RunFlags) -> Outcome {
    let mut stats = Stats::default();
    let is_for_terminal = output_file(flags.output.as_deref()).is_none() && std::io::stdout().is_terminal();
    if flags.format == Some(Format::Parquet) && is_for_terminal {
        return Err(Failure::usage("Parquet is not for a terminal").help("name a file with `-o`"));
    }
    if let Some(path) = output_file(flags.output.as_deref()) {
        // A name that will be refused should not cost a run first.
        WriteOptions { format: flags.format, ..WriteOptions::default() }.format_for(path)?;
    }
    let call = timed(&mut stats.compile_s, || flags.compile())?;
    flags.resources.start_threads()?;

    let inputs = timed(&mut stats.load_s, || flags.resources.load(&call, &flags.call, &flags.read))?;
    let plan = timed(&mut stats.compile_s, || call.program.plan(&inputs))?;

    let mut findings = Findings::default();
    let outcome = flags
        .resources
        .run(&call, |monitor| repeat(flags, &plan, &inputs, monitor, &mut stats, &mut findings));
    if let Some(explanation) = findings.explanation {
        flags.remarks.show(explanation.remarks()?)?;
    }

    write(flags, &outcome?)?;
    if flags.profile {
        say(measures::profile(&findings.kernels, stats.run_s.iter().sum()));
    }
    match &flags.stats {
        Some(path) => emit(Some(path), &stats.finish()),
        None => Ok(()),
    }
}

/// What the runs tell beside their result.
#[derive(Default)]
struct Findings {
    kernels: Vec<KernelRecord>,
    /// That of the last.
    explanation: Option<Explanation>,
}

/// Runs as often as the flags say, and gives the last result.
fn repeat(
    flags: &RunFlags,
    plan: &Plan,
    inputs: &Inputs,
    monitor: &Monitor,
    stats: &mut Stats,
    findings: &mut Findings,
) -> Result<Output, Error> {
    let mut once = || {
        timed(stats.run_s.push_mut(0.0), || {
            if flags.remarks.are_wanted() {
                let (outcome, explanation) = plan.explain(inputs, monitor);
                findings.kernels.extend(explanation.kernels());
                findings.explanation = Some(explanation);
                return outcome;
            }
            if !flags.profile {
                return plan.run_with(inputs, monitor);
            }
            let (output, records) = plan.profile(inputs, monitor)?;
            findings.kernels.extend(records);
            Ok(output)
        })
    };
    for _ in 1..flags.repeat.unwrap_or(1) {
        once()?;
    }
    once()
}

fn write(flags: &RunFlags, output: &Output) -> Outcome {
    let is_for_terminal = flags.output.is_none() && std::io::stdout().is_terminal();
    let format = flags.format.or(is_for_terminal.then_some(Format::Table));
    let options = WriteOptions { format, top: flags.top, zeros: flags.zeros, spelling };
    let outcome = match output_file(flags.output.as_deref()) {
        Some(path) => output.save(path, &options),
        None => output.write(std::io::stdout().lock(), &options),
    };
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
