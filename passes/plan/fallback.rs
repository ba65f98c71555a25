//! Builds a scheduled op, with the op that it stands for as its fallback.

use crate::ir::{Builder, LoopView, Op, OpKind, Schedule, Type, Value};

/// `results` picks the schedule's results from those of `original`.
pub(super) fn with_fallback(
    builder: &mut Builder,
    schedule: Schedule,
    operands: &[Value],
    original: &Op,
    results: impl FnOnce(&mut Builder, Vec<Value>) -> Vec<Value>,
) -> Vec<Value> {
    let fallback = builder.block(&[], |builder, _| {
        let types = builder.types_of(&original.results);
        let copy = builder.push(original.kind.clone(), &original.operands, &types, original.region.clone());
        results(builder, copy)
    });
    let types = builder.types_of(&fallback.yields);
    debug_assert!(schedule.accepts(&builder.types_of(operands), &types));
    builder.push(OpKind::Scheduled(schedule), operands, &types, Some(fallback))
}

/// The number of rounds of a loop, as a value.
pub(super) fn trips(builder: &mut Builder, view: LoopView) -> Value {
    match view.form.trips.dim() {
        Some(dim) => builder.typed(OpKind::Size(dim), &[], Type::INT),
        None => view.range[0],
    }
}
