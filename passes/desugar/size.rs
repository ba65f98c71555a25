//! How large functions will be once their calls are inlined, found by counting and without inlining anything.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::SourceError;
use crate::ir::{Block, Module, Op};
use crate::limits;

#[derive(Clone, Copy, Default)]
struct Size {
    ops: usize,
    /// How deep loops and branches nest.
    depth: usize,
}

type Sizes<'a> = FxHashMap<&'a str, Size>;

/// Refuses a module that has a function which would be too large. A run needs only one of them.
pub(crate) fn check_limits(module: &Module) -> Result<(), SourceError> {
    sizes(module).map(drop)
}

/// The names of the functions that `desugar` leaves in the module, in order.
///
/// All functions stay, unless they would together be too large: n functions that each call the last have n²/2 copies
/// of a body. Then a function that has been inlined into another is left out.
pub(super) fn functions_to_keep(module: &Module) -> Result<Vec<String>, SourceError> {
    let sizes = sizes(module)?;
    let mut left_out = FxHashSet::default();
    if sizes.values().map(|size| size.ops).sum::<usize>() > limits::PROGRAM_OPS {
        for function in &module.functions {
            function.body.walk(&mut |op| left_out.extend(op.kind.callee()));
        }
    }
    let mut kept = Vec::new();
    let mut total = 0;
    for function in module.functions.iter().filter(|function| !left_out.contains(function.name.as_str())) {
        total += sizes[function.name.as_str()].ops;
        if total > limits::PROGRAM_OPS {
            let message = format!(
                "with calls inlined, the functions up to this one together pass {} operations",
                limits::PROGRAM_OPS
            );
            return Err(SourceError::new(function.span, message).help("choose one function"));
        }
        kept.push(function.name.clone());
    }
    Ok(kept)
}

fn sizes(module: &Module) -> Result<Sizes<'_>, SourceError> {
    let mut sizes = Sizes::default();
    for function in &module.functions {
        let mut ops = 0;
        let depth = measure(&function.body, &sizes, &mut ops)?;
        sizes.insert(&function.name, Size { ops, depth });
    }
    Ok(sizes)
}

/// Adds the block's ops after inlining to `total`, and returns how deep its loops then nest.
fn measure(block: &Block, sizes: &Sizes, total: &mut usize) -> Result<usize, SourceError> {
    let mut deepest = 0;
    for op in &block.ops {
        let Size { ops, mut depth } = op.kind.callee().map_or(Size::default(), |callee| sizes[callee]);
        *total += 1 + ops;
        if let Some(body) = &op.region {
            depth = 1 + measure(body, sizes, total)?;
        }
        if *total > limits::PROGRAM_OPS {
            return Err(too_large(op));
        }
        if depth > limits::LOOP_DEPTH {
            let message =
                format!("with calls inlined, loops and branches nest more than {} deep", limits::LOOP_DEPTH);
            return Err(SourceError::new(op.span, message));
        }
        deepest = deepest.max(depth);
    }
    Ok(deepest)
}

pub(super) fn too_large(op: &Op) -> SourceError {
    let message = format!("with calls inlined, the program passes {} operations here", limits::PROGRAM_OPS);
    SourceError::new(op.span, message).help("repeat work with a loop, not with calls")
}
