//! The time of each pass of `-O2`, summed over the standard library.

use std::time::Duration;

use graphalg::tools::{self, OptOptions, Pipeline};

const RUNS: usize = 15;

fn main() {
    let pipeline = Pipeline { level: Some("2".to_string()), ..Pipeline::default() };
    let once = || {
        let mut times: Vec<(&str, Duration)> = Vec::new();
        for name in tools::algorithm_names() {
            let options =
                OptOptions { input: name.to_string(), pipeline: pipeline.clone(), ..OptOptions::default() };
            for (pass, time) in tools::transform(&options).expect("the library compiles").times {
                match times.iter_mut().find(|known| known.0 == pass) {
                    Some(known) => known.1 += time,
                    None => times.push((pass, time)),
                }
            }
        }
        times
    };
    let runs: Vec<_> = (0..RUNS).map(|_| once()).collect();
    let mut rows = vec![vec!["pass".to_string(), format!("median of {RUNS}")]];
    for (at, (pass, _)) in runs[0].iter().enumerate() {
        let mut times: Vec<Duration> = runs.iter().map(|run| run[at].1).collect();
        times.sort();
        rows.push(vec![pass.to_string(), format!("{:.3} ms", times[RUNS / 2].as_secs_f64() * 1e3)]);
    }
    print!("{}", tools::aligned(&rows, 1));
}
