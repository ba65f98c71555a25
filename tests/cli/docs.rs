//! Runs the examples of the README and the manual. On each page, in order:
//!
//! - a block whose first line is a comment that names a file, `// name.gr`, is saved as that file;
//! - any other `graphalg` block must pass `graphalg check`;
//! - in a `console` block, each `$` line is run, and must print the lines after it, where `…` stands
//!   for any text. The page is taken to show a terminal, on which results are tables.

use std::path::Path;

use crate::folder::Folder;

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once('…') {
        None => pattern == text,
        Some((start, rest)) => text.strip_prefix(start).is_some_and(|text| {
            (0..=text.len()).any(|at| text.get(at..).is_some_and(|tail| matches(rest, tail)))
        }),
    }
}

/// Returns the number of commands that it ran.
fn check_page(page: &Path) -> usize {
    let text = std::fs::read_to_string(page).unwrap();
    let mut folder = Folder::new();
    let mut commands = 0;
    folder.ok(&format!("ln -s '{}/examples' examples", env!("CARGO_MANIFEST_DIR")));
    for (language, block) in text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        let file = block
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("// "))
            .filter(|name| name.contains('.') && !name.contains(' '));
        match (language, file) {
            (_, Some(name)) => folder = folder.with(name, format!("{block}\n")),
            ("graphalg", _) => {
                folder = folder.with("example.gr", block);
                folder.ok("graphalg check example.gr");
            }
            ("console", _) => {
                for session in format!("\n{block}").split("\n$ ").skip(1) {
                    let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
                    let is_shown = command.starts_with("graphalg run")
                        && !["--format", " -o ", "|", ">"].iter().any(|mark| command.contains(mark));
                    let printed = folder
                        .sh(&format!("exec 2>&1; {command}{}", if is_shown { " --format table" } else { "" }))
                        .out;
                    assert!(
                        matches(expected.trim_end(), printed.trim_end()),
                        "{}: $ {command}\n{printed}",
                        page.display()
                    );
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    commands
}

#[test]
fn the_examples_print_what_the_pages_say() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let commands: usize = pages
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
        .map(|page| check_page(&page))
        .sum();
    assert!(commands >= 15, "only {commands} commands were found");
}
