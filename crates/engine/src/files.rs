//! The user's files, and the latest reading of the data file.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use ndarray::ArcArray2;
use tiercast_spec::{
    Control, DataSummary, Diagnostic, FileRole, KeyColumn, Notebook, OverTime, Preview, Reading, Role,
};
use tiercast_table::{
    Calendar, ForecastFile, Join, Observations, OtherColumns, RowsOf, SuppliedLayout, Target, Wanted,
};

use crate::covariates::Joins;
use crate::keys::{Request, lost_id_key};

/// Tells the content of a further file from that of every other, earlier ones of its name included.
pub(crate) type Version = u64;

#[derive(Default)]
pub(crate) struct Files {
    data: Option<Vec<u8>>,
    attached: HashMap<String, (Version, Vec<u8>)>,
    latest: Version,
    table: Option<Rc<Table>>,
    /// That of the latest reading, whether or not it gave a table.
    pub preview: Preview,
}

/// The data file as read, with what that depended on.
pub(crate) struct Table {
    pub calendar: Calendar,
    pub keys: Vec<KeyColumn>,
    /// How many of the keys the file has itself. Subtotals revealed the rest.
    pub n_own_keys: usize,
    pub n_rows: usize,
    pub n_periods: usize,
    /// [`Files::values`] gives them, also once they are forgotten.
    values: RefCell<Option<ArcArray2<f64>>>,
    pub summary: DataSummary,
    pub other_columns: Option<OtherColumns>,
    pub joins: Joins,
    pub renamings: tiercast_table::Renamings,
    /// The keys that reading had to keep: the structure's, and perhaps one for a hierarchy file.
    pub read_keys: Vec<String>,
    /// Those of the files of more rows and the lookups.
    versions: Vec<Option<Version>>,
    preview: Preview,
    reading: Reading,
    request: Request,
}

impl Table {
    /// Values are forgotten only where there is nothing to fill.
    pub fn has_gaps(&self) -> bool {
        self.values.borrow().as_ref().is_some_and(|values| values.iter().any(|value| value.is_nan()))
    }

    /// The pattern that the file's own dates follow.
    pub fn date_format(&self) -> String {
        tiercast_table::date_format_of(
            &self.preview,
            self.summary.layout,
            self.summary.date_order,
            &self.calendar,
        )
    }

    /// How several of its periods make one number.
    pub fn over_time(&self) -> OverTime {
        self.preview.in_effect.over_time.unwrap_or_default()
    }

    pub fn forget_values(&self) {
        self.values.take();
    }
}

impl Files {
    pub fn load(&mut self, bytes: Vec<u8>) {
        (self.data, self.table) = (Some(bytes), None);
    }

    /// Returns whether this replaces another file of the same name.
    pub fn attach(&mut self, name: &str, bytes: Vec<u8>) -> bool {
        if self.attached.get(name).is_some_and(|(_, known)| *known == bytes) {
            return false;
        }
        self.latest += 1;
        self.attached.insert(name.to_owned(), (self.latest, bytes)).is_some()
    }

    pub fn version(&self, name: &str) -> Result<Version, Diagnostic> {
        self.further(name).map(|&(version, _)| version)
    }

    /// The latest reading, if reading again for this notebook would give the same.
    pub fn cached(&self, notebook: &Notebook) -> Option<Rc<Table>> {
        let table = self.table.as_ref().filter(|table| table.versions == self.versions(&notebook.data))?;
        self.request(notebook).is_met_by(table, &table.request).then(|| Rc::clone(table))
    }

    fn request(&self, notebook: &Notebook) -> Request {
        let hierarchy = notebook.hierarchy.as_ref().and_then(|name| self.further(name).ok());
        let levels = hierarchy.and_then(|(_, bytes)| tiercast_table::Links::named_levels(bytes).ok());
        Request::of(notebook, hierarchy.map(|&(version, _)| version), &levels.unwrap_or_default())
    }

    pub fn read(&mut self, notebook: &Notebook) -> Result<Rc<Table>, Diagnostic> {
        let request = self.request(notebook);
        self.table = None;
        let mut read_keys = request.keys.clone();
        let mut read = self.observe(&request.reading, &read_keys)?;
        // A hierarchy file that cannot be read is refused when it is applied.
        let links = notebook.hierarchy.as_ref().filter(|_| !read.spare_keys.is_empty());
        let links = links
            .and_then(|name| self.read_further(name, Control::Structure, tiercast_table::read_links).ok());
        if let Some(id_key) = links.and_then(|links| lost_id_key(&read, &links)) {
            read_keys.push(id_key);
            drop(read);
            read = self.observe(&request.reading, &read_keys)?;
        }
        let Observations { calendar, keys, n_own_keys, values, summary, other_columns, renamings, .. } = read;
        let (n_rows, n_periods) = values.dim();
        let (values, joins) = (RefCell::new(Some(values.into_shared())), Joins::default());
        let table = Table {
            calendar,
            keys,
            n_own_keys,
            n_rows,
            n_periods,
            values,
            summary,
            other_columns,
            joins,
            renamings,
            preview: self.preview.clone(),
            reading: request.reading.clone(),
            read_keys,
            versions: self.versions(&notebook.data),
            request,
        };
        Ok(Rc::clone(self.table.insert(Rc::new(table))))
    }

    fn observe(&mut self, reading: &Reading, keys: &[String]) -> Result<Observations, Diagnostic> {
        let (read, preview) = tiercast_table::read_files(self.with_data(&self.others())?, reading, keys);
        self.preview = preview;
        read
    }

    /// A table's rows × periods, which are read again if it has forgotten them.
    pub fn values(&self, table: &Table) -> Result<ArcArray2<f64>, Diagnostic> {
        if let Some(values) = &*table.values.borrow() {
            return Ok(values.clone());
        }
        let (read, _) =
            tiercast_table::read_files(self.with_data(&self.others())?, &table.reading, &table.read_keys);
        Ok(table.values.borrow_mut().insert(read?.values.into_shared()).clone())
    }

    /// Reads a further file, and says in any problem which file it is in.
    pub fn read_further<T>(
        &self,
        name: &str,
        control: Control,
        read: impl FnOnce(&[u8]) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let (_, bytes) = self.further(name).map_err(|problem| problem.at(control))?;
        read(bytes).map_err(|problem| Diagnostic {
            message: format!("In {name}: {}", problem.message),
            control: problem.control.or(Some(control)),
            ..problem
        })
    }

    /// Reads the user's own forecasts or a past plan, on a table's calendar.
    pub fn forecasts(
        &self,
        name: &str,
        layout: SuppliedLayout,
        is_past_plan: bool,
        table: &Table,
    ) -> Result<ForecastFile, Diagnostic> {
        let summed_over = table.summary.alternatives.keys.iter().map(|key| &key.name);
        let all = table.keys.iter().map(|key| &key.name).chain(summed_over);
        // A plan may have been made for finer series, which are then summed.
        let is_finer = |name: &&String| is_past_plan && !layout.keys.contains(name) && *name != "scenario";
        let dates = table.summary.columns.iter().filter(|column| column.role == Role::Time);
        let wanted = Wanted {
            layout,
            needs_all_keys: false,
            other_keys: &all.filter(is_finer).cloned().collect::<Vec<_>>(),
            date_names: dates.map(|column| column.name.clone()).collect(),
            value_name: Some(&table.summary.value_name),
            is_past_plan,
        };
        self.read_further(name, if is_past_plan { Control::Cycles } else { Control::Model }, |bytes| {
            tiercast_table::read_forecast_file(bytes, &wanted, &table.calendar, &table.reading)
        })
    }

    /// Reads a file of rows such as pins, labelled by `keys`, on a table's calendar.
    pub fn rows<T>(
        &self,
        (name, control): (&str, Control),
        keys: &[String],
        table: &Table,
        read: fn(&[u8], RowsOf) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let summed_over = table.summary.alternatives.keys.iter().map(|key| &key.name);
        let all = table.keys.iter().map(|key| &key.name).chain(summed_over);
        let others: Vec<_> = all.filter(|name| !keys.contains(name)).cloned().collect();
        let dates = table.summary.columns.iter().filter(|column| column.role == Role::Time);
        let dates: Vec<_> = dates.map(|column| column.name.clone()).collect();
        // A year beside its month is no date on its own.
        let date_name = if let [only] = &dates[..] { Some(only.as_str()) } else { None };
        let of = RowsOf {
            keys,
            other_keys: &others,
            date_name,
            calendar: &table.calendar,
            reading: &table.reading,
        };
        self.read_further(name, control, |bytes| read(bytes, of))
    }

    /// Joins a further file to a table, or else the table's own other columns.
    pub fn join(&self, file: Option<&str>, table: &Table) -> Result<Join, Diagnostic> {
        let summed_over = table.summary.alternatives.keys.iter().map(|key| key.name.clone());
        let target = Target {
            calendar: &table.calendar,
            keys: &table.keys,
            n_series: table.n_rows,
            n_periods: table.n_periods,
            date_order: table.summary.date_order,
            reading: &Reading { ignore: summed_over.collect(), ..table.reading.clone() },
        };
        match (file, &table.other_columns) {
            (Some(name), _) => {
                tiercast_table::join_renamed(name, &self.further(name)?.1, &target, &table.renamings)
            }
            (None, Some(own)) => tiercast_table::join_own_files(
                self.with_data(&self.others())?,
                &table.read_keys,
                own,
                &target,
            ),
            (None, None) => unreachable!("own columns are joined only where there are some"),
        }
    }

    fn further(&self, name: &str) -> Result<&(Version, Vec<u8>), Diagnostic> {
        self.attached.get(name).ok_or_else(|| {
            Diagnostic::new(
                format!("The file \"{name}\" was not given."),
                "Give it together with the data file.",
            )
        })
    }

    /// What each of some further files is for, beside the data or else among themselves.
    pub fn roles(&self, names: &[String], beside_data: bool) -> Result<Vec<FileRole>, Diagnostic> {
        let content = |name| Ok((String::as_str(name), &self.further(name)?.1[..]));
        let (files, others) = (names.iter().map(content).collect::<Result<Vec<_>, _>>()?, self.others());
        let data = beside_data.then(|| self.with_data(&others)).transpose()?;
        // A file that comes again is judged as if it were new.
        let mut reading = self.table.as_ref().map(|table| table.reading.clone()).unwrap_or_default();
        reading.also.retain(|name| !names.contains(name));
        reading.lookups.retain(|name| !names.contains(name));
        Ok(tiercast_table::file_roles(data.map(|data| (data, &reading)), &files))
    }

    fn versions(&self, reading: &Reading) -> Vec<Option<Version>> {
        reading.also.iter().chain(&reading.lookups).map(|name| self.version(name).ok()).collect()
    }

    fn others(&self) -> Vec<(&str, &[u8])> {
        self.attached.iter().map(|(name, (_, bytes))| (name.as_str(), &bytes[..])).collect()
    }

    fn with_data<'a>(&'a self, others: &'a [(&str, &[u8])]) -> Result<tiercast_table::Files<'a>, Diagnostic> {
        let data = self.data.as_deref().map(|data| tiercast_table::Files::new(data, others));
        data.ok_or_else(|| Diagnostic::new("There is no data yet.", "Give a data file first."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgotten_values_are_read_again_with_the_same_choices() {
        let mut files = Files::default();
        files.load(b"store,2021,2022,2023\nA,1,2,3\nB,4,5,6\n".to_vec());
        let mut notebook = Notebook::default();
        notebook.data.since = Some("2022-01-01".to_owned());
        let table = files.read(&notebook).unwrap();
        table.forget_values();
        assert_eq!(files.values(&table).unwrap(), ndarray::array![[2.0, 3.0], [5.0, 6.0]]);
    }
}
