//! Remarks on a plan and on a run, and the warnings of `check`. `lit_tests/remarks/` has each remark on a plan.

use serde_json::Value;

use crate::folder::Folder;

/// A ring with a chord, whose weights differ.
const ROADS: &str = "1 2 4\n2 3 1\n3 4 2\n4 1 5\n1 3 9\n";

/// What a command that must succeed says on standard error.
fn said(folder: &Folder, command: &str) -> String {
    folder.ok(&format!("{command} 2>&1 >/dev/null"))
}

/// Checks that the remarks on the schedules of a run have `text`.
#[track_caller]
fn assert_run_says(program: &str, edges: &str, arguments: &str, text: &str) {
    let folder = Folder::new().with("p.gr", program).with("edges.txt", edges);
    let said =
        said(&folder, &format!("graphalg run p.gr edges.txt {arguments} --remarks --remarks-on schedules"));
    assert!(said.contains(text), "{said}");
}

fn closure(range: &str) -> String {
    format!(
        "func F(A: Matrix<n, n, trop_real>, d: Vector<n, trop_real>) -> Vector<n, trop_real> {{ for i in {range} {{ d += d * A; }} return d; }}"
    )
}

fn path(edges: usize) -> String {
    (0..edges).map(|at| format!("{at} {} {}\n", at + 1, 1 + at % 3)).collect()
}

#[test]
fn shortest_paths_name_their_schedule_and_its_line() {
    let said = said(&Folder::new(), "graphalg-opt -O2 --remarks sssp");
    let lines: Vec<&str> = said.lines().skip_while(|line| !line.contains("`closure`")).collect();
    assert!(lines[0].starts_with("sssp:5:5: remark: this loop has the `closure` schedule"), "{said}");
    assert_eq!(lines[1], "    5 | for round in graph.nrows {");
}

#[test]
fn one_negative_weight_is_given_as_the_reason_for_a_fallback() {
    let folder = Folder::new().with("roads.txt", ROADS).with("one.txt", ROADS.replace("2 3 1", "2 3 -1"));
    let positive = said(&folder, "graphalg run sssp roads.txt source=1 --remarks");
    assert!(positive.contains("sssp:5:5: remark: in this run, the `closure` schedule ran as delta-stepping"));
    assert!(!positive.contains("fell back"));
    let negative = said(&folder, "graphalg run sssp one.txt source=1 --remarks");
    assert!(negative.contains(
        "fell back to the plain program, because the graph has a negative weight, -1.0, and a cycle"
    ));
    assert!(!negative.contains("ran as delta-stepping"));
}

#[test]
fn a_run_that_fails_has_its_remarks_too() {
    let folder = Folder::new().with("cycle.txt", "1 2 1\n2 1 -3\n");
    folder.fails(
        "graphalg run sssp cycle.txt source=1 --remarks",
        1,
        &["a negative weight, -3.0", "cycle of negative length"],
    );
}

#[test]
fn a_closure_says_how_it_ran_or_which_condition_failed() {
    assert_run_says(&closure("A.nrows"), "1 2 -1\n2 3 2\n", "d=1", "ran as one pass in topological order");
    assert_run_says(&closure("A.nrows"), "1 2 2\n2 3 2\n", "d=1", "ran as a breadth-first search");
    assert_run_says(
        &closure("0:9"),
        &path(99),
        "d=0",
        "a loop of 9 rounds is not taken to be meant to settle",
    );
    assert_run_says(&closure("0:40"), &path(99), "d=0", "40 rounds could not be shown to be enough");
    let longest = closure("A.nrows").replace("trop_real", "trop_max_real");
    assert_run_says(&longest, ROADS, "d=1", "the graph has a positive weight, 9.0, and a cycle");
}

#[test]
fn the_other_schedules_say_which_condition_failed() {
    let forgetting = closure("A.nrows").replace("+=", "=");
    assert_run_says(&forgetting, ROADS, "d=1", "the weights of the edges are not all equal");
    let walks = "func F(A: Matrix<n, n, bool>, x: Vector<n, bool>) -> Vector<n, bool> { for i in A.nrows { x = x * A; } return x; }";
    assert_run_says(walks, ROADS, "x=1", "a vertex may change again after it has been reached");

    let labels = "func F(A: Matrix<n, n, bool>) -> Matrix<n, n, bool> { L = identity<bool>(A.nrows); for i in A.nrows { L = pickAny(L + A * L); } return L; }";
    assert_run_says(labels, ROADS, "", "the graph is not undirected");
    assert_run_says(labels, ROADS, "--undirected", "in this run, the `least_labels` schedule ran");

    let triangles = "func F(A: Matrix<n, n, int>) -> int { return reduce(A (.*) A * A); }";
    assert_run_says(triangles, "1 2\n2 3\n3 1\n1 1\n", "--undirected", "the graph has a self-loop");
    assert_run_says(triangles, ROADS, "--undirected", "the weights of the edges are not all equal");
}

#[test]
fn a_run_tells_where_it_followed_changes() {
    let spreading = "func F(A: Matrix<n, n, int>, x: Vector<n, int>) -> Vector<n, int> {
        x = x * 3000 + positions(A.nrows);
        for i in 0:50 { x = where(A * x > 2000, max(x, 3000), x); }
        return x;
    }";
    let folder = Folder::new()
        .with("p.gr", spreading)
        .with("path.txt", (0..900).map(|at| format!("{at} {}\n", at + 1)).collect::<String>());
    let run = "graphalg run p.gr path.txt x=800 --remarks";
    assert!(
        said(&folder, run)
            .contains("times in this run, only what had changed was recomputed here [incremental]")
    );
    assert!(!said(&folder, &format!("{run} --without=incremental")).contains("[incremental]"));
}

#[test]
fn remarks_come_as_json() {
    let folder = Folder::new().with("one.txt", ROADS.replace("2 3 1", "2 3 -1"));
    let run = "graphalg run sssp one.txt source=1 --remarks-on schedules";
    let printed = said(&folder, &format!("{run} --remarks=json"));
    assert_eq!(said(&folder, &format!("{run} --remarks-file r.json")), "");
    assert_eq!(folder.ok("cat r.json"), printed);

    let document: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(document["format"], 1);
    let [planned, fallback] = &document["remarks"].as_array().unwrap()[..] else { panic!("{printed}") };
    assert_eq!((&planned["kind"], &planned["of_run"]), (&"done".into(), &false.into()));
    assert_eq!((&fallback["kind"], &fallback["of_run"]), (&"missed".into(), &true.into()));
    assert_eq!(
        (&fallback["file"], &fallback["line"], &fallback["topic"]),
        (&"sssp".into(), &5.into(), &"schedules".into())
    );
}

#[test]
fn remarks_change_neither_the_ir_nor_the_result_and_go_with_a_profile() {
    let folder = Folder::new().with("roads.txt", ROADS);
    for command in [
        "graphalg-opt -O2 louvain",
        "graphalg-opt -O2 --strict-fp katz",
        "graphalg run betweenness roads.txt",
    ] {
        assert_eq!(folder.ok(&format!("{command} --remarks")), folder.ok(command));
    }
    let both = said(&folder, "graphalg run --remarks sssp roads.txt source=1 --profile --repeat 3");
    assert!(
        both.contains("[schedules]")
            && both.lines().any(|line| line.split_whitespace().take(3).eq(["sssp:5", "closure", "3"])),
        "{both}"
    );
}

#[test]
fn wrong_flags_are_refused() {
    let folder = Folder::new();
    folder.fails("graphalg-opt -O2 sssp --remarks --remarks-on schedule", 2, &["schedules"]);
    folder.fails("graphalg-opt -O2 sssp --remarks-on schedules", 2, &["--remarks"]);
    assert!(said(&folder, "graphalg-opt sssp --remarks").contains("no pass ran"));
}

#[test]
fn check_warns_of_a_quadratic_plan_but_not_of_a_helper_that_is_used_well() {
    let outer = "func outer(v: Vector<n, real>) -> Matrix<n, n, real> {\n    return v * v.T;\n}\n";
    let user =
        "func F(A: Matrix<n, n, real>, v: Vector<n, real>) -> real { return reduce(A (.*) outer(v)); }";
    let folder = Folder::new().with("alone.gr", outer).with("used.gr", format!("{outer}{user}"));
    let warning = said(&folder, "graphalg check alone.gr");
    assert!(
        warning.starts_with("warning: this is quadratic in `n`") && warning.contains("alone.gr:2:12"),
        "{warning}"
    );
    assert_eq!(said(&folder, "graphalg check used.gr"), "");
}

#[test]
fn no_algorithm_of_the_library_gets_a_warning() {
    let names: Vec<&str> = graphalg::Algorithm::all().iter().map(|algorithm| algorithm.name()).collect();
    assert_eq!(said(&Folder::new(), &format!("graphalg check {}", names.join(" "))), "");
}
