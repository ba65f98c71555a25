//! Runs the blocks and loops of kernel IR. A value is moved into its last use, so that a kernel
//! which is its only holder can update it in place.

use std::time::Instant;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{Monitor, Profile, Sizes, kernels, too_large};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Function, LoopView, Op, OpKind, Value};
use crate::sparse::{Context, Data};

pub(super) struct Machine<'a> {
    pub function: &'a Function,
    pub sizes: &'a Sizes,
    pub context: Context,
    monitor: &'a Monitor,
    profile: Option<&'a mut Profile>,
    slots: SecondaryMap<Value, Option<Data>>,
}

pub(crate) fn run(
    function: &Function,
    sizes: &Sizes,
    args: &[Data],
    context: Context,
    monitor: &Monitor,
    profile: Option<&mut Profile>,
) -> Result<Data, Diagnostic> {
    let mut machine = Machine { function, sizes, context, monitor, profile, slots: SecondaryMap::new() };
    Ok(machine.block(&Script::new(&function.body), args.to_vec())?.remove(0))
}

/// A block, with what is known of when its values die.
struct Script<'a> {
    block: &'a Block,
    steps: Vec<Step<'a>>,
    /// Whether each yield is the last use of a value of this block.
    moved_yields: Vec<bool>,
}

struct Step<'a> {
    op: &'a Op,
    moved: Vec<bool>,
    /// Values of this block that the op's region uses last.
    released: Vec<Value>,
    wanted: Vec<bool>,
    region: Option<Script<'a>>,
}

impl<'a> Script<'a> {
    fn new(block: &'a Block) -> Script<'a> {
        // Going backwards, the first use that is met of one of the block's own values is its last.
        let mut unmet = EntitySet::new();
        block
            .args
            .iter()
            .chain(block.ops.iter().flat_map(|op| &op.results))
            .for_each(|&v| _ = unmet.insert(v));
        let last_uses = |unmet: &mut EntitySet<Value>, values: &[Value]| {
            let mut are_last: Vec<bool> = values.iter().rev().map(|&value| unmet.remove(value)).collect();
            are_last.reverse();
            are_last
        };
        let moved_yields = last_uses(&mut unmet, &block.yields);
        let mut steps = Vec::new();
        for op in block.ops.iter().rev() {
            let wanted = op.results.iter().map(|&result| !unmet.contains(result)).collect();
            let mut released = Vec::new();
            if let Some(region) = &op.region {
                region.for_each_use(&mut |value| released.extend(unmet.remove(value).then_some(value)));
            }
            let moved = last_uses(&mut unmet, &op.operands);
            steps.push(Step { op, moved, released, wanted, region: op.region.as_ref().map(Script::new) });
        }
        steps.reverse();
        Script { block, steps, moved_yields }
    }
}

impl Machine<'_> {
    fn fetch(&mut self, values: &[Value], moved: &[bool]) -> Vec<Data> {
        let fetch = |(&value, &moved): (&Value, &bool)| {
            let slot = &mut self.slots[value];
            if moved { slot.take() } else { slot.clone() }.expect("a value is computed before it is used")
        };
        values.iter().zip(moved).map(fetch).collect()
    }

    fn block(&mut self, script: &Script, args: Vec<Data>) -> Result<Vec<Data>, Diagnostic> {
        script.block.args.iter().zip(args).for_each(|(&arg, data)| self.slots[arg] = Some(data));
        for step in &script.steps {
            let operands = self.fetch(&step.op.operands, &step.moved);
            let results = match (step.op.as_loop(), &step.region) {
                (Some(view), Some(body)) => self.repeat(view, body, operands)?,
                _ => self.kernel(step, operands)?,
            };
            let results = step.op.results.iter().zip(results).zip(&step.wanted);
            results.for_each(|((&result, data), wanted)| self.slots[result] = wanted.then_some(data));
            step.released.iter().for_each(|&value| self.slots[value] = None);
        }
        Ok(self.fetch(&script.block.yields, &script.moved_yields))
    }

    fn kernel(&mut self, step: &Step, mut operands: Vec<Data>) -> Result<Vec<Data>, Diagnostic> {
        let op = step.op;
        self.monitor.enter(op.span);
        let start = self.profile.is_some().then(Instant::now);
        let results = match &op.kind {
            OpKind::Scheduled(schedule) => kernels::scheduled(self, op, schedule, &operands, &step.wanted),
            _ => match kernels::plain(self, op, &mut operands) {
                Ok(result) => Some(vec![result]),
                Err(need) => return Err(too_large(op.span, need, self.context.memory_limit)),
            },
        };
        operands.into_iter().for_each(|operand| self.context.recycle(operand));
        if let (Some(profile), Some(start)) = (&mut self.profile, start) {
            let name = if results.is_some() { op.kind.name() } else { "(conditions failed)" };
            let cost = profile.entry((op.span, name)).or_default();
            cost.calls += 1;
            cost.entries += results.iter().flatten().map(|result| result.stored() as u64).sum::<u64>();
            cost.time += start.elapsed();
        }
        match results {
            Some(results) => Ok(results),
            None => self.block(step.region.as_ref().expect("a schedule has a fallback"), Vec::new()),
        }
    }

    fn repeat(
        &mut self,
        view: LoopView,
        body: &Script,
        mut states: Vec<Data>,
    ) -> Result<Vec<Data>, Diagnostic> {
        let trips = match view.form.trips.dim() {
            Some(dim) => self.sizes.of(dim) as u64,
            None => (states.remove(0).scalar() as i64).max(0) as u64,
        };
        let is_nested = std::mem::replace(&mut self.context.in_loop, true);
        let mut next_comparison = 0;
        for round in 0..trips {
            if !is_nested {
                self.monitor.report(round, trips);
            }
            let before = (view.form.fixpoint && round >= next_comparison).then(|| states.clone());
            let updates = self.context.in_place_updates;
            states = self.block(body, states)?;
            if view.exit.is_some() && states.pop().is_some_and(|flag| flag.scalar() != 0) {
                break;
            }
            let Some(before) = before else { continue };
            if before.iter().zip(&states).all(|(old, new)| old.is_same(new)) {
                break;
            }
            // Holding the old state forces a copy on an update in place, so such loops compare rarely.
            if self.context.in_place_updates > updates {
                next_comparison = round + 1 + round / 4;
            }
            before.into_iter().for_each(|old| self.context.recycle(old));
        }
        self.context.in_loop = is_nested;
        Ok(states)
    }
}
