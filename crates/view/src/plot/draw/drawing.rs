//! A figure as a list of shapes.
//!
//! Everything that a backend gets wrong is settled here: coordinates that are not finite are
//! dropped, and lines are clipped and not clamped.

use std::rc::Rc;

use super::colour::{self, Colour, WHITE};
use super::geometry::{Rect, Xy, distance_to_segment, shifted};
use super::lettering::{Glyph, legible, letter_width};

/// The size of tick labels and legends.
pub(crate) const SMALL: f64 = 12.0;
/// The most pixels by which a line may stray from its points.
const SLACK: f64 = 0.16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dash: Option<Xy>,
    /// In a chart, it marks each point with this instead of joining them. Its width is then the radius.
    pub dots: Option<Marker>,
}

impl Pen {
    pub fn new(colour: Colour, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: None,
            dots: None,
        }
    }

    /// The line of a run. All but the first are dashed, for readers who cannot tell the colours apart.
    /// With seven colours, five dashes and four markers, no two of a file's runs look the same.
    pub fn of_run(index: usize, width: f64) -> Self {
        const DASHES: [Option<Xy>; 5] = [
            None,
            Some([3.2, 2.0]),
            Some([7.0, 2.2]),
            Some([2.6, 3.4]),
            Some([1.3, 1.9]),
        ];
        Self {
            dash: DASHES[index % DASHES.len()].map(|dash| dash.map(|length| length * width)),
            ..Self::new(colour::run(index), width)
        }
    }

    /// The style of an HTML element that is a sample of the line.
    pub fn css(self) -> String {
        if let Some(marker) = self.dots {
            let shape = match marker {
                Marker::Circle => "border-radius:50%",
                Marker::Diamond => "rotate:45deg",
                Marker::Square => "",
                Marker::Triangle => "clip-path:polygon(50% 0,100% 100%,0 100%)",
            };
            let colour = self.colour.css();
            return format!(
                "width:.6em;height:.6em;margin-bottom:0;border:0;background:{colour};{shape}"
            );
        }
        let style = match self.dash {
            None => "solid",
            Some([dash, _]) if dash < 1.0 => "dotted",
            Some(_) => "dashed",
        };
        format!("border-top:3px {style} {}", self.colour.css())
    }

    pub fn dashed(self) -> Self {
        Self {
            dash: Some([4.0, 5.0]),
            ..self
        }
    }

    pub fn dotted(self) -> Self {
        Self {
            dash: Some([0.6, 2.4 * self.width]),
            ..self
        }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self {
            colour: self.colour.faded(opacity),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marker {
    Circle,
    Diamond,
    Square,
    Triangle,
}

impl Marker {
    pub fn nth(index: usize) -> Self {
        [Self::Circle, Self::Diamond, Self::Square, Self::Triangle][index % 4]
    }
}

/// Which point of a text its position gives. Vertically it is always the middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Line {
        points: Vec<Xy>,
        pen: Pen,
    },
    Polygon {
        points: Vec<Xy>,
        colour: Colour,
    },
    Dot {
        centre: Xy,
        radius: f64,
        colour: Colour,
    },
    /// In it, θ_ρ and its like are set with their subscripts.
    Text {
        at: Xy,
        text: String,
        size: f64,
        colour: Colour,
        align: Align,
    },
    /// A line of words and formulas that begins at `at`.
    Typeset {
        at: Xy,
        glyphs: Vec<Glyph>,
        size: f64,
        colour: Colour,
    },
}

/// Smooth colour under the shapes, stretched over `place`.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub place: Rect,
    pub width: usize,
    pub height: usize,
    pub rgba: Rc<Vec<u8>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    pub size: Xy,
    pub images: Vec<Image>,
    pub shapes: Vec<Shape>,
    /// Lines, polygons and dots stay inside this.
    pub clip: Rect,
}

/// Lines grow with the picture, so that a large one reads from the back of a room.
pub(crate) fn weight(size: Xy) -> f64 {
    (size[0].min(size[1]) / 330.0).clamp(0.8, 1.5)
}

/// A generous guess at the width of a text, whose font only the reader's machine knows.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    size * text.chars().map(letter_width).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub(crate) fn fitted(text: &str, size: f64, room: f64) -> String {
    if text_width(text, size) <= room {
        return text.into();
    }
    let mut used = size;
    let fits = |c: &char| {
        used += text_width(c.encode_utf8(&mut [0; 4]), size);
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

impl Drawing {
    pub fn new(size: Xy) -> Self {
        Self {
            size,
            clip: Rect::sized(size),
            ..Self::default()
        }
    }

    /// A sheet of the same size, in one colour.
    pub fn blank(&self, paper: Colour) -> Self {
        let mut layout = Self::new(self.size);
        layout.rect(layout.clip, paper);
        layout
    }

    pub fn unclip(&mut self) {
        self.clip = Rect::sized(self.size);
    }

    /// A polyline, broken wherever a point is not finite.
    pub fn line(&mut self, points: impl IntoIterator<Item = Xy>, pen: Pen) {
        let mut piece: Vec<Xy> = Vec::new();
        let (mut previous, mut slack) = (None, 0.0);
        for point in points {
            let Some((from, to)) = previous
                .replace(point)
                .and_then(|from| self.clip.clip(from, point))
            else {
                self.stroke(std::mem::take(&mut piece), pen);
                continue;
            };
            if piece.last() != Some(&from) {
                self.stroke(std::mem::replace(&mut piece, vec![from]), pen);
            }
            // Corners that no eye can see only cost time.
            slack += match piece[..] {
                [.., before, corner] => distance_to_segment(corner, before, to),
                _ => f64::INFINITY,
            };
            if slack < SLACK {
                piece.pop();
            } else {
                slack = 0.0;
            }
            piece.push(to);
        }
        self.stroke(piece, pen);
    }

    pub(super) fn stroke(&mut self, points: Vec<Xy>, pen: Pen) {
        if points.len() > 1 {
            self.shapes.push(Shape::Line { points, pen });
        }
    }

    /// A filled polygon. Corners outside the clip move onto it, which is exact for rectangles.
    pub fn polygon(&mut self, points: impl IntoIterator<Item = Xy>, colour: Colour) {
        let points: Vec<Xy> = points.into_iter().collect();
        if points.len() > 2 && points.as_flattened().iter().all(|v| v.is_finite()) {
            let points = points
                .into_iter()
                .map(|point| self.clip.nearest(point))
                .collect();
            self.shapes.push(Shape::Polygon { points, colour });
        }
    }

    pub fn rect(&mut self, rect: Rect, colour: Colour) {
        self.polygon(rect.outline().into_iter().take(4), colour);
    }

    pub fn marker(&mut self, centre: Xy, marker: Marker, radius: f64, colour: Colour) {
        if !self.clip.inset(-0.5, -0.5, -0.5, -0.5).contains(centre) {
            return;
        }
        let corners: &[Xy] = match marker {
            Marker::Circle => {
                return self.shapes.push(Shape::Dot {
                    centre,
                    radius,
                    colour,
                });
            }
            Marker::Diamond => &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
            Marker::Square => &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
            Marker::Triangle => &[[0.0, -1.3], [1.2, 0.85], [-1.2, 0.85]],
        };
        let points = corners
            .iter()
            .map(|c| shifted(centre, c.map(|v| v * radius)))
            .collect();
        self.shapes.push(Shape::Polygon { points, colour });
    }

    /// A marker with a white rim, which stands out on any ground.
    pub fn rimmed(&mut self, centre: Xy, marker: Marker, radius: f64, colour: Colour) {
        self.marker(
            centre,
            marker,
            radius + 0.6 + 0.2 * radius,
            WHITE.faded(colour.alpha),
        );
        self.marker(centre, marker, radius, colour);
    }

    pub fn text(&mut self, at: Xy, text: &str, size: f64, colour: Colour, align: Align) {
        let text: String = text.chars().map(legible).collect();
        if Rect::sized(self.size).contains(at) && !text.is_empty() {
            self.shapes.push(Shape::Text {
                at,
                text,
                size,
                colour,
                align,
            });
        }
    }

    /// Where [`label`](Self::label) would put `text`: around `centre`, but wholly inside the clip.
    pub fn label_place(&self, centre: Xy, text: &str) -> Rect {
        let size = [text_width(text, SMALL + 1.0) + 9.0, SMALL + 6.0];
        let [x, y] = size.map(|v| v / 2.0);
        Rect::around(self.clip.inset(x, y, x, y).nearest(centre), size)
    }

    /// A short text on a plate of its own.
    pub fn label(&mut self, centre: Xy, text: &str, colour: Colour, plate: Colour) {
        if !centre.iter().all(|v| v.is_finite()) {
            return;
        }
        let place = self.label_place(centre, text);
        let corners = place.inset(4.0, 4.0, 4.0, 4.0).outline();
        let rounded = (0..16).map(|i| {
            let angle =
                std::f64::consts::FRAC_PI_2 * (2.0 + f64::from(i / 4) + f64::from(i % 4) / 3.0);
            shifted(
                corners[i as usize / 4],
                [4.0 * angle.cos(), 4.0 * angle.sin()],
            )
        });
        self.polygon(rounded, plate);
        self.text(place.centre(), text, SMALL + 1.0, colour, Align::Centre);
    }
}
