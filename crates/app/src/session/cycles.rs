//! Closing a cycle, which keeps its plan as a further file.

use leptos::prelude::*;
use tiercast_spec::{Answer, Cycle, Diagnostic, Query};

use super::stores::queries::Delivery;
use super::{Session, Source};

/// A plan that is ready to be kept.
pub(super) struct Closed {
    pub cycle: Cycle,
    pub source: Source,
}

impl Closed {
    pub fn words(&self) -> String {
        format!(
            "Kept the {}. Scores tracks it against the actuals.",
            self.cycle.name.as_deref().unwrap_or("plan")
        )
    }
}

impl Session {
    pub fn close_cycle(self) {
        self.files.in_turn(async move |is_current| match self.plan_in_use().await {
            _ if !is_current() => {}
            Ok(closed) => {
                self.notices.remark.set(Some(closed.words()));
                self.remember();
                self.keep(closed);
                self.adopt(self.document.draft.get_untracked(), true);
            }
            Err(problem) => self.notices.refuse(problem),
        });
    }

    /// The plan that new data would otherwise end unrecorded. One that the user has closed stays as it was then.
    pub(super) async fn unclosed_plan(self) -> Option<Closed> {
        let closed = self.plan_in_use().await.ok()?;
        let cycles = &self.notebook().read_untracked().tracking.cycles;
        cycles.iter().all(|cycle| cycle.file != closed.cycle.file).then_some(closed)
    }

    /// Adds it to the notebook, and starts no run.
    pub(super) fn keep(self, Closed { cycle, source }: Closed) {
        self.files.further.update(|further| {
            further.retain(|other| other.name() != cycle.file);
            further.push(source);
        });
        self.document.draft.write().notebook.tracking.keep(cycle);
    }

    async fn plan_in_use(self) -> Result<Closed, Diagnostic> {
        let failure =
            || Diagnostic::new("There is no plan to keep yet.", "Wait for the forecast, and try again.");
        let cell = untrack(|| self.run.position_of(self.finished_forecast()?)).ok_or_else(failure)?;
        let Some(Delivery::Answer(Answer::CloseCycle(closed))) =
            self.answer_to(Query::CloseCycle { cell }).await.transpose()?
        else {
            return Err(failure());
        };
        let source = Source::of_bytes(&closed.cycle.file, &closed.bytes).ok_or_else(failure)?;
        Ok(Closed { cycle: closed.cycle, source })
    }
}
