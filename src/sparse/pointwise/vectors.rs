//! Pointwise functions of vectors, and their sums.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use smallvec::SmallVec;

use super::{Drivers, Sparse, fewest_drivers, probe_absent};
use crate::scalar::{Assumption, BATCH, BatchEvaluator, Formula};
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::parallel::{self, GRAIN};
use crate::sparse::vector::{DENSE_FROM, List, Store, count_other_than, union};
use crate::sparse::{Context, Data, Vector};

/// Below this length, merging into a list is cheaper than turning it into an array to update.
const SHORT_LIST: usize = if cfg!(test) { 1 } else { 256 };

/// A formula and its operands, which are scalars and vectors of one length.
struct Call<'a> {
    formula: &'a Formula,
    operands: &'a [Data],
    uniform: SmallVec<[Option<Word>; 8]>,
    lists: Drivers,
    len: usize,
}

impl<'a> Call<'a> {
    fn new(formula: &'a Formula, operands: &'a [Data], len: usize) -> Call<'a> {
        let uniform: SmallVec<[Option<Word>; 8]> = operands.iter().map(Data::uniform).collect();
        let varying = operands.iter().enumerate().filter(|&(param, _)| uniform[param].is_none());
        let lists = varying.filter_map(|(param, operand)| {
            let list = operand.vector().as_list()?;
            Some(Sparse { param, background: list.background, entries: list.indices.len() })
        });
        Call { formula, operands, lists: lists.collect(), uniform, len }
    }

    /// The results at the stored positions of `drivers`.
    fn evaluate_at(&self, drivers: &[Sparse]) -> (Vec<u32>, Vec<Word>) {
        let lists = drivers.iter().filter_map(|driver| self.operands[driver.param].vector().as_list());
        let indices = union(lists.map(|list| list.indices.as_slice()));
        let mut words = vec![0; indices.len()];
        parallel::fill(parallel::even_pieces(indices.len(), GRAIN), &mut words, |piece, out| {
            let gather = |(operand, uniform): (&'a Data, &Option<Word>)| match uniform {
                Some(_) => Cow::Borrowed(&[][..]),
                None => operand.vector().gather(&indices[piece.clone()]),
            };
            let inputs: Vec<Cow<[Word]>> = self.operands.iter().zip(&self.uniform).map(gather).collect();
            let inputs: SmallVec<[&[Word]; 8]> = inputs.iter().map(|input| &**input).collect();
            BatchEvaluator::new(self.formula, out.len(), |param| self.uniform[param]).run(&inputs, out);
        });
        (indices, words)
    }

    /// The result as a list, if the lists among the operands bound where it varies.
    fn sparse_result(&self) -> Option<List> {
        let outcome = probe_absent(self.formula, &self.uniform, &self.lists);
        let background = outcome.constant()?;
        let (indices, words) =
            self.evaluate_at(&fewest_drivers(self.formula, &self.uniform, self.lists.clone(), outcome));
        Some(List::new(background, indices, words))
    }

    /// An operand that the result equals but at a few positions, and the operands that store those.
    fn updated_operand(&self, in_loop: bool) -> Option<(usize, Drivers)> {
        (0..self.operands.len()).filter(|&param| self.uniform[param].is_none()).find_map(|param| {
            let target = self.operands[param].vector();
            let is_array = target.as_list().is_none();
            if !is_array && (!in_loop || target.stored() < SHORT_LIST) {
                return None;
            }
            let others: Drivers = self.lists.iter().copied().filter(|list| list.param != param).collect();
            let outcome =
                Some(probe_absent(self.formula, &self.uniform, &others)).filter(|o| o.is_param(param))?;
            let drivers = fewest_drivers(self.formula, &self.uniform, others, outcome);
            let touched: usize = drivers.iter().map(|driver| driver.entries).sum();
            (touched * DENSE_FROM <= target.stored()).then_some((param, drivers))
        })
    }

    /// Calls `batch` with a function that computes the results of any short range within `piece`.
    fn in_batches(
        &self,
        piece: Range<usize>,
        mut batch: impl FnMut(Range<usize>, &mut dyn FnMut(&mut [Word])),
    ) {
        let mut evaluator = BatchEvaluator::new(self.formula, piece.len(), |param| self.uniform[param]);
        let mut expanded = vec![Vec::new(); self.operands.len()];
        for start in piece.clone().step_by(4 * BATCH) {
            let range = start..piece.end.min(start + 4 * BATCH);
            let operands = self.operands.iter().zip(&self.uniform).zip(&mut expanded);
            let inputs: SmallVec<[&[Word]; 8]> = operands
                .map(|((operand, uniform), buffer)| {
                    match uniform.is_none().then(|| &operand.vector().store) {
                        None => &[][..],
                        Some(Store::Dense { words, .. }) => &words[range.clone()],
                        Some(Store::List(list)) => {
                            buffer.resize(range.len(), 0);
                            list.expand(start, buffer);
                            buffer
                        }
                    }
                })
                .collect();
            batch(range.clone(), &mut |out| evaluator.run(&inputs, out));
        }
    }

    /// The sum, if it follows from how many entries the one varying operand has.
    fn sum_by_counting(&self) -> Option<Word> {
        let mut varying = (0..self.operands.len()).filter(|&param| self.uniform[param].is_none());
        let (Some(param), None) = (varying.next(), varying.next()) else { return None };
        let (vector, ring) = (self.operands[param].vector(), self.formula.ring());
        let result = |case| self.formula.probe(|at| self.uniform[at].map_or(case, Assumption::Is)).constant();
        let present = ring.repeated(result(Assumption::NonZero)?, vector.non_zero());
        let absent = ring.repeated(result(Assumption::Is(vector.ring.zero()))?, self.len - vector.non_zero());
        Some(ring.add(present, absent))
    }
}

/// An operand that nothing else holds may be updated in place, and is left as a scalar.
pub(crate) fn map_vectors(
    context: &mut Context,
    formula: &Formula,
    operands: &mut [Data],
    len: usize,
) -> Vector {
    let (call, ring) = (Call::new(formula, operands, len), formula.ring());
    if let Some((param, drivers)) = call.updated_operand(context.in_loop) {
        let (indices, updates) = call.evaluate_at(&drivers);
        drop(call);
        let Data::Vector(target) = std::mem::replace(&mut operands[param], Data::Scalar(0)) else {
            unreachable!("only a vector is updated")
        };
        context.in_place_updates += 1;
        return scatter(target.into_dense(), &indices, &updates);
    }
    if let Some(list) = call.sparse_result() {
        return Vector::from_list(ring, len, list);
    }
    let mut words = context.buffer(len);
    let counts = parallel::fill(parallel::even_pieces(len, GRAIN), &mut words, |piece, out| {
        let (first, mut non_zero) = (piece.start, 0);
        call.in_batches(piece, |range, compute| {
            let out = &mut out[range.start - first..range.end - first];
            compute(out);
            non_zero += count_non_zero(ring, out);
        });
        non_zero
    });
    Vector::from_counted(ring, counts.into_iter().sum(), words)
}

fn scatter(mut target: Vector, indices: &[u32], updates: &[Word]) -> Vector {
    let zero = target.ring.zero();
    if let (Store::Dense { non_zero, words }, false) = (&mut target.store, indices.is_empty()) {
        let words = Arc::make_mut(words);
        for (&index, &update) in indices.iter().zip(updates) {
            let old = std::mem::replace(&mut words[index as usize], update);
            *non_zero = *non_zero + usize::from(update != zero) - usize::from(old != zero);
        }
    }
    target
}

/// The sum of `formula` over all `len` positions.
pub(crate) fn sum_vectors(context: &Context, formula: &Formula, operands: &[Data], len: usize) -> Word {
    let (call, ring) = (Call::new(formula, operands, len), formula.ring());
    let may_regroup = context.may_regroup(ring);
    let add = |sum: Word, words: &[Word]| match may_regroup {
        true => ring.add(sum, sum_in_lanes(ring, words)),
        false => words.iter().fold(sum, |sum, &word| ring.add(sum, word)),
    };
    if let Some(sum) = may_regroup.then(|| call.sum_by_counting()).flatten() {
        return sum;
    }
    if let Some(list) = call.sparse_result().filter(|list| may_regroup || list.background == ring.zero()) {
        return add(ring.repeated(list.background, len - list.words.len()), &list.words);
    }
    let sums =
        parallel::map(parallel::even_pieces(len, if may_regroup { GRAIN } else { len.max(1) }), |piece| {
            let (mut sum, mut buffer) = (ring.zero(), Vec::new());
            call.in_batches(piece, |range, compute| {
                buffer.resize(range.len(), 0);
                compute(&mut buffer);
                sum = add(sum, &buffer);
            });
            sum
        });
    add(ring.zero(), &sums)
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub(in crate::sparse) fn count_non_zero(ring: Semiring, words: &[Word]) -> usize {
    count_other_than(ring.zero(), words)
}

/// The grouping is the same on every processor, and so is the rounding.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn sum_in_lanes(ring: Semiring, words: &[Word]) -> Word {
    with_ring!(ring, R => {
        let (blocks, rest) = words.as_chunks::<16>();
        let mut lanes = [R::ZERO; 16];
        for block in blocks {
            lanes.iter_mut().zip(block).for_each(|(lane, &word)| *lane = R::add(*lane, word));
        }
        lanes.iter().chain(rest).fold(R::ZERO, |sum, &word| R::add(sum, word))
    })
}
