//! Passes and kernels against the dense interpreter, on seeded random programs.

use super::case::{Case, random_matrix};
use super::{generator, seeds};
use crate::exec::dense::Dense;
use crate::executable::Backend;
use crate::ir::Module;
use crate::ir::text::{self, Notation};
use crate::passes::{self, Context, OPTIMIZING};
use crate::semiring::{Domain, Semiring};

const SIZES: [usize; 9] = [0, 1, 2, 3, 5, 9, 9, 17, 34];
const OPTIMIZATIONS: [&str; 10] =
    ["canonicalize", "cse", "dce", "sccp", "licm", "unroll", "survivors", "egraph", "fixpoint", "delta"];

fn exact_case(seed: u64) -> Case {
    generator::case(seed, &SIZES, |case| case.is_exact)
}

#[test]
fn each_pass_alone_keeps_the_result() {
    for case in seeds(150).map(|seed| generator::case(seed, &SIZES[..6], |case| case.is_exact)) {
        case.check(&[], Backend::Dense, case.context(false));
        for pass in OPTIMIZATIONS {
            case.check(&[pass], Backend::Dense, case.context(true));
        }
    }
}

#[test]
fn any_order_of_passes_keeps_the_result() {
    for seed in seeds(400) {
        let case = exact_case(1 << 32 | seed);
        let mut rng = fastrand::Rng::with_seed(seed);
        let order: Vec<&str> = (0..rng.usize(2..9)).filter_map(|_| rng.choice(OPTIMIZATIONS)).collect();
        case.check(&order, Backend::Sparse, case.context(rng.bool()));
    }
}

#[test]
fn the_sparse_backend_gives_the_definition() {
    for seed in seeds(700) {
        let case = exact_case(2 << 32 | seed);
        case.check(&[], Backend::Sparse, case.context(false));
        case.check(&OPTIMIZING, Backend::Sparse, case.context(seed % 2 == 0));
    }
}

#[test]
fn strict_fp_keeps_every_bit() {
    for seed in seeds(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let text = generator::program(&mut rng, 3);
        let n = rng.usize(2..12);
        // Tropical integers saturate, which rewrites may assume that they do not.
        let text = text.replace("trop_int", "trop_real").replace("trop_max_int", "real");
        let case = Case::new(format!("seed {seed}"), text, |module| {
            let types = module.entry().param_types().into_iter().zip([[n, n], [n, 3], [n, 1], [1, 1]]);
            types.map(|(ty, size)| awkward_matrix(&mut rng, ty.ring, size)).collect()
        });
        case.check(&OPTIMIZING, Backend::Sparse, Context { strict_fp: true, ..case.context(true) });
    }
}

/// Reals that round, cancel and overflow.
fn awkward_matrix(rng: &mut fastrand::Rng, ring: Semiring, size: [usize; 2]) -> Dense {
    let plain = random_matrix(rng, ring, size);
    let values = ["0.1", "-0.3", "1e16", "-1e16", "3", "1e-3", "0.7", "1e200", "inf"];
    let kinds = if rng.bool() { values.len() } else { 7 };
    Dense::new(ring, size, |row, col| match plain.at(row, col) {
        word if word == ring.zero() || ring.domain() != Domain::Real => word,
        _ => ring.parse(values[rng.usize(..kinds)]).unwrap(),
    })
}

#[test]
fn every_level_prints_and_reads_back() {
    for case in seeds(100).map(|seed| generator::case(3 << 32 | seed, &[2], |_| true)) {
        let mut module = case.module.clone();
        let passes = passes::named(&passes::OPTIMIZING);
        let round_trip = |module: &Module| {
            for notation in [Notation::Gir, Notation::Json] {
                let printed = text::write(module, notation);
                let read = text::read(&printed).unwrap_or_else(|error| panic!("{error:?} in\n{printed}"));
                assert_eq!(text::write(&read, notation), printed);
            }
        };
        round_trip(&module);
        passes::run(&mut module, &passes, &mut Context::default(), &mut |_, module| round_trip(module))
            .unwrap();
    }
}

#[test]
fn explaining_changes_nothing_and_names_rules() {
    let mut steps = 0;
    for case in seeds(100).map(|seed| generator::case(4 << 32 | seed, &[2], |_| true)) {
        let printed = [None, Some(Vec::new())].map(|explanation| {
            let mut module = case.module.clone();
            let mut context = Context { explanation, ..Context::default() };
            passes::run(&mut module, &passes::named(&passes::OPTIMIZING), &mut context, &mut |_, _| {})
                .unwrap();
            steps += context.explanation.iter().flatten().filter(|line| line.contains("=>")).count();
            text::write(&module, Notation::Gir)
        });
        assert_eq!(printed[0], printed[1]);
    }
    assert!(steps > 100, "only {steps} steps were explained");
}
