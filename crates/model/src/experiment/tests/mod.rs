//! Tests of what only the page reaches. What the public API reaches is tested in tests/files.

mod adjustments;
mod edits;
mod findings;
mod inner_steps;
mod links;
mod rules;
mod runs;
mod tables;

use super::outline::Picture;
use super::presets::{PRESETS, Preset};
use super::run::plan::{Panel, Plan};
use super::run::{Detail, Run};
use super::share::adjustments::Adjustments;
use super::share::csv::history_csv;
use super::share::rewrite::write_adjustments;
use super::share::state::{LessonPlace, PageState, View};
use super::view::{Camera, Stage, StepView};
use super::*;

fn document(text: &str) -> Document {
    Document {
        text: text.into(),
        files: Vec::new(),
    }
}

fn open(document: &Document) -> Experiment {
    Experiment::open(document, &BTreeMap::new())
        .unwrap_or_else(|error| panic!("{error}\n{}", document.text))
}

fn preset(id: &str) -> Document {
    document(Preset::find(id).unwrap().text)
}

fn panel(method: Option<riemann_core::solver::Method>, settings: &[(&str, &str)]) -> Panel {
    let settings = settings
        .iter()
        .map(|&(key, text)| (key.into(), text.into()))
        .collect();
    Panel {
        run: None,
        method,
        settings,
    }
}

#[test]
fn a_presets_title_and_manifold_are_those_of_its_file() {
    for preset in PRESETS {
        let experiment = open(&document(preset.text));
        let outline = experiment.outline();
        assert_eq!(
            (preset.title(), preset.manifold()),
            (&*outline.title, outline.manifold.group())
        );
        assert!(
            (1..30).contains(&outline.title.chars().count()),
            "{}",
            preset.id
        );
        assert!(outline.description.ends_with('.'), "{}", preset.id);
        assert_eq!(outline.notes, [""; 0], "{}", preset.id);
    }
    assert!(Preset::groups().len() >= 14);
    for (family, _) in Preset::groups() {
        assert!(
            PRESETS
                .iter()
                .filter(|preset| preset.manifold() == family)
                .count()
                >= 2,
            "{family}"
        );
    }
}

#[test]
fn a_document_finds_a_table_by_its_last_name_and_nowhere_else() {
    let with = |name: &str| {
        let text =
            format!("manifold = 'sphere(1)'\nminimize = 'dot(c, p)'\ndata.c.file = '{name}'");
        let files = vec![("C.csv".into(), "size\n3\n4\n".into())];
        Experiment::open(&Document { text, files }, &BTreeMap::new())
    };
    assert!(with("tables\\c.CSV").unwrap().outline().notes[0].contains("`size` in row 1"));
    assert!(
        with("Cargo.toml")
            .unwrap_err()
            .message
            .contains("is not here")
    );
    assert!(
        with("https://example.org/C.csv")
            .unwrap_err()
            .message
            .contains("never fetched")
    );
}

#[test]
fn any_problem_can_choose_a_picture() {
    let picture = |manifold: &str, table: &str| {
        let text = format!("manifold = '{manifold}'\nminimize = 'sum(p)'\n[picture]\n{table}");
        Experiment::parse(&text)
            .map(|experiment| experiment.outline.picture)
            .map_err(|error| error.message)
    };
    assert_eq!(picture("euclidean(2)", ""), Ok(Picture::Automatic));
    assert_eq!(
        picture("euclidean(2)", "x = [0, 1]\ny = [-2, '2*3']"),
        Ok(Picture::Window {
            x: [0.0, 1.0],
            y: [-2.0, 6.0]
        })
    );
    assert_eq!(
        picture("sphere(1)", "truth = 'ones(2)'"),
        Ok(Picture::Estimate {
            truth: vec![Some(1.0); 2]
        })
    );
    assert_eq!(
        picture("sphere(1)", "truth = [3, 4]\nknown = [0, 1]"),
        Ok(Picture::Estimate {
            truth: vec![None, Some(4.0)]
        })
    );
    assert!(picture("sphere(1)", "truth = [3, 4]\nknown = [0, 1, 1]").is_err());
    let laplacian = "kind = 'Graph'\nedges = [[1, -1, 0], [-1, 1, 0], [0, 5, 0]]";
    assert_eq!(
        picture("oblique(2, 3)", laplacian),
        Ok(Picture::Graph {
            edges: vec![(0, 1), (1, 2)]
        })
    );
    assert_eq!(
        picture(
            "stiefel(2, 2)",
            "points = [[1, 2, 3], [4, 5, 6]]\ncolumns = [3, 1]"
        ),
        Ok(Picture::Clusters {
            points: vec![[3.0, 1.0], [6.0, 4.0]],
            axes: ["column 3".into(), "column 1".into()]
        })
    );
    for (table, part) in [
        ("x = [1, 0]\ny = [0, 1]", "lower"),
        ("x = [0, 1]", "needs x and y"),
        ("kind = 'graph'", "needs the key edges"),
        ("kind = 'estimate'\nx = [0, 1]", "takes only truth"),
        ("truth = [1, 2, 3]", "p is 2 × 1"),
        ("edges = 'eye(2)'", "oblique(2, n)"),
        ("points = 'eye(2)'\ncolumns = [1, 3]", "only 2 columns"),
    ] {
        assert!(
            picture("euclidean(2)", table).unwrap_err().contains(part),
            "{table}"
        );
    }
}
