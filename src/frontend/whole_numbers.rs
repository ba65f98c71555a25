//! The semiring of a bare whole number. It is `int`, unless it stands where a `real` is wanted. So is
//! that of anything made only of such numbers, as `-(1 + 2)` and `where(c, 1, 0)` are.

use super::built_ins::BuiltIn;
use super::checker::Checker;
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{Expr, ExprKind};

pub(super) fn is_whole_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The semiring of a whole number where a value of `wanted` is.
pub(super) fn ring_for(wanted: Semiring) -> Semiring {
    if wanted == Semiring::Real { Semiring::Real } else { Semiring::Int }
}

/// What an expression does with the numbers among its operands.
enum Role {
    /// The operands from this one on are in one semiring.
    Combines(Operator, usize),
    /// They are for parameters in these semirings.
    Passes(Vec<Semiring>),
    Other,
}

impl Checker<'_> {
    fn role(&self, expr: &Expr) -> Role {
        let name = match expr.kind {
            ExprKind::Operator(operator) | ExprKind::Pointwise(operator) => {
                return Role::Combines(operator, 0);
            }
            ExprKind::Call(name)
            | ExprKind::PointwiseCall(name)
            | ExprKind::Apply(name)
            | ExprKind::Select(name) => name,
            _ => return Role::Other,
        };
        match (self.built_in(name), self.signature(name)) {
            (Some(BuiltIn::Scalar(operator)), _) => Role::Combines(operator, 0),
            // Its two values are typed as the terms of a sum are.
            (Some(BuiltIn::Where), _) => Role::Combines(Operator::Add, 1),
            (_, Some(callee)) => Role::Passes(callee.params.iter().map(|param| param.ring).collect()),
            _ => Role::Other,
        }
    }

    /// Whether `expr` may be `int` or `real`, as its user wants. `rings` are those of its operands,
    /// with `None` for any that may be either.
    pub(super) fn is_undecided(&self, expr: &Expr, rings: &[Option<Semiring>]) -> bool {
        if let ExprKind::BareLiteral(text) = expr.kind {
            return is_whole_number(text);
        }
        if !rings.contains(&None) {
            return false;
        }
        let Role::Combines(operator, first) = self.role(expr) else { return false };
        let keeps_both =
            [Semiring::Int, Semiring::Real].iter().all(|&ring| operator.result(ring) == Some(ring));
        keeps_both && rings.iter().skip(first).all(Option::is_none)
    }

    /// The semiring for the undecided operand of `expr` at `position`.
    pub(super) fn decide(&self, expr: &Expr, position: usize, rings: &[Option<Semiring>]) -> Semiring {
        match self.role(expr) {
            Role::Combines(operator, first) => {
                let needs_real =
                    operator.result(Semiring::Int).is_none() && operator.result(Semiring::Real).is_some();
                match rings.iter().skip(first).flatten().next() {
                    Some(&other) => ring_for(other),
                    None if needs_real => Semiring::Real,
                    None => Semiring::Int,
                }
            }
            Role::Passes(params) => params.get(position).map_or(Semiring::Int, |&param| ring_for(param)),
            Role::Other => Semiring::Int,
        }
    }
}
