//! Reads lists of lists of numbers from any iterables. That is much of a zigzag's cost, so it is done here.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use transience_topology::zigzag::Lists;

/// Python's objects lie scattered in memory. Copying so many references touches them in one loop, where the fetches overlap.
const BLOCK: usize = 256;
/// A list no longer than this is not worth copying.
const SHORT: usize = 8;

pub type Any<'py> = Bound<'py, PyAny>;
/// Names an item as the caller would index it. It is called only for an error.
pub type Name<'a> = &'a dyn Fn() -> String;

pub fn shown(item: &Any) -> String {
    let text = item.repr().map_or_else(|_| "an object".into(), |text| text.to_string());
    if text.len() > 80 { format!("{}…", &text[..text.floor_char_boundary(80)]) } else { text }
}

pub fn wrong_type(name: Name, item: &Any, fix: &str) -> PyErr {
    PyTypeError::new_err(format!("{} cannot be {}; {fix}", name(), shown(item)))
}

/// Visits each item with its index, and heeds Ctrl-C. `fix` is for something that is not iterable.
///
/// Under the stable ABI, to count a reference is a call. So a tuple only lends its items.
#[inline]
pub fn each<'py>(
    all: &Any<'py>,
    name: Name,
    fix: &str,
    mut visit: impl FnMut(usize, &Any<'py>) -> PyResult<()>,
) -> PyResult<()> {
    let mut index = 0;
    let mut visit = |item: &Any<'py>| {
        index += 1;
        if index % 4096 == 0 {
            all.py().check_signals()?;
        }
        visit(index - 1, item)
    };
    if let Ok(tuple) = all.cast_exact::<PyTuple>() {
        tuple.iter_borrowed().try_for_each(|item| visit(&item))
    } else if let Ok(list) = all.cast_exact::<PyList>() {
        match list.len() {
            length @ ..=SHORT => (0..length).try_for_each(|at| visit(&list.get_item(at)?)),
            length => (0..length).step_by(BLOCK).try_for_each(|at| {
                list.get_slice(at, at + BLOCK).to_tuple().iter_borrowed().try_for_each(|item| visit(&item))
            }),
        }
    } else if all.is_instance_of::<PyString>() || all.is_instance_of::<PyBytes>() {
        Err(wrong_type(name, all, fix))
    } else {
        all.try_iter().map_err(|_| wrong_type(name, all, fix))?.try_for_each(|item| visit(&item?))
    }
}

/// `None` for anything but a real number. NumPy's complex numbers would convert, with a warning.
#[cold]
fn real(item: &Any) -> Option<f64> {
    let is_complex = item.getattr("imag").and_then(|imaginary| imaginary.is_truthy()).unwrap_or(false);
    (!is_complex).then(|| item.extract().ok())?
}

/// `None` for anything but an `int` that fits a word, which is the quickest number to read.
#[inline]
fn small(item: &Any) -> Option<i64> {
    item.cast_exact::<PyInt>().ok()?.extract().ok()
}

/// What a list holds: vertices, or times.
pub trait Item: Sized {
    const FIX: &str;

    /// `name` and `list` are those of the list that it is in.
    fn of(item: &Any, name: Name, list: &Any) -> PyResult<Self>;

    /// Whether this stands for a list of itself alone.
    fn is_bare(_list: &Any) -> bool {
        false
    }
}

impl Item for u64 {
    const FIX: &str = "a simplex is a list of vertices, which are whole numbers from 0, such as [0, 1]";

    #[inline]
    fn of(vertex: &Any, name: Name, simplex: &Any) -> PyResult<Self> {
        match small(vertex) {
            Some(number @ 0..) => Ok(number as u64),
            _ => other_vertex(vertex, name, simplex),
        }
    }
}

#[cold]
fn other_vertex(vertex: &Any, name: Name, simplex: &Any) -> PyResult<u64> {
    vertex.extract().or_else(|_| match real(vertex) {
        Some(number) if number.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(&number) => Ok(number as u64),
        Some(_) => {
            Err(PyValueError::new_err(format!("{} has the vertex {}; {}", name(), shown(vertex), u64::FIX)))
        }
        None => Err(wrong_type(name, simplex, u64::FIX)),
    })
}

impl Item for f64 {
    const FIX: &str = "give each simplex a list of the times at which it enters and leaves, such as [0.5, 2]";

    #[inline]
    fn of(time: &Any, name: Name, times: &Any) -> PyResult<Self> {
        let plain = time
            .cast_exact::<PyFloat>()
            .ok()
            .map(PyFloatMethods::value)
            .or_else(|| Some(small(time)? as f64));
        plain.or_else(|| real(time)).ok_or_else(|| wrong_type(name, times, Self::FIX))
    }

    fn is_bare(times: &Any) -> bool {
        !times.is_exact_instance_of::<PyList>()
            && !times.is_exact_instance_of::<PyTuple>()
            && times.try_iter().is_err()
    }
}

/// Adds one list.
#[inline]
pub fn read_into<T: Item>(lists: &mut Lists<T>, list: &Any, name: Name) -> PyResult<()> {
    let mut add = |_, item: &Any| T::of(item, name, list).map(|item| lists.push(item));
    if T::is_bare(list) { add(0, list) } else { each(list, name, T::FIX, add) }.map(|()| lists.end())
}

/// The lists of `all`. `fix` is for something that is not iterable.
pub fn read<T: Item>(all: &Any, name: Name, fix: &str) -> PyResult<Lists<T>> {
    let mut lists = Lists::default();
    each(all, name, fix, |index, list| read_into(&mut lists, list, &|| format!("{}[{index}]", name())))?;
    Ok(lists)
}
