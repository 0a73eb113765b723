//! A manifold of your own, and stepping by hand: the lowest point of a cylinder cut by a plane.

use riemann_lab::formula::Formulas;
use riemann_lab::manifold::Sphere;
use riemann_lab::{Manifold, Method, Profile, Settings, Solver};

/// The points of ℝ³ with x² + y² = 1: a circle times a line.
struct Cylinder;

impl Manifold for Cylinder {
    fn shape(&self) -> (usize, usize) {
        (3, 1)
    }

    fn dimension(&self) -> usize {
        2
    }

    fn project(&self, p: &[f64], x: &mut [f64]) {
        Sphere::new(1).project(&p[..2], &mut x[..2]);
    }

    fn nearest(&self, p: &mut [f64]) -> bool {
        Sphere::new(1).nearest(&mut p[..2])
    }

    fn contains(&self, p: &[f64]) -> bool {
        Sphere::new(1).contains(&p[..2])
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Formulas::minimize("z")
        .subject_to("z >= 0.3*x + 0.4*y")
        .build(Cylinder.shape())?;
    let mut solver = Solver::new(
        Cylinder,
        problem,
        &Settings::new(Method::Alm, Profile::Tuned),
    )?;
    while let Some(record) = solver.step() {
        println!(
            "{}: {:.5?}, violation {:.1e}",
            record.k, record.point, record.violation
        );
    }
    assert!(solver.current().passes_kkt() && (solver.current().cost + 0.5).abs() < 1e-5);
    Ok(())
}
