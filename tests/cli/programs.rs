//! What a program can ask of the commands: imports, checks, defaults and several results.

use crate::folder::Folder;

/// A folder with the graph `g.txt`, and these files.
fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    folder.ok("mkdir lib && printf 'a b\\nb c\\nd d\\n' >g.txt");
    for (name, text) in files {
        folder.ok(&format!("cat >{name} <<'END'\n{text}\nEND"));
    }
    folder
}

#[test]
fn a_bare_file_is_the_first_matrix() {
    let folder = folder(&[]);
    let expected = folder.ok("graphalg run bfs graph=g.txt source=a");
    assert_eq!(folder.ok("graphalg run bfs source=a g.txt"), expected);
    assert_eq!(folder.ok("cp g.txt day=1.txt && graphalg run bfs day=1.txt source=a"), expected);
    assert_eq!(folder.ok("graphalg run bfs - source=a <g.txt"), expected);
    assert!(folder.ok("graphalg sql wcc 'edges(a,b)' --engine postgres --into r").contains("FROM \"edges\""));
    folder.fails("graphalg run bfs g.txt a", 2, &["`a` is not of the form NAME=VALUE"]);
}

#[test]
fn ids_give_a_matrix_a_row_or_a_column_each() {
    let program =
        "func Down(G: Matrix<n, n, bool>, S: Matrix<n, k, bool>) -> Matrix<n, k, bool> { return G.T * S; }
        func Step(G: Matrix<n, n, bool>, S: Matrix<k, n, bool>) -> Matrix<k, n, bool> { return S * G; }";
    let folder = folder(&[("p.gr", program)]);
    assert_eq!(folder.ok("graphalg run p.gr g.txt S=b,a"), "b\tc\ttrue\na\tb\ttrue\n");
    assert_eq!(folder.ok("graphalg run p.gr --func Down g.txt S=a"), "b\ta\ttrue\n");
    folder.fails("graphalg run p.gr g.txt S=a,a", 1, &["`a` is listed twice"]);
    folder.fails("graphalg run p.gr g.txt S=gone.csv", 1, &["there is no file `gone.csv` either"]);
}

#[test]
fn labels_are_shown_beside_their_ids() {
    let table = folder(&[]).ok("graphalg run wcc g.txt --format table");
    assert_eq!(table, "id  label\na   a\nb   a\nc   a\nd   d\n(4 entries)\n");
    assert!(folder(&[]).ok("graphalg run matching g.txt --format table").starts_with("row  col  value"));
}

#[test]
fn several_results_stand_side_by_side() {
    let folder = folder(&[]);
    let run = |flags: &str| folder.ok(&format!("graphalg run degree g.txt {flags}"));
    assert_eq!(run(""), "a\t1\nb\t2\nc\t1\nd\t2\n");
    assert_eq!(run("--result incoming"), "b\t1\nc\t1\nd\t1\n");
    assert_eq!(
        run("--result incoming,outgoing --format csv"),
        "id,incoming,outgoing\na,0,1\nb,1,1\nc,1,0\nd,1,1\n"
    );
    assert_eq!(run("--result degree,incoming --top 1 --backend dense"), "b\t2\t1\n");
    let json: serde_json::Value =
        serde_json::from_str(&run("--result outgoing,degree --format json")).unwrap();
    assert_eq!(json["entries"][2], serde_json::json!({"id": "c", "outgoing": 0, "degree": 1}));

    folder.fails("graphalg run degree g.txt --result incomming", 2, &["did you mean `incoming`?"]);
    folder.fails("graphalg run wcc g.txt --result x", 2, &["there is no result `x`"]);
    folder.fails("graphalg run degree g.txt --result degree,incoming -o d.mtx", 2, &["one result"]);
    folder.fails("graphalg run msf g.txt --result forest,weight", 2, &["`weight` cannot be listed beside"]);
}

#[test]
fn what_is_not_asked_for_is_not_computed() {
    let program = "func F(v: Vector<n, int> = 1) -> (size: int, half: real, pairs: Matrix<n, n, int>) {
        return v.nrows, 0.5, tril(v * v.T) * 2;
    }";
    let folder = folder(&[("p.gr", program)]);
    for flags in ["-O0", "-O2", "-O0 --backend dense"] {
        let command = format!("graphalg run p.gr --dim n=100000 --memory-limit 200M {flags}");
        assert_eq!(folder.ok(&format!("{command} --result size,half")), "100000\t0.5\n");
        folder.fails(&format!("{command} --result pairs"), 1, &["memory limit"]);
    }
}

#[test]
fn a_check_shows_its_line_and_an_error_leaves_no_output() {
    let program = "func F(k: int) -> int {
        for i in 0:5 { warning(\"careful\"); }
        if k > 1 { error(\"too <b>\\\"much\\\"</b>\"); }
        return k;
    }";
    let folder = folder(&[("p.gr", program)]);
    let done = folder.sh("graphalg run p.gr k=1 --repeat 2");
    assert_eq!((done.code, done.out.as_str()), (Some(0), "1\n"));
    assert_eq!(done.err.matches("warning: careful\n --> p.gr:2:").count(), 1, "{}", done.err);
    folder.fails(
        "graphalg run p.gr k=2 -o out.tsv",
        1,
        &["warning: careful", "error: too <b>\"much\"</b>", "p.gr:3:"],
    );
    folder.ok("test ! -e out.tsv");
    for notation in ["gir", "json"] {
        let command = format!("graphalg-opt -O2 p.gr --emit={notation} | graphalg run - k=2");
        folder.fails(&command, 1, &["error: too <b>\"much\"</b>"]);
    }
}

#[test]
fn printed_ir_keeps_defaults_and_results() {
    let folder = folder(&[]);
    for flags in ["", "-O2", "-O2 --emit=json"] {
        folder.ok(&format!(
            "graphalg-opt betweenness {flags} -o b.gir && graphalg-opt degree {flags} -o d.gir"
        ));
        assert_eq!(folder.ok("graphalg run b.gir g.txt"), "b\t1.0\n");
        assert_eq!(folder.ok("graphalg run d.gir g.txt --result outgoing"), "a\t1\nb\t1\nd\t1\n");
    }
}

const BASE: &str =
    "func twice(x: int) -> int {\n    if x > 9 { error(\"too large\"); }\n    return 2 * x;\n}";

#[test]
fn a_file_imports_from_its_own_folder() {
    let folder = folder(&[
        ("lib/base.gr", BASE),
        ("lib/more.gr", "import \"base.gr\"; func F(x: int) -> int { return twice(x) + 1; }"),
        (
            "p.gr",
            "import \"lib/more.gr\"; import \"lib/base.gr\"; import \"./lib/base.gr\";\nfunc G(x: int) -> int { return twice(F(x)); }",
        ),
        ("own.gr", "import \"lib/more.gr\"; func twice(x: int) -> int { return -F(x); }"),
        ("indirect.gr", "import \"lib/more.gr\"; func G(x: int) -> int { return twice(x); }"),
    ]);
    assert_eq!(folder.ok("cd lib && graphalg run ../p.gr x=1"), "6\n");
    assert_eq!(folder.ok("graphalg-opt own.gr | graphalg run - x=1"), "-3\n");
    folder.fails("graphalg run p.gr x=5", 1, &["error: too large", "lib/base.gr:2:"]);
    folder.fails("graphalg check indirect.gr", 1, &["unknown function `twice`"]);
    assert!(folder.sh("graphalg run p.gr x=1 -O0 --profile").err.contains("return 2 * x;"));
}

#[test]
fn a_bad_import_names_its_place() {
    let folder = folder(&[
        ("a.gr", "import \"b.gr\";\nfunc A() -> int { return 1; }"),
        ("b.gr", "\nimport \"a.gr\";\nfunc B() -> int { return 0.5; }"),
        ("endless.gr", "import \"/dev/zero\"; import \"lib\";\nfunc F() -> int { return 1; }"),
    ]);
    folder.fails("graphalg check a.gr", 1, &["makes a cycle", "b.gr:2:1", "`B` returns `int`", "b.gr:3:"]);
    folder.fails("graphalg check endless.gr", 1, &["no file /dev/zero", "no file lib"]);
}
