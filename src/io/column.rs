//! Ids or values that a program hands over in bulk.

use super::id_type::IdType;
use super::item::Item;
use crate::semiring::{Semiring, Word};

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
    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of its items.
    pub fn len(&self) -> usize {
        match self {
            Column::Bool(items) => items.len(),
            Column::Int(items) => items.len(),
            Column::Unsigned(items) => items.len(),
            Column::Real(items) => items.len(),
            Column::Text(items) => items.len(),
        }
    }

    pub(crate) fn id_type(&self) -> Result<IdType, &'static str> {
        match self {
            Column::Int(_) => Ok(IdType::SIGNED),
            Column::Unsigned(_) => Ok(IdType::UNSIGNED),
            Column::Text(_) => Ok(IdType::Text),
            Column::Bool(_) | Column::Real(_) => Err("ids must be integers or text"),
        }
    }

    #[inline]
    pub(super) fn item(&self, row: usize) -> Item<'_> {
        match self {
            Column::Bool(items) => Item::Truth(items[row]),
            Column::Int(items) => Item::Whole(items[row].into()),
            Column::Unsigned(items) => Item::Whole(items[row].into()),
            Column::Real(items) => Item::Real(items[row]),
            Column::Text(items) => Item::Text(&items[row]),
        }
    }

    /// All items, as a file would spell them.
    pub(crate) fn texts(&self) -> Vec<String> {
        (0..self.len()).map(|row| self.item(row).to_string()).collect()
    }

    /// The item at `row` as a value of `ring`, by the rules for files.
    pub(crate) fn word(&self, row: usize, ring: Semiring) -> Result<Word, String> {
        match self.item(row) {
            Item::Text(text) => Item::Text(text.trim()).word(ring),
            item => item.word(ring),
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
