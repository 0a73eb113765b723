//! What the lab draws for a page, as figures of inline SVG.

use crate::explain::algorithm_html;
use crate::lesson::Screen;
use crate::lesson::values::Solved;
use crate::plot::{
    Chart, DIAGRAMS, Drawing, Extent, Layer, PanelView, Quantity, Sweep, Theme, TrialMap, Xy,
    history_chart, png_url, svg,
};
use riemann_core::format::escaped;
use riemann_model::internal::Run;

const PICTURE: Xy = [330.0, 250.0];
const WIDE_PICTURE: Xy = [480.0, 280.0];
const CHART: Xy = [220.0, 130.0];
const DIAGRAM: Xy = [330.0, 190.0];
const WIDE_DIAGRAM: Xy = [480.0, 230.0];

/// A row of figures, each with its caption in HTML.
fn row(figures: impl IntoIterator<Item = (String, Drawing)>) -> Result<String, String> {
    let figure = |(caption, drawing): (String, Drawing)| {
        let image = svg(&drawing, Theme::LIGHT.paper, png_url)?;
        Ok(format!(
            "<figure><figcaption>{caption}</figcaption>{image}</figure>"
        ))
    };
    let figures: String = figures
        .into_iter()
        .map(figure)
        .collect::<Result<_, String>>()?;
    Ok(if figures.is_empty() {
        figures
    } else {
        format!("<div class=\"figures\">{figures}</div>")
    })
}

/// A chart under its title and the key to those of its curves that are not the own lines of `runs`.
fn keyed(title: &str, chart: &Chart, runs: &[&Run], size: Xy) -> (String, Drawing) {
    let key = chart.key_html(runs, &Theme::LIGHT);
    let caption = format!("{} <span class=\"legend\">{key}</span>", escaped(title));
    (caption, chart.draw(size, &Theme::LIGHT))
}

/// The run's name in its colour, where the cursor stands in it, and its verdict unless that is still to come.
fn caption(view: &PanelView, hides_future: bool) -> String {
    let verdict = view
        .run
        .short_verdict()
        .filter(|_| !hides_future || view.k() == view.run.last().k);
    let place = match (view.k(), verdict) {
        (k, Some((words, _))) if k == view.run.last().k => words,
        (0, _) => "at the start".into(),
        (k, _) => format!("at iteration {k}"),
    };
    format!(
        "<b class=\"run-{}\">{}</b>, {place}",
        view.panel,
        escaped(&view.run.plan.label)
    )
}

/// With `hides_future`, nothing beyond the cursor is shown.
pub(super) fn html(screen: &Screen, solved: &Solved, hides_future: bool) -> Result<String, String> {
    let (
        Solved {
            state, experiment, ..
        },
        runs,
    ) = (solved, solved.shown(screen));
    let (mut renderer, left) = solved.view(screen, PICTURE);
    let (view, both) = (&state.view, [left.run, left.other]);
    let PanelView {
        show,
        camera,
        cursor,
        ..
    } = left;
    let pictures = if renderer.is_together(show) {
        1
    } else {
        runs.len()
    };
    let size = if pictures == 1 { WIDE_PICTURE } else { PICTURE };

    let plans = both.map(|run| run.plan.clone());
    let mut basins = show
        .maps_starts()
        .then(|| renderer.basins(show, camera, size))
        .flatten();
    basins
        .iter_mut()
        .for_each(|basins| basins.complete(experiment, &plans));
    let left = PanelView {
        basins: basins.as_ref(),
        hides_future,
        size,
        ..left
    };
    let views = [left, left.twin()];
    let captions: Vec<String> = views[..runs.len()]
        .iter()
        .map(|view| caption(view, hides_future))
        .collect();

    let mut html = row((0..pictures).map(|panel| {
        let caption = if pictures == 1 {
            captions.join("; ")
        } else {
            captions[panel].clone()
        };
        (caption, renderer.paint(&views[panel]).flattened())
    }))?;
    if show.has(Layer::Algorithm) {
        let listing = |run: &&Run| algorithm_html(run, cursor, experiment.outline());
        let listings: String = runs.iter().map(listing).collect();
        html += &format!("<div class=\"figures\">{listings}</div>");
    }
    let trace = solved.trace(screen, &left);
    for (layer, ..) in DIAGRAMS.into_iter().filter(|(layer, ..)| show.has(*layer)) {
        let size = if runs.len() == 1 {
            WIDE_DIAGRAM
        } else {
            DIAGRAM
        };
        let diagrams = renderer.diagrams(layer, &views, trace.as_ref());
        html += &row(diagrams
            .into_iter()
            .take(runs.len())
            .flatten()
            .map(|diagram| {
                // A page that hides a readout, and has its answer still to come, does not spell out numbers.
                let is_withheld =
                    !screen.hidden.is_empty() && (hides_future || !screen.has_answer());
                let note = if is_withheld { "" } else { &diagram.note };
                keyed(
                    &format!("{}. {note}", diagram.title),
                    &diagram.chart,
                    &[],
                    size,
                )
            }))?;
    }
    if let Some(mut sweep) =
        Sweep::new(view.sweep.as_ref(), &solved.runs).filter(|_| show.has(Layer::Sweep))
    {
        sweep.complete(experiment, &plans);
        let map = |panel: usize| {
            (
                "Sweep".into(),
                sweep.draw(panel, &plans[panel].settings, None, PICTURE, &Theme::LIGHT),
            )
        };
        html += &row((0..runs.len()).map(map))?;
    }

    let extent = Extent {
        hides_future,
        ..Extent::new(cursor, view.inner, show)
    };
    // A chart that ends at the start has no curve.
    let quantities = Quantity::shown(screen.charts.as_deref(), show, &runs, 3)
        .into_iter()
        .filter(|_| !hides_future || cursor > 0);
    let charts = row(quantities.map(|quantity| {
        let chart = history_chart(quantity, &runs, extent, &Theme::LIGHT);
        keyed(quantity.caption(&runs).title, &chart, &runs, CHART)
    }))?;
    Ok(html + &charts)
}
