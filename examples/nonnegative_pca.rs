//! A problem from formulas: recovering a non-negative vector from a noisy matrix.

use riemann_lab::formula::Formulas;
use riemann_lab::manifold::Sphere;
use riemann_lab::{Manifold, Method, Profile, Settings, Solver, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = 500;
    let planted: Vec<f64> = (0..n).map(|i| if i < 25 { 0.2 } else { 0.0 }).collect();
    let sphere = Sphere::new(n - 1);
    let problem = Formulas::maximize("p'*A*p")
        .subject_to("p >= 0")
        .number("n", n as f64)
        .vector("v", planted.clone())
        .define("N", "randn(n, n, 1)")
        .define("A", "2*v*v' + (N + N')/sqrt(2*n)")
        .build(sphere.shape())?;

    for method in [Method::Alm, Method::Epm] {
        let settings = Settings::new(method, Profile::Tuned);
        let solution = Solver::new(sphere, problem.clone(), &settings)?.solve();
        let overlap: f64 = solution
            .point
            .iter()
            .zip(&planted)
            .map(|(p, v)| p * v)
            .sum();
        println!(
            "{method}: overlap {overlap:.3} in {} evaluations",
            solution.evaluations
        );
        assert!(solution.verdict.status == Status::Converged && overlap > 0.85);
    }
    Ok(())
}
