//! The scores that say how central a vertex is.

use graphalg::{Matrix, Semiring};
use petgraph::algo::dijkstra;
use petgraph::graph::NodeIndex;

use crate::graph::*;

/// The hops from each vertex to each that it reaches.
fn all_hops(graph: &Graph) -> Vec<Vec<Option<f64>>> {
    let petgraph = graph.as_petgraph();
    let from = |source| {
        let hops = dijkstra(&petgraph, NodeIndex::new(source), None, |_| 1.0);
        (0..graph.len).map(|target| hops.get(&NodeIndex::new(target)).copied()).collect()
    };
    (0..graph.len).map(from).collect()
}

#[test]
fn closeness_and_harmonic() {
    for graph in small_graphs() {
        let hops = all_hops(&graph);
        let incoming =
            |target: usize| hops.iter().filter_map(move |row| row[target]).filter(|&hops| hops > 0.0);
        let closeness = |target| {
            let others = incoming(target).count() as f64;
            others * others / (incoming(target).sum::<f64>() * (graph.len - 1) as f64).max(1.0)
        };
        assert_close(&standard("closeness", &[&graph.pattern()]), &column((0..graph.len).map(closeness)));
        let harmonic = |target| incoming(target).map(f64::recip).sum();
        assert_close(&standard("harmonic", &[&graph.pattern()]), &column((0..graph.len).map(harmonic)));
    }
}

#[test]
fn eccentricity() {
    for own in small_graphs() {
        let ring = (0..own.len).map(|vertex| (vertex, (vertex + 1) % own.len));
        let graph = Graph::new(own.len, own.edges().chain(ring), false);
        let farthest = all_hops(&graph).into_iter().map(|row| row.into_iter().flatten().fold(0.0, f64::max));
        assert_close(&standard("eccentricity", &[&graph.pattern()]), &column(farthest));
    }
}

/// By the definition: the paths through a vertex are those to it, times those from it.
#[test]
fn betweenness_over_all_sources() {
    for graph in small_graphs() {
        let hops = all_hops(&graph);
        let mut paths = vec![vec![0.0; graph.len]; graph.len];
        for (source, (hops, paths)) in hops.iter().zip(&mut paths).enumerate() {
            let mut steps: Vec<_> = graph
                .edges()
                .filter(|&(a, b)| hops[a].is_some_and(|own| Some(own + 1.0) == hops[b]))
                .collect();
            steps.sort_by_key(|&(a, _)| hops[a].unwrap() as usize);
            paths[source] = 1.0;
            for (a, b) in steps {
                paths[b] += paths[a];
            }
        }
        let share = |from: usize, middle: usize, to: usize| {
            let is_on_the_way = hops[from][middle]? + hops[middle][to]? == hops[from][to]?;
            (is_on_the_way && middle != from && middle != to)
                .then(|| paths[from][middle] * paths[middle][to] / paths[from][to])
        };
        let pairs = || (0..graph.len).flat_map(|from| (0..graph.len).map(move |to| (from, to)));
        let expected =
            (0..graph.len).map(|middle| pairs().filter_map(|(from, to)| share(from, middle, to)).sum());
        assert_close(&standard("betweenness", &[&graph.pattern()]), &column(expected));
    }
}

/// A chain of diamonds doubles the paths at each.
#[test]
fn betweenness_past_the_range_of_reals() {
    const DIAMONDS: usize = 1500;
    let sides =
        |start| [(start, start + 1), (start, start + 2), (start + 1, start + 3), (start + 2, start + 3)];
    let graph = Graph::new(3 * DIAMONDS + 1, (0..DIAMONDS).flat_map(|diamond| sides(3 * diamond)), false);
    let source = Matrix::vector(Semiring::Bool, graph.len, [(0, true)]).unwrap();
    let through = |vertex: usize| {
        let corner = vertex.next_multiple_of(3);
        let beyond = (graph.len - 1 - corner) as f64;
        match vertex {
            0 => 0.0,
            _ if vertex == corner => beyond,
            _ => (beyond + 1.0) / 2.0,
        }
    };
    assert_close(
        &standard("betweenness", &[&graph.pattern(), &source]),
        &column((0..graph.len).map(through)),
    );
}

#[test]
fn degree() {
    for (graph, is_directed) in graphs().into_iter().zip([true, false, false]) {
        let ones = vec![1.0; graph.len];
        let [incoming, outgoing] = [false, true].map(|reversed| graph.spread(&ones, reversed));
        let both = incoming
            .iter()
            .zip(&outgoing)
            .map(|(incoming, outgoing)| if is_directed { incoming + outgoing } else { *outgoing });
        assert_close(&standard("degree", &[&graph.pattern()]), &column(both));
        assert_close(&standard_result("degree", "incoming", &[&graph.pattern()]), &column(incoming));
        assert_close(&standard_result("degree", "outgoing", &[&graph.pattern()]), &column(outgoing));
    }
    let looped = Graph::new(2, [(0, 0), (0, 1)].into_iter(), true);
    assert_close(&standard("degree", &[&looped.pattern()]), &column([3.0, 1.0]));
}

/// The value at each vertex, and the sum over its in-edges of `term(from, weight, value at from)`.
fn gathered(graph: &Graph, found: &Values, term: impl Fn(usize, f64, f64) -> f64) -> [Vec<f64>; 2] {
    let own: Vec<f64> =
        (0..graph.len).map(|vertex| found.get(&(vertex, 0)).copied().unwrap_or(0.0)).collect();
    let mut sums = vec![0.0; graph.len];
    for (&(a, b), &weight) in graph.weights.iter().filter(|(_, weight)| **weight != 0.0) {
        sums[b] += term(a, weight, own[a]);
    }
    [own, sums]
}

#[test]
fn weighted_pagerank_solves_its_equation() {
    for graph in graphs() {
        let mut strength = vec![0.0; graph.len];
        for (&(a, _), weight) in &graph.weights {
            strength[a] += weight;
        }
        let found = standard("weighted_pagerank", &[&graph.weighted(Semiring::Real)]);
        let [rank, passed] = gathered(&graph, &found, |from, weight, rank| rank * weight / strength[from]);
        let stranded: f64 =
            (0..graph.len).filter(|&vertex| strength[vertex] == 0.0).map(|vertex| rank[vertex]).sum();
        let base = (0.15 + 0.85 * stranded) / graph.len as f64;
        let residual: f64 =
            rank.iter().zip(passed).map(|(rank, passed)| (rank - 0.85 * passed - base).abs()).sum();
        assert!(residual < 1e-9, "{residual}");
    }
}

/// Only the greatest eigenvalue has a vector without negative entries on its component.
#[test]
fn eigenvector_solves_its_equation() {
    for graph in &small_graphs()[..2] {
        let found = standard("eigenvector", &[&graph.weighted(Semiring::Real)]);
        let [score, image] = gathered(graph, &found, |_, weight, score| weight * score);
        let eigenvalue = image.iter().map(|value| value * value).sum::<f64>().sqrt();
        let residual: f64 =
            score.iter().zip(image).map(|(score, image)| (score - image / eigenvalue).abs()).sum();
        assert!(residual < 1e-8 && score.iter().all(|&score| score >= 0.0), "{residual}");
    }
}
