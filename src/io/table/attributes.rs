//! The attributes that NetworkX writes after an edge, as a Python dict: `{'weight': 4, 'kind': 'road'}`.

use crate::io::roles::weight_among;

/// Whether `text` starts with such a dict.
pub(super) fn start(text: &str) -> bool {
    ["{'", "{\"", "{}"].iter().any(|start| text.starts_with(start))
}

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

/// The value of the edge, if the dict has one. A dict that is cut short is given whole, and is no number.
pub(super) fn weight(dict: &str) -> Option<&str> {
    let Some((inner, _)) = dict[1..].rsplit_once('}') else { return Some(dict) };
    let pairs = items(inner).into_iter().filter_map(|item| item.split_once(':'));
    let attributes: Vec<(&str, &str)> = pairs.map(|(key, value)| (unquoted(key), value.trim())).collect();
    let value = weight_among(&attributes)?;
    // NumPy 2 shows its numbers as `np.float64(1.5)`.
    let within_call = value.strip_suffix(')').and_then(|call| call.split_once('('));
    Some(unquoted(within_call.map_or(value, |(_, argument)| argument)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_is_found_among_other_attributes() {
        assert_eq!(
            weight("{'note': \"it's, 'weight': 9\", 'at': (1, 2), 'weight': np.float64(1.5)}"),
            Some("1.5")
        );
        assert_eq!(weight("{'inner': {'a': 1, 'weight': 9}, 'length': 3}"), Some("3"));
        assert_eq!(weight("{'kind': 'road'}"), None);
    }
}
