//! A program as an editor sees it.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::pipeline::Pipeline;
use super::source::within_limits;
use crate::diagnostic::{Diagnostic, Error, Remark, Remarks, Source};
use crate::editor::{self, Description, Index, Mention};
use crate::executable::{self, Backend, Executable};
use crate::frontend::{self, Examined};
use crate::ir::{self, Function, Module};
use crate::passes::Context;

/// What is known of a program's text, however many errors it has. Places are offsets in bytes.
///
/// ```
/// let text = "func F(A: Matrix<n, m, int>) -> int { B = A.T; return C; }";
/// let analysis = graphalg::Analysis::new(&graphalg::Source::new("f.gr", text));
/// assert_eq!(analysis.diagnostics()[0].message(), "`C` is not defined");
/// let (_, description) = analysis.describe(text.find('B').unwrap()).unwrap();
/// assert_eq!(description.code, "B: Matrix<m, n, int>");
/// ```
pub struct Analysis {
    index: Index,
    diagnostics: Vec<Diagnostic>,
    /// `None` if it has errors.
    module: Option<Module>,
}

impl Analysis {
    /// Checks a program, or printed IR. That takes milliseconds, since nothing is optimized.
    pub fn new(source: &Source) -> Analysis {
        Analysis::with_files(source, &|path| Source::read(path))
    }

    /// Like [`Self::new`], with `read` for the files that it imports, which may have changes that are not saved.
    pub fn with_files(source: &Source, read: &dyn Fn(&Path) -> Result<Source, Error>) -> Analysis {
        let is_source = executable::check_length(source).is_ok() && !ir::text::is_ir(source.text());
        let (index, warnings, compiled) = if is_source {
            let Examined { source, mut insight, compiled } = frontend::examine(source, read);
            let warnings = std::mem::take(&mut insight.warnings);
            (Index::new(source, insight), warnings, compiled)
        } else {
            (Index::empty(source.clone()), Vec::new(), executable::parse(source, read))
        };
        let module = compiled.and_then(within_limits).map(|compiled| compiled.module);
        let errors = module.as_ref().err().map_or(&[][..], Error::diagnostics);
        Analysis { index, diagnostics: [errors, &warnings].concat(), module: module.ok() }
    }

    /// Its errors and then its warnings, those in the files that it imports too.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Each place in its own text that has one of its names or an import, in order.
    pub fn mentions(&self) -> Vec<Mention> {
        self.index.mentions()
    }

    /// The name at `offset`, or else the least expression around it, with its bytes.
    pub fn describe(&self, offset: usize) -> Option<(Range<usize>, Description)> {
        editor::describe(&self.index, offset)
    }

    /// The words that may be typed at `offset`, the nearest definitions first.
    pub fn completions(&self, offset: usize) -> Vec<Description> {
        editor::complete(&self.index, offset)
    }

    /// Optimizes each function that no other calls, for large sparse inputs, and gives the remarks on that.
    /// A program that has errors has none.
    pub fn remarks(&self) -> Result<Vec<Remark>, Error> {
        let Some(module) = &self.module else { return Ok(Vec::new()) };
        let mut called = FxHashSet::default();
        for function in &module.functions {
            function.body.walk(&mut |op| called.extend(op.kind.callee()));
        }
        let source = &self.index.source;
        let pipeline = Pipeline::default();
        let mut context = Context { remarks: Remarks::on(source), ..pipeline.context(false) };
        for function in module.functions.iter().filter(|function| !called.contains(function.name.as_str())) {
            let alone = with_callees(module, function);
            Executable::compile_watched(
                source,
                alone,
                &pipeline.passes(),
                Backend::Sparse,
                &mut context,
                &mut |_, _| {},
            )?;
        }
        Ok(context.remarks.finish())
    }
}

/// A copy of `entry` and of the functions that it needs. A copy of all for each of many would be quadratic.
fn with_callees(module: &Module, entry: &Function) -> Module {
    let needed = module.needed_by(|function| function.name == entry.name);
    let kept = module.functions.iter().zip(needed).filter(|&(_, is_needed)| is_needed);
    Module { functions: kept.map(|(function, _)| function.clone()).collect() }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Analysis").field(&self.index.source.name()).finish()
    }
}
