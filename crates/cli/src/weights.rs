//! The weights of Chronos-2.

use std::fs::File;
use std::io;
use std::path::Path;

use tiercast_engine::weights::{self, Opened};
use tiercast_spec::Diagnostic;

const FILE: &str = "model.safetensors";

/// Lets models open their weights, as the files are now.
pub fn provide() {
    weights::provide(|name| {
        let unnamed =
            || Diagnostic::new("Chronos-2 needs its weights.", "Name them, as in chronos:weights=FOLDER.");
        own(Path::new(name.ok_or_else(unnamed)?))
    });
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
