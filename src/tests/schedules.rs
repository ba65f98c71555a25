//! Programs of the shapes that have other schedules, with random parts, on graphs that meet the
//! schedules' conditions and graphs that just miss them. Each must both run and fall back at times.

use std::collections::BTreeSet;

use super::seeds;
use super::templates::{IDEMPOTENT, case};
use crate::executable::Backend;
use crate::passes::OPTIMIZING;
use crate::semiring::Semiring;

/// Checks many such cases, and that each of `kernels` ran in one.
fn check(template: &str, rings: &[Semiring], kernels: &[&str]) {
    let mut ran = BTreeSet::new();
    for seed in seeds(200) {
        let case = case(template, rings, seed);
        ran.extend(
            case.check(&OPTIMIZING, Backend::Sparse, case.context(false))
                .costs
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
