//! `graphalg._engine`: the public Rust API, for the Python package that wraps it.
//!
//! `graphalg/_engine.pyi` describes each item as Python sees it.

mod account;
mod allocator;
mod arrays;
mod budget;
mod faults;
mod forks;
mod frames;
mod heap;
mod inputs;
mod interrupted_fork;
mod program;
mod results;
mod workers;

use pyo3::prelude::*;

#[pymodule]
mod _engine {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::account::{begin_call, end_call, is_in_call};
    #[pymodule_export]
    use crate::budget::{check_room, set_memory_limit};
    #[pymodule_export]
    use crate::forks::{after_fork_in_child, after_fork_in_parent, before_fork};
    #[pymodule_export]
    use crate::heap::give_back;
    #[pymodule_export]
    use crate::inputs::{Argument, Graph};
    #[pymodule_export]
    use crate::program::{Program, algorithms};
    #[pymodule_export]
    use crate::results::{Ids, Matrix};
    #[pymodule_export]
    use crate::workers::set_threads;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The module has its own copy of Rust's standard library, and so shares its panic hook with nobody.
    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        graphalg::hide_caught_panics();
        Ok(())
    }

    #[pyfunction]
    fn aligned(rows: Vec<Vec<String>>, are_numeric: Vec<bool>) -> String {
        graphalg::text::aligned(&rows, &|column| are_numeric.get(column) == Some(&true))
    }

    #[pyfunction]
    fn run_graphalg(launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        crate::allocator::become_a_command();
        graphalg::commands::graphalg(&launcher, &arguments)
    }

    #[pyfunction]
    fn run_graphalg_opt(arguments: Vec<OsString>) -> u8 {
        crate::allocator::become_a_command();
        graphalg::commands::graphalg_opt(&arguments)
    }
}
