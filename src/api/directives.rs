//! The comments that say how a parameter is given: `// default NAME = VALUE` and `// missing NAME = VALUE`.

use crate::diagnostic::Source;
use crate::ir::{Function, Module};
use crate::syntax;
use crate::syntax::ast::{self, Directive};

/// What the comments say of one parameter.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Directives {
    /// The argument, if the caller gives none.
    pub default: Option<String>,
    /// The value of an edge that has none.
    pub missing: Option<String>,
}

/// The names of a function and of its parameters, and where it stands.
pub(super) struct Outline {
    name: String,
    params: Vec<String>,
    start: usize,
}

impl Outline {
    pub fn of(function: &Function) -> Outline {
        Outline {
            name: function.name.clone(),
            params: function.params.clone(),
            start: function.span.start as usize,
        }
    }
}

struct Comment<'a> {
    keyword: &'a str,
    parameter: &'a str,
    value: &'a str,
    /// The function that it stands in, or next above.
    nearest: Option<&'a Outline>,
    /// A blank line parts it from that function, as it does the head of a file.
    stands_apart: bool,
}

fn comments<'a>(text: &'a str, functions: &'a [Outline]) -> Vec<Comment<'a>> {
    let mut comments = Vec::new();
    if !ast::Comment::KEYWORDS.iter().any(|keyword| text.contains(&format!("// {keyword} "))) {
        return comments;
    }
    for comment in syntax::parse(text, 0).comments {
        let end = comment.span.end as usize;
        let Some(Directive { keyword, parameter, value }) = comment.directive(text) else { continue };
        let nearest = comment.nearest(functions, |function| function.start);
        let after_comments = text[end..].lines().skip(1).map(str::trim).find(|line| !line.starts_with("//"));
        let stands_apart = !comment.is_in_function && after_comments == Some("");
        comments.push(Comment { keyword, parameter: parameter.text, value, nearest, stands_apart });
    }
    comments
}

/// Those of each parameter of the function that `module` runs. `functions` are all that the source has.
///
/// A function's own comment comes first. Without one it takes any other, except one that plainly
/// belongs to a function that it does not use.
pub(super) fn of_entry(source: &Source, functions: &[Outline], module: &Module) -> Vec<Directives> {
    let entry = module.entry();
    let comments = comments(source.text(), functions);
    let is_own = |comment: &Comment| comment.nearest.is_some_and(|function| function.name == entry.name);
    let is_anothers = |comment: &Comment| {
        let Some(function) = comment.nearest.filter(|_| !comment.stands_apart) else { return false };
        function.params.iter().any(|name| name == comment.parameter)
            && module.function(&function.name).is_none()
    };
    let value = |keyword: &str, parameter: &str| {
        let about = || {
            comments
                .iter()
                .rev()
                .filter(|comment| comment.keyword == keyword && comment.parameter == parameter)
        };
        let chosen =
            about().find(|comment| is_own(comment)).or(about().find(|comment| !is_anothers(comment)));
        chosen.map(|comment| comment.value.to_string())
    };
    entry
        .params
        .iter()
        .map(|name| Directives { default: value("default", name), missing: value("missing", name) })
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::{Options, Program};

    fn default_of(function: &str, source: &str) -> Option<String> {
        let options = Options { function: Some(function.to_string()), ..Options::default() };
        Program::compile_with(source, &options).unwrap().parameters().remove(0).default
    }

    const FIRST: &str = "func First(k: int) -> int { return k; }\n";
    const SECOND: &str = "func Second(k: int) -> int { return k; }\n";

    #[test]
    fn a_default_belongs_to_the_function_below_or_around_it() {
        let both = format!("// default k = 1\n{FIRST}// default k = 7\n{SECOND}");
        assert_eq!(default_of("First", &both).unwrap(), "1");
        assert_eq!(default_of("Second", &both).unwrap(), "7");

        let inside = format!("func First(k: int) -> int {{\n// default k = 3\nreturn k; }}\n{SECOND}");
        assert_eq!(default_of("First", &inside).unwrap(), "3");
        assert_eq!(default_of("Second", &inside), None);
    }

    #[test]
    fn the_head_of_a_file_and_a_helpers_default_serve_too() {
        assert_eq!(default_of("Second", &format!("// default k = 1\n\n{FIRST}{SECOND}")).unwrap(), "1");
        let caller = "func Second(k: int) -> int { return First(k); }";
        assert_eq!(default_of("Second", &format!("// default k = 1\n{FIRST}{caller}")).unwrap(), "1");
    }
}
