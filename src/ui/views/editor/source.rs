//! The text of a file, with its line numbers, its colours and the mark of an error.
//!
//! The reader types in a plain text area. All else lies under it, in a copy that is laid out alike.

use std::ops::Range;
use std::sync::Arc;

use leptos::html::Textarea;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, HtmlTextAreaElement};

use crate::ui::browser::{bring_into_sight, effect, find};
use crate::ui::controls::{button, coded};
use crate::ui::views::messages::sentence;
use riemann_core::format::escaped;
use riemann_model::text::highlight::Role;

/// Bytes of the longest text that is coloured and wrapped. A longer one would slow the typing, so
/// its copy holds only the lines in sight.
const COLOURED: usize = 30_000;
/// More lines than any window shows.
const IN_SIGHT: usize = 120;

type Roles = fn(&str) -> Vec<(Range<usize>, Role)>;

/// A text that is being edited. The page has one at most.
#[derive(Clone, Copy)]
pub(super) struct Source {
    /// The ID of the text area.
    pub id: &'static str,
    pub text: Memo<Arc<str>>,
    pub roles: Roles,
    /// The bytes that are at fault, and what is wrong.
    pub fault: Signal<Option<Range<usize>>>,
    pub error: Memo<Option<String>>,
    pub typed: Callback<String>,
    /// Is given the byte at the caret, after a click or a key.
    pub pointed: Option<Callback<usize>>,
}

fn class(role: Role) -> &'static str {
    match role {
        Role::Comment => "comment",
        Role::Header => "table",
        Role::Key => "name",
        Role::Number => "digits",
        Role::Call => "call",
        Role::Word => "keyword",
        Role::Text => "quoted",
    }
}

/// A part of the text as HTML, with a span for each stretch that has a role.
fn coloured(text: &str, part: Range<usize>, roles: &[(Range<usize>, Role)]) -> String {
    let (mut html, mut at) = (String::new(), part.start);
    let later = &roles[roles.partition_point(|(span, _)| span.end <= part.start)..];
    for (span, role) in later.iter().take_while(|(span, _)| span.start < part.end) {
        let span = span.start.max(at)..span.end.min(part.end);
        let [before, own] = [at..span.start, span.clone()].map(|part| escaped(&text[part]));
        html += &format!("{before}<span class=\"{}\">{own}</span>", class(*role));
        at = span.end;
    }
    html + &escaped(&text[at..part.end])
}

/// The copy as HTML, with a numbered block for each line. That of a long text begins at `first`, from 0.
fn markup(text: &str, roles: Roles, fault: Option<Range<usize>>, first: usize) -> String {
    let is_long = text.len() > COLOURED;
    let roles = if is_long { Vec::new() } else { roles(text) };
    let lines = text.split('\n').scan(0, |at, line| {
        let start = std::mem::replace(at, *at + line.len() + 1);
        Some(start..start + line.trim_end_matches('\r').len())
    });
    let block = |(index, line): (usize, Range<usize>)| {
        let marked = fault.as_ref().filter(|fault| {
            fault.start <= line.end && (line.start < fault.end || line.start <= fault.start)
        });
        let html = match marked {
            Some(fault) => {
                let (start, end) = (fault.start.max(line.start), fault.end.min(line.end));
                let [before, own, after] = [line.start..start, start..end, end..line.end]
                    .map(|part| coloured(text, part, &roles));
                format!("{before}<mark>{own}</mark>{after}")
            }
            None if is_long => String::new(),
            None => coloured(text, line, &roles),
        };
        format!("<div data-line=\"{}\">{html}</div>", index + 1)
    };
    let count = if is_long { IN_SIGHT } else { usize::MAX };
    lines
        .enumerate()
        .skip(first)
        .take(count)
        .map(block)
        .collect()
}

/// In pixels.
fn line_height(area: &HtmlTextAreaElement) -> Option<i32> {
    let style = window().get_computed_style(area).ok()??;
    let height = style.get_property_value("line-height").ok()?;
    Some(height.trim_end_matches("px").parse::<f64>().ok()?.round() as i32)
        .filter(|&height| height > 0)
}

/// The byte of a text area's text at which its caret stands.
fn caret(area: &HtmlTextAreaElement) -> Option<usize> {
    let (text, mut units) = (area.value(), area.selection_start().ok()?? as usize);
    let is_reached = |&(_, c): &(usize, char)| {
        let is_here = units == 0;
        units = units.saturating_sub(c.len_utf16());
        is_here
    };
    Some(
        text.char_indices()
            .find(is_reached)
            .map_or(text.len(), |(at, _)| at),
    )
}

/// Scrolls the line with this byte to the top of the editor, unless the reader is typing there.
pub(super) fn show_line_of(text: &str, byte: usize) -> Option<()> {
    let area: HtmlTextAreaElement = find(".source textarea:not(:focus)")?.unchecked_into();
    let index = text.get(..byte)?.matches('\n').count();
    let top = match text.len() > COLOURED {
        true => index as i32 * line_height(&area)?,
        false => {
            let line = find(&format!(".source [data-line=\"{}\"]", index + 1))?;
            line.unchecked_into::<HtmlElement>().offset_top()
        }
    };
    area.set_scroll_top(top - 8);
    Some(())
}

/// Selects these bytes of the text, and scrolls them to the middle of the editor.
pub(super) fn go_to(text: &str, fault: Range<usize>) -> Option<()> {
    let area: HtmlTextAreaElement = find(".source textarea")?.unchecked_into();
    let (start, end) = (text.get(..fault.start)?, text.get(..fault.end)?);
    // A text area counts in UTF-16, and has no carriage returns.
    let position = |before: &str| before.encode_utf16().filter(|&unit| unit != 0x0D).count() as u32;
    area.set_selection_range(position(start), position(end))
        .ok()?;
    area.focus().ok()?;
    if text.len() > COLOURED {
        area.set_scroll_top(start.matches('\n').count() as i32 * line_height(&area)?);
    }
    bring_into_sight(".source");
    // By the next frame the copy has followed the text area, and its mark shows where the fault is.
    request_animation_frame(move || {
        let Some(mark) = find(".source mark") else {
            return;
        };
        let [mark, seen] = [&mark, &**area].map(|element| element.get_bounding_client_rect());
        let down = mark.top() - seen.top() - seen.height() / 2.0;
        let across = mark.left() - seen.left() - seen.width() / 2.0;
        area.scroll_by_with_x_and_y(across, down);
    });
    Some(())
}

impl Source {
    /// The text, and under it what is wrong with it.
    pub fn view(self) -> AnyView {
        // The text may be a keystroke ahead of its fault.
        let fault = Signal::derive(move || {
            let fault = self.fault.get()?;
            self.text.read().get(fault.clone()).map(|_| fault)
        });
        let go = move || _ = fault.get().map(|fault| go_to(&self.text.read(), fault));
        let complaint = move || {
            let placed = fault.get().map(|_| button("Go there", "small", go));
            let message = coded(&sentence(&self.error.get()?));
            Some(
                view! { <div class="banner fault"><p role="alert" id="file-error">{message}</p>{placed}</div> },
            )
        };
        (area(Self { fault, ..self }), complaint).into_any()
    }
}

fn area(source: Source) -> impl IntoView {
    let Source { text, error, .. } = source;
    let area = NodeRef::<Textarea>::new();
    effect(move |_| {
        let (area, text) = (area.get()?, text.get());
        // Setting the same text again would cost the caret and the undo history.
        (area.value() != *text).then(|| area.set_value(&text))
    });
    let point = move || {
        if let Some((pointed, area)) = source.pointed.zip(area.get()) {
            caret(&area).inspect(|&byte| pointed.run(byte));
        }
    };
    let is_long = move || text.read().len() > COLOURED;
    // How far the text area is scrolled to the right and down, and the height of a line.
    let scrolled = RwSignal::new([0, 0, 1]);
    let scroll = move |_| {
        if let Some(area) = area.get() {
            scrolled.set([
                area.scroll_left(),
                area.scroll_top(),
                line_height(&area).unwrap_or(1),
            ]);
        }
    };
    let first = move || match scrolled.get() {
        [_, down, height] if is_long() => down.max(0) / height,
        _ => 0,
    };
    let offset = move || {
        let [across, down, height] = scrolled.get();
        format!(
            "top:{}px;text-indent:{}px",
            first() * height - down,
            -across
        )
    };
    let first_line = Memo::new(move |_| first() as usize);
    let copy = move || {
        markup(
            &text.read(),
            source.roles,
            source.fault.get(),
            first_line.get(),
        )
    };
    let digits = move || {
        let lines = text.read().matches('\n').count() + 1;
        format!("--digits:{}", lines.ilog10().max(1) + 1)
    };
    view! {
        <div class="source" class:coloured=move || !is_long() style=digits>
            <pre aria-hidden="true" style=offset inner_html=copy />
            <textarea
                id=source.id
                node_ref=area
                spellcheck="false"
                autocapitalize="off"
                autocomplete="off"
                aria-invalid=move || error.read().is_some().to_string()
                aria-describedby=move || error.read().is_some().then_some("file-error")
                on:input=move |event| source.typed.run(event_target_value(&event))
                on:click=move |_| point()
                on:keyup=move |_| point()
                on:scroll=scroll
            />
        </div>
    }
}
