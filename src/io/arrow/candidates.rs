//! Hands the typed columns of a table over to be chosen from, as a table of text does.

use arrow_schema::{DataType, Field};

use super::items::{is_duration, is_readable, is_uuid};
use super::sample::SampledColumn;
use crate::diagnostic::{Error, message};
use crate::io::choice::roles::{Role, role};
use crate::io::choice::{self, Asked, Attribute, Choice, DirectionColumn, Numbers};
use crate::io::reading::Reading;
use crate::io::wanted::{Shape, Wanted};
use crate::text::excerpt;

/// The columns to read, by name.
pub(super) struct Chosen {
    pub ids: Vec<String>,
    pub value: Option<String>,
    pub directions: Vec<(String, DirectionColumn)>,
    /// The type of the values has only integers that `int` holds.
    pub has_integers: bool,
    /// Where no value was found, the columns that could be chosen as one.
    pub unchosen: Vec<String>,
}

impl Chosen {
    pub fn names(&self) -> Vec<&str> {
        let directions = self.directions.iter().map(|(name, _)| name);
        self.ids.iter().chain(&self.value).chain(directions).map(String::as_str).collect()
    }
}

/// How readily a column is taken for an id or the value, if its name has no role and the caller has not asked for it.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Plain,
    /// A UUID, a duration, or a named level of a pandas index. These often stand beside the edges, so the
    /// choice is tried both with them and without.
    Doubtful,
    /// A date, a list, or a partition of a folder.
    Never,
}

fn standing(column: &SampledColumn) -> Standing {
    if column.is_partition || !is_readable(&column.field) {
        Standing::Never
    } else if column.is_index || is_uuid(&column.field) || is_duration(column.field.data_type()) {
        Standing::Doubtful
    } else {
        Standing::Plain
    }
}

fn has_numbers(field: &Field) -> bool {
    is_readable(field) && (field.data_type().is_numeric() || is_duration(field.data_type()))
}

fn attribute(column: &SampledColumn) -> Attribute<'_> {
    let mut attribute =
        Attribute::new(column.field.name(), column.cells.iter().map(String::as_str).collect());
    attribute.is_numeric |= has_numbers(&column.field);
    attribute
}

/// Chooses among the `columns` of the table that messages call `table`.
pub(super) fn choose(
    table: &str,
    columns: &[SampledColumn],
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Chosen, Error> {
    let name = |at: usize| columns[at].field.name().clone();
    let names: Vec<&str> = columns.iter().map(|column| column.field.name().as_str()).collect();
    Asked::check_count(wanted).map_err(Error::usage)?;
    let asked = Asked::among(&names, "column", Numbers::NameFirst, wanted)
        .map_err(|why| Error::new(message![format!("in {table}, "), why]))?;

    let [likelier, other] = offers(columns, &asked, wanted);
    let choose_among = |offer: Vec<usize>| {
        let attributes: Vec<Attribute> = offer.iter().map(|&at| attribute(&columns[at])).collect();
        if attributes.len() < wanted.ids() {
            return Err("there are too few columns of numbers or text".to_string());
        }
        Choice::of_columns(&attributes, &asked.within(&offer), wanted).map(|choice| (choice, offer))
    };
    let (mut choice, offer) = choose_among(likelier)
        .or_else(|why| choose_among(other).map_err(|_| why))
        .map_err(|why| Error::new(format!("in {table}, {why}")).help(Choice::advice(wanted)))?;

    // An edge whose value is not read needs none, so a column that only may be one is not even decoded.
    if !choice::needs_value(wanted) {
        let is_meant = |at: usize| asked.has(at) || role(names[at]) == Some(Role::Value);
        choice.value =
            choice.value.filter(|&at| is_meant(offer[at]) && is_readable(&columns[offer[at]].field));
    }
    if let Some(note) = choice.note(&Vec::from_iter(offer.iter().map(|&at| names[at]))) {
        reading.note(message![format!("in {table}, "), note]);
    }
    if choice.value.is_none() && asked.leaves_value_open() {
        let is_left_out =
            |at: &usize| !offer.contains(at) && !columns[*at].is_index && has_numbers(&columns[*at].field);
        choice.unchosen.extend((0..columns.len()).filter(is_left_out).map(name));
    }

    let value = choice.value.map(|at| offer[at]);
    let directions = choice.directions.iter().filter(|own| is_readable(&columns[offer[own.position]].field));
    let chosen = Chosen {
        ids: choice.ids.iter().map(|&at| name(offer[at])).collect(),
        value: value.map(name),
        directions: directions.map(|&own| (name(offer[own.position]), own)).collect(),
        has_integers: value.is_some_and(|at| columns[at].has_only(DataType::is_signed_integer)),
        unchosen: choice.unchosen,
    };
    let is_repeated = |name: &&str| names.iter().filter(|own| *own == name).count() > 1;
    if let Some(name) = chosen.names().into_iter().find(is_repeated) {
        return Err(Error::new(format!("in {table}, two columns are called `{}`", excerpt(name))));
    }
    Ok(chosen)
}

/// The positions of the columns to choose among, and of those to try if that leaves a doubt.
fn offers(columns: &[SampledColumn], asked: &Asked, wanted: &Wanted) -> [Vec<usize>; 2] {
    let is_named = |at: usize| {
        let column = &columns[at];
        match role(column.field.name()) {
            Some(Role::From | Role::To | Role::Value | Role::Measure) => true,
            Some(Role::Kind) => is_readable(&column.field) && !column.is_index,
            Some(Role::Id) | None => false,
        }
    };
    let is_sure = |at: usize| asked.has(at) || is_named(at) || standing(&columns[at]) == Standing::Plain;
    let mut all: Vec<usize> = (0..columns.len())
        .filter(|&at| is_sure(at) || standing(&columns[at]) == Standing::Doubtful)
        .collect();
    // An index is stored last, but stands first in its frame. A duration is no id, wherever it stands.
    all.sort_by_key(|&at| (is_duration(columns[at].field.data_type()), !columns[at].is_index));
    let sure: Vec<usize> = all.iter().copied().filter(|&at| is_sure(at)).collect();

    let doubtful: Vec<usize> = (0..all.len()).filter(|&place| !is_sure(all[place])).collect();
    let attributes: Vec<Attribute> = all.iter().map(|&at| attribute(&columns[at])).collect();
    let is_row_key = |place: usize| {
        !is_duration(columns[all[place]].field.data_type()) && choice::is_row_key(&attributes, place)
    };
    match doubtful[..] {
        [only] if wanted.shape == Shape::Graph && is_row_key(only) => [sure, all],
        _ => [all, sure],
    }
}
