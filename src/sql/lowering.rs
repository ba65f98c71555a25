//! Walks kernel IR, and gives each value its relation.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::expression::expressible;
use super::inputs::Loaded;
use super::relation::{Relation, Scalar, keys};
use super::statement::{Script, Statement, indented, nested};
use super::{Engine, Request};
use crate::diagnostic::{SourceError, Span};
use crate::ir::{Block, Dim, Function, Kernel, Op, OpKind, Schedule, SpreadOperands, Type, Value};
use crate::semiring::Semiring;

pub(super) type Lowered<T> = Result<T, SourceError>;

pub(super) struct Lowering<'a> {
    pub script: &'a mut Script,
    pub engine: Engine,
    pub out: Vec<Statement>,
    pub function: &'a Function,
    /// A sum over a complement may not be taken as the total less the part.
    pub is_careful: bool,
    /// The matrix states of loops that have been found to take a background.
    pub filled_states: EntitySet<Value>,
    request: &'a Request<'a>,
    loaded: &'a Loaded,
    relations: SecondaryMap<Value, Option<Relation>>,
    lines: Vec<&'a str>,
}

impl<'a> Lowering<'a> {
    pub fn new(
        script: &'a mut Script,
        request: &'a Request,
        function: &'a Function,
        loaded: &'a Loaded,
        is_careful: bool,
    ) -> Self {
        let engine = script.engine;
        let lines = request.source.text().lines().collect();
        let out = Vec::new();
        let filled_states = EntitySet::new();
        let relations = SecondaryMap::new();
        Lowering {
            script,
            engine,
            out,
            function,
            is_careful,
            filled_states,
            request,
            loaded,
            relations,
            lines,
        }
    }

    pub fn function(mut self) -> Lowered<Vec<Statement>> {
        let result = self.block(&self.function.body, self.loaded.arguments.clone())?.remove(0);
        let engine = self.engine;
        let ty = result.ty;
        let into = self.engine.table(&self.request.into);
        let rows = self.non_zero(&result);
        let query = match ty.shape().map(|dim| self.ids(dim)) {
            _ if ty.is_scalar() => {
                format!("SELECT {} AS value", engine.cast(&self.background(&result), ty.ring))
            }
            [first, second] if ty.is_matrix() => format!(
                "SELECT r.id AS row_id, c.id AS col_id, t.v AS value\nFROM {rows} AS t\nJOIN {first} AS r ON r.i = t.i\nJOIN {second} AS c ON c.i = t.j"
            ),
            _ => format!(
                "SELECT d.id, t.v AS value\nFROM {rows} AS t\nJOIN {} AS d ON d.i = t.i",
                self.ids(ty.length())
            ),
        };
        self.out.push(Statement::Comment("the result".to_string()));
        self.out.extend(self.request.replace.then(|| Statement::Sql(format!("DROP TABLE IF EXISTS {into}"))));
        let query = indented(&query);
        self.out.push(Statement::Sql(format!(
            "CREATE TABLE {into}{} AS\n{query}",
            engine.either("", " USING parquet")
        )));
        Ok(self.out)
    }

    /// The table whose column `i` holds every position of a size.
    pub fn ids(&self, dim: Dim) -> &'a str {
        &self.loaded.sizes[dim].0
    }

    pub fn size(&self, dim: Dim) -> Scalar {
        if dim == Dim::ONE { Scalar::Constant(1) } else { Scalar::Variable(self.loaded.sizes[dim].1.clone()) }
    }

    pub fn zero(&self, ring: Semiring) -> String {
        self.engine.literal(ring, ring.zero())
    }

    pub fn background(&self, relation: &Relation) -> String {
        relation.background.sql(self.engine, relation.ty.ring)
    }

    /// The aggregate that sums `term`, whose place in the sum is `key`.
    pub fn sum(&self, ring: Semiring, term: &str, key: &str) -> String {
        self.engine.sum(ring, term, self.request.strict_fp.then_some(key))
    }

    pub fn assign(&mut self, role: &str, ring: Semiring, value: String) -> String {
        let name = self.script.variable(role, ring);
        self.out.push(Statement::Set(name.clone(), value));
        name
    }

    /// The relation with its entries in a table.
    pub fn stored(&mut self, role: &str, mut relation: Relation) -> Relation {
        if let Some(entries) = relation.entries.as_mut().filter(|entries| entries.source.starts_with('(')) {
            let table = self.script.table_for(role, relation.ty);
            let query = entries
                .source
                .trim_start_matches('(')
                .trim()
                .strip_suffix(')')
                .unwrap_or("")
                .trim_end()
                .replace("\n  ", "\n");
            self.out.push(Statement::Fill(table.clone(), query));
            entries.source = table;
        }
        relation
    }

    /// Every entry that is not zero, a background's included, for a `FROM` clause.
    pub fn non_zero(&self, relation: &Relation) -> String {
        let ty = relation.ty;
        let rows = relation.rows(self.engine);
        if relation.is_over_zero() {
            return rows;
        }
        let background = self.background(relation);
        let zero = self.zero(ty.ring);
        let keys = keys(ty);
        let positions = match ty.is_matrix() {
            true => format!(
                "(SELECT r.i, c.i AS j FROM {} AS r CROSS JOIN {} AS c)",
                self.ids(ty.rows),
                self.ids(ty.cols)
            ),
            false => self.ids(ty.length()).to_string(),
        };
        let filled = format!("SELECT {keys}, {background} AS v FROM {positions} AS p");
        nested(&match relation.entries {
            None => format!("{filled} WHERE {background} <> {zero}"),
            Some(_) => format!(
                "SELECT {keys}, v FROM {rows} AS t WHERE v <> {zero}\nUNION ALL\n\
                 {filled} LEFT JOIN {rows} AS t USING ({keys})\nWHERE {background} <> {zero} AND t.v IS NULL"
            ),
        })
    }

    pub fn get(&self, values: &[Value]) -> Vec<Relation> {
        values
            .iter()
            .map(|&value| self.relations[value].clone().expect("it is defined before its use"))
            .collect()
    }

    pub fn block(&mut self, block: &Block, args: Vec<Relation>) -> Lowered<Vec<Relation>> {
        block.args.iter().zip(args).for_each(|(&arg, relation)| self.relations[arg] = Some(relation));
        let mut uses = SecondaryMap::<Value, u32>::new();
        let mut last_line = 0;
        block.for_each_use(&mut |value| uses[value] += 1);
        for (position, op) in block.ops.iter().enumerate() {
            let before = self.out.len();
            let results = self.op(op)?;
            // A product that only the next map reads is part of that map's query.
            let is_next_map = |next: &Op| {
                matches!(next.kind, OpKind::Kernel(Kernel::Map(_))) && next.operands.contains(&op.results[0])
            };
            let is_product = matches!(op.kind, OpKind::MatMul | OpKind::Kernel(Kernel::MaskedMatmul { .. }));
            let is_inlined = is_product
                && uses[op.results[0]] == 1
                && block.ops[position..].iter().take(4).any(is_next_map);
            for (&result, relation) in op.results.iter().zip(results) {
                self.relations[result] =
                    Some(if is_inlined { relation } else { self.stored(op.kind.name(), relation) });
            }
            if self.out.len() > before {
                let line = self.request.source.line_of(op.span);
                let text: String = self.lines.get(line - 1).unwrap_or(&"").trim().chars().take(100).collect();
                if std::mem::replace(&mut last_line, line) != line {
                    self.out.insert(before, Statement::Comment(format!("line {line}: {text}")));
                }
            }
        }
        Ok(self.get(&block.yields))
    }

    fn op(&mut self, op: &Op) -> Lowered<Vec<Relation>> {
        if let Some(view) = op.as_loop() {
            return self.repeat(view);
        }
        let ty = self.function.types[op.results[0]];
        let operands = self.get(&op.operands);
        Ok(vec![match &op.kind {
            OpKind::Constant(word) => Relation::uniform(ty, Scalar::Constant(*word)),
            OpKind::Size(dim) => Relation::uniform(ty, self.size(*dim)),
            OpKind::Transpose => operands[0].clone().transposed(),
            OpKind::Diag => self.diag(&operands[0], ty),
            OpKind::Tril => self.tril(&operands[0]),
            OpKind::PickAny => self.pick_any(&operands[0]),
            OpKind::MatMul => self.product(&operands[0], &operands[1], None, ty),
            OpKind::Kernel(kernel) => self.kernel(kernel, &operands, ty, op.span)?,
            OpKind::Scheduled(schedule) => self.schedule(schedule, &operands),
            OpKind::For(_) => unreachable!("`repeat` takes loops"),
            OpKind::Sugar(_)
            | OpKind::Triu
            | OpKind::Reduce(_)
            | OpKind::Broadcast
            | OpKind::Ones
            | OpKind::Apply(_) => unreachable!("the verifier keeps these out of the kernel dialect"),
        }])
    }

    fn kernel(&mut self, kernel: &Kernel, operands: &[Relation], ty: Type, span: Span) -> Lowered<Relation> {
        Ok(match kernel {
            Kernel::Map(formula) => self.map(&expressible(formula, span)?, operands, ty),
            Kernel::MapTimes(formula) => {
                let (column, inputs) = operands.split_last().expect("the verifier asks for a column");
                let mapped =
                    self.map(&expressible(formula, span)?, inputs, Type { cols: column.ty.rows, ..ty });
                self.product(&mapped, column, None, ty)
            }
            Kernel::MapPickAny(formula) => {
                let mapped = self.map(&expressible(formula, span)?, operands, ty);
                self.pick_any(&mapped)
            }
            Kernel::MaskedMatmul { complement } => {
                let [left, right, mask] = operands else {
                    unreachable!("the verifier asks for three operands")
                };
                self.product(left, right, Some((mask, *complement)), ty)
            }
            Kernel::Positions => self.positions(ty),
            Kernel::PrefixSum { reverse } => self.prefix_sum(&operands[0], *reverse),
            Kernel::RowProduct(_) => unreachable!("`plan` fuses rows only for the sparse backend"),
        })
    }

    fn schedule(&mut self, schedule: &Schedule, operands: &[Relation]) -> Relation {
        match schedule {
            Schedule::LeastLabels { both_ways } => {
                let operands =
                    SpreadOperands::split(operands).expect("the verifier has checked the operands");
                self.least_labels(operands.matrix, *both_ways, operands.start)
            }
            Schedule::Frontier(_) | Schedule::Closure | Schedule::Triangles(_) => {
                unreachable!("`plan` chooses these only for the sparse backend")
            }
        }
    }
}
