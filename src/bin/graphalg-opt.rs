//! `graphalg-opt`: transforms a program and prints its IR.

mod common;

use std::process::ExitCode;

use clap::Parser;
use graphalg::Error;
use graphalg::tools::{self, OptOptions};

fn main() -> ExitCode {
    common::allocator::limit_to(tools::default_memory_limit(), Box::new(|f| f.write_str("while compiling")));
    common::exit_code(run(&OptOptions::parse()))
}

fn run(options: &OptOptions) -> Result<(), Error> {
    let mut done = tools::transform(options)?;
    common::remark(&done.remarks);
    if done.errors.is_empty() || options.output.is_none() {
        common::emit(options.output.as_deref(), |out| out.write_all(done.output.as_bytes()))?;
    }
    let last = done.errors.pop();
    done.errors.iter().for_each(|error| common::remark(format_args!("{error}\n\n")));
    last.map_or(Ok(()), Err)
}
