//! The engine in a web worker. This crate decodes, calls and encodes; `web/engine` does the rest.
//!
//! A [`Request`] comes as JSON, and a [`Reply`] leaves in the default form of `serde-wasm-bindgen`.

mod weights;

use std::io::{self, BufWriter, Write};

use tiercast_engine::WriteError;
use tiercast_spec::{Answer, Limits, Notebook, Place, Query, Reply, Request, RunId};
use wasm_bindgen::prelude::*;
#[cfg(feature = "threads")]
pub use wasm_bindgen_rayon::init_thread_pool;
pub use weights::provide_weights;

#[wasm_bindgen]
extern "C" {
    /// Defined by the worker's script on every thread.
    #[wasm_bindgen(js_name = reportPanic)]
    fn report_panic(message: &str);
    /// Defined by the worker's script, which puts the parts in the place of the next empty CSV.
    #[wasm_bindgen(js_name = keepPart)]
    fn keep_part(bytes: &[u8]);
}

/// A file leaves in parts, because the module's memory would never shrink again after holding it whole.
struct Parts;

impl Write for Parts {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        keep_part(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives all the engines of this worker the list of holidays, which is no part of the module.
#[wasm_bindgen(js_name = provideHolidays)]
pub fn provide_holidays(bytes: &[u8]) {
    tiercast_engine::provide_holidays(bytes);
}

/// The engine. Its methods return arrays of replies.
#[wasm_bindgen]
pub struct Engine(tiercast_engine::Engine);

#[wasm_bindgen]
impl Engine {
    /// Creates an engine, and has any later panic reported, whichever thread it is on.
    ///
    /// `memory` is the most bytes that the module's memory may grow to.
    pub fn start(memory: f64) -> Self {
        std::panic::set_hook(Box::new(|panic| report_panic(&panic.to_string())));
        Self(tiercast_engine::Engine::within(Limits::of_tab(memory as u64)))
    }

    /// Takes one request.
    ///
    /// # Errors
    /// Fails when `json` is not a [`Request`].
    pub fn handle(&mut self, json: &str) -> Result<JsValue, JsValue> {
        let request = Request::from_json(json)?;
        let (id, cell, table, mark) = match request {
            Request::Query { id, query: Query::Csv { cell, table } } => (id, cell, table, ""),
            Request::Query { id, query: Query::ExcelCsv { cell, table } } => (id, cell, table, "\u{feff}"),
            _ => return encode(&self.0.handle(request)),
        };
        let mut out = BufWriter::with_capacity(1 << 20, Parts);
        let marked = out.write_all(mark.as_bytes()).map_err(WriteError::Output);
        let written = marked.and_then(|()| self.0.write(cell, table, Default::default(), &mut out));
        let answer = match written.and_then(|()| Ok(out.flush()?)) {
            Ok(()) => Ok(Answer::Csv(Vec::new())),
            Err(WriteError::Refused(problem)) => Err(problem),
            Err(WriteError::Output(error)) => return Err(error.to_string().into()),
        };
        encode(&[Reply::Answer { id, answer }])
    }

    /// Takes the data file; with a name, a further one; and with an empty name, stored jobs.
    ///
    /// # Errors
    /// Fails when a reply cannot be encoded.
    pub fn take(&mut self, bytes: Vec<u8>, name: Option<String>) -> Result<JsValue, JsValue> {
        encode(&self.0.handle(match name {
            Some(name) if name.is_empty() => Request::Restore { bytes },
            Some(name) => Request::Attach { name, bytes },
            None => Request::Load { bytes },
        }))
    }

    /// Starts to run a notebook that is still JSON. An invalid one is answered as a refused run.
    ///
    /// # Errors
    /// Fails when a reply cannot be encoded.
    #[wasm_bindgen(js_name = runJson)]
    pub fn run_json(&mut self, run: RunId, json: &str) -> Result<JsValue, JsValue> {
        encode(&match Notebook::from_json(json) {
            Ok(notebook) => self.0.handle(Request::Run { run, notebook: Box::new(notebook), budget: None }),
            Err(problem) => {
                self.0.handle(Request::Cancel);
                vec![Reply::Problem { run, place: Place::Models, problem }, Reply::Finished { run }]
            }
        })
    }

    /// Does one slice of the current run.
    ///
    /// # Errors
    /// Fails when a reply cannot be encoded.
    pub fn step(&mut self) -> Result<JsValue, JsValue> {
        encode(&self.0.step())
    }

    /// Whether a run has slices left.
    #[wasm_bindgen(js_name = isBusy)]
    pub fn is_busy(&self) -> bool {
        self.0.is_busy()
    }
}

fn encode(replies: &[Reply]) -> Result<JsValue, JsValue> {
    Ok(serde_wasm_bindgen::to_value(replies)?)
}
