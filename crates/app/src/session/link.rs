//! The connection to the engine's worker.

use js_sys::{Object, Reflect, Uint8Array};
use tiercast_spec::{Reply, Request};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./engine/connect.js")]
extern "C" {
    type Connection;

    #[wasm_bindgen(catch)]
    fn connect(options: &Object) -> Result<Connection, JsValue>;

    #[wasm_bindgen(method, catch)]
    fn send(this: &Connection, request: &JsValue) -> Result<(), JsValue>;

    #[wasm_bindgen(method)]
    fn close(this: &Connection);
}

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
    /// The answer to a query for a file, which can be too large to copy into the page's memory.
    File(u32, Uint8Array),
    Crash(String),
}

/// A running engine, which ends when this is dropped.
pub struct Link(Connection);

impl Link {
    pub fn open(listen: impl Fn(Event) + Copy + 'static) -> Result<Self, JsValue> {
        let on_ready = move |count, reason| listen(Event::Ready(Threads { count, reason }));
        let on_reply = move |reply| listen(decode(reply));
        let on_crash = move |sentence| listen(Event::Crash(sentence));
        let options = object(&[
            ("onReady", &Closure::<dyn Fn(usize, Option<String>)>::new(on_ready).into_js_value()),
            ("onReply", &Closure::<dyn Fn(JsValue)>::new(on_reply).into_js_value()),
            ("onCrash", &Closure::<dyn Fn(String)>::new(on_crash).into_js_value()),
        ])?;
        connect(&options).map(Self)
    }

    pub fn send(&self, request: &Request) -> Result<(), JsValue> {
        self.0.send(&serde_wasm_bindgen::to_value(request)?)
    }

    /// Sends [`Request::Load`], built by hand so that the bytes are not copied on this thread.
    pub fn load(&self, bytes: &Uint8Array) -> Result<(), JsValue> {
        self.0.send(&object(&[("load", &object(&[("bytes", bytes)])?.into())])?.into())
    }

    /// Sends [`Request::Attach`], likewise.
    pub fn attach(&self, name: &str, bytes: &Uint8Array) -> Result<(), JsValue> {
        let file = object(&[("name", &name.into()), ("bytes", bytes)])?;
        self.0.send(&object(&[("attach", &file.into())])?.into())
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
    if let Some(bytes) = field(&["answer", "answer", "Ok", "csv"]).and_then(|bytes| bytes.dyn_into().ok())
        && let Some(id) = field(&["answer", "id"]).and_then(|id| id.as_f64())
    {
        return Event::File(id as u32, bytes);
    }
    match serde_wasm_bindgen::from_value(reply) {
        Ok(reply) => Event::Reply(Box::new(reply)),
        Err(_) => Event::Crash("The engine and the page are of different versions. Reload the page.".into()),
    }
}
