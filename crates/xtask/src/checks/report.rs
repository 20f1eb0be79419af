//! The outcome and the time of each check. A failure does not stop the others.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::shell::say;

/// Checks that run side by side can share it.
pub struct Report {
    start: Instant,
    entries: Mutex<Vec<Entry>>,
}

struct Entry {
    name: String,
    began: Duration,
    took: Duration,
    failure: Option<String>,
}

impl Report {
    /// Starts the clock.
    pub fn start() -> Self {
        Self { start: Instant::now(), entries: Mutex::default() }
    }

    /// Runs a check, and gives its result unless it failed.
    pub fn check<T>(&self, name: &str, check: impl FnOnce() -> Result<T>) -> Option<T> {
        say(name);
        let began = self.start.elapsed();
        let outcome = check();
        let failure = outcome.as_ref().err().map(|error| format!("{name}: {error:#}"));
        if let Some(failure) = &failure {
            say(format!("FAILED {failure}"));
        }
        let entry = Entry { name: name.to_owned(), began, took: self.start.elapsed() - began, failure };
        self.entries.lock().expect("nothing panics with this lock").push(entry);
        outcome.ok()
    }

    /// Prints a line for each check, and fails if any did.
    pub fn conclude(self) -> Result<()> {
        let mut entries = self.entries.into_inner().expect("nothing panics with this lock");
        entries.sort_by_key(|entry| entry.began);
        println!("\n{:<55}{:>8}{:>8}", "", "began", "took");
        for Entry { name, began, took, failure } in &entries {
            let verdict = if failure.is_none() { "ok" } else { "FAILED" };
            println!("{verdict:<7}{name:<48}{:>6} s{:>6} s", began.as_secs(), took.as_secs());
        }
        println!("{:<7}{:<56}{:>6} s", "", "In all", self.start.elapsed().as_secs());
        let failures: Vec<_> = entries.into_iter().filter_map(|entry| entry.failure).collect();
        ensure!(failures.is_empty(), "some checks failed\n{}", failures.join("\n"));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use anyhow::bail;

    use super::*;

    #[test]
    fn a_failure_is_not_hidden_by_later_checks() {
        let report = Report::start();
        assert_eq!(report.check::<()>("first", || bail!("it broke")), None);
        assert_eq!(report.check("second", || Ok(2)), Some(2));
        assert_eq!(report.conclude().unwrap_err().to_string(), "some checks failed\nfirst: it broke");
    }
}
