//! Further files: covariates, a hierarchy, and the user's own forecasts.

use leptos::prelude::*;
use tiercast_spec::{Notebook, Place};
use web_sys::FileList;

use super::{Session, Source};
use crate::logic::edits::{Purpose, add_file};
use crate::logic::problems;

/// A further file. It is kept while the notebook names it, so that a new engine can be given it too.
#[derive(Clone)]
pub(super) struct Attachment {
    pub source: Source,
    /// Where to say that it cannot be opened.
    pub place: Place,
    pub is_sent: bool,
}

impl Attachment {
    /// A file that was saved with a notebook.
    pub fn of(source: Source, notebook: &Notebook) -> Self {
        let name = source.name();
        let place = match () {
            () if notebook.covariates.files.contains(&name) => Place::Covariates,
            () if notebook.hierarchy == Some(name) => Place::Structure,
            () => Place::Models,
        };
        Self { source, place, is_sent: false }
    }
}

impl Session {
    /// Whether there is data to join a file to.
    pub fn can_attach(self) -> bool {
        self.frequency().is_some()
    }

    /// Adds files to the notebook, each in place of any earlier one of its name.
    pub fn attach(self, files: &FileList, purpose: Purpose) {
        let files: Vec<_> = (0..files.length()).filter_map(|idx| files.get(idx)).collect();
        let refusal = files.iter().find_map(|file| problems::check_size(&file.name(), file.size()).err());
        if refusal.is_some() || files.is_empty() {
            return self.refusal.set(refusal);
        }
        let mut notebook = self.notebook.get_untracked();
        self.remember();
        for source in files.into_iter().map(Source) {
            let name = source.name();
            add_file(&mut notebook, &name, purpose);
            self.backstage.update_value(|backstage| {
                backstage.attachments.retain(|other| other.source.name() != name);
                backstage.attachments.push(Attachment::of(source, &notebook));
            });
        }
        self.adopt(notebook, true);
    }

    /// Removes a file of covariates, and the choices on them.
    pub fn detach(self, name: &str) {
        let joins = untrack(|| self.results.covariates.get()).unwrap_or_default();
        let own = joins.iter().filter(|join| join.file.as_deref() == Some(name));
        self.edit(|notebook| {
            notebook.covariates.files.retain(|other| other != name);
            for covariate in own.flat_map(|join| &join.covariates) {
                notebook.covariates.uses.remove(&covariate.name);
            }
        });
    }
}
