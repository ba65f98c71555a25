//! The standard library against petgraph and plain definitions, through the public API. The graphs
//! are large enough that the kernels split their work, and that each schedule uses all its modes.

mod centrality;
mod classics;
mod communities;
mod early;
mod graph;
mod no_answer;
mod structure;
mod units;
