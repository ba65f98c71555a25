//! Hands a scheduled op's operands to its kernel.

use super::kernels::Kernels;
use crate::fused::{Factors, VertexProgram};
use crate::ir::{FrontierOperands, Op, Schedule, SpreadOperands};
use crate::scalar::Words;
use crate::sparse::schedule::{self, Unmet, Wavefront};
use crate::sparse::{Data, Vector, dispatch};

const VERIFIED: &str = "the verifier has checked the operands";

/// The results, or the condition of the schedule that has failed. Those not `wanted` may be anything.
pub(super) fn run(
    kernels: &mut Kernels,
    op: &Op,
    schedule: &Schedule,
    operands: &[Data],
    wanted: &[bool],
) -> Result<Vec<Data>, Unmet> {
    let context = &kernels.context;
    let result = match schedule {
        Schedule::Frontier(program) => return frontier(kernels, program, operands, wanted),
        Schedule::Closure => {
            let SpreadOperands { trips, matrix, start } = SpreadOperands::split(operands).expect(VERIFIED);
            Data::Vector(schedule::closure(context, &matrix.matrix(), start.vector(), count(trips))?)
        }
        Schedule::LeastLabels { both_ways } => {
            let SpreadOperands { trips, matrix, start } = SpreadOperands::split(operands).expect(VERIFIED);
            Data::Matrix(schedule::least_labels(
                context,
                &matrix.matrix(),
                *both_ways,
                &start.matrix(),
                count(trips),
            )?)
        }
        Schedule::Triangles(parts) => {
            let factors = Factors::split(operands).expect(VERIFIED);
            if kernels.result_type(op).is_scalar() {
                let wholes = dispatch::whole_factors(factors, *parts).ok_or(Unmet::OtherGraphs)?;
                let matrices = wholes.as_ref().map(|(matrix, _)| matrix);
                Data::Scalar(schedule::triangle_total(
                    context,
                    matrices,
                    wholes.as_ref().map(|&(_, part)| part),
                )?)
            } else {
                Data::Vector(schedule::triangle_rows(context, factors.map(Data::matrix).as_ref(), *parts)?)
            }
        }
    };
    Ok(vec![result])
}

fn count(trips: &Data) -> i64 {
    trips.scalar() as i64
}

fn frontier(
    kernels: &mut Kernels,
    program: &VertexProgram,
    operands: &[Data],
    wanted: &[bool],
) -> Result<Vec<Data>, Unmet> {
    let operands = FrontierOperands::split(operands, |data| matches!(data, Data::Vector(_))).expect(VERIFIED);
    let states: Vec<&Vector> = operands.vectors.iter().map(Data::vector).collect();
    let scalars: Words = operands.scalars.iter().map(Data::scalar).collect();
    let wavefront = Wavefront {
        program,
        matrix: &operands.matrix.matrix(),
        states: &states,
        gives_scalars: wanted.len() > states.len(),
    };
    let finals = wavefront.run(&kernels.context, count(operands.trips), &scalars)?;
    if let Some(reach) = &mut kernels.reach {
        reach.note(finals.reached(), wavefront.matrix.rows());
    }
    let result = |at: usize| match at.checked_sub(states.len()) {
        Some(scalar) => Data::Scalar(finals.scalars[scalar]),
        None if wanted[at] => Data::Vector(finals.state(at)),
        None => Data::Scalar(0),
    };
    Ok((0..wanted.len()).map(result).collect())
}
