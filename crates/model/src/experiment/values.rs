//! Further formulas in a problem's names, evaluated at one point.

use std::collections::BTreeMap;

use super::document::Document;
use super::document::tables::TableIndex;
use super::file::data::Tables;
use super::file::formulas::Texts;
use super::file::{File, data, space};
use super::outline::Outline;
use crate::formula::{Array, FormulaProblem, Output, Scope, Unknowns, compile_values};
use crate::limits::{DEFINED_NUMBERS, PICTURE_NUMBERS};
use crate::text::error::Result;
use crate::text::{names, syntax};
use riemann_core::problem::Problem;

/// The value of a formula, column by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluated {
    pub rows: usize,
    pub entries: Vec<f64>,
}

/// The text of a problem, and where its tables are.
#[derive(Clone, Copy)]
pub enum ProblemFile<'a> {
    Document(&'a Document),
    Text(&'a str, &'a dyn Tables),
}

impl ProblemFile<'_> {
    pub(super) fn read<T>(self, read: impl FnOnce(&str, &dyn Tables) -> T) -> T {
        match self {
            Self::Document(document) => read(&document.text, &TableIndex::new(document)),
            Self::Text(text, tables) => read(text, tables),
        }
    }

    /// Whether the problem gives this name a meaning of its own.
    pub fn has_name(self, name: &str) -> bool {
        self.read(|text, _| {
            let entries = syntax::parse(text).unwrap_or_default();
            File::read(&entries).is_ok_and(|file| has_name(&file, name))
        })
    }
}

/// A problem at one of its points.
pub struct FormulasAt<'a> {
    pub file: ProblemFile<'a>,
    pub sliders: &'a BTreeMap<String, f64>,
    /// What the problem's formulas call the point, as its outline says.
    pub point_name: &'a str,
    pub point: &'a [f64],
    /// Further columns, by name. A name that the problem has keeps the problem's meaning.
    pub further: &'a [(String, Vec<f64>)],
}

impl FormulasAt<'_> {
    /// Each formula's value, or what is wrong with it.
    pub fn evaluate(&self, formulas: &[&str]) -> Result<Vec<Result<Evaluated, String>>> {
        self.file
            .read(|text, tables| self.evaluate_in(text, tables, formulas))
    }

    fn evaluate_in(
        &self,
        text: &str,
        tables: &dyn Tables,
        formulas: &[&str],
    ) -> Result<Vec<Result<Evaluated, String>>> {
        let entries = syntax::parse(text)?;
        let file = File::read(&entries)?;
        let mut scope = constants(&file, tables, self.sliders)?;
        let variables = space::variables(&file.variables, &scope)?;
        let written = Texts::read(&file, &variables, &scope)?;
        for (name, column) in self.further {
            if !has_name(&file, name) && name != self.point_name {
                // A column that is empty or not finite stays undefined, and a formula that uses it says so.
                let _ = scope.define(name, Array::dense(column.len(), 1, column.clone()));
            }
        }
        let (unknowns, statement) = (Unknowns::Variables(&variables), written.statement());
        let value = |formula: &&str| {
            let (mut tape, outputs) = compile_values(
                unknowns,
                &scope,
                statement,
                self.point_name,
                &[formula],
                PICTURE_NUMBERS,
            )
            .map_err(|error| error.message)?;
            let mut entries = vec![0.0; tape.equalities()];
            tape.evaluate(self.point, &mut [], &mut entries);
            let rows = outputs[0].rows;
            Ok(Evaluated { rows, entries })
        };
        Ok(formulas.iter().map(value).collect())
    }
}

/// The file's sliders and data.
fn constants(file: &File, tables: &dyn Tables, sliders: &BTreeMap<String, f64>) -> Result<Scope> {
    let mut reader = data::Reader::new(tables, file.empty_scope());
    reader.define_sliders(file.sliders, sliders)?;
    reader.define_data(file.data)?;
    Ok(reader.scope)
}

/// The value of an entry of `[define]`, column by column.
pub(super) struct Defined {
    pub entries: Vec<f64>,
    /// The rows and the columns of the value or, in a list, of each item.
    pub shape: (usize, usize),
    pub is_list: bool,
}

/// The formulas of `[define]`, compiled for their values. A problem's own tape does not keep those.
#[derive(Default)]
pub struct Definitions {
    names: Vec<String>,
    /// Each tape gives the next few values. One that is too large for a report has none.
    tapes: Vec<Option<(FormulaProblem, Vec<Output>)>>,
}

impl Definitions {
    /// Those of the file that was opened as `outline`, with its sliders.
    pub fn of(file: ProblemFile, outline: &Outline) -> Result<Self> {
        file.read(|text, tables| Self::read(text, tables, outline))
    }

    fn read(text: &str, tables: &dyn Tables, outline: &Outline) -> Result<Self> {
        let entries = syntax::parse(text)?;
        let file = File::read(&entries)?;
        if file.definitions.is_empty() {
            return Ok(Self::default());
        }
        let scope = constants(&file, tables, &outline.slider_values())?;
        let variables = space::variables(&file.variables, &scope)?;
        let written = Texts::read(&file, &variables, &scope)?;
        let point_name = match variables.are_named {
            true => "p",
            false => &outline.manifold.list[0].name,
        };
        let compile = |names: &[&str]| {
            let (unknowns, statement) = (Unknowns::Variables(&variables), written.statement());
            compile_values(
                unknowns,
                &scope,
                statement,
                point_name,
                names,
                DEFINED_NUMBERS,
            )
            .ok()
        };
        let names: Vec<&str> = written
            .definitions
            .iter()
            .map(|(name, _)| &**name)
            .collect();
        Ok(Self {
            tapes: match compile(&names) {
                None => names.chunks(1).map(compile).collect(),
                all => vec![all],
            },
            names: file
                .definitions
                .iter()
                .map(|entry| entry.key.to_string())
                .collect(),
        })
    }

    /// Each name as the file writes it, with its value at the point.
    pub(super) fn at(&mut self, point: &[f64]) -> Vec<(&str, Option<Defined>)> {
        let mut values = Vec::new();
        for compiled in &mut self.tapes {
            let Some((tape, outputs)) = compiled else {
                values.push(None);
                continue;
            };
            let mut entries = vec![0.0; tape.equalities()];
            tape.evaluate(point, &mut [], &mut entries);
            let mut entries = entries.into_iter();
            for output in outputs {
                values.push(Some(Defined {
                    entries: (&mut entries).take(output.rows * output.columns).collect(),
                    shape: output.item.unwrap_or((output.rows, output.columns)),
                    is_list: output.item.is_some(),
                }));
            }
        }
        self.names.iter().map(String::as_str).zip(values).collect()
    }
}

/// Whether a slider, a datum, a definition or a variable has this name, or its Greek letter.
fn has_name(file: &File, name: &str) -> bool {
    let variables = file.variables.iter().filter_map(|variable| variable.entry);
    let mut entries = [file.sliders, file.data, file.definitions]
        .into_iter()
        .flatten()
        .chain(variables);
    entries
        .any(|entry| entry.key == name || !entry.key.is_ascii() && names::fold(&entry.key) == name)
}
