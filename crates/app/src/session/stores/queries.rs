//! The queries that wait for the engine's answer.

use leptos::prelude::*;
use tiercast_spec::{Answer, Diagnostic};
use wasm_bindgen::JsValue;

pub enum Delivery {
    Answer(Answer),
    /// A file as a blob, or the findings, as the worker sent them.
    Whole(JsValue),
}

pub type Listener = Box<dyn FnOnce(Result<Delivery, Diagnostic>)>;

#[derive(Clone, Copy, Default)]
pub struct Queries {
    last_id: StoredValue<u32>,
    waiting: RwSignal<Vec<(u32, Listener)>, LocalStorage>,
}

impl Queries {
    pub fn are_answered(self) -> bool {
        self.waiting.read().is_empty()
    }

    /// Returns the id to send the query with.
    pub fn add(self, listener: Listener) -> u32 {
        let id = self.last_id.get_value() + 1;
        self.last_id.set_value(id);
        self.waiting.write().push((id, listener));
        id
    }

    pub fn deliver(self, id: u32, delivery: Result<Delivery, Diagnostic>) {
        let found = self.waiting.write().extract_if(.., |query| query.0 == id).next();
        if let Some((_, listener)) = found {
            listener(delivery);
        }
    }

    pub fn abandon(self) {
        self.waiting.set(Vec::new());
    }
}
