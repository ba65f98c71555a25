//! The columns that the caller has named.

use crate::diagnostic::{Message, Setting, message};
use crate::io::wanted::Wanted;
use crate::text::excerpt;

pub(in crate::io) struct Asked {
    /// The column of each id, where the caller has named it.
    pub(super) ids: Vec<Option<usize>>,
    pub(super) value: AskedValue,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AskedValue {
    /// It is to be found.
    Open,
    /// The caller has named only the ids.
    Nothing,
    Column(usize),
}

/// How a column is looked up if the caller gives a number.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Numbers {
    /// As a position, in text with a header.
    CountFirst,
    /// As a position, which may lie past the rows that were sampled, in text without a header.
    OnlyCount,
    /// As a name, since the columns of a frame are often called 0, 1 and 2.
    NameFirst,
}

pub(in crate::io) fn find_column(names: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let position = |same: &dyn Fn(&str) -> bool| names.iter().position(|own| same(own.as_ref()));
    position(&|own| own == name).or_else(|| position(&|own| own.to_lowercase() == name.trim().to_lowercase()))
}

impl Asked {
    /// Looks the caller's columns up among `names`. Messages call each of those a `noun`.
    pub fn among(names: &[&str], noun: &str, numbers: Numbers, wanted: &Wanted) -> Result<Asked, Message> {
        Asked::check_count(wanted)?;
        let asked = &wanted.options.columns;
        let mut ids = Vec::new();
        for name in asked {
            let number = name.parse::<usize>().ok();
            let counted = number.and_then(|number| number.checked_sub(1));
            let within = counted.filter(|&at| at < names.len());
            let found = match numbers {
                _ if name.is_empty() => None,
                Numbers::NameFirst => find_column(names, name).or(within),
                _ if number == Some(0) => return Err(message![Setting::Columns, " counts from 1"]),
                Numbers::CountFirst => within.or_else(|| find_column(names, name)),
                Numbers::OnlyCount => counted,
            };
            if found.is_none() && !name.is_empty() {
                let cause = if numbers == Numbers::OnlyCount {
                    format!("no header has all the columns {}", asked.join(", "))
                } else {
                    format!("there is no {noun} `{name}`: the {noun}s are {}", excerpt(&names.join(", ")))
                };
                return Err(cause.into());
            }
            ids.push(found);
        }
        let value = match ids.get(wanted.ids()) {
            Some(&Some(column)) => AskedValue::Column(column),
            None if !asked.is_empty() => AskedValue::Nothing,
            Some(None) | None => AskedValue::Open,
        };
        ids.resize(wanted.ids(), None);
        Ok(Asked { ids, value })
    }

    pub fn check_count(wanted: &Wanted) -> Result<(), Message> {
        let asked = wanted.options.columns.len();
        let count = wanted.ids();
        if [0, count, count + 1].contains(&asked) {
            return Ok(());
        }
        Err(message![Setting::Columns, format!(" names {asked} columns, but takes {count} or {}", count + 1)])
    }

    /// What is asked, by position among some of the columns, which include all that are asked for.
    pub fn within(&self, columns: &[usize]) -> Asked {
        let place = |column: usize| columns.iter().position(|&own| own == column).expect("it is included");
        let value = match self.value {
            AskedValue::Column(column) => AskedValue::Column(place(column)),
            other => other,
        };
        Asked { ids: self.ids.iter().map(|id| id.map(place)).collect(), value }
    }

    pub fn leaves_value_open(&self) -> bool {
        self.value == AskedValue::Open
    }

    pub fn has(&self, column: usize) -> bool {
        self.ids.contains(&Some(column)) || self.value == AskedValue::Column(column)
    }
}
