//! The page. All that comes from the user is JSON within it, which its script shows as text alone.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::listings::Listings;
use super::place::{Place, Places};
use super::run::Run;
use crate::diagnostic::{Remark, Source};
use crate::exec::Stepping;
use crate::passes::{Derivation, Rewrite};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub(crate) struct Page<'a> {
    pub source: &'a Source,
    pub signature: &'a str,
    pub listings: Listings,
    pub remarks: &'a [Remark],
    pub derivations: &'a [Derivation],
    pub run: Option<&'a Run>,
}

impl Page<'_> {
    pub fn to_html(&self) -> String {
        let places = &self.listings.places;
        let file = |(_, file): (usize, &Source)| json!({"name": file.name(), "lines": Vec::from_iter(file.text().lines())});
        let data = json!({
            "signature": self.signature,
            "files": Vec::from_iter(self.source.files().map(file)),
            "stages": self.listings.stages,
            "remarks": Vec::from_iter(self.remarks.iter().map(|own| remark(own, places))),
            "derivations": Vec::from_iter(self.derivations.iter().map(|own| derivation(own, places))),
            "run": self.run.map(|own| run(own, places)),
        });
        // Without a `<`, no text can end the element that holds it. The data goes in last, so none of it is replaced.
        let data = data.to_string().replace('<', "\\u003c");
        TEMPLATE.replace("/* style */", STYLE).replace("/* script */", SCRIPT).replace("/* data */", &data)
    }
}

fn remark(remark: &Remark, places: &Places) -> Value {
    json!({
        "place": places.at(remark.span),
        "kind": remark.kind().name(),
        "topic": remark.topic(),
        "message": remark.diagnostic().message(),
        "help": remark.diagnostic().help(),
    })
}

fn derivation(derivation: &Derivation, places: &Places) -> Value {
    let rewrite = |Rewrite { span, rules, before, after }: &Rewrite| {
        json!({
            "place": places.at(*span),
            "rules": rules,
            "before": {"text": before.text, "cost": before.cost},
            "after": {"text": after.text, "cost": after.cost},
        })
    };
    json!({
        "function": derivation.function,
        "cost_before": derivation.cost_before,
        "cost_after": derivation.cost_after,
        "formulas": Vec::from_iter(derivation.proof.formulas.iter().map(rewrite)),
        "steps": Vec::from_iter(derivation.proof.steps.iter().map(rewrite)),
        "is_whole": derivation.proof.is_whole,
    })
}

#[derive(Default, serde::Serialize)]
struct LineCost {
    seconds: f64,
    calls: u64,
    /// Each once.
    kernels: Vec<&'static str>,
}

fn run(run: &Run, places: &Places) -> Value {
    let mut lines: BTreeMap<Place, LineCost> = BTreeMap::new();
    for (&(span, kernel), cost) in &run.profile.costs {
        let line = lines.entry(places.at(span)).or_default();
        line.seconds += cost.time.as_secs_f64();
        line.calls += cost.calls;
        if !line.kernels.contains(&kernel) {
            line.kernels.push(kernel);
        }
    }
    let mut loops = Vec::new();
    for (&(span, stepping), rounds) in run.profile.history.iter().flat_map(|history| &history.rounds) {
        let schedule = match stepping {
            Stepping::Rounds => None,
            Stepping::Schedule(name) => Some(name),
        };
        loops.push(json!({
            "place": places.at(span),
            "schedule": schedule,
            "rounds": rounds.count,
            "rounds_per_sum": rounds.rounds_per_sum(),
            "sums": rounds.sums,
        }));
    }
    json!({"seconds": run.time.as_secs_f64(), "failure": run.failure, "lines": lines, "loops": loops})
}
