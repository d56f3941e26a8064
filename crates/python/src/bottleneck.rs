//! Bottleneck distances between diagrams, each given as the bytes of an (n, 2) array.

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;
use transience::driver::Watcher;
use transience_core::error::{Error, Result};
use transience_core::halt::checkpoint;
use transience_topology::bottleneck::{self as kernel, MAX_BARS, Pair, Prepared, is_bar};

use crate::arrays::{Array, pairs};
use crate::job::{self, Progress, Size};

/// A distance, or a matrix of them, that meets so few bars takes a millisecond or so.
const BRIEF: usize = 1000;
/// The most entries in a matrix, which then takes 3.2 GB.
const MAX_ENTRIES: usize = 20_000 * 20_000;

type Bars = Vec<(f64, f64)>;

fn checked(bytes: &[u8], name: &dyn Fn() -> String) -> PyResult<Bars> {
    let bars = pairs(bytes);
    let fault = match bars.iter().position(|&bar| !is_bar(bar)) {
        Some(row) => format!(
            "{}[{row}] is {:?}; a bar is (birth, death), with no NaN and the birth first, and inf for one that survives",
            name(),
            bars[row]
        ),
        None if bars.len() > MAX_BARS => format!(
            "{} has {} bars, and the limit is {MAX_BARS}; drop the shortest, which moves the distance by at most half \
             their length",
            name(),
            bars.len()
        ),
        None => return Ok(bars),
    };
    Err(PyValueError::new_err(fault))
}

fn both<T: Send + 'static>(
    py: Python,
    a: &[u8],
    b: &[u8],
    work: fn(&Bars, &Bars) -> Result<T>,
) -> PyResult<T> {
    let (a, b) = (checked(a, &|| "a".into())?, checked(b, &|| "b".into())?);
    job::run(py, Size::brief_if(a.len() + b.len() <= BRIEF, 1), None, move |_| work(&a, &b))
}

#[pyfunction]
pub fn bottleneck(py: Python, a: &[u8], b: &[u8]) -> PyResult<f64> {
    both(py, a, b, |a, b| kernel::bottleneck(a, b).map_err(Error::input))
}

/// Rows of i, j and cost.
#[pyfunction]
pub fn matching(py: Python, a: &[u8], b: &[u8]) -> PyResult<Array<[f64; 3]>> {
    both(py, a, b, |a, b| {
        let index = |bar: Option<usize>| bar.map_or(-1.0, |bar| bar as f64);
        let row = |Pair { bars: [i, j], cost }| [index(i), index(j), cost];
        Ok(kernel::matching(a, b).map_err(Error::input)?.into_iter().map(row).collect())
    })
}

/// Row by row.
#[pyfunction]
pub fn bottleneck_matrix(
    py: Python,
    diagrams: Vec<PyBackedBytes>,
    others: Option<Vec<PyBackedBytes>>,
    progress: Progress,
) -> PyResult<Array> {
    let all = |name: &str, diagrams: &[PyBackedBytes]| -> PyResult<Vec<Bars>> {
        diagrams.iter().enumerate().map(|(at, bytes)| checked(bytes, &|| format!("{name}[{at}]"))).collect()
    };
    let (rows, others) =
        (all("diagrams", &diagrams)?, others.map(|others| all("others", &others)).transpose()?);
    let columns = others.as_ref().unwrap_or(&rows);
    let (height, width) = (rows.len(), columns.len());
    if height.saturating_mul(width) > MAX_ENTRIES {
        let fault = format!(
            "a matrix of {height} by {width} passes the limit of {MAX_ENTRIES} entries; compute it in blocks"
        );
        return Err(PyValueError::new_err(fault));
    }
    let mut matrix = Vec::new();
    matrix.try_reserve_exact(height * width).map_err(|cause| PyMemoryError::new_err(cause.to_string()))?;
    let bars = |all: &[Bars]| all.iter().map(|bars| bars.len() + 1).sum::<usize>();
    let is_brief = bars(&rows) * width + bars(columns) * height <= BRIEF;
    job::run(py, Size::brief_if(is_brief, 0), progress, move |job| {
        matrix.resize(height * width, 0.0);
        fill(&mut matrix, &rows, others.as_deref(), !is_brief, &*job).map(|()| Array(matrix))
    })
}

/// Without `others` the matrix is symmetric, and each distance is found once.
fn fill(
    matrix: &mut [f64],
    rows: &[Bars],
    others: Option<&[Bars]>,
    in_pool: bool,
    watcher: &dyn Watcher,
) -> Result<()> {
    let prepared = |all: &[Bars]| {
        all.iter()
            .inspect(|_| checkpoint())
            .map(|bars| Prepared::new(bars).map_err(Error::input))
            .collect::<Result<Vec<_>>>()
    };
    let (rows, others) = (prepared(rows)?, others.map(prepared).transpose()?);
    let (columns, is_square) = (others.as_ref().unwrap_or(&rows), others.is_none());
    watcher.planned(if is_square { (matrix.len() - rows.len()) / 2 } else { matrix.len() } as u64);
    watcher.started("distances");
    let entry = |(at, entry): (usize, &mut f64)| {
        let (row, column) = (at / columns.len(), at % columns.len());
        if !is_square || row < column {
            checkpoint();
            *entry = rows[row].distance(&columns[column]);
            watcher.advanced(1);
        }
    };
    match in_pool {
        // In short runs, as the work lies in one triangle and distances differ widely in cost.
        true => {
            let run = (matrix.len() / (64 * rayon::current_num_threads())).max(1);
            matrix.par_iter_mut().with_max_len(run).enumerate().for_each(entry);
        }
        false => matrix.iter_mut().enumerate().for_each(entry),
    }
    for (row, column) in
        (0..rows.len()).filter(|_| is_square).flat_map(|row| (0..row).map(move |column| (row, column)))
    {
        matrix[row * rows.len() + column] = matrix[column * rows.len() + row];
    }
    Ok(())
}
