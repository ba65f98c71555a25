//! What the compiler did to a function, and where a run of it spent its time.

use std::sync::Arc;
use std::time::Duration;

use super::planner::Planner;
use crate::diagnostic::{Error, Remark, Remarks, Source};
use crate::exec::Profile;
use crate::executable::Executable;
use crate::explain::{self, Listings, Page, Run};
use crate::ir::Module;
use crate::passes::{Context, Derivation};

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

impl KernelRecord {
    pub(super) fn all_of(profile: &Profile, program: &Source) -> Vec<KernelRecord> {
        let mut records = Vec::new();
        for (&(span, kernel), cost) in &profile.costs {
            let (source, line) = program.line_of(span);
            records.push(KernelRecord {
                source: source.clone(),
                line,
                kernel,
                calls: cost.calls,
                entries: cost.entries,
                time: cost.time,
            });
        }
        records
    }
}

/// What the compiler does to a function, and perhaps what happened in a run of it.
///
/// ```
/// let explanation = graphalg::Program::standard("sssp")?.explain(&[])?;
/// let remarks = explanation.remarks()?;
/// let schedule = remarks.iter().find(|remark| remark.topic() == "schedules").unwrap();
/// assert!(schedule.diagnostic().message().contains("`closure`"));
/// assert!(explanation.to_html()?.starts_with("<!doctype html>"));
/// # Ok::<(), graphalg::Error>(())
/// ```
pub struct Explanation {
    planner: Arc<Planner>,
    context: Context,
    run: Option<Run>,
}

impl Explanation {
    pub(super) fn new(planner: &Arc<Planner>, context: Context, run: Option<Run>) -> Explanation {
        Explanation { planner: planner.clone(), context, run }
    }

    /// What was done at each place in the source and what nearly was, with what the run then did there.
    pub fn remarks(&self) -> Result<Vec<Remark>, Error> {
        let (remarks, _) = self.compile(&mut |_, _| {})?;
        Ok(remarks)
    }

    /// Where the time of the run went, as [`Plan::profile`](crate::Plan::profile) tells it.
    pub fn kernels(&self) -> Vec<KernelRecord> {
        let of_run = |run: &Run| KernelRecord::all_of(&run.profile, &self.planner.source);
        self.run.as_ref().map(of_run).unwrap_or_default()
    }

    /// A page that needs no network, with the source, the IR after each pass, the rules, the remarks and the run.
    pub fn to_html(&self) -> Result<String, Error> {
        let planner = &self.planner;
        let mut listings = Listings::new(&planner.source);
        listings.add("source", &planner.module);
        let (remarks, derivations) = self.compile(&mut |pass, module| listings.add(pass, module))?;
        let page = Page {
            source: &planner.source,
            signature: &planner.signature,
            listings,
            remarks: &remarks,
            derivations: &derivations,
            run: self.run.as_ref(),
        };
        Ok(page.to_html())
    }

    /// Passes give the same on every run, so they are simply run again, and this time watched.
    fn compile(
        &self,
        watch: &mut dyn FnMut(&'static str, &Module),
    ) -> Result<(Vec<Remark>, Vec<Derivation>), Error> {
        let Planner { source, module, options, .. } = &*self.planner;
        let mut context = Context { remarks: Remarks::on(source), ..self.context.clone() };
        let passes = options.pipeline.passes();
        Executable::compile_watched(source, module.clone(), &passes, options.backend, &mut context, watch)?;
        if let Some(history) = self.run.as_ref().and_then(|run| run.profile.history.as_ref()) {
            explain::remark_on_run(history, &mut context.remarks);
        }
        Ok((context.remarks.finish(), context.derivations))
    }
}

impl std::fmt::Debug for Explanation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Explanation").field(&self.planner.signature).finish()
    }
}
