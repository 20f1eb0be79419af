//! Further files, which are joined to the data.

use leptos::prelude::*;
use web_sys::FileList;

use super::runs::Start;
use super::{Session, Source};
use crate::logic::problems;

/// A further file. It is kept, so that a new engine can be given it too.
pub(super) struct Attachment {
    pub source: Source,
    pub is_sent: bool,
}

impl Session {
    /// Whether there is data to join a file to.
    pub fn can_attach(self) -> bool {
        self.frequency().is_some()
    }

    /// Joins files to the data, each in place of any earlier one of its name.
    pub fn attach(self, files: &FileList) {
        let files: Vec<_> = (0..files.length()).filter_map(|idx| files.get(idx)).collect();
        let refusal = files.iter().find_map(|file| problems::check_size(&file.name(), file.size()).err());
        if refusal.is_some() || files.is_empty() {
            return self.refusal.set(refusal);
        }
        for file in files {
            let name = file.name();
            self.backstage.update_value(|backstage| {
                backstage.attachments.retain(|other| other.source.name() != name);
                backstage.attachments.push(Attachment { source: Source::File(file), is_sent: false });
            });
            if !self.notebook.read_untracked().covariates.files.contains(&name) {
                self.notebook.write().covariates.files.push(name);
            }
        }
        self.refusal.set(None);
        self.start(Start::IfQuick);
    }

    /// Removes a further file, and the choices on its covariates.
    pub fn detach(self, name: &str) {
        self.backstage.write_value().attachments.retain(|other| other.source.name() != name);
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
