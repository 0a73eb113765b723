//! A run's method as pseudo-code, with what became of each line in one iteration.

mod lines;
#[cfg(test)]
mod tests;

use self::lines::Line;
use super::typeset::Typesetter;
use riemann_core::internal::RhoTest;
use riemann_core::solver::Method;
use riemann_model::internal::{Outline, Run};

/// How far the cursor's iteration has got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Moment {
    /// So many steps of the inner solver are done.
    Inner(usize),
    /// This share of the iteration's time has passed.
    Playing(f64),
    Done,
}

impl Moment {
    /// The iterate moves between these two shares of the iteration's time. The earlier lines light up
    /// in turn before that, and the later ones after it.
    pub const MOVING: [f64; 2] = [0.2, 0.5];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Plain,
    /// The line that has just run.
    Current,
    /// A line that this iteration has passed over.
    Skipped,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    /// The first opens the loop, and the last closes it.
    lines: Vec<Line>,
    current: usize,
    /// The lines before this one have had their turn.
    reached: usize,
    is_classic: bool,
    /// A few plain words about the current line, or none.
    pub note: String,
}

impl Listing {
    /// The listing at record `k`, or at the last one if the run is shorter. Record 0 is the start.
    pub fn new(run: &Run, k: usize, outline: &Outline, moment: Moment) -> Self {
        let last = run.history.len() - 1;
        let row = &run.history[k.min(last)];
        let verdict = run.verdict.as_ref().filter(|_| k >= last);
        let (lines, moving) = lines::of(run, row, outline, verdict.is_some());
        let ran = |range: std::ops::Range<usize>| range.filter(|&index| lines[index].has_run);
        let latest = ran(0..lines.len()).next_back().unwrap_or(0);
        let (mut reached, mut note) = (None, String::new());
        let steps = row.inner_iterations;
        let current = match moment {
            _ if row.k == 0 => {
                reached = Some(0);
                verdict.map_or(0, |_| latest)
            }
            Moment::Inner(done) if k <= last && done < steps && !run.is_interior_at(row) => {
                note = format!("inner step {done} of {steps}");
                *reached.insert(moving)
            }
            Moment::Playing(share) if k <= last => {
                let [from, to] = Moment::MOVING;
                let (range, share) = match share {
                    _ if share < from => (0..moving, share / from),
                    _ if share < to => (moving..moving + 1, 0.0),
                    _ => (moving + 1..lines.len(), (share - to) / (1.0 - to)),
                };
                let turn = (share * ran(range.clone()).count() as f64) as usize;
                let current = ran(range).nth(turn).unwrap_or(latest);
                reached = Some(current).filter(|&current| current < latest);
                current
            }
            _ => latest,
        };
        let test = row.decisions.as_ref().map(|decisions| decisions.rho.test);
        match (verdict, test) {
            (Some(verdict), _) if current == lines.len() - 1 => note = verdict.status.name().into(),
            (_, Some(RhoTest::Held { .. })) if lines[current].source.starts_with("<b>else") => {
                note = "within tolerance, so not tested".into();
            }
            _ => {}
        }
        Self {
            // The loop's own test is made in every iteration, so it is never passed over.
            reached: reached.unwrap_or(lines.len() - 1),
            lines,
            current,
            is_classic: run.plan.settings.method() == Method::ClassicAlm,
            note,
        }
    }

    pub fn mark(&self, index: usize) -> Mark {
        match self.lines.get(index) {
            _ if index == self.current => Mark::Current,
            Some(line) if index < self.reached && !line.has_run => Mark::Skipped,
            _ => Mark::Plain,
        }
    }

    /// Each line as inline HTML. The user's text in the formulas of a rule is escaped.
    pub fn typeset(&self) -> Vec<String> {
        let mut typesetter = Typesetter::new(self.is_classic);
        let mut part = |(index, part): (usize, &str)| match index % 2 {
            0 => part.to_owned(),
            _ => typesetter.formula(part),
        };
        let line = |line: &Line| line.source.split('$').enumerate().map(&mut part).collect();
        self.lines.iter().map(line).collect()
    }
}

/// The listing after iteration `k`, as an `<ol class="algorithm">`. The line that has just run has
/// `aria-current`, and those passed over have `aria-disabled`.
pub fn algorithm_html(run: &Run, k: usize, outline: &Outline) -> String {
    let listing = Listing::new(run, k, outline, Moment::Done);
    let item = |(index, html): (usize, String)| {
        let (attribute, note) = match listing.mark(index) {
            Mark::Current => (r#" aria-current="step""#, &*listing.note),
            Mark::Skipped => (r#" aria-disabled="true""#, ""),
            Mark::Plain => ("", ""),
        };
        format!("<li{attribute}><span>{html}</span><small>{note}</small></li>")
    };
    let items: String = listing
        .typeset()
        .into_iter()
        .enumerate()
        .map(item)
        .collect();
    format!(r#"<ol class="algorithm">{items}</ol>"#)
}
