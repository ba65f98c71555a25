//! `graphalg run`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Instant;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::call::{Call, CallFlags, Usage};
use super::measures::{self, Stats};
use super::progress;
use super::read_flags::ReadFlags;
use crate::commands::common::flags::{PassFlags, spelling};
use crate::commands::common::{Failure, Outcome, allocator, emit, output_file, say, tell};
use crate::text::Bytes;
use crate::{Backend, Error, ErrorKind, Format, Inputs, KernelRecord, Monitor, Output, Plan, WriteOptions};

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
    /// By default, all cores
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Such as 512M or 8G. By default, what the process may use
    #[arg(long, value_name = "BYTES")]
    memory_limit: Option<Bytes>,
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
    fn memory_limit(&self) -> usize {
        match self.memory_limit {
            Some(Bytes(bytes)) => usize::try_from(bytes).unwrap_or(usize::MAX),
            None => crate::default_memory_limit(),
        }
    }

    pub fn compile(&self) -> Outcome<Call> {
        let mut options = self.call.options(&self.passes)?;
        if self.profile && self.backend == BackendFlag::Dense {
            return Err(Failure::usage("`--profile` lists kernels, which only `--backend sparse` has"));
        }
        options.memory_limit = Some(self.memory_limit());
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
    let call = timed(&mut stats.compile_s, || flags.compile())?;
    // This thread is one of the workers, so small work is never handed to another.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(flags.threads.map_or(0, usize::from))
        .use_current_thread();
    pool.build_global().map_err(|error| Failure::new(format!("cannot start threads: {error}")))?;

    let inputs = load(flags, &call, &mut stats)?;
    let plan = timed(&mut stats.compile_s, || call.program.plan(&inputs))?;

    let monitor = Monitor::new();
    let source = call.program.source().clone();
    let watched = monitor.clone();
    let place = move |f: &mut std::fmt::Formatter| {
        let (file, offset) = source.file_at(watched.offset());
        write!(f, "at {}:{}", file.name(), file.line_at(offset))
    };
    allocator::limit_to(flags.memory_limit(), Box::new(place));
    let mut kernels = Vec::new();
    let outcome = progress::shown(&monitor, progress::RUNNING, || {
        repeat(flags, &plan, &inputs, &monitor, &mut stats, &mut kernels)
    });
    tell(outcome.as_ref().map_or_else(Error::notes, Output::warnings));

    write(flags, &outcome?)?;
    if flags.profile {
        say(measures::profile(&kernels, stats.run_s.iter().sum()));
    }
    match &flags.stats {
        Some(path) => emit(Some(path), &stats.finish()),
        None => Ok(()),
    }
}

fn load(flags: &RunFlags, call: &Call, stats: &mut Stats) -> Outcome<Inputs> {
    let words = flags.call.words.join(" ");
    allocator::limit_to(
        flags.memory_limit(),
        Box::new(move |f| write!(f, "while loading the inputs of `{words}`")),
    );
    let monitor = Monitor::new();
    let load = || call.program.load_with(&call.arguments, &flags.read.options(), &monitor);
    let outcome = progress::shown(&monitor, progress::LOADING, || timed(&mut stats.load_s, load));
    tell(outcome.as_ref().map_or_else(Error::notes, Inputs::notes));
    outcome.map_err(|error| call.explain(error))
}

/// Runs as often as the flags say, and gives the last result.
fn repeat(
    flags: &RunFlags,
    plan: &Plan,
    inputs: &Inputs,
    monitor: &Monitor,
    stats: &mut Stats,
    kernels: &mut Vec<KernelRecord>,
) -> Result<Output, Error> {
    let mut once = || {
        timed(stats.run_s.push_mut(0.0), || {
            if !flags.profile {
                return plan.run_with(inputs, monitor);
            }
            let (output, records) = plan.profile(inputs, monitor)?;
            kernels.extend(records);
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
