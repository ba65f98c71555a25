//! Pointwise kernels. Each probes its formula with the operands' actual backgrounds to find the
//! few positions where the result can differ from its own, and evaluates only those.

pub(super) mod complement;
pub(super) mod cover;
pub(super) mod drivers;
pub(super) mod firsts;
mod matrices;
mod operand;
mod pair;
pub(super) mod stored;
pub(super) mod tile;
pub(super) mod vectors;

pub(super) use matrices::prefers_columns;
pub(crate) use matrices::{map_matrices, map_pick_any};
pub(crate) use operand::Operand;
pub(crate) use vectors::{map_vectors, sum_vectors};
