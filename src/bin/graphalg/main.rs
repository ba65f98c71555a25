//! `graphalg`: checks and runs programs.

mod bench;
#[path = "../common/mod.rs"]
mod common;
mod progress;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use common::{allocator, emit, remark};
use graphalg::Error;
use graphalg::tools::{self, Job, Monitor, RunOptions};

/// Graph algorithms as linear algebra: write the formula, and run it on a graph
#[derive(Parser)]
#[command(name = "graphalg", version, after_help = "Try: graphalg run pagerank graph=edges.csv --top 10")]
enum Command {
    /// Run a program or a built-in algorithm
    Run(RunOptions),
    /// Check a program without running it
    Check {
        /// `.gr` or `.gir` files
        #[arg(required = true)]
        programs: Vec<String>,
    },
    /// Print a script that runs a program inside PostgreSQL or Spark
    Sql(tools::SqlOptions),
    /// List the built-in algorithms
    List,
    /// Print the source of a built-in algorithm
    Show { name: String },
    /// Time a program at -O0, at -O2, and with each optimization left out
    Bench(bench::BenchOptions),
    /// Print a script that completes commands in your shell
    Completions { shell: clap_complete::Shell },
}

static MONITOR: std::sync::LazyLock<Monitor> = std::sync::LazyLock::new(Monitor::default);

fn main() -> ExitCode {
    let print = |text: &str| emit(None, |out| out.write_all(text.as_bytes()));
    allocator::limit_to(tools::default_memory_limit(), Box::new(|f| f.write_str("while compiling")));
    common::exit_code(match Command::parse() {
        Command::Run(options) => run(&options),
        Command::Check { programs } => programs.iter().try_for_each(|program| tools::check(program)),
        Command::Sql(options) => tools::sql(&options)
            .and_then(|script| emit(options.output.as_deref(), |out| out.write_all(script.as_bytes()))),
        Command::List => tools::list_algorithms().and_then(|list| print(&list)),
        Command::Show { name } => tools::show_algorithm(&name).and_then(print),
        Command::Bench(options) => bench::run(&options).and_then(|table| print(&table)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "graphalg", &mut script);
            emit(None, |out| out.write_all(&script))
        }
    })
}

fn run(options: &RunOptions) -> Result<(), Error> {
    let job = Job::new(options)?;
    // This thread is one of the workers, so small work is never handed to another.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .use_current_thread();
    pool.build_global().map_err(|error| tools::error(format!("cannot start threads: {error}")))?;

    let (limit, (name, text)) = (job.memory_limit, job.source());
    let (name, text, arguments) = (name.to_string(), text.to_string(), options.call.words.join(" "));
    allocator::limit_to(limit, Box::new(move |f| write!(f, "while loading the inputs of `{arguments}`")));
    let mut notes = Vec::new();
    let ready = progress::shown(&MONITOR, progress::LOADING, || job.prepare(&MONITOR, &mut notes));
    notes.iter().for_each(|note| remark(format_args!("note: {note}\n")));
    let ready = ready?;

    let line = move || 1 + text.bytes().take(MONITOR.offset()).filter(|&byte| byte == b'\n').count();
    allocator::limit_to(limit, Box::new(move |f| write!(f, "at {name}:{}", line())));
    let finished = progress::shown(&MONITOR, progress::RUNNING, || ready.run(&MONITOR))?;
    let format = finished.format(std::io::stdout().is_terminal())?;
    emit(options.output.as_deref(), |out| finished.write(format, out))?;
    if options.profile {
        remark(finished.profile());
    }
    options.stats.as_deref().map_or(Ok(()), |path| {
        emit(Some(path), |out| writeln!(out, "{}", serde_json::to_string_pretty(&finished.stats())?))
    })
}
