//! Scalar algebra, which holds at every position of a matrix.

use super::guards::*;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    vec![
        rule("fold-constant", "?a", "value").when(is_constant("?a")),

        rule("add-zero", "(.+ ?a ?z)", "?a").when(is_zero("?z")),
        rule("zero-add", "(.+ ?z ?a)", "?a").when(is_zero("?z")),
        rule("multiply-by-one", "(.* ?a ?e)", "?a").when(is_one("?e")),
        rule("one-multiply", "(.* ?e ?a)", "?a").when(is_one("?e")),
        rule("subtract-zero", "(.- ?a ?z)", "?a").when(is_zero("?z")),
        rule("divide-by-one", "(./ ?a ?e)", "?a").when(is_one("?e")),
        rule("subtract-itself", "(.- ?a ?a)", "zero").rounding(),
        rule("add-then-subtract", "(.- (.+ ?a ?b) ?b)", "?a").when(is_exact("?a")),
        rule("subtract-then-add", "(.+ (.- ?a ?b) ?b)", "?a").when(is_exact("?a")),
        rule("subtract-a-difference", "(.- ?a (.- ?a ?b))", "?b").when(is_exact("?a")),
        rule("add-a-negation", "(.+ ?a (.- ?z ?b))", "(.- ?a ?b)").when(is_zero("?z")),

        rule("commute-sum", "(.+ ?a ?b)", "(.+ ?b ?a)").exploring(),
        rule("commute-pointwise-product", "(.* ?a ?b)", "(.* ?b ?a)").exploring(),
        rule("commute-equality", "(== ?a ?b)", "(== ?b ?a)").exploring(),
        rule("commute-minimum", "(min ?a ?b)", "(min ?b ?a)").exploring(),
        rule("commute-maximum", "(max ?a ?b)", "(max ?b ?a)").exploring(),
        rule("gather-constant-terms", "(.+ (.+ ?a ?b) ?c)", "(.+ ?a (.+ ?b ?c))").when(is_constant("?b")).when(is_constant("?c")).rounding(),
        rule("gather-constant-factors", "(.* (.* ?a ?b) ?c)", "(.* ?a (.* ?b ?c))").when(is_constant("?b")).when(is_constant("?c")).rounding(),
        rule("regroup-pointwise-product", "(.* (.* ?a ?b) ?c)", "(.* ?a (.* ?b ?c))").rounding().if_heavy("?a"),
        rule("factor-sum", "(.+ (.* ?a ?b) (.* ?a ?c))", "(.* ?a (.+ ?b ?c))").rounding().exploring(),
        rule("factor-difference", "(.- (.* ?a ?b) (.* ?a ?c))", "(.* ?a (.- ?b ?c))").rounding().exploring(),
        rule("expand-sum", "(.* ?a (.+ ?b ?c))", "(.+ (.* ?a ?b) (.* ?a ?c))").rounding().if_heavy(IT),
        rule("expand-difference", "(.* ?a (.- ?b ?c))", "(.- (.* ?a ?b) (.* ?a ?c))").rounding().if_heavy(IT),

        rule("idempotent-sum", "(.+ ?a ?a)", "?a").when(is_idempotent("?a")),
        rule("absorb-repeated-term", "(.+ ?a (.+ ?a ?b))", "(.+ ?a ?b)").when(is_idempotent("?a")),
        rule("idempotent-minimum", "(min ?a ?a)", "?a"),
        rule("idempotent-maximum", "(max ?a ?a)", "?a"),
        rule("absorb-in-minimum", "(min ?a (min ?a ?b))", "(min ?a ?b)"),
        rule("absorb-in-maximum", "(max ?a (max ?a ?b))", "(max ?a ?b)"),
        rule("idempotent-magnitude", "(abs (abs ?a))", "(abs ?a)"),
        rule("idempotent-and", "(.* ?a ?a)", "?a").when(is_bool("?a")),
        rule("absorb-and", "(.+ ?a (.* ?a ?b))", "?a").when(is_bool("?a")),
        rule("double-negation", "(not (not ?a))", "?a"),
        rule("equal-to-itself", "(== ?a ?a)", "one").when(has_no_nan("?a")),
        rule("equal-to-zero", "(== ?a ?z)", "(not (cast bool ?a))").when(is_zero("?z")),

        rule("select-true", "(select ?m ?a ?b)", "?a").when(is_one("?m")),
        rule("select-false", "(select ?m ?a ?b)", "?b").when(is_zero("?m")),
        rule("select-either", "(select ?m ?a ?a)", "?a"),
        rule("select-negated", "(select (not ?m) ?a ?b)", "(select ?m ?b ?a)"),
        rule("select-own-entries", "(select (cast bool ?a) ?a ?z)", "?a").when(is_zero("?z")),
        rule("select-improvement", "(select (== ?a (.+ ?a ?b)) ?a ?b)", "(.+ ?a ?b)").when(is_idempotent("?a")),
        rule("select-as-product", "(select ?m ?a ?z)", "(.* (cast ring ?m) ?a)").when(is_zero("?z")).if_heavy(IT),
        rule("complement-as-product", "(select ?m ?z (* ?u ?v))", "(.* (select ?m zero one) (* ?u ?v))").when(is_zero("?z")).when(is_column("?u")).if_heavy(IT),
        rule("select-as-sum", "(select ?m ?a ?b)", "(.+ (select ?m ?a zero) (select ?m zero ?b))").if_heavy(IT),
    ]
}
