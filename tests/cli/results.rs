//! The formats of results, and where they go.

use crate::folder::Folder;
use crate::identity;

fn chain() -> Folder {
    Folder::new().with("g.txt", (0..50_000).map(|at| format!("{at} {}\n", at + 1)).collect::<String>())
}

fn awkward_names() -> Folder {
    Folder::new().with(
        "g.csv",
        "from,to\n\"=SUM(A1)\",\"say \"\"hi\"\" \\N &lt;\"\n\"say \"\"hi\"\" \\N &lt;\",\"a\tb,c\"\n",
    )
}

#[test]
fn users_text_stays_text() {
    let run = |format: &str| {
        awkward_names().ok(&format!("graphalg run bfs graph=g.csv 'source==SUM(A1)' --format {format}"))
    };
    assert_eq!(run("csv"), "id,value\n'=SUM(A1),0\n\"a\tb,c\",2\n\"say \"\"hi\"\" \\N &lt;\",1\n");
    assert_eq!(run("tsv").lines().nth(1), Some("\"a\tb,c\"\t2"));
    let json: serde_json::Value = serde_json::from_str(&run("json")).unwrap();
    assert_eq!(json["entries"][2], serde_json::json!({"id": "say \"hi\" \\N &lt;", "value": 1}));
    assert!(
        run("dot").contains(r##"2 [label="say \"hi\" \\N &amp;lt;\n1", fillcolor="#"##),
        "{}",
        run("dot")
    );
}

#[test]
fn a_table_is_aligned_and_cut_short() {
    let table = chain().ok("graphalg run bfs graph=g.txt source=0 --format table");
    assert!(
        table.starts_with("id  value\n 0      0\n")
            && table.lines().count() == 22
            && table.contains("20 of 50001"),
        "{table}"
    );
}

#[test]
fn top_lists_the_greatest_and_zeros_the_absent() {
    assert_eq!(chain().ok("graphalg run bfs graph=g.txt source=0 --top 2"), "50000\t50000\n49999\t49999\n");
    let folder = Folder::new().with("f.gr", identity("trop_real")).with("g", "1 2 -0.5\n");
    assert_eq!(folder.ok("graphalg run f.gr A=g --zeros"), "1\t1\tinf\n1\t2\t-0.5\n2\t1\tinf\n2\t2\tinf\n");
    assert!(folder.ok("graphalg run f.gr A=g --zeros --format json").contains("\"value\": \"inf\""));
}

#[test]
fn the_format_follows_the_files_ending_and_reads_back() {
    let folder = Folder::new().with("f.gr", identity("real")).with("g", "1 2 0.1\n2 1 1e300\n");
    for ending in ["tsv", "csv", "mtx"] {
        let again =
            folder.ok(&format!("graphalg run f.gr A=g -o r.{ending} && graphalg run f.gr A=r.{ending}"));
        assert_eq!(again, "1\t2\t0.1\n2\t1\t1e300\n");
    }
    assert_eq!(
        folder.ok("head -qn1 r.csv r.mtx"),
        "row,col,value\n%%MatrixMarket matrix coordinate real general\n"
    );
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = chain().with("out.tsv", "old");
    folder.fails(
        "trap '' XFSZ; ulimit -f 8; graphalg run bfs graph=g.txt source=0 -o out.tsv",
        1,
        &["cannot write out.tsv"],
    );
    assert_eq!(folder.ok("cat out.tsv; ls -A"), "oldg.txt\nout.tsv\n");
    folder.fails("graphalg run bfs graph=g.txt source=0 >/dev/full", 1, &["cannot write"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for format in ["tsv", "csv", "json"] {
        let done = chain().sh(&format!("graphalg run bfs graph=g.txt source=0 --format {format} | head -n1"));
        assert!(done.code == Some(0) && done.err.is_empty(), "{done:?}");
    }
}
