//! Reading the user's file, and handing files back.

use std::time::Duration;

use js_sys::{Array, Promise, Reflect, Uint8Array};
use leptos::prelude::{document, set_timeout, window};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, File, HtmlAnchorElement, Url};

/// Making or reading a blob copies on the page's thread, so a large one is taken this many bytes at a time.
const BLOB_PART: u32 = 2 << 20;

/// Reads a file without bringing it into the page's own WebAssembly memory.
pub async fn read(file: &Blob) -> Result<Uint8Array, JsValue> {
    let length = file.size() as u32;
    if length <= BLOB_PART {
        return read_at_once(file).await;
    }
    // Only this way of constructing reports a lack of memory as an error.
    let constructor = Uint8Array::new_with_length(0).constructor();
    let bytes: Uint8Array = Reflect::construct(&constructor, &Array::of1(&length.into()))?.unchecked_into();
    for start in (0..length).step_by(BLOB_PART as usize) {
        let part = file.slice_with_f64_and_f64(start.into(), f64::from(start) + f64::from(BLOB_PART))?;
        let read = read_at_once(&part).await?;
        bytes.set(&read, start);
    }
    Ok(bytes)
}

/// A file of the same name and content that no longer depends on the disk.
pub async fn copy(file: &File) -> Result<File, JsValue> {
    let parts = Array::new();
    // An empty file is read too, since a folder looks like one until then.
    for start in (0..(file.size() as u32).max(1)).step_by(BLOB_PART as usize) {
        let part = file.slice_with_f64_and_f64(start.into(), f64::from(start) + f64::from(BLOB_PART))?;
        let bytes = read_at_once(&part).await?;
        parts.push(&Blob::new_with_u8_array_sequence(&Array::of1(&bytes))?.into());
    }
    File::new_with_blob_sequence(&parts, &file.name())
}

async fn read_at_once(file: &Blob) -> Result<Uint8Array, JsValue> {
    Ok(Uint8Array::new(&JsFuture::from(file.array_buffer()).await?))
}

/// Offers bytes as a download.
pub async fn save(name: &str, media_type: &str, bytes: &Uint8Array) -> Result<(), JsValue> {
    let parts = Array::new();
    for start in (0..bytes.length()).step_by(BLOB_PART as usize) {
        let part = bytes.subarray(start, start.saturating_add(BLOB_PART));
        parts.push(&Blob::new_with_u8_array_sequence(&Array::of1(&part))?.into());
        next_task().await?;
    }
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    save_blob(name, &Blob::new_with_blob_sequence_and_options(&parts, &options)?)
}

/// Offers a blob as a download.
pub fn save_blob(name: &str, blob: &Blob) -> Result<(), JsValue> {
    let url = Url::create_object_url_with_blob(blob)?;
    let saved = save_url(name, &url);
    // The download reads the address after the click has returned.
    set_timeout(move || drop(Url::revoke_object_url(&url)), Duration::from_secs(60));
    saved
}

/// Offers the content of a `blob:` or `data:` address as a download.
pub fn save_url(name: &str, url: &str) -> Result<(), JsValue> {
    let link: HtmlAnchorElement = document().create_element("a")?.dyn_into()?;
    link.set_href(url);
    link.set_download(name);
    link.click();
    Ok(())
}

async fn next_task() -> Result<JsValue, JsValue> {
    JsFuture::from(Promise::new(&mut |resolve, _| drop(window().set_timeout_with_callback(&resolve)))).await
}
