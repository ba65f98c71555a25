//! Assignments and loops.

use std::collections::BTreeSet;

use super::{Checked, Checker, Operand, Reported, Variable};
use crate::diagnostic::SourceError;
use crate::ir::{Dim, Loop, OpKind, Sugar, Trips, Type, Value};
use crate::semiring::Operator;
use crate::syntax::ast::{self, Fill, Statement};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            match statement {
                Statement::Assign(assignment) => self.assign(assignment),
                Statement::For(source) => self.for_loop(source),
            }
        }
    }

    fn assign(&mut self, assignment: &'a ast::Assignment<'a>) {
        let name = assignment.target.text;
        let new = self.tree(assignment.value);
        let is_plain = !assignment.accumulates && assignment.mask.is_none() && assignment.fill.is_none();
        match self.variables.get(name).copied() {
            None if is_plain => _ = self.define(name, new),
            None => {
                let error = self.undefined(assignment.target);
                let help = error.help.clone().unwrap_or(format!("start it first: `{name} = Vector<…>(…);`"));
                let failed = self.report(error.help(help));
                self.define(name, failed);
            }
            Some(Variable { operand, has_been_state }) => {
                if let Ok(mut updated) = operand.and_then(|old| self.update(assignment, old.value, new?)) {
                    updated.size = updated.size.filter(|_| !has_been_state);
                    self.variables.insert(name, Variable { operand: Ok(updated), has_been_state });
                }
            }
        }
    }

    fn update(&mut self, assignment: &ast::Assignment<'a>, old: Value, mut new: Operand) -> Checked<Operand> {
        let name = assignment.target.text;
        let ty = self.builder.ty(old);
        let span = self.span_of(assignment.value);
        self.builder.span = assignment.span;
        if let Some(fill) = assignment.fill {
            if fill == Fill::Vector && ty.cols != Dim::ONE {
                let message = format!("`[:]` fills a column vector, but `{name}` is {}", self.show(ty));
                return self.report(SourceError::new(assignment.target.span, message).help("use `[:, :]`"));
            }
            self.expect(new.value, Type::scalar(ty.ring), span, &format!("`{name}` is filled with"))?;
            new = self.builder.typed(OpKind::Broadcast, &[new.value], ty).into();
        }
        if self.expect(new.value, ty, span, &format!("`{name}` keeps its type")).is_err() {
            if self.builder.ty(new.value) == Type::scalar(ty.ring) && !assignment.accumulates {
                let fill = if ty.cols == Dim::ONE { "[:]" } else { "[:, :]" };
                let error =
                    self.errors.pop().map(|error| error.help(format!("to fill it, write `{fill} =`")));
                self.errors.extend(error);
            }
            return Err(Reported);
        }
        if assignment.accumulates {
            new = self.builder.op(Sugar::Operator(Operator::Add), &[old, new.value]).into();
        }
        if let Some(ast::Mask { name: mask_name, complement }) = assignment.mask {
            let mask = self.variable(mask_name)?.value;
            let wanted = ty.with_ring(self.builder.ty(mask).ring);
            self.expect(mask, wanted, mask_name.span, &format!("a mask of `{name}` has its shape, as in"))?;
            new = self.builder.op(Sugar::Mask { complement }, &[old, mask, new.value]).into();
        }
        Ok(new)
    }

    fn range(&mut self, source: &ast::Loop<'a>) -> Checked<(Trips, Vec<Value>)> {
        let Some(start) = source.start else {
            let end = self.tree(source.end)?;
            let span = self.span_of(source.end);
            let help = format!("for a range of integers, write `int(0):{}`", self.quote(span));
            return Ok((Trips::Indices(self.size(end, span, &help)?), vec![]));
        };
        let [start, end] = [start, source.end].map(|bound| {
            let value = self.tree(bound)?.value;
            self.expect(value, Type::INT, self.span_of(bound), "the bounds of a range are")
        });
        Ok((Trips::Range, vec![start?, end?]))
    }

    fn for_loop(&mut self, source: &'a ast::Loop<'a>) {
        // After an error the IR is thrown away, so any range will do for checking the body.
        let (trips, range) = self.range(source).unwrap_or((Trips::Indices(Dim::ONE), vec![]));
        let counter = source.counter.text;
        let mut assigned = BTreeSet::new();
        collect_assigned(source, &mut Vec::new(), &mut assigned);
        let (outer, local): (Vec<&str>, Vec<&str>) =
            assigned.into_iter().partition(|name| self.variables.contains_key(name));
        let mut states: Vec<(Value, &str)> =
            outer.iter().filter_map(|&name| Some((self.variables[name].operand.ok()?.value, name))).collect();
        states.sort();
        let (inits, names): (Vec<Value>, Vec<&str>) = states.into_iter().unzip();
        let types = self.builder.types_of(&inits);

        let args = self.builder.open_block(&[&[Type::INT], &types[..]].concat());
        let hidden = self.define(counter, Ok(args[0].into()));
        self.bind_states(&names, &args[1..]);
        self.statements(&source.body);
        let mut yields: Vec<Value> =
            names.iter().filter_map(|name| Some(self.variables[name].operand.ok()?.value)).collect();
        yields.extend(source.until.and_then(|until| {
            let flag = self.tree(until).ok()?.value;
            self.expect(flag, Type::BOOL, self.span_of(until), "`until` takes").ok()
        }));
        let body = self.builder.close_block(args, yields);

        for name in local.into_iter().chain([counter]) {
            self.variables.remove(name);
            self.expired.insert(name);
        }
        self.variables.extend(hidden.map(|variable| (counter, variable)));
        self.builder.span = source.span;
        let kind = OpKind::For(Loop { until: source.until.is_some(), ..Loop::plain(trips) });
        let results = self.builder.push(kind, &[range, inits].concat(), &types, Some(body));
        self.bind_states(&names, &results);
    }

    fn bind_states(&mut self, names: &[&'a str], values: &[Value]) {
        for (name, &value) in names.iter().zip(values) {
            self.variables.insert(name, Variable { operand: Ok(value.into()), has_been_state: true });
        }
    }
}

/// The names that a loop assigns, where no counter hides them.
fn collect_assigned<'a>(source: &ast::Loop<'a>, counters: &mut Vec<&'a str>, names: &mut BTreeSet<&'a str>) {
    counters.push(source.counter.text);
    for statement in &source.body {
        match statement {
            Statement::For(inner) => collect_assigned(inner, counters, names),
            Statement::Assign(assignment) if counters.contains(&assignment.target.text) => {}
            Statement::Assign(assignment) => _ = names.insert(assignment.target.text),
        }
    }
    counters.pop();
}
