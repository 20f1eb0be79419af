//! Adds the five benchmark sets of the HierarchicalForecast paper to the gallery.
//!
//! They are published with a column for each series, sums included, and their keys in the columns' names.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::files;
use crate::shell::{Run, command, say};

const REPOSITORY: &str = "https://raw.githubusercontent.com/rshyamsundar/gluonts-hierarchical-ICML-2021/\
    a822a9d7c571e20ef2e1d554e6a678c2404ee2b3/experiments/data";

/// Where the sets come from.
#[derive(Args)]
pub struct Options {
    /// A folder or an address that has them: as in their repository, or as NAME.csv, also under original/
    #[arg(long, value_name = "FOLDER|URL", default_value = REPOSITORY)]
    from: String,
}

/// A published file: its name here, its path in the repository, and its SHA-256.
type Published = (&'static str, &'static str, &'static str);

struct Set {
    file: Published,
    title: &'static str,
    credit: &'static str,
    structure: &'static str,
    value: &'static str,
    horizon: usize,
    /// The labels in a column's name, if it is a bottom series. It is given Traffic's tags.
    labels: fn(&str, &str) -> Option<Vec<String>>,
}

const TAGS: Published =
    ("traffic-tags", "traffic/tags.csv", "31fbacf18f61fd782bd2baceaefc4401163e860235e646374d6d6e0c157cb0c3");

const SETS: [Set; 5] = [
    Set {
        file: (
            "tourism-small",
            "tourismsmall/data.csv",
            "5492570ed99b64df9d530d025f4ced913f54cdc43e489544b8878c6502b23845",
        ),
        title: "Tourism-S",
        credit: "Tourism Research Australia",
        structure: "purpose/state/area",
        value: "nights",
        horizon: 8,
        labels: |name, _| picked(name.split('-'), &[1, 0, 2]),
    },
    Set {
        file: (
            "tourism-large",
            "tourismlarge/data.csv",
            "2c38bd1625889f4414079296507c54762122b0b4c86c0ecc0fe6f84f6f6ead0e",
        ),
        title: "Tourism-L",
        credit: "Tourism Research Australia",
        structure: "state/zone/region * purpose",
        value: "nights",
        horizon: 12,
        labels: |name, _| {
            (name.len() == 6 && !name.ends_with("All"))
                .then(|| [0..1, 0..2, 0..3, 3..6].map(|part| name[part].to_owned()).to_vec())
        },
    },
    Set {
        file: (
            "labour",
            "labour/data.csv",
            "f53a66d035cc95d2d5ab16932d12d8b45799705e0a9332ae3fa0f9fdf166e18e",
        ),
        title: "Labour",
        credit: "Australian Bureau of Statistics",
        structure: "state/sex/employment",
        value: "thousands",
        horizon: 8,
        labels: |name, _| picked(name.split('\'').skip(1).step_by(2), &[2, 1, 0]),
    },
    Set {
        file: (
            "traffic",
            "traffic/data.csv",
            "3af82e94effc62e33b96e9d3a8dc8754c455fc6f18fd56a9c30ee98cffb61023",
        ),
        title: "Traffic",
        credit: "Caltrans PeMS, through UCI",
        structure: "group/subgroup/lane",
        value: "occupancy",
        horizon: 7,
        labels: |name, tags| {
            let mut paths = tags.lines().filter_map(|line| line.rsplit(',').next());
            picked(paths.find(|path| path.rsplit('-').next() == Some(name))?.split('-').skip(1), &[0, 1, 2])
        },
    },
    Set {
        file: ("wiki2", "wiki2/data.csv", "157f97d1f9041c99266a5deff3a2f2789e80f8b157fd947cfa7782c4b990c393"),
        title: "Wiki2",
        credit: "Wikimedia",
        structure: "language/access/agent/article",
        value: "views",
        horizon: 1,
        labels: |name, _| picked(name.split('_'), &[0, 1, 2, 3]),
    },
];

/// The parts in this order, if there are just so many.
fn picked<'a>(parts: impl Iterator<Item = &'a str>, order: &[usize]) -> Option<Vec<String>> {
    let parts: Vec<_> = parts.collect();
    (parts.len() == order.len()).then(|| order.iter().map(|&idx| parts[idx].to_owned()).collect())
}

/// Replaces the folder `out`, and leaves it as it was if anything fails.
pub fn add(options: &Options, out: &Path) -> Result<()> {
    let scratch = tempfile::tempdir_in(out.parent().context("the gallery has no folder")?)?;
    let staged = scratch.path().join("datasets");
    let tags = String::from_utf8(obtain(&options.from, TAGS, scratch.path())?)?;
    let mut cards = Vec::new();
    for set in &SETS {
        let stem = format!("benchmark-{}", set.file.0);
        let (data, path) = (format!("{stem}.csv"), format!("examples/{stem}.tiercast"));
        let (table, n_series) = set.long_table(&obtain(&options.from, set.file, scratch.path())?, &tags)?;
        files::write(&staged.join("examples").join(&data), table)?;
        let notebook = json!({
            "format": 1, "title": set.title, "data": { "keep_totals": true }, "structure": set.structure,
            "horizon": set.horizon, "files": { "data": { "name": data, "example": true } },
        });
        files::write(&staged.join(&path), notebook.to_string())?;
        cards.push(json!({
            "group": "benchmark", "title": set.title, "about": format!("{n_series} bottom series: {}.", set.structure),
            "credit": format!("Figures: {}", set.credit), "path": path, "data": data,
        }));
    }
    files::write(&staged.join("gallery.json"), Value::from(cards).to_string())?;
    files::swap(&staged, out)?;
    say(format!("Wrote {}. The next build has them in its gallery", out.display()));
    Ok(())
}

fn obtain(from: &str, (name, path, checksum): Published, scratch: &Path) -> Result<Vec<u8>> {
    let file = if from.starts_with("http://") || from.starts_with("https://") {
        let (address, file) = (format!("{}/{path}", from.trim_end_matches('/')), scratch.join(name));
        say(format!("Downloading {address}"));
        command("curl")
            .args(["--fail", "--silent", "--show-error", "--location", "--output"])
            .arg(&file)
            .arg(address)
            .run()?;
        file
    } else {
        let places = [path.to_owned(), format!("original/{name}.csv"), format!("{name}.csv")];
        let found = places.iter().map(|place| Path::new(from).join(place)).find(|file| file.is_file());
        found.with_context(|| format!("{from} has none of {}", places.join(", ")))?
    };
    let content = files::read(&file)?;
    let found = format!("{:x}", Sha256::digest(&content));
    ensure!(
        found == checksum,
        "{name} is not the published file: its SHA-256 is {found}, and should be {checksum}"
    );
    Ok(content)
}

impl Set {
    /// The bottom series with a row for each date, and their number.
    fn long_table(&self, published: &[u8], tags: &str) -> Result<(Vec<u8>, usize)> {
        let (mut reader, mut writer) =
            (csv::Reader::from_reader(published), csv::Writer::from_writer(Vec::new()));
        let names = reader.headers()?.iter().enumerate();
        let bottom: Vec<_> =
            names.filter_map(|(idx, name)| Some((idx, (self.labels)(name, tags)?))).collect();
        let keys = self.structure.split(['/', '*']).map(str::trim);
        writer.write_record(["date"].into_iter().chain(keys).chain([self.value]))?;
        for row in reader.records() {
            let row = row?;
            for (idx, labels) in &bottom {
                writer.write_record(
                    [&row[0]].into_iter().chain(labels.iter().map(String::as_str)).chain([&row[*idx]]),
                )?;
            }
        }
        Ok((writer.into_inner()?, bottom.len()))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::io::Write;
    use std::path::PathBuf;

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
