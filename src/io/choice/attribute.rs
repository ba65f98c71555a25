//! What a reader hands over about a column of a table, or an attribute of a graph's edges.

use crate::semiring::Semiring;

/// How R, pandas and databases write that there is nothing.
pub(in crate::io) const PLACEHOLDERS: [&str; 9] =
    ["NA", "N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N"];

pub(in crate::io) struct Attribute<'a> {
    /// Empty in a table without a header.
    pub name: &'a str,
    /// The attribute's text in the first rows, leaving out the rows that end before it.
    pub cells: Vec<&'a str>,
    /// The attribute has numbers or truths, by its type or in some cell.
    pub is_numeric: bool,
}

impl<'a> Attribute<'a> {
    pub fn new(name: &'a str, cells: Vec<&'a str>) -> Attribute<'a> {
        Attribute { name, is_numeric: cells.iter().any(|cell| is_value(cell)), cells }
    }

    pub(super) fn has_fraction(&self) -> bool {
        self.cells.iter().any(|cell| is_fraction(cell))
    }
}

pub(super) fn names<'a>(attributes: &[Attribute<'a>]) -> Vec<&'a str> {
    attributes.iter().map(|attribute| attribute.name).collect()
}

pub(in crate::io) fn is_number(cell: &str) -> bool {
    let is_spelled = |text: &str| text.parse::<f64>().is_ok_and(|number| !number.is_nan());
    is_spelled(cell) || is_spelled(&cell.replace(',', ""))
}

/// Whether `cell` is a number, a truth or NaN.
pub(in crate::io) fn is_value(cell: &str) -> bool {
    is_number(cell) || Semiring::Real.parse(cell).is_ok() || cell.eq_ignore_ascii_case("nan")
}

/// Whether `cell` is text that neither is a value nor stands for a missing one.
pub(in crate::io) fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !is_value(cell) && !PLACEHOLDERS.contains(&cell)
}

/// Whether `cell` is a number between two integers, which an id hardly is.
pub(in crate::io) fn is_fraction(cell: &str) -> bool {
    cell.replace(',', ".").parse::<f64>().is_ok_and(|number| number.is_finite() && number.fract() != 0.0)
}
