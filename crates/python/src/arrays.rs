//! Arrays of numbers, as bytes in the machine's own order.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Rows of `N` float64 each.
pub fn rows<const N: usize>(bytes: &[u8]) -> impl ExactSizeIterator<Item = [f64; N]> {
    bytes.chunks_exact(8 * N).map(|row| std::array::from_fn(|at| f64::from_ne_bytes(row.as_chunks().0[at])))
}

pub fn pairs(bytes: &[u8]) -> Vec<(f64, f64)> {
    rows::<2>(bytes).map(Into::into).collect()
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    rows(bytes).map(|[value]| value).collect()
}

/// Numbers on their way to `numpy.frombuffer`, which can write to a `bytearray`.
pub struct Array<T = f64>(pub Vec<T>);

impl<T> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<'py, T: bytemuck::NoUninit> IntoPyObject<'py> for Array<T> {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let bytes = bytemuck::cast_slice(&self.0);
        PyByteArray::new_with(py, bytes.len(), |out| {
            out.copy_from_slice(bytes);
            Ok(())
        })
    }
}
