//! The Stress cell: the notebook's models on changed data.

use leptos::prelude::*;
use tiercast_spec::stress::{Case, INTENSITIES, Perturbation, Preset, StressCell};
use tiercast_spec::{Answer, Cell, Control, Metric, Query, Table};

use super::studies::{self, Parts};
use crate::chart::ChartBox;
use crate::controls::{
    Check, Choose, CountField, Download, Downloads, Field, Panel, ReconcilerChecks, Select, Topic,
};
use crate::logic::draft::CellId;
use crate::logic::edits::point_metrics;
use crate::logic::exhibits::figure;
use crate::session::{Session, replace};

const TABLES: [Download; 3] = [
    (Table::Main, "Scores", "stress"),
    (Table::Details, "Ranks", "ranks"),
    (Table::Charts, "Charts", "stress-charts"),
];
const PRESETS: [(Preset, &str); 3] = [
    (Preset::Package, "Mild (the paper's package)"),
    (Preset::Harsh, "Harsh"),
    (Preset::Driver, "Harsh, but mild on time (the paper's driver)"),
];
const SPANS: [(bool, &str); 2] = [(false, "The whole series"), (true, "The history only")];
const GRIDS: [(usize, &str); 2] = [(2, "Quick: 2 samples"), (10, "The paper's: 10 samples")];

#[derive(Clone, Copy)]
struct Editor {
    session: Session,
    cell: CellId,
    settings: Memo<StressCell>,
}

pub fn view(cell: CellId) -> AnyView {
    let session = Session::current();
    let settings = Memo::new(move |_| match session.document.cell(cell) {
        Some(Cell::Stress(settings)) => *settings,
        _ => StressCell::default(),
    });
    let (editor, more) = (Editor { session, cell, settings }, RwSignal::new(false));
    let (paper, shocks) = Perturbation::EVERY.split_at(Perturbation::N_PAPER);
    let controls = view! {
        <div class="inline-fields">{editor.checks("Changes", paper)}{editor.grid()}</div>
        <Panel open=more>{editor.checks("Shocks", shocks)}{editor.more()}</Panel>
    };
    studies::view(
        cell,
        Parts {
            title: "Stress",
            topic: Topic::STRESS,
            more,
            settings: controls.into_any(),
            ending: editor.preview(),
        },
    )
}

impl Editor {
    fn edit(self, change: impl FnOnce(&mut StressCell)) {
        self.session.edit_cell(self.cell, |cell| {
            if let Cell::Stress(settings) = cell {
                change(settings);
            }
        });
    }

    fn checks(self, label: &'static str, transforms: &[Perturbation]) -> AnyView {
        let check = move |&transform: &Perturbation| {
            let on_change = move |is_on: bool| {
                self.edit(|cell| {
                    let is_kept = |other: &Perturbation| {
                        if *other == transform { is_on } else { cell.transforms.contains(other) }
                    };
                    cell.transforms = Perturbation::EVERY.iter().copied().filter(is_kept).collect();
                });
            };
            let checked = Signal::derive(move || self.settings.read().transforms.contains(&transform));
            let disabled = Signal::derive(move || self.settings.read().transforms == [transform]);
            view! { <Check label=transform.title() checked disabled on_change /> }
        };
        view! {
            <div class="checks" role="group" aria-label=label>
                <span class="label">{label}</span>
                {transforms.iter().map(check).collect_view()}
            </div>
        }
        .into_any()
    }

    fn grid(self) -> AnyView {
        let samples = move || self.settings.read().samples;
        let options = Signal::derive(move || {
            let own = GRIDS
                .iter()
                .all(|grid| grid.0 != samples())
                .then(|| (samples().to_string(), format!("Samples: {}", samples())));
            GRIDS
                .iter()
                .map(|(samples, title)| (samples.to_string(), title.to_string()))
                .chain(own)
                .collect::<Vec<_>>()
        });
        let on_pick =
            move |picked: String| self.edit(|cell| cell.samples = picked.parse().unwrap_or(cell.samples));
        view! { <Select field=Field::new("Grid").unlabelled() options value=Signal::derive(move || samples().to_string()) on_pick /> }.into_any()
    }

    fn more(self) -> AnyView {
        let settings = self.settings;
        let metrics: Vec<_> =
            point_metrics().iter().map(|metric| (metric.name(), metric.title().to_owned())).collect();
        let rank_by = move |name: String| {
            let first = point_metrics().into_iter().find(|metric| metric.name() == name).unwrap_or_default();
            self.edit(|cell| {
                cell.metrics =
                    [first].into_iter().chain((first != Metric::Mae).then_some(Metric::Mae)).collect()
            });
        };
        let chosen = Signal::derive(move || settings.get().reconcilers);
        view! {
            <div class="fields">
                <CountField
                    field=Field::new("Samples").of(Control::Samples).help("Random data sets for each change and intensity.")
                    value=Signal::derive(move || Some(settings.read().samples))
                    on_enter={move |samples: Option<usize>| self.edit(|cell| cell.samples = samples.unwrap_or(GRIDS[0].0))}
                />
                <Choose
                    field=Field::new("Strengths")
                    choices=&PRESETS
                    value=Signal::derive(move || settings.read().preset)
                    on_pick=move |preset| self.edit(|cell| cell.preset = preset)
                />
                <Choose
                    field=Field::new("What changes")
                    choices=&SPANS
                    value=Signal::derive(move || settings.read().training_only)
                    on_pick=move |training_only| self.edit(|cell| cell.training_only = training_only)
                />
                <Select
                    field=Field::new("Rank by")
                    options=metrics
                    value=Signal::derive(move || settings.read().metrics.first().copied().unwrap_or_default().name())
                    on_pick=rank_by
                />
            </div>
            <ReconcilerChecks
                chosen
                fixed=Signal::derive(move || Some(chosen.get()).filter(|all| all.len() == 1).unwrap_or_default())
                on_change=Callback::new(move |chosen| self.edit(|cell| cell.reconcilers = chosen))
            />
            <Downloads cell=self.cell label="Download" tables=Signal::stored(TABLES.to_vec()) />
        }
        .into_any()
    }

    /// It needs no fit, so it works before the study has been run.
    fn preview(self) -> AnyView {
        let Self { session, cell, .. } = self;
        let case =
            RwSignal::new(Case { transform: Perturbation::Jitter, intensity: INTENSITIES / 2, sample: 1 });
        let exhibit = RwSignal::new(None);
        // The engine knows the cell once it has planned the run, which any later reply shows.
        let is_planned = Memo::new(move |_| {
            !session.run.is_working()
                || session.run.advance.read().is_some_and(|advance| advance.fraction.is_some())
        });
        session.follow(
            move || {
                let cell = session.run.position_of(cell).filter(|_| is_planned.get())?;
                Some(Query::Perturbed { cell, case: case.get() })
            },
            move |answer| {
                replace(
                    exhibit,
                    if let Some(Answer::Perturbed(exhibit)) = answer { Some(exhibit) } else { None },
                )
            },
        );
        let options: Vec<_> = Perturbation::EVERY
            .iter()
            .map(|transform| (transform.name(), transform.title().to_owned()))
            .collect();
        let on_pick = move |name: String| {
            Perturbation::EVERY
                .iter()
                .copied()
                .filter(|transform| transform.name() == name)
                .for_each(|transform| case.write().transform = transform);
        };
        let on_slide = move |event| case.write().intensity = event_target_value(&event).parse().unwrap_or(0);
        view! {
            <div class="body gallery" role="group" aria-label="Preview" hidden=move || exhibit.read().is_none()>
                <div class="tools inline-fields">
                    <Select field=Field::new("Preview") options value=Signal::derive(move || case.get().transform.name()) on_pick />
                    <label class="field slider">
                        <span class="label">"Intensity"</span>
                        <input type="range" min="0" max=INTENSITIES prop:value=move || case.get().intensity on:input=on_slide />
                        <span aria-hidden="true">{move || case.get().intensity}</span>
                    </label>
                    <button on:click=move |_| session.download_csv(cell, Table::Perturbed(Some(case.get_untracked())), "changed")>
                        "Download this data set"
                    </button>
                </div>
                <ChartBox
                    figure=Memo::new(move |_| exhibit.read().as_ref().map(figure))
                    is_stale=false.into()
                    caption=Signal::derive(move || exhibit.get().unwrap_or_default().about)
                />
            </div>
        }
        .into_any()
    }
}
