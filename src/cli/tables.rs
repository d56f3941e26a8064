//! `transience tables`

use std::fs::File;
use std::path::{Path, PathBuf};

use parquet::basic::Type;
use parquet::file::metadata::ParquetMetaDataReader;

use crate::cli::output::{aligned, print};
use crate::cli::project;
use crate::config::pipeline::Pipeline;
use crate::error::{Error, Result};
use crate::stages::tables::part::tables;
use crate::store::files::Lock;
use crate::wording::count;

/// List the result tables, with their columns and units
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    file: project::File,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let pipeline = self.file.load()?;
        let _lock = Lock::shared(&pipeline.results);
        list(&published(&pipeline)?)
    }
}

pub struct Published {
    pub experiment: String,
    pub kind: String,
    pub name: String,
    pub files: Vec<PathBuf>,
}

pub fn published(pipeline: &Pipeline) -> Result<Vec<Published>> {
    let mut all = Vec::new();
    for (experiment, provenance) in project::published(pipeline)? {
        for (name, records) in provenance.tables {
            let files =
                records.iter().map(|record| pipeline.results.join(&experiment).join(&record.path)).collect();
            all.push(Published {
                experiment: experiment.clone(),
                kind: provenance.kind.clone(),
                name,
                files,
            });
        }
    }
    Ok(all)
}

pub fn list(all: &[Published]) -> Result<()> {
    let mut text = String::new();
    for table in all {
        let footers: Vec<_> = table.files.iter().map(|path| footer(path)).collect::<Result<_>>()?;
        let rows = footers.iter().map(|footer| footer.num_rows() as usize).sum::<usize>();
        let columns =
            footers.iter().take(1).flat_map(|footer| footer.schema_descr().columns()).map(|column| {
                let holds = match column.physical_type() {
                    Type::INT64 => "integer",
                    Type::DOUBLE => "float",
                    _ => "text",
                };
                vec![String::new(), column.name().into(), holds.into(), unit(table, column.name()).into()]
            });
        text += &format!("{}.{} ({})\n", table.experiment, table.name, count(rows, "row"));
        text += &aligned(&Vec::from_iter(columns), |_| false);
    }
    print(|out| out.write_all(text.as_bytes()))
}

fn footer(path: &Path) -> Result<parquet::file::metadata::FileMetaData> {
    let file = File::open(path)
        .map_err(|cause| Error::io("read", path, &cause).help("`transience run` writes it again"))?;
    let read = ParquetMetaDataReader::new().parse_and_finish(&file);
    read.map(|footer| footer.file_metadata().clone())
        .map_err(|cause| Error::failure(cause).in_file(path).help("`transience run` writes it again"))
}

/// A swept key carries its unit in its name.
fn unit(table: &Published, column: &str) -> &'static str {
    const ENDINGS: [(&str, &str); 8] = [
        ("_cm_s", "cm/s"),
        ("_cm", "cm"),
        ("_hz", "Hz"),
        ("_s", "s"),
        ("_deg", "degrees"),
        ("threshold", "spikes"),
        ("window", "steps"),
        ("length", "steps"),
    ];
    let declared =
        tables(&table.kind).iter().filter(|known| known.name == table.name).flat_map(|known| known.columns);
    let mut units = declared
        .map(|known| (known.name == column, known.unit))
        .chain(ENDINGS.map(|(end, unit)| (column.ends_with(end), unit)));
    units.find(|(fits, _)| *fits).map_or("", |(_, unit)| unit)
}
