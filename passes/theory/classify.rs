//! The least of the paper's languages whose grammar a function fits.

use std::collections::BTreeSet;

use super::checks;
use crate::ir::{Function, Level, Op, OpKind, Trips};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring};

/// `None` for kernels, which are no language of the paper.
pub(crate) fn classify(function: &Function) -> Option<&'static str> {
    let function = &checks::without_attached(function);
    let has = |test: fn(&Op) -> bool| function.body.any_op(test);
    let trips = |test: fn(Trips) -> bool| {
        function.body.any_op(|op| op.as_loop().is_some_and(|view| test(view.form.trips)))
    };
    let is_dec = has(|op| op.kind == OpKind::PickAny) || trips(|trips| !trips.is_canonical());
    let is_canonical = trips(Trips::is_canonical);
    let is_single = semirings(function).len() <= 1;
    Some(match function.level {
        Level::Kernel => return None,
        level if has(|op| !is_the_papers(op)) || (is_canonical && (is_dec || !is_single)) => {
            if level == Level::GraphAlg { "GraphAlg" } else { "Core" }
        }
        _ if !is_single => "muse-MATLANG",
        _ if is_dec => "dec-MATLANG",
        _ if trips(|trips| matches!(trips, Trips::Basis(_))) => "sifor-MATLANG",
        _ if is_canonical => "for-MATLANG",
        _ => "MATLANG",
    })
}

fn is_the_papers(op: &Op) -> bool {
    use OpKind::*;
    match &op.kind {
        Transpose | Ones | Diag | MatMul | Apply(_) | PickAny => true,
        For(form) => {
            let has_size = matches!(form.trips, Trips::Size(_)) || form.trips.is_canonical();
            has_size && !form.until && op.results.len() == 1
        }
        _ => false,
    }
}

/// The semirings of the matrices between the encoding of parameters and the decoding of results.
fn semirings(function: &Function) -> BTreeSet<Semiring> {
    let applies = |op: &Op, test: &dyn Fn(&Formula) -> bool| matches!(&op.kind, OpKind::Apply(formula) if test(formula));
    let mut rings = BTreeSet::new();
    function.body.walk(&mut |op| {
        let encodes =
            applies(op, &|f| f.is_op(ScalarOp::Encode)) && function.body.args.contains(&op.operands[0]);
        let decodes = applies(op, &|f| f.is_op(ScalarOp::Decode(f.ring())))
            && function.body.yields.contains(&op.results[0]);
        let values = op.operands.iter().filter(|_| !encodes).chain(op.results.iter().filter(|_| !decodes));
        let inner = op.region.iter().flat_map(|body| body.args.iter().chain(&body.yields));
        rings.extend(values.chain(inner).map(|&value| function.types[value].ring));
    });
    rings
}
