//! Tables that are no edge lists.

use crate::folder::Folder;
use crate::identity;

const CYCLE: &str = "A B 1.0; B C 2.5; C A 1.0";

#[track_caller]
fn read(program: &str, content: &str, flags: &str) -> String {
    let folder = Folder::new().with("f.gr", program).with("g", content);
    folder.ok(&format!("graphalg run f.gr A=g {flags}")).trim().replace('\t', " ").replace('\n', "; ")
}

fn relation() -> String {
    identity("real").replace("n, n", "n, f")
}

#[test]
fn adjacency_matrices() {
    for text in [
        ";A;B;C\nA;0;1;0\nB;0;0;2,5\nC;1;0;0\n",
        "Roads of 2020,,,\n,A,B,C\nA,0,1,0\nB,0,0,2.5\nC,1,0,0\n",
        "from/to,A,B,C\nA,,1,\nB,,,2.5\nC,1,,\n",
        "\"A\" \"B\" \"C\"\n\"A\" 0 1 0\n\"B\" 0 0 2.5\n\"C\" 1 0 0\n",
        "\tA\tB\tC\nC\t1\t0\t0\nA\t0\t1\t0\nB\t0\t0\t2.5\n",
    ] {
        assert_eq!(read(&identity("real"), text, ""), CYCLE, "{text}");
    }
    assert_eq!(read(&identity("real"), "A,B,C\n0,1,0\n0,0,2.5\n1,0,0\n", "--layout A=grid"), CYCLE);
    assert_eq!(read(&identity("int"), "0 1 0\n0 0 1\n1 0 0\n", ""), "1 2 1; 2 3 1; 3 1 1");
    assert_eq!(read(&identity("int"), "0 4 0\n0 0 2\n0 0 0\n", ""), "1 2 4; 2 3 2");
    assert_eq!(read(&identity("int"), "0,7,0,0\n0,0,0,0\n0,0,0,0\n0,0,9,0\n", ""), "1 2 7; 4 3 9");
    assert_eq!(read(&identity("int"), "0,1,2,3\n0,7,0,0\n0,0,0,0\n0,0,0,0\n0,0,9,0\n", ""), "0 1 7; 3 2 9");
    assert_eq!(read(&identity("int"), ",0,1\n0,0,4\n1,0,0\n", ""), "0 1 4");
}

#[test]
fn edge_lists_that_are_square_by_chance_stay_edge_lists() {
    assert_eq!(read(&identity("int"), "0 1 2\n1 2 3\n2 0 4\n", ""), "0 1 2; 1 2 3; 2 0 4");
    assert_eq!(read(&identity("int"), "0 1\n1 0\n", ""), "0 1 1; 1 0 1");
    assert_eq!(read(&identity("int"), "0 1 0\n0 0 1\n1 0 0\n", "--layout A=edges"), "0 0 1");
    assert_eq!(read(&relation(), ",user,item\n0,5,7\n1,5,8\n", ""), "5 7 1.0; 5 8 1.0");
}

#[test]
fn tables_of_features() {
    let features = "a age 3.0; a height 5.0; b age 4.0";
    assert_eq!(read(&relation(), "name,height,age\na,5,3\nb,0,4\n", ""), features);
    assert_eq!(read(&relation(), "who,height,age\na,5,3\nb,0,4\n", "--layout A=grid"), features);
    assert_eq!(read(&relation(), "id,height\t,age\n7,0.5,0\n9,0,4\n", ""), "7 height 0.5; 9 age 4.0");

    let bare = "0.1,0.2,0\n0.4,0.5,0\n";
    assert_eq!(read(&relation(), bare, "--layout A=grid"), "1 1 0.1; 1 2 0.2; 2 1 0.4; 2 2 0.5");
    Folder::new().with("f.gr", relation()).with("g", bare).fails(
        "graphalg run f.gr A=g",
        1,
        &["--layout A=grid"],
    );
}

#[test]
fn bad_grids_give_their_line() {
    let folder = |text: &str| Folder::new().with("f.gr", identity("real")).with("g", text);
    let command = "graphalg run f.gr A=g --layout A=grid";
    folder("0 1 0\n0 0\n1 0 0\n").fails(command, 1, &["g:2", "2 values", "3 columns"]);
    folder("0 1 0\n0 0 1\n").fails(command, 1, &["g:1", "square"]);
    folder(",a,b\na,0,1\nc,1,0\n").fails(command, 1, &["different names"]);
    folder(",a,b\na,0,1\na,1,0\n").fails(command, 1, &["two rows", "`a`"]);
    folder(",a,b,c\na,0,n/a,0\nb,0,0,1\nc,1,0,0\n").fails("graphalg run f.gr A=g", 1, &["g:2", "`n/a`"]);
    folder(",a,b,c\na,0,1,0\nb,0,0,1\nsea,1,0,0\n").fails("graphalg run f.gr A=g", 1, &["different names"]);
    folder("id,height,age\na,0.5,3\nb,1.5,4\n").fails("graphalg run f.gr A=g", 1, &["may be an edge list"]);
    folder("").fails("graphalg run f.gr A=g --layout B=grid", 2, &["--layout B=grid", "no matrix"]);
}

#[test]
fn adjacency_lists() {
    let count = "func F(A: Matrix<n, n, bool>) -> int { return int(100) * A.nrows + A.nvals; }";
    assert_eq!(read(count, "1 2 3 4\n2 3\n5\n", ""), "504");
    assert_eq!(read(count, "#script.py\n# GMT Sun Jan  1 2023\n# \na b c\nb c\n", ""), "303");
    assert_eq!(read(count, "a b c\nb c\nc\nd a b c\n", ""), "406");
    assert_eq!(read(count, "a: b c\nb: c\n", "--layout A=adjlist"), "303");
    let folder =
        Folder::new().with("f.gr", count).with("g.adjlist", "1 2 3\n2 3\n").with("g", "a b c d\nb c\n");
    assert_eq!(folder.ok("graphalg run f.gr A=g.adjlist"), "303\n");
    folder.fails("graphalg run f.gr A=g", 1, &["--layout A=adjlist"]);
    folder.with("h", "a b c\nb c\n").fails("graphalg run f.gr A=h", 1, &["--layout A=adjlist"]);
}
