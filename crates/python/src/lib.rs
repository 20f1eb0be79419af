//! `tiercast._engine`: the command's own code, for the Python files beside this crate to call.

mod call;
mod jobs;
mod loss;
mod run;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use tiercast_cli::embedded::full_hint;
use tiercast_spec::Diagnostic;

pyo3::create_exception!(tiercast._engine, Refusal, PyException, "A message, and a hint that names flags.");

fn refusal(problem: Diagnostic) -> PyErr {
    let hint = full_hint(&problem);
    Refusal::new_err((problem.message, hint))
}

#[pymodule]
mod _engine {
    #[pymodule_export]
    use super::Refusal;
    #[pymodule_export]
    use crate::call::{flags, notebook};
    #[pymodule_export]
    use crate::jobs::run_job;
    #[pymodule_export]
    use crate::loss::{Loss, keys_of, weights_of};
    #[pymodule_export]
    use crate::run::Run;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
