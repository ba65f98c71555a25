//! `tril` and `pickAny`, which keep some entries and drop the rest.

use super::guards::*;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    vec![
        rule("tril-twice", "(tril (tril ?a))", "(tril ?a)"),
        rule("tril-of-triu", "(tril (T (tril ?a)))", "zero"),
        rule("tril-of-diag", "(tril (diag ?v))", "zero"),
        rule("tril-into-factor", "(tril (.* ?a ?b))", "(.* (tril ?a) ?b)").if_heavy("?b"),
        rule("tril-into-mask", "(tril (select ?m ?a ?z))", "(select (tril ?m) ?a ?z)").when(is_zero("?z")).if_heavy("?a"),
        rule("tril-to-other-factor", "(.* ?a (tril ?b))", "(.* (tril ?a) ?b)").if_heavy("?b"),
        rule("tril-of-sum", "(tril (.+ ?a ?b))", "(.+ (tril ?a) (tril ?b))").if_heavy(IT),
        rule("tril-of-difference", "(tril (.- ?a ?b))", "(.- (tril ?a) (tril ?b))").if_heavy(IT),
        rule("tril-of-outer-product", "(tril (* ?u ?v))", "(.* (tril one) (* ?u ?v))").when(is_column("?u")).if_heavy(IT),

        rule("pick-twice", "(pickAny (pickAny ?a))", "(pickAny ?a)"),
        rule("pick-from-column", "(pickAny ?v)", "?v").when(is_column("?v")),
        rule("pick-from-diag", "(pickAny (diag ?v))", "(diag ?v)"),
        rule("pick-from-outer-product", "(pickAny (* ?u ?v))", "(* ?u (pickAny ?v))").when(is_column("?u")).when(has_no_zero_divisors("?u")).rounding().exploring(),
    ]
}
