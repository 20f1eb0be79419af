//! Opening, replacing and closing the data file.

use leptos::prelude::*;
use tiercast_spec::Notebook;

use super::runs::Start;
use super::stores::files::{Choices, Recognised};
use super::{Ageing, Session, Source, Status};
use crate::browser::host::{Bundle, is_so};
use crate::logic::arrivals::Use;
use crate::logic::draft::Draft;
use crate::logic::history::History;
use crate::logic::{edits, problems};

impl Session {
    /// Does something that ends the notebook on show, once that is saved or the user has given it up.
    pub fn leave(self, then: impl FnOnce() + 'static) {
        self.files.in_turn(async move |is_current| {
            if self.may_leave(is_current).await {
                then();
            }
        });
    }

    pub(super) async fn may_leave(self, is_current: &dyn Fn() -> bool) -> bool {
        is_current() && is_so(self.host().may_leave()).await && is_current()
    }

    /// Starts a notebook on some data, and on the files that came with it.
    ///
    /// The choices that belonged to the old file are set aside, and can be taken up.
    pub fn open(self, data: Source, others: Vec<(Source, Use)>) {
        let all = [&[(data.clone(), Use::Data)][..], &others].concat();
        let awaited = self.files.awaited.get_untracked();
        let earlier = self.own_choices().or_else(|| self.files.earlier.get_untracked());
        let recognised = (all.len() > 1 && awaited.is_none()).then(|| Recognised::of(&all, None, None));
        let mut choices = awaited.unwrap_or_else(|| {
            let notebook = edits::for_new_file(&self.notebook().read_untracked());
            Choices { file: data.name(), draft: Draft::new(notebook), further: Vec::new() }
        });
        // A notebook that waits for several files knows which of them is its data.
        let data =
            all.iter().map(|file| &file.0).find(|file| file.name() == choices.file).unwrap_or(&data).clone();
        choices.add(all.into_iter().filter(|file| file.0 != data).collect());
        self.open_with(data, choices);
        self.files.earlier.set(earlier);
        self.files.recognised.set(recognised);
    }

    /// Opens a notebook, data, or both. Whatever is refused replaces nothing, and gives false.
    pub fn open_bundle(self, bundle: &Bundle) -> bool {
        let data = bundle.data().map(Source);
        let size = data.as_ref().map_or(Ok(()), |data| problems::check_size(&data.name(), data.0.size()));
        let read = |json: String| {
            let mut notebook = Notebook::from_json(&json)?;
            if !bundle.is_as_left() {
                edits::fill_in(&mut notebook);
            }
            self.surroundings.read_value().offer.keep_chosen(&mut notebook.cells).map(|()| notebook)
        };
        let notebook = size.and_then(|()| bundle.notebook().map(read).transpose());
        match notebook {
            Err(problem) => {
                self.notices.refuse(problem);
                return false;
            }
            Ok(Some(notebook)) => self.open_notebook(notebook, data, bundle),
            Ok(None) => {
                data.into_iter().for_each(|data| self.open(data, Vec::new()));
                if let Some(title) = bundle.title() {
                    self.document.draft.write().notebook.title = Some(title);
                }
            }
        }
        true
    }

    fn open_notebook(self, mut notebook: Notebook, data: Option<Source>, bundle: &Bundle) {
        edits::link_cells(&mut notebook);
        let choices = Choices {
            file: bundle.data_name().unwrap_or_default(),
            draft: Draft::new(notebook),
            further: bundle.further().into_iter().map(Source).collect(),
        };
        match data.or_else(|| self.files.data.get_untracked().filter(|open| open.name() == choices.file)) {
            Some(data) => self.open_with(data, choices),
            None => {
                self.close();
                self.files.awaited.set(Some(choices));
            }
        }
    }

    fn open_with(self, source: Source, mut choices: Choices) {
        self.close();
        edits::name_data(&mut choices.draft.notebook, source.name());
        self.document.draft.set(choices.draft);
        self.files.further.set(choices.further);
        self.files.data.set(Some(source));
        self.load(Start::ButStudies);
    }

    /// Takes a newer data file, and keeps every choice and further file.
    pub fn replace_file(self, data: Source, others: Vec<(Source, Use)>, recognised: Option<Recognised>) {
        let mut choices = self.choices();
        choices.add(others);
        self.open_with(data, choices);
        self.files.recognised.set(recognised);
    }

    /// Opens again the notebook that a paste has replaced.
    pub fn go_back(self) {
        if let Some((data, choices)) = self.files.replaced.get_untracked() {
            self.leave(move || self.open_with(data, choices));
        }
    }

    pub fn take_up_earlier(self) {
        let Some(earlier) = self.files.earlier.try_update(Option::take).flatten() else { return };
        self.remember();
        self.files.further.set(earlier.further);
        self.run.is_proven.set_value(false);
        self.adopt(earlier.draft, true);
    }

    /// Goes back to the first screen.
    pub fn close(self) {
        self.cancel();
        self.run.end(Status::Idle);
        self.run.is_proven.set_value(false);
        self.engine.forget_files();
        self.files.close();
        self.history.set(History::default());
        self.document.draft.update(|draft| *draft = Draft::new(edits::for_new_file(&draft.notebook)));
        self.results.age(Ageing::Clear);
        self.notices.clear();
        self.selection.spotlight.set(None);
    }

    pub(super) fn choices(self) -> Choices {
        Choices {
            file: untrack(|| self.files.name()),
            draft: self.document.draft.get_untracked(),
            further: self.files.further.get_untracked(),
        }
    }

    /// The open file's choices, if a new file would lose any. No file is a newer version of an example.
    pub(super) fn own_choices(self) -> Option<Choices> {
        self.files.data.get_untracked().filter(|source| self.host().credit_of(&source.0).is_none())?;
        let notebook = edits::without_looks(&self.notebook().read_untracked());
        (notebook != edits::for_new_file(&notebook)).then(|| self.choices())
    }
}
