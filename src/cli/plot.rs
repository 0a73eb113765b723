//! `riemann-lab plot`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::input::Input;
use super::solve::verdict;
use super::terminal::{inert, tell};
use super::{CommandResult, interrupt, output, progress};
use riemann_core::solver::{Method, Status};
use riemann_model::internal::{Detail, Plan, Run, read_method, setting_key};
use riemann_view::plot::{
    Against, Charted, Figure, LAYERS, Layer, Layers, Options, PanelView, Renderer, Sweep, Theme,
    Trace, TrialMap, ViewOption, figure, png_url, svg,
};

#[derive(Args)]
pub(super) struct Plot {
    #[command(flatten)]
    input: Input,
    /// The SVG file to write, or `-` for standard output
    #[arg(short, long, value_name = "OUT.svg")]
    output: PathBuf,
    /// Draw only the file's first run and, in the right panel, this method [default: every run]
    #[arg(long, value_parser = read_method)]
    method: Option<Method>,
    /// What to draw
    #[arg(long, default_value = "lab", value_parser = PossibleValuesParser::new(Figure::all().map(|(_, name, _)| name)))]
    figure: String,
    /// Layers and views to switch on, separated by commas
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(LAYERS.into_iter().filter(|(layer, _)| !matches!(layer, Layer::Scoreboard | Layer::Algorithm)).map(|(_, name)| name)))]
    show: Vec<String>,
    /// The horizontal axis of the charts [default: iterations, but evaluations for the KKT error]
    #[arg(long, value_parser = PossibleValuesParser::new(Against::ALL.map(|(_, name)| name)))]
    against: Option<String>,
    /// The iteration to show [default: the last]
    #[arg(long, value_name = "K")]
    iteration: Option<usize>,
    /// The two settings of a sweep [default: rho,theta_rho, or beta for an interior-point run]
    #[arg(long, value_name = "KEY,KEY", value_parser = read_keys)]
    sweep: Option<[String; 2]>,
    /// An option of the trace, the slice or the rate, such as slice-angle=30 or "trace-value=cost; mu[1]"
    #[arg(long, value_name = "OPTION=VALUE", value_parser = read_option)]
    view: Vec<(&'static ViewOption, String)>,
}

fn read_option(text: &str) -> Result<(&'static ViewOption, String), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write an option, `=` and a value, such as slice-angle=30")?;
    let option = ViewOption::choose(name.trim())?;
    Ok((option, option.check(value)?))
}

fn read_keys(text: &str) -> Result<[String; 2], String> {
    let (across, up) = text
        .split_once(',')
        .ok_or("write two settings with a comma between them, such as rho,u")?;
    let keys = [setting_key(across)?.into(), setting_key(up)?.into()];
    Sweep::new(Some(&keys), &[]).ok_or("a sweep needs two different settings that are numbers")?;
    Ok(keys)
}

impl Plot {
    pub fn run(self) -> CommandResult {
        if self
            .output
            .extension()
            .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
        {
            return Err(format!(
                "plot writes SVG, so {} should end in .svg",
                self.output.display()
            ));
        }
        let loaded = self.input.load()?;
        let (experiment, choices) = (&loaded.experiment, &self.input.choices);
        let mut plans = match self.method {
            Some(method) => loaded.pair(method, choices)?,
            None => loaded.plans(choices)?,
        };
        let which = Figure::named(&self.figure);
        if plans.len() > 2 && !which.has_charts() {
            tell(&format!(
                "note: this figure shows the first two of {} runs",
                plans.len()
            ));
            plans.truncate(2);
        }
        // Only the pictures need the inner paths.
        let solve = |(index, plan): (usize, &Plan)| {
            let detail = if index < 2 {
                Detail::Full
            } else {
                Detail::Rows
            };
            progress::solve(experiment, plan, detail).map_err(|error| loaded.describe(&error))
        };
        let runs = plans
            .iter()
            .enumerate()
            .map(solve)
            .collect::<Result<Vec<_>, _>>()?;
        let panels = [&runs[0], &runs[1.min(runs.len() - 1)]];
        let plans = panels.map(|run| run.plan.clone());
        // A map of starts or a sweep is many further solves, and is of no use unless it is complete.
        interrupt::release();

        let mut show = Layers::from_names(&self.show);
        // Without constraints, the outer iterates alone would be a jump from the start to the end.
        if panels.iter().all(|run| !run.is_constrained()) {
            show = show.with(Layer::Inner, true);
        }
        if which == Figure::Sweep || self.sweep.is_some() {
            show = show.with(Layer::Sweep, true);
        }
        if let Figure::Diagram(layer) = which {
            show = show.with(layer, true);
        }
        let mut options = BTreeMap::new();
        for (option, value) in &self.view {
            show = show.with(option.layer, true);
            options.insert(option.name.into(), value.clone());
        }
        let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(experiment));
        let camera = renderer.home(&panels, show);
        let size = which.picture_size(&renderer, show);
        let mut basins = show
            .maps_starts()
            .then(|| renderer.basins(show, camera, size))
            .flatten();
        let mut sweep = Sweep::new(self.sweep.as_ref(), &runs[..runs.len().min(2)])
            .filter(|_| show.has(Layer::Sweep));
        if interrupt::on_ctrl_c().is_requested()
            && (basins.is_some() || sweep.is_some() || show.has(Layer::Trace))
        {
            return Err("interrupted before the map was solved, so no figure is written".into());
        }
        basins
            .iter_mut()
            .for_each(|basins| basins.complete(experiment, &plans));
        sweep
            .iter_mut()
            .for_each(|sweep| sweep.complete(experiment, &plans));
        for (_, name) in LAYERS
            .iter()
            .filter(|&&(layer, _)| show.has(layer) && !layer.applies(&renderer.outline, show))
        {
            tell(&format!(
                "note: the picture of this problem cannot show `{name}`"
            ));
        }

        let last = runs.iter().map(|run| run.last().k).max().unwrap_or(0);
        let cursor = self.iteration.unwrap_or(last).min(last);
        let view = PanelView {
            basins: basins.as_ref(),
            options: Options(&options),
            ..PanelView::new(panels, cursor, camera, show, size)
        };
        let trace = show.has(Layer::Trace).then(|| {
            let problem = (loaded.file(), &self.input.adjustments([None, self.method]));
            let runs = (&panels[..runs.len().min(2)], cursor);
            Trace::solved(problem, experiment.outline(), runs, view.options, None)
        });
        let is_chosen = |(_, name): &(Against, &str)| self.against.as_deref() == Some(name);
        let charted = Charted {
            runs: &runs.iter().collect::<Vec<_>>(),
            against: Against::ALL
                .into_iter()
                .find(is_chosen)
                .map(|(axis, _)| axis),
        };
        let file = svg(
            &figure(
                which,
                &mut renderer,
                &[view, view.twin()],
                charted,
                (sweep.as_ref(), trace.as_ref()),
            )?,
            Theme::LIGHT.paper,
            png_url,
        )?;
        output::write(&self.output, &file)?;
        let converged = |run: &Run| run.status() == Some(Status::Converged);
        for run in runs.iter().filter(|run| !converged(run)) {
            tell(&format!("{}, {}", inert(&run.plan.label), verdict(run)));
        }
        Ok(runs.iter().all(converged))
    }
}
