//! A spreadsheet runs a cell that starts like a formula, unless an apostrophe precedes it. The `csv`
//! writer adds that apostrophe, and the reader takes it off again.

/// Whether `id` needs one. So does an id that looks as if it had one, or it would lose its own.
pub(super) fn needs_guard(id: &str) -> bool {
    let bare = id.trim_start_matches('\'');
    let is_formula =
        bare.starts_with(['\t', '\r', '\n']) || bare.trim_start().starts_with(['=', '+', '-', '@']);
    let is_negative_number = bare.starts_with('-') && bare.parse::<i128>().is_ok();
    is_formula && !is_negative_number
}

pub(super) fn is_guarded(field: &str) -> bool {
    field.strip_prefix('\'').is_some_and(needs_guard)
}
