//! A function's arguments, read and numbered.

use std::sync::Arc;

use super::arguments::Argument;
use super::ids::Ids;
use super::matrix::Matrix;
use super::planner::{Facts, Planner};
use super::signature;
use crate::diagnostic::{Diagnostic, Error};
use crate::exec::Sizes;
use crate::io::{Given, Loaded, Loader, ReadOptions, Reading};
use crate::monitor::Monitor;

/// An argument for each parameter of a function, in memory. Clones share the data.
#[derive(Clone)]
pub struct Inputs {
    pub(super) planner: Arc<Planner>,
    pub(super) loaded: Loaded,
    pub(super) sizes: Sizes,
    pub(super) facts: Facts,
    options: ReadOptions,
    notes: Vec<Diagnostic>,
}

/// Runs `load`, and gives what it read with the notes that it made.
fn with_loader<T>(
    planner: &Planner,
    options: &ReadOptions,
    monitor: &Monitor,
    load: impl FnOnce(Loader) -> Result<T, Error>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let mut reading = Reading::new(planner.memory_limit, monitor);
    let weights = &planner.weights(options.missing.as_deref())?;
    let outcome = load(Loader { function: planner.function(), weights, options, reading: &mut reading });
    reading.finish(outcome)
}

impl Inputs {
    /// There is one of `arguments` for each parameter.
    pub(super) fn load(
        planner: &Arc<Planner>,
        arguments: &[Argument],
        options: &ReadOptions,
        monitor: &Monitor,
    ) -> Result<Inputs, Error> {
        let given: Vec<&Given> = arguments.iter().map(|Argument(given)| &**given).collect();
        let (loaded, notes) = with_loader(planner, options, monitor, |loader| loader.load(&given))?;
        let function = planner.function();
        let mut sizes = Sizes::default();
        for dim in function.dims.symbols() {
            sizes.set(dim, loaded.ids[dim].len());
        }
        let facts = Facts::of(function, &sizes, &loaded.args);
        Ok(Inputs { planner: planner.clone(), loaded, sizes, facts, options: options.clone(), notes })
    }

    /// What the user should know about how the inputs were read, such as that repeated edges were added up.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// The ids of a size symbol.
    pub fn ids(&self, symbol: &str) -> Result<Ids, Error> {
        Ok(Ids(self.loaded.ids[self.planner.function().size_symbol(symbol)?].clone()))
    }

    /// The argument of a parameter, with its ids. It can be given to other programs without being read again.
    pub fn get(&self, name: &str) -> Result<Matrix, Error> {
        let function = self.planner.function();
        let position = signature::position_of(function, name)?;
        Ok(Matrix::of(&self.loaded.args[position], function.param_types()[position], &self.loaded))
    }

    /// Replaces the argument of one parameter, and keeps the others. The ids stay as they are.
    pub fn set(&mut self, name: &str, argument: impl Into<Argument>) -> Result<(), Error> {
        let Argument(given) = argument.into();
        let function = self.planner.function();
        let position = signature::position_of(function, name)?;
        let load = |loader: Loader| loader.load_one(position, &given, &self.loaded.ids);
        let (data, notes) = with_loader(&self.planner, &self.options, &Monitor::new(), load)?;
        self.loaded.args[position] = data;
        self.notes.extend(notes);
        self.facts = Facts::of(function, &self.sizes, &self.loaded.args);
        Ok(())
    }
}

impl std::fmt::Debug for Inputs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Inputs").field("facts", &self.facts).finish_non_exhaustive()
    }
}
