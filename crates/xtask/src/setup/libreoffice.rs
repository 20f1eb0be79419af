//! The spreadsheet program in which the tests recalculate workbooks.

use anyhow::Result;

use super::apt;

const ELSEWHERE: &str = "Install LibreOffice, and put the folder of its program `soffice` on PATH.";

/// Installs LibreOffice Calc, unless `soffice` is on `PATH`.
pub fn install() -> Result<()> {
    if which::which("soffice").is_err() {
        apt::install("LibreOffice", &["libreoffice-calc"], ELSEWHERE)?;
    }
    Ok(())
}
