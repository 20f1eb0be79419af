//! Adds the five benchmark sets of the HierarchicalForecast paper to the gallery.

use std::path::Path;

use anyhow::{Context, Error, Result};
use clap::Args;
use serde_json::{Value, json};
use tiercast_datasets::{REPOSITORY, SETS};

use crate::files;
use crate::shell::say;

/// Where the sets come from.
#[derive(Args)]
pub struct Options {
    /// A folder or an address that has them: as in their repository, or as NAME.csv, also under original/
    #[arg(long, value_name = "FOLDER|URL", default_value = REPOSITORY)]
    from: String,
}

/// Replaces the folder `out`, and leaves it as it was if anything fails.
pub fn add(options: &Options, out: &Path) -> Result<()> {
    let scratch = tempfile::tempdir_in(out.parent().context("the gallery has no folder")?)?;
    let staged = scratch.path().join("datasets");
    say(format!("Taking the sets from {}", options.from));
    let mut cards = Vec::new();
    for set in &SETS {
        let stem = format!("benchmark-{}", set.file.0);
        let (data, path) = (format!("{stem}.csv"), format!("examples/{stem}.tiercast"));
        let (table, n_series) = set.load(&options.from).map_err(Error::msg)?;
        let about =
            format!("{n_series} bottom series: {}. {}", set.structure, set.caution.unwrap_or_default());
        files::write(&staged.join("examples").join(&data), table)?;
        let notebook = json!({
            "format": 1, "title": set.title, "data": { "keep_totals": true }, "structure": set.structure,
            "horizon": set.horizon, "files": { "data": { "name": data, "example": true } },
        });
        files::write(&staged.join(&path), notebook.to_string())?;
        cards.push(json!({
            "group": "benchmark", "title": set.title, "about": about.trim_end(),
            "credit": format!("Figures: {}", set.credit), "path": path, "data": data,
        }));
    }
    files::write(&staged.join("gallery.json"), Value::from(cards).to_string())?;
    files::swap(&staged, out)?;
    say(format!("Wrote {}. The next build has them in its gallery", out.display()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::io::Write;
    use std::path::PathBuf;

    use tiercast_datasets::TAGS;

    use super::*;
    use crate::serve;

    fn values(file: &Path) -> BTreeMap<String, f64> {
        let text = files::read_text(file).unwrap();
        let rows = text.lines().skip(1).filter_map(|line| line.rsplit_once(','));
        rows.map(|(labels, value)| (labels.to_owned(), value.parse().unwrap())).collect()
    }

    #[test]
    fn the_sets_come_alike_from_a_folder_and_a_server_and_a_changed_one_is_refused() {
        let data = std::env::var_os("TIERCAST_DATA")
            .map_or(files::root().join("../shared/data"), PathBuf::from)
            .join("benchmarks");
        if !data.is_dir() {
            assert!(std::env::var_os("TIERCAST_REQUIRE_DATA").is_none(), "no data at {}", data.display());
            return writeln!(std::io::stderr(), "SKIPPED datasets: no data at {}", data.display()).unwrap();
        }
        let scratch = tempfile::tempdir().unwrap();
        let (mirror, out) = (scratch.path().join("mirror"), scratch.path().join("out"));
        for (name, path, _) in SETS.iter().map(|set| set.file).chain([TAGS]) {
            files::copy(&data.join(format!("original/{name}.csv")), &mirror.join(path)).unwrap();
        }
        let (listener, served) = (serve::listen(0).unwrap(), mirror.clone());
        let server = Options { from: format!("http://{}", listener.local_addr().unwrap()) };
        std::thread::spawn(move || serve::forever(&listener, &served));

        for options in [&Options { from: data.display().to_string() }, &server] {
            files::remove(&out).unwrap();
            add(options, &out).unwrap();
            for (name, ..) in SETS.iter().map(|set| set.file) {
                let (found, expected) = (
                    values(&out.join(format!("examples/benchmark-{name}.csv"))),
                    values(&data.join(format!("{name}.csv"))),
                );
                assert!(found.keys().eq(expected.keys()), "{name}");
                assert!(
                    found.values().zip(expected.values()).all(|(one, other)| (one - other).abs() < 1e-4),
                    "{name}"
                );
            }
        }
        files::write(&mirror.join("wiki2/data.csv"), "changed").unwrap();
        assert!(add(&server, &out).unwrap_err().to_string().contains("wiki2 is not the published file"));
        assert!(out.join("examples/benchmark-wiki2.csv").exists());
    }
}
