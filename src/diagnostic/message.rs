//! Sentences that may name a setting. What a setting is called depends on who shows the sentence:
//! it is a field to a Rust program, and a flag to a command.

/// Something that the caller can choose, and that a message may advise.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// Reading each edge in both directions.
    Undirected,
    /// Reading each edge in one direction, whatever its file says.
    Directed,
    /// Giving a value to the edges that have none.
    Missing,
    /// Saying that the file of this parameter has the layout of this name.
    Layout(String, &'static str),
    /// Saying that a file has a header, or has none.
    Header(bool),
    /// Choosing the columns of a file.
    Columns,
    /// Naming the attribute of the vertices that holds their ids.
    IdAttribute(String),
    /// Naming what parts the fields of a file.
    Delimiter,
    /// Naming the decimal mark, which is `.` or `,`.
    Decimal(char),
    /// Naming the encoding of a file.
    Encoding,
    /// Giving the size of this symbol.
    Size(String),
    /// Giving the ids of this symbol in a file.
    Vertices(String),
    /// Giving the ids of this symbol in a table of the database.
    VertexTable(String),
    /// Making this parameter a constant.
    Constant(String),
    /// The limit on memory.
    MemoryLimit,
    /// Running on the sparse backend.
    SparseBackend,
    /// Listing only the greatest values.
    Top,
    /// Writing in the format of this name.
    Format(&'static str),
    /// The table that a script creates.
    Into,
    /// Letting a script overwrite that table.
    Replace,
    /// Listing the built-in algorithms.
    ListAlgorithms,
    /// Listing the passes.
    ListPasses,
}

/// Says what the user of a program calls each setting. [`Setting::in_rust`] is the default.
pub type Spelling = fn(&Setting) -> String;

impl Setting {
    /// Its name in this API.
    pub fn in_rust(&self) -> String {
        match self {
            Setting::Undirected => "undirected".to_string(),
            Setting::Directed => "ReadOptions::directed".to_string(),
            Setting::Missing => "missing".to_string(),
            Setting::Layout(..) => "ReadOptions::layouts".to_string(),
            Setting::Header(has_header) => format!("ReadOptions::header = Some({has_header})"),
            Setting::Columns => "ReadOptions::columns".to_string(),
            Setting::IdAttribute(_) => "ReadOptions::id_attribute".to_string(),
            Setting::Delimiter => "ReadOptions::delimiter".to_string(),
            Setting::Decimal(',') => "Decimal::Comma".to_string(),
            Setting::Decimal(_) => "Decimal::Point".to_string(),
            Setting::Encoding => "ReadOptions::encoding".to_string(),
            Setting::Size(_) => "ReadOptions::sizes".to_string(),
            Setting::Vertices(_) => "ReadOptions::vertices".to_string(),
            Setting::VertexTable(_) => "SqlOptions::vertices".to_string(),
            Setting::Constant(name) => name.clone(),
            Setting::MemoryLimit => "Options::memory_limit".to_string(),
            Setting::SparseBackend => "Backend::Sparse".to_string(),
            Setting::Top => "WriteOptions::top".to_string(),
            Setting::Format(name) => name.to_string(),
            Setting::Into => "SqlOptions::into".to_string(),
            Setting::Replace => "SqlOptions::replace".to_string(),
            Setting::ListAlgorithms => "Algorithm::all".to_string(),
            Setting::ListPasses => "Pipeline::catalogue".to_string(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(String),
    Setting(Setting),
}

impl<T: std::fmt::Display> From<T> for Message {
    fn from(text: T) -> Message {
        Message(vec![Piece::Text(text.to_string())])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Message {
        Message(vec![Piece::Setting(setting)])
    }
}

impl Message {
    pub fn then(mut self, rest: impl Into<Message>) -> Message {
        self.0.extend(rest.into().0);
        self
    }

    pub fn spelled(&self, spelling: Spelling) -> String {
        let spell = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Setting(setting) => format!("`{}`", spelling(setting)),
        };
        self.0.iter().map(spell).collect()
    }
}

/// Joins texts and settings: `message!["raise ", Setting::MemoryLimit]`.
macro_rules! message {
    ($($piece:expr),+ $(,)?) => {
        $crate::diagnostic::Message::default()$(.then($piece))+
    };
}
pub(crate) use message;
