//! Errors and notes. Inside the compiler a [`SourceError`] holds a span; at the library's edge it
//! is joined with its [`Source`] into an [`Error`].

mod error;
mod fix;
mod message;
mod remark;
mod report;
mod source;
mod span;
mod suggest;

pub use error::{Error, ErrorKind};
pub use fix::Fix;
pub(crate) use message::{Message, message};
pub use message::{Setting, Spelling};
pub(crate) use remark::Remarks;
pub use remark::{Remark, RemarkKind};
pub use report::{Diagnostic, Location, Severity};
pub use source::Source;
pub(crate) use source::{Imported, SourceError};
pub(crate) use span::Span;
pub(crate) use suggest::did_you_mean;
