//! `graphalg explain`.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::call::{CallFlags, Usage};
use super::read_flags::ReadFlags;
use super::resources::ResourceFlags;
use crate::commands::common::flags::PassFlags;
use crate::commands::common::{Failure, Outcome, emit, output_file};

#[derive(clap::Args)]
pub struct ExplainFlags {
    #[command(flatten)]
    call: CallFlags,
    /// Write the page here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    resources: ResourceFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    passes: PassFlags,
}

pub fn run(flags: &ExplainFlags) -> Outcome {
    let output = flags.output.as_deref();
    if output_file(output).is_none() && std::io::stdout().is_terminal() {
        return Err(
            Failure::usage("the page is not for a terminal").help("name a file, as in `-o page.html`")
        );
    }
    let mut options = flags.call.options(&flags.passes)?;
    options.memory_limit = Some(flags.resources.memory_limit());
    let call = flags.call.compile(&options, Usage { command: "explain", matrix: "edges.csv" })?;
    let has_arguments = flags.call.words.len() > 1;
    if !has_arguments {
        return emit(output, &call.program.explain(&flags.read.options().sizes)?.to_html()?);
    }

    flags.resources.start_threads()?;
    let inputs = flags.resources.load(&call, &flags.call, &flags.read)?;
    let plan = call.program.plan(&inputs)?;
    let mut explanation = None;
    let outcome = flags.resources.run(&call, |monitor| {
        let (outcome, explained) = plan.explain(&inputs, monitor);
        explanation = Some(explained);
        outcome
    });
    // A run that has failed is the one that most needs its page.
    emit(output, &explanation.expect("the run has been made").to_html()?)?;
    outcome?;
    Ok(())
}
