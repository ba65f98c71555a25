//! Which attribute is the value of an entry.

use super::attribute::Attribute;
use super::roles::{Role, normalized, role};

/// The attributes among `free` whose names say that they are the value. More than one is a doubt.
pub(super) fn by_name(attributes: &[Attribute], free: &[usize]) -> Vec<usize> {
    let having = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        free.iter().copied().filter(|&at| test(attributes[at].name)).collect()
    };
    let plainest_first = [
        having(&|name| name == "weight"),
        having(&|name| normalized(name) == "weight"),
        having(&|name| role(name) == Some(Role::Value)),
        having(&|name| role(name) == Some(Role::Measure)),
    ];
    let mut named = plainest_first.into_iter().find(|named| !named.is_empty()).unwrap_or_default();
    let has_text =
        |at: usize| !attributes[at].is_numeric && attributes[at].cells.iter().any(|cell| !cell.is_empty());
    if named.iter().any(|&at| attributes[at].is_numeric) {
        named.retain(|&at| !has_text(at));
    }
    named
}

/// Whether an attribute has numbers that could be weights, and no ids, keys or directions.
pub(super) fn could_be_weight(attribute: &Attribute) -> bool {
    attribute.is_numeric && !matches!(role(attribute.name), Some(Role::Id | Role::Kind))
}
