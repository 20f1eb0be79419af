//! Jobs and their outcomes as bytes, for workers in other processes. CBOR keeps every bit of a number.

use std::num::NonZeroU16;
use std::sync::{Arc, Once, Weak};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tiercast_fitting::Parcel;
use tiercast_local::sent::{Chunk, Order};
use tiercast_models::sent::{Results, WholeFit};
use tiercast_spec::Diagnostic;
use tiercast_studies::job::{self, Data};
use tiercast_studies::sent::{SOURCE, Sent};
use tiercast_studies::stress::CaseJob;
use tiercast_studies::{CATALOG, tune};

use crate::refusal;

#[derive(Serialize, Deserialize)]
enum Job {
    Series(Chunk),
    Whole(Box<WholeFit>),
    Trial(Box<tune::Fit>),
    Case(Box<CaseJob>),
}

#[derive(Serialize, Deserialize)]
enum Outcome {
    Series(Vec<tiercast_local::series_model::Outcome>),
    Whole(Box<Result<Results, Diagnostic>>),
    Study(tiercast_fitting::Outcome),
}

/// Packs the jobs of one run.
#[derive(Default)]
pub struct Packer {
    last_data: Weak<Data>,
}

pub struct Packed {
    /// After the fingerprint of the code.
    pub job: Vec<u8>,
    pub reads_data: bool,
    /// Nothing where the last job that read data read the same.
    pub new_data: Option<Vec<u8>>,
}

impl Packer {
    pub fn pack(&mut self, parcel: Parcel) -> PyResult<Packed> {
        let trial = |sent: Box<Sent<_>>| (Job::Trial(Box::new(sent.job)), Some(sent.data));
        let case = |sent: Box<Sent<_>>| (Job::Case(Box::new(sent.job)), Some(sent.data));
        let (job, data) = (parcel.downcast().map(|order: Box<Order>| (Job::Series(order.chunk()), None)))
            .or_else(|parcel| parcel.downcast().map(|fit| (Job::Whole(fit), None)))
            .or_else(|parcel| parcel.downcast().map(trial))
            .or_else(|parcel| parcel.downcast().map(case))
            .map_err(|_| fault("it is of no known kind"))?;
        let new = data.as_ref().filter(|data| Arc::as_ptr(data) != self.last_data.as_ptr());
        new.iter().for_each(|data| self.last_data = Arc::downgrade(data));
        let new_data = new.map(|data| encode(data, Vec::new())).transpose()?;
        Ok(Packed { job: encode(&job, SOURCE.into())?, reads_data: data.is_some(), new_data })
    }
}

pub fn unpack_outcome(bytes: &[u8]) -> PyResult<Parcel> {
    Ok(match decode(bytes)? {
        Outcome::Series(fits) => Box::new(fits),
        Outcome::Whole(results) => results,
        Outcome::Study(numbers) => Box::new(numbers),
    })
}

/// Does a job on one thread, and gives its outcome. `data` is empty for a job that reads none.
#[pyfunction]
pub fn run_job<'py>(py: Python<'py>, job: &[u8], data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    let job = job.strip_prefix(SOURCE.as_bytes()).ok_or_else(|| {
        let message = "A worker has another build of Tiercast, which might give other numbers.";
        refusal(Diagnostic::new(message, "Install the same wheel on every node."))
    })?;
    // Once, so that a worker's later jobs find the weights in memory.
    static WEIGHTS: Once = Once::new();
    WEIGHTS.call_once(tiercast_cli::embedded::provide_weights);
    let outcome = || {
        let outcome = match decode(job)? {
            Job::Series(chunk) => Outcome::Series(chunk.fit()),
            Job::Whole(fit) => Outcome::Whole(Box::new(CATALOG.fit_sent(&fit))),
            Job::Trial(trial) => Outcome::Study(job::run(*trial, decode(data)?)),
            Job::Case(case) => Outcome::Study(job::run(*case, decode(data)?)),
        };
        encode(&outcome, Vec::new())
    };
    let pool = tiercast_cli::embedded::pool(Some(NonZeroU16::MIN)).map_err(refusal)?;
    Ok(PyBytes::new(py, &py.detach(|| pool.install(outcome))?))
}

fn encode(value: &impl Serialize, mut bytes: Vec<u8>) -> PyResult<Vec<u8>> {
    ciborium::into_writer(value, &mut bytes).map_err(fault)?;
    Ok(bytes)
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    ciborium::from_reader(bytes).map_err(fault)
}

fn fault(cause: impl std::fmt::Display) -> PyErr {
    PyRuntimeError::new_err(format!("A job cannot be passed between processes: {cause}."))
}
