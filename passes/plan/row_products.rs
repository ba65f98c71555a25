//! Fuses into a product of matrices what is done to each of its rows: a map that keeps zeros, which
//! may depend on a sum over the row, and then perhaps a sum or `pickAny`.

use super::shapes::{Mapped, is_matrix_product, matrix_factors, summed_rows};
use crate::fused::{RowProduct, RowSink};
use crate::ir::{Builder, Dim, Function, Kernel, Op, OpKind, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::{Formula, Term};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| Some(vec![fuse(builder, op)?]));
}

/// An op as a formula on operands, and what then becomes of each row.
struct RowWise {
    formula: Formula,
    operands: Vec<Value>,
    sink: RowSink,
}

fn as_row_wise(builder: &mut Builder, op: &Op) -> Option<RowWise> {
    let ty = builder.ty(*op.results.first()?);
    let mut operands = op.operands.clone();
    let (formula, sink) = match &op.kind {
        OpKind::Kernel(Kernel::Map(formula)) => (formula.clone(), RowSink::Store),
        OpKind::Kernel(Kernel::MapPickAny(formula)) => (formula.clone(), RowSink::PickAny),
        OpKind::PickAny => (Formula::identity(ty.ring), RowSink::PickAny),
        OpKind::Kernel(Kernel::MapTimes(formula)) if ty.is_vector() => {
            let column = operands.pop()?;
            operands.push(if builder.is_ones(column) { column } else { builder.transpose(column) });
            (formula.times_param(), RowSink::Sum)
        }
        _ => return None,
    };
    Some(RowWise { formula, operands, sink })
}

fn fuse(builder: &mut Builder, op: &Op) -> Option<Value> {
    let product = *op.operands.iter().find(|&&operand| is_matrix_product(builder, operand))?;
    let consumer = as_row_wise(builder, op)?;
    let mut fusion = Fusion::default();
    let product_entry = fusion.unknown(builder, product);
    let statistic =
        consumer.operands.iter().find_map(|&operand| statistic(builder, &mut fusion, operand, product));

    let inner = builder.without_transposes(product);
    let own_uses = 1 + u32::from(statistic.is_some());
    let has_other_users = builder.uses(product) != own_uses || (inner != product && builder.uses(inner) > 1);
    if has_other_users || !builder.is_local(inner) {
        return None;
    }

    let result = fusion.inline(builder, &consumer.formula, &consumer.operands);
    let mut results = vec![result];
    results.extend(statistic.map(|statistic| statistic.term));
    let (spread, mut params) = fusion.leaves(&results);
    params.insert(RowProduct::PRODUCT, product_entry);
    let summand = statistic.map(|statistic| fusion.formula.finish(&params, &[statistic.term]));
    params.extend(statistic.map(|statistic| statistic.sum));
    let entry = fusion.formula.finish(&params, &[result]);

    let kind = OpKind::Kernel(Kernel::RowProduct(RowProduct { entry, summand, sink: consumer.sink }));
    let operands = [&matrix_factors(builder, product)?[..], &spread].concat();
    // The type rule asks that the formulas keep zeros, and that no other matrix takes part.
    let ty = kind.result_type(&builder.types_of(&operands), builder.ty(op.results[0]))?;
    Some(builder.typed(kind, &operands, ty))
}

/// A sum over each row of the product.
#[derive(Clone, Copy)]
struct Statistic {
    /// What one entry adds to it.
    term: Term,
    /// The unknown that stands for the sum.
    sum: Term,
}

/// If `column` is a function of a sum over each row of `product`, binds it as that.
fn statistic(builder: &mut Builder, fusion: &mut Fusion, column: Value, product: Value) -> Option<Statistic> {
    if builder.ty(column).cols != Dim::ONE || builder.uses(column) > 1 {
        return None;
    }
    let after_summing = Mapped::behind(builder, column).filter(|map| !map.transposed);
    let candidates = after_summing.as_ref().map_or(vec![column], |map| map.operands.clone());
    let (sums, summed) =
        candidates.into_iter().find_map(|sums| Some((sums, as_row_sums(builder, sums, product)?)))?;
    let term = fusion.inline(builder, &summed.formula, &summed.operands);
    let sum = fusion.unknown(builder, sums);
    if let Some(map) = after_summing {
        let value = map.inline(builder, fusion);
        fusion.bind(column, value);
    }
    Some(Statistic { term, sum })
}

/// What `sums` adds up, if it has one user, and sums the rows of a function of `product`.
fn as_row_sums(builder: &Builder, sums: Value, product: Value) -> Option<RowWise> {
    let def = builder.def(sums)?;
    if !def.operands.contains(&product) || builder.uses(sums) != 1 {
        return None;
    }
    let (&last, others) = def.operands.split_last()?;
    if let OpKind::Kernel(Kernel::MapTimes(formula)) = &def.kind
        && builder.is_ones(last)
    {
        return Some(RowWise { formula: formula.clone(), operands: others.to_vec(), sink: RowSink::Sum });
    }
    let rows = summed_rows(builder, sums)?;
    Some(RowWise {
        formula: Formula::identity(builder.ty(rows).ring),
        operands: vec![rows],
        sink: RowSink::Sum,
    })
}
