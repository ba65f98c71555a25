//! The graphs that algorithms are tried on, and the ways to run one and compare its result.

use std::collections::{BTreeMap, BTreeSet};

use graphalg::{Algorithm, Matrix, Options, Program, Scalar, Semiring};
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};

pub struct Graph {
    pub len: usize,
    pub weights: BTreeMap<(usize, usize), f64>,
    /// Whatever the direction, and without the vertex itself.
    pub neighbours: Vec<BTreeSet<usize>>,
}

impl Graph {
    pub fn new(len: usize, edges: impl Iterator<Item = (usize, usize)>, is_undirected: bool) -> Graph {
        let both = edges.flat_map(|(a, b)| [(a, b), if is_undirected { (b, a) } else { (a, b) }]);
        let weights: BTreeMap<_, _> = both.map(|(a, b)| ((a, b), ((a * b + a + b) % 250) as f64)).collect();
        let mut neighbours = vec![BTreeSet::new(); len];
        for &(a, b) in weights.keys().filter(|(a, b)| a != b) {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        Graph { len, weights, neighbours }
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.weights.keys().copied()
    }

    pub fn pattern(&self) -> Matrix {
        Matrix::new(Semiring::Bool, self.len, self.len, self.edges().map(|(a, b)| (a, b, true))).unwrap()
    }

    /// With its weights, of which any that is 0 is no edge in `real`.
    pub fn weighted(&self, ring: Semiring) -> Matrix {
        Matrix::new(ring, self.len, self.len, self.weights.iter().map(|(&(a, b), &weight)| (a, b, weight)))
            .unwrap()
    }

    pub fn as_petgraph(&self) -> DiGraph<(), f64, usize> {
        let mut graph = DiGraph::from_edges(self.weights.iter().map(|(&(a, b), &weight)| (a, b, weight)));
        while graph.node_count() < self.len {
            graph.add_node(());
        }
        graph
    }

    /// The greater weight of the two directions.
    pub fn heavier(&self, a: usize, b: usize) -> f64 {
        [(a, b), (b, a)]
            .iter()
            .filter_map(|edge| self.weights.get(edge))
            .fold(0.0, |most, &own| own.max(most))
    }

    pub fn distances(&self, length: impl Fn(f64) -> f64) -> Values {
        let found =
            dijkstra(&self.as_petgraph(), NodeIndex::new(SOURCE), None, |edge| length(*edge.weight()));
        found.into_iter().map(|(vertex, distance)| ((vertex.index(), 0), distance)).collect()
    }

    /// `sums[b] += x[a]` over the edges, or over their reverses.
    pub fn spread(&self, x: &[f64], reversed: bool) -> Vec<f64> {
        let mut sums = vec![0.0; self.len];
        for (a, b) in self.edges() {
            if reversed {
                sums[a] += x[b];
            } else {
                sums[b] += x[a];
            }
        }
        sums
    }

    pub fn shared(&self, a: usize, b: usize) -> usize {
        self.neighbours[a].intersection(&self.neighbours[b]).count()
    }
}

pub const SOURCE: usize = 1;

pub fn graphs() -> [Graph; 3] {
    graphs_of(200)
}

/// For algorithms whose work is quadratic.
pub fn small_graphs() -> [Graph; 3] {
    graphs_of(14)
}

/// A skewed graph, directed with self-loops and undirected without, and a square grid with holes.
fn graphs_of(side: usize) -> [Graph; 3] {
    let mut rng = fastrand::Rng::with_seed(7);
    let len = side * side;
    let mut skewed = || (rng.f64().powi(2) * (len - 9) as f64) as usize;
    let edges: Vec<(usize, usize)> = (0..len * 15 / 4).map(|_| (skewed(), skewed())).collect();
    let streets = (0..len - side - 1)
        .flat_map(|at| [(at, at + 1), (at, at + side), (at, at + side + 1)])
        .filter(|&(a, _)| a < 9 || rng.f64() < 0.6);
    let simple = edges.iter().copied().filter(|(a, b)| a != b);
    [
        Graph::new(len, edges.iter().copied(), false),
        Graph::new(len, simple, true),
        Graph::new(len, streets, true),
    ]
}

pub type Values = BTreeMap<(usize, usize), f64>;

pub fn column(values: impl IntoIterator<Item = f64>) -> Values {
    values
        .into_iter()
        .enumerate()
        .filter(|&(_, value)| value != 0.0)
        .map(|(at, value)| ((at, 0), value))
        .collect()
}

/// The result, which must be the same on one thread and on three.
pub fn run(program: &Program, args: &[&Matrix]) -> Values {
    let [alone, together] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| program.run(args)).unwrap().entries().collect::<Vec<_>>()
    });
    assert!(alone == together, "the result depends on the threads");
    let number = |value| match value {
        Scalar::Bool(value) => f64::from(value),
        Scalar::Int(value) => value as f64,
        Scalar::Real(value) => value,
    };
    alone.into_iter().map(|(row, col, value)| ((row, col), number(value))).collect()
}

#[track_caller]
pub fn assert_close(found: &Values, expected: &Values) {
    let is_close = |(place, value): (&(usize, usize), &f64)| {
        found.get(place).is_some_and(|own| own == value || (own - value).abs() <= 1e-9 * value.abs())
    };
    let wrong = expected.iter().find(|&entry| !is_close(entry));
    assert!(
        !expected.is_empty() && wrong.is_none(),
        "expected {wrong:?}, found {:?}",
        wrong.map(|entry| found.get(entry.0))
    );
    assert_eq!(found.len(), expected.len());
}

/// Checks an algorithm on each graph, and its second spelling in `benches/` where it has one.
pub fn check(name: &str, arguments: impl Fn(&Graph) -> Vec<Matrix>, expected: impl Fn(&Graph) -> Values) {
    let respelled =
        std::fs::read_to_string(format!("{}/benches/spellings/{name}.gr", env!("CARGO_MANIFEST_DIR")));
    let programs: Vec<Program> = [Program::standard(name)]
        .into_iter()
        .chain(respelled.map(|text| Program::compile(&text)))
        .map(Result::unwrap)
        .collect();
    for graph in graphs() {
        let arguments = arguments(&graph);
        let expected = expected(&graph);
        for program in &programs {
            assert_close(&run(program, &arguments.iter().collect::<Vec<_>>()), &expected);
        }
    }
}

pub fn int(value: i64) -> Matrix {
    Matrix::scalar(Semiring::Int, value).unwrap()
}

pub fn real(value: f64) -> Matrix {
    Matrix::scalar(Semiring::Real, value).unwrap()
}

pub fn from_source(graph: &Graph) -> Vec<Matrix> {
    vec![graph.pattern(), Matrix::vector(Semiring::Bool, graph.len, [(SOURCE, true)]).unwrap()]
}

pub fn weighted_from_source(graph: &Graph) -> Vec<Matrix> {
    vec![
        graph.weighted(Semiring::TropReal),
        Matrix::vector(Semiring::TropReal, graph.len, [(SOURCE, 0.0)]).unwrap(),
    ]
}

/// The result of a standard algorithm, whose last parameters keep their defaults.
pub fn standard(name: &str, args: &[&Matrix]) -> Values {
    run(&Program::standard(name).unwrap(), args)
}

/// The same for one of several results.
pub fn standard_result(name: &str, result: &str, args: &[&Matrix]) -> Values {
    let mut options = Options::default();
    options.results = vec![result.to_string()];
    run(&Program::new(&Algorithm::find(name).unwrap().source(), &options).unwrap(), args)
}

/// The label matrix in which each vertex is labelled by the first that has its `part`.
pub fn labels(len: usize, mut part: impl FnMut(usize) -> usize) -> Values {
    let mut first = BTreeMap::new();
    (0..len).map(|vertex| ((vertex, *first.entry(part(vertex)).or_insert(vertex)), 1.0)).collect()
}
