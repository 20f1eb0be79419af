//! The `run` command: a notebook file in, and a folder of results out.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use clap::Args;
use tiercast_engine::Engine;
use tiercast_export::Document;
use tiercast_spec::{
    Answer, Cell, CellResult, Diagnostic, Note, Notebook, Query, Request, SavedFile, SavedFiles, Table,
};

use crate::args::{StoreFlag, file_name, keep_plans, named_plans};
use crate::destination::{Destination, Draft};
use crate::host::Terminal;
use crate::run::{self, Report, read_file};
use crate::{covariates, output, terminal};

#[derive(Args)]
pub struct RunFlags {
    /// A notebook that the page saved, or that --print-notebook printed
    notebook: PathBuf,
    /// The data [default: what the notebook holds, or else the file that it names, beside it]
    file: Option<PathBuf>,
    /// The folder for the results, which is made if need be
    #[arg(long, value_name = "DIR", required_unless_present = "print_notebook")]
    out: Option<PathBuf>,
    /// A further file that the notebook names, in place of any that it holds; repeats
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// An earlier output of forecast, to track beside the notebook's own closed cycles; repeats
    #[arg(long, value_name = "OLD")]
    last_plan: Vec<PathBuf>,
    /// Start each CSV file of a cell with a byte-order mark, without which Excel garbles accents
    #[arg(long)]
    excel: bool,
    /// Let the notebook download Chronos-2 (478 MB), if it uses that and this machine lacks it
    #[arg(long)]
    download: bool,
    /// How many threads to use; the results are the same [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
    #[command(flatten)]
    jobs: StoreFlag,
    /// Print the notebook without its files, and run nothing
    #[arg(long)]
    print_notebook: bool,
}

impl RunFlags {
    pub fn execute(&self) -> Result<(), Diagnostic> {
        let json = String::from_utf8(read_file(&self.notebook)?).map_err(|_| {
            let message = format!("{} is no notebook, since it is not text.", self.notebook.display());
            Diagnostic::new(message, "Give the notebook first, and then any data.")
        })?;
        let (mut notebook, saved) = (Notebook::from_json(&json)?, SavedFiles::from_json(&json)?);
        keep_plans(&mut notebook.tracking, &self.last_plan);
        let Some(out) = self.out.as_deref().filter(|_| !self.print_notebook) else {
            return Destination::standard_output().write_json(&notebook.to_value());
        };
        let mut engine = Engine::default();
        let file = self.hand_over(&mut engine, &notebook, &saved)?;
        // The name may label the file's rows, beside those of its further files.
        notebook.data.file.iter_mut().for_each(|name| name.clone_from(&file));
        std::fs::create_dir_all(out).map_err(|error| {
            let message = format!("The folder {} cannot be made: {}.", out.display(), error.kind());
            Diagnostic::new(message, "Give --out a folder that may be written to.")
        })?;
        Destination::file(out.join("report.html")).check_folder()?;
        run::start_threads(self.threads)?;
        // The notebook may be someone else's.
        if self.download {
            crate::weights::download_for(&notebook, &mut Terminal::default())?;
        }
        let report =
            run::run(&mut engine, notebook.clone(), self.jobs.store.as_deref(), &mut Terminal::default())?;
        say_notes(&notebook, &report)?;
        write_results(&engine, &notebook, &file, out, self.excel)
    }

    /// Gives the engine its files, and returns the name of the data.
    fn hand_over(
        &self,
        engine: &mut Engine,
        notebook: &Notebook,
        saved: &SavedFiles,
    ) -> Result<String, Diagnostic> {
        let (name, bytes) = match (&self.file, &saved.data) {
            (Some(path), _) => (file_name(path), read_file(path)?),
            (None, data) => {
                let name = data.as_ref().map_or("", |data| &data.name);
                let made_for =
                    if name.is_empty() { String::new() } else { format!(" It was made for {name}.") };
                let lacking = || {
                    let message = format!("The notebook holds no data.{made_for}");
                    Diagnostic::new(message, "Give the data file after the notebook.")
                };
                (name.to_owned(), self.content(name, data.as_ref())?.ok_or_else(lacking)?)
            }
        };
        engine.handle(Request::Load { bytes });
        let needed = notebook.further_files();
        if let Some(path) = self.with.iter().find(|path| !needed.contains(&file_name(path).as_str())) {
            let message = format!("The notebook names no file {}.", file_name(path));
            return Err(Diagnostic::new(
                message,
                format!("It names {}.", tiercast_spec::words::quoted_list(needed)),
            ));
        }
        for name in needed {
            let with = self.with.iter().map(|path| (file_name(path), path.as_path()));
            let bytes = match with.chain(named_plans(&self.last_plan)).find(|(own, _)| own == name) {
                Some((_, path)) => Some(read_file(path)?),
                None => self.content(name, saved.further.iter().find(|file| file.name == name))?,
            };
            let lacking =
                || Diagnostic::new(format!("The notebook needs the file {name}."), "Give it with --with.");
            engine.handle(Request::Attach { name: name.to_owned(), bytes: bytes.ok_or_else(lacking)? });
        }
        Ok(name)
    }

    /// What the notebook holds of a file, or else the file of that name beside it.
    fn content(&self, name: &str, saved: Option<&SavedFile>) -> Result<Option<Vec<u8>>, Diagnostic> {
        match saved.map(|file| (&file.text, &file.base64)) {
            Some((Some(text), _)) => Ok(Some(text.clone().into_bytes())),
            Some((_, Some(coded))) => BASE64_STANDARD.decode(coded).map(Some).map_err(|_| {
                Diagnostic::new(
                    format!("The notebook's copy of {name} is damaged."),
                    "Save it again from the page.",
                )
            }),
            _ => {
                // A notebook may come from anyone, so it cannot name a file in another folder.
                let beside = self.notebook.with_file_name(name);
                (file_name(Path::new(name)) == name && beside.is_file())
                    .then(|| read_file(&beside))
                    .transpose()
            }
        }
    }
}

/// As on the page, scores that cannot be had are explained and stop nothing.
fn say_notes(notebook: &Notebook, report: &Report) -> Result<(), Diagnostic> {
    let mut notes = [report.notes.clone(), covariates::notes(notebook, &report.joins)].concat();
    let warning = |problem: &Diagnostic| Note::warning(format!("{} {}", problem.message, problem.hint));
    for cell in &report.cells {
        notes.extend(match cell {
            CellResult::Forecast(summary) => output::forecast_notes(summary)?,
            CellResult::Scores(scores) => {
                scores.refused.iter().map(warning).chain(output::scores_notes(scores)).collect()
            }
            CellResult::Loss(losses) => {
                losses.refused.iter().map(warning).chain(losses.notes.clone()).collect()
            }
            CellResult::Tune(study) | CellResult::Stress(study) => {
                study.refused.iter().map(warning).chain(output::study_notes(study)).collect()
            }
            CellResult::Text {} => Vec::new(),
        });
    }
    notes.iter().for_each(terminal::note);
    Ok(())
}

/// No file is replaced until all are made, so that an interrupted run does not mix new results with old.
fn write_results(
    engine: &Engine,
    notebook: &Notebook,
    file: &str,
    out: &Path,
    excel: bool,
) -> Result<(), Diagnostic> {
    let table_file = |name: &str| Destination::file(out.join(name)).for_excel(excel);
    let draft =
        |name: &str, bytes: &[u8]| Destination::file(out.join(name)).draft(|out| out.write_all(bytes));
    let mut drafts = Vec::new();
    for (idx, cell) in notebook.cells.iter().enumerate() {
        let stem = format!("{}-{}", idx + 1, cell.kind());
        drafts.push(match cell {
            Cell::Text(cell) => draft(&format!("{stem}.md"), cell.text.as_bytes())?,
            _ => output::draft_table(engine, idx, Table::Main, &table_file(&(stem + ".csv")))?,
        });
    }
    let forecast = notebook.cells.iter().position(|cell| matches!(cell, Cell::Forecast(_)));
    if let Some(cell) = forecast.filter(|_| notebook.upload != Default::default()) {
        drafts.push(output::draft_table(
            engine,
            cell,
            Table::Upload,
            &Destination::file(out.join("upload.csv")),
        )?);
        terminal::note(&output::control_total(engine, cell)?);
    }
    if !notebook.tracking.cycles.is_empty() {
        output::track_notes(engine, forecast.unwrap_or(0))?.iter().for_each(terminal::note);
        match output::draft_table(engine, 0, Table::Track, &table_file("track.csv")) {
            Ok(draft) => drafts.push(draft),
            Err(problem) => {
                terminal::note(&Note::new(format!("No track.csv was written. {}", problem.message)))
            }
        }
    }
    let Answer::Findings(findings) = engine.query(&Query::Findings {})? else {
        unreachable!("a query gets the answer of its own name")
    };
    let document = Document { notebook, findings: &findings, file };
    drafts.push(draft("report.html", document.report().as_bytes())?);
    match document.workbook() {
        Ok(bytes) => drafts.push(draft("workbook.xlsx", &bytes)?),
        Err(problem) => {
            terminal::note(&Note::warning(format!("No workbook was written. {}", problem.message)))
        }
    }
    drafts.into_iter().try_for_each(Draft::publish)
}
