//! The flags that choose passes.

use crate::diagnostic::Error;
use crate::executable::optimizing_passes;
use crate::passes::{self, Context, LOWERINGS, PASSES, Pass};

/// Not a pass, but a part of `plan` that can be left out like one.
const SCHEDULES: &str = "schedules";

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Passes")]
pub struct Pipeline {
    /// 0 for only the lowerings, 2 for everything
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0", "2"], conflicts_with = "pass")]
    pub level: Option<String>,
    /// These passes, and the lowerings that they need
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub pass: Vec<String>,
    /// Leave these passes out, or `schedules` to run every loop round by round
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub without: Vec<String>,
    /// Forbid whatever changes how reals round
    #[arg(long)]
    pub strict_fp: bool,
}

impl Pipeline {
    /// With no flag, the passes of `-O2` if `optimizes_by_default`, and else none.
    pub(super) fn passes(&self, optimizes_by_default: bool) -> Result<Vec<Pass>, Error> {
        let named = |name: &String| passes::find(name.trim());
        let mut chosen = match self.level.as_deref() {
            Some("0") => LOWERINGS.into_iter().map(passes::find).collect::<Result<_, _>>()?,
            None if !self.pass.is_empty() || !optimizes_by_default => {
                self.pass.iter().filter(|name| !name.is_empty()).map(named).collect::<Result<_, _>>()?
            }
            _ => optimizing_passes(),
        };
        for left_out in self.without.iter().filter(|name| *name != SCHEDULES).map(named) {
            let name = left_out?.name;
            chosen.retain(|pass| pass.name != name);
        }
        Ok(chosen)
    }

    pub(super) fn context(&self) -> Context {
        let plain_loops =
            self.level.as_deref() == Some("0") || self.without.iter().any(|name| name == SCHEDULES);
        Context { strict_fp: self.strict_fp, plain_loops, ..Context::default() }
    }
}

/// What `--without` can leave out of `-O2`.
pub fn optimizations() -> Vec<&'static str> {
    let is_optional = |name: &&str| passes::OPTIMIZING.contains(name) && !LOWERINGS.contains(name);
    PASSES.iter().map(|pass| pass.name).filter(is_optional).chain([SCHEDULES]).collect()
}

pub fn list_passes() -> String {
    let rows: Vec<Vec<String>> =
        PASSES.iter().map(|pass| vec![pass.name.to_string(), pass.summary.to_string()]).collect();
    super::aligned(&rows, usize::MAX)
}
