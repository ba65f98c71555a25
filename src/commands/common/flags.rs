//! The flags that both commands have, and the flag for each setting that a message may name.

use std::fmt::Display;
use std::str::FromStr;

use crate::{Error, Pipeline, Setting};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Passes")]
pub struct PassFlags {
    /// 0 for only the lowerings, 2 for everything
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "2"], conflicts_with = "pass")]
    pub level: Option<String>,
    /// These passes, and the lowerings that they need
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub pass: Vec<String>,
    /// Leave these passes out, or other optimizations such as `schedules` and `incremental`
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub without: Vec<String>,
    /// Forbid whatever changes how reals round
    #[arg(long)]
    pub strict_fp: bool,
}

impl PassFlags {
    /// With no flag, the passes of `-O2` if `optimizes_by_default`, and else none.
    pub fn pipeline(&self, optimizes_by_default: bool) -> Result<Pipeline, Error> {
        let mut pipeline = match self.level.as_deref() {
            Some("0") => Pipeline::unoptimized(),
            Some(_) => Pipeline::default(),
            None if self.pass.is_empty() && optimizes_by_default => Pipeline::default(),
            None => Pipeline::of(self.pass.iter().filter(|name| !name.is_empty()))?,
        };
        for name in &self.without {
            pipeline = pipeline.without(name)?;
        }
        Ok(pipeline)
    }
}

/// Parses `NAME=VALUE`.
pub fn assignment<T: FromStr<Err: Display>>(text: &str) -> Result<(String, T), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_string(), value.parse().map_err(|error| format!("`{value}`: {error}"))?))
}

pub fn spelling(setting: &Setting) -> String {
    match setting {
        Setting::Undirected => "--undirected".to_string(),
        Setting::Directed => "--directed".to_string(),
        Setting::Missing => "--missing VALUE".to_string(),
        Setting::Layout(parameter, layout) => format!("--layout {parameter}={layout}"),
        Setting::Header(true) => "--header".to_string(),
        Setting::Header(false) => "--no-header".to_string(),
        Setting::Columns => "--columns".to_string(),
        Setting::IdAttribute(name) => format!("--id-attribute {name}"),
        Setting::Delimiter => "--delimiter".to_string(),
        Setting::Decimal(',') => "--decimal comma".to_string(),
        Setting::Decimal(_) => "--decimal point".to_string(),
        Setting::Encoding => "--encoding".to_string(),
        Setting::Size(symbol) => format!("--dim {symbol}=N"),
        Setting::Vertices(symbol) => format!("--vertices {symbol}=FILE"),
        Setting::VertexTable(symbol) => format!("--vertices '{symbol}=TABLE(ID)'"),
        Setting::Constant(name) => format!("--arg {name}"),
        Setting::MemoryLimit => "--memory-limit".to_string(),
        Setting::SparseBackend => "--backend sparse".to_string(),
        Setting::Top => "--top N".to_string(),
        Setting::Format(name) => format!("--format {name}"),
        Setting::Into => "--into".to_string(),
        Setting::Replace => "--replace".to_string(),
        Setting::ListAlgorithms => "graphalg list".to_string(),
        Setting::ListPasses => "graphalg-opt --list-passes".to_string(),
    }
}
