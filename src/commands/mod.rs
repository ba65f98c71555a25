//! The two commands, for a program that offers them, as the binaries and the Python package do.
//!
//! Each takes over the process: it prints, sets the panic hook, starts rayon's global pool, and may exit.
//! So call one once, from a program whose global allocator is [`Allocator`].

mod common;
mod graphalg;
mod opt;

use std::ffi::OsString;

pub use common::allocator::Allocator;

/// Runs `graphalg` on the `arguments` that follow its name, and gives its exit status.
///
/// `launcher` is the program, with any arguments of its own, that starts this command in another process.
pub fn graphalg(launcher: &[OsString], arguments: &[OsString]) -> u8 {
    common::main("graphalg", arguments, |command| graphalg::execute(command, launcher, arguments))
}

/// Runs `graphalg-opt` on the `arguments` that follow its name, and gives its exit status.
pub fn graphalg_opt(arguments: &[OsString]) -> u8 {
    common::main("graphalg-opt", arguments, |flags| opt::run(&flags))
}
