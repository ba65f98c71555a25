//! The table of semirings. Each is declared here once, and gets a variant of [`Semiring`], a type
//! for loops that are compiled once for each semiring, and an arm of [`with_ring`].

use super::{Addition, Domain, Multiplication, Word, real_word};

/// A semiring that is known at compile time.
pub(crate) trait Ring: Copy + Send + Sync + 'static {
    const KIND: Semiring;
    const NAME: &'static str;
    const DOMAIN: Domain;
    const ADDITION: Addition;
    const MULTIPLICATION: Multiplication;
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
        let mut sum = Self::unpack(Self::ZERO);
        for term in terms {
            sum = Self::plus(sum, term);
        }
        Self::pack(sum)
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
        match Self::ADDITION {
            Addition::Plus if Self::DOMAIN == Domain::Real => Self::mul(value, real_word(count as f64)),
            Addition::Plus => Self::mul(value, count as Word),
            Addition::Or | Addition::Min | Addition::Max if count == 0 => Self::ZERO,
            Addition::Or | Addition::Min | Addition::Max => value,
        }
    }
}

/// Its first token is a `$`, which is how one macro writes the parameters of another.
macro_rules! semirings {
    ($dollar:tt $(
        $(#[$doc:meta])*
        $kind:ident as $ring:ident {
            name: $name:literal,
            values: $domain:ident as $sum:ty,
            zero: $zero:expr,
            one: $one:expr,
            add: $addition:ident |$a:ident, $b:ident| $add:expr,
            times: $multiplication:ident |$x:ident, $y:ident| $times:expr,
        }
    )*) => {
        /// What `+` and `*` mean, and the values that they act on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Semiring {
            $($(#[$doc])* $kind,)*
        }

        impl Semiring {
            pub(crate) const ALL: [Semiring; [$($name),*].len()] = [$(Semiring::$kind),*];
        }

        /// Evaluates a body with a name standing for the [`Ring`] of a [`Semiring`], as in
        /// `with_ring!(ring, R => R::add(a, b))`.
        macro_rules! with_ring {
            ($dollar semiring:expr, $dollar R:ident => $dollar body:expr) => {
                match $dollar semiring {
                    $($crate::semiring::Semiring::$kind => {
                        type $dollar R = $crate::semiring::$ring;
                        $dollar body
                    })*
                }
            };
        }
        pub(crate) use with_ring;

        $(
            #[derive(Clone, Copy)]
            pub(crate) struct $ring;

            impl Ring for $ring {
                const KIND: Semiring = Semiring::$kind;
                const NAME: &'static str = $name;
                const DOMAIN: Domain = Domain::$domain;
                const ADDITION: Addition = Addition::$addition;
                const MULTIPLICATION: Multiplication = Multiplication::$multiplication;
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
                fn times($x: Word, $y: Word) -> Word {
                    $times
                }
            }
        )*
    };
}

#[inline(always)]
fn real(word: Word) -> f64 {
    f64::from_bits(word)
}

semirings! {$
    /// Or and and.
    Bool as OrAnd {
        name: "bool",
        values: Bool as u64,
        zero: 0,
        one: 1,
        add: Or |a, b| a | b,
        times: And |a, b| a & b,
    }
    /// 64-bit integers that wrap.
    Int as IntPlusTimes {
        name: "int",
        values: Int as u64,
        zero: 0,
        one: 1,
        add: Plus |a, b| a.wrapping_add(b),
        times: Times |a, b| a.wrapping_mul(b),
    }
    /// 64-bit floating point.
    Real as RealPlusTimes {
        name: "real",
        values: Real as f64,
        zero: 0,
        one: 1f64.to_bits(),
        add: Plus |a, b| (real(a) + real(b)).to_bits(),
        times: Times |a, b| real_word(real(a) * real(b)),
    }
    /// Minimum and plus, on integers.
    TropInt as IntMinPlus {
        name: "trop_int",
        values: Int as u64,
        zero: i64::MAX as Word,
        one: 0,
        add: Min |a, b| (a as i64).min(b as i64) as Word,
        times: Plus |a, b| (a as i64).saturating_add(b as i64) as Word,
    }
    /// Minimum and plus, on reals.
    TropReal as RealMinPlus {
        name: "trop_real",
        values: Real as f64,
        zero: f64::INFINITY.to_bits(),
        one: 0,
        add: Min |a, b| if real(b) < real(a) { b } else { a },
        times: Plus |a, b| (real(a) + real(b)).to_bits(),
    }
    /// Maximum and plus, on integers.
    TropMaxInt as IntMaxPlus {
        name: "trop_max_int",
        values: Int as u64,
        zero: i64::MIN as Word,
        one: 0,
        add: Max |a, b| (a as i64).max(b as i64) as Word,
        times: Plus |a, b| (a as i64).saturating_add(b as i64) as Word,
    }
    /// Maximum and plus, on reals.
    TropMaxReal as RealMaxPlus {
        name: "trop_max_real",
        values: Real as f64,
        zero: f64::NEG_INFINITY.to_bits(),
        one: 0,
        add: Max |a, b| if real(b) > real(a) { b } else { a },
        times: Plus |a, b| (real(a) + real(b)).to_bits(),
    }
}
