//! `transience query`

#[cfg(feature = "polars")]
mod execute;
mod names;

use std::path::PathBuf;

use transience_core::error::{Error, Result};
use transience_engine::files::replace;

use crate::cli::output::print;
use crate::cli::project::File;
use crate::cli::tables;
use crate::driver::Driver;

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
    pub fn run(self, driver: &Driver) -> Result<()> {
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
        let mut results = driver.results(&self.file.load()?)?;
        let (Some(sql), all) = (&self.sql, results.tables()) else { return tables::list(results) };
        let (sql, used) = names::resolve(sql, &all)?;
        let used = used
            .into_iter()
            .map(|(name, table)| Ok((name, results.files(table)?)))
            .collect::<Result<Vec<_>>>()?;
        let answer = execute::answer(&sql, &used, format);
        results.confirm()?;
        let answer = answer?;
        match &self.output {
            Some(path) => replace(path, |out| out.write_all(&answer)),
            None => print(|out| out.write_all(&answer)),
        }
    }
}

#[cfg(not(feature = "polars"))]
mod execute {
    use super::*;

    pub fn answer(_: &str, _: &[(String, Vec<PathBuf>)], _: Format) -> Result<Vec<u8>> {
        Err(Error::input("this build has no SQL engine")
            .help("`make install` builds one that has, with the feature `polars`; in Python, give a table to DuckDB"))
    }
}
