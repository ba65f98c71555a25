//! The standard library: the programs in `algorithms/`, built into the binary.

use crate::diagnostic::{Error, did_you_mean};

pub(crate) struct Algorithm {
    pub name: &'static str,
    pub source: &'static str,
}

macro_rules! algorithms {
    ($($name:literal),*) => {
        &[$(Algorithm { name: $name, source: include_str!(concat!("../algorithms/", $name, ".gr")) }),*]
    };
}

pub(crate) const ALGORITHMS: &[Algorithm] = algorithms![
    "betweenness",
    "bfs",
    "cdlp",
    "hits",
    "jaccard",
    "katz",
    "kcore",
    "ktruss",
    "lcc",
    "mis",
    "pagerank",
    "ppr",
    "reach",
    "sssp",
    "triangles",
    "wcc"
];

/// Longer names that people try first.
const ALIASES: [(&str, &str); 6] = [
    ("reachability", "reach"),
    ("personalizedpagerank", "ppr"),
    ("maximalindependentset", "mis"),
    ("components", "wcc"),
    ("shortestpaths", "sssp"),
    ("labelpropagation", "cdlp"),
];

pub(crate) fn find(name: &str) -> Result<&'static Algorithm, Error> {
    let plain = name.to_lowercase().replace(['-', '_'], "");
    let wanted = ALIASES.iter().find(|alias| alias.0 == plain).map_or(plain.as_str(), |alias| alias.1);
    ALGORITHMS.iter().find(|algorithm| algorithm.name == wanted).ok_or_else(|| {
        let help = did_you_mean(name, ALGORITHMS.iter().map(|algorithm| algorithm.name));
        Error::new(format!("there is no file or built-in algorithm `{name}`"))
            .help(help.unwrap_or("`graphalg list` names the algorithms".to_string()))
    })
}

impl Algorithm {
    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        self.source.lines().next().unwrap_or("").trim_start_matches("// ")
    }
}

/// The value that a comment `// default NAME = VALUE` in `source` gives a parameter.
pub(crate) fn default_of<'a>(source: &'a str, parameter: &str) -> Option<&'a str> {
    let mut defaults =
        source.lines().filter_map(|line| line.trim().strip_prefix("// default ")?.split_once('='));
    defaults.rfind(|(name, _)| name.trim() == parameter).map(|(_, value)| value.trim())
}
