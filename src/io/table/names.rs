//! The names by which columns are known, whatever their case, spaces and underscores.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    From,
    To,
    /// The id of a vertex. In an edge list it numbers the rows, as an unnamed column does.
    Id,
    Value,
    /// A value, if no column is a `Value`.
    Measure,
}

pub(super) fn normalized(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn role(name: &str) -> Option<Role> {
    // A unit may follow, as in `distance (km)`.
    let name = normalized(name.split(['(', '[']).next().unwrap_or(name));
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
        _ => return None,
    })
}

/// Of two columns that both name an end, `source` and `target` are meant, and `start` may be a time.
pub(super) fn is_weak(name: &str) -> bool {
    ["start", "end", "row", "col", "column", "origin"].contains(&normalized(name).as_str())
}
