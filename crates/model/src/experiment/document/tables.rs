//! Which of a document's tables goes with which name in its text.
//!
//! A browser hands over files without their folders. So the table `A.csv` also serves for the name
//! `data/a.csv`, unless the text names an `a.csv` in another folder too.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use super::Document;
use crate::experiment::file::data::Tables;
use crate::table::Source;
use crate::text::names;
use crate::text::syntax::{self, Entry, Node, Value};
use riemann_core::format::quote;
use riemann_core::gather::Gather;

/// What all spellings of a path share, on a system that ignores case.
fn folded(name: &str) -> String {
    let parts = name
        .split(['/', '\\'])
        .filter(|part| !["", "."].contains(part));
    parts.collect::<Vec<_>>().join("/").to_lowercase()
}

fn without_folder(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The value of every key `file`.
fn named(entries: &[Entry]) -> Vec<String> {
    fn within(node: &Node) -> Vec<String> {
        match &node.value {
            Value::Table(entries) => named(entries),
            Value::List(items) => items.iter().flat_map(within).collect(),
            _ => Vec::new(),
        }
    }
    let of = |entry: &Entry| match entry.node.text("") {
        Ok(name) if names::fold(&entry.key) == "file" => vec![name.trim().to_owned()],
        _ => within(&entry.node),
    };
    entries.iter().flat_map(of).collect()
}

/// The names of the tables that a text reads. Of a text with an error, those of its readable lines.
fn table_names(text: &str) -> Vec<String> {
    let mentions_file = |text: &str| text.to_ascii_lowercase().contains("file");
    if !mentions_file(text) {
        return Vec::new();
    }
    let by_lines = |_| {
        let lines = text.lines().filter(|line| line.len() < 1000);
        let lines = lines.filter(|line| mentions_file(line));
        lines
            .flat_map(|line| named(&syntax::parse(line).unwrap_or_default()))
            .collect()
    };
    let mut seen = BTreeSet::new();
    let mut all: Vec<String> = syntax::parse(text).map_or_else(by_lines, |entries| named(&entries));
    all.retain(|name| seen.insert(name.clone()));
    all
}

/// Finds a document's tables by the names in its text.
pub(crate) struct TableIndex<'a> {
    document: &'a Document,
    /// For each file's name, the paths with that name in the text. It is worked out when first needed.
    paths: OnceCell<BTreeMap<String, BTreeSet<String>>>,
}

impl<'a> TableIndex<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            paths: OnceCell::new(),
        }
    }

    /// Another path in the text that differs from this one in its folder alone.
    fn namesake(&self, path: &str) -> Option<&String> {
        let paths = self.paths.get_or_init(|| {
            let mut paths = BTreeMap::<_, BTreeSet<_>>::new();
            for path in table_names(&self.document.text)
                .iter()
                .map(|name| folded(name))
            {
                let name = without_folder(&path).to_owned();
                paths.entry(name).or_default().insert(path);
            }
            paths
        });
        let namesakes = paths.get(without_folder(path))?;
        namesakes.iter().find(|other| *other != path)
    }

    /// The place among the document's files of the table for this name.
    fn find(&self, name: &str) -> Option<usize> {
        let (files, path) = (&self.document.files, folded(name));
        let called = |wanted: &str| files.iter().position(|(known, _)| folded(known) == wanted);
        let exact = files.iter().position(|(known, _)| known == name);
        exact
            .or_else(|| called(&path))
            .or_else(|| called(without_folder(&path)).filter(|_| self.namesake(&path).is_none()))
    }
}

impl Tables for TableIndex<'_> {
    fn open(&self, name: &str) -> Result<Box<dyn Source + '_>, String> {
        if let Some(index) = self.find(name) {
            return Ok(Box::new(Cursor::new(&self.document.files[index].1)));
        }
        let advice = match self.namesake(&folded(name)) {
            Some(other) => format!(
                "it has the same name as {}, and a browser does not tell a file's folder, \
                 so choose each of them in the editor's list of tables",
                quote(other)
            ),
            None => "open it together with the problem file".into(),
        };
        Err(format!("the table {} is not here; {advice}", quote(name)))
    }
}

/// A table that a document's text names, or that the document holds, or both.
#[derive(Clone, Debug, PartialEq)]
pub struct TableUse {
    pub name: String,
    pub is_named: bool,
    /// Its place among the document's files, unless it is missing.
    pub file: Option<usize>,
}

impl Document {
    /// The tables that the text names, and then the others that the document holds.
    pub fn tables(&self) -> Vec<TableUse> {
        let index = TableIndex::new(self);
        let named = table_names(&self.text).into_iter().map(|name| TableUse {
            file: index.find(&name),
            is_named: true,
            name,
        });
        let mut all: Vec<TableUse> = named.collect();
        for (place, (name, _)) in self.files.iter().enumerate() {
            if all.iter().all(|table| table.file != Some(place)) {
                all.push(TableUse {
                    name: name.clone(),
                    is_named: false,
                    file: Some(place),
                });
            }
        }
        all
    }

    pub fn without_unused_tables(&self) -> Self {
        let used = self.tables().into_iter().filter(|table| table.is_named);
        let used: BTreeSet<usize> = used.filter_map(|table| table.file).gather();
        Self {
            text: self.text.clone(),
            files: used
                .iter()
                .map(|&place| self.files[place].clone())
                .collect(),
        }
    }

    /// Adds a table, and returns the one whose place it takes. It is kept under the path by which the
    /// text names it, so that it never serves for another folder's table after an edit.
    pub fn attach(&mut self, name: &str, table: String) -> Option<(String, String)> {
        let (tables, path) = (self.tables(), folded(name));
        let index = TableIndex::new(self);
        let is_it = |known: &&TableUse| {
            let known = folded(&known.name);
            known == path || (without_folder(&known) == path && index.namesake(&known).is_none())
        };
        let exact = tables.iter().find(|known| known.name == name);
        let (name, replaced) = match exact.or(tables.iter().find(is_it)) {
            // Two names that differ in their case alone may share a table, until each has its own.
            Some(known) => {
                let is_shared = |file: &usize| {
                    let mut others = tables.iter().filter(|other| *other != known);
                    others.any(|other| other.name == self.files[*file].0)
                };
                (
                    known.name.clone(),
                    known.file.filter(|file| !is_shared(file)),
                )
            }
            None => (name.to_owned(), None),
        };
        let replaced = replaced.map(|place| self.files.remove(place));
        self.files.push((name, table));
        replaced
    }
}
