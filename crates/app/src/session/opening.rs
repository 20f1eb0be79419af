//! Opening, replacing and closing the data file.

use leptos::prelude::*;
use tiercast_spec::Notebook;

use super::attachments::Attachment;
use super::runs::Start;
use super::{Ageing, Session, Source};
use crate::browser::host::Bundle;
use crate::logic::history::History;
use crate::logic::{edits, problems};

/// The choices that were made for a file which is not open.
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
        if let Some(awaited) = self.awaited.get_untracked() {
            return self.open_with(source, awaited);
        }
        let earlier = self.own_choices().or_else(|| self.earlier.get_untracked());
        self.close();
        self.earlier.set(earlier);
        self.source.set(Some(source));
        self.load(Start::AtOnce);
    }

    /// Opens a notebook, data, or both. Whatever is refused replaces nothing, and gives false.
    pub fn open_bundle(self, bundle: &Bundle) -> bool {
        let data = bundle.data().map(Source);
        if data.as_ref().is_some_and(|data| self.refuses(data)) {
            return false;
        }
        let Some(json) = bundle.notebook() else {
            data.into_iter().for_each(|data| self.open(data));
            self.notebook.update(|notebook| {
                notebook.title = bundle.title().or(notebook.title.take());
            });
            return true;
        };
        let mut notebook = match Notebook::from_json(&json) {
            Ok(notebook) => notebook,
            Err(problem) => {
                self.refusal.set(Some(problem));
                return false;
            }
        };
        if !bundle.is_as_left() {
            edits::fill_in(&mut notebook);
        }
        self.offer.read_value().keep_chosen(&mut notebook.cells);
        edits::link_cells(&mut notebook);
        let attachments =
            bundle.further().into_iter().map(|file| Attachment::of(Source(file), &notebook)).collect();
        let choices = Earlier { file: bundle.data_name().unwrap_or_default(), notebook, attachments };
        match data.or_else(|| self.source.get_untracked().filter(|open| open.name() == choices.file)) {
            Some(data) => self.open_with(data, choices),
            None => {
                self.close();
                self.awaited.set(Some(choices));
            }
        }
        true
    }

    fn open_with(self, source: Source, choices: Earlier) {
        self.close();
        self.notebook.set(choices.notebook);
        self.backstage.write_value().attachments = choices.attachments;
        self.source.set(Some(source));
        self.load(Start::AtOnce);
    }

    /// Takes a new file, and keeps every choice and further file.
    pub fn replace_file(self, source: Source) {
        if self.refuses(&source) {
            return;
        }
        self.open_with(source, self.choices());
    }

    pub fn take_up_earlier(self) {
        let Some(mut earlier) = self.earlier.try_update(Option::take).flatten() else { return };
        earlier.attachments.iter_mut().for_each(|attachment| attachment.is_sent = false);
        self.remember();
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
        self.awaited.set(None);
        self.history.set(History::default());
        self.file_number.update(|number| *number += 1);
        self.notebook.update(|notebook| *notebook = edits::for_new_file(notebook));
        self.results.age(Ageing::Clear);
        self.refusal.set(None);
        self.remark.set(None);
        self.spotlight.set(None);
    }

    fn choices(self) -> Earlier {
        let file = self.source.get_untracked().map(|source| source.name()).unwrap_or_default();
        let attachments = self.backstage.read_value().attachments.clone();
        Earlier { file, notebook: self.notebook.get_untracked(), attachments }
    }

    /// The open file's choices, if a new file would lose any. No file is a newer version of an example.
    fn own_choices(self) -> Option<Earlier> {
        self.source.get_untracked().filter(|source| self.host().credit_of(&source.0).is_none())?;
        Some(self.choices()).filter(|choices| choices.notebook != edits::for_new_file(&choices.notebook))
    }

    fn refuses(self, source: &Source) -> bool {
        let refusal = problems::check_size(&source.name(), source.0.size()).err();
        refusal.map(|refusal| self.refusal.set(Some(refusal))).is_some()
    }
}
