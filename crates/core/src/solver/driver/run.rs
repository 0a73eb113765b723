//! One run from its start to its verdict: it evaluates the start, steps the method, and publishes the records.

use std::mem::discriminant;
use std::sync::Arc;

use super::best::{Best, Fallbacks};
use super::resizing::Resizing;
use crate::solver::algorithm::{Algorithm, Context, Course, Overrides, SolverState};
use crate::solver::error::Error;
use crate::solver::evaluator::{Evaluator, Sample, Units, Written, largest, violations};
use crate::solver::method::{Chooser, Method};
use crate::solver::outer::fault::of_terms;
use crate::solver::parameters::choices::Profile;
use crate::solver::record::solution::{Solution, State};
use crate::solver::record::status::Verdict;
use crate::solver::record::stop::Stop;
use crate::solver::record::{Iteration, Lifted, Safeguard};
use crate::solver::starts::make_usable;
use crate::solver::subproblem::{Objective, Penalty};
use crate::solver::verdict::Ending;
use crate::solver::verdict::accuracy::judge;
use crate::solver::verdict::confirm::confirmed;
use crate::solver::verdict::edge::is_at_edge;
use crate::solver::verdict::multipliers::diagnose;
use crate::solver::verdict::sentence::verdict;
use crate::solver::verdict::start::{OVERFLOW, defined_nearby, fault_at_start};

pub(super) struct Run {
    pub state: SolverState,
    /// The method in use, which under [`Method::Auto`] is the `chooser`'s.
    method: Method,
    chooser: Option<Chooser>,
    pub algorithm: Box<dyn Algorithm>,
    pub resizing: Resizing,
    /// `None` until the start is evaluated.
    pub record: Option<Iteration>,
    /// The same record in the terms of the written problem, if its kinks were rewritten.
    lowered: Option<Iteration>,
    pub end: Option<(Verdict, Option<Stop>)>,
    best: Best,
    pub fallbacks: Fallbacks,
}

impl Run {
    pub fn new(evaluator: &Evaluator, method: Method, state: SolverState) -> Self {
        Self {
            algorithm: (method.definition().algorithm)(&state.parameters, evaluator.counts()),
            method,
            chooser: (method == Method::Auto).then(Chooser::default),
            resizing: Resizing::default(),
            state,
            record: None,
            lowered: None,
            end: None,
            best: Best::default(),
            fallbacks: Fallbacks::default(),
        }
    }

    /// The latest record, as users see it.
    pub fn shown(&self) -> Option<&Iteration> {
        self.lowered.as_ref().or(self.record.as_ref())
    }

    pub fn verdict(&self) -> Option<&Verdict> {
        self.end.as_ref().map(|(verdict, _)| verdict)
    }

    /// Begins again at the point of the manifold nearest to `p`, which has the variables of any kinks too.
    /// A problem that has failed is called again from here on.
    pub fn start_near(&mut self, evaluator: &mut Evaluator, mut p: Vec<f64>) -> Result<(), Error> {
        if !evaluator.manifold.nearest(&mut p) {
            return Err(Error::StartOffManifold);
        }
        (evaluator.state.failure, evaluator.state.units) = (None, Arc::default());
        (self.resizing.pending, self.state.drawn) = (None, Vec::new());
        (self.state.start, self.state.at) = (p, Sample::default());
        (self.record, self.lowered, self.end) = (None, None, None);
        Ok(())
    }

    pub fn save(&self) -> State {
        let SolverState { at, start, k, .. } = &self.state;
        let units = &self.resizing.units;
        // Until the start is evaluated, it is in the given variables.
        let point = match &self.resizing.pending {
            Some(point) => point.clone(),
            None if at.p.is_empty() => start.clone(),
            None => units.given_point(&at.p).into(),
        };
        State {
            units: Units::clone(units),
            ..self.algorithm.save(*k, point)
        }
    }

    /// Takes over all of a saved state but its point.
    pub fn load(&mut self, evaluator: &mut Evaluator, saved: State) -> Result<(), Error> {
        saved.penalty.check(evaluator.counts())?;
        let in_range = saved.epsilon > 0.0 && saved.epsilon.is_finite() && saved.k < usize::MAX / 2;
        let form = |of: &Penalty| {
            let rule = of.rule.clone().map(|(rule, _)| rule);
            (discriminant(&of.term), of.mu.len(), of.lambda.len(), rule)
        };
        if !in_range
            || !saved.units.suit(evaluator.manifold)
            || form(&saved.penalty) != form(&self.save().penalty)
        {
            return Err(Error::ForeignState);
        }
        (self.state.k, self.resizing.units) = (saved.k, Arc::new(saved.units.clone()));
        evaluator
            .state
            .set_scales(Arc::new(saved.penalty.scales.clone()));
        self.algorithm.load(saved);
        Ok(())
    }

    /// Makes the next record: that of the start, or that of one more iteration. Returns `false` if the
    /// problem fails in that iteration, which then leaves no record.
    pub fn advance(&mut self, evaluator: &mut Evaluator, overrides: &mut Overrides) -> bool {
        let spent = evaluator.state.all_evaluations();
        self.state.course = Course::Usual;
        let mut run = Context {
            evaluator,
            state: &mut self.state,
            overrides,
            notes: Vec::new(),
        };
        let (mut record, mut ending) = match &self.record {
            None => {
                (self.best, run.state.first_k) = (Best::default(), run.state.k);
                prepare(&mut self.resizing, &mut run);
                if let Some(chooser) = &mut self.chooser {
                    let (note, saved) = (
                        chooser.first(run.view(), &mut self.method),
                        self.algorithm.save(0, Vec::new()),
                    );
                    run.notes.push(note);
                    self.algorithm = make(self.method, &mut run);
                    if run.state.is_resumed() {
                        self.algorithm.load(saved);
                    }
                }
                begin(&mut *self.algorithm, &mut run)
            }
            Some(last) => {
                let mut fresh = None;
                if let Some(point) = self.resizing.pending.take() {
                    (self.algorithm, run.state.start) = (make(self.method, &mut run), point);
                    prepare(&mut self.resizing, &mut run);
                    fresh = Some(begin(&mut *self.algorithm, &mut run));
                }
                run.state.k += 1;
                match fresh {
                    Some((record, Some(_))) => (
                        Iteration {
                            k: run.state.k,
                            ..record
                        },
                        Some(Ending::Diverged),
                    ),
                    _ => self.algorithm.step(&mut run, last),
                }
            }
        };
        ending = ending.map(|ending| {
            confirmed(
                ending,
                run.evaluator,
                &run.state.at,
                &self.resizing.first_point,
            )
        });
        if self.resizing.intervenes(&mut run, ending.as_ref()) {
            ending = None;
        } else if let Some(chooser) = &mut self.chooser
            && let Some(note) = chooser.change_over(run.view(), &mut self.method, ending.as_ref())
        {
            run.notes.push(note);
            self.resizing.begin_anew();
            ending = None;
        }
        record.safeguards = run.notes;
        if evaluator.state.halt().is_some() {
            // `advance_or_halt` goes on from here.
            self.record = Some(record);
            return true;
        }
        let is_published = evaluator.state.failure.is_none() || self.record.is_none();
        if is_published {
            self.publish(evaluator, record, ending, spent);
        }
        if let (Some(failure), Some(last)) = (&evaluator.state.failure, self.shown()) {
            let ending = Ending::Failed(failure.clone());
            let verdict = verdict(
                &ending,
                None,
                false,
                last,
                (&self.state.parameters, &self.state.names),
            );
            self.end = Some((verdict, None));
        }
        is_published
    }

    /// `spent` is the count of evaluations before the record was begun.
    pub fn publish(
        &mut self,
        evaluator: &mut Evaluator,
        mut record: Iteration,
        mut ending: Option<Ending>,
        spent: usize,
    ) {
        let state = &self.state;
        // The state stays at the last iterate, so that a resumed run goes on from there.
        let mut recalled = None;
        match &mut ending {
            _ if state.parameters.profile == Profile::Textbook => {}
            None => self.best.offer(&record, state.course),
            Some(ending) => {
                if let Some(weights) = self.best.recall(&mut record, ending) {
                    let best = recalled.insert(
                        evaluator.sample_at(&evaluator.state.units.scaled_point(&record.point)),
                    );
                    evaluator.set_multipliers(best, 1.0, &weights);
                    evaluator.evaluate_written(&best.p);
                }
            }
        }
        let at = recalled.as_ref().unwrap_or(&state.at);
        let ending = ending.map(|ending| ending.or_doubt(&record).or_kink(evaluator, at, &record));
        let has_multipliers = ending.as_ref().is_some_and(Ending::has_multipliers);
        let written = evaluator.state.written.as_ref();
        let inequalities = written.map_or(at.inequalities, |written| written.g.len());
        let multipliers = has_multipliers
            .then(|| {
                evaluator.in_natural_units(at, |evaluator, at| {
                    diagnose(evaluator, at, &record, inequalities)
                })
            })
            .flatten();
        let at_edge = has_multipliers && is_at_edge(evaluator, at);
        record.evaluations = evaluator.state.all_evaluations() - spent;
        let written = evaluator.state.written.as_ref();
        self.lowered = written.map(|written| lower(written, record.clone()));
        let shown = self.lowered.as_ref().unwrap_or(self.record.insert(record));
        self.end = ending.map(|ending| {
            let verdict = verdict(
                &ending,
                multipliers,
                at_edge,
                shown,
                (&state.parameters, &state.names),
            );
            match ending {
                Ending::Converged { criterion, .. } => (verdict, criterion),
                Ending::Criterion(criterion) => (verdict, Some(criterion)),
                _ => (verdict, None),
            }
        });
    }

    /// The result, once the run has ended.
    pub fn solution(&self, evaluations: usize) -> Option<Solution> {
        let (last, (verdict, stopped_by)) = (self.shown()?, self.end.clone()?);
        Some(Solution {
            point: last.point.clone(),
            cost: last.cost,
            violation: last.violation,
            stationarity: last.stationarity,
            mu: last.mu_estimate.clone(),
            lambda: last.lambda_estimate.clone(),
            verdict,
            stopped_by,
            iterations: last.k,
            evaluations,
            state: self.save(),
            minima: Vec::new(),
        })
    }
}

/// The algorithm of a method, which may be another than that of the settings.
fn make(method: Method, run: &mut Context) -> Box<dyn Algorithm> {
    let (definition, parameters) = (method.definition(), &mut run.state.parameters);
    if parameters.constrained {
        parameters.keeps_multipliers = definition.keeps_multipliers;
    }
    (definition.algorithm)(parameters, run.evaluator.counts())
}

/// Makes the start usable, and chooses the units of the variables.
fn prepare(resizing: &mut Resizing, run: &mut Context) {
    run.evaluator
        .state
        .begin_run(run.state.parameters.tolerance);
    (run.state.begun_at, run.state.unfinished_newton) = (run.state.k, 0);
    let SolverState {
        start,
        drawn,
        parameters,
        ..
    } = &mut *run.state;
    if !drawn.is_empty() {
        make_usable(
            run.evaluator,
            start,
            &std::mem::take(drawn),
            parameters.seed,
        );
    }
    resizing.begin(run);
}

/// The record of the prepared start, with an ending if something is not finite there.
fn begin(algorithm: &mut dyn Algorithm, run: &mut Context) -> (Iteration, Option<Ending>) {
    let fault = match evaluate_start(run).map(|()| algorithm.begin(run)) {
        Ok(Some(mut record)) => {
            if record.passes_plainly() {
                record.accuracy =
                    judge(run.evaluator, &run.state.at, record.tolerance, true).accuracy;
            }
            return (record, None);
        }
        Ok(None) => None,
        Err(fault) => Some(fault),
    };
    let saved = algorithm.save(run.state.k, Vec::new());
    Objective::new(run.evaluator, &saved.penalty).apply_penalty(&mut run.state.at);
    let ending = match (fault, of_terms(&saved.penalty, &run.state.at)) {
        (None, Some(fault)) => Ending::BadRule(fault),
        (fault, _) => Ending::NonFinite(fault.unwrap_or(OVERFLOW.into())),
    };
    let record = run
        .state
        .describe(run.evaluator, saved.penalty, saved.epsilon);
    (record, Some(ending))
}

/// Evaluates the start, or says what is not finite there. The tuned profile first tries to move to a
/// point beside it.
fn evaluate_start(run: &mut Context) -> Result<(), String> {
    let (evaluator, state) = (&mut *run.evaluator, &mut *run.state);
    state.at = evaluator.sample_at(&state.start);
    if let Some(written) = evaluator.evaluate_written(&state.start)
        && !written.cost.is_finite()
    {
        state.at.f = written.cost;
    }
    if let Some(fault) = fault_at_start(evaluator, &state.at) {
        let is_tuned = state.parameters.profile == Profile::Tuned;
        let beside = is_tuned.then(|| defined_nearby(evaluator, &state.at));
        state.at = beside.flatten().ok_or(fault)?;
        let step = evaluator.manifold.distance(&state.start, &state.at.p);
        state.start.clone_from(&state.at.p);
        run.notes.push(Safeguard::Nudged { step });
    }
    // Now there is a point to return, so the run may be stopped.
    evaluator.state.watch.arm();
    Ok(())
}

/// A record of the rewritten problem, in the terms of the written one, whose values there are given.
fn lower(written: &Written, mut record: Iteration) -> Iteration {
    record.mu.truncate(written.g.len());
    for p in &mut record.inner_path {
        p.truncate(written.entries);
    }
    let lifted = Lifted {
        point: record.point.split_off(written.entries),
        mu: record.mu_estimate.split_off(written.g.len()),
        violation: record.violation,
    };
    // The equations of the manifold may follow the written ones.
    record.h[..written.h.len()].copy_from_slice(&written.h);
    Iteration {
        cost: written.cost,
        g: written.g.clone(),
        violation: largest(violations(&written.g, &record.h)),
        lifted: Some(lifted),
        ..record
    }
}
