//! The parts that cells are built from.

mod fields;
mod frame;
mod messages;
mod method_form;
mod rows;
mod scoring;
mod weight_boxes;

pub use fields::{Check, CountField, Field, Select, Switch, TextField, Toggle};
pub use frame::{CellFrame, Panel, panel_switch};
pub use messages::{Notes, Problems, Refusals};
pub use method_form::{MethodForm, SettingFields};
pub use rows::{ROW_HEIGHT, visible_rows};
pub use scoring::{MetricSelect, ScoreTable, WINDOWS_HELP, level_titles, sentence};
