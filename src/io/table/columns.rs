//! Which columns of a table hold the ids and the value.

use super::ends::{self, Ends};
use super::header::{columns_with, find_column};
use super::sample::{Record, is_fraction, is_value};
use crate::diagnostic::{Message, Setting, message};
use crate::io::roles::{self, Role, role};
use crate::io::wanted::{Shape, Wanted};
use crate::io::weights::Weights;
use crate::semiring::Semiring;
use crate::text::excerpt;

pub(in crate::io) struct Columns {
    pub ids: Vec<usize>,
    pub value: Option<usize>,
    /// Neither the caller nor their names say which they are.
    pub are_guessed: bool,
}

impl Columns {
    /// Those of a table without a header.
    pub(super) fn in_order(rows: &[Record], wanted: &Wanted) -> Columns {
        if wanted.shape == Shape::Graph
            && rows.iter().all(|row| row.fields.len() == 3)
            && let Ends::Are(ids @ [from, 2]) = ends::among([0, 1, 2], &[], rows, true)
        {
            // The remaining column holds weights, or else dates.
            let other = 1 - from;
            let has_weights = rows.iter().any(|row| is_fraction(&row.fields[other]));
            return Columns { ids: ids.into(), value: has_weights.then_some(other), are_guessed: true };
        }
        let value = (wanted.shape != Shape::Vertices).then_some(wanted.ids());
        Columns { ids: (0..wanted.ids()).collect(), value, are_guessed: false }
    }

    /// Those that the caller has asked for. One that is given as empty text is found as usual.
    pub(super) fn asked(header: &[String], rows: &[Record], wanted: &Wanted) -> Result<Columns, Message> {
        let asked = &wanted.options.columns;
        Columns::check_count(wanted)?;
        let width = rows.iter().map(|row| row.fields.len()).fold(header.len(), usize::max);
        let position = |name: &String| match (name.parse::<usize>(), find_column(header, name)) {
            _ if name.is_empty() => Ok(None),
            (Ok(0), _) => Err(message![Setting::Columns, " counts from 1"]),
            (Ok(number), _) if header.is_empty() || number <= width => Ok(Some(number - 1)),
            (_, Some(column)) => Ok(Some(column)),
            _ if header.is_empty() => {
                Err(format!("no header has all the columns {}", asked.join(", ")).into())
            }
            _ => Err(format!("there is no column `{name}`: the columns are {}", excerpt(&header.join(", ")))
                .into()),
        };
        let fixed: Vec<Option<usize>> = asked.iter().map(position).collect::<Result<_, _>>()?;
        Ok(Columns::completed(header, rows, &fixed, wanted)?)
    }

    pub fn check_count(wanted: &Wanted) -> Result<(), Message> {
        let asked = wanted.options.columns.len();
        let count = wanted.ids();
        if [0, count, count + 1].contains(&asked) {
            return Ok(());
        }
        Err(message![Setting::Columns, format!(" names {asked} columns, but takes {count} or {}", count + 1)])
    }

    /// Those of a table whose first `rows` have been made text. `fixed` has what the caller has asked for, if anything.
    pub fn of_typed(
        header: &[String],
        rows: &[Vec<String>],
        fixed: &[Option<usize>],
        wanted: &Wanted,
    ) -> Result<Columns, String> {
        let rows: Vec<Record> = rows.iter().map(|row| Record::of_fields(row)).collect();
        if !fixed.is_empty() {
            return Columns::completed(header, &rows, fixed, wanted);
        }
        if header.len() < wanted.ids() {
            return Err("there are too few columns of numbers or text".to_string());
        }
        Columns::named(header, &rows, wanted)
    }

    /// `fixed` has a place for each id, and one for the value if there is to be any. Its gaps are filled.
    fn completed(
        header: &[String],
        rows: &[Record],
        fixed: &[Option<usize>],
        wanted: &Wanted,
    ) -> Result<Columns, String> {
        if header.is_empty() || fixed.iter().all(Option::is_some) {
            let mut ids: Vec<usize> =
                fixed.iter().enumerate().map(|(place, at)| at.unwrap_or(place)).collect();
            let value = ids.split_off(wanted.ids()).pop();
            return Ok(Columns { ids, value, are_guessed: false });
        }
        // A fixed column gets the name of its role, and any other with that role loses its name.
        let usual: &[&str] =
            if wanted.is_matrix() { &["source", "target", "value"] } else { &["id", "value"] };
        let mut renamed = header.to_vec();
        for (name, _) in usual.iter().zip(fixed).filter(|(_, at)| at.is_some()) {
            for own in renamed.iter_mut().filter(|own| role(own) == role(name)) {
                own.clear();
            }
        }
        for (name, at) in usual.iter().zip(fixed) {
            if let Some(own) = at.and_then(|at| renamed.get_mut(at)) {
                *own = name.to_string();
            }
        }
        let has_value = fixed.len() > wanted.ids();
        let without_values = Wanted { weights: Weights::plain(Semiring::Bool), ..*wanted };
        let mut columns =
            Columns::by_roles(&renamed, header, rows, if has_value { wanted } else { &without_values })?;
        columns.value = columns.value.filter(|_| has_value);
        Ok(columns)
    }

    /// How to settle them.
    pub fn advice(wanted: &Wanted) -> Message {
        let usage = if wanted.is_matrix() { "FROM,TO[,VALUE]" } else { "ID[,VALUE]" };
        message!["name them with ", Setting::Columns, ", as ", usage]
    }

    /// Those that the names in `header` stand for, or else that the values below them show.
    pub(super) fn named(header: &[String], rows: &[Record], wanted: &Wanted) -> Result<Columns, String> {
        Columns::by_roles(header, header, rows, wanted)
    }

    /// The same, where messages call the columns as `shown` does.
    fn by_roles(
        header: &[String],
        shown: &[String],
        rows: &[Record],
        wanted: &Wanted,
    ) -> Result<Columns, String> {
        let unclear =
            |what: &str| format!("cannot tell which of the columns {} {what}", excerpt(&shown.join(", ")));
        let mut values = columns_with(header, Role::Value);
        if values.is_empty() {
            values = columns_with(header, Role::Measure);
        }
        let named_ids = named_ids(header, wanted);
        let numbers_rows = |at: usize| {
            role(&header[at]) == Some(Role::Id)
                && header.len() > wanted.ids()
                && (wanted.is_matrix() || header[at].is_empty())
        };
        let has_role = |at: &usize| {
            values.contains(at) || named_ids.iter().any(|ids| ids.contains(at)) || numbers_rows(*at)
        };
        let mut others: Vec<usize> = (0..header.len()).filter(|at| !has_role(at)).collect();

        let unnamed = named_ids.iter().filter(|columns| columns.is_empty()).count();
        let ids = take_ids(&named_ids, &mut others, values.is_empty(), header, rows, wanted)
            .ok_or_else(|| unclear(if wanted.is_matrix() { "are the two ends" } else { "is the id" }))?;

        // A column before the ends dates or numbers the rows, unless it is plainly a measure.
        let cells = |at: usize| rows.iter().filter_map(move |row| row.fields.get(at));
        let may_be_value = |&at: &usize| {
            let is_label = unnamed > 0 && at < ids[ids.len() - 1] && !cells(at).any(|cell| is_fraction(cell));
            !is_label && cells(at).any(|cell| is_value(cell))
        };
        let numeric: Vec<usize> = others.into_iter().filter(may_be_value).collect();
        let is_needed = wanted.ring() != Semiring::Bool || !wanted.is_matrix();
        let has_no_spare = header.len() <= wanted.ids() + 1 + usize::from(header[0].is_empty());
        let (value, is_value_guessed) = match (&values[..], &numeric[..]) {
            _ if wanted.shape == Shape::Vertices => (None, false),
            (&[value], _) => (Some(value), false),
            ([], &[only]) if has_no_spare => (Some(only), is_needed),
            ([], []) => (None, false),
            _ if is_needed => return Err(unclear("is the value")),
            _ => (None, false),
        };
        Ok(Columns { ids, value, are_guessed: is_value_guessed || (unnamed > 0 && wanted.is_matrix()) })
    }

    /// For a note.
    pub fn describe(&self, header: &[String]) -> String {
        let name =
            |at: usize| header.get(at).map_or((at + 1).to_string(), |name| format!("`{}`", excerpt(name)));
        let mut parts = Vec::new();
        if let [from, to] = self.ids[..] {
            parts.push(format!("edges go from column {} to column {}", name(from), name(to)));
        }
        parts.extend(self.value.map(|at| format!("the values are taken from column {}", name(at))));
        parts.join(", and ")
    }
}

/// For each id of a row, the columns whose names say that they hold it.
fn named_ids(header: &[String], wanted: &Wanted) -> Vec<Vec<usize>> {
    if wanted.is_matrix() {
        return vec![columns_with(header, Role::From), columns_with(header, Role::To)];
    }
    let first = columns_with(header, Role::Id).into_iter().find(|&at| !header[at].is_empty());
    vec![Vec::from_iter(first)]
}

/// The column of each id. Those without a known name are taken out of `others`, if few enough are left.
fn take_ids(
    named: &[Vec<usize>],
    others: &mut Vec<usize>,
    may_hold_value: bool,
    header: &[String],
    rows: &[Record],
    wanted: &Wanted,
) -> Option<Vec<usize>> {
    if named.iter().any(|columns| columns.len() > 1) {
        return None;
    }
    let unnamed = named.iter().filter(|columns| columns.is_empty()).count();
    let most = unnamed + usize::from(may_hold_value);
    if unnamed > 0 && others.len() > most {
        others.retain(|&at| !roles::is_time(&header[at]));
    }
    if unnamed > 0 && !(unnamed..=most).contains(&others.len()) {
        return None;
    }
    if let Ok(three) = <[usize; 3]>::try_from(&others[..])
        && unnamed == 2
    {
        let Ends::Are(ends) = ends::among(three, header, rows, wanted.shape == Shape::Graph) else {
            return None;
        };
        let ids = ends.map(|at| three[at]);
        others.retain(|at| !ids.contains(at));
        return Some(ids.into());
    }
    Some(named.iter().map(|columns| columns.first().copied().unwrap_or_else(|| others.remove(0))).collect())
}
