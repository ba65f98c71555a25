//! Where a program's text comes from.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend::Compiled;
use crate::library::Algorithm;
use crate::{executable, io, ir, passes, syntax};

impl Source {
    /// The program in a file, in any encoding that inputs may have. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        Ok(Source::new(&io::display_name(path), &io::read_text(path)?).with_path(path))
    }

    /// The file of this name, or else the built-in algorithm.
    pub fn find(name: &str) -> Result<Source, Error> {
        if name == "-" || name.contains(['.', '/', '\\']) || Path::new(name).is_file() {
            return Source::read(name);
        }
        Ok(Source::new(name, Algorithm::find(name)?.source().text()))
    }

    /// Finds the errors in all its functions, without compiling any.
    pub fn check(&self) -> Result<(), Error> {
        self.warnings().map(drop)
    }

    /// Like [`Self::check`], and gives the warnings of a program that has no errors.
    pub fn warnings(&self) -> Result<Vec<Diagnostic>, Error> {
        Ok(within_limits(self.compile()?)?.warnings)
    }

    /// Like [`Self::warnings`], for a program that must also suit other compilers of the language.
    /// Each use of what the paper's language lacks is an error.
    pub fn check_portable(&self) -> Result<Vec<Diagnostic>, Error> {
        let Compiled { source, warnings, additions, .. } = within_limits(self.compile()?)?;
        if additions.is_empty() { Ok(warnings) } else { Err(source.error(&additions)) }
    }

    /// Its text in the one style of programs, with every comment. Only errors of syntax stop that.
    ///
    /// ```
    /// let source = graphalg::Source::new("f.gr", "func F(a:int)->int{return -a;}");
    /// assert_eq!(source.formatted()?, "func F(a: int) -> int {\n    return -a;\n}\n");
    /// # Ok::<(), graphalg::Error>(())
    /// ```
    pub fn formatted(&self) -> Result<String, Error> {
        executable::check_length(self)?;
        if ir::text::is_ir(self.text()) {
            return Err(Error::new(format!("{} is IR, and only source has a style", self.name())));
        }
        syntax::format(self.text()).map_err(|errors| self.error(&errors))
    }

    pub(crate) fn compile(&self) -> Result<Compiled, Error> {
        executable::parse(self, &|path| Source::read(path))
    }
}

/// `compiled`, unless it would pass a limit once its calls are inlined.
pub(super) fn within_limits(compiled: Compiled) -> Result<Compiled, Error> {
    passes::check_limits(&compiled.module).map_err(|error| compiled.source.error(&[error]))?;
    Ok(compiled)
}
