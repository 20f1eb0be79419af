//! Starting, following, cancelling and recovering runs.

use std::time::Duration;

use js_sys::Uint8Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::{Cell, Diagnostic, Place, Progress, Reply, Request, StructureSummary};
use wasm_bindgen::JsValue;

use super::link::{Event, Link};
use super::{Advance, Ageing, Session, Source, Status, replace};
use crate::browser::now;
use crate::logic::problems;

/// A run that ends sooner than this replaces the old results without a visible step between.
const QUICK: Duration = Duration::from_millis(350);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    AtOnce,
    /// Long work waits for the user, unless this file has yet to give a result.
    IfQuick,
}

impl Session {
    /// Runs what is waiting, was cancelled or was lost with the engine, however long it takes.
    pub fn carry_on(self) {
        self.start(Start::AtOnce);
    }

    pub fn cancel(self) {
        self.send(&Request::Cancel);
        self.run.update(|run| *run += 1);
        self.end(Status::Cancelled);
    }

    /// Ends the training of the network that is learning, which keeps its best epoch.
    pub fn keep_best(self) {
        self.send(&Request::KeepBest);
    }

    pub(super) fn connect(self) {
        match Link::open(&self.host(), move |event| self.receive(event)) {
            Ok(link) => self.backstage.write_value().link = Some(link),
            Err(_) => self.end(Status::Crashed("This browser could not start a worker.".into())),
        }
    }

    pub(super) fn send(self, request: &Request) {
        let sent = self.backstage.read_value().link.as_ref().map(|link| link.send(request));
        if let Some(Err(_)) = sent {
            self.recover("The engine could not be reached.".into());
        }
    }

    pub(super) fn forget_file(self) {
        self.cancel();
        self.status.set(Status::Idle);
        self.backstage.update_value(|backstage| {
            backstage.load += 1;
            backstage.attachments.clear();
            (backstage.is_loaded, backstage.is_proven, backstage.has_restarted) = (false, false, false);
        });
    }

    /// Gives the engine the files that it lacks, starting one if need be, and then runs the notebook.
    pub(super) fn load(self, start: Start) {
        self.backstage.write_value().load += 1;
        let load = self.backstage.read_value().load;
        let source = self.source.get_untracked();
        if source.is_some() {
            self.begin();
        } else {
            self.status.set(Status::Idle);
        }
        if self.backstage.read_value().link.is_none() {
            self.connect();
        }
        let Some(source) = source else { return };
        spawn_local(async move {
            while let Some((place, source)) = self.next_unsent(&source) {
                let bytes = source.bytes().await;
                if self.backstage.try_with_value(|backstage| backstage.load) != Some(load) {
                    return;
                }
                match bytes.map(|bytes| self.hand_over(place, &source.name(), &bytes)) {
                    Ok(None) => return,
                    Ok(Some(Ok(()))) => {}
                    Ok(Some(Err(_))) => return self.recover("The engine had no room for the file.".into()),
                    Err(problem) => {
                        self.report(place, problem);
                        return self.end(Status::Idle);
                    }
                }
            }
            if *self.status.read_untracked() == Status::Working {
                self.start(start);
            }
        });
    }

    /// The first file that the engine lacks, with the part of the notebook that it belongs to.
    fn next_unsent(self, data: &Source) -> Option<(Place, Source)> {
        let backstage = self.backstage.try_read_value()?;
        if !backstage.is_loaded {
            return Some((Place::Data, data.clone()));
        }
        let attachment = backstage.attachments.iter().find(|attachment| !attachment.is_sent)?;
        Some((attachment.place, attachment.source.clone()))
    }

    /// Gives nothing when there is no engine.
    fn hand_over(self, place: Place, name: &str, bytes: &Uint8Array) -> Option<Result<(), JsValue>> {
        let backstage = &mut *self.backstage.write_value();
        let link = backstage.link.as_ref()?;
        if place == Place::Data {
            backstage.is_loaded = true;
            backstage.attachments.iter_mut().for_each(|attachment| attachment.is_sent = false);
            return Some(link.send_file(bytes, None));
        }
        for attachment in &mut backstage.attachments {
            attachment.is_sent |= attachment.source.name() == name;
        }
        Some(link.send_file(bytes, Some(name)))
    }

    pub(super) fn start(self, start: Start) {
        if self.source.get_untracked().is_none_or(|data| self.next_unsent(&data).is_some()) {
            return self.load(start);
        }
        self.begin();
        let budget = self.backstage.with_value(|backstage| {
            (start == Start::IfQuick && backstage.is_proven).then(|| backstage.pace.budget())
        });
        let notebook = Box::new(self.notebook.get_untracked());
        self.send(&Request::Run { run: self.run.get_untracked(), notebook, budget });
    }

    /// Marks everything as out of date, under a new run id.
    fn begin(self) {
        self.run.update(|run| *run += 1);
        if self.keeps_fits.get_untracked() {
            self.results.age(Ageing::Reconfirm);
            for (idx, cell) in self.notebook.read_untracked().cells.iter().enumerate() {
                if matches!(cell, Cell::Forecast(_)) {
                    self.results.cells.mark_stale(&idx);
                }
            }
        } else {
            self.results.age(Ageing::MarkStale);
        }
        self.backstage.write_value().pace.restart();
        self.advance.set(None);
        self.is_settled.set(false);
        replace(self.status, Status::Working);
        let run = self.run.get_untracked();
        let show_progress = move || {
            if self.run.try_get_untracked() == Some(run) && *self.status.read_untracked() == Status::Working {
                replace(self.is_slow, true);
            }
        };
        set_timeout(show_progress, QUICK);
    }

    fn end(self, status: Status) {
        self.results.age(Ageing::DropStale);
        self.status.set(status);
        replace(self.is_slow, false);
        replace(self.keeps_fits, false);
    }

    /// Restarts a dead engine once. A second death may well repeat, so it waits for the user.
    fn recover(self, reason: String) {
        let has_restarted = self.backstage.try_update_value(|backstage| {
            (backstage.link, backstage.is_loaded) = (None, false);
            backstage.load += 1;
            backstage.queries.clear();
            std::mem::replace(&mut backstage.has_restarted, true)
        });
        self.n_unanswered.set(0);
        self.threads.set(None);
        if has_restarted == Some(false) {
            let was_paused = matches!(*self.status.read_untracked(), Status::Waiting(_) | Status::Cancelled);
            self.remark.set(Some(format!("{reason} It was restarted, and your file and settings are kept.")));
            self.load(if was_paused { Start::IfQuick } else { Start::AtOnce });
        } else {
            self.run.update(|run| *run += 1);
            self.remark.set(None);
            self.end(Status::Crashed(reason));
            // What is on show can no longer be queried or downloaded.
            self.results.age(Ageing::MarkStale);
        }
    }

    fn receive(self, event: Event) {
        match event {
            Event::Ready(threads) => self.threads.set(Some(threads)),
            Event::Reply(reply) => self.take(*reply),
            Event::Whole(id, result) => self.deliver(id, Ok(super::queries::Delivery::Whole(result))),
            Event::Crash(reason) => self.recover(reason),
        }
    }

    fn take(self, reply: Reply) {
        let (results, latest) = (self.results, self.run.get_untracked());
        match reply {
            Reply::Answer { id, answer } => self.deliver(id, answer.map(super::queries::Delivery::Answer)),
            Reply::Progress { run, progress } if run == latest => self.note_progress(&progress),
            Reply::Preview { run, preview } if run == latest => results.preview.set(preview),
            Reply::Data { run, data } if run == latest => results.data.set(data),
            Reply::Structure { run, structure } if run == latest => self.take_structure(structure),
            Reply::Timeline { run, timeline } if run == latest => results.timeline.set(timeline),
            Reply::Covariates { run, joins } if run == latest => results.covariates.set(joins),
            Reply::Curves { run, cell, loss, curves } if run == latest => {
                results.curves.set((cell, loss), curves)
            }
            Reply::Training { run, model, curves } if run == latest => {
                results.training.set(curves.map(|curves| (model, curves)))
            }
            Reply::Study { run, cell, summary } if run == latest => results.studies.set(cell, *summary),
            Reply::Model { run, model } if run == latest => results.models.set(model.model.clone(), model),
            Reply::Cell { run, cell, result } if run == latest => results.cells.set(cell, result),
            Reply::Problem { run, place, problem } if run == latest => self.report(place, problem),
            Reply::Waiting { run, work } if run == latest => {
                let seconds = self.backstage.read_value().pace.seconds(work);
                self.end(Status::Waiting(seconds));
            }
            Reply::Finished { run } if run == latest => {
                self.backstage.write_value().is_proven = results.problems.read_untracked().is_empty();
                self.end(Status::Idle);
            }
            // The rest belongs to runs that the notebook has moved past.
            _ => {}
        }
    }

    /// A further file can change the hierarchy too, which only the engine can tell.
    fn take_structure(self, new: StructureSummary) {
        let differs = |old: &StructureSummary| (&old.structure, &old.levels) != (&new.structure, &new.levels);
        if untrack(|| self.results.structure.map(differs)) == Some(true) {
            self.forget_positions();
        }
        self.results.structure.set(new);
    }

    fn note_progress(self, progress: &Progress) {
        let seconds_left = self.backstage.write_value().pace.observe(progress, now());
        let fraction = (progress.total > 0.0).then(|| (progress.done / progress.total).min(1.0));
        self.advance.set(Some(Advance { stage: progress.stage, fraction, seconds_left }));
    }

    fn report(self, place: Place, problem: Diagnostic) {
        let entry = (problems::home(&self.notebook.read_untracked(), place, problem.control), problem);
        if !self.results.problems.read_untracked().contains(&entry) {
            self.results.problems.write().push(entry);
        }
    }
}
