//! Results do not depend on the unit of the weights, nor on how their sums round.

use std::collections::BTreeMap;

use graphalg::{Matrix, Semiring};

use crate::graph::*;

fn in_unit(graph: &Graph, ring: Semiring, unit: f64) -> Matrix {
    let entries = graph.weights.iter().map(|(&(a, b), &weight)| (a, b, weight * unit));
    Matrix::new(ring, graph.len, graph.len, entries).unwrap()
}

/// From about 1e-300 to 1e300. Powers of two keep equal sums equal, so that ties are broken alike.
fn units() -> [f64; 4] {
    [-996, -33, 33, 990].map(|exponent| 2f64.powi(exponent))
}

#[test]
fn scores_and_communities_are_the_same_in_any_unit() {
    let graph = &small_graphs()[1];
    let members =
        Matrix::new(Semiring::Bool, graph.len, 3, (0..graph.len).map(|at| (at, at % 3, true))).unwrap();
    for name in ["eigenvector", "weighted_pagerank", "louvain", "mcl", "modularity"] {
        let result = |unit: f64| {
            let weights = in_unit(graph, Semiring::Real, unit);
            if name == "modularity" {
                standard(name, &[&weights, &members])
            } else {
                standard(name, &[&weights])
            }
        };
        let expected = result(1.0);
        for unit in units() {
            assert_close(&result(unit), &expected);
        }
    }
}

/// The greatest eigenvalue of a star has an opposite of the same size, whatever its edges weigh.
#[test]
fn the_eigenvector_of_a_star_settles() {
    for (leaves, weight) in [(2, 5000.0), (2, 1e-10), (40_000, 1.0)] {
        let edges = (1..=leaves).flat_map(|leaf| [(0, leaf, weight), (leaf, 0, weight)]);
        let star = Matrix::new(Semiring::Real, leaves + 1, leaves + 1, edges).unwrap();
        let score = standard("eigenvector", &[&star]);
        assert!((score[&(0, 0)] - 0.5f64.sqrt()).abs() < 1e-8, "{leaves} leaves of weight {weight}");
    }
}

/// The heaviest weight says nothing of the eigenvalue here, which is 1.
#[test]
fn the_eigenvector_settles_beside_a_heavy_dead_end() {
    let graph = Matrix::new(Semiring::Real, 3, 3, [(0, 1, 1.0), (1, 0, 1.0), (0, 2, 1e6)]).unwrap();
    let score = standard("eigenvector", &[&graph]);
    assert!((score[&(0, 0)] * 1e6 - 1.0).abs() < 1e-2, "{score:?}");
}

/// In each graph a lap around a cycle of length 0 rounds to a little less, and so shortens a distance once.
#[test]
fn the_tree_of_paths_goes_past_a_cycle_that_rounds() {
    let past_the_source = vec![(0, 1, 0.7), (1, 2, 7.6), (2, 1, -7.6), (2, 3, 1.0)];
    let two_in_turn = [past_the_source.clone(), vec![(3, 4, 1e6), (4, 3, -1e6), (4, 5, 0.0)]].concat();
    let at_the_source = vec![(0, 1, 7.6), (1, 0, -7.6), (1, 2, 1.0)];
    for (edges, start) in [(past_the_source, 0.0), (two_in_turn, 0.0), (at_the_source, 0.7)] {
        let len = edges[edges.len() - 1].1 + 1;
        let graph = Matrix::new(Semiring::TropReal, len, len, edges.clone()).unwrap();
        let source = Matrix::vector(Semiring::TropReal, len, [(0, start)]).unwrap();
        let parents: BTreeMap<usize, usize> =
            standard_result("paths", "tree", &[&graph, &source]).into_keys().collect();
        assert_eq!(parents, (1..len).map(|vertex| (vertex, vertex - 1)).collect(), "{edges:?}");
    }
}
