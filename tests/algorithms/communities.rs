//! Modularity, and the methods that look for communities.

use std::collections::BTreeMap;

use graphalg::{Matrix, Semiring};
use petgraph::unionfind::UnionFind;

use crate::graph::*;

fn modularity(graph: &Graph, part: impl Fn(usize) -> usize) -> f64 {
    let total: f64 = graph.weights.values().sum();
    let mut within = 0.0;
    let mut leaving: BTreeMap<usize, f64> = BTreeMap::new();
    let mut entering: BTreeMap<usize, f64> = BTreeMap::new();
    for (&(a, b), &weight) in &graph.weights {
        within += if part(a) == part(b) { weight } else { 0.0 };
        *leaving.entry(part(a)).or_default() += weight;
        *entering.entry(part(b)).or_default() += weight;
    }
    let expected: f64 =
        leaving.iter().map(|(part, leaving)| leaving * entering.get(part).unwrap_or(&0.0) / total).sum();
    (within - expected) / total
}

#[test]
fn modularity_of_ranges_of_vertices() {
    const PART: usize = 500;
    for graph in graphs() {
        let members = (0..graph.len).map(|vertex| (vertex, vertex / PART, true));
        let members = Matrix::new(Semiring::Bool, graph.len, graph.len / PART, members).unwrap();
        let found = standard("modularity", &[&graph.weighted(Semiring::Real), &members]);
        assert_close(&found, &column([modularity(&graph, |vertex| vertex / PART)]));
    }
}

/// Groups of vertices, with a sixth of their edges between groups.
fn planted(groups: usize, size: usize) -> Graph {
    let mut rng = fastrand::Rng::with_seed(5);
    let len = groups * size;
    let mut edge = |turn: usize| {
        let a = turn % len;
        (a, if rng.u8(..6) == 0 { rng.usize(..len) } else { a - a % size + rng.usize(..size) })
    };
    let edges: Vec<(usize, usize)> = (0..6 * len).map(&mut edge).filter(|(a, b)| a != b).collect();
    Graph::new(len, edges.into_iter(), true)
}

#[test]
fn louvain_does_as_well_as_the_planted_groups() {
    const SIZE: usize = 100;
    let graph = planted(40, SIZE);
    let found = standard("louvain", &[&graph.weighted(Semiring::Real)]);
    let parts: BTreeMap<usize, usize> = found.keys().copied().collect();
    assert_eq!(found, labels(graph.len, |vertex| parts[&vertex]));
    assert!(modularity(&graph, |vertex| parts[&vertex]) >= 0.99 * modularity(&graph, |vertex| vertex / SIZE));
}

fn normalize(row: &mut [f64]) {
    let sum: f64 = row.iter().sum();
    for value in row {
        *value /= sum;
    }
}

fn greatest(row: &[f64]) -> f64 {
    row.iter().copied().fold(0.0, f64::max)
}

#[test]
fn mcl() {
    let graph = planted(6, 15);
    let all = 0..graph.len;
    let mut flow: Vec<Vec<f64>> =
        all.clone().map(|a| all.clone().map(|b| graph.heavier(a, b)).collect()).collect();
    for (vertex, row) in flow.iter_mut().enumerate() {
        row[vertex] = greatest(row).max(1.0);
        normalize(row);
    }
    for _ in 0..40 {
        let two_steps =
            |row: &[f64], b: usize| all.clone().map(|middle| row[middle] * flow[middle][b]).sum::<f64>();
        flow = flow.iter().map(|row| all.clone().map(|b| two_steps(row, b).powi(2)).collect()).collect();
        for row in &mut flow {
            let least = 1e-4 * greatest(row);
            for value in row.iter_mut().filter(|value| **value < least) {
                *value = 0.0;
            }
            normalize(row);
        }
    }
    let mut clusters = UnionFind::new(graph.len);
    for (a, row) in flow.iter().enumerate() {
        for b in all.clone().filter(|&b| row[b] > 0.0) {
            clusters.union(a, b);
        }
    }
    assert!(!clusters.equiv(0, graph.len - 1));
    assert_close(
        &standard("mcl", &[&graph.weighted(Semiring::Real)]),
        &labels(graph.len, |vertex| clusters.find(vertex)),
    );
}
