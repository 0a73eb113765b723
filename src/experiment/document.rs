//! A problem file with its tables, all in memory.

use std::io::Cursor;

use serde::{Deserialize, Serialize};

use super::data::Tables;
use super::error::quote;
use super::table::Source;

/// A problem file and its tables by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Document {
    pub text: String,
    #[serde(default)]
    pub files: Vec<(String, String)>,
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
