//! The five benchmark sets of the HierarchicalForecast paper, for the command and the gallery.
//!
//! They are published with a column for each series, sums included, and their keys in the columns' names.
//! This crate promises no API.

#![doc(hidden)]

use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

/// Where they are published, at a fixed commit.
pub const REPOSITORY: &str = "https://raw.githubusercontent.com/rshyamsundar/gluonts-hierarchical-ICML-2021/\
    a822a9d7c571e20ef2e1d554e6a678c2404ee2b3/experiments/data";

/// A published file: its name here, its path in the repository, and its SHA-256.
pub type Published = (&'static str, &'static str, &'static str);

pub struct Set {
    pub file: Published,
    pub title: &'static str,
    /// A fault of the published data.
    pub caution: Option<&'static str>,
    pub credit: &'static str,
    pub structure: &'static str,
    value: &'static str,
    pub horizon: usize,
    /// The labels in a column's name, if it is a bottom series. It is given Traffic's tags.
    labels: fn(&str, &str) -> Option<Vec<String>>,
}

/// The groups of Traffic's lanes.
pub const TAGS: Published =
    ("traffic-tags", "traffic/tags.csv", "31fbacf18f61fd782bd2baceaefc4401163e860235e646374d6d6e0c157cb0c3");

/// Every set.
pub const SETS: [Set; 5] = [
    Set {
        file: (
            "tourism-small",
            "tourismsmall/data.csv",
            "5492570ed99b64df9d530d025f4ced913f54cdc43e489544b8878c6502b23845",
        ),
        title: "Tourism-S",
        caution: None,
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
        caution: None,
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
        caution: None,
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
        caution: Some("Its last 99 days repeat its first 99, so a test on them rewards memorising."),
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
        caution: None,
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

/// `from` is an address or a folder.
fn obtain(from: &str, (name, path, checksum): Published) -> Result<Vec<u8>, String> {
    let content = if from.starts_with("http://") || from.starts_with("https://") {
        let address = format!("{}/{path}", from.trim_end_matches('/'));
        let curl = Command::new("curl")
            .args(["--fail", "--silent", "--show-error", "--location", &address])
            .output();
        let curl = curl.map_err(|error| format!("curl could not be run: {error}"))?;
        if !curl.status.success() {
            return Err(format!(
                "{address} could not be downloaded: {}",
                String::from_utf8_lossy(&curl.stderr).trim()
            ));
        }
        curl.stdout
    } else {
        let places = [path.to_owned(), format!("original/{name}.csv"), format!("{name}.csv")];
        let found = places.iter().map(|place| Path::new(from).join(place)).find(|file| file.is_file());
        let file = found.ok_or_else(|| format!("{from} has none of {}", places.join(", ")))?;
        std::fs::read(&file).map_err(|error| format!("{} could not be read: {error}", file.display()))?
    };
    let found = format!("{:x}", Sha256::digest(&content));
    if found != checksum {
        return Err(format!(
            "{name} is not the published file: its SHA-256 is {found}, and should be {checksum}"
        ));
    }
    Ok(content)
}

impl Set {
    /// The bottom series as CSV with a row for each date, and their number.
    ///
    /// # Errors
    /// Fails when the address or folder lacks the files as they were published.
    pub fn load(&self, from: &str) -> Result<(Vec<u8>, usize), String> {
        let has_tags = TAGS.0.starts_with(self.file.0);
        let tags = if has_tags { obtain(from, TAGS)? } else { Vec::new() };
        self.long_table(&obtain(from, self.file)?, &String::from_utf8_lossy(&tags))
            .map_err(|error| error.to_string())
    }

    fn long_table(&self, published: &[u8], tags: &str) -> csv::Result<(Vec<u8>, usize)> {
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
        Ok((writer.into_inner().map_err(csv::IntoInnerError::into_error)?, bottom.len()))
    }
}
