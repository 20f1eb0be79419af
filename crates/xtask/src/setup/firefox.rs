//! The second browser of the tests.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::apt;

/// The setting that names the browser, both to this program and to the scripts that it starts.
pub const SETTING: &str = "TIERCAST_FIREFOX";

const ELSEWHERE: &str = "Install Firefox, or name its program in TIERCAST_FIREFOX.";
const USUAL_PLACES: [&str; 3] =
    ["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"];

/// The path of Firefox.
pub fn install() -> Result<PathBuf> {
    if let Some(named) = env::var_os(SETTING).filter(|named| !named.is_empty()) {
        return which::which(&named).with_context(|| format!("{SETTING} names {}", named.display()));
    }
    let find = || USUAL_PLACES.into_iter().find_map(|place| which::which(place).ok());
    if find().is_none() {
        apt::install("Firefox", &["firefox-esr"], ELSEWHERE)?;
    }
    find().context(ELSEWHERE)
}
