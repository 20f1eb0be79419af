//! Jobs as data. A study asks for jobs and is told their outcomes, and does not care where they ran.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fitted, Forecaster, Key, Outcome, Pace, Sliced, Store, Task};
use tiercast_series::History;
use tiercast_spec::Diagnostic;

/// The seconds that a fit works before it looks at whether to pause.
const TURN: f64 = 0.01;

/// What all the jobs of one study read. It is large, so it is sent to a worker once.
#[derive(Serialize, Deserialize)]
pub struct Data {
    pub(crate) task: Task,
    pub(crate) history: History,
}

/// A small description of some work. Its outcome depends on nothing but itself and the [`Data`].
pub trait Job: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Does the work, and pauses whenever `pace` says so.
    fn numbers(self, data: &Data, pace: &Pace) -> impl Future<Output = Result<Vec<f64>, Diagnostic>> + Send;
}

/// A job that a study wants done.
pub struct Wanted<J> {
    /// What to do.
    pub job: J,
    /// Its place in a [`Store`].
    pub key: Key,
    /// Roughly its seconds on one core.
    pub work: f64,
}

/// A study under way.
pub trait AskAndTell: Send {
    /// Its kind of job.
    type Job: Job;

    /// What its jobs read.
    fn data(&self) -> &Arc<Data>;

    /// The next jobs, which can run side by side, or none when it is done. Each must be told of before the next call.
    ///
    /// # Errors
    /// Fails when the outcomes so far leave the study with no result.
    fn ask(&mut self) -> Result<Vec<Wanted<Self::Job>>, Diagnostic>;

    /// Takes the outcome of the job at a position among those last asked for, in any order.
    fn tell(&mut self, position: usize, outcome: Outcome);
}

/// Does a job in one go.
pub fn run(job: impl Job, data: Arc<Data>) -> Outcome {
    start(job, data).complete()
}

/// Starts a job, to be advanced in slices.
pub(crate) fn start(job: impl Job, data: Arc<Data>) -> Sliced<Outcome> {
    Sliced::new(0.0, |pace| async move {
        job.numbers(&data, &pace).await.map(Arc::from).map_err(|problem| problem.to_string().into())
    })
}

/// The key that all jobs on this data start from. It changes with the code too.
pub(crate) fn key_of(task: &Task, history: &History) -> Key {
    Key::of_data(task, history).with(env!("TIERCAST_SOURCE"))
}

/// The work in these jobs that the store does not hold.
pub(crate) fn work_left<J>(jobs: &[Wanted<J>], store: &Store) -> f64 {
    let missing = jobs.iter().filter(|wanted| store.get(wanted.key).is_none());
    missing.map(|wanted| (wanted.key, wanted.work)).collect::<BTreeMap<_, _>>().values().sum()
}

/// Fits a model within a job.
pub(crate) async fn fit(
    forecaster: &dyn Forecaster,
    history: &History,
    pace: &Pace,
) -> Result<Box<dyn Fitted>, Diagnostic> {
    let (mut training, work) =
        (forecaster.train(history)?, forecaster.work(history.n_series(), history.periods()));
    while training.share_done() < 1.0 {
        let before = training.share_done();
        training.advance(TURN / rayon::current_num_threads() as f64);
        let done = (training.share_done() - before) * work;
        // A fit that outlasts its estimate must still pause, and one that ends early has not done the rest.
        pace.spend(if training.share_done() < 1.0 { done.max(TURN / 2.0) } else { done.min(TURN) }).await;
    }
    training.finish()
}
