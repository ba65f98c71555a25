//! Advice on a value that is in the wrong semiring.
//!
//! A cast takes zero to zero, and the zero of a tropical semiring is infinity. So the cast of a number would
//! silently make a radius of 0 infinite, and drop the edges of length 0. Such a number should be tropical from
//! its start.

use super::checker::{Checker, Operand};
use crate::diagnostic::Fix;
use crate::ir::OpKind;
use crate::semiring::Semiring;
use crate::syntax::ast::{self, ExprKind};

fn loses_zeros(from: Semiring, to: Semiring) -> bool {
    matches!(from, Semiring::Int | Semiring::Real) && to.is_tropical()
}

/// The zero of a tropical semiring, in words.
fn infinity(ring: Semiring) -> &'static str {
    if ring.sort_key(ring.zero()) > 0 { "infinity" } else { "minus infinity" }
}

impl<'a> Checker<'a> {
    /// How `found` could come to be in the semiring `to`.
    pub(super) fn casting(&self, found: Operand, to: Semiring) -> String {
        if self.is_meant_to_count(found, to) {
            return format!(
                "a sum in `bool` is only true or false; to count, convert before summing, as in `reduceRows(cast<{to}>(A))`"
            );
        }
        let from = found.ty.ring;
        let cast = format!("`cast<{to}>({})`", self.quote(found.span));
        if loses_zeros(from, to) {
            let loss = if found.ty.is_scalar() {
                format!("turn 0 into {}", infinity(to))
            } else {
                "drop the entries that are 0".to_string()
            };
            return match self.parameter_behind(found) {
                Some(param) => {
                    format!(
                        "declare the parameter `{}` in `{to}`, since a cast would {loss}",
                        param.name.text
                    )
                }
                None => format!(
                    "declare the parameters and the numbers that it comes from in `{to}`, since {cast} would {loss}"
                ),
            };
        }
        if from == Semiring::Bool && to.is_tropical() {
            return format!(
                "convert it: {cast}, which turns `true` into 0 and `false` into {}",
                infinity(to)
            );
        }
        if from.is_tropical() && to.has_subtraction() {
            return format!("convert it: {cast}, which turns {} into 0", infinity(from));
        }
        format!("convert it: {cast}")
    }

    /// The edits that carry out [`Self::casting`], where those are plain.
    pub(super) fn cast_fix(&self, found: Operand, to: Semiring) -> Option<Fix> {
        if loses_zeros(found.ty.ring, to) {
            return self.declaration_fix(self.parameter_behind(found)?, to);
        }
        (!self.is_meant_to_count(found, to)).then(|| Fix::wrapping(found.span, &format!("cast<{to}>("), ")"))
    }

    /// Whether `found` is a sum in `bool` where a number is wanted, which was likely meant as a count.
    fn is_meant_to_count(&self, found: Operand, to: Semiring) -> bool {
        let is_sum = self.builder.def(found.value).is_some_and(|def| matches!(def.kind, OpKind::Reduce(_)));
        is_sum && found.ty.ring == Semiring::Bool && to.has_subtraction()
    }

    /// The parameter that `found` names, or whose value it is, perhaps transposed.
    fn parameter_behind(&self, found: Operand) -> Option<&'a ast::Parameter<'a>> {
        let mut value = found.value;
        while let Some([inner]) = self.builder.operands_of(&OpKind::Transpose, value) {
            value = inner;
        }
        let name = self.quote(found.span);
        let (param, _) = self.params.iter().find(|(param, arg)| *arg == value || param.name.text == name)?;
        // A loop's index may hide a parameter of another semiring.
        (param.ty.ring == found.ty.ring).then_some(param)
    }

    /// Declares `param` in `ring`. Only a default that is a bare number is rewritten, so any other gets no fix.
    fn declaration_fix(&self, param: &ast::Parameter, ring: Semiring) -> Option<Fix> {
        let mut fix = Fix::replacing(param.ty.ring_span, ring.name());
        fix.title = format!("Declare `{}` in `{ring}`", param.name.text);
        let Some(default) = param.default else { return Some(fix) };
        let default = self.expr(default.root);
        let is_bare = matches!(default.kind, ExprKind::BareLiteral(_));
        is_bare.then(|| fix.and(default.span, &format!("{ring}({})", self.text_at(default.span))))
    }
}
