//! Reads a loop that does the same at every vertex: one product of a fixed matrix and a vector, and
//! otherwise only pointwise ops and sums. The whole body is then two formulas.

use cranelift_entity::EntityRef;

use super::obstacles::Obstacle;
use super::shapes::summed_rows;
use crate::fused::{ControlInputs, ControlOutputs, VertexInputs, VertexOutputs, VertexProgram};
use crate::ir::{Builder, Kernel, LoopView, OpKind, Type, Value};
use crate::passes::fusion::Fusion;
use crate::scalar::{Assumption, Term};
use crate::semiring::Semiring;

/// A loop's state, or a value from outside it, which is a state that never changes.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub start: Value,
    /// Which of the loop's results it is.
    pub position: Option<usize>,
    current: Term,
    next: Term,
}

pub(super) struct VertexLoop {
    pub matrix: Value,
    pub vectors: Vec<State>,
    pub scalars: Vec<State>,
    pub program: VertexProgram,
}

/// A product of a fixed matrix and a vector.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub matrix: Value,
    pub sent: Term,
    pub received: Term,
}

/// A loop's body as terms of one vertex.
pub(super) struct Body {
    pub fusion: Fusion,
    pub currents: Vec<Term>,
    pub products: Vec<Product>,
    /// For each sum over all vertices, one vertex's term, and the unknown that stands for the sum.
    pub terms: Vec<Term>,
    pub sums: Vec<Term>,
}

impl Body {
    pub fn read(builder: &Builder, view: LoopView) -> Result<Body, Obstacle> {
        let mut fusion = Fusion::default();
        let currents = view.states.iter().map(|&state| fusion.unknown(builder, state)).collect();
        let mut products = Vec::new();
        let mut terms = Vec::new();
        let mut sums = Vec::new();
        for op in &view.body.ops {
            let obstacle = || Obstacle::of_op(builder, op);
            let result = *op.results.first().ok_or_else(obstacle)?;
            match (&op.kind, op.operands.as_slice()) {
                (OpKind::Kernel(Kernel::Map(formula)), operands) => {
                    let term = fusion.inline(builder, formula, operands);
                    fusion.bind(result, term);
                }
                (OpKind::Transpose, &[vector]) => {
                    let term = fusion.term(builder, vector);
                    fusion.bind(result, term);
                }
                (OpKind::MatMul, &[matrix, vector])
                    if builder.ty(matrix).is_matrix() && !builder.is_nested(matrix) =>
                {
                    let sent = fusion.term(builder, vector);
                    products.push(Product { matrix, sent, received: fusion.unknown(builder, result) });
                }
                (OpKind::MatMul, _) if builder.ty(result).is_scalar() => {
                    terms.push(fusion.term(builder, summed_rows(builder, result).ok_or_else(obstacle)?));
                    sums.push(fusion.unknown(builder, result));
                }
                _ => return Err(obstacle()),
            }
        }
        Ok(Body { fusion, currents, products, terms, sums })
    }
}

/// Whether a value is a scalar, or has an entry for each vertex of `graph`.
fn is_per_vertex(ty: Type, graph: Type) -> bool {
    ty.is_scalar() || (ty.is_vector() && ty.length() == graph.rows)
}

/// Whether the loop has no matrix but `matrix`, which is square, and no vector of another size.
fn has_only_vertex_values(builder: &Builder, view: LoopView, matrix: Value) -> bool {
    let graph = builder.ty(matrix);
    let computed = view.body.ops.iter().flat_map(|op| op.results.iter().chain(&op.operands));
    let mut values = view.states.iter().chain(computed);
    graph.is_square() && values.all(|&value| value == matrix || is_per_vertex(builder.ty(value), graph))
}

impl VertexLoop {
    pub fn read(builder: &Builder, view: LoopView) -> Result<VertexLoop, Obstacle> {
        let Body { mut fusion, currents, products, terms, sums } = Body::read(builder, view)?;
        let [Product { matrix, sent, received }] = products[..] else {
            return Err(Obstacle::Products(products.len()));
        };
        if !has_only_vertex_values(builder, view, matrix) {
            return Err(Obstacle::OtherShapes);
        }
        let nexts: Vec<Term> = view.nexts.iter().map(|&next| fusion.term(builder, next)).collect();
        let exit = match view.exit {
            Some(exit) => fusion.term(builder, exit),
            None => fusion.formula.zero(Semiring::Bool),
        };
        let mut states = Vec::new();
        for (at, &start) in view.inits.iter().enumerate() {
            states.push(State { start, position: Some(at), current: currents[at], next: nexts[at] });
        }
        let (outer_values, outer_terms) = fusion.leaves(&[&nexts[..], &terms, &[sent, exit]].concat());
        for (start, term) in outer_values.into_iter().zip(outer_terms) {
            states.push(State { start, position: None, current: term, next: term });
        }
        let (scalars, vectors): (Vec<State>, Vec<State>) =
            states.into_iter().partition(|state| builder.ty(state.start).is_scalar());
        let graph = builder.ty(matrix);
        if !vectors.iter().all(|state| is_per_vertex(builder.ty(state.start), graph)) {
            return Err(Obstacle::OtherShapes);
        }

        let currents = |states: &[State]| -> Vec<Term> { states.iter().map(|state| state.current).collect() };
        let nexts = |states: &[State]| -> Vec<Term> { states.iter().map(|state| state.next).collect() };
        let vertex_outputs = VertexOutputs { states: &nexts(&vectors), sent, terms: &terms }.join();
        let needed = fusion.formula.needed(&vertex_outputs);
        if sums.iter().any(|sum| needed[sum.index()]) {
            return Err(Obstacle::ReadsSum);
        }
        let vertex_inputs =
            VertexInputs { states: &currents(&vectors), received, scalars: &currents(&scalars) }.join();
        let control_inputs = ControlInputs { scalars: &currents(&scalars), sums: &sums }.join();
        let control_outputs = ControlOutputs { scalars: &nexts(&scalars), exit }.join();
        let program = VertexProgram {
            vertex: fusion.formula.finish(&vertex_inputs, &vertex_outputs),
            control: fusion.formula.finish(&control_inputs, &control_outputs),
        };
        let found = VertexLoop { matrix, vectors, scalars, program };
        // Where messages add up, a vertex may ask only whether it has one.
        if !graph.ring.is_idempotent() && found.reads_value_received() {
            return Err(Obstacle::CountsMessages);
        }
        if found.program.vertex.has_loop() {
            return Err(Obstacle::ScalarLoop);
        }
        Ok(found)
    }

    /// Whether a vertex tells one message that is not zero from another.
    fn reads_value_received(&self) -> bool {
        let vertex = &self.program.vertex;
        let params: Vec<usize> = (0..vertex.arity()).collect();
        let received = self.inputs(&params).received;
        let outputs =
            vertex.probe_results(|at| if at == received { Assumption::NonZero } else { Assumption::Any });
        outputs.iter().any(|output| output.reads(received))
    }

    pub fn inputs<'a, T: Copy>(&self, all: &'a [T]) -> VertexInputs<'a, T> {
        VertexInputs::split(all, self.vectors.len()).expect("there is one for each parameter")
    }

    pub fn outputs<'a, T: Copy>(&self, all: &'a [T]) -> VertexOutputs<'a, T> {
        VertexOutputs::split(all, self.vectors.len()).expect("there is one for each result")
    }
}
