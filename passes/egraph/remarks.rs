//! What the e-graph did, line by line.

use crate::diagnostic::{Remarks, Span};
use crate::passes::context::{Derivation, Rewrite};

/// Rules that save less than this share of a function's work have only shuffled it.
const LEAST_SAVED_SHARE: f64 = 0.01;

/// Exact rounding is worth a remark once it costs this many times the work.
const NOTABLE_FACTOR: f64 = 2.0;

fn saving(step: &Rewrite) -> f64 {
    step.before.cost - step.after.cost
}

/// Names, for each line, the rule that saves most there. The function is at `span`.
pub(super) fn on_rules(span: Span, derivation: &Derivation, remarks: &mut Remarks) {
    let Derivation { cost_before, cost_after, .. } = derivation;
    let least_saving = LEAST_SAVED_SHARE * cost_before;
    let Some(source) = remarks.source().filter(|_| cost_before - cost_after > least_saving).cloned() else {
        return;
    };
    let message =
        format!("rules lower the estimated work of this function from {cost_before:.1e} to {cost_after:.1e}");
    remarks.done(span, "egraph", &message);

    let mut steps: Vec<&Rewrite> = derivation.steps.iter().collect();
    steps.sort_by_key(|step| step.span.start);
    for line in steps.chunk_by(|a, b| source.are_on_one_line(a.span, b.span)) {
        let best = line.iter().max_by(|a, b| saving(a).total_cmp(&saving(b))).expect("no line is empty");
        if saving(best) <= 0.0 {
            continue;
        }
        let mut message =
            format!("the rule `{}` turns `{}` into `{}`", best.rule, best.before.text, best.after.text);
        if line.len() > 1 {
            message += &format!(", in one of {} steps here", line.len());
        }
        remarks.done(best.span, "egraph", &message);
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
