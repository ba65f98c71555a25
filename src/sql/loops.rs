//! Loops, which run in the engine. Each state is a table or a variable that every round fills anew,
//! so no plan grows with the rounds.

use super::lowering::{Lowered, Lowering};
use super::relation::{Entries, Relation, Scalar, keys};
use super::statement::Statement;
use crate::ir::{LoopView, Type, Value};
use crate::semiring::Semiring;

/// A loop of at most this many rounds is not worth a comparison in each.
const FEW_ROUNDS: i64 = 32;

/// Where a loop's state, or its next value, is held.
#[derive(Clone)]
struct Slot {
    ty: Type,
    table: Option<String>,
    background: Option<String>,
}

impl Slot {
    fn relation(&self) -> Relation {
        let background =
            self.background.clone().map_or(Scalar::Constant(self.ty.ring.zero()), Scalar::Variable);
        Relation {
            ty: self.ty,
            entries: self.table.clone().map(|source| Entries { source, flipped: false, weight: None }),
            background,
        }
    }
}

impl Lowering<'_> {
    fn slot(&mut self, role: &str, state: Value) -> Slot {
        let ty = self.function.types[state];
        let has_background = ty.is_scalar() || self.filled_states.contains(state);
        let table = (!ty.is_scalar()).then(|| self.script.table_for(role, ty));
        Slot { ty, table, background: has_background.then(|| self.script.variable(role, ty.ring)) }
    }

    fn fill(&mut self, slot: &Slot, value: &Relation) {
        let rows = if slot.background.is_some() { value.rows(self.engine) } else { self.non_zero(value) };
        self.out.extend(
            slot.table.clone().map(|table| Statement::Fill(table, format!("SELECT * FROM {rows} AS t"))),
        );
        let background = self.background(value);
        self.out.extend(slot.background.clone().map(|name| Statement::Set(name, background)));
    }

    /// Notes the states that `values` give a background. Returns whether any is new.
    fn note_backgrounds(&mut self, states: &[Value], values: &[Relation]) -> bool {
        let filled =
            states.iter().zip(values).filter(|(_, value)| value.ty.is_matrix() && !value.is_over_zero());
        filled.filter(|&(&state, _)| self.filled_states.insert(state)).count() > 0
    }

    pub fn repeat(&mut self, view: LoopView) -> Lowered<Vec<Relation>> {
        let inits = self.get(view.inits);
        let count = view
            .form
            .trips
            .dim()
            .map_or_else(|| self.get(view.range).remove(0).background, |dim| self.size(dim));
        self.note_backgrounds(view.states, &inits);
        loop {
            let script = self.script.clone();
            let before = self.out.len();
            let states: Vec<Slot> = view.states.iter().map(|&state| self.slot("state", state)).collect();
            states.iter().zip(&inits).for_each(|(slot, init)| self.fill(slot, init));
            let round = self.assign("round", Semiring::Int, "0".to_string());
            let outer = std::mem::take(&mut self.out);
            let yields = self.block(view.body, states.iter().map(Slot::relation).collect())?;
            if self.note_backgrounds(view.states, &yields) {
                // The body must be written again, for a state that has a background.
                (*self.script, self.out) = (script, outer);
                self.out.truncate(before);
                continue;
            }
            let is_short = matches!(count, Scalar::Constant(count) if count as i64 <= FEW_ROUNDS);
            let exit = self.advance(view, &states, &yields, view.form.fixpoint && !is_short);
            let label = self.script.label();
            self.out.extend(exit.map(|flag| Statement::LeaveIf(label.clone(), flag)));
            self.out.push(Statement::Set(round.clone(), format!("{round} + 1")));
            let body = std::mem::replace(&mut self.out, outer);
            self.out.push(Statement::While(
                label,
                format!("{round} < {}", count.sql(self.engine, Semiring::Int)),
                body,
            ));
            return Ok(states.iter().map(Slot::relation).collect());
        }
    }

    /// Moves all states to their next values at once. Returns a variable that says whether to stop.
    fn advance(
        &mut self,
        view: LoopView,
        states: &[Slot],
        yields: &[Relation],
        compares: bool,
    ) -> Option<String> {
        self.out.push(Statement::Comment("on to the next round".to_string()));
        let mut nexts: Vec<Slot> = Vec::new();
        for (&state, next) in view.states.iter().zip(yields) {
            let plain = Slot {
                background: None,
                table: next.entries.as_ref().map(|entries| entries.source.clone()),
                ty: next.ty,
            };
            let is_filled_here = |statement: &Statement| matches!(statement, Statement::Fill(table, _) if plain.table.as_ref() == Some(table));
            let can_be_moved = self.out.iter().any(is_filled_here)
                && !self.filled_states.contains(state)
                && plain.table == Some(next.rows(self.engine))
                && nexts.iter().all(|other| other.table != plain.table);
            nexts.push(if can_be_moved { plain } else { self.slot("next", state) });
            if !can_be_moved {
                self.fill(&nexts[nexts.len() - 1], next);
            }
        }
        let mut exits: Vec<String> =
            yields.get(states.len()).map(|flag| self.background(flag)).into_iter().collect();
        if compares {
            exits.push(
                states
                    .iter()
                    .zip(&nexts)
                    .flat_map(|(old, new)| equalities(old, new))
                    .collect::<Vec<_>>()
                    .join("\n  AND "),
            );
        }
        let exit = (!exits.is_empty())
            .then(|| self.assign("is_done", Semiring::Bool, format!("({})", exits.join(" OR "))));
        for (state, next) in states.iter().zip(nexts) {
            self.out.extend(next.table.zip(state.table.clone()).map(|(from, to)| Statement::Move(from, to)));
            self.out.extend(
                state.background.clone().zip(next.background).map(|(to, from)| Statement::Set(to, from)),
            );
        }
        exit
    }
}

fn equalities(old: &Slot, new: &Slot) -> Vec<String> {
    let tables = old.table.as_ref().zip(new.table.as_ref()).map(|(a, b)| {
        format!("NOT EXISTS (SELECT 1 FROM {a} AS a FULL JOIN {b} AS b USING ({}) WHERE a.v IS DISTINCT FROM b.v)", keys(old.ty))
    });
    old.background
        .as_ref()
        .zip(new.background.as_ref())
        .map(|(a, b)| format!("{a} = {b}"))
        .into_iter()
        .chain(tables)
        .collect()
}
