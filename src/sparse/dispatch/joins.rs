//! A pointwise function that compares a column with a row for equality, and is one value wherever they
//! differ. It then costs the pairs that are equal, and not all pairs.

use super::input::Input;
use crate::mechanism::Mechanism;
use crate::scalar::{Assumption, Equality, Formula, Side};
use crate::semiring::Word;
use crate::sparse::groups::Groups;
use crate::sparse::pointwise::map_vectors;
use crate::sparse::{Context, Data, Fallible, Variant, Vector};

/// The equal pairs are listed only if they are at most one in this many, and take at most that share of the memory.
const LISTED_SHARE: usize = 4;

pub(super) struct Join {
    groups: Groups,
    /// The function, with a last parameter for the equality.
    rest: Formula,
    /// The result where the two differ and no matrix has an entry.
    outside: Word,
}

impl Join {
    pub fn find(
        context: &mut Context,
        formula: &Formula,
        inputs: &[Input],
        [rows, cols]: [usize; 2],
    ) -> Option<Join> {
        let has_both = inputs.iter().any(|input| matches!(input, Input::Column(_)))
            && inputs.iter().any(|input| matches!(input, Input::Row(_)));
        if !has_both || !context.mechanisms.has(Mechanism::Joins) {
            return None;
        }
        let absent = |at: usize| Assumption::from(inputs[at].background());
        if formula.probe(absent).constant().is_some() {
            return None;
        }
        let side_of = |at: usize| match inputs[at] {
            Input::Uniform(_) => Side::Either,
            Input::Column(_) => Side::Left,
            Input::Row(_) => Side::Right,
            Input::Matrix(_) | Input::Formed(_) => Side::Neither,
        };
        for Equality { left, right, rest } in formula.equalities(side_of) {
            let unequal = rest.probe(|at| if at == inputs.len() { Assumption::Is(0) } else { absent(at) });
            let Some(outside) = unequal.constant() else { continue };
            let left = side(context, &left, inputs, rows, |input| matches!(input, Input::Column(_)));
            let right = side(context, &right, inputs, cols, |input| matches!(input, Input::Row(_)));
            return Some(Join { groups: Groups::new(context, &left, &right), rest, outside });
        }
        None
    }

    /// The function times `x`, if it is one value where the two are equal and zero elsewhere.
    pub fn times(&self, context: &Context, inputs: &[Input], x: &Vector) -> Option<Vector> {
        let given = |is_equal: Word| {
            self.rest
                .probe(|at| Assumption::from(inputs.get(at).map_or(Some(is_equal), Input::uniform)))
                .constant()
        };
        if self.outside != x.ring.zero() || given(0) != Some(self.outside) {
            return None;
        }
        let weight = given(1)?;
        context.count(Variant::SummedByGroup);
        Some(self.groups.times(weight, x))
    }

    /// Adds the equal pairs to `inputs` as a matrix, and gives the formula for those, unless they are many.
    pub fn list(self, context: &mut Context, inputs: &mut Vec<Input>) -> Fallible<Option<Formula>> {
        let pairs = self.groups.pairs() * LISTED_SHARE as u128;
        let all = self.groups.of_left.len() as u128 * self.groups.of_right.len() as u128;
        if pairs > all || context.claim(pairs).is_err() {
            context.count(Variant::TooManyPairsToList);
            return Ok(None);
        }
        context.count(Variant::EqualPairsListed);
        inputs.push(Input::of_matrix(Data::Matrix(self.groups.join(context)?)));
        Ok(Some(self.rest))
    }
}

/// One side of an equality, which reads scalars and the vectors that pass `is_own`.
fn side(
    context: &mut Context,
    formula: &Formula,
    inputs: &[Input],
    len: usize,
    is_own: fn(&Input) -> bool,
) -> Vector {
    let rings = formula.params();
    let data = |(at, input): (usize, &Input)| match input {
        Input::Column(vector) | Input::Row(vector) if is_own(input) => Data::Vector(vector.clone()),
        _ => Data::Scalar(input.uniform().unwrap_or(rings[at].zero())),
    };
    let mut operands: Vec<Data> = inputs.iter().enumerate().map(data).collect();
    map_vectors(context, formula, &mut operands, len)
}
