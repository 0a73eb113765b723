//! The solvers' settings, for both runs or for one.

use leptos::prelude::*;

use super::layers;
use crate::ui::browser::{effect, set_if_new};
use crate::ui::controls::{FieldState, NumberField, button, fold, number_field, segments, select};
use crate::ui::state::Lab;
use riemann_core::internal::{Form, KEYS, Key};
use riemann_core::solver::{Method, Profile, Settings, Value};
use riemann_model::internal::{AUTO, Run, check_setting};
use riemann_model::text::number::read_number;
use riemann_view::explain::{lookup, rounded};
use riemann_view::plot::SliderRange;

/// The settings that are in view, under the methods that have them.
const CORE: [(&str, &[&str]); 4] = [
    ("Both methods", &["rho", "theta_rho", "epsilon"]),
    ("ALM", &["tau", "mu_max", "lambda_min", "lambda_max"]),
    ("EPM", &["u", "smoothing"]),
    ("Interior point", &["beta", "theta_beta", "to_boundary"]),
];
/// Positions of a slider. With 120, every decade of a logarithmic one falls on a position.
const POSITIONS: f64 = 120.0;

#[derive(Clone, Copy)]
struct SettingsForm {
    lab: Lab,
    /// `both`, `left` or `right`.
    scope: RwSignal<String>,
    /// Each panel's method, and its settings once it has been run.
    in_effect: Memo<Vec<(Method, Option<Settings>)>>,
    /// Whether the rows under More settings can be seen.
    unfolded: RwSignal<bool>,
    /// What each row shows. One effect fills them all in, which costs far less than one for each.
    rows: StoredValue<Vec<(&'static str, RwSignal<FieldState>)>>,
}

fn text_of(value: Value) -> String {
    match value {
        Value::Number(x) if x.fract() != 0.0 || x.abs() >= 1e6 => rounded(x, 4),
        other => other.to_string(),
    }
}

/// A setting's name for assistive technology. The word "iteration" is left to the transport's slider.
fn spoken(key: &str) -> String {
    match lookup(key) {
        _ if key == "max_iterations" => "outer limit".into(),
        Some(entry) if !entry.plain.contains(' ') && !entry.name.contains(entry.plain) => {
            format!("{}, {}", entry.plain, entry.name)
        }
        entry => entry.map_or(key, |entry| entry.name).into(),
    }
}

impl SettingsForm {
    fn panels(self) -> std::ops::Range<usize> {
        match self.scope.read().as_str() {
            "left" => 0..1,
            "right" => 1..2,
            _ => 0..2,
        }
    }

    /// A key's default in a panel whose method has it. That is `None` if the method chooses the value.
    fn default(self, panel: usize, key: &str) -> Option<Option<Value>> {
        let (method, settings) = self.in_effect.read().get(panel)?.clone();
        let profile = self.lab.state.adjustments.read().profile;
        let has_rule = settings
            .as_ref()
            .is_some_and(|settings| settings.rule().is_some());
        let profile =
            (profile.filter(|_| !has_rule)).or(settings.map(|settings| settings.profile()));
        let defaults = Settings::new(method, profile.unwrap_or(Profile::Textbook));
        self.has(panel, key).then(|| defaults.get(key))
    }

    fn has(self, panel: usize, key: &str) -> bool {
        let in_effect = self.in_effect.read();
        in_effect.get(panel).is_some_and(|(method, settings)| {
            (settings.as_ref()).map_or(Settings::has(*method, key), |settings| settings.uses(key))
        })
    }

    fn set(self, key: &str, text: String) {
        let panels = self.panels();
        // A setting that the method can choose shows "auto" in an empty field, so emptying it means that.
        let is_automatic = |panel| self.default(panel, key) == Some(None);
        let means_auto = text.trim().is_empty() && panels.clone().any(is_automatic);
        let text = if means_auto { AUTO.into() } else { text };
        self.lab.display.stir();
        self.lab.state.adjust(|adjustments| {
            for panel in &mut adjustments.panels[panels] {
                panel.settings.insert(key.into(), text.clone());
            }
        });
    }

    /// What was typed for a key or else its value in effect, in the runs in scope that have it.
    fn reading(self, key: &str) -> FieldState {
        let (in_effect, adjustments) = (self.in_effect.read(), self.lab.state.adjustments.read());
        let mut texts: Vec<Option<String>> = Vec::new();
        let mut error = None;
        // A lesson's page may show the left run alone.
        let is_shown = |panel: usize| panel < self.lab.panels().max(self.panels().start + 1);
        for panel in self
            .panels()
            .filter(|&panel| is_shown(panel) && self.has(panel, key))
        {
            let typed = adjustments.panels[panel].settings.get(key);
            let checked = typed.map(|text| check_setting(key, text));
            let is_auto = matches!(&checked, Some(Ok(Value::Word(word))) if word == AUTO);
            error = error.or(checked.and_then(Result::err));
            texts.push(match (typed, &in_effect[panel].1) {
                _ if is_auto => self.default(panel, key).flatten().map(text_of),
                (Some(text), _) => Some(text.clone()),
                (None, Some(settings)) => settings.get(key).map(text_of),
                (None, None) => Some(String::new()),
            });
        }
        texts.dedup();
        let refusal = self.lab.results.error.read();
        let refusal = refusal
            .as_ref()
            .filter(|error| error.place.is_none() && error.setting.as_deref() == Some(key));
        let number = texts
            .iter()
            .flatten()
            .find_map(|text| read_number(text).ok())
            .filter(|_| error.is_none())
            .or_else(|| {
                self.panels()
                    .find_map(|panel| in_effect.get(panel)?.1.as_ref()?.number(key))
            });
        let unset = if key == "max_seconds" { "none" } else { AUTO };
        let shown: Vec<&str> = texts
            .iter()
            .map(|text| text.as_deref().unwrap_or(unset))
            .collect();
        let agreed = matches!(texts[..], [Some(_)]);
        FieldState {
            text: if agreed {
                shown[0].into()
            } else {
                String::new()
            },
            placeholder: if agreed {
                String::new()
            } else {
                Some(shown.join(" | "))
                    .filter(|both| both.len() <= 7)
                    .unwrap_or_else(|| "differs".into())
            },
            position: SliderRange::find(key)
                .zip(number)
                .map_or(0.5, |(range, number)| range.share(number).max(0.0))
                * POSITIONS,
            disabled: texts.is_empty(),
            error: error.or(refusal.map(|error| error.message.clone())),
        }
    }

    fn row(self, key: &'static Key) -> AnyView {
        let (name, state) = (key.name, RwSignal::new(untrack(|| self.reading(key.name))));
        self.rows.write_value().push((name, state));
        let reading = Memo::new(move |_| state.get());
        let typed = Callback::new(move |text| self.set(name, text));
        let (symbol, label) = lookup(name).map_or((name, name), |entry| (entry.symbol, entry.name));
        let control = match (key.form, SliderRange::find(name)) {
            (Form::Choice(_) | Form::Switch, _) | (_, None) => {
                let words = if let Form::Choice(words) = key.form {
                    words
                } else {
                    &["true", "false"]
                };
                let choices = Memo::new(move |_| {
                    let mixed = reading
                        .read()
                        .text
                        .is_empty()
                        .then(|| (String::new(), reading.read().placeholder.clone()));
                    vec![(
                        "",
                        mixed
                            .into_iter()
                            .chain(words.iter().map(|&word| (word.into(), word.into())))
                            .collect(),
                    )]
                });
                let control = select(
                    label,
                    name,
                    choices,
                    Memo::new(move |_| reading.read().text.clone()),
                    typed,
                );
                control
                    .attr("disabled", move || reading.read().disabled)
                    .into_any()
            }
            (_, Some(range)) => number_field(NumberField {
                name: name.into(),
                label: spoken(name),
                range: [0.0, POSITIONS, 1.0],
                reading,
                slid: Callback::new(move |position: f64| {
                    self.set(name, rounded(range.value(position / POSITIONS), 5))
                }),
                typed,
            }),
        };
        view! {
            <div class="setting" class:unused=move || reading.read().disabled data-help=name>
                <span class="symbol" inner_html=symbol />
                {control}
            </div>
        }
        .into_any()
    }
}

fn is_core(key: &str) -> bool {
    CORE.iter().any(|(_, keys)| keys.contains(&key))
}

pub(super) fn choose_profile(lab: Lab, profile: Profile) {
    lab.state
        .adjust(|adjustments| adjustments.profile = Some(profile));
}

impl SettingsForm {
    fn new(lab: Lab) -> Self {
        let in_effect = Memo::new(move |_| {
            let runs = lab.results.runs.read();
            let of = |(panel, run): (usize, &Run)| {
                let method = lab.method(panel);
                let settings = (run.plan.built_in() == method).then(|| run.plan.settings.clone());
                (method.unwrap_or(Method::Alm), settings)
            };
            runs.iter().enumerate().map(of).collect::<Vec<_>>()
        });
        let form = Self {
            lab,
            scope: RwSignal::new("both".into()),
            in_effect,
            unfolded: RwSignal::new(true),
            rows: StoredValue::default(),
        };
        effect(move |_| {
            let can_wait = lab.display.is_rough.get() && !form.unfolded.get();
            for &(name, state) in form
                .rows
                .read_value()
                .iter()
                .filter(|(name, _)| !can_wait || is_core(name))
            {
                set_if_new(state, form.reading(name));
            }
        });
        form
    }

    fn profile(self) -> AnyView {
        let Self { lab, in_effect, .. } = self;
        let first = move |has_rule: bool| {
            let in_effect = in_effect.read();
            let mut all = in_effect
                .iter()
                .filter_map(|(_, settings)| settings.as_ref());
            all.find(|settings| settings.rule().is_some() == has_rule)
                .map(Settings::profile)
        };
        let profile = Memo::new(move |_| {
            let profile = lab.state.adjustments.read().profile;
            let profile = profile.or(first(false)).or(first(true));
            profile.map_or("", Profile::name).to_owned()
        });
        let is_overruled = move || first(true).is_some_and(|own| own.name() != *profile.read());
        let set_profile = Callback::new(move |name: String| {
            name.parse()
                .into_iter()
                .for_each(|profile| choose_profile(lab, profile))
        });
        let choice = segments(
            "Profile",
            "profile",
            &[
                ["textbook", "Textbook", "profile"],
                ["tuned", "Tuned", "profile"],
            ],
            profile,
            set_profile,
        );
        view! { {choice} <p class="hint" hidden=move || !is_overruled()>"A run with a rule stays in the textbook profile."</p> }.into_any()
    }
}

/// The control of a setting or of the profile on its own, for both runs.
pub(super) fn control(lab: Lab, name: &str) -> Option<AnyView> {
    let form = SettingsForm::new(lab);
    if name == "profile" {
        Some(form.profile())
    } else {
        Key::find(name).ok().map(|key| form.row(key))
    }
}

fn random_start(lab: Lab) {
    let seed = (js_sys::Math::random() * 1e15) as u64;
    let (Some(outline), Some(input)) = (lab.results.outline.get(), lab.results.solved.get()) else {
        return;
    };
    let start = match input.open_if_light(&outline) {
        Some(experiment) => experiment.random_start(seed),
        None => outline.manifold.build().random_point(seed),
    };
    lab.state
        .adjust(|adjustments| adjustments.start = Some(start));
}

/// A button that puts the problem's sliders and start back, while the reader has moved any.
fn restore(lab: Lab) -> impl IntoView {
    let is_unmoved = move || {
        let adjustments = lab.state.adjustments.read();
        adjustments.sliders.is_empty() && adjustments.start.is_none()
    };
    let restore = move || {
        lab.state
            .adjust(|all| (all.sliders, all.start) = Default::default());
    };
    view! { <span class="restore" data-help="restore" hidden=is_unmoved>{button("Restore", "quiet", restore)}</span> }
}

/// What the problem's manifold is, and what it is used for.
fn about(lab: Lab) -> impl IntoView {
    let entry = Memo::new(move |_| lookup(lab.results.outline.read().as_ref()?.manifold.group()));
    move || {
        entry
            .get()
            .map(|entry| view! { <p class="hint about"><b>{entry.name}". "</b>{entry.help}</p> })
    }
}

/// All but the controls that a lesson's card holds.
pub(super) fn settings(lab: Lab) -> AnyView {
    let form = SettingsForm::new(lab);
    effect(move |_| {
        lab.state.origin.track();
        form.scope.set("both".into());
    });
    let is_here = move |name: &str| !untrack(|| lab.is_in_card(name));
    // The field of a setting that is at fault in the other run alone must come into reach.
    effect(move |_| {
        let key = lab.results.error.read().as_ref()?.setting.clone()?;
        let panels = lab.state.adjustments.get_untracked().panels;
        let is_typed =
            |panel: usize| form.has(panel, &key) && panels[panel].settings.contains_key(&key);
        untrack(|| {
            (!form.panels().any(is_typed) && (0..2).any(is_typed))
                .then(|| form.scope.set("both".into()))
        })
    });
    let defaults = move || {
        form.scope.set("both".into());
        lab.state.adjust(|adjustments| {
            adjustments.profile = None;
            for panel in &mut adjustments.panels {
                panel.settings.clear();
            }
        });
    };
    let is_used = move |key: &str| (0..2).any(|panel| form.has(panel, key));
    let group = move |(title, keys): (&'static str, &'static [&'static str])| {
        let rows = keys
            .iter()
            .filter(|name| is_here(name))
            .filter_map(|name| Key::find(name).ok())
            .map(|key| form.row(key));
        // The interior-point method shares no group with the others, and takes the room of those unused.
        let is_hidden = move || match is_used("beta") {
            true => !keys.iter().any(|key| is_used(key)),
            false => keys.contains(&"beta"),
        };
        let title = move || match form.scope.read().as_str() {
            _ if !keys.contains(&"rho") => title,
            "left" => "Left run only",
            "right" => "Right run only",
            _ if is_used("beta") => "Penalty method",
            _ => title,
        };
        view! { <div role="group" aria-label=title hidden=is_hidden><h3>{title}</h3>{rows.collect_view()}</div> }
    };

    let unfolded = form.unfolded;
    unfolded.set(false);
    effect(move |_| {
        if lab
            .results
            .error
            .read()
            .as_ref()
            .and_then(|error| error.setting.as_deref())
            .is_some_and(|key| !is_core(key))
        {
            unfolded.set(true);
        }
    });
    let more = KEYS
        .iter()
        .filter(|key| !is_core(key.name) && is_here(key.name))
        .map(|key| form.row(key))
        .collect_view();
    let scopes = [
        ["both", "Both", "scope"],
        ["left", "Left", "scope"],
        ["right", "Right", "scope"],
    ];
    let more = view! {
        {segments("Settings apply to", "scope", &scopes, Memo::new(move |_| form.scope.get()), Callback::new(move |scope| form.scope.set(scope)))}
        {more}
        {button("Random start", "small", move || random_start(lab))}
    };
    view! {
        <section class="settings" aria-label="Settings">
            <div class="heading"><h2>"Settings"</h2>{restore(lab)}{button("Defaults", "quiet", defaults)}</div>
            {is_here("profile").then(|| form.profile())}
            {CORE.map(group).into_iter().collect_view()}
            {fold("More settings", "more", unfolded, more.into_any())}
            {layers::switches(lab)}
            {about(lab)}
        </section>
    }
    .into_any()
}
