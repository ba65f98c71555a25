//! Loop-invariant code motion. Inner loops come first, so an op rises as far as it can. The backends
//! put off what is costly until a round asks for it, so a loop that never runs stays free.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashSet;

use super::context::Context;
use crate::diagnostic::Remarks;
use crate::ir::{Block, Function, Op, OpKind, Trips, Type, Value};
use crate::scalar::Assumption;

type Types = PrimaryMap<Value, Type>;

pub(super) fn run_pass(function: &mut Function, context: &mut Context) {
    hoist(&mut function.body, &function.types, &mut context.remarks);
}

/// The same as a step of another pass, which makes no remarks.
pub(super) fn run(function: &mut Function) {
    hoist(&mut function.body, &function.types, &mut Remarks::default());
}

/// The values of a loop's body that depend on its arguments.
pub(super) fn varying_values(body: &Block) -> FxHashSet<Value> {
    dependents(body, body.args.iter().copied().collect())
}

fn dependents(body: &Block, mut values: FxHashSet<Value>) -> FxHashSet<Value> {
    for op in &body.ops {
        let mut depends = false;
        op.for_each_use(&mut |value| depends |= values.contains(&value));
        if depends {
            values.extend(&op.results);
        }
    }
    values
}

/// The invariant products of matrices that a round reads only under a mask of its own. On a graph
/// with a hub the whole product can be far larger than all that is read of it, so they stay.
pub(super) fn masked_products(body: &Block, types: &Types) -> FxHashSet<Value> {
    let varying = varying_values(body);
    let mut read_whole: FxHashSet<Value> = body.yields.iter().copied().collect();
    let mut products = FxHashSet::default();
    for op in body.ops.iter().rev() {
        let is_whole = op.results.iter().any(|result| read_whole.contains(result));
        if let Some(formula) = op.kind.as_pointwise() {
            let masks = (0..op.operands.len()).filter(|&at| varying.contains(&op.operands[at]));
            let is_read_without = |mask: usize, operand: usize| {
                let zero = Assumption::Is(types[op.operands[mask]].ring.zero());
                formula.probe(|at| if at == mask { zero } else { Assumption::Any }).reads(operand)
            };
            for (at, &operand) in op.operands.iter().enumerate() {
                let is_masked =
                    !varying.contains(&operand) && masks.clone().any(|mask| !is_read_without(mask, at));
                if is_whole && !is_masked {
                    read_whole.insert(operand);
                }
            }
            continue;
        }
        if !is_whole && matches!(op.kind, OpKind::Transpose | OpKind::Tril) {
            continue;
        }
        let is_matrix_product =
            op.kind == OpKind::MatMul && op.operands.iter().all(|&factor| types[factor].is_matrix());
        if is_matrix_product && !is_whole && !varying.contains(&op.results[0]) {
            products.insert(op.results[0]);
        }
        op.for_each_use(&mut |value| _ = read_whole.insert(value));
    }
    products
}

fn hoist(block: &mut Block, types: &Types, remarks: &mut Remarks) {
    for mut op in std::mem::take(&mut block.ops) {
        if let Some(body) = &mut op.region {
            hoist(body, types, remarks);
            if matches!(op.kind, OpKind::For(form) if form.trips != Trips::If) {
                block.ops.extend(take_invariants(body, types, remarks));
            }
        }
        block.ops.push(op);
    }
}

fn take_invariants(body: &mut Block, types: &Types, remarks: &mut Remarks) -> Vec<Op> {
    let mut staying = masked_products(body, types);
    for op in body.ops.iter().filter(|op| op.results.iter().any(|result| staying.contains(result))) {
        let message = "this product is the same in each round, but stays in its loop: a round reads only \
            what its mask selects, and the whole could be far larger";
        remarks.missed(op.span, "licm", message, None);
    }
    staying.extend(&body.args);
    let staying = dependents(body, staying);
    let rises = |op: &mut Op| op.results.first().is_some_and(|result| !staying.contains(result));
    let risen: Vec<Op> = body.ops.extract_if(.., rises).collect();

    let is_costly =
        |op: &&Op| op.kind != OpKind::Transpose && op.operands.iter().any(|&own| types[own].is_matrix());
    for op in risen.iter().filter(is_costly) {
        remarks.done(
            op.span,
            "licm",
            "what is the same here in each round is computed once, before the loop",
        );
    }
    risen
}
