//! Nodes to MLIR's generic form, for `mlir-opt --allow-unregistered-dialect`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::print::joined;
use super::{Definition, Node, TypeName};

pub(super) fn module(functions: &[Node]) -> String {
    let mut out = "\"builtin.module\"() ({\n".to_string();
    for function in functions {
        op(function, 1, &mut FxHashMap::default(), &mut out);
    }
    out + "}) : () -> ()\n"
}

fn ty(ty: &TypeName) -> String {
    format!("!graphalg.matrix<\"{}\", \"{}\", {}>", ty.rows, ty.cols, ty.semiring)
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// MLIR's names have no primes, and ours no dollars.
fn value(name: &str) -> String {
    name.replace('\'', "$")
}

fn op<'a>(node: &'a Node, depth: usize, types: &mut FxHashMap<&'a str, String>, out: &mut String) {
    let indent = "  ".repeat(depth);
    let is_function = node.op.ends_with(".func");
    let results: &[Definition] = if is_function { &[] } else { &node.results };
    let assigned =
        joined(results, |result| value(&result.name)) + if results.is_empty() { "" } else { " = " };
    let _ = write!(out, "{indent}{assigned}\"{}\"({})", node.op, joined(&node.operands, |name| value(name)));
    for (position, region) in node.regions.iter().enumerate() {
        let args = joined(&region.args, |arg| format!("{}: {}", value(&arg.name), ty(&arg.ty)));
        // Older releases of MLIR refuse an empty list of arguments.
        let label = if args.is_empty() { "^bb0".to_string() } else { format!("^bb0({args})") };
        let _ = writeln!(out, "{}{{\n{indent}{label}:", if position == 0 { " (" } else { ", " });
        types.extend(region.args.iter().map(|arg| (arg.name.as_str(), ty(&arg.ty))));
        for inner in &region.ops {
            op(inner, depth + 1, types, out);
        }
        let _ = write!(out, "{indent}}}{}", if position + 1 == node.regions.len() { ")" } else { "" });
    }
    if is_function {
        let _ = write!(out, " {{sym_name = \"{}\"}}", &node.attributes[0][1..]);
    } else if !node.attributes.is_empty() {
        let _ = write!(out, " {{attributes = [{}]}}", joined(&node.attributes, |text| string(text)));
    }
    let operands = joined(&node.operands, |name| types[name.as_str()].clone());
    let _ = writeln!(out, " : ({operands}) -> ({})", joined(results, |result| ty(&result.ty)));
    types.extend(results.iter().map(|result| (result.name.as_str(), ty(&result.ty))));
}
