//! The language server on every half-typed program of the library. `tests/editor/` has its features, with a real client.

use std::io::{BufRead, BufReader, Read, Write};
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
    /// A server that has been sent nothing yet.
    fn spawn() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graphalg"));
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Client { server, output }
    }

    fn start() -> Client {
        let mut client = Client::spawn();
        client.ask("initialize", json!({"capabilities": {}})).unwrap();
        client.tell("initialized", json!({}));
        client.open(URI, "");
        client
    }

    fn send(&mut self, message: Message) {
        let mut bytes = Vec::new();
        message.write(&mut bytes).unwrap();
        self.write(&bytes);
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    /// Sends any bytes as the body of a message.
    fn send_body(&mut self, body: &[u8]) {
        self.write(format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes());
        self.write(body);
    }

    /// The next message as it is, since `lsp_server` cannot read an error whose id is null.
    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has left");
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// Opens a document, and gives what is published of it.
    fn open(&mut self, uri: &str, text: &str) -> Value {
        let document = json!({"uri": uri, "languageId": "graphalg", "version": 0, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
        self.receive()["params"].take()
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

#[test]
fn what_is_no_message_gets_an_error_and_the_server_goes_on() {
    const PARSE_ERROR: i32 = -32700;
    const INVALID_REQUEST: i32 = -32600;
    let mut client = Client::start();
    let nested = "[".repeat(100_000);
    let faults: [(&[u8], Value, i32); 9] = [
        (b"{\"id\": 4, \"method\":", Value::Null, PARSE_ERROR),
        (b"", Value::Null, PARSE_ERROR),
        (b"\xff\xfe", Value::Null, PARSE_ERROR),
        (nested.as_bytes(), Value::Null, PARSE_ERROR),
        (b"[]", Value::Null, INVALID_REQUEST),
        (b"7", Value::Null, INVALID_REQUEST),
        (br#"{"id": "a", "method": 7}"#, json!("a"), INVALID_REQUEST),
        (br#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5), INVALID_REQUEST),
        (br#"{"id": {}, "method": "shutdown"}"#, Value::Null, INVALID_REQUEST),
    ];
    for (body, id, code) in faults {
        client.send_body(body);
        let answer = client.receive();
        assert_eq!((answer.get("id"), &answer["error"]["code"]), (Some(&id), &json!(code)), "{answer}");
    }
    // An error from the editor gets none back, or the two could go on for ever.
    client.send_body(br#"{"id": null, "error": {"code": -32700, "message": "what?"}}"#);
    for stray in ["hello\n", "Content-Length: many\r\n\r\n{}", "Content-Type: text\r\n\r\n{}"] {
        client.write(stray.as_bytes());
        assert_eq!(client.ask("textDocument/unheardOf", json!({})), Err(-32601), "after {stray:?}");
    }
    client.ask("shutdown", Value::Null).unwrap();
    assert_eq!(client.exit(), (Some(0), String::new()));
}

#[test]
fn half_a_character_or_a_stray_byte_counts_as_one_unit() {
    let mut client = Client::start();
    for odd in [br"\ud83d".as_slice(), br"\uDE42", b"\xff"] {
        let start = r#"{"method": "textDocument/didOpen", "params": {"textDocument":
            {"uri": "untitled:odd", "languageId": "graphalg", "version": 0, "text": "func F() -> int { warning(\""#;
        client.send_body(&[start.as_bytes(), odd, br#"\"); return y; }"}}}"#].concat());
        let diagnostics = client.receive()["params"]["diagnostics"].take();
        assert_eq!(diagnostics[0]["message"], "`y` is not defined");
        let column = r#"func F() -> int { warning("?"); return "#.len();
        assert_eq!(diagnostics[0]["range"]["start"]["character"], column);
    }
}

#[test]
fn a_uri_with_raw_characters_is_served_and_comes_back_as_it_was() {
    for name in ["[id]", "a b", "größe", "a^{b}", "100%"] {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join(name);
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("util.gr"), "func one'() -> int { return 1; }").unwrap();
        let uri = format!("file://{}/main.gr", folder.display());
        let mut client = Client::start();

        let published =
            client.open(&uri, "import \"util.gr\";\nfunc F(k: int) -> int { return k + one'(); }");
        assert_eq!((&published["uri"], &published["diagnostics"]), (&json!(uri), &json!([])));
        let at_k = json!({"textDocument": {"uri": uri}, "position": {"line": 1, "character": 31}, "newName": "count"});
        for (method, field) in [("definition", "uri"), ("rename", "changes")] {
            client.send(Request::new(1.into(), format!("textDocument/{method}"), &at_k).into());
            let found = client.receive()["result"][field].take();
            assert!(found == uri || found[&uri].is_array(), "{method} gave {found}");
        }
    }
}

#[test]
fn a_request_is_answered_at_every_stage_of_the_life_cycle() {
    let mut client = Client::spawn();
    let hover = json!({"textDocument": {"uri": URI}, "position": {"line": 0, "character": 0}});
    assert_eq!(client.ask("textDocument/hover", hover.clone()), Err(-32002));
    client.ask("initialize", json!({"capabilities": {}})).unwrap();
    // The editor has left out `initialized`.
    assert_eq!(client.ask("initialize", json!({"capabilities": {}})), Err(-32600));

    assert_eq!(client.ask("shutdown", Value::Null), Ok(Value::Null));
    client.tell("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.ask("textDocument/hover", hover), Err(-32600));
    assert_eq!(client.ask("shutdown", Value::Null), Err(-32600));
    assert_eq!(client.exit(), (Some(0), String::new()));
}
