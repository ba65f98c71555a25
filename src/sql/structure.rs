//! The ops that go by position.

use super::lowering::Lowering;
use super::relation::{Relation, Scalar};
use super::statement::nested;
use crate::ir::{Dim, Type};
use crate::semiring::Semiring;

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

    pub fn prefix_sum(&self, vector: &Relation, reverse: bool) -> Relation {
        let ring = vector.ty.ring;
        let window = format!(
            "OVER (ORDER BY i{} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)",
            if reverse { " DESC" } else { "" }
        );
        let sum = format!("{}(x.v)", self.engine.aggregate(ring));
        let sums = format!(
            "SELECT i, {} AS v\nFROM {} AS d LEFT JOIN {} AS x USING (i)",
            self.engine.cast(&format!("{sum} {window}"), ring),
            self.ids(vector.ty.length()),
            self.non_zero(vector)
        );
        Relation::of_query(
            vector.ty,
            format!("SELECT * FROM {} AS t WHERE v <> {}", nested(&sums), self.zero(ring)),
        )
    }
}
