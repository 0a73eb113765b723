//! The lessons on the theory that a course examines, and on writing problems and methods.

mod modelling;
