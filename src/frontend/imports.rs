//! A program's files. Each is checked once, after those that it imports, and all go into one module.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Callee, File, Findings};
use super::function;
use crate::diagnostic::{Diagnostic, Error, Imported, Severity, Source, SourceError, Span};
use crate::ir::Module;
use crate::library::Algorithm;
use crate::limits;
use crate::syntax::{self, ast};

/// Gives the program in a file.
pub(crate) type Reader<'a> = &'a dyn Fn(&Path) -> Result<Source, Error>;

/// A program without errors.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub module: Module,
    /// It knows the files that the module's spans lie in.
    pub source: Source,
    pub warnings: Vec<Diagnostic>,
    /// An error for each use, in the program's own file, of something that is not portable.
    pub additions: Vec<SourceError>,
}

/// What an editor needs to know of a program's own file, whatever its errors.
#[derive(Default)]
pub(crate) struct Insight {
    /// Of expressions, and of variables where they are assigned. Operands come before their operators.
    pub types: Vec<(Span, String)>,
    /// The functions that its imports bring in, each with the place of its name.
    pub imported: FxHashMap<String, Span>,
    /// Each import, with the place of the name of its file's last function.
    pub imports: Vec<(Span, Span)>,
    pub warnings: Vec<Diagnostic>,
}

/// A program that has been checked for an editor.
pub(crate) struct Examined {
    /// It knows the files that it imports.
    pub source: Source,
    pub insight: Insight,
    pub compiled: Result<Compiled, Error>,
}

/// What tells one file from another, however it is named.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Library(&'static str),
    File(PathBuf),
}

/// A file's own functions, by the names that it gives them.
type Exports = Rc<FxHashMap<String, Callee>>;

struct Linker<'a> {
    read: Reader<'a>,
    insight: Insight,
    module: Module,
    findings: Findings,
    imported: Vec<Imported>,
    /// The offset for the next file.
    end: usize,
    /// The files that are being checked, each of which imports the next.
    open: Vec<Identity>,
    done: FxHashMap<Identity, Exports>,
    /// The names that functions have in the IR.
    taken: FxHashSet<String>,
}

pub(crate) fn check(source: &Source, read: Reader) -> Result<Compiled, Error> {
    link(source, read, Findings::default()).compiled
}

pub(crate) fn examine(source: &Source, read: Reader) -> Examined {
    link(source, read, Findings { types: Some(Vec::new()), ..Findings::default() })
}

fn link(source: &Source, read: Reader, findings: Findings) -> Examined {
    let own_path = source.path().and_then(|path| path.canonicalize().ok());
    let mut linker = Linker {
        read,
        module: Module::default(),
        insight: Insight::default(),
        findings,
        imported: Vec::new(),
        end: source.text().len() + 1,
        open: Vec::from_iter(own_path.map(Identity::File)),
        done: FxHashMap::default(),
        taken: FxHashSet::default(),
    };
    linker.file(source, 0);

    let Linker { mut module, findings, imported, mut insight, .. } = linker;
    let Findings { mut errors, warnings, mut additions, types } = findings;
    let own_end = source.text().len();
    let source = source.with_imports(imported);
    let warnings: Vec<Diagnostic> =
        warnings.iter().map(|warning| Diagnostic::of(Severity::Warning, warning, &source)).collect();
    insight.types = types.unwrap_or_default();
    insight.warnings = warnings.clone();
    if !errors.is_empty() {
        // The parser's were all found first.
        errors.sort_by_key(|error| error.span.start);
        return Examined { compiled: Err(source.error(&errors)), source, insight };
    }
    drop_unused_imports(&mut module, own_end);
    additions.retain(|error| error.span.start as usize <= own_end);
    additions.sort_by_key(|error| error.span.start);
    Examined {
        compiled: Ok(Compiled { module, source: source.clone(), warnings, additions }),
        source,
        insight,
    }
}

/// The program's own functions are those that start up to `own_end`.
fn drop_unused_imports(module: &mut Module, own_end: usize) {
    let mut needed = module.needed_by(|function| function.span.start as usize <= own_end).into_iter();
    module.functions.retain(|_| needed.next() == Some(true));
}

impl Linker<'_> {
    /// Checks the file whose spans count from `origin`, which is 0 for the program's own.
    fn file(&mut self, source: &Source, origin: usize) -> Exports {
        let mut program = syntax::parse(source.text(), origin);
        self.findings.errors.append(&mut program.errors);
        self.findings.warnings.append(&mut program.warnings);
        // The program's own functions keep their names, so they get them before any import does.
        let names: Vec<String> =
            program.functions.iter().map(|function| self.fresh_name(function.name.text)).collect();

        let mut file = File {
            text: source.text(),
            origin,
            program: &program,
            functions: FxHashMap::default(),
            lacks_an_import: false,
        };
        self.bring_in_imports(&mut file, source);
        if origin == 0 {
            let imported =
                file.functions.iter().filter_map(|(name, callee)| Some((name.clone(), callee.span()?)));
            self.insight.imported = imported.collect();
        }
        for function in &program.functions {
            file.functions.insert(function.name.text.to_string(), Callee::Later);
        }
        let mut own: FxHashMap<String, Callee> =
            program.broken.iter().map(|name| (name.text.to_string(), Callee::Broken)).collect();
        file.functions.extend(own.clone());

        for (source, name) in program.functions.iter().zip(names) {
            let (signature, function) = function::check(&file, source, name, &mut self.findings);
            self.module.functions.extend(function);
            let ast::Name { text, span } = source.name;
            if own.contains_key(text) {
                self.findings
                    .errors
                    .push(SourceError::new(span, format!("function `{text}` is defined twice")));
                continue;
            }
            let callee = Callee::Function(Rc::new(signature));
            own.insert(text.to_string(), callee.clone());
            file.functions.insert(text.to_string(), callee);
        }
        Rc::new(own)
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_string();
        while !self.taken.insert(name.clone()) {
            name = format!("{wanted}'{}", self.taken.len() + name.len());
        }
        name
    }

    fn bring_in_imports(&mut self, file: &mut File, importer: &Source) {
        // For each function, the import that defines it.
        let mut definers: FxHashMap<String, (&str, Exports)> = FxHashMap::default();
        for import in &file.program.imports {
            self.findings.addition(import.span, "`import`");
            let exports = match self.import(import, importer) {
                Ok(exports) => exports,
                Err(error) => {
                    self.findings.errors.push(error);
                    file.lacks_an_import = true;
                    continue;
                }
            };
            if let Some(last) = exports.values().filter_map(Callee::span).max().filter(|_| file.origin == 0) {
                self.insight.imports.push((import.span, last));
            }
            let spelled = match &import.origin {
                ast::Origin::Library(name) => name,
                ast::Origin::File(path) => path.as_str(),
            };
            for (name, callee) in exports.iter() {
                let (first, its_exports) = definers.entry(name.clone()).or_insert((spelled, exports.clone()));
                if Rc::ptr_eq(its_exports, &exports) {
                    file.functions.entry(name.clone()).or_insert(callee.clone());
                } else {
                    file.functions
                        .insert(name.clone(), Callee::Ambiguous([first.to_string(), spelled.to_string()]));
                }
            }
        }
    }

    fn import(&mut self, import: &ast::Import, importer: &Source) -> Result<Exports, SourceError> {
        let refuse = |message: String| SourceError::new(import.span, message);
        let (identity, source) = match &import.origin {
            ast::Origin::Library(name) => {
                let algorithm = Algorithm::find(name).map_err(|_| unknown_algorithm(import, name))?;
                (Identity::Library(algorithm.name()), algorithm.source())
            }
            ast::Origin::File(name) => self
                .read_beside(importer, name)
                .map_err(|why| refuse(format!("cannot import `{name}`: {why}")))?,
        };
        if let Some(exports) = self.done.get(&identity) {
            return Ok(exports.clone());
        }
        if self.open.contains(&identity) {
            let error = refuse(format!("this import makes a cycle: `{}` leads back to here", source.name()));
            return Err(error.help("move what both files need into a third"));
        }
        if self.open.len() >= limits::IMPORT_DEPTH {
            return Err(refuse(format!("imports nest more than {} deep", limits::IMPORT_DEPTH)));
        }
        let origin = self.end;
        if origin + source.text().len() > limits::SOURCE_BYTES {
            return Err(refuse("with this import, the program is longer than 256 MiB".to_string()));
        }
        self.end += source.text().len() + 1;
        self.imported.push(Imported { origin, source: source.clone() });
        self.open.push(identity.clone());
        let exports = self.file(&source, origin);
        self.open.pop();
        self.done.insert(identity, exports.clone());
        Ok(exports)
    }

    fn read_beside(&self, importer: &Source, name: &str) -> Result<(Identity, Source), String> {
        let folder = importer
            .path()
            .and_then(Path::parent)
            .ok_or("this program is in no file, so none is beside it")?;
        let path = folder.join(name);
        // A device or a pipe might never end.
        let canonical = path.canonicalize().ok().filter(|path| path.is_file() && name != "-");
        let canonical = canonical.ok_or_else(|| format!("there is no file {}", path.display()))?;
        let source = (self.read)(&path).map_err(|error| error.diagnostics()[0].message())?;
        if crate::ir::text::is_ir(source.text()) {
            return Err("it is IR, and only source can be imported".to_string());
        }
        Ok((Identity::File(canonical), source))
    }
}

fn unknown_algorithm(import: &ast::Import, name: &str) -> SourceError {
    let end = import.span.end as usize;
    let name_span = Span::new(end - name.len(), end);
    SourceError::new(import.span, format!("there is no built-in algorithm `{name}`"))
        .help(format!("a file of your own is imported as `import \"{name}.gr\";`"))
        .suggest_for(name_span, name, Algorithm::all().iter().map(Algorithm::name))
}
