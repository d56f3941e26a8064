//! `transience query`

#[cfg(feature = "polars")]
mod execute;
mod names;

use std::path::PathBuf;

use crate::cli::project::File;
use crate::cli::tables;
use crate::error::{Error, Result};
use crate::store::files::Lock;

/// Run SQL over the result tables
///
/// A table goes by its name, or by EXPERIMENT.NAME where several experiments have one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  transience query
  transience query 'SELECT tau, avg(error) AS error FROM poisson.errors GROUP BY tau ORDER BY tau'
  transience query 'SELECT * FROM significance' --output significance.csv")]
pub struct Args {
    /// The query; without one, the tables are listed
    sql: Option<String>,
    #[command(flatten)]
    file: File,
    /// Write to a file, whose name ends with .csv or .parquet
    #[arg(short, long, value_name = "FILE", requires = "sql")]
    output: Option<PathBuf>,
    /// [default: a table, or by the name of the output]
    #[arg(long, value_enum, requires = "sql")]
    format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Parquet,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let format = match (self.format, &self.output) {
            (Some(format), _) => format,
            (None, None) => Format::Table,
            (None, Some(path)) => match path.extension().map(|end| end.to_ascii_lowercase()) {
                Some(end) if end == "csv" => Format::Csv,
                Some(end) if end == "parquet" => Format::Parquet,
                _ => {
                    return Err(Error::input("the format is unclear")
                        .in_file(path)
                        .help("end the name with .csv or .parquet, or give --format"));
                }
            },
        };
        let pipeline = self.file.load()?;
        let _lock = Lock::shared(&pipeline.results);
        let all = tables::published(&pipeline)?;
        let Some(sql) = &self.sql else { return tables::list(&all) };
        let (sql, used) = names::resolve(sql, &all)?;
        execute::run(&sql, &used, format, self.output.as_deref())
    }
}

#[cfg(not(feature = "polars"))]
mod execute {
    use super::*;

    pub fn run(
        _: &str,
        _: &[(String, &tables::Published)],
        _: Format,
        _: Option<&std::path::Path>,
    ) -> Result<()> {
        Err(Error::input("this build has no SQL engine")
            .help("`make install` builds one that has, with the feature `polars`"))
    }
}
