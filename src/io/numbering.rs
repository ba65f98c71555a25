//! From the ids in one input to their positions.

use std::path::Path;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use super::assembly::Listing;
use super::ids::IdSet;
use super::input::listed_ids;
use super::keyed::Table;
use crate::diagnostic::{Error, did_you_mean};
use crate::ir::{Dim, Function};
use crate::sparse::Triples;
use crate::text::excerpt;

/// The ids of each size symbol. The size 1 has the one id `1`.
pub(crate) type IdSets = SecondaryMap<Dim, Arc<IdSet>>;

pub(super) struct Numbering<'a> {
    pub function: &'a Function,
    /// That of the parameter.
    pub name: &'a str,
    /// The symbol of each id that an entry has.
    pub dims: Vec<Dim>,
    pub ids: &'a IdSets,
}

impl Numbering<'_> {
    pub fn size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.dims.get(axis).map_or(1, |&dim| self.ids[dim].len()))
    }

    fn unknown(&self, axis: usize, id: &str) -> String {
        let dim = self.dims[axis];
        format!(
            "`{}` is not among the ids of `{}`: {}",
            excerpt(id),
            self.function.dims.name(dim),
            self.ids[dim].describe()
        )
    }

    pub fn table(&self, table: Table) -> Result<Listing, Error> {
        let ids: Vec<&IdSet> = self.dims.iter().map(|&dim| &*self.ids[dim]).collect();
        let is_undirected = table.is_undirected;
        let ring = table.ring;
        let mut listing = Listing::default();
        for rows in table.resolve(&ids, &|axis, id| self.unknown(axis, id))? {
            let [plain, marked] = rows.by_direction(ring.one());
            let usual = if is_undirected { &mut listing.both_ways } else { &mut listing.one_way };
            usual.push(plain);
            listing.both_ways.extend(Some(marked).filter(|part| !part.positions.is_empty()));
        }
        Ok(listing)
    }

    pub fn listed(&self, text: &str) -> Result<Listing, Error> {
        let parts = listed_ids(text);
        // An id may itself hold a comma.
        if parts != [text] && self.ids[self.dims[0]].positions(&[text])[0].is_some() {
            return self.ones_at(&[text], None);
        }
        self.ones_at(&parts, not_a_file(text))
    }

    /// A matrix whose lines along `axis` each have one at the next of the listed ids.
    pub fn lines(&self, ids: &[String], axis: usize, help: Option<String>) -> Result<Listing, Error> {
        let places = self.positions(1 - axis, &ids.iter().map(String::as_str).collect::<Vec<_>>(), help)?;
        let position = |(line, place)| if axis == 0 { [line, place] } else { [place, line] };
        Ok(Listing::of(Triples { positions: (0..).zip(places).map(position).collect(), words: Vec::new() }))
    }

    /// A vector with one at each of `wanted`.
    pub fn ones_at(&self, wanted: &[&str], help: Option<String>) -> Result<Listing, Error> {
        let mut positions: Vec<[u32; 2]> =
            self.positions(0, wanted, help)?.into_iter().map(|place| [place, 0]).collect();
        positions.sort_unstable();
        positions.dedup();
        Ok(Listing::of(Triples { positions, words: Vec::new() }))
    }

    /// Where each of `wanted` is along `axis`. An unknown id that resembles no other gets `help`.
    fn positions(&self, axis: usize, wanted: &[&str], help: Option<String>) -> Result<Vec<u32>, Error> {
        let ids = &self.ids[self.dims[axis]];
        let mut positions = Vec::new();
        for (&id, position) in wanted.iter().zip(ids.positions(wanted)) {
            let Some(position) = position else {
                let error = Error::new(format!("in `{}`, {}", self.name, self.unknown(axis, id)));
                return Err(did_you_mean(id, ids.names()).or(help).into_iter().fold(error, Error::help));
            };
            positions.push(position);
        }
        Ok(positions)
    }
}

/// A hint for text that was taken for ids, if it looks like a path.
pub(super) fn not_a_file(text: &str) -> Option<String> {
    let is_like_a_path = text.contains('/') || Path::new(text).extension().is_some();
    is_like_a_path.then(|| format!("there is no file `{text}` either"))
}
