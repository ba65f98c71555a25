//! `graphalg fmt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use similar::TextDiff;

use crate::Source;
use crate::commands::common::files::programs_below;
use crate::commands::common::{Failure, Outcome, emit, fail_with_all};
use crate::text::with_line_feeds;

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(clap::Args)]
pub struct FmtFlags {
    /// `.gr` files, folders of them, or `-` to copy standard input to standard output
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing, but show what would change, and fail if anything would
    #[arg(long)]
    check: bool,
}

/// A file that fails does not keep the others from being done.
pub fn run(flags: &FmtFlags) -> Outcome {
    let mut failures = Vec::new();
    for path in &flags.paths {
        let is_folder = path.is_dir() && path != Path::new("-");
        let files =
            if is_folder { programs_below(path, usize::MAX).collect() } else { vec![Ok(path.clone())] };
        for file in files {
            failures.extend(file.and_then(|file| format(&file, flags.check)).err());
        }
    }
    fail_with_all(failures)
}

fn format(path: &Path, only_checks: bool) -> Outcome {
    let is_standard_input = path == Path::new("-");
    let name = if is_standard_input { "<stdin>".to_string() } else { path.display().to_string() };
    let bytes = if is_standard_input { standard_input() } else { std::fs::read(path) };
    let bytes = bytes.map_err(|error| Failure::new(format!("cannot read {name}: {error}")))?;
    // Any other encoding would be a guess, and a wrong one would garble the comments for good.
    let old = String::from_utf8(bytes).map_err(|_| {
        Failure::new(format!("{name} is not in UTF-8")).help("save it as UTF-8 text, and format it then")
    })?;
    let new = formatted(&name, &old)?;

    if only_checks && new != old {
        emit(None, &TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string())?;
        return Err(Failure::new(format!("{name} is not formatted")));
    }
    if !only_checks && (is_standard_input || new != old) {
        emit(Some(path), &new)?;
    }
    Ok(())
}

fn standard_input() -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn formatted(name: &str, text: &str) -> Outcome<String> {
    let mark = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
    let source = Source::new(name, &with_line_feeds(text[mark.len()..].to_string()));
    Ok(format!("{mark}{}", source.formatted()?))
}
