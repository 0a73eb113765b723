//! Problem files: a manifold, formulas, data and settings in one piece of TOML.
//!
//! ```
//! use riemann_lab::experiment::Experiment;
//! use riemann_lab::solver::Status;
//!
//! let experiment = Experiment::parse(
//!     r#"
//!     manifold = "sphere(2)"
//!     minimize = "z + 0.5*x"
//!     subject_to = ["z >= 0.6"]
//!     "#,
//! )?;
//! let solution = experiment.solve()?;
//! assert_eq!(solution.verdict.status, Status::Converged);
//! assert!((solution.cost - 0.2).abs() < 1e-5);
//! # Ok::<(), riemann_lab::experiment::InputError>(())
//! ```

mod chain;
#[cfg(not(target_arch = "wasm32"))]
mod disk;
mod document;
mod factored;
mod file;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod inner_step;
mod outline;
mod presets;
mod rule;
mod run;
mod share;
#[cfg(test)]
mod tests;
mod values;
mod view;

use std::collections::BTreeMap;
use std::ops::Range;

pub(crate) mod internal {
    pub use super::chain::{Chain, Parameter};
    #[cfg(not(target_arch = "wasm32"))]
    pub use super::disk::{Folder, read_text};
    pub use super::document::{Document, is_problem_file, tables::TableUse};
    pub use super::file::settings::{AUTO, check_setting, read_method, read_profile, setting_key};
    pub use super::inner_step::InnerStep;
    pub use super::outline::{Mark, MarkKind, Marks, Outline, Picture, Slider};
    pub use super::presets::{PRESETS, Preset, RACED};
    pub use super::rule::{Entrant, OwnRule};
    pub use super::run::iterates::Iterate;
    pub use super::run::plan::{Panel, Plan};
    pub use super::run::row::HistoryRow;
    pub use super::run::{Detail, Run, report::report_json, run_plan, summary::Tone};
    pub use super::share::csv::{history_csv, text_cell, trace_csv};
    pub use super::share::rewrite::{without_key, write_adjustments};
    pub use super::share::state::{LessonPlace, PageState, View};
    pub use super::share::{adjustments::Adjustments, numbers::Numbers};
    pub use super::values::{Definitions, Evaluated, FormulasAt, ProblemFile};
    pub use super::view::{Camera, Stage, StepView};
}

pub use crate::text::error::{InputError, Place};

use self::document::tables::TableIndex;
use self::factored::InFactors;
use self::file::data::{self, Tables};
use self::file::runs::Runs;
use self::file::{File, formulas, picture, space, start};
use self::internal::*;
use crate::formula::FormulaProblem;
use crate::text::decode::decode;
use crate::text::error::Result;
use crate::text::syntax;
use riemann_core::internal::{Names, Variables, allows_large_problems};
use riemann_core::manifold::Manifold;
use riemann_core::problem::Problem;
use riemann_core::solver::{Error, SendSolver, Settings, Solution, Solver, Value};

/// The most text, and the most entries of the point, of a problem that opens at once.
const HURRIED_BYTES: usize = 16_000;
const HURRIED_ENTRIES: usize = 64;

/// A problem file, checked and compiled.
pub struct Experiment {
    outline: Outline,
    problem: FormulaProblem,
    /// What runs solve instead, if a matrix of the outline is better kept as factors.
    in_factors: Option<InFactors>,
    /// The formulas of the picture's marks, as equalities.
    #[doc(hidden)]
    pub drawn: Option<FormulaProblem>,
    /// Of each variable, and of all together if each has one.
    starts: Vec<Option<Vec<f64>>>,
    start: Option<Vec<f64>>,
    runs: Runs,
}

impl Experiment {
    /// Reads the text of a problem file that names no table.
    pub fn parse(text: &str) -> Result<Self, InputError> {
        let document = Document {
            text: decode(text.as_bytes())?,
            files: Vec::new(),
        };
        Self::open(&document, &BTreeMap::new())
    }

    /// Reads a problem file, and the tables that it names from its folder.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let text = read_text(std::fs::File::open(path)?)?;
        Self::open_with(&text, &Folder::of(path), &BTreeMap::new())
    }

    /// The manifold on which the problem is posed. Several variables form a product, in their order.
    ///
    /// If the point would have more than a million entries, a large `fixedrank(m, n, r)` is stored as
    /// the factors of p = UWᵀ: the m × r entries of U, which has orthonormal columns, and then the
    /// n × r entries of W. The problem, the start and the solution are then in that form too.
    pub fn manifold(&self) -> Box<dyn Manifold> {
        self.outline.manifold.build()
    }

    /// The cost and the constraints. For `maximize`, the cost is the negative of the file's.
    pub fn problem(&self) -> FormulaProblem {
        self.problem.clone()
    }

    /// Sentences on how the file was understood, where it could have been meant otherwise.
    pub fn notes(&self) -> &[String] {
        &self.outline.notes
    }

    /// The file's start, moved onto the manifold, if every variable has one.
    pub fn start(&self) -> Option<&[f64]> {
        self.start.as_deref()
    }

    /// The settings of the file's first run.
    pub fn settings(&self) -> Settings {
        self.runs.first().clone()
    }

    /// Solves the file's first run. The costs are the file's own, also for `maximize`.
    pub fn solve(&self) -> Result<Solution, InputError> {
        let settings = self.settings();
        let start = (&self.first_point(&settings)[..], self.unstarted());
        let mut solution = self.fastest_solver(&settings, start)?.solve();
        if let Some(in_factors) = &self.in_factors {
            in_factors.show_solution(&mut solution);
        }
        if self.outline.maximize {
            let others = solution.minima.iter_mut().map(|minimum| &mut minimum.cost);
            for cost in others.chain([&mut solution.cost]) {
                *cost = 0.0 - *cost;
            }
        }
        Ok(solution)
    }

    /// A solver of [`problem`](Self::problem) at the file's start. Without constraints, it runs the
    /// inner solver alone.
    ///
    /// It works on the points of [`manifold`](Self::manifold). For a large `fixedrank` matrix,
    /// [`solve`](Self::solve) is faster, because it works on the factors.
    pub fn solver(&self, settings: &Settings) -> Result<Solver<'static>, InputError> {
        self.sendable_solver(settings).map(SendSolver::into_local)
    }

    /// The same as a solver that can be sent to another thread.
    pub fn sendable_solver(&self, settings: &Settings) -> Result<SendSolver<'static>, InputError> {
        solver(
            (&self.outline, &self.outline.manifold),
            self.problem(),
            settings,
            (&self.first_point(settings), self.unstarted()),
        )
    }

    /// A solver that works in factors if there is such a form. The start is a point of the outline.
    fn fastest_solver(
        &self,
        settings: &Settings,
        (start, drawn): (&[f64], Vec<Range<usize>>),
    ) -> Result<SendSolver<'static>> {
        let (variables, problem, (start, drawn)) = match &self.in_factors {
            Some(own) => (&own.variables, &own.problem, own.start(start, &drawn)),
            None => (&self.outline.manifold, &self.problem, (start.into(), drawn)),
        };
        solver(
            (&self.outline, variables),
            problem.clone(),
            settings,
            (&start, drawn),
        )
    }

    /// Opens a document with some of its sliders moved. It reads nothing but the document.
    #[doc(hidden)]
    pub fn open(document: &Document, sliders: &BTreeMap<String, f64>) -> Result<Self> {
        Self::open_with(&document.text, &TableIndex::new(document), sliders)
    }

    #[doc(hidden)]
    pub fn open_with(
        text: &str,
        tables: &dyn Tables,
        sliders: &BTreeMap<String, f64>,
    ) -> Result<Self> {
        let entries = syntax::parse(text);
        let opened =
            entries.and_then(|entries| Self::build(&File::read(&entries)?, tables, sliders, false));
        opened.map_err(|error| error.locate(text))
    }

    /// Opens a document within a few milliseconds. `None` if it is too large for that, or has an error.
    #[doc(hidden)]
    pub fn open_at_once(document: &Document, sliders: &BTreeMap<String, f64>) -> Option<Self> {
        let is_short = document.size() <= HURRIED_BYTES;
        let entries = is_short.then(|| syntax::parse(&document.text))?.ok()?;
        let tables = TableIndex::new(document);
        Self::build(&File::read(&entries).ok()?, &tables, sliders, true).ok()
    }

    /// The file's start or, for a variable without one, the random point of the settings' seed.
    fn first_point(&self, settings: &Settings) -> Vec<f64> {
        self.start.clone().unwrap_or_else(|| {
            let mut point = self
                .manifold()
                .random_point(settings.number("seed").unwrap_or(0.0) as u64);
            for ((_, at), start) in self.outline.manifold.places().zip(&self.starts) {
                start
                    .iter()
                    .for_each(|start| point[at.clone()].copy_from_slice(start));
            }
            point
        })
    }

    /// The entries of the variables that have no start.
    fn unstarted(&self) -> Vec<Range<usize>> {
        let places = self.outline.manifold.places().zip(&self.starts);
        places
            .filter(|(_, start)| start.is_none())
            .map(|((_, at), _)| at)
            .collect()
    }

    /// Refuses a run that does not fit the problem, while its place in the file is known.
    fn check_runs(&self) -> Result<()> {
        for recipe in &self.runs.recipes {
            let mut given = self.runs.shared.iter().chain(&recipe.settings);
            if !recipe.method.definition().takes_inequalities
                || given.any(|setting| {
                    matches!(setting.value, Value::List(_))
                        || ["geometry", "retraction"].contains(&setting.key)
                })
            {
                self.solver(&self.runs.settings(recipe)?)
                    .map_err(|error| self.runs.place(recipe, error))?;
            }
        }
        Ok(())
    }

    fn build(
        file: &File,
        tables: &dyn Tables,
        moved: &BTreeMap<String, f64>,
        is_hurried: bool,
    ) -> Result<Self> {
        let has_names = file.variables[0].entry.is_some();
        let mut reader = data::Reader::new(tables, file.empty_scope());
        if is_hurried {
            reader.scope.hurry();
        }
        let mut runs = Runs::read(file)?;
        let sliders = reader.define_sliders(file.sliders, moved)?;
        space::check_early(&file.variables, &reader.scope)?;
        let (data, data_formulas) = reader.define_data(file.data)?.into_iter().unzip();
        let mut manifold = space::variables(&file.variables, &reader.scope)?;
        if is_hurried && manifold.entries() > HURRIED_ENTRIES {
            return Err(InputError::new("the point is too large to open at once"));
        }
        let declared = file.variables.iter().zip(&manifold.list);
        let starts: Vec<_> = declared
            .map(|(declaration, variable)| start::read(declaration, variable, &mut reader))
            .collect::<Result<_>>()?;
        let (picture, written) = picture::read(file.picture, &manifold, &mut reader)?;
        let (compiled, drawn) =
            formulas::compile(file, &manifold, &reader.scope, &written.formulas)?;
        runs.compile_rules(file, &reader.scope)?;
        let (drawn, outputs) = drawn.unzip();
        let marks = written.check(
            &outputs.unwrap_or_default(),
            &manifold,
            compiled.constraints.len(),
        )?;
        if !has_names {
            manifold.list[0].name = compiled.point_name;
        }
        let in_factors = Some(manifold.factored())
            .filter(|variables| allows_large_problems() && *variables != manifold)
            .and_then(|variables| {
                let problem = formulas::compile(file, &variables, &reader.scope, &[])
                    .ok()?
                    .0
                    .problem;
                Some(InFactors { variables, problem })
            });

        let mut notes = reader.notes;
        notes.extend_from_slice(compiled.problem.notes());
        if compiled.constraints.is_empty() && compiled.rewritten.is_none() {
            notes.push("There are no constraints, so the inner solver runs alone.".into());
        }
        let outline = Outline {
            title: file.title.into(),
            description: file.description.trim().into(),
            manifold,
            maximize: file.maximize,
            formulas: compiled.shown,
            cost_text: file
                .cost
                .map_or(Ok(""), |cost| cost.text("the cost"))?
                .trim()
                .into(),
            rewritten: compiled.rewritten,
            constraints: compiled.constraints,
            sliders,
            runs: runs.labels(),
            entrants: runs.entrants(),
            profile: runs.first().profile(),
            notes,
            data,
            picture,
            marks,
            data_formulas,
            work: compiled.problem.work() + drawn.as_ref().map_or(0, FormulaProblem::work),
            setup: compiled.setup,
        };
        let experiment = Self {
            outline,
            problem: compiled.problem,
            in_factors,
            drawn,
            start: starts
                .iter()
                .cloned()
                .collect::<Option<Vec<_>>>()
                .map(|starts| starts.concat()),
            starts,
            runs,
        };
        experiment.check_runs()?;
        Ok(experiment)
    }
}

/// A solver at `start`, for the outline's problem in these variables.
fn solver<'a>(
    (outline, variables): (&Outline, &Variables),
    problem: impl Problem + Send + 'a,
    settings: &Settings,
    (start, drawn): (&[f64], Vec<Range<usize>>),
) -> Result<SendSolver<'a>> {
    let constraints = outline.constraints.iter();
    let names = Names {
        constraints: constraints
            .map(|each| (each.text.clone(), [each.g.clone(), each.h.clone()]))
            .collect(),
        variables: (variables.places())
            .map(|(variable, at)| match variable.kind.factors() {
                Some(_) => (format!("{}'s factors", variable.name), at),
                None => (variable.name.clone(), at),
            })
            .collect(),
    };
    Solver::sendable(variables.build(), problem, settings)
        .and_then(|solver| solver.start(start))
        .map(|solver| solver.with_drawn(drawn).with_names(names))
        .map_err(|error| match error {
            Error::Setting(error) => InputError::new(error.message).about(&error.key),
            _ => InputError::new(error.to_string()),
        })
}

impl std::fmt::Debug for Experiment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Experiment")
            .field("title", &self.outline.title)
            .field("manifold", &self.outline.manifold)
            .finish_non_exhaustive()
    }
}
