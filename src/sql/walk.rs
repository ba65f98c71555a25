//! Walks kernel IR, and gives each value its relation.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::deferred::WaitingOps;
use super::expression::expressible;
use super::loops::{Slot, State};
use super::lowering::Lowering;
use super::relation::{Relation, Scalar};
use super::statement::Statement;
use crate::diagnostic::{Source, SourceError, Span};
use crate::ir::{
    Block, Deferred, Function, Kernel, LoopView, Op, OpKind, Schedule, SpreadOperands, Trips, Type, Value,
};
use crate::semiring::Semiring;

type Lowered<T> = Result<T, SourceError>;

/// A product becomes part of the query of a map that follows within this many ops. Further on, the
/// tables that it reads may have been filled anew.
const INLINING_REACH: usize = 4;

/// A comment quotes at most this many characters of a line, which is about what an editor shows.
const MOST_QUOTED: usize = 100;

/// A loop of at most this many rounds is not worth a comparison in each.
const FEW_ROUNDS: i64 = 32;

struct Walk<'a> {
    sql: Lowering<'a>,
    function: &'a Function,
    relations: SecondaryMap<Value, Option<Relation>>,
    /// The matrix states of loops that have been found to take a background.
    filled_states: EntitySet<Value>,
    lines: Vec<&'a str>,
    deferred: Deferred,
    waiting: WaitingOps,
}

/// The statements that compute `function` from the loaded inputs, and store its result.
pub(super) fn lower<'a>(sql: Lowering<'a>, function: &'a Function) -> Lowered<Vec<Statement>> {
    let arguments = sql.loaded.arguments.clone();
    let lines = sql.request.source.text().lines().collect();
    let mut walk = Walk {
        sql,
        function,
        relations: SecondaryMap::new(),
        filled_states: EntitySet::new(),
        lines,
        deferred: Deferred::of(function),
        waiting: WaitingOps::default(),
    };
    let results = walk.block(&function.body, arguments)?;
    Ok(walk.sql.finish(&function.results, &results[..function.results.len()]))
}

/// Whether `ops[0]` is a product that only a map soon after it reads.
fn is_part_of_next_map(ops: &[Op], uses: &SecondaryMap<Value, u32>) -> bool {
    if !matches!(ops[0].kind, OpKind::MatMul | OpKind::Kernel(Kernel::MaskedMatmul { .. })) {
        return false;
    }
    let product = ops[0].results[0];
    let maps_it =
        |op: &Op| matches!(op.kind, OpKind::Kernel(Kernel::Map(_))) && op.operands.contains(&product);
    uses[product] == 1 && ops.iter().take(INLINING_REACH).any(maps_it)
}

impl Walk<'_> {
    fn get(&self, values: &[Value]) -> Vec<Relation> {
        let relation = |&value| self.relations[value].clone().expect("it is defined before its use");
        values.iter().map(relation).collect()
    }

    fn block(&mut self, block: &Block, args: Vec<Relation>) -> Lowered<Vec<Relation>> {
        for (&arg, relation) in block.args.iter().zip(args) {
            self.relations[arg] = Some(relation);
        }
        let mut uses = SecondaryMap::new();
        block.for_each_use(&mut |value| uses[value] += 1);

        let scope = self.waiting.enter();
        let mut last_line = None;
        for (position, op) in block.ops.iter().enumerate() {
            let first_statement = self.sql.out.len();
            let is_inlined = is_part_of_next_map(&block.ops[position..], &uses);
            if self.deferred.has_op(op) {
                self.put_off(op, is_inlined)?;
            } else {
                self.sql.out.extend(self.waiting.demand(&op.operands));
                self.define(op, is_inlined)?;
            }
            if self.sql.out.len() == first_statement {
                continue;
            }
            let line = self.sql.request.source.line_of(op.span);
            if Some(line) != last_line {
                self.sql.out.insert(first_statement, self.quotation(line));
                last_line = Some(line);
            }
        }
        self.sql.out.extend(self.waiting.demand(&block.yields));
        self.waiting.leave(scope);
        Ok(self.get(&block.yields))
    }

    fn define(&mut self, op: &Op, is_inlined: bool) -> Lowered<()> {
        for (&result, mut relation) in op.results.iter().zip(self.op(op)?) {
            if !is_inlined {
                relation = self.sql.stored(op.kind.name(), relation);
            }
            self.relations[result] = Some(relation);
        }
        Ok(())
    }

    fn put_off(&mut self, op: &Op, is_inlined: bool) -> Lowered<()> {
        let flag = self.sql.assign("is_computed", Semiring::Bool, "FALSE".to_string());
        let scope = self.waiting.enter();
        // All that it reads is demanded along with it, so its own statements need not ask.
        let mut used = Vec::new();
        op.for_each_use(&mut |value| used.push(value));
        self.waiting.demand(&used);

        let first_statement = self.sql.out.len();
        self.define(op, is_inlined)?;
        self.waiting.leave(scope);
        self.waiting.add(op, &flag, self.sql.out.split_off(first_statement));
        Ok(())
    }

    fn quotation(&self, (file, line): (&Source, usize)) -> Statement {
        let is_own = std::ptr::eq(file, self.sql.request.source);
        let text = if is_own { self.lines.get(line - 1).copied() } else { file.text().lines().nth(line - 1) };
        let start: String = text.unwrap_or("").trim().chars().take(MOST_QUOTED).collect();
        let of_file = if is_own { String::new() } else { format!(" of {}", file.name()) };
        Statement::Comment(format!("line {line}{of_file}: {start}"))
    }

    fn op(&mut self, op: &Op) -> Lowered<Vec<Relation>> {
        if let Some(view) = op.as_loop() {
            return if view.form.trips == Trips::If { self.branch(view) } else { self.repeat(view) };
        }
        let ty = self.function.types[op.results[0]];
        let operands = self.get(&op.operands);
        let result = match &op.kind {
            OpKind::Constant(word) => Relation::uniform(ty, Scalar::Constant(*word)),
            OpKind::Size(dim) => Relation::uniform(ty, self.sql.size(*dim)),
            OpKind::Transpose => operands[0].clone().transposed(),
            OpKind::Diag => self.sql.diag(&operands[0], ty),
            OpKind::Tril => self.sql.tril(&operands[0]),
            OpKind::PickAny => self.sql.pick_any(&operands[0]),
            OpKind::Pointers => self.sql.pointers(&operands[0], ty),
            OpKind::Check(check) => {
                let (file, line) = self.sql.request.source.line_of(op.span);
                let message = self.sql.engine.failure(&format!("{}:{line}: {}", file.name(), check.text));
                let statement = if check.is_error {
                    Statement::FailWith(message)
                } else {
                    self.sql.script.warning(message)
                };
                self.sql.out.push(statement);
                operands[0].clone()
            }
            OpKind::MatMul => self.sql.product(&operands[0], &operands[1], None, ty),
            OpKind::Kernel(kernel) => self.kernel(kernel, &operands, ty, op.span)?,
            OpKind::Scheduled(schedule) => self.schedule(schedule, &operands),
            OpKind::For(_) => unreachable!("`repeat` takes loops"),
            OpKind::Split(_) => unreachable!("`plan` divides rows only for the sparse backend"),
            OpKind::Sugar(_)
            | OpKind::Triu
            | OpKind::Reduce(_)
            | OpKind::Broadcast
            | OpKind::Ones
            | OpKind::Apply(_) => unreachable!("the verifier keeps these out of the kernel dialect"),
        };
        Ok(vec![result])
    }

    fn kernel(&mut self, kernel: &Kernel, operands: &[Relation], ty: Type, span: Span) -> Lowered<Relation> {
        let sql = &mut self.sql;
        Ok(match kernel {
            Kernel::Map(formula) => sql.map(&expressible(formula, span)?, operands, ty),
            Kernel::MapTimes(formula) => {
                let (column, inputs) = operands.split_last().expect("the verifier asks for a column");
                let mapped_type = Type { cols: column.ty.rows, ..ty };
                let mapped = sql.map(&expressible(formula, span)?, inputs, mapped_type);
                sql.product(&mapped, column, None, ty)
            }
            Kernel::MapPickAny(formula) => {
                let mapped = sql.map(&expressible(formula, span)?, operands, ty);
                sql.pick_any(&mapped)
            }
            Kernel::MaskedMatmul { complement } => {
                let [left, right, mask] = operands else {
                    unreachable!("the verifier asks for three operands")
                };
                sql.product(left, right, Some((mask, *complement)), ty)
            }
            Kernel::Positions => sql.positions(ty),
            Kernel::PrefixSum { reverse } => sql.prefix_sum(&operands[0], *reverse),
            Kernel::RowProduct(_) | Kernel::ImprovingCycle => {
                unreachable!("`plan` chooses these only for the sparse backend")
            }
        })
    }

    fn schedule(&mut self, schedule: &Schedule, operands: &[Relation]) -> Relation {
        match schedule {
            Schedule::LeastLabels { both_ways } => {
                let operands =
                    SpreadOperands::split(operands).expect("the verifier has checked the operands");
                self.sql.least_labels(operands.matrix, *both_ways, operands.start)
            }
            Schedule::Frontier(_) | Schedule::Closure | Schedule::Triangles(_) => {
                unreachable!("`plan` chooses these only for the sparse backend")
            }
        }
    }

    /// Notes the states that `values` give a background. Returns whether any is new.
    fn note_backgrounds(&mut self, states: &[Value], values: &[Relation]) -> bool {
        let mut is_any_new = false;
        for (&state, value) in states.iter().zip(values) {
            if value.ty.is_matrix() && !value.is_over_zero() {
                is_any_new |= self.filled_states.insert(state);
            }
        }
        is_any_new
    }

    fn states(&self, view: LoopView) -> Vec<State> {
        let state = |&value| {
            let ty: Type = self.function.types[value];
            State { ty, has_background: ty.is_scalar() || self.filled_states.contains(value) }
        };
        view.states.iter().map(state).collect()
    }

    fn branch(&mut self, view: LoopView) -> Lowered<Vec<Relation>> {
        let inits = self.get(view.inits);
        let condition = self.sql.background(&self.get(view.range)[0]);
        let start = self.sql.out.len();
        let yields = self.block(view.body, inits.clone())?;
        self.note_backgrounds(view.states, &inits);
        self.note_backgrounds(view.states, &yields);
        let slots = self.sql.start_states(&self.states(view), &yields);
        let then = self.sql.out.split_off(start);
        self.sql.fill_states(&slots, &inits);
        let otherwise = self.sql.out.split_off(start);
        self.sql.out.push(Statement::If { condition, then, otherwise });
        Ok(slots.iter().map(Slot::relation).collect())
    }

    fn repeat(&mut self, view: LoopView) -> Lowered<Vec<Relation>> {
        let inits = self.get(view.inits);
        let count = match view.form.trips.dim() {
            Some(dim) => self.sql.size(dim),
            None => self.get(view.range).remove(0).background,
        };
        self.note_backgrounds(view.states, &inits);
        loop {
            let script_before = self.sql.script.clone();
            let statements_before = self.sql.out.len();
            if let Some(results) = self.write_loop(view, &inits, &count)? {
                return Ok(results);
            }
            *self.sql.script = script_before;
            self.sql.out.truncate(statements_before);
        }
    }

    /// Gives nothing if the body turns out to give a state a background, and so must be written again.
    fn write_loop(
        &mut self,
        view: LoopView,
        inits: &[Relation],
        count: &Scalar,
    ) -> Lowered<Option<Vec<Relation>>> {
        let slots = self.sql.start_states(&self.states(view), inits);
        let current: Vec<Relation> = slots.iter().map(Slot::relation).collect();
        let round = self.sql.assign("round", Semiring::Int, "0".to_string());

        let body_start = self.sql.out.len();
        let yields = self.block(view.body, current.clone())?;
        if self.note_backgrounds(view.states, &yields) {
            return Ok(None);
        }
        let is_short = matches!(*count, Scalar::Constant(count) if count as i64 <= FEW_ROUNDS);
        let exit = self.sql.advance(body_start, &slots, &yields, view.form.fixpoint && !is_short);

        let label = self.sql.script.label();
        let mut body = self.sql.out.split_off(body_start);
        if let Some(flag) = exit {
            body.push(Statement::LeaveIf(label.clone(), flag));
        }
        body.push(Statement::Set(round.clone(), format!("{round} + 1")));
        let condition = format!("{round} < {}", count.sql(self.sql.engine, Semiring::Int));
        self.sql.out.push(Statement::While { label, condition, body });
        Ok(Some(current))
    }
}
