//! Programs with random parts, on random graphs that have the properties that kernels look for.

use fastrand::Rng;

use super::case::{Case, random_matrix};
use crate::exec::dense::Dense;
use crate::ir::Type;
use crate::semiring::{Addition, Domain, Semiring};

pub(super) const IDEMPOTENT: [Semiring; 5] =
    [Semiring::Bool, Semiring::TropInt, Semiring::TropReal, Semiring::TropMaxInt, Semiring::TropMaxReal];

/// Replaces each `[[a|b]]` by one of its choices.
fn spell(rng: &mut Rng, template: &str) -> String {
    let mut parts = template.split("[[");
    let first = parts.next().unwrap().to_string();
    parts.fold(first, |text, part| {
        let (choices, rest) = part.split_once("]]").unwrap();
        text + rng.choice(choices.split('|').collect::<Vec<_>>()).unwrap() + rest
    })
}

fn graph(rng: &mut Rng, ring: Semiring, n: usize) -> Dense {
    let is_symmetric = rng.f64() < 0.6;
    let has_loops = rng.f64() < 0.2;
    let degree = [1.0, 2.0, 6.0][rng.usize(..3)];
    let weights: &[&str] = match (ring.domain(), rng.usize(..6)) {
        (Domain::Bool, _) | (_, 0) => &["true"],
        (_, 1) => &["2"],
        (_, 2) => &["-1", "1", "3"],
        _ if ring.addition() == Addition::Max => &["0", "-1", "-2", "-900"],
        _ => &["0", "1", "2", "900"],
    };
    let directed = Dense::new(ring, [n, n], |row, col| {
        match rng.f64() < degree / n as f64 && (has_loops || row != col) {
            true => ring.parse(weights[rng.usize(..weights.len())]).unwrap(),
            false => ring.zero(),
        }
    });
    Dense::new(ring, [n, n], |row, col| {
        if is_symmetric { directed.at(row.max(col), row.min(col)) } else { directed.at(row, col) }
    })
}

/// Mostly one entry in each row, as sources and labels have.
fn marks(rng: &mut Rng, ring: Semiring, size: [usize; 2]) -> Dense {
    if rng.f64() >= 0.6 {
        return random_matrix(rng, ring, size);
    }
    let is_column = size[1] == 1;
    let marked: Vec<usize> = (0..size[0]).map(|_| rng.usize(..size[usize::from(!is_column)])).collect();
    Dense::new(ring, size, |row, col| {
        let is_marked = if is_column { row == marked[0] } else { col == marked[row] };
        if is_marked { ring.one() } else { ring.zero() }
    })
}

/// A random spelling of `template`, with `RING` one of `rings`.
pub(super) fn case(template: &str, rings: &[Semiring], seed: u64) -> Case {
    case_of_sizes(template, rings, &[1, 2, 7, 12, 30], seed)
}

/// The same where `n` is one of `sizes`. Any other size is small.
pub(super) fn case_of_sizes(template: &str, rings: &[Semiring], sizes: &[usize], seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let n = sizes[rng.usize(..sizes.len())];
    let ring = rings[rng.usize(..rings.len())];
    let other = [1, 3, 6, 11][rng.usize(..4)];
    Case::new(format!("seed {seed}"), spell(&mut rng, template).replace("RING", ring.name()), |module| {
        let function = module.entry();
        let argument = |ty: Type| {
            let size = ty.shape().map(|dim| match function.dims.name(dim) {
                "1" => 1,
                "n" => n,
                _ => other,
            });
            if ty.is_square() { graph(&mut rng, ty.ring, size[0]) } else { marks(&mut rng, ty.ring, size) }
        };
        function.param_types().into_iter().map(argument).collect()
    })
}
