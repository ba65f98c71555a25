//! One type for each semiring, for loops that are compiled once for each.

use super::{Domain, Semiring, Word, real_word};

pub(crate) trait Ring: Copy + Send + Sync + 'static {
    const KIND: Semiring;
    const NAME: &'static str;
    const DOMAIN: Domain;
    const ZERO: Word;
    const ONE: Word;

    /// A sum in the making. A real is kept as one, since moving it between registers costs more than adding.
    type Sum: Copy;

    fn unpack(word: Word) -> Self::Sum;

    fn pack(sum: Self::Sum) -> Word;

    fn add(a: Word, b: Word) -> Word;

    #[inline(always)]
    fn plus(sum: Self::Sum, term: Word) -> Self::Sum {
        Self::unpack(Self::add(Self::pack(sum), term))
    }

    /// Adds the terms in order.
    #[inline(always)]
    fn sum(terms: impl Iterator<Item = Word>) -> Word {
        Self::pack(terms.fold(Self::unpack(Self::ZERO), Self::plus))
    }

    /// The product of two values that are not zero.
    fn times(a: Word, b: Word) -> Word;

    #[inline(always)]
    fn mul(a: Word, b: Word) -> Word {
        if a == Self::ZERO || b == Self::ZERO { Self::ZERO } else { Self::times(a, b) }
    }

    /// The sum of `count` copies of `value`.
    #[inline(always)]
    fn repeated(value: Word, count: usize) -> Word {
        match Self::KIND {
            Semiring::Int => Self::mul(value, count as Word),
            Semiring::Real => Self::mul(value, real_word(count as f64)),
            _ if count == 0 => Self::ZERO,
            _ => value,
        }
    }
}

macro_rules! ring {
    ($ring:ident: $kind:ident, $name:literal, $domain:ident as $sum:ty, $zero:expr, $one:expr,
     |$a:ident, $b:ident| $add:expr, $times:expr) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $ring;

        impl Ring for $ring {
            const KIND: Semiring = Semiring::$kind;
            const NAME: &'static str = $name;
            const DOMAIN: Domain = Domain::$domain;
            const ZERO: Word = $zero;
            const ONE: Word = $one;

            type Sum = $sum;

            #[inline(always)]
            fn unpack(word: Word) -> $sum {
                <$sum>::from_ne_bytes(word.to_ne_bytes())
            }

            #[inline(always)]
            fn pack(sum: $sum) -> Word {
                Word::from_ne_bytes(sum.to_ne_bytes())
            }

            #[inline(always)]
            fn add($a: Word, $b: Word) -> Word {
                $add
            }

            #[inline(always)]
            fn times($a: Word, $b: Word) -> Word {
                $times
            }
        }
    };
}

#[inline(always)]
fn real(word: Word) -> f64 {
    f64::from_bits(word)
}

ring!(OrAnd: Bool, "bool", Bool as u64, 0, 1, |a, b| a | b, a & b);
ring!(IntPlusTimes: Int, "int", Int as u64, 0, 1, |a, b| a.wrapping_add(b), a.wrapping_mul(b));
ring!(RealPlusTimes: Real, "real", Real as f64, 0, 1f64.to_bits(),
    |a, b| (real(a) + real(b)).to_bits(), real_word(real(a) * real(b)));
ring!(IntMinPlus: TropInt, "trop_int", Int as u64, i64::MAX as Word, 0,
    |a, b| (a as i64).min(b as i64) as Word, (a as i64).saturating_add(b as i64) as Word);
ring!(RealMinPlus: TropReal, "trop_real", Real as f64, f64::INFINITY.to_bits(), 0,
    |a, b| if real(b) < real(a) { b } else { a }, (real(a) + real(b)).to_bits());
ring!(IntMaxPlus: TropMaxInt, "trop_max_int", Int as u64, i64::MIN as Word, 0,
    |a, b| (a as i64).max(b as i64) as Word, (a as i64).saturating_add(b as i64) as Word);
ring!(RealMaxPlus: TropMaxReal, "trop_max_real", Real as f64, f64::NEG_INFINITY.to_bits(), 0,
    |a, b| if real(b) > real(a) { b } else { a }, (real(a) + real(b)).to_bits());

/// Evaluates `$body` with `$R` standing for the [`Ring`] of a [`Semiring`].
macro_rules! with_ring {
    ($semiring:expr, $R:ident => $body:expr) => {
        $crate::semiring::with_ring!(@each $semiring, $R, $body, Bool OrAnd, Int IntPlusTimes,
            Real RealPlusTimes, TropInt IntMinPlus, TropReal RealMinPlus, TropMaxInt IntMaxPlus,
            TropMaxReal RealMaxPlus)
    };
    (@each $semiring:expr, $R:ident, $body:expr, $($kind:ident $ring:ident),*) => {
        match $semiring {
            $($crate::semiring::Semiring::$kind => {
                type $R = $crate::semiring::$ring;
                $body
            })*
        }
    };
}
pub(crate) use with_ring;
