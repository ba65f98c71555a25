//! Masks the products that are read only in part. The mask comes from the demand of the maps that
//! use the product, so `C<M> = A * B` and `M (.*) A * B` need no rule of their own.

use cranelift_entity::SecondaryMap;

use crate::diagnostic::Remarks;
use crate::ir::{Builder, Function, Kernel, Op, OpKind, Value};
use crate::passes::analysis::demand::{Demand, demand};
use crate::semiring::{ScalarOp, Semiring};

/// An operand of a map that is a product, or the transpose of one, and is read only in part.
struct PartialRead {
    /// Its position among the operands.
    at: usize,
    product: Value,
    demand: Demand,
}

pub(super) fn run(function: &mut Function, remarks: &mut Remarks) {
    let mut partial_uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    function.rewrite(|builder, op| {
        for read in partial_reads(builder, op) {
            partial_uses[read.product] += 1;
        }
        None
    });
    function.rewrite(|builder, op| {
        let mut operands = op.operands.clone();
        for read in partial_reads(builder, op) {
            // A product that anyone needs in full is computed once, in full. So is a shared vector.
            let uses = builder.uses(read.product);
            if partial_uses[read.product] >= uses && (uses <= 1 || builder.ty(read.product).is_matrix()) {
                operands[read.at] = masked(builder, &op.operands, &read)?;
            } else if builder.ty(read.product).is_matrix() && matches!(read.demand, Demand::Within(_)) {
                let message = format!(
                    "this product is computed in full, although {} reads only a part of it, because it is read elsewhere too",
                    remarks.line(op.span)
                );
                remarks.missed(builder.def(read.product)?.span, "masks", &message, Some("mask each use of it"));
            }
        }
        if operands == op.operands {
            return None;
        }
        builder.keep(Op { operands, ..op.clone() });
        Some(op.results.clone())
    });
}

/// The operand that `read` is about, computed only where it is read.
fn masked(builder: &mut Builder, operands: &[Value], read: &PartialRead) -> Option<Value> {
    let (_, transposed) = builder.untransposed(operands[read.at]);
    let mask = match &read.demand {
        Demand::Outside(mask) => operands[*mask],
        Demand::Within(masks) => union(builder, masks.iter().map(|&mask| operands[mask]).collect()),
    };
    let complement = matches!(read.demand, Demand::Outside(_));
    let [left, right] = builder.operands_of(&OpKind::MatMul, read.product)?;
    let mask = builder.transpose_if(transposed, mask);
    builder.span = builder.def(read.product)?.span;
    let masked = builder.op(Kernel::MaskedMatmul { complement }, &[left, right, mask]);
    Some(builder.transpose_if(transposed, masked))
}

/// The product with a matrix on its left that `operand` is, or is the transpose of.
fn maskable_product(builder: &Builder, operand: Value) -> Option<Value> {
    let product = builder.without_transposes(operand);
    let [left, _] = builder.operands_of(&OpKind::MatMul, product)?;
    builder.ty(left).is_matrix().then_some(product)
}

fn partial_reads(builder: &Builder, op: &Op) -> Vec<PartialRead> {
    let OpKind::Kernel(Kernel::Map(formula)) = &op.kind else { return Vec::new() };
    let shape = builder.ty(op.results[0]);
    let product_at = |at: usize| maskable_product(builder, op.operands[at]);
    let unrepeated =
        (0..op.operands.len()).filter(|&at| builder.ty(op.operands[at]).shape() == shape.shape());
    let (products, others): (Vec<usize>, Vec<usize>) = unrepeated.partition(|&at| product_at(at).is_some());

    let mut reads = Vec::new();
    for (earlier, &at) in products.iter().enumerate() {
        let product = product_at(at).expect("it is among the products");
        // Only an earlier product may mask this one, so that no two mask each other.
        let found = demand(formula, at, &others).or_else(|| demand(formula, at, &products[..earlier]));
        let Some(demand) = found else { continue };
        let is_worth_it = match &demand {
            // Masking a product of matrices saves its memory, even where that repeats it in a loop.
            Demand::Within(_) if shape.is_matrix() => true,
            Demand::Within(masks) if masks.len() > 1 => false,
            Demand::Within(_) | Demand::Outside(_) => builder.is_local(product) && builder.uses(product) == 1,
        };
        if is_worth_it && builder.uses(op.operands[at]) <= builder.uses(product) {
            reads.push(PartialRead { at, product, demand });
        }
    }
    reads
}

/// A mask that selects where any of `masks` does.
fn union(builder: &mut Builder, masks: Vec<Value>) -> Value {
    if let [only] = masks[..] {
        return only;
    }
    builder.pointwise(&masks, |formula, params| {
        let mut any = formula.zero(Semiring::Bool);
        for &param in params {
            let is_present = formula.cast(Semiring::Bool, param);
            any = formula.op(ScalarOp::Add, &[any, is_present]);
        }
        any
    })
}
