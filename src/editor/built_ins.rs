//! A line on each function and property that needs no definition.

use super::index::Description;
use super::names::NameKind;

/// Each as it is written, and what it gives.
#[rustfmt::skip]
const FUNCTIONS: &[(&str, &str)] = &[
    ("reduce(A)", "The sum of all entries."),
    ("reduceRows(A)", "The column of the sums of each row."),
    ("reduceCols(A)", "The row of the sums of each column."),
    ("maxRows(A)", "Each row's greatest entry, which an empty row lacks."),
    ("minRows(A)", "Each row's least entry, which an empty row lacks."),
    ("trace(A)", "The sum of the diagonal."),
    ("diag(v)", "The diagonal matrix of a row or a column."),
    ("tril(A)", "The entries strictly below the diagonal."),
    ("triu(A)", "The entries strictly above the diagonal."),
    ("pickAny(A)", "The first entry of each row, in its place."),
    ("pickMax(A)", "The first greatest entry of each row, in its place."),
    ("pickMin(A)", "The first least entry of each row, in its place."),
    ("where(c, a, b)", "At each position, `a` if `c` has an entry there, and else `b`."),
    ("positions(N)", "The column 1, 2, …, N."),
    ("pointers(f, N)", "The matrix that is true in each row at the position which `f` names."),
    ("ones<r>(N)", "A column of ones, or with two sizes a matrix of them."),
    ("identity<r>(N)", "The identity matrix."),
    ("sqrt(x)", "The square root, at each position."),
    ("exp(x)", "The exponential, at each position."),
    ("log(x)", "The natural logarithm, at each position."),
    ("pow(x, y)", "`x` to the power `y`, at each position."),
    ("abs(x)", "The magnitude, at each position."),
    ("min(a, b)", "The lesser as numbers, at each position."),
    ("max(a, b)", "The greater as numbers, at each position."),
    ("div(a, b)", "The quotient of integers, rounded down, at each position."),
];

const PROPERTIES: &[(&str, &str)] = &[
    ("T", "The transpose."),
    ("nrows", "The number of rows, which can also stand for that size."),
    ("ncols", "The number of columns, which can also stand for that size."),
    ("nvals", "The number of entries that are not zero."),
];

fn description(&(usage, about): &(&str, &str)) -> Description {
    let name = usage.split(['(', '<']).next().unwrap_or(usage).to_string();
    Description { kind: NameKind::BuiltIn, name, code: usage.to_string(), about: about.to_string() }
}

pub(super) fn functions() -> impl Iterator<Item = Description> {
    FUNCTIONS.iter().map(description)
}

pub(super) fn properties() -> impl Iterator<Item = Description> {
    PROPERTIES.iter().map(description)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_built_in_function_has_a_line() {
        for name in crate::frontend::built_in_names() {
            assert!(super::functions().any(|function| function.name == name), "`{name}` has none");
        }
    }
}
