//! Walks kernel IR, and gives each value its relation.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::inputs::Loaded;
use super::relation::{Relation, Scalar, keys};
use super::statement::{Script, Statement, indented, nested};
use super::{Engine, Request};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Dim, Function, Op, OpKind, Schedule, Type, Value};
use crate::semiring::Semiring;

pub(super) type Lowered<T> = Result<T, Diagnostic>;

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
        let (engine, lines) = (script.engine, request.source.text.lines().collect());
        let (out, filled_states, relations) = (Vec::new(), EntitySet::new(), SecondaryMap::new());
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
        let (engine, ty, into) = (self.engine, result.ty, self.engine.table(&self.request.into));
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
        let (ty, rows) = (relation.ty, relation.rows(self.engine));
        if relation.is_over_zero() {
            return rows;
        }
        let (background, zero, keys) = (self.background(relation), self.zero(ty.ring), keys(ty));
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
        let (mut uses, mut last_line) = (SecondaryMap::<Value, u32>::new(), 0);
        block.for_each_use(&mut |value| uses[value] += 1);
        for (position, op) in block.ops.iter().enumerate() {
            let before = self.out.len();
            let results = self.op(op)?;
            // A product that only the next map reads is part of that map's query.
            let is_next_map =
                |next: &Op| matches!(next.kind, OpKind::Map(_)) && next.operands.contains(&op.results[0]);
            let is_product = matches!(op.kind, OpKind::MatMul | OpKind::MaskedMatMul { .. });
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
        let (ty, operands) = (self.function.types[op.results[0]], self.get(&op.operands));
        let formula = op
            .kind
            .formulas()
            .first()
            .map(|formula| super::maps::expressible(formula, op.span))
            .transpose()?;
        Ok(vec![match (&op.kind, operands.as_slice(), formula) {
            (OpKind::Constant(word), ..) => Relation::uniform(ty, Scalar::Constant(*word)),
            (OpKind::Size(dim), ..) => Relation::uniform(ty, self.size(*dim)),
            (OpKind::Transpose, [a], _) => a.clone().transposed(),
            (OpKind::Positions, ..) => self.positions(ty),
            (OpKind::Diag, [a], _) => self.diag(a, ty),
            (OpKind::Tril, [a], _) => self.tril(a),
            (OpKind::PickAny, [a], _) => self.pick_any(a),
            (OpKind::PrefixSum { reverse }, [a], _) => self.prefix_sum(a, *reverse),
            (OpKind::MatMul, [a, b], _) => self.product(a, b, None, ty),
            (OpKind::MaskedMatMul { complement }, [a, b, mask], _) => {
                self.product(a, b, Some((mask, *complement)), ty)
            }
            (OpKind::Map(_), _, Some(formula)) => self.map(&formula, &operands, ty),
            (OpKind::MapTimes(_), [inputs @ .., x], Some(formula)) => {
                let mapped = self.map(&formula, inputs, Type { cols: x.ty.rows, ..ty });
                self.product(&mapped, x, None, ty)
            }
            (OpKind::MapPickAny(_), _, Some(formula)) => {
                let mapped = self.map(&formula, &operands, ty);
                self.pick_any(&mapped)
            }
            (OpKind::Scheduled(Schedule::LeastLabels { both_ways }), [_, matrix, labels], _) => {
                self.least_labels(matrix, *both_ways, labels)
            }
            _ => unreachable!("`plan` gives SQL no other op"),
        }])
    }
}
