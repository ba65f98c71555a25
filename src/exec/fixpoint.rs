//! Tells when a round has left a loop's states as they were.

use crate::sparse::{Data, Version};

/// What is remembered of a state while a round runs.
pub(super) enum Before {
    /// Holding a value that is updated in place would force a copy of it, so its version stands for it.
    Version(Version),
    Value(Data),
}

impl Before {
    pub fn of(state: &Data) -> Before {
        state.version().map_or_else(|| Before::Value(state.clone()), Before::Version)
    }

    /// It may say no to equal values, but not in two rounds in turn: a state that was made anew is then held.
    pub fn is_still(&self, state: &Data) -> bool {
        match self {
            Before::Version(version) => state.version() == Some(*version),
            Before::Value(old) => old.is_same(state),
        }
    }
}
