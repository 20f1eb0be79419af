//! The published weights of Chronos-2, through Hugging Face's own client and in its usual cache.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use hf_hub::progress::{DownloadEvent, ProgressEvent, ProgressHandler};
use hf_hub::{HFClientSync, HFResult};
use sha2::{Digest, Sha256};
use tiercast_engine::weights::Opened;
use tiercast_spec::{Diagnostic, Note};

use super::{FILE, unreadable};
use crate::host::Host;

const BYTES: u64 = 477_930_472;
const SHA_256: &str = "ddcda3c7508bf2528087723e98a20707cc04b7f370ae275a9fd88078ddba4f42";

/// The bytes that have arrived.
#[derive(Default)]
struct Arrived(AtomicU64);

impl ProgressHandler for Arrived {
    fn on_progress(&self, event: &ProgressEvent) {
        let ProgressEvent::Download(event) = event else { return };
        let bytes = match event {
            DownloadEvent::AggregateProgress { bytes_completed, .. } => *bytes_completed,
            DownloadEvent::Progress { files } => files.iter().map(|file| file.bytes_completed).sum(),
            _ => 0,
        };
        self.0.fetch_max(bytes, Ordering::Relaxed);
    }
}

/// Only with a count of what has `arrived` is anything asked of the network.
fn path(arrived: Option<Arc<Arrived>>) -> HFResult<PathBuf> {
    let repository = HFClientSync::new()?.model("amazon", "chronos-2");
    repository
        .download_file()
        .filename(FILE)
        .local_files_only(arrived.is_none())
        .maybe_progress(arrived)
        .send()
}

/// Does nothing if the cache has them.
pub fn download(host: &mut dyn Host) -> Result<(), Diagnostic> {
    if path(None).is_ok() {
        return Ok(());
    }
    host.note(&Note::new(format!(
        "Downloading Chronos-2 (amazon/chronos-2, 478 MB, Apache License 2.0) to {}. None of your data is sent.",
        hf_hub::resolve_cache_dir().display()
    )));
    let arrived = Arc::<Arrived>::default();
    let counted = Arc::clone(&arrived);
    let download = std::thread::spawn(move || path(Some(counted)).map_err(|error| error.to_string()));
    while !download.is_finished() && !host.is_cancelled() {
        host.progress("Downloading", arrived.0.load(Ordering::Relaxed) as f64 / BYTES as f64);
        std::thread::sleep(Duration::from_millis(100));
    }
    host.end_progress();
    let outcome = download.is_finished().then(|| download.join().ok()).flatten();
    outcome.unwrap_or_else(|| Err("it was interrupted".into())).map(drop).map_err(|reason| {
        Diagnostic::new(
            format!("Chronos-2 could not be downloaded: {reason}."),
            "Check the connection and try again, or name a local copy, as in chronos:weights=FOLDER.",
        )
    })
}

/// Opens them from the cache, and checks their hash.
pub fn open() -> Result<Opened, Diagnostic> {
    let path = path(None).map_err(|_| {
        Diagnostic::new(
            "Chronos-2 has not been downloaded to this machine.",
            "Run the notebook with --download to fetch its 478 MB from Hugging Face, or name a copy in the setting weights.",
        )
    })?;
    let (mut file, mut hasher) = (File::open(&path).map_err(unreadable(&path))?, Sha256::new());
    io::copy(&mut file, &mut hasher).map_err(unreadable(&path))?;
    if format!("{:x}", hasher.finalize()) == SHA_256 {
        return Ok((Box::new(file), None));
    }
    let folder = hf_hub::resolve_cache_dir().join("models--amazon--chronos-2");
    Err(Diagnostic::new(
        format!(
            "{} is damaged, or is another version of Chronos-2: its SHA-256 is not {SHA_256}.",
            path.display()
        ),
        format!(
            "Delete {} and try again. To use the file as it is, name it in the setting weights.",
            folder.display()
        ),
    ))
}
