//! Loops, branches and checks. The variables that a block assigns become the states of its op.

use std::collections::BTreeSet;

use super::checker::{Checked, Checker, Reported, Variable};
use crate::diagnostic::{Fix, Span};
use crate::ir::{Check, Dim, Loop, OpKind, Sugar, Trips, Type, Value};
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{self, ExprKind, ExprTree, Name, Statement};

/// The statements of a loop or of one side of a branch, and how often they run.
struct Body<'a> {
    trips: Trips,
    range: Vec<Value>,
    counter: Option<Name<'a>>,
    statements: &'a [Statement<'a>],
    until: Option<ExprTree>,
    span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            match statement {
                Statement::Assign(assignment) => self.assign(assignment),
                Statement::Unpack(unpacking) => self.unpack(unpacking),
                Statement::For(source) => self.for_loop(source),
                Statement::If(branch) => self.branch(branch),
                Statement::Check(check) => self.check(check),
                Statement::Broken(names) => {
                    for name in names
                        .iter()
                        .filter(|name| !self.variables.contains_key(name.text))
                        .collect::<Vec<_>>()
                    {
                        self.define(name.text, Err(Reported));
                    }
                }
            }
        }
    }

    /// Whether a run of these statements and expressions may come to a check.
    pub(super) fn has_checks(&self, statements: &[Statement], trees: &[ExprTree]) -> bool {
        let calls_one = |id| match self.expr(id).kind {
            ExprKind::Call(name)
            | ExprKind::PointwiseCall(name)
            | ExprKind::Apply(name)
            | ExprKind::Select(name) => self.signature(name).is_some_and(|callee| callee.has_checks),
            _ => false,
        };
        let has_one = |statement: &Statement| {
            matches!(statement, Statement::Check(_))
                || self.has_checks(&[], &statement.trees())
                || statement.blocks().iter().any(|block| self.has_checks(block, &[]))
        };
        trees.iter().flat_map(|tree| tree.ids()).any(calls_one) || statements.iter().any(has_one)
    }

    fn check(&mut self, source: &ast::Check) {
        let check = Check { is_error: source.is_error, text: source.text.as_str().into() };
        self.findings.addition(source.span, &format!("`{}`", check.keyword()));
        self.builder.span = source.span;
        self.token = self.token.map(|token| self.builder.op(OpKind::Check(check), &[token]));
    }

    /// The value of `tree`, which `place`, the start of a sentence, needs to be a `ty`.
    fn scalar(&mut self, tree: ExprTree, ty: Type, place: &str) -> Checked<Value> {
        let operand = self.tree(tree, ty.ring)?;
        self.expect(operand, ty, place)
    }

    fn range(&mut self, source: &ast::Loop<'a>) -> Checked<(Trips, Vec<Value>)> {
        let Some(start) = source.start else {
            let end = self.tree(source.end, Semiring::Int)?;
            if let Some(size) = end.size {
                return Ok((Trips::Indices(size), vec![]));
            }
            let help = format!("for a range of integers, write `0:{}`", self.quote(end.span));
            let fix = (end.ty == Type::INT).then(|| Fix::wrapping(end.span, "0:", ""));
            return self.report(self.no_size(end, &help).fix(fix));
        };
        let [start, end] =
            [start, source.end].map(|bound| self.scalar(bound, Type::INT, "the bounds of a range are"));
        Ok((Trips::Range, vec![start?, end?]))
    }

    fn for_loop(&mut self, source: &'a ast::Loop<'a>) {
        // After an error the IR is thrown away, so any range will do for checking the body.
        let (trips, range) = self.range(source).unwrap_or((Trips::Indices(Dim::ONE), vec![]));
        self.note_type(source.counter.span, Type::INT);
        let counter = Some(source.counter);
        self.body(Body {
            trips,
            range,
            counter,
            statements: &source.body,
            until: source.until,
            span: source.span,
        });
    }

    /// Each side is a branch of its own, and at most one of them is taken.
    fn branch(&mut self, source: &'a ast::Branch<'a>) {
        let span = source.span;
        self.findings.addition(span, "`if`");
        let condition = self.scalar(source.condition, Type::BOOL, "`if` takes");
        let condition = condition.unwrap_or_else(|Reported| self.builder.constant(Type::BOOL, 0));
        let side = |condition, statements| Body {
            trips: Trips::If,
            range: vec![condition],
            counter: None,
            statements,
            until: None,
            span,
        };
        self.body(side(condition, &source.then));
        if !source.otherwise.is_empty() {
            let opposite = self.builder.op(Sugar::Operator(Operator::Not), &[condition]);
            self.body(side(opposite, &source.otherwise));
        }
    }

    fn body(&mut self, body: Body<'a>) {
        let counter = body.counter.map(|counter| counter.text);
        let mut assigned = BTreeSet::new();
        collect_assigned(body.statements, &mut Vec::from_iter(counter), &mut assigned);
        let (mut names, local): (Vec<&str>, Vec<&str>) =
            assigned.into_iter().partition(|name| self.variables.contains_key(name));
        names.retain(|name| self.variables[name].operand.is_ok());
        names.sort_by_key(|&name| self.values_of(&[name], false));
        let has_checks = self.has_checks(body.statements, body.until.as_slice());
        let inits = self.values_of(&names, has_checks);
        let types = self.builder.types_of(&inits);

        let index = counter.map(|_| Type::INT);
        let args = self.builder.open_block(&[index.as_slice(), &types].concat());
        let hidden =
            body.counter.and_then(|name| self.define(name.text, Ok(self.operand(args[0], name.span))));
        self.bind_states(&names, &args[index.iter().len()..]);
        self.statements(body.statements);
        let exit = body.until.and_then(|until| self.scalar(until, Type::BOOL, "`until` takes").ok());
        let yields = self.values_of(&names, has_checks).into_iter().chain(exit).collect();
        let region = self.builder.close_block(args, yields);

        for name in local.into_iter().chain(counter) {
            self.variables.remove(name);
            self.expired.insert(name);
        }
        self.variables.extend(counter.zip(hidden));
        self.builder.span = body.span;
        let kind = OpKind::For(Loop { until: body.until.is_some(), ..Loop::plain(body.trips) });
        let results = self.builder.push(kind, &[body.range, inits].concat(), &types, Some(region));
        self.bind_states(&names, &results);
    }

    /// The present values of these variables, and then perhaps the token.
    fn values_of(&self, names: &[&str], with_token: bool) -> Vec<Value> {
        let values = names.iter().filter_map(|name| Some(self.variables[name].operand.ok()?.value));
        values.chain(self.token.filter(|_| with_token)).collect()
    }

    /// Takes a value for each variable, and then perhaps a token.
    fn bind_states(&mut self, names: &[&'a str], values: &[Value]) {
        for (&name, &value) in names.iter().zip(values) {
            let operand = Ok(self.operand(value, Span::default()));
            self.variables.insert(name, Variable { operand, has_been_state: true, ..self.variables[name] });
        }
        self.token = values.get(names.len()).copied().or(self.token);
    }
}

/// The names that `statements` assign, where no counter hides them.
fn collect_assigned<'a>(
    statements: &[Statement<'a>],
    counters: &mut Vec<&'a str>,
    names: &mut BTreeSet<&'a str>,
) {
    for statement in statements {
        let outer_counters = counters.len();
        if let Statement::For(inner) = statement {
            counters.push(inner.counter.text);
        }
        names.extend(
            statement.targets().iter().map(|target| target.text).filter(|name| !counters.contains(name)),
        );
        for block in statement.blocks() {
            collect_assigned(block, counters, names);
        }
        counters.truncate(outer_counters);
    }
}
