//! File formats and vertex ids.

mod binding;
mod dot;
mod ids;
mod market;
mod output;
mod stream;
mod table;
mod terminal;

use std::fmt::Display;

use encoding_rs::Encoding;

pub(crate) use binding::{Loaded, load};
pub(crate) use ids::Ids;
pub use output::Format;
pub(crate) use output::{Listing, write_whole};
pub(crate) use stream::read_text;
pub(crate) use terminal::{aligned, printable};

use crate::diagnostic::Error;
use crate::monitor::Monitor;

/// How to read the inputs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Inputs")]
pub struct ReadOptions {
    /// Each edge of a square input also stands for its reverse
    #[arg(long)]
    pub undirected: bool,
    /// Fix a size symbol; its ids in edge lists are 0 to N - 1
    #[arg(long, value_name = "SYMBOL=N", value_parser = assignment::<usize>)]
    pub dim: Vec<(String, usize)>,
    /// The ids of a size symbol, one a line
    #[arg(long, value_name = "SYMBOL=FILE", value_parser = assignment::<String>)]
    pub vertices: Vec<(String, String)>,
    /// An edge list's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,
    /// An edge list's first row is an edge
    #[arg(long)]
    pub no_header: bool,
    /// The columns of an edge list, by name or counted from 1
    #[arg(long, value_name = "FROM,TO[,VALUE]", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// What parts the fields of an edge list: one character, `tab` or `space`
    #[arg(long, value_parser = delimiter)]
    pub delimiter: Option<u8>,
    /// The decimal mark of an edge list's values; the other mark then groups thousands
    #[arg(long, value_enum)]
    pub decimal: Option<Decimal>,
    /// The encoding of files that are neither UTF-8 nor UTF-16, if not windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

pub fn assignment<T: std::str::FromStr<Err: Display>>(text: &str) -> Result<(String, T), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_string(), value.parse().map_err(|error| format!("`{value}`: {error}"))?))
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let known = Encoding::for_label_no_replacement(name.as_bytes());
    known.ok_or("expected a name such as windows-1251, latin2, gbk or shift_jis")
}

fn delimiter(text: &str) -> Result<u8, String> {
    match text {
        "tab" | "\\t" => Ok(b'\t'),
        "space" | "whitespace" => Ok(b' '),
        "comma" => Ok(b','),
        "semicolon" => Ok(b';'),
        _ if text.len() == 1 && !text.contains(['"', '\n', '\r']) => Ok(text.as_bytes()[0]),
        _ => Err("expected one character, `tab` or `space`".to_string()),
    }
}

/// What the readers share.
pub(crate) struct Reading<'a> {
    pub memory_limit: usize,
    pub monitor: &'a Monitor,
    /// Things that the user should know, though they are no errors.
    pub notes: Vec<String>,
}

/// The name that messages call an input by.
pub(crate) fn display_name(path: &str) -> &str {
    if path == "-" { "<stdin>" } else { path }
}

fn error_at(path: &str, line: usize, message: impl Display) -> Error {
    Error::new(format!("{}:{line}: {message}", display_name(path)))
}

/// Some of a user's text, made safe and short enough for a message.
fn excerpt(text: &str) -> String {
    let cut = &text[..text.floor_char_boundary(60)];
    terminal::printable(cut) + if cut.len() < text.len() { "…" } else { "" }
}

/// `1 entry`, `2 entries`.
pub(crate) fn counted(count: impl Display, one: &str, many: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { one } else { many })
}
