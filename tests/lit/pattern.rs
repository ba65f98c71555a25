//! The pattern of one FileCheck directive: plain text with `{{regex}}`, `[[NAME:regex]]` and `[[NAME]]`.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_lite::{Regex, escape};

pub type Variables = BTreeMap<String, String>;

/// Plain text, in which any run of blanks stands for any other.
fn literal(text: &str) -> String {
    Regex::new(" +").unwrap().replace_all(&escape(text), "[ \t]+").into_owned()
}

fn compile(pattern: &str, variables: &Variables) -> Regex {
    let special = Regex::new(r"\{\{(?<regex>.*?)\}\}|\[\[(?<name>\w+)(?::(?<definition>.*?))?\]\]").unwrap();
    let mut regex = "(?m)".to_string();
    let mut end = 0;
    for part in special.captures_iter(pattern) {
        let whole = part.get(0).unwrap();
        regex += &literal(&pattern[end..whole.start()]);
        end = whole.end();
        regex += &match (part.name("regex"), part.name("definition")) {
            (Some(own), _) => format!("(?:{})", own.as_str()),
            (None, Some(definition)) => format!("(?<{}>{})", &part["name"], definition.as_str()),
            (None, None) => {
                escape(variables.get(&part["name"]).unwrap_or_else(|| panic!("undefined in `{pattern}`")))
            }
        };
    }
    regex += &literal(&pattern[end..]);
    Regex::new(&regex).unwrap()
}

/// The first match within a range of `text`. It defines the pattern's variables.
pub fn find(
    pattern: &str,
    text: &str,
    within: Range<usize>,
    variables: &mut Variables,
) -> Option<Range<usize>> {
    let regex = compile(pattern, variables);
    let found = regex.captures_at(&text[..within.end], within.start)?;
    for name in regex.capture_names().flatten() {
        variables.insert(name.to_string(), found[name].to_string());
    }
    Some(found.get(0)?.range())
}
