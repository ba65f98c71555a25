//! `graphalg bench`. Each row is a `graphalg run` in a process of its own, which can be stopped.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use graphalg::Error;
use graphalg::tools::{self, Job, RunOptions, Stats};

#[derive(clap::Args)]
pub struct BenchOptions {
    /// Give up on a row after this many seconds, not counting the time to load
    #[arg(long, alias = "timeout", value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    run: RunOptions,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().map_err(|_| "expected a number of seconds")?;
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

/// This command's own arguments, as `graphalg run` takes them.
fn run_arguments() -> Vec<std::ffi::OsString> {
    let (mut arguments, mut kept) = (std::env::args_os().skip(2), Vec::new());
    while let Some(argument) = arguments.next() {
        match argument.to_string_lossy().split('=').next() {
            Some(flag @ ("--time-limit" | "--timeout")) => drop((argument == flag).then(|| arguments.next())),
            _ => kept.push(argument),
        }
    }
    kept
}

pub fn run(options: &BenchOptions) -> Result<String, Error> {
    let RunOptions { pipeline, output, stats, call, .. } = &options.run;
    let chooses_passes =
        pipeline.level.is_some() || !pipeline.pass.is_empty() || !pipeline.without.is_empty();
    if chooses_passes
        || output.is_some()
        || stats.is_some()
        || call.words.iter().any(|word| word == "-" || word.ends_with("=-"))
    {
        return Err(tools::usage(
            "`bench` chooses the passes itself, writes no file, and cannot read standard input twice",
        ));
    }
    // Loading here first reports bad input once, and shows how long to allow for it.
    let start = Instant::now();
    drop(Job::new(&options.run)?.prepare(&Default::default(), &mut Vec::new())?);
    let allowed = options.time_limit.saturating_add(2 * start.elapsed());

    let levels = ["-O2", "-O0"].map(|level| (level.to_string(), level.to_string()));
    let omissions = tools::optimizations()
        .into_iter()
        .map(|name| (format!("-O2 without {name}"), format!("--without={name}")));
    let (mut rows, mut best) =
        (vec![["passes", "compile", "run", "against -O2"].map(String::from).to_vec()], None);
    for (name, flag) in levels.into_iter().chain(omissions) {
        let measured = measure(&flag, options.run.repeat.is_none(), allowed);
        let cells =
            match measured.map_err(|error| tools::error(format!("cannot run `graphalg run`: {error}")))? {
                Row::Finished(Stats { compile_s, mut run_s, .. }) => {
                    run_s.sort_by(f64::total_cmp);
                    let median = run_s[run_s.len() / 2];
                    best = best.or((rows.len() == 1).then_some(median));
                    let ratio = best.map_or(String::new(), |best| format!("{:.2}×", median / best));
                    [format!("{:.1} ms", compile_s * 1e3), format!("{:.3} ms", median * 1e3), ratio]
                }
                Row::TimedOut => [String::new(), format!("over {:?}", options.time_limit), String::new()],
                Row::Failed(why) => [String::new(), why, String::new()],
            };
        rows.push([&[name], &cells[..]].concat());
    }
    Ok(tools::aligned(&rows, 1))
}

enum Row {
    Finished(Stats),
    TimedOut,
    Failed(String),
}

fn measure(flag: &str, repeats: bool, allowed: Duration) -> std::io::Result<Row> {
    let folder = tempfile::tempdir()?;
    let (stats, errors) = (folder.path().join("stats.json"), folder.path().join("errors"));
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["run", flag, "--stats"])
        .arg(&stats)
        .args(repeats.then_some("--repeat=3"))
        .args(run_arguments());
    let (mut child, start) =
        (command.stdout(Stdio::null()).stderr(std::fs::File::create(&errors)?).spawn()?, Instant::now());
    while child.try_wait()?.is_none() {
        if start.elapsed() > allowed {
            child.kill()?;
            return child.wait().map(|_| Row::TimedOut);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(match child.wait()?.success() {
        true => Row::Finished(serde_json::from_slice(&std::fs::read(stats)?)?),
        false if std::fs::read_to_string(errors)?.contains("memory limit") => {
            Row::Failed("out of memory".to_string())
        }
        false => Row::Failed("failed".to_string()),
    })
}
