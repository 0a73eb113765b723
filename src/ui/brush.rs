//! plotters' canvas backend, spared the styles that its context has already.
//!
//! It sends every style with every shape, and a browser parses each anew: for a figure's many
//! lines and labels, that takes longer than drawing them.

use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use plotters_canvas::CanvasBackend;
use web_sys::CanvasRenderingContext2d;

type CanvasError = <CanvasBackend as DrawingBackend>::ErrorType;
type Drawn = Result<(), DrawingErrorKind<CanvasError>>;

/// A colour in a form that can be compared.
type Ink = ((u8, u8, u8), f64);

fn ink(BackendColor { rgb, alpha }: BackendColor) -> Ink {
    (rgb, alpha)
}

/// Takes text that is upright, in one family, and centred vertically, as a drawing's is.
pub(super) struct Brush<'a> {
    backend: CanvasBackend,
    context: &'a CanvasRenderingContext2d,
    /// The colour and width of the last line.
    stroke: Option<(Ink, u32)>,
    /// The colour of the last text, unless a shape has been filled since.
    fill: Option<Ink>,
    font_size: Option<f64>,
}

impl<'a> Brush<'a> {
    pub fn new(context: &'a CanvasRenderingContext2d) -> Option<Self> {
        context.set_text_baseline("middle");
        Some(Self {
            backend: CanvasBackend::with_canvas_object(context.canvas()?)?,
            context,
            stroke: None,
            fill: None,
            font_size: None,
        })
    }
}

/// Stores `value`, and tells whether it is new.
fn changed<T: PartialEq + Copy>(known: &mut Option<T>, value: T) -> bool {
    known.replace(value) != Some(value)
}

impl DrawingBackend for Brush<'_> {
    type ErrorType = CanvasError;

    fn get_size(&self) -> (u32, u32) {
        self.backend.get_size()
    }

    fn ensure_prepared(&mut self) -> Drawn {
        self.backend.ensure_prepared()
    }

    fn present(&mut self) -> Drawn {
        self.backend.present()
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.fill = None;
        self.backend.draw_pixel(point, colour)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let pen = (ink(style.color()), style.stroke_width());
        if style.color().alpha == 0.0 || changed(&mut self.stroke, pen) {
            return self.backend.draw_path(path, style);
        }
        self.context.begin_path();
        for (x, y) in path {
            self.context.line_to(x.into(), y.into());
        }
        self.context.stroke();
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.fill = None;
        self.backend.fill_polygon(path, style)
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        (self.fill, self.stroke) = (None, None);
        self.backend.draw_circle(centre, radius, style, fill)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        if changed(&mut self.fill, ink(style.color())) {
            let ((red, green, blue), alpha) = ink(style.color());
            let colour = format!("rgba({red},{green},{blue},{alpha})");
            self.context.set_fill_style_str(&colour);
        }
        if changed(&mut self.font_size, style.size()) {
            let font = format!("{}px {}", style.size(), style.family().as_str());
            // Setting a font is slow even if the context has it, from its last painting.
            if self.context.font() != font {
                self.context.set_font(&font);
            }
        }
        self.context.set_text_align(match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "center",
            HPos::Right => "end",
        });
        self.context
            .fill_text(text, at.0.into(), at.1.into())
            .map_err(|_| DrawingErrorKind::FontError("a label could not be drawn".into()))
    }
}
