//! Where an algorithm has no right answer, it says so.

use graphalg::{Argument, Arguments, ErrorKind, Matrix, Program, Semiring};

/// The text of each warning, or of the error. `edges` are parted by semicolons, and `settings` by spaces.
fn messages(name: &str, edges: &str, settings: &str) -> Result<Vec<String>, String> {
    let field = |at: usize| -> Vec<&str> {
        edges.split(';').map(|edge| edge.split_whitespace().nth(at).unwrap_or("1")).collect()
    };
    let weights: Vec<f64> = field(2).iter().map(|text| text.parse().unwrap()).collect();
    let mut arguments = Arguments::new().with("graph", Argument::weighted_edges(field(0), field(1), weights));
    for (name, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        arguments = arguments.with(name, Argument::text(value));
    }
    match Program::standard(name).unwrap().call(&arguments) {
        Ok(output) => Ok(output.warnings().iter().map(|warning| warning.message()).collect()),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Raised, "{error}");
            Err(error.diagnostics()[0].message())
        }
    }
}

const TRIANGLE_WITH_A_TAIL: &str = "a b; b a; b c; c b; c a; a c; c d; d c";

#[test]
fn errors() {
    let negative_cycle = "a b 1; b c -3; c b 1";
    let infinite = "a b inf; a c 1; b a 1; c a 1";
    for (name, edges, settings, cause) in [
        ("sssp", negative_cycle, "source=a", "negative length"),
        ("sssp", "a a -1", "source=a", "negative length"),
        ("paths", negative_cycle, "source=a", "negative length"),
        ("sssp", "a b -inf; b a 1", "source=a", "negative and infinite"),
        ("paths", "a b -1e308; b c -1e308", "source=a", "overflows"),
        ("weighted_pagerank", infinite, "", "infinite"),
        ("weighted_pagerank", "a b 1e308; a c 1e308", "", "infinite"),
        ("eigenvector", infinite, "", "infinite"),
        ("eigenvector", "a b inf; b a -inf", "", "infinite"),
        ("louvain", infinite, "", "infinite"),
        ("louvain", "a b", "tolerance=-1", "`tolerance`"),
        ("mcl", infinite, "", "infinite"),
        ("modularity", infinite, "communities=a,b,c", "infinite"),
        ("pagerank", "a b", "damping=85", "`damping`"),
        ("ppr", "a b", "source=a damping=-0.1", "`damping`"),
        ("weighted_pagerank", "a b", "damping=85", "`damping`"),
        ("weighted_pagerank", negative_cycle, "", "negative"),
        ("louvain", negative_cycle, "", "negative"),
        ("mcl", negative_cycle, "", "negative"),
        ("mcl", "a b", "inflation=1", "`inflation`"),
        ("modularity", "a b", "communities=a", "no partition"),
        ("eccentricity", "a b", "", "not strongly connected"),
        ("levels", "a b; b c; c b", "", "cycle"),
        ("levels", "a a", "", "cycle"),
    ] {
        let error = messages(name, edges, settings).expect_err(name);
        assert!(error.contains(cause), "{name}: {error}");
    }
}

#[test]
fn warnings() {
    for (name, edges, settings) in [
        ("katz", TRIANGLE_WITH_A_TAIL, "alpha=0.6"),
        ("katz", TRIANGLE_WITH_A_TAIL, "alpha=1e9"),
        ("hits", TRIANGLE_WITH_A_TAIL, "rounds=2"),
        ("cdlp", "a b", ""),
        ("weighted_pagerank", TRIANGLE_WITH_A_TAIL, "rounds=3"),
        ("eigenvector", "a b; b c", ""),
        ("mcl", TRIANGLE_WITH_A_TAIL, "rounds=1"),
    ] {
        let warnings = messages(name, edges, settings).unwrap();
        assert!(
            matches!(&warnings[..], [only] if only.contains("have not") || only.contains("has not")),
            "{name}: {warnings:?}"
        );
    }
}

#[test]
fn negative_weights_that_are_allowed_get_a_warning() {
    for (name, settings) in [("eigenvector", ""), ("modularity", "communities=a,b")] {
        let warnings = messages(name, "a b -1; b a -1", settings).unwrap();
        assert!(warnings.iter().any(|warning| warning.contains("negative")), "{name}: {warnings:?}");
    }
}

#[test]
fn restarts_that_are_no_shares() {
    let graph = Matrix::new(Semiring::Bool, 2, 2, [(0, 1, true)]).unwrap();
    for weights in [[1.0, -1.0], [-1.0, -1.0], [f64::INFINITY, 1.0]] {
        let source = Matrix::vector(Semiring::Real, 2, weights.into_iter().enumerate()).unwrap();
        let error = Program::standard("ppr").unwrap().run(&[&graph, &source]).unwrap_err();
        assert!(error.to_string().contains("shares of the restarts"), "{weights:?}: {error}");
    }
}

#[test]
fn silence() {
    for name in ["katz", "hits", "cdlp", "weighted_pagerank", "eigenvector", "mcl", "eccentricity"] {
        assert_eq!(messages(name, TRIANGLE_WITH_A_TAIL, ""), Ok(vec![]), "{name}");
    }
    assert_eq!(messages("sssp", "a b 4; b c -5; d e -1; e d -1", "source=a"), Ok(vec![]));
}

/// Beside a chain of diamonds, whose paths double at each, runs a plain path.
#[test]
fn path_counts_too_far_apart() {
    let step = |at: usize| {
        format!("c{at} l{at}; c{at} r{at}; l{at} c{0}; r{at} c{0}; p{at} q{at}; q{at} p{0}", at + 1)
    };
    let edges = format!("c0 p0; {}", (0..2000).map(step).collect::<Vec<_>>().join("; "));
    assert!(messages("betweenness", &edges, "source=c0").unwrap_err().contains("shortest paths"));
}
