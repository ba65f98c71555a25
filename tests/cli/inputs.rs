//! Files as people save them give what a clean one gives, or a message that names the cause.

use std::io::Write;

use crate::folder::Folder;
use crate::identity;

const NUMBERED: &str = "1\t2\t0.5\n2\t3\t4.0\n3\t1\t1250.0\n";
const NAMED: &str = "Anaïs\tBo Li\t0.5\nBo Li\tCy\t4.0\n";

fn folder(content: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("f.gr", identity("real")).with("g", content)
}

#[track_caller]
fn reads_as(expected: &str, content: impl AsRef<[u8]>, flags: &str) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    assert_eq!(folder(content).ok(&format!("graphalg run f.gr A=g {flags}")), expected, "{shown}");
}

#[track_caller]
fn is_refused(content: impl AsRef<[u8]>, parts: &[&str]) {
    folder(content).fails("graphalg run f.gr A=g", 1, parts);
}

#[test]
fn edge_lists_of_numbers() {
    let spellings = [
        "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\t0.5\n2\t3\t4\n3\t1\t1250\n",
        "% asym posweighted\n% 3 3 3\n1 2 .5 1199145600\n2 3\t4 1199145601\n3 1 1250 1199145602\n",
        "Source,Target,Type,Id,Label,Weight\n1,2,Directed,0,,0.5\n2,3,Directed,1,,4.0\n3,1,Directed,2,,1250\n",
        ",source,target,weight\n0,1,2,0.5\n1,2,3,4.0\n2,3,1,1250.0\n",
        "WEIGHT;To;From\r\n0,5;2;1\r\n;;\r\n4;3;2\r\n1.250,0;1;3\r\n",
        "Roads of 2020,,\n,,\nsrc,dst,km\n1,2,0.5\n2,3,4\n3,1,1250",
        "Roads of the north\na b c\n  1   2  0.5 # a comment\n\n2 3 4e0\n3 1 +1250\n",
        "1;2;0,5\n2;3;4\n3;1;1\u{a0}250\n",
        "sep=|\n1|2|0.5\n2|3|4\n3|1|1250\n",
        "# target,source,weight\n2.0e+00,1.0e+00,0.5\n3.0,2.0,4\n1.0,3.0,1250\n",
        "1 2 {'weight': 0.5}\n2 3 {'weight': 4}\n3 1 {'weight': 1250}\n",
        "1,2,{'kind': 'a, b', 'weight': np.float64(0.5)}\n2,3,{'weight': 4}\n3,1,{'length': 1250}\n",
        "\"from\" \"to\" \"weight\"\n\"1\" 1 2 0.5\n\"2\" 2 3 4\n\"3\" 3 1 1250\n",
        "from,to,\"weight\n(km)\",note\n1,2,0.5,\"one\ntwo; three\nfour\"\n2,3,4,\"\"\n3,1,1250,x\n",
        "share,a,b\n0.5,1,2\n4,2,3\n1250,3,1\n",
        "1 2 0,5\r2 3 4,0\r3 1 1250,0\r",
        "\u{feff}\"from\",\"to\",\"weight\"\n\"1\", \"2\" ,\"0.5\"\nfrom,to,weight\n2,3,4\n3,1,\"1,250.0\"\n\u{1a}",
    ];
    for text in &spellings {
        reads_as(NUMBERED, text, "");
    }
    reads_as(NUMBERED, "x:1:2:0.5\ny:2:3:4\nz:3:1:1,250\n", "--delimiter : --columns 2,3,4 --decimal point");
    reads_as(NUMBERED, "a,b,c,d\n2,1,9,0.5\n3,2,9,4\n1,3,9,1250\n", "--columns B,a,d");
}

#[test]
fn edge_lists_of_names_in_any_encoding() {
    let text = "from,to,weight\r\nAnaïs,Bo Li,0.5\r\n\"Bo Li\",Cy,4\r\n";
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    zipped.write_all(&wide(u16::to_le_bytes, "\u{feff}")).unwrap();
    let zipped = zipped.finish().unwrap();
    let encodings = [
        text.into(),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    for bytes in encodings.iter().chain([&zipped]) {
        reads_as(NAMED, bytes, "");
    }
    reads_as(NAMED, "Anaïs\tBo Li\t0,5\nBo Li\tCy\t4\n", "");
    reads_as("Юг\tЯр\t2.0\n", encoding_rs::WINDOWS_1251.encode("Юг,Яр,2\n").0, "--encoding windows-1251");
    reads_as("Казань\tМосква\t2.0\n", encoding_rs::WINDOWS_1251.encode("Казань,Москва,2\n").0, "");
    is_refused(b"a,b,1\n\xff,\xc3\xa9,1\n", &["g:2", "not valid UTF-8"]);
    is_refused(&zipped[..zipped.len() - 6], &["cannot read g"]);
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    is_refused("person,friend\nann,bo\nbo,cy\n", &["g:1", "--header", "--no-header"]);
    reads_as("start\tend\t3.0\n", "start,end,3\n", "");
    reads_as("ann\tbo\t1.0\n", "person,friend\nann,bo\n", "--header");
    is_refused("source,target\na,target\n", &["g:1", "--no-header"]);
    is_refused("1,2,3,4\n", &["g:1", "--columns"]);
    is_refused("source,target,year,km\n1,2,1999,5\n", &["g:1", "--columns"]);
    is_refused("1\t2\t7\n2\t3\t1,250\n", &["g:2", "`1,250`", "--decimal"]);
    is_refused("from,to\n#rust,#go\na,#go\n", &["g:2", "comment"]);
}

#[test]
fn what_may_be_a_mistake_gets_a_note() {
    let doubts = [
        ("", "no rows"),
        ("3 2\n1 2 5\n", "g:1: this value is missing"),
        ("7 007\n", "`007` and `7`"),
        ("é e\u{301} 1\n", "two ids"),
        ("% sym\n1 2\n", "--directed"),
        ("from,to\nann,bo\ncy,NA\n", "g:3: `NA`"),
        (
            "payer,payee,sum\n1,2,5\n",
            "from column `payer` to column `payee`, and the values are taken from column `sum`",
        ),
    ];
    for (content, note) in doubts {
        let done = folder(content).sh("graphalg run f.gr A=g");
        assert!(done.code == Some(0) && done.err.contains(note), "{done:?}");
    }
}

#[test]
fn bad_rows_give_their_line() {
    is_refused("1 2 1\n\n2 3 heavy\n", &["g:3", "`heavy`"]);
    is_refused("1 2 1\n2 3 nan\n", &["g:2", "NaN"]);
    is_refused("1,2\n2,3\n3\n", &["g:3", "should hold an id"]);
    is_refused("from,to\n\"a\nb\",c\n\"d,e\n", &["g:4", "never closed"]);
    is_refused("from,to,weight\n1,2,0,5\n", &["g:2", "4 fields"]);
    is_refused("1.23457E+11,5\n", &["g:1", "lost digits"]);
    is_refused("from,to\n1,2\n1.2940304724278354e+18,42\n", &["g:3", "lost digits"]);
    is_refused(b"PK\x03\x04\x14\x00", &["workbook"]);
    Folder::new().with("f.gr", identity("int")).with("g", "1 2 3.0\n2 3 3.5\n").fails(
        "graphalg run f.gr A=g",
        1,
        &["g:2", "`3.5`"],
    );
}

#[test]
fn matrix_market_as_it_is_found() {
    let spellings = [
        "%MatrixMarket matrix coordinate real general\n%\n\n3 3 3\n1 2 5.0D-01\n\n2 3 4\n3 1 1.25d3",
        "%%MATRIXMARKET MATRIX COORDINATE REAL GENERAL\r\n 3\t3 4\r\n3 1 1250\r\n% late\r\n2  3 4\r\n1 2 .5\r\n1 1 0\r\n",
        "%%MatrixMarket matrix array real general\n3 3\n0\n0\n1250\n0.5\n0\n0\n0\n4\n0\n",
    ];
    for text in &spellings {
        reads_as(NUMBERED, text, "");
    }
    reads_as("1\t2\t-3.0\n2\t1\t3.0\n", "%%MatrixMarket matrix array integer skew-symmetric\n2 2\n3\n", "");
    reads_as(
        "1\t1\t1.0\n1\t2\t1.0\n2\t1\t1.0\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n",
        "",
    );
}

#[test]
fn bad_matrix_market_gives_its_line() {
    let file = |rest: &str| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    is_refused(file("3 3 2\n1 2 1\n"), &["g:3", "after 1 entry", "declares 2"]);
    is_refused(file("3 3 1\n1 2 1\n2 3 1\n"), &["g:4", "more entries"]);
    is_refused(file("3 3 2\n1 2 1\n0 3 1\n"), &["g:4", "row 0 is out of range"]);
    is_refused(file("3 3 2\n1 4 1\n2 3 1          \n"), &["g:3", "column 4"]);
    is_refused(file("3 3 1\n1 2 1 0.5\n"), &["g:3"]);
    is_refused(file("3 4 0\n"), &["g:2", "square"]);
    is_refused("%%MatrixMarket matrix coordinate complex general\n1 1 0\n", &["g:1", "complex"]);
}

#[test]
fn large_files_are_read_in_pieces_with_the_right_lines() {
    let rows: String = (1..=700_000).map(|at| format!("{at} {} 0.25\n", at % 700_000 + 1)).collect();
    let sum = "func F(A: Matrix<n, n, real>) -> real { return reduce(A); }";
    let market = format!("%%MatrixMarket matrix coordinate real general\n700000 700000 700000\n{rows}");
    let folder = Folder::new().with("f.gr", sum).with("g.txt", &rows).with("g.mtx", &market);
    assert_eq!(
        folder.ok("graphalg run f.gr A=g.txt; graphalg run f.gr A=g.mtx --undirected"),
        "175000.0\n350000.0\n"
    );
    folder.fails("echo 1 2 x >>g.txt; graphalg run f.gr A=g.txt", 1, &["g.txt:700001"]);
    folder.fails("echo 1 2 3 >>g.mtx; graphalg run f.gr A=g.mtx", 1, &["g.mtx:700003"]);
}

#[test]
fn a_program_may_be_saved_on_windows() {
    let program = "\u{feff}// café\r\nfunc F() -> int {\r\n\treturn int(4);\r\n}\r\n";
    let folder =
        Folder::new().with("f.gr", program.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(folder.ok("graphalg run f.gr"), "4\n");
}

#[test]
fn values_show_which_of_three_columns_are_the_ends() {
    let triangle = "10\t11\t1.0\n11\t12\t1.0\n12\t10\t1.0\n";
    for text in [
        "txId,payer,payee\n901,10,11\n902,11,12\n903,12,10\n",
        "date,sender,receiver\n20240101,10,11\n20240101,11,12\n20240103,12,10\n",
        "2024-01-01 10 11\n2024-01-02 11 12\n2024-01-03 12 10\n",
        "who,whom,date\n10,11,2024-01-01\n11,12,2024-01-02\n12,10,2024-01-03\n",
        "a,stamp_time,b\n10,5,11\n11,5,12\n12,6,10\n",
    ] {
        reads_as(triangle, text, "");
    }
    let weighted = "10\t11\t0.5\n11\t12\t2.0\n12\t10\t1.5\n";
    reads_as(weighted, "0.5 10 11\n2 11 12\n1.5 12 10\n", "");
    reads_as(weighted, "10 0.5 11\n11 2 12\n12 1.5 10\n", "");
    reads_as("a\tb\t1.0\nb\ta\t1.0\n", "subject,verb,object\na,knows,b\nb,knows,a\n", "--header");
    reads_as("a\tb\t1.0\n", "when,who,whom\n2024-01-01 10:00,a,b\n", "");
    reads_as("u1\t7\t5.0\nu2\t8\t4.0\n", "user,film,stars\nu1,7,5\nu2,8,4\n", "");
    reads_as("u1\t1\t2.0\nu2\t2\t1.0\n", "user_id,film,stars\nu1,1,2\nu2,2,1\n", "");
    let payments: String =
        (1..=200).map(|at| format!("{at},{},{}\n", 5000 + 2 * at, 7001 - 2 * at)).collect();
    assert!(
        folder(format!("no,payer,payee\n{payments}"))
            .ok("graphalg run f.gr A=g")
            .starts_with("5002\t6999\t1.0\n")
    );
    is_refused("batch,payer,payee\n9,10,11\n9,11,12\n8,12,10\n", &["g:1", "--columns"]);
}

#[test]
fn a_file_may_say_that_its_edges_are_undirected() {
    let mixed = "Source,Target,Type,Weight\na,b,undirected,3\nb,a,Undirected,3\nb,c,Directed,4\n";
    reads_as("a\tb\t3.0\nb\ta\t3.0\nb\tc\t4.0\n", mixed, "");
    for text in
        ["% sym unweighted\n1 2\n", "# Undirected graph\n1 2\n", "Source,Target,Type\n1,2,Undirected\n"]
    {
        reads_as("1\t2\t1.0\n2\t1\t1.0\n", text, "");
        reads_as("1\t2\t1.0\n", text, "--directed");
    }
}

#[test]
fn ends_of_two_kinds_are_kept_apart() {
    let neo4j = ":START_ID(Person),:END_ID(Film),:TYPE\n1,1,SAW\n";
    reads_as("Person:1\tFilm:1\t1.0\n", neo4j, "");
    reads_as("1\t1\t1.0\n", neo4j, "--directed");
    reads_as("1\t1\t1.0\n", neo4j.replace("Film", "Person"), "");
    reads_as("left:1\tright:1\t1.0\nright:1\tleft:1\t1.0\n", "% bip unweighted\n1 1\n", "");
}

#[test]
fn quoted_line_ends_do_not_disturb_the_pieces_of_a_large_file() {
    let rows: String =
        (0..150_000).map(|at| format!("v{at},\"w\n{}\",0.5,\"\n1,2,3,\"\"\n\"\n", at % 9)).collect();
    let count = "func F(A: Matrix<n, m, real>) -> real { return reduce(A) + cast<real>(A.ncols); }";
    let folder = Folder::new().with("f.gr", count).with("g", format!("from,to,weight,note\n{rows}"));
    assert_eq!(folder.ok("graphalg run f.gr A=g"), "75009.0\n");
    folder.fails("echo a,b,c >>g; graphalg run f.gr A=g", 1, &["g:600002"]);
}
