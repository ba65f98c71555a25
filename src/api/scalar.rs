//! One value, outside the engine.

use crate::diagnostic::Error;
use crate::semiring::{Domain, Semiring, Word, real_word};

/// One value of a semiring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    /// A value of [`Semiring::Bool`].
    Bool(bool),
    /// A value of a semiring over integers. The extreme ones are the tropical infinities.
    Int(i64),
    /// A value of a semiring over reals.
    Real(f64),
}

impl From<bool> for Scalar {
    fn from(value: bool) -> Scalar {
        Scalar::Bool(value)
    }
}

impl From<i64> for Scalar {
    fn from(value: i64) -> Scalar {
        Scalar::Int(value)
    }
}

impl From<f64> for Scalar {
    fn from(value: f64) -> Scalar {
        Scalar::Real(value)
    }
}

impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Scalar::Bool(value) => value.fmt(f),
            Scalar::Int(value) => value.fmt(f),
            Scalar::Real(value) => value.fmt(f),
        }
    }
}

impl Scalar {
    pub(super) fn word(self, ring: Semiring) -> Result<Word, Error> {
        match (self, ring.domain()) {
            (Scalar::Bool(value), Domain::Bool) => Ok(Word::from(value)),
            (Scalar::Int(value), Domain::Int) => Ok(value as Word),
            (Scalar::Real(value), Domain::Real) if !value.is_nan() => Ok(real_word(value)),
            _ => Err(Error::new(format!("{self:?} is no valid input of `{ring}`"))),
        }
    }

    pub(super) fn of(ring: Semiring, word: Word) -> Scalar {
        match ring.domain() {
            Domain::Bool => Scalar::Bool(word != 0),
            Domain::Int => Scalar::Int(word as i64),
            Domain::Real => Scalar::Real(f64::from_bits(word)),
        }
    }
}
