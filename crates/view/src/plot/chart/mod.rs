//! Line charts.

mod frame;
pub(super) mod history;
mod key;
pub(super) mod scoreboard;
pub(super) mod slider_range;
pub(super) mod sweep;

pub(super) use self::frame::Frame;
use super::draw::axis::Axis;
use super::draw::colour::Theme;
use super::draw::drawing::{Align, Drawing, Marker, Pen, SMALL, text_width};
use super::draw::geometry::{Rect, Xy};

/// A chart that is larger than this grows as a whole, with its lines and its texts, up to a limit.
const USUAL: Xy = [640.0, 330.0];
const MOST_ENLARGED: f64 = 1.7;

fn enlargement(size: Xy) -> f64 {
    (size[0] / USUAL[0])
        .min(size[1] / USUAL[1])
        .clamp(1.0, MOST_ENLARGED)
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub points: Vec<Xy>,
    pub pen: Pen,
    /// The point under the cursor and its marker. What comes after it is drawn faintly.
    pub cursor: Option<(usize, Marker)>,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub x_name: String,
    /// Whether x is a count.
    pub counted: bool,
    pub series: Vec<Series>,
    /// Horizontal lines with their names: tolerances and bounds.
    pub rules: Vec<(f64, String)>,
    /// Vertical lines.
    pub marks: Vec<(f64, Pen)>,
    /// Whether each series has its label written beside its last point.
    pub labelled: bool,
    /// The x at which a screen reader is given the series that have no cursor.
    pub focus: Option<f64>,
}

impl Chart {
    /// With nothing but its series.
    pub fn new(x: Axis, y: Axis, x_name: &str, series: Vec<Series>) -> Self {
        Self {
            x,
            y,
            x_name: x_name.into(),
            counted: false,
            series,
            rules: Vec::new(),
            marks: Vec::new(),
            labelled: false,
            focus: None,
        }
    }

    pub fn frame(&self, size: Xy) -> Frame {
        let factor = enlargement(size);
        let frame = Frame::within(Rect::sized(size.map(|side| side / factor)), self.x, self.y);
        Frame {
            rect: frame.rect.scaled(factor),
            ..frame
        }
    }

    pub fn draw(&self, size: Xy, theme: &Theme) -> Drawing {
        let factor = enlargement(size);
        let drawing = self.draw_plain(size.map(|side| side / factor), theme);
        Drawing {
            size,
            ..drawing.scaled(factor)
        }
    }

    fn draw_plain(&self, size: Xy, theme: &Theme) -> Drawing {
        let mut drawing = Drawing::new(size);
        let frame = Frame::within(Rect::sized(size), self.x, self.y);
        let Rect {
            left,
            top,
            right,
            bottom,
        } = frame.rect;
        frame.draw(
            &mut drawing,
            theme,
            Pen::new(theme.grid, 1.0),
            &self.x_name,
            self.counted,
        );
        drawing.line(
            [[left, bottom], [right, bottom]],
            Pen::new(theme.muted, 1.0),
        );
        drawing.clip = frame.rect;

        for &(x, pen) in &self.marks {
            let [x, _] = frame.at([x, 1.0]);
            drawing.line([[x, top], [x, bottom]], pen);
        }
        let mut taken = Vec::new();
        for (value, name) in &self.rules {
            let [_, y] = frame.at([0.0, *value]);
            drawing.line([[left, y], [right, y]], Pen::new(theme.muted, 1.0).dashed());
            let (width, middle) = (
                text_width(name, SMALL - 1.0),
                if y - top < 14.0 { y + 8.0 } else { y - 7.0 },
            );
            let spare = (right - left - width - 12.0).max(0.0);
            let places = [0.0, 1.0, 0.5].map(|share| {
                Rect::around(
                    [left + 4.0 + share * spare + width / 2.0, middle],
                    [width, 11.0],
                )
            });
            let place = places
                .into_iter()
                .find(|&place| !self.crosses(&frame, place))
                .unwrap_or(places[0]);
            if (top..=bottom).contains(&y) && !taken.iter().any(|other| place.overlaps(*other)) {
                drawing.text(
                    [place.left, middle],
                    name,
                    SMALL - 1.0,
                    theme.muted,
                    Align::Left,
                );
                taken.push(place);
            }
        }
        for Series {
            points,
            pen,
            cursor,
            ..
        } in &self.series
        {
            if let Some(marker) = pen.dots {
                for &point in points {
                    drawing.rimmed(frame.at(point), marker, pen.width, pen.colour);
                }
                continue;
            }
            let (past, future) = match cursor {
                Some((index, _)) if *index < points.len() => {
                    (&points[..=*index], &points[*index..])
                }
                _ => (&points[..], &[][..]),
            };
            drawing.line(future.iter().map(|&point| frame.at(point)), pen.faded(0.28));
            drawing.line(past.iter().map(|&point| frame.at(point)), *pen);
        }
        for series in &self.series {
            if let Some((index, marker)) = series.cursor
                && let Some(&point) = series.points.get(index)
            {
                drawing.rimmed(
                    frame.at(point),
                    marker,
                    1.4 + series.pen.width,
                    series.pen.colour,
                );
            }
        }
        if self.labelled {
            self.name_series(&mut drawing, &frame, theme, taken);
        }
        drawing
    }

    /// Whether any series passes through this place.
    fn crosses(&self, frame: &Frame, place: Rect) -> bool {
        let mut steps = self
            .series
            .iter()
            .flat_map(|series| series.points.windows(2));
        steps.any(|step| place.clip(frame.at(step[0]), frame.at(step[1])).is_some())
    }

    /// Writes each symbol on its line, at the first of a few places that is still free.
    fn name_series(
        &self,
        drawing: &mut Drawing,
        frame: &Frame,
        theme: &Theme,
        mut taken: Vec<Rect>,
    ) {
        let mut named: Vec<(&str, f64)> = Vec::new();
        // A longer line has more room.
        let reach = |series: &Series| series.points.last().map_or(0.0, |point| point[0]);
        let furthest = self.series.iter().map(reach).fold(0.0, f64::max);
        let (long, short): (Vec<_>, Vec<_>) = self
            .series
            .iter()
            .partition(|series| reach(series) == furthest);
        for series in long.into_iter().chain(short) {
            let symbol = series.label.rsplit(' ').next().unwrap_or_default();
            let end = series
                .points
                .last()
                .map_or(0.0, |&point| frame.at(point)[1]);
            // Two lines of one symbol that end together share its name.
            if named
                .iter()
                .any(|&(other, at)| other == symbol && (at - end).abs() < 8.0)
            {
                continue;
            }
            named.push((symbol, end));
            let size = [text_width(symbol, SMALL) + 8.0, SMALL + 6.0];
            let place = |tenths: usize| {
                let at = frame.at(*series.points.get(series.points.len() * tenths / 10)?);
                let place = Rect::around(at, size);
                let inside = frame.rect.contains(place.at(0.0, 0.5))
                    && frame.rect.contains(place.at(1.0, 0.5));
                (inside && !taken.iter().any(|other| place.overlaps(*other))).then_some(place)
            };
            if let Some(place) = [8, 6, 9, 4, 7, 5].into_iter().find_map(place) {
                drawing.rect(place.inset(2.0, 4.0, 2.0, 2.0), theme.paper.faded(0.9));
                drawing.text(place.centre(), symbol, SMALL, theme.ink, Align::Centre);
                taken.push(place);
            }
        }
    }
}

impl Series {
    pub fn new(label: &str, points: Vec<Xy>, pen: Pen) -> Self {
        Self {
            label: label.into(),
            points,
            pen,
            cursor: None,
        }
    }

    /// Points that are marked and not joined.
    pub fn dots(label: &str, points: Vec<Xy>, pen: Pen, marker: Marker) -> Self {
        let dots = Some(marker);
        Self::new(label, points, Pen { dots, ..pen })
    }

    /// The index of the point nearest to `x`.
    pub fn nearest(&self, x: f64) -> Option<usize> {
        (0..self.points.len()).min_by(|&i, &j| {
            (self.points[i][0] - x)
                .abs()
                .total_cmp(&(self.points[j][0] - x).abs())
        })
    }
}
