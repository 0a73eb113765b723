//! Figures for export: the page's own pictures and charts, set out with their titles.

use super::chart::Chart;
use super::chart::history::{Against, Extent, Quantity, history_chart};
use super::chart::sweep::Sweep;
use super::diagram::trace::Trace;
use super::diagram::{DIAGRAMS, Diagram};
use super::draw::colour::{BAD, DOUBTFUL, Theme};
use super::draw::drawing::{Drawing, Marker, Pen, fitted};
use super::draw::geometry::Xy;
use super::draw::lettering::Style;
use super::layers::{Layer, Layers};
use super::layout::{MARGIN, SAMPLE, Sheet, TEXT, TITLE_HEIGHT, titled, wrapped};
use super::scene::Renderer;
use super::scene::panel::PanelView;
use super::statement;
use crate::explain::printed;
use riemann_core::format::count;
use riemann_model::internal::{Outline, Run, Tone};

/// The width between the margins of a figure, and of one that has a single chart or picture.
const WIDE: f64 = 1008.0;
const NARROW: f64 = 608.0;
const HALF: f64 = (WIDE - MARGIN) / 2.0;
/// The size of a panel's picture in a figure.
pub const PICTURE: Xy = [HALF, 420.0];
/// The most lines that state the problem.
const STATEMENT_LINES: usize = 4;
/// The size of their text.
const FORMULA: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    /// The pictures, the charts, and every view that is switched on.
    Lab,
    Pictures,
    Charts,
    Chart(Quantity),
    /// One of the [`DIAGRAMS`].
    Diagram(Layer),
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
            (Self::Sweep, "sweep", "Sweep"),
        ];
        let diagrams =
            DIAGRAMS.map(|(layer, _, title)| (Self::Diagram(layer), layer.name(), title));
        groups
            .into_iter()
            .chain(diagrams)
            .chain(Quantity::ALL.map(|quantity| {
                (
                    Self::Chart(quantity),
                    quantity.names().0,
                    quantity.names().1,
                )
            }))
    }

    /// Whether it has charts of the history, which can show more runs than the two of the panels.
    pub fn has_charts(self) -> bool {
        matches!(self, Self::Lab | Self::Charts | Self::Chart(_))
    }

    /// The size of its pictures. One that holds both runs has the figure's whole width, unless
    /// charts stand beside it.
    pub fn picture_size(self, renderer: &Renderer, show: Layers) -> Xy {
        match self {
            _ if !renderer.is_together(show) => PICTURE,
            _ if !renderer.outline.marks.beside.is_empty() => [WIDE, PICTURE[1]],
            Self::Pictures => [NARROW, (PICTURE[1] * NARROW / HALF).round()],
            _ => PICTURE,
        }
    }
}

/// What the captions and the charts of a figure are about.
#[derive(Clone, Copy)]
pub struct Charted<'a> {
    /// At least one. The first two are those of the panels, and only they have pictures.
    pub runs: &'a [&'a Run],
    /// The horizontal axis of every chart, if it is not left to the layers.
    pub against: Option<Against>,
}

/// The items in print, with a semicolon after each but the last.
fn listed(items: Vec<String>) -> Vec<String> {
    let mut items: Vec<String> = items.iter().map(|item| printed(item)).collect();
    let others = items.iter_mut().rev().skip(1);
    others.for_each(|item| item.push(';'));
    items
}

/// The title, the problem, and the sliders and the start that are not the file's.
fn heading(sheet: &mut Sheet, outline: &Outline, view: &PanelView) {
    let (width, ink) = (sheet.width(), view.theme.ink);
    let title = match (outline.title.is_empty(), outline.cost_text.is_empty()) {
        (false, _) => Some(&*outline.title),
        (true, true) => Some("A feasible point"),
        // The statement then stands at the top.
        (true, false) => None,
    };
    if let Some(title) = title {
        sheet.typeset(Style::PLAIN.set(&fitted(title, 18.0, width)), 18.0, 23.0);
        sheet.skip(2.0);
    }
    for line in statement::lines(outline, width / FORMULA, STATEMENT_LINES) {
        sheet.typeset(line, FORMULA, 25.0);
    }

    let mut changes = listed(view.run.changed_inputs(outline));
    if !changes.is_empty() {
        changes.insert(0, "Changed from the problem file:".into());
        sheet.lines(0.0, &wrapped(&changes, TEXT, width), TEXT, ink);
    }
    sheet.skip(12.0);
}

/// A run's line, label and verdict, and under them how it was solved.
fn caption(index: usize, run: &Run, theme: Theme, width: f64) -> Drawing {
    const SIZE: f64 = 15.0;
    let room = width - SAMPLE;
    let (verdict, colour) = match run.short_verdict() {
        Some((text, Tone::Good)) => (text, theme.ink),
        Some((text, Tone::Doubtful)) => (text, DOUBTFUL),
        Some((text, Tone::Bad)) => (text, BAD),
        None => ("unfinished".into(), theme.ink),
    };
    let label = fitted(&printed(&run.plan.label), SIZE, 3.0 * room) + ":";
    let settings = &run.plan.settings;
    let method =
        (run.plan.built_in()).map_or("ALM with a rule", |method| method.definition().label);
    let mut details = vec![format!("{} profile", settings.profile())];
    if !run.is_constrained() {
        // The inner solver runs alone, so the method plays no part.
        let steps = run.history.iter().map(|row| row.inner_iterations).sum();
        details.insert(0, count(steps, "inner step"));
    } else if !label.contains(method) {
        details[0].insert_str(0, &format!("{method}, "));
    }
    details.extend(run.changed_settings());
    let details = listed(details);

    let mut sheet = Sheet::new(width, theme);
    sheet.sample(0.0, Pen::of_run(index, 2.2), Some(Marker::nth(index)));
    sheet.lines(
        SAMPLE,
        &wrapped(&[label, verdict], SIZE, room),
        SIZE,
        colour,
    );
    sheet.lines(SAMPLE, &wrapped(&details, TEXT, room), TEXT, theme.ink);
    sheet.finish()
}

/// Where the cursor stands in a run.
fn position(view: &PanelView) -> String {
    let outer = format!("iteration {} of {}", view.k(), view.run.last().k);
    let steps = view.row().inner_iterations;
    match view.inner {
        Some(step) if view.show.has_inner_cursor() && view.cursor == view.k() && step < steps => {
            format!("{outer}, inner step {step} of {steps}")
        }
        _ => outer,
    }
}

/// A picture for each panel, or one for both. With `names_runs`, each title says whose it is.
fn pictures(
    renderer: &mut Renderer,
    views: &[PanelView],
    size: Xy,
    names_runs: bool,
) -> Vec<Drawing> {
    let titles = match views {
        [left, right] if renderer.is_together(left.show) => {
            let [first, second] = [left, right].map(|view| &view.run.plan.label);
            let has_own_colours = left.show.maps_starts() || left.show.has(Layer::Subproblem);
            let whose = match has_own_colours {
                true => format!("; coloured for {first}"),
                false => String::new(),
            };
            let [here, there] = [left, right].map(position);
            vec![format!("{first} at {here}; {second} at {there}{whose}")]
        }
        _ => {
            let title = |view: &PanelView| match names_runs {
                true => format!("{} at {}", view.run.plan.label, position(view)),
                false => format!("At {}", position(view)),
            };
            views.iter().map(title).collect()
        }
    };
    let picture = |(view, title): (&PanelView, String)| {
        let rendering = renderer.paint(&PanelView { size, ..*view });
        (title, rendering.flattened())
    };
    titled(views.iter().zip(titles).map(picture), views[0].theme)
}

/// A chart above the key to those of its curves that are not the own lines of `runs`.
fn keyed(chart: &Chart, runs: &[&Run], size: Xy, theme: Theme) -> Drawing {
    let (drawing, key) = (chart.draw(size, &theme), chart.key(runs, &theme));
    if key.is_empty() {
        return drawing;
    }
    let entries: Vec<_> = key
        .into_iter()
        .map(|(name, pen)| (name, pen, None))
        .collect();
    let mut sheet = Sheet::new(size[0], theme);
    sheet.row(&[drawing]);
    sheet.skip(4.0 - MARGIN);
    sheet.key(&entries);
    sheet.skip(-MARGIN);
    sheet.finish()
}

/// A run's diagram with its title, and with its key and its note under it.
fn noted(diagram: Diagram, view: &PanelView, size: Xy) -> (String, Drawing) {
    let mut sheet = Sheet::new(size[0], view.theme);
    sheet.row(&[keyed(&diagram.chart, &[], size, view.theme)]);
    sheet.skip(4.0 - MARGIN);
    let note = printed(&diagram.note);
    let sentences: Vec<&str> = note.split_inclusive(". ").map(str::trim_end).collect();
    sheet.lines(
        0.0,
        &wrapped(&sentences, TEXT, size[0]),
        TEXT,
        view.theme.ink,
    );
    let title = format!(
        "{}, iteration {}. {}",
        view.run.plan.label,
        view.k(),
        diagram.title
    );
    (title, sheet.finish())
}

/// Rows of `across` charts, each of which fills the sheet's width.
fn charts(
    sheet: &mut Sheet,
    view: &PanelView,
    Charted { runs, against }: Charted,
    quantities: &[Quantity],
    (across, height): (usize, f64),
) {
    let mut extent = Extent::new(view.cursor, view.inner, view.show);
    extent.against = against.or(extent.against);
    for row in quantities.chunks(across) {
        let size = [(sheet.width() + MARGIN) / row.len() as f64 - MARGIN, height];
        let chart = |&quantity: &Quantity| {
            let chart = history_chart(quantity, runs, extent, &view.theme);
            let title = quantity.caption(runs).title;
            (title.into(), keyed(&chart, runs, size, view.theme))
        };
        sheet.row(&titled(row.iter().map(chart), view.theme));
    }
}

/// Draws a figure, or says why there is none. With a single run, the second view is not shown.
pub fn figure(
    figure: Figure,
    renderer: &mut Renderer,
    views: &[PanelView; 2],
    charted: Charted,
    (sweep, trace): (Option<&Sweep>, Option<&Result<Trace, String>>),
) -> Result<Drawing, String> {
    let (PanelView { theme, show, .. }, runs) = (views[0], charted.runs);
    let panels = &views[..runs.len().min(2)];
    let (has_further, has_one_picture) = (
        runs.len() > 2,
        runs.len() == 1 || renderer.is_together(show),
    );
    let wants = |part: Figure, layer: Option<Layer>| {
        figure == part || (figure == Figure::Lab && layer.is_none_or(|layer| show.has(layer)))
    };
    let size = figure.picture_size(renderer, show);
    let width = match figure {
        Figure::Chart(_) => NARROW,
        Figure::Diagram(_) if runs.len() == 1 => NARROW,
        Figure::Pictures if has_one_picture => size[0],
        _ => WIDE,
    };
    let quantities = match figure {
        Figure::Chart(quantity) => vec![quantity],
        _ if figure.has_charts() => Quantity::shown(None, show, runs, 5),
        _ => Vec::new(),
    };
    // The curves of many runs need larger charts.
    let rows = match quantities.len() {
        1 => (1, 360.0),
        ..=3 => (3, 260.0),
        _ if has_further => (3, 240.0),
        5 => (5, 190.0),
        _ => (4, 190.0),
    };
    let mut below = &quantities[..];

    let mut sheet = Sheet::new(width, theme);
    heading(&mut sheet, &renderer.outline, &views[0]);
    let room = if runs.len() == 1 {
        width
    } else {
        (width - MARGIN) / 2.0
    };
    let captions = runs
        .iter()
        .enumerate()
        .map(|(index, run)| caption(index, run, theme, room));
    for (row, pair) in captions.collect::<Vec<_>>().chunks(2).enumerate() {
        sheet.skip(if row > 0 { -MARGIN / 2.0 } else { 0.0 });
        sheet.row(pair);
    }
    if has_further && figure == Figure::Lab {
        let note = format!(
            "The charts show all {} runs, and the pictures the first two.",
            runs.len()
        );
        sheet.lines(0.0, &wrapped(&[note], TEXT, width), TEXT, theme.muted);
        sheet.skip(MARGIN / 2.0);
    }
    if wants(Figure::Pictures, None) {
        let mut cells = pictures(renderer, panels, size, has_further);
        // Two rows of charts take the place of the second picture.
        if let ([picture], true) = (&cells[..], size[0] < width) {
            let across = if quantities.len() < 4 { 1 } else { 2 };
            let (first, rest) = quantities.split_at(2 * across);
            let height = (picture.size[1] - MARGIN) / 2.0 - TITLE_HEIGHT;
            let mut beside = Sheet::new(HALF, theme);
            charts(&mut beside, &views[0], charted, first, (across, height));
            beside.skip(-MARGIN);
            cells.push(beside.finish());
            below = rest;
        }
        sheet.row(&cells);
    }
    for (layer, _, name) in DIAGRAMS {
        if !wants(Figure::Diagram(layer), Some(layer)) {
            continue;
        }
        let size = if width == NARROW {
            [NARROW, 360.0]
        } else {
            [HALF, 280.0]
        };
        let diagrams = renderer.diagrams(layer, views, trace);
        let why = diagrams[0].as_ref().err().cloned();
        let cell =
            |(diagram, view): (Result<Diagram, String>, _)| Some(noted(diagram.ok()?, view, size));
        let cells = titled(diagrams.into_iter().zip(panels).filter_map(cell), theme);
        if let (Some(why), true) = (why, cells.is_empty()) {
            let why = format!("there is no {}: {why}", name.to_lowercase());
            match figure {
                Figure::Lab => sheet.lines(
                    0.0,
                    &wrapped(&[format!("T{}.", &why[1..])], TEXT, width),
                    TEXT,
                    theme.muted,
                ),
                _ => return Err(why),
            }
        }
        sheet.row(&cells);
    }
    if wants(Figure::Sweep, Some(Layer::Sweep)) {
        let sweep = sweep.ok_or("there is no sweep: switch it on, over two different settings")?;
        let maps = panels.iter().map(|view| {
            let plan = &view.run.plan;
            let map = sweep.draw(view.panel, &plan.settings, None, [HALF, 320.0], &theme);
            (plan.label.clone(), map)
        });
        sheet.row(&titled(maps, theme));
    }
    if !quantities.is_empty() {
        charts(&mut sheet, &views[0], charted, below, rows);
        let entry = |(index, run): (usize, &&Run)| {
            let (pen, marker) = (Pen::of_run(index, 2.2), Marker::nth(index));
            (printed(&run.plan.label), pen, Some(marker))
        };
        sheet.key(&runs.iter().enumerate().map(entry).collect::<Vec<_>>());
    }

    let content = sheet.finish();
    let mut drawing = Drawing::new([width + 2.0 * MARGIN, (content.size[1] + 10.0).ceil()]);
    drawing.place(&content, [MARGIN, 10.0]);
    Ok(drawing)
}
