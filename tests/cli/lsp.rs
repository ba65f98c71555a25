//! The language server on every half-typed program of the library. `tests/editor/` has its features, with a real client.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use graphalg::Algorithm;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const URI: &str = "untitled:typed";

struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    fn start() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graphalg"));
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Client { server, output };
        client.ask("initialize", json!({"capabilities": {}})).unwrap();
        client.tell("initialized", json!({}));
        client.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": URI, "languageId": "graphalg", "version": 0, "text": ""}}),
        );
        client
    }

    fn send(&mut self, message: Message) {
        let mut bytes = Vec::new();
        message.write(&mut bytes).unwrap();
        self.server.stdin.as_mut().unwrap().write_all(&bytes).unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_string(), params).into());
    }

    /// The result, or the code of the error.
    fn ask(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.send(Request::new(1.into(), method.to_string(), params).into());
        loop {
            if let Message::Response(response) =
                Message::read(&mut self.output).unwrap().expect("the server is there")
            {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    /// Ends it, and gives its exit status with what it has said on standard error, where a panic would show.
    fn exit(mut self) -> (Option<i32>, String) {
        self.tell("exit", Value::Null);
        let done = self.server.wait_with_output().unwrap();
        (done.status.code(), String::from_utf8_lossy(&done.stderr).into_owned())
    }
}

#[test]
fn it_survives_every_prefix_of_every_algorithm() {
    let mut client = Client::start();
    for algorithm in Algorithm::all() {
        let source = algorithm.source();
        for (end, _) in source.text().char_indices().chain([(source.text().len(), ' ')]) {
            let prefix = &source.text()[..end];
            let change =
                json!({"textDocument": {"uri": URI, "version": end}, "contentChanges": [{"text": prefix}]});
            client.tell("textDocument/didChange", change);

            let line = prefix.matches('\n').count();
            let cursor = json!({"line": line, "character": prefix.rsplit('\n').next().unwrap().len()});
            let params = json!({
                "textDocument": {"uri": URI},
                "position": cursor,
                "range": {"start": {"line": 0, "character": 0}, "end": cursor},
                "context": {"diagnostics": []},
                "options": {"tabSize": 4, "insertSpaces": true},
            });
            for method in ["completion", "hover", "definition", "codeAction", "formatting", "inlayHint"] {
                let answer = client.ask(&format!("textDocument/{method}"), params.clone());
                assert!(answer.is_ok(), "{method} gave {answer:?} on\n{prefix}");
            }
        }
    }
    client.ask("shutdown", Value::Null).unwrap();
    assert_eq!(client.exit(), (Some(0), String::new()));
}

#[test]
fn a_wrong_request_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::start();
    let at_start =
        |uri: &str| json!({"textDocument": {"uri": uri}, "position": {"line": 99, "character": 99}});
    assert_eq!(client.ask("textDocument/unheardOf", json!({})), Err(-32601));
    assert_eq!(client.ask("textDocument/hover", json!({"position": "here"})), Err(-32602));
    assert_eq!(client.ask("textDocument/hover", at_start("file:///not/open.gr")), Err(-32803));
    client.tell("textDocument/didChange", json!({"textDocument": 7}));
    assert_eq!(client.ask("textDocument/hover", at_start(URI)), Ok(Value::Null));

    let (status, said) = client.exit();
    assert_eq!(status, Some(1), "the protocol asks for this where no `shutdown` has come");
    assert!(said.contains("`textDocument/didChange` was passed over"), "{said}");
}
