//! Finds the definition of each name in a file. That needs no types, so it is not stopped by their errors.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::syntax::ast::{self, ExprKind, ExprTree, Name, Statement, TypeName};

/// What a word of a program stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NameKind {
    /// A parameter, a counter, or what an assignment starts.
    Variable,
    /// The name of one of a function's results.
    Result,
    /// A size symbol.
    Size,
    /// A function of the program, or of a file that it imports.
    Function,
    /// A file or an algorithm that is imported.
    Import,
    /// A function or a property that needs no definition.
    BuiltIn,
    /// A keyword or a semiring.
    Keyword,
    /// An expression that is no name.
    Expression,
}

#[derive(Clone, Copy)]
pub(super) struct Use {
    pub kind: NameKind,
    pub span: Span,
    /// It may lie in an imported file. A built-in function is its own.
    pub definition: Span,
}

struct Resolver<'a> {
    program: &'a ast::Program<'a>,
    functions: FxHashMap<&'a str, Span>,
    sizes: FxHashMap<&'a str, Span>,
    variables: FxHashMap<&'a str, Span>,
    /// The variables in order of definition, each with the one of its name that it hides.
    defined: Vec<(&'a str, Option<Span>)>,
    uses: Vec<Use>,
}

/// Each use of a name in `program`, which has this `text`, and whose imports bring in these functions.
pub(super) fn resolve(program: &ast::Program, text: &str, imported: &FxHashMap<String, Span>) -> Vec<Use> {
    let mut resolver = Resolver {
        program,
        functions: imported.iter().map(|(name, &span)| (name.as_str(), span)).collect(),
        sizes: FxHashMap::default(),
        variables: FxHashMap::default(),
        defined: Vec::new(),
        uses: Vec::new(),
    };
    // Of two functions of one name, the first counts.
    for name in program.broken.iter().chain(program.functions.iter().rev().map(|function| &function.name)) {
        resolver.functions.insert(name.text, name.span);
        resolver.add(NameKind::Function, name.span, name.span);
    }
    for function in &program.functions {
        resolver.function(function);
    }
    for comment in &program.comments {
        resolver.directive(comment, text);
    }
    resolver.uses
}

impl<'a> Resolver<'a> {
    fn add(&mut self, kind: NameKind, span: Span, definition: Span) {
        self.uses.push(Use { kind, span, definition });
    }

    fn function(&mut self, function: &'a ast::Function<'a>) {
        for parameter in &function.params {
            self.define(parameter.name);
            self.type_name(&parameter.ty);
        }
        for result in &function.results {
            if let Some(name) = result.name {
                self.add(NameKind::Result, name.span, name.span);
            }
            self.type_name(&result.ty);
        }
        self.statements(&function.body);
        for &tree in &function.returned {
            self.tree(tree);
        }
        self.end_scope(0);
        self.sizes.clear();
    }

    /// A directive is about the parameter of the nearest function that has one of its name, or else of the last.
    fn directive(&mut self, comment: &ast::Comment, text: &str) {
        let Some(ast::Directive { parameter, .. }) = comment.directive(text) else { return };
        let functions = &self.program.functions;
        let nearest = comment.nearest(functions, |function| function.name.span.start as usize);
        let mut candidates =
            nearest.into_iter().chain(functions.last()).flat_map(|function| &function.params);
        if let Some(own) = candidates.find(|own| own.name.text == parameter.text) {
            self.add(NameKind::Variable, parameter.span, own.name.span);
        }
    }

    fn type_name(&mut self, ty: &TypeName<'a>) {
        for size in ty.sizes.into_iter().flatten() {
            let definition = *self.sizes.entry(size.text).or_insert(size.span);
            self.add(NameKind::Size, size.span, definition);
        }
    }

    fn define(&mut self, name: Name<'a>) {
        let hidden = self.variables.insert(name.text, name.span);
        self.defined.push((name.text, hidden));
        self.add(NameKind::Variable, name.span, name.span);
    }

    fn assign(&mut self, name: Name<'a>) {
        match self.variables.get(name.text) {
            Some(&definition) => self.add(NameKind::Variable, name.span, definition),
            None => self.define(name),
        }
    }

    /// Ends all variables but the first `kept`.
    fn end_scope(&mut self, kept: usize) {
        for (name, hidden) in self.defined.drain(kept..).rev() {
            self.variables.remove(name);
            self.variables.extend(hidden.map(|span| (name, span)));
        }
    }

    fn statements(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            if let Statement::For(source) = statement {
                self.for_loop(source);
                continue;
            }
            for tree in statement.trees() {
                self.tree(tree);
            }
            for &name in statement.targets() {
                self.assign(name);
            }
            for block in statement.blocks() {
                let outer = self.defined.len();
                self.statements(block);
                self.end_scope(outer);
            }
        }
    }

    fn for_loop(&mut self, source: &'a ast::Loop<'a>) {
        for bound in source.start.into_iter().chain([source.end]) {
            self.tree(bound);
        }
        let outer = self.defined.len();
        self.define(source.counter);
        self.statements(&source.body);
        if let Some(until) = source.until {
            self.tree(until);
        }
        self.end_scope(outer);
    }

    fn tree(&mut self, tree: ExprTree) {
        for id in tree.ids() {
            let expr = &self.program.exprs[id];
            match expr.kind {
                ExprKind::Variable(name) => {
                    if let Some(&definition) = self.variables.get(name) {
                        self.add(NameKind::Variable, expr.span, definition);
                    }
                }
                ExprKind::Call(name)
                | ExprKind::PointwiseCall(name)
                | ExprKind::Apply(name)
                | ExprKind::Select(name) => match self.functions.get(name.text) {
                    Some(&definition) => self.add(NameKind::Function, name.span, definition),
                    None => self.add(NameKind::BuiltIn, name.span, name.span),
                },
                ExprKind::Property(name) | ExprKind::Filled(name, _) => {
                    self.add(NameKind::BuiltIn, name.span, name.span)
                }
                ExprKind::Literal(..)
                | ExprKind::BareLiteral(_)
                | ExprKind::Operator(_)
                | ExprKind::Pointwise(_)
                | ExprKind::Cast(_)
                | ExprKind::Zeros(_)
                | ExprKind::Gather => {}
            }
        }
    }
}
