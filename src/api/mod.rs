//! The public API. Every door to the engine, the commands included, goes through this.

mod analysis;
mod arguments;
mod directives;
mod explanation;
mod graph;
mod ids;
mod inputs;
mod ir;
mod matrix;
mod output;
mod pipeline;
mod plan;
mod planner;
mod program;
mod scalar;
mod signature;
mod source;
mod sql;

pub use analysis::Analysis;
pub use arguments::{Argument, Arguments};
pub use explanation::{Explanation, KernelRecord};
pub use graph::Graph;
pub use ids::{Id, Ids};
pub use inputs::Inputs;
pub use ir::{Ir, PassOptions, PassRecord, PassReport};
pub use matrix::Matrix;
pub use output::{Output, save};
pub use pipeline::Pipeline;
pub use plan::Plan;
pub use planner::Options;
pub use program::Program;
pub use scalar::Scalar;
pub use signature::{Parameter, Type};
pub use sql::{Script, SqlOptions};
