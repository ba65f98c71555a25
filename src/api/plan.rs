//! A function compiled for its inputs.

use std::sync::Arc;
use std::time::Duration;

use super::inputs::Inputs;
use super::ir::Ir;
use super::output::Output;
use super::planner::{Facts, Planner};
use crate::diagnostic::{Error, Source};
use crate::exec::Profile;
use crate::executable::{Executable, Finished};
use crate::monitor::Monitor;

/// A function, compiled for the sizes and the scalars of some [`Inputs`]. Threads may share it.
///
/// It runs on other inputs too, of any size, without being compiled again. Only where a scalar
/// differs, or infinite values come or go, would it be wrong, and the run then makes its own.
#[derive(Clone)]
pub struct Plan {
    planner: Arc<Planner>,
    facts: Facts,
    executable: Arc<Executable>,
}

/// The work of one kernel at one place in the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KernelRecord {
    /// The program, or the file that it imports.
    pub source: Source,
    /// The line of that, counted from 1.
    pub line: usize,
    /// The name of the kernel's op, or `(conditions failed)` for a schedule that fell back.
    pub kernel: &'static str,
    /// How often it ran.
    pub calls: u64,
    /// The entries stored in its results.
    pub entries: u64,
    /// The time of all its calls.
    pub time: Duration,
}

fn check_are_for(planner: &Arc<Planner>, inputs: &Inputs) -> Result<(), Error> {
    if Arc::ptr_eq(planner, &inputs.planner) {
        return Ok(());
    }
    let wanted = planner.function().signature();
    let found = inputs.planner.function().signature();
    if wanted == found {
        Ok(())
    } else {
        Err(Error::usage(format!("the inputs are for `{found}`, not for `{wanted}`")))
    }
}

impl Plan {
    pub(super) fn new(planner: &Arc<Planner>, inputs: &Inputs) -> Result<Plan, Error> {
        check_are_for(planner, inputs)?;
        Ok(Plan {
            planner: planner.clone(),
            facts: inputs.facts.clone(),
            executable: planner.plan(&inputs.facts)?,
        })
    }

    /// The IR that runs.
    pub fn ir(&self) -> Ir {
        Ir {
            source: self.planner.source.clone(),
            module: self.executable.module.clone(),
            warnings: Vec::new(),
        }
    }

    /// Runs it, on rayon's current thread pool.
    pub fn run(&self, inputs: &Inputs) -> Result<Output, Error> {
        self.run_with(inputs, &Monitor::new())
    }

    /// Like [`Self::run`], with a monitor through which another thread can follow or cancel it.
    pub fn run_with(&self, inputs: &Inputs, monitor: &Monitor) -> Result<Output, Error> {
        self.execute(inputs, monitor, None)
    }

    /// Like [`Self::run_with`], and also tells where the time went. The dense backend has no kernels to list.
    pub fn profile(&self, inputs: &Inputs, monitor: &Monitor) -> Result<(Output, Vec<KernelRecord>), Error> {
        let mut profile = Profile::default();
        let output = self.execute(inputs, monitor, Some(&mut profile))?;
        let mut records = Vec::new();
        for ((span, kernel), cost) in profile.costs {
            let (source, line) = self.planner.source.line_of(span);
            records.push(KernelRecord {
                source: source.clone(),
                line,
                kernel,
                calls: cost.calls,
                entries: cost.entries,
                time: cost.time,
            });
        }
        Ok((output, records))
    }

    fn execute(
        &self,
        inputs: &Inputs,
        monitor: &Monitor,
        profile: Option<&mut Profile>,
    ) -> Result<Output, Error> {
        check_are_for(&self.planner, inputs)?;
        let executable = if self.facts.covers(&inputs.facts) {
            self.executable.clone()
        } else {
            self.planner.plan(&inputs.facts)?
        };
        let Finished { results, warnings } = executable.run(
            &inputs.sizes,
            &inputs.loaded.args,
            monitor.least_memory(self.planner.memory_limit),
            monitor,
            profile,
        )?;
        Ok(Output {
            planner: self.planner.clone(),
            executable,
            inputs: inputs.loaded.clone(),
            results,
            warnings,
        })
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan").field("facts", &self.facts).finish_non_exhaustive()
    }
}
