//! Files that the user picks or drops, and the further ones among them.

use leptos::prelude::*;
use tiercast_spec::Cell;
use web_sys::FileList;

use super::stores::files::Choices;
use super::{Session, Source};
use crate::logic::arrivals::Use;
use crate::logic::draft::CellId;
use crate::logic::edits::Purpose;

impl Session {
    /// Hands on copies of the user's files, unless one is refused or another notebook opens meanwhile.
    pub fn receive(
        self,
        picked: &FileList,
        then: impl AsyncFnOnce(Vec<Source>, &dyn Fn() -> bool) + 'static,
    ) {
        let picked: Vec<_> = (0..picked.length()).filter_map(|idx| picked.get(idx)).collect();
        self.files.in_turn(async move |is_current| match Source::copies_of(&picked).await {
            _ if picked.is_empty() || !is_current() => {}
            Ok(copies) => then(copies, is_current).await,
            Err(problem) => self.notices.refuse(problem),
        });
    }

    /// Whether there is data to join a file to.
    pub fn can_attach(self) -> bool {
        self.frequency().is_some()
    }

    /// Adds files for a purpose that the user has named.
    pub fn attach(self, picked: &FileList, purpose: Purpose) {
        self.receive(picked, async move |sources, _| {
            self.add_files(sources.into_iter().map(|source| (source, Use::Further(purpose))).collect());
        });
    }

    /// Gives one Forecast cell's plan its file for a purpose.
    pub fn attach_to(self, cell: CellId, picked: &FileList, purpose: Purpose) {
        self.receive(picked, async move |mut sources, _| {
            let (source, mut choices) = (sources.swap_remove(0), self.choices());
            if let Some(Cell::Forecast(cell)) = choices.draft.cell_mut(cell) {
                purpose.file_in(&mut cell.plan).into_iter().for_each(|file| *file = Some(source.name()));
            }
            choices.add(vec![(source, Use::Further(purpose))]);
            self.take_up(choices);
        });
    }

    pub(super) fn add_files(self, files: Vec<(Source, Use)>) {
        let mut choices = self.choices();
        choices.add(files);
        self.take_up(choices);
    }

    fn take_up(self, choices: Choices) {
        self.remember();
        self.files.further.set(choices.further);
        self.adopt(choices.draft, true);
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
