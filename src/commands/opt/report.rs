//! What the passes did, for standard error.

use std::time::Duration;

use super::flags::Flags;
use crate::PassReport;
use crate::commands::common::row;
use crate::text::aligned;

pub fn describe(report: &PassReport, flags: &Flags) -> String {
    let mut text = String::new();
    for pass in &report.passes {
        if let Some(ir) = &pass.ir {
            text += &format!("// ----- after {} -----\n{ir}", pass.name);
        }
    }
    if flags.explain && !report.passes.iter().any(|pass| pass.name == "egraph") {
        text +=
            "note: there is nothing to explain, since `egraph` did not run: add `-O2` or `--pass=egraph`\n";
    }
    if flags.remarks.are_shown_as_text() && report.passes.is_empty() {
        text += "note: there are no remarks, since no pass ran: add `-O2`\n";
    }
    for line in &report.explanation {
        text += &format!("{line}\n");
    }
    if flags.time_passes {
        text += &times(report);
    }
    if flags.stats {
        text += &counts(report);
    }
    text
}

fn table(rows: &[Vec<String>]) -> String {
    aligned(rows, &|column| column > 0)
}

fn times(report: &PassReport) -> String {
    let timed = |name: &str, time: Duration| row(&[&name, &format!("{:.3} ms", time.as_secs_f64() * 1e3)]);
    let mut rows = vec![row(&[&"pass", &"time"])];
    rows.extend(report.passes.iter().map(|pass| timed(pass.name, pass.time)));
    rows.push(timed("total", report.passes.iter().map(|pass| pass.time).sum()));
    table(&rows)
}

fn counts(report: &PassReport) -> String {
    let mut ops = vec![row(&[&"pass", &"ops before", &"ops after"])];
    ops.extend(report.passes.iter().map(|pass| row(&[&pass.name, &pass.ops_before, &pass.ops_after])));
    let counters: Vec<_> = report.counters.iter().map(|(what, count)| row(&[what, count])).collect();
    table(&ops) + &table(&counters)
}
