//! What must hold of each reader for any bytes. The targets in fuzz/ and the tests both call these.

use std::collections::BTreeMap;
use std::io::Cursor;

use base64::Engine;
use riemann_core::problem::Kinks;

use super::Experiment;
use super::document::Document;
use super::file::settings::check_setting;
use super::run::Detail;
use super::run::plan::Panel;
use super::run::report::report_json;
use super::share::adjustments::Adjustments;
use super::share::csv::history_csv;
use super::share::rewrite::write_adjustments;
use super::share::state::PageState;
use super::values::{Definitions, ProblemFile};
use crate::formula::{self, Array, Scope, Statement, Unknowns};
use crate::table::{self, Column, Options};
use crate::text::decode::decode;
use crate::text::number::Mark;
use riemann_core::internal::KEYS;
use riemann_core::problem::Problem;
use riemann_core::solver::{Method, Profile, Status};

/// Larger problems are opened but not solved, which would only slow the search.
const SMALL_WORK: usize = 2000;

/// A cost, and constraints on the lines below it. Errors lie on whole characters of their text.
pub fn formula(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let lines: Vec<&str> = text.split('\n').collect();
    let mut scope = Scope::new();
    let constants = [
        ("a", Array::scalar(0.5)),
        ("c", Array::dense(3, 1, vec![1.0, -2.0, 3.0])),
        (
            "A",
            Array::dense(3, 3, vec![2.0, 1.0, 0.0, 1.0, 3.0, 1.0, 0.0, 1.0, 4.0]),
        ),
        (
            "K",
            Array::list((3, 1), vec![1.0, 0.0, 2.0, -1.0, 0.5, 3.0]),
        ),
        ("S", Array::sparse(3, 3, vec![(0, 2, 1.0), (1, 1, -1.0)])),
    ];
    for (name, array) in constants {
        scope.define(name, array).expect("the names are free");
    }
    if let Err(error) = scope.evaluate(lines[0]) {
        assert!(lines[0].get(error.span).is_some(), "{}", error.message);
    }
    for (rows, cols) in [(3, 1), (3, 3)] {
        let statement = Statement {
            cost: lines[0],
            maximize: false,
            constraints: &lines[1..],
            definitions: &[],
        };
        match formula::compile(Unknowns::Shape(rows, cols), &scope, statement) {
            Ok(compiled) if compiled.problem.work() < SMALL_WORK => {
                let mut problem = compiled.problem;
                let p: Vec<f64> = (0..rows * cols)
                    .map(|i| 0.3 + 0.1 * (i * i) as f64)
                    .collect();
                let (mut g, mut h) = (
                    vec![0.0; problem.inequalities()],
                    vec![0.0; problem.equalities()],
                );
                let cost = problem.evaluate(&p, &mut g, &mut h);
                problem.gradient(&p, 1.0, &g, &h, &mut p.clone());
                problem.describe();
                // With each new variable at its kink, the rewritten problem has the same cost.
                let lifted = [p.clone(), problem.values()].concat();
                if let Some(mut smooth) = problem.rewritten() {
                    let found =
                        smooth.evaluate(&lifted, &mut vec![0.0; smooth.inequalities()], &mut h);
                    assert!(found == cost || !cost.is_finite(), "{found} is not {cost}");
                }
            }
            Ok(_) => {}
            Err(error) => {
                let line = if let formula::Source::Constraint(i) = error.source {
                    i + 1
                } else {
                    0
                };
                assert!(lines[line].get(error.span).is_some(), "{}", error.message);
            }
        }
    }
}

/// A file is refused with a place, or it solves truthfully and survives being saved.
pub fn problem_file(bytes: &[u8]) {
    let Ok(text) = decode(bytes) else { return };
    let document = Document {
        text,
        files: vec![("a.csv".into(), "x,y\n1,2\n3,4\n".into())],
    };
    let experiment = match Experiment::open(&document, &BTreeMap::new()) {
        Ok(experiment) => experiment,
        Err(error) => {
            let place = error
                .place
                .as_ref()
                .unwrap_or_else(|| panic!("no place: {error}"));
            assert!(
                place.line > 0 && document.text.get(place.span.clone()).is_some(),
                "{error:?}"
            );
            return;
        }
    };
    let outline = experiment.outline();
    let (rows, cols) = outline.manifold.shape();
    if outline.work > SMALL_WORK || rows * cols > 30 {
        return;
    }
    let brief = [("max_iterations", "3"), ("inner_iterations", "5")]
        .map(|(key, text)| (key.into(), text.into()));
    let panel = |method| Panel {
        run: None,
        method,
        settings: brief.clone().into(),
    };
    let adjustments = Adjustments {
        profile: (bytes.len() % 2 == 1).then_some(Profile::Tuned),
        panels: [panel(None), panel(Some(Method::Epm))],
        ..Adjustments::default()
    };
    let Ok(plans) = experiment.plans(&adjustments) else {
        return;
    };
    let mut definitions =
        Definitions::of(ProblemFile::Document(&document), outline).expect("the file opens");
    for run in plans
        .iter()
        .filter_map(|plan| experiment.run(plan, Detail::Full, &mut |_| true).ok())
    {
        assert!(run.status() != Some(Status::Converged) || run.last().passes_kkt());
        report_json(outline, &mut definitions, &run);
        history_csv(&[&run]);
    }
    let (text, left_out) = write_adjustments(&document, &adjustments).expect("the file opens");
    assert_eq!(left_out, [""; 0]);
    let saved = Experiment::open(&Document { text, ..document }, &BTreeMap::new())
        .expect("a saved file opens");
    assert_eq!(saved.plans(&Adjustments::default()), Ok(plans));
}

/// A table is refused, or holds only finite numbers. The first byte chooses the options.
pub fn table(bytes: &[u8]) {
    let Some((&choice, bytes)) = bytes.split_first() else {
        return;
    };
    let mut options = Options::default();
    match choice {
        b'h' => options.header = Some(true),
        b'n' => options.header = Some(false),
        b's' => options.skip = 1,
        b'f' => options.footer = Some(1),
        b',' => options.decimal = Some(Mark::Comma),
        b'.' => options.decimal = Some(Mark::Point),
        b'c' => options.columns = vec![Column::Index(1), Column::Name("x".into())],
        _ => {}
    }
    if let Ok(table) = table::read(&mut Cursor::new(bytes), &options, 10_000) {
        let (rows, cols) = table.array.shape();
        assert!(rows > 0 && cols > 0);
        table
            .array
            .for_each_nonzero(|_, _, x| assert!(x.is_finite()));
    }
    // The same reader of numbers serves the page's fields.
    let _ = check_setting(
        KEYS[usize::from(choice) % KEYS.len()].name,
        &String::from_utf8_lossy(bytes),
    );
}

/// The bytes as a link and, since no search finds a checksum, as the JSON inside one.
pub fn link(bytes: &[u8]) {
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(bytes, 0);
    let wrapped = format!(
        "state=1.{}",
        base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(packed)
    );
    for link in [String::from_utf8_lossy(bytes).into_owned(), wrapped] {
        let Ok(shared) = PageState::from_link(&link) else {
            continue;
        };
        assert_eq!(
            shared
                .to_link()
                .and_then(|link| PageState::from_link(&link))
                .as_ref(),
            Ok(&shared)
        );
        assert_eq!(
            PageState::from_json(&shared.to_json()).as_ref(),
            Ok(&shared)
        );
        if let Ok(experiment) = Experiment::open(&shared.document, &shared.adjustments.sliders) {
            let _ = experiment.plans(&shared.adjustments);
        }
    }
}
