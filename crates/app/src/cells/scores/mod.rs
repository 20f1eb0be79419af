//! The Scores cell: errors on held-out periods, as a leaderboard and as charts.

mod settings;
mod track;
mod worst;

use leptos::prelude::*;
use tiercast_spec::{Cell, CellResult, Control, Metric, Model, Named, ScoresCell, ScoresSummary};

use crate::chart::ChartBox;
use crate::controls::{
    CellFrame, Choose, Field, Notes, Offered, Panel, Problems, Refusals, RowActions, ScoreHead, ScoreTable,
    Toggle, Topic, level_titles, panel_switch,
};
use crate::logic::draft::CellId;
use crate::logic::edits::{forecast_cell, has_own_scores, point_metrics, show_model, use_pair};
use crate::logic::leaderboard::{Board, Pair, Verdict, rows, verdict_on};
use crate::logic::problems::Home;
use crate::logic::score_charts::Rivals;
use crate::logic::tracking::value_added;
use crate::session::Session;

#[derive(Clone, Copy, PartialEq)]
enum View {
    Levels,
    Steps,
    Windows,
    Calibration,
}

const VIEWS: [(View, &str); 4] = [
    (View::Levels, "By level"),
    (View::Steps, "By step ahead"),
    (View::Windows, "By window"),
    (View::Calibration, "Calibration"),
];

/// What the parts of one Scores cell share.
#[derive(Clone, Copy)]
struct Scores {
    session: Session,
    cell: CellId,
    settings: Memo<ScoresCell>,
    summary: Memo<Option<ScoresSummary>>,
    is_stale: Signal<bool>,
    /// The metric that the user has picked.
    wanted: RwSignal<Metric>,
    /// The metric on show, which follows once it has been scored.
    metric: Memo<Metric>,
    view: RwSignal<View>,
}

impl Scores {
    fn new(session: Session, cell: CellId) -> Self {
        let results = session.results;
        let settings = Memo::new(move |_| match session.document.cell(cell) {
            Some(Cell::Scores(settings)) => settings,
            _ => ScoresCell::default(),
        });
        let summary = Memo::new(move |_| match results.cells.get(&cell)? {
            CellResult::Scores(summary) => Some(summary),
            _ => None,
        });
        let is_stale = Signal::derive(move || results.cells.is_stale(&cell));
        let first = move || settings.read().metrics.first().copied().unwrap_or_default();
        let saved =
            || forecast_cell(&session.notebook().read())?.view.metric.filter(|_| is_first(session, cell));
        let wanted = RwSignal::new(untrack(|| saved().unwrap_or_else(first)));
        // Undoing can take the metric out of the notebook.
        Effect::new(move || {
            if !settings.read().metrics.contains(&wanted.get_untracked()) {
                wanted.set(first());
            }
        });
        let metric = Memo::new(move |shown: Option<&Metric>| {
            let wanted = wanted.get();
            let is_scored =
                |summary: &ScoresSummary| summary.baseline.iter().any(|row| row.of(wanted).is_some());
            let is_awaited = is_stale.get() && !summary.read().as_ref().is_some_and(is_scored);
            shown.copied().filter(|_| is_awaited).unwrap_or(wanted)
        });
        Self { session, cell, settings, summary, is_stale, wanted, metric, view: RwSignal::new(View::Levels) }
    }

    fn edit(self, change: impl FnOnce(&mut ScoresCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Scores(settings) = cell {
                change(settings);
            }
        });
    }

    /// Judging intervals costs time on every change, so the notebook asks for it only while it is on show.
    fn pick_metric(self, metric: Metric) {
        self.wanted.set(metric);
        let forecast = untrack(|| {
            self.session.document.forecast_cells().next().filter(|_| is_first(self.session, self.cell))
        });
        forecast.into_iter().for_each(|cell| self.session.look(cell, &|view| view.metric = Some(metric)));
        if !metric.judges_intervals() && self.view.get_untracked() == View::Calibration {
            self.view.set(View::Levels);
        }
        self.edit(|settings| {
            settings.metrics = point_metrics();
            settings.metrics.extend((!point_metrics().contains(&metric)).then_some(metric));
        });
    }

    fn pick_view(self, view: View) {
        self.view.set(view);
        if view == View::Calibration && !self.wanted.get_untracked().judges_intervals() {
            self.pick_metric(Metric::Coverage);
        }
    }

    fn verdict(self) -> Verdict {
        match &*self.summary.read() {
            Some(summary) => verdict_on(
                summary,
                self.metric.get(),
                &chosen_pair(self.session),
                &self.session.titles.read(),
            ),
            None if self.session.run.is_working() => Verdict::plain("Scoring on held-out periods…"),
            None => Verdict::plain("Not scored yet."),
        }
    }

    fn board(self) -> Memo<Option<Board>> {
        let Self { session, summary, is_stale, metric, .. } = self;
        // Stale scores keep the levels that they were made for.
        let levels = Memo::new(move |old: Option<&Vec<String>>| match old {
            Some(old) if is_stale.get() => old.clone(),
            _ => summary
                .read()
                .as_ref()
                .map(|summary| level_titles(session, &summary.levels))
                .unwrap_or_default(),
        });
        Memo::new(move |_| {
            let (summary, metric) = (summary.read(), metric.get());
            let summary = summary.as_ref()?;
            let mut about = format!("Tested on {}, held out from fitting.", summary.held_out);
            if matches!(metric, Metric::Coverage | Metric::Winkler) {
                about = format!("{about} The interval is the {}% one.", summary.interval_level);
            }
            let rows = rows(summary, metric, &chosen_pair(session), &session.titles.read());
            Some(Board::new(rows, levels.get(), metric, &about))
        })
    }
}

#[component]
pub fn ScoresView(cell: CellId) -> impl IntoView {
    let session = Session::current();
    let scores = Scores::new(session, cell);
    let Scores { summary, is_stale, metric, view, .. } = scores;
    let more = panel_switch(&[Control::Windows, Control::Weights]);
    let details = details_switch(session, more);
    let board = scores.board();
    let figure = Memo::new(move |_| {
        let (summary, titles) = (summary.read(), session.titles.read());
        let summary = summary.as_ref().filter(|summary| summary.baseline.is_some())?;
        let rivals = Rivals { summary, metric: metric.get(), titles: &titles };
        match view.get() {
            View::Levels => None,
            View::Steps => Some(rivals.by_step(session.frequency()?.unit())),
            View::Windows => Some(rivals.by_window()),
            View::Calibration => Some(rivals.calibration()),
        }
    });
    let opened = RwSignal::new(None);
    let actions = RowActions {
        on_score: Callback::new(move |score| {
            opened.update(|old| *old = Some(score).filter(|new| old.as_ref() != Some(new)))
        }),
        opened: opened.into(),
        on_use: Callback::new(move |pair: Option<Pair>| {
            session.edit(|notebook| match &pair {
                Some(pair) => use_pair(notebook, pair),
                None => show_model(notebook, Model::Snaive {}),
            });
        }),
    };
    let refused = Signal::derive(move || {
        summary.get().filter(|_| !is_stale.get()).map(|summary| summary.refused).unwrap_or_default()
    });
    let notes = Signal::derive(move || {
        let mut notes = summary.get().map(|summary| summary.notes).unwrap_or_default();
        notes.retain(|note| note.is_warning || details.get());
        notes
    });
    let past = track::follow(session);
    let is_tracking = panel_switch(&[Control::Cycles]);
    // New actuals for a closed plan are what the user has come to see.
    let has_actuals =
        Memo::new(move |_| past.value.map(|track| track.against_actuals.is_some()) == Some(true));
    Effect::new(move || {
        if has_actuals.get() && !session.is_widget() {
            is_tracking.set(true);
        }
    });
    let verdict = Memo::new(move |_| {
        let Verdict(mut before, stressed, after) = scores.verdict();
        if session.document.forecast_cells().count() > 1 {
            before = before.replace("This forecast", "The first forecast");
        }
        Verdict(before, stressed, after + &past.value.map(value_added).flatten().unwrap_or_default())
    });

    view! {
        <CellFrame title="Scores" topic=Topic::SCORES>
            <ScoreHead
                verdict=verdict.into()
                is_stale
                is_waiting=Signal::derive(move || summary.read().is_none())
                metrics=Metric::EVERY.to_vec()
                metric=scores.wanted.into()
                on_pick=Callback::new(move |metric| scores.pick_metric(metric))
                is_brief=Signal::derive(move || !details.get())
            >
                <Show when=move || details.get()>
                    <Offered name="views">
                        <Choose
                            field=Field::new("View of the scores").unlabelled()
                            choices=&VIEWS
                            value=view
                            on_pick=move |view| scores.pick_view(view)
                        />
                    </Offered>
                    <Offered name="settings"><Toggle open=more label="More" /></Offered>
                </Show>
                {(!session.is_widget()).then(|| view! {
                    <Toggle open=details label="Details" />
                    <Toggle open=is_tracking label="Track past plans" />
                })}
            </ScoreHead>
            <Problems home=Home::Cell(cell) />
            <Refusals refused />
            <Panel open=Signal::derive(move || details.get() && more.get())>{settings::more(scores)}</Panel>
            <Show when=move || details.get() && view.get() == View::Levels>
                <ScoreTable headings=["Model", "Reconciler"] board is_stale actions />
                {worst::worst(scores, opened)}
            </Show>
            <Show when=move || details.get() && figure.read().is_some()>
                <div class="body"><ChartBox figure is_stale /></div>
            </Show>
            <div class="body"><Notes notes is_stale are_asides=true /></div>
            {move || is_tracking.get().then(|| track::view(session, past))}
        </CellFrame>
    }
}

/// Whether more than the sentence is on show. It opens by itself once there is a choice to judge, or a setting is at fault.
fn details_switch(session: Session, more: RwSignal<bool>) -> RwSignal<bool> {
    let is_wanted =
        Memo::new(move |_| session.is_widget() || more.get() || has_own_scores(&session.notebook().read()));
    let open = RwSignal::new(is_wanted.get_untracked());
    Effect::new(move || {
        if is_wanted.get() {
            open.set(true);
        }
    });
    open
}

/// The first Scores cell's metric is saved, and is the one that the report uses.
fn is_first(session: Session, cell: CellId) -> bool {
    session.document.cells().into_iter().find(|(_, kind)| *kind == "scores").is_some_and(|(id, _)| id == cell)
}

fn chosen_pair(session: Session) -> Pair {
    let notebook = session.notebook().read();
    let pair = forecast_cell(&notebook)
        .and_then(|cell| cell.model.clone().zip(cell.reconcilers.first().map(Named::label)));
    pair.unwrap_or_default()
}
