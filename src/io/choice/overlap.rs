//! Which of three columns are the ends of an edge, where their names do not say. They are the first
//! two, unless the values show otherwise: the two ends of a graph's edges are drawn from the same ids.

use rustc_hash::FxHashSet;

use super::attribute::{Attribute, is_fraction, is_number, is_value, is_word};
use super::roles;

pub(super) enum Overlap {
    /// By position among the three.
    Ends([usize; 2]),
    Unclear,
}

/// Fewer rows or values than this agree by chance.
const FEWEST_ROWS: usize = 3;

/// So many rows show the range of a column, even if its ids are too many to repeat.
const MANY_ROWS: usize = 100;

const USUAL: Overlap = Overlap::Ends([0, 1]);

struct Column<'a> {
    name: &'a str,
    cells: &'a [&'a str],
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
    fn of(attribute: &'a Attribute) -> Column<'a> {
        let cells = &attribute.cells;
        Column { name: attribute.name, cells, distinct: cells.iter().copied().collect() }
    }

    fn all(&self, test: fn(&str) -> bool) -> bool {
        !self.cells.is_empty() && self.cells.iter().all(|cell| test(cell))
    }

    fn has_fraction(&self) -> bool {
        self.all(is_value) && self.cells.iter().any(|cell| is_fraction(cell))
    }

    fn is_time(&self) -> bool {
        roles::is_time(self.name) || self.all(is_date)
    }

    /// Whether it could hold ids.
    fn is_plain(&self) -> bool {
        !self.is_time() && !self.has_fraction()
    }

    fn is_apart_from(&self, others: [&Column; 2]) -> bool {
        !others.iter().any(|other| self.meets(other))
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

/// In a table without a header: the column, 0 or 1, that is an end together with the third, if one plainly is.
pub(super) fn end_beside_third(columns: [&Attribute; 3]) -> Option<usize> {
    let [first, second, third] = columns.map(Column::of);
    if third.cells.len() < first.cells.len() || !third.is_plain() {
        return None;
    }
    let is_end = |column: &Column| column.is_plain() && column.is_peer_of(&third);
    if !first.is_plain() && is_end(&second) {
        return Some(1);
    }
    (second.has_fraction() && is_end(&first)).then_some(0)
}

/// In a table without a header: whether the third column is plainly something about each edge. If not, a word
/// there may be the true end of `ann knows bo`, or the rest of a name with a space.
pub(in crate::io) fn third_is_no_end(columns: &[Attribute]) -> bool {
    let [first, second, third, ..] = columns else { return false };
    let [first, second, third] = [first, second, third].map(Column::of);
    let is_most = |count: usize| 2 * count > first.cells.len();
    let are_ends = first.meets(&second) || (first.all(is_number) && second.all(is_number));
    let words: Vec<&str> = third.cells.iter().copied().filter(|cell| is_word(cell)).collect();
    let is_id = |word: &&str| first.distinct.contains(word) || second.distinct.contains(word);
    is_most(third.cells.len() - words.len())
        || (is_most(third.cells.len()) && are_ends && !words.iter().any(is_id))
}

/// The ends among three columns whose names do not say.
pub(super) fn under_header(columns: [&Attribute; 3]) -> Overlap {
    let [first, second, third] = columns.map(Column::of);
    if third.cells.len() < first.cells.len() || third.has_fraction() {
        return USUAL;
    }
    if !first.is_plain() && second.is_plain() && third.is_plain() {
        return Overlap::Ends([1, 2]);
    }
    if first.is_plain() && !second.is_plain() && third.is_plain() {
        return Overlap::Ends([0, 2]);
    }
    let is_outsider = first.is_apart_from([&second, &third]);
    if !third.all(is_value) {
        // It is no value, so it is an end if it has the ids of one and the remaining column has none.
        if second.meets(&third) && is_outsider {
            return Overlap::Ends([1, 2]);
        }
        if first.meets(&third) && second.is_apart_from([&first, &third]) {
            return Overlap::Ends([0, 2]);
        }
        return USUAL;
    }
    let are_named_alike = roles::is_key(second.name) == roles::is_key(third.name);
    let names_rows =
        roles::is_key(first.name) && first.is_unique() && are_named_alike && first.cells.len() >= FEWEST_ROWS;
    if names_rows && second.is_peer_of(&third) {
        if is_outsider || (first.counts_up() && first.cells.len() >= MANY_ROWS) {
            return Overlap::Ends([1, 2]);
        }
        if first.counts_up() {
            return Overlap::Unclear;
        }
    }
    if is_outsider && second.is_twin_of(&third) { Overlap::Unclear } else { USUAL }
}

/// Whether the column at `position` looks like the key of each row: no value repeats, and it is
/// named like a key, counts the rows, or has no value of any other column.
pub(in crate::io) fn is_row_key(columns: &[Attribute], position: usize) -> bool {
    let own = Column::of(&columns[position]);
    let meets_other = (0..columns.len()).any(|at| at != position && own.meets(&Column::of(&columns[at])));
    own.is_unique() && (roles::is_key(own.name) || own.counts_up() || !meets_other)
}
