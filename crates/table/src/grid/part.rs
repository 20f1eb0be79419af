//! Stretches of rows that can be read at the same time.

use memchr::{memchr, memchr_iter};
use rayon::prelude::*;

use super::{Grid, REPORT_BYTES};
use crate::records::Records;

/// Whole rows of a grid.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(super) text: &'a str,
    /// The number of the file's rows before it.
    pub skipped: usize,
}

impl Grid<'_> {
    pub fn whole(&self) -> Part<'_> {
        Part { text: self.rows, skipped: self.skipped }
    }

    /// The rows as they stand in the text, with nothing completed.
    pub fn records(&self) -> Records<'_> {
        Records::new(self.rows, self.separator).after(self.skipped)
    }

    /// The rows in parts. They stay whole where one may depend on those above, or a cell may hold a line end.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let (mut texts, mut rest) = (Vec::new(), self.rows);
        while let Some(end) = rest.as_bytes().get(REPORT_BYTES..).and_then(|tail| memchr(b'\n', tail)) {
            let (text, after) = rest.split_at(REPORT_BYTES + end + 1);
            texts.push(text);
            rest = after;
        }
        if texts.is_empty() || self.completion.width > 0 {
            return vec![self.whole()];
        }
        texts.push(rest);
        let Some(counts) =
            texts.par_iter().map(|text| count_rows(text.as_bytes())).collect::<Option<Vec<_>>>()
        else {
            return vec![self.whole()];
        };
        let mut next = self.skipped;
        let part = |(text, count)| {
            next += count;
            Part { text, skipped: next - count }
        };
        texts.into_iter().zip(counts).map(part).collect()
    }
}

/// Nothing, if the text has a quotation mark.
fn count_rows(text: &[u8]) -> Option<usize> {
    let lone_returns = || memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
    memchr(b'"', text).is_none().then(|| memchr_iter(b'\n', text).count() + lone_returns())
}
