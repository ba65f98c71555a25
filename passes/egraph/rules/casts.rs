//! Casts: dropped where they do nothing, and moved only where they are homomorphisms.

use super::guards::*;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    vec![
        rule("cast-to-own-semiring", "(cast ?r ?a)", "?a").when(same_semiring("?r", "?a")),
        rule("cast-of-indicator", "(cast ?r (cast ?s ?a))", "(cast ?r ?a)").when(is_bool("?a")).when(cast_keeps_one("?s", "?r")),
        rule("presence-of-cast", "(cast bool (cast ?s ?a))", "(cast bool ?a)").when(cast_keeps_entries("?a", "?s")),

        rule("presence-of-sum", "(cast bool (.+ ?a ?b))", "(.+ (cast bool ?a) (cast bool ?b))").when(is_idempotent("?a")).if_heavy(IT),
        rule("presence-of-product", "(cast bool (* ?a ?b))", "(* (cast bool ?a) (cast bool ?b))").when(is_idempotent("?a")).rounding().exploring(),
        rule("presence-of-outer-product", "(cast bool (* ?a ?b))", "(* (cast bool ?a) (cast bool ?b))").when(is_column("?a")).when(has_no_zero_divisors("?a")).rounding().if_heavy(IT),
        rule("indicator-of-sum", "(cast ?r (.+ ?a ?b))", "(.+ (cast ?r ?a) (cast ?r ?b))").when(is_bool("?a")).when(is_idempotent("?r")).if_heavy(IT),
        rule("indicator-of-product", "(cast ?r (* ?a ?b))", "(* (cast ?r ?a) (cast ?r ?b))").when(is_bool("?a")).when(is_idempotent("?r")).if_heavy(IT),
        rule("indicator-of-outer-product", "(cast ?r (* ?a ?b))", "(* (cast ?r ?a) (cast ?r ?b))").when(is_bool("?a")).when(is_column("?a")).if_heavy(IT),
        rule("indicator-of-and", "(cast ?r (.* ?a ?b))", "(.* (cast ?r ?a) (cast ?r ?b))").when(is_bool("?a")).if_heavy(IT),
        rule("cast-of-diag", "(cast ?r (diag ?v))", "(diag (cast ?r ?v))").exploring(),
    ]
}
