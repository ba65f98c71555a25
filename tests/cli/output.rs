//! That `-o` harms nothing, and that what is written reads back.

use crate::folder::Folder;
use crate::identity;

const RUN: &str = "graphalg run triangles graph=g";

fn folder() -> Folder {
    Folder::new().with("g", "1 2\n2 3\n3 1\n")
}

#[test]
fn standard_output_by_its_name_keeps_its_place_in_a_file() {
    let line = format!("{{ echo before; {RUN} -o /dev/stdout; echo after; }} >out; cat out");
    assert_eq!(folder().ok(&line), "before\n1\nafter\n");
}

#[test]
fn links_stay_links() {
    let dangling = format!("mkdir d; ln -s d/new link; {RUN} -o link; test -L link && cat d/new");
    assert_eq!(folder().ok(&dangling), "1\n");
    assert_eq!(folder().ok(&format!("echo a long line >old; ln old twin; {RUN} -o old; cat twin")), "1\n");
    if let Ok(shared) = tempfile::tempdir_in("/dev/shm") {
        let link = shared.path().join("link").display().to_string();
        assert_eq!(
            folder().ok(&format!("echo old >out; ln -s $PWD/out {link}; {RUN} -o {link}; cat out")),
            "1\n"
        );
    }
}

#[test]
fn owner_and_mode_are_kept() {
    let folder = folder();
    let described = "stat -c '%a %u %g' out";
    // Only root may give a file away.
    let before =
        folder.ok(&format!("echo old >out; chmod 640 out; chown 12:34 out 2>/dev/null; {described}"));
    assert_eq!(folder.ok(&format!("{RUN} -o out; {described}")), before);
    assert_eq!(folder.ok(&format!("umask 027; {RUN} -o new; stat -c %a new")), "640\n");
    folder.fails(&format!("echo old >out; chmod 444 out; {RUN} -o out"), 1, &["read-only"]);
    assert_eq!(folder.ok("cat out"), "old\n");
}

#[test]
fn a_run_that_is_killed_while_it_writes_leaves_nothing() {
    let full = "func F(v: Vector<n, int>) -> Matrix<n, n, int> { v[:] = one(int); return v * v.T; }";
    // The system kills it once a file passes a few kilobytes.
    let line = "(ulimit -c 0 -f 8; graphalg run f.gr v=0 --dim n=300 -o out) 2>/dev/null; ls -A";
    assert_eq!(Folder::new().with("f.gr", full).ok(line), "f.gr\n");
}

#[test]
fn ids_read_back_as_they_were_written() {
    let ids = [
        "a\rb", "a\nb", "a\tb", "C:\\temp", "#tag", "%5", " padded ", "\"q\"", "=1+1", "'=1", "-x", "a,",
        "1 2", "{'a'", "x;y",
    ];
    let quoted = |id: &str| format!("\"{}\"", id.replace('"', "\"\""));
    let rows: String = ids.iter().map(|id| format!("{0},{0},2\n", quoted(id))).collect();
    let folder = Folder::new().with("f.gr", identity("int")).with("g", format!("from,to,weight\n{rows}"));
    let expected = folder.ok("graphalg run f.gr A=g --format json");
    assert!(expected.contains(r#""a\rb""#), "{expected}");
    for format in ["csv", "tsv"] {
        let line =
            format!("graphalg run f.gr A=g -o out.{format}; graphalg run f.gr A=out.{format} --format json");
        assert_eq!(folder.ok(&line), expected, "{format}");
    }
}

#[test]
fn a_matrix_of_one_entry_a_row_is_drawn_as_itself() {
    let picture = folder()
        .with("f.gr", identity("int").replace("return A", "return A * A"))
        .ok("graphalg run f.gr A=g --format dot");
    assert!(picture.contains("0 -> 2") && !picture.contains("0 -> 1"), "{picture}");
    for labels in ["wcc", "cdlp rounds=1"] {
        assert!(
            folder().ok(&format!("graphalg run {labels} graph=g --format dot")).contains("fillcolor=\"#"),
            "{labels}"
        );
    }
}
