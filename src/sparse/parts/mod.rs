//! Taking values apart by rows, and putting the results of the parts together again.

mod divide;
mod gather;

pub(crate) use divide::{Divided, blocks_of_product};
pub(crate) use gather::{Stack, Total};
