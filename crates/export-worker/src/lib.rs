//! `tiercast-export` in a web worker. This crate decodes and calls; `web/engine/exporter.js` does the rest.

use tiercast_export::Document;
use tiercast_spec::{Diagnostic, Notebook};
use wasm_bindgen::prelude::*;

/// A text cell as HTML.
#[wasm_bindgen]
pub fn markdown(text: &str) -> String {
    tiercast_export::markdown(text)
}

/// A workbook, or else a report, from a notebook's JSON, the engine's findings and the data file's name.
///
/// # Errors
/// Fails with a [`Diagnostic`].
#[wasm_bindgen(js_name = makeDocument)]
pub fn make_document(
    is_workbook: bool,
    json: &str,
    findings: JsValue,
    file: &str,
) -> Result<Vec<u8>, JsValue> {
    let refuse = |problem: Diagnostic| serde_wasm_bindgen::to_value(&problem).unwrap_or_default();
    let (notebook, findings) =
        (Notebook::from_json(json).map_err(refuse)?, serde_wasm_bindgen::from_value(findings)?);
    let document = Document { notebook: &notebook, findings: &findings, file };
    if is_workbook { document.workbook().map_err(refuse) } else { Ok(document.report().into_bytes()) }
}
