//! Drives the engine to the end of a notebook, with a progress bar.

use std::num::NonZeroU16;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use tiercast_engine::Engine;
use tiercast_spec::{
    CellResult, DataSummary, Diagnostic, JoinSummary, Note, Notebook, Preview, Reply, StructureSummary,
    Timeline,
};

use crate::store::Store;
use crate::terminal;

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;

/// What a run said.
pub struct Report {
    pub data: DataSummary,
    pub preview: Preview,
    pub structure: StructureSummary,
    pub timeline: Timeline,
    pub joins: Vec<JoinSummary>,
    /// The notes on reading, structure and models, in that order.
    pub notes: Vec<Note>,
    pub cells: Vec<CellResult>,
}

pub fn start_threads(threads: Option<NonZeroU16>) -> Result<(), Diagnostic> {
    let count = threads.map_or(0, |threads| usize::from(threads.get()).min(MAX_THREADS));
    rayon::ThreadPoolBuilder::new().num_threads(count).build_global().map_err(|error| {
        Diagnostic::new(
            format!("The threads could not be started: {error}."),
            "Ask for fewer with --threads.",
        )
    })
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    if let Ok(file) = path.metadata() {
        tiercast_table::check_file(file.len().try_into().unwrap_or(usize::MAX))?;
    }
    std::fs::read(path).map_err(|error| {
        Diagnostic::new(
            format!("{} cannot be read: {error}.", path.display()),
            "Check the path, and that it names a file.",
        )
    })
}

pub fn run(engine: &mut Engine, notebook: Notebook, store: Option<&Path>) -> Result<Report, Diagnostic> {
    let mut store = store.map(|path| Store::open(path, engine)).transpose()?;
    const STEPS: u64 = 1000;
    let style = ProgressStyle::with_template("{msg:18} {bar:30} {percent}%, {eta} left");
    let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
    let (mut data, mut structure, mut timeline, mut refusal) = (None, None, None, None);
    let (mut joins, mut model_notes, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let mut preview = Preview::default();
    engine.run(notebook, |reply| match reply {
        Reply::Preview { preview: shown, .. } => preview = shown,
        Reply::Progress { progress, .. } => {
            bar.set_message(progress.stage.title());
            bar.set_position((STEPS as f64 * progress.done / progress.total) as u64);
        }
        Reply::Data { data: summary, .. } => data = Some(summary),
        Reply::Structure { structure: summary, .. } => structure = Some(summary),
        Reply::Timeline { timeline: chosen, .. } => timeline = Some(chosen),
        Reply::Covariates { joins: summaries, .. } => joins = summaries,
        Reply::Model { model, .. } => {
            let drivers = model.drivers.iter().map(crate::covariates::effect);
            let said = model.explanation.into_iter().chain(drivers).map(Note::new).chain(model.notes);
            model_notes.extend(said.map(|note| about(&model.model, note)))
        }
        Reply::Cell { result, .. } => cells.push(result),
        Reply::Problem { problem, .. } => refusal = Some(problem),
        Reply::Jobs { bytes } => {
            if let Some(Err(problem)) = store.as_mut().map(|store| store.add(&bytes)) {
                store = None;
                bar.suspend(|| {
                    terminal::note(&Note::warning(format!("{} Later jobs are not kept.", problem.message)))
                });
            }
        }
        Reply::Study { .. }
        | Reply::Training { .. }
        | Reply::Curves { .. }
        | Reply::Waiting { .. }
        | Reply::Finished { .. }
        | Reply::Answer { .. } => {}
    });
    bar.finish_and_clear();
    match (refusal, data, structure, timeline) {
        (Some(problem), ..) => Err(problem),
        (None, Some(data), Some(structure), Some(timeline)) => {
            let notes = data.notes.iter().chain(&structure.notes).cloned().chain(model_notes).collect();
            Ok(Report { data, preview, structure, timeline, joins, notes, cells })
        }
        _ => unreachable!("a run that is not refused describes its data, structure and timeline"),
    }
}

/// A note that says which method it is about.
pub fn about(method: &str, note: Note) -> Note {
    Note { message: format!("{method}: {}", note.message), ..note }
}
