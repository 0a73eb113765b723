//! Constrained optimisation on Riemannian manifolds.
