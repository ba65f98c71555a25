//! Values as text, in inputs, results and printed IR.

use super::{Domain, Semiring, Word, real_word};

impl Semiring {
    /// Appends the shortest text that reads back as `value`.
    pub(crate) fn write(self, value: Word, out: &mut String) {
        let real = f64::from_bits(value);
        match self.domain() {
            Domain::Bool => out.push_str(if value == 0 { "false" } else { "true" }),
            Domain::Int if self.is_tropical() && value == self.zero() => {
                out.push_str(if value as i64 > 0 { "inf" } else { "-inf" })
            }
            Domain::Int => out.push_str(itoa::Buffer::new().format(value as i64)),
            Domain::Real if real.is_nan() => out.push_str("nan"),
            Domain::Real => out.push_str(ryu::Buffer::new().format(real)),
        }
    }

    pub(crate) fn show(self, value: Word) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }

    /// Reads what [`Self::write`] wrote, NaN included.
    pub(crate) fn parse_printed(self, text: &str) -> Result<Word, String> {
        if self == Semiring::Real && text == "nan" { Ok(f64::NAN.to_bits()) } else { self.parse(text) }
    }

    /// Reads an input value. As `bool`, every number but 0 is true.
    pub(crate) fn parse(self, text: &str) -> Result<Word, String> {
        if text.eq_ignore_ascii_case("true") {
            return Ok(self.one());
        }
        if text.eq_ignore_ascii_case("false") {
            return Ok(self.zero());
        }
        if self.domain() == Domain::Int
            && let Ok(whole) = text.parse::<i64>()
        {
            return Ok(whole as Word);
        }
        let Some(real) = parse_real(text) else {
            let expected = if self == Semiring::Bool { "`true`, `false` or a number" } else { "a number" };
            return Err(format!("`{text}` is not {expected}"));
        };
        let is_spelled_infinite = text.contains(['i', 'I']);
        match self.domain() {
            _ if real.is_nan() => Err(format!("`{text}` is not a number: NaN is not a valid input")),
            Domain::Bool => Ok(Word::from(real != 0.0)),
            Domain::Real if real.is_finite() || is_spelled_infinite => Ok(real_word(real)),
            Domain::Real => Err(format!("`{text}` is too large for `{self}`")),
            // The only infinity among integers is a tropical zero, which is the extreme integer.
            Domain::Int if is_spelled_infinite && real as i64 as Word == self.zero() => Ok(self.zero()),
            Domain::Int if is_spelled_infinite => Err(format!("`{self}` has no value `{text}`")),
            Domain::Int if real.abs() > 2f64.powi(63) => Err(format!("`{text}` does not fit in 64 bits")),
            Domain::Int => match exact_integer(text).map(i64::try_from) {
                Some(Ok(whole)) => Ok(whole as Word),
                Some(Err(_)) => Err(format!("`{text}` does not fit in 64 bits")),
                None => Err(format!("`{text}` is not a whole number, which `{self}` needs")),
            },
        }
    }
}

/// Accepts Fortran's `1.0D+00` too.
fn parse_real(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| text.replacen(['d', 'D'], "e", 1).parse().ok())
}

/// The integer that a decimal such as `3.0` or `1.5e3` spells, without rounding through `f64`.
fn exact_integer(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_end_matches('0');
    if significant.trim_start_matches(['+', '-']).is_empty() {
        return Some(0);
    }
    let dropped = (digits.len() - significant.len()) as i64;
    let power = exponent.parse::<i64>().ok()?.checked_add(dropped - fraction.len() as i64)?;
    significant.parse::<i128>().ok()?.checked_mul(10i128.checked_pow(power.try_into().ok()?)?)
}

#[cfg(test)]
mod tests {
    use super::Semiring::*;

    #[test]
    fn integers_may_be_spelled_as_reals_and_stay_exact() {
        assert_eq!(Int.parse("3.0"), Ok(3));
        assert_eq!(Int.parse("-0.0"), Ok(0));
        assert_eq!(Int.parse("1.5D+01"), Ok(15));
        assert_eq!(Int.parse("9007199254740993.0"), Ok(9007199254740993));
        for bad in ["3.5", "9007199254740993.5", "9223372036854775808", "inf", "nan", "1e-400", ""] {
            assert!(Int.parse(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn infinity_is_read_only_where_it_is_spelled() {
        assert_eq!(TropInt.parse("inf"), Ok(TropInt.zero()));
        assert!(TropInt.parse("-inf").is_err());
        assert!(Real.parse("1e999").is_err());
    }
}
