//! The names by which columns and attributes are known, whatever their case, spaces and underscores.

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

/// A name without the unit of `distance (km)`, or the type of Neo4j's `weight:float`.
fn bare(name: &str) -> &str {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    match name.rsplit_once(':') {
        Some((own, "int" | "long" | "float" | "double")) => own,
        _ => name,
    }
}

pub(super) fn role(name: &str) -> Option<Role> {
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
        _ => return None,
    })
}

/// Of two columns that both name an end, `source` and `target` are meant, and `start` may be a time.
pub(super) fn is_weak(name: &str) -> bool {
    ["start", "end", "row", "col", "column", "origin"].contains(&normalized(name).as_str())
}

pub(super) fn is_time(name: &str) -> bool {
    let name = normalized(bare(name));
    ["date", "time", "timestamp"].iter().any(|ending| name.ends_with(ending))
        || ["ts", "day", "year", "when", "createdat"].contains(&name.as_str())
}

/// Whether it is like `txId` or `order_no`.
pub(super) fn is_key(name: &str) -> bool {
    let name = normalized(bare(name));
    ["id", "no", "nr", "number", "key"].iter().any(|ending| name.ends_with(ending))
}

/// Of the attributes of an edge, the one that is its value.
pub(super) fn weight_among<T: Copy>(attributes: &[(&str, T)]) -> Option<T> {
    let named =
        |test: &dyn Fn(&str) -> bool| attributes.iter().find(|(name, _)| test(name)).map(|&(_, value)| value);
    named(&|name| name == "weight")
        .or_else(|| named(&|name| role(name) == Some(Role::Value)))
        .or_else(|| named(&|name| role(name) == Some(Role::Measure)))
}
