//! The lines of all files of a program, numbered through, which is how the page names a place.

use crate::diagnostic::{Source, Span};

/// A line's position among those of all files, counted from 0.
pub(super) type Place = usize;

pub(super) struct Places {
    /// The offset at which each line starts.
    starts: Vec<usize>,
}

impl Places {
    pub fn of(source: &Source) -> Places {
        let mut starts = Vec::new();
        for (origin, file) in source.files() {
            let mut start = origin;
            for line in file.text().split_inclusive('\n') {
                starts.push(start);
                start += line.len();
            }
        }
        Places { starts }
    }

    pub fn at(&self, span: Span) -> Place {
        self.starts.partition_point(|&start| start <= span.start as usize).saturating_sub(1)
    }
}
