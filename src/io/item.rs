//! One id or value, in the type that its input gives it.

use std::fmt;

use crate::semiring::{Domain, Semiring, Word, real_word};
use crate::text::excerpt;

/// From here on, a 64-bit float cannot hold every integer.
pub(super) const FIRST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Item<'a> {
    Null,
    Truth(bool),
    Whole(i128),
    Real(f64),
    Text(&'a str),
}

impl Item<'_> {
    /// It as a value of `ring`, by the rules for files.
    #[inline]
    pub fn word(self, ring: Semiring) -> Result<Word, String> {
        match (self, ring.domain()) {
            (Item::Text(text), _) => ring.parse(text).map_err(|why| why.replace(text, &excerpt(text))),
            (Item::Null, _) => Err("the value is null".to_string()),
            (Item::Truth(truth), _) => Ok(if truth { ring.one() } else { ring.zero() }),
            (Item::Whole(whole), Domain::Bool) => Ok(Word::from(whole != 0)),
            (Item::Whole(whole), domain) => match i64::try_from(whole) {
                Ok(whole) if domain == Domain::Int => Ok(whole as Word),
                Ok(whole) => Ok(real_word(whole as f64)),
                Err(_) => self.parsed(ring),
            },
            (Item::Real(real), _) if real.is_nan() => self.parsed(ring),
            (Item::Real(real), Domain::Bool) => Ok(Word::from(real != 0.0)),
            (Item::Real(real), Domain::Real) => Ok(real_word(real)),
            (Item::Real(real), Domain::Int) if is_exact_integer(real) => Ok(real as i64 as Word),
            (Item::Real(_), Domain::Int) => self.parsed(ring),
        }
    }

    /// For what is rare, since the parser has the message for it.
    #[cold]
    fn parsed(self, ring: Semiring) -> Result<Word, String> {
        ring.parse(&self.to_string())
    }

    pub fn truth(self) -> Option<bool> {
        match self {
            Item::Truth(truth) => Some(truth),
            Item::Text(text) if text.eq_ignore_ascii_case("true") => Some(true),
            Item::Text(text) if text.eq_ignore_ascii_case("false") => Some(false),
            Item::Null | Item::Whole(_) | Item::Real(_) | Item::Text(_) => None,
        }
    }

    /// Whether it is a number other than 0 and 1.
    pub fn is_weight(self) -> bool {
        match self {
            Item::Whole(whole) => whole != 0 && whole != 1,
            Item::Real(real) => real != 0.0 && real != 1.0,
            Item::Text(text) => text.parse().is_ok_and(|real| Item::Real(real).is_weight()),
            Item::Null | Item::Truth(_) => false,
        }
    }
}

#[inline]
pub(super) fn is_exact_integer(real: f64) -> bool {
    real.abs() < FIRST_INEXACT && real as i64 as f64 == real
}

/// As a file would spell it.
impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Item::Null => Ok(()),
            Item::Truth(truth) => truth.fmt(f),
            Item::Whole(whole) => whole.fmt(f),
            Item::Real(real) => real.fmt(f),
            Item::Text(text) => text.fmt(f),
        }
    }
}
