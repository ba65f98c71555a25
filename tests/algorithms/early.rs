//! An algorithm that has no answer says so before it has done the work of one.

use graphalg::{Argument, Arguments, Monitor, Program, ReadOptions};

const SIDE: i64 = 40;

/// No kernel runs more often than this before an early error. A search across the grid takes twice `SIDE` rounds.
const FEW_CALLS: u64 = 2;

type Edge = (i64, i64, f64);

/// A square grid with streets both ways, whose lengths are at least 1.
fn grid() -> Vec<Edge> {
    let mut edges = Vec::new();
    for at in 0..SIDE * SIDE {
        let right = (at % SIDE < SIDE - 1).then_some(at + 1);
        let below = (at / SIDE < SIDE - 1).then_some(at + SIDE);
        for next in right.into_iter().chain(below) {
            let length = (1 + at * next % 9) as f64;
            edges.extend([(at, next, length), (next, at, length)]);
        }
    }
    edges
}

/// The message of the error if there is one, and the most calls of any kernel.
fn outcome(name: &str, edges: &[Edge], source: Option<&[i64]>) -> (Option<String>, u64) {
    let from: Vec<i64> = edges.iter().map(|edge| edge.0).collect();
    let to: Vec<i64> = edges.iter().map(|edge| edge.1).collect();
    let weights: Vec<f64> = edges.iter().map(|edge| edge.2).collect();
    let mut arguments = Arguments::new().with("graph", Argument::weighted_edges(from, to, weights));
    if let Some(source) = source {
        arguments = arguments.with("source", Argument::ids(source.to_vec()));
    }
    let program = Program::standard(name).unwrap();
    let inputs = program.load(&arguments, &ReadOptions::default()).unwrap();
    let (result, explanation) = program.plan(&inputs).unwrap().explain(&inputs, &Monitor::new());
    let calls = explanation.kernels().iter().map(|record| record.calls).max().unwrap();
    (result.err().map(|error| error.diagnostics()[0].message()), calls)
}

#[track_caller]
fn assert_refuses_early(name: &str, edges: &[Edge], source: Option<&[i64]>, cause: &str) {
    let (error, calls) = outcome(name, edges, source);
    assert!(error.as_ref().is_some_and(|message| message.contains(cause)), "{name}: {error:?}");
    assert!(calls <= FEW_CALLS, "{name}: a kernel ran {calls} times");
}

/// The grid with a one-way cycle of this `length` through its last vertices, of which it visits `hops`.
fn with_cycle(hops: i64, length: f64) -> Vec<Edge> {
    let last = SIDE * SIDE - 1;
    let first = last + 1 - hops;
    let mut edges = grid();
    edges.extend((first..last).map(|at| (at, at + 1, 0.5)));
    edges.push((last, first, length - 0.5 * (hops - 1) as f64));
    edges
}

#[test]
fn a_negative_cycle_of_any_length() {
    for name in ["sssp", "paths"] {
        for (hops, length) in [(1, -1.0), (2, -1e-9), (7, -1e6), (SIDE, -0.25)] {
            assert_refuses_early(name, &with_cycle(hops, length), Some(&[0]), "negative length");
        }
    }
}

#[test]
fn a_cycle_that_is_not_negative_or_not_reached_is_no_error() {
    let mut apart = grid();
    apart.extend([(-1, -2, -1.0), (-2, -1, -1.0), (-1, 0, 1.0)]);
    for edges in [with_cycle(SIDE, 0.0), apart] {
        assert_eq!(outcome("sssp", &edges, Some(&[0])).0, None);
    }
}

#[test]
fn an_infinite_eccentricity() {
    let extra = SIDE * SIDE;
    let with_edge = |edge: Edge| [grid(), vec![edge]].concat();
    let dead_end = with_edge((0, extra, 1.0));
    let unreached = with_edge((extra, 0, 1.0));
    for edges in [&dead_end, &unreached] {
        assert_refuses_early("eccentricity", edges, None, "does not reach");
    }
    // Only the sources have to reach all vertices.
    assert_eq!(outcome("eccentricity", &dead_end, Some(&[3, 5])).0, None);
    assert_eq!(outcome("eccentricity", &unreached, Some(&[extra])).0, None);
    assert_eq!(outcome("eccentricity", &unreached, Some(&[])).0, None);
}
