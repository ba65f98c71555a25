//! The time of each pass of `-O2`, summed over the standard library.

use std::collections::BTreeMap;
use std::time::Duration;

use graphalg::text::aligned;
use graphalg::{Algorithm, Error, Ir, PassOptions, PassReport, Pipeline};

const RUNS: usize = 15;

fn time_of_each_pass() -> Result<BTreeMap<&'static str, Duration>, Error> {
    let mut report = PassReport::default();
    for algorithm in Algorithm::all() {
        Ir::parse(&algorithm.source())?.run_with(
            &Pipeline::default(),
            &PassOptions::default(),
            &mut report,
        )?;
    }
    let mut times = BTreeMap::new();
    for pass in report.passes {
        *times.entry(pass.name).or_default() += pass.time;
    }
    Ok(times)
}

fn main() -> Result<(), Error> {
    let runs = (0..RUNS).map(|_| time_of_each_pass()).collect::<Result<Vec<_>, _>>()?;
    let mut rows = vec![vec!["pass".to_string(), format!("median of {RUNS}")]];
    for pass in runs[0].keys() {
        let mut times: Vec<Duration> = runs.iter().map(|run| run[pass]).collect();
        times.sort();
        rows.push(vec![pass.to_string(), format!("{:.3} ms", times[RUNS / 2].as_secs_f64() * 1e3)]);
    }
    print!("{}", aligned(&rows, &|column| column > 0));
    Ok(())
}
