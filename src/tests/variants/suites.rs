//! The programs that reach each variant.

use super::Suite;
use crate::mechanism::Mechanism;
use crate::semiring::Semiring;
use crate::sparse::Variant::*;
use crate::tests::templates::IDEMPOTENT;

pub(super) const VECTORS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, u: Vector<n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        x = [[u|ones<RING>(A.nrows)|reduceRows(A)]];
        links = cast<RING>(cast<bool>(A));
        place = cast<RING>(positions(A.nrows));
        for i in 0:5 {
            L = pickAny(A + identity<RING>(A.nrows));
            M = [[A|A.T|L|L.T|cast<RING>(cast<bool>(A))|A (.*) x|(A (.*) x).T|links (.*) place.T + diag(v)|links (.*) place]];
            y = M * [[x|x|v]];
            [[x = y;|x<v> = y;|x<!x> = y;|x += y (.*) v;|x = where(y, v, x);|x = cast<RING>(y != x);]]
        }
        return x;
    }",
    rings: &Semiring::ALL,
    mechanism: None,
    variants: &[
        VectorUpdatedInPlace,
        VectorAsList,
        VectorInFull,
        PushedIntoList,
        PushedIntoArray,
        Gathered,
        Pulled,
        PulledRows,
    PulledInTiles,
        PulledInSlices,
        PulledInWeightedSlices,
        PulledFromWeightedTerms,
    ],
};

pub(super) const MATRICES: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        L = pickAny([[B|B + identity<RING>(A.nrows)|cast<RING>(cast<bool>(B))]]);
        P = [[A|A.T|L|L.T|L * L.T|A * L|L * A|A * B|cast<RING>(cast<bool>(A))]];
        return [[P + B|P (.*) B|P (.*) B.T|where(B, P, A)|where(L, P, zero(RING))|P (.*) v + B|L + P (.*) P.T|tril(P)|cast<RING>(cast<bool>(P))|pickAny(A (.*) v.T)|pickAny(B (.*) v (.*) reduceCols(A))|pickAny(where(A == v, A, zero(RING)))]];
    }",
    rings: &Semiring::ALL,
    mechanism: None,
    variants: &[MatrixSharesPattern, MatrixAsPair, MatrixInTiles, TransposeLookedUp, StoppedAtFirstEntries, SkippedToBoundingColumns, LabelsCompared, SummedByLabel],
};

pub(super) const FACTS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        S = [[A|A + A.T|A + A.T|A + B.T|A (.*) (A + v + v.T)|where(A, A, A.T)|where(diag(v), B, A)]];
        L = [[tril(S)|tril(S)|triu(S)|tril(S.T)|tril(S) + triu(S)|where(diag(v), zero(RING), S)]];
        C = [[L + L.T|L + L.T|L (.*) S|where(L, zero(RING), S)|L + tril(S.T)|cast<RING>(L == L.T)|L (.*) L + L.T|S + S.T]];
        return [[C|C.T|diag(C * v)|C * C.T|pickAny(C.T)|diag(v * reduce(C (.*) L * L.T))|diag(v * reduce(L (.*) L * C))]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Facts),
    variants: &[OperandReturned, DiagonalDropped, SymmetryCarried, TrianglesKeptWhole],
};

pub(super) const TRIANGLES: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>) -> Matrix<n, n, RING> {
        edges = cast<bool>([[A|A + B|A * B]]);
        lower = tril(edges);
        S = cast<RING>([[lower + lower.T|lower + lower.T|lower + lower.T|edges + edges.T|lower]]) * [[one(RING)|one(RING)|cast<RING>(3)]];
        return [[S|S|tril(S)|cast<RING>(lower) (.*) A|B + S]] (.*) S * [[S|S|S.T|tril(S)]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Facts),
    variants: &[TrianglesOfEdgesCounted],
};

pub(super) const JOINS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, u: Vector<n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        id = positions(A.nrows);
        left = [[u|reduceRows(A)|cast<RING>(id % 9)|cast<RING>(id * 1000)|cast<RING>(0 - id)]];
        right = [[v|left|reduceCols(A).T|cast<RING>(id)|cast<RING>(id) + v]];
        down = left * ones<RING>(A.nrows).T;
        E = cast<RING>([[down == right.T|down == right.T|down != right.T|cast<int>(down) + 1 == cast<int>(right).T]]);
        M = [[E|E|E + A|E (.*) u|E (.*) v.T|where(A, zero(RING), E)]];
        return [[M|pickAny(M)|diag(M * v)|diag(M.T * left)|diag(reduceRows(M))]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Joins),
    variants: &[GroupedByOffset, GroupedByHash, SummedByGroup, EqualPairsListed, TooManyPairsToList],
};

pub(super) const DENSE: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, X: Matrix<n, k, RING>, W: Matrix<k, k, RING>, v: Vector<n, RING>) -> Matrix<n, k, RING> {
        full = cast<RING>(positions(X.nrows) * positions(X.ncols).T % 5 - 1);
        H = [[X + full|full|X + full|where(X, cast<RING>(0 - log(0)), full)]];
        for i in 0:2 {
            P = [[A * H|H * W|A.T * H|(H.T * A).T|H * (H.T * X)|H * (W + ones<RING>(W.nrows))]];
            H = [[P|P + X|P (.*) v|P (.*) X|P + reduceCols(P)|where(P == reduceRows(P), P, zero(RING))|P + (W * P.T).T|pickAny(P) + full|cast<RING>(P == full + cast<RING>(77))]];
        }
        return H;
    }",
    rings: &[Semiring::Real, Semiring::Real, Semiring::Int, Semiring::Bool, Semiring::TropReal],
    mechanism: Some(Mechanism::Dense),
    variants: &[SparseTimesDense, DenseTimesDense, DenseTimesVector, DenseMapped, DenseCompressed, DenseRedoneForInfinity],
};

pub(super) const FEW_ROWS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        T = [[B|diag(v)|B.T|Matrix<RING>(A.nrows, A.nrows)]];
        before = T;
        for i in 0:[[6|6|20]] {
            chosen = cast<RING>(positions(A.nrows) % 13 == [[i|i|i % 2|cast<int>(v)]]);
            R = [[A (.*) chosen|A.T (.*) chosen (.*) v.T|diag(chosen)|diag(v) * pickAny(A (.*) chosen)|A (.*) chosen.T]];
            R = [[R|R|pickAny(R)|pickAny(R + B (.*) chosen + A * B (.*) chosen)|R * B|pickAny((B * A) (.*) chosen + R)|R + diag(chosen)]];
            before = [[before|before|T]];
            [[T += R;|T += R;|T<R> = B;|T = where(chosen, A, T);|T = where(R, zero(RING), T);|T += R.T;]]
            v = cast<RING>(cast<bool>([[v|R * v|R.T * v|T * v|reduceRows(R (.*) T)|v + reduceCols(R).T]]));
        }
        return [[T|T + before|T + diag(v)]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::FewRows),
    variants: &[FewRowsMapped, FewRowsPicked, FewRowsPassedOn, FewRowsTimesVector, FewColumnsTimesVector, RowsPatched, PatchedTimesVector, SparseRowsListed],
};

pub(super) const INCREMENTAL: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, u: Vector<n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        id = positions(A.nrows);
        x = cast<RING>(id % [[4|7|2]] [[|- 1|+ 1]]) + u;
        seen = Vector<RING>(A.nrows);
        total = zero(RING);
        for i in 0:14 {
            [[|old = x; x<id == 30 - i>[:] = cast<RING>(i); seen += where(old == x, zero(RING), v);]]
            y = [[x|x (.*) x|x + v|cast<RING>(x == v)|cast<RING>(x == cast<RING>(div(i, 6)))]];
            z = [[A * y|A.T * y|where(u, zero(RING), A * y)|reduceRows(where(A, A + y.T, zero(RING)))|(A (.*) x) * y|reduceRows(cast<RING>(cast<real>(A) < cast<real>(y).T))|reduceRows(cast<RING>(min(cast<real>(A), cast<real>(y).T)))]];
            total += [[reduce(z (.*) x)|reduce(cast<RING>(z != y))|reduce(z + y)]];
            seen += [[z|where(z == y, y, zero(RING))|cast<RING>(z != x)]];
            [[x<id == i + 1>[:] = zero(RING);|x<id == 2 * i>[:] = cast<RING>(i % 3 - 1);|x<id % 20 == i> = v;|x = where(id == i, cast<RING>(cast<bool>(z)), x);|x = cast<RING>((id + i) % 3);|x += cast<RING>(cast<bool>(z));]]
        }
        return seen + x (.*) total;
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Incremental),
    variants: &[
        MapFollowedChanges, SumAdjusted, ProductFollowedChanges, MappedProductFollowedChanges, RowsSummedAgain,
        ChangesFoundByComparing, TooManyChanges,
    ],
};

pub(super) const REMOVALS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        id = positions(A.nrows);
        links = [[cast<RING>(cast<bool>(A))|cast<RING>(cast<bool>(A)).T|cast<RING>(cast<bool>(A + A.T))|A]];
        x = cast<RING>(id * 7 % [[41|5]] + 1);
        total = Vector<int>(A.nrows);
        for i in 0:22 {
            wanted = [[x|x|cast<RING>(id % 9 != i % 4)|cast<RING>(id > 2 * i)|cast<RING>((id != i + 5) (.*) (id != 30 - i))]];
            best = [[links * x|where(wanted, links * x, zero(RING))|where(wanted, links * x, zero(RING))|where(wanted, zero(RING), links * x)]];
            total += cast<int>(best) * (i + 1);
            [[x<id == i + 1>[:] = zero(RING);|x<id % 20 == i>[:] = zero(RING);|x<id * 3 % 41 == i>[:] = zero(RING);|x<id % 20 == i>[:] = cast<RING>(i % 7 * 6);]]
            [[|||if i == 9 { x += v; }|if i == 12 { x<id % 2>[:] = zero(RING); }|if i == 7 { links = links.T; }]]
        }
        return cast<RING>(total % 1009) + x;
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Incremental),
    variants: &[BestTermsRemoved, RowsNeglected, NeglectedRowsRevived],
};

pub(super) const THRESHOLDS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, v: Vector<n, RING>) -> Vector<n, int> {
        id = positions(A.nrows);
        x = cast<RING>(id * 7 % [[41|41|13]] - [[0|9]]) + [[v|Vector<RING>(A.nrows)]];
        done = Vector<bool>(A.nrows);
        order = Vector<int>(A.nrows);
        for i in 0:24 {
            open = where(done, zero(RING), x);
            best = cast<RING>(reduce(cast<[[trop_int|trop_max_int]]>(open)));
            bound = [[best|best|cast<RING>(i)|cast<RING>(30 - i)|cast<RING>(i * i % 37)|cast<RING>(log(cast<real>(i % 7 - 1)))]];
            picked = [[open == bound|open <= bound|bound < x|(x >= bound) (.*) (x < cast<RING>(i + 3))|(x (.*) bound) == open|(x < bound) + (bound == cast<RING>(5))]];
            order = where(picked, 3 * order + i, order) % 1009;
            done += [[pickAny(where(done, false, picked).T).T|id == i + 1]];
            [[|x<id == 2 * i>[:] = cast<RING>(20 - i);|if i == 11 { x += v; }|x<id == 39 - i> = v;]]
        }
        return order;
    }",
    rings: &[Semiring::Int, Semiring::Real, Semiring::TropInt, Semiring::TropReal, Semiring::TropMaxInt],
    mechanism: Some(Mechanism::Incremental),
    variants: &[BestFoundInTournament, ThresholdFollowed, ThresholdPassedTooMany],
};

pub(super) const LOOKUPS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        level = cast<RING>(positions(A.nrows) % [[11|17|3]]) + [[v|reduceRows(A)|Vector<RING>(A.nrows)]];
        x = ones<RING>(A.nrows);
        for i in 0:12 {
            here = [[level == cast<RING>(i)|cast<int>(level) + 1 == i|level != cast<RING>(i)]];
            [[x<here> = A * x;|x += A * where(here, x, zero(RING));|x<here> = v;]]
            x = cast<RING>(cast<int>(x) % 5);
            [[||if i == 6 { level += v; }]]
        }
        return x;
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Joins),
    variants: &[EqualEntriesLookedUp],
};

pub(super) const ROWS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, S: Matrix<k, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        frontier = [[S|S|diag(v)|identity<RING>(A.nrows)|A]];
        seen = frontier;
        level = cast<int>(cast<bool>(seen));
        count = Vector<int>(seen.nrows);
        depth = 0;
        for i in [[A.nrows|A.nrows|0:5]] {
            fresh = where(seen, zero(RING), cast<RING>(cast<bool>(frontier * [[A|A|A.T|(A + A.T)]])));
            [[level<fresh>[:, :] = i + 2;|level<fresh>[:, :] = i + 2;|level += cast<int>(cast<bool>(seen));|level<fresh> = level + count + depth;]]
            count += [[reduceRows(cast<int>(cast<bool>(fresh))) * (i + 1)|reduceRows(cast<int>(cast<bool>(fresh)))|count % 2 + 1]];
            seen += fresh;
            frontier = [[fresh|fresh|pickAny(fresh)|fresh (.*) v.T|fresh + frontier]];
            depth = i;
        } [[until fresh.nvals == 0;|until frontier.nvals == 0;|until fresh.nvals == 0;|until reduce(fresh) == zero(RING);|until i == 3;|]]
        X = cast<RING>(level);
        [[||for j in 0:depth { X = cast<RING>(cast<bool>(X * A)) + where(level == depth - j, seen, zero(RING)); }|X = X * A;|X = X (.*) cast<RING>(depth);]]
        return [[X.T * seen|diag(reduceCols(X).T)|diag(X.T * cast<RING>(count))|diag(v * cast<RING>(reduce(count)))|diag(reduceCols(X + one(RING)).T)|(X + one(RING)).T * seen]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Rows),
    variants: &[RanEachRow, BlankRowsSkipped, DeclinedSmallRows],
};

pub(super) const COLUMNS: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, S: Matrix<k, n, RING>, v: Vector<n, RING>) -> Matrix<n, k, RING> {
        X = S.T;
        for i in [[A.nrows|0:3]] {
            [[X += A * X;|X += (X.T * A).T;|X += A * (A.T * X);|for j in 0:i { X += A * X; }|if i > 1 { X += A * X (.*) v; }]]
        }
        return [[X|X + S.T|X (.*) reduceCols(X)|A * X]];
    }",
    rings: &IDEMPOTENT,
    mechanism: Some(Mechanism::Rows),
    variants: &[RanEachRow, DeclinedDenseRows],
};

pub(super) const STREAMING: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Matrix<n, n, RING> {
        P = [[A|A.T|A + B|diag(v) + tril(A)]] * [[B|A|B.T|pickAny(B)]];
        T = [[tril(P)|triu(P)|P|where(B, zero(RING), P)|P + B|cast<RING>(P == v.T)]];
        sums = [[reduceRows(T)|T * v|reduceCols(T).T|reduceRows(T (.*) P)]];
        others = [[reduceRows(T (.*) T)|reduceCols(P (.*) T).T|cast<RING>(maxRows(cast<int>(P)))]];
        return [[diag(sums + others)|pickAny(T (.*) sums) + diag(others)|where(T == others, P, zero(RING))|T * A + diag(sums)|cast<RING>(pickMax(cast<int>(T)))]];
    }",
    rings: &Semiring::ALL,
    mechanism: Some(Mechanism::Streaming),
    variants: &[RanEachBlock, RanAsOneBlock],
};

pub(super) const SEARCHES: Suite = Suite {
    template: "func F(A: Matrix<n, n, bool>, source: Vector<n, bool>) -> Vector<n, RING> {
        level = cast<RING>(source);
        seen = source;
        frontier = source;
        total = 0;
        for i in [[A.nrows|A.nrows|-2:7]] {
            before = seen.nvals;
            [[level<frontier>[:] = cast<RING>(i + 1); | ]]
            frontier = where([[seen|cast<bool>(level)]], false, A * frontier);
            seen += frontier;
            [[|level += cast<RING>(seen) * cast<RING>(i + 1);|level += cast<RING>(seen) * cast<RING>(9 - i);]]
            total += frontier.nvals * i + [[0|0|1]];
        } [[|until frontier.nvals == 0;|until seen.nvals == before;]]
        return [[level|level (.*) cast<RING>(total)]];
    }",
    rings: &[Semiring::Int, Semiring::TropInt, Semiring::TropInt, Semiring::TropMaxReal],
    mechanism: Some(Mechanism::Schedules),
    variants: &[SettledStatesWatched],
};

pub(super) const CLOSURES: Suite = Suite {
    template: "func F(A: Matrix<n, n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        links = cast<RING>(cast<bool>(A));
        M = [[A|A|tril(A)|triu(A)|links|links.T|links + links.T]];
        x = [[v|cast<RING>(positions(A.nrows) * 7 % 31)]];
        for i in [[A.nrows|A.nrows|0:3|0:5|0:9]] {
            old = x;
            x += M * x;
            [[|||x += M.T * x;|x += A * old;|x = A * x;]]
        } [[||until (old == x).nvals == A.nrows;|until (old == x).nvals == v.nvals;]]
        return x;
    }",
    rings: &[Semiring::TropInt, Semiring::TropReal, Semiring::TropMaxInt, Semiring::TropMaxReal],
    mechanism: Some(Mechanism::Schedules),
    variants: &[
        ClosedByBuckets,
        ClosedByComponents,
        ClosedByFlooding,
        ClosedByLevels,
        ClosedBySweeps,
        ClosedInTopologicalOrder,
        RoundsWereEnough,
        RoundsWereTooFew,
    ],
};

/// The first three endings fail whenever the loop has not settled. The others look similar, but may not.
pub(super) const DIVERGENCE: Suite = Suite {
    template: r#"func F(A: Matrix<n, n, RING>, B: Matrix<n, n, RING>, v: Vector<n, RING>) -> Vector<n, RING> {
        M = [[A|A.T|min(A, RING(-1)) (.*) cast<RING>(cast<bool>(A))|max(A, RING(1)) (.*) cast<RING>(cast<bool>(A))]];
        best = reduce(M);
        is_harmless = best + one(RING) == one(RING);
        x = v;
        for i in [[A.nrows|A.nrows|0:5]] {
            x += M * x;
        }
        [[if reduce(x + M * x != x) { error("unsettled"); }
        |if !is_harmless { if reduce(x + M * x != x) { error("unsettled"); } }
        |if reduce(M * x != x) { error("unsettled"); }
        |if is_harmless { if reduce(x + M * x != x) { error("unsettled"); } }
        |if x.nvals > v.nvals { if reduce(x + M * x != x) { error("unsettled"); } }
        |if reduce(x + M * x != x) { warning("unsettled"); }
        |if reduce(x + B * x != x) { error("unsettled"); }
        |if reduce(x + M * v != x) { error("unsettled"); }
        |if reduce(M * x < x) { error("lower"); }
        |if reduce(cast<bool>(M * x) != cast<bool>(x)) { error("it spreads"); }
        |if reduce(x) != reduce(v) { error("moved"); } if reduce(x + M * x != x) { error("unsettled"); }
        ]]
        return x;
    }"#,
    rings: CLOSURES.rings,
    mechanism: Some(Mechanism::Schedules),
    variants: &[ImprovingCycleFound],
};

pub(super) const LABELS: Suite = Suite {
    template: "func F(A: Matrix<n, n, bool>, B: Matrix<n, n, bool>) -> Matrix<n, n, bool> {
        L = [[identity<bool>(A.nrows)|B]];
        for i in [[0:3|0:4|0:7]] {
            [[L = pickAny(L + (A + A.T) * L);|L = pickAny(L + A * L);|L = pickAny((L + L * A).T).T;]]
        }
        return L;
    }",
    rings: &[Semiring::Bool],
    mechanism: Some(Mechanism::Schedules),
    variants: &[RoundsWereEnough, RoundsWereTooFew],
};
