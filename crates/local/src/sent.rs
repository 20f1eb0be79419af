//! Has workers make the slow fits of single series, in chunks.
//!
//! Their fits go where [`Remembered`](crate::remembered::Remembered) looks. The model then trains as it always
//! does and finds them there, so it cannot matter to a forecast which fits were sent.

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tiercast_fitting::{Fitted, Input, Key, Learning, Pending, SeriesForecast, Store, Task, Training};
use tiercast_series::History;
use tiercast_spec::Diagnostic;
use tiercast_spec::arima::Arima;
use tiercast_spec::models::{Croston, Ets, Theta};

use crate::latest::{Latest, LatestFit};
use crate::mstl::{Mstl, MstlFit};
use crate::series_model::{Outcome, SeriesFit, SeriesModel};
use crate::transform::{Transformed, TransformedFit};
use crate::{arima, baselines, croston, ets, theta};

/// The seconds of work in a chunk. Less is hardly worth a task, and more leaves workers idle at the end.
const CHUNK_WORK: (f64, f64) = (0.05, 2.0);
const CHUNKS_FOR_EACH_WORKER: usize = 4;

/// Lets a trait object be serialised, where it is one of these types.
macro_rules! serialise {
    ($trait:ident, $borrowed:ident, $owned:ident: $($name:ident($type:ty)),* $(,)?) => {
        #[derive(Serialize)]
        enum $borrowed<'a> { $($name(&'a $type)),* }

        #[derive(Deserialize)]
        enum $owned { $($name($type)),* }

        impl<'a> $borrowed<'a> {
            fn of(any: &'a dyn Any) -> Option<Self> {
                None$(.or_else(|| any.downcast_ref().map(Self::$name)))*
            }
        }

        impl Serialize for dyn $trait {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let unlisted = || serde::ser::Error::custom(concat!("an unlisted ", stringify!($trait)));
                $borrowed::of(self).ok_or_else(unlisted)?.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for Box<dyn $trait> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Ok(match $owned::deserialize(deserializer)? { $($owned::$name(own) => Box::new(own)),* })
            }
        }
    };
}

// A model that is not listed is fitted here. Every fit of a listed one must be listed too.
serialise!(SeriesModel, ListedModel, ReceivedModel:
    Ets(Latest<Ets>), Arima(Latest<Arima>), Theta(Latest<Theta>), Mstl(Latest<Transformed<Mstl>>), Croston(Croston),
    TransformedEts(Transformed<Ets>), TransformedArima(Transformed<Arima>),
    TransformedTheta(Transformed<Theta>), TransformedMstl(Transformed<Mstl>),
);
serialise!(SeriesFit, ListedFit, ReceivedFit:
    Ets(ets::EtsFit), Arima(arima::ArimaFit), Theta(theta::ThetaFit), Mstl(MstlFit),
    Croston(croston::CrostonFit), Transformed(TransformedFit), Latest(LatestFit),
    Repeat(baselines::Repeat), Mean(baselines::Mean), Drift(baselines::Drift),
);

/// Some series to fit. It ends in a `Vec<Outcome>`, and copies no values until it is serialised as a [`Chunk`].
pub struct Order {
    history: History,
    season: usize,
    models: Vec<Arc<dyn SeriesModel>>,
    /// Each series, with the positions of its models.
    series: Vec<(usize, Vec<usize>)>,
}

/// All that a worker needs for an [`Order`].
#[derive(Serialize, Deserialize)]
pub struct Chunk {
    season: usize,
    models: Vec<Arc<dyn SeriesModel>>,
    series: Vec<(Vec<f64>, Vec<usize>)>,
}

impl Order {
    pub fn chunk(self) -> Chunk {
        let Self { history, season, models, series } = self;
        let with_values = |(series, models)| (history.series(series).to_vec(), models);
        Chunk { season, models, series: series.into_iter().map(with_values).collect() }
    }
}

impl Chunk {
    pub fn fit(&self) -> Vec<Outcome> {
        let fits = self.series.iter().flat_map(|(values, models)| {
            models.iter().map(|&model| self.models[model].fit(Input::new(values, self.season)))
        });
        fits.collect()
    }
}

/// Holds `training` back until any workers have fitted the `models_of` each of its `series`.
pub fn after_workers<'m>(
    training: Box<dyn Training>,
    (task, history): (&Task, &History),
    series: &[usize],
    models_of: impl Fn(usize) -> Vec<&'m dyn SeriesModel>,
) -> Box<dyn Training> {
    let Some(workers) = task.store.workers() else { return training };
    let (season, mut seen) = (task.timeline.season, BTreeSet::new());
    let mut wanted = Vec::new();
    for &series in series.iter().filter(|&&series| !history.series(series).is_empty()) {
        let input = Input::new(history.series(series), season);
        let remembered = models_of(series).into_iter().filter_map(|model| model.remembered(input));
        let listed = remembered.filter(|(_, model)| ListedModel::of(&**model).is_some());
        let fits: Vec<_> = listed.filter(|&(key, _)| seen.insert(key)).collect();
        let work: f64 = fits.iter().map(|(_, model)| model.work(input.values.len(), season)).sum();
        wanted.extend((!fits.is_empty()).then_some((series, fits, work)));
    }
    let whole: f64 = wanted.iter().map(|(.., work)| work).sum();
    let each = (whole / (CHUNKS_FOR_EACH_WORKER * workers.count()) as f64).clamp(CHUNK_WORK.0, CHUNK_WORK.1);
    let (mut orders, mut keys, mut room) = (Vec::new(), Vec::new(), 0.0);
    for (series, fits, work) in wanted {
        if room <= 0.0 {
            orders.push(Order { history: history.clone(), season, models: Vec::new(), series: Vec::new() });
            keys.push(Vec::new());
            room = each;
        }
        room -= work;
        let last = orders.len() - 1;
        keys[last].extend(fits.iter().map(|(key, _)| key));
        let Order { models, series: own, .. } = &mut orders[last];
        let position = |(_, model)| {
            models.iter().position(|known| Arc::ptr_eq(known, &model)).unwrap_or_else(|| {
                models.push(model);
                models.len() - 1
            })
        };
        own.push((series, fits.into_iter().map(position).collect()));
    }
    if orders.is_empty() {
        return training;
    }
    let (pending, store) = (Pending::send(workers, orders), Arc::clone(&task.store));
    Box::new(Waiting { pending, keys, n_received: 0, fits: Vec::new(), store, training })
}

struct Waiting {
    pending: Pending<Vec<Outcome>>,
    /// Those of each order's fits.
    keys: Vec<Vec<Key>>,
    n_received: usize,
    /// The store knows a fit only while something holds it.
    fits: Vec<Arc<Outcome>>,
    store: Arc<Store>,
    training: Box<dyn Training>,
}

#[deny(clippy::missing_trait_methods)]
impl Training for Waiting {
    fn advance(&mut self, work: f64) {
        if self.pending.is_done() {
            return self.training.advance(work);
        }
        for (order, outcomes) in self.pending.receive() {
            let fits = std::mem::take(&mut self.keys[order]).into_iter().zip(outcomes);
            self.fits.extend(fits.map(|(key, outcome)| self.store.series_fits().get_or_fit(key, || outcome)));
            self.n_received += 1;
        }
    }

    fn share_done(&self) -> f64 {
        match self.training.share_done() {
            own if own < 1.0 => {
                (0.9 * self.n_received as f64 / self.keys.len() as f64 + 0.1 * own).min(0.999)
            }
            _ => 1.0,
        }
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        self.training.preview(series, horizon)
    }

    fn learning(&self) -> Option<Learning> {
        self.training.learning()
    }

    fn keep_best(&mut self) {
        self.training.keep_best();
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        while !self.pending.is_done() {
            self.advance(0.0);
        }
        self.training.finish()
    }
}
