//! Asking the engine for slices of its results.

use std::rc::Rc;
use std::time::Duration;

use leptos::prelude::*;
use tiercast_spec::{Answer, Diagnostic, Query, Request};

use super::stores::queries::Delivery;
use super::{Ageing, Session, Slot, replace};

/// The latest answer to a query, or why there is none.
pub struct Followed<T: 'static> {
    pub value: Slot<T>,
    pub refused: Signal<Vec<Diagnostic>>,
}

impl<T> Clone for Followed<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Followed<T> {}

type OnAnswer = Rc<dyn Fn(Result<Answer, Option<Diagnostic>>)>;

impl Session {
    /// Asks whenever `query` changes or a signal that it reads does, in every run that has a hierarchy.
    ///
    /// An answer is dropped once the run or the query has moved on, but not because the same query was
    /// sent again: during a long run there is always such a repeat on its way.
    pub fn follow(
        self,
        query: impl Fn() -> Option<Query> + 'static,
        on_answer: impl Fn(Option<Answer>) + 'static,
    ) {
        self.follow_boxed(Box::new(query), Rc::new(move |answer| on_answer(answer.ok())));
    }

    /// The same, with the reason where there is no answer.
    pub fn follow_or_refusal(
        self,
        query: impl Fn() -> Option<Query> + 'static,
        on_answer: impl Fn(Result<Answer, Option<Diagnostic>>) + 'static,
    ) {
        self.follow_boxed(Box::new(query), Rc::new(on_answer));
    }

    /// Asks after each run, for as long as the answer is wanted. So it holds up nothing that a run brings.
    pub fn follow_ended<T: Clone + PartialEq + Send + Sync>(
        self,
        is_wanted: Signal<bool>,
        query: impl Fn() -> Option<Query> + 'static,
        pick: fn(Answer) -> Option<T>,
    ) -> Followed<T> {
        let (value, refused) = (Slot::default(), RwSignal::new(Vec::new()));
        let take = move |found: Option<T>, refusal: Option<Diagnostic>| {
            found.map_or_else(|| value.age(Ageing::Clear), |found| value.set(found));
            replace(refused, Vec::from_iter(refusal));
        };
        Effect::new(move || match (is_wanted.get(), self.run.is_working()) {
            (true, true) if !self.run.keeps_fits.get() => value.age(Ageing::MarkStale),
            (true, true) => {}
            (true, false) if self.results.structure.is_fresh() => {}
            _ => take(None, None),
        });
        self.follow_boxed(
            Box::new(move || (is_wanted.get() && !self.run.is_working()).then(&query).flatten()),
            Rc::new(move |answer| match answer {
                Ok(answer) => take(pick(answer), None),
                Err(refusal) => take(None, refusal),
            }),
        );
        Followed { value, refused: refused.into() }
    }

    /// One copy of the effect's code serves every view.
    fn follow_boxed(self, query: Box<dyn Fn() -> Option<Query>>, on_answer: OnAnswer) {
        let wanted = StoredValue::new(None);
        Effect::new(move || {
            let run = self.run.id.get();
            // Where only pins or the plan have changed, the query goes right behind the run, and so ahead of the intervals.
            let is_time = self.results.structure.is_fresh() || self.run.keeps_fits.get_untracked();
            let Some(query) = is_time.then(&query).flatten() else { return };
            let asked = Some((run, query.clone()));
            wanted.set_value(asked.clone());
            let on_answer = Rc::clone(&on_answer);
            self.ask(query, move |delivery| {
                if wanted.try_get_value() == Some(asked) && self.run.id.get_untracked() == run {
                    on_answer(match delivery {
                        Ok(Delivery::Answer(answer)) => Ok(answer),
                        other => Err(other.err()),
                    });
                }
            });
        });
    }

    pub(super) fn ask(self, query: Query, listener: impl FnOnce(Result<Delivery, Diagnostic>) + 'static) {
        let id = self.queries.add(Box::new(listener));
        self.send(&Request::Query { id, query });
    }

    /// Asks once. There is no answer if another run has begun meanwhile.
    pub fn ask_once(self, query: Query, on_answer: Box<dyn FnOnce(Option<Answer>)>) {
        let run = self.run.id.get_untracked();
        self.ask(query, move |delivery| match delivery {
            Ok(Delivery::Answer(answer)) if self.run.id.get_untracked() == run => on_answer(Some(answer)),
            _ => on_answer(None),
        });
    }

    pub fn has_open_queries(self) -> bool {
        !untrack(|| self.queries.are_answered())
    }

    /// Asks at once. There is no answer if the engine dies first.
    pub(super) fn answer_to(
        self,
        query: Query,
    ) -> impl Future<Output = Option<Result<Delivery, Diagnostic>>> {
        let (sender, receiver) = futures_channel::oneshot::channel();
        self.ask(query, move |delivery| drop(sender.send(delivery)));
        async { receiver.await.ok() }
    }

    /// Settles a run one task after its last answer, by when the views have drawn it or asked for more.
    pub(super) fn watch_settling(self) {
        let is_quiet = move || !self.run.is_working() && self.queries.are_answered();
        Effect::new(move || {
            if is_quiet() && self.run.is_unsettled.get() {
                let settle = move || {
                    if !self.run.status.is_disposed() && untrack(is_quiet) {
                        replace(self.run.is_unsettled, false);
                    }
                };
                set_timeout(settle, Duration::ZERO);
            }
        });
    }
}
