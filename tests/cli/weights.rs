//! Edges without weights, and weights without a use.

use crate::folder::Folder;
use crate::identity;

const ARRAY: &str = "%%MatrixMarket matrix array real general\n3 3\n0\n0\n0\n1\n0\n0\n0\n1\n0\n";

#[test]
fn for_the_library_a_missing_length_is_one_and_a_zero_of_an_array_no_edge() {
    let pattern = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n";
    for text in [
        "1 2\n2 3\n",
        "from,to,weight\n1,2,\n2,3,1\n",
        pattern,
        ARRAY,
        "0 1 0\n0 0 1\n0 0 0\n",
        "p sp 3 2\na 1 2\na 2 3\n",
    ] {
        assert_eq!(
            Folder::new().with("g", text).ok("graphalg run sssp graph=g source=1"),
            "1\t0.0\n2\t1.0\n3\t2.0\n",
            "{text}"
        );
    }
}

#[test]
fn missing_gives_edges_a_value() {
    let folder = Folder::new().with("g", "from,to,weight\n1,2,NA\n2,3,\n3,4,1\n");
    assert!(folder.ok("graphalg run sssp graph=g source=1 --missing 2.5").ends_with("4\t6.0\n"));
    folder.fails("graphalg run sssp graph=g source=1", 1, &["g:2", "`NA`"]);
    folder.fails("graphalg run sssp graph=g source=1 --missing far", 2, &["--missing", "`far`"]);
}

#[test]
fn a_users_tropical_matrix_keeps_its_one_and_says_so() {
    let folder = Folder::new().with("f.gr", identity("trop_int")).with("g", "1 2\n").with("array", ARRAY);
    let done = folder.sh("graphalg run f.gr A=g");
    assert!(
        done.out == "1\t2\t0\n" && done.err.contains("no weights") && done.err.contains("--missing"),
        "{done:?}"
    );
    assert!(folder.sh("graphalg run f.gr A=array").err.contains("each 0 is an edge"));
    assert!(folder.sh("graphalg sql f.gr --engine spark 'A=e(a,b)' --into r").err.contains("no weights"));
}

#[test]
fn weights_that_are_not_read_get_a_note() {
    let count = "func F(graph: Matrix<n, n, real>) -> int { return graph.nvals; }";
    let market = "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n";
    let folder = Folder::new()
        .with("count.gr", count)
        .with("weighted", "1 2 5\n")
        .with("ones", "1 2 1\n")
        .with("market", market);
    let has_note =
        |arguments: &str| folder.sh(&format!("graphalg run {arguments}")).err.contains("does not read");
    assert!(
        has_note("pagerank graph=weighted")
            && has_note("wcc graph=market")
            && has_note("count.gr graph=weighted")
    );
    assert!(!has_note("pagerank graph=ones") && !has_note("sssp graph=weighted source=1"));
}
