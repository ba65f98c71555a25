//! An input whose entries name their vertices by id.

use std::borrow::Cow;

use super::dictionary::{Dictionary, Key, Lookups, Mention};
use super::origin::Origin;
use super::rows::Rows;
use crate::diagnostic::Error;
use crate::io::id_type::IdType;
use crate::io::ids::{Id, IdSet};
use crate::io::wanted::Wanted;
use crate::io::weights::Tally;
use crate::limits;
use crate::semiring::Semiring;
use crate::sparse::parallel;

/// No id has it: a size is less than this.
const NO_POSITION: u32 = u32::MAX;

/// The ids that one thread looks up at a time.
const PIECE: usize = 1 << 14;

pub(in crate::io) struct Table {
    /// What messages call it.
    pub name: String,
    pub origin: Origin,
    /// How many ids an entry has.
    pub columns: usize,
    /// That of its values.
    pub ring: Semiring,
    pub dictionary: Dictionary,
    /// That of each column, if the input has types.
    pub id_types: [Option<IdType>; 2],
    pub parts: Vec<Rows>,
    /// For each column, ids that belong to it whether or not an entry has them.
    pub declared: [Vec<Key>; 2],
    /// It says that each entry also stands for its reverse.
    pub is_undirected: bool,
    pub tally: Tally,
    /// The names of the columns that the ends were read from, in a frame or a Parquet file.
    pub end_columns: Option<[String; 2]>,
}

impl Table {
    pub fn new(name: &str, wanted: &Wanted) -> Table {
        Table {
            name: name.to_string(),
            origin: Origin::Lines,
            columns: wanted.ids(),
            ring: wanted.ring(),
            dictionary: Dictionary::default(),
            id_types: [None; 2],
            parts: Vec::new(),
            declared: Default::default(),
            is_undirected: false,
            tally: Tally::default(),
            end_columns: None,
        }
    }

    /// The table of `rows`, whose entries hold positions among the `labels` of each column.
    pub fn of_labels(name: &str, wanted: &Wanted, mut rows: Rows, labels: [&[Cow<str>]; 2]) -> Table {
        let mut table = Table::new(name, wanted);
        let keys = labels.map(|labels| labels.iter().map(|label| table.key(label)).collect::<Vec<Key>>());
        for position in &mut rows.triples.positions {
            *position = [0, 1].map(|column| keys[column][position[column] as usize]);
        }
        table.parts.push(rows);
        table.declared = keys;
        table
    }

    pub fn key(&mut self, id: &str) -> Key {
        self.dictionary.add(&Mention::new(id.into()))
    }

    pub fn error_at(&self, line: usize, cause: String) -> Error {
        self.origin.error_at(&self.name, line, cause)
    }

    pub fn check_room(&self) -> Result<(), Error> {
        if self.dictionary.is_full() {
            return Err(Error::new(format!(
                "{} has too many ids: a size is at most {}",
                self.name,
                limits::DIMENSION
            )));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.parts.iter().map(Rows::len).sum()
    }

    /// The keys of one column, in the order of the entries.
    fn keys(&self, column: usize) -> impl Iterator<Item = Key> {
        self.parts.iter().flat_map(move |rows| rows.triples.positions.iter().map(move |keys| keys[column]))
    }

    /// The line of the first entry that has `key`.
    pub fn line_of(&self, key: Key) -> usize {
        let line = |rows: &Rows| {
            let row = rows.triples.positions.iter().position(|keys| keys[..self.columns].contains(&key))?;
            Some(rows.line_of(row))
        };
        self.parts.iter().find_map(line).unwrap_or(1)
    }

    pub fn occurrences(&self, id: &str) -> usize {
        let Some(key) = self.dictionary.key_of(id) else { return 0 };
        (0..self.columns).map(|column| self.keys(column).filter(|&other| other == key).count()).sum()
    }

    /// The type of the ids of one column, or of all.
    pub fn id_type(&self, column: Option<usize>) -> Option<IdType> {
        match column {
            Some(column) => self.id_types[column],
            None => self.id_types.into_iter().flatten().reduce(IdType::joined),
        }
    }

    /// The ids of one column, or of all.
    pub fn ids(&self, column: Option<usize>) -> impl Iterator<Item = Id<'_>> {
        let occurs = column.filter(|_| self.columns > 1).map(|column| {
            let mut occurs = vec![false; self.dictionary.key_bound()];
            for key in self.keys(column).chain(self.declared[column].iter().copied()) {
                occurs[key as usize] = true;
            }
            occurs
        });
        let entries = self.dictionary.entries();
        entries
            .filter(move |&(key, _)| occurs.as_ref().is_none_or(|occurs| occurs[key as usize]))
            .map(|(_, id)| id)
    }

    fn by_key(&self) -> Vec<Id<'_>> {
        let mut ids = vec![Id::Number(0); self.dictionary.key_bound()];
        for (key, id) in self.dictionary.entries() {
            ids[key as usize] = id;
        }
        ids
    }

    /// The ids of the first column, in the order of the entries.
    pub fn in_order(&self) -> Vec<String> {
        let ids = self.by_key();
        self.keys(0).map(|key| ids[key as usize].to_string()).collect()
    }

    /// Gives each id the text that `rename` makes of it and its column.
    pub fn rename(&mut self, rename: &dyn Fn(usize, Id) -> String) {
        let mut parts = std::mem::take(&mut self.parts);
        let mut declared = std::mem::take(&mut self.declared);
        let mut dictionary = Dictionary::default();
        let ids = self.by_key();
        for (column, declared) in declared.iter_mut().enumerate().take(self.columns) {
            let mut new_keys = vec![None; ids.len()];
            let listed =
                parts.iter_mut().flat_map(|rows| &mut rows.triples.positions).map(|keys| &mut keys[column]);
            for key in listed.chain(declared) {
                let old = *key as usize;
                *key = *new_keys[old]
                    .get_or_insert_with(|| dictionary.add(&Mention::new(rename(column, ids[old]).into())));
            }
        }
        self.dictionary = dictionary;
        self.parts = parts;
        self.declared = declared;
    }

    /// The position in `ids` of each key.
    fn positions(&self, ids: &IdSet) -> Vec<u32> {
        let mut positions = vec![NO_POSITION; self.dictionary.key_bound()];
        if ids.is_range() {
            for (key, id) in self.dictionary.entries() {
                positions[key as usize] = ids.position_of_number(id).unwrap_or(NO_POSITION);
            }
            return positions;
        }
        let starts: Vec<usize> = (0..ids.len()).step_by(PIECE).collect();
        let pieces = parallel::map(starts, |start| {
            let mut keys = vec![NO_POSITION; PIECE.min(ids.len() - start)];
            let mut lookups = Lookups::new(&self.dictionary);
            for place in 0..keys.len() {
                lookups.ask(Mention::of(ids.get(start + place)), place, &mut keys);
            }
            lookups.finish(&mut keys);
            keys
        });
        for (position, &key) in pieces.iter().flatten().enumerate().filter(|&(_, &key)| key != NO_POSITION) {
            positions[key as usize] = position as u32;
        }
        positions
    }

    /// The entries by position in the `ids` of each column. `unknown` makes the message for an id that those lack.
    pub fn resolve(
        mut self,
        ids: &[&IdSet],
        unknown: &dyn Fn(usize, &str) -> String,
    ) -> Result<Vec<Rows>, Error> {
        let first = self.positions(ids[0]);
        let second =
            ids.get(1).filter(|&&other| !std::ptr::eq(other, ids[0])).map(|other| self.positions(other));
        let positions = [&first, second.as_ref().unwrap_or(&first)];
        let columns = self.columns;
        let mut parts = std::mem::take(&mut self.parts);
        let faults = parallel::map(parts.iter_mut().collect(), |rows: &mut Rows| {
            for row in 0..rows.len() {
                for (column, positions) in positions.iter().enumerate().take(columns) {
                    let key = rows.triples.positions[row][column];
                    if positions[key as usize] == NO_POSITION {
                        return Some((rows.line_of(row), column, key));
                    }
                    rows.triples.positions[row][column] = positions[key as usize];
                }
            }
            None
        });
        match faults.into_iter().flatten().next() {
            Some((line, column, key)) => {
                Err(self.error_at(line, unknown(column, &self.by_key()[key as usize].to_string())))
            }
            None => Ok(parts),
        }
    }
}
