//! What the e-graph did, line by line.

use crate::diagnostic::{Remarks, Span};
use crate::passes::context::{Derivation, Rewrite};

/// Rules that save less than this share of a function's work have only shuffled it.
const LEAST_SAVED_SHARE: f64 = 0.01;

const MOST_NAMED_RULES: usize = 3;

/// Exact rounding is worth a remark once it costs this many times the work.
const NOTABLE_FACTOR: f64 = 2.0;

/// Says what became of each line's formula. The function is at `span`.
pub(super) fn on_rules(span: Span, derivation: &Derivation, remarks: &mut Remarks) {
    let Derivation { cost_before, cost_after, proof, .. } = derivation;
    let least_saving = LEAST_SAVED_SHARE * cost_before;
    if cost_before - cost_after <= least_saving {
        return;
    }
    let message =
        format!("rules lower the estimated work of this function from {cost_before:.1e} to {cost_after:.1e}");
    remarks.done(span, "egraph", &message);
    for formula in proof.formulas.iter().filter(|formula| formula.saving() > least_saving) {
        let Rewrite { before, after, rules, .. } = formula;
        let message = format!("`{}` becomes `{}`, by {}", before.text, after.text, listed(rules));
        remarks.done(formula.span, "egraph", &message);
    }
}

fn listed(rules: &[String]) -> String {
    let named: Vec<String> = rules.iter().take(MOST_NAMED_RULES).map(|rule| format!("`{rule}`")).collect();
    let noun = if rules.len() == 1 { "rule" } else { "rules" };
    match rules.len() - named.len() {
        0 => format!("the {noun} {}", named.join(", ")),
        others => format!("the {noun} {} and {others} more", named.join(", ")),
    }
}

/// The function at `span` has `factor` times the work that it would have if reals could be regrouped.
pub(super) fn on_rounding(span: Span, factor: f64, remarks: &mut Remarks) {
    if factor < NOTABLE_FACTOR {
        return;
    }
    let message = format!(
        "this function has about {factor:.0} times the work that it needs, because reals may not be regrouped"
    );
    let help =
        "that is so under strict-fp, and where an input is infinite; parentheses of your own still count";
    remarks.missed(span, "egraph", &message, Some(help));
}
