//! The blocks `problem`, `table` and `lab`: how a page sets up the lab.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::markdown::Fence;
use crate::lesson::{READOUTS, Result, Screen};
use crate::plot::{LAYERS, Quantity, Sweep, VIEW_OPTIONS, ViewOption};
use riemann_core::format::quote;
use riemann_core::internal::KEYS;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{
    Camera, Document, PageState, Parameter, Stage, check_setting, read_profile, setting_key,
    without_key,
};
use riemann_model::limits::LESSON_PROBLEM_BYTES;
use riemann_model::text::error::{InputError, too_large};
use riemann_model::text::names;
use riemann_model::text::syntax::{self, Entry, Node, fields};

const LAB_KEYS: [&str; 9] = [
    "left", "right", "open", "reveal", "controls", "pick", "charts", "hide", "omit",
];

/// The controls that are neither sliders, settings nor layers. `inner` is both a layer and a setting,
/// and names the layer, so the setting is `inner-solver` here.
const OTHER_CONTROLS: [&str; 5] = ["profile", "stage", "length", "inner-solver", "problem"];

/// The blocks of one page.
#[derive(Default)]
pub(super) struct Blocks<'b> {
    pub problem: Option<Fence<'b>>,
    pub lab: Option<Fence<'b>>,
    pub tables: Vec<Fence<'b>>,
}

/// A `[[run]]` table, and the bytes of the lesson file that give it.
type RunTable = (String, Range<usize>);

/// Sets up one page after another, each with what it keeps from those before it.
pub(super) struct Labs<'t> {
    text: &'t str,
    title: &'t str,
    /// The last problem, with the tables so far.
    problem: Document,
    /// How many runs the problem has of its own.
    own_runs: usize,
    /// `left` and `right`.
    runs: [Option<RunTable>; 2],
    is_right_hidden: bool,
    /// The bytes of all pages' problems so far.
    size: usize,
}

pub(super) fn needs_problem(what: &str) -> String {
    format!("{what} needs a `problem` block, on this page or on one before it")
}

impl<'t> Labs<'t> {
    pub fn new(text: &'t str, title: &'t str) -> Self {
        Self {
            text,
            title,
            problem: Document::default(),
            own_runs: 0,
            runs: [None, None],
            is_right_hidden: false,
            size: 0,
        }
    }

    /// The next page, without its prose. With `is_solved` it opens at the end of its runs, unless it has a `reveal`.
    pub fn next(&mut self, blocks: &Blocks, is_solved: bool) -> Result<Screen> {
        for table in &blocks.tables {
            if table.argument.is_empty() {
                return Err(
                    table.error("a table needs its name after the word, as in `table returns.csv`")
                );
            }
            let content = self.text[table.content.clone()].into();
            self.problem.attach(table.argument, content);
        }
        if let Some(fence) = &blocks.problem {
            self.take_problem(fence)
                .map_err(|error| fence.place(error))?;
        }
        let Some(lab) = &blocks.lab else {
            return match self.problem.text.is_empty() {
                true => Ok(Screen::default()),
                false => self.screen(&[], is_solved),
            };
        };
        if self.problem.text.is_empty() {
            return Err(lab.error(needs_problem("a `lab` block")));
        }
        lab.read(self.text, |entries| self.take_runs(entries, lab))?;
        // The runs may come from an earlier page, so their errors have their places in the lesson already.
        self.open()?;
        lab.read(self.text, |entries| self.screen(entries, is_solved))
    }

    fn take_problem(&mut self, fence: &Fence) -> Result<()> {
        self.problem.text = self.text[fence.content.clone()].into();
        if let Some(table) = self
            .problem
            .tables()
            .iter()
            .find(|table| table.file.is_none())
        {
            return Err(InputError::new(format!(
                "a lesson holds its own tables; put {} in a block that begins with `table {}`",
                quote(&table.name),
                table.name
            )));
        }
        Experiment::open(&self.problem, &BTreeMap::new())?;
        let entries = syntax::parse(&self.problem.text)?;
        let find = |key| {
            entries
                .iter()
                .find(|entry| names::find(&entry.key, &[key]).is_some())
        };
        self.own_runs = find("run").map_or(0, |entry| entry.node.items().len());
        if self.own_runs > 0 {
            (self.runs, self.is_right_hidden) = ([None, None], false);
        }
        if find("title").is_none() {
            let title = format!("title = {}\n", syntax::write_string(self.title));
            self.problem.text.insert_str(0, &title);
        }
        Ok(())
    }

    fn take_runs(&mut self, entries: &[Entry], lab: &Fence) -> Result<()> {
        let [left, right, ..] = fields(entries, LAB_KEYS)?;
        for (side, node) in [left, right].into_iter().enumerate() {
            let Some(node) = node else { continue };
            let entries = node.entries("{ method = \"alm\" }")?;
            let line = |entry: &Entry| {
                let key = &self.text[lab.span_of(&entry.key_span)];
                format!("{key} = {}\n", entry.node.raw)
            };
            let table = format!(
                "\n[[run]]\n{}",
                entries.iter().map(line).collect::<String>()
            );
            let is_hidden = side == 1 && entries.is_empty();
            self.runs[side] = (!is_hidden).then(|| (table, lab.span_of(&node.span)));
            self.is_right_hidden = is_hidden || (side == 0 && self.is_right_hidden);
        }
        Ok(())
    }

    /// The problem file that Edit shows, in which `left` and `right` take the place of the problem's own runs.
    fn open(&self) -> Result<(Document, Experiment)> {
        let mut document = self.problem.without_unused_tables();
        if self.runs.iter().any(Option::is_some) {
            document.text = without_key(&document.text, "run")?;
        }
        let mut tables = Vec::new();
        if let [None, Some(_)] = &self.runs {
            document.text += "\n[[run]]\n";
        }
        for (table, span) in self.runs.iter().flatten() {
            tables.push((document.text.len(), span));
            document.text += table;
        }
        let experiment = Experiment::open(&document, &BTreeMap::new()).map_err(|error| {
            let at = error.place.as_ref().map_or(0, |place| place.span.start);
            let table = tables
                .iter()
                .rfind(|(start, _)| *start <= at)
                .or(tables.first());
            InputError::at(table.map_or(&(0..0), |(_, span)| span), error.message)
        })?;
        Ok((document, experiment))
    }

    fn screen(&mut self, entries: &[Entry], is_solved: bool) -> Result<Screen> {
        let [_, _, open, reveal, controls, pick, charts, hide, omit] = fields(entries, LAB_KEYS)?;
        let (document, experiment) = self.open()?;
        self.size += document.size();
        if self.size > LESSON_PROBLEM_BYTES {
            return Err(too_large(
                "counted on each page, the lesson's data",
                LESSON_PROBLEM_BYTES,
            ));
        }
        let sliders = experiment.outline().sliders.iter();
        let sliders: Vec<&str> = sliders.map(|slider| &*slider.name).collect();
        let changed = |node: &Node, from: &PageState| {
            let lab = adjusted(from, node.entries("{ cursor = 1 }")?, &sliders)?;
            let fits = |start: &Vec<f64>| experiment.fit(start).is_some();
            if !lab.adjustments.start.as_ref().is_none_or(fits) {
                return Err(node.error("this start is no point of the manifold"));
            }
            if let Some(name) = lab.view.options.get("trace-over") {
                Parameter::find(experiment.outline(), name).map_err(|why| node.error(why))?;
            }
            let plans = experiment.plans(&lab.adjustments);
            plans
                .map_err(|error| node.error(error.message))
                .map(|_| lab)
        };

        let mut setup = PageState {
            document: Arc::new(document),
            ..PageState::default()
        };
        setup.view.cursor = (!is_solved || reveal.is_some() || pick.is_some()).then_some(0);
        if let Some(open) = open {
            setup = changed(open, &setup)?;
        }
        let known_controls: Vec<&str> = (sliders.iter().copied())
            .chain(KEYS.iter().map(|key| key.name))
            .chain(LAYERS.map(|(_, name)| name))
            .chain(VIEW_OPTIONS.iter().map(|option| option.name))
            .chain(OTHER_CONTROLS)
            .collect();
        let list = |node: Option<&Node>, what, known| {
            node.map(|node| chosen(node, what, known)).transpose()
        };
        let pick = pick.map(iteration).transpose()?;
        let chart_names = Quantity::ALL.map(|quantity| quantity.names().0);
        Ok(Screen {
            reveal: reveal.map(|node| changed(node, &setup)).transpose()?,
            setup,
            is_single: match &self.runs {
                [None, None] => self.own_runs < 2 || self.is_right_hidden,
                [_, right] => right.is_none(),
            },
            controls: list(controls, "control", &known_controls)?.unwrap_or_default(),
            pick: pick.map(|k| k.unwrap_or(u32::MAX as usize)),
            charts: list(charts, "chart", &chart_names)?,
            hidden: list(hide, "readout", &READOUTS)?.unwrap_or_default(),
            omitted: list(omit, "readout", &READOUTS)?.unwrap_or_default(),
            sliders: experiment.outline().sliders.clone(),
            ..Screen::default()
        })
    }
}

/// The known name that is meant. Names that differ only in their case are told apart.
pub(super) fn known_name(what: &str, typed: &str, known: &[&str]) -> Result<String, String> {
    match known {
        [] => Err(format!(
            "{} is unknown: there is no {what} here",
            quote(typed)
        )),
        _ if known.contains(&typed) => Ok(typed.into()),
        _ => names::choose(what, typed, known).map(String::from),
    }
}

/// A list of known names, each once.
fn chosen(node: &Node, what: &str, known: &[&str]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for item in node.items() {
        let name = known_name(what, item.text("a name")?, known).map_err(|why| item.error(why))?;
        names.extend(Some(name).filter(|name| !names.contains(name)));
    }
    Ok(names)
}

pub(super) fn numbers(node: &Node) -> Result<Vec<f64>> {
    node.items()
        .iter()
        .map(|entry| entry.number("this"))
        .collect()
}

/// `None` for `"end"`.
fn iteration(node: &Node) -> Result<Option<usize>> {
    (node.text("an iteration")? != "end")
        .then(|| {
            node.whole("an iteration", 0)
                .map(|k| k.min(u32::MAX as usize))
        })
        .transpose()
}

/// An entry of the table `trace`, `slice` or `rate`, with its value as it is stored.
fn view_option(layer: &str, entry: &Entry) -> Result<(&'static ViewOption, String)> {
    let key = |option: &ViewOption| option.name.strip_prefix(layer)?.strip_prefix('-');
    let known: Vec<&str> = VIEW_OPTIONS.iter().filter_map(key).collect();
    let name = known_name("key", &entry.key, &known).map_err(|why| entry.error(why))?;
    let option = ViewOption::find(&format!("{layer}-{name}")).expect("the key is known");
    // Several formulas may be given as a list.
    let texts = entry
        .node
        .items()
        .iter()
        .map(|item| item.text("a value").unwrap_or(item.raw));
    let text = option.check(&texts.collect::<Vec<_>>().join("; "));
    Ok((option, text.map_err(|why| entry.node.error(why))?))
}

/// The lab after the changes of an `open` or a `reveal`, for a problem with these sliders.
pub(in crate::lesson) fn adjusted(
    from: &PageState,
    changes: &[Entry],
    known_sliders: &[&str],
) -> Result<PageState> {
    let keys = [
        "cursor", "show", "sweep", "sliders", "settings", "profile", "start", "inner", "stage",
        "length", "camera", "trace", "slice", "rate",
    ];
    let [
        cursor,
        show,
        sweep,
        sliders,
        settings,
        profile,
        start,
        inner,
        stage,
        length,
        camera,
        trace,
        slice,
        rate,
    ] = fields(changes, keys)?;
    let mut lab = from.clone();
    let PageState {
        view, adjustments, ..
    } = &mut lab;
    if let Some(node) = cursor {
        view.cursor = iteration(node)?;
    }
    if let Some(node) = inner {
        view.inner = iteration(node)?;
    }
    if let Some(node) = stage {
        let name = names::choose(
            "stage",
            node.text("the stage")?,
            &Stage::ALL.map(|(_, name)| name),
        );
        view.step.stage = Stage::named(name.map_err(|why| node.error(why))?).unwrap_or_default();
    }
    if let Some(node) = length {
        let length = Some(node.number("the length")?).filter(|length| (0.0..=1e6).contains(length));
        view.step.length =
            Some(length.ok_or_else(|| node.error("a length is a number from 0 to 1e6"))?);
    }
    if let Some(node) = camera {
        let &[yaw, pitch, zoom @ 1e-6..=1e6] = &numbers(node)?[..] else {
            return Err(node.error(
                "a camera is a longitude, a latitude and a positive zoom, as in [-35, 22, 1]",
            ));
        };
        let [yaw, pitch] = [yaw, pitch].map(f64::to_radians);
        view.camera = Some(Camera {
            yaw,
            pitch,
            zoom,
            x: 0.0,
            y: 0.0,
        });
    }
    if let Some(node) = show {
        view.show = chosen(node, "layer", &LAYERS.map(|(_, name)| name))?;
    }
    for (layer, node) in [("trace", trace), ("slice", slice), ("rate", rate)] {
        let Some(node) = node else { continue };
        for entry in node.entries("{ key = value }")? {
            let (option, text) = view_option(layer, entry)?;
            view.options.insert(option.name.into(), text);
        }
        view.show
            .extend(Some(layer.to_owned()).filter(|layer| !view.show.contains(layer)));
    }
    if let Some(node) = sweep {
        let known: Vec<&str> = KEYS.iter().map(|key| key.name).collect();
        let keys = chosen(node, "setting", &known)?.try_into().ok();
        let keys = keys.filter(|keys| Sweep::new(Some(keys), &[]).is_some());
        view.sweep =
            Some(keys.ok_or_else(|| {
                node.error("a sweep needs two different settings that are numbers")
            })?);
    }
    for entry in sliders.map_or(Ok(&[][..]), |node| node.entries("{ height = 0.5 }"))? {
        let name =
            known_name("slider", &entry.key, known_sliders).map_err(|why| entry.error(why))?;
        adjustments
            .sliders
            .insert(name, entry.node.number(&entry.key)?);
    }
    for entry in settings.map_or(Ok(&[][..]), |node| node.entries("{ rho = 10 }"))? {
        let key = setting_key(&entry.key).map_err(|why| entry.error(why))?;
        let text = entry.node.text("a setting").unwrap_or(entry.node.raw);
        check_setting(key, text).map_err(|why| entry.node.error(why))?;
        for panel in &mut adjustments.panels {
            panel.settings.insert(key.into(), text.into());
        }
    }
    if let Some(node) = profile {
        let profile = read_profile(node.text("the profile")?);
        adjustments.profile = Some(profile.map_err(|why| node.error(why))?);
    }
    if let Some(node) = start {
        adjustments.start = Some(numbers(node)?);
    }
    Ok(lab)
}
