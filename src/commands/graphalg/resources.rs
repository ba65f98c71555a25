//! Loading and running within the threads and the memory that the flags allow.

use super::call::{Call, CallFlags};
use super::progress;
use super::read_flags::ReadFlags;
use crate::commands::common::{Failure, Outcome, allocator, tell};
use crate::text::Bytes;
use crate::{Error, Inputs, Monitor, Output};

#[derive(clap::Args)]
pub struct ResourceFlags {
    /// By default, all cores
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Such as 512M or 8G. By default, what the process may use
    #[arg(long, value_name = "BYTES")]
    memory_limit: Option<Bytes>,
}

impl ResourceFlags {
    pub fn memory_limit(&self) -> usize {
        match self.memory_limit {
            Some(Bytes(bytes)) => usize::try_from(bytes).unwrap_or(usize::MAX),
            None => crate::default_memory_limit(),
        }
    }

    pub fn start_threads(&self) -> Outcome {
        // This thread is one of the workers, so small work is never handed to another.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .use_current_thread();
        pool.build_global().map_err(|error| Failure::new(format!("cannot start threads: {error}")))
    }

    /// Prints the notes on the inputs.
    pub fn load(&self, call: &Call, flags: &CallFlags, read: &ReadFlags) -> Outcome<Inputs> {
        let words = flags.words.join(" ");
        allocator::limit_to(
            self.memory_limit(),
            Box::new(move |f| write!(f, "while loading the inputs of `{words}`")),
        );
        let monitor = Monitor::new();
        let load = || call.program.load_with(&call.arguments, &read.options(), &monitor);
        let outcome = progress::shown(&monitor, progress::LOADING, load);
        tell(outcome.as_ref().map_or_else(Error::notes, Inputs::notes));
        outcome.map_err(|error| call.explain(error))
    }

    /// Prints the warnings of the run.
    pub fn run(
        &self,
        call: &Call,
        run: impl FnOnce(&Monitor) -> Result<Output, Error>,
    ) -> Result<Output, Error> {
        let monitor = Monitor::new();
        let source = call.program.source().clone();
        let watched = monitor.clone();
        let place = move |f: &mut std::fmt::Formatter| {
            let (file, offset) = source.file_at(watched.offset());
            write!(f, "at {}:{}", file.name(), file.line_at(offset))
        };
        allocator::limit_to(self.memory_limit(), Box::new(place));
        let outcome = progress::shown(&monitor, progress::RUNNING, || run(&monitor));
        tell(outcome.as_ref().map_or_else(Error::notes, Output::warnings));
        outcome
    }
}
