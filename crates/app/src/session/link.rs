//! The connection to the engine's worker.

use js_sys::{Object, Reflect, Uint8Array};
use tiercast_spec::{Reply, Request};
use wasm_bindgen::prelude::*;

use crate::browser::host::{Connection, Host};

/// The threads that the engine got.
#[derive(Debug, Clone, PartialEq)]
pub struct Threads {
    pub count: usize,
    /// Why it fell back to one.
    pub reason: Option<String>,
}

/// What comes from the worker.
pub enum Event {
    Ready(Threads),
    Reply(Box<Reply>),
    /// The answer to a query for a file or for all the findings, which can be too large for the page's memory.
    Whole(u32, JsValue),
    Crash(String),
}

/// A running engine, which ends when this is dropped.
pub struct Link(Connection);

impl Link {
    pub fn open(host: &Host, listen: impl Fn(Event) + Copy + 'static) -> Result<Self, JsValue> {
        let on_ready = move |count, reason| listen(Event::Ready(Threads { count, reason }));
        let on_reply = move |reply| listen(decode(reply));
        let on_crash = move |sentence| listen(Event::Crash(sentence));
        let options = object(&[
            ("onReady", &Closure::<dyn Fn(usize, Option<String>)>::new(on_ready).into_js_value()),
            ("onReply", &Closure::<dyn Fn(JsValue)>::new(on_reply).into_js_value()),
            ("onCrash", &Closure::<dyn Fn(String)>::new(on_crash).into_js_value()),
        ])?;
        host.connect(&options).map(Self)
    }

    pub fn send(&self, request: &Request) -> Result<(), JsValue> {
        self.0.send(&request.to_json())
    }

    /// Sends the data file, or with a name, a further one.
    pub fn send_file(&self, bytes: &Uint8Array, name: Option<&str>) -> Result<(), JsValue> {
        self.0.send_file(bytes, name)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.0.close();
    }
}

fn object(fields: &[(&str, &JsValue)]) -> Result<Object, JsValue> {
    let object = Object::new();
    for (name, value) in fields {
        Reflect::set(&object, &(*name).into(), value)?;
    }
    Ok(object)
}

fn decode(reply: JsValue) -> Event {
    let field = |path: &[&str]| {
        let step = |value: JsValue, name: &&str| {
            Reflect::get(&value, &(*name).into()).ok().filter(|v| !v.is_undefined())
        };
        path.iter().try_fold(reply.clone(), step)
    };
    if let Some(whole) = ["csv", "findings"].iter().find_map(|kind| field(&["answer", "answer", "Ok", kind]))
        && let Some(id) = field(&["answer", "id"]).and_then(|id| id.as_f64())
    {
        return Event::Whole(id as u32, whole);
    }
    match serde_wasm_bindgen::from_value(reply) {
        Ok(reply) => Event::Reply(Box::new(reply)),
        Err(_) => Event::Crash("The engine and the page are of different versions. Reload the page.".into()),
    }
}
