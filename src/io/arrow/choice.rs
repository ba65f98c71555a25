//! Which typed columns hold the ids and the value. The rules are those for a table of text.

use arrow_array::RecordBatch;
use arrow_schema::Schema;

use super::folder::Partition;
use super::items::{is_readable, items};
use crate::diagnostic::{Error, Setting, message};
use crate::io::reading::Reading;
use crate::io::roles::{Role, role};
use crate::io::table::{Columns, find_column};
use crate::io::wanted::Wanted;
use crate::semiring::Semiring;
use crate::text::excerpt;

/// The rows that the meaning of columns is told from, where their names do not say.
pub(super) const SAMPLED_ROWS: usize = 1000;

/// What pandas calls an index that has no name.
const INDEX_OF_PANDAS: &str = "__index_level_";

/// The names of the columns to read.
pub(super) struct Choice {
    pub ids: Vec<String>,
    pub value: Option<String>,
    /// The type of the values has only integers that `int` holds.
    pub has_integers: bool,
}

impl Choice {
    pub fn names(&self) -> Vec<&str> {
        self.ids.iter().chain(&self.value).map(String::as_str).collect()
    }
}

/// The columns of a table, before any is chosen.
pub(super) struct Candidates<'a> {
    /// What messages call the table.
    pub table: &'a str,
    pub schema: &'a Schema,
    pub partitions: &'a [Partition],
    /// The first rows, if there are any.
    pub sample: Option<&'a RecordBatch>,
}

impl Candidates<'_> {
    pub fn choose(&self, wanted: &Wanted, reading: &mut Reading) -> Result<Choice, Error> {
        let table = self.table;
        let asked = self.asked(wanted)?;
        let header = self.header(&asked);
        let fixed: Vec<Option<usize>> =
            asked.iter().map(|name| header.iter().position(|own| Some(own) == name.as_ref())).collect();
        let columns = Columns::of_typed(&header, &self.rows(&header), &fixed, wanted)
            .map_err(|why| Error::new(format!("in {table}, {why}")).help(Columns::advice(wanted)))?;
        let columns = without_idle_value(columns, &header, &fixed, wanted);
        if columns.are_guessed {
            let guess = format!("in {table}, {}; ", columns.describe(&header));
            reading.note(message![guess, Setting::Columns, " chooses others"]);
        }
        let value_field = columns.value.and_then(|at| self.schema.field_with_name(&header[at]).ok());
        let choice = Choice {
            has_integers: value_field.is_some_and(|field| field.data_type().is_signed_integer()),
            ids: columns.ids.iter().map(|&at| header[at].clone()).collect(),
            value: columns.value.map(|at| header[at].clone()),
        };
        let all = self.names();
        let is_repeated = |name: &&str| all.iter().filter(|own| *own == name).count() > 1;
        if let Some(name) = choice.names().into_iter().find(is_repeated) {
            return Err(Error::new(format!("in {table}, two columns are called `{}`", excerpt(name))));
        }
        Ok(choice)
    }

    fn names(&self) -> Vec<&str> {
        let own = self.schema.fields().iter().map(|field| field.name().as_str());
        let partitions = self.partitions.iter().map(|partition| partition.name.as_str());
        own.chain(partitions.filter(|name| self.schema.index_of(name).is_err())).collect()
    }

    /// The columns that the caller has asked for. Here a name goes before a number, since frames often have both in one.
    fn asked(&self, wanted: &Wanted) -> Result<Vec<Option<String>>, Error> {
        let names = self.names();
        Columns::check_count(wanted).map_err(Error::usage)?;
        let mut asked = Vec::new();
        for name in &wanted.options.columns {
            if name.is_empty() {
                asked.push(None);
                continue;
            }
            let counted = || name.parse::<usize>().ok()?.checked_sub(1);
            let Some(found) = find_column(&names, name).or_else(counted).and_then(|at| names.get(at)) else {
                let all = excerpt(&names.join(", "));
                return Err(Error::new(format!(
                    "in {}, there is no column `{name}`: the columns are {all}",
                    self.table
                )));
            };
            asked.push(Some(found.to_string()));
        }
        Ok(asked)
    }

    /// The columns that could be meant. Dates, indexes and partitions are, only if they are named as such.
    fn header(&self, asked: &[Option<String>]) -> Vec<String> {
        let is_named = |name: &str| {
            asked.iter().flatten().any(|own| own == name)
                || matches!(role(name), Some(Role::From | Role::To | Role::Value))
        };
        let is_plain = |name: &str| {
            let field = self.schema.field_with_name(name);
            !name.starts_with(INDEX_OF_PANDAS) && field.is_ok_and(|field| is_readable(field.data_type()))
        };
        self.names().into_iter().filter(|name| is_named(name) || is_plain(name)).map(String::from).collect()
    }

    /// The sample, as text.
    fn rows(&self, header: &[String]) -> Vec<Vec<String>> {
        let Some(sample) = self.sample else { return Vec::new() };
        let mut rows = vec![Vec::new(); sample.num_rows().min(SAMPLED_ROWS)];
        for name in header {
            let column = sample.column_by_name(name).and_then(|array| items(array));
            for (at, row) in rows.iter_mut().enumerate() {
                row.push(column.as_ref().map_or(String::new(), |item| item(at).to_string()));
            }
        }
        rows
    }
}

/// A `bool` edge needs no value, so a column that only may be one is not read, and its nulls do no harm.
fn without_idle_value(
    mut columns: Columns,
    header: &[String],
    fixed: &[Option<usize>],
    wanted: &Wanted,
) -> Columns {
    let is_meant = |at: &usize| fixed.contains(&Some(*at)) || role(&header[*at]) == Some(Role::Value);
    if wanted.is_matrix() && wanted.ring() == Semiring::Bool {
        columns.value = columns.value.filter(is_meant);
    }
    columns
}
