//! Finds closures that take two products in a round, as `x += A * x; x += A.T * x;` does. With as many
//! rounds as vertices, the loop ends at the fixpoint of the sum of its matrices.

use cranelift_entity::EntityRef;

use super::fallback::{trips, with_fallback};
use super::vertex_loop::Body;
use crate::ir::{Builder, LoopView, Op, Schedule, SpreadOperands, Type, Value};
use crate::scalar::Term;
use crate::semiring::{ScalarOp, Word};

pub(super) fn schedule(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let view = op.as_repetition()?;
    let body = Body::read(builder, view).ok()?;
    let [first, second] = body.products[..] else { return None };
    let graph = builder.ty(first.matrix);
    // A second state holds the last changes of the first.
    let start = *view.inits.first()?;
    let starts_alike = view.inits.len() <= 2 && view.inits.iter().all(|&init| init == start);
    let is_read_alone = op.results[1..].iter().all(|&result| builder.uses(result) == 0);
    let is_on_graph = graph.is_square()
        && builder.ty(second.matrix) == graph
        && builder.ty(start) == Type::column(graph.rows, graph.ring);
    if !is_on_graph || !graph.ring.is_tropical() || view.form.trips.dim() != Some(graph.rows) {
        return None;
    }
    if !starts_alike || !is_read_alone || !is_closure(builder, view, body) {
        return None;
    }

    let matrix = builder.scalar_op(ScalarOp::Add, &[first.matrix, second.matrix]);
    let operands = SpreadOperands { trips: &trips(builder, view), matrix: &matrix, start: &start }.join();
    let closure =
        with_fallback(builder, Schedule::Closure, &operands, op, |_, results| results[..1].to_vec());
    // Any other result is unused, so this will do for it too.
    Some(vec![closure[0]; op.results.len()])
}

/// Whether each product is sent at least the last changes, all that is received is added to the first
/// state, and the loop ends early only once that changes nothing.
fn is_closure(builder: &Builder, view: LoopView, body: Body) -> bool {
    let Body { mut fusion, currents, products, terms, sums } = body;
    let nexts: Vec<Term> = view.nexts.iter().map(|&next| fusion.term(builder, next)).collect();
    let exit = view.exit.map(|exit| fusion.term(builder, exit));
    let received: Vec<Term> = products.iter().map(|product| product.received).collect();
    let sent: Vec<Term> = products.iter().map(|product| product.sent).collect();
    let inputs = [&currents[..], &received].concat();
    let outputs = [&nexts[..], &sent, &terms].concat();
    let reads_only = |results: &[Term], params: &[Term]| {
        let needed = fusion.formula.needed(results);
        let mut unknowns = inputs.iter().chain(&sums);
        fusion.leaves(results).0.is_empty()
            && unknowns.all(|term| params.contains(term) || !needed[term.index()])
    };
    let exits_at_rest = exit.is_none_or(|exit| {
        sums.len() == 1
            && reads_only(&[exit], &sums)
            && fusion.formula.finish(&sums, &[exit]).is_test_for_zero()
    });
    if !exits_at_rest || !reads_only(&outputs, &inputs) {
        return false;
    }

    let round = fusion.formula.finish(&inputs, &outputs);
    let ring = round.ring();
    let count = currents.len();
    let zero_terms: Vec<Word> =
        round.result_rings()[count + sent.len()..].iter().map(|ring| ring.zero()).collect();
    round.always(|inputs, outputs| {
        let (states, received) = inputs.split_at(count);
        let (nexts, rest) = outputs.split_at(count);
        let (sent, terms) = rest.split_at(received.len());
        let old = states[0];
        let last_changes = states[count - 1];
        if ring.add(old, last_changes) != old {
            return true;
        }
        let new = received.iter().fold(old, |sum, &word| ring.add(sum, word));
        let changes = if new == old { ring.zero() } else { new };
        let sends_enough =
            sent.iter().all(|&word| ring.add(word, last_changes) == word && ring.add(new, word) == new);
        let counts_changes = terms.iter().zip(&zero_terms).all(|(term, zero)| (term == zero) == (new == old));
        nexts[0] == new && nexts[1..].iter().all(|&next| next == changes) && sends_enough && counts_changes
    })
}
