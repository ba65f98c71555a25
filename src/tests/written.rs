//! The cases in `tests/cases/`. A case starts at `// ===== NAME`, and comments describe it:
//!
//! ```text
//! // size n = 3
//! // arg A = 1 2 5; 2 3 -1      row, column and value, counted from 1; or a scalar alone
//! // expect = 1 3 -5
//! // warns = TEXT               for each warning of the run
//! // fails = TEXT               in place of a result
//! ```
//!
//! A case with a line that ends in `// error` must be refused at that line.

use super::case::{Case, Ending};
use crate::diagnostic::Source;
use crate::exec::dense::Dense;
use crate::executable::Backend;
use crate::passes::OPTIMIZING;
use crate::semiring::Semiring;

fn texts() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let files = folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let named = |part: &str| part.split_once('\n').map(|(name, text)| (name.to_string(), text.to_string()));
    let mut texts: Vec<_> = files
        .flat_map(|file| file.split("// ===== ").skip(1).filter_map(named).collect::<Vec<_>>())
        .collect();
    texts.sort();
    texts
}

/// What the comments give as `label`.
fn said(text: &str, label: &str) -> Vec<String> {
    let start = format!("// {label} =");
    text.lines().filter_map(|line| Some(line.strip_prefix(&start)?.trim().to_string())).collect()
}

fn matrix(text: &str, label: &str, ring: Semiring, size: [usize; 2]) -> Dense {
    let listed = said(text, label).pop().expect(label);
    let entries =
        listed.split(';').filter_map(|entry| match entry.split_whitespace().collect::<Vec<_>>()[..] {
            [] => None,
            [value] => Some((1, 1, value)),
            ref fields => Some((
                fields[0].parse().unwrap(),
                fields[1].parse().unwrap(),
                *fields.get(2).unwrap_or(&"true"),
            )),
        });
    let entries: Vec<(usize, usize, &str)> = entries.collect();
    Dense::new(ring, size, |row, col| {
        let entry = entries.iter().find(|entry| (entry.0, entry.1) == (row + 1, col + 1));
        entry.map_or(ring.zero(), |entry| ring.parse(entry.2).unwrap())
    })
}

/// The cases that have a result. The interpreter's is checked against the written one.
pub(super) fn cases() -> Vec<Case> {
    let with_results = texts().into_iter().filter(|(_, text)| !text.contains("// error\n"));
    let case = |(name, text): (String, String)| {
        let size = |symbol: &str| {
            text.lines()
                .find_map(|line| line.strip_prefix(&format!("// size {symbol} = ")))
                .map_or(1, |size| size.parse().unwrap())
        };
        let case = Case::new(name, text.clone(), |module| {
            let function = module.entry();
            let params = function.params.iter().zip(function.param_types());
            params
                .zip(&function.defaults)
                .map(|((name, ty), default)| {
                    let size = ty.shape().map(|dim| size(function.dims.name(dim)));
                    let label = format!("arg {name}");
                    match default.filter(|_| said(&text, &label).is_empty()) {
                        Some(word) => Dense::new(ty.ring, size, |_, _| word),
                        None => matrix(&text, &label, ty.ring, size),
                    }
                })
                .collect()
        });
        let how = &|| "as written".to_string();
        if let Some(error) = said(&text, "fails").pop() {
            case.assert_ending(&Ending::Error(error), how);
            return case;
        }
        case.assert_ending(&Ending::with_warnings(said(&text, "warns").into_iter()), how);
        case.assert_result(&matrix(&text, "expect", case.expected.ring, case.expected.size), how);
        case
    };
    with_results.map(case).collect()
}

#[test]
fn written_cases_give_their_results() {
    let cases = cases();
    assert!(cases.len() > 40);
    for case in cases {
        for backend in [Backend::Dense, Backend::Sparse] {
            case.check(&[], backend, case.context(false));
            case.check(&OPTIMIZING, backend, case.context(false));
            case.check(&OPTIMIZING, backend, case.context(true));
        }
    }
}

#[test]
fn written_errors_are_found_at_their_lines() {
    let mut refused = 0;
    for (name, text) in texts() {
        let Some(line) = text.lines().position(|line| line.ends_with("// error")) else { continue };
        let error = Source::new(&name, &text).check().expect_err(&name);
        assert_eq!(error.diagnostics()[0].location().unwrap().line, line + 1, "{name}");
        refused += 1;
    }
    assert!(refused > 10);
}
