//! The lessons on the theory that a course examines, and on writing problems and methods.

mod convexity;
mod duality;
mod hessian;
mod kkt;
mod line_search;
mod modelling;
mod own_method;
mod quotient;
mod rates;
mod second_order;
mod sensitivity;
