//! The diagrams of what the panels show.

use super::Renderer;
use super::panel::PanelView;
use crate::plot::diagram::section::Sections;
use crate::plot::diagram::slice::{ARMIJO, Slice};
use crate::plot::diagram::trace::Trace;
use crate::plot::diagram::{Diagrams, rate, share_axes};
use crate::plot::layers::Layer;

const TOO_LARGE: &str =
    "the problem is too large to evaluate in the page. The command `plot` can draw it";

impl Renderer {
    /// The diagram that a layer gives each run. `trace` is needed for that layer alone.
    pub fn diagrams(
        &mut self,
        layer: Layer,
        views: &[PanelView; 2],
        trace: Option<&Result<Trace, String>>,
    ) -> Diagrams {
        let PanelView { theme, options, .. } = views[0];
        if let (Layer::Section, Some(evaluator)) = (layer, &mut self.evaluator) {
            let rows = views.each_ref().map(PanelView::row);
            return Sections::new(evaluator, rows).charts(evaluator, rows, &theme);
        }
        let is_single = std::ptr::eq(views[0].run, views[1].run);
        let mut diagrams = views.each_ref().map(|view| {
            let subject = (&*self.outline, view.run, view.panel);
            match layer {
                _ if is_single && view.panel == 1 => Err("there is only one run".into()),
                Layer::Trace => {
                    let trace = trace.ok_or("switch it on first")?;
                    trace
                        .as_ref()
                        .map_err(String::clone)?
                        .diagram(subject, &theme)
                }
                Layer::Rate => {
                    let cursor = (view.k(), view.inner_steps_done().unwrap_or(usize::MAX));
                    rate::diagram(subject, (cursor, view.hides_future), options, &theme)
                }
                _ => {
                    let slice = Slice::new(
                        self.evaluator.as_ref().ok_or(TOO_LARGE)?,
                        view.place(),
                        options,
                    )?;
                    Ok(slice.diagram(options, view.panel, &theme))
                }
            }
        });
        // Two slices are at points of their own, where the functions may differ widely.
        if layer != Layer::Slice {
            share_axes(&mut diagrams);
        }
        diagrams
    }

    /// What a number among the slice's options comes to if it is not given.
    pub fn usual_option(&self, name: &str, view: &PanelView) -> Option<f64> {
        match name {
            "slice-c" => Some(ARMIJO),
            "slice-reach" => Some(
                Slice::new(self.evaluator.as_ref()?, view.place(), view.options)
                    .ok()?
                    .ends[1],
            ),
            _ => None,
        }
    }
}
