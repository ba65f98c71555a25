//! `.gir` text to nodes. The grammar is in `docs/ir.md`.

use super::{Definition, Node, Region, TypeName};
use crate::diagnostic::{SourceError, Span};
use crate::limits;
use crate::text::quoted_start;

/// Beside loops there are scalar regions and fallbacks, and the loops that `to-sifor` adds.
pub(super) const REGION_DEPTH: usize = limits::LOOP_DEPTH + 16;

const PUNCTUATION: [char; 10] = ['(', ')', '{', '}', '<', '>', ',', ':', '=', '\n'];

type Parsed<T> = Result<T, SourceError>;

struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// The end of the last token taken.
    taken: usize,
}

pub(super) fn module(text: &str) -> Parsed<Vec<Node>> {
    let mut parser = Parser { text, at: 0, taken: 0 };
    let mut functions = Vec::new();
    while !parser.skip_lines().is_empty() {
        functions.push(parser.function()?);
    }
    Ok(functions)
}

impl<'a> Parser<'a> {
    /// The next token: a word, a punctuation mark, a line's end, or nothing.
    fn peek(&mut self) -> &'a str {
        let mut rest = self.text[self.at..].trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
        if rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
        self.at = self.text.len() - rest.len();
        if rest.starts_with("->") {
            return "->";
        }
        if rest.starts_with('"') {
            return quoted_start(rest);
        }
        // The one other attribute with a punctuation mark in it.
        let from = if rest.starts_with("over=") { "over=".len() } else { 0 };
        match rest[from..].find(|c: char| c.is_whitespace() || PUNCTUATION.contains(&c)) {
            Some(len) => &rest[..(from + len).max(1)],
            None => rest,
        }
    }

    fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.at += token.len();
        self.taken = self.at;
        token
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && !self.advance().is_empty()
    }

    fn skip_lines(&mut self) -> &'a str {
        while self.accept("\n") {}
        self.peek()
    }

    fn expected(&mut self, what: &str) -> SourceError {
        let token = self.peek();
        let found = match token {
            "" => "the end of the file".to_string(),
            "\n" => "the end of the line".to_string(),
            _ => format!("`{}`", &token[..token.floor_char_boundary(limits::QUOTED_BYTES)]),
        };
        SourceError::new(Span::new(self.at, self.at + token.len()), format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn is_at_word(&mut self) -> bool {
        !self.peek().is_empty() && !self.peek().starts_with(PUNCTUATION)
    }

    fn word(&mut self, what: &str) -> Parsed<String> {
        if self.is_at_word() { Ok(self.advance().to_string()) } else { Err(self.expected(what)) }
    }

    fn is_at_value(&mut self) -> bool {
        self.peek().starts_with('%')
    }

    fn value(&mut self) -> Parsed<String> {
        if self.is_at_value() { self.word("") } else { Err(self.expected("a value, such as `%0`")) }
    }

    /// One or more items parted by commas.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn type_name(&mut self) -> Parsed<TypeName> {
        let head = self.word("a type")?;
        let mut ty = TypeName { rows: "1".to_string(), cols: "1".to_string(), semiring: head.clone() };
        if let Some(sizes) = ["Vector", "Matrix"].iter().position(|name| *name == head) {
            self.expect("<")?;
            for size in [&mut ty.rows, &mut ty.cols].into_iter().take(sizes + 1) {
                *size = self.word("a size")?;
                self.expect(",")?;
            }
            ty.semiring = self.word("a semiring")?;
            self.expect(">")?;
        }
        Ok(ty)
    }

    fn definition(&mut self, name: String) -> Parsed<Definition> {
        self.expect(":")?;
        Ok(Definition { name, ty: self.type_name()? })
    }

    fn argument(&mut self) -> Parsed<Definition> {
        let name = self.value()?;
        self.definition(name)
    }

    /// Any number of items, in parentheses.
    fn enclosed<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        if self.accept(")") {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(")").map(|()| items)
    }

    fn results(&mut self) -> Parsed<Vec<Definition>> {
        if self.peek() != "(" {
            return Ok(vec![Definition { name: String::new(), ty: self.type_name()? }]);
        }
        self.enclosed(|parser| {
            let name = parser.word("the name of a result")?;
            parser.definition(name)
        })
    }

    fn function(&mut self) -> Parsed<Node> {
        let start = self.at;
        if !self.peek().ends_with(".func") {
            return Err(self.expected("a function, such as `dec.func`"));
        }
        let op = self.advance().to_string();
        let name = self.word("the function's name")?;
        let span = Span::new(start, self.taken);
        let mut attributes = vec![name];
        let args = self.enclosed(|parser| {
            let arg = parser.argument()?;
            if parser.accept("=") {
                attributes.push(format!("{}={}", arg.name, parser.word("a default")?));
            }
            Ok(arg)
        })?;
        self.expect("->")?;
        let results = self.results()?;
        let regions = vec![self.region(args, 0)?];
        Ok(Node { op, attributes, operands: vec![], results, regions, span })
    }

    fn region(&mut self, args: Vec<Definition>, depth: usize) -> Parsed<Region> {
        self.expect("{")?;
        if depth > REGION_DEPTH {
            let message = format!("regions nest more than {REGION_DEPTH} deep");
            return Err(SourceError::new(Span::new(self.taken - 1, self.taken), message));
        }
        let mut ops = Vec::new();
        while self.skip_lines() != "}" {
            ops.push(self.op(depth)?);
        }
        self.advance();
        Ok(Region { args, ops })
    }

    fn op(&mut self, depth: usize) -> Parsed<Node> {
        let start = self.at;
        let mut names = Vec::new();
        if self.is_at_value() {
            names = self.list(Self::value)?;
            self.expect("=")?;
        }
        let mut node = Node { op: self.word("an op")?, ..Node::default() };
        while self.is_at_word() && !self.is_at_value() {
            node.attributes.push(self.advance().to_string());
        }
        if self.is_at_value() {
            node.operands = self.list(Self::value)?;
        }
        for (position, name) in names.into_iter().enumerate() {
            self.expect(if position == 0 { ":" } else { "," })?;
            node.results.push(Definition { name, ty: self.type_name()? });
        }
        node.span = Span::new(start, self.taken);
        while self.peek() == "(" {
            let args = self.enclosed(Self::argument)?;
            node.regions.push(self.region(args, depth + 1)?);
        }
        if matches!(self.peek(), "\n" | "}") { Ok(node) } else { Err(self.expected("the end of the line")) }
    }
}
