//! Moves ops to where they cost least.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Op, OpKind, Value};

/// Moves an op that only a fallback needs into that fallback, where it seldom runs.
pub(super) fn sink_into_fallbacks(function: &mut Function) {
    sink(&mut function.body);
}

fn sink(block: &mut Block) {
    // For each value, the position in `kept` of the one fallback that uses it, or `None` if others do.
    let mut users: FxHashMap<Value, Option<usize>> =
        block.yields.iter().map(|&value| (value, None)).collect();
    let note = |users: &mut FxHashMap<Value, Option<usize>>, value: Value, user: Option<usize>| {
        users.entry(value).and_modify(|known| *known = known.filter(|_| *known == user)).or_insert(user);
    };
    let mut kept: Vec<(Op, Vec<Op>)> = Vec::new();
    for op in std::mem::take(&mut block.ops).into_iter().rev() {
        let mut places = op.results.iter().filter_map(|result| users.get(result).copied());
        let place = places.next().flatten().filter(|&first| places.all(|other| other == Some(first)));
        if let Some(fallback) = place {
            op.for_each_use(&mut |value| note(&mut users, value, place));
            kept[fallback].1.push(op);
            continue;
        }
        op.operands.iter().for_each(|&value| note(&mut users, value, None));
        let user = matches!(op.kind, OpKind::Scheduled(_)).then_some(kept.len());
        op.region.iter().for_each(|region| region.for_each_use(&mut |value| note(&mut users, value, user)));
        kept.push((op, Vec::new()));
    }
    for (mut op, sunk) in kept.into_iter().rev() {
        if let Some(region) = &mut op.region {
            region.ops.splice(..0, sunk.into_iter().rev());
            sink(region);
        }
        block.ops.push(op);
    }
}

/// Moves the maps that only give a loop's next state to the end of its body. The old state has then
/// had its other uses, and can be updated in place.
pub(super) fn update_states_last(function: &mut Function) {
    let uses = function.use_counts();
    reorder(&mut function.body, &uses);
}

fn reorder(block: &mut Block, uses: &SecondaryMap<Value, u32>) {
    for body in block.ops.iter_mut().filter_map(|op| op.region.as_mut()) {
        let nexts: FxHashMap<Value, Value> =
            body.yields.iter().copied().zip(body.args.iter().copied()).collect();
        body.ops.sort_by_cached_key(|op| {
            let updates =
                |result| uses[result] == 1 && nexts.get(&result).is_some_and(|old| op.operands.contains(old));
            matches!(op.kind, OpKind::Map(_)) && updates(op.results[0])
        });
        reorder(body, uses);
    }
}
