//! A value's content as a tree. It differs from serde_json's only in that a number may be infinite.
//!
//! The crates that offer such a tree bring operator impls that break type inference in their users' programs.

mod build;
mod read;

pub(super) use build::Builder;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Tree {
    Null,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(String),
    List(Vec<Tree>),
    Object(Vec<(String, Tree)>),
}
