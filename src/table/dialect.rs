//! What separates a table's cells, and the rows that result.

use std::io::{Chain, Read, Take};

use csv::ByteRecord;

use super::cell;
use crate::limits;
use crate::text::error::{InputError, Result, too_large};
use crate::text::number::Mark;

/// In order of preference: where semicolons and commas both fit, the commas are decimal.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

/// The separator that makes the most numbers of the first rows, and the doubt about it, if any.
pub(super) fn separator(head: &[u8], decimal: Option<Mark>) -> (u8, Option<&'static str>) {
    // Excel's way of saying it.
    if let [b's', b'e', b'p', b'=', stated, b'\r' | b'\n', ..] = head {
        return (*stated, None);
    }
    let lines = || head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let sample: Vec<_> = lines().filter(|line| !line.is_empty()).take(100).collect();
    let mut best = (0, b';');
    for separator in SEPARATORS {
        let score = sample.iter().map(|line| fit(line, separator)).sum();
        if score > best.0 {
            best = (score, separator);
        }
    }
    match (best.1, decimal) {
        (b',', None | Some(Mark::Comma)) => commas(&sample, decimal.is_some()),
        (separator, _) => (separator, None),
    }
}

/// Tells two columns of whole numbers from one column with decimal commas.
fn commas(lines: &[&[u8]], stated_decimal: bool) -> (u8, Option<&'static str>) {
    let count = |line: &[u8]| line.iter().filter(|&&byte| byte == b',').count();
    let is_numeric = |line: &&&[u8]| fit(line, b',') > 0;
    let numeric = || lines.iter().filter(is_numeric);
    // In 1.234,50 the point may group thousands.
    let has_decimal_point = |line: &[u8]| {
        let mut sides = line.split(|&byte| byte == b',');
        let mut groups = sides.next().unwrap_or_default().split(|&byte| byte == b'.');
        let first = groups.next().unwrap_or_default();
        groups.any(|group| group.len() != 3 || first.len() > 4 || first == b"0")
            || sides.any(|side| side.contains(&b'.'))
    };
    if numeric().any(|line| count(line) > 1 || has_decimal_point(line)) {
        return (b',', None);
    }
    let header = lines.iter().take_while(|line| !is_numeric(line)).last();
    let has_two_names = header.is_some_and(|line| count(line) == 1 && !line.starts_with(b"#"));
    let is_tight = |line: &&[u8]| {
        line.windows(3)
            .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
    };
    // In 0,05 the 05 is unlikely to be a number of its own.
    let is_padded = |line: &&[u8]| {
        line.windows(3)
            .any(|three| matches!(three, [b',', b'0', b'0'..=b'9']))
    };
    if stated_decimal {
        (b';', None)
    } else if has_two_names || !numeric().all(is_tight) {
        (b',', None)
    } else if numeric().any(is_padded) {
        (
            b';',
            Some("its commas were read as decimal marks; for two columns, add decimal = \".\""),
        )
    } else {
        (
            b',',
            Some(
                "its commas were read as separating two columns; if they are decimal marks, add decimal = \",\"",
            ),
        )
    }
}

/// What the first rows show of their first cells being names, although they are whole numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    None,
    /// They count up from 0 or 1.
    Counting,
    /// They alone are in quotes, as R writes them.
    Quoted,
}

pub(super) fn numbering(head: &[u8], separator: u8) -> Numbering {
    let lines = head.split(|&byte| byte == b'\n');
    let first_cell = |line: &[u8]| {
        let mut cells = line.trim_ascii().split(|&byte| byte == separator);
        let first = cells.next()?;
        let has_bare_numbers =
            cells.any(|cell| !cell.contains(&b'"') && cell::is_number(&cell::text(cell)));
        let number = cell::text(first).trim_matches('"').parse::<u64>().ok()?;
        has_bare_numbers.then_some((number, matches!(first, [b'"', .., b'"'])))
    };
    let firsts: Vec<(u64, bool)> = lines.take(100).filter_map(first_cell).collect();
    match firsts.first() {
        Some(_) if firsts.iter().all(|&(_, is_quoted)| is_quoted) => Numbering::Quoted,
        Some(&(from @ 0..=1, _)) if firsts.iter().zip(from..).all(|(first, k)| first.0 == k) => {
            Numbering::Counting
        }
        _ => Numbering::None,
    }
}

/// How well a line divides into numbers at this separator.
fn fit(line: &[u8], separator: u8) -> usize {
    let (mut cells, mut numbers, mut others) = (0, 0_usize, 0);
    let mut quoted = false;
    let divides = |byte: &u8| {
        quoted ^= *byte == b'"';
        !quoted && (*byte == separator || (separator == b' ' && *byte == b'\t'))
    };
    for piece in line.split(divides).take(200) {
        let text = cell::text(piece);
        cells += 1;
        if cell::is_number(&text) {
            numbers += 1;
        } else if !text.is_empty() {
            others += 1;
        }
    }
    if cells < 2 {
        0
    } else {
        (2 * numbers).saturating_sub(others)
    }
}

/// The rows of a table, one at a time in one buffer.
pub(super) struct Rows<'a> {
    reader: csv::Reader<Chain<Take<&'a mut dyn Read>, &'static [u8]>>,
    /// Whether runs of blanks separate the cells.
    pub spaced: bool,
    raw: ByteRecord,
    lines_before: usize,
    pub cells: ByteRecord,
    /// The line on which the row ends, from 1.
    pub line: usize,
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a mut dyn Read, separator: u8, lines_before: usize) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .terminator(csv::Terminator::Any(b'\n'))
            .from_reader(source.take(0).chain(b"\n".as_slice()));
        let (raw, cells) = (ByteRecord::new(), ByteRecord::new());
        Self {
            reader,
            spaced: separator == b' ',
            raw,
            lines_before,
            cells,
            line: 0,
        }
    }

    /// Moves to the next row that has something in it.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.reader
                .get_mut()
                .get_mut()
                .0
                .set_limit(limits::ROW_BYTES as u64);
            let read = self.reader.read_byte_record(&mut self.raw);
            if self.reader.get_ref().get_ref().0.limit() == 0 {
                let message =
                    too_large("this row, or an unclosed quote in it,", limits::ROW_BYTES).message;
                return Err(InputError::at_cell(
                    self.line.max(self.lines_before) + 1,
                    1,
                    message,
                ));
            }
            if !read.map_err(|error| InputError::new(format!("cannot be read: {error}")))? {
                return Ok(false);
            }
            self.line = self.lines_before + self.reader.position().line() as usize - 1;
            if self.spaced {
                self.cells.clear();
                let words = self
                    .raw
                    .iter()
                    .flat_map(|run| run.split(|&b| b == b'\t' || b == b'\r'));
                self.cells.extend(words.filter(|word| !word.is_empty()));
            } else {
                std::mem::swap(&mut self.raw, &mut self.cells);
            }
            if self.cells.len() > limits::TABLE_COLUMNS {
                let message = format!(
                    "this row has more than the limit of {} cells",
                    limits::TABLE_COLUMNS
                );
                return Err(InputError::at_cell(self.line, 1, message));
            }
            if self.cells.iter().any(|cell| !cell::text(cell).is_empty()) {
                return Ok(true);
            }
        }
    }

    pub fn is_comment(&self) -> bool {
        let first = self.cells.get(0).unwrap_or_default().trim_ascii();
        matches!(
            first,
            [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..]
        ) && !cell::is_missing(&cell::text(first))
            && !self.begins_with_error_code(first)
    }

    /// Whether numbers follow a cell such as `#####` or `#NV`, as a spreadsheet writes a bad value.
    fn begins_with_error_code(&self, first: &[u8]) -> bool {
        let is_code = |byte: &u8| byte.is_ascii_uppercase() || b"#/".contains(byte);
        let mut others = self.cells.iter().skip(1);
        matches!(first, [b'#', _, ..])
            && first.iter().all(is_code)
            && self.cells.len() > 1
            && others.all(|other| cell::is_number(&cell::text(other)))
    }

    pub fn texts(&self) -> Vec<String> {
        self.cells
            .iter()
            .map(|cell| cell::text(cell).into_owned())
            .collect()
    }
}
