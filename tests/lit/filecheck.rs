//! The directives of LLVM's FileCheck that the lit tests use. `.ci/run` runs the same files through
//! `lit` and an independent FileCheck. The one crate for this takes longer to build than the compiler.

use std::ops::Range;

use regex_lite::Regex;

use crate::pattern::{Variables, find};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Anywhere,
    /// It also ends the block of the directives before it.
    Label,
    NextLine,
    SameLine,
    /// Nowhere between the matches before and after it.
    Not,
}

#[derive(Clone, Copy)]
struct Directive<'a> {
    kind: Kind,
    pattern: &'a str,
    line: usize,
}

impl Directive<'_> {
    fn failure(&self, what: &str, text: &str) -> String {
        format!("line {}: `{}` {what}, in:\n{text}", self.line, self.pattern)
    }
}

fn directives<'a>(checks: &'a str, prefix: &str) -> Vec<Directive<'a>> {
    let marker = Regex::new(&format!(r"// {prefix}(?<suffix>-[A-Z0-9-]+)?: *(?<pattern>.*)")).unwrap();
    let mut directives = Vec::new();
    for (line, text) in (1..).zip(checks.lines()) {
        let Some(found) = marker.captures(text) else { continue };
        let (kind, times) = match found.name("suffix").map_or("", |suffix| suffix.as_str()) {
            "" => (Kind::Anywhere, 1),
            "-LABEL" => (Kind::Label, 1),
            "-NEXT" => (Kind::NextLine, 1),
            "-SAME" => (Kind::SameLine, 1),
            "-NOT" => (Kind::Not, 1),
            other => (Kind::Anywhere, other.strip_prefix("-COUNT-").expect(other).parse().unwrap()),
        };
        let pattern = found.name("pattern").unwrap().as_str().trim_end();
        directives.extend(std::iter::repeat_n(Directive { kind, pattern, line }, times));
    }
    directives
}

/// Checks `output` against the directives of `checks` that have `prefix`.
pub fn check(checks: &str, prefix: &str, output: &str) -> Result<(), String> {
    let directives = directives(checks, prefix);
    if directives.is_empty() {
        return Err(format!("no line has the prefix {prefix}"));
    }
    let mut variables = Variables::new();
    let mut start = 0;
    for block in directives.split_inclusive(|directive| directive.kind == Kind::Label) {
        let last = block[block.len() - 1];
        let mut end = output.len();
        if last.kind == Kind::Label {
            let label = find(last.pattern, output, start..end, &mut variables);
            end = label.ok_or_else(|| last.failure("is not found", output))?.end;
        }
        check_block(block, output, start..end, &mut variables)?;
        start = end;
    }
    Ok(())
}

fn check_block(
    block: &[Directive],
    output: &str,
    range: Range<usize>,
    variables: &mut Variables,
) -> Result<(), String> {
    let shown = &output[range.clone()];
    let check_absent =
        |forbidden: &[&Directive], within: Range<usize>, variables: &mut Variables| match forbidden
            .iter()
            .find(|not| find(not.pattern, output, within.clone(), variables).is_some())
        {
            Some(not) => Err(not.failure("is found", shown)),
            None => Ok(()),
        };
    let mut position = range.start;
    let mut forbidden = Vec::new();
    for directive in block {
        if directive.kind == Kind::Not {
            forbidden.push(directive);
            continue;
        }
        let found = find(directive.pattern, output, position..range.end, variables);
        let found = found.ok_or_else(|| directive.failure("is not found", shown))?;
        let lines_passed = output[position..found.start].matches('\n').count();
        let is_misplaced = match directive.kind {
            Kind::NextLine => lines_passed != 1,
            Kind::SameLine => lines_passed != 0,
            Kind::Anywhere | Kind::Label | Kind::Not => false,
        };
        if is_misplaced {
            return Err(directive.failure("is on another line", shown));
        }
        check_absent(&std::mem::take(&mut forbidden), position..found.start, variables)?;
        position = found.end;
    }
    check_absent(&forbidden, position..range.end, variables)
}

#[test]
fn each_directive_can_hold_and_fail() {
    let output = "@F\n%1 = add  %x\n%2 = mul %1\n@G\nsub\n";
    let holds = |checks: &str| check(&checks.replace('|', "\n// CHECK"), "CHECK", output).is_ok();
    let pairs = [
        ("|: add %x |: sub", "|: sub |: add"),
        ("|: add |-NEXT: mul", "|: @F |-NEXT: mul"),
        ("|: add |-SAME: %x", "|: add |-SAME: mul"),
        ("|: add |-NOT: sub |: mul", "|: @F |-NOT: add |: mul"),
        ("|: mul |-NOT: add", "|: mul |-NOT: sub"),
        ("|-LABEL: @F |: mul |-LABEL: @G", "|-LABEL: @F |: sub |-LABEL: @G"),
        ("|-COUNT-2: =", "|-COUNT-3: ="),
        ("|: [[A:%[0-9]+]] = add |: mul [[A]]", "|: [[A:%[0-9]+]] = add |: [[A]] = mul"),
        ("|: {{^}}sub{{$}}", "|: {{^}}ub"),
    ];
    for (holding, failing) in pairs {
        assert!(holds(holding), "{holding}");
        assert!(!holds(failing), "{failing}");
    }
}
