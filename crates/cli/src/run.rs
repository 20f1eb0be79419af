//! Drives the engine to the end of a notebook.

use std::num::NonZeroU16;
use std::path::Path;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tiercast_engine::Engine;
use tiercast_spec::{
    CellResult, DataSummary, Diagnostic, JoinSummary, Note, Notebook, Preview, Reply, Request,
    StructureSummary, Timeline,
};

use crate::host::Host;
use crate::store::Store;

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

fn builder(threads: Option<NonZeroU16>) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, |threads| usize::from(threads.get()).min(MAX_THREADS)))
}

fn no_threads(error: ThreadPoolBuildError) -> Diagnostic {
    Diagnostic::new(format!("The threads could not be started: {error}."), "Ask for fewer with --threads.")
}

pub fn start_threads(threads: Option<NonZeroU16>) -> Result<(), Diagnostic> {
    builder(threads).build_global().map_err(no_threads)
}

/// Threads for one run of several in a process. The run itself takes one, so each has a main thread's stack.
pub fn pool(threads: Option<NonZeroU16>) -> Result<ThreadPool, Diagnostic> {
    builder(threads).stack_size(8 << 20).build().map_err(no_threads)
}

/// A whole file, unless it is too large to read.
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

pub fn run(
    engine: &mut Engine,
    notebook: Notebook,
    store: Option<&Path>,
    host: &mut dyn Host,
) -> Result<Report, Diagnostic> {
    crate::weights::provide();
    let mut store = store.map(|path| Store::open(path, engine)).transpose()?;
    let (mut data, mut structure, mut timeline, mut refusal) = (None, None, None, None);
    let (mut joins, mut model_notes, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let mut preview = Preview::default();
    let mut listen = |reply, host: &mut dyn Host| match reply {
        Reply::Preview { preview: shown, .. } => preview = shown,
        Reply::Progress { progress, .. } => {
            let share = if progress.total > 0.0 { progress.done / progress.total } else { 0.0 };
            host.progress(progress.stage.title(), share);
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
                host.note(&Note::warning(format!("{} Later jobs are not kept.", problem.message)));
            }
        }
        Reply::Study { .. }
        | Reply::Training { .. }
        | Reply::Curves { .. }
        | Reply::Waiting { .. }
        | Reply::Finished { .. }
        | Reply::Answer { .. } => {}
    };
    let request = Request::Run { run: 0, notebook: Box::new(notebook), budget: None };
    engine.handle(request).into_iter().for_each(|reply| listen(reply, host));
    while engine.is_busy() {
        if host.is_cancelled() {
            return Err(Diagnostic::new("The run was cancelled.", "Start it again."));
        }
        engine.step().into_iter().for_each(|reply| listen(reply, host));
    }
    host.end_progress();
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
