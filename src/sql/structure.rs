//! The ops that go by position.

use super::lowering::Lowering;
use super::relation::{Relation, Scalar};
use super::statement::nested;
use crate::ir::{Dim, Type};
use crate::semiring::{ScalarOp, Semiring};

/// The positions that one window sums. One task sorts so many at once, and the blocks are few enough to pair.
const BLOCK: usize = if cfg!(test) { 2 } else { 1 << 20 };

impl Lowering<'_> {
    pub fn positions(&self, ty: Type) -> Relation {
        Relation::of_query(
            ty,
            format!("SELECT i, CAST(i AS BIGINT) AS v FROM {} WHERE i > 0", self.ids(ty.rows)),
        )
    }

    pub fn diag(&self, column: &Relation, ty: Type) -> Relation {
        if ty.is_scalar() {
            return column.clone();
        }
        Relation::of_query(ty, format!("SELECT i, i AS j, v FROM {} AS t", self.non_zero(column)))
    }

    pub fn pointers(&self, targets: &Relation, ty: Type) -> Relation {
        let width = self.size(ty.cols).sql(self.engine, Semiring::Int);
        let rows = self.non_zero(targets);
        Relation::of_query(
            ty,
            format!(
                "SELECT i, CAST(v - 1 AS INT) AS j, TRUE AS v FROM {rows} AS t WHERE t.v BETWEEN 1 AND {width}"
            ),
        )
    }

    pub fn tril(&self, value: &Relation) -> Relation {
        let ty = value.ty;
        let column = if value.ty.is_matrix() { "j" } else { "0" };
        if ty.rows == Dim::ONE {
            return Relation::uniform(ty, Scalar::Constant(ty.ring.zero()));
        }
        Relation::of_query(ty, format!("SELECT * FROM {} AS t WHERE {column} < i", self.non_zero(value)))
    }

    pub fn pick_any(&mut self, value: &Relation) -> Relation {
        let ty = value.ty;
        if ty.cols == Dim::ONE {
            return value.clone();
        }
        if ty.rows == Dim::ONE {
            return Relation::of_query(
                ty,
                format!("SELECT * FROM {} AS t ORDER BY i LIMIT 1", self.non_zero(value)),
            );
        }
        let rows = if value.is_over_zero() { value.rows(self.engine) } else { self.with_first_gaps(value) };
        let first = match ty.ring {
            Semiring::Bool => "TRUE",
            _ => self.engine.either("(array_agg(v ORDER BY j))[1]", "min_by(v, j)"),
        };
        Relation::of_query(ty, format!("SELECT i, MIN(j) AS j, {first} AS v FROM {rows} AS t GROUP BY i"))
    }

    /// The stored entries that are not zero, and in each row the first that the background fills.
    fn with_first_gaps(&mut self, matrix: &Relation) -> String {
        let ty = matrix.ty;
        let rows = self.stored("map", matrix.clone()).rows(self.engine);
        let background = self.background(matrix);
        let zero = self.zero(ty.ring);
        let width = self.size(ty.cols).sql(self.engine, Semiring::Int);
        let placed = format!(
            "SELECT i, j, row_number() OVER (PARTITION BY i ORDER BY j) - 1 AS place FROM {rows} AS t"
        );
        nested(&format!(
            "SELECT i, j, v FROM {rows} AS t WHERE v <> {zero}\nUNION ALL\n\
             SELECT d.i, CAST(COUNT(p.j) AS INT), {background}\n\
             FROM {} AS d LEFT JOIN ({placed}) AS p ON p.i = d.i AND p.j = p.place\n\
             WHERE {background} <> {zero} GROUP BY d.i HAVING COUNT(p.j) < {width}",
            self.ids(ty.rows)
        ))
    }

    /// Sums within blocks of positions, and adds the totals of the blocks before. So no window
    /// spans the whole vector, which Spark would give to one task.
    pub fn prefix_sum(&mut self, vector: &Relation, reverse: bool) -> Relation {
        let ring = vector.ty.ring;
        let zero = self.zero(ring);
        let sum = self.engine.aggregate(ring);
        let direction = if reverse { " DESC" } else { "" };
        let precedes = if reverse { ">" } else { "<" };
        let window = format!(
            "PARTITION BY block ORDER BY i{direction} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING"
        );
        let parts =
            ["within", "ahead"].map(|part| self.engine.cast(&format!("COALESCE({part}, {zero})"), ring));
        let value = self.script.op(ScalarOp::Add, ring, &parts);
        let query = format!(
            "WITH x AS (SELECT i, i - i % {BLOCK} AS block, v FROM {} AS d LEFT JOIN {} AS t USING (i)),\n\
             totals AS (SELECT block, {sum}(v) AS total FROM x GROUP BY block),\n\
             starts AS (SELECT a.block, {sum}(b.total) AS ahead\n  \
             FROM totals AS a JOIN totals AS b ON b.block {precedes} a.block GROUP BY a.block),\n\
             sums AS (SELECT i, block, {sum}(v) OVER ({window}) AS within FROM x)\n\
             SELECT * FROM (SELECT i, {value} AS v FROM sums LEFT JOIN starts USING (block)) AS t WHERE v <> {zero}",
            self.ids(vector.ty.length()),
            self.non_zero(vector)
        );
        Relation::of_query(vector.ty, query)
    }
}
