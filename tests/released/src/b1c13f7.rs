// Written by generate.py. Do not edit: a line that fails to compile is a break.

use tiercast_spec as spec;
use tiercast_table as table;
use tiercast_learn as learn;
use tiercast_core as core;
use tiercast_engine as engine;
use tiercast_export as export;

use crate::any;

fn spec() {
    { fn f() { use spec::Answer as E; let _: [spec::Answer; _] = [E::Tree { 0: any::<spec::TreePage>() }, E::Series { 0: any::<Box<spec::SeriesView>>() }, E::Children { 0: any::<spec::Children>() }, E::Matrix { 0: any::<spec::MatrixPicture>() }, E::Worst { 0: any::<spec::Worst>() }, E::Perturbed { 0: any::<spec::Exhibit>() }, E::Forecasts { 0: any::<spec::ForecastTable>() }, E::Findings { 0: any::<Box<spec::Findings>>() }, E::Csv { 0: any::<Vec<u8>>() }]; } }
    { fn is() where spec::Answer: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Aside as E; let _: [spec::Aside; _] = [E::Title, E::Header, E::Heading, E::Total, E::LeftOut, E::Footer]; } }
    { fn f(a0: spec::Aside) -> &'static str { <spec::Aside>::title(a0) } }
    { fn is() where spec::Aside: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Band) { let _: *const f64 = &raw const v.level; let _: *const spec::Numbers = &raw const v.low; let _: *const spec::Numbers = &raw const v.high; spec::Band { ..v }; } }
    { fn is() where spec::Band: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::BlankLabels as E; let _: [spec::BlankLabels; _] = [E::Above, E::Blank]; } }
    { fn is() where spec::BlankLabels: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Calibration) { let _: *const f64 = &raw const v.nominal; let _: *const f64 = &raw const v.observed; spec::Calibration { ..v }; } }
    { fn is() where spec::Calibration: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Cell as E; let _: [spec::Cell; _] = [E::Forecast { 0: any::<spec::ForecastCell>() }, E::Scores { 0: any::<spec::ScoresCell>() }, E::Loss { 0: any::<Box<spec::LossCell>>() }, E::Tune { 0: any::<Box<spec::tune::TuneCell>>() }, E::Stress { 0: any::<Box<spec::stress::StressCell>>() }, E::Text { 0: any::<spec::TextCell>() }]; } }
    { fn f(a0: &spec::Cell) -> &'static str { <spec::Cell>::kind(a0) } }
    { fn is() where spec::Cell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::CellResult as E; let _: [spec::CellResult; _] = [E::Forecast { 0: any::<spec::ForecastSummary>() }, E::Scores { 0: any::<spec::ScoresSummary>() }, E::Loss { 0: any::<spec::LossSummary>() }, E::Tune { 0: any::<Box<spec::StudySummary>>() }, E::Stress { 0: any::<Box<spec::StudySummary>>() }, E::Text {  }]; } }
    { fn is() where spec::CellResult: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Children) { let _: *const Vec<spec::Part> = &raw const v.parts; spec::Children { ..v }; } }
    { fn is() where spec::Children: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Choice) { let _: *const String = &raw const v.value; let _: *const String = &raw const v.title; spec::Choice { ..v }; } }
    { fn is() where spec::Choice: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: spec::Column) { let _: *const String = &raw const v.name; let _: *const spec::Role = &raw const v.role; spec::Column { ..v }; } }
    { fn is() where spec::Column: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Control as E; let _: [spec::Control; _] = [E::Sheet, E::Header, E::Decimal, E::Time, E::Value, E::Rows, E::Period, E::DateOrder, E::Covariates, E::Structure, E::Model, E::Reconciler, E::Horizon, E::Season, E::Windows, E::Samples, E::Weights, E::Intervals, E::Pins, E::Rules, E::Temporal]; } }
    { fn is() where spec::Control: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::CovariateSummary) { let _: *const String = &raw const v.name; let _: *const bool = &raw const v.is_label; let _: *const spec::CovariateUse = &raw const v.used; let _: *const String = &raw const v.future; spec::CovariateSummary { ..v }; } }
    { fn is() where spec::CovariateSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::CovariateUse as E; let _: [spec::CovariateUse; _] = [E::Ahead, E::Past, E::Off]; } }
    { fn is() where spec::CovariateUse: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Covariates) { let _: *const Vec<String> = &raw const v.files; let _: *const std::collections::BTreeMap<String, spec::CovariateUse> = &raw const v.uses; spec::Covariates { ..v }; } }
    { fn is() where spec::Covariates: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::Covariates: Default, spec::Covariates: serde::de::DeserializeOwned {} }
    { fn f(v: spec::Curves) { let _: *const Vec<f32> = &raw const v.training; let _: *const Vec<f32> = &raw const v.validation; let _: *const Option<usize> = &raw const v.rounds; spec::Curves { ..v }; } }
    { fn is() where spec::Curves: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::DataSummary) { let _: *const spec::Layout = &raw const v.layout; let _: *const usize = &raw const v.rows; let _: *const Vec<spec::Column> = &raw const v.columns; let _: *const String = &raw const v.value_name; let _: *const Option<spec::DateOrder> = &raw const v.date_order; let _: *const spec::Frequency = &raw const v.frequency; let _: *const usize = &raw const v.periods; let _: *const String = &raw const v.first; let _: *const String = &raw const v.last; let _: *const String = &raw const v.first_label; let _: *const String = &raw const v.last_label; let _: *const f64 = &raw const v.total; let _: *const Option<spec::Missing> = &raw const v.missing; let _: *const Vec<spec::Note> = &raw const v.notes; spec::DataSummary { ..v }; } }
    { fn is() where spec::DataSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::DateOrder as E; let _: [spec::DateOrder; _] = [E::Dmy, E::Mdy]; } }
    { fn is() where spec::DateOrder: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::DateParts) { let _: *const i16 = &raw const v.year; let _: *const i8 = &raw const v.month; let _: *const i8 = &raw const v.day; let _: *const i8 = &raw const v.weekday; let _: *const i8 = &raw const v.hour; let _: *const i16 = &raw const v.week_year; let _: *const i8 = &raw const v.week; spec::DateParts { ..v }; } }
    { fn is() where spec::DateParts: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq {} }
    { fn f() { use spec::Datum as E; let _: [spec::Datum; _] = [E::Text { 0: any::<String>() }, E::Count { 0: any::<u32>() }, E::Score { value: any::<Option<f64>>() }]; } }
    { fn f(a0: &spec::Datum) -> Option<f64> { <spec::Datum>::score(a0) } }
    { fn f(a0: &spec::Datum) -> String { <spec::Datum>::text(a0) } }
    { fn is() where spec::Datum: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + From<&'static str> + From<f64> {} }
    { fn f() { use spec::DecimalMark as E; let _: [spec::DecimalMark; _] = [E::Point, E::Comma]; } }
    { fn is() where spec::DecimalMark: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Diagnostic) { let _: *const String = &raw const v.message; let _: *const String = &raw const v.hint; let _: *const Option<spec::Control> = &raw const v.control; let _: *const Vec<spec::Fix> = &raw const v.fixes; let _: *const Option<Box<spec::FileCell>> = &raw const v.cell; spec::Diagnostic { message: v.message, hint: v.hint, control: v.control, fixes: v.fixes, cell: v.cell }; } }
    { fn f(a0: impl Into<String>, a1: impl Into<String>) -> spec::Diagnostic { <spec::Diagnostic>::new(a0, a1) } }
    { fn f(a0: spec::Diagnostic, a1: spec::Control) -> spec::Diagnostic { <spec::Diagnostic>::at(a0, a1) } }
    { fn f(a0: spec::Diagnostic, a1: spec::Fix) -> spec::Diagnostic { <spec::Diagnostic>::with_fix(a0, a1) } }
    { fn is() where spec::Diagnostic: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Display + std::error::Error {} }
    { fn f(v: spec::Exhibit) { let _: *const String = &raw const v.title; let _: *const Vec<(String, String)> = &raw const v.facets; let _: *const String = &raw const v.about; let _: *const spec::Form = &raw const v.form; let _: *const String = &raw const v.across; let _: *const String = &raw const v.up; let _: *const Vec<String> = &raw const v.labels; let _: *const Vec<spec::Trace> = &raw const v.traces; spec::Exhibit { ..v }; } }
    { fn f(a0: spec::Form, a1: &str, a2: &str, a3: (&str, &str)) -> spec::Exhibit { <spec::Exhibit>::new(a0, a1, a2, a3) } }
    { fn f(a0: &spec::Exhibit) -> String { <spec::Exhibit>::name(a0) } }
    { fn f<'a>(a0: &'a spec::Exhibit, a1: &'a spec::Trace, a2: usize) -> &'a str { <spec::Exhibit>::label(a0, a1, a2) } }
    { fn is() where spec::Exhibit: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { let _: u32 = spec::FORMAT; }
    { fn f(v: spec::FileCell) { let _: *const usize = &raw const v.row; let _: *const String = &raw const v.column; spec::FileCell { ..v }; } }
    { fn is() where spec::FileCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Finding as E; let _: [spec::Finding; _] = [E::Forecast { table: any::<spec::ForecastTable>(), adds_up: any::<Vec<bool>>(), charts: any::<Vec<spec::SeriesView>>() }, E::Scores { 0: any::<Box<spec::ScoresSummary>>() }, E::Study { 0: any::<Box<spec::StudySummary>>() }]; } }
    { fn is() where spec::Finding: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Findings) { let _: *const spec::DataSummary = &raw const v.data; let _: *const Vec<spec::LevelSummary> = &raw const v.levels; let _: *const spec::Timeline = &raw const v.timeline; let _: *const Vec<String> = &raw const v.periods; let _: *const Vec<spec::OutlineRow> = &raw const v.outline; let _: *const Vec<Option<spec::Finding>> = &raw const v.cells; spec::Findings { ..v }; } }
    { fn is() where spec::Findings: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Fix as E; let _: [spec::Fix; _] = [E::DateOrder { 0: any::<spec::DateOrder>() }, E::Period { 0: any::<spec::Frequency>() }, E::CountRows, E::TreatAsMissing { 0: any::<String>() }, E::Horizon { 0: any::<usize>() }, E::Windows { 0: any::<usize>() }, E::Samples { 0: any::<usize>() }, E::Reconciler { 0: any::<spec::Named<spec::Reconciler>>() }, E::Read { title: any::<String>(), change: any::<Box<spec::Reading>>() }]; } }
    { fn f(a0: impl Into<String>, a1: impl FnOnce(&mut spec::Reading)) -> spec::Fix { <spec::Fix>::read(a0, a1) } }
    { fn is() where spec::Fix: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::ForecastCell) { let _: *const Option<String> = &raw const v.model; let _: *const Vec<spec::Named<spec::Reconciler>> = &raw const v.reconcilers; let _: *const Vec<spec::Pin> = &raw const v.pins; let _: *const Option<String> = &raw const v.pins_file; let _: *const bool = &raw const v.compare; let _: *const bool = &raw const v.collapsed; spec::ForecastCell { ..v }; } }
    { fn is() where spec::ForecastCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::ForecastCell: Default, spec::ForecastCell: serde::de::DeserializeOwned {} }
    { fn f(v: spec::ForecastSummary) { let _: *const Vec<spec::PairSummary> = &raw const v.pairs; spec::ForecastSummary { ..v }; } }
    { fn is() where spec::ForecastSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::ForecastTable) { let _: *const Vec<String> = &raw const v.keys; let _: *const Vec<spec::SeriesName> = &raw const v.series; let _: *const Vec<String> = &raw const v.dates; let _: *const Vec<spec::PairForecast> = &raw const v.forecasts; spec::ForecastTable { ..v }; } }
    { fn is() where spec::ForecastTable: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Form as E; let _: [spec::Form; _] = [E::Lines, E::Bars, E::Points, E::Ridges, E::Radar]; } }
    { fn is() where spec::Form: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Frequency as E; let _: [spec::Frequency; _] = [E::Hour, E::Day, E::Week, E::Month, E::Quarter, E::Year]; } }
    { let _: [spec::Frequency; 6] = <spec::Frequency>::ALL; }
    { fn f(a0: spec::Frequency) -> &'static str { <spec::Frequency>::unit(a0) } }
    { fn f(a0: spec::Frequency, a1: usize) -> String { <spec::Frequency>::count(a0, a1) } }
    { fn f(a0: spec::Frequency) -> usize { <spec::Frequency>::season(a0) } }
    { fn f(a0: spec::Frequency) -> usize { <spec::Frequency>::horizon(a0) } }
    { fn is() where spec::Frequency: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + PartialOrd + Ord + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Grid) { let _: *const String = &raw const v.title; let _: *const String = &raw const v.about; let _: *const Vec<String> = &raw const v.headings; let _: *const Vec<Vec<spec::Datum>> = &raw const v.rows; let _: *const bool = &raw const v.is_contest; spec::Grid { ..v }; } }
    { fn f<T>(a0: &str, a1: &str, a2: impl IntoIterator<Item = T>) -> spec::Grid where T: AsRef<str> { <spec::Grid>::new::<T>(a0, a1, a2) } }
    { fn f(a0: &spec::Grid, a1: usize) -> bool { <spec::Grid>::is_numeric(a0, a1) } }
    { fn is() where spec::Grid: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Importance) { let _: *const String = &raw const v.feature; let _: *const f64 = &raw const v.share; spec::Importance { ..v }; } }
    { fn is() where spec::Importance: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::IntervalMethod as E; let _: [spec::IntervalMethod; _] = [E::Auto, E::Gaussian, E::Bootstrap, E::Permbu, E::Conformal, E::Model]; } }
    { let _: [spec::IntervalMethod; 6] = <spec::IntervalMethod>::ALL; }
    { fn f(a0: spec::IntervalMethod) -> &'static str { <spec::IntervalMethod>::name(a0) } }
    { fn f(a0: spec::IntervalMethod) -> &'static str { <spec::IntervalMethod>::title(a0) } }
    { fn is() where spec::IntervalMethod: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Intervals) { let _: *const Vec<f64> = &raw const v.levels; let _: *const spec::IntervalMethod = &raw const v.method; let _: *const Option<usize> = &raw const v.paths; spec::Intervals { ..v }; } }
    { fn f(a0: &spec::Intervals) -> f64 { <spec::Intervals>::scored_level(a0) } }
    { fn is() where spec::Intervals: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::Intervals: Default, spec::Intervals: serde::de::DeserializeOwned {} }
    { fn f(v: spec::JoinSummary) { let _: *const Option<String> = &raw const v.file; let _: *const String = &raw const v.joined; let _: *const Vec<spec::CovariateSummary> = &raw const v.covariates; let _: *const Vec<spec::Note> = &raw const v.notes; spec::JoinSummary { ..v }; } }
    { fn f(a0: &spec::JoinSummary) -> bool { <spec::JoinSummary>::has_plans(a0) } }
    { fn is() where spec::JoinSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::KeyColumn) { let _: *const String = &raw const v.name; let _: *const Vec<String> = &raw const v.labels; let _: *const Vec<u32> = &raw const v.codes; spec::KeyColumn { name: v.name, labels: v.labels, codes: v.codes }; } }
    { let _: &str = <spec::KeyColumn>::BLANK; }
    { fn is() where spec::KeyColumn: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: spec::KeySummary) { let _: *const String = &raw const v.name; let _: *const usize = &raw const v.labels; spec::KeySummary { ..v }; } }
    { fn is() where spec::KeySummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Layout as E; let _: [spec::Layout; _] = [E::Long, E::Wide, E::Crosstab]; } }
    { fn is() where spec::Layout: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::LevelChange) { let _: *const Option<f64> = &raw const v.gap; let _: *const Option<f64> = &raw const v.moved; spec::LevelChange { ..v }; } }
    { fn is() where spec::LevelChange: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::LevelSummary) { let _: *const String = &raw const v.name; let _: *const String = &raw const v.title; let _: *const usize = &raw const v.series; spec::LevelSummary { ..v }; } }
    { fn is() where spec::LevelSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::LevelWeight) { let _: *const String = &raw const v.name; let _: *const f64 = &raw const v.weight; spec::LevelWeight { name: v.name, weight: v.weight }; } }
    { fn is() where spec::LevelWeight: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: spec::LevelWeights) { let _: *const Vec<spec::LevelWeight> = &raw const v.0; spec::LevelWeights { 0: v.0 }; } }
    { fn is() where spec::LevelWeights: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Display + std::str::FromStr<Err = spec::Diagnostic> + TryFrom<String, Error = spec::Diagnostic> + schemars::JsonSchema {} }
    { fn is() where String: From<spec::LevelWeights> {} }
    { fn f(v: spec::LossCell) { let _: *const spec::trees::Trees = &raw const v.trees; let _: *const Vec<spec::trees::Loss> = &raw const v.losses; let _: *const usize = &raw const v.seeds; let _: *const Vec<spec::Metric> = &raw const v.metrics; let _: *const usize = &raw const v.windows; let _: *const bool = &raw const v.collapsed; spec::LossCell { ..v }; } }
    { fn f(a0: &spec::LossCell, a1: spec::trees::Loss) -> spec::Model { <spec::LossCell>::model(a0, a1) } }
    { fn is() where spec::LossCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::LossCell: Default, spec::LossCell: serde::de::DeserializeOwned {} }
    { fn f(v: spec::LossRow) { let _: *const spec::trees::Loss = &raw const v.loss; let _: *const Vec<spec::ScoreRow> = &raw const v.seeds; let _: *const spec::Curves = &raw const v.curves; let _: *const Vec<spec::Importance> = &raw const v.importance; spec::LossRow { ..v }; } }
    { fn is() where spec::LossRow: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::LossSummary) { let _: *const Vec<String> = &raw const v.levels; let _: *const String = &raw const v.held_out; let _: *const Vec<spec::LossRow> = &raw const v.rows; let _: *const Vec<spec::Diagnostic> = &raw const v.refused; let _: *const Vec<spec::Note> = &raw const v.notes; spec::LossSummary { ..v }; } }
    { fn is() where spec::LossSummary: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { let _: usize = spec::MAX_COUNT; }
    { fn f(v: spec::MatrixPicture) { let _: *const usize = &raw const v.width; let _: *const Vec<usize> = &raw const v.level_heights; let _: *const Vec<u8> = &raw const v.pixels; spec::MatrixPicture { ..v }; } }
    { fn is() where spec::MatrixPicture: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { struct Own<X>(X); impl<X> spec::Method for Own<X> where Self: serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema { const KIND: &'static str = panic!(); const CONTROL: spec::Control = panic!(); fn catalog() -> &'static [spec::MethodInfo] { any() } fn name(self: &Self) -> String { any() } fn setting(self: &Self, _: &str) -> Option<String> { any() } fn changed_settings(self: &Self) -> Vec<(String, String)> { any() } fn build(_: &str, _: &[(String, String)]) -> Result<Self, spec::Diagnostic> { any() } fn check(self: &Self) -> Result<(), spec::Diagnostic> { any() } } }
    { struct Own<X>(X); impl<X> spec::Method for Own<X> where Self: serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema { const KIND: &'static str = panic!(); const CONTROL: spec::Control = panic!(); fn catalog() -> &'static [spec::MethodInfo] { any() } } }
    { fn f(v: spec::MethodInfo) { let _: *const String = &raw const v.name; let _: *const String = &raw const v.title; let _: *const String = &raw const v.help; let _: *const Vec<spec::SettingInfo> = &raw const v.settings; spec::MethodInfo { ..v }; } }
    { fn f<'s>(a0: &'s spec::MethodInfo) -> &'s str { <spec::MethodInfo>::plain_title(a0) } }
    { fn is() where spec::MethodInfo: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use spec::Metric as E; let _: [spec::Metric; _] = [E::Rmsse, E::Wrmsse, E::Mase, E::Msse, E::RelativeMae, E::Mae, E::Rmse, E::Wape, E::Smape, E::Bias, E::ScaledCrps, E::QuantileLoss, E::Energy, E::Winkler, E::Coverage]; } }
    { let _: [spec::Metric; 15] = <spec::Metric>::ALL; }
    { fn f(a0: spec::Metric) -> bool { <spec::Metric>::judges_intervals(a0) } }
    { fn f(a0: spec::Metric) -> String { <spec::Metric>::name(a0) } }
    { fn f(a0: spec::Metric) -> &'static str { <spec::Metric>::title(a0) } }
    { fn f(a0: spec::Metric) -> &'static str { <spec::Metric>::help(a0) } }
    { fn is() where spec::Metric: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::MetricScores) { let _: *const spec::Metric = &raw const v.metric; let _: *const Vec<spec::Score> = &raw const v.levels; let _: *const spec::Score = &raw const v.overall; let _: *const Vec<Option<f64>> = &raw const v.steps; let _: *const Vec<Option<f64>> = &raw const v.windows; spec::MetricScores { ..v }; } }
    { fn is() where spec::MetricScores: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Missing as E; let _: [spec::Missing; _] = [E::Zero, E::Interpolate]; } }
    { fn is() where spec::Missing: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::Model as E; let _: [spec::Model; _] = [E::Auto {  }, E::Ets { 0: any::<spec::models::Ets>() }, E::Arima { 0: any::<spec::arima::Arima>() }, E::Trees { 0: any::<Box<spec::trees::Trees>>() }, E::Pooled {  }, E::Theta { 0: any::<spec::models::Theta>() }, E::Mstl { 0: any::<spec::models::Mstl>() }, E::Croston { 0: any::<spec::models::Croston>() }, E::Hired { 0: any::<Box<spec::networks::Hired>>() }, E::Rnn { 0: any::<Box<spec::networks::Rnn>>() }, E::Deepar { 0: any::<Box<spec::networks::Deepar>>() }, E::Nbeats { 0: any::<Box<spec::networks::Nbeats>>() }, E::Tft { 0: any::<Box<spec::networks::Tft>>() }, E::Hiere2e { 0: any::<Box<spec::networks::Hiere2e>>() }, E::Gphf { 0: any::<Box<spec::networks::Gphf>>() }, E::Snaive {  }, E::Naive {  }, E::Mean {  }, E::Drift {  }, E::Combination { 0: any::<spec::models::Combination>() }, E::ByLevel { 0: any::<spec::models::ByLevel>() }, E::HPro { 0: any::<Box<spec::tune::Tuned>>() }, E::Base { 0: any::<spec::models::Base>() }]; } }
    { fn f(a0: &spec::Model, a1: bool) -> bool { <spec::Model>::uses_covariates(a0, a1) } }
    { fn f(a0: &spec::Model) -> Option<spec::networks::Regimen> { <spec::Model>::regimen(a0) } }
    { fn f<'s>(a0: &'s spec::Model) -> Vec<&'s spec::Model> { <spec::Model>::with_parts(a0) } }
    { fn is() where spec::Model: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema + Default + spec::Method {} }
    { fn f(v: spec::ModelSummary) { let _: *const String = &raw const v.model; let _: *const Option<String> = &raw const v.explanation; let _: *const Vec<spec::Note> = &raw const v.notes; let _: *const Vec<spec::Exhibit> = &raw const v.learned; spec::ModelSummary { ..v }; } }
    { fn is() where spec::ModelSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Moved) { let _: *const u32 = &raw const v.series; let _: *const String = &raw const v.name; let _: *const f64 = &raw const v.before; let _: *const f64 = &raw const v.after; spec::Moved { ..v }; } }
    { fn is() where spec::Moved: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f<M>(v: spec::Named<M>) { let _: *const M = &raw const v.method; let _: *const Option<String> = &raw const v.label; spec::Named { ..v }; } }
    { fn f<M>(a0: &spec::Named<M>) -> String where M: spec::Method { <spec::Named<M>>::label(a0) } }
    { fn is<M>() where M: Send, spec::Named<M>: Send {} fn f<M>() where M: Send { is::<M>() } }
    { fn is<M>() where M: Sync, spec::Named<M>: Sync {} fn f<M>() where M: Sync { is::<M>() } }
    { fn is<M>() where M: std::fmt::Debug, spec::Named<M>: std::fmt::Debug {} fn f<M>() where M: std::fmt::Debug { is::<M>() } }
    { fn is<M>() where M: Clone, spec::Named<M>: Clone {} fn f<M>() where M: Clone { is::<M>() } }
    { fn is<M>() where M: Default, spec::Named<M>: Default {} fn f<M>() where M: Default { is::<M>() } }
    { fn is<M>() where M: PartialEq, spec::Named<M>: PartialEq {} fn f<M>() where M: PartialEq { is::<M>() } }
    { fn is<M>() where M: serde::Serialize, spec::Named<M>: serde::Serialize {} fn f<M>() where M: serde::Serialize { is::<M>() } }
    { fn is<M>() where M: serde::de::DeserializeOwned, spec::Named<M>: serde::de::DeserializeOwned {} fn f<M>() where M: serde::de::DeserializeOwned { is::<M>() } }
    { fn is<M>() where M: schemars::JsonSchema, spec::Named<M>: schemars::JsonSchema {} fn f<M>() where M: schemars::JsonSchema { is::<M>() } }
    { fn is<M>() where spec::Named<M>: From<M> {} fn f<M>() { is::<M>() } }
    { fn is<M>() where M: spec::Method, spec::Named<M>: std::str::FromStr<Err = spec::Diagnostic> {} fn f<M>() where M: spec::Method { is::<M>() } }
    { fn f() { use spec::NonNegative as E; let _: [spec::NonNegative; _] = [E::Auto, E::Off, E::Exact, E::Clip]; } }
    { fn is() where spec::NonNegative: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Note) { let _: *const String = &raw const v.message; let _: *const Vec<u32> = &raw const v.series; let _: *const Vec<String> = &raw const v.examples; let _: *const bool = &raw const v.is_warning; let _: *const Vec<spec::Fix> = &raw const v.fixes; spec::Note { ..v }; } }
    { fn f(a0: impl Into<String>) -> spec::Note { <spec::Note>::new(a0) } }
    { fn f(a0: impl Into<String>) -> spec::Note { <spec::Note>::warning(a0) } }
    { fn f(a0: spec::Note, a1: spec::Fix) -> spec::Note { <spec::Note>::with_fix(a0, a1) } }
    { fn is() where spec::Note: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Notebook) { let _: *const u32 = &raw const v.format; let _: *const Option<String> = &raw const v.title; let _: *const spec::Reading = &raw const v.data; let _: *const spec::Covariates = &raw const v.covariates; let _: *const Option<spec::Structure> = &raw const v.structure; let _: *const Option<String> = &raw const v.hierarchy; let _: *const Option<Vec<String>> = &raw const v.levels; let _: *const Option<usize> = &raw const v.horizon; let _: *const Option<usize> = &raw const v.season; let _: *const u32 = &raw const v.seed; let _: *const spec::Rules = &raw const v.rules; let _: *const spec::Intervals = &raw const v.intervals; let _: *const Vec<spec::Named<spec::Model>> = &raw const v.models; let _: *const Vec<spec::Cell> = &raw const v.cells; spec::Notebook { ..v }; } }
    { fn f(a0: &str) -> Result<spec::Notebook, spec::Diagnostic> { <spec::Notebook>::from_json(a0) } }
    { fn f(a0: &spec::Notebook) -> String { <spec::Notebook>::to_json(a0) } }
    { fn f(a0: &spec::Notebook) -> Result<(), spec::Diagnostic> { <spec::Notebook>::check(a0) } }
    { fn f<'s>(a0: &'s spec::Notebook) -> Vec<&'s str> { <spec::Notebook>::further_files(a0) } }
    { fn f<'s>(a0: &'s spec::Notebook, a1: &spec::ForecastCell) -> Result<&'s [spec::Named<spec::Model>], spec::Diagnostic> { <spec::Notebook>::models_of(a0, a1) } }
    { fn is() where spec::Notebook: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema + Default {} }
    { fn f(v: spec::Numbers) { let _: *const Vec<f64> = &raw const v.0; spec::Numbers { ..v }; } }
    { fn is() where spec::Numbers: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + std::ops::Deref<Target = [f64]> + FromIterator<f64> + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::OutlineRow) { let _: *const usize = &raw const v.series; let _: *const usize = &raw const v.depth; let _: *const String = &raw const v.label; spec::OutlineRow { ..v }; } }
    { fn is() where spec::OutlineRow: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::PairForecast) { let _: *const String = &raw const v.model; let _: *const String = &raw const v.reconciler; let _: *const spec::Numbers = &raw const v.values; let _: *const Vec<spec::Band> = &raw const v.bands; spec::PairForecast { ..v }; } }
    { fn is() where spec::PairForecast: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::PairSummary) { let _: *const String = &raw const v.model; let _: *const String = &raw const v.reconciler; let _: *const f64 = &raw const v.gap; let _: *const bool = &raw const v.adds_up; let _: *const bool = &raw const v.non_negative; let _: *const Option<String> = &raw const v.explanation; let _: *const Vec<spec::LevelChange> = &raw const v.levels; let _: *const Vec<spec::Moved> = &raw const v.moved; let _: *const Option<spec::Diagnostic> = &raw const v.pins_refused; let _: *const Option<spec::Diagnostic> = &raw const v.intervals_refused; let _: *const Vec<spec::Note> = &raw const v.notes; spec::PairSummary { ..v }; } }
    { fn is() where spec::PairSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Part) { let _: *const String = &raw const v.name; let _: *const spec::Numbers = &raw const v.values; spec::Part { ..v }; } }
    { fn is() where spec::Part: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Pin) { let _: *const std::collections::BTreeMap<String, String> = &raw const v.series; let _: *const String = &raw const v.date; let _: *const Option<String> = &raw const v.until; let _: *const spec::PinTarget = &raw const v.to; spec::Pin { series: v.series, date: v.date, until: v.until, to: v.to }; } }
    { fn is() where spec::Pin: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::PinTarget as E; let _: [spec::PinTarget; _] = [E::Value { 0: any::<f64>() }, E::Percent { 0: any::<f64>() }]; } }
    { fn is() where spec::PinTarget: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::Place as E; let _: [spec::Place; _] = [E::Data, E::Covariates, E::Structure, E::Models, E::Cell { 0: any::<usize>() }]; } }
    { fn is() where spec::Place: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Preview) { let _: *const Vec<String> = &raw const v.sheets; let _: *const spec::Reading = &raw const v.in_effect; let _: *const Vec<spec::PreviewColumn> = &raw const v.columns; let _: *const usize = &raw const v.more_columns; let _: *const Vec<spec::PreviewRow> = &raw const v.rows; spec::Preview { ..v }; } }
    { fn is() where spec::Preview: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::PreviewColumn) { let _: *const String = &raw const v.name; let _: *const Option<spec::Role> = &raw const v.role; let _: *const Option<String> = &raw const v.remark; spec::PreviewColumn { ..v }; } }
    { fn is() where spec::PreviewColumn: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::PreviewRow) { let _: *const usize = &raw const v.number; let _: *const Vec<String> = &raw const v.cells; let _: *const Option<spec::Aside> = &raw const v.aside; let _: *const Vec<usize> = &raw const v.bad_cells; spec::PreviewRow { ..v }; } }
    { fn is() where spec::PreviewRow: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Progress) { let _: *const spec::Place = &raw const v.place; let _: *const spec::Stage = &raw const v.stage; let _: *const f64 = &raw const v.done; let _: *const f64 = &raw const v.total; spec::Progress { ..v }; } }
    { fn is() where spec::Progress: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Query as E; let _: [spec::Query; _] = [E::Tree { 0: any::<spec::TreeQuery>() }, E::Series { cell: any::<usize>(), series: any::<u32>() }, E::Children { cell: any::<usize>(), series: any::<u32>(), first_chain: any::<usize>() }, E::Matrix { size: any::<usize>() }, E::Worst { cell: any::<usize>(), row: any::<usize>(), level: any::<Option<usize>>(), metric: any::<spec::Metric>(), limit: any::<usize>() }, E::Perturbed { cell: any::<usize>(), case: any::<spec::stress::Case>() }, E::Forecasts { cell: any::<usize>() }, E::Findings {  }, E::Csv { cell: any::<usize>(), table: any::<spec::Table>() }]; } }
    { fn is() where spec::Query: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { let _: usize = spec::REPORTING_LAG; }
    { fn f(v: spec::Reading) { let _: *const Option<String> = &raw const v.sheet; let _: *const Option<String> = &raw const v.encoding; let _: *const Option<char> = &raw const v.separator; let _: *const Option<usize> = &raw const v.header_row; let _: *const Option<usize> = &raw const v.last_row; let _: *const Option<spec::Layout> = &raw const v.layout; let _: *const Option<spec::BlankLabels> = &raw const v.blank_labels; let _: *const Option<spec::Split> = &raw const v.split; let _: *const Vec<String> = &raw const v.keys; let _: *const Vec<String> = &raw const v.ignore; let _: *const Option<String> = &raw const v.time; let _: *const Option<String> = &raw const v.value; let _: *const bool = &raw const v.count_rows; let _: *const Vec<spec::RowFilter> = &raw const v.keep; let _: *const Vec<spec::RowFilter> = &raw const v.drop; let _: *const Option<spec::Frequency> = &raw const v.period; let _: *const Option<spec::DateOrder> = &raw const v.date_order; let _: *const Vec<String> = &raw const v.missing_marks; let _: *const Option<spec::Missing> = &raw const v.missing; let _: *const Option<spec::DecimalMark> = &raw const v.decimal; let _: *const Option<spec::Repeats> = &raw const v.repeats; let _: *const Option<String> = &raw const v.since; let _: *const bool = &raw const v.whole_periods; let _: *const bool = &raw const v.merge_labels; let _: *const bool = &raw const v.keep_totals; let _: *const bool = &raw const v.drop_stopped; let _: *const bool = &raw const v.replace_outliers; spec::Reading { ..v }; } }
    { fn f(a0: &mut spec::Reading, a1: &spec::Reading) { <spec::Reading>::apply(a0, a1) } }
    { fn is() where spec::Reading: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::Reading: Default, spec::Reading: serde::de::DeserializeOwned {} }
    { fn f() { use spec::Reconciler as E; let _: [spec::Reconciler; _] = [E::Auto {  }, E::MintShrink { 0: any::<spec::reconcilers::Residuals>() }, E::BottomUp {  }, E::TopDown { 0: any::<spec::reconcilers::TopDown>() }, E::MiddleOut { 0: any::<spec::reconcilers::MiddleOut>() }, E::Ols {  }, E::WlsStruct {  }, E::WlsVar { 0: any::<spec::reconcilers::Residuals>() }, E::MintSample { 0: any::<spec::reconcilers::Residuals>() }, E::Erm { 0: any::<spec::reconcilers::Erm>() }, E::None {  }]; } }
    { fn is() where spec::Reconciler: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema + Default + spec::Method {} }
    { fn f() { use spec::Repeats as E; let _: [spec::Repeats; _] = [E::Sum, E::Mean]; } }
    { fn is() where spec::Repeats: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::Reply as E; let _: [spec::Reply; _] = [E::Progress { run: any::<spec::RunId>(), progress: any::<spec::Progress>() }, E::Preview { run: any::<spec::RunId>(), preview: any::<spec::Preview>() }, E::Data { run: any::<spec::RunId>(), data: any::<spec::DataSummary>() }, E::Structure { run: any::<spec::RunId>(), structure: any::<spec::StructureSummary>() }, E::Timeline { run: any::<spec::RunId>(), timeline: any::<spec::Timeline>() }, E::Covariates { run: any::<spec::RunId>(), joins: any::<Vec<spec::JoinSummary>>() }, E::Model { run: any::<spec::RunId>(), model: any::<spec::ModelSummary>() }, E::Training { run: any::<spec::RunId>(), model: any::<String>(), curves: any::<Option<spec::Exhibit>>() }, E::Curves { run: any::<spec::RunId>(), cell: any::<usize>(), loss: any::<spec::trees::Loss>(), curves: any::<spec::Curves>() }, E::Study { run: any::<spec::RunId>(), cell: any::<usize>(), summary: any::<Box<spec::StudySummary>>() }, E::Jobs { bytes: any::<Vec<u8>>() }, E::Cell { run: any::<spec::RunId>(), cell: any::<usize>(), result: any::<spec::CellResult>() }, E::Problem { run: any::<spec::RunId>(), place: any::<spec::Place>(), problem: any::<spec::Diagnostic>() }, E::Waiting { run: any::<spec::RunId>(), work: any::<f64>() }, E::Finished { run: any::<spec::RunId>() }, E::Answer { id: any::<u32>(), answer: any::<Result<spec::Answer, spec::Diagnostic>>() }]; } }
    { fn is() where spec::Reply: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Request as E; let _: [spec::Request; _] = [E::Load { bytes: any::<Vec<u8>>() }, E::Attach { name: any::<String>(), bytes: any::<Vec<u8>>() }, E::Restore { bytes: any::<Vec<u8>>() }, E::Run { run: any::<spec::RunId>(), notebook: any::<Box<spec::Notebook>>(), budget: any::<Option<f64>>() }, E::Cancel, E::KeepBest, E::Query { id: any::<u32>(), query: any::<spec::Query>() }]; } }
    { fn f(a0: &spec::Request) -> String { <spec::Request>::to_json(a0) } }
    { fn f(a0: &str) -> Result<spec::Request, String> { <spec::Request>::from_json(a0) } }
    { fn is() where spec::Request: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::ResidualView) { let _: *const spec::Numbers = &raw const v.values; let _: *const spec::Numbers = &raw const v.autocorrelation; let _: *const f64 = &raw const v.noise; spec::ResidualView { ..v }; } }
    { fn is() where spec::ResidualView: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Role as E; let _: [spec::Role; _] = [E::Time, E::Value, E::Key, E::Unused]; } }
    { fn is() where spec::Role: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::RowFilter) { let _: *const String = &raw const v.column; let _: *const String = &raw const v.value; spec::RowFilter { column: v.column, value: v.value }; } }
    { fn is() where spec::RowFilter: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Rules) { let _: *const spec::NonNegative = &raw const v.non_negative; let _: *const bool = &raw const v.whole_numbers; let _: *const Vec<usize> = &raw const v.temporal; spec::Rules { ..v }; } }
    { fn is() where spec::Rules: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::Rules: Default, spec::Rules: serde::de::DeserializeOwned {} }
    { fn f(v: spec::RunId) -> u32 { v } }
    { fn f(v: spec::SavedFile) { let _: *const String = &raw const v.name; let _: *const Option<String> = &raw const v.text; let _: *const Option<String> = &raw const v.base64; let _: *const bool = &raw const v.example; spec::SavedFile { ..v }; } }
    { fn is() where spec::SavedFile: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::SavedFiles) { let _: *const Option<spec::SavedFile> = &raw const v.data; let _: *const Vec<spec::SavedFile> = &raw const v.further; spec::SavedFiles { ..v }; } }
    { fn f(a0: &str) -> Result<spec::SavedFiles, spec::Diagnostic> { <spec::SavedFiles>::from_json(a0) } }
    { fn is() where spec::SavedFiles: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + schemars::JsonSchema {} }
    { fn is() where spec::SavedFiles: Default, spec::SavedFiles: serde::de::DeserializeOwned {} }
    { fn f(v: spec::Score) { let _: *const Option<f64> = &raw const v.value; let _: *const usize = &raw const v.omitted; spec::Score { ..v }; } }
    { fn is() where spec::Score: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::ScoreRow) { let _: *const String = &raw const v.model; let _: *const String = &raw const v.reconciler; let _: *const Vec<spec::MetricScores> = &raw const v.metrics; let _: *const Vec<spec::Calibration> = &raw const v.calibration; spec::ScoreRow { ..v }; } }
    { fn f<'s>(a0: &'s spec::ScoreRow, a1: spec::Metric) -> Option<&'s spec::MetricScores> { <spec::ScoreRow>::of(a0, a1) } }
    { fn is() where spec::ScoreRow: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::ScoresCell) { let _: *const Vec<spec::Named<spec::Reconciler>> = &raw const v.reconcilers; let _: *const Vec<spec::Metric> = &raw const v.metrics; let _: *const Option<usize> = &raw const v.windows; let _: *const Option<usize> = &raw const v.step; let _: *const Option<usize> = &raw const v.sliding; let _: *const Option<spec::LevelWeights> = &raw const v.level_weights; let _: *const Option<spec::WeighBy> = &raw const v.weigh_by; let _: *const bool = &raw const v.collapsed; spec::ScoresCell { ..v }; } }
    { fn is() where spec::ScoresCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::ScoresCell: Default, spec::ScoresCell: serde::de::DeserializeOwned {} }
    { fn f(v: spec::ScoresSummary) { let _: *const Vec<String> = &raw const v.levels; let _: *const String = &raw const v.held_out; let _: *const Vec<String> = &raw const v.windows; let _: *const usize = &raw const v.separate_windows; let _: *const f64 = &raw const v.interval_level; let _: *const Vec<spec::ScoreRow> = &raw const v.rows; let _: *const Option<spec::ScoreRow> = &raw const v.baseline; let _: *const Vec<spec::Diagnostic> = &raw const v.refused; let _: *const Vec<spec::Note> = &raw const v.notes; spec::ScoresSummary { ..v }; } }
    { fn f(a0: &spec::ScoresSummary, a1: spec::Metric, a2: f64) -> f64 { <spec::ScoresSummary>::shortfall(a0, a1, a2) } }
    { fn f<'s>(a0: &'s spec::ScoresSummary, a1: spec::Metric) -> Vec<&'s spec::ScoreRow> { <spec::ScoresSummary>::ranked(a0, a1) } }
    { fn f(a0: &spec::ScoresSummary, a1: spec::Metric, a2: &spec::ScoreRow, a3: &spec::ScoreRow) -> bool { <spec::ScoresSummary>::separates(a0, a1, a2, a3) } }
    { fn is() where spec::ScoresSummary: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::SeriesName) { let _: *const String = &raw const v.level; let _: *const Vec<Option<String>> = &raw const v.labels; spec::SeriesName { ..v }; } }
    { fn is() where spec::SeriesName: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::SeriesView) { let _: *const u32 = &raw const v.series; let _: *const String = &raw const v.name; let _: *const std::collections::BTreeMap<String, String> = &raw const v.keys; let _: *const Vec<String> = &raw const v.dates; let _: *const Vec<String> = &raw const v.labels; let _: *const spec::Numbers = &raw const v.history; let _: *const Option<spec::Numbers> = &raw const v.base; let _: *const Option<spec::Numbers> = &raw const v.forecast; let _: *const Option<spec::Numbers> = &raw const v.unpinned; let _: *const Vec<spec::Band> = &raw const v.bands; let _: *const Vec<spec::PairForecast> = &raw const v.compared; let _: *const Option<String> = &raw const v.fitted; let _: *const Option<spec::ResidualView> = &raw const v.residuals; spec::SeriesView { ..v }; } }
    { fn is() where spec::SeriesView: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::SettingInfo) { let _: *const String = &raw const v.name; let _: *const String = &raw const v.title; let _: *const String = &raw const v.help; let _: *const spec::SettingKind = &raw const v.kind; let _: *const Option<String> = &raw const v.default; let _: *const bool = &raw const v.required; let _: *const bool = &raw const v.advanced; let _: *const Option<String> = &raw const v.search; spec::SettingInfo { ..v }; } }
    { fn is() where spec::SettingInfo: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use spec::SettingKind as E; let _: [spec::SettingKind; _] = [E::Choice { 0: any::<Vec<spec::Choice>>() }, E::Integer { min: any::<u64>(), max: any::<u64>() }, E::Number { min: any::<f64>(), max: any::<f64>() }, E::Levels, E::UpperLevels, E::Level, E::Spans, E::Model, E::Models, E::LevelModels, E::Key, E::Text]; } }
    { fn is() where spec::SettingKind: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: spec::Split) { let _: *const String = &raw const v.column; let _: *const String = &raw const v.at; spec::Split { column: v.column, at: v.at }; } }
    { fn is() where spec::Split: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::Stage as E; let _: [spec::Stage; _] = [E::Reading, E::Fitting, E::Reconciling, E::Intervals, E::Scoring]; } }
    { fn f(a0: spec::Stage) -> &'static str { <spec::Stage>::title(a0) } }
    { fn is() where spec::Stage: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Structure) { let _: *const Vec<Vec<String>> = &raw const v.chains; spec::Structure { ..v }; } }
    { fn f<'s>(a0: &'s spec::Structure) -> impl Iterator<Item = &'s String> { <spec::Structure>::keys(a0) } }
    { fn is() where spec::Structure: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Display + std::str::FromStr<Err = spec::Diagnostic> + TryFrom<String, Error = spec::Diagnostic> + schemars::JsonSchema {} }
    { fn is() where String: From<spec::Structure> {} }
    { fn f(v: spec::StructureSummary) { let _: *const spec::Structure = &raw const v.structure; let _: *const Vec<spec::KeySummary> = &raw const v.keys; let _: *const Vec<spec::LevelSummary> = &raw const v.levels; let _: *const Vec<spec::LevelSummary> = &raw const v.possible_levels; let _: *const usize = &raw const v.series; let _: *const usize = &raw const v.bottom_series; let _: *const Vec<spec::Note> = &raw const v.notes; spec::StructureSummary { ..v }; } }
    { fn is() where spec::StructureSummary: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::StudySummary) { let _: *const String = &raw const v.verdict; let _: *const Vec<spec::Grid> = &raw const v.tables; let _: *const Vec<spec::Exhibit> = &raw const v.charts; let _: *const Vec<spec::Diagnostic> = &raw const v.refused; let _: *const Vec<spec::Note> = &raw const v.notes; spec::StudySummary { ..v }; } }
    { fn is() where spec::StudySummary: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::Table as E; let _: [spec::Table; _] = [E::Main, E::Wide, E::Quantiles, E::Paths, E::Temporal, E::IdForecasts, E::IdHistory, E::IdMatrix, E::ByStep, E::ByWindow, E::BySeries, E::Charts, E::Details, E::Perturbed { 0: any::<Option<spec::stress::Case>>() }]; } }
    { fn is() where spec::Table: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::TextCell) { let _: *const String = &raw const v.text; let _: *const bool = &raw const v.collapsed; spec::TextCell { ..v }; } }
    { fn is() where spec::TextCell: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::TextCell: Default, spec::TextCell: serde::de::DeserializeOwned {} }
    { fn f(v: spec::Timeline) { let _: *const usize = &raw const v.horizon; let _: *const usize = &raw const v.season; spec::Timeline { ..v }; } }
    { fn is() where spec::Timeline: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::Trace) { let _: *const String = &raw const v.name; let _: *const Vec<f64> = &raw const v.values; let _: *const Vec<f64> = &raw const v.spread; let _: *const Vec<(String, f64)> = &raw const v.points; spec::Trace { ..v }; } }
    { fn f(a0: impl Into<String>, a1: Vec<f64>) -> spec::Trace { <spec::Trace>::new(a0, a1) } }
    { fn is() where spec::Trace: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::TreePage) { let _: *const usize = &raw const v.total; let _: *const usize = &raw const v.offset; let _: *const Vec<spec::TreeRow> = &raw const v.rows; let _: *const usize = &raw const v.amount_periods; spec::TreePage { ..v }; } }
    { fn is() where spec::TreePage: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::TreeQuery) { let _: *const usize = &raw const v.first_chain; let _: *const Vec<u32> = &raw const v.open; let _: *const String = &raw const v.search; let _: *const Vec<u32> = &raw const v.only; let _: *const usize = &raw const v.offset; let _: *const usize = &raw const v.limit; spec::TreeQuery { ..v }; } }
    { fn is() where spec::TreeQuery: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::TreeRow) { let _: *const u32 = &raw const v.series; let _: *const String = &raw const v.label; let _: *const usize = &raw const v.depth; let _: *const bool = &raw const v.has_children; let _: *const spec::Numbers = &raw const v.recent; let _: *const f64 = &raw const v.amount; spec::TreeRow { ..v }; } }
    { fn is() where spec::TreeRow: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f() { use spec::WeighBy as E; let _: [spec::WeighBy; _] = [E::Amount { 0: any::<String>() }, E::Price { 0: any::<String>() }]; } }
    { fn is() where spec::WeighBy: Send + Sync + std::fmt::Debug + Clone + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::Worst) { let _: *const Vec<String> = &raw const v.dates; let _: *const Vec<String> = &raw const v.labels; let _: *const Vec<usize> = &raw const v.starts; let _: *const Vec<spec::WorstSeries> = &raw const v.series; spec::Worst { ..v }; } }
    { fn is() where spec::Worst: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { fn f(v: spec::WorstSeries) { let _: *const u32 = &raw const v.series; let _: *const String = &raw const v.name; let _: *const f64 = &raw const v.score; let _: *const spec::Numbers = &raw const v.actuals; let _: *const Vec<spec::Numbers> = &raw const v.forecasts; spec::WorstSeries { ..v }; } }
    { fn is() where spec::WorstSeries: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned {} }
    { use spec::arima; }
    { fn f(v: spec::arima::Arima) { let _: *const Option<usize> = &raw const v.p; let _: *const Option<usize> = &raw const v.d; let _: *const Option<usize> = &raw const v.q; let _: *const Option<usize> = &raw const v.seasonal_p; let _: *const Option<usize> = &raw const v.seasonal_d; let _: *const Option<usize> = &raw const v.seasonal_q; let _: *const spec::trees::Switch = &raw const v.constant; let _: *const spec::models::Transform = &raw const v.transform; spec::arima::Arima { ..v }; } }
    { fn is() where spec::arima::Arima: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::arima::Arima: Default, spec::arima::Arima: serde::de::DeserializeOwned {} }
    { use spec::models; }
    { fn f() { use spec::models::Average as E; let _: [spec::models::Average; _] = [E::Mean, E::Median]; } }
    { fn is() where spec::models::Average: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::models::Base) { let _: *const String = &raw const v.file; let _: *const Option<String> = &raw const v.column; spec::models::Base { file: v.file, column: v.column }; } }
    { fn is() where spec::models::Base: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::models::ByLevel) { let _: *const Vec<spec::models::LevelModel> = &raw const v.levels; let _: *const Box<spec::Model> = &raw const v.default; spec::models::ByLevel { ..v }; } }
    { fn is() where spec::models::ByLevel: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::models::ByLevel: Default, spec::models::ByLevel: serde::de::DeserializeOwned {} }
    { fn f(v: spec::models::Combination) { let _: *const Vec<spec::Model> = &raw const v.models; let _: *const spec::models::Average = &raw const v.average; spec::models::Combination { ..v }; } }
    { fn is() where spec::models::Combination: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::models::Combination: Default, spec::models::Combination: serde::de::DeserializeOwned {} }
    { fn f(v: spec::models::Croston) { let _: *const spec::models::CrostonVariant = &raw const v.variant; spec::models::Croston { ..v }; } }
    { fn is() where spec::models::Croston: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::models::Croston: Default, spec::models::Croston: serde::de::DeserializeOwned {} }
    { fn f() { use spec::models::CrostonVariant as E; let _: [spec::models::CrostonVariant; _] = [E::Classic, E::Optimised, E::Sba, E::Tsb]; } }
    { fn is() where spec::models::CrostonVariant: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::models::Ets) { let _: *const spec::models::EtsError = &raw const v.error; let _: *const spec::models::EtsTrend = &raw const v.trend; let _: *const spec::models::EtsSeason = &raw const v.season; let _: *const spec::models::Transform = &raw const v.transform; spec::models::Ets { ..v }; } }
    { fn is() where spec::models::Ets: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::models::Ets: Default, spec::models::Ets: serde::de::DeserializeOwned {} }
    { fn f() { use spec::models::EtsError as E; let _: [spec::models::EtsError; _] = [E::Auto, E::Additive, E::Multiplicative]; } }
    { fn is() where spec::models::EtsError: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::models::EtsSeason as E; let _: [spec::models::EtsSeason; _] = [E::Auto, E::None, E::Additive, E::Multiplicative]; } }
    { fn is() where spec::models::EtsSeason: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::models::EtsTrend as E; let _: [spec::models::EtsTrend; _] = [E::Auto, E::None, E::Additive, E::Damped]; } }
    { fn is() where spec::models::EtsTrend: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::models::LevelModel) { let _: *const String = &raw const v.level; let _: *const spec::Model = &raw const v.model; spec::models::LevelModel { level: v.level, model: v.model }; } }
    { fn is() where spec::models::LevelModel: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { use spec::models::Model; }
    { fn f(v: spec::models::Mstl) { let _: *const Option<spec::models::Seasons> = &raw const v.seasons; let _: *const spec::models::Transform = &raw const v.transform; spec::models::Mstl { ..v }; } }
    { fn is() where spec::models::Mstl: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + Eq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::models::Mstl: Default, spec::models::Mstl: serde::de::DeserializeOwned {} }
    { fn f<'s>(a0: &'s spec::models::Seasons) -> &'s [usize] { <spec::models::Seasons>::lengths(a0) } }
    { fn is() where spec::models::Seasons: Send + Sync + std::fmt::Debug + Clone + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + TryFrom<String, Error = String> {} }
    { fn is() where String: From<spec::models::Seasons> {} }
    { fn f(v: spec::models::Theta) { let _: *const spec::models::ThetaVariant = &raw const v.variant; let _: *const spec::models::Transform = &raw const v.transform; spec::models::Theta { ..v }; } }
    { fn is() where spec::models::Theta: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::models::Theta: Default, spec::models::Theta: serde::de::DeserializeOwned {} }
    { fn f() { use spec::models::ThetaVariant as E; let _: [spec::models::ThetaVariant; _] = [E::Standard, E::Optimised]; } }
    { fn is() where spec::models::ThetaVariant: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::models::Transform as E; let _: [spec::models::Transform; _] = [E::None, E::Log, E::BoxCox]; } }
    { fn is() where spec::models::Transform: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { use spec::networks; }
    { fn f() { use spec::networks::Coherence as E; let _: [spec::networks::Coherence; _] = [E::Learned, E::Exact]; } }
    { fn is() where spec::networks::Coherence: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::networks::Deepar) { let _: *const spec::networks::Output = &raw const v.output; let _: *const usize = &raw const v.width; let _: *const usize = &raw const v.layers; let _: *const spec::networks::Recurrence = &raw const v.cell; let _: *const f64 = &raw const v.dropout; let _: *const Option<usize> = &raw const v.paths; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Deepar { ..v }; } }
    { fn is() where spec::networks::Deepar: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Deepar: Default, spec::networks::Deepar: serde::de::DeserializeOwned {} }
    { fn f(v: spec::networks::Gphf) { let _: *const Option<usize> = &raw const v.paths; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Gphf { ..v }; } }
    { fn is() where spec::networks::Gphf: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Gphf: Default, spec::networks::Gphf: serde::de::DeserializeOwned {} }
    { fn f(v: spec::networks::Hiere2e) { let _: *const spec::networks::Projection = &raw const v.projection; let _: *const usize = &raw const v.width; let _: *const f64 = &raw const v.dropout; let _: *const Option<usize> = &raw const v.paths; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Hiere2e { ..v }; } }
    { fn is() where spec::networks::Hiere2e: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Hiere2e: Default, spec::networks::Hiere2e: serde::de::DeserializeOwned {} }
    { fn f(v: spec::networks::Hired) { let _: *const spec::networks::Parts = &raw const v.parts; let _: *const f64 = &raw const v.tie; let _: *const spec::networks::Coherence = &raw const v.coherence; let _: *const spec::networks::PointLoss = &raw const v.loss; let _: *const Option<spec::LevelWeights> = &raw const v.levels; let _: *const spec::networks::Weigh = &raw const v.weigh; let _: *const usize = &raw const v.basis; let _: *const usize = &raw const v.representatives; let _: *const usize = &raw const v.width; let _: *const usize = &raw const v.head; let _: *const usize = &raw const v.layers; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Hired { ..v }; } }
    { fn is() where spec::networks::Hired: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Hired: Default, spec::networks::Hired: serde::de::DeserializeOwned {} }
    { fn f(v: spec::networks::Nbeats) { let _: *const spec::networks::Stacks = &raw const v.stacks; let _: *const spec::networks::PointLoss = &raw const v.loss; let _: *const Option<spec::LevelWeights> = &raw const v.levels; let _: *const usize = &raw const v.bags; let _: *const usize = &raw const v.width; let _: *const usize = &raw const v.blocks; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Nbeats { ..v }; } }
    { fn is() where spec::networks::Nbeats: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Nbeats: Default, spec::networks::Nbeats: serde::de::DeserializeOwned {} }
    { fn f() { use spec::networks::Output as E; let _: [spec::networks::Output; _] = [E::Gaussian, E::StudentT, E::NegativeBinomial]; } }
    { fn is() where spec::networks::Output: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::networks::Parts as E; let _: [spec::networks::Parts; _] = [E::Both, E::Autoregression, E::Basis]; } }
    { fn is() where spec::networks::Parts: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::networks::PointLoss as E; let _: [spec::networks::PointLoss; _] = [E::Auto, E::Squared, E::Absolute, E::Hierarchical]; } }
    { fn is() where spec::networks::PointLoss: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::networks::Projection as E; let _: [spec::networks::Projection; _] = [E::On, E::Off]; } }
    { fn is() where spec::networks::Projection: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::networks::Recurrence as E; let _: [spec::networks::Recurrence; _] = [E::Lstm, E::Gru]; } }
    { fn is() where spec::networks::Recurrence: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::networks::Regimen) { let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Regimen { context: v.context, epochs: v.epochs, rate: v.rate, held_back: v.held_back, patience: v.patience }; } }
    { fn is() where spec::networks::Regimen: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f(v: spec::networks::Rnn) { let _: *const spec::networks::PointLoss = &raw const v.loss; let _: *const Option<spec::LevelWeights> = &raw const v.levels; let _: *const Option<f64> = &raw const v.tie; let _: *const usize = &raw const v.width; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Rnn { ..v }; } }
    { fn is() where spec::networks::Rnn: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Rnn: Default, spec::networks::Rnn: serde::de::DeserializeOwned {} }
    { fn f() { use spec::networks::Stacks as E; let _: [spec::networks::Stacks; _] = [E::Generic, E::Interpretable]; } }
    { fn is() where spec::networks::Stacks: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::networks::Tft) { let _: *const usize = &raw const v.width; let _: *const usize = &raw const v.heads; let _: *const f64 = &raw const v.dropout; let _: *const Option<usize> = &raw const v.paths; let _: *const Option<usize> = &raw const v.context; let _: *const Option<usize> = &raw const v.epochs; let _: *const f64 = &raw const v.rate; let _: *const Option<usize> = &raw const v.held_back; let _: *const usize = &raw const v.patience; spec::networks::Tft { ..v }; } }
    { fn is() where spec::networks::Tft: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::networks::Tft: Default, spec::networks::Tft: serde::de::DeserializeOwned {} }
    { fn f() { use spec::networks::Weigh as E; let _: [spec::networks::Weigh; _] = [E::Alike, E::Size]; } }
    { fn is() where spec::networks::Weigh: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() -> serde_json::Value { spec::notebook_schema() } }
    { use spec::reconcilers; }
    { fn f(v: spec::reconcilers::Erm) { let _: *const spec::reconcilers::ErmForm = &raw const v.form; let _: *const Option<f64> = &raw const v.penalty; spec::reconcilers::Erm { ..v }; } }
    { fn is() where spec::reconcilers::Erm: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::reconcilers::Erm: Default, spec::reconcilers::Erm: serde::de::DeserializeOwned {} }
    { fn f() { use spec::reconcilers::ErmForm as E; let _: [spec::reconcilers::ErmForm; _] = [E::LassoBottomUp, E::Lasso, E::Closed]; } }
    { fn is() where spec::reconcilers::ErmForm: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::reconcilers::MiddleOut) { let _: *const Option<String> = &raw const v.level; let _: *const spec::reconcilers::Shares = &raw const v.shares; let _: *const Option<usize> = &raw const v.recent; let _: *const Option<spec::Structure> = &raw const v.path; spec::reconcilers::MiddleOut { ..v }; } }
    { fn is() where spec::reconcilers::MiddleOut: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::reconcilers::MiddleOut: Default, spec::reconcilers::MiddleOut: serde::de::DeserializeOwned {} }
    { use spec::reconcilers::Reconciler; }
    { fn f(v: spec::reconcilers::Residuals) { let _: *const usize = &raw const v.residuals; spec::reconcilers::Residuals { ..v }; } }
    { fn is() where spec::reconcilers::Residuals: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::reconcilers::Residuals: Default, spec::reconcilers::Residuals: serde::de::DeserializeOwned {} }
    { fn f() { use spec::reconcilers::Shares as E; let _: [spec::reconcilers::Shares; _] = [E::Forecast, E::Average, E::Totals]; } }
    { fn is() where spec::reconcilers::Shares: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::reconcilers::TopDown) { let _: *const spec::reconcilers::Shares = &raw const v.shares; let _: *const Option<usize> = &raw const v.recent; let _: *const Option<spec::Structure> = &raw const v.path; spec::reconcilers::TopDown { ..v }; } }
    { fn is() where spec::reconcilers::TopDown: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq + serde::Serialize + schemars::JsonSchema {} }
    { fn is() where spec::reconcilers::TopDown: Default, spec::reconcilers::TopDown: serde::de::DeserializeOwned {} }
    { use spec::space; }
    { fn f(v: spec::space::Dimension) { let _: *const String = &raw const v.name; let _: *const String = &raw const v.title; let _: *const spec::space::Values = &raw const v.values; spec::space::Dimension { name: v.name, title: v.title, values: v.values }; } }
    { fn is() where spec::space::Dimension: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: spec::space::Space) { let _: *const Vec<spec::space::Dimension> = &raw const v.0; spec::space::Space { 0: v.0 }; } }
    { fn f(a0: &spec::Model, a1: Option<&str>) -> Result<spec::space::Space, spec::Diagnostic> { <spec::space::Space>::of(a0, a1) } }
    { fn is() where spec::space::Space: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use spec::space::Values as E; let _: [spec::space::Values; _] = [E::List { 0: any::<Vec<String>>() }, E::Range { low: any::<f64>(), high: any::<f64>(), is_whole: any::<bool>() }]; } }
    { fn is() where spec::space::Values: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(a0: &spec::Model) -> Vec<spec::SettingInfo> { spec::space::searchable(a0) } }
    { fn f(a0: &spec::Model, a1: Option<&str>) -> Vec<(String, String)> { spec::space::terms(a0, a1) } }
    { fn f(a0: &spec::Model, a1: &[(String, String)]) -> Result<spec::Model, spec::Diagnostic> { spec::space::with_settings(a0, a1) } }
    { use spec::stress; }
    { fn f(v: spec::stress::Case) { let _: *const spec::stress::Perturbation = &raw const v.transform; let _: *const u32 = &raw const v.intensity; let _: *const u32 = &raw const v.sample; spec::stress::Case { transform: v.transform, intensity: v.intensity, sample: v.sample }; } }
    { fn is() where spec::stress::Case: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned {} }
    { let _: u32 = spec::stress::INTENSITIES; }
    { fn f() { use spec::stress::Perturbation as E; let _: [spec::stress::Perturbation; _] = [E::Jitter, E::Scaling, E::MagnitudeWarp, E::TimeWarp, E::LevelShift, E::Outliers, E::Missing, E::BranchLoss]; } }
    { let _: [spec::stress::Perturbation; 8] = <spec::stress::Perturbation>::ALL; }
    { let _: usize = <spec::stress::Perturbation>::N_PAPER; }
    { fn f(a0: spec::stress::Perturbation) -> &'static str { <spec::stress::Perturbation>::title(a0) } }
    { fn f(a0: spec::stress::Perturbation) -> String { <spec::stress::Perturbation>::name(a0) } }
    { fn is() where spec::stress::Perturbation: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::stress::Preset as E; let _: [spec::stress::Preset; _] = [E::Package, E::Driver]; } }
    { fn is() where spec::stress::Preset: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::stress::StressCell) { let _: *const Vec<spec::Named<spec::Reconciler>> = &raw const v.reconcilers; let _: *const Vec<spec::Metric> = &raw const v.metrics; let _: *const Vec<spec::stress::Perturbation> = &raw const v.transforms; let _: *const usize = &raw const v.samples; let _: *const spec::stress::Preset = &raw const v.preset; let _: *const bool = &raw const v.training_only; let _: *const usize = &raw const v.compared; let _: *const bool = &raw const v.collapsed; spec::stress::StressCell { ..v }; } }
    { fn is() where spec::stress::StressCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::stress::StressCell: Default, spec::stress::StressCell: serde::de::DeserializeOwned {} }
    { use spec::trees; }
    { fn f() { use spec::trees::Loss as E; let _: [spec::trees::Loss; _] = [E::Hierarchical, E::Squared, E::Tweedie]; } }
    { fn f(a0: spec::trees::Loss) -> &'static str { <spec::trees::Loss>::name(a0) } }
    { fn is() where spec::trees::Loss: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::trees::Scope as E; let _: [spec::trees::Scope; _] = [E::Bottom, E::Levels, E::All]; } }
    { fn is() where spec::trees::Scope: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::trees::Step as E; let _: [spec::trees::Step; _] = [E::Capped, E::Diagonal, E::Exact]; } }
    { fn is() where spec::trees::Step: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::trees::Stop as E; let _: [spec::trees::Stop; _] = [E::Auto, E::Squared, E::Hierarchical, E::Tweedie]; } }
    { fn is() where spec::trees::Stop: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::trees::Strategy as E; let _: [spec::trees::Strategy; _] = [E::Recursive, E::Direct]; } }
    { fn is() where spec::trees::Strategy: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::trees::Switch as E; let _: [spec::trees::Switch; _] = [E::Auto, E::On, E::Off]; } }
    { fn is() where spec::trees::Switch: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::trees::Trees) { let _: *const spec::trees::Loss = &raw const v.loss; let _: *const Option<spec::LevelWeights> = &raw const v.levels; let _: *const Option<spec::LevelWeights> = &raw const v.spans; let _: *const spec::trees::Scope = &raw const v.scope; let _: *const spec::trees::Strategy = &raw const v.strategy; let _: *const Option<usize> = &raw const v.rounds; let _: *const usize = &raw const v.leaves; let _: *const f64 = &raw const v.rate; let _: *const spec::trees::Switch = &raw const v.scale; let _: *const spec::trees::Switch = &raw const v.dates; let _: *const spec::trees::Step = &raw const v.step; let _: *const spec::trees::Stop = &raw const v.stop; let _: *const usize = &raw const v.patience; let _: *const Option<usize> = &raw const v.min_rows; let _: *const f64 = &raw const v.row_share; let _: *const f64 = &raw const v.feature_share; let _: *const f64 = &raw const v.l1; let _: *const f64 = &raw const v.l2; let _: *const f64 = &raw const v.power; spec::trees::Trees { ..v }; } }
    { fn is() where spec::trees::Trees: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::trees::Trees: Default, spec::trees::Trees: serde::de::DeserializeOwned {} }
    { use spec::tune; }
    { fn f() { use spec::tune::Search as E; let _: [spec::tune::Search; _] = [E::Random, E::Grid, E::Tpe]; } }
    { fn is() where spec::tune::Search: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f() { use spec::tune::Selector as E; let _: [spec::tune::Selector; _] = [E::TcvLowest, E::TcvLowestPo, E::TcvHier, E::TcvHierPo, E::HProTop, E::HProTopPo, E::HProAvg, E::HProAvgPo, E::Ensemble1, E::Ensemble2, E::Ensemble3, E::Ensemble4]; } }
    { let _: [spec::tune::Selector; 12] = <spec::tune::Selector>::ALL; }
    { fn f(a0: spec::tune::Selector) -> String { <spec::tune::Selector>::name(a0) } }
    { fn is() where spec::tune::Selector: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema {} }
    { fn f(v: spec::tune::TuneCell) { let _: *const spec::tune::Tuned = &raw const v.study; let _: *const Vec<spec::Metric> = &raw const v.metrics; let _: *const usize = &raw const v.windows; let _: *const bool = &raw const v.collapsed; spec::tune::TuneCell { ..v }; } }
    { fn f(a0: &spec::tune::TuneCell) -> spec::Model { <spec::tune::TuneCell>::model(a0) } }
    { fn is() where spec::tune::TuneCell: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::tune::TuneCell: Default, spec::tune::TuneCell: serde::de::DeserializeOwned {} }
    { fn f(v: spec::tune::Tuned) { let _: *const spec::Model = &raw const v.student; let _: *const Option<String> = &raw const v.space; let _: *const usize = &raw const v.trials; let _: *const spec::tune::Search = &raw const v.search; let _: *const spec::tune::Selector = &raw const v.selector; let _: *const Vec<spec::Model> = &raw const v.teacher; let _: *const Option<spec::LevelWeights> = &raw const v.teacher_levels; let _: *const usize = &raw const v.teacher_trials; let _: *const usize = &raw const v.validation; let _: *const Option<String> = &raw const v.clusters; let _: *const Option<usize> = &raw const v.reach; let _: *const usize = &raw const v.age; spec::tune::Tuned { ..v }; } }
    { fn is() where spec::tune::Tuned: Send + Sync + std::fmt::Debug + Clone + PartialEq + serde::Serialize + schemars::JsonSchema + Default {} }
    { fn is() where spec::tune::Tuned: Default, spec::tune::Tuned: serde::de::DeserializeOwned {} }
    { use spec::words; }
    { let _: &str = spec::words::ELSEWHERE; }
    { fn f(a0: usize, a1: &str, a2: &str) -> String { spec::words::counted(a0, a1, a2) } }
    { fn f(a0: usize) -> String { spec::words::grouped(a0) } }
    { fn f<T>(a0: impl IntoIterator<Item = T>) -> String where T: AsRef<str> { spec::words::quoted_list::<T>(a0) } }
}

fn table() {
    { fn f(a0: &table::Calendar) -> spec::Frequency { <table::Calendar>::frequency(a0) } }
    { fn f(a0: &table::Calendar) -> usize { <table::Calendar>::season(a0) } }
    { fn f(a0: &table::Calendar) -> usize { <table::Calendar>::horizon(a0) } }
    { fn f(a0: &table::Calendar, a1: usize) -> String { <table::Calendar>::date(a0, a1) } }
    { fn f(a0: &table::Calendar, a1: usize) -> String { <table::Calendar>::label(a0, a1) } }
    { fn f(a0: &table::Calendar, a1: usize) -> spec::DateParts { <table::Calendar>::parts(a0, a1) } }
    { fn is() where table::Calendar: Send + Sync + std::fmt::Debug + Clone + PartialEq + Eq {} }
    { fn f(v: table::Join) { let _: *const String = &raw const v.joined; let _: *const Vec<table::Joined> = &raw const v.covariates; let _: *const Vec<spec::Note> = &raw const v.notes; } }
    { fn f(a0: &table::Join, a1: usize) -> Result<(), spec::Diagnostic> { <table::Join>::check_overlap(a0, a1) } }
    { fn is() where table::Join: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(v: table::Joined) { let _: *const String = &raw const v.name; let _: *const bool = &raw const v.is_label; let _: *const bool = &raw const v.is_planned; let _: *const ndarray::Array2<f32> = &raw const v.values; let _: *const Vec<Option<u32>> = &raw const v.group_of_series; } }
    { fn f(a0: &table::Joined) -> impl Iterator<Item = u32> { <table::Joined>::step_of_period(a0) } }
    { fn f(a0: &table::Joined, a1: &table::Calendar, a2: std::ops::Range<usize>) -> String { <table::Joined>::describe_future(a0, a1, a2) } }
    { fn is() where table::Joined: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(v: table::Links) { let _: *const Vec<String> = &raw const v.leaves; let _: *const Vec<(String, Vec<u32>)> = &raw const v.sums; table::Links { ..v }; } }
    { fn is() where table::Links: Send + Sync + std::fmt::Debug + Clone + PartialEq + Eq {} }
    { fn f(v: table::Observations) { let _: *const table::Calendar = &raw const v.calendar; let _: *const Vec<spec::KeyColumn> = &raw const v.keys; let _: *const usize = &raw const v.n_own_keys; let _: *const ndarray::Array2<f64> = &raw const v.values; let _: *const spec::DataSummary = &raw const v.summary; let _: *const Option<table::OtherColumns> = &raw const v.other_columns; table::Observations { ..v }; } }
    { fn is() where table::Observations: Send + Sync + std::fmt::Debug + Clone {} }
    { fn is() where table::OtherColumns: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f() { use table::Separator as E; let _: [table::Separator; _] = [E::Comma, E::Tab]; } }
    { fn is() where table::Separator: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq {} }
    { fn f<W>(a0: table::Separator, a1: W) -> table::Sheet<W> where W: std::io::Write { <table::Sheet<W>>::new(a0, a1) } }
    { fn f<W>(a0: &mut table::Sheet<W>, a1: &[String], a2: &[&str]) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::series_header(a0, a1, a2) } }
    { fn f<W>(a0: &mut table::Sheet<W>, a1: &spec::SeriesName) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::series(a0, a1) } }
    { fn f<'a, W>(a0: &mut table::Sheet<W>, a1: impl IntoIterator<Item = &'a str>) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::texts(a0, a1) } }
    { fn f<W>(a0: &mut table::Sheet<W>, a1: impl IntoIterator<Item = f64>) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::numbers(a0, a1) } }
    { fn f<W>(a0: &mut table::Sheet<W>) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::end_row(a0) } }
    { fn f<W>(a0: table::Sheet<W>) -> std::io::Result<()> where W: std::io::Write { <table::Sheet<W>>::finish(a0) } }
    { fn is<W>() where W: Send, W: std::io::Write, table::Sheet<W>: Send {} fn f<W>() where W: Send, W: std::io::Write { is::<W>() } }
    { fn is<W>() where W: Sync, W: std::io::Write, table::Sheet<W>: Sync {} fn f<W>() where W: Sync, W: std::io::Write { is::<W>() } }
    { fn f(v: table::SuppliedForecasts) { let _: *const bool = &raw const v.by_id; let _: *const Vec<table::SuppliedSeries> = &raw const v.series; table::SuppliedForecasts { ..v }; } }
    { fn is() where table::SuppliedForecasts: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f<'a>(v: table::SuppliedLayout<'a>) { let _: *const &'a [String] = &raw const v.keys; let _: *const Option<&'a str> = &raw const v.id_key; let _: *const Option<&'a str> = &raw const v.column; table::SuppliedLayout { keys: v.keys, id_key: v.id_key, column: v.column }; } }
    { fn is<'a>() where table::SuppliedLayout<'a>: Send + Sync + std::fmt::Debug + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { fn f(v: table::SuppliedSeries) { let _: *const Vec<Option<String>> = &raw const v.labels; let _: *const Option<usize> = &raw const v.cutoff; let _: *const Vec<(usize, f64)> = &raw const v.points; table::SuppliedSeries { ..v }; } }
    { fn is() where table::SuppliedSeries: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f<'a>(v: table::Target<'a>) { let _: *const &'a table::Calendar = &raw const v.calendar; let _: *const &'a [spec::KeyColumn] = &raw const v.keys; let _: *const usize = &raw const v.n_series; let _: *const usize = &raw const v.n_periods; let _: *const Option<spec::DateOrder> = &raw const v.date_order; let _: *const &'a spec::Reading = &raw const v.reading; table::Target { calendar: v.calendar, keys: v.keys, n_series: v.n_series, n_periods: v.n_periods, date_order: v.date_order, reading: v.reading }; } }
    { fn is<'a>() where table::Target<'a>: Send + Sync + std::fmt::Debug + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { fn f(a0: usize) -> Result<(), spec::Diagnostic> { table::check_file(a0) } }
    { fn f(a0: &str, a1: &[u8], a2: &table::Target<'_>) -> Result<table::Join, spec::Diagnostic> { table::join_file(a0, a1, a2) } }
    { fn f(a0: &[u8], a1: &table::OtherColumns, a2: &table::Target<'_>) -> Result<table::Join, spec::Diagnostic> { table::join_own(a0, a1, a2) } }
    { fn f(a0: &[String], a1: &[&str]) -> Vec<String> { table::key_headers(a0, a1) } }
    { fn f(a0: &[u8], a1: &spec::Reading, a2: &[String]) -> Result<table::Observations, spec::Diagnostic> { table::read(a0, a1, a2) } }
    { fn f(a0: &[u8], a1: table::SuppliedLayout<'_>, a2: &table::Calendar, a3: &spec::Reading) -> Result<table::SuppliedForecasts, spec::Diagnostic> { table::read_forecasts(a0, a1, a2, a3) } }
    { fn f(a0: &[u8]) -> Result<table::Links, spec::Diagnostic> { table::read_links(a0) } }
    { fn f(a0: &[u8], a1: &[String], a2: &table::Calendar, a3: &spec::Reading) -> Result<Vec<spec::Pin>, spec::Diagnostic> { table::read_pins(a0, a1, a2, a3) } }
    { fn f(a0: &[u8], a1: &spec::Reading, a2: &[String]) -> (Result<table::Observations, spec::Diagnostic>, spec::Preview) { table::read_with_preview(a0, a1, a2) } }
    { fn f(a0: &spec::ForecastTable, a1: table::Separator, a2: impl std::io::Write) -> std::io::Result<()> { table::write_forecasts(a0, a1, a2) } }
    { fn f(a0: &spec::ScoresSummary, a1: table::Separator, a2: impl std::io::Write) -> std::io::Result<()> { table::write_scores(a0, a1, a2) } }
}

fn learn() {
    { fn f() { use learn::Link as E; let _: [learn::Link; _] = [E::Identity, E::Log]; } }
    { fn f(a0: learn::Link, a1: f32) -> f32 { <learn::Link>::predict(a0, a1) } }
    { fn is() where learn::Link: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { struct Own<X>(X); impl<X> learn::Objective for Own<X> where Self: Send + Sync { fn link(self: &Self) -> learn::Link { any() } fn start(self: &mut Self) -> f32 { any() } fn loss(self: &mut Self, _: &[f32]) -> f64 { any() } fn slopes(self: &mut Self, _: &[f32], _: &mut [learn::Slope]) -> f64 { any() } fn curvature(self: &mut Self, _: &[f32]) -> Option<f64> { any() } } }
    { struct Own<X>(X); impl<X> learn::Objective for Own<X> where Self: Send + Sync { fn start(self: &mut Self) -> f32 { any() } fn loss(self: &mut Self, _: &[f32]) -> f64 { any() } fn slopes(self: &mut Self, _: &[f32], _: &mut [learn::Slope]) -> f64 { any() } } }
    { fn f(_: &dyn learn::Objective) {} }
    { fn f(v: learn::Random) -> rand_xoshiro::Xoshiro256PlusPlus { v } }
    { fn f(v: learn::Slope) { let _: *const f32 = &raw const v.gradient; let _: *const f32 = &raw const v.hessian; learn::Slope { ..v }; } }
    { fn is() where learn::Slope: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq {} }
    { fn f(a0: Vec<f32>, a1: Vec<f32>) -> learn::Squared { <learn::Squared>::new(a0, a1) } }
    { fn is() where learn::Squared: Send + Sync + std::fmt::Debug + Clone + learn::Objective {} }
    { fn f(a0: Vec<f32>, a1: Vec<f32>, a2: f32) -> learn::Tweedie { <learn::Tweedie>::new(a0, a1, a2) } }
    { fn is() where learn::Tweedie: Send + Sync + std::fmt::Debug + Clone + learn::Objective {} }
    { use learn::boost; }
    { fn f(a0: Vec<learn::boost::Kind>, a1: &[f32]) -> learn::boost::Binner { <learn::boost::Binner>::new(a0, a1) } }
    { fn f<'s>(a0: &'s learn::boost::Binner) -> &'s [learn::boost::Kind] { <learn::boost::Binner>::kinds(a0) } }
    { fn f(a0: &learn::boost::Binner, a1: &[f32], a2: &mut [u8]) { <learn::boost::Binner>::bin(a0, a1, a2) } }
    { fn is() where learn::boost::Binner: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(a0: learn::boost::Settings, a1: &learn::boost::Binner, a2: learn::boost::Rows, a3: Box<dyn learn::Objective>) -> learn::boost::Booster { <learn::boost::Booster>::new(a0, a1, a2, a3) } }
    { fn f(a0: &mut learn::boost::Booster) -> Result<f64, learn::boost::Diverged> { <learn::boost::Booster>::add_tree(a0) } }
    { fn f(a0: learn::boost::Booster) -> (learn::boost::Forest, Vec<f32>) { <learn::boost::Booster>::finish(a0) } }
    { fn is() where learn::boost::Booster: Send + Sync {} }
    { fn f(v: learn::boost::Diverged) { let _: *const usize = &raw const v.rounds; learn::boost::Diverged { ..v }; } }
    { fn is() where learn::boost::Diverged: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f(a0: &learn::boost::Forest, a1: &[u8], a2: &mut [f32]) { <learn::boost::Forest>::predict(a0, a1, a2) } }
    { fn f(a0: &learn::boost::Forest) -> Vec<f64> { <learn::boost::Forest>::importance(a0) } }
    { fn is() where learn::boost::Forest: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use learn::boost::Kind as E; let _: [learn::boost::Kind; _] = [E::Numeric, E::Categorical]; } }
    { fn is() where learn::boost::Kind: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { let _: usize = learn::boost::MAX_LABELS; }
    { let _: usize = <learn::boost::Rows>::MAX; }
    { fn f(a0: Vec<u8>, a1: usize) -> learn::boost::Rows { <learn::boost::Rows>::new(a0, a1) } }
    { fn is() where learn::boost::Rows: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(v: learn::boost::Settings) { let _: *const usize = &raw const v.leaves; let _: *const usize = &raw const v.min_rows; let _: *const f64 = &raw const v.rate; let _: *const learn::boost::Stride = &raw const v.stride; let _: *const f64 = &raw const v.l1; let _: *const f64 = &raw const v.l2; let _: *const f64 = &raw const v.row_share; let _: *const f64 = &raw const v.feature_share; let _: *const u32 = &raw const v.seed; learn::boost::Settings { ..v }; } }
    { fn is() where learn::boost::Settings: Send + Sync + std::fmt::Debug + Clone + PartialEq + Default {} }
    { fn f() { use learn::boost::Stride as E; let _: [learn::boost::Stride; _] = [E::Newton, E::Capped, E::Exact]; } }
    { fn is() where learn::boost::Stride: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(a0: learn::boost::Rows, a1: Box<dyn learn::Objective>) -> learn::boost::Validation { <learn::boost::Validation>::new(a0, a1) } }
    { fn f(a0: &mut learn::boost::Validation, a1: &learn::boost::Booster) -> f64 { <learn::boost::Validation>::follow(a0, a1) } }
    { fn f(a0: &learn::boost::Validation) -> usize { <learn::boost::Validation>::best_rounds(a0) } }
    { fn f(a0: &learn::boost::Validation, a1: usize) -> bool { <learn::boost::Validation>::has_stalled(a0, a1) } }
    { fn is() where learn::boost::Validation: Send + Sync {} }
    { fn f(a0: u32, a1: u32) -> learn::Random { learn::generator(a0, a1) } }
    { use learn::net; }
    { fn f() { use learn::net::Activation as E; let _: [learn::net::Activation; _] = [E::Relu, E::Elu, E::Sigmoid, E::Tanh, E::Softplus]; } }
    { fn is() where learn::net::Activation: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(v: learn::net::Attended) { let _: *const learn::net::Var = &raw const v.output; let _: *const learn::net::Var = &raw const v.weights; learn::net::Attended { ..v }; } }
    { fn is() where learn::net::Attended: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f(v: learn::net::Batch) { let _: *const usize = &raw const v.epoch; let _: *const usize = &raw const v.step; let _: *const usize = &raw const v.part; learn::net::Batch { epoch: v.epoch, step: v.step, part: v.part }; } }
    { fn is() where learn::net::Batch: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(v: learn::net::Dense) { let _: *const learn::net::Var = &raw const v.weights; let _: *const learn::net::Var = &raw const v.bias; learn::net::Dense { weights: v.weights, bias: v.bias }; } }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize) -> learn::net::Dense { <learn::net::Dense>::new(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize) -> learn::net::Dense { <learn::net::Dense>::quiet(a0, a1, a2) } }
    { fn f(a0: learn::net::Dense, a1: &mut learn::net::Tape, a2: learn::net::Var) -> learn::net::Var { <learn::net::Dense>::apply(a0, a1, a2) } }
    { fn is() where learn::net::Dense: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f(v: learn::net::Diverged) { let _: *const usize = &raw const v.epoch; learn::net::Diverged { ..v }; } }
    { fn is() where learn::net::Diverged: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(v: learn::net::Embedding) { let _: *const learn::net::Var = &raw const v.table; learn::net::Embedding { table: v.table }; } }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize) -> learn::net::Embedding { <learn::net::Embedding>::new(a0, a1, a2) } }
    { fn f(a0: learn::net::Embedding, a1: &mut learn::net::Tape, a2: impl IntoIterator<Item = usize>) -> learn::net::Var { <learn::net::Embedding>::apply(a0, a1, a2) } }
    { fn is() where learn::net::Embedding: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f(v: learn::net::Epoch) { let _: *const f64 = &raw const v.training; let _: *const Option<f64> = &raw const v.validation; learn::net::Epoch { ..v }; } }
    { fn is() where learn::net::Epoch: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize) -> learn::net::Gru { <learn::net::Gru>::new(a0, a1, a2) } }
    { fn f(a0: learn::net::Gru, a1: &mut learn::net::Tape, a2: usize) -> learn::net::Var { <learn::net::Gru>::start(a0, a1, a2) } }
    { fn f(a0: learn::net::Gru, a1: &mut learn::net::Tape, a2: learn::net::Var, a3: learn::net::Var) -> (learn::net::Var, learn::net::Var) { <learn::net::Gru>::apply(a0, a1, a2, a3) } }
    { fn is() where learn::net::Gru: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f() { use learn::net::Init as E; let _: [learn::net::Init; _] = [E::Constant { 0: any::<f32>() }, E::Uniform { 0: any::<f32>() }, E::Glorot, E::Orthogonal]; } }
    { fn is() where learn::net::Init: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f(a0: &mut learn::net::Parameters, a1: usize) -> learn::net::LayerNorm { <learn::net::LayerNorm>::new(a0, a1) } }
    { fn f(a0: learn::net::LayerNorm, a1: &mut learn::net::Tape, a2: learn::net::Var) -> learn::net::Var { <learn::net::LayerNorm>::apply(a0, a1, a2) } }
    { fn is() where learn::net::LayerNorm: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize) -> learn::net::Lstm { <learn::net::Lstm>::new(a0, a1, a2) } }
    { fn f(a0: learn::net::Lstm, a1: &mut learn::net::Tape, a2: usize) -> learn::net::LstmState { <learn::net::Lstm>::start(a0, a1, a2) } }
    { fn f(a0: learn::net::Lstm, a1: &mut learn::net::Tape, a2: learn::net::Var, a3: learn::net::LstmState) -> (learn::net::Var, learn::net::LstmState) { <learn::net::Lstm>::apply(a0, a1, a2, a3) } }
    { fn is() where learn::net::Lstm: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { fn f(v: learn::net::LstmState) { let _: *const learn::net::Var = &raw const v.hidden; let _: *const learn::net::Var = &raw const v.cell; learn::net::LstmState { hidden: v.hidden, cell: v.cell }; } }
    { fn is() where learn::net::LstmState: Send + Sync + std::fmt::Debug + Clone + Copy {} }
    { struct Own<X>(X); impl<X> learn::net::Network for Own<X> where Self: Sync { fn learn(self: &Self, _: &mut learn::net::Tape, _: learn::net::Batch) -> f64 { any() } fn validation_parts(self: &Self) -> usize { any() } fn validate(self: &Self, _: &mut learn::net::Tape, _: usize) -> f64 { any() } } }
    { fn f(_: &dyn learn::net::Network) {} }
    { fn f(a0: u32) -> learn::net::Parameters { <learn::net::Parameters>::new(a0) } }
    { fn f(a0: &mut learn::net::Parameters, a1: usize, a2: usize, a3: learn::net::Init) -> learn::net::Var { <learn::net::Parameters>::add(a0, a1, a2, a3) } }
    { fn f<'s>(a0: &'s learn::net::Parameters, a1: learn::net::Var) -> ndarray::ArrayView2<'s, f32> { <learn::net::Parameters>::get(a0, a1) } }
    { fn f<'s>(a0: &'s mut learn::net::Parameters, a1: learn::net::Var) -> &'s mut [f32] { <learn::net::Parameters>::get_mut(a0, a1) } }
    { fn f<'s>(a0: &'s learn::net::Parameters) -> &'s [f32] { <learn::net::Parameters>::values(a0) } }
    { fn f<'s>(a0: &'s mut learn::net::Parameters) -> &'s mut [f32] { <learn::net::Parameters>::values_mut(a0) } }
    { fn is() where learn::net::Parameters: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: learn::net::Plan) { let _: *const usize = &raw const v.epochs; let _: *const usize = &raw const v.steps; let _: *const usize = &raw const v.parts; let _: *const f64 = &raw const v.rate; let _: *const learn::net::Schedule = &raw const v.schedule; let _: *const f32 = &raw const v.clip; let _: *const usize = &raw const v.patience; let _: *const u32 = &raw const v.seed; learn::net::Plan { epochs: v.epochs, steps: v.steps, parts: v.parts, rate: v.rate, schedule: v.schedule, clip: v.clip, patience: v.patience, seed: v.seed }; } }
    { fn is() where learn::net::Plan: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f() { use learn::net::Schedule as E; let _: [learn::net::Schedule; _] = [E::Constant, E::Halving { 0: any::<usize>() }, E::Cosine]; } }
    { fn f(a0: learn::net::Schedule, a1: f64, a2: usize) -> f64 { <learn::net::Schedule>::factor(a0, a1, a2) } }
    { fn is() where learn::net::Schedule: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: learn::net::Activation) -> learn::net::Var { <learn::net::Tape>::activate(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::add(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: f32, a3: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::add_scaled(a0, a1, a2, a3) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::multiply(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: f32) -> learn::net::Var { <learn::net::Tape>::dropout(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: learn::net::Var, a3: learn::net::Var, a4: usize) -> learn::net::Attended { <learn::net::Tape>::attend(a0, a1, a2, a3, a4) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: learn::net::Var, a3: Option<learn::net::Var>) -> learn::net::Var { <learn::net::Tape>::product(a0, a1, a2, a3) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::normalise(a0, a1) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::softmax(a0, a1) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: impl IntoIterator<Item = usize>) -> learn::net::Var { <learn::net::Tape>::gather(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: usize, a3: impl IntoIterator<Item = (usize, usize, f32)>) -> learn::net::Var { <learn::net::Tape>::pool(a0, a1, a2, a3) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: std::ops::Range<usize>) -> learn::net::Var { <learn::net::Tape>::columns(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: &[learn::net::Var]) -> learn::net::Var { <learn::net::Tape>::join(a0, a1) } }
    { fn f(a0: &mut learn::net::Tape, a1: &[learn::net::Var]) -> learn::net::Var { <learn::net::Tape>::stack(a0, a1) } }
    { fn f(a0: &mut learn::net::Tape, a1: learn::net::Var) -> learn::net::Var { <learn::net::Tape>::transpose(a0, a1) } }
    { fn f(a0: &learn::net::Parameters) -> learn::net::Tape { <learn::net::Tape>::new(a0) } }
    { fn f(a0: &mut learn::net::Tape, a1: &learn::net::Parameters, a2: Option<u64>) { <learn::net::Tape>::restart(a0, a1, a2) } }
    { fn f(a0: &mut learn::net::Tape, a1: usize, a2: usize, a3: impl FnOnce(ndarray::ArrayViewMut2<'_, f32>)) -> learn::net::Var { <learn::net::Tape>::input(a0, a1, a2, a3) } }
    { fn f<'s>(a0: &'s learn::net::Tape, a1: learn::net::Var) -> ndarray::ArrayView2<'s, f32> { <learn::net::Tape>::value(a0, a1) } }
    { fn f<T>(a0: &mut learn::net::Tape, a1: learn::net::Var, a2: impl FnOnce(ndarray::ArrayView2<'_, f32>, ndarray::ArrayViewMut2<'_, f32>) -> T) -> T { <learn::net::Tape>::penalise::<T>(a0, a1, a2) } }
    { fn f<'s>(a0: &'s mut learn::net::Tape) -> &'s [f32] { <learn::net::Tape>::gradient(a0) } }
    { fn is() where learn::net::Tape: Send + Sync + Default {} }
    { fn f(a0: learn::net::Plan, a1: learn::net::Parameters) -> learn::net::Trainer { <learn::net::Trainer>::new(a0, a1) } }
    { fn f(a0: &mut learn::net::Trainer, a1: &impl learn::net::Network) -> Result<(), learn::net::Diverged> { <learn::net::Trainer>::advance(a0, a1) } }
    { fn f(a0: &learn::net::Trainer) -> bool { <learn::net::Trainer>::is_done(a0) } }
    { fn f(a0: &learn::net::Trainer) -> f64 { <learn::net::Trainer>::share_done(a0) } }
    { fn f<'s>(a0: &'s learn::net::Trainer) -> &'s [learn::net::Epoch] { <learn::net::Trainer>::epochs(a0) } }
    { fn f(a0: &learn::net::Trainer) -> usize { <learn::net::Trainer>::best_epochs(a0) } }
    { fn f(a0: learn::net::Trainer) -> learn::net::Parameters { <learn::net::Trainer>::finish(a0) } }
    { fn is() where learn::net::Trainer: Send + Sync {} }
    { fn f(a0: learn::net::Var) -> (usize, usize) { <learn::net::Var>::shape(a0) } }
    { fn f(a0: learn::net::Var, a1: std::ops::Range<usize>) -> learn::net::Var { <learn::net::Var>::slice(a0, a1) } }
    { fn f(a0: learn::net::Var, a1: usize) -> learn::net::Var { <learn::net::Var>::with_columns(a0, a1) } }
    { fn is() where learn::net::Var: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(a0: impl rayon::iter::IndexedParallelIterator<Item = f64>) -> f64 { learn::sum_in_order(a0) } }
}

fn core() {
    { fn f(v: core::Covariate) { let _: *const String = &raw const v.name; let _: *const bool = &raw const v.is_label; let _: *const bool = &raw const v.is_known_ahead; let _: *const ndarray::Array2<f32> = &raw const v.values; let _: *const Vec<Option<u32>> = &raw const v.group_of_row; let _: *const Vec<Option<u32>> = &raw const v.step_of_period; core::Covariate { name: v.name, is_label: v.is_label, is_known_ahead: v.is_known_ahead, values: v.values, group_of_row: v.group_of_row, step_of_period: v.step_of_period }; } }
    { fn is() where core::Covariate: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: core::Draws) -> ndarray::ArcArray<f32, ndarray::Ix3> { v } }
    { fn f(a0: Option<Vec<f64>>, a1: f64) -> core::Errors { <core::Errors>::new(a0, a1) } }
    { fn f(a0: &mut core::Errors, a1: &core::History, a2: usize, a3: ndarray::ArrayView2<'_, f64>, a4: ndarray::ArrayView2<'_, f64>) { <core::Errors>::add_window(a0, a1, a2, a3, a4) } }
    { fn f(a0: &mut core::Errors, a1: std::sync::Arc<core::Window>, a2: ndarray::ArcArray2<f64>, a3: Vec<core::uncertainty::RangeErrors>) { <core::Errors>::add(a0, a1, a2, a3) } }
    { fn f<'s>(a0: &'s core::Errors) -> impl Iterator<Item = ndarray::ArrayView2<'s, f64>> { <core::Errors>::forecasts(a0) } }
    { fn f(a0: &core::Errors, a1: &core::Hierarchy, a2: spec::Metric) -> spec::MetricScores { <core::Errors>::scores(a0, a1, a2) } }
    { fn f(a0: &core::Errors, a1: &core::Hierarchy, a2: spec::Metric, a3: core::Slice) -> (Vec<spec::Score>, spec::Score) { <core::Errors>::by_level(a0, a1, a2, a3) } }
    { fn f(a0: &core::Errors, a1: spec::Metric) -> Option<Vec<Option<f64>>> { <core::Errors>::by_series(a0, a1) } }
    { fn f(a0: &core::Errors, a1: &core::Hierarchy) -> Vec<spec::Calibration> { <core::Errors>::calibration(a0, a1) } }
    { fn is() where core::Errors: Send + Sync + std::fmt::Debug + Default {} }
    { struct Own<X>(X); impl<X> core::Fitted for Own<X> where Self: Send + Sync { fn forecast(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn variances(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn residuals(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn series(self: &Self, _: usize, _: usize) -> core::SeriesForecast { any() } fn replay(self: &Self, _: usize, _: usize) -> Option<ndarray::Array2<f64>> { any() } fn forecast_from(self: &Self, _: &core::History) -> Option<ndarray::Array2<f64>> { any() } fn draws(self: &Self) -> Option<core::Draws> { any() } fn explanation(self: &Self) -> Option<String> { any() } fn notes(self: &Self) -> Vec<spec::Note> { any() } fn learning(self: &Self) -> Option<core::Learning> { any() } } }
    { struct Own<X>(X); impl<X> core::Fitted for Own<X> where Self: Send + Sync { fn forecast(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn variances(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn residuals(self: &Self, _: usize) -> ndarray::Array2<f64> { any() } fn series(self: &Self, _: usize, _: usize) -> core::SeriesForecast { any() } fn notes(self: &Self) -> Vec<spec::Note> { any() } } }
    { fn f(_: &dyn core::Fitted) {} }
    { struct Own<X>(X); impl<X> core::Forecaster for Own<X> where Self: Send + Sync { fn work(self: &Self, _: usize, _: usize) -> f64 { any() } fn uses_whole_task(self: &Self) -> bool { any() } fn train(self: &Self, _: &core::History) -> Result<Box<dyn core::Training>, spec::Diagnostic> { any() } fn fit(self: &Self, _: &core::History) -> Result<Box<dyn core::Fitted>, spec::Diagnostic> { any() } } }
    { struct Own<X>(X); impl<X> core::Forecaster for Own<X> where Self: Send + Sync { fn work(self: &Self, _: usize, _: usize) -> f64 { any() } fn train(self: &Self, _: &core::History) -> Result<Box<dyn core::Training>, spec::Diagnostic> { any() } } }
    { fn f(_: &dyn core::Forecaster) {} }
    { fn f<'a>(v: core::Given<'a>) { let _: *const &'a [Option<String>] = &raw const v.labels; let _: *const Option<usize> = &raw const v.cutoff; let _: *const &'a [(usize, f64)] = &raw const v.points; core::Given { labels: v.labels, cutoff: v.cutoff, points: v.points }; } }
    { fn is<'a>() where core::Given<'a>: Send + Sync + std::fmt::Debug + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { fn f(v: core::HeldOut) { let _: *const usize = &raw const v.periods; let _: *const ndarray::Array2<f64> = &raw const v.base; core::HeldOut { periods: v.periods, base: v.base }; } }
    { fn is() where core::HeldOut: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(a0: core::Ragged, a1: Vec<f32>, a2: &[core::Partition], a3: &[core::Partition]) -> core::HierarchicalLoss { <core::HierarchicalLoss>::new(a0, a1, a2, a3) } }
    { fn is() where core::HierarchicalLoss: Send + Sync + learn::Objective {} }
    { fn f(a0: &core::Hierarchy, a1: usize) -> String { <core::Hierarchy>::name(a0, a1) } }
    { fn f(a0: &core::Hierarchy, a1: usize, a2: usize) -> String { <core::Hierarchy>::name_under(a0, a1, a2) } }
    { fn f(a0: &core::Hierarchy) -> Vec<String> { <core::Hierarchy>::ids(a0) } }
    { fn f(a0: &core::Hierarchy, a1: &[Option<&str>]) -> Option<usize> { <core::Hierarchy>::find(a0, a1) } }
    { fn f(a0: &core::Hierarchy, a1: &[String]) -> Option<core::Tree> { <core::Hierarchy>::tree_along(a0, a1) } }
    { fn f(a0: &[spec::KeyColumn], a1: usize, a2: &spec::Structure) -> Result<core::Hierarchy, spec::Diagnostic> { <core::Hierarchy>::new(a0, a1, a2) } }
    { fn f(a0: &[spec::KeyColumn], a1: usize, a2: core::Outline) -> Result<core::Hierarchy, spec::Diagnostic> { <core::Hierarchy>::from_outline(a0, a1, a2) } }
    { fn f<'s>(a0: &'s core::Hierarchy) -> &'s spec::Structure { <core::Hierarchy>::structure(a0) } }
    { fn f<'s>(a0: &'s core::Hierarchy) -> &'s core::Outline { <core::Hierarchy>::outline(a0) } }
    { fn f<'s>(a0: &'s core::Hierarchy) -> &'s [core::Level] { <core::Hierarchy>::levels(a0) } }
    { fn f(a0: &core::Hierarchy) -> usize { <core::Hierarchy>::n_series(a0) } }
    { fn f(a0: &core::Hierarchy) -> usize { <core::Hierarchy>::n_leaves(a0) } }
    { fn f(a0: &core::Hierarchy) -> usize { <core::Hierarchy>::n_upper(a0) } }
    { fn f(a0: &core::Hierarchy, a1: &str) -> Option<usize> { <core::Hierarchy>::find_level(a0, a1) } }
    { fn f<'s>(a0: &'s core::Hierarchy, a1: usize) -> &'s core::Level { <core::Hierarchy>::level_of(a0, a1) } }
    { fn f<'s>(a0: &'s core::Hierarchy, a1: usize) -> impl Iterator<Item = Option<&'s str>> { <core::Hierarchy>::labels(a0, a1) } }
    { fn f<'s>(a0: &'s core::Hierarchy, a1: usize) -> &'s [u32] { <core::Hierarchy>::leaves_under(a0, a1) } }
    { fn f(a0: &core::Hierarchy, a1: ndarray::ArrayViewMut2<'_, f64>) { <core::Hierarchy>::sum_upward(a0, a1) } }
    { fn f(a0: &core::Hierarchy, a1: ndarray::ArrayView2<'_, f64>) -> ndarray::Array2<f64> { <core::Hierarchy>::gaps(a0, a1) } }
    { fn f(a0: &core::Hierarchy, a1: ndarray::ArrayView2<'_, f64>) -> f64 { <core::Hierarchy>::incoherence(a0, a1) } }
    { fn is() where core::Hierarchy: Send + Sync + std::fmt::Debug {} }
    { fn f(a0: &core::History, a1: usize) -> core::History { <core::History>::summed(a0, a1) } }
    { fn f(a0: &core::History) -> usize { <core::History>::n_series(a0) } }
    { fn f(a0: &core::History) -> usize { <core::History>::periods(a0) } }
    { fn f<'s>(a0: &'s core::History) -> ndarray::ArrayView2<'s, f64> { <core::History>::values(a0) } }
    { fn f(a0: &core::History, a1: usize) -> usize { <core::History>::start(a0, a1) } }
    { fn f<'s>(a0: &'s core::History, a1: usize) -> &'s [f64] { <core::History>::series(a0, a1) } }
    { fn is() where core::History: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(v: core::Learning) { let _: *const spec::Curves = &raw const v.curves; let _: *const Vec<spec::Importance> = &raw const v.importance; let _: *const Vec<spec::Exhibit> = &raw const v.exhibits; let _: *const bool = &raw const v.can_stop; core::Learning { ..v }; } }
    { fn is() where core::Learning: Send + Sync + std::fmt::Debug + Clone + Default + PartialEq {} }
    { fn f(v: core::Level) { let _: *const String = &raw const v.name; let _: *const String = &raw const v.title; let _: *const std::ops::Range<usize> = &raw const v.series; } }
    { fn f(a0: &core::Level, a1: usize) -> usize { <core::Level>::above(a0, a1) } }
    { fn is() where core::Level: Send + Sync + std::fmt::Debug {} }
    { fn f<'a>(v: core::Nodes<'a>) { let _: *const &'a [String] = &raw const v.leaves; let _: *const &'a [(String, Vec<u32>)] = &raw const v.sums; core::Nodes { leaves: v.leaves, sums: v.sums }; } }
    { fn f(a0: core::Nodes<'_>, a1: &[spec::KeyColumn], a2: &ndarray::ArcArray2<f64>, a3: Option<&spec::Structure>) -> Result<core::Placed, spec::Diagnostic> { <core::Nodes<'_>>::place(a0, a1, a2, a3) } }
    { fn is<'a>() where core::Nodes<'a>: Send + Sync + std::fmt::Debug + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { fn f(a0: &spec::Structure) -> Result<core::Outline, spec::Diagnostic> { <core::Outline>::of(a0) } }
    { fn f(a0: &mut core::Outline, a1: &[String]) -> Result<(), spec::Diagnostic> { <core::Outline>::keep(a0, a1) } }
    { fn f<'s>(a0: &'s core::Outline) -> impl Iterator<Item = (&'s str, &'s str)> { <core::Outline>::possible_levels(a0) } }
    { fn is() where core::Outline: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(a0: &core::Hierarchy, a1: ndarray::ArcArray2<f64>, a2: Option<spec::Missing>) -> core::Panel { <core::Panel>::new(a0, a1, a2) } }
    { fn f<'s>(a0: &'s core::Panel) -> &'s core::History { <core::Panel>::history(a0) } }
    { fn f(a0: &core::Panel, a1: &core::Hierarchy, a2: usize) -> core::History { <core::Panel>::history_before(a0, a1, a2) } }
    { fn f(a0: &core::Panel, a1: &core::Hierarchy, a2: std::ops::Range<usize>) -> core::History { <core::Panel>::history_between(a0, a1, a2) } }
    { fn f<'s>(a0: &'s core::Panel, a1: std::ops::Range<usize>) -> ndarray::ArrayView2<'s, f64> { <core::Panel>::actuals(a0, a1) } }
    { fn f(a0: &core::Panel, a1: usize) -> usize { <core::Panel>::n_interpolated(a0, a1) } }
    { fn f(a0: &core::Panel) -> Option<spec::Missing> { <core::Panel>::missing(a0) } }
    { fn f(a0: &core::Panel) -> Vec<spec::Note> { <core::Panel>::filling_notes(a0) } }
    { fn f(a0: &core::Panel, a1: &core::Hierarchy) -> Option<spec::Note> { <core::Panel>::late_note(a0, a1) } }
    { fn is() where core::Panel: Send + Sync + std::fmt::Debug {} }
    { fn f(v: core::Partition) { let _: *const Vec<u32> = &raw const v.group_of; let _: *const f64 = &raw const v.weight; core::Partition { group_of: v.group_of, weight: v.weight }; } }
    { fn f(a0: usize) -> core::Partition { <core::Partition>::singles(a0) } }
    { fn f(a0: usize) -> core::Partition { <core::Partition>::whole(a0) } }
    { fn is() where core::Partition: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f(v: core::Pin) { let _: *const usize = &raw const v.series; let _: *const std::ops::Range<usize> = &raw const v.periods; let _: *const f64 = &raw const v.target; core::Pin { series: v.series, periods: v.periods, target: v.target }; } }
    { fn is() where core::Pin: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use core::PinProblem as E; let _: [core::PinProblem; _] = [E::Contradiction { pins: any::<Vec<usize>>(), below_zero: any::<bool>() }, E::Other { 0: any::<spec::Diagnostic>() }]; } }
    { fn is() where core::PinProblem: Send + Sync + std::fmt::Debug + Clone + PartialEq + From<spec::Diagnostic> {} }
    { fn f(v: core::Pinned) { let _: *const ndarray::Array2<f64> = &raw const v.values; let _: *const Vec<spec::Note> = &raw const v.notes; } }
    { fn is() where core::Pinned: Send + Sync {} }
    { fn f(v: core::Placed) { let _: *const String = &raw const v.id_key; let _: *const Vec<spec::KeyColumn> = &raw const v.keys; let _: *const ndarray::ArcArray2<f64> = &raw const v.values; let _: *const core::Outline = &raw const v.outline; let _: *const Vec<spec::Note> = &raw const v.notes; core::Placed { ..v }; } }
    { fn is() where core::Placed: Send + Sync + std::fmt::Debug {} }
    { fn f(a0: impl IntoIterator<Item = usize>, a1: usize) -> core::Ragged { <core::Ragged>::new(a0, a1) } }
    { fn is() where core::Ragged: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f(a0: &core::Reconciliation) -> Option<spec::Note> { <core::Reconciliation>::sample_note(a0) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: ndarray::ArrayView2<'_, f64>, a3: ndarray::ArrayView2<'_, f64>, a4: &[core::Pin]) -> Result<core::Pinned, core::PinProblem> { <core::Reconciliation>::pin(a0, a1, a2, a3, a4) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: &core::Pinned, a3: ndarray::ArrayViewMut2<'_, f64>) -> Result<(), spec::Diagnostic> { <core::Reconciliation>::pin_path(a0, a1, a2, a3) } }
    { let _: usize = <core::Reconciliation>::PERIODS_AT_ONCE; }
    { fn f(a0: &spec::Reconciler, a1: &core::Hierarchy, a2: usize) -> Result<(), spec::Diagnostic> { <core::Reconciliation>::check(a0, a1, a2) } }
    { fn f(a0: &spec::Reconciler, a1: &core::Hierarchy, a2: usize, a3: usize) -> f64 { <core::Reconciliation>::work(a0, a1, a2, a3) } }
    { fn f(a0: &spec::Reconciler, a1: usize, a2: usize) -> usize { <core::Reconciliation>::held_out_wanted(a0, a1, a2) } }
    { fn f(a0: &spec::Reconciler, a1: &core::Hierarchy, a2: &core::History, a3: &dyn core::Fitted) -> Result<core::Reconciliation, spec::Diagnostic> { <core::Reconciliation>::new(a0, a1, a2, a3) } }
    { fn f(a0: &spec::Reconciler, a1: &core::Hierarchy, a2: &core::History, a3: &dyn core::Fitted, a4: core::Rules, a5: &[core::HeldOut]) -> Result<core::Reconciliation, spec::Diagnostic> { <core::Reconciliation>::learn(a0, a1, a2, a3, a4, a5) } }
    { fn f<'s>(a0: &'s core::Reconciliation) -> &'s [spec::Note] { <core::Reconciliation>::notes(a0) } }
    { fn f<'s>(a0: &'s core::Reconciliation) -> Option<&'s str> { <core::Reconciliation>::explanation(a0) } }
    { fn f(a0: &core::Reconciliation) -> bool { <core::Reconciliation>::is_non_negative(a0) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: ndarray::ArrayView2<'_, f64>) -> Result<ndarray::Array2<f64>, spec::Diagnostic> { <core::Reconciliation>::apply(a0, a1, a2) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: ndarray::ArrayView2<'_, f64>) -> Result<ndarray::Array2<f64>, spec::Diagnostic> { <core::Reconciliation>::apply_to_samples(a0, a1, a2) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: ndarray::ArrayViewMut2<'_, f64>) { <core::Reconciliation>::round(a0, a1, a2) } }
    { fn f(a0: &core::Reconciliation, a1: &core::Hierarchy, a2: ndarray::ArrayView2<'_, f64>) -> Result<(), spec::Diagnostic> { <core::Reconciliation>::check_base(a0, a1, a2) } }
    { fn is() where core::Reconciliation: Send + Sync {} }
    { fn f(v: core::Rules) { let _: *const spec::NonNegative = &raw const v.non_negative; let _: *const bool = &raw const v.whole_numbers; core::Rules { ..v }; } }
    { fn is() where core::Rules: Send + Sync + std::fmt::Debug + Clone + Copy + Default + PartialEq + Eq {} }
    { fn f(v: core::SeriesForecast) { let _: *const String = &raw const v.model; let _: *const Vec<f64> = &raw const v.values; let _: *const Vec<f64> = &raw const v.residuals; core::SeriesForecast { model: v.model, values: v.values, residuals: v.residuals }; } }
    { fn is() where core::SeriesForecast: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f() { use core::Slice as E; let _: [core::Slice; _] = [E::Whole, E::Step { 0: any::<usize>() }, E::Window { 0: any::<usize>() }]; } }
    { fn is() where core::Slice: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { struct Own<X>(X); impl<X> core::Sources for Own<X> where Self: Sized { fn forecasts(self: &Self, _: &spec::models::Base) -> Result<core::Supplied, spec::Diagnostic> { any() } } }
    { fn f(_: &dyn core::Sources) {} }
    { fn f(a0: &core::Hierarchy, a1: usize, a2: &[core::Given<'_>], a3: bool) -> Result<core::Supplied, spec::Diagnostic> { <core::Supplied>::new(a0, a1, a2, a3) } }
    { fn f(a0: &core::Supplied, a1: usize) -> usize { <core::Supplied>::horizon(a0, a1) } }
    { fn f(a0: &core::Supplied, a1: usize) -> Vec<usize> { <core::Supplied>::origins(a0, a1) } }
    { fn is() where core::Supplied: Send + Sync + std::fmt::Debug + Clone + core::Forecaster {} }
    { fn f(v: core::Task) { let _: *const std::sync::Arc<core::Hierarchy> = &raw const v.hierarchy; let _: *const spec::Timeline = &raw const v.timeline; let _: *const u32 = &raw const v.seed; let _: *const Option<(spec::Frequency, std::sync::Arc<[spec::DateParts]>)> = &raw const v.calendar; let _: *const std::sync::Arc<[core::Covariate]> = &raw const v.covariates; let _: *const std::sync::Arc<core::study::Store> = &raw const v.store; core::Task { hierarchy: v.hierarchy, timeline: v.timeline, seed: v.seed, calendar: v.calendar, covariates: v.covariates, store: v.store }; } }
    { fn f(a0: std::sync::Arc<core::Hierarchy>, a1: spec::Timeline) -> core::Task { <core::Task>::new(a0, a1) } }
    { fn is() where core::Task: Send + Sync + std::fmt::Debug + Clone {} }
    { struct Own<X>(X); impl<X> core::Training for Own<X> where Self: Send { fn advance(self: &mut Self, _: f64) { any() } fn share_done(self: &Self) -> f64 { any() } fn preview(self: &Self, _: usize, _: usize) -> Option<core::SeriesForecast> { any() } fn learning(self: &Self) -> Option<core::Learning> { any() } fn keep_best(self: &mut Self) { any() } fn finish(self: Box<Self>) -> Result<Box<dyn core::Fitted>, spec::Diagnostic> { any() } } }
    { struct Own<X>(X); impl<X> core::Training for Own<X> where Self: Send { fn advance(self: &mut Self, _: f64) { any() } fn share_done(self: &Self) -> f64 { any() } fn preview(self: &Self, _: usize, _: usize) -> Option<core::SeriesForecast> { any() } fn finish(self: Box<Self>) -> Result<Box<dyn core::Fitted>, spec::Diagnostic> { any() } } }
    { fn f(_: &dyn core::Training) {} }
    { fn f<'s>(a0: &'s core::Tree) -> &'s [std::ops::Range<usize>] { <core::Tree>::levels(a0) } }
    { fn f(a0: &core::Tree, a1: usize) -> Option<usize> { <core::Tree>::parent(a0, a1) } }
    { fn is() where core::Tree: Send + Sync + std::fmt::Debug {} }
    { fn f(a0: &core::History, a1: usize, a2: ndarray::ArrayView2<'_, f64>, a3: Option<&[f64]>) -> core::Window { <core::Window>::new(a0, a1, a2, a3) } }
    { fn f<'s>(a0: &'s core::Window) -> ndarray::ArrayView2<'s, f64> { <core::Window>::actuals(a0) } }
    { fn is() where core::Window: Send + Sync + std::fmt::Debug {} }
    { fn f(a0: &spec::Model, a1: &core::Task, a2: &dyn core::Sources) -> Result<Box<dyn core::Forecaster>, spec::Diagnostic> { core::forecaster(a0, a1, a2) } }
    { fn f(a0: &core::Hierarchy, a1: &core::Covariate, a2: Option<ndarray::ArrayView2<'_, f64>>, a3: std::ops::Range<usize>) -> Vec<f64> { core::importance(a0, a1, a2, a3) } }
    { fn f(a0: &[spec::KeyColumn]) -> (spec::Structure, Vec<spec::Note>) { core::infer_structure(a0) } }
    { fn f(a0: &[f64], a1: usize, a2: usize) -> Option<spec::ResidualView> { core::residual_view(a0, a1, a2) } }
    { use core::stress; }
    { fn f(v: core::stress::Perturber) { let _: *const spec::stress::StressCell = &raw const v.settings; let _: *const core::History = &raw const v.original; let _: *const usize = &raw const v.origin; } }
    { fn f(a0: &spec::stress::StressCell, a1: &core::Task, a2: &core::History) -> core::stress::Perturber { <core::stress::Perturber>::new(a0, a1, a2) } }
    { fn f(a0: &core::stress::Perturber) -> Vec<Option<spec::stress::Case>> { <core::stress::Perturber>::cases(a0) } }
    { fn f(a0: &core::stress::Perturber, a1: spec::stress::Perturbation, a2: u32) -> String { <core::stress::Perturber>::strength(a0, a1, a2) } }
    { fn f(a0: &core::stress::Perturber, a1: Option<spec::stress::Case>) -> core::History { <core::stress::Perturber>::data(a0, a1) } }
    { fn is() where core::stress::Perturber: Send + Sync + Clone {} }
    { fn f(v: core::stress::Study) { let _: *const core::stress::Perturber = &raw const v.perturber; let _: *const Vec<Option<spec::stress::Case>> = &raw const v.cases; } }
    { fn f(a0: core::stress::Perturber, a1: Vec<spec::Model>, a2: &core::Task, a3: &spec::Rules) -> Result<std::sync::Arc<core::stress::Study>, spec::Diagnostic> { <core::stress::Study>::new(a0, a1, a2, a3) } }
    { fn f(a0: &std::sync::Arc<core::stress::Study>) -> f64 { <core::stress::Study>::work(a0) } }
    { fn f(a0: &std::sync::Arc<core::stress::Study>) -> core::study::Sliced<Result<(), spec::Diagnostic>> { <core::stress::Study>::start(a0) } }
    { fn f(a0: &core::stress::Study) -> usize { <core::stress::Study>::n_done(a0) } }
    { fn f(a0: &core::stress::Study, a1: usize, a2: (usize, usize), a3: spec::Metric) -> Option<Result<Vec<f64>, String>> { <core::stress::Study>::scores(a0, a1, a2, a3) } }
    { fn f(a0: &core::stress::Study, a1: usize) -> Option<std::sync::Arc<[f64]>> { <core::stress::Study>::distances(a0, a1) } }
    { fn is() where core::stress::Study: Send + Sync {} }
    { use core::stress::dtw; }
    { let _: usize = core::stress::dtw::BAND; }
    { fn f(a0: &[ndarray::ArrayView1<'_, f64>]) -> core::stress::dtw::Standardised { <core::stress::dtw::Standardised>::new(a0) } }
    { fn f(a0: &core::stress::dtw::Standardised, a1: usize) -> Vec<f64> { <core::stress::dtw::Standardised>::distances_from(a0, a1) } }
    { fn f(a0: usize) -> f64 { <core::stress::dtw::Standardised>::work(a0) } }
    { fn is() where core::stress::dtw::Standardised: Send + Sync {} }
    { fn f(a0: &[String], a1: &[Vec<bool>]) -> Option<spec::Structure> { core::structure_of_levels(a0, a1) } }
    { use core::study; }
    { fn f<T>(a0: &mut core::study::Sliced<T>, a1: f64) -> f64 { <core::study::Sliced<T>>::work(a0, a1) } }
    { fn f<T>(a0: core::study::Sliced<T>) -> Result<T, core::study::Sliced<T>> { <core::study::Sliced<T>>::outcome(a0) } }
    { fn f<T>(a0: core::study::Sliced<T>) -> T { <core::study::Sliced<T>>::complete(a0) } }
    { fn is<T>() where T: Send, core::study::Sliced<T>: Send {} fn f<T>() where T: Send { is::<T>() } }
    { fn is() where core::study::Sliced<Result<Box<dyn core::Fitted>, spec::Diagnostic>>: core::Training {} }
    { let _: usize = <core::study::Store>::MAX_BYTES; }
    { fn f(a0: &core::study::Store) -> Vec<u8> { <core::study::Store>::take_news(a0) } }
    { fn f(a0: &core::study::Store, a1: &[u8]) { <core::study::Store>::restore(a0, a1) } }
    { fn is() where core::study::Store: Send + Sync + std::fmt::Debug + Default {} }
    { use core::temporal; }
    { fn f(a0: &spec::Model, a1: &core::Task, a2: &dyn core::Sources, a3: &[usize]) -> Result<Box<dyn core::Forecaster>, spec::Diagnostic> { core::temporal::forecaster(a0, a1, a2, a3) } }
    { fn f(a0: spec::Frequency, a1: usize) -> Vec<usize> { core::temporal::usual_spans(a0, a1) } }
    { use core::tune; }
    { fn f(v: core::tune::Found) { let _: *const Vec<core::tune::Trial> = &raw const v.trials; let _: *const Option<core::tune::Teacher> = &raw const v.teacher; } }
    { fn f(a0: &core::tune::Found, a1: spec::tune::Selector) -> Option<Vec<Vec<(usize, f64)>>> { <core::tune::Found>::chosen(a0, a1) } }
    { fn f(a0: &core::tune::Found, a1: spec::tune::Selector) -> Option<ndarray::Array2<f64>> { <core::tune::Found>::select(a0, a1) } }
    { fn f(a0: &core::tune::Found, a1: usize) -> Option<ndarray::Array2<f64>> { <core::tune::Found>::forecasts(a0, a1) } }
    { fn f(a0: &core::tune::Found, a1: &[f64]) -> Vec<(String, f64)> { <core::tune::Found>::importance(a0, a1) } }
    { fn f(a0: &core::tune::Found) -> Vec<spec::Note> { <core::tune::Found>::notes(a0) } }
    { fn f(a0: &core::tune::Found) -> Option<String> { <core::tune::Found>::teacher_words(a0) } }
    { fn is() where core::tune::Found: Send + Sync + Clone {} }
    { fn f() { use core::tune::Objective as E; let _: [core::tune::Objective; _] = [E::Top, E::Average, E::Lowest, E::Hierarchy, E::Upper]; } }
    { fn is() where core::tune::Objective: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq + Eq {} }
    { fn f(a0: &spec::tune::Tuned, a1: &core::Task, a2: &core::History, a3: &[spec::tune::Selector]) -> Result<std::sync::Arc<core::tune::Study>, spec::Diagnostic> { <core::tune::Study>::new(a0, a1, a2, a3) } }
    { fn f(a0: &core::tune::Study) -> f64 { <core::tune::Study>::work(a0) } }
    { fn f(a0: &core::tune::Study) -> f64 { <core::tune::Study>::bytes(a0) } }
    { fn f(a0: &core::tune::Study) -> Option<f64> { <core::tune::Study>::unfinished_grid(a0) } }
    { fn f(a0: &core::tune::Study) -> core::tune::Found { <core::tune::Study>::found(a0) } }
    { fn f(a0: &core::tune::Study) -> usize { <core::tune::Study>::n_done(a0) } }
    { fn f(a0: &std::sync::Arc<core::tune::Study>) -> core::study::Sliced<Result<(), spec::Diagnostic>> { <core::tune::Study>::start(a0) } }
    { fn is() where core::tune::Study: Send + Sync {} }
    { fn f(v: core::tune::Teacher) { let _: *const spec::Model = &raw const v.model; let _: *const usize = &raw const v.rivals; let _: *const f64 = &raw const v.validation; let _: *const ndarray::ArcArray2<f64> = &raw const v.forecasts; core::tune::Teacher { model: v.model, rivals: v.rivals, validation: v.validation, forecasts: v.forecasts }; } }
    { fn is() where core::tune::Teacher: Send + Sync + Clone {} }
    { fn f(v: core::tune::Trial) { let _: *const usize = &raw const v.number; let _: *const spec::Model = &raw const v.model; let _: *const Vec<(String, String)> = &raw const v.settings; let _: *const Option<String> = &raw const v.failure; } }
    { fn f(a0: &core::tune::Trial, a1: core::tune::Objective) -> f64 { <core::tune::Trial>::score(a0, a1) } }
    { fn is() where core::tune::Trial: Send + Sync + Clone {} }
    { fn f(a0: impl IntoIterator<Item = f64>) -> Option<usize> { core::tune::lowest(a0) } }
    { use core::uncertainty; }
    { fn f<'a>(v: core::uncertainty::Evidence<'a>) { let _: *const &'a core::Task = &raw const v.task; let _: *const &'a core::History = &raw const v.history; let _: *const &'a dyn core::Fitted = &raw const v.fitted; let _: *const &'a core::Reconciliation = &raw const v.reconciliation; let _: *const ndarray::ArrayView2<'a, f64> = &raw const v.forecasts; let _: *const &'a [core::HeldOut] = &raw const v.held_out; core::uncertainty::Evidence { task: v.task, history: v.history, fitted: v.fitted, reconciliation: v.reconciliation, forecasts: v.forecasts, held_out: v.held_out }; } }
    { fn is<'a>() where core::uncertainty::Evidence<'a>: Send + Sync + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { let _: [f64; 10] = <core::uncertainty::RangeErrors>::NOMINAL; }
    { fn f(a0: &core::Hierarchy, a1: &[f64]) -> core::uncertainty::RangeErrors { <core::uncertainty::RangeErrors>::new(a0, a1) } }
    { fn f(a0: &mut core::uncertainty::RangeErrors, a1: &core::uncertainty::Spread<'_>, a2: ndarray::ArrayView1<'_, f64>) { <core::uncertainty::RangeErrors>::add_spread(a0, a1, a2) } }
    { fn f(a0: &mut core::uncertainty::RangeErrors, a1: ndarray::ArrayView2<'_, f64>, a2: ndarray::ArrayView1<'_, f64>) { <core::uncertainty::RangeErrors>::add_paths(a0, a1, a2) } }
    { fn f(a0: &mut core::uncertainty::RangeErrors, a1: &core::uncertainty::RangeErrors) { <core::uncertainty::RangeErrors>::merge(a0, a1) } }
    { fn f(a0: &core::uncertainty::RangeErrors, a1: core::uncertainty::RangeMetric) -> core::uncertainty::RangeScores { <core::uncertainty::RangeErrors>::scores(a0, a1) } }
    { fn f(a0: &core::uncertainty::RangeErrors) -> Vec<(f64, core::uncertainty::RangeScores)> { <core::uncertainty::RangeErrors>::calibration(a0) } }
    { fn is() where core::uncertainty::RangeErrors: Send + Sync + std::fmt::Debug + Clone {} }
    { fn f() { use core::uncertainty::RangeMetric as E; let _: [core::uncertainty::RangeMetric; _] = [E::QuantileLoss, E::ScaledCrps, E::Energy, E::Winkler { 0: any::<f64>() }, E::Coverage { 0: any::<f64>() }]; } }
    { fn is() where core::uncertainty::RangeMetric: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
    { fn f(v: core::uncertainty::RangeScores) { let _: *const Vec<spec::Score> = &raw const v.levels; let _: *const spec::Score = &raw const v.overall; core::uncertainty::RangeScores { ..v }; } }
    { fn is() where core::uncertainty::RangeScores: Send + Sync + std::fmt::Debug + Clone + PartialEq {} }
    { fn f<'a>(a0: ndarray::ArrayView1<'_, f64>, a1: ndarray::Array2<f64>) -> core::uncertainty::Spread<'a> { <core::uncertainty::Spread<'a>>::of_paths(a0, a1) } }
    { fn f<'a>(a0: &core::uncertainty::Spread<'a>, a1: &[f64]) -> ndarray::Array2<f64> { <core::uncertainty::Spread<'a>>::quantiles(a0, a1) } }
    { fn f<'a>(a0: &core::uncertainty::Spread<'a>, a1: &[f64]) -> ndarray::Array2<f64> { <core::uncertainty::Spread<'a>>::bands(a0, a1) } }
    { fn f(a0: &spec::Intervals, a1: &core::Hierarchy, a2: usize, a3: usize) -> Result<(), spec::Diagnostic> { <core::uncertainty::Uncertainty>::check(a0, a1, a2, a3) } }
    { fn f(a0: spec::IntervalMethod, a1: usize, a2: usize) -> usize { <core::uncertainty::Uncertainty>::held_out_wanted(a0, a1, a2) } }
    { fn f(a0: &spec::Intervals, a1: &spec::Reconciler, a2: &core::Hierarchy, a3: usize, a4: usize) -> core::uncertainty::Work { <core::uncertainty::Uncertainty>::work(a0, a1, a2, a3, a4) } }
    { fn f(a0: &spec::Intervals, a1: core::uncertainty::Evidence<'_>) -> Result<core::uncertainty::Uncertainty, spec::Diagnostic> { <core::uncertainty::Uncertainty>::new(a0, a1) } }
    { fn f<'s>(a0: &'s core::uncertainty::Uncertainty) -> &'s [spec::Note] { <core::uncertainty::Uncertainty>::notes(a0) } }
    { fn f(a0: &core::uncertainty::Uncertainty) -> usize { <core::uncertainty::Uncertainty>::n_paths(a0) } }
    { fn f<'s>(a0: &'s core::uncertainty::Uncertainty, a1: &core::Hierarchy, a2: &core::Reconciliation, a3: usize) -> Result<core::uncertainty::Spread<'s>, spec::Diagnostic> { <core::uncertainty::Uncertainty>::spread(a0, a1, a2, a3) } }
    { fn f(a0: &core::uncertainty::Uncertainty, a1: &core::Hierarchy, a2: &core::Reconciliation, a3: usize) -> Result<ndarray::Array2<f64>, spec::Diagnostic> { <core::uncertainty::Uncertainty>::paths(a0, a1, a2, a3) } }
    { fn is() where core::uncertainty::Uncertainty: Send + Sync {} }
    { fn f(v: core::uncertainty::Work) { let _: *const f64 = &raw const v.learn; let _: *const f64 = &raw const v.spread; let _: *const f64 = &raw const v.paths; core::uncertainty::Work { ..v }; } }
    { fn is() where core::uncertainty::Work: Send + Sync + std::fmt::Debug + Clone + Copy + PartialEq {} }
}

fn engine() {
    { fn f(a0: &mut engine::Engine, a1: spec::Request) -> Vec<spec::Reply> { <engine::Engine>::handle(a0, a1) } }
    { fn f(a0: &engine::Engine) -> bool { <engine::Engine>::is_busy(a0) } }
    { fn f(a0: &mut engine::Engine) -> Vec<spec::Reply> { <engine::Engine>::step(a0) } }
    { fn f(a0: &mut engine::Engine, a1: spec::Notebook, a2: impl FnMut(spec::Reply)) { <engine::Engine>::run(a0, a1, a2) } }
    { fn f(a0: &engine::Engine, a1: &spec::Query) -> Result<spec::Answer, spec::Diagnostic> { <engine::Engine>::query(a0, a1) } }
    { fn f(a0: &engine::Engine, a1: usize, a2: spec::Table, a3: table::Separator, a4: &mut dyn std::io::Write) -> Result<(), engine::WriteError> { <engine::Engine>::write(a0, a1, a2, a3, a4) } }
    { fn is() where engine::Engine: Default {} }
    { fn f() { use engine::WriteError as E; let _: [engine::WriteError; _] = [E::Refused { 0: any::<spec::Diagnostic>() }, E::Output { 0: any::<std::io::Error>() }]; } }
    { fn is() where engine::WriteError: Send + Sync + std::fmt::Debug + From<spec::Diagnostic> + From<std::io::Error> {} }
    { fn f(a0: spec::Notebook, a1: &[u8]) -> Result<Vec<String>, spec::Diagnostic> { engine::run_to_csv(a0, a1) } }
}

fn export() {
    { fn f<'a>(v: export::Document<'a>) { let _: *const &'a spec::Notebook = &raw const v.notebook; let _: *const &'a spec::Findings = &raw const v.findings; let _: *const &'a str = &raw const v.file; export::Document { notebook: v.notebook, findings: v.findings, file: v.file }; } }
    { fn f(a0: &export::Document<'_>) -> String { <export::Document<'_>>::report(a0) } }
    { fn f(a0: &export::Document<'_>) -> Result<Vec<u8>, spec::Diagnostic> { <export::Document<'_>>::workbook(a0) } }
    { fn is<'a>() where export::Document<'a>: Send + Sync + Clone + Copy {} fn f<'a>() { is::<'a>() } }
    { fn f(a0: &str) -> String { export::markdown(a0) } }
}
