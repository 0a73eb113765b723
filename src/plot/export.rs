//! Figures for export: the page's own pictures and charts, set out with their titles.

use super::chart::Chart;
use super::chart::history::{Extent, Quantity, history_chart};
use super::chart::sweep::Sweep;
use super::draw::colour::{RUNS, Theme};
use super::draw::drawing::{Align, Drawing, Marker, Pen, SMALL, fitted, text_width};
use super::draw::geometry::Xy;
use super::sample::subproblem;
use super::scene::Renderer;
use super::scene::layers::Layer;
use super::scene::panel::PanelView;
use crate::experiment::Outline;
use crate::explain::rounded;

const WIDTH: f64 = 1040.0;
const MARGIN: f64 = 16.0;
const HALF: f64 = (WIDTH - 3.0 * MARGIN) / 2.0;
/// The size of a panel's picture in a figure.
pub(crate) const PICTURE: Xy = [HALF, 420.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Figure {
    /// The pictures, the charts, and every view that is switched on.
    Lab,
    Pictures,
    Charts,
    Chart(Quantity),
    Section,
    Sweep,
}

impl Figure {
    /// The figure of this name, or the whole lab.
    pub fn named(name: &str) -> Self {
        Self::all()
            .find(|(_, known, _)| *known == name)
            .map_or(Self::Lab, |(figure, ..)| figure)
    }

    /// Every figure, with its name on the command line and its title.
    pub fn all() -> impl Iterator<Item = (Self, &'static str, &'static str)> {
        let groups = [
            (Self::Lab, "lab", "Pictures and charts"),
            (Self::Pictures, "pictures", "Pictures"),
            (Self::Charts, "charts", "Charts"),
            (Self::Section, "section", "Cross-section"),
            (Self::Sweep, "sweep", "Sweep"),
        ];
        groups.into_iter().chain(Quantity::ALL.map(|quantity| {
            (
                Self::Chart(quantity),
                quantity.names().0,
                quantity.names().1,
            )
        }))
    }
}

/// Rows of titled drawings, from the top down.
struct FigureLayout {
    drawing: Drawing,
    bottom: f64,
    theme: Theme,
}

impl FigureLayout {
    fn row(&mut self, cells: Vec<(String, Drawing)>) {
        let mut left = MARGIN;
        for (title, cell) in &cells {
            let title = fitted(title, SMALL + 2.0, cell.size[0]);
            self.drawing.text(
                [left, self.bottom + 12.0],
                &title,
                SMALL + 2.0,
                self.theme.ink,
                Align::Left,
            );
            self.drawing.place(cell, [left, self.bottom + 26.0]);
            left += cell.size[0] + MARGIN;
        }
        self.bottom += cells
            .first()
            .map_or(0.0, |(_, cell)| cell.size[1] + 26.0 + MARGIN);
    }

    /// A paragraph, wrapped to the figure's width and cut short after a few lines.
    fn words(&mut self, text: &str) {
        const LINES: usize = 4;
        let (room, mut lines) = (self.drawing.size[0] - 2.0 * MARGIN, vec![String::new()]);
        for word in text.split_whitespace().take(2000) {
            let count = lines.len();
            if count < LINES
                && text_width(&lines[count - 1], SMALL + 1.0) + text_width(word, SMALL + 1.0) > room
            {
                lines.push(String::new());
            }
            lines
                .last_mut()
                .into_iter()
                .for_each(|line| line.extend([word, " "]));
        }
        for line in lines {
            let line = fitted(line.trim_end(), SMALL + 1.0, room);
            self.drawing.text(
                [MARGIN, self.bottom + 4.0],
                &line,
                SMALL + 1.0,
                self.theme.ink,
                Align::Left,
            );
            self.bottom += 18.0;
        }
    }

    /// One line of lines with their meanings.
    fn key(&mut self, entries: &[(String, Pen, Option<Marker>)]) {
        let (mut left, y) = (MARGIN, self.bottom + 6.0);
        for (name, pen, marker) in entries {
            let name = fitted(
                name,
                SMALL + 1.0,
                self.drawing.size[0] / entries.len() as f64 - 60.0,
            );
            self.drawing.line([[left, y], [left + 32.0, y]], *pen);
            if let Some(marker) = marker {
                self.drawing
                    .rimmed([left + 16.0, y], *marker, 4.0, pen.colour);
            }
            self.drawing.text(
                [left + 38.0, y],
                &name,
                SMALL + 1.0,
                self.theme.ink,
                Align::Left,
            );
            left += 56.0 + text_width(&name, SMALL + 1.0);
        }
        self.bottom += 22.0;
    }
}

/// The problem in plain text, with its sliders as they stand.
fn statement(outline: &Outline) -> String {
    let mut text = match (outline.cost_text.is_empty(), outline.maximize) {
        (true, _) => "find a feasible point".into(),
        (_, maximize) => format!(
            "{} {}",
            if maximize { "maximise" } else { "minimise" },
            outline.cost_text
        ),
    };
    let variables = outline
        .manifold
        .list
        .iter()
        .map(|variable| format!("{} in {variable}", variable.name));
    let constraints = outline
        .constraints
        .iter()
        .map(|constraint| constraint.text.clone());
    let sliders = outline
        .sliders
        .iter()
        .map(|slider| format!("{} = {}", slider.name, rounded(slider.value, 6)));
    let parts: [(&str, Vec<String>); 3] = [
        (" over ", variables.collect()),
        (", subject to ", constraints.take(200).collect()),
        (
            ", where ",
            sliders
                .chain(outline.given.iter().take(200).cloned())
                .collect(),
        ),
    ];
    for (lead, items) in parts.iter().filter(|(_, items)| !items.is_empty()) {
        text.extend([*lead, &items.join("; ")]);
    }
    text
}

/// Draws a figure of both panels, or says why there is none.
pub(crate) fn figure(
    figure: Figure,
    renderer: &mut Renderer,
    views: &[PanelView; 2],
    sweep: Option<&Sweep>,
) -> Result<Drawing, String> {
    let [first, _] = views;
    let (theme, show) = (first.theme, first.show);
    let width = if matches!(figure, Figure::Chart(_)) {
        640.0
    } else {
        WIDTH
    };
    let mut layout = FigureLayout {
        drawing: Drawing::new([width, 1e4]),
        bottom: 42.0,
        theme,
    };
    let outline = renderer.outline.clone();
    let titles = [&*outline.title, &outline.cost_text];
    let title = titles
        .into_iter()
        .find(|title| !title.is_empty())
        .unwrap_or("A feasible point");
    layout.drawing.text(
        [MARGIN, 22.0],
        &fitted(title, 18.0, width - 2.0 * MARGIN),
        18.0,
        theme.ink,
        Align::Left,
    );
    layout.words(&statement(&outline));
    let wants = |part: Figure, layer: Option<Layer>| {
        figure == part || (figure == Figure::Lab && layer.is_none_or(|layer| show.has(layer)))
    };

    if wants(Figure::Pictures, None) {
        let picture = |view: &PanelView| {
            let (rendering, mut drawing) = (
                renderer.paint(&PanelView {
                    size: PICTURE,
                    ..*view
                }),
                Drawing::new(PICTURE),
            );
            for layer in rendering
                .backdrop
                .as_deref()
                .into_iter()
                .chain([&rendering.overlay])
            {
                drawing.place(layer, [0.0; 2]);
            }
            let verdict = view
                .run
                .verdict
                .as_ref()
                .map_or("unfinished", |verdict| verdict.status.name());
            (
                format!(
                    "{}: iteration {} of {}, {verdict}",
                    view.run.plan.label,
                    view.k(),
                    view.run.history.len() - 1
                ),
                drawing,
            )
        };
        let is_together = show.has(Layer::Together) && Layer::Together.applies(&outline, show);
        layout.row(
            views
                .iter()
                .take(if is_together { 1 } else { 2 })
                .map(picture)
                .collect(),
        );
    }
    if wants(Figure::Section, Some(Layer::Section)) {
        let section = |(view, section): (&PanelView, Option<(String, Chart)>)| {
            let (name, chart) = section?;
            Some((
                format!(
                    "{}, iteration {}: across {name}",
                    view.run.plan.label,
                    view.k()
                ),
                chart.draw([HALF, 260.0], &theme),
            ))
        };
        let cells: Vec<_> = views
            .iter()
            .zip(renderer.sections(views))
            .filter_map(section)
            .collect();
        if cells.is_empty() && figure == Figure::Section {
            return Err("there is no cross-section: it needs a constraint whose gradient is not zero at the iterate".into());
        }
        layout.row(cells);
        let mut key = vec![("cost".into(), Pen::new(theme.muted, 1.6), None)];
        if !views.iter().all(|view| view.run.is_interior()) {
            key.push((
                "exact penalty".into(),
                Pen::new(theme.ink, 1.6).dashed(),
                None,
            ));
        }
        for (view, side) in views.iter().zip(["left", "right"]) {
            let name = format!("{side} {}", subproblem::name(view.row()));
            key.push((name, Pen::new(RUNS[view.panel], 2.6), None));
        }
        layout.key(&key);
    }
    if wants(Figure::Sweep, Some(Layer::Sweep)) {
        let sweep = sweep.ok_or("there is no sweep: switch it on, over two different settings")?;
        let map = |view: &PanelView| {
            (
                view.run.plan.label.clone(),
                sweep.draw(
                    view.panel,
                    &view.run.plan.settings,
                    None,
                    [HALF, 320.0],
                    &theme,
                ),
            )
        };
        layout.row(views.iter().map(map).collect());
    }

    let (quantities, size) = match &figure {
        Figure::Chart(quantity) => (
            std::slice::from_ref(quantity),
            [width - 2.0 * MARGIN, 360.0],
        ),
        _ if !wants(Figure::Charts, None) => (&[][..], [0.0; 2]),
        _ if show.has(Layer::MoreCharts) => (&Quantity::ALL[..], [(HALF - MARGIN) / 2.0, 190.0]),
        _ => (&Quantity::ALL[..5], [(WIDTH - 6.0 * MARGIN) / 5.0, 190.0]),
    };
    let runs = views.each_ref().map(|view| view.run);
    for row in quantities.chunks(((width - MARGIN) / (size[0] + MARGIN)).round() as usize) {
        let chart = |&quantity: &Quantity| {
            history_chart(
                quantity,
                &runs,
                Extent {
                    cursor: first.cursor,
                    by_evaluations: show.has(Layer::Evaluations),
                    hides_future: false,
                },
                &theme,
            )
        };
        layout.row(
            row.iter()
                .map(|quantity| {
                    (
                        quantity.caption(&runs).title.into(),
                        chart(quantity).draw(size, &theme),
                    )
                })
                .collect(),
        );
    }
    if !quantities.is_empty() {
        let mut key: Vec<_> = views
            .iter()
            .map(|view| {
                (
                    view.run.plan.label.clone(),
                    Pen::of_run(view.panel, 2.2),
                    Some(Marker::nth(view.panel)),
                )
            })
            .collect();
        if quantities[0] == Quantity::Violation
            && runs
                .iter()
                .any(|run| run.history.iter().any(|row| row.sigma.is_some()))
        {
            key.push((
                if quantities.len() > 1 {
                    "σ, and in the KKT error 10 × violation"
                } else {
                    "σ"
                }
                .into(),
                Pen::new(theme.ink, 2.0).dotted(),
                None,
            ));
        }
        layout.key(&key);
    }
    Ok(Drawing {
        size: [width, layout.bottom + 4.0],
        ..layout.drawing
    })
}
