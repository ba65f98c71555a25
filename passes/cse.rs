//! Common subexpressions. Ops have no effects, so an op equal to a visible one is that one.

use rustc_hash::FxHashMap;

use crate::ir::{Function, OpKind, Type, Value};

type Key = (OpKind, Vec<Value>, Type);

pub(super) fn run(function: &mut Function) {
    let mut visible: FxHashMap<Key, Value> = FxHashMap::default();
    let mut in_order: Vec<(Key, Value)> = Vec::new();
    function.rewrite(|builder, op| {
        if op.region.is_some() {
            // The region's own ops have just been offered, and what they made is now out of scope.
            while let Some((key, _)) = in_order.pop_if(|(_, value)| builder.is_nested(*value)) {
                visible.remove(&key);
            }
            return None;
        }
        let &[result] = op.results.as_slice() else { return None };
        let key = (op.kind.clone(), op.operands.clone(), builder.ty(result));
        if let Some(&earlier) = visible.get(&key) {
            return Some(vec![earlier]);
        }
        visible.insert(key.clone(), result);
        in_order.push((key, result));
        None
    });
}
