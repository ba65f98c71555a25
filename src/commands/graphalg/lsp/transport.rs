//! Messages as bytes on a stream. Nothing that an editor sends ends the server: a fault gets its error.
//!
//! The transport of `lsp_server` stops at the first message that it cannot parse, and so is not used.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde::Deserialize;
use serde_json::{Value, json};

use super::uris;

const LENGTH_HEADER: &str = "content-length:";

/// The length of an escape such as `\uD83D`.
const ESCAPE_BYTES: usize = 6;

/// The next request or notification, or `None` at the end of the input.
pub fn receive(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    while let Some(body) = read_body(input)? {
        match parse(&body) {
            Ok(Some(message)) => return Ok(Some(message)),
            Ok(None) => {}
            Err(Refusal { id, code, why }) => {
                write(json!({"id": id, "error": {"code": code as i32, "message": why}}));
            }
        }
    }
    Ok(None)
}

/// Writes a message to standard output. Any thread may.
pub fn send(message: impl Into<Message>) {
    write(json!(message.into()));
}

fn write(mut message: Value) {
    message["jsonrpc"] = json!("2.0");
    uris::restore_all(&mut message);
    let body = message.to_string();
    let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let mut output = io::stdout().lock();
    // If the editor has left, the next read says so.
    let _ = output.write_all(framed.as_bytes()).and_then(|()| output.flush());
}

/// The bytes after the next header that gives a length. Whatever comes before that header is passed over.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a length that was wrong or missing, the rest of that body stands before the header in its line.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        } else if let Some(length) = length
            && line.trim().is_empty()
        {
            let mut body = Vec::new();
            let read = input.take(length).read_to_end(&mut body)?;
            return Ok((read as u64 == length).then_some(body));
        }
    }
}

/// The error for a body that is no message.
struct Refusal {
    /// JSON-RPC asks for null where the body has no id that can be read.
    id: Value,
    code: ErrorCode,
    why: String,
}

/// `None` for a response, since the server asks nothing.
fn parse(body: &[u8]) -> Result<Option<Message>, Refusal> {
    let text = without_lone_surrogates(&String::from_utf8_lossy(body));
    let mut message: Value = serde_json::from_str(&text).map_err(|error| Refusal {
        id: Value::Null,
        code: ErrorCode::ParseError,
        why: format!("the message is no JSON: {error}"),
    })?;
    let id = message.get("id").cloned();
    let invalid = |why: &str| Refusal {
        id: id.clone().filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        why: why.to_string(),
    };
    let Some(method) = message["method"].as_str().map(String::from) else {
        let is_response = message.get("result").is_some() || message.get("error").is_some();
        return if is_response { Ok(None) } else { Err(invalid("a message is an object with a `method`")) };
    };
    let mut params = message["params"].take();
    uris::admit_all(&mut params);
    let Some(id) = &id else { return Ok(Some(Notification { method, params }.into())) };
    let id = RequestId::deserialize(id).map_err(|_| invalid("an `id` is a text or an integer of 32 bits"))?;
    Ok(Some(Request { id, method, params }.into()))
}

/// `json` with U+FFFD for each escape of half a character, which an editor's text may hold and a `String` may not.
/// Both are one unit of UTF-16, so all positions stay right.
fn without_lone_surrogates(json: &str) -> String {
    let mut mended = json.to_string();
    let mut at = 0;
    while let Some(distance) = json.as_bytes().get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += distance;
        match (escaped_unit(json, at), escaped_unit(json, at + ESCAPE_BYTES)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 2 * ESCAPE_BYTES,
            (Some(0xD800..=0xDFFF), _) => {
                mended.replace_range(at..at + ESCAPE_BYTES, r"\uFFFD");
                at += ESCAPE_BYTES;
            }
            // The character after the backslash may be another one, which then starts no escape.
            _ => at += 2,
        }
    }
    mended
}

/// The unit of UTF-16 that an escape at the byte `at` stands for, if there is one.
fn escaped_unit(json: &str, at: usize) -> Option<u16> {
    let digits = json.get(at..at + ESCAPE_BYTES)?.strip_prefix(r"\u")?;
    u16::from_str_radix(digits, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_half_characters_are_replaced() {
        for (json, mended) in [
            (r"\ud83d x \uDE42", r"\uFFFD x \uFFFD"),
            (r"\ud83d\ud83d\ude42\ude42", r"\uFFFD\ud83d\ude42\uFFFD"),
            (r"\\ud83d \\\ud83d", r"\\ud83d \\\uFFFD"),
            (r"\u00f6 \ö \ud8 \", r"\u00f6 \ö \ud8 \"),
        ] {
            assert_eq!(without_lone_surrogates(json), mended);
        }
    }
}
