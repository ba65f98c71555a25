//! Table names as the command line gives them: `schema.table(a,b)`. Every part is taken as it is
//! spelled; one that holds a dot, a comma or a parenthesis goes in double quotes.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableName(pub(super) Vec<String>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableColumns {
    pub table: TableName,
    pub columns: Vec<String>,
}

/// The name that `text` starts with, and what follows it. Without quotes it runs up to one of `ends`.
fn name<'a>(text: &'a str, ends: &[char]) -> Result<(String, &'a str), String> {
    if !text.starts_with('"') {
        let (plain, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Ok((plain.trim_end().to_string(), rest));
    }
    let mut parts = Vec::new();
    let mut rest = text;
    while let Some(quoted) = rest.strip_prefix('"') {
        let (inner, after) = quoted.split_once('"').ok_or("a quote is never closed")?;
        parts.push(inner);
        rest = after;
    }
    // Two quotes in a row stand for one.
    Ok((parts.join("\""), rest))
}

/// The names in `text` that `separator` parts, up to one of `ends`, and what follows them.
fn names<'a>(mut text: &'a str, separator: char, ends: &[char]) -> Result<(Vec<String>, &'a str), String> {
    let ends = [ends, &[separator]].concat();
    let mut names = Vec::new();
    loop {
        let (name, rest) = name(text.trim_start(), &ends)?;
        // Spark replaces `${…}` in a script's text before it parses it, within quotes too.
        if name.is_empty() || name.contains(char::is_control) || name.contains("${") {
            return Err("a name cannot be empty, or hold a control character or `${`".to_string());
        }
        names.push(name);
        let rest = rest.trim_start();
        match rest.strip_prefix(separator) {
            Some(more) => text = more,
            None => return Ok((names, rest)),
        }
    }
}

impl TableName {
    pub fn parse(text: &str) -> Result<TableName, String> {
        match names(text, '.', &[])? {
            (parts, "") => Ok(TableName(parts)),
            (_, rest) => Err(format!("`{rest}` follows a closing quote")),
        }
    }

    /// The last part.
    pub fn own_name(&self) -> &str {
        &self.0[self.0.len() - 1]
    }

    pub fn is_qualified(&self) -> bool {
        self.0.len() > 1
    }

    /// The parts before the last, if there are any.
    pub fn schema(&self) -> Option<TableName> {
        self.is_qualified().then(|| TableName(self.0[..self.0.len() - 1].to_vec()))
    }

    /// Whether both could be one table, in some default schema and on an engine that ignores case.
    pub fn may_be(&self, other: &TableName) -> bool {
        self.0.iter().rev().zip(other.0.iter().rev()).all(|(a, b)| a.to_lowercase() == b.to_lowercase())
    }
}

impl std::fmt::Display for TableName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.join("."))
    }
}

impl TableColumns {
    pub fn parse(text: &str) -> Result<TableColumns, String> {
        let (parts, rest) = names(text, '.', &['('])?;
        let inside = rest.trim_end().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        match names(inside.ok_or("its columns are missing")?, ',', &[])? {
            (columns, "") => Ok(TableColumns { table: TableName(parts), columns }),
            (_, rest) => Err(format!("`{rest}` follows a closing quote")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_separators() {
        let parsed = TableColumns::parse(r#"my schema."a.""b""(c)"( from , "x,y")"#).unwrap();
        assert_eq!(parsed.table.0, ["my schema", r#"a."b"(c)"#]);
        assert_eq!(parsed.columns, ["from", "x,y"]);
    }

    #[test]
    fn malformed_names_are_refused() {
        for text in ["edges", "edges()", "edges(a,)", "(a,b)", "\"edges(a,b)", "e(a,b) x", "${x}(a,b)"] {
            assert!(TableColumns::parse(text).is_err(), "{text}");
        }
    }
}
