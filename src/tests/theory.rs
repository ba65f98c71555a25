//! The paper's constructions keep the result, and reach the languages that they claim to.

use super::case::Case;
use super::{generator, seeds, written};
use crate::exec::dense::Dense;
use crate::executable::Backend;
use crate::ir::Type;
use crate::ir::text::{self, Notation};
use crate::passes::{self, Context, OPTIMIZING};

const CANONICAL: [&str; 3] = ["MATLANG", "for-MATLANG", "sifor-MATLANG"];

/// Runs `names`, checks the result on the interpreter, and gives the language and the IR.
fn transform(case: &Case, names: &[&str]) -> (&'static str, String) {
    let executable = case.compile(names, Backend::Dense, case.context(false));
    case.assert_runs(&executable, &format!("{names:?}"));
    (passes::classify(executable.function()).unwrap(), text::write(&executable.module, Notation::Gir))
}

fn check_chain(case: &Case) {
    let (language, ir) = transform(case, &["to-sifor"]);
    assert!(CANONICAL.contains(&language), "{language} for\n{ir}");
    for op in ["pick_any", "tril", "dec.for"] {
        assert!(!ir.contains(op), "{op} in\n{ir}");
    }
    assert_eq!(text::write(&text::read(&ir).unwrap(), Notation::Gir), ir);
    let (language, _) = transform(case, &["to-sifor", "sifor-to-dec"]);
    assert!(["MATLANG", "dec-MATLANG"].contains(&language), "{language}");
}

fn random_cases(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| generator::case(5 << 32 | seed, &[1, 2, 3, 4], |case| case.is_exact))
}

#[test]
fn each_construction_alone_keeps_the_result() {
    for case in random_cases(500) {
        assert!(["MATLANG", "dec-MATLANG", "muse-MATLANG"].contains(&transform(&case, &["purify"]).0));
        assert!(["MATLANG", "dec-MATLANG"].contains(&transform(&case, &["single-semiring"]).0));
        let (_, ir) = transform(&case, &["dec-to-sifor"]);
        assert!(!ir.contains("pick_any") && !ir.contains("dec.for"));
        assert!(!transform(&case, &["dec-to-sifor", "for-to-sifor"]).1.contains("matlang.for"));
        let (_, ir) = transform(&case, &["dec-to-sifor", "sifor-to-dec"]);
        assert!(!ir.contains("sifor.for") && !ir.contains("matlang.for"));
    }
}

#[test]
fn the_whole_chain_keeps_the_result() {
    for case in random_cases(500) {
        check_chain(&case);
    }
}

#[test]
fn the_sparse_backend_runs_every_language() {
    for (case, last) in random_cases(60).zip(["dec-to-sifor", "to-sifor", "single-semiring"].iter().cycle()) {
        case.check(&[last], Backend::Sparse, case.context(false));
        case.check(&[&[*last], &OPTIMIZING[..]].concat(), Backend::Sparse, case.context(false));
    }
}

#[test]
fn the_papers_examples_survive_the_chain() {
    let examples: Vec<Case> =
        written::cases().into_iter().filter(|case| case.name.starts_with("paper-")).collect();
    assert!(examples.len() >= 9);
    for example in &examples {
        check_chain(example);
    }
}

#[test]
fn the_standard_algorithms_survive_the_chain() {
    for name in ["bfs", "sssp", "pagerank", "wcc", "cdlp", "lcc", "triangles"] {
        let text = crate::Algorithm::find(name).unwrap().source().text().replace("0:rounds", "0:3");

        let case = Case::new(name.to_string(), text, |module| {
            let edges = [(0, 1), (1, 2), (2, 0), (2, 1), (0, 2)];
            let argument = |ty: Type| match (ty.is_scalar(), ty.is_matrix()) {
                (true, _) => Dense::new(ty.ring, [1, 1], |_, _| ty.ring.parse("0.5").unwrap_or(3)),
                (_, true) => Dense::new(ty.ring, [4, 4], |row, col| {
                    if edges.contains(&(row, col)) { ty.ring.parse("2").unwrap() } else { ty.ring.zero() }
                }),
                _ => Dense::new(
                    ty.ring,
                    [4, 1],
                    |row, _| if row == 1 { ty.ring.one() } else { ty.ring.zero() },
                ),
            };
            module.entry().param_types().into_iter().map(argument).collect()
        });
        check_chain(&case);
        case.check(
            &["to-sifor", "sifor-to-dec"],
            Backend::Sparse,
            Context { strict_fp: true, ..case.context(false) },
        );
    }
}
