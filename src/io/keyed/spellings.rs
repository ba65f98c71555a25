//! Ids that a spreadsheet or a data frame has changed on their way into a file.

use super::table::Table;
use crate::diagnostic::Error;
use crate::io::choice::PLACEHOLDERS;
use crate::io::ids::Id;
use crate::io::item::FIRST_INEXACT;
use crate::io::reading::{Reading, error_at};
use crate::semiring::Semiring;
use crate::text::excerpt;

/// A spreadsheet shows a number of this many digits or more as `1.23457E+11`.
const FEWEST_CUT_DIGITS: usize = 12;

/// So few names among numbers are likelier a mistake than meant.
const MOST_STRAYS: usize = 2;

/// The integer that an id such as `7.0` or `7.000e+00` spells.
fn whole_number(id: &str) -> Option<i64> {
    if !id.contains(['.', '+']) {
        return None;
    }
    Semiring::Int.parse(id).ok().map(|word| word as i64)
}

/// Why an id that is spelled as a float is not the integer that it was, if it may not be.
fn loss(id: &str) -> Option<&'static str> {
    if let Some((mantissa, exponent)) = id.split_once("E+")
        && let Ok(exponent) = exponent.parse::<usize>()
        && exponent >= FEWEST_CUT_DIGITS - 1
        && mantissa.bytes().filter(u8::is_ascii_digit).count() <= exponent
    {
        return Some("a spreadsheet rounds long numbers");
    }
    let is_float = id.contains('.') || id.contains("e+");
    let is_inexact = id.parse::<f64>().is_ok_and(|value| value.abs() >= FIRST_INEXACT);
    (is_float && is_inexact).then_some("a float cannot hold every integer past 2^53")
}

impl Table {
    /// Reads ids such as `7.0` as integers if all are, refuses those that were rounded, and remarks on strays.
    pub fn review_ids(&mut self, reading: &mut Reading) -> Result<(), Error> {
        let placeholder = PLACEHOLDERS.iter().find_map(|name| Some((self.dictionary.key_of(name)?, name)));
        if let Some((key, name)) = placeholder {
            let note = format!("`{name}` is read as an id like any other, but may stand for a missing one");
            reading.note_at(&self.name, self.line_of(key), note);
        }
        let names = || self.dictionary.names().filter(|(_, name)| !PLACEHOLDERS.contains(name));
        if names().all(|(_, name)| name.parse::<f64>().is_ok())
            && let Some((key, name, why)) =
                names().filter_map(|(key, name)| Some((key, name, loss(name)?))).min()
        {
            let error = error_at(
                &self.name,
                self.line_of(key),
                format!("the id `{}` has lost digits, as {why}", excerpt(name)),
            );
            return Err(error.help("export the column as text, or as integers"));
        }

        let strays: Vec<_> = names().take(MOST_STRAYS + 1).collect();
        let are_integers =
            names().all(|(_, name)| whole_number(name).is_some() || name.parse::<i128>().is_ok());
        if are_integers && names().any(|(_, name)| whole_number(name).is_some()) {
            let integer = |id: Id| id.as_name().and_then(whole_number);
            self.rename(&|_, id| integer(id).map_or_else(|| id.to_string(), |number| number.to_string()));
        } else if !are_integers
            && strays.len() <= MOST_STRAYS
            && self.dictionary.len() > strays.len() + MOST_STRAYS
        {
            let first = strays.iter().map(|&(key, name)| (self.line_of(key), name)).min();
            let (line, name) = first.expect("one is no integer");
            reading.note_at(
                &self.name,
                line,
                format!("`{}` is no integer, so all ids are ordered as text", excerpt(name)),
            );
        }
        Ok(())
    }
}
