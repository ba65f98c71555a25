//! Runs each file of `lit_tests/` as a test, as LLVM's `lit` would but with neither Python nor LLVM.
//! The `RUN:` lines go to bash, and this same binary stands in for `FileCheck`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;
use libtest_mimic::{Arguments, Failed, Trial};
use litcheck_filecheck::{Config, Options, filecheck};

const AS_FILECHECK: &str = "--as-filecheck";

#[derive(Parser)]
struct FileCheck {
    checks: PathBuf,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    if std::env::args().nth(1).as_deref() == Some(AS_FILECHECK) {
        let FileCheck { checks, options } = FileCheck::parse_from(std::env::args().skip(1));
        let (input, checks) =
            (std::io::read_to_string(std::io::stdin()).unwrap(), std::fs::read_to_string(checks).unwrap());
        filecheck!(input, checks, Config { options, ..Config::default() });
        return ExitCode::SUCCESS;
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("lit_tests");
    let entries = |folder: &Path| {
        folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect::<Vec<_>>()
    };
    let mut files: Vec<PathBuf> = entries(&root).iter().flat_map(|folder| entries(folder)).collect();
    files.retain(|file| file.extension().is_some_and(|ending| ending == "gr" || ending == "gir"));
    files.sort();
    let trial = |file: PathBuf| {
        Trial::test(file.strip_prefix(&root).unwrap().display().to_string(), move || run(&file))
    };
    libtest_mimic::run(&Arguments::from_args(), files.into_iter().map(trial).collect()).exit_code()
}

fn run(file: &Path) -> Result<(), Failed> {
    let (text, scratch) = (std::fs::read_to_string(file)?, tempfile::tempdir()?);
    let quoted = |path: &Path| shlex::try_quote(&path.to_string_lossy()).unwrap().into_owned();
    let commands: Vec<&str> =
        text.lines().filter_map(|line| Some(line.split_once("RUN:")?.1.trim())).collect();
    if commands.is_empty() {
        return Err("there is no RUN: line".into());
    }
    let tools = format!(
        "PATH={}:$PATH\nFileCheck() {{ {} {AS_FILECHECK} \"$@\"; }}\nnot() {{ \"$@\"; local status=$?; ((status == 1 || status == 2)); }}",
        quoted(Path::new(env!("CARGO_BIN_EXE_graphalg")).parent().unwrap()),
        quoted(&std::env::current_exe()?),
    );
    for command in commands.join("\n").replace("\\\n", " ").lines() {
        let paths = [("%s", file), ("%S", file.parent().unwrap()), ("%t", &scratch.path().join("scratch"))];
        let line =
            paths.iter().fold(command.to_string(), |line, (mark, path)| line.replace(mark, &quoted(path)));
        let done =
            Command::new("bash").args(["-o", "pipefail", "-c", &format!("{tools}\n{line}")]).output()?;
        if !done.status.success() {
            return Err(format!("{command}\n{}", String::from_utf8_lossy(&done.stderr)).into());
        }
    }
    Ok(())
}
