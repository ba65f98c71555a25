//! Ranks the characters of Les Misérables, as this command does:
//! `graphalg run pagerank graph=examples/miserables.csv --undirected --top 5`.

use graphalg::{Argument, Arguments, Error, Format, Program, ReadOptions, WriteOptions};

const EDGES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/miserables.csv");

fn main() -> Result<(), Error> {
    let program = Program::standard("pagerank")?;

    let mut reading = ReadOptions::default();
    reading.undirected = true;
    let inputs = program.load(&Arguments::new().with("graph", Argument::file(EDGES)), &reading)?;
    let ranks = program.plan(&inputs)?.run(&inputs)?;

    let mut writing = WriteOptions::default();
    writing.format = Some(Format::Table);
    writing.top = Some(5);
    ranks.write(std::io::stdout(), &writing)
}
