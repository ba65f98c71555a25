//! What keeps a loop from a schedule that it comes close to, and what would help.

use crate::diagnostic::{Remarks, Span};
use crate::ir::{Builder, Kernel, Op, OpKind, Trips};

#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Check(Span),
    Branch(Span),
    InnerLoop(Span),
    /// The product at this place is with a matrix that the loop computes.
    ChangingMatrix(Span),
    /// An op that does not treat each vertex by itself, as a program calls it.
    Op(Span, &'static str),
    Products(usize),
    OtherShapes,
    /// A vertex reads a sum over all vertices of the same round.
    ReadsSum,
    /// A vertex reads the sum of its messages, and not only the best or whether there is one.
    CountsMessages,
    ScalarLoop,
    /// More of its variables than one are read after it.
    SeveralResults,
    /// It has other variables beside the one that spreads.
    OtherStates,
    /// It may end before it has settled.
    EndsEarly,
    /// Its update is not this one.
    OtherUpdate(&'static str),
}

impl Obstacle {
    /// For an op of a loop's body that is no pointwise op, sum or product with a fixed matrix.
    pub fn of_op(builder: &Builder, op: &Op) -> Obstacle {
        let check = op.region.as_ref().and_then(|region| region.check_sites().pop()).or(op.as_check());
        if let Some(check) = check {
            return Obstacle::Check(check.span);
        }
        match &op.kind {
            OpKind::For(form) if form.trips == Trips::If => Obstacle::Branch(op.span),
            OpKind::For(_) | OpKind::Scheduled(_) | OpKind::Split(_) => Obstacle::InnerLoop(op.span),
            OpKind::MatMul if builder.is_nested(op.operands[0]) => Obstacle::ChangingMatrix(op.span),
            OpKind::PickAny => Obstacle::Op(op.span, "picks one entry"),
            OpKind::Pointers => Obstacle::Op(op.span, "goes by positions"),
            OpKind::Tril | OpKind::Kernel(Kernel::PrefixSum { .. }) => {
                Obstacle::Op(op.span, "takes a triangle")
            }
            OpKind::Diag => Obstacle::Op(op.span, "builds a diagonal matrix"),
            _ => Obstacle::Op(op.span, "is neither pointwise nor a sum"),
        }
    }

    /// Says that the loop at `span` does not run as `schedule`, which is a noun.
    pub fn remark(self, span: Span, schedule: &str, remarks: &mut Remarks) {
        let message = format!("this loop does not run as {schedule}, because {}", self.cause(remarks));
        remarks.missed(span, "schedules", &message, self.help());
    }

    fn cause(self, remarks: &Remarks) -> String {
        match self {
            Obstacle::Check(span) => format!("it has a check, at {}", remarks.line(span)),
            Obstacle::Branch(span) => format!("it has a branch, at {}", remarks.line(span)),
            Obstacle::InnerLoop(span) => format!("it has another loop within it, at {}", remarks.line(span)),
            Obstacle::ChangingMatrix(span) => {
                format!("the matrix that {} multiplies changes from round to round", remarks.line(span))
            }
            Obstacle::Op(span, does) => format!("{} {does}", remarks.line(span)),
            Obstacle::Products(count) => format!("a round has {count} products with a matrix"),
            Obstacle::OtherShapes => {
                "it has another matrix, or a vector that is not over the vertices".to_string()
            }
            Obstacle::ReadsSum => "each vertex reads a sum over all vertices in the same round".to_string(),
            Obstacle::CountsMessages => "each vertex reads the sum of what it receives".to_string(),
            Obstacle::ScalarLoop => "it applies a function that has a loop of its own".to_string(),
            Obstacle::SeveralResults => "more than one of its variables is read after it".to_string(),
            Obstacle::OtherStates => "it carries other variables beside the one that spreads".to_string(),
            Obstacle::EndsEarly => "its `until` may end it before it has settled".to_string(),
            Obstacle::OtherUpdate(update) => format!("what a round computes is not `{update}`"),
        }
    }

    fn help(self) -> Option<&'static str> {
        match self {
            Obstacle::Check(_) => Some("check once, after the loop"),
            Obstacle::Branch(_) => Some("choose values with `where`, or put the `if` around the loop"),
            Obstacle::ChangingMatrix(_) => Some("keep the matrix fixed, and mask the vectors"),
            Obstacle::Products(_) => Some("add the matrices before the loop, and multiply once"),
            Obstacle::SeveralResults | Obstacle::OtherStates => {
                Some("work out the others after the loop, from its result")
            }
            Obstacle::EndsEarly => {
                Some("leave out the `until`: a loop that does not count stops once it has settled")
            }
            Obstacle::InnerLoop(_)
            | Obstacle::Op(..)
            | Obstacle::OtherShapes
            | Obstacle::ReadsSum
            | Obstacle::CountsMessages
            | Obstacle::ScalarLoop
            | Obstacle::OtherUpdate(_) => None,
        }
    }
}
