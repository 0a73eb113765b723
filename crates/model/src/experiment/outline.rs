//! What can be shown of a problem before it is solved.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::rule::Entrant;
use crate::formula::{Constraint, Typeset};
use riemann_core::gather::Gather;
use riemann_core::internal::Variables;
use riemann_core::solver::{Method, Profile};

/// A problem's description. Only `formulas`, `rewritten`, the constraints' `mathml`, the values
/// in `data` and `data_formulas` are markup; all other strings are the user's text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub title: String,
    pub description: String,
    pub manifold: Variables,
    pub maximize: bool,
    pub formulas: Typeset,
    /// Empty if the problem asks only for a feasible point.
    pub cost_text: String,
    pub constraints: Vec<Constraint>,
    /// The formulas and the constraints without their kinks, if any were rewritten.
    pub rewritten: Option<(Typeset, Vec<String>)>,
    pub sliders: Vec<Slider>,
    /// The label and method of each `[[run]]`. One that has a rule is none of the built-in methods.
    pub runs: Vec<(String, Option<Method>)>,
    /// The runs that have a rule.
    pub entrants: Vec<Entrant>,
    pub profile: Profile,
    /// What was assumed or skipped while reading.
    pub notes: Vec<String>,
    /// Each name with its value in MathML or, for a large one, its size.
    pub data: Vec<(String, String)>,
    /// For each of those, "name = formula" in MathML if a short formula gives a large value.
    pub data_formulas: Vec<Option<String>>,
    pub picture: Picture,
    pub marks: Marks,
    /// Roughly the arithmetic operations of one evaluation.
    pub work: usize,
    /// Roughly those that opening the problem spent on its constants.
    pub setup: usize,
}

impl Outline {
    /// The value in use of each slider, by its name.
    pub fn slider_values(&self) -> BTreeMap<String, f64> {
        let sliders = self.sliders.iter();
        sliders
            .map(|slider| (slider.name.clone(), slider.value))
            .gather()
    }

    /// The rows and columns of a matrix whose target is drawn beside it.
    pub fn target_shape(&self) -> Option<(usize, usize)> {
        let shape = matches!(self.picture, Picture::Estimate { .. }).then(|| self.manifold.shape());
        shape.filter(|&(rows, columns)| rows > 1 && columns > 1)
    }
}

/// A number that the reader can drag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slider {
    pub name: String,
    /// The value in use, which a typed number can put outside the range.
    pub value: f64,
    /// The value that the file gives.
    pub file_value: f64,
    pub min: f64,
    pub max: f64,
    pub step: Option<f64>,
}

/// How a point is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Picture {
    /// The manifold's own.
    Automatic,
    /// The scene of marks takes its place.
    Scene,
    /// The extent of a flat map.
    Window { x: [f64; 2], y: [f64; 2] },
    /// The entries of p against those that it should find, as far as they are known.
    Estimate { truth: Vec<Option<f64>> },
    /// The columns of p as nodes on a circle. Each edge is listed once, from 0.
    Graph { edges: Vec<(u32, u32)> },
    /// One point for each row of p, in the cluster of that row's largest entry.
    Clusters {
        points: Vec<[f64; 2]>,
        axes: [String; 2],
    },
}

/// What a picture shows of the problem's subject.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Marks {
    pub on_manifold: Vec<Mark>,
    /// In a scene of their own, all in the plane or all in space.
    pub beside: Vec<Mark>,
    /// The longitude and latitude from which a solid is first seen.
    pub view: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum MarkKind {
    Point,
    Segment,
    Arrow,
    Circle,
    Cone,
    /// It is not drawn. The marks up to the next frame get a picture that just holds its points.
    Frame,
}

/// Its ranges lie among the values of all the picture's formulas.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub kind: MarkKind,
    /// How many entries a point has.
    pub entries: usize,
    pub points: Range<usize>,
    /// Where segments and arrows begin: no point, one for all, or one for each.
    pub from: Range<usize>,
    /// A radius or an angle, for all points or for each.
    pub size: Range<usize>,
    /// None, one for the whole mark, or one for each point.
    pub labels: Vec<String>,
    /// The names of the axes of a frame that is a chart.
    pub axes: Vec<String>,
    /// Whether it is drawn thin and pale.
    pub is_thin: bool,
    /// Whether it depends on the iterate.
    pub moves: bool,
    /// The entry of `subject_to` whose colour it takes.
    pub constraint: Option<usize>,
}
