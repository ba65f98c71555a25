//! `graphalg`: checks and runs programs.

use std::process::ExitCode;

use graphalg::commands::{self, Allocator};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> ExitCode {
    let launcher = std::env::current_exe().map_or("graphalg".into(), Into::into);
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    commands::graphalg(&[launcher], &arguments).into()
}
