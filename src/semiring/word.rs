//! Values as words, and the kinds of arithmetic that a semiring may do on them.

/// The bits of a value: 0 or 1, an `i64`, or an `f64` that is never `-0.0`.
/// A value is therefore zero exactly if its word is that of its semiring's zero.
pub(crate) type Word = u64;

/// How a word is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Bool,
    Int,
    Real,
}

/// What a semiring's `+` is. Code that depends on that matches on this, and never on the semiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Addition {
    Or,
    Plus,
    Min,
    Max,
}

/// What a semiring's `*` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Multiplication {
    And,
    Times,
    Plus,
}

#[inline(always)]
pub(crate) fn real_word(value: f64) -> Word {
    // Adding zero turns -0.0 into 0.0 and changes nothing else.
    (value + 0.0).to_bits()
}
