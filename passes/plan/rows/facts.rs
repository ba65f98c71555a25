//! What is known of a function before any of it is divided.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Function, Op, OpKind, Type, Value};
use crate::semiring::Word;

pub(super) struct Facts<'f> {
    function: &'f Function,
    defs: FxHashMap<Value, &'f Op>,
    uses: SecondaryMap<Value, u32>,
    /// The results of loops that count their rounds, and so are the greatest of their rows' counts.
    pub round_counts: FxHashSet<Value>,
    pub strict_fp: bool,
}

impl<'f> Facts<'f> {
    pub fn of(function: &'f Function) -> Facts<'f> {
        let mut defs = FxHashMap::default();
        function.body.walk(&mut |op| defs.extend(op.results.iter().map(|&result| (result, op))));
        Facts {
            function,
            defs,
            uses: function.use_counts(),
            round_counts: FxHashSet::default(),
            strict_fp: false,
        }
    }

    pub fn ty(&self, value: Value) -> Type {
        self.function.types[value]
    }

    pub fn def(&self, value: Value) -> Option<&'f Op> {
        self.defs.get(&value).copied()
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.uses[value] > 0
    }

    /// The value at every position, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<Word> {
        if let OpKind::Constant(word) = self.def(value)?.kind { Some(word) } else { None }
    }
}
