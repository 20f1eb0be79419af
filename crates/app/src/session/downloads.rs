//! Handing results to the user as files.

use js_sys::{Promise, Uint8Array};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::{Query, Table};
use wasm_bindgen::{JsCast, JsValue};

use super::Session;
use super::stores::queries::Delivery;
use crate::browser::{files, host};
use crate::logic::draft::CellId;

impl Session {
    /// Downloads a finished cell's result, as CSV that Excel opens, unless the table is meant for a program.
    pub fn download_csv(self, cell: CellId, table: Table, what: &'static str) {
        let Some(cell) = self.run.position_of(cell) else { return self.notices.refuse_download() };
        let save = move |file: JsValue| {
            if files::save_blob(&self.download_name(&format!("{what}.csv")), file.unchecked_ref()).is_err() {
                self.notices.refuse_download();
            }
        };
        let is_for_programs = matches!(
            table,
            Table::Upload
                | Table::IdForecasts
                | Table::IdHistory
                | Table::IdMatrix
                | Table::IdTags
                | Table::IdFitted
        );
        let query =
            if is_for_programs { Query::Csv { cell, table } } else { Query::ExcelCsv { cell, table } };
        self.ask_whole(query, Box::new(save));
    }

    /// Downloads every finished cell's results, as a workbook or else as a report.
    pub fn download_document(self, is_workbook: bool) {
        let file = untrack(|| self.files.name());
        let notebook = self.notebook().read_untracked().to_json();
        let make = move |findings: JsValue| {
            let name = self.download_name(if is_workbook { "forecast.xlsx" } else { "report.html" });
            self.download_when_made(
                name,
                self.host().make_document(is_workbook, &notebook, &findings, &file),
            );
        };
        self.ask_whole(Query::Findings {}, Box::new(make));
    }

    /// Downloads the bytes that the host is making.
    pub fn download_when_made(self, name: String, bytes: Promise) {
        self.notices.is_busy.set(true);
        spawn_local(async move {
            let made = host::outcome(bytes).await;
            self.notices.is_busy.set(false);
            match made {
                Ok(bytes) => self.save(name, "application/octet-stream", bytes.unchecked_into()),
                Err(problem) => self.notices.refuse(problem),
            }
        });
    }

    fn ask_whole(self, query: Query, take: Box<dyn FnOnce(JsValue)>) {
        self.ask(query, move |delivery| match delivery {
            Ok(Delivery::Whole(result)) => take(result),
            Ok(Delivery::Answer(_)) => self.notices.refuse_download(),
            Err(problem) => self.notices.refuse(problem),
        });
    }

    /// Offers bytes as a file whose name starts with the data file's.
    pub fn download(self, ending: &str, media_type: &'static str, bytes: Uint8Array) {
        self.save(self.download_name(ending), media_type, bytes);
    }

    fn save(self, name: String, media_type: &'static str, bytes: Uint8Array) {
        spawn_local(async move {
            if files::save(&name, media_type, &bytes).await.is_err() {
                self.notices.refuse_download();
            }
        });
    }

    pub fn download_name(self, ending: &str) -> String {
        format!("{}-{ending}", untrack(|| self.files.stem()))
    }
}
