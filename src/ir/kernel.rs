//! The ops that only the `kernel` dialect has, each with its text form and its type rule.
//! `exec` and `sql` match on these exhaustively, and nothing above `plan` meets one.

use strum::{EnumDiscriminants, EnumString, IntoStaticStr};

use super::types::{Dim, Type};
use crate::fused::{RowProduct, RowSink};
use crate::scalar::Formula;
use crate::semiring::Semiring;

#[derive(Clone, Debug, PartialEq, Eq, Hash, EnumDiscriminants)]
#[strum_discriminants(
    name(KernelName),
    derive(EnumString, IntoStaticStr),
    strum(serialize_all = "snake_case")
)]
pub(crate) enum Kernel {
    /// A pointwise function, with its operands repeated along their sizes of 1.
    Map(Formula),
    /// A `Map` of all operands but the last, times that last, a column. The map is never stored.
    MapTimes(Formula),
    /// `pickAny` of a `Map`, which is never stored.
    MapPickAny(Formula),
    /// The product of the first two operands where the third selects. Elsewhere an entry is
    /// either right or zero: users of the result do not read it there.
    MaskedMatmul { complement: bool },
    /// The operands are the two factors, and then vectors and scalars to broadcast.
    RowProduct(RowProduct),
    /// The column 0, 1, 2, …
    Positions,
    /// Each entry is the sum of those before it, or of those after it if `reverse`.
    PrefixSum { reverse: bool },
    /// It takes the operands of a `closure`. True only if the start reaches a cycle that improves values for
    /// ever; where that is hard to tell, as with infinities or in a short loop, it is false.
    ImprovingCycle,
}

/// What an op's text holds beside its name and its operands.
#[derive(Default)]
pub(crate) struct Details<'a> {
    pub attributes: Vec<&'static str>,
    pub formulas: Vec<&'a Formula>,
}

impl Details<'_> {
    /// One attribute, which is there or not.
    pub(super) fn flag(name: &'static str, is_set: bool) -> Self {
        Details { attributes: if is_set { vec![name] } else { vec![] }, formulas: vec![] }
    }
}

/// Reads what [`Details::flag`] wrote.
pub(super) fn read_flag(name: &str, attributes: &[&str]) -> Option<bool> {
    let is_set = attributes == [name];
    (is_set || attributes.is_empty()).then_some(is_set)
}

impl Kernel {
    pub fn name(&self) -> &'static str {
        KernelName::from(self).into()
    }

    pub fn details(&self) -> Details<'_> {
        match self {
            Kernel::Map(formula) | Kernel::MapTimes(formula) | Kernel::MapPickAny(formula) => {
                Details { attributes: vec![], formulas: vec![formula] }
            }
            Kernel::MaskedMatmul { complement } => Details::flag("complement", *complement),
            Kernel::RowProduct(fused) => Details {
                attributes: vec![fused.sink.into()],
                formulas: std::iter::once(&fused.entry).chain(&fused.summand).collect(),
            },
            Kernel::Positions | Kernel::ImprovingCycle => Details::default(),
            Kernel::PrefixSum { reverse } => Details::flag("reverse", *reverse),
        }
    }

    /// The op that has this name and these details, if there is one.
    pub(super) fn from_details(
        name: KernelName,
        attributes: &[&str],
        formulas: &[Formula],
    ) -> Option<Kernel> {
        let first = || formulas.first().cloned();
        let kernel = match name {
            KernelName::Map => Kernel::Map(first()?),
            KernelName::MapTimes => Kernel::MapTimes(first()?),
            KernelName::MapPickAny => Kernel::MapPickAny(first()?),
            KernelName::MaskedMatmul => {
                Kernel::MaskedMatmul { complement: read_flag("complement", attributes)? }
            }
            KernelName::RowProduct => Kernel::RowProduct(RowProduct {
                entry: first()?,
                summand: formulas.get(1).cloned(),
                sink: attributes.first()?.parse().ok()?,
            }),
            KernelName::ImprovingCycle => Kernel::ImprovingCycle,
            KernelName::Positions => Kernel::Positions,
            KernelName::PrefixSum => Kernel::PrefixSum { reverse: read_flag("reverse", attributes)? },
        };
        let details = kernel.details();
        let uses_all = details.attributes == attributes && details.formulas.len() == formulas.len();
        uses_all.then_some(kernel)
    }

    /// See `OpKind::result_type`.
    pub(super) fn result_type(&self, operands: &[Type], declared: Type) -> Option<Type> {
        match self {
            Kernel::Map(formula) => mapped(formula, operands, declared),
            Kernel::MapPickAny(formula) => mapped(formula, operands, declared).filter(|ty| ty.is_matrix()),
            Kernel::MapTimes(formula) => {
                let (&column, inputs) = operands.split_last()?;
                let map = mapped(formula, inputs, Type { cols: column.rows, ..declared })?;
                map.times(column).filter(|_| column.is_vector() && column.cols == Dim::ONE)
            }
            Kernel::MaskedMatmul { .. } => {
                let &[left, right, mask] = operands else { return None };
                left.times(right).filter(|ty| left.is_matrix() && ty.shape() == mask.shape())
            }
            Kernel::RowProduct(fused) => row_product(fused, operands),
            Kernel::Positions => {
                let column = Type::column(declared.rows, Semiring::Int);
                (operands.is_empty() && column.is_vector()).then_some(column)
            }
            Kernel::PrefixSum { .. } => {
                let &[vector] = operands else { return None };
                vector.is_vector().then_some(vector)
            }
            Kernel::ImprovingCycle => {
                let &[trips, matrix, start] = operands else { return None };
                let is_graph = matrix.is_square() && matrix.ring.is_tropical();
                let is_per_vertex =
                    start.is_vector() && start.length() == matrix.rows && start.ring == matrix.ring;
                (trips == Type::INT && is_graph && is_per_vertex).then_some(Type::BOOL)
            }
        }
    }
}

/// The type of `formula` at every position of `shape`.
pub(super) fn mapped(formula: &Formula, operands: &[Type], shape: Type) -> Option<Type> {
    let fits = formula.params() == Type::rings(operands)
        && formula.results().len() == 1
        && operands.iter().all(|operand| operand.broadcasts_to(shape));
    fits.then(|| shape.with_ring(formula.ring()))
}

fn row_product(fused: &RowProduct, operands: &[Type]) -> Option<Type> {
    let [left, right, spread @ ..] = operands else { return None };
    if !left.is_matrix() || !right.is_matrix() || spread.iter().any(|ty| ty.is_matrix()) {
        return None;
    }
    let product = left.times(*right)?;
    let keeping_zeros = |formula: &Formula, params: &[Type]| {
        mapped(formula, params, product).filter(|_| formula.vanishes_with(RowProduct::PRODUCT))
    };
    let mut params = [&[product], spread].concat();
    if let Some(summand) = &fused.summand {
        params.push(keeping_zeros(summand, &params)?);
    }
    let entries = keeping_zeros(&fused.entry, &params)?;
    Some(match fused.sink {
        RowSink::Store | RowSink::PickAny => entries,
        RowSink::Sum => Type { cols: Dim::ONE, ..entries },
    })
}
