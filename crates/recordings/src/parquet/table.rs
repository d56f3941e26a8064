//! A user's Parquet file, whose columns come as numbers or ids, a row group at a time.

use std::fs::File;
use std::path::Path;

use parquet::basic::Compression;
use transience_core::error::{Error, Result};
use transience_tables::column::{Cells, Column};
use transience_tables::reader::Reader;
use transience_tables::schema::{Field, Kind};

use crate::damage::intact;
use crate::keys::Keys;
use crate::spikes::{MAX_UNPACKED, check_size, too_large_unpacked};
use crate::text::decode::unreadable;

/// While its row group is read, with the copy that is made of it.
const BYTES_PER_VALUE: u64 = 16;

pub struct Table(pub Reader);

impl Table {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        intact(|| Reader::of_file(file)).map(Self)
    }

    pub fn fields(&self) -> Vec<Field> {
        self.0.fields.clone()
    }

    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    /// Visits these columns a batch at a time, once it is known that they are within the limits.
    pub fn each(self, columns: &[usize], visit: &mut dyn FnMut(&Batch) -> Result<()>) -> Result<()> {
        check_size(0, self.rows())?;
        let (mut read, mut bytes) = (columns.to_vec(), 0u64);
        read.sort_unstable();
        read.dedup();
        for leaf in read.iter().map(|&at| self.0.fields[at].leaf) {
            let mut values = 0usize;
            for chunk in self.0.metadata().row_groups().iter().filter_map(|group| group.columns().get(leaf)) {
                if chunk.compression() == Compression::LZO {
                    return Err(Error::input("LZO compression is not supported")
                        .help("save it with Snappy or Zstandard"));
                }
                values = values.saturating_add(chunk.num_values().max(0) as usize);
                bytes = bytes.saturating_add(chunk.uncompressed_size().max(0) as u64);
            }
            check_size(0, values)?;
        }
        if bytes > MAX_UNPACKED {
            return Err(too_large_unpacked(bytes));
        }
        for group in self.0.metadata().row_groups() {
            let chunks = read.iter().filter_map(|&at| group.columns().get(self.0.fields[at].leaf));
            let bytes = chunks.map(|chunk| BYTES_PER_VALUE * chunk.num_values().max(0) as u64).sum();
            if bytes > MAX_UNPACKED {
                return Err(too_large_unpacked(bytes)
                    .context("a row group")
                    .help("save it in smaller row groups"));
            }
        }
        let (fields, mut batches) = (self.fields(), self.0.batches(read.clone()));
        while let Some(columns) = intact(|| batches.next().transpose())? {
            if let Some(rows) = columns.first().map(|column| column.rows).filter(|&rows| rows > 0) {
                visit(&Batch { rows, fields: &fields, read: &read, columns })?;
            }
        }
        Ok(())
    }
}

/// A column goes by its place in the file, and must be among those that were asked for.
pub struct Batch<'a> {
    pub rows: usize,
    fields: &'a [Field],
    read: &'a [usize],
    columns: Vec<Column>,
}

impl Batch<'_> {
    fn column(&self, at: usize, as_list: bool) -> Result<&Column> {
        let field @ Field { name, kind, is_list, .. } = &self.fields[at];
        if *is_list != as_list || matches!(kind, Kind::Dates | Kind::Nested) {
            let what = field.contents();
            let error =
                Error::input(format!("the column `{name}` holds {what}, which are not supported there"));
            return Err(error.help("save ids as numbers or text, and times as numbers or durations"));
        }
        Ok(&self.columns[self.read.partition_point(|&other| other < at)])
    }

    /// NaN stands for a missing value. A time or a duration gives its ticks.
    pub fn numbers(&self, at: usize) -> Result<Vec<f64>> {
        Ok(self.column(at, false)?.numbers())
    }

    /// The entries of a column of lists, and the row of each.
    pub fn flattened(&self, at: usize) -> Result<(Vec<f64>, &[usize])> {
        self.column(at, true).map(|column| (column.numbers(), &column.owners[..]))
    }

    pub fn keys(&self, at: usize) -> Result<Keys> {
        let column = self.column(at, false)?;
        // Ids of 64 bits may be hashes, which a float would merge.
        let mut keys = match &column.cells {
            Cells::Whole(ids) => Keys::new(ids.iter().copied(), |id| id.to_string()),
            Cells::Unsigned(ids) => Keys::new(ids.iter().copied(), |id| id.to_string()),
            Cells::Real(ids) => Keys::of_numbers(ids.iter().copied()),
            Cells::Text(codes, words) => {
                Keys { codes: codes.clone(), names: words.iter().map(|word| word.trim().into()).collect() }
            }
        };
        if column.nulls.is_empty() {
            return Ok(keys);
        }
        // The missing rows get an empty name, and the names that no row has are dropped.
        column.nulls.iter().for_each(|&row| keys.codes[row] = u32::MAX);
        Ok(Keys::new(keys.codes.iter().copied(), |code| {
            keys.names.get(code as usize).cloned().unwrap_or_default()
        }))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow_array::types::Int64Type;
    use arrow_array::{ArrayRef, FixedSizeListArray, Int64Array, ListArray, RecordBatch, StructArray};
    use arrow_cast::cast;
    use arrow_schema::DataType::*;
    use arrow_schema::TimeUnit::*;
    use parquet::arrow::ArrowWriter;
    use parquet::basic::Encoding::*;
    use parquet::file::properties::{WriterProperties, WriterVersion};

    use super::*;

    /// As Arrow writes it, after another column.
    fn check(column: ArrayRef, ticks: Option<f64>, check: impl Fn(&Batch)) {
        let other: ArrayRef = Arc::new(Int64Array::from(vec![0; column.len()]));
        let batch = RecordBatch::try_from_iter([("other", other), ("own", column)]).unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = ArrowWriter::try_new(&file, batch.schema(), None).unwrap();
        writer.write(&batch).and_then(|()| writer.close()).unwrap();
        let (table, mut rows) = (Table::open(file.path()).unwrap(), 0);
        assert_eq!(Vec::from_iter(table.fields().iter().map(Field::ticks_per_second)), [None, ticks]);
        let mut visit = |batch: &Batch| {
            rows += batch.rows;
            check(batch);
            Ok(())
        };
        table.each(&[1], &mut visit).unwrap();
        assert_eq!(rows, batch.num_rows());
    }

    #[test]
    fn every_type_that_arrow_casts_to_gives_the_same_values() {
        let plain: ArrayRef = Arc::new(Int64Array::from(vec![Some(7), None, Some(100), Some(7)]));
        let words = cast(&plain, &Utf8).unwrap();
        let coded = |values| Dictionary(Int8.into(), Box::new(values));
        let numeric = [Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64, Float16, Float32, Float64];
        let others = [Decimal32(8, 2), Decimal64(12, 0), Decimal128(20, 3), coded(Int64)];
        let texts = [Utf8, LargeUtf8, Utf8View, Binary, LargeBinary, BinaryView, coded(Utf8)];
        let times = [(Second, 1.0), (Millisecond, 1e3), (Microsecond, 1e6), (Nanosecond, 1e9)];
        let columns = (numeric.into_iter().chain(others).map(|kind| (&plain, kind, None)))
            .chain(texts.map(|kind| (&words, kind, None)))
            .chain(times.map(|(unit, rate)| (&plain, Duration(unit), Some(rate))))
            .chain(times.map(|(unit, rate)| (&plain, Timestamp(unit, None), Some(rate))));
        for (from, kind, ticks) in columns {
            check(cast(from, &kind).unwrap(), ticks, |batch| {
                assert_eq!(format!("{:?}", batch.numbers(1).unwrap()), "[7.0, NaN, 100.0, 7.0]", "{kind}");
                let ids = batch.keys(1).unwrap();
                assert_eq!(
                    (Vec::from_iter((0..4).map(|row| ids.at(row))), ids.names.len()),
                    (vec!["7", "", "100", "7"], 3),
                    "{kind}"
                );
            });
        }
    }

    #[test]
    fn every_kind_of_list_gives_the_same_entries() {
        let rows = [Some([Some(1), Some(-2)]), None, Some([None, Some(4)])];
        let lists: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(rows));
        for (kind, ticks) in [(Float64, None), (Decimal128(30, 1), None), (Duration(Microsecond), Some(1e6))]
        {
            let item = Arc::new(arrow_schema::Field::new_list_field(kind, true));
            for kind in [List(item.clone()), LargeList(item.clone()), FixedSizeList(item, 2)] {
                check(cast(&lists, &kind).unwrap(), ticks, |batch| {
                    assert_eq!(
                        format!("{:?}", batch.flattened(1).unwrap()),
                        "([1.0, -2.0, NaN, 4.0], [0, 0, 2, 2])",
                        "{kind}"
                    );
                    assert!(batch.numbers(1).is_err());
                });
            }
        }
    }

    #[test]
    fn every_encoding_and_version_of_page_gives_the_same_values() {
        let value = |row: i64| {
            (row % 7 > 0 || row > 900).then_some(if row % 500 < 99 { 5 } else { row * row % 1009 - 300 })
        };
        let plain: ArrayRef = Arc::new(Int64Array::from_iter((0..3000).map(value)));
        let flags = |row| value(row).map(|value| value != 0);
        for (kind, encodings) in [
            (Int32, &[DELTA_BINARY_PACKED, BYTE_STREAM_SPLIT][..]),
            (Int64, &[DELTA_BINARY_PACKED]),
            (Float32, &[BYTE_STREAM_SPLIT, ALP]),
            (Float64, &[BYTE_STREAM_SPLIT, ALP]),
            (Decimal128(30, 2), &[BYTE_STREAM_SPLIT, DELTA_BYTE_ARRAY]),
            (Utf8, &[DELTA_LENGTH_BYTE_ARRAY, DELTA_BYTE_ARRAY]),
            (Boolean, &[RLE]),
        ] {
            let batch = RecordBatch::try_from_iter([("own", cast(&plain, &kind).unwrap())]).unwrap();
            let word = |row| {
                if kind == Boolean {
                    flags(row).map(|flag| flag.to_string())
                } else {
                    value(row).map(|value| value.to_string())
                }
            };
            for encoding in encodings.iter().copied().chain([PLAIN]).map(Some).chain([None]) {
                for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
                    let properties = (WriterProperties::builder().set_writer_version(version))
                        .set_dictionary_enabled(encoding.is_none())
                        .set_encoding(encoding.unwrap_or(PLAIN))
                        .set_write_batch_size(300)
                        .set_data_page_row_count_limit(300)
                        .set_max_row_group_row_count(Some(2000));
                    let (file, mut read) = (tempfile::NamedTempFile::new().unwrap(), Keys::default());
                    let mut writer =
                        ArrowWriter::try_new(&file, batch.schema(), Some(properties.build())).unwrap();
                    writer.write(&batch).and_then(|()| writer.close()).unwrap();
                    Table::open(file.path())
                        .unwrap()
                        .each(&[0], &mut |batch| batch.keys(0).map(|more| read.append(more)))
                        .unwrap();
                    let is_right = (0..read.len())
                        .map(|row| read.at(row))
                        .eq((0..3000).map(|row| word(row).unwrap_or_default()));
                    assert!(is_right, "{kind} in {encoding:?}, {version:?}");
                }
            }
        }
    }

    #[test]
    fn floats_packed_as_decimals_keep_their_bits() {
        let time = |row: i32| match row % 97 {
            0 => f64::from(row).sqrt(),
            1 => -0.0,
            _ => f64::from(row * row % 50_021 - 9000) / 10f64.powi(row / 1024),
        };
        let times: ArrayRef = Arc::new(arrow_array::Float64Array::from_iter_values((0..9000).map(time)));
        for (kind, round) in
            [(Float64, (|time| time) as fn(f64) -> f64), (Float32, |time| (time as f32).into())]
        {
            let batch = RecordBatch::try_from_iter([("time", cast(&times, &kind).unwrap())]).unwrap();
            let read = [PLAIN, ALP].map(|encoding| {
                let properties =
                    WriterProperties::builder().set_dictionary_enabled(false).set_encoding(encoding);
                let (file, mut bits) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
                let mut writer =
                    ArrowWriter::try_new(&file, batch.schema(), Some(properties.build())).unwrap();
                writer.write(&batch).and_then(|()| writer.close()).unwrap();
                let mut keep = |batch: &Batch| {
                    batch.numbers(0).map(|times| bits.extend(times.iter().map(|time| time.to_bits())))
                };
                Table::open(file.path()).unwrap().each(&[0], &mut keep).unwrap();
                bits
            });
            assert_eq!(read[0], read[1], "{kind}");
            assert!((0..9000).all(|row| round(f64::from_bits(read[1][row as usize])) == round(time(row))));
        }
    }

    #[test]
    fn a_struct_of_one_field_is_no_list_of_times() {
        let item =
            |array: &ArrayRef| Arc::new(arrow_schema::Field::new("a", array.data_type().clone(), true));
        let within =
            |array: ArrayRef| -> ArrayRef { Arc::new(StructArray::from(vec![(item(&array), array)])) };
        let listed =
            |array: ArrayRef| -> ArrayRef { Arc::new(FixedSizeListArray::new(item(&array), 1, array, None)) };
        let plain: ArrayRef = Arc::new(Int64Array::from(vec![1]));
        for column in [listed(within(plain.clone())), within(listed(plain))] {
            check(column, None, |batch| assert!(batch.flattened(1).is_err() && batch.numbers(1).is_err()));
        }
    }
}
