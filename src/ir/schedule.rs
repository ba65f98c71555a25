//! The ops that stand for a whole loop or sum, each with its operands, text form and type rule.

use strum::{EnumDiscriminants, EnumString, IntoStaticStr};

use super::kernel::{Details, read_flag};
use super::types::{Dim, Type};
use crate::fused::{
    ControlInputs, ControlOutputs, Factors, Part, VertexInputs, VertexOutputs, VertexProgram,
};
use crate::scalar::Formula;
use crate::semiring::Semiring;

#[derive(Clone, Debug, PartialEq, Eq, Hash, EnumDiscriminants)]
#[strum_discriminants(
    name(ScheduleName),
    derive(EnumString, IntoStaticStr),
    strum(serialize_all = "snake_case")
)]
pub(crate) enum Schedule {
    /// A loop in which each vertex reacts once, to its first message. It takes [`FrontierOperands`].
    Frontier(VertexProgram),
    /// `x += M * x` in a tropical semiring. It takes [`SpreadOperands`].
    Closure,
    /// `L = pickAny(L + M * L)` in `bool`, with `M + M.T` for `M` if `both_ways`. It takes
    /// [`SpreadOperands`].
    LeastLabels { both_ways: bool },
    /// The row sums or the total of `M (.*) A * B`, with these parts of its [`Factors`].
    Triangles(Factors<Part>),
}

/// The operands of a loop that spreads its one state along a matrix.
pub(crate) struct SpreadOperands<'a, T> {
    pub trips: &'a T,
    pub matrix: &'a T,
    pub start: &'a T,
}

impl<'a, T: Clone> SpreadOperands<'a, T> {
    pub fn split(all: &'a [T]) -> Option<Self> {
        let [trips, matrix, start] = all else { return None };
        Some(SpreadOperands { trips, matrix, start })
    }

    pub fn join(&self) -> Vec<T> {
        vec![self.trips.clone(), self.matrix.clone(), self.start.clone()]
    }
}

pub(crate) struct FrontierOperands<'a, T> {
    pub trips: &'a T,
    pub matrix: &'a T,
    /// The starts of the vector states. The op has a result for each.
    pub vectors: &'a [T],
    /// The starts of the scalar states. The op has a result for each of these too, or for none.
    pub scalars: &'a [T],
}

impl<'a, T: Clone> FrontierOperands<'a, T> {
    pub fn split(all: &'a [T], is_vector: impl Fn(&T) -> bool) -> Option<Self> {
        let [trips, matrix, states @ ..] = all else { return None };
        let (vectors, scalars) = states.split_at(states.iter().take_while(|state| is_vector(state)).count());
        Some(FrontierOperands { trips, matrix, vectors, scalars })
    }

    pub fn join(&self) -> Vec<T> {
        [&[self.trips.clone(), self.matrix.clone()], self.vectors, self.scalars].concat()
    }
}

impl Schedule {
    pub fn name(&self) -> &'static str {
        ScheduleName::from(self).into()
    }

    pub fn details(&self) -> Details<'_> {
        match self {
            Schedule::Frontier(program) => {
                Details { attributes: vec![], formulas: vec![&program.vertex, &program.control] }
            }
            Schedule::Closure => Details::default(),
            Schedule::LeastLabels { both_ways } => Details::flag("both_ways", *both_ways),
            Schedule::Triangles(parts) => {
                Details { attributes: parts.map(Into::into).join().into(), formulas: vec![] }
            }
        }
    }

    /// The op that has this name and these details, if there is one.
    pub(super) fn from_details(
        name: ScheduleName,
        attributes: &[&str],
        formulas: &[Formula],
    ) -> Option<Schedule> {
        let schedule = match name {
            ScheduleName::Frontier => {
                let [vertex, control] = formulas else { return None };
                Schedule::Frontier(VertexProgram { vertex: vertex.clone(), control: control.clone() })
            }
            ScheduleName::Closure => Schedule::Closure,
            ScheduleName::LeastLabels => {
                Schedule::LeastLabels { both_ways: read_flag("both_ways", attributes)? }
            }
            ScheduleName::Triangles => {
                let parts: Vec<Part> =
                    attributes.iter().map(|name| name.parse().ok()).collect::<Option<_>>()?;
                Schedule::Triangles(Factors::split(&parts)?.map(|&part| part))
            }
        };
        let details = schedule.details();
        let uses_all = details.attributes == attributes && details.formulas.len() == formulas.len();
        uses_all.then_some(schedule)
    }

    /// Whether the op may have operands and results of these types.
    pub fn accepts(&self, operands: &[Type], results: &[Type]) -> bool {
        match self {
            Schedule::Frontier(program) => accepts_frontier(program, operands, results),
            Schedule::Closure => {
                SpreadOperands::split(operands).is_some_and(|SpreadOperands { trips, matrix, start }| {
                    runs_on_a_graph(*trips, *matrix)
                        && matrix.ring.is_tropical()
                        && is_per_vertex(*start, *matrix)
                        && start.ring == matrix.ring
                        && results == [*start]
                })
            }
            Schedule::LeastLabels { .. } => {
                SpreadOperands::split(operands).is_some_and(|SpreadOperands { trips, matrix, start }| {
                    runs_on_a_graph(*trips, *matrix)
                        && matrix.ring == Semiring::Bool
                        && start.is_matrix()
                        && matrix.times(*start).is_some_and(|labels| results == [labels])
                })
            }
            Schedule::Triangles(_) => {
                Factors::split(operands).is_some_and(|Factors { mask, left, right }| {
                    let is_sum =
                        results == [Type::scalar(mask.ring)] || results == [Type { cols: Dim::ONE, ..*mask }];
                    mask.is_square() && mask == left && mask == right && is_sum
                })
            }
        }
    }
}

fn runs_on_a_graph(trips: Type, matrix: Type) -> bool {
    trips == Type::INT && matrix.is_square()
}

fn is_per_vertex(vector: Type, matrix: Type) -> bool {
    vector.is_vector() && vector.length() == matrix.rows
}

fn accepts_frontier(program: &VertexProgram, operands: &[Type], results: &[Type]) -> bool {
    let Some(FrontierOperands { trips, matrix, vectors, scalars }) =
        FrontierOperands::split(operands, |ty| ty.is_vector())
    else {
        return false;
    };
    let has_fitting_operands = runs_on_a_graph(*trips, *matrix)
        && (results == vectors || results == [vectors, scalars].concat())
        && vectors.iter().all(|&state| is_per_vertex(state, *matrix))
        && scalars.iter().all(|state| state.is_scalar());

    let states = &Type::rings(vectors)[..];
    let scalars = &Type::rings(scalars)[..];
    let output_rings = program.vertex.result_rings();
    let Some(outputs) = VertexOutputs::split(&output_rings, states.len()) else { return false };
    has_fitting_operands
        && program.vertex.params() == *VertexInputs { states, received: matrix.ring, scalars }.join()
        && outputs.states == states
        && outputs.sent == matrix.ring
        && program.control.params() == *ControlInputs { scalars, sums: outputs.terms }.join()
        && program.control.result_rings() == *ControlOutputs { scalars, exit: Semiring::Bool }.join()
}
