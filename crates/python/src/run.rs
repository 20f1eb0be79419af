//! A command on threads of its own, which touch nothing of Python's.
//!
//! Python looks in on it every so often, and so keeps the GIL free, hears Ctrl-C, and talks to Ray from one thread.

use std::collections::{HashMap, VecDeque};
use std::ffi::OsString;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use tiercast_cli::embedded::{self, Call, Host, Output};
use tiercast_engine::Engine;
use tiercast_fitting::{Parcel, Receipt, Workers, locked};
use tiercast_spec::{Cell, Diagnostic, Note};

use crate::call::Frames;
use crate::jobs::{Packed, Packer, unpack_outcome};
use crate::refusal;

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Tells of a job or of the end.
    news: Condvar,
    n_workers: usize,
}

#[derive(Default)]
struct State {
    stage: String,
    share: f64,
    notes: Vec<(bool, String)>,
    queued: VecDeque<(Parcel, Receipt)>,
    is_cancelled: bool,
    ending: Option<std::thread::Result<Result<Output, Diagnostic>>>,
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} workers", self.n_workers)
    }
}

impl Workers for Shared {
    fn count(&self) -> usize {
        self.n_workers
    }

    fn send(&self, job: Parcel, receipt: Receipt) {
        let mut state = locked(&self.state);
        if !state.is_cancelled {
            state.queued.push_back((job, receipt));
            self.news.notify_all();
        }
    }
}

struct Caller {
    shared: Arc<Shared>,
    frames: Frames,
}

impl Host for Caller {
    fn engine(&mut self) -> Engine {
        match self.shared.n_workers {
            0 => Engine::default(),
            _ => Engine::with_workers(Arc::<Shared>::clone(&self.shared)),
        }
    }

    fn read(&mut self, path: &Path) -> Result<Vec<u8>, Diagnostic> {
        self.frames.take(path)
    }

    fn note(&mut self, note: &Note) {
        locked(&self.shared.state).notes.push((note.is_warning, embedded::with_remedies(note)));
    }

    fn progress(&mut self, stage: &str, share: f64) {
        let mut state = locked(&self.shared.state);
        (state.stage, state.share) = (stage.to_owned(), share);
    }

    fn is_cancelled(&self) -> bool {
        locked(&self.shared.state).is_cancelled
    }
}

/// A command that has been started.
#[pyclass(frozen)]
pub struct Run {
    shared: Arc<Shared>,
    packer: Mutex<Packer>,
    sent: Mutex<Sent>,
}

/// The jobs that Python has taken and not answered, by their tickets.
#[derive(Default)]
struct Sent {
    receipts: HashMap<usize, Receipt>,
    count: usize,
}

type PyJob<'py> = (usize, Bound<'py, PyBytes>, bool, Option<Bound<'py, PyBytes>>);

#[pymethods]
impl Run {
    /// `others` names further tables to give. With any workers, jobs wait to be taken with `next_job`.
    #[new]
    fn new(
        arguments: Vec<OsString>,
        frames: HashMap<PathBuf, PyBackedBytes>,
        others: Vec<String>,
        n_workers: usize,
    ) -> PyResult<Self> {
        let call = Call::parse(arguments).map_err(refusal)?;
        let others: Vec<_> = serde_json::from_value(others.into())
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        // A pool for each run lets `threads` differ between them, and survives a fork.
        let pool = embedded::pool(call.threads()).map_err(refusal)?;
        // Later windows then need the network itself, and a worker gives back only its results.
        let fits_once = |cell: &Cell| matches!(cell, Cell::Scores(scores) if scores.fit_once);
        let n_workers = if call.notebook().cells.iter().any(fits_once) { 0 } else { n_workers };
        let shared = Arc::new(Shared { n_workers, ..Shared::default() });
        let mut caller = Caller { shared: Arc::clone(&shared), frames: Frames::new(frames) };
        std::thread::Builder::new().spawn(move || {
            let ending = catch_unwind(AssertUnwindSafe(|| pool.install(|| call.run(&others, &mut caller))));
            locked(&caller.shared.state).ending = Some(ending);
            caller.shared.news.notify_all();
        })?;
        Ok(Self { shared, packer: Mutex::default(), sent: Mutex::default() })
    }

    /// Waits for the end, for a job or for so many seconds, and says whether it has ended.
    fn wait(&self, py: Python<'_>, seconds: f64) -> bool {
        py.detach(|| {
            let is_quiet = |state: &mut State| state.ending.is_none() && state.queued.is_empty();
            let (state, patience) = (locked(&self.shared.state), Duration::from_secs_f64(seconds));
            let waited = self.shared.news.wait_timeout_while(state, patience, is_quiet);
            waited.is_ok_and(|(state, _)| state.ending.is_some())
        })
    }

    /// What is being done, and the share that is over.
    fn progress(&self) -> (String, f64) {
        let state = locked(&self.shared.state);
        (state.stage.clone(), state.share)
    }

    /// A job's ticket, the job, whether it reads data, and that data unless the last such job's serves.
    fn next_job<'py>(&self, py: Python<'py>) -> PyResult<Option<PyJob<'py>>> {
        let Some((parcel, receipt)) = locked(&self.shared.state).queued.pop_front() else { return Ok(None) };
        let Packed { job, reads_data, new_data } = py.detach(|| locked(&self.packer).pack(parcel))?;
        let mut sent = locked(&self.sent);
        sent.count += 1;
        let ticket = sent.count;
        sent.receipts.insert(ticket, receipt);
        Ok(Some((ticket, PyBytes::new(py, &job), reads_data, new_data.map(|data| PyBytes::new(py, &data)))))
    }

    /// Takes what `run_job` made of a job.
    fn deliver(&self, py: Python<'_>, ticket: usize, outcome: &[u8]) -> PyResult<()> {
        let outcome = py.detach(|| unpack_outcome(outcome))?;
        if let Some(receipt) = locked(&self.sent).receipts.remove(&ticket) {
            receipt(outcome);
        }
        Ok(())
    }

    /// Has the threads end with the slice of work that they are in. It does not wait for that.
    fn cancel(&self) {
        let mut state = locked(&self.shared.state);
        state.is_cancelled = true;
        state.queued.clear();
        locked(&self.sent).receipts.clear();
    }

    /// The notes so far, each with whether it is a warning.
    fn notes(&self) -> Vec<(bool, String)> {
        locked(&self.shared.state).notes.clone()
    }

    /// Once it has ended: its tables, and the data's columns with their roles as JSON.
    fn output<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Bound<'py, PyBytes>>, String)> {
        let ending = locked(&self.shared.state).ending.take();
        let Some(Ok(ending)) = ending else {
            return Err(PyRuntimeError::new_err(
                "Tiercast has failed through a fault of its own. Please report it.",
            ));
        };
        let Output { tables, columns } = ending.map_err(refusal)?;
        let tables = tables.into_iter().map(|table| PyBytes::new(py, &table)).collect();
        Ok((tables, serde_json::json!(columns).to_string()))
    }
}
