//! When each value of a block dies. A value is moved into its last use, so that a kernel which is
//! its only holder can update it in place.

use cranelift_entity::EntitySet;

use crate::ir::{Block, Op, Value};

/// A block, with what is known of when its values die.
pub(super) struct Script<'a> {
    pub block: &'a Block,
    pub steps: Vec<Step<'a>>,
    /// Whether each yield is the last use of a value of this block.
    pub moved_yields: Vec<bool>,
}

pub(super) struct Step<'a> {
    pub op: &'a Op,
    /// Whether each operand is the last use of a value of this block.
    pub moved: Vec<bool>,
    /// Values of this block that the op's region uses last.
    pub released: Vec<Value>,
    /// Whether each result is used.
    pub wanted: Vec<bool>,
    pub region: Option<Script<'a>>,
}

impl<'a> Script<'a> {
    pub fn new(block: &'a Block) -> Script<'a> {
        // Going backwards, the first use that is met of one of the block's own values is its last.
        let mut unmet = EntitySet::new();
        unmet.extend(block.args.iter().copied());
        for op in &block.ops {
            unmet.extend(op.results.iter().copied());
        }
        let moved_yields = last_uses(&mut unmet, &block.yields);
        let mut steps: Vec<Step> = block.ops.iter().rev().map(|op| Step::new(op, &mut unmet)).collect();
        steps.reverse();
        Script { block, steps, moved_yields }
    }
}

impl<'a> Step<'a> {
    /// `unmet` has the block's values that no later op uses.
    fn new(op: &'a Op, unmet: &mut EntitySet<Value>) -> Step<'a> {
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
        Step { op, moved, released, wanted, region: op.region.as_ref().map(Script::new) }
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
