//! Opening, replacing and closing the data file.

use leptos::prelude::*;
use tiercast_spec::{Diagnostic, Notebook};

use super::attachments::Attachment;
use super::runs::Start;
use super::{Ageing, Session, Source};
use crate::logic::{edits, problems};

/// The choices that were made for a file which another has since replaced.
#[derive(Clone)]
pub struct Earlier {
    pub file: String,
    notebook: Notebook,
    attachments: Vec<Attachment>,
}

impl Session {
    /// Takes a new file. The choices that belonged to the old one are set aside, and can be taken up.
    pub fn open(self, source: Source) {
        if self.refuses(&source) {
            return;
        }
        let earlier = self.own_choices().or_else(|| self.earlier.get_untracked());
        self.close();
        self.earlier.set(earlier);
        self.source.set(Some(source));
        self.load(Start::AtOnce);
    }

    /// Takes a new file, and keeps every choice and further file.
    pub fn replace_file(self, source: Source) {
        if self.refuses(&source) {
            return;
        }
        let choices = self.own_choices();
        self.open(source);
        self.earlier.set(choices);
        self.take_up_earlier();
    }

    pub fn take_up_earlier(self) {
        let Some(mut earlier) = self.earlier.try_update(Option::take).flatten() else { return };
        earlier.attachments.iter_mut().for_each(|attachment| attachment.is_sent = false);
        self.backstage.update_value(|backstage| {
            (backstage.attachments, backstage.is_proven) = (earlier.attachments, false);
        });
        self.adopt(earlier.notebook, true);
    }

    /// Opens cells that were copied from a spreadsheet.
    pub fn paste(self, text: &str) {
        match problems::check_paste(text).and_then(|()| Source::pasted(text)) {
            Ok(source) => self.open(source),
            Err(refusal) => self.refusal.set(Some(refusal)),
        }
    }

    /// Goes back to the first screen.
    pub fn close(self) {
        self.forget_file();
        self.source.set(None);
        self.earlier.set(None);
        self.file_number.update(|number| *number += 1);
        self.notebook.update(|notebook| *notebook = edits::for_new_file(notebook));
        self.results.age(Ageing::Clear);
        self.refusal.set(None);
        self.restart_reason.set(None);
        self.spotlight.set(None);
    }

    /// The open file's choices, if a new file would lose any.
    fn own_choices(self) -> Option<Earlier> {
        let (file, notebook) = (self.source.get_untracked()?.name(), self.notebook.get_untracked());
        let attachments = self.backstage.read_value().attachments.clone();
        (notebook != edits::for_new_file(&notebook)).then_some(Earlier { file, notebook, attachments })
    }

    fn refuses(self, source: &Source) -> bool {
        let refusal: Option<Diagnostic> = match source {
            Source::File(file) => problems::check_size(&file.name(), file.size()).err(),
            Source::Example(_) => None,
        };
        refusal.map(|refusal| self.refusal.set(Some(refusal))).is_some()
    }
}
