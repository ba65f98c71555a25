//! What a run did, as remarks.

use std::time::Duration;

use crate::diagnostic::{RemarkKind, Remarks, Span};
use crate::exec::{History, Profile};
use crate::sparse::Variant;
use crate::sparse::schedule::Unmet;
use crate::text::counted;

pub(crate) struct Run {
    pub profile: Profile,
    pub time: Duration,
    /// The message of the error that ended it.
    pub failure: Option<String>,
}

/// Some ways for a kernel to run, and what a remark says of them.
struct Way {
    variants: &'static [Variant],
    kind: RemarkKind,
    topic: &'static str,
    text: &'static str,
}

const fn done(topic: &'static str, variants: &'static [Variant], text: &'static str) -> Way {
    Way { variants, kind: RemarkKind::Done, topic, text }
}

const fn missed(topic: &'static str, variants: &'static [Variant], text: &'static str) -> Way {
    Way { variants, kind: RemarkKind::Missed, topic, text }
}

#[rustfmt::skip]
const WAYS: &[Way] = {
    use Variant::*;
    &[
        done("schedules", &[ClosedByBuckets], "the `closure` schedule ran as delta-stepping"),
        done("schedules", &[ClosedByLevels], "the `closure` schedule ran as a breadth-first search, since all weights are equal"),
        done("schedules", &[ClosedByComponents], "the `closure` schedule ran as union-find"),
        done("schedules", &[ClosedByFlooding, ClosedBySweeps], "the `closure` schedule passed the best labels along the edges"),
        done("schedules", &[ClosedInTopologicalOrder], "the `closure` schedule ran as one pass in topological order"),
        done("schedules", &[ImprovingCycleFound], "a cycle was found that improves this loop's values for ever"),
        done("incremental", &[MapFollowedChanges, ProductFollowedChanges, MappedProductFollowedChanges, BestTermsRemoved], "only what had changed was recomputed here"),
        missed("incremental", &[TooManyChanges], "so much had changed in a round that this was recomputed in full"),
        done("few-rows", &[FewRowsMapped, FewRowsPicked, FewRowsPassedOn, FewRowsTimesVector, FewColumnsTimesVector, RowsPatched], "this cost only the few rows that it concerned"),
        done("dense", &[SparseTimesDense, DenseTimesDense, DenseTimesVector, DenseMapped], "a matrix that was mostly full ran as an array here"),
        done("joins", &[SummedByGroup, EqualPairsListed, EqualEntriesLookedUp], "this equality cost only the values that were equal"),
        missed("joins", &[TooManyPairsToList], "this equality was tried at every position, because too many pairs were equal to list them"),
        done("facts", &[OperandReturned], "this was free, since its matrix was as it would have made it"),
        done("facts", &[TrianglesOfEdgesCounted], "this product met each triangle once, since the graph is undirected"),
        missed("rows", &[DeclinedSmallRows], "the rows ran together after all, because each reaches only a few entries"),
        missed("rows", &[DeclinedDenseRows], "the rows ran together after all, as an array, because they stay full"),
    ]
};

pub(crate) fn remark_on_run(history: &History, remarks: &mut Remarks) {
    let Some(source) = remarks.source().cloned() else { return };
    remarks.are_of_run = true;
    for (&(span, name, ending), &calls) in &history.schedules {
        match ending {
            // The ways of a closure are told below.
            Ok(()) if name == "closure" => {}
            Ok(()) => {
                remarks.done(span, "schedules", &in_this_run(&format!("the `{name}` schedule ran"), calls))
            }
            Err(unmet) => {
                let fell_back =
                    in_this_run(&format!("the `{name}` schedule fell back to the plain program"), calls);
                remarks.missed(
                    span,
                    "schedules",
                    &format!("{fell_back}, because {}", cause(unmet)),
                    help(unmet),
                );
            }
        }
    }
    for way in WAYS {
        let uses = history.variants.iter().filter(|((_, variant), _)| way.variants.contains(variant));
        let uses: Vec<(Span, u64)> = uses.map(|(&(span, _), &calls)| (span, calls)).collect();
        for line in uses.chunk_by(|&(a, _), &(b, _)| source.are_on_one_line(a, b)) {
            let (span, _) = line[0];
            let calls = line.iter().map(|(_, calls)| calls).sum();
            remarks.add(way.kind, span, way.topic, &in_this_run(way.text, calls), None);
        }
    }
}

fn in_this_run(what: &str, calls: u64) -> String {
    if calls == 1 { format!("in this run, {what}") } else { format!("{calls} times in this run, {what}") }
}

fn cause(unmet: Unmet) -> String {
    let rounds = |count| counted(count, "round", "rounds");
    match unmet {
        Unmet::FullMatrix => "a matrix is not zero where it has no entry".to_string(),
        Unmet::UnequalWeights => "the weights of the edges are not all equal".to_string(),
        Unmet::ImprovingWeight(ring, weight) => {
            let sign = if ring.approximate(weight) < 0.0 { "negative" } else { "positive" };
            format!("the graph has a {sign} weight, {}, and a cycle", ring.show(weight))
        }
        Unmet::InfiniteWeight => "a weight is infinite".to_string(),
        Unmet::InfiniteStart => "a vertex starts at an infinite value".to_string(),
        Unmet::Directed => "the graph is not undirected".to_string(),
        Unmet::SelfLoops => "the graph has a self-loop".to_string(),
        Unmet::OtherGraphs => "the mask and the factors are not one graph".to_string(),
        Unmet::ShortLoop(count) => format!("a loop of {} is not taken to be meant to settle", rounds(count)),
        Unmet::TooFewRounds(count) => format!("{} could not be shown to be enough to settle", rounds(count)),
        Unmet::StrictSums => {
            "it would regroup a sum of reals, which strict-fp and infinite inputs forbid".to_string()
        }
        Unmet::UnequalStarts => "the sources do not all start with the same values".to_string(),
        Unmet::ActsUnreached => "a vertex may change or send before anything has reached it".to_string(),
        Unmet::ChangesAgain => "a vertex may change again after it has been reached".to_string(),
        Unmet::NoPlainMessage => {
            "a vertex that is reached does not simply pass that on in the next round".to_string()
        }
    }
}

fn help(unmet: Unmet) -> Option<&'static str> {
    match unmet {
        Unmet::ImprovingWeight(..) => {
            Some("delta-stepping needs weights that never improve a path; look whether this one is meant")
        }
        Unmet::UnequalWeights => Some("if only the edges matter, cast the graph to `bool` first"),
        Unmet::Directed => {
            Some("if directions do not matter, read the graph as undirected, or write `A + A.T`")
        }
        Unmet::SelfLoops => Some("take the self-loops out first, as `tril(A) + tril(A).T` does"),
        Unmet::ShortLoop(_) | Unmet::TooFewRounds(_) => {
            Some("if it is meant to settle, let it run over the vertices, as in `for round in graph.nrows`")
        }
        Unmet::ChangesAgain => Some("mask what a vertex receives with those that have not been reached"),
        Unmet::FullMatrix
        | Unmet::InfiniteWeight
        | Unmet::InfiniteStart
        | Unmet::OtherGraphs
        | Unmet::StrictSums
        | Unmet::UnequalStarts
        | Unmet::ActsUnreached
        | Unmet::NoPlainMessage => None,
    }
}
