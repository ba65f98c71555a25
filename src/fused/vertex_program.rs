//! A loop that does the same at every vertex, as two formulas.
//!
//! The views here name the parameters and results of those formulas. Each holds whatever its user
//! has for them: terms in the planner, semirings in the type rule, and words in the kernel.

use smallvec::SmallVec;

use crate::scalar::Formula;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VertexProgram {
    /// One round at one vertex, from [`VertexInputs`] to [`VertexOutputs`].
    pub vertex: Formula,
    /// The end of a round, from [`ControlInputs`] to [`ControlOutputs`].
    pub control: Formula,
}

/// Parameters or results in order. The kernel joins them at each level, so they are not on the heap.
type Joined<T> = SmallVec<[T; 8]>;

fn join<T: Copy>(parts: &[&[T]]) -> Joined<T> {
    parts.iter().copied().flatten().copied().collect()
}

#[derive(Clone, Copy)]
pub(crate) struct VertexInputs<'a, T> {
    /// The vertex's entry of each vector state.
    pub states: &'a [T],
    /// Its entry of the product.
    pub received: T,
    pub scalars: &'a [T],
}

impl<'a, T: Copy> VertexInputs<'a, T> {
    pub fn split(all: &'a [T], state_count: usize) -> Option<Self> {
        let (states, rest) = all.split_at_checked(state_count)?;
        let (&received, scalars) = rest.split_first()?;
        Some(VertexInputs { states, received, scalars })
    }

    pub fn join(self) -> Joined<T> {
        join(&[self.states, &[self.received], self.scalars])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct VertexOutputs<'a, T> {
    /// The vertex's entry of each vector state, for the next round.
    pub states: &'a [T],
    /// Its entry of the vector that is multiplied. This does not depend on what it receives.
    pub sent: T,
    /// Its term of each sum over all vertices.
    pub terms: &'a [T],
}

impl<'a, T: Copy> VertexOutputs<'a, T> {
    pub fn split(all: &'a [T], state_count: usize) -> Option<Self> {
        let (states, rest) = all.split_at_checked(state_count)?;
        let (&sent, terms) = rest.split_first()?;
        Some(VertexOutputs { states, sent, terms })
    }

    pub fn join(self) -> Joined<T> {
        join(&[self.states, &[self.sent], self.terms])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ControlInputs<'a, T> {
    pub scalars: &'a [T],
    /// The sums of the vertices' terms.
    pub sums: &'a [T],
}

impl<T: Copy> ControlInputs<'_, T> {
    pub fn join(self) -> Joined<T> {
        join(&[self.scalars, self.sums])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ControlOutputs<'a, T> {
    /// The scalar states for the next round.
    pub scalars: &'a [T],
    /// Whether the loop ends.
    pub exit: T,
}

impl<'a, T: Copy> ControlOutputs<'a, T> {
    pub fn split(all: &'a [T]) -> Option<Self> {
        let (&exit, scalars) = all.split_last()?;
        Some(ControlOutputs { scalars, exit })
    }

    pub fn join(self) -> Joined<T> {
        join(&[self.scalars, &[self.exit]])
    }
}
