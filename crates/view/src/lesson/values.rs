//! Solving a page, and evaluating a lesson's formulas where its runs end.

use super::{LiveValue, Result, Screen};
use crate::explain::in_print;
use crate::plot::ending::{self, Ending};
use crate::plot::{Layer, Layers, Options, PanelView, Renderer, Trace, Xy};
use riemann_core::solver::Status;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, Evaluated, PageState, ProblemFile, Run};
use riemann_model::limits::LESSON_SECONDS;

/// The most entries of an array that are written out in prose.
const SHOWN: usize = 12;

/// A state of the lab, with the left run or both.
pub(super) struct Solved {
    pub state: PageState,
    pub experiment: Experiment,
    pub runs: Vec<Run>,
}

impl Solved {
    /// Each run has [`LESSON_SECONDS`] at most.
    pub fn new(state: &PageState, has_right: bool, detail: Detail) -> Result<Self> {
        let experiment = Experiment::open(&state.document, &state.adjustments.sliders)?;
        let plans = experiment.plans(&state.adjustments)?.into_iter();
        let runs = plans
            .take(1 + usize::from(has_right))
            .map(|plan| experiment.run_all(&plan.within(Some(LESSON_SECONDS)), detail, &|_| {}));
        Ok(Self {
            state: state.clone(),
            runs: runs.collect::<Result<_>>()?,
            experiment,
        })
    }

    pub fn is_out_of_time(&self) -> bool {
        (self.runs.iter()).any(|run| run.status() == Some(Status::TimeLimit))
    }

    pub fn evaluate(&self, formulas: &[&str]) -> Vec<Result<Evaluated, String>> {
        let endings: Vec<Ending> = self.runs.iter().map(Ending::of).collect();
        evaluate(&self.state, self.point_name(), &endings, formulas)
    }

    pub fn texts(&self, values: &[LiveValue]) -> Vec<Result<String, String>> {
        let endings: Vec<Ending> = self.runs.iter().map(Ending::of).collect();
        LiveValue::texts(values, &self.state, self.point_name(), &endings)
    }

    /// The runs that a page shows.
    pub fn shown(&self, screen: &Screen) -> Vec<&Run> {
        self.runs
            .iter()
            .take(if screen.is_single { 1 } else { 2 })
            .collect()
    }

    /// What the page's left panel shows, and a renderer for it.
    pub fn view(&self, screen: &Screen, size: Xy) -> (Renderer, PanelView<'_>) {
        let (runs, view) = (self.shown(screen), &self.state.view);
        let (both, show) = (
            [runs[0], runs[runs.len() - 1]],
            Layers::from_names(&view.show),
        );
        let mut renderer = Renderer::new(
            self.experiment.outline().clone().into(),
            Some(&self.experiment),
        );
        let camera = view.camera.unwrap_or_else(|| renderer.home(&both, show));
        let last = both[0].last().k.max(both[1].last().k);
        let left = PanelView {
            inner: view.inner,
            step: view.step,
            options: Options(&view.options),
            is_turned: view.camera.is_some(),
            ..PanelView::new(
                both,
                view.cursor.unwrap_or(last).min(last),
                camera,
                show,
                size,
            )
        };
        (renderer, left)
    }

    /// The page's trace, if it shows one.
    pub fn trace(&self, screen: &Screen, view: &PanelView) -> Option<Result<Trace, String>> {
        view.show.has(Layer::Trace).then(|| {
            let problem = (
                ProblemFile::Document(&self.state.document),
                &self.state.adjustments,
            );
            Trace::solved(
                problem,
                self.experiment.outline(),
                (&self.shown(screen), view.cursor),
                view.options,
                Some(LESSON_SECONDS),
            )
        })
    }

    fn point_name(&self) -> &str {
        &self.experiment.outline().manifold.list[0].name
    }
}

pub(super) fn asks_for_right(formula: &str) -> bool {
    formula.contains("right.")
}

fn evaluate(
    state: &PageState,
    point_name: &str,
    endings: &[Ending],
    formulas: &[&str],
) -> Vec<Result<Evaluated, String>> {
    let file = ProblemFile::Document(&state.document);
    ending::evaluate(
        file,
        &state.adjustments.sliders,
        point_name,
        endings,
        formulas,
    )
}

impl LiveValue {
    /// Each value in print, or why it has none, for the runs of this state. The left one comes first.
    pub fn texts(
        values: &[Self],
        state: &PageState,
        point_name: &str,
        endings: &[Ending],
    ) -> Vec<Result<String, String>> {
        let formulas: Vec<&str> = values.iter().map(|value| &*value.formula.text).collect();
        let evaluated = evaluate(state, point_name, endings, &formulas).into_iter();
        let text = |(result, value): (Result<Evaluated, String>, &Self)| {
            Ok(printed(&result?, value.digits))
        };
        evaluated.zip(values).map(text).collect()
    }
}

/// A number, or an array row by row. A whole number keeps all its digits, and an entry that is
/// negligible beside the largest is 0.
pub(super) fn printed(Evaluated { rows, entries }: &Evaluated, digits: usize) -> String {
    let largest = entries
        .iter()
        .fold(0.0_f64, |largest, x| largest.max(x.abs()));
    let number = |x: f64| match x {
        _ if x.abs() < largest * 0.5 * 0.1_f64.powi(digits as i32) && largest.is_finite() => {
            "0".into()
        }
        _ if x.fract() == 0.0 && (1.0..1e6).contains(&x.abs()) => x.to_string().replace('-', "−"),
        _ => in_print(x, digits),
    };
    let columns = entries.len() / rows;
    if entries.len() == 1 {
        return number(entries[0]);
    }
    let mut text = String::from("(");
    for index in 0..entries.len().min(SHOWN) {
        let (row, column) = (index / columns, index % columns);
        text += match (index, column) {
            (0, _) => "",
            (_, 0) if columns > 1 => "; ",
            _ => ", ",
        };
        text += &number(entries[row + column * rows]);
    }
    text + if entries.len() > SHOWN { ", …)" } else { ")" }
}

/// The HTML of a page with the texts of its live values in it.
pub(super) fn filled(html: &str, texts: &[String]) -> String {
    let fill = |html: String, (index, text): (usize, &String)| {
        let attribute = format!(" data-value=\"{index}\"><");
        html.replace(&attribute, &format!(">{text}<"))
    };
    texts.iter().enumerate().fold(html.into(), fill)
}
