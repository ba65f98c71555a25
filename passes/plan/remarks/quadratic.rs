//! Warns where a plan takes time or memory in the square of a size, although its inputs are sparse.
//!
//! Each value is followed as the backend stores it, with every vector taken to be full and every unknown
//! scalar to be an ordinary number. What is quadratic only on some graphs, as `A * A` is on a star, gets no warning.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{RemarkKind, Remarks, Span};
use crate::ir::{Block, Dim, Function, Kernel, LoopView, Op, OpKind, Parts, Type, Value};
use crate::mechanism::{Mechanism, Mechanisms};
use crate::passes::licm;
use crate::passes::plan::shapes::stays_within;
use crate::scalar::{Assumption, Formula, Side};
use crate::semiring::{Domain, Semiring, Word};

const MASK_IT: &str = "if only the graph's edges matter, mask it, as in `where(graph, …, 0)`";
const FEWER_SOURCES: &str = "search from some sources only, starting at `diag(sources)`";

#[derive(Clone, Copy, PartialEq)]
enum Fill {
    /// All but a few positions have this value.
    Mostly(Word),
    /// A vector that has a value of its own at each position, or a matrix that has been warned of for that.
    Full,
}

struct Warner<'a> {
    function: &'a Function,
    mechanisms: Mechanisms,
    remarks: &'a mut Remarks,
    fills: FxHashMap<Value, Fill>,
    /// The vectors that are arguments, and what is zero wherever they are. The caller chooses how much those hold.
    chosen: FxHashSet<Value>,
    constants: FxHashSet<Value>,
    /// The size whose blocks are being worked on.
    divided: Option<Dim>,
}

pub(super) fn warn(function: &Function, mechanisms: Mechanisms, remarks: &mut Remarks) {
    let chosen = function.body.args.iter().copied().filter(|&arg| function.types[arg].is_vector()).collect();
    let mut warner = Warner {
        chosen,
        constants: FxHashSet::default(),
        function,
        mechanisms,
        remarks,
        fills: FxHashMap::default(),
        divided: None,
    };
    warner.block(&function.body);
    for &result in &function.body.yields {
        warner.result(result);
    }
}

/// What an unknown scalar is taken to be: a count, a share, or true.
fn ordinary(ring: Semiring) -> Word {
    let text = match ring.domain() {
        Domain::Bool => "true",
        Domain::Int => "10",
        Domain::Real => "0.3",
    };
    ring.parse(text).expect("it is a value of its domain")
}

/// Whether `next` is `state + state * state` in an idempotent semiring.
fn adds_own_square(body: &Block, state: Value, next: Value) -> bool {
    let is_square = |product: &Op| {
        matches!(product.kind, OpKind::MatMul | OpKind::Kernel(Kernel::MaskedMatmul { complement: true }))
            && product.operands[..2] == [state, state]
    };
    body.maker_of(next).is_some_and(|sum| {
        sum.kind.as_pointwise().is_some_and(Formula::is_idempotent_sum)
            && sum.operands.contains(&state)
            && sum.operands.iter().any(|&term| body.maker_of(term).is_some_and(is_square))
    })
}

impl Warner<'_> {
    fn ty(&self, value: Value) -> Type {
        self.function.types[value]
            .map_sizes(|dim| if dim == Dim::BLOCK { self.divided.unwrap_or(dim) } else { dim })
    }

    fn fill(&self, value: Value) -> Fill {
        let ty = self.ty(value);
        self.fills.get(&value).copied().unwrap_or(match ty {
            _ if ty.is_scalar() => Fill::Mostly(ordinary(ty.ring)),
            _ if ty.is_vector() => Fill::Full,
            _ => Fill::Mostly(ty.ring.zero()),
        })
    }

    /// Whether `value` is a matrix that is stored as a few entries over a background which is not zero.
    fn has_background(&self, value: Value) -> bool {
        let ty = self.ty(value);
        ty.is_matrix() && matches!(self.fill(value), Fill::Mostly(word) if word != ty.ring.zero())
    }

    /// Warns if `shape` is square.
    fn warn(&mut self, span: Span, shape: Type, cause: &str, help: &str) {
        if shape.is_square() {
            let message = format!("this is quadratic in `{}`: {cause}", self.function.dims.name(shape.rows));
            self.remarks.add(RemarkKind::Warning, span, "quadratic", &message, Some(help));
        }
    }

    fn block(&mut self, block: &Block) {
        for op in block.first_choices() {
            if let Some(view) = op.as_loop() {
                self.repeat(op, view);
            } else if let (OpKind::Split(split), Some(region)) = (&op.kind, &op.region) {
                if split.parts == Parts::EachRow {
                    self.each_row(op, region);
                }
                let outer = self.divided.replace(split.dim);
                self.pass_on(split.parts.divided(&op.operands), &region.args);
                self.block(region);
                self.divided = outer;
            } else if let Some(fill) = self.op(op) {
                self.fills.insert(op.results[0], fill);
            }
            if stays_within(op, &self.chosen) {
                self.chosen.extend(&op.results);
            }
        }
    }

    /// A search to the end from each vertex may reach all the others.
    fn each_row(&mut self, op: &Op, region: &Block) {
        let starts_everywhere = |&&start: &&Value| {
            self.ty(start).is_square() && !self.chosen.contains(&start) && !self.constants.contains(&start)
        };
        let Some(&start) = op.operands.iter().find(starts_everywhere) else { return };
        let shape = self.ty(start);
        if region.any_op(|op| op.as_loop().is_some_and(|view| view.form.trips.dim() == Some(shape.rows))) {
            let cause = "it searches from every vertex, and each search may reach all the others";
            self.warn(op.span, shape, cause, FEWER_SOURCES);
        }
    }

    /// Only matrices are followed, since a vector or a scalar may become anything in a loop.
    fn pass_on(&mut self, from: &[Value], to: &[Value]) {
        for (&from, &to) in from.iter().zip(to) {
            if self.ty(to).is_matrix() {
                self.fills.insert(to, self.fill(from));
            }
        }
    }

    /// The fill of the op's result, where that is not the usual one of its shape.
    fn op(&mut self, op: &Op) -> Option<Fill> {
        let ty = self.ty(*op.results.first()?);
        match &op.kind {
            OpKind::Constant(word) => {
                self.constants.insert(op.results[0]);
                Some(Fill::Mostly(*word))
            }
            OpKind::Transpose => Some(self.fill(op.operands[0])),
            OpKind::PickAny if ty.rows == Dim::ONE && ty.is_vector() => Some(Fill::Mostly(ty.ring.zero())),
            OpKind::Tril if self.has_background(op.operands[0]) => {
                self.warn(op.span, ty, "it takes a triangle of a matrix that is full", MASK_IT);
                Some(Fill::Full)
            }
            OpKind::Kernel(Kernel::Map(formula)) => {
                let fill = self.map(formula, &op.operands);
                if fill == Fill::Full && !self.reads_full_matrix(op) {
                    self.warn(op.span, ty, "it stores a value for each pair of a row and a column", MASK_IT);
                }
                Some(fill)
            }
            OpKind::Kernel(Kernel::MapTimes(formula)) => {
                let (&column, inputs) = op.operands.split_last()?;
                // The sums over a function of only the row or the column follow from one total.
                let has_both_sides = [Side::Left, Side::Right]
                    .into_iter()
                    .all(|side| self.shows_through(formula, inputs, side));
                if self.map(formula, inputs) == Fill::Full && !self.reads_full_matrix(op) && has_both_sides {
                    let shape = Type { cols: self.ty(column).rows, ..ty };
                    let help = "mask it with the graph, or make it a product of a function of the row and one of the column";
                    self.warn(op.span, shape, "it sums a function of each pair of a row and a column", help);
                }
                None
            }
            OpKind::Kernel(Kernel::MapPickAny(formula)) => {
                let is_full = self.map(formula, &op.operands) == Fill::Full && !self.reads_full_matrix(op);
                if is_full && self.shows_through(formula, &op.operands, Side::Right) {
                    self.warn(op.span, ty, "it may look at each pair of a row and a column", MASK_IT);
                }
                None
            }
            OpKind::MatMul | OpKind::Kernel(Kernel::RowProduct(_)) if self.ty(op.operands[1]).is_matrix() => {
                let factors = &op.operands[..2];
                if factors.iter().any(|&factor| self.has_background(factor)) {
                    let shape = Type { rows: self.ty(factors[0]).rows, ..self.ty(factors[1]) };
                    let help = "multiply by the sparse part alone, and add what the rest gives as a vector";
                    self.warn(
                        op.span,
                        shape,
                        "it multiplies matrices of which one is not zero where it has no entry",
                        help,
                    );
                    return Some(Fill::Full);
                }
                self.reads_full_matrix(op).then_some(Fill::Full)
            }
            _ => None,
        }
    }

    fn reads_full_matrix(&self, op: &Op) -> bool {
        op.operands.iter().any(|&operand| self.ty(operand).is_matrix() && self.fill(operand) == Fill::Full)
    }

    fn assumption(&self, value: Value) -> Assumption {
        match self.fill(value) {
            Fill::Mostly(word) => Assumption::Is(word),
            Fill::Full => Assumption::Any,
        }
    }

    fn side(&self, value: Value) -> Side {
        match self.ty(value) {
            ty if ty.is_scalar() => Side::Either,
            ty if ty.is_matrix() => Side::Neither,
            ty if ty.cols == Dim::ONE => Side::Left,
            _ => Side::Right,
        }
    }

    fn map(&self, formula: &Formula, operands: &[Value]) -> Fill {
        let assumed =
            |at: usize| operands.get(at).map_or(Assumption::Is(0), |&operand| self.assumption(operand));
        let where_unequal = || {
            let equalities = formula.equalities(|at| self.side(operands[at]));
            let outside = equalities.iter().find_map(|equality| equality.rest.probe(assumed).constant());
            outside.filter(|_| self.mechanisms.has(Mechanism::Joins))
        };
        formula.probe(assumed).constant().or_else(where_unequal).map_or(Fill::Full, Fill::Mostly)
    }

    /// Whether the formula reads a column, which is the left side, or a row where no matrix has an entry.
    fn shows_through(&self, formula: &Formula, operands: &[Value], side: Side) -> bool {
        let outside = formula.probe(|at| self.assumption(operands[at]));
        (0..operands.len()).any(|at| self.side(operands[at]) == side && outside.reads(at))
    }

    fn repeat(&mut self, op: &Op, view: LoopView) {
        self.pass_on(view.inits, view.states);
        self.block(view.body);
        self.pass_on(view.nexts, &op.results);

        let Some(dim) = view.form.trips.dim() else { return };
        for (&state, &next) in view.states.iter().zip(view.nexts) {
            if self.ty(state).rows == dim && adds_own_square(view.body, state, next) {
                let cause = "it squares a matrix until that joins each vertex with all that it reaches";
                self.warn(op.span, self.ty(state), cause, FEWER_SOURCES);
            }
        }
        if !view.form.until && !view.form.fixpoint {
            self.all_rounds(op, view, dim);
        }
    }

    /// The loop has a round for each of `dim`, and no way to end sooner.
    fn all_rounds(&mut self, op: &Op, view: LoopView, dim: Dim) {
        let varying = licm::varying_values(view.body);
        let reads_whole_graph = |op: &&Op| {
            op.kind == OpKind::MatMul
                && self.ty(op.operands[0]).shape() == [dim, dim]
                && !self.ty(op.operands[0]).ring.is_idempotent()
                && varying.contains(&op.operands[1])
        };
        if let Some(product) = view.body.ops.iter().find(reads_whole_graph) {
            let cause = format!(
                "it always runs a round for each vertex, and in each, {} may read the whole graph",
                self.remarks.line(product.span)
            );
            let help = "give it a number of rounds, as in `0:100`, or end it with `until`";
            self.warn(op.span, self.ty(product.operands[0]), &cause, help);
        }
    }

    fn result(&mut self, value: Value) {
        let maker = self.function.body.maker_of(value);
        if let Some(maker) = maker.filter(|_| self.has_background(value)) {
            let cause = "the result is not zero where the inputs have no entry, so listing it takes a line for each pair";
            self.warn(maker.span, self.ty(value), cause, MASK_IT);
        }
    }
}
