//! The names by which columns and attributes are known, whatever their case, spaces and underscores.

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Role {
    From,
    To,
    /// The id of a vertex. In an edge list it numbers the rows, as an unnamed column does.
    Id,
    Value,
    /// A value, if no column is a `Value`.
    Measure,
    /// What sort of edge a row is, or which of several parallel ones. That is neither an end nor a weight.
    Kind,
}

pub(in crate::io) fn normalized(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The normalized name without the end of `head_id`.
pub(super) fn without_id(name: &str) -> String {
    let name = normalized(name);
    name.strip_suffix("id").unwrap_or(&name).to_string()
}

/// A name without the unit of `distance (km)`, or the type of Neo4j's `weight:float`.
fn bare(name: &str) -> &str {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    match name.rsplit_once(':') {
        Some((own, "int" | "long" | "float" | "double")) => own,
        _ => name,
    }
}

pub(in crate::io) fn role(name: &str) -> Option<Role> {
    let name = normalized(bare(name));
    let stem = name.strip_suffix("id").unwrap_or(&name);
    let stem = ["node", "vertex"]
        .iter()
        .find_map(|noun| stem.strip_suffix(noun).or(stem.strip_prefix(noun)))
        .unwrap_or(stem);
    let is_node = name.starts_with("node") || name.starts_with("vertex");
    Some(match stem {
        "source" | "src" | "from" | "start" | "origin" | "row" | "id1" => Role::From,
        "target" | "tgt" | "dst" | "dest" | "destination" | "to" | "end" | "col" | "column" | "id2" => {
            Role::To
        }
        "1" | "a" if is_node => Role::From,
        "2" | "b" if is_node => Role::To,
        "" | "index" | "unnamed0" | "name" | "edge" => Role::Id,
        "weight" | "weights" | "value" | "val" | "edgeweight" => Role::Value,
        "cost" | "distance" | "dist" | "length" | "count" | "score" | "rank" | "rating" | "capacity" => {
            Role::Measure
        }
        "rel" | "key" | "edgekey" | "type" | "edgetype" | "direction" | "directed" | "isdirected" => {
            Role::Kind
        }
        _ if is_predicate(stem) => Role::Kind,
        _ => return None,
    })
}

/// Whether it names the relation of a triple, as in `head,relation,tail`.
pub(in crate::io) fn is_predicate(name: &str) -> bool {
    ["relation", "relationship", "relationtype", "predicate"].contains(&without_id(name).as_str())
}

pub(in crate::io) fn is_time(name: &str) -> bool {
    let name = normalized(bare(name));
    ["date", "time", "timestamp"].iter().any(|ending| name.ends_with(ending))
        || ["ts", "day", "year", "when", "createdat"].contains(&name.as_str())
}

/// Whether it is like `txId` or `order_no`.
pub(in crate::io) fn is_key(name: &str) -> bool {
    let name = normalized(bare(name));
    ["id", "no", "nr", "number", "key"].iter().any(|ending| name.ends_with(ending))
}

/// The columns that have a role. Of two that both name an end, `source` is meant, and `start` may be a time.
pub(in crate::io) fn columns_with(names: &[impl AsRef<str>], wanted: Role) -> Vec<usize> {
    let is_weak = |at: usize| {
        ["start", "end", "row", "col", "column", "origin"].contains(&normalized(names[at].as_ref()).as_str())
    };
    let mut columns: Vec<usize> =
        (0..names.len()).filter(|&at| role(names[at].as_ref()) == Some(wanted)).collect();
    if columns.iter().any(|&at| !is_weak(at)) {
        columns.retain(|&at| !is_weak(at));
    }
    columns
}

/// The one column that is named as a vertex's community is. Gephi's `Label` is a caption, so any other goes first.
pub(super) fn label_among(names: &[impl AsRef<str>]) -> Option<usize> {
    const GROUPS: [&str; 12] = [
        "community",
        "cluster",
        "group",
        "class",
        "modularityclass",
        "partition",
        "membership",
        "module",
        "component",
        "block",
        "colour",
        "color",
    ];
    let named = |words: &[&str]| -> Vec<usize> {
        (0..names.len()).filter(|&at| words.contains(&without_id(names[at].as_ref()).as_str())).collect()
    };
    match (&named(&GROUPS)[..], &named(&["label"])[..]) {
        (&[only], _) | ([], &[only]) => Some(only),
        _ => None,
    }
}
