//! The laws, a file for each group. `*` is the matrix product, and `.*` the pointwise one.
//! `soundness.rs` tests every rule that is listed here.

mod broadcasts;
mod casts;
mod diagonals;
mod guards;
mod pointwise;
mod products;
mod scalars;
mod transposes;
mod triangles;

use std::sync::LazyLock;

use super::rule::Rule;

pub(super) static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let mut rules = scalars::rules();
    rules.extend(transposes::rules());
    rules.extend(casts::rules());
    rules.extend(diagonals::rules());
    rules.extend(triangles::rules());
    rules.extend(products::rules());
    rules.extend(broadcasts::rules());
    rules
});
