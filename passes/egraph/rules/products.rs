//! Matrix products. Reductions and broadcasts are products with ones, so these move them too.

use super::guards::*;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    vec![
        rule("product-of-scalars", "(* ?s ?t)", "(.* ?s ?t)").when(is_scalar("?s")).when(is_scalar("?t")),
        rule("scale-by-one", "(* ?a ?e)", "?a").when(is_scalar("?e")).when(is_one("?e")),
        rule("one-scales", "(* ?e ?a)", "?a").when(is_scalar("?e")).when(is_one("?e")),

        rule("associate-right", "(* (* ?a ?b) ?c)", "(* ?a (* ?b ?c))").rounding().exploring(),
        rule("associate-left", "(* ?a (* ?b ?c))", "(* (* ?a ?b) ?c)").rounding().exploring(),

        rule("distribute-sum-right", "(* (.+ ?a ?b) ?c)", "(.+ (* ?a ?c) (* ?b ?c))").when(is_matrix("?a")).rounding().exploring(),
        rule("distribute-sum-left", "(* ?a (.+ ?b ?c))", "(.+ (* ?a ?b) (* ?a ?c))").when(is_matrix("?b")).rounding().exploring(),
        rule("distribute-difference-right", "(* (.- ?a ?b) ?c)", "(.- (* ?a ?c) (* ?b ?c))").when(is_matrix("?a")).rounding().cancelling().exploring(),
        rule("distribute-difference-left", "(* ?a (.- ?b ?c))", "(.- (* ?a ?b) (* ?a ?c))").when(is_matrix("?b")).rounding().cancelling().exploring(),
        rule("factor-sum-right", "(.+ (* ?a ?c) (* ?b ?c))", "(* (.+ ?a ?b) ?c)").rounding().exploring(),
        rule("factor-sum-left", "(.+ (* ?a ?b) (* ?a ?c))", "(* ?a (.+ ?b ?c))").rounding().exploring(),
        rule("factor-difference-right", "(.- (* ?a ?c) (* ?b ?c))", "(* (.- ?a ?b) ?c)").rounding().exploring(),
        rule("factor-difference-left", "(.- (* ?a ?b) (* ?a ?c))", "(* ?a (.- ?b ?c))").rounding().exploring(),
    ]
}
