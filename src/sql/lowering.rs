//! What the lowering of every op works with: the statements so far, sizes, and ways to read a relation.

use super::dialect::Engine;
use super::inputs::Loaded;
use super::relation::{Origin, Relation, Scalar, keys};
use super::request::Request;
use super::statement::{Script, Statement, nested};
use super::target;
use crate::ir::Dim;
use crate::semiring::Semiring;

pub(super) struct Lowering<'a> {
    pub script: &'a mut Script,
    pub engine: Engine,
    pub out: Vec<Statement>,
    /// A sum over a complement may not be taken as the total less the part.
    pub is_careful: bool,
    pub request: &'a Request<'a>,
    pub loaded: &'a Loaded,
}

impl<'a> Lowering<'a> {
    pub fn new(script: &'a mut Script, request: &'a Request, loaded: &'a Loaded, is_careful: bool) -> Self {
        Lowering { engine: script.engine, script, out: Vec::new(), is_careful, request, loaded }
    }

    /// The table whose column `i` holds every position of a size.
    pub fn ids(&self, dim: Dim) -> &'a str {
        &self.loaded.sizes[dim].ids
    }

    pub fn size(&self, dim: Dim) -> Scalar {
        if dim == Dim::ONE {
            return Scalar::Constant(1);
        }
        Scalar::Variable(self.loaded.sizes[dim].count.clone())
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

    /// A new variable that holds `value`.
    pub fn assign(&mut self, role: &str, ring: Semiring, value: String) -> String {
        let name = self.script.variable(role, ring);
        self.out.push(Statement::Set(name.clone(), value));
        name
    }

    /// The relation with its entries in a table.
    pub fn stored(&mut self, role: &str, mut relation: Relation) -> Relation {
        if let Some(entries) = &mut relation.entries
            && let Origin::Query(query) = &entries.origin
        {
            let table = self.script.table_for(role, relation.ty);
            self.out.push(Statement::Fill(table.clone(), query.clone()));
            entries.origin = Origin::Table(table);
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
        let positions = if ty.is_matrix() {
            let row_ids = self.ids(ty.rows);
            let column_ids = self.ids(ty.cols);
            format!("(SELECT r.i, c.i AS j FROM {row_ids} AS r CROSS JOIN {column_ids} AS c)")
        } else {
            self.ids(ty.length()).to_string()
        };
        let filled = format!("SELECT {keys}, {background} AS v FROM {positions} AS p");
        if relation.entries.is_none() {
            return nested(&format!("{filled} WHERE {background} <> {zero}"));
        }
        nested(&format!(
            "SELECT {keys}, v FROM {rows} AS t WHERE v <> {zero}\nUNION ALL\n\
             {filled} LEFT JOIN {rows} AS t USING ({keys})\nWHERE {background} <> {zero} AND t.v IS NULL"
        ))
    }

    /// The query that lists `result` under the user's ids.
    fn by_ids(&self, result: &Relation) -> String {
        let ty = result.ty;
        if ty.is_scalar() {
            return format!("SELECT {} AS value", self.engine.cast(&self.background(result), ty.ring));
        }
        let rows = self.non_zero(result);
        if ty.is_vector() {
            let ids = self.ids(ty.length());
            return format!("SELECT d.id, t.v AS value\nFROM {rows} AS t\nJOIN {ids} AS d ON d.i = t.i");
        }
        let row_ids = self.ids(ty.rows);
        let column_ids = self.ids(ty.cols);
        format!(
            "SELECT r.id AS row_id, c.id AS col_id, t.v AS value\nFROM {rows} AS t\n\
             JOIN {row_ids} AS r ON r.i = t.i\nJOIN {column_ids} AS c ON c.i = t.j"
        )
    }

    /// The query that lists several results, each in a column of its name, wherever any has an entry.
    fn side_by_side(&self, names: &[String], results: &[Relation]) -> String {
        let ty = results[0].ty;
        let keys = keys(ty);
        let mut columns = Vec::new();
        let mut tables = Vec::new();
        for (at, (name, result)) in names.iter().zip(results).enumerate() {
            let ring = result.ty.ring;
            let value = if ty.is_scalar() {
                self.background(result)
            } else {
                format!("COALESCE(x{at}.v, {})", self.zero(ring))
            };
            columns.push(format!("{} AS {}", self.engine.cast(&value, ring), self.engine.identifier(name)));
            if !ty.is_scalar() {
                let join = format!("FULL JOIN {} AS x{at} USING ({keys})", self.non_zero(result));
                tables.push(if at == 0 { format!("FROM {} AS x0", self.non_zero(result)) } else { join });
            }
        }
        let ids = match ty.symbols()[..] {
            [] => vec![],
            [dim] => vec![("id", "i", dim)],
            _ => vec![("row_id", "i", ty.rows), ("col_id", "j", ty.cols)],
        };
        for (at, (name, key, dim)) in ids.into_iter().enumerate() {
            columns.insert(at, format!("d{at}.id AS {name}"));
            tables
                .push(format!("JOIN (SELECT id, i AS {key} FROM {}) AS d{at} USING ({key})", self.ids(dim)));
        }
        format!("SELECT {}\n{}", columns.join(", "), tables.join("\n"))
    }

    /// Ends the work by writing the results of these names to the user's table.
    pub fn finish(mut self, names: &[String], results: &[Relation]) -> Vec<Statement> {
        let query = match results {
            [only] => self.by_ids(only),
            several => self.side_by_side(names, several),
        };
        self.out.extend(target::store(self.request, &query));
        self.out
    }
}
