//! The vertices of a graph file, and which of their attributes holds their ids.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::Attributes;
use crate::diagnostic::{Error, Setting, message};
use crate::io::choice::find_column;
use crate::io::choice::roles::normalized;
use crate::io::reading::Reading;
use crate::text::excerpt;

#[derive(Default)]
pub(in crate::io) struct Vertices {
    /// What the file's edges call each vertex.
    own_ids: Vec<String>,
    positions: FxHashMap<String, u32>,
    pub attributes: Attributes,
}

fn repeated<'a>(ids: &'a [Cow<str>]) -> Option<&'a str> {
    let mut seen = FxHashSet::default();
    ids.iter().map(|id| &**id).find(|&id| !seen.insert(id))
}

impl Vertices {
    /// Vertices that are called 1 to `count`, and are found by those numbers.
    pub fn numbered(count: usize) -> Vertices {
        Vertices { own_ids: (1..=count).map(|number| number.to_string()).collect(), ..Vertices::default() }
    }

    pub fn len(&self) -> usize {
        self.own_ids.len()
    }

    pub fn find(&self, id: &str) -> Option<u32> {
        self.positions.get(id).copied()
    }

    /// The position of the vertex `id`, which is added if it is new.
    pub fn add(&mut self, id: &str) -> u32 {
        self.find(id).unwrap_or_else(|| {
            let position = self.own_ids.len() as u32;
            self.positions.insert(id.to_string(), position);
            self.own_ids.push(id.to_string());
            position
        })
    }

    fn own_ids(&self) -> Vec<Cow<'_, str>> {
        self.own_ids.iter().map(Cow::from).collect()
    }

    /// The ids where the caller has named no attribute: for each vertex the first of `labels` that it has.
    pub(super) fn usual_ids(&self, labels: &[&str], file: &str, reading: &mut Reading) -> Vec<Cow<'_, str>> {
        let mut ids = self.own_ids();
        let mut has_labels = false;
        for position in labels.iter().rev().filter_map(|label| self.attributes.position(label)) {
            has_labels = true;
            let column = self.attributes.column(position, self.len()).unwrap_or_default();
            for (id, label) in ids.iter_mut().zip(column) {
                if let Some(label) = label.filter(|label| !label.is_empty()) {
                    *id = label.into();
                }
            }
        }
        if !has_labels {
            self.note_likely_ids(file, reading);
        } else if let Some(label) = repeated(&ids) {
            let label = excerpt(label);
            reading
                .note(format!("{file}: two vertices have the label `{label}`, so their numbers are the ids"));
            return self.own_ids();
        }
        ids
    }

    /// igraph and yEd call their vertices `n0`, `n1` and so on, and keep the user's ids in an attribute.
    fn note_likely_ids(&self, file: &str, reading: &mut Reading) {
        let is_made_up =
            |id: &String| id.strip_prefix('n').is_some_and(|number| number.parse::<usize>().is_ok());
        if self.own_ids.is_empty() || !self.own_ids.iter().all(is_made_up) {
            return;
        }
        let could_be_ids = |name: &&str| {
            let plain = normalized(name);
            (plain.ends_with("name") || plain == "id" || plain == "label") && self.ids_in(name, file).is_ok()
        };
        if let Some(name) = self.attributes.names().into_iter().find(could_be_ids) {
            let name = excerpt(name);
            let start =
                format!("{file} calls its vertices `n0`, `n1` and so on, but each also has a `{name}`; ");
            reading.note(message![start, Setting::IdAttribute(name), " makes those the ids"]);
        }
    }

    /// The ids in the attribute `name`. Unless an attribute is called so, `id` stands for the file's own.
    pub(super) fn ids_in(&self, name: &str, file: &str) -> Result<Vec<Cow<'_, str>>, Error> {
        let refuse = |cause: String| Error::new(format!("in {file}, {cause}"));
        let names = self.attributes.names();
        let shown = excerpt(name);
        let Some(position) = find_column(&names, name) else {
            if name == "id" {
                return Ok(self.own_ids());
            }
            let others = excerpt(&[&["id"], &names[..]].concat().join(", "));
            return Err(refuse(format!("no vertex has the attribute `{shown}`: they have {others}")));
        };
        let vertex = |at: usize| excerpt(&self.own_ids[at]);
        let column = self.attributes.column(position, self.len()).map_err(|conflict| {
            refuse(format!("at the vertex `{}`, {}", vertex(conflict.row), conflict.cause))
        })?;
        let mut ids = Vec::new();
        for (at, id) in column.into_iter().enumerate() {
            let id = id.filter(|id| !id.is_empty());
            ids.push(
                id.ok_or_else(|| refuse(format!("the vertex `{}` has no `{shown}`", vertex(at))))?.into(),
            );
        }
        match repeated(&ids) {
            Some(id) => Err(refuse(format!("two vertices have the `{shown}` `{}`", excerpt(id)))),
            None => Ok(ids),
        }
    }
}
