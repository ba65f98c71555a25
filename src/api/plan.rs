//! A function compiled for its inputs.

use std::sync::Arc;
use std::time::Instant;

use super::explanation::{Explanation, KernelRecord};
use super::inputs::Inputs;
use super::ir::Ir;
use super::output::Output;
use super::planner::{Facts, Planner};
use crate::diagnostic::Error;
use crate::exec::{History, Profile};
use crate::executable::{Executable, Finished};
use crate::explain::Run;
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
        Ok((output, KernelRecord::all_of(&profile, &self.planner.source)))
    }

    /// Like [`Self::run_with`], and also tells what the compiler did and what happened in the run. That is
    /// told of a run that fails too. Keeping track slows very short rounds down.
    pub fn explain(&self, inputs: &Inputs, monitor: &Monitor) -> (Result<Output, Error>, Explanation) {
        let mut profile = Profile { history: Some(History::default()), ..Profile::default() };
        let start = Instant::now();
        let outcome = self.execute(inputs, monitor, Some(&mut profile));
        let failure = outcome.as_ref().err().map(|error| error.diagnostics()[0].message());
        let run = Run { profile, time: start.elapsed(), failure };

        let has_other_plan =
            check_are_for(&self.planner, inputs).is_ok() && !self.facts.covers(&inputs.facts);
        let context = self.planner.context_for(if has_other_plan { &inputs.facts } else { &self.facts });
        (outcome, Explanation::new(&self.planner, context, Some(run)))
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
