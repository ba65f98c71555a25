//! What a fused kernel is asked to compute. The planner makes these descriptions, the IR holds
//! them, and the sparse kernels carry them out, so they stand below all three.

mod row_product;
mod triangles;
mod vertex_program;

pub(crate) use row_product::{RowProduct, RowSink};
pub(crate) use triangles::{Factors, Part};
pub(crate) use vertex_program::{ControlInputs, ControlOutputs, VertexInputs, VertexOutputs, VertexProgram};
