//! Journeys through the `tiercast` command, as a script would use it.

mod accuracy;
mod arima;
mod awkward;
mod backtests;
mod calendars;
mod commands;
mod covariates;
mod docs;
mod exports;
mod files;
mod interruptions;
mod layers;
mod networks;
mod notebooks;
mod peers;
mod pins;
mod plan_files;
mod planning;
mod refusals;
mod released;
mod several_tables;
mod spreadsheet;
mod structures;
mod studies;
mod support;
