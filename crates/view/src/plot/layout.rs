//! A figure's sheet, which is filled from the top down with text, keys and rows of drawings.

use super::draw::colour::{Colour, Theme};
use super::draw::drawing::{Align, Drawing, Marker, Pen, SMALL, Shape, fitted, text_width};
use super::draw::geometry::Xy;
use super::draw::lettering::Glyph;
use crate::explain::printed;

pub(super) const MARGIN: f64 = 16.0;
/// The size of running text and of the title of a drawing, and the height of a line of either.
pub(super) const TEXT: f64 = SMALL + 1.0;
const TITLE: f64 = SMALL + 2.0;
const LINE: f64 = 19.0;
/// The height that a title of one line adds to its drawing.
pub(super) const TITLE_HEIGHT: f64 = LINE + 8.0;
/// The room that a sample of a line takes before its meaning.
pub(super) const SAMPLE: f64 = 38.0;

/// Lines that are no wider than `room`. They break between phrases, and within a phrase or a word
/// only if that is too wide for a line of its own.
pub(super) fn wrapped(phrases: &[impl AsRef<str>], size: f64, room: f64) -> Vec<String> {
    let fits = |text: &str| text_width(text, size) <= room;
    let mut lines: Vec<String> = Vec::new();
    let mut add = |gap: &str, piece: &str| match lines.last_mut() {
        Some(line) if fits(&[line, gap, piece].concat()) => line.extend([gap, piece]),
        _ => lines.push(piece.into()),
    };
    for phrase in phrases.iter().map(AsRef::as_ref) {
        if fits(phrase) {
            add(" ", phrase);
            continue;
        }
        for word in phrase.split_whitespace() {
            if fits(word) {
                add(" ", word);
                continue;
            }
            for (at, c) in word.char_indices() {
                add(if at == 0 { " " } else { "" }, c.encode_utf8(&mut [0; 4]));
            }
        }
    }
    lines
}

/// Each drawing under its title. All titles get the room of the longest, so that the drawings are
/// level in a row.
pub(super) fn titled(
    cells: impl IntoIterator<Item = (String, Drawing)>,
    theme: Theme,
) -> Vec<Drawing> {
    let wrap = |(title, drawing): (String, Drawing)| {
        let title = printed(&title);
        let phrases: Vec<_> = title.split_inclusive("; ").map(str::trim_end).collect();
        (wrapped(&phrases, TITLE, drawing.size[0]), drawing)
    };
    let cells: Vec<_> = cells.into_iter().map(wrap).collect();
    let most = cells.iter().map(|(lines, _)| lines.len()).max();
    let cell = |(mut lines, drawing): (Vec<String>, Drawing)| {
        lines.resize(most.unwrap_or(0), String::new());
        let mut sheet = Sheet::new(drawing.size[0], theme);
        sheet.lines(0.0, &lines, TITLE, theme.ink);
        sheet.skip(TITLE_HEIGHT - LINE);
        sheet.drawing.place(&drawing, [0.0, sheet.bottom]);
        sheet.skip(drawing.size[1]);
        sheet.finish()
    };
    cells.into_iter().map(cell).collect()
}

pub(super) struct Sheet {
    drawing: Drawing,
    /// How far down it is filled.
    bottom: f64,
    theme: Theme,
}

impl Sheet {
    pub fn new(width: f64, theme: Theme) -> Self {
        Self {
            drawing: Drawing::new([width, 1e7]),
            bottom: 0.0,
            theme,
        }
    }

    pub fn width(&self) -> f64 {
        self.drawing.size[0]
    }

    pub fn skip(&mut self, height: f64) {
        self.bottom += height;
    }

    pub fn lines(&mut self, left: f64, lines: &[String], size: f64, colour: Colour) {
        let height = LINE.max(size + 5.0);
        for line in lines {
            let at = [left, self.bottom + height / 2.0];
            self.drawing.text(at, line, size, colour, Align::Left);
            self.skip(height);
        }
    }

    /// One line of glyphs, of this height.
    pub fn typeset(&mut self, glyphs: Vec<Glyph>, size: f64, height: f64) {
        self.drawing.shapes.push(Shape::Typeset {
            at: [0.0, self.bottom + height / 2.0],
            glyphs,
            size,
            colour: self.theme.ink,
        });
        self.skip(height);
    }

    /// Drawings side by side with a margin between them, and their tops level.
    pub fn row(&mut self, cells: &[Drawing]) {
        let mut left = 0.0;
        for cell in cells {
            self.drawing.place(cell, [left, self.bottom]);
            left += cell.size[0] + MARGIN;
        }
        let heights = cells.iter().map(|cell| cell.size[1] + MARGIN);
        self.skip(heights.fold(0.0, f64::max));
    }

    /// A sample of a line, level with the next line of text.
    pub fn sample(&mut self, left: f64, pen: Pen, marker: Option<Marker>) {
        let at = |x: f64| -> Xy { [left + x, self.bottom + LINE / 2.0] };
        let (ends, middle) = ([at(0.0), at(32.0)], at(16.0));
        if pen.dots.is_none() {
            self.drawing.line(ends, pen);
        }
        if let Some(marker) = marker.or(pen.dots) {
            self.drawing.rimmed(middle, marker, 4.0, pen.colour);
        }
    }

    /// Lines with their meanings, as many to a row as fit.
    pub fn key(&mut self, entries: &[(String, Pen, Option<Marker>)]) {
        let mut left = 0.0;
        for (name, pen, marker) in entries {
            let name = fitted(name, TEXT, self.width() - SAMPLE);
            let width = SAMPLE + text_width(&name, TEXT);
            if left + width > self.width() {
                left = 0.0;
                self.skip(LINE);
            }
            self.sample(left, *pen, *marker);
            let at = [left + SAMPLE, self.bottom + LINE / 2.0];
            self.drawing
                .text(at, &name, TEXT, self.theme.ink, Align::Left);
            left += width + LINE;
        }
        self.skip(LINE + MARGIN);
    }

    /// As high as it is filled.
    pub fn finish(self) -> Drawing {
        let mut drawing = self.drawing;
        drawing.size[1] = self.bottom;
        drawing.unclip();
        drawing
    }
}
