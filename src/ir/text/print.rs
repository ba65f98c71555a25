//! Nodes to `.gir` text.

use std::fmt::{self, Display, Write};

use super::{Definition, Node, Region, TypeName};
use crate::ir::spell_type;

impl Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell_type(&self.rows, &self.cols, &self.semiring))
    }
}

pub(super) fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn declared(args: &[Definition]) -> String {
    joined(args, |arg| format!("{}: {}", arg.name, arg.ty))
}

pub(super) fn module(functions: &[Node]) -> String {
    let print = |function: &Node| {
        let name = &function.attributes[0];
        let body = &function.regions[0];
        let params = joined(&body.args, |arg| {
            let default = function.default_of(arg).map_or(String::new(), |value| format!(" = {value}"));
            format!("{}: {}{default}", arg.name, arg.ty)
        });
        let results = match function.results.as_slice() {
            [only] if only.name.is_empty() => only.ty.to_string(),
            named => format!("({})", declared(named)),
        };
        let mut out = format!("{} {name}({params}) -> {results} {{\n", function.op);
        ops(body, 1, &mut out);
        out + "}\n"
    };
    functions.iter().map(print).collect::<Vec<_>>().join("\n")
}

/// An op's line, without its regions.
pub(super) fn head(node: &Node) -> String {
    let mut line = joined(&node.results, |result| result.name.clone());
    line += if node.results.is_empty() { "" } else { " = " };
    line += &node.op;
    if !node.attributes.is_empty() {
        line += &format!(" {}", node.attributes.join(" "));
    }
    if !node.operands.is_empty() {
        line += &format!(" {}", node.operands.join(", "));
    }
    if !node.results.is_empty() {
        line += &format!(" : {}", joined(&node.results, |result| result.ty.to_string()));
    }
    line
}

pub(super) fn ops(region: &Region, depth: usize, out: &mut String) {
    let indent = "  ".repeat(depth);
    for node in &region.ops {
        let _ = write!(out, "{indent}{}", head(node));
        for region in &node.regions {
            let _ = writeln!(out, " ({}) {{", declared(&region.args));
            ops(region, depth + 1, out);
            let _ = write!(out, "{indent}}}");
        }
        out.push('\n');
    }
}
