//! Rows on their way into a Parquet file, a column at a time.

use std::sync::Arc;

use arrow::array::{ArrayBuilder, Float64Builder, Int64Builder, RecordBatch, StringBuilder};
use arrow::datatypes::{DataType, Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use serde_json::Value;

use crate::engine::stage::ARTIFACT_FORMAT;
use crate::error::{Error, Result};
use crate::stages::tables::grid::Grid;
use crate::stages::tables::table::{Column, Holds};

/// Rows are encoded this many at a time, while they are still in the cache.
const BATCH_ROWS: usize = 8192;

pub struct Rows<'a> {
    /// The labels of the items within each input, where an input holds several.
    pub within: &'a Grid,
    schema: Arc<Schema>,
    builders: Vec<Builder>,
    writer: ArrowWriter<Vec<u8>>,
}

pub enum Builder {
    Whole(Int64Builder),
    Real(Float64Builder),
    Text(StringBuilder),
}

impl Builder {
    fn any(&mut self) -> &mut dyn ArrayBuilder {
        match self {
            Self::Whole(builder) => builder,
            Self::Real(builder) => builder,
            Self::Text(builder) => builder,
        }
    }

    fn repeat(&mut self, value: &Value, count: usize) {
        match self {
            Self::Whole(builder) => builder.append_value_n(value.as_i64().expect("a whole label"), count),
            Self::Real(builder) => builder.append_value_n(value.as_f64().expect("a real label"), count),
            Self::Text(builder) => builder.append_value_n(value.as_str().expect("a text label"), count),
        }
    }
}

impl<'a> Rows<'a> {
    pub fn new(columns: &[Column], within: &'a Grid) -> Result<Self> {
        let (fields, builders): (Vec<_>, _) = columns
            .iter()
            .map(|column| {
                let (holds, builder) = match column.holds {
                    Holds::Whole => (DataType::Int64, Builder::Whole(Int64Builder::new())),
                    Holds::Real => (DataType::Float64, Builder::Real(Float64Builder::new())),
                    Holds::Text => (DataType::Utf8, Builder::Text(StringBuilder::new())),
                };
                (Field::new(column.name, holds, true), builder)
            })
            .unzip();
        let properties = WriterProperties::builder()
            // The default names the library's version, so an upgrade would change every hash.
            .set_created_by("transience".into())
            .set_key_value_metadata(Some(vec![KeyValue::new(
                "transience.format".into(),
                ARTIFACT_FORMAT.to_string(),
            )]))
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .build();
        let options = ArrowWriterOptions::new().with_properties(properties).with_skip_arrow_metadata(true);
        let schema = Arc::new(Schema::new(fields));
        let writer =
            ArrowWriter::try_new_with_options(Vec::new(), schema.clone(), options).map_err(Error::failure)?;
        Ok(Self { within, schema, builders, writer })
    }

    fn builder(&mut self, column: &str) -> &mut Builder {
        &mut self.builders[self.schema.index_of(column).expect("the table declares this column")]
    }

    pub fn wholes<T: Into<i64>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        self.some_wholes(column, values.into_iter().map(Some));
    }

    pub fn some_wholes<T: Into<i64>>(&mut self, column: &str, values: impl IntoIterator<Item = Option<T>>) {
        let Builder::Whole(builder) = self.builder(column) else { panic!("{column} is not whole") };
        values.into_iter().for_each(|value| builder.append_option(value.map(T::into)));
    }

    pub fn reals<T: Into<Option<f64>>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        let Builder::Real(builder) = self.builder(column) else { panic!("{column} is not real") };
        values.into_iter().for_each(|value| builder.append_option(value.into()));
    }

    pub fn texts<T: AsRef<str>>(&mut self, column: &str, values: impl IntoIterator<Item = T>) {
        let Builder::Text(builder) = self.builder(column) else { panic!("{column} is not text") };
        values.into_iter().for_each(|value| builder.append_value(value));
    }

    /// Labels a row for each of these items within the input, in columns that end with `suffix`.
    pub fn items(&mut self, suffix: &str, items: impl Iterator<Item = usize> + Clone) {
        let within = self.within;
        for (axis, (column, _)) in within.0.iter().enumerate() {
            let labels: Vec<Value> = (0..within.len()).map(|item| within.label(axis, item)).collect();
            let builder = self.builder(&format!("{column}{suffix}"));
            items.clone().for_each(|item| builder.repeat(&labels[item], 1));
        }
    }

    /// Ends the rows of one input, filling the columns that are short with its labels.
    pub fn label(&mut self, grid: &Grid, input: usize) -> Result<()> {
        let rows = self.builders.iter_mut().map(|builder| builder.any().len()).max().unwrap_or(0);
        for (axis, (column, _)) in grid.0.iter().enumerate() {
            let builder = self.builder(column);
            let missing = rows - builder.any().len();
            if missing > 0 {
                builder.repeat(&grid.label(axis, input), missing);
            }
        }
        if rows >= BATCH_ROWS { self.encode() } else { Ok(()) }
    }

    fn encode(&mut self) -> Result<()> {
        let columns = self.builders.iter_mut().map(|builder| builder.any().finish()).collect();
        let batch = RecordBatch::try_new(self.schema.clone(), columns).map_err(Error::failure)?;
        self.writer.write(&batch).map_err(Error::failure)
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.encode()?;
        self.writer.into_inner().map_err(Error::failure)
    }
}
