//! Assignments: plain, masked, filling, accumulating, scattering, and of several results.

use super::checker::{Checked, Checker, Operand, Reported, Variable};
use crate::diagnostic::{Fix, SourceError};
use crate::ir::{Dim, OpKind, Sugar, Type};
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{self, ExprKind, ExprTree, Fill, Name};
use crate::text::counted;

impl<'a> Checker<'a> {
    pub(super) fn assign(&mut self, assignment: &'a ast::Assignment<'a>) {
        let name = assignment.target;
        let old = self.variables.get(name.text).map(|variable| variable.operand);
        let ring = old.and_then(Result::ok).map_or(Semiring::Int, |old| old.ty.ring);
        let new = self.tree(assignment.value, ring);
        let is_plain =
            assignment.operator.is_none() && assignment.mask.is_none() && assignment.fill.is_none();
        match old {
            _ if is_plain => self.set(name, new),
            Some(old) => {
                let updated = old.and_then(|old| self.update(assignment, old, new?));
                self.set(name, updated);
            }
            None => {
                let start = format!("start it first: `{} = Vector<…>(…);`", name.text);
                let failed = self.report(self.undefined(name).or_help(Some(&start)));
                self.define(name.text, failed);
            }
        }
        self.note_variable(name);
    }

    pub(super) fn unpack(&mut self, unpacking: &'a ast::Unpacking<'a>) {
        self.findings.addition(unpacking.span, "an assignment to several variables");
        let names = &unpacking.names;
        let results = self.results(unpacking.call).and_then(|results| {
            if results.len() == names.len() {
                return Ok(results);
            }
            let given = counted(results.len(), "value", "values");
            self.report(SourceError::new(
                results[0].span,
                format!("this gives {given}, for {} variables", names.len()),
            ))
        });
        for (position, &name) in names.iter().enumerate() {
            if names[..position].iter().any(|earlier| earlier.text == name.text) {
                self.findings
                    .errors
                    .push(SourceError::new(name.span, format!("`{}` is assigned twice here", name.text)));
            }
            self.set(name, results.as_ref().map(|results| results[position]).map_err(|_| Reported));
            self.note_variable(name);
        }
    }

    /// Gives a variable its first value, or a new one of the same type.
    fn set(&mut self, name: Name<'a>, new: Checked<Operand>) {
        let Some(&variable) = self.variables.get(name.text) else {
            self.define(name.text, new);
            return;
        };
        let (Ok(old), Ok(new)) = (variable.operand, new) else { return };
        if self.check_keeps_type(name, new, old.ty).is_ok() {
            let operand = Ok(Operand { size: new.size.filter(|_| !variable.has_been_state), ..new });
            self.variables.insert(name.text, Variable { operand, ..variable });
        }
    }

    fn check_keeps_type(&mut self, name: Name, new: Operand, ty: Type) -> Checked<()> {
        if new.ty == ty {
            return Ok(());
        }
        let error = self.mismatch(new, ty, &format!("`{}` keeps its type", name.text));
        let bare_start = self.variables[name.text].bare_start;
        self.report(match bare_start {
            Some(start) if ty == Type::INT && new.ty == Type::scalar(Semiring::Real) => {
                let real = format!("{}.0", self.quote(start));
                error
                    .help(format!("start it as a `real`: `{} = {real};`", name.text))
                    .fix([Fix::replacing(start, &real)])
            }
            Some(_) if !new.ty.is_scalar() => {
                error.help("start it in its full shape, as in `Vector<real>(A.nrows)`")
            }
            _ if new.ty == Type::scalar(ty.ring) => {
                let fill = if ty.cols == Dim::ONE { "[:]" } else { "[:, :]" };
                error.help(format!("to fill it, write `{fill} =`"))
            }
            _ if new.ty.with_ring(ty.ring) == ty && !new.is_bare => error
                .help(format!("give the new value a name of its own, or {}", self.casting(new, ty.ring)))
                .fix(self.cast_fix(new, ty.ring)),
            _ => error,
        })
    }

    fn update(
        &mut self,
        assignment: &ast::Assignment<'a>,
        old: Operand,
        mut new: Operand,
    ) -> Checked<Operand> {
        let name = assignment.target;
        let ty = old.ty;
        if let Some(targets) = assignment.targets {
            new = self.scattered(new, targets, ty)?;
        }
        self.builder.span = assignment.span;
        if let Some(fill) = assignment.fill {
            if fill == Fill::Vector && ty.cols != Dim::ONE {
                let message =
                    format!("`[:]` fills a column vector, but `{}` is {}", name.text, self.show(ty));
                return self.report(SourceError::new(name.span, message).help("use `[:, :]`"));
            }
            self.expect(new, Type::scalar(ty.ring), &format!("`{}` is filled with", name.text))?;
            let filled = self.builder.typed(OpKind::Broadcast, &[new.value], ty);
            new = self.operand(filled, new.span);
        }
        if let Some(operator) = assignment.operator {
            if operator == Operator::Sub {
                self.findings.addition(assignment.span, "`-=`");
            } else if assignment.mask.is_some() || assignment.fill.is_some() {
                self.findings.addition(assignment.span, "`+=` under a mask or with a fill");
            }
            if new.ty.ring != ty.ring || !new.ty.broadcasts_to(ty) {
                self.check_keeps_type(name, new, ty)?;
            }
            let sum =
                self.pointwise(operator, &[Operand { span: name.span, ..old }, new], assignment.span)?;
            new = self.operand(sum, new.span);
        }
        let Some(mask) = assignment.mask else { return Ok(new) };
        self.check_keeps_type(name, new, ty)?;
        let selected = self.tree(mask.tree, Semiring::Int)?;
        if !matches!(self.expr(mask.tree.root).kind, ExprKind::Variable(_)) {
            self.findings.addition(selected.span, "a mask that is no variable");
        }
        self.expect(
            selected,
            ty.with_ring(selected.ty.ring),
            &format!("a mask of `{}` has its shape, as in", name.text),
        )?;
        self.builder.span = assignment.span;
        let masked = self
            .builder
            .op(Sugar::Mask { complement: mask.complement }, &[old.value, selected.value, new.value]);
        Ok(self.operand(masked, new.span))
    }

    /// The sums of `terms` at their `targets`, among the rows of a `ty`.
    fn scattered(&mut self, terms: Operand, targets: ExprTree, ty: Type) -> Checked<Operand> {
        let targets = self.tree(targets, Semiring::Int)?;
        self.findings.addition(targets.span, "an index");
        let selection = self.selection(targets, ty)?;
        let wanted = Type { rows: targets.ty.rows, ..ty };
        if terms.ty.ring != ty.ring || !terms.ty.broadcasts_to(wanted) {
            self.expect(terms, wanted, "these positions take")?;
        }
        let all_terms = self.builder.broadcast(terms.value, wanted);
        let inverse = self.builder.op(OpKind::Transpose, &[selection]);
        let sums = self.builder.matmul(inverse, all_terms);
        Ok(self.operand(sums, terms.span))
    }
}
