//! Long entrywise steps, cut into strips and interleaved, so that each result is still in the cache
//! when the next step reads it, forwards and backwards.

use super::{Action, ArrayStep, Kernel, Slot, Step};
use crate::formula::shape::Shape;

/// The entries of a strip, and the fewest of a step that is cut.
const STRIP: usize = 2048;
const LONG: usize = 8 * STRIP;

/// Steps of one length that wait to be cut, each with where it writes.
type Run = Vec<(usize, ArrayStep)>;

pub(super) fn interleaved(steps: Vec<Step>) -> Vec<Step> {
    let (mut done, mut run) = (Vec::with_capacity(steps.len()), Run::new());
    for Step { out, action } in steps {
        match action {
            Action::Array(step) if is_long(&step) => {
                if !run.iter().all(|(at, earlier)| follows(&step, *at, earlier)) {
                    cut(&mut run, &mut done);
                }
                run.push((out, *step));
            }
            action => {
                cut(&mut run, &mut done);
                done.push(Step { out, action });
            }
        }
    }
    cut(&mut run, &mut done);
    done
}

fn is_long(step: &ArrayStep) -> bool {
    step.shape.len() >= LONG && matches!(&step.kernel, Kernel::Op(op) if op.is_entrywise())
}

/// Whether each entry of `step` needs at most the same entry of the `earlier` one, which writes `at`.
fn follows(step: &ArrayStep, at: usize, earlier: &ArrayStep) -> bool {
    let len = earlier.shape.len();
    let is_apart = |arg: &Slot| arg.range().end <= at || at + len <= arg.start;
    step.shape.len() == len
        && step
            .args
            .iter()
            .all(|arg| arg.range() == (at..at + len) || is_apart(arg))
}

fn cut(run: &mut Run, done: &mut Vec<Step>) {
    let len = run.first().map_or(0, |(_, step)| step.shape.len());
    for first in (0..len).step_by(STRIP) {
        let shape = Shape::new(STRIP.min(len - first), 1);
        for (out, step) in &*run {
            let part = |arg: &Slot| match arg.shape.is_scalar() {
                true => *arg,
                false => Slot {
                    start: arg.start + first,
                    shape,
                },
            };
            let strip = ArrayStep {
                args: step.args.iter().map(part).collect(),
                shape,
                ..step.clone()
            };
            done.push(Step {
                out: out + first,
                action: Action::Array(Box::new(strip)),
            });
        }
    }
    run.clear();
}
