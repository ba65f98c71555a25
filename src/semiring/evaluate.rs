//! What each scalar op computes, on one value and on batches.

use super::{Domain, Ring, ScalarOp, Semiring, Word, real_word, with_ring};

impl ScalarOp {
    /// The result on `operands`, of which the last is in `ring`.
    pub fn eval(self, ring: Semiring, operands: &[Word]) -> Word {
        let mut result = [0];
        let operand = |at: usize| std::slice::from_ref(&operands[at.min(operands.len() - 1)]);
        self.eval_slices(ring, [operand(0), operand(1), operand(2)], &mut result);
        result[0]
    }

    /// [`Self::eval`] at every position of `out`. Operands that the op lacks are ignored.
    #[inline(always)]
    pub fn eval_slices(self, ring: Semiring, [a, b, c]: [&[Word]; 3], out: &mut [Word]) {
        let real = f64::from_bits;
        let is_real = ring.domain() == Domain::Real;
        match self {
            Self::Add => with_ring!(ring, R => zip(a, b, out, R::add)),
            Self::Mul => with_ring!(ring, R => zip(a, b, out, R::mul)),
            Self::Sub if is_real => zip(a, b, out, |a, b| (real(a) - real(b)).to_bits()),
            Self::Sub => zip(a, b, out, Word::wrapping_sub),
            Self::Div => zip(a, b, out, |a, b| {
                let quotient = real_word(real(a) / real(b));
                if a == 0 || b == 0 { 0 } else { quotient }
            }),
            Self::Eq if is_real => zip(a, b, out, |a, b| Word::from(real(a) == real(b))),
            Self::Eq => zip(a, b, out, |a, b| Word::from(a == b)),
            Self::Lt if is_real => zip(a, b, out, |a, b| Word::from(real(a) < real(b))),
            Self::Lt => zip(a, b, out, |a, b| Word::from((a as i64) < (b as i64))),
            Self::Le if is_real => zip(a, b, out, |a, b| Word::from(real(a) <= real(b))),
            Self::Le => zip(a, b, out, |a, b| Word::from((a as i64) <= (b as i64))),
            Self::Min if is_real => zip(a, b, out, |a, b| chosen(a, b, real(a) <= real(b))),
            Self::Min => zip(a, b, out, |a, b| (a as i64).min(b as i64) as Word),
            Self::Max if is_real => zip(a, b, out, |a, b| chosen(a, b, real(a) >= real(b))),
            Self::Max => zip(a, b, out, |a, b| (a as i64).max(b as i64) as Word),
            Self::Abs if is_real => each(a, out, |a| real(a).abs().to_bits()),
            Self::Abs => each(a, out, |a| (a as i64).wrapping_abs() as Word),
            Self::FloorDiv => zip(a, b, out, |a, b| divide(a as i64, b as i64).quotient as Word),
            Self::Rem => zip(a, b, out, |a, b| divide(a as i64, b as i64).remainder as Word),
            Self::Sqrt => each(a, out, |a| real_word(real(a).sqrt())),
            // `libm` gives the same bits on every system.
            Self::Exp => each(a, out, |a| real_word(libm::exp(real(a)))),
            Self::Log => each(a, out, |a| real_word(libm::log(real(a)))),
            Self::Pow => zip(a, b, out, |a, b| real_word(libm::pow(real(a), real(b)))),
            Self::Not => each(a, out, |a| a ^ 1),
            Self::Select => {
                for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
                    *out = if a != 0 { b } else { c };
                }
            }
            Self::Cast(to) => cast(ring, to, a, out),
            Self::Encode => each(a, out, |a| a ^ ring.zero()),
            Self::Decode(to) => each(a, out, |a| decode(to, a)),
        }
    }
}

#[inline(always)]
fn each(a: &[Word], out: &mut [Word], f: impl Fn(Word) -> Word) {
    for (out, &a) in out.iter_mut().zip(a) {
        *out = f(a);
    }
}

#[inline(always)]
fn zip(a: &[Word], b: &[Word], out: &mut [Word], f: impl Fn(Word, Word) -> Word) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = f(a, b);
    }
}

/// One of two reals, and NaN if either is. `takes_first` is a comparison of them, so NaN makes it false.
#[inline(always)]
fn chosen(first: Word, second: Word, takes_first: bool) -> Word {
    if takes_first || f64::from_bits(first).is_nan() { first } else { second }
}

struct Division {
    quotient: i64,
    remainder: i64,
}

/// Division that rounds down.
#[inline(always)]
fn divide(dividend: i64, divisor: i64) -> Division {
    if divisor == 0 {
        return Division { quotient: 0, remainder: 0 };
    }
    let quotient = dividend.wrapping_div(divisor);
    let remainder = dividend.wrapping_rem(divisor);
    let was_rounded_up = remainder != 0 && (remainder < 0) != (divisor < 0);
    if was_rounded_up {
        return Division { quotient: quotient - 1, remainder: remainder + divisor };
    }
    Division { quotient, remainder }
}

#[inline(always)]
fn cast(from: Semiring, to: Semiring, a: &[Word], out: &mut [Word]) {
    let absent = from.zero();
    let zero = to.zero();
    let one = to.one();
    let is_lost = |a| a == absent || f64::from_bits(a).is_nan();
    match (from.domain(), to.domain()) {
        _ if from == to => each(a, out, |a| a),
        (Domain::Bool, _) | (_, Domain::Bool) => each(a, out, |a| if a == absent { zero } else { one }),
        (Domain::Int, Domain::Int) => each(a, out, |a| if a == absent { zero } else { a }),
        (Domain::Int, Domain::Real) => {
            each(a, out, |a| if a == absent { zero } else { (a as i64 as f64).to_bits() })
        }
        (Domain::Real, Domain::Real) => each(a, out, |a| if is_lost(a) { zero } else { a }),
        (Domain::Real, Domain::Int) => {
            each(a, out, |a| if is_lost(a) { zero } else { f64::from_bits(a).floor() as i64 as Word })
        }
    }
}

/// Words that encode no value still decode to a valid one.
fn decode(ring: Semiring, code: Word) -> Word {
    let word = code ^ ring.zero();
    match ring.domain() {
        Domain::Bool => Word::from(word != 0),
        Domain::Int => word,
        Domain::Real if ring.is_tropical() && f64::from_bits(word).is_nan() => ring.zero(),
        Domain::Real => real_word(f64::from_bits(word)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Semiring::*;

    fn cast_text(from: Semiring, to: Semiring, text: &str) -> String {
        to.show(ScalarOp::Cast(to).eval(from, &[from.parse_printed(text).unwrap()]))
    }

    #[test]
    fn casts_keep_zero_and_then_the_value() {
        assert_eq!(cast_text(Real, TropInt, "0"), "inf");
        assert_eq!(cast_text(TropInt, Bool, "0"), "true");
        assert_eq!(cast_text(Real, Int, "-1.5"), "-2");
        assert_eq!(cast_text(Real, Int, "1e300"), i64::MAX.to_string());
        assert_eq!(cast_text(Real, TropMaxInt, "-1e300"), "-inf");
        assert_eq!(cast_text(Bool, TropReal, "true"), "0.0");
    }

    #[test]
    fn nan_casts_to_true_or_zero() {
        assert_eq!(cast_text(Real, Bool, "nan"), "true");
        assert_eq!(cast_text(Real, TropReal, "nan"), "inf");
        assert_eq!(cast_text(Real, Int, "nan"), "0");
    }

    #[test]
    fn zero_annihilates_and_has_no_sign() {
        let [infinity, tiny, minus_tiny] = [f64::INFINITY, 1e-200, -1e-200].map(real_word);
        assert_eq!(Real.mul(0, infinity), 0);
        assert_eq!(Real.mul(tiny, minus_tiny), 0);
        assert_eq!(ScalarOp::Div.eval(Real, &[tiny, 0]), 0);
        assert_eq!(ScalarOp::Div.eval(Real, &[minus_tiny, infinity]), 0);
    }

    #[test]
    fn encoding_keeps_zero_and_decodes() {
        for ring in Semiring::ALL {
            assert_eq!(ScalarOp::Encode.eval(ring, &[ring.zero()]), 0);
            let code = ScalarOp::Encode.eval(ring, &[ring.one()]);
            assert_eq!(ScalarOp::Decode(ring).eval(Int, &[code]), ring.one());
        }
    }

    fn eval_text(op: ScalarOp, ring: Semiring, operands: &[&str]) -> String {
        let words: Vec<Word> = operands.iter().map(|text| ring.parse_printed(text).unwrap()).collect();
        ring.show(op.eval(ring, &words))
    }

    #[test]
    fn whole_division_rounds_down_and_never_fails() {
        let least = "-9223372036854775808";
        for [a, b, quotient, remainder] in [
            ["7", "2", "3", "1"],
            ["-7", "2", "-4", "1"],
            ["7", "-2", "-4", "-1"],
            ["-7", "-2", "3", "-1"],
            ["7", "0", "0", "0"],
            [least, "-1", least, "0"],
        ] {
            assert_eq!(eval_text(ScalarOp::FloorDiv, Int, &[a, b]), quotient);
            assert_eq!(eval_text(ScalarOp::Rem, Int, &[a, b]), remainder);
        }
    }

    #[test]
    fn extremes_go_by_number_and_keep_nan() {
        assert_eq!(eval_text(ScalarOp::Max, TropInt, &["inf", "3"]), "inf");
        assert_eq!(eval_text(ScalarOp::Min, TropMaxReal, &["-inf", "3"]), "-inf");
        assert_eq!(eval_text(ScalarOp::Min, Real, &["-2", "-1"]), "-2.0");
        for op in [ScalarOp::Min, ScalarOp::Max] {
            assert_eq!(eval_text(op, Real, &["nan", "1"]), "nan");
            assert_eq!(eval_text(op, Real, &["1", "nan"]), "nan");
        }
    }

    #[test]
    fn functions_of_reals_have_values_at_their_edges() {
        assert_eq!(eval_text(ScalarOp::Log, Real, &["0"]), "-inf");
        assert_eq!(eval_text(ScalarOp::Exp, Real, &["-inf"]), "0.0");
        assert_eq!(eval_text(ScalarOp::Sqrt, Real, &["-1"]), "nan");
        assert_eq!(eval_text(ScalarOp::Pow, Real, &["0", "0"]), "1.0");
        assert_eq!(eval_text(ScalarOp::Pow, Real, &["-1e-200", "3"]), "0.0");
    }
}
