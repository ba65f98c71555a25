//! Transposes: cancelled, and moved through products and pointwise ops.

use super::guards::*;
use super::pointwise::Pointwise;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    let mut rules = vec![
        rule("transpose-twice", "(T (T ?a))", "?a"),
        rule("transpose-of-symmetric", "(T ?a)", "?a").when(is_symmetric("?a")),
        rule("transpose-of-product", "(T (* ?a ?b))", "(* (T ?b) (T ?a))").exploring(),
        rule("product-of-transposes", "(* (T ?a) (T ?b))", "(T (* ?b ?a))").when(is_matrix("?a")).when(is_matrix("?b")).exploring(),
    ];
    for op in Pointwise::all() {
        let name = op.noun;
        let outside = format!("(T {})", op.pattern(|operand| format!("?{operand}")));
        let inside = op.pattern(|operand| format!("(T ?{operand})"));
        rules.push(rule(&format!("transpose-of-{name}"), &outside, &inside).exploring());
        rules.push(rule(&format!("{name}-of-transposes"), &inside, &outside).exploring());
    }
    rules
}
