//! What the reader chooses for the trace, the slice and the rate. The page's controls, a lesson's
//! `open`, a link and the command's `--view` all give these options by name, as text.

use std::collections::BTreeMap;

use crate::explain::in_print;
use crate::plot::layers::Layer;
use riemann_core::format::write_number;
use riemann_model::text::names;
use riemann_model::text::number::read_number;

/// The most characters of the formulas of one option.
const LONGEST_TEXT: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Each value with its label. The first is the default.
    Choice(&'static [[&'static str; 2]]),
    /// The ends and the step of its slider, and the least and the greatest value that may be typed.
    Slider([f64; 3], [f64; 2]),
    Number,
    /// With its default.
    Switch(bool),
    /// The name of a slider or a setting.
    Parameter,
    Formulas,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewOption {
    pub layer: Layer,
    /// The layer's name, a hyphen, and the option's key in a lesson's table for that layer.
    pub name: &'static str,
    pub label: &'static str,
    pub form: Form,
}

const fn option(layer: Layer, name: &'static str, label: &'static str, form: Form) -> ViewOption {
    ViewOption {
        layer,
        name,
        label,
        form,
    }
}

pub const VIEW_OPTIONS: &[ViewOption] = {
    use {Form::*, Layer::*};
    const FUNCTIONS: &[[&str; 2]] = &[
        ["cost", "the cost"],
        ["lagrangian", "the Lagrangian"],
        ["subproblem", "the subproblem"],
    ];
    const DIRECTIONS: &[[&str; 2]] = &[
        ["descent", "steepest descent"],
        ["step", "the solver's step"],
        ["constraints", "the active constraints"],
        ["least-curved", "the least curvature"],
    ];
    const ERRORS: &[[&str; 2]] = &[
        ["kkt", "KKT error"],
        ["violation", "violation"],
        ["distance", "distance to the end"],
    ];
    const ANGLE: Form = Slider([-180.0, 180.0, 1.0], [-360.0, 360.0]);
    const REACH: Form = Slider([0.02, 3.2, 0.02], [1e-12, 1e12]);
    const DECREASE: Form = Slider([0.0, 0.95, 0.01], [0.0, 1.0]);
    &[
        option(Trace, "trace-value", "Value", Formulas),
        option(Trace, "trace-over", "Against", Parameter),
        option(Trace, "trace-from", "From", Number),
        option(Trace, "trace-to", "To", Number),
        option(Trace, "trace-slope", "Slope", Formulas),
        option(Slice, "slice-of", "Function", Choice(FUNCTIONS)),
        option(Slice, "slice-along", "Along", Choice(DIRECTIONS)),
        option(Slice, "slice-angle", "Turn", ANGLE),
        option(Slice, "slice-reach", "Reach", REACH),
        option(Slice, "slice-first", "First-order model", Switch(true)),
        option(Slice, "slice-second", "Second-order model", Switch(true)),
        option(Slice, "slice-line", "Straight line", Switch(false)),
        option(Slice, "slice-armijo", "Line search", Switch(false)),
        option(Slice, "slice-c", "Armijo c", DECREASE),
        option(Rate, "rate-of", "Error", Choice(ERRORS)),
    ]
};

impl ViewOption {
    pub fn find(name: &str) -> Option<&'static Self> {
        VIEW_OPTIONS.iter().find(|option| option.name == name)
    }

    /// The option that a user means by this name.
    pub fn choose(typed: &str) -> Result<&'static Self, String> {
        let known: Vec<&str> = VIEW_OPTIONS.iter().map(|option| option.name).collect();
        let name = names::choose("option", typed, &known)?;
        Ok(Self::find(name).expect("the name is from the list"))
    }

    /// The value as it is stored, or what is wrong with it.
    pub fn check(&self, text: &str) -> Result<String, String> {
        let choose = |known: &[&str]| names::choose("value", text, known).map(String::from);
        match self.form {
            Form::Choice(choices) => {
                choose(&choices.iter().map(|[name, _]| *name).collect::<Vec<_>>())
            }
            Form::Switch(_) => choose(&["true", "false"]),
            Form::Slider(_, [low, high]) if !(low..=high).contains(&read_number(text)?) => {
                let [low, high] = [low, high].map(|end| in_print(end, 3));
                Err(format!("this is a number from {low} to {high}"))
            }
            Form::Slider(..) | Form::Number => read_number(text).map(write_number),
            _ if text.chars().count() > LONGEST_TEXT => {
                Err(format!("this is longer than {LONGEST_TEXT} characters"))
            }
            Form::Parameter | Form::Formulas => Ok(text.trim().into()),
        }
    }
}

/// The options that have been given. One that is empty or out of range has its default.
#[derive(Clone, Copy)]
pub struct Options<'a>(pub &'a BTreeMap<String, String>);

impl Default for Options<'_> {
    fn default() -> Self {
        static NONE: BTreeMap<String, String> = BTreeMap::new();
        Self(&NONE)
    }
}

impl Options<'_> {
    /// Those that mean something only for one choice of what a trace varies.
    pub const OF_PARAMETER: [&'static str; 4] =
        ["trace-over", "trace-from", "trace-to", "trace-slope"];

    pub fn text(self, name: &str) -> Option<String> {
        let checked = ViewOption::find(name)?.check(self.0.get(name)?);
        checked.ok().filter(|text| !text.is_empty())
    }

    pub fn number(self, name: &str) -> Option<f64> {
        read_number(&self.text(name)?).ok()
    }

    pub fn is_on(self, name: &str) -> bool {
        let default =
            || ViewOption::find(name).map(|option| option.form) == Some(Form::Switch(true));
        self.text(name).map_or_else(default, |text| text == "true")
    }

    /// The chosen value with its label.
    pub fn choice(self, name: &str) -> [&'static str; 2] {
        let Some(Form::Choice(choices)) = ViewOption::find(name).map(|option| option.form) else {
            unreachable!("{name} is a choice");
        };
        let text = self.text(name).unwrap_or_default();
        let chosen = choices.iter().find(|[value, _]| *value == text);
        *chosen.unwrap_or(&choices[0])
    }
}
