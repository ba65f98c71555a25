//! `graphalg`: checks and runs programs.

mod bench;
mod call;
mod explain;
mod fmt;
mod lsp;
mod measures;
mod progress;
mod read_flags;
mod resources;
mod run;
mod sql;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use super::common::{Outcome, emit, row, tell};
use crate::text::aligned;
use crate::{Algorithm, Analysis, Parameter, Program, RemarkKind, Source};

/// Graph algorithms as linear algebra: write the formula, and run it on a graph
#[derive(Parser)]
#[command(name = "graphalg", version, after_help = "Try: graphalg run pagerank edges.csv --top 10")]
pub enum Command {
    /// Run a program or a built-in algorithm
    Run(run::RunFlags),
    /// Check a program without running it, and warn where its plan is quadratic
    Check {
        /// `.gr` or `.gir` files
        #[arg(required = true)]
        programs: Vec<String>,
        /// Refuse what other compilers of the language lack: all that goes beyond the paper
        #[arg(long)]
        portable: bool,
    },
    /// Write a page that shows what the compiler does to a program, and where a run spends its time
    Explain(explain::ExplainFlags),
    /// Set programs in the one style
    Fmt(fmt::FmtFlags),
    /// Serve an editor on standard input and output, by the Language Server Protocol
    Lsp {
        /// Some editors pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that runs a program inside PostgreSQL or Spark
    Sql(sql::SqlFlags),
    /// List the built-in algorithms
    List,
    /// Print the source of a built-in algorithm
    Show { name: String },
    /// Time a program at -O0, at -O2, and with each optimization left out
    Bench(bench::BenchFlags),
    /// Print a script that completes commands in your shell
    Completions { shell: clap_complete::Shell },
}

pub fn execute(command: Command, launcher: &[OsString], arguments: &[OsString]) -> Outcome {
    match command {
        Command::Run(flags) => run::run(&flags),
        Command::Check { programs, portable } => check(&programs, portable),
        Command::Explain(flags) => explain::run(&flags),
        Command::Fmt(flags) => fmt::run(&flags),
        Command::Lsp { .. } => lsp::run(),
        Command::Sql(flags) => sql::run(&flags),
        Command::List => list(),
        Command::Show { name } => emit(None, Algorithm::find(&name)?.source().text()),
        Command::Bench(flags) => bench::run(&flags, launcher, arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "graphalg", &mut script);
            emit(None, &String::from_utf8_lossy(&script))
        }
    }
}

fn check(programs: &[String], is_portable: bool) -> Outcome {
    for program in programs {
        let source = Source::find(program)?;
        tell(&if is_portable { source.check_portable()? } else { source.warnings()? });
        for remark in Analysis::new(&source).remarks()? {
            if remark.kind() == RemarkKind::Warning {
                tell(std::slice::from_ref(remark.diagnostic()));
            }
        }
    }
    Ok(())
}

fn list() -> Outcome {
    let spell = |parameter: Parameter| match parameter.default {
        Some(default) => format!("{}={default}", parameter.name),
        None => parameter.name,
    };
    let mut rows = vec![row(&[&"name", &"parameters", &"result"])];
    for algorithm in Algorithm::all() {
        let parameters: Vec<String> =
            Program::standard(algorithm.name())?.parameters().into_iter().map(spell).collect();
        rows.push(row(&[&algorithm.name(), &parameters.join(" "), &algorithm.summary()]));
    }
    emit(None, &aligned(&rows, &|_| false))
}
