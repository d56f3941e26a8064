//! From the pages of one column of one row group to its cells.

use foldhash::HashMap;
use parquet::basic::{ConvertedType, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use crate::column::{Cells, Column};
use crate::decoding::{Bytes, little};
use crate::encoding::bits;
use crate::schema::Kind;

/// The pages may hold at `most` so many values, nulls included.
pub fn read(
    pages: &mut dyn PageReader,
    column: &ColumnDescriptor,
    kind: Kind,
    mut most: usize,
) -> Result<Column> {
    let scale = libm::pow(10.0, column.type_scale().into());
    let strings = Strings {
        kind,
        converted: column.converted_type(),
        scale,
        codes: HashMap::default(),
        words: Vec::new(),
    };
    let mut decoder =
        Decoder { column, strings, dictionary: Vec::new(), values: Vec::new(), shape: Shape::default() };
    let damaged = || ParquetError::General(format!("a page of `{}` cannot be decoded", column.name()));
    while let Some(page) = pages.get_next_page()? {
        if let Page::DataPage { rep_level_encoding, def_level_encoding, .. } = page {
            // Writers disagree on the order of the bits in the only other encoding, so it is not guessed.
            let is_retired = |top, encoding| top > 0 && encoding != Encoding::RLE;
            if is_retired(column.max_rep_level(), rep_level_encoding)
                || is_retired(column.max_def_level(), def_level_encoding)
            {
                let name = column.name();
                let fault = format!(
                    "`{name}` marks its nulls in the retired BIT_PACKED way; save it with a newer tool"
                );
                return Err(ParquetError::General(fault));
            }
        }
        if page.is_data_page() {
            most = most.checked_sub(page.num_values() as usize).ok_or_else(damaged)?;
        }
        decoder.add(&page).ok_or_else(damaged)?;
    }
    Ok(decoder.finish())
}

struct Decoder<'a> {
    column: &'a ColumnDescriptor,
    strings: Strings,
    /// Both hold the bits of each number, or what `strings` made of it.
    dictionary: Vec<u64>,
    values: Vec<u64>,
    shape: Shape,
}

/// As in `Column`.
#[derive(Default)]
struct Shape {
    rows: usize,
    cells: usize,
    nulls: Vec<usize>,
    owners: Vec<usize>,
}

impl Decoder<'_> {
    fn add(&mut self, page: &Page) -> Option<()> {
        let (mut bytes, count) = (Bytes(page.buffer()), page.num_values() as usize);
        let levels = match *page {
            Page::DictionaryPage { .. } => {
                let start = self.values.len();
                self.plain(bytes, count)?;
                self.dictionary = self.values.split_off(start);
                return Some(());
            }
            Page::DataPage { .. } => {
                let mut levels = |top| if top == 0 { Some(&[][..]) } else { bytes.sized() };
                [levels(self.column.max_rep_level())?, levels(self.column.max_def_level())?]
            }
            Page::DataPageV2 { rep_levels_byte_len, def_levels_byte_len, .. } => {
                [bytes.take(rep_levels_byte_len as usize)?, bytes.take(def_levels_byte_len as usize)?]
            }
        };
        let count = self.place(levels.map(Bytes), count)?;
        let (start, strings) = (self.values.len(), &mut self.strings);
        match (page.encoding(), self.column.physical_type()) {
            _ if count == 0 => Some(()),
            (Encoding::PLAIN, _) => self.plain(bytes, count),
            (Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY, _) => {
                let width = bytes.take(1)?[0];
                bytes.runs(count, width.into(), &mut self.values)?;
                self.values[start..]
                    .iter_mut()
                    .try_for_each(|code| self.dictionary.get(*code as usize).map(|&value| *code = value))
            }
            (Encoding::RLE, Type::BOOLEAN) => Bytes(bytes.sized()?).runs(count, 1, &mut self.values),
            (Encoding::DELTA_BINARY_PACKED, Type::INT32 | Type::INT64) => {
                bytes.differences(count, &mut self.values)
            }
            (
                encoding @ (Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY),
                Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY,
            ) => bytes.strings(count, encoding == Encoding::DELTA_BYTE_ARRAY, &mut |string| {
                self.values.push(strings.value(string))
            }),
            (Encoding::BYTE_STREAM_SPLIT, _) => self.plain(Bytes(&bytes.joined(count, self.size())?), count),
            (Encoding::ALP, Type::FLOAT | Type::DOUBLE) => {
                bytes.decimals(count, self.size(), &mut self.values)
            }
            _ => None,
        }
    }

    /// Follows Dremel's levels, and returns how many values there are. One of repetition 0 starts a row, and one of
    /// definition tells a value from a null, and that from a list with no entry.
    fn place(&mut self, [mut repeats, mut depths]: [Bytes; 2], count: usize) -> Option<usize> {
        let [nested, value, entry] = [
            self.column.max_rep_level(),
            self.column.max_def_level(),
            self.column.repeated_ancestor_def_level(),
        ]
        .map(|level| level as u64);
        let Shape { rows, cells, nulls, owners } = &mut self.shape;
        if nested == 0 && (value == 0 || value == 1 && depths.is_all_ones(count)) {
            (*rows, *cells) = (*rows + count, *cells + count);
            return Some(count);
        }
        let (mut repeated, mut defined, before) = (Vec::new(), Vec::new(), *cells - nulls.len());
        repeats.runs(if nested > 0 { count } else { 0 }, bits(nested) as usize, &mut repeated)?;
        depths.runs(count, bits(value) as usize, &mut defined)?;
        for (at, level) in defined.into_iter().enumerate() {
            *rows += usize::from(repeated.get(at).is_none_or(|&repeat| repeat == 0));
            if level >= entry {
                nulls.extend((level != value).then_some(*cells));
                owners.extend((nested > 0).then_some(rows.checked_sub(1)?));
                *cells += 1;
            }
        }
        Some(*cells - nulls.len() - before)
    }

    /// The bytes of a value, where all have as many.
    fn size(&self) -> usize {
        match self.column.physical_type() {
            Type::INT32 | Type::FLOAT => 4,
            Type::INT64 | Type::DOUBLE => 8,
            Type::INT96 => 12,
            _ => self.column.type_length().max(1) as usize,
        }
    }

    fn plain(&mut self, mut bytes: Bytes, count: usize) -> Option<()> {
        let (size, values) = (self.size(), &mut self.values);
        match self.column.physical_type() {
            Type::BOOLEAN => bytes.unpack(count, count, 1, values)?,
            Type::BYTE_ARRAY => (0..count)
                .try_for_each(|_| bytes.sized().map(|string| values.push(self.strings.value(string))))?,
            Type::FIXED_LEN_BYTE_ARRAY | Type::INT96 => {
                values
                    .extend(bytes.take(count * size)?.chunks(size).map(|string| self.strings.value(string)));
            }
            _ if size == 4 => values.extend(
                bytes.take(4 * count)?.as_chunks().0.iter().map(|&word| u64::from(u32::from_le_bytes(word))),
            ),
            _ => values
                .extend(bytes.take(8 * count)?.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))),
        }
        Some(())
    }

    fn finish(self) -> Column {
        use ConvertedType::*;
        let (Strings { kind, converted, scale, words, .. }, values) = (self.strings, self.values.into_iter());
        let physical = self.column.physical_type();
        let whole = |bits: u64| match converted {
            _ if physical == Type::INT64 => bits as i64,
            UINT_8 | UINT_16 | UINT_32 => (bits as u32).into(),
            _ => (bits as i32).into(),
        };
        let cells = match (physical, converted) {
            (Type::INT32 | Type::INT64, DECIMAL) => {
                Cells::Real(values.map(|bits| whole(bits) as f64 / scale).collect())
            }
            (Type::INT64, UINT_64) => Cells::Unsigned(values.collect()),
            (Type::INT32 | Type::INT64, _) => Cells::Whole(values.map(whole).collect()),
            (Type::FLOAT, _) => Cells::Real(values.map(|bits| f32::from_bits(bits as u32).into()).collect()),
            (Type::BOOLEAN, _) => {
                Cells::Text(values.map(|bits| bits as u32 & 1).collect(), vec!["false".into(), "true".into()])
            }
            _ if kind == Kind::Text => Cells::Text(values.map(|code| code as u32).collect(), words),
            _ => Cells::Real(values.map(f64::from_bits).collect()),
        };
        let Shape { rows, nulls, owners, .. } = self.shape;
        Column { rows, cells: cells.spread(&nulls), nulls, owners }
    }
}

/// The values that are strings of bytes.
struct Strings {
    kind: Kind,
    converted: ConvertedType,
    scale: f64,
    codes: HashMap<Vec<u8>, u64>,
    words: Vec<String>,
}

impl Strings {
    /// For text, its place among the `words`, in which bytes that are not UTF-8 are escaped. Otherwise a float's bits.
    fn value(&mut self, bytes: &[u8]) -> u64 {
        const DAY_S: f64 = 86_400.0;
        const JULIAN_1970: f64 = 2_440_588.0;
        if self.kind == Kind::Text {
            return self.codes.get(bytes).copied().unwrap_or_else(|| {
                self.words.push(
                    str::from_utf8(bytes).map_or_else(|_| bytes.escape_ascii().to_string(), String::from),
                );
                *self.codes.entry(bytes.into()).or_insert(self.words.len() as u64 - 1)
            });
        }
        let part = |at: usize| f64::from(little(&bytes[at..at + 4]) as i32);
        let number = match (self.converted, bytes) {
            (ConvertedType::DECIMAL, [first, rest @ ..]) => {
                let digits = rest.iter().try_fold(i128::from(*first as i8), |high, &low| {
                    Some(high.checked_mul(256)? | i128::from(low))
                });
                digits.map_or(f64::NAN, |digits| digits as f64 / self.scale)
            }
            (_, &[low, high]) => half::f16::from_le_bytes([low, high]).into(),
            _ if bytes.len() != 12 => f64::NAN,
            // Months, of which DuckDB takes each for 30 days, then days and milliseconds.
            (ConvertedType::INTERVAL, _) => (30.0 * part(0) + part(4)) * DAY_S * 1e3 + part(8),
            // `INT96`: nanoseconds, and the day.
            _ => (part(8) - JULIAN_1970) * DAY_S * 1e9 + little(&bytes[..8]) as f64,
        };
        number.to_bits()
    }
}
