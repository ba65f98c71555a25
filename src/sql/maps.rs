//! Pointwise functions as joins. The operands that bound the result's support drive the query, and
//! the others are looked up.

use super::lowering::Lowering;
use super::relation::{Entries, Relation, Scalar, keys};
use super::statement::{Statement, nested};
use crate::ir::{Dim, Type};
use crate::scalar::{Assumption, Formula, Outcome};

struct Map<'a> {
    formula: &'a Formula,
    operands: &'a [Relation],
    ty: Type,
    /// The operands with entries: those of the full shape, and those that are repeated.
    full: Vec<usize>,
    spread: Vec<usize>,
}

impl Map<'_> {
    /// The result where the operands in `absent` have no entry.
    fn without(&self, absent: &[usize]) -> Outcome {
        let is_background = |at: usize| self.operands[at].entries.is_none() || absent.contains(&at);
        self.formula.probe(|at| {
            if is_background(at) { self.operands[at].background.assumption() } else { Assumption::Any }
        })
    }
}

impl Lowering<'_> {
    pub fn map(&mut self, formula: &Formula, operands: &[Relation], ty: Type) -> Relation {
        let stored = (0..operands.len()).filter(|&at| operands[at].entries.is_some());
        let (full, spread) = stored.partition(|&at| operands[at].ty.shape() == ty.shape());
        let map = Map { formula, operands, ty, full, spread };
        let outside = map.without(&map.full);
        let zero = Scalar::Constant(ty.ring.zero());
        let varies = map.spread.iter().any(|&at| outside.reads(at));
        if map.full.is_empty() && !varies {
            return Relation::uniform(ty, self.map_background(&map));
        }
        if varies {
            let from = self.repeated_positions(&map);
            return self.evaluate(&map, from, &[], zero);
        }
        if ty.is_vector() && outside != Outcome::Constant(ty.ring.zero()) {
            return self.evaluate(&map, format!("{} AS p", self.ids(ty.length())), &[], zero);
        }
        let mut drivers = map.full.clone();
        for candidate in map.full.iter().rev().filter(|_| outside.constant().is_some()) {
            let others: Vec<usize> = drivers.iter().copied().filter(|other| other != candidate).collect();
            if !others.is_empty() && map.without(&others) == outside {
                drivers = others;
            }
        }
        let background = self.map_background(&map);
        if let Some(renamed) = same_rows(&map, &drivers, &background) {
            return renamed;
        }
        let source = |at: &usize| format!("{} AS x{at}", operands[*at].rows(self.engine));
        let joins = drivers[1..].iter().map(|at| format!("\nFULL JOIN {} USING ({})", source(at), keys(ty)));
        self.evaluate(&map, source(&drivers[0]) + &joins.collect::<String>(), &drivers, background)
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

    /// The positions at which a function that shows its vectors may not be zero.
    fn repeated_positions(&self, map: &Map) -> String {
        let side = |dim: Dim, is_column: bool| {
            let candidates =
                map.spread.iter().filter(|&&at| (map.operands[at].ty.cols == Dim::ONE) == is_column);
            let bounds = |at: &&usize| {
                map.without(&[&map.full[..], &[**at]].concat()).constant() == Some(map.ty.ring.zero())
            };
            { candidates }
                .find(bounds)
                .map_or(self.ids(dim).to_string(), |&at| map.operands[at].rows(self.engine))
        };
        let grid = format!(
            "SELECT r.i, c.i AS j FROM {} AS r CROSS JOIN {} AS c",
            side(map.ty.rows, true),
            side(map.ty.cols, false)
        );
        let stored = map
            .full
            .iter()
            .map(|&at| format!("\nUNION SELECT i, j FROM {} AS t", map.operands[at].rows(self.engine)));
        format!("{} AS p", nested(&(grid + &stored.collect::<String>())))
    }

    /// The formula at the positions of `from`, which has joined the operands in `joined`.
    fn evaluate(&mut self, map: &Map, mut from: String, joined: &[usize], background: Scalar) -> Relation {
        let engine = self.engine;
        let keys = keys(map.ty);
        let mut args: Vec<String> = map.operands.iter().map(|operand| self.background(operand)).collect();
        for &at in map.full.iter().chain(&map.spread) {
            let operand = &map.operands[at];
            let is_always_present = joined == [at];
            args[at] = if is_always_present {
                format!("x{at}.v")
            } else {
                format!("COALESCE(x{at}.v, {})", args[at])
            };
            from += &match (operand.rows(engine), operand.ty.cols == Dim::ONE) {
                _ if joined.contains(&at) => continue,
                (rows, _) if map.full.contains(&at) => format!("\nLEFT JOIN {rows} AS x{at} USING ({keys})"),
                (rows, true) => format!("\nLEFT JOIN {rows} AS x{at} USING (i)"),
                (rows, false) => {
                    format!("\nLEFT JOIN (SELECT i AS j, v FROM {rows} AS t) AS x{at} USING (j)")
                }
            };
        }
        let mut has_parts = false;
        let mut value = self.script.expression(map.formula, &args, |_, _, _| {
            has_parts = true;
            String::new()
        });
        if has_parts {
            // Each part that is needed twice becomes a column of one more level of query.
            let names: Vec<String> = (0..args.len()).map(|at| format!("a{at}")).collect();
            let columns: String =
                args.iter().zip(&names).map(|(arg, name)| format!(", {arg} AS {name}")).collect();
            let mut levels =
                vec![format!("level0 AS {}", nested(&format!("SELECT {keys}{columns}\nFROM {from}")))];
            value = self.script.expression(map.formula, &names, |_, text, _| {
                let at = levels.len();
                levels.push(format!(
                    "level{at} AS (SELECT *, {text} AS part{at} FROM level{}{})",
                    at - 1,
                    engine.fence()
                ));
                format!("part{at}")
            });
            from = format!(
                "{} AS t",
                nested(&format!("WITH {}\nSELECT * FROM level{}", levels.join(",\n"), levels.len() - 1))
            );
        }
        let computed = nested(&format!("SELECT {keys}, {value} AS v\nFROM {from}{}", engine.fence()));
        let query =
            format!("SELECT * FROM {computed} AS t\nWHERE v <> {}", background.sql(engine, map.ty.ring));
        Relation { background, ..Relation::of_query(map.ty, &query) }
    }
}

/// The result as the rows of its one driver with another weight, as a cast of a graph is.
fn same_rows(map: &Map, drivers: &[usize], background: &Scalar) -> Option<Relation> {
    let (&[driver], &Scalar::Constant(outside)) = (drivers, background) else { return None };
    let entries = map.operands[driver].entries.clone().filter(|entries| !entries.source.starts_with('('))?;
    let present = map.operands[driver]
        .weight()
        .map(Assumption::Is)
        .or(map.operands[driver].is_over_zero().then_some(Assumption::NonZero))?;
    let weight = map.formula.probe(|at| match &map.operands[at] {
        _ if at == driver => present,
        Relation { entries: None, background, .. } => background.assumption(),
        _ => Assumption::Any,
    });
    let weight = Some(weight.constant().filter(|&weight| weight != outside)?);
    Some(Relation {
        ty: map.ty,
        entries: Some(Entries { weight, ..entries }),
        background: background.clone(),
    })
}
