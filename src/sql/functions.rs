//! The functions of numbers that the engines have, but with errors or NULL where we have values.

use super::dialect::Engine;
use crate::semiring::{ScalarOp, Semiring};

/// Past these, `exp` is infinite or rounds to zero.
const GREATEST_EXPONENT: f64 = 709.782712893384;
const LEAST_EXPONENT: f64 = -745.1332191019411;

/// `power` refuses what has no finite value, and a result that is out of range.
const POW_ON_POSTGRES: &str = "DECLARE
  is_odd BOOLEAN := abs(b) < 1e16 AND b = floor(b) AND floor(b / 2) * 2 <> b;
BEGIN
  RETURN power(a, b) + 0;
EXCEPTION WHEN data_exception THEN
  RETURN CASE WHEN a = 0 THEN 'Infinity'
    WHEN a = '-Infinity' THEN power(-a, b)
    WHEN a < 0 AND b <> floor(b) THEN 'NaN'
    WHEN (abs(a) < 1) = (b > 0) THEN 0
    WHEN a < 0 AND is_odd THEN '-Infinity'
    ELSE 'Infinity' END;
END";

fn real(engine: Engine, value: f64) -> String {
    engine.literal(Semiring::Real, value.to_bits())
}

/// Whether the engine's division, which rounds towards zero, rounds up.
fn rounds_up(a: &str, b: &str) -> String {
    format!("{a} % NULLIF({b}, 0) <> 0 AND ({a} < 0) <> ({b} < 0)")
}

pub(super) fn floor_div(engine: Engine, a: &str, b: &str) -> String {
    let over = engine.either("/", "DIV");
    let excess = format!("CASE WHEN {} THEN 1 ELSE 0 END", rounds_up(a, b));
    format!("(COALESCE({a} {over} NULLIF({b}, 0), 0) - {excess})")
}

pub(super) fn rem(engine: Engine, a: &str, b: &str) -> String {
    let zero = engine.literal(Semiring::Int, 0);
    format!("(COALESCE({a} % NULLIF({b}, 0), 0) + CASE WHEN {} THEN {b} ELSE {zero} END)", rounds_up(a, b))
}

fn nan_if_negative(engine: Engine, a: &str) -> String {
    format!("CASE WHEN {a} < 0 THEN {} ELSE {a} END", real(engine, f64::NAN))
}

pub(super) fn sqrt(engine: Engine, a: &str) -> String {
    format!("sqrt({})", nan_if_negative(engine, a))
}

pub(super) fn log(engine: Engine, a: &str) -> String {
    let of_zero = real(engine, f64::NEG_INFINITY);
    format!("CASE WHEN {a} = 0 THEN {of_zero} ELSE ln({}) END", nan_if_negative(engine, a))
}

pub(super) fn exp(engine: Engine, a: &str) -> String {
    if engine == Engine::Spark {
        return format!("exp({a})");
    }
    let [greatest, least, infinity] =
        [GREATEST_EXPONENT, LEAST_EXPONENT, f64::INFINITY].map(|x| real(engine, x));
    // Multiplying by infinity keeps a NaN, which the engine takes for the greatest number.
    format!("CASE WHEN {a} > {greatest} THEN {a} * {infinity} WHEN {a} < {least} THEN 0 ELSE exp({a}) END")
}

/// Java gives NaN for these powers of ±1, and the zero that is added takes the sign off a zero.
pub(super) fn pow_on_spark(a: &str, b: &str) -> String {
    let infinity = real(Engine::Spark, f64::INFINITY);
    format!("CASE WHEN {a} = 1 OR ({a} = -1 AND abs({b}) = {infinity}) THEN 1D ELSE power({a}, {b}) + 0D END")
}

/// A function that a script for PostgreSQL defines.
pub(super) struct Helper {
    pub name: String,
    pub definition: String,
}

/// The function `name` for `*`, `/` or `pow` on reals, after any that it calls. The engine's own raise
/// errors on underflow.
pub(super) fn helpers(op: ScalarOp, name: &str) -> Vec<Helper> {
    let helper = |name: &str, language: &str, body: &str| Helper {
        name: name.to_string(),
        definition: format!(
            "CREATE FUNCTION {name}(a FLOAT8, b FLOAT8) RETURNS FLOAT8 IMMUTABLE LANGUAGE {language} AS $f$\n{body} $f$"
        ),
    };
    if op == ScalarOp::Pow {
        return vec![helper(name, "plpgsql", POW_ON_POSTGRES)];
    }
    let symbol = if op == ScalarOp::Mul { "*" } else { "/" };
    let sign = if op == ScalarOp::Mul { "+" } else { "-" };
    let extreme = format!(
        "BEGIN\n  RETURN a {symbol} b + 0;\nEXCEPTION WHEN numeric_value_out_of_range THEN\n  \
         RETURN CASE WHEN ln(abs(a)) {sign} ln(abs(b)) < 0 THEN 0 ELSE sign(a) * sign(b) * 'Infinity' END;\nEND"
    );
    let usual = format!(
        "  SELECT CASE WHEN a = 0 OR b = 0 THEN 0\n    \
         WHEN abs(a) BETWEEN 1e-150 AND 1e150 AND abs(b) BETWEEN 1e-150 AND 1e150 THEN a {symbol} b\n    \
         ELSE {name}_extreme(a, b) END"
    );
    vec![helper(&format!("{name}_extreme"), "plpgsql", &extreme), helper(name, "sql", &usual)]
}
