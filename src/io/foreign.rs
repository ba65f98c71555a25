//! Formats that are not read. Each is named, so that it is not misread as an edge list.

use super::reading::error_at;
use super::stream::Stream;
use crate::diagnostic::Error;

const AS_CSV: &str = "export its edges as CSV";
const AS_GRAPHML: &str = "convert it to GraphML or an edge list, as NetworkX, igraph and Gephi can";
const AS_MARKET: &str = "write the matrix as Matrix Market, as `scipy.io.mmwrite` does";
const UNPACK: &str = "unpack it, and name the file to read";

/// What a file is, and what to do about that.
type Verdict = (&'static str, &'static str);

/// Where a tar archive has its signature.
const TAR_SIGNATURE_AT: usize = 257;

fn binary(head: &[u8]) -> Option<Verdict> {
    const SIGNATURES: &[(&[u8], Verdict)] = &[
        (b"\xd0\xcf\x11\xe0", ("an Excel workbook", "save the sheet as CSV")),
        (b"Obj\x01", ("an Avro file", AS_CSV)),
        (b"SQLite format 3\0", ("an SQLite database", AS_CSV)),
        (b"RDX2\n", ("an R workspace", AS_CSV)),
        (b"RDX3\n", ("an R workspace", AS_CSV)),
        (b"X\n\0\0\0", ("an R object (RDS)", AS_CSV)),
        (b"\x80\x02", ("a Python pickle", AS_CSV)),
        (b"\x80\x03", ("a Python pickle", AS_CSV)),
        (b"\x80\x04", ("a Python pickle", AS_CSV)),
        (b"\x80\x05", ("a Python pickle", AS_CSV)),
        (b"%PDF-", ("a PDF document", AS_CSV)),
        (b"\x93NUMPY", ("a NumPy array", AS_MARKET)),
        (b"\x89HDF\r\n", ("an HDF5 file", AS_MARKET)),
        (b"MATLAB 5.0 MAT", ("a MATLAB file", AS_MARKET)),
        (b"MATLAB 7.3 MAT", ("a MATLAB file", AS_MARKET)),
        (b"\xe2\x9b\xbe gt", ("a graph-tool file", AS_GRAPHML)),
        (b"7z\xbc\xaf\x27\x1c", ("a 7-Zip archive", UNPACK)),
        (b"Rar!\x1a\x07", ("a RAR archive", UNPACK)),
        (b"\x04\x22\x4d\x18", ("compressed with LZ4", UNPACK)),
        (b"\xff\xfe\0\0", ("text in UTF-32", "save it as UTF-8")),
        (b"\0\0\xfe\xff", ("text in UTF-32", "save it as UTF-8")),
    ];
    if head.get(TAR_SIGNATURE_AT..).is_some_and(|rest| rest.starts_with(b"ustar")) && head.contains(&0) {
        return Some(("a tar archive", UNPACK));
    }
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|&(_, verdict)| verdict)
}

/// Whether `text` starts like `strict digraph name {`.
fn is_dot(text: &str) -> bool {
    // NetworkX writes an edge's attributes in braces too.
    let Some((before, _)) = text.split_once('{').filter(|(_, after)| !after.starts_with('\'')) else {
        return false;
    };
    let before = before.to_lowercase();
    let mut words = before.split_whitespace().skip_while(|&word| word == "strict");
    matches!(words.next(), Some("graph" | "digraph")) && (before.contains('"') || words.count() <= 1)
}

fn is_json(text: &str) -> bool {
    let start: Vec<char> = text.chars().filter(|mark| !mark.is_whitespace()).take(3).collect();
    matches!(start[..], ['{', '"', _] | ['[', '{', '"'] | ['[', '[', '"' | '0'..='9'])
}

fn textual(text: &str, ending: &str) -> Option<Verdict> {
    let is_comment = |line: &&str| line.trim().is_empty() || line.starts_with('#') || line.starts_with("//");
    let skipped: usize = text.split_inclusive('\n').take_while(is_comment).map(str::len).sum();
    let mut code = text[skipped..].trim_start();
    if let Some((_, after)) = code.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
        code = after.trim_start();
    }
    let first = code.lines().next().unwrap_or("").trim().to_lowercase();
    let starts = |starts: &[&str]| starts.iter().any(|start| first.starts_with(start));
    Some(match ending {
        _ if is_dot(code) => ("a Graphviz DOT file", AS_GRAPHML),
        _ if is_json(code) => ("JSON", AS_CSV),
        _ if code.starts_with('<') && code.contains("<gexf") => ("a GEXF file", AS_GRAPHML),
        _ if starts(&["<!doctype html", "<html"]) => {
            ("a web page in HTML", "download the raw file that it shows")
        }
        _ if starts(&["<?xml"]) => ("XML, and not GraphML", AS_GRAPHML),
        _ if starts(&["@prefix ", "@base "]) => ("RDF in Turtle", AS_CSV),
        _ if starts(&["<"]) && first.ends_with(" .") => ("RDF in N-Triples", AS_CSV),
        _ if starts(&["nodedef>"]) => ("a GDF file", AS_GRAPHML),
        _ if starts(&["leda.graph"]) => ("a LEDA graph", AS_GRAPHML),
        _ if starts(&["(tlp "]) => ("a Tulip file", AS_GRAPHML),
        _ if starts(&["dl n=", "dl n =", "dl nr"]) || first == "dl" => ("a UCINET DL file", AS_GRAPHML),
        _ if starts(&["version https://git-lfs"]) => {
            ("a Git LFS pointer", "fetch the file with `git lfs pull`")
        }
        _ if starts(&[">>graph6<<", ">>sparse6<<"]) => ("in graph6 or sparse6", AS_GRAPHML),
        "g6" | "s6" | "d6" => ("in graph6 or sparse6", AS_GRAPHML),
        "rb" | "hb" | "rua" | "rsa" => ("a Harwell-Boeing matrix", AS_MARKET),
        "tgf" => ("in the Trivial Graph Format", AS_GRAPHML),
        "lgl" => ("an LGL file", AS_GRAPHML),
        _ => return None,
    })
}

fn refusal(stream: &Stream, (what, advice): Verdict) -> Error {
    error_at(&stream.name, 1, format!("this is {what}, which cannot be read")).help(advice)
}

pub(super) fn check_binary(stream: &Stream) -> Result<(), Error> {
    binary(&stream.head).map_or(Ok(()), |verdict| Err(refusal(stream, verdict)))
}

pub(super) fn check_text(stream: &Stream) -> Result<(), Error> {
    textual(&stream.first_lines(), &stream.ending).map_or(Ok(()), |verdict| Err(refusal(stream, verdict)))
}
