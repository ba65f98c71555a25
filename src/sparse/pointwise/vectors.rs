//! Pointwise functions of vectors, and their sums.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::drivers::{Drivers, Sparse, fewest_drivers, probe_absent};
use crate::scalar::{Assumption, BATCH, BatchEvaluator, Formula, NodeKind, Words};
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::lanes::{LaneSum, count_non_zero};
use crate::sparse::list::{List, union};
use crate::sparse::parallel::{self, GRAIN};
use crate::sparse::vector::Store;
use crate::sparse::{Context, Data, Variant, Vector};

/// Below this length, merging into a list is cheaper than turning it into an array to update.
pub(in crate::sparse) const SHORT_LIST: usize = if cfg!(test) { 1 } else { 256 };

/// An array is updated in place at up to one position in this many.
const UPDATED_SHARE: usize = 8;

/// Positions that are computed at once. Their results are counted or summed while still in cache.
const STRETCH: usize = 4 * BATCH;

/// Fewer positions than this are evaluated one by one sooner than a batch is set up.
const LEAST_BATCH: usize = if cfg!(test) { 2 } else { 6 };

type Inputs<'a> = SmallVec<[&'a [Word]; 8]>;

/// A formula and its operands, which are scalars and vectors of one length.
struct Call<'a> {
    formula: &'a Formula,
    operands: &'a [Data],
    uniform: SmallVec<[Option<Word>; 8]>,
    lists: Drivers,
    len: usize,
}

/// The result of a call, which is one of its operands but at a few positions.
struct Update {
    param: usize,
    indices: Vec<u32>,
    words: Vec<Word>,
}

impl<'a> Call<'a> {
    fn new(formula: &'a Formula, operands: &'a [Data], len: usize) -> Call<'a> {
        debug_assert_eq!(formula.arity(), operands.len());
        let uniform: SmallVec<[Option<Word>; 8]> = operands.iter().map(Data::uniform).collect();
        let mut lists = Drivers::new();
        for (param, operand) in operands.iter().enumerate() {
            if uniform[param].is_none()
                && let Some(list) = operand.vector().as_list()
            {
                lists.push(Sparse { param, background: list.background, entries: list.indices.len() });
            }
        }
        Call { formula, operands, uniform, lists, len }
    }

    /// Those of a full pass. A loop may take any number.
    fn operations(&self) -> usize {
        if self.formula.has_loop() {
            usize::MAX
        } else {
            self.len * (self.formula.size() + self.operands.len())
        }
    }

    /// The vector that a parameter is given, unless it is the same everywhere.
    fn varying(&self, param: usize) -> Option<&'a Vector> {
        self.uniform[param].is_none().then(|| self.operands[param].vector())
    }

    fn stored_positions(&self, drivers: &[Sparse]) -> Vec<u32> {
        let lists = drivers.iter().filter_map(|driver| self.operands[driver.param].vector().as_list());
        union(lists.map(|list| list.indices.as_slice()))
    }

    fn evaluate_one(&self, index: u32) -> Word {
        let argument =
            |param: usize| self.uniform[param].unwrap_or_else(|| self.operands[param].vector().get(index));
        self.formula.eval(&(0..self.operands.len()).map(argument).collect::<Words>())
    }

    fn evaluate_at(&self, indices: &[u32]) -> Vec<Word> {
        if indices.len() < LEAST_BATCH && !self.formula.has_loop() {
            return indices.iter().map(|&index| self.evaluate_one(index)).collect();
        }
        let evaluate = |indices: &[u32], out: &mut [Word]| {
            let gather = |param| self.varying(param).map(|vector| vector.gather(indices));
            let gathered: SmallVec<[Option<Cow<[Word]>>; 8]> = (0..self.operands.len()).map(gather).collect();
            let inputs: Inputs = gathered.iter().map(|input| input.as_deref().unwrap_or_default()).collect();
            BatchEvaluator::new(self.formula, out.len(), &self.uniform).run(&inputs, out);
        };
        let mut words = vec![0; indices.len()];
        if indices.len() <= GRAIN {
            evaluate(indices, &mut words);
        } else {
            parallel::fill(parallel::even_pieces(indices.len(), GRAIN), &mut words, |piece, out| {
                evaluate(&indices[piece], out)
            });
        }
        words
    }

    /// The vector that the formula merely passes on.
    fn as_operand(&self) -> Option<&'a Vector> {
        let NodeKind::Param(param) = self.formula.root().kind else { return None };
        self.varying(param)
    }

    /// The result as a list, if the lists among the operands bound where it varies.
    fn as_list(&self) -> Option<List> {
        let outcome = probe_absent(self.formula, &self.uniform, &self.lists);
        let background = outcome.constant()?;
        let drivers = fewest_drivers(self.formula, &self.uniform, self.lists.clone(), outcome);
        let indices = self.stored_positions(&drivers);
        let words = self.evaluate_at(&indices);
        Some(List::new(background, indices, words))
    }

    /// The result as an update of operand `param`, if that touches few of its entries.
    fn as_update_of(&self, param: usize, in_loop: bool) -> Option<Update> {
        let target = self.varying(param)?;
        let is_list = target.as_list().is_some();
        if target.ring != self.formula.ring() {
            return None;
        }
        if is_list && (!in_loop || target.stored() < SHORT_LIST) {
            return None;
        }
        let others: Drivers = self.lists.iter().copied().filter(|list| list.param != param).collect();
        let outcome = probe_absent(self.formula, &self.uniform, &others);
        if !outcome.is_param(param) {
            return None;
        }
        let drivers = fewest_drivers(self.formula, &self.uniform, others, outcome);
        let touched: usize = drivers.iter().map(|driver| driver.entries).sum();
        if touched * UPDATED_SHARE > target.stored() {
            return None;
        }
        let indices = self.stored_positions(&drivers);
        Some(Update { param, words: self.evaluate_at(&indices), indices })
    }

    /// The sum, if it follows from how many entries the one varying operand has.
    fn sum_by_counting(&self) -> Option<Word> {
        let mut varying = (0..self.operands.len()).filter_map(|param| self.varying(param));
        let vector = varying.next()?;
        if varying.next().is_some() {
            return None;
        }
        let ring = self.formula.ring();
        let result = |case| self.formula.probe(|at| self.uniform[at].map_or(case, Assumption::Is)).constant();
        let present = ring.repeated(result(Assumption::NonZero)?, vector.non_zero());
        let absent = ring.repeated(result(Assumption::Is(vector.ring.zero()))?, self.len - vector.non_zero());
        Some(ring.add(present, absent))
    }
}

/// Computes a call's results at consecutive positions, on one thread.
struct Stretches<'a> {
    call: &'a Call<'a>,
    evaluator: BatchEvaluator,
    /// By parameter: the values of a list in the current stretch.
    expanded: Vec<Vec<Word>>,
}

impl<'a> Stretches<'a> {
    fn new(call: &'a Call<'a>, piece: &Range<usize>) -> Stretches<'a> {
        let evaluator = BatchEvaluator::new(call.formula, piece.len(), &call.uniform);
        Stretches { call, evaluator, expanded: vec![Vec::new(); call.operands.len()] }
    }

    /// Fills `out` with the results from position `start` on.
    fn compute(&mut self, start: usize, out: &mut [Word]) {
        let mut inputs = Inputs::new();
        for (param, buffer) in self.expanded.iter_mut().enumerate() {
            inputs.push(match self.call.varying(param).map(|vector| &vector.store) {
                None => &[],
                Some(Store::Dense(array)) => &array.words[start..start + out.len()],
                Some(Store::List(list)) => {
                    buffer.resize(out.len(), 0);
                    list.expand(start, buffer);
                    buffer
                }
            });
        }
        self.evaluator.run(&inputs, out);
    }
}

/// An operand that nothing else holds may be updated in place, and is left as a scalar.
pub(crate) fn map_vectors(
    context: &mut Context,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Vector {
    map_by_lists(context, formula, operands, len)
        .unwrap_or_else(|| map_in_full(context, formula, operands, len))
}

/// [`map_vectors`], if the lists among the operands bound the work.
pub(in crate::sparse) fn map_by_lists(
    context: &mut Context,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Option<Vector> {
    let call = Call::new(formula, operands, len);
    if let Some(operand) = call.as_operand() {
        return Some(operand.clone());
    }
    if let Some(update) = (0..operands.len()).find_map(|param| call.as_update_of(param, context.in_loop)) {
        drop(call);
        let Data::Vector(target) = std::mem::replace(&mut operands[update.param], Data::Scalar(0)) else {
            unreachable!("only a vector is updated")
        };
        // A list that is only passed on stays one.
        if update.indices.is_empty() {
            return Some(target);
        }
        context.in_place_updates += 1;
        context.count(Variant::VectorUpdatedInPlace);
        return Some(target.updated(&update.indices, &update.words));
    }
    let list = call.as_list()?;
    context.count(Variant::VectorAsList);
    Some(Vector::from_list(formula.ring(), len, list))
}

/// The results at `indices`, which ascend.
pub(in crate::sparse) fn map_at(
    formula: &Formula,
    operands: &[Data],
    len: usize,
    indices: &[u32],
) -> Vec<Word> {
    Call::new(formula, operands, len).evaluate_at(indices)
}

pub(in crate::sparse) fn map_in_full(
    context: &mut Context,
    formula: &Formula,
    operands: &[Data],
    len: usize,
) -> Vector {
    context.count(Variant::VectorInFull);
    let ring = formula.ring();
    let call = Call::new(formula, operands, len);
    let mut words = context.buffer(len);
    let counts = parallel::fill_light(call.operations(), &mut words, |piece, out| {
        let mut stretches = Stretches::new(&call, &piece);
        let mut non_zero = 0;
        for (start, out) in piece.step_by(STRETCH).zip(out.chunks_mut(STRETCH)) {
            stretches.compute(start, out);
            non_zero += count_non_zero(ring, out);
        }
        non_zero
    });
    Vector::from_counted(ring, counts.into_iter().sum(), words)
}

/// The sum of `formula` over all `len` positions.
pub(crate) fn sum_vectors(context: &Context, formula: &Formula, operands: &[Data], len: usize) -> Word {
    sum_by_lists(context, formula, operands, len)
        .unwrap_or_else(|| sum_in_full(context, formula, operands, len))
}

/// [`sum_vectors`], if counts or the lists among the operands bound the work.
pub(in crate::sparse) fn sum_by_lists(
    context: &Context,
    formula: &Formula,
    operands: &[Data],
    len: usize,
) -> Option<Word> {
    let ring = formula.ring();
    let call = Call::new(formula, operands, len);
    let may_regroup = context.may_regroup(ring);
    if may_regroup && let Some(sum) = call.sum_by_counting() {
        return Some(sum);
    }
    let list = call.as_list().filter(|list| may_regroup || list.background == ring.zero())?;
    if !may_regroup {
        return Some(add_in_order(ring, ring.zero(), &list.words));
    }
    // The same pieces as an array has, so that how a vector is stored does not show in its sum.
    let mut sum = ring.repeated(list.background, len - list.words.len());
    let mut start = 0;
    while let Some(&first) = list.indices.get(start) {
        let piece_end = (first as usize + 1).next_multiple_of(GRAIN);
        let end = start + list.indices[start..].partition_point(|&index| (index as usize) < piece_end);
        let mut piece = LaneSum::new(ring);
        piece.add_listed(&list.indices[start..end], &list.words[start..end]);
        sum = ring.add(sum, piece.total());
        start = end;
    }
    Some(sum)
}

fn add_in_order(ring: Semiring, sum: Word, words: &[Word]) -> Word {
    with_ring!(ring, R => words.iter().fold(sum, |sum, &word| R::add(sum, word)))
}

pub(in crate::sparse) fn sum_in_full(
    context: &Context,
    formula: &Formula,
    operands: &[Data],
    len: usize,
) -> Word {
    let ring = formula.ring();
    let call = Call::new(formula, operands, len);
    let may_regroup = context.may_regroup(ring);
    let piece_len = if may_regroup { GRAIN } else { len.max(1) };
    let sums = parallel::map_light(call.operations(), parallel::even_pieces(len, piece_len), |piece| {
        let mut stretches = Stretches::new(&call, &piece);
        let mut in_lanes = LaneSum::new(ring);
        let mut in_order = ring.zero();
        let mut terms = Vec::new();
        for start in piece.clone().step_by(STRETCH) {
            terms.resize(STRETCH.min(piece.end - start), 0);
            stretches.compute(start, &mut terms);
            if may_regroup {
                in_lanes.add_all(&terms);
            } else {
                in_order = add_in_order(ring, in_order, &terms);
            }
        }
        if may_regroup { in_lanes.total() } else { in_order }
    });
    add_in_order(ring, ring.zero(), &sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semiring::{ScalarOp, Semiring};

    #[test]
    fn a_small_change_updates_an_array_in_place_unless_it_is_shared() {
        let sum = Formula::of_op(ScalarOp::Add, &[Semiring::Int; 2]);
        let add_change = |array: Vector| {
            let change = Vector::from_list(Semiring::Int, 64, List::new(0, vec![3], vec![-1i64 as Word]));
            map_vectors(&mut Context::default(), &sum, &mut [Data::Vector(array), Data::Vector(change)], 64)
        };
        let array = Vector::from_words(Semiring::Int, vec![1; 64]);
        let address = array.words().as_ptr();

        let copied = add_change(array.clone());
        assert_eq!(array.non_zero(), 64);
        assert_eq!(copied.non_zero(), 63);

        let updated = add_change(array);
        assert_eq!(updated.words().as_ptr(), address);
        assert_eq!(updated, copied);
    }

    #[test]
    fn a_list_that_is_multiplied_by_one_stays_a_list() {
        let list = Vector::from_list(Semiring::Int, 64, List::new(0, vec![3, 9], vec![5, 6]));
        let mut context = Context::default();
        context.in_loop = true;
        let operands = &mut [Data::Vector(list.clone()), Data::Scalar(1)];
        assert_eq!(map_vectors(&mut context, Formula::product(Semiring::Int), operands, 64), list);
    }
}
