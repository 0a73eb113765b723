//! Tables whose cells are separated by commas, semicolons, tabs or spaces.

use std::io::SeekFrom;
use std::ops::Range;

use super::cell::{self, Numbers};
use super::dialect::{self, Numbering, Rows};
use super::{Column, Options, Source, Table, peek, too_many_cells};
use crate::formula::Array;
use crate::text::error::{InputError, Result};
use crate::text::format::{count, quote};
use crate::text::names;
use crate::text::number::Mark;

/// More rows than this above the first number are no title.
const HEADING_ROWS: usize = 100;

const IF_HEADER: &str = "; if this row is a header, add header = true beside the file";

pub(crate) fn read(source: &mut dyn Source, options: &Options, room: usize) -> Result<Table> {
    let start = source.stream_position()?;
    for _ in 0..options.skip {
        if source.skip_until(b'\n')? == 0 {
            break;
        }
    }
    let head = peek(source)?;
    let (separator, about_commas) = dialect::separator(&head, options.decimal);
    let numbering = dialect::numbering(&head, separator);
    let mut values = Vec::with_capacity(count_cells(source, separator, room)?);
    let mut rows = Rows::new(source, separator, options.skip);
    let mut skipped = Vec::new();
    let header = read_heading(&mut rows, options, &mut skipped)?;
    let layout = Layout::new(&rows, &header, numbering, options, &mut skipped)?;

    let mut numbers = Numbers::new(options.decimal, separator == b';');
    let (mut height, mut comments, mut last) = (0, 0, rows.line);
    loop {
        if rows.is_comment() {
            comments += 1;
        } else {
            if values.len() + layout.columns.len() > room {
                return Err(too_many_cells());
            }
            layout.read_row(&rows, &mut numbers, &mut values)?;
            height += 1;
        }
        last = last.max(rows.line);
        if !rows.advance()? {
            break;
        }
    }
    let mixed = numbers.has_both_marks();
    let thousands = numbers.doubt_about_points();
    if let Err(doubt) = numbers.finish() {
        drop((values, rows));
        let settled = mixed.then(|| read_with_the_mark_that_fits(source, start, options, room));
        return settled.flatten().ok_or(doubt);
    }

    let empty = (last + 1 - layout.first_line).saturating_sub(height + comments);
    for (n, what) in [(comments, "comment line"), (empty, "empty row")] {
        skipped.extend((n > 0).then(|| count(n, what)));
    }
    let width = layout.columns.len();
    let may_have_header = header.is_empty() && options.header.is_none() && height > 1;
    let doubt = (may_have_header && begins_with_labels(&values, width))
        .then(|| {
            let shown: Vec<String> = values
                .iter()
                .take(width.min(2))
                .map(f64::to_string)
                .collect();
            let more = if width > 2 { ", …" } else { "" };
            format!(
                "its first row, {}{more}, was read as data; if it is a header, add header = true",
                shown.join(", ")
            )
        })
        .or(thousands)
        .or(about_commas.map(String::from));
    let by_column = (0..width).flat_map(|j| values.iter().skip(j).step_by(width).copied());
    let mut entries = Vec::with_capacity(values.len());
    entries.extend(by_column);
    drop(values);
    Ok(Table {
        array: Array::dense(height, width, entries),
        cells: height * width,
        skipped,
        doubt,
    })
}

/// Whether the first row counts up as labels do: from 0 as in pandas, through years, or above fractions.
fn begins_with_labels(values: &[f64], width: usize) -> bool {
    let (first, rest) = values.split_at(width);
    let counts_up =
        first[0].fract() == 0.0 && first.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let has_fractions = || rest.iter().any(|x| x.fract() != 0.0);
    counts_up
        && match width {
            1 => first[0] == 0.0 && has_fractions(),
            _ => {
                first[0] == 0.0
                    || (1800.0..2200.0).contains(&first[0])
                    || (width > 2 && has_fractions())
            }
        }
}

/// With `1.5` beside it, the comma in `3,000` can only group thousands.
fn read_with_the_mark_that_fits(
    source: &mut dyn Source,
    start: u64,
    options: &Options,
    room: usize,
) -> Option<Table> {
    let mut read_with = |mark| {
        source.seek(SeekFrom::Start(start)).ok()?;
        read(
            source,
            &Options {
                decimal: Some(mark),
                ..options.clone()
            },
            room,
        )
        .ok()
    };
    let (table, grouping) = match (read_with(Mark::Point), read_with(Mark::Comma)) {
        (Some(table), None) => (table, "commas"),
        (None, Some(table)) => (table, "points"),
        _ => return None,
    };
    Some(Table {
        doubt: Some(format!(
            "{grouping} within numbers were read as grouping thousands"
        )),
        ..table
    })
}

/// An upper bound on the number of cells, from a pass that is many times faster than reading them.
fn count_cells(source: &mut dyn Source, separator: u8, room: usize) -> Result<usize> {
    let start = source.stream_position()?;
    let (mut cells, mut ends) = (1, 0);
    loop {
        let buffer = source.fill_buf()?;
        let piece = &buffer[..buffer.len().min(1 << 20)];
        if piece.is_empty() {
            source.seek(SeekFrom::Start(start))?;
            return Ok(cells);
        }
        // Without branches, and in 32 bits, this loop is vectorised.
        let divides = |byte: u8| (byte == separator) | (byte == b'\n') | (byte == b'\t');
        let first = u32::from(divides(piece[0]));
        let (mut filled, mut all) = (first, first);
        for (&before, &byte) in piece.iter().zip(&piece[1..]) {
            filled += u32::from(!divides(before) & divides(byte));
            all += u32::from(divides(byte));
        }
        cells += filled as usize;
        ends += all as usize;
        // Empty cells and padding take time too, though less.
        if cells > room + 1 || ends > 4 * room {
            return Err(too_many_cells());
        }
        let length = piece.len();
        source.consume(length);
    }
}

/// The columns from the first to the last cell that is not empty.
fn filled(cells: &[String]) -> Range<usize> {
    let first = cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    first
        ..cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
}

/// Moves to the first row of numbers, past titles and the header. Returns the header's cells.
fn read_heading(
    rows: &mut Rows,
    options: &Options,
    skipped: &mut Vec<String>,
) -> Result<Vec<String>> {
    let mut header = Vec::new();
    let mut wanted = options.header == Some(true);
    for _ in 0..HEADING_ROWS {
        if !rows.advance()? {
            break;
        }
        let cells = rows.texts();
        if rows.is_comment() {
            skipped.push(format!("the comment in row {}", rows.line));
            continue;
        }
        if !wanted && (options.header.is_some() || !is_heading(&cells, &header, rows.spaced)) {
            return Ok(header);
        }
        let kind = if filled(&cells).len() > 1 {
            "header"
        } else {
            "title"
        };
        let text = quote(&cells[filled(&cells)].join(" "));
        skipped.push(format!("the {kind} {text} in row {}", rows.line));
        (header, wanted) = (cells, false);
    }
    Err(InputError::new("the table has no row of numbers"))
}

/// Whether a row is words. A row with a number or a missing value in it is data, and may be wrong.
fn is_heading(cells: &[String], above: &[String], spaced: bool) -> bool {
    let is_word = |cell: &&String| {
        let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
        let starts_as_number =
            cell.starts_with(|c: char| c.is_ascii_digit() || "+-−.$€£".contains(c));
        letters > usize::from(starts_as_number) && !cell::is_missing(cell) && !cell::is_number(cell)
    };
    let words: usize = cells
        .iter()
        .filter(is_word)
        .map(|cell| cell.split(' ').count())
        .sum();
    let numbers = cells.iter().filter(|cell| cell::is_number(cell)).count();
    // Spaces cut a title such as "Results of run 2" into cells, and commas do so to a sentence.
    let sentence = spaced || cells.iter().any(|cell| cell.contains(' '));
    let caption = ["table", "matrix", "figure", "data"]
        .iter()
        .any(|word| cells[0].eq_ignore_ascii_case(word));
    let title =
        above.is_empty() && sentence && is_word(&&cells[0]) && (caption || words > 2 * numbers);
    let rule = cells
        .iter()
        .all(|cell| cell.chars().all(|c| "-=_:".contains(c)) && !(1..3).contains(&cell.len()));
    // pandas numbers its columns from 0, beside an empty corner above its index.
    let named = filled(cells);
    let numbered = filled(above).len() <= 1
        && named.start == 1
        && cells[named]
            .iter()
            .zip(0..)
            .all(|(cell, j)| *cell == j.to_string());
    (words > 0 && numbers == 0) || title || rule || numbered
}

/// Whether a row that has one cell more than the `header` begins with its name. Under a single word,
/// which may be a title, or words that spaces may have cut, that takes a name as R writes them.
fn has_row_name(row: &Rows, header: &[String], numbering: Numbering) -> bool {
    let name = cell::text(&row.cells[0]);
    let is_plain = name.bytes().all(|c| c.is_ascii_digit());
    let is_named_by_r = header
        .iter()
        .zip(1..)
        .all(|(cell, j)| *cell == format!("V{j}"))
        || header == ["x"];
    !cell::is_number(&name)
        || numbering == Numbering::Quoted
        || (is_plain
            && (is_named_by_r
                || (header.len() > 1 && (numbering == Numbering::Counting || !row.spaced))))
}

/// Which cells of each row hold the numbers.
struct Layout {
    columns: Vec<usize>,
    /// Outside these, cells must be empty; unless the user chose the columns.
    extent: Option<Range<usize>>,
    first_line: usize,
    first_is_bare: bool,
    /// The first row's name, if only its being a word shows that the rows have names.
    first_name: Option<String>,
}

impl Layout {
    fn new(
        first: &Rows,
        header: &[String],
        numbering: Numbering,
        options: &Options,
        skipped: &mut Vec<String>,
    ) -> Result<Self> {
        let cells = first.texts();
        let mut extent = filled(&cells);
        // R's write.table leaves the corner out, so its header is one cell short.
        let is_short = !header.is_empty()
            && filled(header) == (0..extent.end.saturating_sub(1))
            && has_row_name(first, header, numbering);
        let header = &[&vec![String::new(); usize::from(is_short)], header].concat();
        let named = filled(header);
        // A column that has a name and a place in the row must have a number too.
        if named.len() > 1 && !first.spaced && named.end <= cells.len() {
            extent = extent.start.min(named.start)..extent.end.max(named.end);
        }
        let mut columns: Vec<usize> = extent.clone().collect();
        // R and pandas write row names under an empty corner.
        let corner = named.start == extent.start + 1 && named.end == extent.end;
        let has_names = corner || (header.is_empty() && numbering == Numbering::Quoted);
        if has_names && columns.len() > 1 && options.columns.is_empty() {
            skipped.push(format!("the row names in column {}", columns.remove(0) + 1));
        }
        if !options.columns.is_empty() {
            let known: Vec<&str> = header.iter().map(String::as_str).collect();
            let index = |column: &Column| match column {
                Column::Index(j) => Ok(*j),
                Column::Name(_) if known.is_empty() => Err(InputError::new(
                    "the table has no header, so choose its columns by number",
                )),
                Column::Name(name) => {
                    let exact = known.iter().copied().find(|known| known == name);
                    let name = exact.map_or_else(|| names::choose("column", name, &known), Ok);
                    let name = name.map_err(InputError::new)?;
                    Ok(known.iter().take_while(|&&known| known != name).count())
                }
            };
            columns = options.columns.iter().map(index).collect::<Result<_>>()?;
        }
        Ok(Self {
            columns,
            extent: options.columns.is_empty().then_some(extent),
            first_line: first.line,
            first_is_bare: header.is_empty(),
            first_name: (is_short && options.columns.is_empty() && !cell::is_number(&cells[0]))
                .then(|| cells[0].clone()),
        })
    }

    fn read_row(&self, row: &Rows, numbers: &mut Numbers, values: &mut Vec<f64>) -> Result<()> {
        if let Some(name) = &self.first_name
            && cell::is_number(&cell::text(&row.cells[0]))
        {
            let message = format!(
                "{} is not a number, though the cell in row {} below it is",
                quote(name),
                row.line
            );
            return Err(InputError::at_cell(self.first_line, 1, message));
        }
        for &j in &self.columns {
            let cell = row.cells.get(j).unwrap_or_default();
            let value = numbers.read(cell, row.line, j.saturating_add(1));
            values.push(value.map_err(|error| self.advise(error, row, cell))?);
        }
        let Some(extent) = &self.extent else {
            return Ok(());
        };
        let advice = if self.first_is_bare { IF_HEADER } else { "" };
        let mut outside = (0..extent.start).chain(extent.end..row.cells.len());
        match outside.find(|&j| {
            row.cells
                .get(j)
                .is_some_and(|cell| !cell::text(cell).is_empty())
        }) {
            None => Ok(()),
            Some(j) => Err(InputError::at_cell(
                self.first_line,
                j + 1,
                format!(
                    "this cell is missing, or {} in row {}, column {} is one too many{advice}",
                    quote(&cell::text(&row.cells[j])),
                    row.line,
                    j + 1
                ),
            )),
        }
    }

    /// A word in the first row may be a header's, or the first of a column of labels.
    fn advise(&self, mut error: InputError, row: &Rows, cell: &[u8]) -> InputError {
        if row.line == self.first_line {
            let text = cell::text(cell);
            if self.first_is_bare && (text.is_empty() || !cell::is_missing(&text)) {
                error.message += IF_HEADER;
            }
            let numeric = (1..)
                .zip(row.texts())
                .filter(|(_, cell)| cell::is_number(cell));
            let mut others: Vec<String> = numeric
                .take(13)
                .map(|(j, _): (usize, _)| j.to_string())
                .collect();
            if let Some(last) = others.get_mut(12) {
                *last = "…".into();
            }
            if !cell::is_missing(&text) && !others.is_empty() {
                error.message += &format!(
                    "; to leave this column out, add columns = [{}]",
                    others.join(", ")
                );
            }
        }
        error
    }
}
