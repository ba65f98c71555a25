//! The laws, a file for each group. `*` is the matrix product, and `.*` the pointwise one.
//! `soundness.rs` tests every rule that is listed here.

mod broadcasts;
mod casts;
mod diagonals;
mod guards;
mod products;
mod scalars;
mod transposes;
mod triangles;

use std::sync::LazyLock;

use super::rule::Rule;

pub(super) static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let groups = [scalars::rules, transposes::rules, casts::rules, diagonals::rules, triangles::rules];
    groups
        .into_iter()
        .chain([products::rules, broadcasts::rules])
        .flat_map(|group: fn() -> Vec<Rule>| group())
        .collect()
});

/// Each pointwise op: its name in rules, its head, and its operands.
const POINTWISE: [(&str, &str, &[&str]); 10] = [
    ("sum", ".+", &["a", "b"]),
    ("pointwise-product", ".*", &["a", "b"]),
    ("difference", ".-", &["a", "b"]),
    ("quotient", "./", &["a", "b"]),
    ("equality", "==", &["a", "b"]),
    ("less", "<", &["a", "b"]),
    ("at-most", "<=", &["a", "b"]),
    ("not", "not", &["a"]),
    ("select", "select", &["m", "a", "b"]),
    ("cast", "cast ?r", &["a"]),
];

/// The pattern of a pointwise op, with each operand as `spell` writes it.
fn pointwise(head: &str, operands: &[&str], spell: impl Fn(&str) -> String) -> String {
    format!("({head} {})", operands.iter().map(|operand| spell(operand)).collect::<Vec<_>>().join(" "))
}
