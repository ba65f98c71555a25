//! That `-O2` never makes a program much worse, on graphs whose degrees are as uneven as can be.
//! Work is counted in kernels run and entries made, and never in time.

use super::{generator, seeds};
use crate::semiring::{Domain, Semiring};
use crate::{Arguments, Error, Matrix, Monitor, Options, Pipeline, Program, Scalar, Type};

const VERTICES: usize = 150;
const OTHER_SIZE: usize = 4;

/// How many times the work of `-O0` is allowed, beside a few passes over the vertices.
const MOST_TIMES: u64 = 6;
const SPARE_WORK: u64 = 20 * VERTICES as u64;

/// Programs that tempt the optimizer to build the square of `A`, in the semiring `R`.
const TEMPTING: [&str; 8] = [
    "for i in int(0):int(40) { v = A * (A.T * v); v = cast<R>(cast<bool>(v)); }",
    "for i in A.nrows { v += A.T * (A * v); } until i == int(30);",
    "for i in int(0):int(40) { v = A * (A.T * (A * (A.T * v))) (.*) v; }",
    "for i in int(0):cast<int>(v.nvals > int(9999)) { B = A * A.T; v = reduceRows(pickAny(B (.+) diag(v))); }",
    "for i in int(0):cast<int>(v.nvals > int(9999)) { v += tril(A.T * A) * v; }",
    "for i in int(0):int(6) { for j in int(0):i - int(9) { v += tril(A * A.T) * v; } v += A * v; }",
    "M = diag(v); for i in int(0):int(6) { C = M; C<M> = A * A.T; M = pickAny(C (.+) M); } v = reduceRows(M);",
    "u = A.T * v; w = A * u; for i in int(0):int(40) { v = w * (w.T * v) (.*) v; }",
];

/// Every vertex has an edge to a hub, or from it, and a few others lie at random.
fn argument(rng: &mut fastrand::Rng, ty: &Type) -> Matrix {
    let size = |symbol: &Option<String>| match symbol.as_deref() {
        Some("n") => VERTICES,
        Some(_) => OTHER_SIZE,
        None => 1,
    };
    let [rows, cols] = [&ty.rows, &ty.cols].map(size);
    let mut places: Vec<[usize; 2]> = (0..3).map(|_| [rng.usize(..rows), rng.usize(..cols)]).collect();
    if ty.is_matrix() {
        let directions = rng.u8(1..4);
        places.extend((0..rows).map(|row| [row, 0]).filter(|_| directions & 1 != 0));
        places.extend((0..cols).map(|col| [0, col]).filter(|_| directions & 2 != 0));
    }
    places.sort_unstable();
    places.dedup();
    let one = match ty.semiring.domain() {
        Domain::Bool => Scalar::Bool(true),
        Domain::Int => Scalar::Int(1),
        Domain::Real => Scalar::Real(1.0),
    };
    Matrix::new(ty.semiring, rows, cols, places.into_iter().map(|[row, col]| (row, col, one))).unwrap()
}

fn work(text: &str, pipeline: Pipeline, seed: u64) -> Result<u64, Error> {
    let program = Program::compile_with(text, &Options { pipeline, ..Options::default() })?;
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut arguments = Arguments::new();
    for parameter in program.parameters() {
        arguments = arguments.with(&parameter.name, argument(&mut rng, &parameter.ty));
    }
    let inputs = program.load(&arguments, &Default::default())?;
    let (_, kernels) = program.plan(&inputs)?.profile(&inputs, &Monitor::new())?;
    // A transpose is only a flag.
    let counted = kernels.iter().filter(|record| record.kernel != "transpose");
    Ok(counted.map(|record| record.calls + record.entries).sum())
}

fn check(text: &str, seed: u64) {
    let written = match work(text, Pipeline::unoptimized(), seed) {
        Err(error) if error.kind() == crate::ErrorKind::Raised => return,
        outcome => outcome.unwrap(),
    };
    let optimized = work(text, Pipeline::default(), seed).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert!(
        optimized <= MOST_TIMES * written + SPARE_WORK,
        "seed {seed}: {optimized} against {written} in\n{text}"
    );
}

#[test]
fn no_square_of_a_hub_is_built_unasked() {
    for body in TEMPTING {
        for ring in [Semiring::Bool, Semiring::Int, Semiring::Real, Semiring::TropInt] {
            let text =
                format!("func F(A: Matrix<n, n, R>, v: Vector<n, R>) -> Vector<n, R> {{ {body} return v; }}");
            for seed in seeds(4) {
                check(&text.replace("R>", &format!("{ring}>")), seed);
            }
        }
    }
}

#[test]
fn random_programs_do_not_get_much_more_work() {
    for seed in seeds(150) {
        check(&generator::program(&mut fastrand::Rng::with_seed(8 << 32 | seed), 3), seed);
    }
}

#[test]
fn a_branch_that_is_not_taken_costs_nothing() {
    let around = |branch: &str| {
        format!(
            "func F(A: Matrix<n, n, int>, v: Vector<n, int>) -> Vector<n, int> {{
                u = v;
                for i in 0:9 {{
                    v = v % 7 + i;
                    if v.nvals < 0 {{ {branch} }}
                }}
                return v;
            }}"
        )
    };
    for pipeline in [Pipeline::unoptimized(), Pipeline::default()] {
        let light = work(&around("v = u;"), pipeline.clone(), 1).unwrap();
        let heavy = work(&around("v = A * (A.T * u) + reduceRows(A + A.T) + A * v;"), pipeline, 1).unwrap();
        assert_eq!(heavy, light);
    }
}

#[test]
fn pointers_and_extremes_cost_their_entries() {
    for body in
        ["v = v[v + 1];", "v[positions(A.nrows) % 3] += v;", "v = maxRows(A) + reduceRows(pickMin(A.T));"]
    {
        let text = format!(
            "func F(A: Matrix<n, n, int>, v: Vector<n, int>) -> Vector<n, int> {{ {body} return v; }}"
        );
        for pipeline in [Pipeline::unoptimized(), Pipeline::default()] {
            assert!(work(&text, pipeline, 1).unwrap() <= SPARE_WORK, "{body}");
        }
    }
}
