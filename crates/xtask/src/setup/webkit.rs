//! The third browser of the tests, which has Safari's engine.

use std::env;
use std::path::PathBuf;

use anyhow::Result;

use super::apt;

/// The setting that names the browser, both to this program and to the scripts that it starts.
pub const SETTING: &str = "TIERCAST_WEBKIT";

const ELSEWHERE: &str = "Install WebKitGTK and Xvfb, and name its MiniBrowser in TIERCAST_WEBKIT.";

/// The path of WebKitGTK's MiniBrowser. There is none on a system without Debian's packages.
pub fn install() -> Result<Option<PathBuf>> {
    if let Some(named) = env::var_os(SETTING) {
        return Ok(Some(named.into()));
    }
    let place =
        |api| PathBuf::from(format!("/usr/lib/{}-linux-gnu/webkit2gtk-{api}/MiniBrowser", env::consts::ARCH));
    let find = || {
        ["4.1", "4.0"].map(place).into_iter().find(|path| path.exists() && which::which("xvfb-run").is_ok())
    };
    if find().is_none() && apt::is_available() {
        apt::install("WebKit", &["webkit2gtk-driver", "xvfb", "xauth"], ELSEWHERE)?;
    }
    Ok(find())
}
