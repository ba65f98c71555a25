//! Ops that touch a few rows of a matrix. Those rows are taken from every operand, and the general
//! kernel runs on them alone. The result has no other rows, or is an operand with those rows replaced.

use std::sync::Arc;

use smallvec::SmallVec;

use super::input::{self, Input};
use crate::mechanism::Mechanism;
use crate::scalar::Formula;
use crate::semiring::Word;
use crate::sparse::forms::{FewRows, Form, Formed, Patched};
use crate::sparse::list::{List, union};
use crate::sparse::matrix::Values;
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::drivers::{Drivers, Sparse, fewest_drivers, probe_absent};
use crate::sparse::pointwise::map_matrices;
use crate::sparse::{Context, Data, Fallible, Matrix, Variant, Vector, pointwise, product};

/// Rows are few while they are at most one in this many.
const FEW_ROWS_SHARE: usize = if cfg!(test) { 3 } else { 8 };

/// A matrix of fewer rows than this is made anew faster than it is patched.
const LEAST_PATCHED_ROWS: usize = if cfg!(test) { 1 } else { 64 };

/// The rows in which an operand differs from its background, if it lists them.
fn listed_rows(input: &Input) -> Option<(&[u32], Word)> {
    match input {
        Input::Column(vector) => vector.as_list().map(|list| (&list.indices[..], list.background)),
        Input::Formed(formed) => formed.as_few_rows().map(|few| (&few.listed[..], few.matrix.ring.zero())),
        Input::Uniform(_) | Input::Row(_) | Input::Matrix(_) => None,
    }
}

fn formed(rows: usize, listed: Arc<Vec<u32>>, matrix: Matrix) -> Data {
    debug_assert!(matrix.is_over_zero());
    Data::Formed(Formed::new(Form::FewRows(FewRows { rows, listed, matrix: matrix.by_rows() })))
}

/// The matrix of so many `rows`, of which `matrix` has the `listed` ones, in the form that suits it.
pub(super) fn of_rows(context: &Context, rows: usize, listed: Vec<u32>, matrix: Matrix) -> Data {
    if listed.len() == rows {
        return Data::Matrix(matrix);
    }
    let few = formed(rows, Arc::new(listed), matrix);
    if context.mechanisms.has(Mechanism::FewRows) { few } else { few.compressed() }
}

/// Lists the rows of each operand that has far fewer entries than rows, as one does that a loop has
/// whittled down. What is computed from it then lists its rows too.
pub(super) fn list_sparse_rows(context: &Context, inputs: &mut [Input], [rows, _]: [usize; 2]) {
    if !context.in_loop
        || !context.mechanisms.has(Mechanism::FewRows)
        || rows < FEW_ROWS_SHARE * LEAST_PATCHED_ROWS
    {
        return;
    }
    for input in inputs {
        let matrix = match &*input {
            Input::Matrix(matrix) if matrix.is_over_zero() && FEW_ROWS_SHARE * matrix.stored() <= rows => {
                matrix.by_rows()
            }
            _ => continue,
        };
        context.count(Variant::SparseRowsListed);
        let listed = matrix.pattern.filled_rows();
        let taken = matrix.take_rows(&listed);
        *input = Input::of_matrix(formed(rows, Arc::new(listed), taken));
    }
}

/// The rows outside which a function is plain.
pub(super) struct Touched {
    listed: Arc<Vec<u32>>,
    all: usize,
    /// The operand that the function passes on elsewhere. Without one it is zero there.
    patched: Option<usize>,
}

impl Touched {
    /// `may_patch` says whether the result is stored, and so may be an operand.
    pub fn find(
        context: &Context,
        formula: &Formula,
        inputs: &[Input],
        all: usize,
        may_patch: bool,
    ) -> Option<Touched> {
        if !context.mechanisms.has(Mechanism::FewRows) || formula.has_loop() {
            return None;
        }
        let as_driver = |(param, input)| {
            listed_rows(input).map(|(rows, background)| Sparse { param, background, entries: rows.len() })
        };
        let listing: Drivers = inputs.iter().enumerate().filter_map(as_driver).collect();
        // Where the function is not plain between the entries of its matrices, its rows may be full.
        if listing.is_empty() || !input::is_zero_between_entries(formula, inputs) {
            return None;
        }
        let uniform: SmallVec<[Option<Word>; 8]> = inputs.iter().map(Input::uniform).collect();
        let touched = |absent: Drivers, patched: Option<usize>, among: usize| {
            let outcome = probe_absent(formula, &uniform, &absent);
            let is_plain = patched
                .map_or(outcome.constant() == Some(formula.ring().zero()), |param| outcome.is_param(param));
            if !is_plain || absent.is_empty() {
                return None;
            }
            let drivers = fewest_drivers(formula, &uniform, absent, outcome);
            if FEW_ROWS_SHARE * drivers.iter().map(|driver| driver.entries).sum::<usize>() > among {
                return None;
            }
            let listed =
                union(drivers.iter().filter_map(|driver| Some(listed_rows(&inputs[driver.param])?.0)));
            Some(Touched { listed: Arc::new(listed), all, patched })
        };
        let as_patch = |param: usize| {
            let among = patchable_rows(&inputs[param], all).filter(|&rows| rows >= LEAST_PATCHED_ROWS)?;
            touched(
                listing.iter().copied().filter(|other| other.param != param).collect(),
                Some(param),
                among,
            )
        };
        let patches = if may_patch && context.in_loop { 0..inputs.len() } else { 0..0 };
        let found = patches.into_iter().find_map(as_patch).or_else(|| touched(listing.clone(), None, all))?;
        inputs.iter().all(|input| gives_rows(context, input)).then_some(found)
    }

    fn take(&self, inputs: &[Input]) -> Vec<Input> {
        inputs.iter().map(|input| input.take_rows(&self.listed)).collect()
    }

    pub fn map(
        self,
        context: &mut Context,
        formula: &Formula,
        mut inputs: Vec<Input>,
        cols: usize,
    ) -> Fallible<Data> {
        let mut taken = self.take(&inputs);
        let patched = self.patched.map(|param| (param, taken[param].clone()));
        let new = map_matrices(context, formula, &input::operands(&mut taken), [self.listed.len(), cols])?;
        let new = new.by_rows();
        context.touch(|| new.stored());
        let Some((param, old)) = patched else {
            context.count(Variant::FewRowsMapped);
            return Ok(formed(self.all, self.listed, new));
        };

        context.count(Variant::RowsPatched);
        context.in_place_updates += 1;
        let target = inputs.swap_remove(param);
        drop(inputs);
        let mut target = match target {
            Input::Formed(formed) if formed.as_patched().is_some() => formed,
            other => Formed::new(Form::Patched(Patched::of(&other.to_data().matrix().by_rows()))),
        };
        let is_unchanged = match &old {
            Input::Matrix(old) => old.is_same(&new),
            _ => new.stored() == 0,
        };
        if !is_unchanged {
            target.patch(&self.listed, &new);
        }
        Ok(Data::Formed(target))
    }

    pub fn map_pick_any(
        self,
        context: &mut Context,
        formula: &Formula,
        inputs: &[Input],
        cols: usize,
    ) -> Fallible<Data> {
        context.count(Variant::FewRowsPicked);
        let picked = pointwise::map_pick_any(
            context,
            formula,
            &input::operands(&mut self.take(inputs)),
            [self.listed.len(), cols],
        )?;
        Ok(formed(self.all, self.listed, picked))
    }

    pub fn map_times(
        self,
        context: &mut Context,
        formula: &Formula,
        inputs: &[Input],
        x: &Vector,
    ) -> Fallible<Vector> {
        context.count(Variant::FewRowsTimesVector);
        let sums = product::map_times(
            context,
            formula,
            &input::operands(&mut self.take(inputs)),
            self.listed.len(),
            x,
        )?;
        Ok(scattered(&sums, &self.listed, self.all))
    }
}

/// The rows that making a matrix anew would cost, if it can be patched instead.
fn patchable_rows(input: &Input, all: usize) -> Option<usize> {
    match input {
        Input::Matrix(matrix) if matrix.is_over_zero() => Some(all),
        Input::Formed(formed) if formed.as_patched().is_some() => Some(all),
        Input::Formed(formed) => formed.as_few_rows().map(|few| few.listed.len()),
        _ => None,
    }
}

/// Whether some rows of an operand can be had without the cost of all, now or in later rounds.
fn gives_rows(context: &Context, input: &Input) -> bool {
    match input {
        Input::Matrix(matrix) => context.may_read_rows(matrix),
        Input::Formed(formed) => formed.as_grid().is_none(),
        Input::Uniform(_) | Input::Column(_) | Input::Row(_) => true,
    }
}

/// The vector that has `values` at the positions `listed`.
fn scattered(values: &Vector, listed: &[u32], len: usize) -> Vector {
    Vector::from_list(
        values.ring,
        len,
        List::new(values.ring.zero(), listed.to_vec(), values.words().into_owned()),
    )
}

fn as_few_rows(data: &Data) -> Option<&FewRows> {
    if let Data::Formed(formed) = data { formed.as_few_rows() } else { None }
}

/// The diagonal matrix of a column with few entries.
pub(super) fn diag(context: &Context, column: &Vector) -> Option<Data> {
    let list = column.as_list_over_zero().filter(|_| context.mechanisms.has(Mechanism::FewRows))?;
    let pattern = Pattern::new(column.len, (0..=list.indices.len()).collect(), list.indices.clone());
    let matrix = Matrix::new(column.ring, pattern, Values::new(list.words.clone()));
    Some(formed(column.len, Arc::new(list.indices.clone()), matrix))
}

/// What a `kernel` that keeps rows apart, and gives a matrix, makes of an operand with few rows.
pub(super) fn row_by_row(
    context: &mut Context,
    operand: &Data,
    kernel: impl FnOnce(&mut Context, &Matrix) -> Fallible<Matrix>,
) -> Option<Fallible<Data>> {
    let few = as_few_rows(operand)?;
    context.count(Variant::FewRowsPassedOn);
    let result = kernel(context, &few.matrix);
    context.touch(|| few.matrix.stored() + result.as_ref().map_or(0, Matrix::stored));
    Some(result.map(|matrix| formed(few.rows, few.listed.clone(), matrix)))
}

/// A matrix of few rows, or its transpose, times a vector.
pub(super) fn times_vector(context: &mut Context, matrix: &Data, x: &Vector) -> Option<Fallible<Vector>> {
    if let Some(few) = as_few_rows(matrix) {
        context.count(Variant::FewRowsTimesVector);
        let sums = product::matrix_vector(context, &few.matrix, x, None);
        return Some(sums.map(|sums| scattered(&sums, &few.listed, few.rows)));
    }
    if let Data::Formed(formed) = matrix
        && let Some(patched) = formed.as_patched()
    {
        context.count(Variant::PatchedTimesVector);
        return Some(Ok(patched.times(x)));
    }
    let transposed = matrix.transposed();
    let few = as_few_rows(&transposed)?;
    context.count(Variant::FewColumnsTimesVector);
    let factors = Vector::from_words(x.ring, x.gather(&few.listed).into_owned());
    Some(product::matrix_vector(context, &few.matrix.transposed(), &factors, None))
}
