//! The conditions under which rules hold.

use crate::ir::Dim;
use crate::passes::egraph::facts::Facts;
use crate::passes::egraph::rule::Guard;
pub(super) use crate::passes::egraph::rule::{IT, Rule, rule};
use crate::semiring::{Domain, ScalarOp, Semiring};

macro_rules! guards {
    ($($(#[$doc:meta])* $name:ident($a:ident $(, $b:ident)?) = $test:expr;)*) => {$(
        $(#[$doc])*
        pub(super) fn $name($a: &str $(, $b: &str)?) -> Guard {
            let terms = [$a $(, $b)?];
            Guard::new([terms[0], terms[terms.len() - 1]], |$a: &Facts, _other: &Facts| {
                $(let $b = _other;)?
                $test
            })
        }
    )*};
}

guards! {
    is_zero(a) = a.constant == Some(a.ty.ring.zero());
    is_one(a) = a.constant == Some(a.ty.ring.one());
    is_constant(a) = a.constant.is_some();
    is_symmetric(a) = a.symmetric;
    is_indicator(a) = a.indicator;
    is_scalar(a) = a.ty.is_scalar();
    is_matrix(a) = a.ty.is_matrix();
    is_column(a) = a.ty.cols == Dim::ONE;
    is_row(a) = a.ty.rows == Dim::ONE;
    is_wide(a) = a.ty.cols != Dim::ONE;
    is_tall(a) = a.ty.rows != Dim::ONE;
    is_ones_row(a) = a.ty.rows == Dim::ONE && a.ty.cols != Dim::ONE && a.constant == Some(a.ty.ring.one());
    is_ones_column(a) = a.ty.cols == Dim::ONE && a.ty.rows != Dim::ONE && a.constant == Some(a.ty.ring.one());
    is_bool(a) = a.ty.ring == Semiring::Bool;
    is_idempotent(a) = a.ty.ring.is_idempotent();
    /// A product of two values that are not zero is not zero. In `int` it may wrap around to zero.
    has_no_zero_divisors(a) = a.ty.ring != Semiring::Int;
    /// Every value equals itself, as NaN does not.
    has_no_nan(a) = a.ty.ring != Semiring::Real;
    /// Nothing rounds. Of reals, `(a + b) - b` is how a program finds what was rounded away.
    is_exact(a) = a.ty.ring != Semiring::Real;
    same_semiring(a, b) = a.ty.ring == b.ty.ring;
    cast_keeps_one(from, to) = ScalarOp::Cast(to.ty.ring).eval(from.ty.ring, &[from.ty.ring.one()]) == to.ty.ring.one();
    /// No value but zero is cast to zero.
    cast_keeps_entries(from, to) = match (from.ty.ring, to.ty.ring) {
        (Semiring::Bool, _) | (_, Semiring::Bool) | (Semiring::Int, Semiring::Real) => true,
        (from, to) => from.domain() == Domain::Int && to.domain() == Domain::Real && to.is_tropical(),
    };
}
