//! `graphalg bench`. Each row is a `graphalg run` in a process of its own, which can be stopped.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::measures::Stats;
use super::run::RunFlags;
use crate::Pipeline;
use crate::commands::common::{Failure, Outcome, emit, row};
use crate::text::aligned;

/// How often a running row is asked whether it has ended.
const POLLED_EVERY: Duration = Duration::from_millis(5);

#[derive(clap::Args)]
pub struct BenchFlags {
    /// Give up on a row after this many seconds, not counting the time to load
    #[arg(long, alias = "timeout", value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    run: RunFlags,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().map_err(|_| "expected a number of seconds")?;
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

/// This command's own arguments, as `graphalg run` takes them.
fn run_arguments(arguments: &[OsString]) -> Vec<OsString> {
    let mut arguments = arguments.iter().skip(1).cloned();
    let mut kept = Vec::new();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        if text == "--time-limit" || text == "--timeout" {
            arguments.next();
        } else if !text.starts_with("--time-limit=") && !text.starts_with("--timeout=") {
            kept.push(argument);
        }
    }
    kept
}

pub fn run(flags: &BenchFlags, launcher: &[OsString], arguments: &[OsString]) -> Outcome {
    let RunFlags { passes, output, stats, call, read, repeat, .. } = &flags.run;
    let chooses_passes = passes.level.is_some() || !passes.pass.is_empty() || !passes.without.is_empty();
    let reads_standard_input = call.words.iter().any(|word| word == "-" || word.ends_with("=-"));
    if chooses_passes || output.is_some() || stats.is_some() || reads_standard_input {
        return Err(Failure::usage(
            "`bench` chooses the passes itself, writes no file, and cannot read standard input twice",
        ));
    }
    // Loading here first reports bad input once, and shows how long to allow for it.
    let start = Instant::now();
    let call = flags.run.compile()?;
    call.program
        .plan(&call.program.load(&call.arguments, &read.options()).map_err(|error| call.explain(error))?)?;
    let allowed = flags.time_limit.saturating_add(2 * start.elapsed());

    let (program, leading) =
        launcher.split_first().ok_or_else(|| Failure::new("no program starts `graphalg`"))?;
    let mut variants = ["-O2", "-O0"].map(|level| (level.to_string(), level.to_string())).to_vec();
    variants.extend(
        Pipeline::optimizations().map(|name| (format!("-O2 without {name}"), format!("--without={name}"))),
    );
    let mut rows = vec![row(&[&"passes", &"compile", &"run", &"against -O2"])];
    let mut optimized = None;
    for (name, flag) in variants {
        let mut command = Command::new(program);
        command.args(leading).args(["run", &flag]).args(repeat.is_none().then_some("--repeat=3"));
        let measured = measure(command, &run_arguments(arguments), allowed);
        rows.push(
            match measured.map_err(|error| Failure::new(format!("cannot run `graphalg run`: {error}")))? {
                Measured::Finished { compile_s, run_s } => {
                    if flag == "-O2" {
                        optimized = Some(run_s);
                    }
                    let ratio =
                        optimized.map_or(String::new(), |optimized| format!("{:.2}×", run_s / optimized));
                    row(&[
                        &name,
                        &format!("{:.1} ms", compile_s * 1e3),
                        &format!("{:.3} ms", run_s * 1e3),
                        &ratio,
                    ])
                }
                Measured::TimedOut => row(&[&name, &"", &format!("over {:?}", flags.time_limit)]),
                Measured::Failed(why) => row(&[&name, &"", &why]),
            },
        );
    }
    emit(None, &aligned(&rows, &|column| column > 0))
}

enum Measured {
    /// With the median of its runs.
    Finished {
        compile_s: f64,
        run_s: f64,
    },
    TimedOut,
    Failed(&'static str),
}

fn measure(mut command: Command, arguments: &[OsString], allowed: Duration) -> std::io::Result<Measured> {
    let folder = tempfile::tempdir()?;
    let stats = folder.path().join("stats.json");
    let errors = folder.path().join("errors");
    command.arg("--stats").arg(&stats).args(arguments);
    let mut child = command.stdout(Stdio::null()).stderr(std::fs::File::create(&errors)?).spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > allowed {
            child.kill()?;
            child.wait()?;
            return Ok(Measured::TimedOut);
        }
        std::thread::sleep(POLLED_EVERY);
    }
    if !child.wait()?.success() {
        let is_out_of_memory = std::fs::read_to_string(errors)?.contains("memory limit");
        return Ok(Measured::Failed(if is_out_of_memory { "out of memory" } else { "failed" }));
    }
    let Stats { compile_s, mut run_s, .. } = serde_json::from_slice(&std::fs::read(stats)?)?;
    run_s.sort_by(f64::total_cmp);
    Ok(Measured::Finished { compile_s, run_s: run_s[run_s.len() / 2] })
}
