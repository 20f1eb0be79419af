//! The browser of the tests and benchmarks.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::apt;

/// The setting that names the browser, both to this program and to the scripts that it starts.
pub const SETTING: &str = "TIERCAST_CHROMIUM";

const ELSEWHERE: &str = "Install Chromium or Chrome, or name its program in TIERCAST_CHROMIUM.";
const USUAL_PLACES: [&str; 6] = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

/// The path of Chromium or Chrome.
pub fn install() -> Result<PathBuf> {
    if let Some(named) = env::var_os(SETTING).filter(|named| !named.is_empty()) {
        return which::which(&named).with_context(|| format!("{SETTING} names {}", named.display()));
    }
    if find().is_none() {
        apt::install("Chromium", &["chromium"], ELSEWHERE)?;
    }
    find().context(ELSEWHERE)
}

fn find() -> Option<PathBuf> {
    let on_windows =
        ["PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"].into_iter().filter_map(env::var_os);
    let on_windows = on_windows.map(|folder| Path::new(&folder).join("Google/Chrome/Application/chrome.exe"));
    USUAL_PLACES.into_iter().map(PathBuf::from).chain(on_windows).find_map(|place| which::which(place).ok())
}
