//! The file with which a new lesson begins.

use crate::plot::{DIAGRAMS, Options};
use riemann_core::format::write_number;
use riemann_model::internal::{PageState, Stage, write_adjustments};
use riemann_model::text::syntax::write_string;

/// A block of code, whose fence is longer than any row of backticks in it.
fn fenced(line: &str, content: &str) -> String {
    let longest = content.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}{line}\n{}\n{fence}\n\n", content.trim_end())
}

/// A lesson of one page, which opens the problem and the view of `state`.
pub fn template(state: &PageState) -> String {
    let document = state.document.without_unused_tables();
    let problem = write_adjustments(&document, &state.adjustments)
        .map_or(document.text.clone(), |(text, _)| text);
    let tables: String = (document.files.iter())
        .map(|(name, table)| fenced(&format!("table {name}"), table))
        .collect();

    let view = &state.view;
    let list = |items: &[String]| {
        format!(
            "[{}]",
            items
                .iter()
                .map(|item| write_string(item))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let mut open = vec![format!(
        "cursor = {}",
        view.cursor.map_or("\"end\"".into(), |k| k.to_string())
    )];
    open.extend((!view.show.is_empty()).then(|| format!("show = {}", list(&view.show))));
    open.extend(
        view.sweep
            .as_ref()
            .map(|keys| format!("sweep = {}", list(keys))),
    );
    for (layer, ..) in DIAGRAMS
        .into_iter()
        .filter(|(layer, ..)| view.show.iter().any(|name| name == layer.name()))
    {
        let entry = |name: &String| {
            let key = name.strip_prefix(layer.name())?.strip_prefix('-')?;
            Some(format!(
                "{key} = {}",
                write_string(&Options(&view.options).text(name)?)
            ))
        };
        let entries: Vec<String> = view.options.keys().filter_map(entry).collect();
        open.extend(
            (!entries.is_empty())
                .then(|| format!("{} = {{ {} }}", layer.name(), entries.join(", "))),
        );
    }
    open.extend(view.inner.map(|done| format!("inner = {done}")));
    open.extend(
        (view.step.stage != Stage::default())
            .then(|| format!("stage = \"{}\"", Stage::ALL[view.step.stage as usize].1)),
    );
    open.extend(
        view.step
            .length
            .map(|length| format!("length = {}", write_number(length))),
    );
    open.extend(view.camera.map(|camera| {
        let (yaw, pitch) = (camera.yaw.to_degrees(), camera.pitch.to_degrees());
        format!(
            "camera = [{yaw:.1}, {pitch:.1}, {:.3}]",
            camera.zoom.max(1e-3)
        )
    }));
    // Without runs of its own, a problem shows ALM beside EPM, and a lesson would show one run.
    let runs = match problem.contains("[[run]]") {
        true => "",
        false => "left = { method = \"alm\" }\nright = { method = \"epm\" }\n",
    };
    let lab = format!(
        "{runs}controls = [\"rho\"]\nopen = {{ {} }}",
        open.join(", ")
    );

    format!(
        "# A new lesson\n\nOne line on what it teaches.\n\n\
         ## The first page\n\nWrite here, in Markdown. LaTeX stands between dollars, as in $\\rho > 0$.\n\n\
         {tables}{}{}\
         ### Question\n\nDoes the left run need more iterations with a larger $\\rho$, or fewer?\n\n\
         ### Answer\n\nAs it is set now, it takes {{{{ iterations }}}}, and ends at the cost {{{{ cost }}}}.\n",
        fenced("problem", &problem),
        fenced("lab", &lab),
    )
}
