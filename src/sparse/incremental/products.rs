//! A fixed matrix times a vector, and sums over the rows of a function of a fixed matrix and vectors.
//! Only the terms in the columns that have changed are looked at.

use std::borrow::Cow;

use super::memo::Memo;
use super::offers::{Edits, Offers};
use super::ranked::Ranked;
use crate::mechanism::Mechanism;
use crate::scalar::{Assumption, Formula};
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::dispatch::{self, Input};
use crate::sparse::journal::Changes;
use crate::sparse::list::union;
use crate::sparse::matrix::with_values;
use crate::sparse::pointwise::map_vectors;
use crate::sparse::pointwise::stored::Stored;
use crate::sparse::pointwise::tile::{self, Spread, Tile};
use crate::sparse::pointwise::vectors::{SHORT_LIST, map_at};
use crate::sparse::product::Mask;
use crate::sparse::{Context, Data, Fallible, Matrix, Variant, Vector, list, product};

/// Following a changed term takes about as long as this many terms of a whole product.
const CHANGED_TERM_COST: usize = if cfg!(test) { 1 } else { 6 };

/// The same where the terms are a function of the entries, which makes the whole product slower too.
const CHANGED_MAPPED_TERM_COST: usize = if cfg!(test) { 1 } else { 4 };

/// No more changes are asked for than one position in this many.
const CHANGED_SHARE: usize = if cfg!(test) { 2 } else { 4 };

/// Rows are ranked once summing them again has cost about as much as that does: so many whole products.
const RANKING_COST: usize = if cfg!(test) { 0 } else { 4 };

/// Notes the matrix, and says whether it is that of the last round.
fn is_fixed(memo: &mut Memo, matrix: &Matrix) -> bool {
    if memo.matrix.as_ref().is_some_and(|last| last.is_identical(matrix)) {
        return true;
    }
    memo.matrix = Some(matrix.clone());
    memo.result = None;
    false
}

/// The columns of `matrix` as rows, and the number of entries in the `changed` ones, if following those pays.
fn changed_columns(
    context: &Context,
    matrix: &Matrix,
    changed: &[u32],
    cost_each: usize,
) -> Option<(Matrix, usize)> {
    let transposed = matrix.transposed();
    let columns = context.may_read_rows(&transposed).then(|| transposed.by_rows())?;
    let terms: usize = changed.iter().map(|&col| columns.pattern.degree(col as usize)).sum();
    (cost_each * terms <= matrix.stored() + matrix.rows()).then_some((columns, terms))
}

/// The sums that so many changed `terms` raise, and the rows that they spoil.
fn offered(
    context: &mut Context,
    memo: &mut Memo,
    terms: usize,
    offer: impl FnOnce(&mut Offers),
) -> (Edits, Vec<u32>) {
    context.touch(|| terms);
    if terms == 0 {
        return Default::default();
    }
    // The last result becomes an array, which is then edited in place.
    let sums = memo.result.take().expect("changes are followed only from a result").into_dense();
    let sums = memo.result.insert(sums);
    let words = sums.words();
    let mut offers = Offers::new(&words, &mut context.accumulator, terms);
    offer(&mut offers);
    offers.finish(sums.ring, &mut context.sorter)
}

/// The product, if its rows are ranked and the vector has only lost entries.
fn follow_removals(context: &mut Context, memo: &mut Memo, matrix: &Data, x: &Vector) -> Option<Vector> {
    let mut ranked = memo.ranked.take()?;
    matrix.as_compressed().filter(|matrix| is_fixed(memo, matrix))?;
    let operands = [Data::Vector(x.clone())];
    let changed = memo.changes(&operands, x.len).map(|mut changes| changes.remove(0).indices);
    let edits = ranked.follow(x, changed, &mut context.sorter)?;
    context.count(Variant::BestTermsRemoved);
    context.touch(|| edits.rows.len());
    memo.see(&operands);
    memo.ranked = Some(ranked);
    Some(edit(context, memo, &edits))
}

/// Whether the vector has only lost entries for long enough that ranking the rows would have paid.
fn is_ranking_due(memo: &mut Memo, matrix: &Matrix, changes: &Changes, x: &Vector) -> bool {
    if x.gather(&changes.indices).iter().any(|&word| word != x.ring.zero()) {
        memo.summed_again = 0;
    }
    memo.summed_again > RANKING_COST * (matrix.stored() + x.len)
}

/// `dispatch::matrix_vector`, for an op that runs again and again.
pub(crate) fn matrix_vector(
    context: &mut Context,
    memo: &mut Memo,
    matrix: &Data,
    x: &Vector,
    mask: Option<Mask<Vector>>,
) -> Fallible<Vector> {
    if let Some(product) = follow_removals(context, memo, matrix, x) {
        return Ok(product);
    }
    let is_short =
        |vector: &Vector| vector.as_list_over_zero().is_some_and(|list| list.indices.len() <= SHORT_LIST);
    let is_cheap = is_short(x) || mask.as_ref().is_some_and(|mask| !mask.complement && is_short(mask.of));
    let followed = matrix
        .as_compressed()
        .filter(|matrix| matrix.is_over_zero() && context.mechanisms.has(Mechanism::Incremental));
    let Some(fixed) = followed.filter(|matrix| !is_cheap && is_fixed(memo, matrix) && !memo.rests()) else {
        memo.result = None;
        return dispatch::matrix_vector(context, matrix, x, mask);
    };

    let operands = [Data::Vector(x.clone())];
    // A list is pushed as it is, so its changes must be fewer than its entries.
    let changes = memo.changes(&operands, x.stored() / CHANGED_SHARE).map(|mut changes| changes.remove(0));
    memo.see(&operands);
    if let Some(changes) = &changes
        && memo.result.is_some()
        && let Some((columns, terms)) = changed_columns(context, fixed, &changes.indices, CHANGED_TERM_COST)
    {
        context.count(Variant::ProductFollowedChanges);
        let (raised, spoiled) =
            offered(context, memo, terms, |offers| offer_products(&columns, changes, x, offers));
        // Ranked rows are all kept up, so all must be right when they are ranked.
        let may_be_ranked = Ranked::suits(fixed);
        let is_ranking_due = may_be_ranked && is_ranking_due(memo, fixed, changes, x);
        let mask = mask.filter(|_| !is_ranking_due);
        let (raised, spoiled) = memo.neglected.sort_out(context, x.ring, mask.as_ref(), raised, spoiled);
        if is_ranking_due {
            memo.summed_again = 0;
            memo.ranked = Some(Ranked::new(&columns, x));
        } else if may_be_ranked && !spoiled.is_empty() {
            let rows = fixed.row_pattern();
            memo.summed_again += spoiled.iter().map(|&row| rows.degree(row as usize)).sum::<usize>();
        }
        return finish(context, memo, raised, spoiled, |_, rows| {
            Ok(product::sums_of_rows(&fixed.by_rows(), &x.words(), rows))
        });
    }

    // Only a whole result can be followed later, so a mask is passed over once little changes.
    let is_spared = || mask.as_ref().is_some_and(|mask| product::spares_much(fixed, mask));
    if changes.is_none() && (x.as_list().is_some() || is_spared()) {
        memo.result = None;
        return dispatch::matrix_vector(context, matrix, x, mask);
    }
    let result = dispatch::matrix_vector(context, matrix, x, None)?;
    Ok(memo.keep(context, result))
}

fn offer_products(columns: &Matrix, changes: &Changes, x: &Vector, offers: &mut Offers) {
    let pattern = &*columns.pattern;
    let news = x.gather(&changes.indices);
    with_ring!(x.ring, R => with_values!(&columns.values, value => {
        for ((&col, &old), &new) in changes.indices.iter().zip(&changes.olds).zip(&*news) {
            for (at, &row) in pattern.range(col as usize).zip(pattern.row(col as usize)) {
                offers.add::<R>(row, R::mul(value(at), old), R::mul(value(at), new));
            }
        }
    }))
}

/// Edits the last result. `sum_again` gives the sums of some rows.
fn finish(
    context: &mut Context,
    memo: &mut Memo,
    mut edits: Edits,
    spoiled: Vec<u32>,
    sum_again: impl FnOnce(&mut Context, &[u32]) -> Fallible<Vec<Word>>,
) -> Fallible<Vector> {
    if !spoiled.is_empty() {
        context.count(Variant::RowsSummedAgain);
        context.touch(|| spoiled.len());
        edits = edits.then(Edits { sums: sum_again(context, &spoiled)?, rows: spoiled });
    }
    Ok(edit(context, memo, &edits))
}

fn edit(context: &mut Context, memo: &mut Memo, edits: &Edits) -> Vector {
    let sums = memo.result.take().expect("changes are followed only from a result");
    if edits.rows.is_empty() {
        return memo.result.insert(sums).clone();
    }
    context.in_place_updates += 1;
    memo.result.insert(sums.updated(&edits.rows, &edits.sums)).clone()
}

/// The terms of `map_times` as a function of one matrix, and of scalars and vectors.
struct Terms<'a> {
    formula: Formula,
    /// The last is the vector that is multiplied.
    inputs: Vec<Input>,
    /// The same, with the zero of the matrix in its place.
    operands: Vec<Data>,
    matrix: &'a Matrix,
    matrix_param: usize,
}

impl<'a> Terms<'a> {
    fn new(formula: &Formula, inputs: &'a [Input], x: &Vector) -> Option<Terms<'a>> {
        let (matrix_param, matrix) = Input::only_matrix(inputs)?;
        if !matrix.is_over_zero() || formula.has_loop() {
            return None;
        }
        let inputs = [inputs, &[Input::new(Data::Vector(x.clone()), false)]].concat();
        let mut operands: Vec<Data> = inputs.iter().map(Input::to_data).collect();
        operands[matrix_param] = Data::Scalar(matrix.background);
        Some(Terms { formula: formula.times_param(), inputs, operands, matrix, matrix_param })
    }

    fn is_row(&self, param: usize) -> bool {
        matches!(self.inputs[param], Input::Row(_))
    }

    fn is_column(&self, param: usize) -> bool {
        matches!(self.inputs[param], Input::Column(_))
    }

    /// Whether a term is zero where the matrix has no entry, in these columns or else in all.
    fn are_sparse(&self, context: &mut Context, cols: Option<&[u32]>) -> bool {
        let zero = self.formula.ring().zero();
        let absent = self.formula.probe(|at| Assumption::from(self.operands[at].uniform()));
        if let Some(word) = absent.constant() {
            return word == zero;
        }
        if (0..self.inputs.len()).any(|at| self.is_column(at) && absent.reads(at)) {
            return false;
        }
        let rings = self.formula.params();
        let along_row = |at: usize| {
            if self.is_column(at) { Data::Scalar(rings[at].zero()) } else { self.operands[at].clone() }
        };
        let mut operands: Vec<Data> = (0..self.inputs.len()).map(along_row).collect();
        match cols {
            Some(cols) => {
                map_at(&self.formula, &operands, self.matrix.cols(), cols).iter().all(|&word| word == zero)
            }
            None => map_vectors(context, &self.formula, &mut operands, self.matrix.cols()).non_zero() == 0,
        }
    }

    /// Offers the old and the new value of each term in the columns `cols`.
    fn offer(&self, columns: &Matrix, cols: &[u32], changes: &[Changes], offers: &mut Offers) {
        let entries = columns.take_rows(cols);
        let pattern = &entries.pattern;
        let mut uniform: Vec<Option<Word>> = self.inputs.iter().map(Input::uniform).collect();
        uniform[self.matrix_param] = entries.values.uniform();
        // Rows and columns change places here. A column operand is taken as it is now, since the rows
        // in which it has changed are summed again.
        let mut news = Vec::new();
        let mut olds = Vec::new();
        for (at, changes) in changes.iter().enumerate() {
            let (Input::Row(vector) | Input::Column(vector)) = &self.inputs[at] else {
                news.push(Spread::None);
                olds.push(Spread::None);
                continue;
            };
            if self.is_column(at) {
                news.push(Spread::Row(vector.words()));
                olds.push(Spread::None);
                continue;
            }
            let new = vector.gather(cols);
            let (_, old) = list::overlay([cols, &changes.indices], [&new, &changes.olds]);
            news.push(Spread::Column(new));
            olds.push(Spread::Column(Cow::Owned(old)));
        }

        let mut evaluator = tile::evaluator(&self.formula, &uniform);
        let mut new_terms = Vec::new();
        let stored = Stored { param: self.matrix_param, matrix: entries.clone() };
        Tile::new(uniform.len()).cut_along(pattern, 0..cols.len(), |tile| {
            stored.copy_into(tile);
            tile.spread(&news);
            tile.evaluate(&mut evaluator);
            std::mem::swap(&mut new_terms, &mut tile.results);
            tile.spread(&olds);
            tile.evaluate(&mut evaluator);
            with_ring!(self.formula.ring(), R => for ((&row, &old), &new) in tile.cols.iter().zip(&tile.results).zip(&new_terms) {
                offers.add::<R>(row, old, new);
            });
        });
    }
}

/// `dispatch::map_times`, for an op that runs again and again.
pub(crate) fn map_times(
    context: &mut Context,
    memo: &mut Memo,
    formula: &Formula,
    inputs: Vec<Input>,
    rows: usize,
    x: &Vector,
) -> Fallible<Vector> {
    let followed = Terms::new(formula, &inputs, x).filter(|_| context.mechanisms.has(Mechanism::Incremental));
    let Some(terms) = followed.filter(|terms| is_fixed(memo, terms.matrix) && !memo.rests()) else {
        memo.result = None;
        return dispatch::map_times(context, formula, inputs, rows, x);
    };

    let changes =
        memo.result.as_ref().and_then(|_| memo.changes(&terms.operands, rows.max(x.len) / CHANGED_SHARE));
    memo.see(&terms.operands);
    if let Some(changes) = changes {
        let changed = |is_kind: &dyn Fn(usize) -> bool| {
            union((0..changes.len()).filter(|&at| is_kind(at)).map(|at| &changes[at].indices[..]))
        };
        let cols = changed(&|at| terms.is_row(at));
        if let Some((columns, count)) =
            changed_columns(context, terms.matrix, &cols, CHANGED_MAPPED_TERM_COST)
            && terms.are_sparse(context, Some(&cols))
        {
            context.count(Variant::MappedProductFollowedChanges);
            let (raised, spoiled) =
                offered(context, memo, count, |offers| terms.offer(&columns, &cols, &changes, offers));
            let spoiled = union([&spoiled[..], &changed(&|at| terms.is_column(at))]);
            return finish(context, memo, raised, spoiled, |context, rows| {
                let taken = inputs.iter().map(|input| input.take_rows(rows)).collect();
                Ok(dispatch::map_times(context, formula, taken, rows.len(), x)?.words().into_owned())
            });
        }
    }

    let result = dispatch::map_times(context, formula, inputs.clone(), rows, x)?;
    if !terms.are_sparse(context, None) {
        memo.rest();
        return Ok(result);
    }
    Ok(memo.keep(context, result))
}
