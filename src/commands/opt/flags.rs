//! The command line of `graphalg-opt`.

use std::path::PathBuf;

use crate::Notation;
use crate::commands::common::flags::{PassFlags, assignment};
use crate::commands::common::remarks::RemarkFlags;

/// Transforms a GraphAlg program and prints its IR
#[derive(clap::Parser)]
#[command(name = "graphalg-opt", version)]
pub struct Flags {
    /// A `.gr`, `.gir` or `.json` file, a built-in algorithm, or `-` for standard input
    #[arg(default_value = "-")]
    pub input: String,
    /// Write here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    pub emit: Emit,
    /// Keep only this function, and those that it calls
    #[arg(long, value_name = "NAME")]
    pub func: Option<String>,
    /// The size that costs are estimated for
    #[arg(long, value_name = "SYMBOL=N", value_parser = assignment::<usize>)]
    pub dim: Vec<(String, usize)>,
    /// A scalar parameter of the last function, as a constant for `sccp`
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment::<String>)]
    pub arg: Vec<(String, String)>,
    /// Print, in place of the IR, which of the paper's languages the last function is in
    #[arg(long)]
    pub classify: bool,
    /// Show the rules that the e-graph used, and the cost before and after
    #[arg(long)]
    pub explain: bool,
    /// Show the IR after each pass
    #[arg(long)]
    pub print_after_all: bool,
    /// Show how long each pass took
    #[arg(long)]
    pub time_passes: bool,
    /// Show the number of ops after each pass, and the e-graph's counters
    #[arg(long)]
    pub stats: bool,
    /// Print the passes that would run, and stop
    #[arg(long)]
    pub print_pipeline: bool,
    /// Print all passes, and stop
    #[arg(long)]
    pub list_passes: bool,
    /// Treat the parts between `// -----` lines as separate inputs
    #[arg(long)]
    pub split_input_file: bool,
    /// Succeed only if the errors and remarks are those that `// expected-error {{…}}` and `// expected-remark {{…}}` announce
    #[arg(long)]
    pub verify_diagnostics: bool,
    #[command(flatten)]
    pub remarks: RemarkFlags,
    #[command(flatten)]
    pub passes: PassFlags,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Emit {
    /// The text form, which reads back
    #[default]
    Gir,
    /// A tree of ops, which reads back
    Json,
    /// The dataflow graph, for Graphviz
    Dot,
    /// MLIR's generic form
    Mlir,
}

impl From<Emit> for Notation {
    fn from(emit: Emit) -> Notation {
        match emit {
            Emit::Gir => Notation::Gir,
            Emit::Json => Notation::Json,
            Emit::Dot => Notation::Dot,
            Emit::Mlir => Notation::Mlir,
        }
    }
}
