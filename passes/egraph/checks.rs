//! Puts checks ahead of the work that they do not need. A term is computed as early as it can be, and
//! that may be before the check that was written to spare it.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Op, Value};

pub(super) fn move_ahead(block: &mut Block) {
    for region in block.ops.iter_mut().filter_map(|op| op.region.as_mut()) {
        move_ahead(region);
    }
    let mut makers: FxHashMap<Value, usize> = FxHashMap::default();
    for (at, op) in block.ops.iter().enumerate() {
        makers.extend(op.results.iter().map(|&result| (result, at)));
    }
    // For each op, the position of the first op with a check that needs it.
    let mut needed_by = vec![usize::MAX; block.ops.len()];
    for (at, op) in block.ops.iter().enumerate().rev() {
        if has_check(op) {
            needed_by[at] = at;
        }
        let first_need = needed_by[at];
        op.for_each_use(&mut |value| {
            if let Some(&maker) = makers.get(&value) {
                needed_by[maker] = needed_by[maker].min(first_need);
            }
        });
    }
    let mut ops: Vec<(usize, Op)> = needed_by.into_iter().zip(std::mem::take(&mut block.ops)).collect();
    ops.sort_by_key(|&(first_need, _)| first_need);
    block.ops = ops.into_iter().map(|(_, op)| op).collect();
}

fn has_check(op: &Op) -> bool {
    let is_check = |op: &Op| op.as_check().is_some();
    is_check(op) || op.region.as_ref().is_some_and(|region| region.any_op(is_check))
}
