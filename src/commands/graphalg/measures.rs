//! What `--stats` and `--profile` report.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::KernelRecord;
use crate::commands::common::row;
use crate::text::aligned;

/// The most characters of a source line that a profile shows.
const SHOWN_CHARACTERS: usize = 60;

/// Times are in seconds.
#[derive(Default, Serialize, Deserialize)]
pub struct Stats {
    pub compile_s: f64,
    pub load_s: f64,
    pub run_s: Vec<f64>,
    /// `None` where the system does not tell.
    peak_rss_bytes: Option<usize>,
}

impl Stats {
    /// As JSON, with the peak memory up to now.
    pub fn finish(mut self) -> String {
        self.peak_rss_bytes = peak_resident_bytes();
        serde_json::to_string_pretty(&self).expect("it holds only numbers") + "\n"
    }
}

fn peak_resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let amount = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: usize = amount.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024)
}

#[derive(Default)]
struct Total {
    calls: u64,
    entries: u64,
    seconds: f64,
}

/// A table of the time of all runs, which took `seconds` together, by line and kernel.
pub fn profile(records: &[KernelRecord], seconds: f64) -> String {
    let mut totals: BTreeMap<(&str, usize, &str), Total> = BTreeMap::new();
    let mut lines: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for record in records {
        let file = record.source.name();
        lines.entry(file).or_insert_with(|| record.source.text().lines().collect());
        let total = totals.entry((file, record.line, record.kernel)).or_default();
        total.calls += record.calls;
        total.entries += record.entries;
        total.seconds += record.time.as_secs_f64();
    }

    let header = ["line", "kernel", "calls", "entries", "ms", "share", "source"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for ((file, line, kernel), total) in totals {
        let place = format!("{file}:{line}");
        let time = format!("{:.3}", total.seconds * 1e3);
        let share = format!("{:.0}%", 100.0 * total.seconds / seconds);
        let text: String =
            lines[file].get(line - 1).unwrap_or(&"").trim().chars().take(SHOWN_CHARACTERS).collect();
        rows.push(row(&[&place, &kernel, &total.calls, &total.entries, &time, &share, &text]));
    }
    let is_numeric = |column: usize| !["line", "kernel", "source"].contains(&header[column]);
    aligned(&rows, &is_numeric) + &format!("{:.3} ms in all\n", seconds * 1e3)
}
