//! The type that ids have in a typed column, which results give them again.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IdType {
    Integer { bits: u32, is_signed: bool },
    Text,
}

impl IdType {
    pub const SIGNED: IdType = IdType::Integer { bits: 64, is_signed: true };
    pub const UNSIGNED: IdType = IdType::Integer { bits: 64, is_signed: false };

    /// The type for ids that come from columns of both types.
    pub(super) fn joined(self, other: IdType) -> IdType {
        match (self, other) {
            (IdType::Integer { bits, is_signed }, IdType::Integer { bits: other_bits, is_signed: other }) => {
                if is_signed == other {
                    IdType::Integer { bits: bits.max(other_bits), is_signed }
                } else {
                    IdType::SIGNED
                }
            }
            (IdType::Text, _) | (_, IdType::Text) => IdType::Text,
        }
    }

    pub(super) fn holds(self, id: i128) -> bool {
        match self {
            IdType::Integer { bits, is_signed: true } => (-1 << (bits - 1)..1 << (bits - 1)).contains(&id),
            IdType::Integer { bits, is_signed: false } => (0..1 << bits).contains(&id),
            IdType::Text => true,
        }
    }
}
