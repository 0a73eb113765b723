//! The controls for the options of the trace, the slice and the rate.

use leptos::prelude::*;

use super::layers::switch_layer;
use crate::ui::browser::effect;
use crate::ui::controls::{Change, NumberField, number_field, select};
use crate::ui::state::Lab;
use riemann_core::format::write_number;
use riemann_model::text::number::read_number;
use riemann_view::explain::{in_words, lookup};
use riemann_view::plot::{Layer, OptionForm, Options, SLIDER_RANGES, VIEW_OPTIONS, ViewOption};

/// What an option comes to if it is not given, where that depends on the problem.
fn usual(lab: Lab, name: &str) -> Option<String> {
    if name.starts_with("slice") {
        let number = lab.with_views([0.0; 2], |renderer, views| {
            renderer.usual_option(name, &views[0])
        });
        return number?.map(write_number);
    }
    lab.results
        .trace
        .read()
        .as_ref()?
        .as_ref()
        .ok()?
        .plan
        .option(name)
}

/// The sliders of the problem, and the settings of its runs that are numbers.
fn parameters(lab: Lab) -> Vec<(&'static str, Vec<(String, String)>)> {
    let (outline, runs) = (lab.results.outline.read(), lab.results.runs.read());
    let sliders = outline.iter().flat_map(|outline| &outline.sliders);
    let sliders: Vec<_> = sliders
        .map(|slider| (slider.name.clone(), slider.name.clone()))
        .collect();
    let is_offered = |key: &&str| {
        sliders.iter().all(|(name, _)| name != key)
            && (runs.iter()).any(|run| run.plan.settings.uses(key))
    };
    let keys = SLIDER_RANGES
        .iter()
        .map(|range| range.key)
        .filter(is_offered);
    let settings = keys.map(|key| {
        (
            key.into(),
            in_words(lookup(key).map_or(key, |entry| entry.plain)),
        )
    });
    let settings = settings.collect();
    vec![("", sliders), ("Settings", settings)]
}

/// A field that takes effect when it is left, since a formula is wrong for most of the time that it is typed.
fn text_field(
    lab: Lab,
    option: &'static ViewOption,
    given: Memo<Option<String>>,
    set: Change,
) -> AnyView {
    let error = RwSignal::new(None::<String>);
    let changed = move |event| {
        let text = event_target_value(&event);
        let checked = if text.trim().is_empty() {
            Ok(String::new())
        } else {
            option.check(&text)
        };
        error.set(checked.map(|text| set.run(text)).err());
    };
    view! {
        <input
            type="text"
            class=if option.form == OptionForm::Number { "number" } else { "formula" }
            name=option.name
            aria-label=option.label
            autocomplete="off"
            autocapitalize="off"
            spellcheck="false"
            placeholder=move || usual(lab, option.name)
            prop:value=move || given.get().unwrap_or_default()
            aria-invalid=move || error.read().is_some().to_string()
            on:change=changed
        />
        {move || error.get().map(|message| view! { <p class="error" role="alert">{message}</p> })}
    }
    .into_any()
}

fn field(lab: Lab, option: &'static ViewOption) -> AnyView {
    let ViewOption {
        name, label, form, ..
    } = *option;
    let given = Memo::new(move |_| Options(&lab.state.options.read()).text(name));
    let set = Callback::new(move |text: String| {
        lab.state.change_view(|view| {
            // The ends and the slope of a trace belong to what it varies.
            if form == OptionForm::Parameter {
                (view.options).retain(|name, _| !Options::OF_PARAMETER.contains(&name.as_str()));
            }
            match text.is_empty() {
                true => view.options.remove(name),
                false => view.options.insert(name.into(), text),
            };
        });
    });
    let shown = Memo::new(move |_| match form {
        OptionForm::Choice(_) => Options(&lab.state.options.read()).choice(name)[0].into(),
        OptionForm::Parameter => usual(lab, name).unwrap_or_default(),
        _ => given.get().or_else(|| usual(lab, name)).unwrap_or_default(),
    });
    let control = match form {
        OptionForm::Switch(_) => {
            let is_on = move || Options(&lab.state.options.read()).is_on(name);
            let changed = move |event| set.run(event_target_checked(&event).to_string());
            return view! {
                <label class="switch" data-help=name><input type="checkbox" prop:checked=is_on on:change=changed />{label}</label>
            }
            .into_any();
        }
        OptionForm::Choice(_) | OptionForm::Parameter => {
            let choices = Memo::new(move |_| match form {
                OptionForm::Choice(all) => vec![(
                    "",
                    all.iter()
                        .map(|&[value, label]| (value.into(), label.into()))
                        .collect(),
                )],
                _ => parameters(lab),
            });
            select(label, name, choices, shown, set)
        }
        OptionForm::Slider(range, _) => {
            let value = Memo::new(move |_| read_number(&shown.read()).unwrap_or(0.0));
            let slid = Callback::new(move |number| set.run(write_number(number)));
            let read = Box::new(move |text: &str| read_number(&option.check(text)?));
            number_field(NumberField::of_value(
                name,
                label,
                range,
                (value, 3),
                slid,
                read,
            ))
        }
        OptionForm::Number | OptionForm::Formulas => text_field(lab, option, given, set),
    };
    let is_idle =
        move || name == "slice-c" && !Options(&lab.state.options.read()).is_on("slice-armijo");
    view! { <div class="option" data-help=name hidden=is_idle><span>{label}</span>{control}</div> }
        .into_any()
}

/// The control of the option that has this name.
pub(super) fn control(lab: Lab, name: &str) -> Option<AnyView> {
    let option = ViewOption::find(name)?;
    // An embed has no other way to switch the view on. A lesson's page may keep it for the answer.
    if !lab.is_in_card(name) {
        effect(move |_| untrack(|| switch_layer(lab, option.layer, true)));
    }
    Some(field(lab, option))
}

/// The controls of a view, but for those that stand in a lesson's card or that an embed leaves out.
pub(super) fn of_layer(lab: Lab, layer: Layer) -> Option<AnyView> {
    let is_here = |option: &&ViewOption| option.layer == layer && !lab.is_in_card(option.name);
    let fields: Vec<AnyView> = (VIEW_OPTIONS.iter().filter(is_here))
        .map(|option| field(lab, option))
        .collect();
    let is_shown = !fields.is_empty() && lab.chosen_controls().is_none();
    is_shown.then(|| view! { <div class="options">{fields}</div> }.into_any())
}
