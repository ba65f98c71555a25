//! Ids or values that a program hands over in bulk.

use std::borrow::Cow;

use crate::semiring::{Domain, Semiring, Word, real_word};

/// Ids or values in bulk. It is made from a `Vec`, or a slice, of numbers, truths or strings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Truths, which are a semiring's one and zero.
    Bool(Vec<bool>),
    /// Integers.
    Int(Vec<i64>),
    /// Integers without a sign.
    Unsigned(Vec<u64>),
    /// Reals, which cannot be ids.
    Real(Vec<f64>),
    /// Text. As a value it is read as a number.
    Text(Vec<String>),
}

macro_rules! columns {
    ($($variant:ident($item:ty) = $convert:expr;)*) => {$(
        impl From<Vec<$item>> for Column {
            fn from(items: Vec<$item>) -> Column {
                Column::$variant(items.into_iter().map($convert).collect())
            }
        }

        impl From<&[$item]> for Column {
            fn from(items: &[$item]) -> Column {
                Column::from(items.to_vec())
            }
        }

        impl<const N: usize> From<[$item; N]> for Column {
            fn from(items: [$item; N]) -> Column {
                Column::from(Vec::from(items))
            }
        }
    )*};
}

columns! {
    Bool(bool) = bool::from;
    Int(i32) = i64::from;
    Int(i64) = i64::from;
    Unsigned(u32) = u64::from;
    Unsigned(u64) = u64::from;
    Unsigned(usize) = |item| item as u64;
    Real(f32) = f64::from;
    Real(f64) = f64::from;
    Text(String) = String::from;
    Text(&str) = String::from;
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        match self {
            Column::Bool(items) => items.len(),
            Column::Int(items) => items.len(),
            Column::Unsigned(items) => items.len(),
            Column::Real(items) => items.len(),
            Column::Text(items) => items.len(),
        }
    }

    pub(crate) fn check_holds_ids(&self) -> Result<(), &'static str> {
        match self {
            Column::Int(_) | Column::Unsigned(_) | Column::Text(_) => Ok(()),
            Column::Bool(_) | Column::Real(_) => Err("ids must be integers or text"),
        }
    }

    /// The item at `row`, as a file would spell it.
    pub(crate) fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Column::Bool(items) => items[row].to_string().into(),
            Column::Int(items) => items[row].to_string().into(),
            Column::Unsigned(items) => items[row].to_string().into(),
            Column::Real(items) => items[row].to_string().into(),
            Column::Text(items) => items[row].as_str().into(),
        }
    }

    /// The item at `row`, if it is an integer from 0 up to below 2^63.
    pub(super) fn plain_number(&self, row: usize) -> Option<u64> {
        match self {
            Column::Int(items) => u64::try_from(items[row]).ok(),
            Column::Unsigned(items) => i64::try_from(items[row]).ok().map(|number| number as u64),
            Column::Bool(_) | Column::Real(_) | Column::Text(_) => None,
        }
    }

    /// The item at `row` as a value of `ring`, by the rules for files.
    pub(crate) fn word(&self, row: usize, ring: Semiring) -> Result<Word, String> {
        let real = match self {
            Column::Bool(items) => return Ok(if items[row] { ring.one() } else { ring.zero() }),
            Column::Int(items) if ring.domain() == Domain::Int => return Ok(items[row] as Word),
            Column::Int(items) => items[row] as f64,
            Column::Unsigned(items) => items[row] as f64,
            Column::Real(items) => items[row],
            Column::Text(items) => return ring.parse(items[row].trim()),
        };
        // Below this, every integer is a real exactly.
        let is_small_integer = real.fract() == 0.0 && real.abs() < 2f64.powi(f64::MANTISSA_DIGITS as i32);
        match ring.domain() {
            Domain::Bool if !real.is_nan() => Ok(Word::from(real != 0.0)),
            Domain::Real if !real.is_nan() => Ok(real_word(real)),
            Domain::Int if is_small_integer => Ok(real as i64 as Word),
            // What is left is rare, and the parser has the message for it.
            Domain::Bool | Domain::Int | Domain::Real => ring.parse(&self.text(row)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_follow_the_rules_for_files() {
        let reals = Column::from([3.0, 3.5, f64::NAN, f64::INFINITY]);
        assert_eq!(reals.word(0, Semiring::Int), Ok(3));
        assert!(reals.word(1, Semiring::Int).unwrap_err().contains("whole number"));
        assert!(reals.word(2, Semiring::Real).unwrap_err().contains("NaN"));
        assert_eq!(reals.word(3, Semiring::TropInt), Ok(Semiring::TropInt.zero()));
    }

    #[test]
    fn large_integers_stay_exact_or_are_refused() {
        let large = Column::from([(1u64 << 53) + 1, u64::MAX]);
        assert_eq!(large.word(0, Semiring::Int), Ok((1 << 53) + 1));
        assert!(large.word(1, Semiring::Int).unwrap_err().contains("64 bits"));
    }
}
