//! The values of entries, as programs and spreadsheets write them.

use std::borrow::Cow;

use super::choice::PLACEHOLDERS;
use super::item::{FIRST_INEXACT, Item};
use super::options::Decimal;
use super::reading::error_at;
use super::undecided::{self, Undecided};
use super::wanted::Wanted;
use super::weights::{Authority, Tally, Weights};
use crate::diagnostic::{Error, Setting, message};
use crate::semiring::{Domain, Semiring, Word};
use crate::text::excerpt;

/// Reads the values of some rows.
pub(super) struct Values {
    weights: Weights,
    is_vector: bool,
    /// The cells of a full matrix say only which edges there are.
    drops_cells: bool,
    decimal: Option<Decimal>,
    pub tally: Tally,
    points: Sightings,
    commas: Sightings,
}

/// A value and its line.
type Sighting = Option<(usize, String)>;

/// The first values with one kind of mark.
#[derive(Default)]
struct Sightings {
    decimal: Sighting,
    /// As in `1,250`.
    maybe_grouping: Sighting,
}

impl Sightings {
    fn add(&mut self, later: Sightings, lines_before: usize) {
        let moved = |sighting: Sighting| sighting.map(|(line, text)| (lines_before + line, text));
        self.decimal = self.decimal.take().or(moved(later.decimal));
        self.maybe_grouping = self.maybe_grouping.take().or(moved(later.maybe_grouping));
    }
}

/// Whether `digits` is groups of three after a first one, parted by `mark`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or("");
    let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first);
    starts_well && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// `text` without the spaces or apostrophes that group its thousands, if it has such, or a true minus sign.
fn without_spacing(text: &str) -> Option<String> {
    if text.bytes().all(|byte| byte.is_ascii() && byte != b' ' && byte != b'\'') {
        return None;
    }
    let spaced = text.replace(['\u{a0}', '\u{202f}', '\''], " ").replace('−', "-");
    let whole = spaced.split(['.', ',']).next().unwrap_or("");
    let is_thousands = is_grouped(whole, ' ') || !spaced.contains(' ');
    (is_thousands && spaced.is_ascii()).then(|| spaced.replace(' ', ""))
}

impl Values {
    /// For a table, whose decimal mark is what the caller says or the values show.
    pub fn new(wanted: &Wanted) -> Values {
        Values {
            is_vector: !wanted.is_matrix(),
            drops_cells: wanted.drops_values(),
            decimal: wanted.options.decimal,
            ..Values::of_edges(wanted.weights)
        }
    }

    pub fn of_edges(weights: Weights) -> Values {
        Values {
            weights,
            is_vector: false,
            drops_cells: false,
            decimal: None,
            tally: Tally::default(),
            points: Sightings::default(),
            commas: Sightings::default(),
        }
    }

    /// The value of an entry that is listed without one.
    #[inline]
    pub fn missing(&mut self, line: usize) -> Word {
        self.tally.first_missing.get_or_insert(line);
        self.weights.missing
    }

    /// The value of a listed entry, as programs spell it. As `bool` an edge is true even with weight 0.
    pub fn listed(&mut self, text: &str) -> Result<Word, String> {
        self.entry(Item::Text(text))
    }

    #[inline]
    fn entry(&mut self, item: Item) -> Result<Word, String> {
        let word = match self.convert(item) {
            Err(_) if !self.weights.are_checked => return Ok(self.weights.missing),
            word => word?,
        };
        let is_zero_weight =
            self.weights.ring == Semiring::Bool && word == 0 && !self.is_vector && item.truth().is_none();
        self.tally.zero_weights += usize::from(is_zero_weight);
        Ok(word | Word::from(is_zero_weight))
    }

    /// The same for an item of a typed column. It is absent only if the caller has given such a value.
    #[inline]
    pub fn typed(&mut self, item: Item) -> Result<Word, String> {
        let may_be_absent = self.weights.authority == Authority::Caller;
        match item {
            Item::Null if may_be_absent => Ok(self.weights.missing),
            Item::Real(real) if may_be_absent && real.is_nan() => Ok(self.weights.missing),
            Item::Text(text) => self.listed(text.trim()),
            item => self.entry(item),
        }
    }

    /// The same for a value that may be absent.
    pub fn optional(&mut self, text: Option<&str>, line: usize) -> Result<Word, String> {
        let may_be_spelled = self.weights.authority == Authority::Caller;
        match text {
            None | Some("") => Ok(self.missing(line)),
            Some(text) if may_be_spelled && PLACEHOLDERS.contains(&text) => Ok(self.missing(line)),
            Some(text) => self.listed(text),
        }
    }

    /// The value at one position of a matrix that is written out in full.
    pub fn cell(&mut self, item: Item) -> Result<Word, String> {
        let ring = self.weights.ring;
        if self.drops_cells {
            let is_edge = item.word(Semiring::Bool)? != Semiring::Bool.zero();
            return Ok(if is_edge { self.weights.missing } else { ring.zero() });
        }
        let word = self.convert(item)?;
        if self.weights.is_undecided && word == ring.zero() {
            return Ok(undecided::ZERO_CELL);
        }
        if self.weights.is_undecided && item.truth() == Some(false) {
            return Ok(undecided::FALSE_CELL);
        }
        // The number 0 is the one of every tropical semiring.
        if ring.is_tropical() && word == ring.one() && !self.is_vector && item.truth().is_none() {
            if self.weights.zero_is_no_edge {
                return Ok(ring.zero());
            }
            self.tally.has_zero_edges = true;
        }
        Ok(word)
    }

    /// The value of an edge that was read before its semiring was known.
    #[inline]
    pub fn decide(&mut self, value: Undecided) -> Result<Word, String> {
        match value {
            Undecided::Missing => Ok(self.weights.missing),
            Undecided::Listed(Item::Real(real)) | Undecided::Cell(Item::Real(real))
                if self.weights.ring.domain() == Domain::Int
                    && real.is_finite()
                    && real.abs() >= FIRST_INEXACT =>
            {
                Err(format!("`{real:e}` has been kept as a float, which cannot hold every integer past 2^53"))
            }
            Undecided::Listed(item) => self.entry(item),
            Undecided::Cell(item) => self.cell(item),
        }
    }

    #[inline]
    fn convert(&mut self, item: Item) -> Result<Word, String> {
        let word = item.word(self.weights.ring)?;
        self.tally.has_values = true;
        if !self.weights.are_read && !self.tally.has_weights {
            self.tally.has_weights = item.is_weight();
        }
        if self.weights.is_undecided
            && let Some(truth) = item.truth()
        {
            return Ok(undecided::of_truth(truth));
        }
        Ok(word)
    }

    /// `text` with a point as its decimal mark, and no grouping.
    pub fn normalized<'a>(&mut self, text: &'a str, line: usize) -> Cow<'a, str> {
        if let Some(unspaced) = without_spacing(text) {
            return self.normalized(&unspaced, line).into_owned().into();
        }
        let Some(last) = text.bytes().rposition(|byte| byte == b'.' || byte == b',') else {
            return text.into();
        };
        let found = text.as_bytes()[last] as char;
        let other = |mark: char| if mark == '.' { ',' } else { '.' };
        let mark = match self.decimal {
            Some(decimal) => decimal.mark(),
            None if text[..last].contains(found) => other(found),
            None => found,
        };
        if self.decimal.is_none() {
            let seen = if mark == '.' { &mut self.points } else { &mut self.commas };
            let is_doubtful = mark == found && is_grouped(text, found);
            let sighting = if is_doubtful { &mut seen.maybe_grouping } else { &mut seen.decimal };
            sighting.get_or_insert_with(|| (line, excerpt(text)));
        }
        let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
        let grouping = other(mark);
        let stays = if whole.contains(grouping) { !is_grouped(whole, grouping) } else { mark == '.' };
        if stays {
            return text.into();
        }
        (whole.replace(grouping, "") + &fraction.replace(mark, ".")).into()
    }

    /// Adds what was seen in later lines, which were counted from `lines_before`.
    pub fn add(&mut self, later: Values, lines_before: usize) {
        self.tally.add(later.tally, lines_before);
        self.points.add(later.points, lines_before);
        self.commas.add(later.commas, lines_before);
    }

    /// Refuses a file that has a value whose mark its other values do not settle.
    pub fn check_marks(&self, name: &str, delimiter: u8) -> Result<(), Error> {
        let has_point = self.points.decimal.is_some() || self.points.maybe_grouping.is_some();
        let has_decimal_comma = self.commas.decimal.is_some();
        let commas_are_decimal = !has_point && (has_decimal_comma || delimiter == b';');
        let doubtful_comma = self.commas.maybe_grouping.as_ref().filter(|_| !commas_are_decimal);
        let doubtful_point = self.points.maybe_grouping.as_ref().filter(|_| has_decimal_comma);
        match doubtful_comma.or(doubtful_point) {
            Some((line, value)) if self.weights.ring != Semiring::Bool && self.weights.are_checked => {
                let error = error_at(
                    name,
                    *line,
                    format!("`{value}` may have a decimal mark or a thousands separator"),
                );
                Err(error.help(message![
                    "say which is the decimal mark: ",
                    Setting::Decimal('.'),
                    " or ",
                    Setting::Decimal(',')
                ]))
            }
            _ => Ok(()),
        }
    }
}
