//! Runs the blocks and loops of kernel IR.

use std::time::Instant;

use cranelift_entity::SecondaryMap;

use super::kernels::Kernels;
use super::liveness::{Script, Step};
use super::outcome::{Failure, Profile};
use super::schedules;
use super::sizes::Sizes;
use crate::ir::{Function, LoopView, Op, OpKind, Value};
use crate::sparse::{Context, Data, Fallible};

/// In a profile, the kernel of a schedule that left its work to its fallback.
const FELL_BACK: &str = "(conditions failed)";

/// A loop that updates in place compares its states once it has run longer by one part in this
/// many. That is also the most that it runs on past its fixpoint.
const COMPARED_AFTER_ONE_PART_IN: u64 = 4;

struct Machine<'a> {
    kernels: Kernels<'a>,
    profile: Option<&'a mut Profile>,
    slots: SecondaryMap<Value, Option<Data>>,
}

pub(crate) fn run(
    function: &Function,
    sizes: &Sizes,
    args: &[Data],
    context: Context,
    profile: Option<&mut Profile>,
) -> Result<Data, Failure> {
    let kernels = Kernels { function, sizes, context };
    let mut machine = Machine { kernels, profile, slots: SecondaryMap::new() };
    let mut results = machine.block(&Script::new(&function.body), args.to_vec())?;
    Ok(results.remove(0))
}

impl Machine<'_> {
    fn fetch(&mut self, values: &[Value], moved: &[bool]) -> Vec<Data> {
        let mut fetched = Vec::with_capacity(values.len());
        for (&value, &is_moved) in values.iter().zip(moved) {
            let slot = &mut self.slots[value];
            let data = if is_moved { slot.take() } else { slot.clone() };
            fetched.push(data.expect("a value is computed before it is used"));
        }
        fetched
    }

    fn block(&mut self, script: &Script, args: Vec<Data>) -> Result<Vec<Data>, Failure> {
        debug_assert_eq!(args.len(), script.block.args.len());
        for (&arg, data) in script.block.args.iter().zip(args) {
            self.slots[arg] = Some(data);
        }
        for step in &script.steps {
            let results = self.step(step)?;
            for (at, (&result, data)) in step.op.results.iter().zip(results).enumerate() {
                self.slots[result] = step.wanted[at].then_some(data);
            }
            for &value in &step.released {
                self.slots[value] = None;
            }
        }
        Ok(self.fetch(&script.block.yields, &script.moved_yields))
    }

    fn step(&mut self, step: &Step) -> Result<Vec<Data>, Failure> {
        let op = step.op;
        let operands = self.fetch(&op.operands, &step.moved);
        let region = || step.region.as_ref().expect("a loop has a body, and a schedule a fallback");
        if let Some(view) = op.as_loop() {
            return self.repeat(op, view, region(), operands);
        }
        match self.kernel(step, operands) {
            Ok(Some(results)) => Ok(results),
            Ok(None) => self.block(region(), Vec::new()),
            Err(stop) => Err(Failure { span: op.span, stop }),
        }
    }

    /// The results, or `None` if the op is a schedule whose conditions fail.
    fn kernel(&mut self, step: &Step, mut operands: Vec<Data>) -> Fallible<Option<Vec<Data>>> {
        let op = step.op;
        self.kernels.context.monitor.enter(op.span.start);
        let start = self.profile.is_some().then(Instant::now);
        let results = match &op.kind {
            OpKind::Scheduled(schedule) => {
                schedules::run(&self.kernels, op, schedule, &operands, &step.wanted)
            }
            _ => Some(vec![self.kernels.run(op, &mut operands)?]),
        };
        // A kernel that is cancelled may skip work, so its result must go no further.
        self.kernels.context.check_cancelled()?;
        for operand in operands {
            self.kernels.context.recycle(operand);
        }
        if let (Some(profile), Some(start)) = (&mut self.profile, start) {
            let name = if results.is_some() { op.kind.name() } else { FELL_BACK };
            let cost = profile.entry((op.span, name)).or_default();
            cost.calls += 1;
            cost.entries += results.iter().flatten().map(|result| result.stored() as u64).sum::<u64>();
            cost.time += start.elapsed();
        }
        Ok(results)
    }

    fn repeat(
        &mut self,
        op: &Op,
        view: LoopView,
        body: &Script,
        operands: Vec<Data>,
    ) -> Result<Vec<Data>, Failure> {
        let mut states = operands;
        let trips = match view.form.trips.dim() {
            Some(dim) => self.kernels.sizes.of(dim) as u64,
            None => (states.remove(0).scalar() as i64).max(0) as u64,
        };
        let is_nested = std::mem::replace(&mut self.kernels.context.in_loop, true);
        let mut next_comparison = 0;
        for round in 0..trips {
            let context = &self.kernels.context;
            context.check_cancelled().map_err(|stop| Failure { span: op.span, stop })?;
            if !is_nested {
                context.monitor.report(round, trips);
            }
            let updates_before = context.in_place_updates;
            let compares = view.form.fixpoint && round >= next_comparison;
            let old_states = compares.then(|| states.clone());

            states = self.block(body, states)?;
            if view.exit.is_some() && states.pop().is_some_and(|flag| flag.scalar() != 0) {
                break;
            }
            let Some(old_states) = old_states else { continue };
            if old_states.iter().zip(&states).all(|(old, new)| old.is_same(new)) {
                break;
            }
            // Holding the old state forces a copy on an update in place, so such loops compare rarely.
            if self.kernels.context.in_place_updates > updates_before {
                next_comparison = round + 1 + round / COMPARED_AFTER_ONE_PART_IN;
            }
            for old in old_states {
                self.kernels.context.recycle(old);
            }
        }
        self.kernels.context.in_loop = is_nested;
        Ok(states)
    }
}
