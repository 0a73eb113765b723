//! A problem file with its tables, all in memory.

use std::io::Cursor;

use serde::{Deserialize, Serialize};

use super::file::data::Tables;
use crate::table::Source;
use crate::text::format::quote;

/// A problem file and its tables by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Document {
    pub text: String,
    #[serde(default)]
    pub files: Vec<(String, String)>,
}

#[cfg(feature = "web")]
impl Document {
    /// The title, read from its own line alone, so that a file with an error has one too.
    pub fn title(&self) -> String {
        let title = |line: &str| {
            let entry = super::syntax::parse(line).ok()?.into_iter().next()?;
            let is_title = entry.key.eq_ignore_ascii_case("title");
            Some(entry.node.text("").ok().filter(|_| is_title)?.to_owned())
        };
        let lines = self.text.lines().take(40).filter(|line| line.len() < 1000);
        lines.filter_map(title).next().unwrap_or_default()
    }
}

#[cfg(any(feature = "web", test))]
impl Document {
    /// The bytes of the text and the tables.
    pub fn size(&self) -> usize {
        self.text.len() + self.files.iter().map(|(_, text)| text.len()).sum::<usize>()
    }
}

/// A browser hands over files without their folders, so `data/A.csv` is also found as `a.csv`.
impl Tables for Document {
    fn open(&self, name: &str) -> Result<Box<dyn Source + '_>, String> {
        fn last(path: &str) -> &str {
            path.rsplit(['/', '\\']).next().unwrap_or(path)
        }
        let exact = self.files.iter().find(|(known, _)| known == name);
        let loose = || {
            self.files
                .iter()
                .find(|(known, _)| last(known).eq_ignore_ascii_case(last(name)))
        };
        match exact.or_else(loose) {
            Some((_, text)) => Ok(Box::new(Cursor::new(text))),
            None => Err(format!(
                "the table {} is not here; open it together with the problem file",
                quote(name)
            )),
        }
    }
}
