//! `graphalg sql`.

use std::path::PathBuf;

use super::call::{CallFlags, Usage};
use crate::commands::common::flags::{PassFlags, assignment, spelling};
use crate::commands::common::{Outcome, emit, tell};
use crate::{Engine, SqlOptions};

#[derive(clap::Args)]
pub struct SqlFlags {
    #[command(flatten)]
    call: CallFlags,
    #[arg(long, value_enum)]
    engine: EngineFlag,
    /// The table to create
    #[arg(long, value_name = "TABLE")]
    into: String,
    /// Overwrite that table if it exists
    #[arg(long)]
    replace: bool,
    /// Each edge of a square input also stands for its reverse
    #[arg(long)]
    undirected: bool,
    /// The value of an edge whose table has no column of values, or holds NULL there
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Option<String>,
    /// The ids of a size symbol
    #[arg(long, value_name = "SYMBOL=TABLE(ID)", value_parser = assignment::<String>)]
    vertices: Vec<(String, String)>,
    /// Write the script here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    passes: PassFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineFlag {
    /// PostgreSQL, as one PL/pgSQL block
    #[value(alias = "postgresql")]
    Postgres,
    /// Spark 4, as one SQL script
    Spark,
}

pub fn run(flags: &SqlFlags) -> Outcome {
    let usage = Usage { command: "sql --engine postgres --into result", matrix: "'edges(src,dst)'" };
    let call = flags.call.compile(&flags.call.options(&flags.passes)?, usage)?;
    let engine = match flags.engine {
        EngineFlag::Postgres => Engine::Postgres,
        EngineFlag::Spark => Engine::Spark,
    };
    let mut options = SqlOptions::new(engine, &flags.into);
    options.replace = flags.replace;
    options.undirected = flags.undirected;
    options.vertices = flags.vertices.clone();
    options.missing = flags.missing.clone();
    options.spelling = spelling;
    let script = call.program.sql(&call.arguments, &options).map_err(|error| call.explain(error))?;
    tell(&script.notes);
    emit(flags.output.as_deref(), &script.text)
}
