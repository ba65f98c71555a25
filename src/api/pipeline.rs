//! Passes, chosen by name.

use strum::VariantArray;

use crate::diagnostic::Error;
use crate::ir::Level;
use crate::mechanism::{Mechanism, Mechanisms};
use crate::passes::{self, Context, LOWERINGS, OPTIMIZING, PASSES, Pass};

/// Passes in order. The lowerings that they need are put in when they run. The default has every
/// optimization.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pipeline {
    names: Vec<&'static str>,
    mechanisms: Mechanisms,
}

impl Default for Pipeline {
    fn default() -> Pipeline {
        Pipeline { names: OPTIMIZING.to_vec(), mechanisms: Mechanisms::default() }
    }
}

impl Pipeline {
    /// Only the lowerings, with every loop run round by round.
    pub fn unoptimized() -> Pipeline {
        Pipeline { names: LOWERINGS.to_vec(), mechanisms: Mechanisms::NONE }
    }

    /// The passes of these names.
    pub fn of(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Pipeline, Error> {
        let names = names.into_iter().map(|name| Ok(passes::find(name.as_ref().trim())?.name));
        Ok(Pipeline { names: names.collect::<Result<_, Error>>()?, mechanisms: Mechanisms::default() })
    }

    /// This without a pass, or without another of the [`Self::optimizations`], such as `"schedules"`.
    pub fn without(mut self, name: &str) -> Result<Pipeline, Error> {
        if let Ok(mechanism) = name.trim().parse() {
            self.mechanisms = self.mechanisms.without(mechanism);
        } else {
            let left_out = passes::find(name.trim())?.name;
            self.names.retain(|&own| own != left_out);
        }
        Ok(self)
    }

    /// The name of every pass that there is, and a line on what it does.
    pub fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
        PASSES.iter().map(|pass| (pass.name, pass.summary))
    }

    /// What [`Self::without`] can leave out of the default.
    pub fn optimizations() -> impl Iterator<Item = &'static str> {
        let is_optional = |name: &&str| OPTIMIZING.contains(name) && !LOWERINGS.contains(name);
        PASSES
            .iter()
            .map(|pass| pass.name)
            .filter(is_optional)
            .chain(Mechanism::VARIANTS.iter().map(Into::into))
    }

    /// The passes that would run on GraphAlg source, lowerings included.
    pub fn names(&self) -> Vec<&'static str> {
        self.starting_at(Level::GraphAlg).iter().map(|pass| pass.name).collect()
    }

    pub(super) fn passes(&self) -> Vec<Pass> {
        passes::named(&self.names)
    }

    pub(super) fn starting_at(&self, level: Level) -> Vec<Pass> {
        passes::with_lowerings(&self.passes(), level, level)
    }

    pub(super) fn context(&self, strict_fp: bool) -> Context {
        Context { strict_fp, mechanisms: self.mechanisms, ..Context::default() }
    }
}
