//! Tells people what the compiler and a run did: as remarks on the run, and as one page.

mod listings;
mod page;
mod place;
mod run;

pub(crate) use listings::Listings;
pub(crate) use page::Page;
pub(crate) use run::{Run, remark_on_run};
