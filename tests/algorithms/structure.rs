//! Trees, paths, components, colourings and matchings. The weights have many ties, and some are 0.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use graphalg::{Matrix, Semiring};
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::unionfind::UnionFind;

use crate::graph::*;

#[test]
fn scc() {
    for graph in graphs() {
        let mut parts = vec![0; graph.len];
        for (part, members) in kosaraju_scc(&graph.as_petgraph()).into_iter().enumerate() {
            for member in members {
                parts[member.index()] = part;
            }
        }
        assert_close(&standard("scc", &[&graph.pattern()]), &labels(graph.len, |vertex| parts[vertex]));
    }
}

#[test]
fn coreness() {
    for graph in graphs() {
        let mut degrees: Vec<usize> = graph.neighbours.iter().map(BTreeSet::len).collect();
        let mut left: BTreeSet<(usize, usize)> = degrees.iter().copied().zip(0..).collect();
        let mut core = vec![0.0; graph.len];
        let mut k = 0;
        while let Some((degree, vertex)) = left.pop_first() {
            k = k.max(degree);
            core[vertex] = k as f64;
            for &other in &graph.neighbours[vertex] {
                if left.remove(&(degrees[other], other)) {
                    degrees[other] -= 1;
                    left.insert((degrees[other], other));
                }
            }
        }
        assert_close(&standard("coreness", &[&graph.pattern()]), &column(core));
    }
}

/// Kruskal's method takes the same edges if it breaks ties by the same order.
#[test]
fn msf() {
    for graph in graphs() {
        let mut edges: Vec<_> =
            graph.weights.iter().map(|(&(a, b), &weight)| (weight as u64, a.min(b), a.max(b))).collect();
        edges.sort();
        let mut trees = UnionFind::new(graph.len);
        edges.retain(|&(_, a, b)| trees.union(a, b));
        let forest = edges
            .iter()
            .flat_map(|&(weight, a, b)| [((a, b), weight as f64), ((b, a), weight as f64)])
            .collect();
        let weights = graph.weighted(Semiring::TropReal);
        assert_close(&standard("msf", &[&weights]), &forest);
        let total = edges.iter().map(|&(weight, ..)| weight as f64).sum();
        assert_close(&standard_result("msf", "weight", &[&weights]), &column([total]));
    }
}

#[test]
fn paths_lead_back_to_the_source() {
    for graph in graphs() {
        let arguments = weighted_from_source(&graph);
        let arguments = [&arguments[0], &arguments[1]];
        let distances = graph.distances(|weight| weight);
        assert_close(&standard("paths", &arguments), &distances);

        let tree = standard_result("paths", "tree", &arguments);
        let parents: BTreeMap<usize, usize> = tree.keys().copied().collect();
        assert_eq!([tree.len(), parents.len()], [distances.len() - 1; 2]);
        let mut joined = UnionFind::new(graph.len);
        for (&vertex, &parent) in &parents {
            assert_eq!(distances[&(parent, 0)] + graph.weights[&(parent, vertex)], distances[&(vertex, 0)]);
            assert!(joined.union(vertex, parent), "a cycle at {vertex}");
        }
    }
}

#[test]
fn widest() {
    for graph in graphs() {
        let mut widths = Values::new();
        let mut open = BinaryHeap::from([(u64::MAX, SOURCE)]);
        while let Some((width, vertex)) = open.pop() {
            if widths.contains_key(&(vertex, 0)) {
                continue;
            }
            widths.insert((vertex, 0), if vertex == SOURCE { f64::INFINITY } else { width as f64 });
            let edges = graph.weights.range((vertex, 0)..(vertex + 1, 0));
            open.extend(edges.map(|(&(_, other), &weight)| (width.min(weight as u64), other)));
        }
        let source = Matrix::vector(Semiring::Bool, graph.len, [(SOURCE, true)]).unwrap();
        assert_close(&standard("widest", &[&graph.weighted(Semiring::TropMaxReal), &source]), &widths);
    }
}

#[test]
fn levels() {
    for own in graphs() {
        let graph = Graph::new(own.len, own.edges().filter(|(a, b)| a > b), false);
        let petgraph = graph.as_petgraph();
        let mut levels = vec![1.0_f64; graph.len];
        for vertex in toposort(&petgraph, None).unwrap() {
            for child in petgraph.neighbors(vertex) {
                levels[child.index()] = levels[child.index()].max(levels[vertex.index()] + 1.0);
            }
        }
        assert_close(&standard("levels", &[&graph.pattern()]), &column(levels));
    }
}

#[test]
fn each_vertex_has_the_least_colour_that_no_neighbour_has() {
    for graph in graphs() {
        let colours = standard("colouring", &[&graph.pattern()]);
        let colour = |&vertex: &usize| colours[&(vertex, 0)] as usize;
        for (vertex, near) in graph.neighbours.iter().enumerate() {
            let taken: BTreeSet<usize> = near.iter().map(colour).collect();
            assert_eq!((1..).find(|own| !taken.contains(own)), Some(colour(&vertex)));
        }
    }
}

#[test]
fn each_edge_meets_a_matched_one_that_is_no_lighter() {
    for graph in graphs() {
        let pairs = standard("matching", &[&graph.weighted(Semiring::TropMaxReal)]);
        let partners: BTreeMap<usize, usize> = pairs.keys().copied().collect();
        assert_eq!(partners.len(), pairs.len());
        assert!(partners.iter().all(|(a, b)| partners[b] == *a && graph.neighbours[*a].contains(b)));
        for (a, b) in graph.edges().filter(|(a, b)| a != b) {
            let is_better_off = |end: usize| {
                partners.get(&end).is_some_and(|&other| graph.heavier(end, other) >= graph.heavier(a, b))
            };
            assert!(is_better_off(a) || is_better_off(b), "{a} and {b}");
        }
    }
}

#[test]
fn adamic_adar() {
    for graph in small_graphs() {
        let near = &graph.neighbours;
        let score = |a: usize, b: usize| -> f64 {
            near[a].intersection(&near[b]).map(|&shared| 1.0 / (near[shared].len() as f64).ln()).sum()
        };
        let best_link = |a: usize| {
            let strangers = (0..graph.len).filter(|b| *b != a && !near[a].contains(b) && score(a, *b) > 0.0);
            let best = strangers.min_by_key(|&b| Reverse((score(a, b) * 1e9).round() as u64))?;
            Some(((a, best), score(a, best)))
        };
        assert_close(
            &standard("adamic_adar", &[&graph.pattern()]),
            &(0..graph.len).filter_map(best_link).collect(),
        );
    }
}
