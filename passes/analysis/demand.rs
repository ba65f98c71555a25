//! Demand: where does a pointwise function read an operand at all?

use crate::scalar::{Assumption, Formula};

/// The positions at which an operand is read, in terms of other operands.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::passes) enum Demand {
    /// Only where one of these is not zero.
    Within(Vec<usize>),
    /// Only where this one is zero.
    Outside(usize),
}

/// Whether `param` goes unread wherever each of `masks` is as `assume` says.
pub(in crate::passes) fn is_unread(
    formula: &Formula,
    param: usize,
    masks: &[usize],
    assume: impl Fn(usize) -> Assumption,
) -> bool {
    !formula.probe(|at| if masks.contains(&at) { assume(at) } else { Assumption::Any }).reads(param)
}

/// The demand on `param`, in terms of the first of `candidates` that bounds it, or else of all.
pub(in crate::passes) fn demand(formula: &Formula, param: usize, candidates: &[usize]) -> Option<Demand> {
    let zero = |at: usize| Assumption::Is(formula.nodes()[at].ring.zero());
    if let Some(&mask) = candidates.iter().find(|&&mask| is_unread(formula, param, &[mask], zero)) {
        return Some(Demand::Within(vec![mask]));
    }
    if candidates.len() > 1 && is_unread(formula, param, candidates, zero) {
        return Some(Demand::Within(candidates.to_vec()));
    }
    let hides = |&&mask: &&usize| is_unread(formula, param, &[mask], |_| Assumption::NonZero);
    candidates.iter().find(hides).map(|&mask| Demand::Outside(mask))
}
