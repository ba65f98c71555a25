//! Types that do not fit, and how to make them.

use super::checker::{Checked, Checker, Operand};
use crate::diagnostic::{Fix, SourceError, Span};
use crate::ir::{Type, Value};
use crate::semiring::{Domain, Semiring};

/// Of two semirings, that of the lower rank is cast to the other, which then loses no value.
fn rank(ring: Semiring) -> (bool, u8) {
    let width = match ring.domain() {
        Domain::Bool => 0,
        Domain::Int => 1,
        Domain::Real => 2,
    };
    (ring.is_tropical(), width)
}

impl Checker<'_> {
    /// Checks that `found` has the type that `place`, the start of a sentence, asks for.
    pub(super) fn expect(&mut self, found: Operand, wanted: Type, place: &str) -> Checked<Value> {
        if found.ty == wanted {
            return Ok(found.value);
        }
        self.report(self.mismatch(found, wanted, place))
    }

    pub(super) fn mismatch(&self, found: Operand, wanted: Type, place: &str) -> SourceError {
        self.bare_tropical(found, wanted.ring).unwrap_or_else(|| {
            let message = format!("{place} {}, but this is {}", self.show(wanted), self.show(found.ty));
            let error =
                SourceError::new(found.span, message).or_help(self.conversion(found, wanted).as_deref());
            if found.ty.shape() == wanted.shape() {
                error.fix(self.cast_fix(found, wanted.ring))
            } else {
                error.fix(
                    (found.ty.transposed().shape() == wanted.shape()).then(|| self.transpose_fix(found.span)),
                )
            }
        })
    }

    /// The error, if `found` is a bare number where a tropical one is wanted.
    pub(super) fn bare_tropical(&self, found: Operand, wanted: Semiring) -> Option<SourceError> {
        if !found.is_bare || !wanted.is_tropical() {
            return None;
        }
        let number = self.quote(found.span);
        let sum = if wanted.sort_key(wanted.zero()) > 0 { "minimum" } else { "maximum" };
        let message =
            format!("a bare number is never tropical, since in `{wanted}` `d + {number}` would be a {sum}");
        let help = format!("write `{wanted}({number})`; to add it to `d`, that is `d * {wanted}({number})`");
        Some(SourceError::new(found.span, message).help(help).fix([Fix::wrapping(
            found.span,
            &format!("{wanted}("),
            ")",
        )]))
    }

    /// How `found` could become a `wanted`.
    pub(super) fn conversion(&self, found: Operand, wanted: Type) -> Option<String> {
        if found.ty.shape() == wanted.shape() {
            Some(self.casting(found, wanted.ring))
        } else if found.ty.transposed().shape() == wanted.shape() {
            Some(self.transposing(found))
        } else if wanted == Type::BOOL && found.ty.ring == Semiring::Bool {
            let test = self.quote(found.span);
            Some(format!(
                "`reduce({test})` says whether it holds anywhere, and `!reduce(!({test}))` whether everywhere"
            ))
        } else {
            None
        }
    }

    pub(super) fn transpose_fix(&self, span: Span) -> Fix {
        let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || "_'.".contains(c));
        match self.quote(span) {
            text if is_plain(text) && !text.starts_with(|c: char| c.is_ascii_digit()) => {
                Fix::replacing(span, &self.transposed(span))
            }
            _ => Fix::wrapping(span, "(", ").T"),
        }
    }

    pub(super) fn transposing(&self, found: Operand) -> String {
        let advice =
            if self.quote(found.span).ends_with(".T") { "leave out the `.T`" } else { "transpose it" };
        format!("{advice}: `{}`", self.transposed(found.span))
    }

    /// The error for two operands that should be in one semiring. It points at the one to convert.
    pub(super) fn differing_semirings(&self, left: Operand, right: Operand, message: String) -> SourceError {
        let (narrow, wide) =
            if rank(left.ty.ring) < rank(right.ty.ring) { (left, right) } else { (right, left) };
        self.bare_tropical(narrow, wide.ty.ring).unwrap_or_else(|| {
            SourceError::new(narrow.span, message)
                .help(self.casting(narrow, wide.ty.ring))
                .fix(self.cast_fix(narrow, wide.ty.ring))
        })
    }

    /// The source text for the transpose of the expression at `span`.
    pub(super) fn transposed(&self, span: Span) -> String {
        match self.quote(span) {
            text if text.contains(' ') => format!("({text}).T"),
            text => text.strip_suffix(".T").map_or(format!("{text}.T"), str::to_string),
        }
    }
}
