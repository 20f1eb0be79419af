//! The parts that cells are built from.

mod fields;
mod files;
mod frame;
mod help;
mod inner_models;
mod menu;
mod messages;
mod method_form;
mod reconcilers;
mod rows;
mod scoring;
mod sheet;
mod weight_boxes;

pub use fields::{
    Check, Choose, CountField, Field, Select, Switch, TextField, Toggle, entry, picker, stops_several_cells,
};
pub use files::{Aim, Download, Downloads, DropTarget, FileButton, purpose_at};
pub use frame::{CellAt, CellFrame, Offered, Panel, panel_switch};
pub use help::{Topic, help, manual};
pub use menu::{Menu, menu_item};
pub use messages::{Notes, Problems, Refusals, chip};
pub use method_form::{MethodForm, SettingFields};
pub use reconcilers::ReconcilerChecks;
pub use rows::{ROW_HEIGHT, visible_rows};
pub use scoring::{RowActions, ScoreHead, ScoreTable, WINDOWS_HELP, level_titles};
pub use sheet::sheet;
pub use weight_boxes::WeightBoxes;
