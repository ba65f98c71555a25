//! Loop-invariant code motion. Inner loops come first, so an op rises as far as it can.

use rustc_hash::FxHashSet;

use crate::ir::{Block, Function, Op, OpKind, Value};

pub(super) fn run(function: &mut Function) {
    hoist(&mut function.body);
}

/// The values of a loop's body that depend on its arguments.
pub(super) fn varying_values(body: &Block) -> FxHashSet<Value> {
    let mut varying: FxHashSet<Value> = body.args.iter().copied().collect();
    for op in &body.ops {
        let mut varies = false;
        op.for_each_use(&mut |value| varies |= varying.contains(&value));
        if varies {
            varying.extend(&op.results);
        }
    }
    varying
}

fn hoist(block: &mut Block) {
    for mut op in std::mem::take(&mut block.ops) {
        if let Some(body) = &mut op.region {
            hoist(body);
            if let OpKind::For(_) = op.kind {
                let varying = varying_values(body);
                let is_invariant =
                    |op: &mut Op| op.results.first().is_some_and(|result| !varying.contains(result));
                block.ops.extend(body.ops.extract_if(.., is_invariant));
            }
        }
        block.ops.push(op);
    }
}
