//! Files, as the protocol names them.
//!
//! Editors leave characters raw that RFC 3986 forbids, such as `[` or a space, and `lsp_types` refuses such a URI.
//! It is therefore wrapped in a valid one as it comes in, and unwrapped as it goes out, so that the editor gets
//! its own spelling back.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// The scheme of a URI that wraps another, with all of that percent-encoded.
const WRAPPER: &str = "graphalg-raw:";

/// The fields of the protocol that hold a URI, in the messages that are served.
const URI_FIELDS: [&str; 2] = ["uri", "rootUri"];

/// Wraps each URI in a message from the editor that would be refused.
pub fn admit_all(message: &mut Value) {
    replace_all(message, &|text| {
        if text.parse::<Uri>().is_ok() && !text.starts_with(WRAPPER) {
            return text.to_string();
        }
        format!("{WRAPPER}{}", utf8_percent_encode(text, NON_ALPHANUMERIC))
    });
}

/// Unwraps each URI in a message to the editor.
pub fn restore_all(message: &mut Value) {
    replace_all(message, &|text| unwrapped(text).into_owned());
}

fn replace_all(value: &mut Value, replace: &dyn Fn(&str) -> String) {
    match value {
        Value::Array(items) => {
            for item in items {
                replace_all(item, replace);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if URI_FIELDS.contains(&name.as_str()) => *uri = replace(uri),
                    // A `WorkspaceEdit` has its URIs as keys.
                    Value::Object(edits) if name == "changes" => {
                        *edits = std::mem::take(edits)
                            .into_iter()
                            .map(|(uri, own)| (replace(&uri), own))
                            .collect();
                    }
                    _ => replace_all(field, replace),
                }
            }
        }
        _ => {}
    }
}

fn unwrapped(text: &str) -> Cow<'_, str> {
    text.strip_prefix(WRAPPER).map_or(text.into(), |encoded| percent_decode_str(encoded).decode_utf8_lossy())
}

/// The URI as the editor has written it.
pub fn spelling(uri: &Uri) -> Cow<'_, str> {
    unwrapped(uri.as_str())
}

/// `None` for what is no file of this machine, such as a text that has never been saved.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let text = spelling(uri);
    let rest = text.strip_prefix("file:")?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let below_root = path.strip_prefix('/')?;
    // Windows starts at its drive.
    Some(PathBuf::from(if cfg!(windows) { below_root } else { &path }))
}

pub fn of_path(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// What tells a file from all others, however it is reached.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_path_buf())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back() {
        let path = Path::new("/a b/größe #1 [100%].gr");
        assert_eq!(to_path(&of_path(path).unwrap()).unwrap(), path);
        assert_eq!(to_path(&"untitled:Untitled-1".parse().unwrap()), None);
        assert_eq!(to_path(&"file://elsewhere/a.gr".parse().unwrap()), None);
    }
}
