//! What to write in place of the words and symbols of other languages, NumPy above all.

use super::ast::Name;
use crate::diagnostic::Fix;

/// For a function, a method or a property that is not ours.
pub(crate) fn for_foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "sum" => "a sum is `reduce(A)`, and by rows or columns `reduceRows(A)` or `reduceCols(A)`",
        "mean" | "average" => "the mean of a vector is `reduce(v) / cast<real>(v.nrows)`",
        "norm" | "linalg" => "the length of a vector is `sqrt(v.T * v)`, and its 1-norm `reduce(abs(v))`",
        "any" => "whether any entry is true is `reduce(m)`",
        "all" | "allclose" | "array_equal" => "count the entries that fail: `(a != b).nvals == 0`",
        "count_nonzero" | "nnz" | "count" => "the number of entries is `A.nvals`",
        "len" | "length" | "size" | "shape" => "the sizes are `A.nrows` and `A.ncols`",
        "zeros" | "zeros_like" | "empty" => {
            "zeros are `Vector<real>(A.nrows)` or `Matrix<real>(A.nrows, A.ncols)`"
        }
        "ones" | "ones_like" | "full" | "full_like" => {
            "ones are `ones<real>(A.nrows)`, which a scalar scales"
        }
        "eye" | "identity" => "the identity matrix is `identity<real>(A.nrows)`",
        "range" => "a loop reads `for i in 0:10`, or over a size `for i in A.nrows`",
        "arange" => "`positions(A.nrows)` is the column 1, 2, 3, …",
        "dot" | "matmul" | "inner" => "the matrix product is `A * B`, and that of two vectors `u.T * v`",
        "outer" => "the outer product is `u * v.T`",
        "multiply" => "the pointwise product is `A (.*) B`",
        "transpose" | "t" => "the transpose is `A.T`",
        "diagonal" => "the diagonal is `reduceRows(A (.*) identity<real>(A.nrows))`",
        "maximum" | "minimum" | "clip" => "`max(a, b)` and `min(a, b)` act at each position",
        "max" | "min" | "amax" | "amin" => {
            "`maxRows(A)` and `minRows(A)` give each row's extreme entry, and `maxRows(v.T)` a vector's"
        }
        "argmax" | "argmin" => "`pickMax(A)` and `pickMin(A)` keep each row's extreme entry in its place",
        "power" | "square" => "a power is `pow(x, y)`",
        "floor" => "`cast<int>(x)` rounds down",
        "astype" | "float" | "double" => "convert with `cast<real>(…)`",
        "copy" => "every assignment is a copy: `y = x;`",
        "print" | "printf" => "a program prints its result; for a message, there is `warning(\"…\");`",
        _ => return None,
    })
}

/// For a variable that is not defined.
pub(crate) fn for_foreign_value(name: &str) -> Option<&'static str> {
    Some(match name {
        "True" | "False" => "write `true` or `false`",
        "inf" | "Inf" | "infinity" => {
            "an infinite distance is `zero(trop_real)`, which is what an absent entry holds"
        }
        "np" | "numpy" | "math" | "sp" => "built-in functions need no prefix",
        _ => return None,
    })
}

/// For a word at the start of a statement, or of a function.
pub(super) fn for_foreign_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" => "repeat with `for round in 0:limit { … } until done;`",
        "break" => "leave a loop with `} until done;`",
        "continue" => "put the rest of the round under `if`",
        "elif" | "elseif" => "write `else if`",
        "else" => "`else` follows the closing brace of an `if`",
        "let" | "var" => "a variable needs no declaration: `x = …;`",
        "assert" | "raise" | "throw" => "check with `if bad { error(\"…\"); }`",
        "def" | "fn" | "function" => "a function reads `func Name(a: int) -> int { return a; }`",
        "from" => "an import reads `import wcc;`",
        _ => return None,
    })
}

/// What can simply take the place of a word or a symbol that has one of these hints.
fn replacement(foreign: &str) -> Option<&'static str> {
    Some(match foreign {
        "#" => "//",
        "@" => "*",
        "&" | "and" => "(.*)",
        "|" | "or" => "(.+)",
        "~" => "!",
        "−" | "–" | "—" => "-",
        "True" => "true",
        "False" => "false",
        "inf" | "Inf" | "infinity" => "zero(trop_real)",
        "elif" | "elseif" => "else if",
        "def" | "fn" | "function" => "func",
        "sum" | "any" => "reduce",
        "maximum" => "max",
        "minimum" => "min",
        "power" => "pow",
        _ => return None,
    })
}

/// The same as a fix.
pub(crate) fn fix(foreign: Name) -> Option<Fix> {
    replacement(foreign.text).map(|text| Fix::replacing(foreign.span, text))
}

/// For a token where it cannot stand, given those before and after it.
pub(super) fn for_stray_token(before: &str, token: &str, after: &str) -> Option<&'static str> {
    Some(match (before, token, after) {
        (_, "#" | "%", _) | (_, "/", "*") => "a comment starts with `//`",
        (_, "@", _) => "the matrix product is `*`, and the pointwise one `(.*)`",
        (_, "&" | "|" | "and" | "or", _) => "on `bool`, `(.*)` is and, and `(.+)` is or",
        (_, "~", _) | ("not", _, _) => "`!` is not",
        (_, "^", _) | ("*", "*", _) => "a power is `pow(x, y)`",
        (_, "*" | "/", "=") | ("*" | "/", "=", _) => "the compound assignments are `+=` and `-=`",
        (_, "?" | "if", _) => "choose a value with `where(condition, a, b)`",
        (_, ".", digits) if digits.starts_with(|c: char| c.is_ascii_digit()) => {
            "a number starts with a digit, as in `0.5`"
        }
        (_, "−" | "–" | "—", _) => "this dash is not a minus sign: type `-`",
        (_, "'", _) => "text goes in double quotes, and the transpose is `.T`",
        _ => return None,
    })
}
