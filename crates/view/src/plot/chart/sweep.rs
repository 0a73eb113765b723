//! A heat map over two settings: the evaluations that each pair needs, or how it fails.

use super::slider_range::SliderRange;
use crate::explain::{in_print, in_words, lookup};
use crate::plot::draw::colour::{DARK, GREY, RUNS, Ramp, Theme, WHITE};
use crate::plot::draw::drawing::{Align, Drawing, Marker, Pen, SMALL, text_width};
use crate::plot::draw::geometry::{Rect, Xy, shifted};
use crate::plot::draw::legend;
use crate::plot::sample::trials::{Trial, TrialMap, TrialResult, TrialResults, WorkScale};
use riemann_core::solver::{Settings, Status};
use riemann_model::internal::Run;

/// Cells across and up. Thirteen put the default range of ρ on half decades.
pub const CELLS: [usize; 2] = [13, 10];

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub ranges: [SliderRange; 2],
    cells: Vec<Option<TrialResults>>,
}

/// The letters that mark a failure, and the word that they stand for.
type Failure = [&'static str; 2];

fn failure(result: &TrialResult) -> Failure {
    match result.status {
        _ if result.saddle => ("Sa", "saddle"),
        Status::IterationLimit | Status::TimeLimit => ("L", "limit"),
        Status::Infeasible => ("I", "infeasible"),
        Status::Unbounded => ("U", "unbounded"),
        Status::NonFinite => ("N", "non-finite"),
        Status::Failed => ("F", "failed"),
        _ => ("S", "stalled"),
    }
    .into()
}

fn symbol(range: SliderRange) -> &'static str {
    lookup(range.key).map_or(range.key, |entry| entry.plain)
}

impl Sweep {
    /// Over the given keys, or else two that matter to these runs. `None` unless they are two
    /// different numeric settings.
    pub fn new(keys: Option<&[String; 2]>, runs: &[Run]) -> Option<Self> {
        let has_own_rho =
            |run: &Run| run.plan.rule.is_some() && !run.plan.settings.uses("theta_rho");
        let usual = match runs.iter().filter(|run| run.is_interior()).count() {
            0 if runs.iter().any(has_own_rho) => ["rho", "epsilon"],
            0 => ["rho", "theta_rho"],
            1 => ["rho", "beta"],
            _ => ["beta", "theta_beta"],
        };
        let [x, y] = keys.map_or(usual, |[x, y]| [x, y]).map(SliderRange::find);
        Some(Self {
            ranges: [x?, y?],
            cells: vec![None; CELLS[0] * CELLS[1]],
        })
        .filter(|_| x != y)
    }

    /// The two settings of a cell, given by its column and its row from the bottom.
    pub fn values(&self, cell: [usize; 2]) -> [(String, f64); 2] {
        [0, 1].map(|axis| {
            (
                self.ranges[axis].key.into(),
                self.ranges[axis].value(cell[axis] as f64 / (CELLS[axis] - 1) as f64),
            )
        })
    }

    fn result(&self, [column, row]: [usize; 2], panel: usize) -> Option<&Option<TrialResult>> {
        Some(&self.cells[row * CELLS[0] + column].as_ref()?[panel])
    }

    /// Those of both runs.
    fn results(&self) -> impl Iterator<Item = &TrialResult> {
        self.cells.iter().flatten().flatten().flatten()
    }

    fn area(size: Xy) -> Rect {
        Rect::sized(size).inset(60.0, 24.0, 8.0, 38.0)
    }

    /// Where a cell is, or a place between cells.
    fn place(size: Xy, [column, row]: Xy) -> Rect {
        let (area, [columns, rows]) = (Self::area(size), CELLS.map(|count| count as f64));
        Rect::around(
            area.at((column + 0.5) / columns, 1.0 - (row + 0.5) / rows),
            [area.width() / columns, area.height() / rows],
        )
    }

    /// One run's map, with a marker at its present settings and a frame around the `chosen` cell.
    pub fn draw(
        &self,
        panel: usize,
        settings: &Settings,
        chosen: Option<[usize; 2]>,
        size: Xy,
        theme: &Theme,
    ) -> Drawing {
        let mut drawing = Drawing::new(size);
        let scale = WorkScale::new(self.results());
        let mut failures: Vec<Failure> = Vec::new();
        for cell in (0..self.cells.len()).map(|i| [i % CELLS[0], i / CELLS[0]]) {
            let place = Self::place(size, cell.map(|i| i as f64)).inset(0.5, 0.5, 0.5, 0.5);
            match self.result(cell, panel) {
                None => drawing.rect(place, theme.grid.faded(0.5)),
                Some(None) => drawing.text(place.centre(), "·", SMALL, theme.muted, Align::Centre),
                Some(Some(result)) if result.is_minimum() => {
                    drawing.rect(place, Ramp::WORK.at(scale.share(result)))
                }
                Some(Some(result)) => {
                    let failure = failure(result);
                    drawing.rect(place, GREY.mix(WHITE, 0.35));
                    drawing.text(place.centre(), failure[0], SMALL - 1.0, DARK, Align::Centre);
                    failures.extend(Some(failure).filter(|known| !failures.contains(known)));
                }
            }
        }
        self.annotate(&mut drawing, scale, &failures, theme);

        let present = [0, 1].map(|axis| {
            let value = settings.number(self.ranges[axis].key);
            value.map(|value| {
                self.ranges[axis].share(value).clamp(0.0, 1.0) * (CELLS[axis] - 1) as f64
            })
        });
        if let [Some(column), Some(row)] = present {
            drawing.rimmed(
                Self::place(size, [column, row]).centre(),
                Marker::nth(panel),
                4.5,
                RUNS[panel],
            );
        }
        if let Some(cell) = chosen {
            drawing.line(
                Self::place(size, cell.map(|i| i as f64)).outline(),
                Pen::new(theme.ink, 2.0),
            );
        }
        drawing
    }

    fn annotate(
        &self,
        drawing: &mut Drawing,
        scale: WorkScale,
        failures: &[Failure],
        theme: &Theme,
    ) {
        let (size, area) = (drawing.size, Self::area(drawing.size));
        let label = |axis: usize, i: usize| in_print(self.values([i, i])[axis].1, 2);
        let has_room = |step: &usize| {
            let room = *step as f64 * area.width() / CELLS[0] as f64 - 6.0;
            (0..CELLS[0])
                .step_by(*step)
                .all(|column| text_width(&label(0, column), SMALL) <= room)
        };
        let step = [2, 4, 6].into_iter().find(has_room).unwrap_or(CELLS[0] - 1);
        for column in (0..CELLS[0]).step_by(step) {
            let half = text_width(&label(0, column), SMALL) / 2.0;
            let [x, _] = Self::place(size, [column as f64, 0.0]).centre();
            drawing.text(
                [x.min(size[0] - half), area.bottom + 10.0],
                &label(0, column),
                SMALL,
                theme.muted,
                Align::Centre,
            );
        }
        for row in (0..CELLS[1]).step_by(if area.height() < 50.0 {
            CELLS[1] - 1
        } else {
            3
        }) {
            let [_, y] = Self::place(size, [0.0, row as f64]).centre();
            drawing.text(
                [area.left - 5.0, y],
                &label(1, row),
                SMALL,
                theme.muted,
                Align::Right,
            );
        }
        drawing.text(
            [4.0, 11.0],
            symbol(self.ranges[1]),
            SMALL + 1.0,
            theme.ink,
            Align::Left,
        );
        drawing.text(
            [area.right, area.bottom + 28.0],
            symbol(self.ranges[0]),
            SMALL + 1.0,
            theme.ink,
            Align::Right,
        );
        let key: Vec<String> = failures.iter().map(|failure| failure.join(" ")).collect();
        drawing.text(
            [area.left, area.bottom + 28.0],
            &key.join(",  "),
            SMALL,
            theme.muted,
            Align::Left,
        );

        // Without a minimum there is no colour to explain.
        if !self.results().any(TrialResult::is_minimum) {
            return;
        }
        let [least, most] = scale.range.map(|count| count.to_string());
        let most = format!("{most} evaluations");
        let end = [area.right - text_width(&most, SMALL), 11.0];
        drawing.text(end, &most, SMALL, theme.muted, Align::Left);
        legend::strip(
            drawing,
            Rect::around(shifted(end, [-35.0, 0.0]), [60.0, 8.0]),
            Ramp::WORK,
            theme,
        );
        drawing.text(
            shifted(end, [-70.0, 0.0]),
            &least,
            SMALL,
            theme.muted,
            Align::Right,
        );
    }
}

impl Sweep {
    pub fn cell_at(size: Xy, at: Xy) -> Option<[usize; 2]> {
        let area = Self::area(size);
        let shares = [
            (at[0] - area.left) / area.width(),
            (area.bottom - at[1]) / area.height(),
        ];
        area.contains(at).then(|| {
            [0, 1].map(|axis| ((shares[axis] * CELLS[axis] as f64) as usize).min(CELLS[axis] - 1))
        })
    }

    pub fn describe_cell(&self, cell: [usize; 2], panel: usize) -> String {
        let [(_, x), (_, y)] = self.values(cell);
        let result = match self.result(cell, panel) {
            None => "not solved yet".into(),
            Some(None) => "at odds with another setting".into(),
            Some(Some(result)) if result.saddle => {
                format!("at a saddle after {} evaluations", result.evaluations)
            }
            Some(Some(result)) => {
                format!("{} after {} evaluations", result.status, result.evaluations)
            }
        };
        format!(
            "{} = {}, {} = {}: {result}",
            symbol(self.ranges[0]),
            in_print(x, 3),
            symbol(self.ranges[1]),
            in_print(y, 3)
        )
    }

    pub fn describe(&self, panel: usize) -> String {
        let results = || {
            self.cells
                .iter()
                .flatten()
                .filter_map(|results| results[panel].as_ref())
        };
        let converged = results().filter(|result| result.is_minimum()).count();
        let [least, most] = WorkScale::new(results()).range;
        let work = if converged > 0 {
            format!(", in {least} to {most} evaluations")
        } else {
            String::new()
        };
        let [x, y] = self.ranges.map(|range| in_words(symbol(range)));
        format!(
            "Sweep of {x} against {y}: {converged} of {} pairs converge to a minimum{work}.",
            results().count()
        )
    }
}

impl TrialMap for Sweep {
    fn trials(&self) -> Vec<(usize, Trial)> {
        // A stride that shares no factor with the count visits every cell, spread over the map.
        let order = (0..self.cells.len()).map(|i| i * 49 % self.cells.len());
        order
            .map(|i| {
                (
                    i,
                    Trial::Settings(self.values([i % CELLS[0], i / CELLS[0]])),
                )
            })
            .collect()
    }

    fn record(&mut self, number: usize, results: TrialResults) {
        self.cells[number] = Some(results);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::tests::{CAP, RIDGE, solved, texts_of};
    use riemann_model::internal::Detail;

    #[test]
    fn a_saddle_is_marked_as_a_failure() {
        // No gradient leads off the ridge x = 0, whatever the settings.
        let (experiment, runs) = solved(RIDGE);
        let mut sweep = Sweep::new(None, &runs).unwrap();
        sweep.complete(&experiment, &runs.clone().map(|run| run.plan));
        let drawing = sweep.draw(
            0,
            &runs[0].plan.settings,
            None,
            [500.0, 300.0],
            &Theme::LIGHT,
        );
        let texts = texts_of(&drawing);
        assert_eq!(texts.iter().filter(|text| *text == "Sa").count(), 130);
        assert!(texts.contains(&"Sa saddle".into()));
        assert!(!texts.iter().any(|text| text.contains("evaluations")));
    }

    #[test]
    fn every_cell_is_the_run_with_its_settings() {
        let (experiment, runs) = solved(CAP);
        let mut sweep = Sweep::new(Some(&["rho".into(), "u".into()]), &[]).unwrap();
        sweep.complete(&experiment, &runs.clone().map(|run| run.plan));
        assert!(sweep.cells.iter().all(Option::is_some));
        assert_eq!(
            sweep.values([6, 6]),
            [("rho".into(), 10.0), ("u".into(), 0.1)]
        );

        let mut plan = runs[1].plan.clone();
        plan.settings.set("rho", 10).unwrap();
        let direct = experiment.run(&plan, Detail::Full, &mut |_| true).unwrap();
        assert_eq!(
            sweep
                .result([6, 6], 1)
                .unwrap()
                .as_ref()
                .unwrap()
                .evaluations,
            direct.evaluations
        );
        assert_eq!(
            sweep.result([6, 0], 0),
            sweep.result([6, 9], 0),
            "ALM has no u"
        );
    }
}
