//! Loops that strike rows and columns out of a matrix, in many spellings, against the dense interpreter.

use super::seeds;
use super::templates::case;
use crate::executable::Backend;
use crate::passes::OPTIMIZING;
use crate::semiring::Semiring;

const TEMPLATE: &str = "func F(A: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
    id = positions(A.nrows);
    all = ones<RING>(A.nrows);
    total = Vector<RING>(A.nrows);
    for i in [[0:6|A.nrows]] {
        sums = [[reduceRows(A)|A * v|A.T * v|reduceCols(A).T|cast<RING>(reduceRows(cast<int>(cast<bool>(A))))|where(v, A, zero(RING)) * all|reduceRows(A + A.T)]];
        total += sums;
        stays = (id * 5 + cast<int>(cast<bool>(sums))) % 7 != i;
        keep = [[cast<RING>(stays)|cast<RING>(stays)|where(stays, all, zero(RING))|cast<RING>(stays) (.*) v]];
        [[A = diag(keep) * A * diag(keep);|A = A * diag(keep);|A = A (.*) keep * keep.T;|A = (A (.*) keep).T.T;|A = where(stays, where(!stays.T, zero(RING), A), zero(RING));|A = where(stays * stays.T, zero(RING), A);|A = where(id == i + 1, zero(RING), A);|A = (A.T (.*) keep * all.T).T;|A = (diag(keep) * A).T;|A = cast<RING>(cast<bool>(A (.*) keep));]]
    } [[|until A.nvals < 3;]]
    return [[A|A + diag(total)|diag(total)]];
}";

#[test]
fn carrying_the_survivors_keeps_the_result() {
    let before = ["canonicalize", "cse"];
    let with_pass = ["canonicalize", "cse", "survivors"];
    let mut rewritten = 0;
    let mut cases = 0;
    for seed in seeds(200) {
        let case = case(TEMPLATE, &Semiring::ALL, seed);
        case.check(&with_pass, Backend::Dense, case.context(true));
        case.check(&OPTIMIZING, Backend::Sparse, case.context(false));
        let size = |passes| case.compile(passes, Backend::Dense, case.context(true)).function().body.size();
        rewritten += usize::from(size(&before[..]) != size(&with_pass[..]));
        cases += 1;
    }
    assert!(4 * rewritten > cases && rewritten < cases, "{rewritten} of {cases}");
}
