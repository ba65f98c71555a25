//! Runs the files of `lit_tests/` as LLVM's `lit` would, but with neither Python nor LLVM.

mod filecheck;
mod pattern;

use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("lit_tests")
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = entries(folder);
    files.retain(|file| file.extension().is_some_and(|ending| ending == "gr" || ending == "gir"));
    files
}

fn quoted(path: &Path) -> String {
    shlex::try_quote(&path.to_string_lossy()).unwrap().into_owned()
}

/// Runs each `RUN:` line of `file` in bash, after the shell code `preamble`.
fn run(file: &Path, preamble: &str) -> Result<(), String> {
    let text = std::fs::read_to_string(file).unwrap();
    let lines: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once("RUN:")?.1.trim())).collect();
    if lines.is_empty() {
        return Err("there is no RUN: line".to_string());
    }
    let binaries = quoted(Path::new(env!("CARGO_BIN_EXE_graphalg")).parent().unwrap());
    let not = r#"not() { "$@"; local status=$?; ((status == 1 || status == 2)); }"#;
    for line in lines.join("\n").replace("\\\n", " ").lines() {
        let (command, flags) = match line.split_once("| FileCheck %s") {
            Some((command, flags)) => (command, Some(flags.trim())),
            None => (line, None),
        };
        let script =
            format!("PATH={binaries}:$PATH\n{not}\n{preamble}\n{}", command.replace("%s", &quoted(file)));
        let done = Command::new("bash").args(["-o", "pipefail", "-c", &script]).output().unwrap();
        if !done.status.success() {
            return Err(format!("{line}\n{}", String::from_utf8_lossy(&done.stderr)));
        }
        let Some(flags) = flags else { continue };
        let prefix =
            if flags.is_empty() { "CHECK" } else { flags.strip_prefix("--check-prefix=").expect(flags) };
        filecheck::check(&text, prefix, &String::from_utf8_lossy(&done.stdout))
            .map_err(|why| format!("{line}\n{why}"))?;
    }
    Ok(())
}

#[test]
fn every_file_passes() {
    let files: Vec<PathBuf> = entries(&root()).iter().flat_map(|folder| files_in(folder)).collect();
    assert!(files.len() > 30, "only {} files were found", files.len());
    let failure = |file: &PathBuf| Some(format!("{}: {}", file.display(), run(file, "").err()?));
    let failures: Vec<String> = files.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// A file that passes without its pass tests something else.
#[test]
fn every_pass_has_files_and_each_fails_without_it() {
    let passes = graphalg::Pipeline::catalogue().map(|(pass, _)| pass);
    // The other optimizations are choices of the kernels, which the IR does not show.
    for pass in passes.chain(["schedules", "rows", "streaming"]) {
        let files = files_in(&root().join(pass));
        assert!(!files.is_empty(), "`{pass}` has no lit tests");
        let left_out = format!(r#"graphalg-opt() {{ command graphalg-opt --without={pass} "$@"; }}"#);
        for file in files {
            let Err(why) = run(&file, &left_out) else {
                panic!("{} passes without `{pass}`", file.display())
            };
            assert!(!why.contains("--without"), "{}: {why}", file.display());
        }
    }
}
