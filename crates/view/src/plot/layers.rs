//! The optional layers and views, which are all off on the opening page.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layer {
    Subproblem,
    Basins,
    Work,
    Inner,
    Forces,
    Follow,
    Unrolled,
    Section,
    Sweep,
    Evaluations,
    Seconds,
    MoreCharts,
    Step,
    Metric,
    Together,
    Scoreboard,
    /// A run with a barrier shows its central path unless this is on.
    NoCentralPath,
    Algorithm,
    Cones,
    Trace,
    Slice,
    Rate,
}

/// Every layer with its name in links, in lessons and on the command line.
pub const LAYERS: [(Layer, &str); 22] = [
    (Layer::Subproblem, "subproblem"),
    (Layer::Basins, "basins"),
    (Layer::Work, "work"),
    (Layer::Inner, "inner"),
    (Layer::Forces, "forces"),
    (Layer::Follow, "follow"),
    (Layer::Unrolled, "unrolled"),
    (Layer::Section, "section"),
    (Layer::Sweep, "sweep"),
    (Layer::Evaluations, "evaluations"),
    (Layer::Seconds, "seconds"),
    (Layer::MoreCharts, "more-charts"),
    (Layer::Step, "step"),
    (Layer::Metric, "metric"),
    (Layer::Together, "together"),
    (Layer::Scoreboard, "scoreboard"),
    (Layer::NoCentralPath, "no-central-path"),
    (Layer::Algorithm, "algorithm"),
    (Layer::Cones, "cones"),
    (Layer::Trace, "trace"),
    (Layer::Slice, "slice"),
    (Layer::Rate, "rate"),
];

impl Layer {
    pub fn name(self) -> &'static str {
        let entry = LAYERS.iter().find(|(layer, _)| *layer == self);
        entry.expect("every layer is listed").1
    }
}

/// A set of layers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Layers(u32);

impl Layers {
    /// Names that are not layers are passed over.
    pub fn from_names(names: &[String]) -> Self {
        let on = |name: &str| names.iter().any(|given| given == name);
        LAYERS.iter().fold(Self::default(), |show, &(layer, name)| {
            show.with(layer, on(name))
        })
    }

    pub fn names(self) -> Vec<String> {
        LAYERS
            .iter()
            .filter(|(layer, _)| self.has(*layer))
            .map(|(_, name)| name.to_string())
            .collect()
    }

    pub fn has(self, layer: Layer) -> bool {
        self.0 & (1 << layer as u32) != 0
    }

    pub fn with(self, layer: Layer, on: bool) -> Self {
        Self(self.0 & !(1 << layer as u32) | (u32::from(on) << layer as u32))
    }

    /// Whether the cursor can stand between two outer iterates.
    pub fn has_inner_cursor(self) -> bool {
        self.has(Layer::Inner) || self.has(Layer::Step)
    }

    /// Whether the picture shows gradients and unit balls.
    pub fn has_geometry(self) -> bool {
        self.has(Layer::Step) || self.has(Layer::Metric)
    }

    /// Whether the surface is coloured by what happens from each start.
    pub fn maps_starts(self) -> bool {
        self.has(Layer::Basins) || self.has(Layer::Work)
    }
}
