//! `graphalg-opt`: transforms a program and prints its IR.

use std::process::ExitCode;

use graphalg::commands::{self, Allocator};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    commands::graphalg_opt(&arguments).into()
}
