//! When each value of a block dies. A value is moved into its last use, so that a kernel which is
//! its only holder can update it in place.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Block, Deferred, Function, Op, Value};

/// A block, with what is known of when its values die.
pub(super) struct Script<'a> {
    pub block: &'a Block,
    pub steps: Vec<Step<'a>>,
    /// Whether each yield is the last use of a value of this block.
    pub moved_yields: Vec<bool>,
    /// Values of this block that a deferred op may ask for at any time, up to its end.
    pub held: Vec<Value>,
}

pub(super) struct Step<'a> {
    pub op: &'a Op,
    /// It runs when one of its results is first asked for.
    pub is_deferred: bool,
    /// Whether each operand is the last use of a value of this block.
    pub moved: Vec<bool>,
    /// Values of this block that the op's region uses last.
    pub released: Vec<Value>,
    /// Whether each result is used.
    pub wanted: Vec<bool>,
    pub region: Option<Script<'a>>,
}

struct Analysis {
    deferred: Deferred,
    uses: SecondaryMap<Value, u32>,
}

impl<'a> Script<'a> {
    pub fn new(function: &'a Function) -> Script<'a> {
        Analysis { deferred: Deferred::of(function), uses: function.use_counts() }.script(&function.body)
    }
}

impl Analysis {
    fn script<'a>(&self, block: &'a Block) -> Script<'a> {
        // Going backwards, the first use that is met of one of the block's own values is its last.
        let mut unmet = EntitySet::new();
        unmet.extend(block.args.iter().copied());
        for op in &block.ops {
            unmet.extend(op.results.iter().copied());
        }
        let mut held = Vec::new();
        for op in block.ops.iter().filter(|op| self.deferred.has_op(op)) {
            op.for_each_use(&mut |value| {
                if self.uses[value] > 1 && unmet.remove(value) {
                    held.push(value);
                }
            });
        }
        let moved_yields = last_uses(&mut unmet, &block.yields);
        let mut steps: Vec<Step> = block.ops.iter().rev().map(|op| self.step(op, &mut unmet)).collect();
        steps.reverse();
        Script { block, steps, moved_yields, held }
    }

    /// `unmet` has the block's values that no later op uses.
    fn step<'a>(&self, op: &'a Op, unmet: &mut EntitySet<Value>) -> Step<'a> {
        let wanted = op.results.iter().map(|&result| !unmet.contains(result)).collect();
        let mut released = Vec::new();
        if let Some(region) = &op.region {
            region.for_each_use(&mut |value| {
                if unmet.remove(value) {
                    released.push(value);
                }
            });
        }
        let moved = last_uses(unmet, &op.operands);
        let region = op.region.as_ref().map(|region| self.script(region));
        Step { op, is_deferred: self.deferred.has_op(op), moved, released, wanted, region }
    }
}

/// Whether each of `values` is a last use. Of two uses of one value, the second is.
fn last_uses(unmet: &mut EntitySet<Value>, values: &[Value]) -> Vec<bool> {
    let mut are_last = vec![false; values.len()];
    for (at, &value) in values.iter().enumerate().rev() {
        are_last[at] = unmet.remove(value);
    }
    are_last
}
