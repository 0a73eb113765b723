//! The plain controls from which the page is put together.

pub(super) mod dialog;
pub(super) mod tooltip;

use leptos::prelude::*;

use web_sys::{Event, HtmlDetailsElement, MouseEvent};

use crate::ui::browser::effect;
use riemann_view::explain::{rounded, subscripted};

/// A change asked for by the user, with the control's value as text.
pub(super) type Change = Callback<String>;

pub(super) fn button(
    label: &'static str,
    class: &'static str,
    action: impl Fn() + 'static,
) -> AnyView {
    fn erased(label: &'static str, class: &'static str, action: Box<dyn Fn()>) -> AnyView {
        view! { <button type="button" class=class on:click=move |_| action()>{label}</button> }
            .into_any()
    }
    erased(label, class, Box::new(action))
}

/// A link that the page follows itself, after closing any dialog around it. With a modifier key, the
/// browser opens it elsewhere instead.
pub(super) fn link(address: String, content: AnyView, open: impl Fn() + 'static) -> AnyView {
    let clicked = move |event: MouseEvent| {
        if !(event.ctrl_key() || event.meta_key() || event.shift_key()) {
            event.prevent_default();
            dialog::close_around(&event);
            open();
        }
    };
    view! { <a href=address on:click=clicked>{content}</a> }.into_any()
}

/// A message in which what stands between backticks is set as code.
pub(super) fn coded(text: &str) -> AnyView {
    let (mut parts, mut rest) = (Vec::new(), text);
    while let [before, code, after] = rest.splitn(3, '`').collect::<Vec<_>>()[..] {
        parts.push(view! { {before.to_owned()}<code>{code.to_owned()}</code> }.into_any());
        rest = after;
    }
    parts.push(rest.to_owned().into_any());
    parts.into_any()
}

/// Text in which what follows `_` after a one-letter symbol is set as its subscript: θ_ρ, u_min.
pub(super) fn prose(text: &str) -> AnyView {
    let piece = |(before, subscript): (&str, &str)| match subscript {
        "" => before.to_owned().into_any(),
        _ => view! { {before.to_owned()}<sub>{subscript.to_owned()}</sub> }.into_any(),
    };
    let pieces: Vec<AnyView> = subscripted(text).into_iter().map(piece).collect();
    pieces.into_any()
}

/// The value of an option, and its label.
pub(super) type Choice = (String, String);

/// A native select. Options in a group with an empty name stand on their own.
pub(super) fn select(
    label: &'static str,
    name: &'static str,
    groups: Memo<Vec<(&'static str, Vec<Choice>)>>,
    value: Memo<String>,
    change: Change,
) -> AnyView {
    let node = NodeRef::<leptos::html::Select>::new();
    let options = move |choices: Vec<Choice>| {
        choices
            .into_iter()
            .map(|(value, text)| view! { <option value=value>{text}</option> })
            .collect_view()
    };
    let group = move |(name, choices): (&'static str, Vec<Choice>)| match name {
        "" => options(choices).into_any(),
        _ => view! { <optgroup label=name>{options(choices)}</optgroup> }.into_any(),
    };
    // A choice may be refused, or take a while, and until then the select shows what is true.
    let asked = Trigger::new();
    let chosen = move |event| {
        change.run(event_target_value(&event));
        asked.notify();
    };
    // The value can be set only once its option is there, which a microtask later it is.
    effect(move |_| {
        // `groups` may depend on `value`, and an effect misses a memo that it reads after one that depends on it.
        let (select, value) = (node.get(), value.get());
        groups.track();
        asked.track();
        queue_microtask(move || select.iter().for_each(|select| select.set_value(&value)));
    });
    view! {
        <select node_ref=node aria-label=label name=name on:change=chosen>
            {move || groups.get().into_iter().map(group).collect_view()}
        </select>
    }
    .into_any()
}

/// Radio buttons side by side. Each has its value, its label and its key in the glossary.
pub(super) fn segments(
    label: &'static str,
    name: &'static str,
    choices: &[[&'static str; 3]],
    value: Memo<String>,
    change: Change,
) -> AnyView {
    let segment = |&[choice, text, help]: &[&'static str; 3]| {
        view! {
            <label data-help=help>
                <input type="radio" name=name value=choice prop:checked=move || value.get() == choice on:change=move |_| change.run(choice.into()) />
                <span>{text}</span>
            </label>
        }
    };
    view! { <div class="segments" role="radiogroup" aria-label=label>{choices.iter().map(segment).collect_view()}</div> }.into_any()
}

/// What a slider and the field beside it show.
#[derive(Clone, Default, PartialEq)]
pub(super) struct FieldState {
    pub text: String,
    pub placeholder: String,
    /// The slider's position.
    pub position: f64,
    pub disabled: bool,
    pub error: Option<String>,
}

pub(super) struct NumberField {
    /// The `name` of the field.
    pub name: String,
    /// What assistive technology calls both.
    pub label: String,
    /// The least and the greatest position of the slider, and its step.
    pub range: [f64; 3],
    pub reading: Memo<FieldState>,
    pub slid: Callback<f64>,
    pub typed: Change,
}

/// Reads what is typed, or says what is wrong with it.
type Parse = Box<dyn Fn(&str) -> Result<f64, String> + Send + Sync>;

impl NumberField {
    /// For a number that the slider shows as it is, and the field to so many digits.
    pub fn of_value(
        name: &str,
        label: &str,
        range: [f64; 3],
        (value, digits): (Memo<f64>, usize),
        set: Callback<f64>,
        read: Parse,
    ) -> Self {
        // What is being typed, what is wrong with it, and the value at which that holds.
        let typing = RwSignal::new(None::<(String, Option<String>, f64)>);
        let reading = Memo::new(move |_| {
            let position = value.get();
            let (text, error, _) = typing
                .get()
                .filter(|(.., at)| *at == position)
                .unwrap_or_else(|| (rounded(position, digits), None, position));
            FieldState {
                text,
                position,
                error,
                ..FieldState::default()
            }
        });
        let typed = Callback::new(move |text: String| {
            let number = read(&text).inspect(|&number| set.run(number));
            typing.set(Some((
                text,
                number.clone().err(),
                number.unwrap_or(value.get_untracked()),
            )));
        });
        Self {
            name: name.into(),
            label: label.into(),
            range,
            reading,
            slid: set,
            typed,
        }
    }
}

/// A slider, a field for an exact value, and what is wrong with that value.
///
/// The field is a text field, since a number field would refuse `1/100` and `0,3`.
pub(super) fn number_field(
    NumberField {
        name,
        label,
        range: [min, max, step],
        reading,
        slid,
        typed,
    }: NumberField,
) -> AnyView {
    let error_id = format!("error-{name}");
    let (described_by, error) = (
        error_id.clone(),
        Memo::new(move |_| reading.read().error.clone()),
    );
    view! {
        <input
            type="range"
            aria-label=format!("{label} slider")
            aria-valuetext=move || reading.read().text.clone()
            min=min
            max=max
            step=step
            prop:value=move || reading.read().position
            disabled=move || reading.read().disabled
            on:input=move |event| slid.run(event_target_value(&event).parse().unwrap_or(min))
        />
        <input
            type="text"
            class="number"
            name=name
            aria-label=label
            autocomplete="off"
            autocapitalize="off"
            spellcheck="false"
            placeholder=move || reading.read().placeholder.clone()
            prop:value=move || reading.read().text.clone()
            disabled=move || reading.read().disabled
            aria-invalid=move || error.read().is_some().to_string()
            aria-describedby=move || error.read().is_some().then(|| described_by.clone())
            on:input=move |event| typed.run(event_target_value(&event))
        />
        {move || error.get().map(|message| view! { <p class="error" role="alert" id=error_id.clone()>{coded(&message)}</p> })}
    }
    .into_any()
}

/// A button that opens `content` over the page.
pub(super) fn menu(
    label: &'static str,
    id: &'static str,
    opened: Callback<()>,
    content: AnyView,
) -> AnyView {
    view! {
        <button type="button" popovertarget=id on:click=move |_| opened.run(())>{label}</button>
        <div class="menu" id=id popover="auto">{content}</div>
    }
    .into_any()
}

/// Content that is folded away until asked for.
pub(super) fn fold(
    title: &'static str,
    class: &'static str,
    open: RwSignal<bool>,
    content: AnyView,
) -> AnyView {
    let toggled = move |event: Event| {
        let details = event_target::<HtmlDetailsElement>(&event);
        // Opened by the user and not by a lesson, it comes into view within its column.
        if let (true, false, Some(column)) = (
            details.open(),
            open.get_untracked(),
            details.parent_element(),
        ) {
            let (fold, seen) = (
                details.get_bounding_client_rect(),
                column.get_bounding_client_rect(),
            );
            let hidden = (fold.bottom() + 8.0 - seen.bottom()).min(fold.top() - seen.top());
            column.set_scroll_top(column.scroll_top() + hidden.max(0.0) as i32);
        }
        open.set(details.open());
    };
    view! {
        <details class=class prop:open=open on:toggle=toggled>
            <summary>{title}</summary>
            {content}
        </details>
    }
    .into_any()
}
