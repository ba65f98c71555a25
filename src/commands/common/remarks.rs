//! `--remarks`, and the forms in which remarks are shown.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use serde::Serialize;

use super::{Outcome, emit, say};
use crate::Remark;

/// The version of the JSON form.
const JSON_FORMAT: u32 = 1;

#[derive(clap::Args)]
#[command(next_help_heading = "Remarks")]
#[group(skip)]
#[command(group = clap::ArgGroup::new("any_remarks").multiple(true))]
pub struct RemarkFlags {
    /// Say at each line what was optimized, and what nearly was and why not
    #[arg(long, group = "any_remarks", value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    remarks: Option<Form>,
    /// Write the remarks here, as JSON
    #[arg(long, group = "any_remarks", value_name = "FILE")]
    remarks_file: Option<PathBuf>,
    /// Keep only the remarks on these topics
    #[arg(long, requires = "any_remarks", value_name = "LIST", value_delimiter = ',', value_parser = PossibleValuesParser::new(Remark::TOPICS))]
    remarks_on: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    Text,
    Json,
}

#[derive(Serialize)]
struct Document {
    format: u32,
    remarks: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    file: String,
    line: usize,
    column: Option<usize>,
    kind: &'static str,
    topic: &'static str,
    of_run: bool,
    message: String,
    help: Vec<String>,
}

impl RemarkFlags {
    pub fn are_wanted(&self) -> bool {
        self.remarks.is_some() || self.remarks_file.is_some()
    }

    pub fn are_shown_as_text(&self) -> bool {
        self.remarks == Some(Form::Text)
    }

    pub fn chosen(&self, mut remarks: Vec<Remark>) -> Vec<Remark> {
        if !self.remarks_on.is_empty() {
            remarks.retain(|remark| self.remarks_on.iter().any(|topic| topic == remark.topic()));
        }
        remarks
    }

    pub fn show(&self, remarks: Vec<Remark>) -> Outcome {
        let remarks = self.chosen(remarks);
        match self.remarks {
            Some(Form::Text) => say(remarks.iter().map(|remark| format!("{remark}\n")).collect::<String>()),
            Some(Form::Json) => say(to_json(&remarks)),
            None => {}
        }
        match &self.remarks_file {
            Some(path) => emit(Some(path), &to_json(&remarks)),
            None => Ok(()),
        }
    }
}

fn to_json(remarks: &[Remark]) -> String {
    let entry = |remark: &Remark| {
        let place = remark.diagnostic().location().expect("a remark has a place");
        Entry {
            file: place.name,
            line: place.line,
            column: place.column,
            kind: remark.kind().name(),
            topic: remark.topic(),
            of_run: remark.is_of_run(),
            message: remark.diagnostic().message(),
            help: remark.diagnostic().help(),
        }
    };
    let document = Document { format: JSON_FORMAT, remarks: remarks.iter().map(entry).collect() };
    serde_json::to_string_pretty(&document).expect("it holds only text and numbers") + "\n"
}
