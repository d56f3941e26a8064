//! A table, held as the bytes of its Parquet parts: as a stream of Arrow batches, or a column at a time.

use arrow::array::{Array as _, AsArray, RecordBatch, RecordBatchIterator};
use arrow::datatypes::{DataType, Float64Type, Int64Type, SchemaRef};
use arrow::error::ArrowError;
use arrow::ffi_stream::FFI_ArrowArrayStream;
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyCapsule;
use transience_core::error::{Error, Result};
use transience_core::halt::checkpoint;

use crate::arrays::Array;
use crate::error::raised;
use crate::job::{self, Size};

const BATCH_ROWS: usize = 1 << 16;

type Part = ParquetRecordBatchReaderBuilder<Bytes>;

/// They share one schema.
fn open(parts: Vec<PyBackedBytes>) -> Result<(SchemaRef, Vec<Part>)> {
    let parts =
        parts.into_iter().map(|bytes| Part::try_new(Bytes::from_owner(bytes)).map_err(Error::failure));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    Ok((parts.first().ok_or_else(|| Error::failure("a table has no part"))?.schema().clone(), parts))
}

/// A part is decoded only when its turn comes.
fn batches(parts: Vec<Part>) -> Result<impl Iterator<Item = Result<RecordBatch, ArrowError>> + Send> {
    let readers =
        parts.into_iter().map(|part| part.with_batch_size(BATCH_ROWS).build().map_err(Error::failure));
    Ok(readers.collect::<Result<Vec<_>>>()?.into_iter().flatten())
}

/// The columns' names, and the number of rows.
#[pyfunction]
pub fn table_outline(parts: Vec<PyBackedBytes>) -> PyResult<(Vec<String>, i64)> {
    let (schema, parts) = open(parts).map_err(raised)?;
    let rows = parts.iter().map(|part| part.metadata().file_metadata().num_rows()).sum();
    Ok((schema.fields().iter().map(|field| field.name().clone()).collect(), rows))
}

/// For Arrow's PyCapsule interface. A consumer moves the stream out, and one that is left is released.
#[pyfunction]
pub fn table_stream(py: Python<'_>, parts: Vec<PyBackedBytes>) -> PyResult<Bound<'_, PyCapsule>> {
    let (schema, parts) = open(parts).map_err(raised)?;
    let reader = RecordBatchIterator::new(batches(parts).map_err(raised)?, schema);
    PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), c"arrow_array_stream")
}

/// Each becomes a tuple of NumPy's name for the type, and the values.
#[derive(IntoPyObject)]
pub enum Column {
    Whole(&'static str, Array<i64>),
    Real(&'static str, Array),
    Text(&'static str, Vec<String>),
}

/// The first `most` cells of a column. Whole numbers among which there is a null become floats, with NaN.
#[pyfunction]
pub fn table_column(py: Python, parts: Vec<PyBackedBytes>, index: usize, most: usize) -> PyResult<Column> {
    let (schema, parts) = open(parts).map_err(raised)?;
    job::run(py, Size::Threads(1), None, move |_| {
        let narrowed = parts.into_iter().map(|part| {
            let mask = ProjectionMask::roots(part.parquet_schema(), [index]);
            part.with_projection(mask).with_limit(most)
        });
        let (mut chunks, mut left) = (Vec::new(), most);
        for batch in batches(narrowed.collect())? {
            checkpoint();
            let column = batch.map_err(Error::failure)?.column(0).clone();
            chunks.push(column.slice(0, left.min(column.len())));
            left -= left.min(column.len());
            if left == 0 {
                break;
            }
        }
        let wholes = || chunks.iter().flat_map(|chunk| chunk.as_primitive::<Int64Type>());
        Ok(match schema.field(index).data_type() {
            DataType::Int64 if chunks.iter().all(|chunk| chunk.null_count() == 0) => {
                let values = chunks.iter().map(|chunk| &chunk.as_primitive::<Int64Type>().values()[..]);
                Column::Whole("int64", Array(Vec::from_iter(values).concat()))
            }
            DataType::Int64 => Column::Real(
                "float64",
                wholes().map(|cell| cell.map_or(f64::NAN, |whole| whole as f64)).collect(),
            ),
            DataType::Float64 => {
                let cells = chunks.iter().flat_map(|chunk| chunk.as_primitive::<Float64Type>());
                Column::Real("float64", cells.map(|cell| cell.unwrap_or(f64::NAN)).collect())
            }
            _ => {
                let cells = chunks.iter().flat_map(|chunk| chunk.as_string::<i32>());
                Column::Text("object", cells.map(|cell| cell.unwrap_or_default().into()).collect())
            }
        })
    })
}
