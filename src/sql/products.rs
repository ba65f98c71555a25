//! A product is a join and an aggregate, and a mask is one more join.

use super::lowering::Lowering;
use super::relation::{Relation, Scalar};
use super::statement::nested;
use crate::ir::Type;
use crate::semiring::{Addition, ScalarOp, Semiring};

/// The natural logarithm of the ratio of the values in one band. A thousandfold costs three digits at most.
const BAND_WIDTH: u32 = 7;

/// The parts of a query that sum a column outside the entries of each row of a matrix.
struct Complement {
    /// The column, as `x`.
    column: String,
    /// Not NULL for the terms of a row that count towards its `covered`.
    counted: &'static str,
    /// What `rest` needs beside the row's own sums, `p`.
    join: String,
    rest: String,
}

impl Lowering<'_> {
    /// `left` is a matrix, or a row that `right`, a column, sums.
    pub fn product(
        &mut self,
        left: &Relation,
        right: &Relation,
        mask: Option<(&Relation, bool)>,
        ty: Type,
    ) -> Relation {
        let ring = ty.ring;
        if ty.is_vector() && !left.is_over_zero() && (ring != Semiring::Real || !self.is_careful) {
            return self.over_background(left, right, ty);
        }
        let (from, term) = self.terms(left, right);
        if ty.is_scalar() {
            let total = format!(
                "COALESCE((SELECT {} FROM {from}), {})",
                self.sum(ring, &term, "a.i"),
                self.zero(ring)
            );
            return Relation::uniform(ty, Scalar::Variable(self.assign("total", ring, total)));
        }
        let keys = if ty.is_matrix() { "a.i, b.j" } else { "a.i" };
        let selection = match mask {
            Some((mask, complement)) if mask.is_over_zero() => self.selection(mask, complement),
            _ => String::new(),
        };
        let sum = self.sum(ring, &term, "a.j");
        let sums = nested(&format!("SELECT {keys}, {sum} AS v\nFROM {from}{selection}\nGROUP BY {keys}"));
        Relation::of_query(ty, format!("SELECT * FROM {sums} AS t\nWHERE v <> {}", self.zero(ring)))
    }

    /// The clause that keeps only the terms that `mask` selects, or with `complement` the others.
    fn selection(&self, mask: &Relation, complement: bool) -> String {
        let rows = mask.rows(self.engine);
        let same = if mask.ty.is_matrix() { "m.i = a.i AND m.j = b.j" } else { "m.i = a.i" };
        let not = if complement { "NOT " } else { "" };
        format!("\nWHERE {not}EXISTS (SELECT 1 FROM {rows} AS m WHERE {same})")
    }

    /// The join of the factors as `a` and `b`, and the product of two of their entries.
    fn terms(&mut self, left: &Relation, right: &Relation) -> (String, String) {
        let ring = left.ty.ring;
        let mut from = format!("{} AS a", self.non_zero(left));
        let is_one = |factor: &Relation| match factor.entries {
            Some(_) => factor.is_over_zero() && factor.weight() == Some(ring.one()),
            None => factor.background == Scalar::Constant(ring.one()),
        };
        let mut factor = "b.v".to_string();
        if right.ty.is_vector() && right.entries.is_none() {
            factor = self.background(right);
        } else {
            let inner = if left.ty.is_matrix() { "j" } else { "i" };
            from += &format!("\nJOIN {} AS b ON b.i = a.{inner}", self.non_zero(right));
        }
        let term = if is_one(right) {
            "a.v".to_string()
        } else if is_one(left) {
            factor
        } else {
            self.script.op(ScalarOp::Mul, ring, &["a.v".to_string(), factor])
        };
        (from, term)
    }

    /// A matrix with a background times a column: the stored terms, and the background times the
    /// sum of the column outside each row's entries.
    fn over_background(&mut self, matrix: &Relation, x: &Relation, ty: Type) -> Relation {
        let ring = ty.ring;
        let zero = self.zero(ring);
        let matrix = self.stored("map", matrix.clone());
        let stored = matrix.rows(self.engine);
        let ids = self.ids(ty.rows);
        let term = self.script.op(ScalarOp::Mul, ring, &["a.v", "b.v"].map(String::from));
        let Complement { column, counted, join, rest } = match ring.addition() {
            Addition::Min => self.best_outside(x, "v"),
            Addition::Max | Addition::Or => self.best_outside(x, "v DESC"),
            Addition::Plus => self.total_less_part(x, ids),
        };
        let parts = format!(
            "SELECT i, {} AS stored, COUNT(counted) AS covered FROM terms GROUP BY i",
            self.engine.sum(ring, "term", None),
        );
        let outside = self.script.op(ScalarOp::Mul, ring, &[self.background(&matrix), "rest".to_string()]);
        let value = self.script.op(ScalarOp::Add, ring, &["stored".to_string(), outside]);
        let query = format!(
            "WITH x AS ({column}),\n\
             terms AS (SELECT a.i, {term} AS term, b.v, {counted} AS counted FROM {stored} AS a JOIN x AS b ON b.i = a.j),\n\
             parts AS ({parts}),\n\
             sides AS (SELECT d.i, COALESCE(p.stored, {zero}) AS stored, {rest} AS rest\n  FROM {ids} AS d LEFT JOIN parts AS p ON p.i = d.i {join})\n\
             SELECT * FROM (SELECT i, {value} AS v FROM sides) AS t WHERE v <> {zero}"
        );
        Relation::of_query(ty, query)
    }

    /// A row holds the best `covered` values of the column, so the next is the best outside it.
    fn best_outside(&mut self, x: &Relation, order: &str) -> Complement {
        let rows = self.non_zero(x);
        Complement {
            column: self.script.ranked(&mut self.out, "i, v", &rows, &format!("{order}, i")),
            counted: "CASE WHEN b.place + 1 = row_number() OVER (PARTITION BY a.i ORDER BY b.place) THEN 1 END",
            join: "LEFT JOIN x AS best ON best.place = COALESCE(p.covered, 0)".to_string(),
            rest: format!("COALESCE(best.v, {})", self.zero(x.ty.ring)),
        }
    }

    /// The total less the part that a row covers. Reals do that within each band of like magnitude,
    /// so that a large value inside the row does not round away the small ones outside it.
    fn total_less_part(&self, x: &Relation, ids: &str) -> Complement {
        let ring = x.ty.ring;
        let zero = self.zero(ring);
        let sum = |term: &str| self.engine.sum(ring, term, None);
        let band = if ring == Semiring::Real {
            format!("floor(ln(abs(v)) / {BAND_WIDTH})")
        } else {
            "0".to_string()
        };
        let left = format!(
            "CASE WHEN q.covered = w.covered THEN {zero} ELSE w.total - COALESCE(q.part, {zero}) END"
        );
        let outside = format!(
            "SELECT d.i, {} AS rest FROM {ids} AS d\n\
             CROSS JOIN (SELECT band, {total} AS total, COUNT(*) AS covered FROM x GROUP BY band) AS w\n\
             LEFT JOIN (SELECT i, counted, {total} AS part, COUNT(*) AS covered FROM terms GROUP BY i, counted) AS q\n  \
             ON q.i = d.i AND q.counted = w.band\nGROUP BY d.i",
            sum(&left),
            total = sum("v")
        );
        Complement {
            column: format!("SELECT i, v, {band} AS band FROM {} AS t", self.non_zero(x)),
            counted: "b.band",
            join: format!("LEFT JOIN {} AS o ON o.i = d.i", nested(&outside)),
            rest: format!("COALESCE(o.rest, {zero})"),
        }
    }
}
