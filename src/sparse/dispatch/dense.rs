//! Where matrices are arrays: in products with a factor that is mostly full, and in what is computed
//! from their results, for as long as that stays dense.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::input::Input;
use crate::mechanism::Mechanism;
use crate::scalar::{Assumption, BATCH, BatchEvaluator, Formula};
use crate::semiring::Word;
use crate::sparse::forms::{Form, Formed, Grid};
use crate::sparse::lanes::count_non_zero;
use crate::sparse::product::dense::{Left, times_grid};
use crate::sparse::{Context, Data, Stop, Variant};

/// A factor is taken as an array if one position in this many has an entry.
const DENSE_FROM: usize = 2;

/// An array is compressed again below one position in this many, so that none flaps.
const SPARSE_BELOW: usize = 8;

/// The rows that are looked at to tell that.
const SAMPLED_ROWS: usize = 64;

/// Whether a matrix is an array, or so full that products take it as one.
pub(crate) fn is_dense(data: &Data) -> bool {
    match data {
        Data::Formed(formed) => formed.as_grid().is_some(),
        Data::Matrix(matrix) => {
            let cells = matrix.rows() as u128 * matrix.cols() as u128;
            matrix.is_over_zero() && cells > 0 && (DENSE_FROM * matrix.stored()) as u128 >= cells
        }
        Data::Scalar(_) | Data::Vector(_) => false,
    }
}

fn to_grid(data: &Data) -> Grid {
    match data {
        Data::Formed(formed) if let Some(grid) = formed.as_grid() => {
            if formed.flipped {
                grid.transposed()
            } else {
                grid.clone()
            }
        }
        _ => Grid::of(&data.matrix()),
    }
}

/// The array, or compressed rows if most of it is zero.
fn in_best_form(context: &Context, grid: Grid) -> Data {
    let sample = (0..grid.rows).step_by(1 + grid.rows / SAMPLED_ROWS);
    let looked_at = sample.len() * grid.cols;
    let non_zero: usize = sample.map(|row| count_non_zero(grid.ring, grid.row(row))).sum();
    let formed = Data::Formed(Formed::new(Form::Grid(grid)));
    if SPARSE_BELOW * non_zero >= looked_at {
        return formed;
    }
    context.count(Variant::DenseCompressed);
    formed.compressed()
}

fn fits(context: &Context, [rows, cols]: [usize; 2]) -> bool {
    Stop::unless_it_fits(rows as u128 * cols as u128, size_of::<Word>(), context.memory_limit).is_ok()
}

/// The product, if a factor is mostly full and so the product will be.
pub(super) fn product(context: &Context, left: &Data, right: &Data) -> Option<Data> {
    if !context.mechanisms.has(Mechanism::Dense) || !fits(context, [left.size()[0], right.size()[1]]) {
        return None;
    }
    if is_dense(right) {
        return times_dense(context, left, right);
    }
    if !is_dense(left) {
        return None;
    }
    Some(times_dense(context, &right.transposed(), &left.transposed())?.transposed())
}

fn times_dense(context: &Context, left: &Data, right: &Data) -> Option<Data> {
    if is_dense(left) {
        context.count(Variant::DenseTimesDense);
        return Some(in_best_form(
            context,
            times_grid(context, Left::Dense(&to_grid(left)), &to_grid(right)),
        ));
    }
    let left = left.matrix();
    if !left.is_over_zero() || DENSE_FROM * left.stored() < left.rows() {
        return None;
    }
    let left = left.by_rows();
    let filled_rows = (0..left.rows()).filter(|&row| left.pattern.degree(row) > 0).count();
    if SPARSE_BELOW * filled_rows < left.rows() {
        return None;
    }
    context.count(Variant::SparseTimesDense);
    Some(in_best_form(context, times_grid(context, Left::Sparse(&left), &to_grid(right))))
}

/// The pointwise function, if an operand is an array and no sparse one bounds the result.
pub(super) fn map(
    context: &Context,
    formula: &Formula,
    inputs: &[Input],
    [rows, cols]: [usize; 2],
) -> Option<Data> {
    let is_flipped = inputs.iter().find_map(|input| match input {
        Input::Formed(formed) => formed.as_grid().map(|_| formed.flipped),
        _ => None,
    })?;
    if is_flipped {
        let transposes: Vec<Input> = inputs.iter().map(Input::transposed).collect();
        return Some(map(context, formula, &transposes, [cols, rows])?.transposed());
    }
    let where_sparse_are_absent = |at: usize| match inputs[at].to_data() {
        data if is_dense(&data) => Assumption::Any,
        _ => Assumption::from(inputs[at].background()),
    };
    if formula.probe(where_sparse_are_absent).constant().is_some() {
        return None;
    }

    context.count(Variant::DenseMapped);
    let uniform: Vec<Option<Word>> = inputs.iter().map(Input::uniform).collect();
    let arrays: Vec<Array> = inputs.iter().map(Array::of).collect();
    let grid = Grid::build(formula.ring(), [rows, cols], |piece, out| {
        let mut evaluator = BatchEvaluator::new(formula, out.len(), &uniform);
        let mut buffers = vec![Vec::new(); arrays.len()];
        let rows_at_once = BATCH.div_ceil(cols);
        for (first, out) in piece.step_by(rows_at_once).zip(out.chunks_mut(rows_at_once * cols)) {
            let rows = first..first + out.len() / cols;
            let read = arrays
                .iter()
                .zip(&mut buffers)
                .map(|(array, buffer)| array.values(rows.clone(), cols, buffer));
            evaluator.run(&read.collect::<SmallVec<[&[Word]; 8]>>(), out);
        }
    });
    Some(in_best_form(context, grid))
}

/// An operand with all its values at hand.
enum Array<'a> {
    Uniform,
    Column(Cow<'a, [Word]>),
    Row(Cow<'a, [Word]>),
    Grid(Grid),
}

impl Array<'_> {
    fn of(input: &Input) -> Array<'_> {
        match input {
            Input::Uniform(_) => Array::Uniform,
            Input::Column(vector) => Array::Column(vector.words()),
            Input::Row(vector) => Array::Row(vector.words()),
            Input::Matrix(_) | Input::Formed(_) => Array::Grid(to_grid(&input.to_data())),
        }
    }

    /// Those of some rows. A vector is repeated in `buffer`.
    fn values<'a>(&'a self, rows: Range<usize>, cols: usize, buffer: &'a mut Vec<Word>) -> &'a [Word] {
        match self {
            Array::Uniform => {}
            Array::Grid(grid) => return &grid.words()[rows.start * cols..rows.end * cols],
            Array::Column(words) => {
                buffer.clear();
                for &word in &words[rows] {
                    buffer.resize(buffer.len() + cols, word);
                }
            }
            Array::Row(words) => {
                while buffer.len() < rows.len() * cols {
                    buffer.extend_from_slice(words);
                }
            }
        }
        buffer
    }
}
