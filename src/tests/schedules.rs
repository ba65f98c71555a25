//! Programs of the shapes that have other schedules, with random parts, on graphs that meet the
//! schedules' conditions and graphs that just miss them. Each must both run and fall back at times.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::case::{Case, random_matrix};
use super::seeds;
use crate::exec::dense::Dense;
use crate::executable::Backend;
use crate::ir::Type;
use crate::passes::OPTIMIZING;
use crate::semiring::{Addition, Domain, Semiring};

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

/// A random spelling of `template`, with `RING` one of `rings`.
pub(super) fn case(template: &str, rings: &[Semiring], seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let n = [1, 2, 7, 12, 30][rng.usize(..5)];
    let ring = rings[rng.usize(..rings.len())];
    Case::new(format!("seed {seed}"), spell(&mut rng, template).replace("RING", ring.name()), |module| {
        let argument = |ty: Type| match (ty.is_matrix(), rng.f64() < 0.6, rng.usize(..n)) {
            (true, ..) => graph(&mut rng, ty.ring, n),
            (_, true, source) => {
                Dense::new(
                    ty.ring,
                    [n, 1],
                    |row, _| {
                        if row == source { ty.ring.one() } else { ty.ring.zero() }
                    },
                )
            }
            _ => random_matrix(&mut rng, ty.ring, [n, 1]),
        };
        module.entry().param_types().into_iter().map(argument).collect()
    })
}

/// Checks many such cases, and that each of `kernels` ran in one.
fn check(template: &str, rings: &[Semiring], kernels: &[&str]) {
    let mut ran = BTreeSet::new();
    for seed in seeds(200) {
        let case = case(template, rings, seed);
        ran.extend(
            case.check(&OPTIMIZING, Backend::Sparse, case.context(false))
                .into_keys()
                .map(|(_, kernel)| kernel),
        );
        crate::exec::audit(case.compile(&OPTIMIZING, Backend::Sparse, case.context(false)).function())
            .unwrap();
        case.check(&["licm", "delta", "fixpoint"], Backend::Sparse, case.context(false));
    }
    for kernel in kernels {
        assert!(ran.contains(kernel), "`{kernel}` never ran, only {ran:?}");
    }
}

const FELL_BACK: &str = "(conditions failed)";
const IDEMPOTENT: [Semiring; 5] =
    [Semiring::Bool, Semiring::TropInt, Semiring::TropReal, Semiring::TropMaxInt, Semiring::TropMaxReal];

#[test]
fn frontier_loops() {
    let template = "func F(A: Matrix<n, n, RING>, source: Vector<n, RING>) -> Vector<n, int> {
        level = cast<int>(cast<bool>(source));
        seen = cast<bool>(source);
        frontier = source;
        for i in [[A.nrows|A.nrows|int(0):int(5)|int(-2):int(9)]] {
            fresh = Vector<RING>(A.nrows);
            fresh<![[seen|seen|level|frontier]]> = [[A * frontier|cast<RING>(cast<bool>(A * cast<RING>(cast<bool>(frontier))))|frontier * A|A.T * cast<RING>(seen)]];
            [[level<fresh>[:] = i + int(2);|level<fresh>[:] = i;|level += cast<int>(cast<bool>(fresh));|level += cast<int>(seen);]]
            before = seen.nvals;
            seen += cast<bool>(fresh);
            [[frontier = fresh;|frontier = fresh;|frontier += fresh;]]
        } [[|until frontier.nvals == int(0);|until seen.nvals == before;|until reduce(cast<real>(seen)) > real(4);|until reduce(level) > int(9) + i;]]
        return [[level|level|level (.+) cast<int>(frontier)|cast<int>(seen)]];
    }";
    check(
        template,
        &[&Semiring::ALL[..], &[Semiring::Bool; 4]].concat(),
        &["frontier", FELL_BACK, "masked_matmul"],
    );
}

#[test]
fn closures() {
    let template = "func F(A: Matrix<n, n, RING>, start: Vector<n, RING>) -> Vector<n, RING> {
        all = start;
        all[:] = one(RING);
        x = [[start|start|start (.+) A * start]];
        for i in [[A.nrows|A.nrows|int(0):int(5)|int(0):int(40)]] {
            old = x;
            [[x += A * x;|x += x * A;|x = start (.+) A * x;|x = (diag(all) (.+) A) * x;|x += A * A * x;|x = A * x;|x += A * x * cast<RING>(int(2));|x += start (.*) A * x;]]
        } [[||until (old (.!=) x).nvals == int(0);|until x.nvals == old.nvals;]]
        return x;
    }";
    check(template, &IDEMPOTENT, &["closure", "frontier", FELL_BACK]);
}

pub(super) const LABELS: &str = "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>) -> Matrix<n, n, RING> {
        all = Vector<RING>(A.nrows);
        all[:] = one(RING);
        S = [[A|A (.+) A.T|A.T (.+) A (.+) diag(all)|A (.+) B]];
        L = [[diag(all)|diag(all)|B|pickAny(B)]];
        for i in [[A.nrows|A.nrows|int(0):int(5)]] {
            [[L = pickAny(L (.+) S * L);|L = pickAny(S * L);|L += S * L; L = pickAny(L (.+) S.T * L);|L = pickAny(L (.+) S * S * L);|L = pickAny(L (.+) L * S);]]
        }
        return L;
    }";

#[test]
fn least_labels() {
    check(
        LABELS,
        &[Semiring::Bool, Semiring::Bool, Semiring::Bool, Semiring::TropInt],
        &["least_labels", FELL_BACK],
    );
}

#[test]
fn triangles() {
    let template = "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>) -> Vector<n, RING> {
        S = [[A|cast<RING>(cast<bool>(A) (.+) cast<bool>(A.T))|cast<RING>(cast<bool>(A) (.+) cast<bool>(A.T))]];
        M = [[S|S|S|tril(S)|triu(S)]];
        P = [[S|S|S|tril(S)|triu(S).T]] * [[S|S|A|A.T|tril(S)|triu(S)|B]];
        C = Matrix<RING>(A.nrows, A.nrows);
        [[C<M> = P;|C = P (.*) M;|C = tril(M (.*) P);]]
        sums = Vector<RING>(A.nrows);
        [[sums[:] = reduce(C);|sums = reduceRows(C);|sums = reduceCols(C).T;]]
        return sums;
    }";
    check(
        template,
        &[Semiring::Int, Semiring::Real, Semiring::Bool, Semiring::TropInt],
        &["triangles", FELL_BACK, "masked_matmul"],
    );
}

#[test]
fn row_products() {
    let template = "func wins(x: RING, best: RING) -> bool { return (x == best) * [[(x != zero(RING))|(x != zero(RING))|one(bool)]]; }
    func next(x: RING) -> RING { return x + one(RING); }
    func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        all = v;
        all[:] = one(RING);
        P = [[A|A|A.T|apply(next, A)]] * [[B|pickAny(B)|cast<RING>(pickAny(cast<bool>(B (.+) diag(all))))]];
        best = [[reduceRows(P)|cast<RING>(reduceRows(cast<trop_max_int>(P)))|v]];
        C = [[cast<RING>(P (.wins) best * all.T)|P (.*) P|P|tril(P)]];
        return [[C|pickAny(C)|pickAny(C (.+) B)|diag(C * v)|diag(reduceRows(C))]];
    }";
    check(template, &Semiring::ALL, &["row_product", "map_pick_any", "map_times"]);
}

pub(super) const BACKGROUNDS: &str = "func next(x: RING) -> RING { return x + one(RING); }
    func F(A: Matrix<n, n, RING>, u: Vector<n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        all = v;
        all[:] = one(RING);
        D = [[u * all.T|all * u.T|u * v.T|all * all.T|apply(next, A)|tril(all * all.T)|triu(u * v.T)]];
        [[D<!A> = A;|D<A> = A;|D += A;|D = D (.*) A;|D = cast<RING>(D (.==) A);|D = D * A;|D = A (.*) D * A;|D = A (.*) A * D;|]]
        return [[D * v|v * D|reduceRows(D)|pickAny(D) * v|tril(D) * v|reduceRows(D (.*) D)]];
    }";

#[test]
fn backgrounds_and_outer_products() {
    check(BACKGROUNDS, &Semiring::ALL, &["map_times", "prefix_sum", "masked_matmul"]);
}
