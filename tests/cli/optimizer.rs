//! Programs that the optimizer must not make fail, hang or lose a value.

use graphalg::{
    Argument, Arguments, Ir, Options, PassOptions, PassReport, Pipeline, Program, Source, WriteOptions,
};

/// The result as `tsv`, on one line.
fn result(text: &str, arguments: Arguments) -> String {
    let mut options = Options::default();
    options.memory_limit = Some(1 << 26);
    let mut lines = Vec::new();
    let output = Program::compile_with(text, &options).unwrap().call(&arguments).unwrap();
    output.write(&mut lines, &WriteOptions::default()).unwrap();
    String::from_utf8(lines).unwrap().trim().replace('\t', " ").replace('\n', "; ")
}

/// Thirty thousand vertices that point at one.
fn hub() -> Argument {
    Argument::edges((1..30_000).collect::<Vec<i64>>(), vec![0i64; 29_999])
}

const BITS: &str = "func bits(x: int) -> int {
    k = int(0);
    for i in int(0):int(9223372036854775807) { x = x * int(2); k = k + int(1); } until x < int(0);
    return int(63) - k;
}";

#[test]
fn hits_on_a_hub_builds_no_square() {
    let text = "func F(A: Matrix<n, n, real>) -> int {
        h = reduceRows(A);
        for i in int(0):int(20) { h = A * (A.T * h); h = h * (real(1) / reduce(h)); }
        return h.nvals;
    }";
    assert_eq!(result(text, Arguments::new().with("A", hub())), "29999");
}

#[test]
fn a_loop_that_never_runs_costs_nothing() {
    let square = "func F(A: Matrix<n, n, bool>) -> int {
        B = A;
        for once in int(0):cast<int>(A.nrows < int(1000)) { B = A * A.T; }
        return B.nvals;
    }";
    assert_eq!(result(square, Arguments::new().with("A", hub())), "29999");

    let guarded = "func F(v: Vector<n, int>) -> int {
        r = int(-1);
        for once in int(0):cast<int>(reduce(v) > int(0)) { r = bits(reduce(v)); }
        return r;
    }";
    for (value, bits) in [(0i64, "-1"), (8, "3")] {
        let v = Argument::entries(["a"], [value]);
        assert_eq!(result(&format!("{BITS} {guarded}"), Arguments::new().with("v", v)), bits);
    }
}

#[test]
fn a_function_is_not_run_on_a_value_that_no_position_holds() {
    let entries = |rows: [i64; 4], cols: [i64; 4]| Argument::weighted_edges(rows, cols, [2i64, 4, 8, 16]);
    let full =
        format!("{BITS} func F(A: Matrix<n, m, int>) -> Matrix<n, m, int> {{ return apply(bits, A); }}");
    let arguments = Arguments::new().with("A", entries([1, 1, 2, 2], [1, 2, 1, 2]));
    assert_eq!(result(&full, arguments), "1 1 1; 1 2 2; 2 1 3; 2 2 4");

    // Only the second row has gaps, and only there is `v` not zero.
    let filled = "func F(A: Matrix<n, m, int>, v: Vector<n, int>) -> int {
        e = Vector<int>(A.ncols);
        e[:] = one(int);
        return reduce(apply(bits, A (.+) v * e.T));
    }";
    let arguments = Arguments::new()
        .with("A", entries([1, 1, 1, 2], [1, 2, 3, 1]))
        .with("v", Argument::entries([2i64], [16i64]));
    assert_eq!(result(&format!("{BITS} {filled}"), arguments), "19");
}

#[test]
fn a_sum_of_positive_reals_does_not_vanish() {
    for complement in ["C<!A>[:, :] = one(real);", "C[:, :] = one(real); C = C (.-) cast<real>(A);"] {
        let text = format!(
            "func F(A: Matrix<n, n, bool>, x: Vector<n, real>) -> Vector<n, real> {{
                C = Matrix<real>(A.nrows, A.nrows);
                {complement}
                return C * x;
            }}"
        );
        let x = Argument::entries([1i64, 2, 3], [1.0, 1e17, 2.0]);
        let arguments = Arguments::new().with("A", Argument::edges([1i64], [2i64])).with("x", x);
        assert!(result(&text, arguments).starts_with("1 3.0;"), "{complement}");
    }
}

#[test]
fn a_test_for_no_change_ends() {
    let scalar = "func F(x: real) -> real {
        sum = real(0);
        for i in int(1):int(9223372036854775807) {
            k = cast<real>(i);
            old = sum;
            sum = sum + x / (k * k * k * k);
        } until sum - old == real(0);
        return sum;
    }";
    assert!(result(scalar, Arguments::new().with("x", 1.0)).starts_with("1.0823232337"));

    // The total settles at once, although its small entry never does.
    let total = "func F(x: Vector<n, real>, step: Vector<n, real>) -> int {
        rounds = int(0);
        for i in int(0):int(1000) { old = x; x += step; rounds += int(1); } until reduce(x) - reduce(old) == real(0);
        return rounds;
    }";
    let x = Argument::entries([1i64], [1.0]);
    assert_eq!(
        result(total, Arguments::new().with("x", x).with("step", Argument::entries([2i64], [1e-30]))),
        "1"
    );
}

#[test]
fn factors_are_not_joined_out_of_range() {
    for factor in ["a", "reduce(y)"] {
        let text = format!(
            "func F(x: Vector<n, real>, y: Vector<n, real>, a: real) -> Vector<n, real> {{ return x * {factor} * {factor}; }}"
        );
        let [x, y] = [1e300, 1e-200].map(|value| Argument::entries(["p"], [value]));
        assert_eq!(result(&text, Arguments::new().with("x", x).with("y", y).with("a", 1e-200)), "p 1e-100");
    }
}

fn optimized(text: String, explain: bool) -> PassReport {
    let mut options = PassOptions::default();
    options.explain = explain;
    let mut report = PassReport::default();
    Ir::parse(&Source::new("p.gr", &text))
        .unwrap()
        .run_with(&Pipeline::default(), &options, &mut report)
        .unwrap();
    report
}

#[test]
fn nested_loops_do_not_double_the_program() {
    let depth = 14;
    let mut text = "func F(A: Matrix<n, n, bool>, x0: Vector<n, bool>) -> Vector<n, bool> {".to_string();
    for k in 0..depth {
        text +=
            &format!("z{k} = x{k}; for i{k} in A.nrows {{ x{k} += A * x{k}; x{} = x{k} (.*) z{k};", k + 1);
    }
    for k in (0..depth).rev() {
        text += &format!("z{k} = x{}; }} x{k} = x{k} (.*) z{k};", k + 1);
    }
    let report = optimized(text + "return x0; }", false);
    assert!(report.passes.iter().all(|pass| pass.ops_after < 100 * depth));
}

#[test]
fn a_long_chain_can_be_explained() {
    let chain = "A = pickAny(A.T);".repeat(8_000);
    let text = format!(
        "func F(A: Matrix<n, n, int>, v: Vector<n, int>) -> Vector<n, int> {{ {chain} return A * A * v; }}"
    );
    assert!(optimized(text, true).explanation.iter().any(|line| line.contains("associate-right")));
}

#[test]
fn a_schedule_that_differs_from_its_fallback_is_refused() {
    let stored = include_str!("../stored/bfs-kernel.gir");
    assert!(Program::compile(stored).is_ok());
    let changed = stored.replacen("scalar.constant 1 :", "scalar.constant 2 :", 1);
    let error = Program::compile(&changed).unwrap_err().to_string();
    assert!(error.contains("does not compute what its fallback does"), "{error}");
}
