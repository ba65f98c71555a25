//! Which columns of a table with a header hold the ids.

use super::asked::Asked;
use super::attribute::{Attribute, names};
use super::overlap::{self, Overlap};
use super::roles::{self, Role, columns_with, role, without_id};
use crate::io::wanted::{Shape, Wanted};
use crate::semiring::Semiring;

/// Names that are the two ends where both occur. They are too common as ids to show that a row is a header.
const PAIRED_NAMES: [[&str; 2]; 3] = [["u", "v"], ["head", "tail"], ["subject", "object"]];

pub(super) struct Ends {
    pub ids: Vec<usize>,
    /// Neither the caller nor the names say which they are.
    pub are_guessed: bool,
    /// The columns that are left, and that may hold the value though their names do not say so.
    pub others: Vec<usize>,
}

/// `values` are the columns that hold the value, by their names or as the caller says.
pub(super) fn find(columns: &[Attribute], asked: &Asked, values: &[usize], wanted: &Wanted) -> Option<Ends> {
    let names = names(columns);
    let mut named = named_ids(&names, asked, wanted);
    let are_guessed = named.iter().any(Vec::is_empty);
    if named.iter().any(|candidates| candidates.len() > 1) {
        return None;
    }
    if wanted.is_matrix()
        && named.iter().all(Vec::is_empty)
        && let Some(pair) = paired(&names, asked)
    {
        named = pair.map(|at| vec![at]).into();
    }

    let has_part = |at: usize| {
        let mut fixed_roles = id_roles(wanted).iter().zip(&asked.ids).filter(|(_, fixed)| fixed.is_some());
        let is_overruled = fixed_roles.any(|(&own, _)| role(names[at]) == Some(own));
        let numbers_rows = role(names[at]) == Some(Role::Id)
            && names.len() > wanted.ids()
            && (wanted.is_matrix() || names[at].is_empty());
        values.contains(&at) || named.iter().any(|ids| ids.contains(&at)) || is_overruled || numbers_rows
    };
    let mut others: Vec<usize> = (0..columns.len()).filter(|&at| !has_part(at)).collect();
    let unnamed = named.iter().filter(|candidates| candidates.is_empty()).count();
    if wanted.is_matrix() {
        drop_kinds(&mut others, columns, unnamed);
    }
    if are_guessed && others.len() > unnamed + usize::from(values.is_empty()) {
        others.retain(|&at| !roles::is_time(columns[at].name));
    }
    let guessed = take_unnamed(unnamed, &mut others, values.is_empty(), columns, wanted)?;
    let mut guessed = guessed.into_iter();
    let ids = named.iter().map(|candidates| candidates.first().copied().or_else(|| guessed.next()));
    Some(Ends { ids: ids.collect::<Option<_>>()?, are_guessed, others })
}

fn id_roles(wanted: &Wanted) -> &'static [Role] {
    if wanted.is_matrix() { &[Role::From, Role::To] } else { &[Role::Id] }
}

/// For each id of a row, the columns that hold it, as the caller or their names say.
fn named_ids(names: &[&str], asked: &Asked, wanted: &Wanted) -> Vec<Vec<usize>> {
    let mut named = Vec::new();
    for (&own, fixed) in id_roles(wanted).iter().zip(&asked.ids) {
        let mut candidates = columns_with(names, own);
        candidates.retain(|&at| !asked.has(at) && !names[at].is_empty());
        if own == Role::Id {
            candidates.truncate(1);
        }
        named.push(fixed.map_or(candidates, |fixed| vec![fixed]));
    }
    named
}

/// Two columns such as `u` and `v`, in their order in the table.
fn paired(names: &[&str], asked: &Asked) -> Option<[usize; 2]> {
    let position =
        |name: &str| names.iter().position(|own| without_id(own) == name).filter(|&at| !asked.has(at));
    let mut pair =
        PAIRED_NAMES.iter().find_map(|[first, second]| Some([position(first)?, position(second)?]))?;
    pair.sort_unstable();
    Some(pair)
}

/// Takes columns such as `relation` and `key` out of `others`, unless one is needed as an end.
fn drop_kinds(others: &mut Vec<usize>, columns: &[Attribute], unnamed: usize) {
    let is_kind = |at: usize| role(columns[at].name) == Some(Role::Kind) && !columns[at].has_fraction();
    let could_be_end =
        |at: usize| !is_kind(at) && !columns[at].has_fraction() && !roles::is_time(columns[at].name);
    let possible_ends: Vec<usize> = others.iter().copied().filter(|&at| could_be_end(at)).collect();
    others.retain(|&at| {
        // A key or a type follows the ends. One that stands earlier may be an end itself.
        let name = columns[at].name;
        let must_follow = roles::normalized(name).ends_with("key") || roles::normalized(name) == "type";
        let rivals = possible_ends.iter().filter(|&&end| end < at || !must_follow);
        !is_kind(at) || rivals.count() < unnamed
    });
}

/// Takes a column for each of the `unnamed` ids out of `others`, if few enough are left to tell.
fn take_unnamed(
    unnamed: usize,
    others: &mut Vec<usize>,
    may_hold_value: bool,
    columns: &[Attribute],
    wanted: &Wanted,
) -> Option<Vec<usize>> {
    if unnamed == 0 {
        return Some(Vec::new());
    }
    let most = unnamed + usize::from(may_hold_value);
    if others.len() > most {
        others.retain(|&at| !matches!(role(columns[at].name), Some(Role::Value | Role::Measure)));
    }
    let ids = match others[..] {
        _ if !(unnamed..=most).contains(&others.len()) => return None,
        [first, second, third] if wanted.shape == Shape::Graph => {
            let Overlap::Ends(ends) = overlap::under_header([first, second, third].map(|at| &columns[at]))
            else {
                return None;
            };
            ends.map(|at| others[at]).into()
        }
        _ => others[..unnamed].to_vec(),
    };
    others.retain(|at| !ids.contains(at));
    Some(ids)
}

/// The columns of a table such as `node,community`, in the order of the matrix's axes, if `names` are
/// those of one. Only a matrix that has a graph's vertices along one axis can be given so.
pub(in crate::io) fn of_labels(names: &[impl AsRef<str>], wanted: &Wanted) -> Option<[usize; 2]> {
    let vertex_axis = wanted.vertex_axis?;
    if [Role::From, Role::To].into_iter().any(|end| !columns_with(names, end).is_empty()) {
        return None;
    }
    let ids = columns_with(names, Role::Id);
    let vertex = ids.iter().find(|&&at| !names[at].as_ref().is_empty()).or(ids.first()).copied();
    let label = roles::label_among(names);
    let is_bool = wanted.ring() == Semiring::Bool;
    let mut columns = match (vertex, label, names.len()) {
        (Some(vertex), Some(label), width) if width == 2 || (is_bool && !has_value(names)) => [vertex, label],
        (Some(vertex), None, 2) if is_bool => [vertex, 1 - vertex],
        (None, Some(label), 2) => [1 - label, label],
        _ => return None,
    };
    columns.rotate_left(vertex_axis);
    Some(columns)
}

fn has_value(names: &[impl AsRef<str>]) -> bool {
    !columns_with(names, Role::Value).is_empty()
}
