//! The seven semirings. Their arithmetic is written in this folder and nowhere else.
//!
//! Every value is one 64-bit [`Word`], so storage and data movement need no generics. Only inner
//! loops are monomorphic, through [`Ring`] and [`with_ring`].

mod evaluate;
mod operator;
mod ops;
mod rings;
mod text;
mod word;

pub(crate) use operator::Operator;
pub(crate) use ops::{Role, ScalarOp};
pub use rings::Semiring;
pub(crate) use rings::*;
pub(crate) use word::{Addition, Domain, Multiplication, Word, real_word};

impl Semiring {
    /// The name that programs use.
    pub fn name(self) -> &'static str {
        with_ring!(self, R => R::NAME)
    }

    /// The semiring that programs call `name`.
    pub fn named(name: &str) -> Option<Semiring> {
        Self::ALL.into_iter().find(|ring| ring.name() == name)
    }

    pub(crate) fn domain(self) -> Domain {
        with_ring!(self, R => R::DOMAIN)
    }

    pub(crate) fn addition(self) -> Addition {
        with_ring!(self, R => R::ADDITION)
    }

    pub(crate) fn multiplication(self) -> Multiplication {
        with_ring!(self, R => R::MULTIPLICATION)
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
        match self.addition() {
            Addition::Or | Addition::Min | Addition::Max => true,
            Addition::Plus => false,
        }
    }

    pub(crate) fn has_subtraction(self) -> bool {
        match self.addition() {
            Addition::Plus => true,
            Addition::Or | Addition::Min | Addition::Max => false,
        }
    }

    /// Whether its values are numbers, which can be put in order.
    pub(crate) fn is_ordered(self) -> bool {
        self.domain() != Domain::Bool
    }

    /// Whether a sum is the least or the greatest of its terms, and a product adds its factors.
    pub(crate) fn is_tropical(self) -> bool {
        match self.addition() {
            Addition::Min | Addition::Max => self.multiplication() == Multiplication::Plus,
            Addition::Or | Addition::Plus => false,
        }
    }

    /// Whether the laws of arithmetic may fail on `value`: it is infinite or NaN, and not zero.
    pub(crate) fn is_unbounded(self, value: Word) -> bool {
        self.domain() == Domain::Real && value != self.zero() && !f64::from_bits(value).is_finite()
    }

    /// The nearest `f64`, for ordering and drawing.
    pub(crate) fn approximate(self, value: Word) -> f64 {
        match self.domain() {
            Domain::Real => f64::from_bits(value),
            Domain::Bool | Domain::Int => value as i64 as f64,
        }
    }

    /// A key that orders values as numbers. The key of a key is the word again.
    pub(crate) fn sort_key(self, value: Word) -> i64 {
        let bits = value as i64;
        let is_negative_real = self.domain() == Domain::Real && bits < 0;
        // The bits of negative reals ascend as the numbers fall, so all but the sign are flipped.
        if is_negative_real { bits ^ i64::MAX } else { bits }
    }

    /// Where a sum is the least or the greatest term, a key by which the better of two comes first.
    pub(crate) fn rank(self, word: Word) -> i64 {
        if self.addition() == Addition::Max { !self.sort_key(word) } else { self.sort_key(word) }
    }
}

impl std::fmt::Display for Semiring {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The SQL backend and the kernels trust what the table says of each operation.
    #[test]
    fn each_semiring_does_what_it_declares() {
        for ring in Semiring::ALL {
            let [two, three] = ["2", "3"].map(|text| ring.parse(text).unwrap());
            let sum = match ring.addition() {
                Addition::Or => 1.0,
                Addition::Plus => 5.0,
                Addition::Min => 2.0,
                Addition::Max => 3.0,
            };
            let product = match ring.multiplication() {
                Multiplication::And => 1.0,
                Multiplication::Times => 6.0,
                Multiplication::Plus => 5.0,
            };
            assert_eq!(ring.approximate(ring.add(two, three)), sum, "{ring}");
            assert_eq!(ring.approximate(ring.mul(two, three)), product, "{ring}");
            assert_eq!(ring.add(two, ring.zero()), two, "{ring}");
            assert_eq!(ring.mul(two, ring.one()), two, "{ring}");
            assert_eq!(ring.repeated(two, 2), ring.add(two, two), "{ring}");
        }
    }

    #[test]
    fn sort_keys_order_reals_as_numbers() {
        let ascending = [f64::NEG_INFINITY, -2.5, -1e-300, 0.0, 1e-300, 7.0, f64::INFINITY];
        assert!(ascending.map(|real| Semiring::Real.sort_key(real_word(real))).is_sorted());
    }
}
