//! The stage that writes a table, or one part of it, as Parquet.

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use crate::engine::stage::{Inputs, Stage, Verbatim};
use crate::error::{Error, Result};
use crate::stages::tables::grid::Grid;
use crate::stages::tables::rows::Rows;
use crate::stages::tables::table::{Column, Table, real, text, whole};
use crate::stages::tables::{recording, relearning, topology};

/// The tables of a kind of experiment.
pub fn tables(kind: &str) -> &'static [Table] {
    match kind {
        "topology" => topology::TABLES,
        "relearning" => relearning::TABLES,
        _ => recording::TABLES,
    }
}

/// Whether a path within an experiment's folder is one that a table, or a part of one, could have.
pub fn is_table(path: &Path) -> bool {
    let names: Option<Vec<&str>> = path.iter().map(|name| name.to_str()?.strip_suffix(".parquet")).collect();
    let mut all = topology::TABLES.iter().chain(relearning::TABLES).chain(recording::TABLES);
    let is_part = |name: &str| {
        name.split_once('-')
            .is_some_and(|(by, number)| ["tau", "part"].contains(&by) && number.parse::<u64>().is_ok())
    };
    match names.as_deref() {
        Some([table, parts @ ..]) if parts.len() < 2 => {
            all.any(|known| known.name == *table) && parts.iter().all(|part| is_part(part))
        }
        _ => false,
    }
}

#[derive(Serialize)]
pub struct Part {
    pub kind: &'static str,
    pub table: &'static str,
    /// The labels of the inputs.
    pub grid: Grid,
    /// The labels of the items within each input.
    pub within: Grid,
}

impl Stage for Part {
    const NAME: &str = "tables";
    const MODULE: &str = module_path!();
    const COST: u64 = 20_000;
    const CODE: &str = "table";
    type Output = Verbatim;

    fn run(&self, inputs: &mut Inputs) -> Result<Self::Output> {
        let table =
            tables(self.kind).iter().find(|table| table.name == self.table).expect("a declared table");
        let swept = self.grid.0.iter().filter(|(name, _)| table.columns.iter().all(|own| own.name != *name));
        let swept = swept.map(|(name, values)| match values.get(0) {
            Value::String(_) => text(name),
            number if number.is_u64() => whole(name, ""),
            _ => real(name, ""),
        });
        let columns: Vec<Column> = swept.chain(table.columns.iter().copied()).collect();
        let mut rows = Rows::new(&columns, &self.within).map_err(Error::failure)?;
        for input in 0..inputs.count {
            (table.fill)(inputs, input, &mut rows)?;
            rows.label(&self.grid, input).map_err(Error::failure)?;
        }
        rows.finish().map(Verbatim).map_err(Error::failure)
    }
}
