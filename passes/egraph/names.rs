//! What the program calls the leaves of the e-graph. The IR names only parameters, so a loop's state
//! gets the name that is assigned where its next value is computed.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Source, Span};
use crate::ir::{Function, Value};
use crate::syntax;
use crate::syntax::ast::Statement;

pub(super) struct Names(FxHashMap<Value, String>);

impl Names {
    pub fn of(function: &Function, source: &Source) -> Names {
        let mut names: FxHashMap<Value, String> =
            function.body.args.iter().copied().zip(function.params.iter().cloned()).collect();
        let mut assignments = Vec::new();
        for (origin, file) in source.files() {
            for function in &syntax::parse(file.text(), origin).functions {
                collect_assignments(&function.body, &mut assignments);
            }
        }
        let assigned_at = |span: Span| {
            let before = assignments.partition_point(|(own, _)| own.start <= span.start);
            let (own, name) = assignments[..before].last()?;
            (span.end <= own.end).then(|| name.clone())
        };

        let mut ops = Vec::new();
        function.body.walk(&mut |op| ops.push(op));
        let places: FxHashMap<Value, Span> =
            ops.iter().flat_map(|op| op.results.iter().map(|&result| (result, op.span))).collect();
        // Inner loops come first, since their results are the next values of outer ones.
        for op in ops.into_iter().rev() {
            let Some(view) = op.as_loop() else { continue };
            for (at, next) in view.nexts.iter().enumerate() {
                let name = names.get(next).cloned().or_else(|| assigned_at(*places.get(next)?));
                let Some(name) = name else { continue };
                names.extend(op.results.get(at).map(|&result| (result, name.clone())));
                names.insert(view.states[at], name);
            }
        }
        Names(names)
    }

    pub fn get(&self, leaf: Value) -> &str {
        self.0.get(&leaf).map_or("state", String::as_str)
    }
}

/// The place of each assignment with its variable, and that of each loop's head with its counter, in order.
fn collect_assignments(statements: &[Statement], assignments: &mut Vec<(Span, String)>) {
    for statement in statements {
        match statement {
            Statement::Assign(assignment) => {
                assignments.push((assignment.span, assignment.target.text.to_string()))
            }
            Statement::For(source) => assignments.push((source.span, source.counter.text.to_string())),
            Statement::Unpack(_) | Statement::If(_) | Statement::Check(_) | Statement::Broken(_) => {}
        }
        for block in statement.blocks() {
            collect_assignments(block, assignments);
        }
    }
}
