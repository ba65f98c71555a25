//! Each algorithm at `-O0`, at `-O2`, and with each optimization left out, by `graphalg bench`.
//! Names on the command line choose among the algorithms.

use std::process::Command;

const VERTICES: usize = 1 << 15;

fn main() {
    // A skewed random graph, and a grid for its many rounds, side by side and joined at vertex 0.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut skewed = || (rng.f64().powi(3) * VERTICES as f64) as usize;
    let dense = (0..8 * VERTICES).map(|_| (skewed(), skewed())).collect::<Vec<_>>();
    let grid = (VERTICES..2 * VERTICES).flat_map(|at| [(at, at + 1), (at, at + 128)]).chain([(0, VERTICES)]);
    let edges: std::collections::BTreeSet<(usize, usize)> =
        dense.into_iter().chain(grid).filter(|(a, b)| a != b).collect();
    let file = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    let lines = edges.into_iter().map(|(a, b)| format!("{a} {b} {}\n", rng.u8(1..)));
    std::fs::write(&file, lines.collect::<String>()).expect("the graph can be written");

    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for algorithm in graphalg::Algorithm::all() {
        let name = algorithm.name();
        if !chosen.is_empty() && !chosen.iter().any(|word| word == name) {
            continue;
        }
        let has_source = algorithm.source().text().contains("source:");
        println!("\n{name}");
        let mut bench = Command::new(env!("CARGO_BIN_EXE_graphalg"));
        bench.args([
            "bench",
            name,
            "--time-limit=3",
            "--memory-limit=4G",
            &format!("graph={}", file.path().display()),
        ]);
        assert!(bench.args(has_source.then_some("source=0")).status().is_ok_and(|status| status.success()));
    }
}
