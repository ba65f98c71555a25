//! How scripts read ids and values, which must be alike on every engine.

use super::Database;
use crate::Engine;
use crate::semiring::Semiring;

/// Values and ids that every engine must read as they were meant.
pub(super) fn check_reading<D: Database>(database: &mut D) {
    let text = if D::ENGINE == Engine::Spark { "STRING" } else { "TEXT" };
    let rows = ["1, 2, 'x,y', 'z', '5', NULL", "2, 3, 'z', 'x', ' nan', 7"].map(String::from);
    let columns = format!("a DECIMAL(9, 2), b DECIMAL(9, 2), p {text}, q {text}, odd {text}, w INT");
    database.create("typed", &columns, &rows);
    let mut values = |arguments: &[&str]| -> Vec<u64> {
        let rows = database.run(&[arguments, &["--replace"]].concat()).unwrap();
        rows.iter().map(|row| Semiring::Int.parse(&row[1]).unwrap()).collect()
    };
    assert_eq!(values(&["sssp", "graph=typed(a,b)", "source=1"]), [0, 1, 2], "a missing length is 1");
    assert_eq!(values(&["sssp", "graph=typed(a,b,w)", "source=1.0", "--missing=10"]), [0, 10, 17]);
    assert_eq!(values(&["bfs", "graph=typed(p,q)", "source=x,y"]), [2, 0, 1]);
    assert!(
        database.refusal(&["sssp", "graph=typed(a,b,odd)", "source=1", "--replace"]).contains("holds NaN")
    );
    assert!(
        database
            .refusal(&["bfs", "graph=typed(a,b)", "source=one", "--replace"])
            .contains("one is not among")
    );
}

/// NULL, NaN and text are edges to a program that reads no weights, but `false` and a semiring's zero are none.
pub(super) fn check_unread_values<D: Database>(database: &mut D) {
    let text = if D::ENGINE == Engine::Spark { "STRING" } else { "TEXT" };
    let rows = ["1, 2, NULL", "2, 3, 'NaN'", "3, 4, 'road'", "4, 5, '0.5'", "5, 6, '0'", "6, 7, 'false'"];
    database.create("roads", &format!("a INT, b INT, w {text}"), &rows.map(String::from));
    assert_eq!(database.run(&["bfs", "graph=roads(a,b,w)", "source=1", "--replace"]).unwrap().len(), 6);

    let file = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    let program =
        "func F(A: Matrix<n, n, real>, B: Matrix<n, n, int>) -> int { return 10 * A.nvals + B.nvals; }";
    std::fs::write(&file, program).unwrap();
    let counts =
        database.run(&[file.path().to_str().unwrap(), "A=roads(a,b,w)", "B=roads(a,b,w)", "--replace"]);
    assert_eq!(counts.unwrap(), [["55"]]);
}

/// Each case has the types of the two ends, the edges as text, and the ids that there must then be, with the
/// one that comes first in their order before the others.
pub(super) fn check_ids_of_two_types<D: Database>(database: &mut D) {
    let engine = D::ENGINE;
    let (text, double) = if engine == Engine::Spark { ("STRING", "DOUBLE") } else { ("TEXT", "FLOAT8") };
    let collations = if engine == Engine::Spark {
        ["STRING COLLATE UTF8_LCASE", "STRING COLLATE UNICODE"]
    } else {
        ["TEXT COLLATE \"C\"", "TEXT COLLATE \"POSIX\""]
    };
    let cases = [
        (
            ["BIGINT", double],
            "9007199254740992 10; 9007199254740993 10; 9 10",
            "9 10 9007199254740992 9007199254740993",
        ),
        (
            ["INT", "REAL"],
            "16777217 1073741824; 1073741824 16777216; 16777217 16777216",
            "16777216 16777217 1073741824",
        ),
        (["DECIMAL(9, 2)", double], "10.5 9.25; 9.25 11.5", "9.25 10.5 11.5"),
        (["INT", text], "7 007; 7 NaN; 8 7", "007 7 8 NaN"),
        (["DECIMAL(9, 2)", text], "10 9; 9 11", "9 10 11"),
        (collations, "a B; A B; B b", "A B a b"),
    ];
    for ([from, to], edges, ids) in cases {
        let row = |edge: &str| {
            let (a, b) = edge.trim().split_once(' ').unwrap();
            let uncollated = |ty: &'static str| ty.split(" COLLATE").next().unwrap();
            format!("CAST('{a}' AS {}), CAST('{b}' AS {})", uncollated(from), uncollated(to))
        };
        database.create("ends", &format!("a {from}, b {to}"), &edges.split(';').map(row).collect::<Vec<_>>());
        // Each graph is connected, so every id has the first for its label.
        let ids: Vec<&str> = ids.split(' ').collect();
        let mut expected: Vec<[&str; 2]> = ids.iter().map(|&id| [id, ids[0]]).collect();
        expected.sort();
        let labels = database.run(&["wcc", "graph=ends(a,b)", "--replace"]).unwrap();
        assert_eq!(labels.iter().map(|row| &row[..2]).collect::<Vec<_>>(), expected, "{from} and {to}");
    }
}

/// The ids of a vector and of a table of vertices have other types than the ends of the edges.
pub(super) fn check_ids_of_other_tables<D: Database>(database: &mut D) {
    let (text, double) = if D::ENGINE == Engine::Spark { ("STRING", "DOUBLE") } else { ("TEXT", "FLOAT8") };
    database.create(
        "links",
        "a BIGINT, b BIGINT",
        &["1, 9007199254740993".into(), "2, 9007199254740992".into()],
    );
    database.create(
        "starts",
        &format!("id {double}, odd {double}"),
        &[format!("1, CAST('NaN' AS {double})")],
    );
    let names = ["'1'", "'2'", "'x'", "'9007199254740992'", "'9007199254740993'"].map(String::from);
    database.create("names", &format!("id {text}"), &names);
    let search = ["bfs", "graph=links(a,b)", "--replace"];
    for more in [&["source=starts(id)"][..], &["source=1", "--vertices=n=names(id)"]] {
        let hops = database.run(&[&search, more].concat()).unwrap();
        assert_eq!(hops, [["1", "0"], ["9007199254740993", "1"]], "{more:?}");
    }
    for arguments in [
        &["wcc", "graph=starts(id,odd)"][..],
        &["bfs", "graph=links(a,b)", "source=starts(odd)"],
        &["wcc", "graph=links(a,b)", "--vertices=n=starts(odd)"],
    ] {
        let refusal = database.refusal(&[arguments, &["--replace"]].concat());
        assert!(refusal.contains("column odd of table starts holds NaN, which is no id"), "{refusal}");
    }
}
