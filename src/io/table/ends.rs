//! Which of three columns are the ends of an edge, where their names do not say. They are the first
//! two, unless the values show otherwise: the two ends of a graph's edges are drawn from the same ids.

use rustc_hash::FxHashSet;

use super::sample::{Record, is_fraction, is_value};
use crate::io::roles;

pub(super) enum Ends {
    /// By position among the three.
    Are([usize; 2]),
    Unclear,
}

const USUAL: Ends = Ends::Are([0, 1]);

struct Column<'a> {
    name: &'a str,
    cells: Vec<&'a str>,
    distinct: FxHashSet<&'a str>,
}

/// Whether it starts like `2024-01-31`, `31/01/2024` or `20240131`.
fn is_date(cell: &str) -> bool {
    let shape: String = cell.chars().take(10).map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    if ["0000-00-00", "0000/00/00", "00/00/0000", "00.00.0000"].contains(&shape.as_str()) {
        return true;
    }
    let Ok(number) = cell.parse::<u32>() else { return false };
    let [year, month, day] = [number / 10_000, number / 100 % 100, number % 100];
    (1900..2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day)
}

impl<'a> Column<'a> {
    fn all(&self, test: fn(&str) -> bool) -> bool {
        !self.cells.is_empty() && self.cells.iter().all(|cell| test(cell))
    }

    fn has_fraction(&self) -> bool {
        self.all(is_value) && self.cells.iter().any(|cell| is_fraction(cell))
    }

    fn is_time(&self) -> bool {
        roles::is_time(self.name) || self.all(is_date)
    }

    fn is_unique(&self) -> bool {
        self.distinct.len() == self.cells.len()
    }

    fn counts_up(&self) -> bool {
        let numbers: Option<Vec<u32>> = self.cells.iter().map(|cell| cell.parse().ok()).collect();
        numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])))
    }

    fn meets(&self, other: &Column) -> bool {
        !self.distinct.is_disjoint(&other.distinct)
    }

    /// Whether the two share values, and neither has far more. Ratings from 1 to 5 meet ids by chance.
    fn is_peer_of(&self, other: &Column) -> bool {
        let [own, others] = [self, other].map(|column| column.distinct.len());
        self.meets(other) && 2 * own.min(others) >= own.max(others)
    }
}

/// `header` is empty if there is none. Only in a graph, as against a relation, need the ends overlap.
pub(super) fn among(columns: [usize; 3], header: &[String], rows: &[Record], is_graph: bool) -> Ends {
    let [first, second, third] = columns.map(|at| {
        let cells: Vec<&str> = rows.iter().filter_map(|row| row.fields.get(at)).map(|cell| &**cell).collect();
        Column {
            name: header.get(at).map_or("", String::as_str),
            distinct: cells.iter().copied().collect(),
            cells,
        }
    });
    if third.cells.len() < rows.len() || third.has_fraction() {
        return USUAL;
    }
    let is_apart = |column: &Column, others: [&Column; 2]| !others.iter().any(|other| column.meets(other));
    let is_plain = |column: &Column| !column.is_time() && !column.has_fraction();
    let could_be_ends = |a: &Column, b: &Column| is_plain(a) && is_plain(b);
    if !is_graph {
        return USUAL;
    }
    if header.is_empty() {
        let starts_with_date = first.is_time() && could_be_ends(&second, &third) && second.is_peer_of(&third);
        return if starts_with_date { Ends::Are([1, 2]) } else { USUAL };
    }
    if !is_plain(&first) && could_be_ends(&second, &third) {
        return Ends::Are([1, 2]);
    }
    if !is_plain(&second) && could_be_ends(&first, &third) {
        return Ends::Are([0, 2]);
    }
    let third_is_text = !third.all(is_value);
    if is_apart(&first, [&second, &third])
        && (second.is_peer_of(&third) || (third_is_text && second.meets(&third)))
    {
        return if first.is_unique() || third_is_text { Ends::Are([1, 2]) } else { Ends::Unclear };
    }
    if is_apart(&second, [&first, &third]) && third_is_text && first.meets(&third) {
        return Ends::Are([0, 2]);
    }
    let numbers_rows = roles::is_key(first.name) && !roles::is_key(second.name) && first.counts_up();
    if numbers_rows && second.is_peer_of(&third) { Ends::Unclear } else { USUAL }
}
