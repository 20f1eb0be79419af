//! The weights of Chronos-2: the user's own, or the published ones.

mod hub;

use std::fs::File;
use std::io;
use std::path::Path;

use tiercast_engine::weights::{self, Opened};
use tiercast_spec::{Diagnostic, Notebook};

use crate::host::Host;

const FILE: &str = "model.safetensors";

/// Lets models open their weights, as the files are now.
pub fn provide() {
    weights::provide(|name| name.map_or_else(hub::open, |name| own(Path::new(name))));
}

/// Downloads the published weights, if the notebook uses them and this machine lacks them.
pub fn download_for(notebook: &Notebook, host: &mut dyn Host) -> Result<(), Diagnostic> {
    let uses_published = notebook.pretrained().iter().any(|settings| settings.weights.is_none());
    if uses_published { hub::download(host) } else { Ok(()) }
}

fn own(path: &Path) -> Result<Opened, Diagnostic> {
    let file = if path.is_dir() { path.join(FILE) } else { path.to_owned() };
    let config = file.with_file_name("config.json");
    let config = config.exists().then(|| std::fs::read_to_string(&config).map_err(unreadable(&config)));
    Ok((Box::new(File::open(&file).map_err(unreadable(&file))?), config.transpose()?))
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Diagnostic {
    move |error| {
        Diagnostic::new(
            format!("The weights of Chronos-2 cannot be read from {}: {error}.", path.display()),
            format!("Give the setting weights a folder that holds {FILE}, or that file."),
        )
    }
}
