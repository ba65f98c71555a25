//! Fuses into a product of matrices what is done to each of its rows: a map that keeps zeros, which
//! may depend on a sum over the row, and then perhaps a sum or `pickAny`.

use super::{Mapped, is_matrix_product, matrix_factors, summed_rows};
use crate::ir::{Builder, Dim, Function, Op, OpKind, RowProduct, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::{Formula, Term};
use crate::sparse::RowSink;

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| Some(vec![fuse(builder, op)?]));
}

/// The op as a formula on operands, and what then becomes of each row.
fn consumer(builder: &mut Builder, op: &Op) -> Option<(Formula, Vec<Value>, RowSink)> {
    let (ty, mut operands) = (builder.ty(*op.results.first()?), op.operands.clone());
    let (formula, sink) = match &op.kind {
        OpKind::Map(formula) => (formula.clone(), RowSink::Store),
        OpKind::MapPickAny(formula) => (formula.clone(), RowSink::PickAny),
        OpKind::PickAny => (Formula::identity(ty.ring), RowSink::PickAny),
        OpKind::MapTimes(formula) if ty.is_vector() => {
            let column = operands.pop()?;
            operands.push(if builder.is_ones(column) { column } else { builder.transpose(column) });
            (formula.times_param(), RowSink::Sum)
        }
        _ => return None,
    };
    Some((formula, operands, sink))
}

fn fuse(builder: &mut Builder, op: &Op) -> Option<Value> {
    let product = *op.operands.iter().find(|&&operand| is_matrix_product(builder, operand))?;
    let (formula, operands, sink) = consumer(builder, op)?;
    let mut fusion = Fusion::default();
    let entry = fusion.formula.param(builder.ty(product).ring);
    fusion.bind(product, entry);
    let columns: Vec<Value> =
        operands.iter().copied().filter(|&operand| builder.ty(operand).cols == Dim::ONE).collect();
    let statistic = columns.into_iter().find_map(|column| statistic(builder, &mut fusion, column, product));
    let inner = builder.untransposed(product).0;
    let is_private = builder.uses(product) == 1 + u32::from(statistic.is_some()) && builder.is_local(inner);
    if !is_private || (inner != product && builder.uses(inner) > 1) {
        return None;
    }

    let result = fusion.inline(builder, &formula, &operands);
    let (spread, mut params) =
        fusion.leaves(&[&[result], statistic.map(|(summand, _)| summand).as_slice()].concat());
    params.insert(0, entry);
    let summand = statistic.map(|(summand, _)| fusion.formula.finish(&params, &[summand]));
    params.extend(statistic.map(|(_, sum)| sum));
    let kind =
        OpKind::RowProduct(RowProduct { entry: fusion.formula.finish(&params, &[result]), summand, sink });
    let operands = [&matrix_factors(builder, product)?[..], &spread].concat();
    // The type rule asks that the formulas keep zeros, and that no other matrix takes part.
    let ty = kind.result_type(&builder.types_of(&operands), builder.ty(op.results[0]))?;
    Some(builder.typed(kind, &operands, ty))
}

/// If `column` is a function of a sum over each row of `product`, binds it as that.
/// Returns the sum's term for one entry, and the unknown that stands for the sum.
fn statistic(
    builder: &mut Builder,
    fusion: &mut Fusion,
    column: Value,
    product: Value,
) -> Option<(Term, Term)> {
    let after = Mapped::behind(builder, column).filter(|map| !map.transposed);
    let candidates = after.as_ref().map_or(vec![column], |map| map.operands.clone());
    let (sums, formula, operands) = candidates.into_iter().find_map(|sums| {
        let def =
            builder.def(sums).filter(|def| def.operands.contains(&product) && builder.uses(sums) == 1)?;
        match (&def.kind, def.operands.split_last()?) {
            (OpKind::MapTimes(formula), (&ones, operands)) if builder.is_ones(ones) => {
                Some((sums, formula.clone(), operands.to_vec()))
            }
            _ => summed_rows(builder, sums)
                .map(|rows| (sums, Formula::identity(builder.ty(rows).ring), vec![rows])),
        }
    })?;
    if builder.uses(column) > 1 {
        return None;
    }
    let (summand, sum) = (fusion.inline(builder, &formula, &operands), fusion.formula.param(formula.ring()));
    fusion.bind(sums, sum);
    if let Some(map) = after {
        let term = map.inline(builder, fusion);
        fusion.bind(column, term);
    }
    Some((summand, sum))
}
