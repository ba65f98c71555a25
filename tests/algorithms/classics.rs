//! Searches, ranks, triangles and cores, with the fallbacks of their schedules.

use std::collections::{BTreeMap, BTreeSet};

use graphalg::{Matrix, Program, Semiring};
use petgraph::unionfind::UnionFind;

use crate::graph::*;

#[test]
fn bfs_reach_and_sssp() {
    check("bfs", from_source, |graph| graph.distances(|_| 1.0));
    check("reach", from_source, |graph| {
        graph.distances(|_| 1.0).into_keys().map(|place| (place, 1.0)).collect()
    });
    check("sssp", weighted_from_source, |graph| graph.distances(|weight| weight));
}

fn components(graph: &Graph) -> Values {
    let mut sets = UnionFind::new(graph.len);

    for (a, b) in graph.edges() {
        sets.union(a, b);
    }
    labels(graph.len, |vertex| sets.find(vertex))
}

#[test]
fn wcc() {
    check("wcc", |graph| vec![graph.pattern()], components);
}

fn ranks(graph: &Graph, restart: &[f64]) -> Values {
    let degrees = graph.spread(&vec![1.0; graph.len], true);
    column((0..8).fold(restart.to_vec(), |rank, _| {
        let stranded: f64 = rank.iter().zip(&degrees).filter(|pair| *pair.1 == 0.0).map(|pair| pair.0).sum();
        let passed = graph.spread(
            &rank.iter().zip(&degrees).map(|(rank, degree)| rank / degree).collect::<Vec<_>>(),
            false,
        );
        passed
            .iter()
            .zip(restart)
            .map(|(passed, restart)| 0.85 * passed + (0.15 + 0.85 * stranded) * restart)
            .collect()
    }))
}

#[test]
fn pagerank_and_ppr() {
    check(
        "pagerank",
        |graph| vec![graph.pattern(), real(0.85), int(8)],
        |graph| ranks(graph, &vec![1.0 / graph.len as f64; graph.len]),
    );
    let source = |graph: &Graph| Matrix::vector(Semiring::Real, graph.len, [(SOURCE, 2.0)]).unwrap();
    let restart =
        |graph: &Graph| (0..graph.len).map(|vertex| f64::from(vertex == SOURCE)).collect::<Vec<_>>();
    check(
        "ppr",
        |graph| vec![graph.pattern(), source(graph), real(0.85), int(8)],
        |graph| ranks(graph, &restart(graph)),
    );
}

#[test]
fn hits_and_katz() {
    let normalized = |scores: Vec<f64>| {
        let sum: f64 = scores.iter().sum();
        scores.into_iter().map(|score| score / sum).collect::<Vec<f64>>()
    };
    for hubs in [false, true] {
        let scores = |graph: &Graph| {
            column(
                (0..11 + usize::from(hubs))
                    .fold(vec![1.0; graph.len], |x, step| normalized(graph.spread(&x, step % 2 == 1))),
            )
        };
        check(
            "hits",
            |graph| vec![graph.pattern(), int(6), Matrix::scalar(Semiring::Bool, hubs).unwrap()],
            scores,
        );
    }
    let katz = |graph: &Graph| {
        column((0..7).fold(vec![2.0; graph.len], |x, _| {
            graph.spread(&x, false).iter().map(|sum| 0.01 * sum + 2.0).collect()
        }))
    };
    check("katz", |graph| vec![graph.pattern(), real(0.01), real(2.0), int(7)], katz);
}

#[test]
fn cdlp() {
    let labels = |graph: &Graph| {
        let step = |labels: Vec<usize>, _| {
            let mut votes = vec![BTreeMap::<usize, usize>::new(); graph.len];
            for (a, b) in graph.edges() {
                *votes[a].entry(labels[b]).or_default() += 1;
                *votes[b].entry(labels[a]).or_default() += 1;
            }
            let winner = |(own, votes): (usize, BTreeMap<usize, usize>)| {
                votes.into_iter().rev().max_by_key(|vote| vote.1).map_or(own, |vote| vote.0)
            };
            votes.into_iter().enumerate().map(winner).collect()
        };
        (0..5)
            .fold((0..graph.len).collect(), step)
            .into_iter()
            .enumerate()
            .map(|place| (place, 1.0))
            .collect()
    };
    check("cdlp", |graph| vec![graph.pattern(), int(5)], labels);
}

fn triangles(graph: &Graph) -> Values {
    let corners: usize =
        (0..graph.len).flat_map(|a| graph.neighbours[a].iter().map(move |&b| graph.shared(a, b))).sum();
    column([(corners / 6) as f64])
}

#[test]
fn triangles_lcc_and_jaccard() {
    check("triangles", |graph| vec![graph.pattern()], triangles);
    let coefficient = |graph: &Graph, vertex: usize| {
        let near = &graph.neighbours[vertex];
        let closed = near.iter().flat_map(|&a| graph.neighbours[a].intersection(near).map(move |&b| (a, b)));
        closed.filter(|edge| graph.weights.contains_key(edge)).count() as f64
            / (near.len() * near.len().saturating_sub(1)).max(1) as f64
    };
    check(
        "lcc",
        |graph| vec![graph.pattern()],
        |graph| column((0..graph.len).map(|vertex| coefficient(graph, vertex))),
    );
    let similarities = |graph: &Graph| {
        let edges = graph.edges().filter(|&(a, b)| a != b && graph.shared(a, b) > 0);
        edges
            .map(|(a, b)| {
                (
                    (a, b),
                    graph.shared(a, b) as f64
                        / graph.neighbours[a].union(&graph.neighbours[b]).count() as f64,
                )
            })
            .collect()
    };
    check("jaccard", |graph| vec![graph.pattern()], similarities);
}

/// Removes the edges that are `doomed` until none is.
fn peel(graph: &Graph, is_doomed: impl Fn(&[BTreeSet<usize>], usize, usize) -> bool) -> Vec<BTreeSet<usize>> {
    let mut left = graph.neighbours.clone();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (a, b) in graph.edges() {
            if left[a].contains(&b) && is_doomed(&left, a, b) {
                has_changed = left[a].remove(&b) & left[b].remove(&a);
            }
        }
    }
    left
}

#[test]
fn kcore_and_ktruss() {
    let core = |graph: &Graph| {
        column(
            peel(graph, |left, a, b| left[a].len().min(left[b].len()) < 3)
                .iter()
                .map(|near| f64::from(!near.is_empty())),
        )
    };
    check("kcore", |graph| vec![graph.pattern(), int(3)], core);
    let truss = |graph: &Graph| {
        let left = peel(graph, |left, a, b| left[a].is_disjoint(&left[b]));
        left.iter().enumerate().flat_map(|(a, near)| near.iter().map(move |&b| ((a, b), 1.0))).collect()
    };
    check("ktruss", |graph| vec![graph.pattern(), int(3)], truss);
}

#[test]
fn betweenness() {
    let dependencies = |graph: &Graph| {
        let levels = graph.distances(|_| 1.0);
        let mut steps: Vec<(usize, usize)> = graph
            .edges()
            .filter(|&(a, b)| levels.get(&(a, 0)).is_some_and(|level| level + 1.0 == levels[&(b, 0)]))
            .collect();
        steps.sort_by_key(|step| levels[&(step.0, 0)] as usize);
        let mut paths = vec![0.0; graph.len];
        let mut through = vec![0.0; graph.len];
        paths[SOURCE] = 1.0;
        for &(a, b) in &steps {
            paths[b] += paths[a];
        }
        for &(a, b) in steps.iter().rev().filter(|step| step.0 != SOURCE) {
            through[a] += paths[a] / paths[b] * (1.0 + through[b]);
        }
        column(through)
    };
    check("betweenness", from_source, dependencies);
}

#[test]
fn mis_is_independent_and_maximal() {
    for graph in graphs() {
        let chosen = run(&Program::standard("mis").unwrap(), &[&graph.pattern()]);
        for (vertex, near) in graph.neighbours.iter().enumerate() {
            assert_ne!(
                chosen.contains_key(&(vertex, 0)),
                near.iter().any(|&other| chosen.contains_key(&(other, 0))),
                "{vertex}"
            );
        }
    }
}

/// Too few rounds to be sure of converging, two kinds of source, and weights make each schedule
/// fall back on its loop or product, which then runs at full size.
#[test]
fn fallbacks() {
    let bounded = |name: &str| {
        let source =
            std::fs::read_to_string(format!("{}/algorithms/{name}.gr", env!("CARGO_MANIFEST_DIR"))).unwrap();
        Program::compile(&source.replace("in graph.nrows", "in 0:2000")).unwrap()
    };
    let closing =
        Program::compile("func F(A: Matrix<n, n, real>) -> real { return reduce(tril(A) (.*) A * A); }")
            .unwrap();
    let scaled = Program::compile(
        "func F(A: Matrix<n, n, bool>, source: Vector<n, bool>, scale: Vector<n, int>) -> Vector<n, int> {
            hops = Vector<int>(A.nrows);
            for level in A.nrows {
                fresh = Vector<bool>(A.nrows);
                fresh<!hops> = source * A;
                hops<fresh> = scale * (level + int(1));
                source = fresh;
            } until source.nvals == int(0);
            return hops;
        }",
    );
    for graph in graphs() {
        let arguments = weighted_from_source(&graph);
        assert_close(
            &run(&bounded("sssp"), &[&arguments[0], &arguments[1]]),
            &graph.distances(|weight| weight),
        );
        assert_close(&run(&bounded("wcc"), &[&graph.pattern()]), &components(&graph));

        let weight = |a, b| graph.weights.get(&(a, b)).copied().unwrap_or(0.0);
        let closed = graph.edges().filter(|(a, b)| b < a).flat_map(|(a, b)| {
            let shared = graph.neighbours[a].intersection(&graph.neighbours[b]).copied().chain([a, b]);
            shared.map(move |c| weight(a, b) * weight(a, c) * weight(c, b))
        });
        let weights = Matrix::new(
            Semiring::Real,
            graph.len,
            graph.len,
            graph.edges().map(|(a, b)| (a, b, weight(a, b))),
        )
        .unwrap();
        assert_close(&run(&closing, &[&weights]), &column([closed.sum()]));

        let arguments = from_source(&graph);
        let scale = Matrix::vector(Semiring::Int, graph.len, (0..graph.len).map(|at| (at, at as i64 + 1)));
        let mut hops = run(scaled.as_ref().unwrap(), &[&arguments[0], &arguments[1], &scale.unwrap()]);
        hops.insert((SOURCE, 0), 0.0);
        assert_close(
            &hops,
            &graph
                .distances(|_| 1.0)
                .into_iter()
                .map(|(place, hops)| (place, hops * (place.0 + 1) as f64))
                .collect(),
        );
    }
}

#[test]
fn arguments_that_do_not_fit_are_errors() {
    let program = Program::standard("bfs").unwrap();
    let graph = Matrix::new(Semiring::Bool, 3, 3, [(0, 1, true)]).unwrap();
    let message = |args: &[&Matrix]| program.run(args).unwrap_err().to_string();
    assert!(message(&[&graph]).contains("is given 1"));
    assert!(message(&[&graph, &int(1)]).contains("`source` is over `bool`"));
    assert!(
        message(&[&graph, &Matrix::vector(Semiring::Bool, 4, [(0, true)]).unwrap()])
            .contains("3 by graph, but 4 by source")
    );
    assert!(Matrix::scalar(Semiring::Real, f64::NAN).is_err());
}
