//! The table of scalar ops. The text forms, the verifier, the e-graph's terms and its rules for
//! pointwise ops all follow from an op's entry here.

use super::Semiring;

/// What an operand is to its op.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// All values of one op are in one semiring.
    Value,
    /// A `bool`, whatever the semiring of the values.
    Condition,
}

/// How an op is called in rewrite rules.
#[derive(Clone, Copy)]
pub(crate) struct InRules {
    /// Its head in a pattern, as in `(.+ ?a ?b)`.
    pub symbol: &'static str,
    /// Its result in a rule's name, as in `transpose-of-sum`.
    pub noun: &'static str,
}

struct Declaration {
    /// Its name in the IR, after `scalar.`.
    name: &'static str,
    /// `None` if no rule is about it.
    in_rules: Option<InRules>,
    /// The last is a value.
    operands: &'static [Role],
    /// Whether its values may be in a semiring.
    takes: fn(Semiring) -> bool,
    /// The result's semiring, or `None` for that of the values.
    gives: Option<Semiring>,
    is_commutative: bool,
}

impl Declaration {
    fn new(name: &'static str, operands: &'static [Role]) -> Declaration {
        Declaration { name, in_rules: None, operands, takes: |_| true, gives: None, is_commutative: false }
    }

    fn in_rules(self, symbol: &'static str, noun: &'static str) -> Declaration {
        Declaration { in_rules: Some(InRules { symbol, noun }), ..self }
    }

    fn takes(self, takes: fn(Semiring) -> bool) -> Declaration {
        Declaration { takes, ..self }
    }

    fn gives(self, ring: Semiring) -> Declaration {
        Declaration { gives: Some(ring), ..self }
    }

    fn commutative(self) -> Declaration {
        Declaration { is_commutative: true, ..self }
    }
}

fn unary(name: &'static str) -> Declaration {
    Declaration::new(name, &[Role::Value])
}

fn binary(name: &'static str) -> Declaration {
    Declaration::new(name, &[Role::Value, Role::Value])
}

fn choice(name: &'static str) -> Declaration {
    Declaration::new(name, &[Role::Condition, Role::Value, Role::Value])
}

macro_rules! scalar_ops {
    ($($(#[$doc:meta])* $op:ident $(($ring:ident: $ty:ty))? = $declaration:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum ScalarOp {
            $($(#[$doc])* $op $(($ty))?,)*
        }

        impl ScalarOp {
            /// Every op. Those that name their result's semiring are given `result`.
            pub fn all(result: Semiring) -> impl Iterator<Item = ScalarOp> {
                [$({ $(let $ring = result;)? ScalarOp::$op $(($ring))? }),*].into_iter()
            }

            fn declaration(self) -> Declaration {
                match self {
                    $(ScalarOp::$op $(($ring))? => $declaration,)*
                }
            }
        }
    };
}

scalar_ops! {
    Add = binary("add").in_rules(".+", "sum").commutative();
    Mul = binary("mul").in_rules(".*", "pointwise-product").commutative();
    Sub = binary("sub").in_rules(".-", "difference").takes(Semiring::has_subtraction);
    Div = binary("div").in_rules("./", "quotient").takes(|ring| ring == Semiring::Real);
    Eq = binary("eq").in_rules("==", "equality").gives(Semiring::Bool).commutative();
    Lt = binary("lt").in_rules("<", "less").takes(Semiring::is_ordered).gives(Semiring::Bool);
    Le = binary("le").in_rules("<=", "at-most").takes(Semiring::is_ordered).gives(Semiring::Bool);
    /// As numbers, whatever the semiring adds with. NaN in gives NaN out.
    Min = binary("min").in_rules("min", "minimum").takes(Semiring::is_ordered).commutative();
    Max = binary("max").in_rules("max", "maximum").takes(Semiring::is_ordered).commutative();
    Abs = unary("abs").in_rules("abs", "magnitude").takes(Semiring::has_subtraction);
    /// It rounds down, and is 0 for a divisor of 0.
    FloorDiv = binary("floor_div").in_rules("div", "whole-quotient").takes(|ring| ring == Semiring::Int);
    /// What `FloorDiv` leaves, which has the sign of the divisor.
    Rem = binary("rem").in_rules("%", "remainder").takes(|ring| ring == Semiring::Int);
    Sqrt = unary("sqrt").in_rules("sqrt", "root").takes(|ring| ring == Semiring::Real);
    Exp = unary("exp").in_rules("exp", "exponential").takes(|ring| ring == Semiring::Real);
    Log = unary("log").in_rules("log", "logarithm").takes(|ring| ring == Semiring::Real);
    Pow = binary("pow").in_rules("pow", "power").takes(|ring| ring == Semiring::Real);
    Not = unary("not").in_rules("not", "not").takes(|ring| ring == Semiring::Bool);
    /// `select(condition, then, otherwise)`.
    Select = choice("select").in_rules("select", "select");
    Cast(to: Semiring) = unary("cast").in_rules("cast", "cast").gives(to);
    /// An injection into `int` that sends zero to zero.
    Encode = unary("encode").gives(Semiring::Int);
    /// The inverse of `Encode`, into the given semiring.
    Decode(to: Semiring) = unary("decode").takes(|ring| ring == Semiring::Int).gives(to);
}

impl ScalarOp {
    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The op of this name, given its result's semiring.
    pub fn named(name: &str, result: Semiring) -> Option<ScalarOp> {
        ScalarOp::all(result).find(|op| op.name() == name)
    }

    pub fn in_rules(self) -> Option<InRules> {
        self.declaration().in_rules
    }

    pub fn operands(self) -> &'static [Role] {
        self.declaration().operands
    }

    pub fn is_commutative(self) -> bool {
        self.declaration().is_commutative
    }

    /// The result's semiring, or `None` if the op does not take such operands.
    pub fn result(self, operands: &[Semiring]) -> Option<Semiring> {
        let declaration = self.declaration();
        let &ring = operands.last()?;
        let wanted = declaration.operands.iter().map(|role| match role {
            Role::Value => ring,
            Role::Condition => Semiring::Bool,
        });
        if !wanted.eq(operands.iter().copied()) || !(declaration.takes)(ring) {
            return None;
        }
        Some(declaration.gives.unwrap_or(ring))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Semiring::{Bool, Int, Real, TropInt};

    #[test]
    fn every_op_is_found_by_its_name() {
        for op in ScalarOp::all(Real) {
            assert_eq!(ScalarOp::named(op.name(), Real), Some(op));
        }
    }

    #[test]
    fn operands_must_have_the_declared_number_and_semirings() {
        assert_eq!(ScalarOp::Lt.result(&[Int, Int]), Some(Bool));
        assert_eq!(ScalarOp::Select.result(&[Bool, Real, Real]), Some(Real));
        assert_eq!(ScalarOp::Add.result(&[Int]), None);
        assert_eq!(ScalarOp::Add.result(&[Int, Real]), None);
        assert_eq!(ScalarOp::Sub.result(&[TropInt, TropInt]), None);
        assert_eq!(ScalarOp::Select.result(&[Int, Int, Int]), None);
    }
}
