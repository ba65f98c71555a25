//! Runs the blocks and loops of kernel IR.

mod split;

use std::time::Instant;

use cranelift_entity::SecondaryMap;

use super::fixpoint::Before;
use super::history::{History, Stepping};
use super::kernels::Kernels;
use super::liveness::{Script, Step};
use super::outcome::{Cost, Costs, Failure, Profile, Warnings};
use super::schedules;
use super::sizes::Sizes;
use super::trial::Trial;
use crate::ir::{Function, LoopView, Op, OpKind, Trips, Value};
use crate::sparse::{Context, Data, Fallible};

/// In a profile, the kernel of a schedule that left its work to its fallback.
const FELL_BACK: &str = "(conditions failed)";

/// A loop that updates in place compares its states once it has run longer by one part in this
/// many. That is also the most that it runs on past its fixpoint.
const COMPARED_AFTER_ONE_PART_IN: u64 = 4;

/// Deferred ops ask for others by recursion. From this depth on, an op first has all that it may need computed.
const MOST_NESTED_DEMANDS: usize = 16;

const MOST_SPARE_LISTS: usize = 4;

struct Machine<'a> {
    kernels: Kernels<'a>,
    warnings: Warnings,
    /// `None` unless a profile is wanted.
    costs: Option<Costs>,
    history: Option<History>,
    trial: Option<Trial>,
    slots: SecondaryMap<Value, Option<Data>>,
    /// For each value that has been put off, the step that gives it.
    waiting: SecondaryMap<Value, Option<&'a Step<'a>>>,
    nested_demands: usize,
    /// Empty lists with room for operands and results. A small round would otherwise spend much of its time allocating.
    spare_lists: Vec<Vec<Data>>,
}

pub(crate) fn run(
    function: &Function,
    sizes: &Sizes,
    args: &[Data],
    mut context: Context,
    warnings: &mut Warnings,
    mut profile: Option<&mut Profile>,
) -> Result<Vec<Data>, Failure> {
    let script = Script::new(function);
    let history = profile.as_mut().and_then(|profile| profile.history.take());
    context.trace = history.is_some().then(Default::default);
    let mut machine = Machine::new(Kernels::new(function, sizes, context));
    machine.history = history;
    machine.costs = profile.is_some().then(Costs::new);
    let results = machine.call(&script, args);
    *warnings = machine.warnings;
    if let (Some(profile), Some(costs)) = (profile, machine.costs) {
        profile.costs = costs;
        profile.history = machine.history;
    }
    results
}

/// Runs a function for the sake of `trial` alone. One that runs out of fuel has still compared what it got to.
pub(super) fn try_out(kernels: Kernels, args: &[Data], trial: Trial) -> Trial {
    let script = Script::new(kernels.function);
    let mut machine = Machine::new(kernels);
    machine.trial = Some(trial);
    let _ = machine.call(&script, args);
    machine.trial.expect("it is never taken")
}

impl<'a> Machine<'a> {
    fn new(kernels: Kernels<'a>) -> Machine<'a> {
        Machine {
            kernels,
            warnings: Warnings::default(),
            costs: None,
            history: None,
            trial: None,
            slots: SecondaryMap::new(),
            waiting: SecondaryMap::new(),
            nested_demands: 0,
            spare_lists: Vec::new(),
        }
    }

    fn call(&mut self, script: &'a Script, args: &[Data]) -> Result<Vec<Data>, Failure> {
        let function = self.kernels.function;
        let token = function.has_checks().then_some(Data::Scalar(0));
        let results = self.block(script, args.iter().cloned().chain(token).collect())?;
        Ok(results.into_iter().take(function.results.len()).map(Data::compressed).collect())
    }

    fn keep_list(&mut self, mut list: Vec<Data>) {
        if self.spare_lists.len() < MOST_SPARE_LISTS {
            list.clear();
            self.spare_lists.push(list);
        }
    }

    fn fetch(&mut self, values: &[Value], moved: &[bool]) -> Result<Vec<Data>, Failure> {
        let mut fetched = self.spare_lists.pop().unwrap_or_default();
        for &value in values {
            if self.waiting[value].is_some() {
                self.demand(value)?;
            }
        }
        for (&value, &is_moved) in values.iter().zip(moved) {
            let slot = &mut self.slots[value];
            let data = if is_moved { slot.take() } else { slot.clone() };
            fetched.push(data.expect("a value is computed before it is used"));
        }
        Ok(fetched)
    }

    /// Computes `value`, which has been put off, after those that it is computed from.
    fn demand(&mut self, value: Value) -> Result<(), Failure> {
        self.nested_demands += 1;
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let Some(step) = self.waiting[next] else {
                pending.pop();
                continue;
            };
            let before = pending.len();
            let mut note = |used: Value| pending.extend(self.waiting[used].map(|_| used));
            if self.nested_demands > MOST_NESTED_DEMANDS {
                step.op.for_each_use(&mut note);
            } else if step.op.scheduled_trips().is_none() {
                for &operand in &step.op.operands {
                    note(operand);
                }
            }
            if pending.len() == before {
                self.finish(step)?;
            }
        }
        self.nested_demands -= 1;
        Ok(())
    }

    fn block(&mut self, script: &'a Script, args: Vec<Data>) -> Result<Vec<Data>, Failure> {
        debug_assert_eq!(args.len(), script.block.args.len());
        for (&arg, data) in script.block.args.iter().zip(args) {
            self.slots[arg] = Some(data);
        }
        for step in &script.steps {
            if step.is_deferred {
                self.set_waiting(step, Some(step));
            } else {
                self.finish(step)?;
            }
        }
        let results = self.fetch(&script.block.yields, &script.moved_yields)?;
        for &value in &script.held {
            self.slots[value] = None;
        }
        for step in script.steps.iter().filter(|step| step.is_deferred) {
            self.set_waiting(step, None);
        }
        Ok(results)
    }

    fn set_waiting(&mut self, step: &Step, on: Option<&'a Step>) {
        for &result in &step.op.results {
            self.waiting[result] = on;
        }
    }

    /// Runs a step, and stores its results.
    fn finish(&mut self, step: &'a Step) -> Result<(), Failure> {
        let mut results = self.step(step)?;
        for (at, (&result, data)) in step.op.results.iter().zip(results.drain(..)).enumerate() {
            self.slots[result] = step.wanted[at].then_some(data);
        }
        self.keep_list(results);
        if step.is_deferred {
            self.set_waiting(step, None);
        }
        for &value in &step.released {
            self.slots[value] = None;
        }
        Ok(())
    }

    fn step(&mut self, step: &'a Step) -> Result<Vec<Data>, Failure> {
        let op = step.op;
        let region = || step.region.as_ref().expect("a loop has a body, and a schedule a fallback");
        if let Some(trips) = op.scheduled_trips()
            && self.fetch(&[trips], &[false])?[0].scalar() as i64 <= 0
        {
            return self.block(region(), Vec::new());
        }
        let mut operands = self.fetch(&op.operands, &step.moved)?;
        if let Some(trial) = &mut self.trial {
            trial.begin(op, &mut operands)?;
        }
        if let Some(site) = op.as_check() {
            return self.warnings.reach(site).map(|()| operands);
        }
        if let OpKind::Split(split) = &op.kind {
            return self.split(op, split, region(), operands);
        }
        if let Some(view) = op.as_loop() {
            if view.form.trips == Trips::If {
                let is_taken = operands.remove(0).scalar() != 0;
                return if is_taken { self.block(region(), operands) } else { Ok(operands) };
            }
            return self.repeat(op, view, region(), operands);
        }
        let outcome = self.kernel(step, operands).map_err(|stop| Failure::Stopped(op.span, stop))?;
        let Some(results) = outcome else { return self.block(region(), Vec::new()) };
        if self.trial.is_some() && op.region.is_some() {
            let defined = self.block(region(), Vec::new())?;
            if let Some(trial) = &mut self.trial {
                trial.compare(&self.kernels, step, &results, &defined);
            }
        }
        Ok(results)
    }

    /// The results, or `None` if the op is a schedule whose conditions fail.
    fn kernel(&mut self, step: &Step, mut operands: Vec<Data>) -> Fallible<Option<Vec<Data>>> {
        let op = step.op;
        // Threads that all wrote their place would fight over its cache line.
        if !self.kernels.context.is_one_of_many {
            self.kernels.context.monitor.enter(op.span.start);
        }
        let start = self.costs.is_some().then(Instant::now);
        let given = if self.history.is_some() { operands.iter().map(Data::stored).sum() } else { 0 };
        let outcome = match &op.kind {
            OpKind::Scheduled(schedule) => {
                schedules::run(&mut self.kernels, op, schedule, &operands, &step.wanted)
            }
            _ => {
                let mut results = self.spare_lists.pop().unwrap_or_default();
                results.push(self.kernels.run(op, &mut operands)?);
                Ok(results)
            }
        };
        // A kernel that is cancelled may skip work, so its result must go no further.
        self.kernels.context.check_cancelled()?;
        if let Some(history) = &mut self.history {
            history.add_kernel(op, given, &outcome, self.kernels.context.take_trace());
        }
        let results = outcome.ok();
        for operand in operands.drain(..) {
            self.kernels.context.recycle(operand);
        }
        self.keep_list(operands);
        if let Some(reach) = &mut self.kernels.reach {
            reach.has_saved_terms |= op.region.is_some() && results.is_some();
            for result in results.iter().flatten() {
                reach.note_result(result);
            }
        }
        if let (Some(costs), Some(start)) = (&mut self.costs, start) {
            let name = if results.is_some() { op.kind.name() } else { FELL_BACK };
            let entries = results.iter().flatten().map(|result| result.stored() as u64).sum();
            costs.entry((op.span, name)).or_default().add(Cost { calls: 1, entries, time: start.elapsed() });
        }
        Ok(results)
    }

    fn repeat(
        &mut self,
        op: &Op,
        view: LoopView,
        body: &'a Script,
        operands: Vec<Data>,
    ) -> Result<Vec<Data>, Failure> {
        let mut states = operands;
        let trips = match view.form.trips.dim() {
            Some(dim) => self.kernels.sizes.of(dim) as u64,
            None => (states.remove(0).scalar() as i64).max(0) as u64,
        };
        let trips = if self.trial.is_some() { trips.min(Trial::MOST_ROUNDS) } else { trips };
        let is_nested = std::mem::replace(&mut self.kernels.context.in_loop, true);
        let mut next_comparison = 0;
        for round in 0..trips {
            let context = &self.kernels.context;
            context.check_cancelled().map_err(|stop| Failure::Stopped(op.span, stop))?;
            if !is_nested {
                context.monitor.report(round, trips);
            }
            let updates_before = context.in_place_updates;
            let compares = view.form.fixpoint && round >= next_comparison;
            let old_states = compares.then(|| states.iter().map(Before::of).collect::<Vec<_>>());

            let touched_before = self.history.as_ref().map_or(0, |history| history.touched);
            states = self.block(body, states)?;
            if let Some(history) = &mut self.history {
                let touched = history.touched - touched_before;
                history.rounds.entry((op.span, Stepping::Rounds)).or_default().add(round, touched);
            }
            if view.exit.is_some() && states.pop().is_some_and(|flag| flag.scalar() != 0) {
                break;
            }
            let Some(old_states) = old_states else { continue };
            if old_states.iter().zip(&states).all(|(old, new)| old.is_still(new)) {
                break;
            }
            // Holding the old state forces a copy on an update in place, so such loops compare rarely.
            if self.kernels.context.in_place_updates > updates_before {
                next_comparison = round + 1 + round / COMPARED_AFTER_ONE_PART_IN;
            }
            for old in old_states {
                if let Before::Value(old) = old {
                    self.kernels.context.recycle(old);
                }
            }
        }
        self.kernels.context.in_loop = is_nested;
        if !is_nested {
            self.kernels.forget_rounds();
        }
        Ok(states)
    }
}
