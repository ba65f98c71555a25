//! GraphML: `key` elements declare attributes, and the `data` of a `node` or an `edge` gives their values.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::Lines;
use crate::diagnostic::Error;
use crate::io::network::{Edge, Network};
use crate::io::placed::Entries;
use crate::io::reading::{Reading, error_at};
use crate::io::stream::{Stream, Text};
use crate::io::wanted::Wanted;

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    let is_root = |tag: &str| {
        let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next().unwrap_or("");
        name.rsplit(':').next() == Some("graphml")
    };
    first_lines.trim_start().starts_with('<') && first_lines.split('<').any(is_root)
}

/// An open element that `data` can belong to.
#[derive(Clone, Copy)]
enum Owner {
    Graph { is_undirected: bool },
    Node(usize),
    Edge(usize),
}

/// A `key` element that is open.
struct Declaration {
    name: String,
    /// What it is for, such as `edge` or `all`.
    domain: String,
}

#[derive(Default)]
struct Document {
    network: Network,
    /// The name of each key's attribute. NetworkX gives one attribute a key for each type of its values, and
    /// Cytoscape uses a node's key on edges, so only the name says what a `data` element is.
    names: FxHashMap<String, String>,
    declaration: Option<Declaration>,
    owners: Vec<Owner>,
    has_had_graph: bool,
    /// The attribute whose `data` element is open.
    data_name: Option<String>,
    /// The text of the `data` or `default` element that is open.
    content: String,
}

fn attribute<'a>(element: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>, String> {
    let Some(found) = element.try_get_attribute(name).map_err(|error| error.to_string())? else {
        return Ok(None);
    };
    found.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(|error| error.to_string())
}

fn required<'a>(element: &'a BytesStart, name: &str) -> Result<Cow<'a, str>, String> {
    let value = attribute(element, name)?.filter(|value| !value.is_empty());
    value.ok_or_else(|| format!("this {} has no `{name}`", element.local_name().into_inner()))
}

impl Document {
    fn open(&mut self, element: &BytesStart, line: usize) -> Result<(), String> {
        match element.local_name().into_inner() {
            "key" => {
                let id = attribute(element, "id")?.unwrap_or_default().into_owned();
                let name = attribute(element, "attr.name")?.map_or(id.clone(), Cow::into_owned);
                let domain = attribute(element, "for")?.map_or("all".to_string(), Cow::into_owned);
                // An id that is declared twice is known by its name for edges.
                if domain == "edge" || !self.names.contains_key(&id) {
                    self.names.insert(id, name.clone());
                }
                self.declaration = Some(Declaration { name, domain });
            }
            "default" => self.content.clear(),
            "graph" => {
                if self.owners.is_empty() && std::mem::replace(&mut self.has_had_graph, true) {
                    return Err("this file holds more than one graph".to_string());
                }
                let is_undirected = attribute(element, "edgedefault")?.as_deref() == Some("undirected");
                self.owners.push(Owner::Graph { is_undirected });
            }
            "node" => {
                let position = self.network.vertices.add(&required(element, "id")?);
                self.owners.push(Owner::Node(position as usize));
            }
            "edge" => self.open_edge(element, line)?,
            "data" => {
                let key = attribute(element, "key")?;
                self.data_name = key.map(|key| self.names.get(&*key).cloned().unwrap_or(key.into_owned()));
                self.content.clear();
            }
            "hyperedge" => return Err("a hyperedge is no entry of a matrix".to_string()),
            _ => {}
        }
        Ok(())
    }

    fn open_edge(&mut self, element: &BytesStart, line: usize) -> Result<(), String> {
        let vertices = &mut self.network.vertices;
        let ends = [vertices.add(&required(element, "source")?), vertices.add(&required(element, "target")?)];
        let goes_both_ways = match attribute(element, "directed")? {
            Some(directed) => directed == "false" || directed == "0",
            None => matches!(self.owners.last(), Some(Owner::Graph { is_undirected: true })),
        };
        self.owners.push(Owner::Edge(self.network.edges.len()));
        self.network.edges.push(Edge { ends, goes_both_ways, line });
        Ok(())
    }

    fn close(&mut self, name: &str) {
        let network = &mut self.network;
        let content = self.content.trim();
        match name {
            "key" => self.declaration = None,
            "default" => {
                let Some(Declaration { name, domain }) = &self.declaration else { return };
                if domain == "edge" || domain == "all" {
                    network.attributes.set_default(name, content);
                }
                if domain == "node" || domain == "all" {
                    network.vertices.attributes.set_default(name, content);
                }
            }
            "data" => match (self.data_name.take(), self.owners.last()) {
                (Some(name), Some(&Owner::Node(row))) => network.vertices.attributes.set(row, &name, content),
                (Some(name), Some(&Owner::Edge(row))) => network.attributes.set(row, &name, content),
                _ => {}
            },
            "graph" | "node" | "edge" => _ = self.owners.pop(),
            _ => {}
        }
    }

    fn add_content(&mut self, text: &str) {
        if self.data_name.is_some() || self.declaration.is_some() {
            self.content += text;
        }
    }

    fn parse(&mut self, reader: &mut quick_xml::Reader<&[u8]>, lines: &mut Lines) -> Result<(), String> {
        let mut depth = 0usize;
        loop {
            let line = lines.at(reader.buffer_position() as usize);
            match reader.read_event().map_err(|error| format!("this is not valid XML: {error}"))? {
                Event::Start(element) => {
                    depth += 1;
                    self.open(&element, line)?;
                }
                Event::Empty(element) => {
                    self.open(&element, line)?;
                    self.close(element.local_name().into_inner());
                }
                Event::End(element) => {
                    depth = depth.saturating_sub(1);
                    self.close(element.local_name().into_inner());
                }
                Event::Text(text) => self.add_content(&text.into_inner()),
                Event::CData(text) => self.add_content(&text.into_inner()),
                Event::GeneralRef(reference) => {
                    let entity = format!("&{};", reference.into_inner());
                    self.add_content(&html_escape::decode_html_entities(&entity));
                }
                Event::Eof if depth > 0 => return Err("the file ends before `</graphml>`".to_string()),
                Event::Eof => return Ok(()),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
            }
        }
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let text = Text::new(stream, wanted.options.encoding, reading).whole(reading)?;
    let mut document = Document::default();
    let mut lines = Lines::new(&text);
    document
        .parse(&mut quick_xml::Reader::from_str(&text), &mut lines)
        .map_err(|why| error_at(&name, lines.line, why))?;
    document.network.into_table(&name, wanted, reading).map(Entries::Keyed)
}
