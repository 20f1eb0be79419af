//! The engine's worker, and the files that it has been given.

use js_sys::Uint8Array;
use leptos::prelude::*;
use tiercast_spec::Request;
use wasm_bindgen::JsValue;

use crate::session::Source;
use crate::session::link::{Link, Threads};

#[derive(Clone, Copy, Default)]
pub struct Engine {
    pub threads: RwSignal<Option<Threads>>,
    state: StoredValue<State, LocalStorage>,
}

#[derive(Default)]
struct State {
    link: Option<Link>,
    has_data: bool,
    further: Vec<Source>,
    /// Counts attempts to load the files, so that a slow read cannot overtake a later one.
    load: u32,
    has_restarted: bool,
}

impl Engine {
    pub fn is_connected(self) -> bool {
        self.state.read_value().link.is_some()
    }

    pub fn connect(self, link: Link) {
        self.state.write_value().link = Some(link);
    }

    /// Does nothing while there is no engine.
    pub fn send(self, request: &Request) -> Result<(), JsValue> {
        self.state.read_value().link.as_ref().map_or(Ok(()), |link| link.send(request))
    }

    pub fn has_data(self) -> bool {
        self.state.read_value().has_data
    }

    pub fn has_further(self, file: &Source) -> bool {
        self.state.read_value().further.contains(file)
    }

    /// Starts an attempt to load the files. What it returns says whether that is still the latest.
    pub fn begin_load(self) -> impl Fn() -> bool {
        self.state.write_value().load += 1;
        let load = self.state.read_value().load;
        move || self.state.try_with_value(|state| state.load) == Some(load)
    }

    /// Sends the data file if the engine lacks it, and otherwise a further one. Gives nothing with no engine.
    pub fn hand_over(self, file: Source, bytes: &Uint8Array) -> Option<Result<(), JsValue>> {
        let state = &mut *self.state.write_value();
        let link = state.link.as_ref()?;
        if !std::mem::replace(&mut state.has_data, true) {
            state.further.clear();
            return Some(link.send_file(bytes, None));
        }
        let name = file.name();
        state.further.retain(|other| other.name() != name);
        state.further.push(file);
        Some(link.send_file(bytes, Some(&name)))
    }

    /// Sends a file that is only to be asked about. It ends any run.
    pub fn lend(self, name: &str, bytes: &Uint8Array) -> Result<(), JsValue> {
        let state = &mut *self.state.write_value();
        state.further.retain(|other| other.name() != name);
        state.link.as_ref().ok_or(JsValue::NULL)?.send_file(bytes, Some(name))
    }

    /// Frees the room of a file that was lent. An engine that cannot be reached holds nothing.
    pub fn take_back(self, name: &str) {
        drop(self.lend(name, &Uint8Array::new_with_length(0)));
    }

    pub fn forget_files(self) {
        self.state.update_value(|state| {
            *state = State { link: state.link.take(), load: state.load + 1, ..State::default() };
        });
    }

    /// Ends a dead engine. Returns whether it is the first to die on this file.
    pub fn discard(self) -> bool {
        self.threads.set(None);
        let old = self.state.try_update_value(|state| {
            let next = State { load: state.load + 1, has_restarted: true, ..State::default() };
            std::mem::replace(state, next)
        });
        old.is_some_and(|old| !old.has_restarted)
    }
}
