//! Imports, functions and types. After an error the parser goes on at the next of those, and keeps as
//! much of a function as it has read.

use super::ast::*;
use super::hints;
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use crate::diagnostic::SourceError;

/// The tree of any text, with spans that count from `origin`.
pub(crate) fn parse(source: &str, origin: usize) -> Program<'_> {
    let mut parser = Parser::new(source, origin);
    loop {
        let start = parser.at;
        let errors_before = parser.program.errors.len();
        let outcome = if parser.peek(0).text == "import" { parser.import() } else { parser.function() };
        if let Err(error) = outcome {
            // An error that ends a function after others within it is usually their echo.
            if parser.program.errors.len() == errors_before {
                parser.program.errors.push(error);
            }
            if parser.at == start {
                parser.advance();
            }
            while !parser.is_at_item() {
                parser.advance();
            }
        }
        let program = &parser.program;
        let has_content = !program.functions.is_empty() || !program.errors.is_empty();
        if parser.is_at_end() && has_content {
            return parser.program;
        }
    }
}

impl<'a> Parser<'a> {
    fn import(&mut self) -> Parsed<()> {
        let start = self.advance().span;
        let explain =
            |error: SourceError| error.help("an import reads `import wcc;` or `import \"util.gr\";`");
        let origin = match self.peek(0).kind {
            TokenKind::Text => Origin::File(self.text()?),
            _ => Origin::Library(self.word("an algorithm's name").map_err(explain)?.text),
        };
        self.program.imports.push(Import { origin, span: self.since(start) });
        self.expect(";").map_err(explain)
    }

    fn function(&mut self) -> Parsed<()> {
        let first = self.peek(0);
        self.expect("func").map_err(|error| match hints::for_foreign_keyword(first.text) {
            Some(hint) => {
                error.or_help(Some(hint)).fix(hints::fix(Name { text: first.text, span: first.span }))
            }
            None => error,
        })?;
        let name = self.name("a function name")?;
        let mut function = self.head(name).inspect_err(|_| self.program.broken.push(name))?;
        function.body = self.statements(0);
        let end = self.end_of(&mut function);
        self.program.functions.push(function);
        end
    }

    /// A function up to its opening brace.
    fn head(&mut self, name: Name<'a>) -> Parsed<Function<'a>> {
        self.expect("(")?;
        let params = self.list(Self::parameter)?;
        self.expect("->")?;
        let results = if self.accept("(") {
            self.named_results()?
        } else {
            vec![Outcome { name: None, ty: self.type_name()? }]
        };
        self.expect("{")?;
        Ok(Function { name, params, results, body: Vec::new(), returned: Vec::new() })
    }

    fn end_of(&mut self, function: &mut Function<'a>) -> Parsed<()> {
        if !self.accept("return") {
            return Err(self.expected(&format!("a `return` at the end of `{}`", function.name.text)));
        }
        let returned =
            self.several(Self::expression).and_then(|returned| self.expect(";").map(|()| returned));
        // Unlike a missing end, this is no echo of an earlier error.
        function.returned = returned.inspect_err(|error| self.program.errors.push(error.clone()))?;
        self.expect("}").map_err(|error| error.help("`return` must be a function's last statement"))
    }

    fn parameter(&mut self) -> Parsed<Parameter<'a>> {
        let name = self.name("a parameter name")?;
        self.expect(":")
            .map_err(|error| error.help("each parameter has a type, as in `graph: Matrix<n, n, bool>`"))?;
        let ty = self.type_name()?;
        // Without a space, the end of a type and the `=` are one token.
        let has_default = self.previous().text == ">=" || self.accept("=");
        let default = if has_default { Some(self.expression()?) } else { None };
        Ok(Parameter { name, ty, default })
    }

    fn named_results(&mut self) -> Parsed<Vec<Outcome<'a>>> {
        let explain =
            |error: SourceError| error.help("several results have names, as in `-> (sum: int, rest: int)`");
        if self.peek(0).text == ")" {
            return Err(explain(self.expected("the name of a result")));
        }
        self.list(|parser| {
            let name = parser.name("the name of a result").map_err(explain)?;
            parser.expect(":").map_err(explain)?;
            Ok(Outcome { name: Some(name), ty: parser.type_name()? })
        })
    }

    fn type_name(&mut self) -> Parsed<TypeName<'a>> {
        let count = match self.peek(0).text {
            "Matrix" => 2,
            "Vector" => 1,
            _ => {
                let ring = self.semiring()?;
                return Ok(TypeName { sizes: [None, None], ring, ring_span: self.previous().span });
            }
        };
        let is_of_parameter = self.previous().text == ":";
        let explain = |error: SourceError| error.help("types read `Matrix<n, m, real>` or `Vector<n, real>`");
        self.advance();
        self.expect("<").map_err(explain)?;
        let mut sizes = [None, None];
        for size in &mut sizes[..count] {
            if !self.accept("1") {
                *size = Some(self.name("a size symbol or `1`").map_err(explain)?);
            }
            self.expect(",").map_err(explain)?;
        }
        let ring = self.semiring()?;
        let ring_span = self.previous().span;
        let starts_default = is_of_parameter && !matches!(self.peek(1).text, "," | ")") && self.accept(">=");
        if !starts_default {
            self.expect(">")?;
        }
        Ok(TypeName { sizes, ring, ring_span })
    }
}
