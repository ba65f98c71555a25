//! The seven semirings. Their arithmetic is written in this folder and nowhere else.
//!
//! Every value is one 64-bit [`Word`], so storage and data movement need no generics. Only inner
//! loops are monomorphic, through [`Ring`] and [`with_ring`].

mod operator;
mod ops;
mod rings;
mod text;

pub(crate) use operator::Operator;
pub(crate) use ops::ScalarOp;
pub(crate) use rings::*;

/// The bits of a value: 0 or 1, an `i64`, or an `f64` that is never `-0.0`.
/// A value is therefore zero exactly if its word is that of its semiring's zero.
pub(crate) type Word = u64;

/// What `+` and `*` mean, and the values that they act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Semiring {
    /// Or and and.
    Bool,
    /// 64-bit integers that wrap.
    Int,
    /// 64-bit floating point.
    Real,
    /// Minimum and plus, on integers.
    TropInt,
    /// Minimum and plus, on reals.
    TropReal,
    /// Maximum and plus, on integers.
    TropMaxInt,
    /// Maximum and plus, on reals.
    TropMaxReal,
}

/// How a word is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Bool,
    Int,
    Real,
}

pub(crate) fn real_word(value: f64) -> Word {
    // Adding zero turns -0.0 into 0.0 and changes nothing else.
    (value + 0.0).to_bits()
}

impl Semiring {
    pub(crate) const ALL: [Semiring; 7] = {
        use Semiring::*;
        [Bool, Int, Real, TropInt, TropReal, TropMaxInt, TropMaxReal]
    };

    /// The name that programs use.
    pub fn name(self) -> &'static str {
        with_ring!(self, R => R::NAME)
    }

    pub(crate) fn named(name: &str) -> Option<Semiring> {
        Self::ALL.into_iter().find(|ring| ring.name() == name)
    }

    pub(crate) fn domain(self) -> Domain {
        with_ring!(self, R => R::DOMAIN)
    }

    pub(crate) fn zero(self) -> Word {
        with_ring!(self, R => R::ZERO)
    }

    pub(crate) fn one(self) -> Word {
        with_ring!(self, R => R::ONE)
    }

    pub(crate) fn add(self, a: Word, b: Word) -> Word {
        with_ring!(self, R => R::add(a, b))
    }

    pub(crate) fn mul(self, a: Word, b: Word) -> Word {
        with_ring!(self, R => R::mul(a, b))
    }

    /// The sum of `count` copies of `value`.
    pub(crate) fn repeated(self, value: Word, count: usize) -> Word {
        with_ring!(self, R => R::repeated(value, count))
    }

    /// Whether `x + x = x`. Such sums never cancel, and their order does not matter.
    pub(crate) fn is_idempotent(self) -> bool {
        !self.has_subtraction()
    }

    pub(crate) fn has_subtraction(self) -> bool {
        matches!(self, Semiring::Int | Semiring::Real)
    }

    pub(crate) fn is_tropical(self) -> bool {
        self.is_idempotent() && self != Semiring::Bool
    }

    /// Whether addition takes the minimum.
    pub(crate) fn prefers_least(self) -> bool {
        matches!(self, Semiring::TropInt | Semiring::TropReal)
    }

    /// Whether the laws of arithmetic may fail on `value`: it is infinite or NaN, and not zero.
    pub(crate) fn is_unbounded(self, value: Word) -> bool {
        self.domain() == Domain::Real && value != self.zero() && !f64::from_bits(value).is_finite()
    }

    /// The nearest `f64`, for ordering and drawing.
    pub(crate) fn approximate(self, value: Word) -> f64 {
        match self.domain() {
            Domain::Real => f64::from_bits(value),
            _ => value as i64 as f64,
        }
    }

    /// A key that orders values as numbers.
    pub(crate) fn sort_key(self, value: Word) -> i64 {
        let negative_real = self.domain() == Domain::Real && (value as i64) < 0;
        (if negative_real { value ^ (u64::MAX >> 1) } else { value }) as i64
    }
}

impl std::fmt::Display for Semiring {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
