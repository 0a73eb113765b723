//! What the commands share: FILE, `--profile`, `--set` and `--slider`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::tell;
use riemann_core::format::quote;
use riemann_core::solver::{Method, Profile};
use riemann_model::experiment::Experiment;
use riemann_model::internal::{
    Adjustments, Definitions, Folder, PRESETS, Panel, Plan, Preset, ProblemFile, Run,
    check_setting, read_method, read_profile, read_text, report_json, setting_key,
};
use riemann_model::text::error::{InputError, Place};
use riemann_model::text::names;
use riemann_model::text::number::read_number;

pub(super) const ONLY_TEXTBOOK: &str =
    "a run with a rule is in the textbook profile; leave out --profile";

#[derive(Args)]
pub(super) struct Input {
    /// A problem file, `-` for standard input, or a preset's ID
    file: PathBuf,
    #[command(flatten)]
    pub choices: Choices,
    /// Move one of the file's sliders
    #[arg(long, value_name = "NAME=VALUE", value_parser = read_slider)]
    slider: Vec<(String, f64)>,
}

/// How to solve, over and above what a file says.
#[derive(Args, Clone)]
pub(super) struct Choices {
    /// textbook, or tuned for the safeguards of a production solver
    #[arg(long, value_parser = read_profile)]
    pub profile: Option<Profile>,
    /// Change a setting, such as rho=10 or smoothing=huber
    #[arg(long, value_name = "KEY=VALUE", value_parser = read_setting)]
    pub set: Vec<(String, String)>,
}

/// `--method`, for the commands that solve one run.
#[derive(Args)]
pub(super) struct MethodChoice {
    #[arg(long, value_parser = read_method, help = method_help())]
    pub method: Option<Method>,
}

fn method_help() -> String {
    let (last, others) = Method::NAMES.split_last().expect("there are methods");
    format!(
        "{} or {last} [default: the file's first run]",
        others.join(", ")
    )
}

fn split(text: &str) -> Result<(&str, &str), String> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write a name, `=` and a value, such as rho=10")?;
    Ok((
        key.trim_matches([' ', '“', '‘']),
        value.trim_matches([' ', '”', '’']),
    ))
}

fn read_setting(text: &str) -> Result<(String, String), String> {
    let (typed, value) = split(text)?;
    if let Some(option) = names::find(typed, &["method", "profile"]) {
        return Err(format!("write --{option} {value}"));
    }
    let key = setting_key(typed)
        .map_err(|why| format!("{why} (for one of the file's sliders, use --slider)"))?;
    check_setting(key, value).map(|_| (key.into(), value.into()))
}

fn read_slider(text: &str) -> Result<(String, f64), String> {
    let (name, value) = split(text)?;
    Ok((name.into(), read_number(value)?))
}

/// A problem, with its text for messages to quote.
pub(super) struct Loaded {
    pub experiment: Experiment,
    pub name: String,
    text: String,
    folder: Folder,
}

impl Input {
    /// The options as the page would hold them, with each panel's method if one is chosen.
    pub fn adjustments(&self, methods: [Option<Method>; 2]) -> Adjustments {
        Adjustments {
            sliders: self.slider.iter().cloned().collect(),
            start: None,
            profile: self.choices.profile,
            panels: methods.map(|method| Panel {
                run: None,
                method,
                settings: self.choices.set.iter().cloned().collect(),
            }),
        }
    }

    /// Opens FILE, and prints its notes to standard error.
    pub fn load(&self) -> Result<Loaded, String> {
        let loaded = Loaded::open(&self.file, &self.slider.iter().cloned().collect())?;
        let outline = loaded.experiment.outline();
        let known: Vec<&str> = outline
            .sliders
            .iter()
            .map(|slider| slider.name.as_str())
            .collect();
        if let Some((name, _)) = self
            .slider
            .iter()
            .find(|(name, _)| !known.contains(&name.as_str()))
        {
            let known = if known.is_empty() {
                "none".into()
            } else {
                known.join(", ")
            };
            return Err(format!(
                "{} has no slider {}; it has {known}",
                loaded.name,
                quote(name)
            ));
        }
        outline
            .notes
            .iter()
            .for_each(|note| tell(&format!("note: {note}")));
        Ok(loaded)
    }
}

impl Loaded {
    pub fn open(path: &Path, sliders: &BTreeMap<String, f64>) -> Result<Self, String> {
        let mut name = path.display().to_string();
        let text = if name == "-" {
            name = "standard input".into();
            read_text(io::stdin().lock())
        } else if let Some(preset) = Preset::find(&name).filter(|_| !path.is_file()) {
            Ok(preset.text.into())
        } else if path.is_dir() {
            return Err(format!("{name} is a folder, not a problem file"));
        } else {
            read_text(File::open(path).map_err(|error| not_opened(&name, &error))?)
        };
        let text = text.map_err(|error| format!("{name}: {error}"))?;
        Self::new(name, text, path, sliders)
    }

    /// A preset, even if a file has its name.
    pub fn preset(preset: &Preset) -> Result<Self, String> {
        Self::new(
            preset.id.into(),
            preset.text.into(),
            Path::new(preset.id),
            &BTreeMap::new(),
        )
    }

    fn new(
        name: String,
        text: String,
        path: &Path,
        sliders: &BTreeMap<String, f64>,
    ) -> Result<Self, String> {
        let folder = Folder::of(path);
        match Experiment::open_with(&text, &folder, sliders) {
            Ok(experiment) => Ok(Self {
                experiment,
                name,
                text,
                folder,
            }),
            Err(error) => Err(describe(&name, &text, &error)),
        }
    }

    pub fn file(&self) -> ProblemFile<'_> {
        ProblemFile::Text(&self.text, &self.folder)
    }

    pub fn describe(&self, error: &InputError) -> String {
        describe(&self.name, &self.text, error)
    }

    /// Each run's report in JSON.
    pub fn reports(&self, runs: &[Run]) -> Result<Vec<String>, String> {
        let outline = self.experiment.outline();
        let mut definitions =
            Definitions::of(self.file(), outline).map_err(|error| self.describe(&error))?;
        let report = |run| report_json(outline, &mut definitions, run);
        Ok(runs.iter().map(report).collect())
    }

    /// The file's first run or, given a method, its first run of that method.
    pub fn plan(&self, method: Option<Method>, choices: &Choices) -> Result<Plan, String> {
        Ok(self.plans_of(&[method], choices)?.swap_remove(0))
    }

    /// Every run of the file.
    pub fn plans(&self, choices: &Choices) -> Result<Vec<Plan>, String> {
        self.plans_of(&vec![None; self.experiment.outline().runs.len()], choices)
    }

    /// Checks the choices against every method, in one profile.
    pub fn check_methods(&self, choices: &Choices, profile: Profile) -> Result<(), String> {
        Method::ALL.iter().try_for_each(|&method| {
            let panel = Panel {
                run: None,
                method: Some(method),
                settings: choices.set.iter().cloned().collect(),
            };
            let plan = self
                .experiment
                .plan(0, &panel, Some(profile), None)
                .map_err(|error| self.describe(&error))?;
            match self.experiment.solver(&plan.settings) {
                Err(error) if error.setting.is_some() => Err(self.describe(&error)),
                _ => Ok(()),
            }
        })
    }

    /// The file's first run, and the one that the page would show on the right for this method.
    pub fn pair(&self, right: Method, choices: &Choices) -> Result<Vec<Plan>, String> {
        self.plans_of(&[None, Some(right)], choices)
    }

    fn plans_of(&self, methods: &[Option<Method>], choices: &Choices) -> Result<Vec<Plan>, String> {
        let panel = |method| Panel {
            run: None,
            method,
            settings: choices.set.iter().cloned().collect(),
        };
        let plans = methods.iter().enumerate().map(|(run, &method)| {
            self.experiment
                .plan(run, &panel(method), choices.profile, None)
        });
        let plans = plans
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| self.describe(&error))?;
        if choices.profile == Some(Profile::Tuned) && plans.iter().all(|plan| plan.rule.is_some()) {
            return Err(ONLY_TEXTBOOK.into());
        }
        // A setting that no run has would be dropped without a word.
        for (key, text) in &choices.set {
            if !plans.iter().any(|plan| plan.settings.uses(key)) {
                let refusal = plans[0]
                    .settings
                    .clone()
                    .set(key, check_setting(key, text)?);
                refusal.map_err(|error| error.message)?;
            }
        }
        Ok(plans)
    }
}

fn not_opened(name: &str, error: &io::Error) -> String {
    if error.kind() != io::ErrorKind::NotFound {
        return format!("cannot read {name}: {error}");
    }
    let ids: Vec<&str> = PRESETS.iter().map(|preset| preset.id).collect();
    let with_ending = format!("{name}.toml");
    let near = Path::new(&with_ending)
        .is_file()
        .then_some(with_ending.as_str());
    match near.or_else(|| names::nearest(name, &ids)) {
        Some(near) => format!("there is no file or preset `{name}`; did you mean `{near}`?"),
        None => {
            format!("there is no file or preset `{name}`; `riemann-lab presets` lists the presets")
        }
    }
}

/// The message, and under it the line at fault with the place marked.
pub(super) fn describe(name: &str, text: &str, error: &InputError) -> String {
    /// Characters shown on either side of the place's start.
    const CONTEXT: usize = 50;
    let Some(Place {
        file: None,
        column,
        span,
        ..
    }) = &error.place
    else {
        return format!("{name}: {error}");
    };
    if span.end == 0 {
        return format!("{name}: {}", error.message);
    }
    let line_start = text[..span.start].rfind('\n').map_or(0, |i| i + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let hidden = (column - 1).saturating_sub(CONTEXT);
    let shown: String = line.chars().skip(hidden).take(2 * CONTEXT).collect();
    let indent = column - 1 - hidden;
    let marked = text[span.clone()]
        .chars()
        .take(shown.chars().count().saturating_sub(indent))
        .count();
    let lead = if hidden > 0 { " …" } else { "  " };
    format!(
        "{name}, {error}\n{lead}{shown}\n  {}{}",
        " ".repeat(indent),
        "^".repeat(marked.max(1))
    )
}
