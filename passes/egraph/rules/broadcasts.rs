//! Outer products, broadcasts among them. A pointwise op on these is an op on their vectors.

use super::guards::*;
use super::pointwise::Pointwise;

#[rustfmt::skip]
pub(super) fn rules() -> Vec<Rule> {
    let mut rules = vec![
        rule("constant-as-repeated-column", "?c", "(* value-column ones-row)").when(is_constant("?c")).when(is_wide("?c")),
        rule("constant-as-repeated-row", "?c", "(* ones-column value-row)").when(is_constant("?c")).when(is_tall("?c")),

        rule("scale-column", "(.* ?x (* ?e ?s))", "(* ?x ?s)").when(is_ones_column("?e")).when(is_scalar("?s")).exploring(),
        rule("scale-row", "(.* ?x (* ?s ?e))", "(* ?s ?x)").when(is_ones_row("?e")).when(is_scalar("?s")).exploring(),
        rule("constant-as-pointwise-factor", "(* ?x ?s)", "(.* ?x (* ones-column ?s))").when(is_scalar("?s")).when(is_constant("?s")).when(is_idempotent("?s")).exploring(),
        rule("constant-into-weights", "(.* (* ?a ?x) ?c)", "(* (.* ?a (* ?c (T (ones-like ?x)))) ?x)").when(is_constant("?c")).when(is_column("?x")).when(is_idempotent("?a")).rounding().exploring(),
        rule("scale-rows-and-columns", "(.* ?a (* ?u ?v))", "(* (diag ?u) (* ?a (diag (T ?v))))").when(is_matrix("?a")).when(is_column("?u")).rounding().exploring(),
        rule("outer-times-outer", "(.* (* ?u ?v) (* ?x ?y))", "(* (.* ?u ?x) (.* ?v ?y))").when(is_column("?u")).when(is_column("?x")).rounding().if_heavy(IT),

        // Dividing beforehand takes `x / v` for `(1 / v) * x`. For other entries it would bring in a reciprocal.
        rule("divide-rows-afterwards", "(* (./ ?a (* ?u ?e)) ?x)", "(./ (* ?a ?x) ?u)").when(is_ones_row("?e")).when(is_column("?x")).rounding().exploring(),
        rule("divide-columns-beforehand", "(* (./ ?a (* ?e ?v)) ?x)", "(* ?a (./ ?x (T ?v)))").when(is_indicator("?a")).when(is_ones_column("?e")).when(is_column("?x")).rounding().exploring(),
        rule("divide-rows-beforehand", "(* ?x (./ ?a (* ?u ?e)))", "(* (./ ?x (T ?u)) ?a)").when(is_indicator("?a")).when(is_ones_row("?e")).when(is_row("?x")).rounding().exploring(),
        rule("divide-columns-afterwards", "(* ?x (./ ?a (* ?e ?v)))", "(./ (* ?x ?a) ?v)").when(is_ones_column("?e")).when(is_row("?x")).rounding().exploring(),
    ];
    for op in Pointwise::all() {
        let name = op.noun;
        let plain = op.pattern(|operand| format!("?{operand}"));
        let columns = op.pattern(|operand| format!("(* ?{operand} ?{operand}-ones)"));
        let rows = op.pattern(|operand| format!("(* ?{operand}-ones ?{operand})"));
        let mut of_columns = rule(&format!("{name}-of-repeated-columns"), &columns, &format!("(* {plain} ones-row)"));
        let mut of_rows = rule(&format!("{name}-of-repeated-rows"), &rows, &format!("(* ones-column {plain})"));
        for operand in op.operands {
            let ones = format!("?{operand}-ones");
            of_columns = of_columns.when(is_ones_row(&ones));
            of_rows = of_rows.when(is_ones_column(&ones));
        }
        rules.push(of_columns.exploring());
        rules.push(of_rows.exploring());
    }
    rules
}
