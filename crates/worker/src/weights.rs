//! The weights of Chronos-2, which the worker's script holds as blobs and reads out in parts.

use std::io::{self, Read, Seek, SeekFrom};

use tiercast_engine::weights::{self, Opened};
use tiercast_spec::Diagnostic;
use wasm_bindgen::prelude::*;

// `web/engine/read-weights.js` defines these, on the leading thread alone.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_name = sizeOfWeights)]
    fn size_of_weights(name: &str) -> Result<f64, JsValue>;
    #[wasm_bindgen(js_name = configOfWeights)]
    fn config_of_weights(name: &str) -> Option<String>;
    #[wasm_bindgen(catch, js_name = readWeights)]
    fn read_weights(name: &str, start: f64, into: &mut [u8]) -> Result<usize, JsValue>;
}

/// Has models open the weights that the script holds now, and frees those that were read before.
#[wasm_bindgen(js_name = provideWeights)]
pub fn provide_weights() {
    weights::provide(open);
}

fn open(own: Option<&str>) -> Result<Opened, Diagnostic> {
    let name = own.unwrap_or_default();
    let size = size_of_weights(name).map_err(|_| match own {
        Some(name) => Diagnostic::new(
            format!("The weights \"{name}\" are not on this device."),
            "Choose their folder or file, or use the published weights of Chronos-2.",
        ),
        None => Diagnostic::new(
            "Chronos-2 is not on this device.",
            "Download it, choose a copy of your own, or use another model.",
        ),
    })?;
    Ok((Box::new(Blob { name: name.to_owned(), size: size as u64, position: 0 }), config_of_weights(name)))
}

struct Blob {
    name: String,
    size: u64,
    position: u64,
}

impl Read for Blob {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count =
            read_weights(&self.name, self.position as f64, into).map_err(|_| io::ErrorKind::NotFound)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Blob {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(offset) => self.size.saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}
