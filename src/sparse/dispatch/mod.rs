//! Chooses the kernel for an op on matrices, by the forms of its operands and what is known of them.
//! The special kernels are tried first. Each gives `None` where it does not apply, and then the
//! operands are compressed for the general ones.

mod dense;
mod facts;
mod few_rows;
mod firsts;
mod input;
mod joins;

pub(crate) use dense::is_dense;
use few_rows::Touched;
pub(crate) use input::Input;
use joins::Join;

use super::context::{Context, Fallible};
use super::data::Data;
use super::matrix::Matrix;
use super::product::Mask;
use super::variants::Variant;
use super::vector::Vector;
use super::{pointwise, product};
use crate::fused::{Factors, Part, RowProduct, RowSink};
use crate::mechanism::Mechanism;
use crate::scalar::Formula;

/// A dense product is stored, although its rows could be consumed one by one, while it has at most
/// this many times the values of its factors.
const STORED_PRODUCT_FACTOR: usize = 4;

pub(crate) fn map(
    context: &mut Context,
    formula: &Formula,
    mut inputs: Vec<Input>,
    size: [usize; 2],
) -> Fallible<Data> {
    let [rows, cols] = size;
    few_rows::list_sparse_rows(context, &mut inputs, size);
    if let Some(touched) = Touched::find(context, formula, &inputs, rows, true) {
        return touched.map(context, formula, inputs, cols);
    }
    if inputs.iter().any(Input::lists_columns) {
        let transposes: Vec<Input> = inputs.iter().map(Input::transposed).collect();
        if let Some(touched) = Touched::find(context, formula, &transposes, cols, true) {
            drop(inputs);
            return Ok(touched.map(context, formula, transposes, rows)?.transposed());
        }
    }
    if let Some(result) = dense::map(context, formula, &inputs, size) {
        return Ok(result);
    }
    let uses_facts = context.mechanisms.has(Mechanism::Facts);
    if uses_facts && let Some(result) = facts::map(context, formula, &mut inputs, size)? {
        return Ok(result);
    }
    let join = Join::find(context, formula, &inputs, size);
    let formula = &with_pairs(context, join, formula, &mut inputs)?;
    let is_symmetric = uses_facts && facts::gives_symmetric(formula, &inputs);
    let result = pointwise::map_matrices(context, formula, &input::operands(&mut inputs), size)?;
    if is_symmetric {
        context.count(Variant::SymmetryCarried);
        result.declare_symmetric();
    }
    Ok(Data::Matrix(result))
}

/// The pointwise function, a matrix of `rows` rows, times `x`.
pub(crate) fn map_times(
    context: &mut Context,
    formula: &Formula,
    mut inputs: Vec<Input>,
    rows: usize,
    x: &Vector,
) -> Fallible<Vector> {
    if let Some(touched) = Touched::find(context, formula, &inputs, rows, false) {
        return touched.map_times(context, formula, &inputs, x);
    }
    if let Some(matrix) = dense::map(context, formula, &inputs, [rows, x.len]) {
        return matrix_vector(context, &matrix, x, None);
    }
    if context.mechanisms.has(Mechanism::Facts)
        && let Some(matrix) = facts::map(context, formula, &mut inputs, [rows, x.len])?
    {
        return matrix_vector(context, &matrix, x, None);
    }
    let join = Join::find(context, formula, &inputs, [rows, x.len]);
    if let Some(product) = join.as_ref().and_then(|join| join.times(context, &inputs, x)) {
        return Ok(product);
    }
    let formula = &with_pairs(context, join, formula, &mut inputs)?;
    product::map_times(context, formula, &input::operands(&mut inputs), rows, x)
}

pub(crate) fn map_pick_any(
    context: &mut Context,
    formula: &Formula,
    mut inputs: Vec<Input>,
    size: [usize; 2],
) -> Fallible<Data> {
    let [rows, cols] = size;
    if let Some(picked) = firsts::map_pick_any(context, formula, &inputs, rows) {
        return picked;
    }
    if let Some(touched) = Touched::find(context, formula, &inputs, rows, false) {
        return touched.map_pick_any(context, formula, &inputs, cols);
    }
    let join = Join::find(context, formula, &inputs, size);
    let formula = &with_pairs(context, join, formula, &mut inputs)?;
    pointwise::map_pick_any(context, formula, &input::operands(&mut inputs), size).map(Data::Matrix)
}

/// The formula to evaluate once the pairs of a `join` are among the inputs, if that is worth it.
fn with_pairs(
    context: &mut Context,
    join: Option<Join>,
    formula: &Formula,
    inputs: &mut Vec<Input>,
) -> Fallible<Formula> {
    let listed = match join {
        Some(join) => join.list(context, inputs)?,
        None => None,
    };
    Ok(listed.unwrap_or_else(|| formula.clone()))
}

pub(crate) fn pick_any(context: &mut Context, matrix: &Data) -> Fallible<Data> {
    few_rows::row_by_row(context, matrix, |context, rows| rows.pick_any(context))
        .unwrap_or_else(|| matrix.matrix().pick_any(context).map(Data::Matrix))
}

pub(crate) fn diag(context: &Context, column: &Vector) -> Data {
    few_rows::diag(context, column).unwrap_or_else(|| Data::Matrix(column.diag()))
}

pub(crate) fn tril(context: &mut Context, matrix: &Data) -> Fallible<Data> {
    let matrix = matrix.matrix();
    if context.mechanisms.has(Mechanism::Facts) && matrix.is_over_zero() {
        return Ok(Data::Formed(matrix.lower_triangle()));
    }
    matrix.tril(context).map(Data::Matrix)
}

/// Where `mask` does not select, an entry of the result is right or zero.
pub(crate) fn matrix_vector(
    context: &mut Context,
    matrix: &Data,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Fallible<Vector> {
    if let Data::Formed(formed) = matrix
        && let Some(grid) = formed.as_grid()
    {
        context.count(Variant::DenseTimesVector);
        return Ok(product::dense::grid_times(grid, formed.flipped, x));
    }
    if let Some(product) = few_rows::times_vector(context, matrix, x) {
        return product;
    }
    product::matrix_vector(context, &matrix.matrix(), x, mask)
}

/// Where `mask` does not select, an entry of the result is right or zero.
pub(crate) fn matrix_matrix(
    context: &mut Context,
    left: &Data,
    right: &Data,
    mask: Option<Mask<Data>>,
) -> Fallible<Data> {
    let is_read_widely = mask.as_ref().is_none_or(|mask| mask.complement);
    let times_right =
        |context: &mut Context, rows: &Matrix| product::matrix_matrix(context, rows, &right.matrix());
    if is_read_widely && let Some(product) = few_rows::row_by_row(context, left, times_right) {
        return product;
    }
    if is_read_widely && let Some(product) = dense::product(context, left, right) {
        return Ok(product);
    }
    let [left, right] = [left, right].map(Data::matrix);
    let product = match mask {
        Some(Mask { of, complement }) => {
            product::masked_product(context, &left, &right, Mask { of: &of.matrix(), complement })
        }
        None => product::matrix_matrix(context, &left, &right),
    };
    product.map(Data::Matrix)
}

pub(crate) fn row_product(
    context: &mut Context,
    [left, right]: [&Data; 2],
    mut spread: Vec<Input>,
    fused: &RowProduct,
) -> Fallible<Data> {
    let size = [left.size()[0], right.size()[1]];
    let is_no_larger = size[0] as u128 * size[1] as u128
        <= (STORED_PRODUCT_FACTOR * (left.stored() + right.stored())) as u128;
    if is_no_larger && let Some(product) = dense::product(context, left, right) {
        return consume_rows(context, product, spread, fused);
    }
    let [left, right] = [left, right].map(Data::matrix);
    if !left.is_over_zero() || !right.is_over_zero() {
        let product = product::matrix_matrix(context, &left, &right)?;
        return consume_rows(context, Data::Matrix(product), spread, fused);
    }
    product::row_product(context, [&left, &right], &input::operands(&mut spread), fused)
}

/// The steps of `fused`, one after another, on a product that is stored.
fn consume_rows(
    context: &mut Context,
    product: Data,
    mut inputs: Vec<Input>,
    fused: &RowProduct,
) -> Fallible<Data> {
    let [rows, cols] = product.size();
    let sum = |context: &mut Context, formula: &Formula, inputs: Vec<Input>| {
        let ones = Vector::filled(formula.ring(), cols, formula.ring().one());
        map_times(context, formula, inputs, rows, &ones).map(Data::Vector)
    };
    inputs.insert(RowProduct::PRODUCT, Input::of_matrix(product));
    if let Some(summand) = &fused.summand {
        let sums = sum(context, summand, inputs.clone())?;
        inputs.push(Input::new(sums, true));
    }
    match fused.sink {
        RowSink::Store => map(context, &fused.entry, inputs, [rows, cols]),
        RowSink::PickAny => map_pick_any(context, &fused.entry, inputs, [rows, cols]),
        RowSink::Sum => sum(context, &fused.entry, inputs),
    }
}

/// The factors of a sum over triangles, and the `parts` of them that count, with no triangle cut out.
pub(crate) fn whole_factors(
    factors: Factors<&Data>,
    parts: Factors<Part>,
) -> Option<Factors<(Matrix, Part)>> {
    let whole = |data: &Data, part: Part| match Input::of_matrix(data.clone()).as_part() {
        Some((matrix, own)) => Some((matrix, own.within(part)?)),
        None => Some((data.matrix(), part)),
    };
    Some(Factors {
        mask: whole(factors.mask, parts.mask)?,
        left: whole(factors.left, parts.left)?,
        right: whole(factors.right, parts.right)?,
    })
}
