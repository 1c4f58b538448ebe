//! The desk with a reader and a clerk that act only when a test lets them.

mod model;
mod rules;
mod world;
