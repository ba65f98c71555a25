use super::{Assumption, BATCH, BatchEvaluator, Formula, FormulaBuilder, Outcome};
use crate::semiring::Semiring::{self, Bool, Int, Real, TropInt};
use crate::semiring::{ScalarOp, Word};

/// `m * (a + b)`.
fn masked_sum(ring: Semiring) -> Formula {
    Formula::build(&[ring; 3], |builder, params| {
        let sum = builder.op(ScalarOp::Add, &params[1..]);
        builder.op(ScalarOp::Mul, &[params[0], sum])
    })
}

/// Doubles its argument `rounds` times, or until that is past 100.
fn doubling(rounds: Word) -> Formula {
    let (mut builder, state) = FormulaBuilder::with_params(&[Int]);
    let next = builder.op(ScalarOp::Add, &[state[0], state[0]]);
    let bound = builder.constant(Int, 100);
    let is_past = builder.op(ScalarOp::Lt, &[bound, next]);
    let body = builder.finish(&state, &[next, is_past]);
    Formula::build(&[Int], |builder, params| {
        let count = builder.constant(Int, rounds);
        builder.repeat(&body, 0, &[count, params[0]])
    })
}

fn with_only(known: usize, assumption: Assumption) -> impl Fn(usize) -> Assumption {
    move |at| if at == known { assumption } else { Assumption::Any }
}

#[test]
fn a_probe_tells_what_is_read() {
    let formula = masked_sum(Int);
    assert_eq!(formula.probe(with_only(0, Assumption::Is(0))), Outcome::Constant(0));
    let without_a = formula.probe(with_only(1, Assumption::Is(0)));
    assert_eq!([0, 1, 2].map(|param| without_a.reads(param)), [true, false, true]);
    assert!(formula.probe(|at| Assumption::from([Some(1), Some(0), None][at])).is_param(2));
}

#[test]
fn equal_nodes_are_shared_whatever_the_order_of_their_operands() {
    let (mut builder, params) = FormulaBuilder::with_params(&[Int, Int]);
    let swapped = [params[1], params[0]];
    assert_eq!(builder.op(ScalarOp::Add, &params), builder.op(ScalarOp::Add, &swapped));
    assert_ne!(builder.op(ScalarOp::Sub, &params), builder.op(ScalarOp::Sub, &swapped));
}

#[test]
fn a_real_less_itself_is_not_folded_since_it_may_be_infinite() {
    let less_itself = |ring| Formula::build(&[ring], |builder, x| builder.op(ScalarOp::Sub, &[x[0], x[0]]));
    assert_eq!(less_itself(Int).probe(|_| Assumption::Any), Outcome::Constant(0));
    assert!(f64::from_bits(less_itself(Real).eval(&[f64::INFINITY.to_bits()])).is_nan());
}

#[test]
fn a_loop_stops_at_its_flag_and_unrolls_to_the_same() {
    let formula = doubling(5);
    let unrolled = formula.unrolled(100).unwrap();
    assert!(formula.has_loop() && !unrolled.has_loop());
    for (start, end) in [(1, 32), (20, 160), (200, 400)] {
        assert_eq!([formula.eval(&[start]), unrolled.eval(&[start])], [end; 2]);
    }
    assert_eq!(doubling(1000).unrolled(100), None);
}

#[test]
fn folding_gives_up_on_a_long_loop() {
    assert_eq!(doubling(1 << 60).probe(|_| Assumption::Is(1)), Outcome::Constant(128));
    assert_eq!(doubling(1 << 60).probe(|_| Assumption::Is(0)).constant(), None);
}

#[test]
fn laws_go_by_meaning() {
    let formula = masked_sum(Int);
    assert_eq!([0, 1].map(|param| formula.vanishes_with(param)), [true, false]);
    assert_eq!([0, 1].map(|param| formula.is_multiple_of(param)), [true, false]);

    let absorbing = Formula::build(&[Bool; 2], |builder, params| {
        let both = builder.op(ScalarOp::Mul, params);
        let either = builder.op(ScalarOp::Add, params);
        builder.op(ScalarOp::Add, &[both, either])
    });
    assert!(absorbing.is_idempotent_sum());
    assert!(Formula::of_op(ScalarOp::Add, &[TropInt; 2]).is_idempotent_sum());
    assert!(!Formula::of_op(ScalarOp::Add, &[Int; 2]).is_idempotent_sum());
    assert!(!Formula::of_op(ScalarOp::Mul, &[Bool; 2]).is_idempotent_sum());
}

#[test]
fn batches_give_what_single_values_do() {
    let len = 2 * BATCH + 3;
    let ramp: Vec<Word> = (0..len as Word).collect();
    let mut out = vec![0; len];

    BatchEvaluator::new(&masked_sum(Int), len, &[None, Some(7)]).run(&[&ramp, &[], &ramp], &mut out);
    assert!(ramp.iter().zip(&out).all(|(&x, &y)| y == x * (7 + x)));

    BatchEvaluator::new(&masked_sum(Int), len, &[Some(1), Some(0)]).run(&[&[], &[], &ramp], &mut out);
    assert_eq!(out, ramp);

    let looping = doubling(5);
    BatchEvaluator::new(&looping, len, &[]).run(&[&ramp], &mut out);
    assert!(ramp.iter().zip(&out).all(|(&x, &y)| y == looping.eval(&[x])));
}

#[test]
fn each_value_of_a_batch_leaves_its_loop_in_its_own_round() {
    // It adds up the numbers from the second argument on, as often as the first says, or until past 40.
    let (mut builder, state) = FormulaBuilder::with_params(&[Int, Int]);
    let one = builder.constant(Int, 1);
    let bound = builder.constant(Int, 40);
    let sum = builder.op(ScalarOp::Add, &state);
    let next = builder.op(ScalarOp::Add, &[state[1], one]);
    let is_past = builder.op(ScalarOp::Lt, &[bound, sum]);
    let body = builder.finish(&state, &[sum, next, is_past]);
    let formula = Formula::build(&[Int, Int], |builder, params| {
        let zero = builder.zero(Int);
        builder.repeat(&body, 0, &[params[0], zero, params[1]])
    });

    let len = BATCH + 50;
    let trips: Vec<Word> = (0..len as i64).map(|at| (at % 11 - 2) as Word).collect();
    let firsts: Vec<Word> = (0..len as Word).map(|at| at % 13).collect();
    let mut out = vec![0; len];
    BatchEvaluator::new(&formula, len, &[]).run(&[&trips, &firsts], &mut out);
    let expected: Vec<Word> = (0..len).map(|at| formula.eval(&[trips[at], firsts[at]])).collect();
    assert_eq!(out, expected);
    assert_eq!(out[..6], [0, 0, 0, 3, 9, 18]);
}

#[test]
fn nothing_is_less_than_minus_infinity_nor_greater_than_infinity() {
    let less = |ring: Semiring, zero_at: usize| {
        Formula::of_op(ScalarOp::Lt, &[ring; 2])
            .probe(with_only(zero_at, Assumption::Is(ring.zero())))
            .constant()
    };
    assert_eq!([0, 1].map(|at| less(Semiring::TropReal, at)), [Some(0), None]);
    assert_eq!([0, 1].map(|at| less(Semiring::TropMaxInt, at)), [None, Some(0)]);
    assert_eq!([0, 1].map(|at| less(Semiring::Int, at)), [None, None]);
}
