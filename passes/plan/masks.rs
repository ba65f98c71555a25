//! Masks the products that are read only in part. The mask comes from the demand of the maps that
//! use the product, so `C<M> = A * B` and `M (.*) A * B` need no rule of their own.

use cranelift_entity::SecondaryMap;

use crate::ir::{Builder, Function, Op, OpKind, Value};
use crate::passes::analysis::demand::{Demand, demand};
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    // A product that anyone needs in full is computed once, in full.
    let mut partial_uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    function.rewrite(|builder, op| {
        partial_reads(builder, op)
            .iter()
            .for_each(|(at, _)| partial_uses[builder.untransposed(op.operands[*at]).0] += 1);
        None
    });
    function.rewrite(|builder, op| {
        let mut operands = op.operands.clone();
        for (at, demand) in partial_reads(builder, op) {
            let (product, transposed) = builder.untransposed(op.operands[at]);
            let is_shared = builder.uses(product) > 1;
            if partial_uses[product] < builder.uses(product)
                || (is_shared && !builder.ty(product).is_matrix())
            {
                continue;
            }
            let (mask, complement) = match demand {
                Demand::Outside(mask) => (op.operands[mask], true),
                Demand::Within(masks) => {
                    (union(builder, masks.iter().map(|&mask| op.operands[mask]).collect()), false)
                }
            };
            let [a, b] = builder.operands_of(&OpKind::MatMul, product)?;
            let mask = builder.transpose_if(transposed, mask);
            builder.span = builder.def(product)?.span;
            let masked = builder.op(OpKind::MaskedMatMul { complement }, &[a, b, mask]);
            operands[at] = builder.transpose_if(transposed, masked);
        }
        (operands != op.operands).then(|| {
            builder.keep(Op { operands, ..op.clone() });
            op.results.clone()
        })
    });
}

/// The operands of a map that are products and are read only in part, with where.
fn partial_reads(builder: &Builder, op: &Op) -> Vec<(usize, Demand)> {
    let OpKind::Map(formula) = &op.kind else { return Vec::new() };
    let shape = builder.ty(op.results[0]);
    let product = |at: usize| {
        let product = builder.untransposed(op.operands[at]).0;
        builder
            .operands_of::<2>(&OpKind::MatMul, product)
            .filter(|&[a, _]| builder.ty(a).is_matrix())
            .map(|_| product)
    };
    let full = (0..op.operands.len()).filter(|&at| builder.ty(op.operands[at]).shape() == shape.shape());
    let (products, others): (Vec<usize>, Vec<usize>) = full.partition(|&at| product(at).is_some());
    let read_in_part = |&at: &usize| {
        let earlier: Vec<usize> = products.iter().copied().filter(|&other| other < at).collect();
        let demand = demand(formula, at, &others).or_else(|| demand(formula, at, &earlier))?;
        let is_worth_it = match &demand {
            // Masking a product of matrices saves its memory, even where that repeats it in a loop.
            Demand::Within(_) if shape.is_matrix() => true,
            Demand::Within(masks) if masks.len() > 1 => false,
            _ => builder.is_local(product(at)?) && builder.uses(product(at)?) == 1,
        };
        (is_worth_it && builder.uses(op.operands[at]) <= builder.uses(product(at)?)).then_some((at, demand))
    };
    products.iter().filter_map(read_in_part).collect()
}

/// A mask that selects where any of `masks` does.
fn union(builder: &mut Builder, masks: Vec<Value>) -> Value {
    if let [only] = masks[..] {
        return only;
    }
    builder.pointwise(&masks, |formula, params| {
        params.iter().fold(formula.zero(Semiring::Bool), |any, &param| {
            let is_present = formula.cast(Semiring::Bool, param);
            formula.op(ScalarOp::Add, &[any, is_present])
        })
    })
}
