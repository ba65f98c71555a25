//! Demand: where does a pointwise function read an operand at all?
//!
//! `select(m, a, b)` reads `a` only within `m`, and `b` only outside it. If `a` is a product, only
//! its entries within `m` need be computed.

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
fn is_unread(formula: &Formula, param: usize, masks: &[usize], assume: impl Fn(usize) -> Assumption) -> bool {
    !formula.probe(|at| if masks.contains(&at) { assume(at) } else { Assumption::Any }).reads(param)
}

/// The demand on `param`, in terms of the first of `candidates` that bounds it, or else of all.
pub(in crate::passes) fn demand(formula: &Formula, param: usize, candidates: &[usize]) -> Option<Demand> {
    debug_assert!(!candidates.contains(&param));
    let zero = |at: usize| Assumption::Is(formula.nodes()[at].ring.zero());
    for &mask in candidates {
        if is_unread(formula, param, &[mask], zero) {
            return Some(Demand::Within(vec![mask]));
        }
    }
    if candidates.len() > 1 && is_unread(formula, param, candidates, zero) {
        return Some(Demand::Within(candidates.to_vec()));
    }
    for &mask in candidates {
        if is_unread(formula, param, &[mask], |_| Assumption::NonZero) {
            return Some(Demand::Outside(mask));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semiring::{ScalarOp, Semiring};

    #[test]
    fn a_condition_bounds_both_branches() {
        let select = Formula::of_op(ScalarOp::Select, &[Semiring::Bool, Semiring::Int, Semiring::Int]);
        assert_eq!(demand(&select, 1, &[0, 2]), Some(Demand::Within(vec![0])));
        assert_eq!(demand(&select, 2, &[0, 1]), Some(Demand::Outside(0)));
    }

    #[test]
    fn a_sum_reads_its_terms_everywhere() {
        assert_eq!(demand(&Formula::of_op(ScalarOp::Add, &[Semiring::Int; 2]), 0, &[1]), None);
    }
}
