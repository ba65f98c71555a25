//! Estimated entries and work. Estimates choose between equal programs, and never change a result.
//! The unit of work is one entry of a matrix-vector product.

use cranelift_entity::SecondaryMap;

use crate::ir::{Dim, Function, Type};
use crate::passes::{Context, Known};
use crate::scalar::{Assumption, Formula, Outcome};
use crate::semiring::{Semiring, Word};

/// What is assumed where nothing is known: a large graph of ordinary degree.
const UNKNOWN_SIZE: f64 = 1e6;
const UNKNOWN_DEGREE: f64 = 16.0;

/// A value as the backend would store it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::passes) struct Estimate {
    /// The positions that differ from the background.
    pub entries: f64,
    /// `None` if it is known only at run time.
    pub background: Option<Word>,
    /// All entries have one value, so that none is stored.
    pub all_equal: bool,
}

impl Estimate {
    pub fn uniform(background: Option<Word>) -> Estimate {
        Estimate { entries: 0.0, background, all_equal: true }
    }
}

#[derive(Clone, Debug)]
pub(in crate::passes) struct Model {
    sizes: SecondaryMap<Dim, f64>,
    /// The entries of the largest input. Anything far beyond that is worth avoiding.
    pub linear: f64,
}

pub(in crate::passes) type Operand = (Type, Estimate);

impl Model {
    pub fn new(function: &Function, context: &Context) -> Model {
        let mut model = Model { sizes: SecondaryMap::with_default(1.0), linear: 1.0 };
        for dim in function.dims.symbols() {
            model.sizes[dim] =
                context.sizes.get(function.dims.name(dim)).map_or(UNKNOWN_SIZE, |&size| size.max(1) as f64);
        }
        let inputs = function.param_types().into_iter().enumerate();
        let entries =
            inputs.map(|(position, ty)| model.input(ty, context.argument(function, position)).entries);
        model.linear = entries.chain(model.sizes.values().copied()).fold(1.0, f64::max);
        model
    }

    pub fn size(&self, dim: Dim) -> f64 {
        self.sizes[dim]
    }

    fn cells(&self, ty: Type) -> f64 {
        self.size(ty.rows) * self.size(ty.cols)
    }

    /// Whether a value is so much larger than the inputs that it should not be built.
    pub fn is_heavy(&self, estimate: Estimate) -> bool {
        estimate.entries > 4.0 * self.linear
    }

    pub fn input(&self, ty: Type, known: Option<Known>) -> Estimate {
        let background = Some(ty.ring.zero());
        match known {
            _ if ty.is_scalar() => Estimate::uniform(None),
            Some(Known::Entries { count, all_equal }) => {
                Estimate { entries: count.max(1) as f64, background, all_equal }
            }
            _ => {
                let entries = self.cells(ty).min(UNKNOWN_DEGREE * self.size(ty.rows).max(self.size(ty.cols)));
                Estimate { entries, background, all_equal: ty.ring == Semiring::Bool }
            }
        }
    }

    /// A loop's state, which may fill up as the loop runs.
    pub fn state(&self, ty: Type, start: Option<Estimate>) -> Estimate {
        let typical = self.input(ty, None);
        Estimate { entries: typical.entries.max(start.map_or(0.0, |start| start.entries)), ..typical }
    }

    fn non_zero(&self, (ty, estimate): Operand) -> f64 {
        if estimate.background == Some(ty.ring.zero()) { estimate.entries } else { self.cells(ty) }
    }

    fn over_zero(&self, ty: Type, entries: f64, all_equal: bool) -> Estimate {
        match ty.is_scalar() {
            true => Estimate::uniform(None),
            false => {
                Estimate { entries: entries.min(self.cells(ty)), background: Some(ty.ring.zero()), all_equal }
            }
        }
    }

    /// The work of writing each entry of such a value.
    pub fn work_per_entry(ty: Type) -> f64 {
        if ty.is_matrix() { 2.0 } else { 0.25 }
    }

    pub fn diag(&self, ty: Type, vector: Operand) -> (Estimate, f64) {
        (self.over_zero(ty, self.non_zero(vector), vector.1.all_equal), 2.0 * self.size(ty.rows))
    }

    pub fn tril(&self, (ty, estimate): Operand) -> (Estimate, f64) {
        if estimate.entries == 0.0 {
            // The triangle of a constant stays unexpanded: it becomes a prefix sum or a condition.
            return (Estimate::uniform(None), self.size(ty.rows));
        }
        let entries = self.non_zero((ty, estimate));
        (self.over_zero(ty, entries / 2.0, estimate.all_equal), entries)
    }

    pub fn pick_any(&self, (ty, estimate): Operand) -> (Estimate, f64) {
        let entries = self.non_zero((ty, estimate)).min(self.size(ty.rows));
        (self.over_zero(ty, entries, estimate.all_equal), self.size(ty.rows))
    }

    pub fn product(&self, ty: Type, left: Operand, right: Operand) -> (Estimate, f64) {
        let (a, b, inner) = (left.1, right.1, self.size(left.0.cols));
        if a.entries == 0.0 && b.entries == 0.0 && !left.0.is_matrix() && !right.0.is_matrix() {
            return (Estimate::uniform(None), 0.0);
        }
        let terms = self.non_zero(left) * self.non_zero(right) / inner;
        let is_outer = left.0.cols == Dim::ONE;
        let estimate =
            self.over_zero(ty, terms, ty.ring == Semiring::Bool || (is_outer && a.all_equal && b.all_equal));
        let work = if is_outer {
            estimate.entries * Self::work_per_entry(ty)
        } else if ty.is_matrix() {
            4.0 * terms + 4.0 * estimate.entries + self.size(ty.rows)
        } else if ty.is_scalar() {
            a.entries.max(b.entries) * Self::work_per_entry(ty)
        } else {
            let (matrix, vector) = if left.0.is_matrix() { (left, right) } else { (right, left) };
            let per_entry = match (matrix.1.background == Some(ty.ring.zero()), matrix.1.all_equal) {
                (false, _) => 4.0,
                (true, false) => 1.5,
                (true, true) if vector.1.entries == 0.0 => 0.0,
                (true, true) => 1.0,
            };
            per_entry * matrix.1.entries * self.non_zero(vector) / inner + 0.5 * self.size(ty.length())
        };
        (estimate, work)
    }

    /// The work of one entry of a product, on its own.
    pub fn dot(&self, left: Operand, right: Operand) -> f64 {
        1.0 + (self.non_zero(left) / self.size(left.0.rows))
            .min(self.non_zero(right) / self.size(right.0.cols))
    }

    pub fn pointwise(&self, ty: Type, formula: &Formula, operands: &[Estimate]) -> (Estimate, f64) {
        let at_background = |at: usize| operands[at].background.map_or(Assumption::Any, Assumption::Is);
        let mut entries = operands.iter().map(|operand| operand.entries).sum::<f64>().min(self.cells(ty));
        for (guard, outcome) in guards(formula, operands) {
            let rest = operands.iter().enumerate().filter(|&(at, _)| outcome.reads(at));
            entries =
                entries.min(operands[guard].entries + rest.map(|(_, other)| other.entries).sum::<f64>());
        }
        let mut varying = operands.iter().filter(|operand| operand.entries > 0.0);
        let keeps_structure = varying.next().is_none_or(|only| only.all_equal) && varying.next().is_none();
        let background = match formula.probe(at_background).constant() {
            None if ty.is_vector() && entries > 0.0 => {
                return (self.input(ty, None), self.cells(ty) * Self::work_per_entry(ty));
            }
            background => background,
        };
        let estimate =
            Estimate { entries, background, all_equal: keeps_structure || ty.ring == Semiring::Bool };
        (estimate, if keeps_structure && ty.is_matrix() { 0.0 } else { entries * Self::work_per_entry(ty) })
    }
}

/// For each operand whose background is known, the result where it is at that background.
/// The operands which that does not read are demanded only at the guard's entries.
pub(in crate::passes) fn guards(
    formula: &Formula,
    operands: &[Estimate],
) -> impl Iterator<Item = (usize, Outcome)> {
    operands.iter().enumerate().filter_map(move |(guard, operand)| {
        let background = Assumption::Is(operand.background?);
        Some((guard, formula.probe(|at| if at == guard { background } else { Assumption::Any })))
    })
}
