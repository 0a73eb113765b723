//! Reading lesson files and courses: what they mean, what is refused, and where.

use proptest::prelude::*;

use super::*;
use crate::lesson::{HandoutOptions, fuzz, template};
use riemann_model::internal::{Document, PRESETS};
use riemann_model::text::decode::decode;

const PROBLEM: &str = "```problem\nmanifold = \"sphere(2)\"\nminimize = \"3*z - 4*x\"\nsubject_to = \"z >= h\"\n\
    start = [0.6, -0.8, 0]\n[sliders]\nh = { value = 0.6, min = 0, max = 0.9 }\n```\n";

/// A lesson whose page has the problem above on lines 3 to 10, and then this from line 11 on.
pub(super) fn with_problem(rest: &str) -> String {
    format!("# T\n## P\n{PROBLEM}{rest}\n")
}

/// The words of the first page, with its live values.
fn said(rest: &str) -> String {
    let screen = Lesson::parse(&with_problem(rest))
        .unwrap()
        .screens
        .remove(0);
    words_of(&screen, &screen.setup, |_| true).trim().into()
}

#[test]
fn a_heading_may_have_a_no_break_space() {
    let lesson = Lesson::parse("#\u{A0}Title\n\n## One\n\n##\u{A0}Two\n").unwrap();
    assert_eq!(
        (&*lesson.title, &*lesson.screens[1].title),
        ("Title", "Two")
    );
}

#[test]
fn the_stored_lesson_opens_whole() {
    let lesson = Lesson::parse(&file("tests/fixtures/lesson-1/lesson.md")).unwrap();
    assert_eq!(
        (&*lesson.title, &lesson.notes[..]),
        ("The cheapest point of a cap", &[][..])
    );
    let [prose, asking, homework, own] = &lesson.screens[..] else {
        panic!("four pages")
    };
    assert!(!prose.has_lab() && !prose.has_answer());
    let roles: Vec<_> = asking.parts.iter().map(|part| part.role.clone()).collect();
    assert_eq!(
        roles,
        [Role::Text, Role::Question, Role::Answer, Role::Books]
    );
    assert!(
        words_of(asking, &asking.setup, |_| true)
            .contains("Now h=0.6, and the point is (0.8, 0, 0.6).")
    );
    // At the height h, μ = 3 + 4h/√(1 − h²), and the cost is 3h − 4√(1 − h²).
    let answer = words_of(asking, asking.reveal.as_ref().unwrap(), |role| {
        *role == Role::Answer
    });
    assert!(
        answer.starts_with("It is now 8.33, at the radius 0.6. The other run has the cost"),
        "{answer}"
    );
    assert_eq!(
        (asking.is_single, homework.is_single, own.is_single),
        (false, true, true)
    );
    assert_eq!(
        (asking.setup.view.cursor, homework.setup.view.cursor),
        (Some(0), None)
    );
    assert_eq!(
        homework.setup.document.files,
        [("weights.csv".into(), "-4\n0\n3\n".into())]
    );
    assert_eq!(lesson.check().unwrap().notes, []);
}

#[test]
fn a_page_keeps_the_problem_and_runs_before_it_but_not_the_view() {
    let text = with_problem(
        "```lab\nleft = { rho = 2 }\nopen = { cursor = 3, show = ['forces'] }\n```\n\
         ## Q\n```lab\nright = { method = 'epm' }\nreveal = { cursor = 'end', settings = { u = 1e-3 } }\n```",
    );
    let screens = Lesson::parse(&text).unwrap().screens;
    assert_eq!(
        (
            screens[0].setup.view.cursor,
            screens[0].setup.view.show.len()
        ),
        (Some(3), 1)
    );
    let (setup, reveal) = (&screens[1].setup, screens[1].reveal.as_ref().unwrap());
    assert!(setup.document.text.starts_with("title = \"T\"\nmanifold"));
    assert!(
        setup
            .document
            .text
            .ends_with("}\n\n[[run]]\nrho = 2\n\n[[run]]\nmethod = 'epm'\n")
    );
    assert_eq!(
        (setup.view.cursor, setup.view.show.len(), reveal.view.cursor),
        (Some(0), 0, None)
    );
    assert_eq!(reveal.adjustments.panels[1].settings["u"], "1e-3");
}

#[test]
fn a_live_value_is_a_formula_of_the_problem_and_its_runs() {
    assert_eq!(
        said("{{ 2*h*x*10 }}, {{mu[1];2}}, {{ converged }}, {{ right.converged }}"),
        "9.6, 6, 1, 1"
    );
    assert_eq!(
        said("$\\frac{{a}}{b} = x^{{2}} + {{ cost; 2 }}$"),
        "a/b=x²+−1.4"
    );
    assert_eq!(
        said("{{ [1, 2; 3, 123456] ; 9 }} `{{ a }}` \\{{ b }}"),
        "(1, 2; 3, 123456) {{ a }} {{ b }}"
    );
    let own = PROBLEM.replace("[sliders]", "[data]\ncost = 7\n\"μ\" = 8\n[sliders]");
    let screen = Lesson::parse(&format!("# T\n## P\n{own}{{{{ cost + mu }}}}"))
        .unwrap()
        .screens
        .remove(0);
    assert_eq!(words_of(&screen, &screen.setup, |_| true), "15 ");
}

#[test]
fn an_error_names_its_cause_and_its_line() {
    let exercise = |keys: &str| with_problem(&format!("```exercise\nid = 'a'\n{keys}\n```"));
    let lab = |keys: &str| with_problem(&format!("```lab\n\n{keys}\n```"));
    for (text, line, cause) in [
        ("".into(), 1, "begins with its title"),
        ("\n<!DOCTYPE html>\n<html>".into(), 2, "HTML page"),
        ("# T\n\nWords".into(), 1, "no page"),
        ("# T\n## P\n# U".into(), 3, "one title"),
        ("# T\n## P\n{{ x }}".into(), 3, "needs a `problem` block"),
        (format!("# T\n\n{PROBLEM}## P"), 3, "has to stand on a page"),
        (with_problem("").replace("4*x", "4*w"), 5, "`w`"),
        (
            with_problem("").replace("[sliders]", "[data]\nA = { file = 'a.csv' }\n[sliders]"),
            3,
            "table a.csv",
        ),
        (with_problem(PROBLEM), 11, "one `problem` block"),
        (
            with_problem("- a\n  ```exercise\n  id = 'a'\n  ```"),
            12,
            "outside any list",
        ),
        (with_problem("a\n{{ x\nb"), 12, "not closed"),
        (with_problem("$$\na\n\\oops\n$$"), 13, "oops"),
        (with_problem("$$\na\n- b\n$$"), 11, "no partner"),
        (with_problem("$\\label{a}\\eqref{a}$"), 11, "LaTeX"),
        (with_problem("a\n{{ mue[1] }}"), 12, "`mue`"),
        (with_problem("{{ lambda[1] }}"), 11, "no value of `lambda`"),
        (lab("contrlos = ['h']"), 13, "`controls`"),
        (lab("controls = ['hight']"), 13, "unknown control"),
        (lab("charts = ['costs']"), 13, "`cost`"),
        (lab("left = { rho = -1 }"), 13, "rho"),
        (lab("right = { method = 'elm' }"), 13, "method"),
        (lab("open = { show = ['force'] }"), 13, "`forces`"),
        (
            lab("reveal = { sliders = { k = 1 } }"),
            13,
            "unknown slider",
        ),
        (lab("open = { start = [1, 0] }"), 13, "no point"),
        (exercise("value = 'mu[1]'"), 11, "`value` with `within`"),
        (exercise("value = 'p'\nwithin = 1"), 13, "one finite number"),
        (
            exercise("choices = ['a', 'b']\ncorrect = 3"),
            14,
            "there are 2",
        ),
        (exercise("goal = 'converged'"), 13, "`controls`"),
        (exercise("goal = 'converged and'"), 13, "missing"),
        (
            exercise("text = true\nvary = { h = [1, 0] }"),
            14,
            "lower first",
        ),
        (
            exercise("text = true\n```\n```exercise\nid = 'a'\ntext = true"),
            16,
            "earlier exercise",
        ),
        (
            with_problem(&format!("{}a", "> ".repeat(40))),
            11,
            "nested deeper",
        ),
        (
            with_problem(&format!("${}x$", "\\sqrt".repeat(5000))),
            11,
            "limit of 200",
        ),
        (
            with_problem(&"## P\n".repeat(100)),
            110,
            "limit of 100 pages",
        ),
    ] {
        let error = Lesson::parse(&text)
            .and_then(|lesson| lesson.check())
            .expect_err(&text);
        assert!(error.message.contains(cause), "{text}: {error}");
        assert_eq!(error.place.as_ref().unwrap().line, line, "{text}: {error}");
    }
}

#[test]
fn the_deepest_latex_within_the_limits_fits_half_of_a_browsers_stack() {
    let read = || {
        for command in [
            "\\sqrt",
            "\\hat",
            "\\frac1",
            "\\left(",
            "\\displaystyle ",
            "\\color{red}",
            "\\not",
            "\\mathbf",
            "x^",
            "\\overset a",
        ] {
            fuzz::lesson(
                format!(
                    "# T\n## P\n${}{}x{}$",
                    "{".repeat(29),
                    command.repeat(200),
                    "}".repeat(29)
                )
                .as_bytes(),
            );
        }
    };
    std::thread::Builder::new()
        .stack_size(1 << 19)
        .spawn(read)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn html_images_and_other_links_are_shown_as_text_with_a_note() {
    for hostile in [
        "<script>alert(1)</script>",
        "a <img src=x onerror=\"alert(1)\"> b",
        "[a](javascript:alert(1))",
        "[a](JAVASCRIPT&#58;alert(1))",
        "[a](//example.org)",
        "<mailto:a@example.org>",
        "![a](https://example.org/a.png)",
    ] {
        let text = with_problem(hostile);
        fuzz::lesson(text.as_bytes());
        assert_eq!(said(hostile), hostile);
        assert_eq!(
            Lesson::parse(&text).unwrap().notes[0]
                .place
                .as_ref()
                .unwrap()
                .line,
            11
        );
    }
    assert_eq!(said("$\\text{<b>} a < b$"), "<b>a<b");
    let html = &Lesson::parse(&with_problem(
        "[a](https://example.org/\"x) [b](#preset=cap)",
    ))
    .unwrap()
    .screens[0]
        .parts[0]
        .html;
    assert!(
        html.contains("<a href=\"https://example.org/%22x\" target")
            && html.contains("<a href=\"#preset=cap\">"),
        "{html}"
    );
}

#[test]
fn points_for_a_text_get_a_note_at_their_line() {
    let notes = |keys: &str| {
        let text = with_problem(&format!("Why?\n```exercise\nid = 'why'\n{keys}\n```"));
        let notes = Lesson::parse(&text).unwrap().notes.into_iter();
        Vec::from_iter(notes.map(|note| note.place.unwrap().line))
    };
    assert_eq!(notes("text = true\npoints = 3"), [15]);
    assert!(notes("text = true").is_empty());
    assert!(notes("choices = ['a', 'b']\ncorrect = 1\npoints = 3").is_empty());
}

#[test]
fn a_file_saved_on_windows_is_the_same_lesson() {
    let text = file("tests/fixtures/lesson-1/lesson.md");
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &wide] {
        assert_eq!(Lesson::parse(&decode(bytes).unwrap()), Lesson::parse(&text));
    }
}

#[test]
fn an_exercise_takes_its_prompt_out_of_the_answer_before_it() {
    let text = with_problem(
        "### Answer\n\nSecret.\n\nAsk.\n\n$$x$$\n\n```exercise\nid = 'a'\ntext = true\n```\nMore.",
    );
    let parts = Lesson::parse(&text).unwrap().screens.remove(0).parts;
    let said: Vec<String> = parts.iter().map(|part| words(&part.html)).collect();
    assert_eq!(said, ["Secret.", "Ask. x", "More."]);
    assert!(matches!(
        [&parts[0].role, &parts[1].role, &parts[2].role],
        [Role::Answer, Role::Exercise(_), Role::Text]
    ));
}

#[test]
fn a_new_lesson_opens_the_problem_that_it_was_made_from() {
    let with_table = Document {
        text: "description = '''\n```\n'''\nmanifold = 'euclidean(1)'\nminimize = '(x - a[1])^2'\n[data]\na = { file = 'my a.csv' }\n".into(),
        files: vec![("my a.csv".into(), "2\n3\n".into())],
    };
    for document in PRESETS
        .iter()
        .map(|preset| preset.document())
        .chain([with_table])
    {
        let mut state = PageState {
            document: document.into(),
            ..PageState::default()
        };
        state.adjustments.panels[0]
            .settings
            .insert("rho".into(), "7".into());
        (state.view.cursor, state.view.show) = (Some(2), vec!["forces".into()]);
        let screen = Lesson::parse(&template(&state)).unwrap().screens.remove(0);
        assert_eq!(
            open(&screen.setup).plans(&screen.setup.adjustments),
            open(&state).plans(&state.adjustments)
        );
        assert_eq!((&screen.setup.view, screen.is_single), (&state.view, false));
    }
}

#[test]
fn a_handout_has_its_answers_at_the_end_or_not_at_all() {
    let lesson = Lesson::parse(&file("tests/fixtures/lesson-1/lesson.md")).unwrap();
    let handout = |has_answers| {
        lesson
            .handout(&HandoutOptions {
                has_answers,
                student: "<A>".into(),
            })
            .unwrap()
    };
    let (with, without) = (handout(true), handout(false));
    let (pages, answers) = with.split_once("<section class=\"solutions\">").unwrap();
    assert_eq!(format!("{pages}</article>"), without);
    assert!(answers.contains("It is now <span>8.33</span>") && !pages.contains("It is now"));
    assert!(
        answers.contains("Choice 2")
            && pages.contains("For &lt;A&gt;")
            && !with.contains("data-value")
    );
    // The page with the question shows both runs at their starts, and the two after it one each.
    assert_eq!(
        (
            pages.matches("at the start").count(),
            pages.matches("converged in").count()
        ),
        (2, 2)
    );
}

#[test]
fn a_course_is_its_headings_and_links() {
    let text = "# Mine\n\nWelcome.\n\n## Week 1\n\n1. [One](./mine/week%201.md) – the *first*\n2. [Two](#lesson=forces)\n\n\
                ## More\n\nSee [a book](https://example.org).";
    let course = Course::parse(text).unwrap();
    let titles: Vec<_> = course
        .parts
        .iter()
        .map(|part| (&*part.title, part.remarks.len(), part.entries.len()))
        .collect();
    assert_eq!(
        (&*course.title, &titles[..]),
        ("Mine", &[("", 1, 0), ("Week 1", 0, 2), ("More", 0, 1)][..])
    );
    let lessons: Vec<_> = course
        .lessons()
        .map(|entry| (entry.lesson().unwrap(), &*entry.summary))
        .collect();
    assert_eq!(lessons, [("mine/week 1.md", "the first"), ("forces", "")]);
    let error = Course::parse("# Mine\n\n- [a](javascript:alert(1))").unwrap_err();
    assert_eq!(error.place.unwrap().line, 3);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: proptest::test_runner::RngSeed::Fixed(23), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_lesson_is_read_or_refused_at_a_line(changes in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, prop::sample::select(&[
        "", "\n", "\n\n", "$", "$$", "{{", "}}", "{", "\\", "```", "## ", "> ", "- ", "<b>", "](", "[", "\"", "é", "|", "\t", "\\text{<", "&#60;", "![",
    ][..])), 1..5)) {
        let mut text = file("tests/fixtures/lesson-1/lesson.md");
        for (index, length, with) in changes {
            let start = text.floor_char_boundary(index.index(text.len()));
            text.replace_range(start..text.ceil_char_boundary(start + length.saturating_sub(6)), with);
        }
        fuzz::lesson(text.as_bytes());
    }
}

#[test]
fn a_side_of_the_lab_may_have_a_rule() {
    let text = "# T\n\n## P\n\n```problem\nmanifold = 'sphere(2)'\nminimize = 'z'\nsubject_to = 'z >= 0.6'\n```\n\n\
                ```lab\nleft = { label = \"Mine\", rule = { mu = \"mu + 7\" } }\n```\n";
    let [mine, _] = solve(&Lesson::parse(text).unwrap().screens[0].setup);
    assert_eq!((&*mine.plan.label, first(&mine).mu[0]), ("Mine", 8.0));
    let error = Lesson::parse(&text.replace("+ 7", "+ q")).unwrap_err();
    assert!(error.message.contains("unknown name `q`") && error.place.unwrap().line == 12);
}
