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

/// Fewer rows or values than this agree by chance.
const FEWEST_ROWS: usize = 3;

/// So many rows show the range of a column, even if its ids are too many to repeat.
const MANY_ROWS: usize = 100;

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

    fn greatest(&self) -> Option<u64> {
        self.cells.iter().try_fold(0, |most, cell| Some(cell.parse::<u64>().ok()?.max(most)))
    }

    /// Whether the two could be drawn from the same ids: neither has far more values, and they share
    /// some or, among many rows, are of a size. Ratings from 1 to 5 meet ids by chance.
    fn is_peer_of(&self, other: &Column) -> bool {
        let are_near = |a: u64, b: u64| a.min(b) >= a.max(b).div_ceil(2);
        let are_of_a_size = self.greatest().zip(other.greatest()).is_some_and(|(a, b)| are_near(a, b));
        let are_alike = self.meets(other) || (self.cells.len() >= MANY_ROWS && are_of_a_size);
        are_alike && are_near(self.distinct.len() as u64, other.distinct.len() as u64)
    }

    /// Whether the two have nearly the same values, and more than a few.
    fn is_twin_of(&self, other: &Column) -> bool {
        let shared = self.distinct.intersection(&other.distinct).count();
        shared >= FEWEST_ROWS && 4 * shared >= 3 * self.distinct.union(&other.distinct).count()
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
        let are_ends = |a: &Column, b: &Column| could_be_ends(a, b) && a.is_peer_of(b);
        if !is_plain(&first) && are_ends(&second, &third) {
            return Ends::Are([1, 2]);
        }
        return if second.has_fraction() && are_ends(&first, &third) { Ends::Are([0, 2]) } else { USUAL };
    }
    if !is_plain(&first) && could_be_ends(&second, &third) {
        return Ends::Are([1, 2]);
    }
    if !is_plain(&second) && could_be_ends(&first, &third) {
        return Ends::Are([0, 2]);
    }
    if !third.all(is_value) {
        // It is no value, so it is an end if it has the ids of one and the remaining column has none.
        if second.meets(&third) && is_apart(&first, [&second, &third]) {
            return Ends::Are([1, 2]);
        }
        if first.meets(&third) && is_apart(&second, [&first, &third]) {
            return Ends::Are([0, 2]);
        }
        return USUAL;
    }
    let is_outsider = is_apart(&first, [&second, &third]);
    let are_named_alike = roles::is_key(second.name) == roles::is_key(third.name);
    let names_rows =
        roles::is_key(first.name) && first.is_unique() && are_named_alike && rows.len() >= FEWEST_ROWS;
    if names_rows && second.is_peer_of(&third) {
        if is_outsider || (first.counts_up() && rows.len() >= MANY_ROWS) {
            return Ends::Are([1, 2]);
        }
        if first.counts_up() {
            return Ends::Unclear;
        }
    }
    if is_outsider && second.is_twin_of(&third) { Ends::Unclear } else { USUAL }
}
