use std::sync::Arc;

use base64::Engine;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::limits;
use riemann_core::solver::{Method, Profile};

/// What tests/fixtures/format-1 holds, as a link and as a draft.
fn fixture() -> PageState {
    let text = include_str!("../../../../../tests/fixtures/format-1/problem.toml").into();
    let table = include_str!("../../../../../tests/fixtures/format-1/matrix.csv").into();
    PageState {
        preset: Some("cap".into()),
        document: Arc::new(Document {
            text,
            files: vec![("matrix.csv".into(), table)],
        }),
        adjustments: Adjustments {
            sliders: [("height".into(), 0.5)].into(),
            start: Some(vec![0.0, -1.0, 0.0]),
            profile: Some(Profile::Textbook),
            panels: [
                panel(None, &[("theta_rho", "0,25")]),
                Panel {
                    run: Some(1),
                    ..panel(Some(Method::Epm), &[])
                },
            ],
        },
        view: View {
            cursor: Some(3),
            inner: None,
            camera: Some(Camera {
                yaw: -2.0,
                pitch: 0.4,
                zoom: 1.0,
                x: 0.0,
                y: 0.0,
            }),
            show: vec!["forces".into()],
            step: StepView::default(),
            sweep: Some(["rho".into(), "theta_rho".into()]),
            options: Default::default(),
            guess: None,
        },
        lesson: None,
        last_stated: None,
    }
}

fn refusal(link: &str) -> String {
    PageState::from_link(link).unwrap_err().message
}

fn pack(json: &[u8]) -> String {
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(json, 6);
    format!(
        "state=1.{}",
        base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(packed)
    )
}

#[test]
fn format_1_still_opens_and_solves() {
    let shared = PageState::from_link(include_str!(
        "../../../../../tests/fixtures/format-1/link.txt"
    ))
    .unwrap();
    assert_eq!(shared, fixture());
    assert_eq!(
        PageState::from_json(include_str!(
            "../../../../../tests/fixtures/format-1/draft.json"
        )),
        Ok(fixture())
    );
    let experiment = Experiment::open(&shared.document, &shared.adjustments.sliders).unwrap();
    // At z = 0.5 and x = y + 0.1, the sphere gives 2y² + 0.2y − 0.74 = 0.
    let y = (-0.2 - 5.96_f64.sqrt()) / 4.0;
    for plan in experiment.plans(&shared.adjustments).unwrap() {
        let run = experiment.run(&plan, Detail::Last, &mut |_| true).unwrap();
        assert!(
            (run.last().cost - (9.0 * y + 3.1)).abs() < 1e-4,
            "{}",
            plan.label
        );
    }
}

#[test]
fn the_changes_in_an_address_give_back_the_state_without_holding_the_problem() {
    let packed = fixture().changes(&fixture()).pack().unwrap();
    let changes = PageState::unpack(&packed).unwrap();
    assert_eq!(*changes.document, Document::default());
    let named = PageState {
        preset: fixture().preset,
        document: fixture().document,
        ..PageState::default()
    };
    assert_eq!(named.with(changes), fixture());
}

#[test]
fn a_link_survives_mail_and_chat() {
    let link = fixture().to_link().unwrap();
    let (front, back) = link.split_at(70);
    for sent in [
        format!("https://example.org/lab/?a=1&b#{link}"),
        format!("#embed&{link}"),
        format!("{link}&embed"),
        format!(" {link})."),
        format!("{front}\r\n> {back}"),
        format!("{front}%20{}", back.replace('_', "%5F")),
    ] {
        assert_eq!(PageState::from_link(&sent), Ok(fixture()), "{sent}");
    }
}

#[test]
fn a_link_cut_anywhere_says_so() {
    let link = fixture().to_link().unwrap();
    for end in "state=".len()..link.len() {
        assert!(
            refusal(&link[..end]).contains("cut off"),
            "at {end}: {}",
            refusal(&link[..end])
        );
    }
}

#[test]
fn a_damaged_link_never_gives_another_state() {
    let link = fixture().to_link().unwrap();
    for at in "state=1.".len()..link.len() {
        let mut damaged = link.clone();
        damaged.replace_range(at..=at, if &link[at..=at] == "Q" { "g" } else { "Q" });
        match PageState::from_link(&damaged) {
            Ok(shared) => assert_eq!(shared, fixture()),
            Err(error) => assert!(error.message.contains("ask for it again"), "{error}"),
        }
    }
    assert!(refusal(&pack(b"[1, 2]")).contains("damaged"));
}

#[test]
fn newer_links_and_drafts_say_so() {
    assert!(refusal("state=2.anything").contains("newer"));
    assert!(
        PageState::from_json(r#"{"format": 2, "state": 5}"#)
            .unwrap_err()
            .message
            .contains("newer")
    );
    assert!(
        PageState::from_json(r#"{"format": 1, "sta"#)
            .unwrap_err()
            .message
            .contains("cut off")
    );
}

#[test]
fn sizes_are_limited_before_and_after_unpacking() {
    assert!(
        refusal(&format!("state=1.{}", "A".repeat(limits::LINK_BYTES + 1)))
            .contains("limit of 2 MiB")
    );
    assert!(refusal(&pack(&vec![b' '; limits::STATE_BYTES + 1])).contains("limit of 16 MiB"));
    let large = PageState {
        document: document(&" ".repeat(limits::STATE_BYTES)).into(),
        ..PageState::default()
    };
    assert!(
        large
            .to_link()
            .unwrap_err()
            .message
            .contains("too large for a link")
    );
}

#[test]
fn a_number_that_is_not_finite_does_not_lose_the_draft() {
    let mut shared = fixture();
    shared.adjustments.start = Some(vec![f64::NAN]);
    shared
        .adjustments
        .sliders
        .insert("height".into(), f64::INFINITY);
    shared.view.camera.as_mut().unwrap().yaw = f64::NAN;
    assert_eq!(
        PageState::from_json(&shared.to_json()).unwrap().document,
        shared.document
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_link_gives_back_its_state(
        texts in prop::array::uniform4(any::<String>()),
        start in prop::collection::vec(prop::num::f64::ANY.prop_filter("finite", |x| x.is_finite()), 1..9),
        cursor in any::<Option<usize>>(),
    ) {
        let [text, name, table, typed] = texts;
        let mut shared = fixture();
        shared.adjustments.sliders.insert(name.clone(), start[0]);
        shared.adjustments.start = Some(start);
        shared.adjustments.panels[0].settings.insert("rho".into(), typed);
        shared.lesson = Some(LessonPlace { id: name.clone(), screen: 2, answered: true, text: Some(text.as_str().into()), is_draft: true });
        shared.document = Document { text, files: vec![(name, table)] }.into();
        shared.view.cursor = cursor;
        shared.view.step = StepView { stage: Stage::Transport, length: Some(0.7) };
        prop_assert_eq!(PageState::from_link(&shared.to_link().unwrap()), Ok(shared));
    }
}
