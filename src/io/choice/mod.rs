//! The one place that chooses the ends, the value and the direction of an edge. Every reader of
//! named columns or attributes hands them over, and is told which to read.

mod asked;
mod attribute;
mod direction;
mod ends;
mod overlap;
pub(super) mod roles;
mod value;

use asked::AskedValue;
pub(super) use asked::{Asked, Numbers, find_column};
use attribute::names;
pub(super) use attribute::{Attribute, PLACEHOLDERS, is_fraction, is_number, is_value, is_word};
pub(super) use direction::DirectionColumn;
pub(super) use ends::of_labels as label_columns;
pub(super) use overlap::{is_row_key, third_is_no_end};
use roles::{Role, role};

use super::wanted::{Shape, Wanted};
use crate::diagnostic::{Message, Setting, message};
use crate::semiring::Semiring;
use crate::text::excerpt;

/// What to read, by position among the attributes that were handed over.
#[derive(Default)]
pub(super) struct Choice {
    pub ids: Vec<usize>,
    pub value: Option<usize>,
    pub directions: Vec<DirectionColumn>,
    /// Neither the caller nor the names say which the ends or the value are.
    is_guessed: bool,
    /// Where no value was found, the names of the attributes that could be chosen as one.
    pub unchosen: Vec<String>,
}

impl Choice {
    /// Chooses among the columns of a table without a header.
    pub fn by_position(columns: &[Attribute], asked: &Asked, wanted: &Wanted) -> Choice {
        if let [first, second, third] = columns
            && wanted.shape == Shape::Graph
            && wanted.options.columns.is_empty()
            && let Some(from) = overlap::end_beside_third([first, second, third])
        {
            // The remaining column holds weights, or else dates.
            let other = 1 - from;
            let value = columns[other].has_fraction().then_some(other);
            return Choice { ids: vec![from, 2], value, is_guessed: true, ..Choice::default() };
        }
        let ids = asked.ids.iter().enumerate().map(|(place, fixed)| fixed.unwrap_or(place)).collect();
        let value = match asked.value {
            AskedValue::Column(column) => Some(column),
            AskedValue::Open if wanted.shape != Shape::Vertices => Some(wanted.ids()),
            AskedValue::Open | AskedValue::Nothing => None,
        };
        Choice { ids, value, ..Choice::default() }
    }

    /// Chooses among the columns of a table with a header, by their names or else by what they hold.
    pub fn of_columns(columns: &[Attribute], asked: &Asked, wanted: &Wanted) -> Result<Choice, String> {
        if wanted.options.columns.is_empty()
            && let Some(ids) = label_columns(&names(columns), wanted)
        {
            return Ok(Choice { ids: ids.into(), ..Choice::default() });
        }
        let free: Vec<usize> = (0..columns.len()).filter(|&at| !asked.has(at)).collect();
        let named = match asked.value {
            AskedValue::Column(column) => vec![column],
            AskedValue::Open | AskedValue::Nothing => value::by_name(columns, &free),
        };
        let what = if wanted.is_matrix() { "are the two ends" } else { "is the id" };
        let ends =
            ends::find(columns, asked, &named, wanted).ok_or_else(|| unclear(&names(columns), what))?;
        let is_guessed = ends.are_guessed && wanted.is_matrix();
        let mut choice = Choice { ids: ends.ids, is_guessed, ..Choice::default() };
        if asked.value != AskedValue::Nothing && wanted.shape != Shape::Vertices {
            choice.take_named_value(columns, &named, wanted)?;
            if named.is_empty() {
                choice.guess_value(columns, &ends.others, ends.are_guessed, wanted)?;
            }
        }
        Ok(choice.completed(columns, asked, wanted))
    }

    /// Chooses among the attributes of a graph's edges, which follow their source and their target. Their order
    /// means nothing, so only a name or the caller makes one of them the value.
    pub fn of_attributes(attributes: &[Attribute], wanted: &Wanted) -> Result<Choice, Message> {
        let asked = Asked::among(&names(attributes), "attribute", Numbers::NameFirst, wanted)?;
        let ids = match asked.ids[..] {
            [None | Some(0), None | Some(1)] => vec![0, 1],
            [None | Some(1), None | Some(0)] => vec![1, 0],
            _ => return Err("the ends of an edge are its `source` and its `target`".into()),
        };
        let mut choice = Choice { ids, ..Choice::default() };
        match asked.value {
            AskedValue::Column(attribute) => choice.value = Some(attribute),
            AskedValue::Nothing => {}
            AskedValue::Open => {
                let named = value::by_name(attributes, &Vec::from_iter(2..attributes.len()));
                choice
                    .take_named_value(attributes, &named, wanted)
                    .map_err(|why| message![why, "; name it with ", Setting::Columns, ", as ,,NAME"])?;
            }
        }
        Ok(choice.completed(attributes, &asked, wanted))
    }

    fn take_named_value(
        &mut self,
        attributes: &[Attribute],
        named: &[usize],
        wanted: &Wanted,
    ) -> Result<(), String> {
        match named {
            &[only] => self.value = Some(only),
            [_, _, ..] if needs_value(wanted) => {
                let rivals: Vec<String> =
                    named.iter().map(|&at| format!("`{}`", attributes[at].name)).collect();
                return Err(format!("cannot tell which of {} is the value", rivals.join(", ")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the one column that a table has beside its ids, if that has numbers.
    fn guess_value(
        &mut self,
        columns: &[Attribute],
        others: &[usize],
        are_ids_guessed: bool,
        wanted: &Wanted,
    ) -> Result<(), String> {
        // A column before the ends dates or numbers the rows, unless it is plainly a measure.
        let last_id = self.ids[self.ids.len() - 1];
        let labels_rows = |at: usize| are_ids_guessed && at < last_id && !columns[at].has_fraction();
        let numeric: Vec<usize> =
            others.iter().copied().filter(|&at| columns[at].is_numeric && !labels_rows(at)).collect();
        let is_idle = |at: usize| {
            let is_index = at == 0 && columns[at].name.is_empty();
            let is_kind = role(columns[at].name) == Some(Role::Kind) && !others.contains(&at);
            !self.ids.contains(&at) && (is_index || is_kind)
        };
        let has_no_spare = (0..columns.len()).filter(|&at| !is_idle(at)).count() <= wanted.ids() + 1;
        match numeric[..] {
            [only] if has_no_spare => {
                // Even as `bool`, a `false` there takes an edge away.
                let has_false = columns[only].cells.iter().any(|cell| cell.eq_ignore_ascii_case("false"));
                self.value = Some(only);
                self.is_guessed |= needs_value(wanted) || has_false;
            }
            [_, ..] if needs_value(wanted) => return Err(unclear(&names(columns), "is the value")),
            _ => {}
        }
        Ok(())
    }

    /// Adds what follows from the attributes that are neither an id nor the value.
    fn completed(mut self, attributes: &[Attribute], asked: &Asked, wanted: &Wanted) -> Choice {
        for (at, attribute) in attributes.iter().enumerate() {
            if self.ids.contains(&at) || self.value == Some(at) {
                continue;
            }
            if wanted.shape == Shape::Graph && !wanted.options.directed {
                self.directions.extend(DirectionColumn::of(at, attribute));
            }
            if self.value.is_none() && asked.leaves_value_open() && value::could_be_weight(attribute) {
                self.unchosen.push(attribute.name.to_string());
            }
        }
        self
    }

    /// The note on a choice that the user may not expect. Without `names`, columns are called by their numbers.
    pub fn note(&self, names: &[impl AsRef<str>]) -> Option<Message> {
        if !self.is_guessed {
            return None;
        }
        let name = |at: usize| {
            names.get(at).map_or((at + 1).to_string(), |name| format!("`{}`", excerpt(name.as_ref())))
        };
        let mut parts = Vec::new();
        if let [from, to] = self.ids[..] {
            parts.push(format!("edges go from column {} to column {}", name(from), name(to)));
        }
        parts.extend(self.value.map(|at| format!("the values are taken from column {}", name(at))));
        Some(message![parts.join(", and "), "; ", Setting::Columns, " chooses others"])
    }

    /// How the caller can settle a choice.
    pub fn advice(wanted: &Wanted) -> Message {
        let usage = if wanted.is_matrix() { "FROM,TO[,VALUE]" } else { "ID[,VALUE]" };
        message!["name them with ", Setting::Columns, ", as ", usage]
    }
}

/// Whether it matters which attribute is the value.
pub(super) fn needs_value(wanted: &Wanted) -> bool {
    !wanted.is_matrix() || (wanted.ring() != Semiring::Bool && wanted.weights.are_checked)
}

fn unclear(names: &[&str], what: &str) -> String {
    format!("cannot tell which of the columns {} {what}", excerpt(&names.join(", ")))
}
