//! The time from an edit of a long program to its diagnostics, through `graphalg lsp`.
//! Beside it stands the time of the same answer from a new process, which is `graphalg-opt` without passes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use graphalg::Algorithm;
use graphalg::text::aligned;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 1000;
const EDITS: usize = 100;
const URI: &str = "untitled:long";

/// Longer than the server waits before it optimizes in the background, so that edits meet that work.
const PAUSE: Duration = Duration::from_millis(230);

/// The algorithms that import nothing, again and again, each time with new names for their functions.
fn long_program() -> String {
    let sources =
        Algorithm::all().iter().map(Algorithm::source).filter(|source| !source.text().contains("import "));
    let mut program = String::new();
    for (copy, source) in sources.cycle().enumerate() {
        let mut text = source.text().to_string();
        for head in source.text().lines().filter_map(|line| line.strip_prefix("func ")) {
            let name = head.split('(').next().expect("a function has a name");
            text = text.replace(&format!("{name}("), &format!("{name}_{copy}("));
        }
        program += &text;
        if program.lines().count() >= LINES {
            break;
        }
    }
    program
}

fn tell(server: &mut impl Write, method: &str, params: Value) {
    Message::from(Notification::new(method.to_string(), params)).write(server).expect("the server reads");
}

/// The number of diagnostics of this version.
fn diagnostics_of(server: &mut impl BufRead, version: usize) -> usize {
    loop {
        let message = Message::read(server).expect("it is a message").expect("the server is there");
        if let Message::Notification(Notification { params, .. }) = message
            && params["version"] == version
        {
            return params["diagnostics"].as_array().map_or(0, Vec::len);
        }
    }
}

/// Each edit in turn misspells the `func` that starts the middle of the program, and mends it.
fn times_of_edits(program: &str) -> Vec<Duration> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_graphalg"));
    let mut server =
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it starts");
    let mut input = server.stdin.take().expect("it is piped");
    let mut output = BufReader::new(server.stdout.take().expect("it is piped"));
    let initialize = Request::new(1.into(), "initialize".to_string(), json!({"capabilities": {}}));
    Message::from(initialize).write(&mut input).expect("the server reads");
    tell(&mut input, "initialized", json!({}));
    let item = json!({"uri": URI, "languageId": "graphalg", "version": 0, "text": program});
    tell(&mut input, "textDocument/didOpen", json!({"textDocument": item}));
    assert_eq!(diagnostics_of(&mut output, 0), 0);

    let later_lines = program.lines().enumerate().skip(LINES / 2);
    let line = later_lines.filter(|(_, text)| text.starts_with("func ")).map(|(line, _)| line).next();
    let range = json!({"start": {"line": line, "character": 0}, "end": {"line": line, "character": 1}});
    let mut times = Vec::new();
    for version in 1..=EDITS {
        std::thread::sleep(PAUSE);
        let is_wrong = version % 2 == 1;
        let change = json!({"range": range, "text": if is_wrong { "g" } else { "f" }});
        let start = Instant::now();
        let params = json!({"textDocument": {"uri": URI, "version": version}, "contentChanges": [change]});
        tell(&mut input, "textDocument/didChange", params);
        assert_eq!(diagnostics_of(&mut output, version) > 0, is_wrong);
        times.push(start.elapsed());
    }
    server.kill().and_then(|()| server.wait()).expect("it ends");
    times
}

fn times_of_new_processes(program: &str) -> Vec<Duration> {
    let file = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    std::fs::write(&file, program).expect("the program can be written");
    let time = |_| {
        let start = Instant::now();
        let status =
            Command::new(env!("CARGO_BIN_EXE_graphalg-opt")).arg(file.path()).stdout(Stdio::null()).status();
        assert!(status.is_ok_and(|status| status.success()));
        start.elapsed()
    };
    (0..EDITS).map(time).collect()
}

fn main() {
    let program = long_program();
    let mut rows =
        vec![[&format!("{} lines", program.lines().count()), "median", "worst"].map(String::from).to_vec()];
    for (name, mut times) in
        [("an edit", times_of_edits(&program)), ("a new process", times_of_new_processes(&program))]
    {
        times.sort();
        let shown = |time: Duration| format!("{:.1} ms", time.as_secs_f64() * 1e3);
        rows.push(vec![name.to_string(), shown(times[EDITS / 2]), shown(times[EDITS - 1])]);
    }
    print!("{}", aligned(&rows, &|column| column > 0));
}
