//! What intervals need and cost, known before anything is fitted.

use tiercast_series::Hierarchy;
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Fix, IntervalMethod, Intervals, Limits, Reconciler};

use super::permbu::Permbu;
use super::{Uncertainty, calibrated, conformal, gaussian};
use crate::Reconciliation;

/// The most values in one period's paths, in a tab and natively. A few arrays of this size are alive at once.
const MAX_CELLS: (u64, u64) = (20_000_000, 200_000_000);
const MAX_PATHS: usize = 100_000;
/// By default, the paths of all periods together have about this many values.
const USUAL_CELLS: usize = 10_000_000;
const USUAL_PATHS: std::ops::RangeInclusive<usize> = 100..=1000;

/// Roughly the seconds that each part takes on one core.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Work {
    /// [`Uncertainty::new`], without the fits of held-out windows.
    pub learn: f64,
    /// [`Uncertainty::spread`] and its bands, for one period ahead.
    pub spread: f64,
    /// [`Uncertainty::paths`], for one period ahead.
    pub paths: f64,
}

impl Uncertainty {
    /// Refuses, before anything is fitted, what cannot work on `periods` of history.
    ///
    /// # Errors
    /// Fails on a level outside 0 to 100, on paths that would not fit in memory, on too short a
    /// history, and when the method needs a tree and has none.
    pub fn check(
        settings: &Intervals,
        hierarchy: &Hierarchy,
        periods: usize,
        horizon: usize,
    ) -> Result<(), Diagnostic> {
        Self::check_within(Limits::default(), settings, hierarchy, periods, horizon)
    }

    #[doc(hidden)]
    pub fn check_within(
        limits: Limits,
        settings: &Intervals,
        hierarchy: &Hierarchy,
        periods: usize,
        horizon: usize,
    ) -> Result<(), Diagnostic> {
        let refuse = |message: String, hint: &str| Err(Diagnostic::new(message, hint).at(Control::Intervals));
        if let Some(level) = settings.levels.iter().find(|&&level| !(level > 0.0 && level < 100.0)) {
            return refuse(
                format!("The interval level {level} is not between 0 and 100."),
                "Give the percentage of outcomes that the range should hold, such as 80 or 95.",
            );
        }
        let (paths, most) =
            (n_paths(limits, settings, hierarchy, horizon), most_paths(limits, hierarchy, horizon));
        if paths < 2 {
            return refuse(
                format!("{} no spread.", counted(paths, "sample path shows", "sample paths show")),
                "Ask for at least 2, or leave the number out.",
            );
        }
        if paths > most {
            return refuse(
                format!(
                    "{} sample paths of {} series are too many to hold in memory.",
                    grouped(paths),
                    grouped(hierarchy.n_series())
                ),
                &format!("Ask for at most {}, or leave the number out.", grouped(most)),
            );
        }
        if periods < 2 {
            return refuse(
                "One period of history shows nothing of how much the series vary, so there can be no intervals."
                    .to_owned(),
                "Give a longer history, or forecast without intervals.",
            );
        }
        match settings.method {
            IntervalMethod::Permbu => Permbu::new(hierarchy).map(drop),
            IntervalMethod::Conformal if conformal::n_windows(periods, horizon) == 0 => refuse(
                format!(
                    "Conformal intervals for {} need a history of twice that, to hold some out, and it has {}.",
                    counted(horizon, "period", "periods"),
                    grouped(periods)
                ),
                "Shorten the horizon, or use the automatic intervals.",
            )
            .map_err(|problem| problem.with_fix(Fix::Horizon(periods / 2))),
            _ => Ok(()),
        }
    }

    /// How many back-to-back windows at the end of the history, each as long as the horizon, a
    /// method wants forecast by models that have not seen them.
    pub fn held_out_wanted(method: IntervalMethod, periods: usize, horizon: usize) -> usize {
        if method == IntervalMethod::Conformal { conformal::n_windows(periods, horizon) } else { 0 }
    }

    /// What a method costs with a reconciler.
    pub fn work(
        settings: &Intervals,
        reconciler: &Reconciler,
        hierarchy: &Hierarchy,
        periods: usize,
        horizon: usize,
    ) -> Work {
        let (series, paths) =
            (hierarchy.n_series() as f64, n_paths(Limits::default(), settings, hierarchy, horizon) as f64);
        let factors = match reconciler {
            Reconciler::Auto {}
            | Reconciler::MintShrink(_)
            | Reconciler::MintSample(_)
            | Reconciler::Erm(_) => periods.min(512),
            _ => 0,
        };
        let solve = gaussian::solve_work(hierarchy, factors);
        let residuals = 2e-8 * series * periods as f64;
        let draws = 1e-9 * series * paths * horizon as f64;
        let sorts = 2e-8 * series * paths;
        let ordered =
            draws + 3.0 * sorts + 5e-9 * paths * (hierarchy.levels().len() * hierarchy.n_leaves()) as f64;
        let sampled = |learn, paths| Work { learn: residuals + learn, spread: paths + sorts, paths };
        let direct = |learn| Work { learn: residuals + learn, spread: 1e-7 * series, paths: ordered };
        match settings.method {
            IntervalMethod::Auto => direct(calibrated::work(hierarchy, periods, horizon)),
            IntervalMethod::Conformal => {
                let columns = horizon * conformal::n_windows(periods, horizon);
                direct(Reconciliation::work(reconciler, hierarchy, periods, columns))
            }
            IntervalMethod::Gaussian => sampled(
                gaussian::exact_work(hierarchy, factors, horizon).unwrap_or(0.0),
                2.0 * draws + paths * (solve + 5e-10 * series * factors as f64),
            ),
            IntervalMethod::Bootstrap | IntervalMethod::Model => sampled(0.0, draws + paths * solve),
            IntervalMethod::Permbu => sampled(0.0, ordered),
        }
    }
}

pub(super) fn n_paths(limits: Limits, settings: &Intervals, hierarchy: &Hierarchy, horizon: usize) -> usize {
    let affordable = USUAL_CELLS / hierarchy.n_series() / horizon.max(1) / 100 * 100;
    let usual = affordable.clamp(*USUAL_PATHS.start(), *USUAL_PATHS.end());
    settings.paths.unwrap_or(usual.min(most_paths(limits, hierarchy, horizon)))
}

fn most_paths(limits: Limits, hierarchy: &Hierarchy, horizon: usize) -> usize {
    (limits.most(MAX_CELLS.0, MAX_CELLS.1) as usize / hierarchy.n_series().max(horizon)).clamp(2, MAX_PATHS)
}
