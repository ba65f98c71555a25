//! `graphalg run`, in stages, so that the binary can show progress between them.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::arguments::{Bound, Call, example_value};
use super::pipeline::Pipeline;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::exec::Profile;
use crate::executable::{self, Backend, Executable};
use crate::io::{Format, Listing, Loaded, ReadOptions, Reading, aligned};
use crate::ir::Function;
use crate::memory::{self, Bytes};
use crate::monitor::Monitor;
use crate::passes::{Context, Known, Pass};
use crate::sparse::{Data, ENTRY_BYTES};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct RunOptions {
    #[command(flatten)]
    pub call: Call,
    /// Write the result here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// By default it follows the file's ending; else a table on a terminal, and else tsv
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Only the N greatest values, greatest first
    #[arg(long, value_name = "N")]
    pub top: Option<usize>,
    /// List absent entries too
    #[arg(long)]
    pub zeros: bool,
    #[arg(long, value_enum, default_value_t)]
    pub backend: Backend,
    /// By default, all cores
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Such as 512M or 8G. By default, what the process may use
    #[arg(long, value_name = "BYTES", value_parser = memory::parse_bytes)]
    pub memory_limit: Option<usize>,
    /// Run N times on the loaded inputs, and print once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: Option<u32>,
    /// Write times and peak memory here, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Show where the time went, by source line and kernel
    #[arg(long)]
    pub profile: bool,
    #[command(flatten)]
    pub read: ReadOptions,
    #[command(flatten)]
    pub pipeline: Pipeline,
}

/// Times are in seconds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stats {
    pub compile_s: f64,
    pub load_s: f64,
    pub run_s: Vec<f64>,
    /// `None` where the system does not tell.
    pub peak_rss_bytes: Option<usize>,
}

/// A checked program with a value for each parameter.
pub struct Job<'a> {
    options: &'a RunOptions,
    bound: Bound,
    passes: Vec<Pass>,
    pub memory_limit: usize,
    checking: Duration,
}

/// A compiled program with its inputs in memory.
pub struct Ready<'a> {
    options: &'a RunOptions,
    source: Source,
    executable: Executable,
    loaded: Loaded,
    memory_limit: usize,
    stats: Stats,
}

pub struct Finished<'a> {
    ready: &'a Ready<'a>,
    result: Data,
    profile: Profile,
    stats: Stats,
}

impl<'a> Job<'a> {
    pub fn new(options: &'a RunOptions) -> Result<Job<'a>, Error> {
        let (start, passes) = (Instant::now(), options.pipeline.passes(true)?);
        if options.profile && options.backend == Backend::Dense {
            return Err(Error::usage("`--profile` lists kernels, which only `--backend sparse` has"));
        }
        let bound = options.call.bind("run", example_value)?;
        crate::passes::check_limits(&bound.module).map_err(|error| bound.source.error(&[error]))?;
        let checking = start.elapsed();
        Ok(Job {
            options,
            bound,
            passes,
            memory_limit: options.memory_limit.unwrap_or_else(memory::default_memory_limit),
            checking,
        })
    }

    /// The program's name and text.
    pub fn source(&self) -> (&str, &str) {
        (&self.bound.source.name, &self.bound.source.text)
    }

    /// Reads the inputs, and compiles for their sizes. Remarks on them are added to `notes`.
    pub fn prepare(self, monitor: &Monitor, notes: &mut Vec<String>) -> Result<Ready<'a>, Error> {
        let Job { options, bound: Bound { source, module, values }, passes, memory_limit, checking } = self;
        let (start, mut reading) = (Instant::now(), Reading { memory_limit, monitor, notes: Vec::new() });
        let loaded = crate::io::load(module.entry(), &values, &options.read, &mut reading);
        notes.append(&mut reading.notes);
        let loaded = loaded?;
        let context = context_for(module.entry(), &loaded, options.pipeline.context());
        let (load_s, start) = (start.elapsed().as_secs_f64(), Instant::now());
        let executable = Executable::compile(&source, module, &passes, options.backend, context)?;
        let stats =
            Stats { compile_s: (checking + start.elapsed()).as_secs_f64(), load_s, ..Stats::default() };
        Ok(Ready { options, source, executable, loaded, memory_limit, stats })
    }
}

fn context_for(function: &Function, loaded: &Loaded, flags: Context) -> Context {
    let known = |arg: &Data| match arg {
        Data::Scalar(word) => Known::Scalar(*word),
        Data::Vector(vector) => Known::Entries { count: vector.non_zero(), all_equal: false },
        Data::Matrix(matrix) => {
            Known::Entries { count: matrix.stored(), all_equal: matrix.weight().is_some() }
        }
    };
    Context {
        strict_fp: flags.strict_fp || executable::has_infinite_input(function, &loaded.args),
        sizes: function
            .dims
            .all()
            .map(|dim| (function.dims.name(dim).to_string(), loaded.ids[dim].len()))
            .collect(),
        entry: function.name.clone(),
        arguments: loaded.args.iter().map(known).enumerate().collect(),
        ..flags
    }
}

impl Ready<'_> {
    pub fn run(&self, monitor: &Monitor) -> Result<Finished<'_>, Error> {
        let (sizes, mut profile, mut stats, mut result) =
            (self.loaded.sizes(), Profile::new(), self.stats.clone(), None);
        for _ in 0..self.options.repeat.unwrap_or(1) {
            drop(result.take());
            let (start, profile) = (Instant::now(), self.options.profile.then_some(&mut profile));
            let outcome =
                self.executable.run((&sizes, &self.loaded.args), self.memory_limit, monitor, profile);
            result = Some(outcome.map_err(|error| self.source.error(&[error]))?);
            stats.run_s.push(start.elapsed().as_secs_f64());
        }
        Ok(Finished {
            ready: self,
            result: result.ok_or_else(|| Error::usage("`--repeat` is 0"))?,
            profile,
            stats,
        })
    }
}

impl Finished<'_> {
    fn listing(&self) -> Listing<'_> {
        let (ready, function) = (self.ready, self.ready.executable.function());
        let ty = function.result_type();
        let vertices = if ty.is_matrix() { ty.rows } else { ty.length() };
        let mut inputs = function.param_types().into_iter().zip(&ready.loaded.args);
        let graph =
            inputs.find(|(ty, _)| ty.is_matrix() && ty.shape() == [vertices; 2]).map(|(_, arg)| arg.matrix());
        let ids = ty.shape().map(|dim| &ready.loaded.ids[dim]);
        Listing { data: &self.result, ty, ids, zeros: ready.options.zeros, top: ready.options.top, graph }
    }

    /// The format to write in, once it is clear that the result can be written in it.
    pub fn format(&self, is_for_terminal: bool) -> Result<Format, Error> {
        let (options, listing, limit) = (self.ready.options, self.listing(), self.ready.memory_limit);
        let fallback = if is_for_terminal && options.output.is_none() { Format::Table } else { Format::Tsv };
        let format =
            options.format.or(options.output.as_deref().and_then(Format::of_path)).unwrap_or(fallback);
        listing.check(format)?;
        // A background costs nothing until it is listed.
        let bytes = listing.total().saturating_mul(ENTRY_BYTES as u128);
        if listing.total() > self.result.stored() as u128 && bytes > limit as u128 {
            return Err(self.ready.source.error(&[self.too_large(listing.total(), bytes)]));
        }
        Ok(format)
    }

    fn too_large(&self, entries: u128, bytes: u128) -> Diagnostic {
        let (function, limit) = (self.ready.executable.function(), self.ready.memory_limit);
        let maker = function.body.ops.iter().find(|op| op.results.contains(&function.body.yields[0]));
        let bytes = Bytes(bytes);
        let message = format!(
            "the result has {entries} entries to list, {bytes}, past the memory limit of {}",
            Bytes(limit as u128)
        );
        Diagnostic::new(maker.map_or(function.span, |op| op.span), message)
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        self.listing().write(format, out)
    }

    pub fn stats(&self) -> Stats {
        Stats { peak_rss_bytes: memory::peak_resident(), ..self.stats.clone() }
    }

    /// A table of the time of all runs, by line and kernel.
    pub fn profile(&self) -> String {
        let (source, total) = (&self.ready.source, self.stats.run_s.iter().sum::<f64>());
        let mut costs: BTreeMap<(usize, &str), (u64, u64, f64)> = BTreeMap::new();
        for (&(span, kernel), cost) in &self.profile {
            let (calls, entries, seconds) = costs.entry((source.line_of(span), kernel)).or_default();
            (*calls, *entries, *seconds) =
                (*calls + cost.calls, *entries + cost.entries, *seconds + cost.time.as_secs_f64());
        }
        let mut rows =
            vec![["line", "kernel", "calls", "entries", "ms", "share", "source"].map(String::from).to_vec()];
        let lines: Vec<&str> = source.text.lines().collect();
        rows.extend(costs.into_iter().map(|((line, kernel), (calls, entries, seconds))| {
            let text: String = lines.get(line - 1).unwrap_or(&"").trim().chars().take(60).collect();
            let (time, share) = (format!("{:.3}", seconds * 1e3), format!("{:.0}%", 100.0 * seconds / total));
            vec![
                format!("{}:{line}", source.name),
                kernel.to_string(),
                calls.to_string(),
                entries.to_string(),
                time,
                share,
                text,
            ]
        }));
        aligned(&rows, |column| (2..6).contains(&column)) + &format!("{:.3} ms in all\n", total * 1e3)
    }
}
