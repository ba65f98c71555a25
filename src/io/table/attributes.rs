//! Edge lists as NetworkX writes them, with a Python dict after each edge: `1 2 {'weight': 4, 'kind': 'road'}`.

use super::blocks::Blocks;
use super::fields::starts_dict;
use super::format::RowFormat;
use crate::diagnostic::Error;
use crate::io::choice::needs_value;
use crate::io::choice::roles::{Role, role};
use crate::io::keyed::Table;
use crate::io::network::{Edge, Network, WEIGHT};
use crate::io::options::ReadOptions;
use crate::io::reading::Reading;
use crate::io::wanted::Wanted;
use crate::text::excerpt;

/// The parts of `text` between its commas, but for those within strings and brackets.
fn items(text: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    let mut quote = None;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => _ = bytes.next(),
            (Some(open), _) if byte == open => quote = None,
            (Some(_), _) => {}
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            (None, b',') if depth == 0 => {
                items.push(&text[start..at]);
                start = at + 1;
            }
            (None, _) => {}
        }
    }
    items.push(&text[start..]);
    items
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

/// The names and the values in `dict`, or `None` if it is cut short.
fn pairs(dict: &str) -> Option<Vec<(&str, &str)>> {
    let (inner, _) = dict[1..].rsplit_once('}')?;
    let mut pairs = Vec::new();
    for (name, value) in items(inner).into_iter().filter_map(|item| item.split_once(':')) {
        // NumPy 2 shows its numbers as `np.float64(1.5)`. The argument of `timedelta(days=1)` stays text.
        let call = value.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        pairs.push((unquoted(name), unquoted(call.map_or(value, |(_, argument)| argument))));
    }
    Some(pairs)
}

pub(super) fn read(
    blocks: Blocks,
    format: &RowFormat,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let name = blocks.text.name().to_string();
    let mut network = Network::default();
    let ids = &format.choice.ids;
    blocks.each_record(format.start.lines, reading, &mut |fields, text, line| {
        if *fields == format.header {
            return Ok(());
        }
        let has_id = |&at: &usize| fields.get(at).is_some_and(|id| !id.is_empty());
        if !ids.iter().all(has_id) || fields.len() > format.most_fields {
            return Err(
                format!("expected two ids and their attributes, found `{}`", excerpt(text.trim())).into()
            );
        }
        let ends = [ids[0], ids[1]].map(|at| network.vertices.add(&fields[at]));
        network.edges.push(Edge { ends, goes_both_ways: format.is_undirected, line });
        for (at, field) in fields.iter().enumerate().filter(|(at, _)| !ids.contains(at)) {
            if !starts_dict(field) {
                network.set(format.header.get(at).map_or(WEIGHT, String::as_str), field);
                continue;
            }
            for (name, value) in pairs(field).ok_or_else(|| format!("`{}` lacks its `}}`", excerpt(field)))? {
                network.set(name, value);
            }
        }
        Ok(())
    })?;

    if wanted.options.columns.is_empty() && needs_value(wanted) {
        join_synonyms(&mut network, &name, reading);
    }

    // The ends have been chosen among the columns. The number of the dict's column leaves the value to be found.
    let mut columns = wanted.options.columns.clone();
    for (place, column) in columns.iter_mut().enumerate() {
        if place < ids.len() || column.parse::<usize>().is_ok() {
            column.clear();
        }
    }
    let options = ReadOptions { columns, id_attribute: None, ..wanted.options.clone() };
    let mut table = network.into_table(&name, &Wanted { options: &options, ..*wanted }, reading)?;
    table.review_ids(reading)?;
    Ok(table)
}

/// Such lists declare nothing, so one that was joined from several may call its weights by several names.
fn join_synonyms(network: &mut Network, file: &str, reading: &mut Reading) {
    let is_synonym = |name: &&str| *name != WEIGHT && matches!(role(name), Some(Role::Value | Role::Measure));
    let synonyms: Vec<String> =
        network.attributes.names().into_iter().filter(is_synonym).map(String::from).collect();
    if let [only] = &synonyms[..]
        && network.attributes.adopt_if_disjoint(WEIGHT, only)
    {
        reading.note(format!("{file}: the edges that have no `{WEIGHT}` take their `{}`", excerpt(only)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_dicts_own_items_are_attributes() {
        let dict =
            "{'note': \"it's, 'weight': 9\", 'inner': {'a': 1, 'weight': 9}, 'weight': np.float64(1.5)}";
        let pairs = pairs(dict).unwrap();
        assert_eq!(pairs.iter().map(|&(name, _)| name).collect::<Vec<_>>(), ["note", "inner", "weight"]);
        assert_eq!(pairs[2].1, "1.5");
    }

    #[test]
    fn a_dict_may_be_empty_but_not_cut_short() {
        assert_eq!(pairs("{}"), Some(Vec::new()));
        assert_eq!(pairs("{'weight': 1"), None);
    }
}
