//! `tiercast dataset`: writes a benchmark set by its name.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use tiercast_datasets::{REPOSITORY, SETS};
use tiercast_spec::Diagnostic;

use crate::destination::Destination;

#[derive(Args)]
pub struct DatasetFlags {
    /// The set
    #[arg(value_parser = PossibleValuesParser::new(SETS.map(|set| set.file.0)))]
    name: String,
    /// A folder or an address that has the published files
    #[arg(long, value_name = "FOLDER|URL", default_value = REPOSITORY)]
    from: String,
    /// The CSV file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl DatasetFlags {
    pub fn execute(self) -> Result<(), Diagnostic> {
        let set = SETS.into_iter().find(|set| set.file.0 == self.name).expect("the name has been checked");
        if self
            .out
            .as_ref()
            .is_some_and(|path| !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("csv")))
        {
            return Err(Diagnostic::new(
                "A data set is written as CSV.",
                "Give the file a name that ends in .csv.",
            ));
        }
        let destination = self.out.map_or_else(Destination::standard_output, Destination::file);
        destination.check_folder()?;
        let (table, _) = set.load(&self.from).map_err(|reason| {
            let hint = "Check the connection, or name a folder that has the published files with --from.";
            Diagnostic::new(format!("{} could not be had: {reason}.", set.title), hint)
        })?;
        destination.write(|out| out.write_all(&table))?;
        let flags = format!("--structure '{}' --horizon {} --keep-totals", set.structure, set.horizon);
        eprintln!("note: The figures are by {}. The literature's flags are {flags}.", set.credit);
        if let Some(caution) = set.caution {
            eprintln!("warning: {caution}");
        }
        Ok(())
    }
}
