//! Errors and warnings, with the text that the command shows, but with settings under their Python names.

use std::any::Any;

use graphalg::{Diagnostic, ErrorKind, Setting};
use pyo3::prelude::*;

pyo3::import_exception!(graphalg._errors, Error);
pyo3::import_exception!(graphalg._errors, ArgumentError);
pyo3::import_exception!(graphalg._errors, OutOfMemoryError);
pyo3::import_exception!(graphalg._errors, RaisedError);

pub fn spelling(setting: &Setting) -> String {
    match setting {
        Setting::Undirected => "undirected=True".to_string(),
        Setting::Directed => "Graph(…, directed=True)".to_string(),
        Setting::Missing => "missing=VALUE".to_string(),
        Setting::Layout(_, layout) => format!("Graph(…, layout=\"{layout}\")"),
        Setting::Header(true) => "Graph(…, header=True)".to_string(),
        Setting::Header(false) => "Graph(…, header=False)".to_string(),
        Setting::Columns => "Graph(…, source=, target=, weight=)".to_string(),
        Setting::IdAttribute(name) => format!("Graph(…, id_attribute=\"{name}\")"),
        Setting::Delimiter => "Graph(…, delimiter=)".to_string(),
        Setting::Decimal(mark) => format!("Graph(…, decimal=\"{mark}\")"),
        Setting::Encoding => "Graph(…, encoding=)".to_string(),
        Setting::Size(_) => "a NumPy array".to_string(),
        Setting::Vertices(_) => "Graph(…, vertices=)".to_string(),
        Setting::VertexTable(symbol) => format!("vertices={{\"{symbol}\": \"TABLE(ID)\"}}"),
        Setting::MemoryLimit => "set_memory_limit".to_string(),
        Setting::Into => "into".to_string(),
        Setting::Replace => "replace=True".to_string(),
        Setting::ListAlgorithms => "graphalg list".to_string(),
        Setting::ListPasses => "graphalg-opt --list-passes".to_string(),
        other => other.in_rust(),
    }
}

pub fn of_error(error: graphalg::Error) -> PyErr {
    let mut lines = vec![error.render(spelling)];
    lines.extend(error.notes().iter().map(|note| note.render(spelling)));
    let text = lines.join("\n");
    match error.kind() {
        ErrorKind::Arguments => ArgumentError::new_err(text),
        ErrorKind::OutOfMemory => OutOfMemoryError::new_err(text),
        ErrorKind::Raised => RaisedError::new_err(text),
        _ => Error::new_err(text),
    }
}

pub fn of_panic(payload: Box<dyn Any + Send>) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    invalid(format!("this is a fault in GraphAlg itself: {}", text.unwrap_or("a thread has panicked")))
}

pub fn invalid(cause: impl std::fmt::Display) -> PyErr {
    Error::new_err(format!("error: {cause}"))
}

pub fn out_of_memory(text: String) -> PyErr {
    OutOfMemoryError::new_err(text)
}

/// Hands notes and warnings to Python's `warnings`, which may raise one.
pub fn warn(py: Python<'_>, diagnostics: &[Diagnostic]) -> PyResult<()> {
    for diagnostic in diagnostics {
        let is_note = diagnostic.severity() == graphalg::Severity::Note;
        py.import("graphalg._errors")?.call_method1("warn", (diagnostic.render(spelling), is_note))?;
    }
    Ok(())
}
