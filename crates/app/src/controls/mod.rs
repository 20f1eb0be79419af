//! The parts that cells are built from.

mod fields;
mod frame;
mod messages;
mod method_form;
mod rows;

pub use fields::{CountField, Field, Select, TextField, Toggle};
pub use frame::{CellFrame, Panel, panel_switch};
pub use messages::{Notes, ProblemBox, Problems};
pub use method_form::MethodForm;
pub use rows::{ROW_HEIGHT, visible_rows};
