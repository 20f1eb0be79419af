//! Starting, following, cancelling and recovering runs.

use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::{DataSummary, Diagnostic, Place, Reply, Request, StructureSummary};

use super::link::{Event, Link};
use super::stores::queries::Delivery;
use super::{Ageing, Session, Source, Status};
use crate::logic::edits::has_tuned_model;
use crate::logic::problems::{self, Home};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    AtOnce,
    /// Only long studies wait for the user, and a long search for a model's settings.
    ButStudies,
    /// All long work waits for the user. Until this file has given a result, only long studies do.
    IfQuick,
}

impl Session {
    /// Runs what is waiting, was cancelled or was lost with the engine, however long it takes.
    pub fn carry_on(self) {
        self.start(Start::AtOnce);
    }

    /// Runs again what the engine was made to drop. What it had finished comes from its cache.
    pub(super) fn resume(self) {
        match self.run.status.get_untracked() {
            Status::Working => self.start(self.as_before()),
            Status::Idle | Status::Waiting(_) if untrack(|| self.files.is_open()) => {
                self.start(Start::IfQuick)
            }
            _ => {}
        }
    }

    /// How to take up the latest run without starting a study that the user has not asked for.
    fn as_before(self) -> Start {
        if self.run.was_asked_for.get_value() { Start::AtOnce } else { Start::ButStudies }
    }

    pub fn cancel(self) {
        self.send(&Request::Cancel);
        self.run.abandon();
        self.end(Status::Cancelled);
    }

    /// Ends the training of the network that is learning, which keeps its best epoch.
    pub fn keep_best(self) {
        self.send(&Request::KeepBest);
    }

    /// Trains the networks that were so stopped to their ends.
    pub fn train_on(self) {
        self.send(&Request::TrainOn);
        self.carry_on();
    }

    pub(super) fn connect(self) {
        match Link::open(&self.host(), move |event| self.listen(event)) {
            Ok(link) => self.engine.connect(link),
            Err(_) => self.end(Status::Crashed("This browser could not start a worker.".into())),
        }
    }

    pub(super) fn send(self, request: &Request) {
        if self.engine.send(request).is_err() {
            self.recover("The engine could not be reached.".into());
        }
    }

    /// Gives the engine the files that it lacks, starting one if need be, and then runs the notebook.
    pub(super) fn load(self, start: Start) {
        let is_latest = self.engine.begin_load();
        let is_open = untrack(|| self.files.is_open());
        if is_open {
            self.begin();
        } else {
            self.run.status.set(Status::Idle);
        }
        if !self.engine.is_connected() {
            self.connect();
        }
        if !is_open {
            return;
        }
        spawn_local(async move {
            while let Some(file) = is_latest().then(|| self.next_unsent()).flatten() {
                let bytes = file.bytes().await;
                if !is_latest() {
                    return;
                }
                match bytes.map(|bytes| self.engine.hand_over(file, &bytes)) {
                    Ok(None) => return,
                    Ok(Some(Ok(()))) => {}
                    Ok(Some(Err(_))) => return self.recover("The engine had no room for the file.".into()),
                    Err(problem) => {
                        self.report(Place::Data, problem);
                        return self.end(Status::Idle);
                    }
                }
            }
            if is_latest() && untrack(|| self.run.is_working()) {
                self.start(start);
            }
        });
    }

    /// The first file that the engine lacks.
    fn next_unsent(self) -> Option<Source> {
        if !self.engine.has_data() {
            return self.files.data.get_untracked();
        }
        self.files.further.get_untracked().into_iter().find(|file| !self.engine.has_further(file))
    }

    pub(super) fn start(self, start: Start) {
        if !self.engine.has_data() || self.next_unsent().is_some() {
            return self.load(start);
        }
        self.begin();
        let notebook = Box::new(self.notebook().get_untracked());
        let budget = match start {
            Start::AtOnce => None,
            _ if has_tuned_model(&notebook) && !self.is_widget() => Some(self.run.study_budget()),
            Start::ButStudies => None,
            Start::IfQuick => self.run.budget(),
        };
        let run = self.run.id.get_untracked();
        self.run.was_asked_for.set_value(start == Start::AtOnce);
        // A widget's author has chosen its cells to be seen, and a script may be waiting for their results.
        self.send(&if start == Start::AtOnce || self.is_widget() {
            Request::Run { run, notebook, budget }
        } else {
            Request::RunApart { run, notebook, budget, study_budget: self.run.study_budget() }
        });
    }

    /// Marks everything as out of date, under a new run id.
    fn begin(self) {
        self.run.begin(self.document.draft.read_untracked().ids().to_vec());
        if self.run.keeps_fits.get_untracked() {
            self.results.age(Ageing::Reconfirm);
            untrack(|| self.document.forecast_cells()).for_each(|cell| self.results.cells.mark_stale(&cell));
        } else {
            self.results.age(Ageing::MarkStale);
        }
    }

    fn end(self, status: Status) {
        self.results.age(Ageing::DropStale);
        self.run.end(status);
    }

    /// Restarts a dead engine once. A second death may well repeat, so it waits for the user.
    fn recover(self, reason: String) {
        self.queries.abandon();
        if self.engine.discard() {
            let was_paused =
                matches!(*self.run.status.read_untracked(), Status::Waiting(_) | Status::Cancelled);
            let remark = format!("{reason} It was restarted, and your file and settings are kept.");
            self.notices.remark.set(Some(remark));
            self.load(if was_paused { Start::IfQuick } else { self.as_before() });
        } else {
            self.run.abandon();
            self.notices.remark.set(None);
            self.end(Status::Crashed(reason));
            // What is on show can no longer be queried or downloaded.
            self.results.age(Ageing::MarkStale);
        }
    }

    fn listen(self, event: Event) {
        match event {
            Event::Ready(threads) => self.engine.threads.set(Some(threads)),
            Event::Reply(reply) => _ = self.take(*reply),
            Event::Whole(id, result) => self.queries.deliver(id, Ok(Delivery::Whole(result))),
            Event::Crash(reason) => self.recover(reason),
        }
    }

    fn take(self, reply: Reply) -> Option<()> {
        let (results, latest) = (self.results, self.run.id.get_untracked());
        let id = |position| self.run.cell_at(position);
        match reply {
            Reply::Answer { id, answer } => self.queries.deliver(id, answer.map(Delivery::Answer)),
            Reply::Progress { run, progress } if run == latest => self.run.note_progress(&progress),
            Reply::Preview { run, preview } if run == latest => results.preview.set(preview),
            Reply::Data { run, data } if run == latest => self.take_data(data),
            Reply::Structure { run, structure } if run == latest => self.take_structure(structure),
            Reply::Timeline { run, timeline } if run == latest => results.timeline.set(timeline),
            Reply::Covariates { run, joins } if run == latest => results.covariates.set(joins),
            Reply::Curves { run, cell, loss, curves } if run == latest => {
                results.curves.set((id(cell)?, loss), curves)
            }
            Reply::Training { run, model, curves } if run == latest => {
                results.training.set(curves.map(|curves| (model, curves)))
            }
            Reply::Study { run, cell, summary } if run == latest => results.studies.set(id(cell)?, *summary),
            Reply::Model { run, model } if run == latest => results.models.set(model.model.clone(), model),
            Reply::Cell { run, cell, result } if run == latest => results.cells.set(id(cell)?, result),
            Reply::Problem { run, place, problem } if run == latest => self.report(place, problem),
            Reply::Waiting { run, work } if run == latest => {
                self.run.is_proven.set_value(
                    self.run.is_proven.get_value() || results.problems.read_untracked().is_empty(),
                );
                self.end(Status::Waiting(self.run.seconds_for(work)))
            }
            Reply::Finished { run } if run == latest => {
                self.run.is_proven.set_value(results.problems.read_untracked().is_empty());
                self.end(Status::Idle);
            }
            // The rest belongs to runs that the notebook has moved past.
            _ => {}
        }
        Some(())
    }

    fn take_data(self, data: DataSummary) {
        let period = data.frequency;
        self.results.data.set(data);
        self.count_in(period);
    }

    /// A further file can change the hierarchy too, which only the engine can tell.
    fn take_structure(self, new: StructureSummary) {
        let differs = |old: &StructureSummary| (&old.structure, &old.levels) != (&new.structure, &new.levels);
        if untrack(|| self.results.structure.map(differs)) == Some(true) {
            self.selection.forget_positions();
        }
        self.results.structure.set(new);
    }

    fn report(self, place: Place, problem: Diagnostic) {
        let home = match problems::home(&self.notebook().read_untracked(), place, problem.control) {
            Place::Data => Home::Data,
            Place::Covariates => Home::Covariates,
            Place::Structure => Home::Structure,
            Place::Models => Home::Models,
            Place::Cell(position) => self.run.cell_at(position).map_or(Home::Models, Home::Cell),
        };
        let entry = (home, problem);
        if !self.results.problems.read_untracked().contains(&entry) {
            self.results.problems.write().push(entry);
        }
    }
}
