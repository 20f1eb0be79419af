//! What a command needs of the program that it runs in.

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use tiercast_engine::Engine;
use tiercast_spec::{Diagnostic, Note};

use crate::run::read_file;
use crate::terminal;

/// The terminal, or a program that holds the command.
pub trait Host {
    /// An engine that has no files yet.
    fn engine(&mut self) -> Engine {
        Engine::default()
    }

    /// The content of a file that a flag names.
    fn read(&mut self, path: &Path) -> Result<Vec<u8>, Diagnostic> {
        read_file(path)
    }

    /// Passes on a note or a warning.
    fn note(&mut self, note: &Note);

    /// Shows what is being done, and the share of the run that is over.
    fn progress(&mut self, stage: &str, share: f64);

    /// The run has no more progress to show.
    fn end_progress(&mut self) {}

    /// Whether to give up, which is asked between slices of work.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// Shows notes and a progress bar on standard error.
#[derive(Default)]
pub struct Terminal {
    bar: Option<ProgressBar>,
}

impl Host for Terminal {
    fn note(&mut self, note: &Note) {
        match &self.bar {
            Some(bar) => bar.suspend(|| terminal::note(note)),
            None => terminal::note(note),
        }
    }

    fn progress(&mut self, stage: &str, share: f64) {
        const STEPS: u64 = 1000;
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg:18} {bar:30} {percent}%, {eta} left");
            ProgressBar::new(STEPS).with_style(style.expect("the template is valid"))
        });
        bar.set_message(stage.to_owned());
        bar.set_position((STEPS as f64 * share) as u64);
    }

    fn end_progress(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
