//! What the script around a notebook does for it. `web/page/host.d.ts` describes each member.

use js_sys::{Object, Promise, Uint8Array};
use tiercast_spec::Diagnostic;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, File};

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    pub type Host;

    #[wasm_bindgen(method, catch)]
    pub fn connect(this: &Host, options: &Object) -> Result<Connection, JsValue>;
    #[wasm_bindgen(method, js_name = showText)]
    pub fn show_text(this: &Host, element: &Element, markdown: &str);
    #[wasm_bindgen(method, js_name = showWeights)]
    pub fn show_weights(this: &Host, element: &Element, wanted: Vec<String>);
    #[wasm_bindgen(method, js_name = creditOf)]
    pub fn credit_of(this: &Host, file: &File) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    pub fn manual(this: &Host) -> Option<String>;
    #[wasm_bindgen(method, js_name = onChange)]
    pub fn on_change(this: &Host, number: u32, notebook: &str, data: Option<File>, further: Vec<File>);
    #[wasm_bindgen(method, js_name = onState)]
    pub fn on_state(this: &Host, state: &str);

    // Only the page calls the rest.
    #[wasm_bindgen(method, js_name = openNotebookAmong)]
    pub fn open_notebook_among(this: &Host, files: Vec<File>) -> Promise;
    #[wasm_bindgen(method, js_name = mayLeave)]
    pub fn may_leave(this: &Host) -> Promise;
    #[wasm_bindgen(method, js_name = openCard)]
    pub fn open_card(this: &Host, card: &Card);
    #[wasm_bindgen(method, js_name = removeCard)]
    pub fn remove_card(this: &Host, card: &Card);
    #[wasm_bindgen(method, js_name = makeDocument)]
    pub fn make_document(
        this: &Host,
        is_workbook: bool,
        notebook: &str,
        findings: &JsValue,
        file: &str,
    ) -> Promise;
    #[wasm_bindgen(method)]
    pub fn pack(this: &Host, kind: &str) -> Promise;
    #[wasm_bindgen(method, getter = canKeepOnDisk)]
    pub fn can_keep_on_disk(this: &Host) -> bool;
    #[wasm_bindgen(method, js_name = keepOnDisk)]
    pub fn keep_on_disk(this: &Host);
    #[wasm_bindgen(method)]
    pub fn share(this: &Host, with_data: bool) -> Promise;
    #[wasm_bindgen(method)]
    pub fn copy(this: &Host, button: &Element, text: &str);

    pub type Connection;

    #[wasm_bindgen(method, catch)]
    pub fn send(this: &Connection, json: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = sendFile)]
    pub fn send_file(this: &Connection, bytes: &Uint8Array, name: Option<&str>) -> Result<(), JsValue>;
    #[wasm_bindgen(method)]
    pub fn close(this: &Connection);

    pub type Bundle;

    #[wasm_bindgen(method, getter)]
    pub fn notebook(this: &Bundle) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    pub fn title(this: &Bundle) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    pub fn data(this: &Bundle) -> Option<File>;
    #[wasm_bindgen(method, getter = dataName)]
    pub fn data_name(this: &Bundle) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    pub fn further(this: &Bundle) -> Vec<File>;
    #[wasm_bindgen(method, getter = isAsLeft)]
    pub fn is_as_left(this: &Bundle) -> bool;

    #[derive(Clone)]
    pub type Card;

    #[wasm_bindgen(method, getter)]
    pub fn group(this: &Card) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn title(this: &Card) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn about(this: &Card) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn credit(this: &Card) -> Option<String>;

    pub type Way;

    #[wasm_bindgen(method, getter)]
    pub fn text(this: &Way) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn note(this: &Way) -> String;

    type Failure;

    #[wasm_bindgen(method, getter)]
    fn message(this: &Failure) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn hint(this: &Failure) -> Option<String>;
    #[wasm_bindgen(method, setter)]
    fn set_hint(this: &Failure, hint: &str);
}

/// Why something that the host tried has failed.
pub fn problem(error: JsValue) -> Diagnostic {
    let failure: Failure = error.unchecked_into();
    let hint = failure.hint().unwrap_or_else(|| "Close other tabs, and try again.".to_owned());
    Diagnostic::new(failure.message().unwrap_or_default(), hint)
}

/// The inverse of [`problem`].
pub fn error_of(problem: Diagnostic) -> JsValue {
    let failure: Failure = js_sys::Error::new(&problem.message).unchecked_into();
    failure.set_hint(&problem.hint);
    failure.into()
}

/// The answer to a question of yes or no.
pub async fn is_so(promise: Promise) -> bool {
    outcome(promise).await.is_ok_and(|answer| answer.is_truthy())
}

pub async fn outcome(promise: Promise) -> Result<JsValue, Diagnostic> {
    JsFuture::from(promise).await.map_err(problem)
}
