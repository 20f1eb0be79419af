//! The engine in a web worker. This crate decodes, calls and encodes; `web/engine` does the rest.
//!
//! A [`Request`] comes as JSON, and a [`Reply`] leaves in the default form of `serde-wasm-bindgen`.

use tiercast_spec::{Notebook, Place, Reply, Request, RunId};
use wasm_bindgen::prelude::*;
#[cfg(feature = "threads")]
pub use wasm_bindgen_rayon::init_thread_pool;

#[wasm_bindgen]
extern "C" {
    /// Defined by the worker's script on every thread.
    #[wasm_bindgen(js_name = reportPanic)]
    fn report_panic(message: &str);
}

/// The engine. Its methods return arrays of replies.
#[wasm_bindgen]
pub struct Engine(tiercast_engine::Engine);

#[wasm_bindgen]
impl Engine {
    /// Creates an engine, and has any later panic reported, whichever thread it is on.
    pub fn start() -> Self {
        std::panic::set_hook(Box::new(|panic| report_panic(&panic.to_string())));
        Self(tiercast_engine::Engine::default())
    }

    /// Takes one request.
    ///
    /// # Errors
    /// Fails when `json` is not a [`Request`].
    pub fn handle(&mut self, json: &str) -> Result<JsValue, JsValue> {
        encode(&self.0.handle(Request::from_json(json)?))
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
