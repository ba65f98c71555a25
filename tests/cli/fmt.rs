//! `graphalg fmt`.

use crate::folder::Folder;

const UNTIDY: &str = "func F(a:int)->int{return a+1;} // größer\n";
const TIDY: &str = "func F(a: int) -> int {\n    return a + 1;\n} // größer\n";

#[test]
fn files_are_rewritten_and_standard_input_is_copied() {
    let folder = Folder::new().with("a.gr", UNTIDY);
    assert_eq!(folder.ok("graphalg fmt - < a.gr"), TIDY);
    assert_eq!(folder.ok("cat a.gr"), UNTIDY);
    assert_eq!(folder.ok("graphalg fmt a.gr"), "");
    assert_eq!(folder.ok("cat a.gr"), TIDY);
    assert_eq!(folder.ok("graphalg fmt - < a.gr"), TIDY);
}

#[test]
fn a_check_shows_the_difference_and_changes_nothing() {
    let folder = Folder::new().with("a.gr", UNTIDY).with("b.gr", TIDY);
    let done = folder.sh("graphalg fmt --check a.gr b.gr");
    assert_eq!(done.code, Some(1));
    assert!(done.out.contains("--- a.gr\n") && done.out.contains("+    return a + 1;\n"), "{}", done.out);
    assert_eq!(done.err, "error: a.gr is not formatted\n");
    assert_eq!(folder.ok("cat a.gr"), UNTIDY);
    assert_eq!(folder.ok("graphalg fmt --check b.gr && graphalg fmt --check - < b.gr"), "");
    assert_eq!(folder.sh("graphalg fmt --check - < a.gr").code, Some(1));
}

#[test]
fn a_folder_is_searched_but_not_its_hidden_parts_or_its_links() {
    let folder = Folder::new().with("outside.gr", UNTIDY);
    folder.ok(
        "mkdir -p d/deep d/.hidden && for f in deep/a.gr .hidden/b.gr c.txt; do cp outside.gr d/$f; done",
    );
    folder.ok("ln -s ../outside.gr d/link.gr && graphalg fmt d");
    assert_eq!(folder.ok("cat d/deep/a.gr"), TIDY);
    assert_eq!(folder.ok("cat d/.hidden/b.gr d/c.txt outside.gr"), UNTIDY.repeat(3));
}

#[test]
fn a_file_that_is_formatted_is_not_written() {
    let folder = Folder::new().with("a.gr", TIDY);
    folder.ok(
        "touch -d 2001-01-01 a.gr && touch -d 2002-01-01 later && graphalg fmt a.gr && [ a.gr -ot later ]",
    );
}

#[test]
fn what_cannot_be_formatted_stays_as_it_is_and_the_rest_is_done() {
    let broken = "func F() -> int { return 1 }";
    let latin = b"func F()->int{return 1;} // gr\xf6\xdfer";
    let folder = Folder::new().with("broken.gr", broken).with("latin.gr", latin).with("good.gr", UNTIDY);
    folder.ok("graphalg-opt good.gr -o ir.gir");
    let causes = ["broken.gr:1:26", "latin.gr is not in UTF-8", "ir.gir is IR", "cannot read absent.gr"];
    folder.fails("graphalg fmt broken.gr latin.gr ir.gir absent.gr good.gr", 1, &causes);
    assert_eq!(folder.ok("cat broken.gr good.gr"), format!("{broken}{TIDY}"));
    assert_eq!(std::fs::read(folder.path("latin.gr")).unwrap(), latin);
    folder.fails("graphalg fmt - < broken.gr", 1, &["<stdin>:1:26"]);
}

#[test]
fn a_byte_order_mark_stays_and_a_carriage_return_ends_a_comment() {
    let folder =
        Folder::new().with("mark.gr", format!("\u{feff}{UNTIDY}")).with("mac.gr", format!("// a\r{UNTIDY}"));
    assert_eq!(folder.ok("graphalg fmt - < mark.gr"), format!("\u{feff}{TIDY}"));
    assert_eq!(folder.ok("graphalg fmt - < mac.gr"), format!("// a\n{TIDY}"));
}

#[test]
fn our_own_programs_are_formatted() {
    let root = env!("CARGO_MANIFEST_DIR");
    Folder::new().ok(&format!("cd '{root}' && graphalg fmt --check algorithms benches >&2"));
}
