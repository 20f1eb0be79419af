use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

pub type Row = BTreeMap<String, String>;

/// The command that `TIERCAST_BIN` names, or else a fresh build of it.
static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
    if let Some(path) = std::env::var_os("TIERCAST_BIN") {
        return path.into();
    }
    let arguments = ["build", "--package", "tiercast-cli", "--message-format", "json"];
    let built = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let mut messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>().flatten();
    messages.find_map(|message| message["executable"].as_str().map(PathBuf::from)).unwrap()
});

/// The real data sets, which are not part of the repository.
pub fn data_folder() -> Option<Folder> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path = std::env::var_os("TIERCAST_DATA").map_or(beside, PathBuf::from);
    if path.is_dir() {
        return Some(Folder { path, _scratch: None });
    }
    skip(&format!("no data at {}", path.display()));
    None
}

/// Says that a test lacks what it needs, or fails it where nothing may be skipped.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("TIERCAST_REQUIRE_DATA").is_none(), "{reason}");
    // Written past the test harness, which would hide it.
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
}

/// The folder that the command runs in.
pub struct Folder {
    pub path: PathBuf,
    _scratch: Option<tempfile::TempDir>,
}

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// A scratch folder that holds `sales.csv`.
    pub fn with_sales(content: &str) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let folder = Self { path: scratch.path().to_owned(), _scratch: Some(scratch) };
        folder.write("sales.csv", content);
        folder
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path.join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path.join(name)).unwrap()
    }

    /// Runs a command line whose arguments hold no spaces.
    pub fn run(&self, line: &str) -> Output {
        self.run_with(&line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&*BINARY);
        command.current_dir(&self.path);
        command
    }

    pub fn run_with(&self, arguments: &[&str]) -> Output {
        let output = self.command().args(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Output {
        let output = self.run(line);
        assert_eq!(output.code, Some(0), "{line}: {}", output.stderr);
        output
    }
}

impl Output {
    pub fn rows(&self) -> Vec<Row> {
        parse(&self.stdout)
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn parse(table: &str) -> Vec<Row> {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub const STORES: [&str; 4] = ["North,Alder", "North,Birch", "South,Cedar", "South,Dogwood"];

/// Three years of monthly sales. `change` gets the store, the month and the usual value.
pub fn sales_with(change: impl Fn(usize, usize, f64) -> Option<f64>) -> String {
    let mut text = "date,region,store,sales\n".to_owned();
    for (store, labels) in STORES.iter().enumerate() {
        for month in 0..36 {
            let usual =
                70 + 30 * store + month + 2 * (month % 12) + (month * month * (store + 3) + store) % 13;
            if let Some(value) = change(store, month, usual as f64) {
                text += &format!("{}-{:02}-01,{labels},{value}\n", 2021 + month / 12, 1 + month % 12);
            }
        }
    }
    text
}

pub fn sales() -> String {
    sales_with(|_, _, value| Some(value))
}

/// Checks that each row is finite and is the sum of the bottom rows that share its labels.
#[track_caller]
pub fn assert_adds_up(rows: &[Row], keys: &[&str]) {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        groups.entry([&row["model"], &row["reconciler"], &row["date"]]).or_default().push(row);
    }
    assert!(!groups.is_empty());
    for group in groups.values() {
        for row in group {
            let is_under = |leaf: &&&Row| {
                keys.iter()
                    .all(|&key| !leaf[key].is_empty() && (row[key].is_empty() || row[key] == leaf[key]))
            };
            let sum: f64 = group.iter().filter(is_under).map(|leaf| number(leaf, "forecast")).sum();
            assert!(
                (number(row, "forecast") - sum).abs() <= 1e-9 * sum.abs().max(1.0),
                "{row:?} is not {sum}"
            );
        }
    }
}
