use crate::command::Folder;

fn folder(name: &str) -> Folder {
    let folder = Folder::new(name);
    let head = "manifold = 'sphere(2)'\nstart = [0.6, 0.8, 0]\n";
    folder.write(
        "low.toml",
        format!("{head}minimize = 'z + 0.5*x'\nsubject_to = 'z >= 0.6'"),
    );
    folder.write(
        "high.toml",
        format!("{head}maximize = 'z + 0.5*x'\nsubject_to = 'z <= 0.6'"),
    );
    folder.write(
        "none.toml",
        format!("{head}minimize = 'x'\nsubject_to = ['z >= 0.8', 'z <= 0.3']"),
    );
    folder.write("answers.json", r#"{"low": {"cost": 0.2, "note": ""}, "high": {"cost": 1}, "none": {"status": "infeasible"}}"#);
    folder
}

#[test]
fn counts_costs_and_statuses_and_fails_below_the_count() {
    let folder = folder("score");
    let output = folder.run("score .");
    assert!(
        output.code == 0 && output.out.contains("3 of 3 right, 0 falsely converged"),
        "{output:?}"
    );

    folder.write(
        "answers.json",
        r#"{"low": {"cost": 0.199}, "high": {"cost": 1.001}, "none": {"status": "infeasible"}}"#,
    );
    assert!(folder.run("score .").out.contains("1 of 3 right"));
    assert_eq!(
        ["", " --at-least 2", " --at-least 1"]
            .map(|count| folder.run(&format!("score .{count}")).code),
        [1, 1, 0]
    );
}

#[test]
fn a_run_that_stops_near_the_answer_is_not_right() {
    let output = folder("unfinished").run("score . --set max_iterations=2");
    assert!(
        output.code == 1 && output.out.contains("0 of 3 right"),
        "{output:?}"
    );
}

#[test]
fn variations_change_the_runs_and_the_answers_with_them() {
    let folder = folder("variations");
    let output = folder.run(
        "score . --profile tuned --perturb 0.1 --trials 2 --scale-cost 1000 --scale-constraints 10",
    );
    assert!(
        output.out.contains("6 of 6 right") && output.out.contains("200.0000000"),
        "{output:?}"
    );
    let row = |name: &str| {
        let line = output
            .out
            .lines()
            .find(|line| line.starts_with(name))
            .unwrap();
        line.split_whitespace().skip(2).take(6).collect::<Vec<_>>()
    };
    assert_ne!(row("low #1"), row("low #2"));
}

#[test]
fn a_folder_that_cannot_be_scored_is_bad_input() {
    let folder = folder("unscorable");
    for (answers, part) in [
        ("{}", "no problem"),
        (r#"{"low": {}}"#, "neither"),
        (r#"{"lost": {"cost": 1}}"#, "lost.toml"),
    ] {
        folder.write("answers.json", answers);
        folder.run("score .").assert_refused(part);
    }
}
