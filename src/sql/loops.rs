//! The states of loops, which run in the engine. Each is a table or a variable that every round fills
//! anew, so no plan grows with the rounds.

use super::lowering::Lowering;
use super::relation::{Entries, Origin, Relation, Scalar, keys};
use super::statement::Statement;
use crate::ir::Type;
use crate::semiring::Semiring;

/// What a loop's state has to hold.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub ty: Type,
    /// Without one, all that the table does not list is zero.
    pub has_background: bool,
}

/// Where a loop's state, or its next value, is held.
pub(super) struct Slot {
    ty: Type,
    table: Option<String>,
    background: Option<String>,
}

impl Slot {
    pub fn relation(&self) -> Relation {
        let background = match &self.background {
            Some(name) => Scalar::Variable(name.clone()),
            None => Scalar::Constant(self.ty.ring.zero()),
        };
        let entries = self.table.clone().map(|name| Entries::of(Origin::Table(name)));
        Relation { ty: self.ty, entries, background }
    }

    fn state(&self) -> State {
        State { ty: self.ty, has_background: self.background.is_some() }
    }
}

impl Lowering<'_> {
    fn slot(&mut self, role: &str, state: State) -> Slot {
        let ty = state.ty;
        let table = (!ty.is_scalar()).then(|| self.script.table_for(role, ty));
        let background = state.has_background.then(|| self.script.variable(role, ty.ring));
        Slot { ty, table, background }
    }

    fn fill(&mut self, slot: &Slot, value: &Relation) {
        if let Some(table) = &slot.table {
            let rows = if slot.background.is_some() { value.rows(self.engine) } else { self.non_zero(value) };
            self.out.push(Statement::Fill(table.clone(), format!("SELECT * FROM {rows} AS t")));
        }
        if let Some(name) = &slot.background {
            self.out.push(Statement::Set(name.clone(), self.background(value)));
        }
    }

    pub fn start_states(&mut self, states: &[State], inits: &[Relation]) -> Vec<Slot> {
        let slots: Vec<Slot> = states.iter().map(|&state| self.slot("state", state)).collect();
        self.fill_states(&slots, inits);
        slots
    }

    pub fn fill_states(&mut self, slots: &[Slot], values: &[Relation]) {
        for (slot, value) in slots.iter().zip(values) {
            self.fill(slot, value);
        }
    }

    /// Moves all states to their next values at once. The round's statements start at `body_start`.
    /// Returns a variable that says whether to stop.
    pub fn advance(
        &mut self,
        body_start: usize,
        states: &[Slot],
        yields: &[Relation],
        stops_when_unchanged: bool,
    ) -> Option<String> {
        self.out.push(Statement::Comment("on to the next round".to_string()));
        let mut nexts: Vec<Slot> = Vec::new();
        for (state, next) in states.iter().zip(yields) {
            let slot = self.set_aside(body_start, state, next, &nexts);
            nexts.push(slot);
        }

        let mut exits = Vec::new();
        if let Some(until) = yields.get(states.len()) {
            exits.push(self.background(until));
        }
        if stops_when_unchanged {
            let equal: Vec<String> =
                states.iter().zip(&nexts).flat_map(|(old, new)| equalities(old, new)).collect();
            exits.push(equal.join("\n  AND "));
        }
        let mut exit = None;
        if !exits.is_empty() {
            exit = Some(self.assign("is_done", Semiring::Bool, format!("({})", exits.join(" OR "))));
        }

        for (state, next) in states.iter().zip(nexts) {
            if let Some((from, to)) = next.table.zip(state.table.clone()) {
                self.out.push(Statement::Move { from, to });
            }
            if let Some((from, to)) = next.background.zip(state.background.clone()) {
                self.out.push(Statement::Set(to, from));
            }
        }
        exit
    }

    /// A slot for the next value of `state`. A table that this round filled needs no copy, unless
    /// an `earlier` state has taken it.
    fn set_aside(&mut self, body_start: usize, state: &Slot, next: &Relation, earlier: &[Slot]) -> Slot {
        if let Some(table) = next.plain_table()
            && state.background.is_none()
            && self.out[body_start..].iter().any(|statement| statement.fills(table))
            && earlier.iter().all(|slot| slot.table.as_deref() != Some(table))
        {
            return Slot { ty: next.ty, table: Some(table.to_string()), background: None };
        }
        let slot = self.slot("next", state.state());
        self.fill(&slot, next);
        slot
    }
}

/// The conditions under which two slots hold the same.
fn equalities(old: &Slot, new: &Slot) -> Vec<String> {
    let mut conditions = Vec::new();
    if let (Some(a), Some(b)) = (&old.background, &new.background) {
        conditions.push(format!("{a} = {b}"));
    }
    if let (Some(a), Some(b)) = (&old.table, &new.table) {
        let keys = keys(old.ty);
        conditions.push(format!(
            "NOT EXISTS (SELECT 1 FROM {a} AS a FULL JOIN {b} AS b USING ({keys}) WHERE a.v IS DISTINCT FROM b.v)"
        ));
    }
    conditions
}
