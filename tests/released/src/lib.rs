//! A use of every public item of each release, with its signature. Nothing here runs: the test is that it compiles.

#![allow(unused, deprecated, clippy::all, reason = "the uses are generated, and have no effect")]

#[rustfmt::skip]
mod b1c13f7;

/// Stands for a value of any type.
fn any<T>() -> T {
    unreachable!("nothing here runs")
}
