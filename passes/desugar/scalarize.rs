//! The paper's Theorem 3: a function of scalars is a scalar expression. All its sizes are 1, so
//! products multiply, and transposes, reductions and the like do nothing.

use rustc_hash::FxHashMap;

use crate::ir::{Block, CheckSite, Function, LoopView, Op, OpKind, Trips, Value};
use crate::limits;
use crate::scalar::{Formula, FormulaBuilder, Term};
use crate::semiring::{ScalarOp, Semiring};

/// The formula of a `core` or `dec` function of scalars, unless it would pass the limit on size. Its
/// token, if it has one, turns true at the `watched` check.
pub(super) fn scalarize(function: &Function, watched: Option<&CheckSite>) -> Option<Formula> {
    let (mut scope, params) = Scope::new(function, watched, &function.body.args);
    let results = scope.block(&function.body)?;
    scope.finish(&params, &results)
}

/// The length of the range, or a number below 1 if it is empty. Too long a range saturates.
pub(in crate::passes) fn trip_count(formula: &mut FormulaBuilder, start: Term, end: Term) -> Term {
    let zero = formula.zero(Semiring::Int);
    let most = formula.constant(Semiring::Int, i64::MAX as u64);
    if start == zero {
        return end;
    }
    let length = formula.op(ScalarOp::Sub, &[end, start]);
    let has_wrapped = formula.op(ScalarOp::Lt, &[length, zero]);
    let saturated = formula.op(ScalarOp::Select, &[has_wrapped, most, length]);
    let is_ascending = formula.op(ScalarOp::Lt, &[start, end]);
    formula.masked(is_ascending, saturated)
}

struct Scope<'a> {
    function: &'a Function,
    watched: Option<&'a CheckSite>,
    formula: FormulaBuilder,
    terms: FxHashMap<Value, Term>,
    /// The values from outside that have been used, which become parameters.
    captured: Vec<Value>,
}

impl<'a> Scope<'a> {
    fn new(function: &'a Function, watched: Option<&'a CheckSite>, args: &[Value]) -> (Scope<'a>, Vec<Term>) {
        let rings: Vec<Semiring> = args.iter().map(|&arg| function.types[arg].ring).collect();
        let (formula, params) = FormulaBuilder::with_params(&rings);
        let terms = args.iter().copied().zip(params.iter().copied()).collect();
        (Scope { function, watched, formula, terms, captured: Vec::new() }, params)
    }

    fn finish(&self, params: &[Term], results: &[Term]) -> Option<Formula> {
        Some(self.formula.finish(params, results)).filter(|formula| formula.size() <= limits::PROGRAM_OPS)
    }

    fn terms(&mut self, values: &[Value]) -> Vec<Term> {
        let term = |&value: &Value| {
            *self.terms.entry(value).or_insert_with(|| {
                self.captured.push(value);
                self.formula.param(self.function.types[value].ring)
            })
        };
        values.iter().map(term).collect()
    }

    fn block(&mut self, block: &Block) -> Option<Vec<Term>> {
        for op in &block.ops {
            let operands = self.terms(&op.operands);
            let results = match op.as_loop() {
                Some(view) => self.repeat(view)?,
                None => vec![self.op(op, &operands)],
            };
            self.terms.extend(op.results.iter().copied().zip(results));
        }
        Some(self.terms(&block.yields))
    }

    fn op(&mut self, op: &Op, operands: &[Term]) -> Term {
        let ring = self.function.types[op.results[0]].ring;
        match &op.kind {
            OpKind::Check(_) if op.as_check().as_ref() == self.watched => {
                self.formula.constant(ring, ring.one())
            }
            OpKind::Check(_) => operands[0],
            OpKind::Pointers => unreachable!("it gives a matrix"),
            OpKind::Apply(formula) => self.formula.inline(formula, operands),
            OpKind::MatMul => self.formula.op(ScalarOp::Mul, operands),
            OpKind::Constant(value) => self.formula.constant(ring, *value),
            OpKind::Size(_) | OpKind::Ones => self.formula.constant(ring, ring.one()),
            OpKind::Tril | OpKind::Triu => self.formula.zero(ring),
            OpKind::Transpose | OpKind::Diag | OpKind::PickAny | OpKind::Reduce(_) | OpKind::Broadcast => {
                operands[0]
            }
            OpKind::For(_) => unreachable!("`repeat` takes loops"),
            OpKind::Sugar(_) | OpKind::Kernel(_) | OpKind::Scheduled(_) | OpKind::Split(_) => {
                unreachable!("it is `core` or `dec`")
            }
        }
    }

    fn repeat(&mut self, view: LoopView) -> Option<Vec<Term>> {
        let range = self.terms(view.range);
        let mut starts = self.terms(view.inits);
        let (mut inner, mut params) = Scope::new(self.function, self.watched, &view.body.args);
        let mut nexts = inner.block(view.body)?;
        if view.exit.is_none() {
            nexts.push(inner.formula.zero(Semiring::Bool));
        }
        if view.index.is_some() {
            let one = inner.formula.constant(Semiring::Int, 1);
            nexts.insert(0, inner.formula.op(ScalarOp::Add, &[params[0], one]));
            starts.insert(0, range.first().copied().unwrap_or_else(|| self.formula.zero(Semiring::Int)));
        }
        let count = match view.form.trips {
            Trips::Range => trip_count(&mut self.formula, range[0], range[1]),
            Trips::Count | Trips::If => self.formula.cast(Semiring::Int, range[0]),
            _ => self.formula.constant(Semiring::Int, 1),
        };
        params.extend(inner.captured.iter().map(|value| inner.terms[value]));
        let body = inner.finish(&params, &nexts)?;
        let operands = [vec![count], starts, self.terms(&inner.captured)].concat();
        let first = usize::from(view.index.is_some());
        Some(
            (0..view.states.len())
                .map(|state| self.formula.repeat(&body, first + state, &operands))
                .collect(),
        )
    }
}
