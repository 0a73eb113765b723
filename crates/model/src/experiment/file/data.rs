//! `[sliders]` and `[data]`: the constants that formulas may use.

use std::collections::BTreeMap;

use crate::experiment::outline::Slider;
use crate::formula::{Array, Operator, Scope};
use crate::limits;
use crate::table::{self, Column, Options, Source};
use crate::text::error::Result;
use crate::text::number::{Mark, read_number};
use crate::text::syntax::{Entry, Node, Value, fields};
use riemann_core::format::{count, quote, write_number};

/// The most bytes of a formula that is shown in place of the size of its value.
const SHORT_FORMULA: usize = 80;

/// An entry of an outline's `data`, and of its `data_formulas`.
type Shown = ((String, String), Option<String>);

/// Where the tables that a problem file names are found.
pub trait Tables {
    /// The table of this name, or why there is none.
    fn open(&self, name: &str) -> Result<Box<dyn Source + '_>, String>;
}

/// Turns values of the file into arrays.
pub(crate) struct Reader<'t> {
    pub scope: Scope,
    pub notes: Vec<String>,
    tables: &'t dyn Tables,
    /// What is left of the limit on cells, which all tables share.
    cells: usize,
}

impl<'t> Reader<'t> {
    pub fn new(tables: &'t dyn Tables, scope: Scope) -> Self {
        Self {
            scope,
            notes: Vec::new(),
            tables,
            cells: limits::TABLE_CELLS,
        }
    }

    pub fn define_sliders(
        &mut self,
        entries: &[Entry],
        moved: &BTreeMap<String, f64>,
    ) -> Result<Vec<Slider>> {
        let define = |entry| {
            let mut slider = read_slider(entry)?;
            if let Some(&value) = moved.get(&slider.name).filter(|value| value.is_finite()) {
                slider.value = value;
            }
            self.define(entry, Array::scalar(slider.value))?;
            Ok(slider)
        };
        entries.iter().map(define).collect()
    }

    /// Returns each name with how its value is shown, and the short formula of a large value.
    pub fn define_data(&mut self, entries: &[Entry]) -> Result<Vec<Shown>> {
        let define = |entry: &Entry| {
            let array = self.array(&entry.node)?;
            let (rows, cols) = array.shape();
            let value = array.mathml();
            let formula = match &entry.node.value {
                Value::Text(text) if value.is_none() && text.len() <= SHORT_FORMULA => {
                    self.scope.typeset(&entry.key, text)
                }
                _ => None,
            };
            let shown = value.unwrap_or_else(|| match array.item() {
                Some((m, n)) => format!("{cols} of {m} × {n}"),
                None => format!("{rows} × {cols}"),
            });
            self.define(entry, array)?;
            Ok(((entry.key.clone(), shown), formula))
        };
        entries.iter().map(define).collect()
    }

    fn define(&mut self, entry: &Entry, array: Array) -> Result<()> {
        self.scope
            .define(&entry.key, array)
            .map_err(|why| entry.error(why))
    }

    /// A number, a column, a list of rows, a list of matrices, a formula or a table.
    pub fn array(&mut self, node: &Node) -> Result<Array> {
        match &node.value {
            Value::List(items) if items.first().is_some_and(has_rows) => self.list(items),
            Value::List(items) => self.matrix(node, items),
            Value::Table(entries) => self.table(node, entries),
            Value::Text(_) => self.formula(node, formula_text(node, "a value", &self.scope)?),
            _ => node.number("a value").map(Array::scalar),
        }
    }

    /// The same for a matrix of this shape of which only products are needed, and which a formula may
    /// therefore leave as thin factors.
    pub fn operator(&mut self, node: &Node, shape: (usize, usize)) -> Result<Operator> {
        match &node.value {
            Value::Text(text) if text.contains(['*', '(']) => (self.scope)
                .operator(formula_text(node, "a value", &self.scope)?, shape)
                .map_err(|error| node.error_within(&error.span, error.message)),
            _ => self.array(node).map(Operator::from),
        }
    }

    /// Notes a number such as `100 200`, whose space could also divide two.
    fn number(&mut self, text: &str) -> Result<f64, String> {
        let number = read_number(text)?;
        if has_inner_space(text) && self.notes.len() < limits::NOTES {
            let (text, number) = (quote(text), write_number(number));
            self.notes.push(format!("{text} is read as the one number {number}. The entries of a list have commas between them."));
        }
        Ok(number)
    }

    fn formula(&mut self, node: &Node, text: &str) -> Result<Array> {
        let has_brackets = text.contains(['(', '[']);
        match self.number(text) {
            Ok(x) => return Ok(Array::scalar(x)),
            Err(why) if !has_brackets && text.contains(',') => {
                return Err(node.error(format!("{why}; a list goes in brackets, as in [1, 2]")));
            }
            Err(_) => {}
        }
        let ending = text
            .rsplit_once('.')
            .map_or("", |(_, ending)| ending.trim());
        if ["csv", "tsv", "txt", "dat", "mtx"]
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
        {
            return Err(node.error(
                "text here is a formula; name a table as in A = { file = \"matrix.csv\" }",
            ));
        }
        self.scope
            .evaluate(text)
            .map_err(|error| node.error_within(&error.span, error.message))
    }

    /// An entry of a list: a number, or a formula that gives one.
    pub fn scalar(&mut self, node: &Node) -> Result<f64> {
        let Value::Text(text) = &node.value else {
            return node.number("an entry");
        };
        if let Ok(x) = self.number(text) {
            return Ok(x);
        }
        // As a formula, MATLAB's [1 -2] would be the one number -1.
        if node.is_bare() && text.contains(|c: char| c.is_whitespace() || c == ';') {
            return Err(node.error(
                "separate entries with commas and write a matrix as a list of rows, \
                 as in [[1, 0.5], [0.5, 2]]; a formula goes in quotes",
            ));
        }
        let array = self.formula(node, text)?;
        match array.shape() {
            (1, 1) => Ok(array.get(0, 0)),
            (rows, cols) => {
                Err(node.error(format!("an entry must be one number, not {rows} × {cols}")))
            }
        }
    }

    /// A list without commas, such as MATLAB's `[1 2; 3 4]`, is read as a formula.
    fn spaced(&mut self, node: &Node) -> Result<Option<Array>> {
        let Value::List(items) = &node.value else {
            return Ok(None);
        };
        let [
            item @ Node {
                value: Value::Text(text),
                ..
            },
        ] = items.as_slice()
        else {
            return Ok(None);
        };
        // The 000 of [1 000] is no number of its own.
        let is_grouped = text
            .split(' ')
            .skip(1)
            .any(|group| matches!(group.as_bytes(), [b'0', b'0'..=b'9', ..]));
        let is_number = read_number(text).is_ok() && !has_inner_space(text);
        if !item.is_bare() || !text.contains([' ', '\t', ';']) || is_grouped || is_number {
            return Ok(None);
        }
        let array = self.scope.evaluate(&format!("[{text}]")).map_err(|error| {
            item.error_within(
                &(error.span.start.saturating_sub(1)..error.span.end.saturating_sub(1)),
                error.message,
            )
        })?;
        Ok(Some(array))
    }

    fn row(&mut self, node: &Node) -> Result<Vec<f64>> {
        match self.spaced(node)? {
            Some(array) if array.shape().1 == 1 => Ok(array.entries()),
            _ => node
                .items()
                .iter()
                .map(|entry| self.scalar(entry))
                .collect(),
        }
    }

    fn matrix(&mut self, node: &Node, rows: &[Node]) -> Result<Array> {
        if let Some(array) = self.spaced(node)? {
            if let ((count @ 2.., 1), false) = (
                array.shape(),
                node.raw.contains(';') || node.raw.contains(" for "),
            ) {
                let text = quote(node.raw);
                self.notes.push(format!(
                    "{text} is read as a column of {count} numbers. In MATLAB it is a row."
                ));
            }
            return Ok(array);
        }
        let (mut values, mut width) = (Vec::new(), 0);
        for (i, row) in rows.iter().enumerate() {
            let entries = self.row(row)?;
            if i == 0 {
                width = entries.len();
            } else if entries.len() != width {
                let found = count(entries.len(), "number");
                return Err(row.error(format!("row {} has {found}, but row 1 has {width}", i + 1)));
            }
            values.extend(entries);
        }
        if width == 0 {
            return Err(node.error("this list is empty"));
        }
        let by_column = (0..width).flat_map(|j| values.iter().skip(j).step_by(width).copied());
        Ok(Array::dense(rows.len(), width, by_column.collect()))
    }

    /// Brackets three deep.
    fn list(&mut self, items: &[Node]) -> Result<Array> {
        let (mut entries, mut shape) = (Vec::new(), None);
        for (index, item) in items.iter().enumerate() {
            let matrix = self.matrix(item, item.items())?;
            let ((m, n), (rows, cols)) = (*shape.get_or_insert(matrix.shape()), matrix.shape());
            if (rows, cols) != (m, n) {
                return Err(item.error(format!(
                    "item {} is {rows} × {cols}, but item 1 is {m} × {n}",
                    index + 1
                )));
            }
            entries.extend(matrix.entries());
        }
        Ok(Array::list(shape.unwrap_or((1, 1)), entries))
    }

    fn table(&mut self, node: &Node, entries: &[Entry]) -> Result<Array> {
        if entries.iter().any(|entry| entry.key == "value") {
            return Err(node.error("a value with a range belongs under a line [sliders]"));
        }
        let [file, header, skip, footer, decimal, columns] = fields(
            entries,
            ["file", "header", "skip", "footer", "decimal", "columns"],
        )?;
        let file =
            file.ok_or_else(|| node.error("name the table, as in { file = \"matrix.csv\" }"))?;
        let name = file.text("the file's name")?.trim();
        if name.contains("://") {
            return Err(file.error(
                "a table is never fetched from the network; save it beside the problem file",
            ));
        }
        if name.contains(char::is_control) {
            return Err(
                file.error("a backslash starts an escape between double quotes; write / instead")
            );
        }
        let options = Options {
            market: name.to_ascii_lowercase().ends_with(".mtx"),
            header: header.map(|node| node.switch("`header`")).transpose()?,
            skip: skip.map_or(Ok(0), |node| node.whole("`skip`", 0))?,
            footer: footer.map(|node| node.whole("`footer`", 0)).transpose()?,
            decimal: decimal.map(read_mark).transpose()?,
            columns: columns
                .map_or(&[][..], Node::items)
                .iter()
                .map(read_column)
                .collect::<Result<_>>()?,
        };
        let mut source = self.tables.open(name).map_err(|why| file.error(why))?;
        let table = table::read(&mut source, &options, self.cells);
        let table = table.map_err(|error| error.in_table(name, &file.span))?;
        self.cells = self.cells.saturating_sub(table.cells);
        if !table.skipped.is_empty() {
            self.notes
                .push(format!("In {name}, skipped {}.", table.skipped.join(", ")));
        }
        self.notes.extend(
            table
                .doubts
                .iter()
                .map(|doubt| format!("In {name}, {doubt}.")),
        );
        Ok(table.array)
    }
}

/// Whether it is a list of lists.
fn has_rows(node: &Node) -> bool {
    matches!(&node.value, Value::List(rows) if matches!(rows.first(), Some(Node { value: Value::List(_), .. })))
}

/// Whether a plain space stands between two digits.
fn has_inner_space(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|three| matches!(three, [b'0'..=b'9', b' ', b'0'..=b'9']))
}

/// The text of a formula. In `"A\t"` TOML has made a tab of what may be a division by t.
pub(crate) fn formula_text<'e>(node: &'e Node, what: &str, scope: &Scope) -> Result<&'e str> {
    let text = node.text(what)?;
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let lost_name = |(at, _): (usize, &str)| {
        let name = node.raw[at + 1..].split(|c| !is_part(c)).next()?;
        let divides = node.raw[..at].ends_with(|c| is_part(c) || ")]'".contains(c))
            && name.starts_with(['n', 't']);
        (divides && scope.get(name).is_some() && !text.contains(&format!("\\{name}")))
            .then_some(name)
    };
    match node.raw.match_indices('\\').take(100).filter(|_| node.raw.starts_with('"')).find_map(lost_name) {
        None => Ok(text),
        Some(name) => Err(node.error(format!(
            "between double quotes, the backslash before {} makes a control character; use 'single quotes'",
            quote(name)
        ))),
    }
}

fn read_mark(node: &Node) -> Result<Mark> {
    match node.text("`decimal`")? {
        "." => Ok(Mark::Point),
        "," => Ok(Mark::Comma),
        _ => Err(node.error("`decimal` must be \".\" or \",\"")),
    }
}

fn read_column(node: &Node) -> Result<Column> {
    match &node.value {
        Value::Text(name) => Ok(Column::Name(name.clone())),
        _ => Ok(Column::Index(node.whole("a column", 1)? - 1)),
    }
}

/// The nodes of a slider's value, min, max and step.
pub(crate) fn slider_fields<'e, 'a>(
    entry: &'e Entry<'a>,
) -> Result<([&'e Node<'a>; 3], Option<&'e Node<'a>>)> {
    const EXAMPLE: &str = "height = { value = 0.2, min = -1, max = 1 }";
    match fields(
        entry.node.entries(EXAMPLE)?,
        ["value", "min", "max", "step"],
    )? {
        [Some(value), Some(min), Some(max), step] => Ok(([value, min, max], step)),
        _ => Err(entry.error(format!(
            "a slider needs a value, a min and a max, as in {EXAMPLE}"
        ))),
    }
}

fn read_slider(entry: &Entry) -> Result<Slider> {
    let ([value, min, max], step) = slider_fields(entry)?;
    let slider = Slider {
        name: entry.key.clone(),
        value: value.number("`value`")?,
        file_value: value.number("`value`")?,
        min: min.number("`min`")?,
        max: max.number("`max`")?,
        step: step.map(|step| step.number("`step`")).transpose()?,
    };
    if slider.min >= slider.max || !(slider.max - slider.min).is_finite() {
        return Err(max.error(format!(
            "`max` must be above `min`, which is {}, by a finite amount",
            min.raw
        )));
    }
    if !(slider.min..=slider.max).contains(&slider.value) {
        return Err(value.error(format!(
            "`value` must be between {} and {}",
            min.raw, max.raw
        )));
    }
    match step {
        Some(step) if slider.step <= Some(0.0) => Err(step.error("`step` must be above 0")),
        _ => Ok(slider),
    }
}
