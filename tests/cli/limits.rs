//! Past a limit there is a refusal that points at the cause, even in little memory.

use crate::folder::Folder;

const CONFINED: &str = "ulimit -v 2000000; graphalg run --threads 2";
const HUGE: &str = "%%MatrixMarket matrix coordinate real general\n1000000 1000000 1\n1 1 2\n";

fn returning(expression: &str) -> Folder {
    Folder::new().with("f.gr", format!("func F(x: int) -> int {{\nreturn {expression};\n}}"))
}

#[test]
fn deep_nesting_is_refused() {
    let run = format!("{CONFINED} f.gr x=1");
    returning(&format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000))).fails(
        &run,
        1,
        &["f.gr:2:", "256 deep"],
    );
    returning(&format!("{}x", "-".repeat(100_000))).fails(&run, 1, &["256 deep"]);
    let loops = format!(
        "func F(x: int) -> int {{ {}{} return x; }}",
        "for i in x:x {".repeat(100_000),
        "}".repeat(100_000)
    );
    Folder::new().with("f.gr", loops).fails(&run, 1, &["64 deep"]);
    Folder::new().with("f.gr", format!("dec.func @F() -> int {{{}", "dec.for () {\n".repeat(100_000))).fails(
        &run,
        1,
        &["nest"],
    );
    Folder::new().with("f.gr", format!("{{\"functions\": {}", "[".repeat(100_000))).fails(&run, 1, &["nest"]);
}

#[test]
fn the_deepest_nesting_runs_and_reads_back() {
    assert_eq!(
        returning(&format!("{}x{}", "(-".repeat(127), ")".repeat(127))).ok("graphalg run f.gr x=3"),
        "-3\n"
    );
    let loops = format!(
        "func F(x: int, k: int) -> int {{ {} x += k; {} return x; }}",
        "for i in int(0):k {".repeat(64),
        "}".repeat(64)
    );
    let folder = Folder::new().with("f.gr", loops);
    assert_eq!(folder.ok("graphalg-opt -O2 --emit=json f.gr | graphalg-opt | graphalg run - x=3 k=1"), "4\n");
}

#[test]
fn a_long_sum_runs() {
    assert_eq!(returning(&vec!["x"; 100_000].join(" + ")).ok(&format!("{CONFINED} f.gr x=3")), "300000\n");
}

#[test]
fn calls_that_double_are_refused() {
    let doubling =
        (1..=50).map(|at| format!("func f{at}(x: int) -> int {{ return f{0}(x) + f{0}(x); }}\n", at - 1));
    let folder = Folder::new().with(
        "f.gr",
        "func f0(x: int) -> int { return x * x; }\n".to_string() + &doubling.collect::<String>(),
    );
    for command in [&format!("{CONFINED} f.gr x=1"), "graphalg check f.gr", "graphalg-opt -O2 f.gr"] {
        folder.fails(command, 1, &["f.gr:", "1000000 operations"]);
    }
    assert_eq!(folder.ok("graphalg run f.gr --func f3 x=1"), "8\n");
}

/// Functions `f1` to `f{links}`, each of which adds 1 to what `step` makes of the last. The step calls that `LAST`.
fn chain(links: usize, ty: &str, step: &str) -> String {
    let mut text = format!("func f0(x: {ty}) -> {ty} {{ return x; }}\n");
    for link in 1..=links {
        let step = step.replace("LAST", &format!("f{}", link - 1));
        text += &format!("func f{link}(x: {ty}) -> {ty} {{ return {step} + 1; }}\n");
    }
    text
}

#[test]
fn a_long_chain_of_calls_counts_each_function_once() {
    for (ty, step) in [("int", "LAST(x)"), ("int", "apply(LAST, x)"), ("Vector<n, int>", "LAST(x)")] {
        let main = "func F(v: Vector<n, int>) -> int { return reduce(f2000(v)); }";
        let folder = Folder::new().with("f.gr", chain(2000, ty, step) + main).with("v", "0 5\n1 7\n");
        assert_eq!(folder.ok("graphalg run f.gr v=v"), "4012\n", "{step} on {ty}");
        folder.ok("graphalg check f.gr");
        assert_eq!(folder.ok("graphalg-opt --pass=desugar f.gr | graphalg run - v=v"), "4012\n");
    }
}

#[test]
fn a_chain_of_calls_does_not_use_the_stack() {
    let folder = Folder::new().with("f.gr", chain(30_000, "int", "LAST(x)"));
    assert_eq!(folder.ok("ulimit -s 1024; graphalg run f.gr x=1 -O0"), "30001\n");
}

#[test]
fn functions_that_are_too_large_only_together_can_be_checked_and_run() {
    // Each of the last two functions counts half a million calls, of which inlining leaves nothing.
    let mut text = "func f0(x: int) -> int { return x; }\n".to_string();
    for at in 1..=18 {
        text += &format!("func f{at}(x: int) -> int {{ return f{0}(f{0}(x)); }}\n", at - 1);
    }
    text +=
        "func Next(x: int) -> int { return f18(x) + 1; }\nfunc Twice(x: int) -> int { return f18(x) * 2; }";
    let folder = Folder::new().with("f.gr", text);
    folder.ok("graphalg check f.gr");
    assert_eq!(folder.ok("graphalg run f.gr --func Next x=4"), "5\n");
    folder.fails("graphalg-opt --pass=desugar f.gr", 1, &["f.gr:", "together pass 1000000", "choose one"]);
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    for size in ["9 9 1000000000000", "1000000000000 1000000000000 1", "4000000000 4000000000 1"] {
        let folder = Folder::new()
            .with("g.mtx", format!("%%MatrixMarket matrix coordinate pattern general\n{size}\n1 2\n"));
        folder.fails(&format!("{CONFINED} wcc graph=g.mtx"), 1, &["g.mtx:2", "limit"]);
    }
}

#[test]
fn a_truly_dense_result_is_refused() {
    let program = |result: &str| {
        format!(
            "func next(x: real) -> real {{ return x + real(1); }}
            func F(A: Matrix<n, n, real>) -> Matrix<n, n, real> {{
                all = apply(next, A); v = reduceRows(all);
                return {result};\n}}"
        )
    };
    for result in ["all", "v * v.T", "all * all", "tril(all)"] {
        let folder = Folder::new().with("f.gr", program(result)).with("g.mtx", HUGE);
        folder.fails(&format!("{CONFINED} f.gr A=g.mtx"), 1, &["f.gr:", "memory limit"]);
        folder.fails(&format!("{CONFINED} f.gr A=g.mtx --backend dense"), 1, &["memory limit"]);
    }
}

#[test]
fn the_memory_limit_covers_all_values_together() {
    let folder = Folder::new().with("g.mtx", HUGE);
    folder.fails("graphalg run pagerank graph=g.mtx --memory-limit 1M", 1, &["g.mtx:2", "1.0 MiB"]);
    folder.fails("graphalg run pagerank graph=g.mtx --memory-limit 20M", 1, &["out of memory", "20.0 MiB"]);
    assert_eq!(folder.ok("graphalg run triangles graph=g.mtx --memory-limit 1G"), "0\n");
}

#[test]
#[cfg(target_os = "linux")]
fn real_memory_stays_near_the_limit() {
    let rows: String = (0..400_000)
        .map(|at| format!("user{at}@example.org,user{}@example.org\n", at * 7 % 900_001))
        .collect();
    let folder = Folder::new().with("g", format!("from,to\n{rows}"));
    let mut finished = 0;
    for mebibytes in [30, 90, 120, 150] {
        let done = folder.sh(&format!(
            "graphalg run wcc graph=g --threads 2 --memory-limit {mebibytes}M -o out --stats -"
        ));
        if done.code != Some(0) {
            assert!(done.err.contains("out of memory"), "{done:?}");
            continue;
        }
        let stats: serde_json::Value = serde_json::from_str(&done.out).unwrap();
        assert!(stats["peak_rss_bytes"].as_u64().unwrap() <= (mebibytes + 24) << 20, "{mebibytes}: {stats}");
        finished += 1;
    }
    assert!((1..4).contains(&finished), "{finished} runs fitted");
}
