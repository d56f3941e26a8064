//! Rows on their way into a Parquet file, a column at a time.

use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::Value;

use crate::engine::stage::ARTIFACT_FORMAT;
use crate::stages::tables::chunk::Chunk;
use crate::stages::tables::grid::Grid;
use crate::stages::tables::table::{Column, Holds};

/// A row group ends with the first input that takes it to this many rows.
const GROUP_ROWS: usize = 1 << 18;

pub struct Rows<'a> {
    /// The labels of the items within each input, where an input holds several.
    pub within: &'a Grid,
    columns: &'a [Column],
    chunks: Vec<Chunk>,
    writer: SerializedFileWriter<Vec<u8>>,
}

impl<'a> Rows<'a> {
    pub fn new(columns: &'a [Column], within: &'a Grid) -> Result<Self> {
        let field = |column: &Column| {
            let (physical, logical) = match column.holds {
                Holds::Whole => (Physical::INT64, None),
                Holds::Real => (Physical::DOUBLE, None),
                Holds::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            };
            let field = Type::primitive_type_builder(column.name, physical).with_logical_type(logical);
            field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = columns.iter().map(field).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        let format = KeyValue::new("transience.format".into(), ARTIFACT_FORMAT.to_string());
        let properties = WriterProperties::builder()
            // The default names the library's version, so an upgrade would change every hash.
            .set_created_by("transience".into())
            .set_key_value_metadata(Some(vec![format]));
        let writer = SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?;
        Ok(Self { within, columns, chunks: columns.iter().map(|_| Chunk::default()).collect(), writer })
    }

    fn position(&self, name: &str) -> usize {
        self.columns.iter().position(|column| column.name == name).expect("the table declares this column")
    }

    fn chunk(&mut self, name: &str, holds: Holds) -> &mut Chunk {
        let at = self.position(name);
        assert!(self.columns[at].holds == holds, "{name} is declared with another type");
        &mut self.chunks[at]
    }

    pub fn wholes<T: Into<i64>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        self.some_wholes(column, values.into_iter().map(Some));
    }

    pub fn some_wholes<T: Into<i64>>(&mut self, column: &str, values: impl IntoIterator<Item = Option<T>>) {
        let chunk = self.chunk(column, Holds::Whole);
        values.into_iter().for_each(|value| chunk.number(value.map(|value| value.into() as u64)));
    }

    pub fn reals<T: Into<Option<f64>>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        let chunk = self.chunk(column, Holds::Real);
        values.into_iter().for_each(|value| chunk.number(value.into().map(f64::to_bits)));
    }

    pub fn texts<T: AsRef<str>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        let chunk = self.chunk(column, Holds::Text);
        values.into_iter().for_each(|value| chunk.text(value.as_ref()));
    }

    fn add_label(&mut self, at: usize, label: &Value) {
        match self.columns[at].holds {
            Holds::Whole => self.chunks[at].number(label.as_u64()),
            Holds::Real => self.chunks[at].number(label.as_f64().map(f64::to_bits)),
            Holds::Text => self.chunks[at].text(label.as_str().unwrap_or_default()),
        }
    }

    /// Labels a row for each of these items within the input, in columns that end with `suffix`.
    pub fn items(&mut self, suffix: &str, items: impl Iterator<Item = usize> + Clone) {
        let within = self.within;
        for (axis, (column, _)) in within.0.iter().enumerate() {
            let labels: Vec<Value> = (0..within.len()).map(|item| within.label(axis, item)).collect();
            let at = self.position(&format!("{column}{suffix}"));
            items.clone().for_each(|item| self.add_label(at, &labels[item]));
        }
    }

    fn len(&self) -> usize {
        self.chunks.iter().map(Chunk::len).max().unwrap_or(0)
    }

    /// Ends the rows of one input, filling the columns that are short with its labels.
    pub fn label(&mut self, grid: &Grid, input: usize) -> Result<()> {
        let rows = self.len();
        for (axis, (column, _)) in grid.0.iter().enumerate() {
            let at = self.position(column);
            if self.chunks[at].len() < rows {
                self.add_label(at, &grid.label(axis, input));
                self.chunks[at].pad(rows);
            }
        }
        if rows >= GROUP_ROWS { self.end_group() } else { Ok(()) }
    }

    fn end_group(&mut self) -> Result<()> {
        let columns = self.writer.schema_descr().columns().to_vec();
        let mut group = self.writer.next_row_group()?;
        for (chunk, column) in self.chunks.iter_mut().zip(columns) {
            let (bytes, closed) = std::mem::take(chunk).encode(column)?;
            group.append_column(&bytes, closed)?;
        }
        group.close().map(drop)
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        if self.len() > 0 {
            self.end_group()?;
        }
        self.writer.into_inner()
    }
}

#[cfg(test)]
mod tests {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::Field;
    use proptest::prelude::*;

    use super::*;
    use crate::stages::tables::table::{real, text, whole};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn the_parquet_crate_reads_back_what_was_written(
            runs in (0..11u32, prop::sample::select(&[1usize, 9, 150][..]), 0.01..1.0).prop_flat_map(|(bits, longest, present)| {
                let value = prop::option::weighted(present, -1i64..(1i64 << bits));
                prop::collection::vec((value, 1..=longest), 0..2000 / longest)
            }),
        ) {
            let values = Vec::from_iter(runs.iter().flat_map(|&(value, count)| std::iter::repeat_n(value, count)));
            let (columns, within) = ([whole("a", ""), real("b", ""), text("c")], Grid::default());
            let mut rows = Rows::new(&columns, &within).unwrap();
            rows.some_wholes("a", values.clone());
            rows.reals("b", values.iter().map(|value| value.map(|value| value as f64 / 3.0)));
            rows.texts("c", values.iter().map(|value| format!("τ{value:?}")));

            let file = SerializedFileReader::new(bytes::Bytes::from(rows.finish().unwrap())).unwrap();
            let read = file.get_row_iter(None).unwrap().map(|row| Vec::from_iter(row.unwrap().into_columns().into_iter().map(|cell| cell.1)));
            let written = values.iter().map(|value| {
                let real = value.map_or(Field::Null, |value| Field::Double(value as f64 / 3.0));
                vec![value.map_or(Field::Null, Field::Long), real, Field::Str(format!("τ{value:?}"))]
            });
            prop_assert!(read.eq(written));
        }
    }
}
