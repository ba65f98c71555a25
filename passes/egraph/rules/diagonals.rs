//! Diagonal matrices: a product with one only scales, and a mask of one only takes dot products.

use super::guards::*;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    vec![
        rule("diag-of-scalar", "(diag ?s)", "?s").when(is_scalar("?s")),
        rule("identity-times", "(* (diag ?e) ?a)", "?a").when(is_one("?e")),
        rule("times-identity", "(* ?a (diag ?e))", "?a").when(is_one("?e")),
        rule("diag-times-column", "(* (diag ?v) ?x)", "(.* ?v ?x)").when(is_column("?x")),
        rule("row-times-diag", "(* ?x (diag ?v))", "(.* ?x (T ?v))").when(is_row("?x")),
        rule("diag-times-diag", "(* (diag ?u) (diag ?v))", "(diag (.* ?u ?v))"),
        rule("sum-of-diags", "(.+ (diag ?u) (diag ?v))", "(diag (.+ ?u ?v))"),
        rule("difference-of-diags", "(.- (diag ?u) (diag ?v))", "(diag (.- ?u ?v))"),
        rule("diagonal-of-product", "(.* (diag ?v) (* ?a ?b))", "(diag (.* ?v (* (.* ?a (T ?b)) (ones-like ?b))))").when(is_matrix("?a")).if_heavy("?a"),
        rule("diagonal-mask", "(select (diag ?v) (* ?a ?b) ?z)", "(.* (diag (cast ring ?v)) (* ?a ?b))").when(is_zero("?z")).if_heavy("?a"),
    ]
}
