//! The IR outside memory. A module becomes a tree of uniform [`Node`]s, from which every format is
//! written; `.gir` text and JSON are read into the same tree, and checked on the way back.

mod dot;
mod export;
mod import;
mod mlir;
mod parse;
mod print;

pub(crate) use print::Listing;
use serde::{Deserialize, Serialize};

use super::{Module, verify};
use crate::diagnostic::{SourceError, Span};

/// The version of the JSON form. A change to the form needs a new one, and a migration.
const JSON_FORMAT: u32 = 1;

/// From one region to the next, JSON opens the list of regions, the region, its list of ops, and the op.
const BRACKETS_FOR_A_REGION: usize = 4;

/// A notation for the IR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The text form, which reads back.
    #[default]
    Gir,
    /// A tree of ops, which reads back.
    Json,
    /// The dataflow graph, for Graphviz.
    Dot,
    /// MLIR's generic form.
    Mlir,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: u32,
    functions: Vec<Node>,
}

/// An op. The end of a region is one too, and so is a function, whose attributes are its name and
/// then a `%NAME=VALUE` for each default.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Node {
    op: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    attributes: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    operands: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    results: Vec<Definition>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    regions: Vec<Region>,
    #[serde(skip)]
    span: Span,
}

impl Node {
    /// The text of the default that this function gives a parameter.
    fn default_of(&self, parameter: &Definition) -> Option<&str> {
        self.attributes
            .iter()
            .find_map(|attribute| attribute.strip_prefix(&parameter.name)?.strip_prefix('='))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Definition {
    /// Empty for a function's only result, if that has no name.
    name: String,
    #[serde(rename = "type")]
    ty: TypeName,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TypeName {
    rows: String,
    cols: String,
    semiring: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Region {
    args: Vec<Definition>,
    ops: Vec<Node>,
}

pub(crate) fn write(module: &Module, notation: Notation) -> String {
    let functions: Vec<Node> = module.functions.iter().map(export::function).collect();
    match notation {
        Notation::Gir => print::module(&functions).text,
        Notation::Dot => dot::module(&functions),
        Notation::Mlir => mlir::module(&functions),
        Notation::Json => {
            let document = Document { format: JSON_FORMAT, functions };
            serde_json::to_string_pretty(&document).expect("the tree holds only strings and lists") + "\n"
        }
    }
}

/// The text form, with the place of each line.
pub(crate) fn list(module: &Module) -> Listing {
    print::module(&module.functions.iter().map(export::function).collect::<Vec<_>>())
}

/// Whether `text` is IR and not GraphAlg source: JSON, or a `DIALECT.func` after any comments.
pub(crate) fn is_ir(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"));
    let word = first.and_then(|line| line.split_whitespace().next()).unwrap_or("");
    word.starts_with('{') || word.ends_with(".func")
}

pub(crate) fn read(text: &str) -> Result<Module, SourceError> {
    let functions = if text.trim_start().starts_with('{') { read_json(text)? } else { parse::module(text)? };
    if functions.is_empty() {
        return Err(SourceError::new(Span::default(), "expected a function"));
    }
    let module = Module { functions: functions.iter().map(import::function).collect::<Result<_, _>>()? };
    if let Some(odd) = module.functions.iter().find(|function| function.level != module.functions[0].level) {
        return Err(SourceError::new(odd.span, "all functions must be in one dialect"));
    }
    verify(&module).map(|()| module)
}

fn read_json(text: &str) -> Result<Vec<Node>, SourceError> {
    let mut reader = serde_json::Deserializer::from_str(text);
    // Serde's own limit is too low for loops nested as deep as a program may nest them.
    reader.disable_recursion_limit();
    if let Some(at) = too_deep(text, BRACKETS_FOR_A_REGION * (parse::REGION_DEPTH + 2)) {
        return Err(SourceError::new(Span::new(at, at + 1), "regions nest too deep"));
    }
    let document = Document::deserialize(&mut reader).and_then(|document| reader.end().map(|()| document));
    let document = document.map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = line + error.column().saturating_sub(1);
        SourceError::new(Span::new(at, at + 1), format!("invalid IR: {error}"))
    })?;
    if document.format != JSON_FORMAT {
        let message = format!("this is format {}, and only format {JSON_FORMAT} is known", document.format);
        return Err(SourceError::new(Span::default(), message));
    }
    Ok(document.functions)
}

/// The offset of the first bracket of JSON `text` that lies within `most` others.
fn too_deep(text: &str, most: usize) -> Option<usize> {
    let mut depth = 0usize;
    let mut in_string = false;
    let mut escaped = false;
    text.bytes().position(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > most
    })
}
