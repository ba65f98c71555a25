//! The ops that only the `graphalg` dialect has. `desugar` removes them all.

use crate::semiring::Operator;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sugar {
    Call(String),
    /// `apply(f, A)` or `apply(f, A, s)`.
    ApplyFunction(String),
    /// `A (.f) B`.
    ZipFunction(String),
    SelectFunction(String),
    Operator(Operator),
    Cast,
    Nvals,
    /// The operands are the old value, the mask and the new value.
    Mask {
        complement: bool,
    },
}

impl Sugar {
    pub fn name(&self) -> &'static str {
        match self {
            Sugar::Call(_) => "call",
            Sugar::ApplyFunction(_) => "apply_function",
            Sugar::ZipFunction(_) => "zip_function",
            Sugar::SelectFunction(_) => "select",
            Sugar::Operator(operator) => operator.name(),
            Sugar::Cast => "cast",
            Sugar::Nvals => "nvals",
            Sugar::Mask { .. } => "mask",
        }
    }

    /// The function that the op refers to.
    pub fn callee(&self) -> Option<&str> {
        match self {
            Sugar::Call(name)
            | Sugar::ApplyFunction(name)
            | Sugar::ZipFunction(name)
            | Sugar::SelectFunction(name) => Some(name),
            Sugar::Operator(_) | Sugar::Cast | Sugar::Nvals | Sugar::Mask { .. } => None,
        }
    }
}
