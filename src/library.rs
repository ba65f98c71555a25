//! The standard library: the programs in `algorithms/`, built in.

use crate::diagnostic::{Error, Message, Setting, Source, did_you_mean, message};

/// A built-in algorithm.
#[derive(Clone, Copy, Debug)]
pub struct Algorithm {
    name: &'static str,
    text: &'static str,
}

macro_rules! algorithms {
    ($($name:literal),*) => {
        &[$(Algorithm { name: $name, text: include_str!(concat!("../algorithms/", $name, ".gr")) }),*]
    };
}

const ALGORITHMS: &[Algorithm] = algorithms![
    "adamic_adar",
    "betweenness",
    "bfs",
    "cdlp",
    "closeness",
    "colouring",
    "coreness",
    "degree",
    "eccentricity",
    "eigenvector",
    "harmonic",
    "hits",
    "jaccard",
    "katz",
    "kcore",
    "ktruss",
    "lcc",
    "levels",
    "louvain",
    "matching",
    "mcl",
    "mis",
    "modularity",
    "msf",
    "pagerank",
    "paths",
    "ppr",
    "reach",
    "scc",
    "sssp",
    "triangles",
    "wcc",
    "weighted_pagerank",
    "widest"
];

/// Longer names that people try first, each with the algorithm's own.
const ALIASES: [(&str, &str); 7] = [
    ("coloring", "colouring"),
    ("reachability", "reach"),
    ("personalizedpagerank", "ppr"),
    ("maximalindependentset", "mis"),
    ("components", "wcc"),
    ("shortestpaths", "sssp"),
    ("labelpropagation", "cdlp"),
];

impl Algorithm {
    /// All of them, in order of their names.
    pub fn all() -> &'static [Algorithm] {
        ALGORITHMS
    }

    /// The algorithm of this name, whatever its case, hyphens and underscores.
    pub fn find(name: &str) -> Result<Algorithm, Error> {
        let plain = name.to_lowercase().replace(['-', '_'], "");
        let wanted =
            ALIASES.iter().find(|&&(alias, _)| alias == plain).map_or(plain.as_str(), |&(_, own)| own);
        if let Some(&algorithm) =
            ALGORITHMS.iter().find(|algorithm| algorithm.name.replace('_', "") == wanted)
        {
            return Ok(algorithm);
        }
        let help = match did_you_mean(name, ALGORITHMS.iter().map(Algorithm::name)) {
            Some(hint) => Message::from(hint),
            None => message![Setting::ListAlgorithms, " names the algorithms"],
        };
        Err(Error::new(format!("there is no file or built-in algorithm `{name}`")).help(help))
    }

    /// Its name, such as `pagerank`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of its last function.
    pub(crate) fn function(&self) -> &'static str {
        let (_, last) = self.text.rsplit_once("\nfunc ").expect("an algorithm has a comment and a function");
        last.split('(').next().unwrap_or(last)
    }

    /// One sentence on what it gives.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or("").trim_start_matches("// ")
    }

    /// Its program.
    pub fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }
}
