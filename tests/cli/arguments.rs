//! Parameters, vertex ids, and the commands around `run`.

use crate::folder::Folder;
use crate::identity;

const PATH_MTX: &str = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n";

fn path() -> Folder {
    Folder::new().with("g.txt", "10 9\n9 100\n")
}

#[test]
fn flags_and_arguments_come_in_any_order() {
    assert_eq!(
        path().ok("graphalg run source=10 --threads 1 bfs -O0 graph=- <g.txt"),
        "9\t1\n10\t0\n100\t2\n"
    );
}

#[test]
fn a_missing_argument_shows_the_signature_and_a_command() {
    path().fails(
        "graphalg run bfs graph=g.txt",
        2,
        &["`source`", "Bfs(graph: Matrix<n, n, bool>,", "graphalg run bfs graph=edges.csv source=1"],
    );
    path().fails("graphalg run pagerank graph=g.txt dampng=1", 2, &["did you mean `damping`?"]);
    path().fails("graphalg run pagerank graph=g.txt rounds=2.5", 1, &["`rounds`", "whole number"]);
    path().fails("graphalg run pagernk graph=g.txt", 1, &["did you mean `pagerank`?"]);
    path().fails("graphalg run cdlp --func Vote", 2, &["did you mean `vote`?"]);
}

#[test]
fn an_unknown_id_is_an_error() {
    path().fails("graphalg run bfs graph=g.txt source=11", 1, &["`11` is not among the ids of `n`"]);
    path().fails("graphalg run bfs graph=g.txt source=10 --dim n=50", 1, &["g.txt:2", "`100`", "0 to 49"]);
}

#[test]
fn ids_are_shared_and_ordered_as_numbers_or_else_bytes() {
    let folder = path().with("s.txt", "7\n").with("names.txt", "b 10\n9 B\n");
    assert_eq!(
        folder.ok("graphalg run reach graph=g.txt source=s.txt --zeros"),
        "7\ttrue\n9\tfalse\n10\tfalse\n100\tfalse\n"
    );
    assert_eq!(
        folder.ok("graphalg run wcc graph=names.txt"),
        "10\t10\ttrue\n9\t9\ttrue\nB\t9\ttrue\nb\t10\ttrue\n"
    );
}

#[test]
fn ids_may_have_64_bits_and_signs() {
    let folder = Folder::new().with("g.txt", "18446744073709551615 -5\n9007199254740993 -5\n");
    let leaders = "-5\t-5\ttrue\n9007199254740993\t-5\ttrue\n18446744073709551615\t-5\ttrue\n";
    assert_eq!(folder.ok("graphalg run wcc graph=g.txt"), leaders);
}

#[test]
fn a_vertex_file_adds_lone_vertices_and_names_positions() {
    let folder = Folder::new()
        .with("g.e", "1 2\n")
        .with("g.v", "1\n2\n5\n")
        .with("g.mtx", PATH_MTX)
        .with("names", "New York\nBern\nAnkara\n");
    assert_eq!(folder.ok("graphalg run wcc graph=g.e"), "1\t1\ttrue\n2\t1\ttrue\n5\t5\ttrue\n");
    assert_eq!(
        folder.ok("graphalg run bfs graph=g.mtx source=Bern --vertices n=names"),
        "Bern\t0\nAnkara\t1\n"
    );
}

#[test]
fn inputs_whose_sizes_disagree_are_both_named() {
    let folder = Folder::new()
        .with("g.mtx", PATH_MTX)
        .with("s.mtx", "%%MatrixMarket matrix coordinate pattern general\n4 1 0\n");
    folder.fails(
        "graphalg run bfs graph=g.mtx source=s.mtx",
        1,
        &["3 by `graph` (g.mtx:2)", "4 by `source` (s.mtx:2)"],
    );
}

#[test]
fn repeats_add_up_and_an_undirected_pair_is_one_edge() {
    let folder = Folder::new()
        .with("f.gr", identity("int"))
        .with("g.txt", "1 2 5\n2 1 5\n1 3 1\n3 1 2\n3 3 4\n2 3 1\n2 3 -1\n");
    let done = folder.sh("graphalg run f.gr A=g.txt --undirected");
    assert_eq!(done.out, "1\t2\t5\n1\t3\t3\n2\t1\t5\n3\t1\t3\n3\t3\t4\n");
    assert!(done.err.contains("2 repeated entries"), "{done:?}");
    assert_eq!(folder.with("h.txt", "1 2\n1 2\n").ok("graphalg run f.gr A=h.txt"), "1\t2\t2\n");
}

#[test]
fn as_bool_a_listed_edge_is_true_but_a_vectors_zero_is_not() {
    let folder = Folder::new().with("g.txt", "1 2 0\n2 3 false\n").with("s.txt", "1 1\n3 0\n");
    let done = folder.sh("graphalg run reach graph=g.txt source=s.txt");
    assert!(done.out == "1\ttrue\n2\ttrue\n" && done.err.contains("1 edge has weight 0"), "{done:?}");
}

#[test]
fn a_shown_algorithm_runs_as_a_file_with_its_defaults() {
    let folder = path();
    assert!(folder.ok("graphalg list").contains("damping=0.85"));
    let from_file =
        folder.ok("graphalg show pagerank >p.gr && graphalg check p.gr && graphalg run p.gr graph=g.txt");
    assert_eq!(from_file, folder.ok("graphalg run pagerank graph=g.txt"));
}

#[test]
fn stats_profile_bench_and_completions_report() {
    let folder = path();
    let done = folder
        .sh("graphalg run pagerank graph=g.txt --repeat 3 --stats s.json --profile -o out.tsv && cat s.json");
    let stats: serde_json::Value = serde_json::from_str(&done.out).unwrap();
    assert_eq!(stats["run_s"].as_array().unwrap().len(), 3);
    assert!(
        done.err.lines().any(|line| line.contains("matmul") && line.contains("rank = links.T")),
        "{}",
        done.err
    );
    let table = folder.ok("graphalg bench sssp graph=g.txt source=10 --time-limit 20");
    assert!(
        ["-O0", "-O2 without egraph", "-O2 without schedules"].iter().all(|row| table.contains(row)),
        "{table}"
    );
    assert!(folder.ok("graphalg completions bash").contains("--undirected"));
}

#[test]
fn bench_gives_up_on_a_slow_row() {
    let program = "func F(x: int) -> int { for i in int(0):int(9000000000000) { x = x * x; } return x; }";
    let table = Folder::new().with("f.gr", program).ok("graphalg bench f.gr x=1 --time-limit 0.5");
    assert!(table.lines().any(|row| row.starts_with("-O0") && row.contains("over 500ms")), "{table}");
}

#[test]
fn sql_refuses_what_it_cannot_do_safely() {
    let power = "func p(k: int) -> int { y = int(1); for i in int(0):k { y += y; } return y; }
func F(v: Vector<n, int>) -> Vector<n, int> { return apply(p, v); }";
    let folder = Folder::new().with("f.gr", power);
    folder.fails("graphalg sql f.gr --engine postgres 'v=t(a,b)' --into r", 1, &["f.gr:2", "range varies"]);
    folder.fails(
        "graphalg sql wcc --engine spark 'graph=db.Edges(a,b)' --into edges --replace",
        1,
        &["only read"],
    );
    folder.fails("graphalg sql wcc --engine spark graph=edges --into r", 2, &["TABLE(FROM,TO[,VALUE])"]);
}
