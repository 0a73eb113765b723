//! A problem from closures: the lowest point of a spherical cap, with a table of its iterations.

use riemann_lab::manifold::Sphere;
use riemann_lab::problem::check_gradients;
use riemann_lab::solver::{Quantity, print};
use riemann_lab::{Closures, Settings, Solver, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Minimise 3z − 4x subject to 0.6 − z ≤ 0. Gradients are those of ℝ³.
    let mut problem = Closures::new(|p| 3.0 * p[2] - 4.0 * p[0], |_| vec![-4.0, 0.0, 3.0])
        .inequality(|p| 0.6 - p[2], |_| vec![0.0, 0.0, -1.0]);
    let (sphere, start) = (Sphere::new(2), [0.0, 1.0, 0.0]);
    assert!(check_gradients(sphere, &mut problem, &start)?.passes());

    let columns = [
        Quantity::Iteration,
        Quantity::Violation,
        Quantity::Rho,
        Quantity::Mu(0),
    ];
    let solution = Solver::new(sphere, problem, &Settings::default())?
        .start(start)?
        .observe(print(&columns, std::io::stdout()))
        .solve();

    println!("{}\n{:.4?}", solution.verdict, solution.point);
    assert_eq!(solution.verdict.status, Status::Converged);
    assert!((solution.cost + 1.4).abs() < 1e-5);
    Ok(())
}
