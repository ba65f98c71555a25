//! Pointwise functions as joins. The operands that bound the result's support drive the query, and
//! the others are looked up.

use super::lowering::Lowering;
use super::relation::{Entries, Origin, Relation, Scalar, keys};
use super::statement::{Statement, nested};
use crate::ir::{Dim, Type};
use crate::mechanism::Mechanism;
use crate::scalar::{Assumption, Equality, Formula, Outcome, Side};
use crate::semiring::Semiring;

/// Operands are named by their positions.
struct Map<'a> {
    formula: &'a Formula,
    operands: &'a [Relation],
    ty: Type,
    /// The operands with entries that have the shape of the result.
    full: Vec<usize>,
    /// The vectors with entries, which are repeated along rows or columns.
    spread: Vec<usize>,
}

impl Map<'_> {
    /// The result where the operands in `absent` have no entry.
    fn without(&self, absent: &[usize]) -> Outcome {
        self.formula.probe(|at| {
            let operand = &self.operands[at];
            if operand.entries.is_none() || absent.contains(&at) {
                operand.background.assumption()
            } else {
                Assumption::Any
            }
        })
    }

    /// A few of the full operands, such that the result is `outside` wherever none has an entry.
    fn drivers(&self, outside: &Outcome) -> Vec<usize> {
        let mut drivers = self.full.clone();
        if outside.constant().is_none() {
            return drivers;
        }
        for candidate in self.full.iter().rev() {
            let others: Vec<usize> = drivers.iter().copied().filter(|other| other != candidate).collect();
            if !others.is_empty() && self.without(&others) == *outside {
                drivers = others;
            }
        }
        drivers
    }

    fn is_column(&self, at: usize) -> bool {
        self.operands[at].ty.cols == Dim::ONE
    }

    /// Whether the result is zero wherever neither a full operand nor the vector `at` has an entry.
    fn is_bounded_by(&self, at: usize) -> bool {
        let mut absent = self.full.clone();
        absent.push(at);
        self.without(&absent).constant() == Some(self.ty.ring.zero())
    }

    /// The result as the rows of its one driver with another weight, as a cast of a graph is.
    fn same_rows(&self, drivers: &[usize], background: &Scalar) -> Option<Relation> {
        let &[driver] = drivers else { return None };
        let &Scalar::Constant(outside) = background else { return None };
        let operand = &self.operands[driver];
        let entries = operand.entries.as_ref()?;
        if let Origin::Query(_) = entries.origin {
            return None;
        }
        let present = match operand.weight() {
            Some(weight) => Assumption::Is(weight),
            None if operand.is_over_zero() => Assumption::NonZero,
            None => return None,
        };
        let inside = self.formula.probe(|at| match &self.operands[at] {
            _ if at == driver => present,
            Relation { entries: None, background, .. } => background.assumption(),
            _ => Assumption::Any,
        });
        let weight = inside.constant().filter(|&weight| weight != outside)?;
        let entries = Entries { weight: Some(weight), ..entries.clone() };
        Some(Relation { ty: self.ty, entries: Some(entries), background: background.clone() })
    }
}

impl Lowering<'_> {
    pub fn map(&mut self, formula: &Formula, operands: &[Relation], ty: Type) -> Relation {
        let stored = (0..operands.len()).filter(|&at| operands[at].entries.is_some());
        let (full, spread) = stored.partition(|&at| operands[at].ty.shape() == ty.shape());
        let map = Map { formula, operands, ty, full, spread };
        let outside = map.without(&map.full);
        let zero = Scalar::Constant(ty.ring.zero());

        if map.spread.iter().any(|&at| outside.reads(at)) {
            let from = self.repeated_positions(&map);
            return self.evaluate(&map, from, &[], zero);
        }
        if map.full.is_empty() {
            return Relation::uniform(ty, self.map_background(&map));
        }
        if ty.is_vector() && outside != Outcome::Constant(ty.ring.zero()) {
            let everywhere = format!("{} AS p", self.ids(ty.length()));
            return self.evaluate(&map, everywhere, &[], zero);
        }

        let drivers = map.drivers(&outside);
        let background = self.map_background(&map);
        if let Some(renamed) = map.same_rows(&drivers, &background) {
            return renamed;
        }
        let source = |at: usize| format!("{} AS x{at}", operands[at].rows(self.engine));
        let mut from = source(drivers[0]);
        for &at in &drivers[1..] {
            from += &format!("\nFULL JOIN {} USING ({})", source(at), keys(ty));
        }
        self.evaluate(&map, from, &drivers, background)
    }

    /// The result where no operand has an entry.
    fn map_background(&mut self, map: &Map) -> Scalar {
        if let Some(word) = map.formula.probe(|at| map.operands[at].background.assumption()).constant() {
            return Scalar::Constant(word);
        }
        let args: Vec<String> = map.operands.iter().map(|operand| self.background(operand)).collect();
        let value = self.script.expression(map.formula, &args, |script, text, ring| {
            let name = script.variable("part", ring);
            self.out.push(Statement::Set(name.clone(), text));
            name
        });
        Scalar::Variable(self.assign("scalar", map.ty.ring, value))
    }

    /// The rows, or else the columns, in which a function that shows its vectors may not be zero.
    fn side(&self, map: &Map, of_rows: bool) -> String {
        let bounds_side = |&&at: &&usize| map.is_column(at) == of_rows && map.is_bounded_by(at);
        match map.spread.iter().find(bounds_side) {
            Some(&at) => map.operands[at].rows(self.engine),
            None if of_rows => self.ids(map.ty.rows).to_string(),
            None => self.ids(map.ty.cols).to_string(),
        }
    }

    /// The pairs at which a column equals a row, if the function is zero elsewhere but at its matrices' entries.
    fn equal_positions(&mut self, map: &Map) -> Option<String> {
        if !self.request.mechanisms.has(Mechanism::Joins) {
            return None;
        }
        let side_of = |at: usize| match map.operands[at].entries {
            None => Side::Either,
            Some(_) if map.full.contains(&at) => Side::Neither,
            Some(_) if map.is_column(at) => Side::Left,
            Some(_) => Side::Right,
        };
        let where_unequal = |at: usize| match map.operands.get(at) {
            None => Assumption::Is(Semiring::Bool.zero()),
            Some(_) if map.spread.contains(&at) => Assumption::Any,
            Some(operand) => operand.background.assumption(),
        };
        let decides =
            |equality: &Equality| equality.rest.probe(where_unequal).constant() == Some(map.ty.ring.zero());
        let Equality { left, right, .. } = map.formula.equalities(side_of).into_iter().find(decides)?;
        let rows = self.all_values(map, &left, Type::column(map.ty.rows, left.ring()));
        let columns = self.all_values(map, &right, Type::column(map.ty.cols, right.ring()).transposed());
        Some(format!("SELECT r.i, c.i AS j FROM {rows} AS r JOIN {columns} AS c ON r.v = c.v"))
    }

    /// A row for every position of one side of an equality, which is a vector of type `ty`.
    fn all_values(&mut self, map: &Map, side: &Formula, ty: Type) -> String {
        let own = |operand: &Relation| {
            let has_own_entries = operand.entries.is_some() && operand.ty.shape() == ty.shape();
            if has_own_entries {
                operand.clone()
            } else {
                Relation::uniform(Type::scalar(operand.ty.ring), operand.background.clone())
            }
        };
        let operands: Vec<Relation> = map.operands.iter().map(own).collect();
        let values = self.map(side, &operands, ty);
        let [ids, rows, background] =
            [self.ids(ty.length()).to_string(), values.rows(self.engine), self.background(&values)];
        nested(&format!(
            "SELECT d.i, COALESCE(t.v, {background}) AS v FROM {ids} AS d LEFT JOIN {rows} AS t ON t.i = d.i"
        ))
    }

    /// The positions at which a function that shows its vectors may not be zero.
    fn repeated_positions(&mut self, map: &Map) -> String {
        let mut positions = self.equal_positions(map).unwrap_or_else(|| {
            let rows = self.side(map, true);
            let columns = self.side(map, false);
            format!("SELECT r.i, c.i AS j FROM {rows} AS r CROSS JOIN {columns} AS c")
        });
        for &at in &map.full {
            positions += &format!("\nUNION SELECT i, j FROM {} AS t", map.operands[at].rows(self.engine));
        }
        format!("{} AS p", nested(&positions))
    }

    /// The join that looks operand `at` up, as `x{at}`.
    fn lookup(&self, map: &Map, at: usize) -> String {
        let rows = map.operands[at].rows(self.engine);
        if map.full.contains(&at) {
            format!("\nLEFT JOIN {rows} AS x{at} USING ({})", keys(map.ty))
        } else if map.is_column(at) {
            format!("\nLEFT JOIN {rows} AS x{at} USING (i)")
        } else {
            format!("\nLEFT JOIN (SELECT i AS j, v FROM {rows} AS t) AS x{at} USING (j)")
        }
    }

    /// The formula at the positions of `from`, which has joined the operands in `joined`.
    fn evaluate(&mut self, map: &Map, mut from: String, joined: &[usize], background: Scalar) -> Relation {
        let mut args: Vec<String> = map.operands.iter().map(|operand| self.background(operand)).collect();
        for &at in map.full.iter().chain(&map.spread) {
            let is_always_present = joined == [at];
            args[at] = if is_always_present {
                format!("x{at}.v")
            } else {
                format!("COALESCE(x{at}.v, {})", args[at])
            };
            if !joined.contains(&at) {
                from += &self.lookup(map, at);
            }
        }

        let mut has_parts = false;
        let mut value = self.script.expression(map.formula, &args, |_, _, _| {
            has_parts = true;
            String::new()
        });
        if has_parts {
            (value, from) = self.in_levels(map, &args, &from);
        }
        let keys = keys(map.ty);
        let computed = nested(&format!("SELECT {keys}, {value} AS v\nFROM {from}{}", self.engine.fence()));
        let unlisted = background.sql(self.engine, map.ty.ring);
        let query = format!("SELECT * FROM {computed} AS t\nWHERE v <> {unlisted}");
        Relation { background, ..Relation::of_query(map.ty, query) }
    }

    /// Makes each part of the formula that is needed twice a column of one more level of query.
    /// Returns the formula's value, and what to select it from.
    fn in_levels(&mut self, map: &Map, args: &[String], from: &str) -> (String, String) {
        let names: Vec<String> = (0..args.len()).map(|at| format!("a{at}")).collect();
        let mut columns = keys(map.ty).to_string();
        for (arg, name) in args.iter().zip(&names) {
            columns += &format!(", {arg} AS {name}");
        }
        let mut levels = format!("level0 AS {}", nested(&format!("SELECT {columns}\nFROM {from}")));
        let mut last = 0;
        let fence = self.engine.fence();
        let value = self.script.expression(map.formula, &names, |_, text, _| {
            let next = last + 1;
            levels += &format!(",\nlevel{next} AS (SELECT *, {text} AS part{next} FROM level{last}{fence})");
            last = next;
            format!("part{next}")
        });
        let query = nested(&format!("WITH {levels}\nSELECT * FROM level{last}"));
        (value, format!("{query} AS t"))
    }
}
