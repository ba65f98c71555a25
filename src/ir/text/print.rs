//! Nodes to `.gir` text.

use std::fmt::{self, Display};

use super::{Definition, Node, Region, TypeName};
use crate::diagnostic::Span;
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

/// Printed IR, and for each of its lines the place in the source that it comes from.
#[derive(Default)]
pub(crate) struct Listing {
    pub text: String,
    /// That of a line which comes from no op is empty.
    pub spans: Vec<Span>,
}

impl Listing {
    fn end_line(&mut self, rest: &str, span: Span) {
        self.text += rest;
        self.text.push('\n');
        self.spans.push(span);
    }

    fn function(&mut self, function: &Node) {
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
        self.end_line(&format!("{} {name}({params}) -> {results} {{", function.op), function.span);
        self.ops(body, 1, Span::default());
        self.end_line("}", Span::default());
    }

    /// An op that has no place of its own has that of the op around it.
    fn ops(&mut self, region: &Region, depth: usize, outer: Span) {
        let indent = "  ".repeat(depth);
        for node in &region.ops {
            let span = if node.span == Span::default() { outer } else { node.span };
            self.text += &indent;
            self.text += &head(node);
            for region in &node.regions {
                self.end_line(&format!(" ({}) {{", declared(&region.args)), span);
                self.ops(region, depth + 1, span);
                self.text += &indent;
                self.text.push('}');
            }
            self.end_line("", span);
        }
    }
}

pub(super) fn module(functions: &[Node]) -> Listing {
    let mut listing = Listing::default();
    for (position, function) in functions.iter().enumerate() {
        if position > 0 {
            listing.end_line("", Span::default());
        }
        listing.function(function);
    }
    listing
}

/// The ops of a region, indented once.
pub(super) fn region(region: &Region) -> String {
    let mut listing = Listing::default();
    listing.ops(region, 1, Span::default());
    listing.text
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
