//! Encodes one column of a Parquet row group, as a dictionary page and a data page.
//!
//! The `parquet` crate frames the pages and writes the footer. Its own encoders are slower on our
//! long runs of one label, and optimising them would take longer than the rest of the build.

use bytes::Bytes;
use foldhash::HashMap;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

const NULL: u32 = u32::MAX;

#[derive(Default)]
pub struct Chunk {
    /// For each row, its value's place in the dictionary.
    rows: Vec<u32>,
    /// The distinct values, in Parquet's plain encoding.
    dictionary: Vec<u8>,
    /// By their bits. A column has either these or `texts`.
    numbers: HashMap<u64, u32>,
    texts: HashMap<String, u32>,
}

impl Chunk {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Adds the bits of an `i64` or an `f64`, or a null.
    #[inline]
    pub fn number(&mut self, bits: Option<u64>) {
        let next = self.numbers.len() as u32;
        self.rows.push(bits.map_or(NULL, |bits| {
            *self.numbers.entry(bits).or_insert_with(|| {
                self.dictionary.extend(bits.to_le_bytes());
                next
            })
        }));
    }

    pub fn text(&mut self, text: &str) {
        let next = self.texts.len() as u32;
        self.rows.push(*self.texts.entry(text.into()).or_insert_with(|| {
            self.dictionary.extend((text.len() as u32).to_le_bytes().iter().chain(text.as_bytes()));
            next
        }));
    }

    /// Repeats the last row until there are this many.
    pub fn pad(&mut self, rows: usize) {
        self.rows.resize(rows, self.rows.last().copied().unwrap_or(NULL));
    }

    pub fn encode(mut self, column: ColumnDescPtr) -> Result<(Bytes, ColumnCloseResult)> {
        let (rows, distinct) = (self.rows.len(), (self.numbers.len() + self.texts.len()) as u32);
        // Which rows have a value, after the length of that; then a width, and the values.
        let mut data = vec![0; 4];
        if self.rows.contains(&NULL) {
            hybrid(&Vec::from_iter(self.rows.iter().map(|&row| u32::from(row != NULL))), 1, &mut data);
            self.rows.retain(|&row| row != NULL);
        } else {
            run(1, rows, 1, &mut data);
        }
        let levels = data.len() as u32 - 4;
        data[..4].copy_from_slice(&levels.to_le_bytes());
        let width = distinct.saturating_sub(1).max(1).ilog2() + 1;
        data.push(width as u8);
        hybrid(&self.rows, width, &mut data);

        let squeezed = |plain: &[u8]| {
            snap::raw::Encoder::new()
                .compress_vec(plain)
                .map(Bytes::from)
                .map_err(|cause| ParquetError::External(cause.into()))
        };
        let buf = squeezed(&self.dictionary)?;
        let dictionary =
            Page::DictionaryPage { buf, num_values: distinct, encoding: Encoding::PLAIN, is_sorted: false };
        let values = Page::DataPage {
            buf: squeezed(&data)?,
            num_values: rows as u32,
            encoding: Encoding::RLE_DICTIONARY,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let mut sink = TrackedWrite::new(Vec::new());
        let mut pages = SerializedPageWriter::new(&mut sink);
        let first = pages.write_page(CompressedPage::new(dictionary, self.dictionary.len()))?;
        let second = pages.write_page(CompressedPage::new(values, data.len()))?;
        let bytes = Bytes::from(sink.into_inner()?);

        let is_whole = column.physical_type() == parquet::basic::Type::INT64;
        let mut metadata = ColumnChunkMetaData::builder(column)
            .set_compression(Compression::SNAPPY)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
            .set_num_values(rows as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size((first.uncompressed_size + second.uncompressed_size) as i64)
            .set_dictionary_page_offset(Some(0))
            .set_data_page_offset(second.offset as i64);
        // These let a reader skip the parts that have another τ or trial.
        if is_whole {
            let (wholes, nulls) =
                (self.numbers.keys().map(|&bits| bits as i64), (rows - self.rows.len()) as u64);
            metadata = metadata.set_statistics(Statistics::new(
                wholes.clone().min(),
                wholes.max(),
                None,
                Some(nulls),
                false,
            ));
        }
        let closed = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: rows as u64,
            metadata: metadata.build()?,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok((bytes, closed))
    }
}

/// Parquet's hybrid encoding of `width`-bit values: as runs if those are long, and otherwise packed.
fn hybrid(values: &[u32], width: u32, out: &mut Vec<u8>) {
    let changes = values.iter().zip(values.iter().skip(1)).filter(|(a, b)| a != b).count();
    if changes * 24 < values.len() * width as usize {
        return values.chunk_by(|a, b| a == b).for_each(|same| run(same[0], same.len(), width, out));
    }
    // In eights, the last padded with zeros; 63 of them have a header of one byte.
    for block in values.chunks(63 * 8) {
        out.push((block.len().div_ceil(8) as u8) << 1 | 1);
        let end = out.len() + block.len().div_ceil(8) * width as usize;
        let (mut bits, mut held) = (0u64, 0);
        for &value in block {
            (bits, held) = (bits | u64::from(value) << held, held + width);
            if held >= 32 {
                out.extend((bits as u32).to_le_bytes());
                (bits, held) = (bits >> 32, held - 32);
            }
        }
        out.extend(bits.to_le_bytes());
        out.resize(end, 0);
    }
}

fn run(value: u32, length: usize, width: u32, out: &mut Vec<u8>) {
    let mut header = length << 1;
    while header >= 0x80 {
        out.push(header as u8 | 0x80);
        header >>= 7;
    }
    out.push(header as u8);
    out.extend(&value.to_le_bytes()[..width.div_ceil(8) as usize]);
}
