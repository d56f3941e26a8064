//! Reads lists of lists of numbers from any iterables. That is much of a zigzag's cost, so it is done here.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use transience_topology::zigzag::Lists;

/// Python's objects lie scattered in memory. So many lists are taken a level at a time, and their fetches overlap.
const BLOCK: usize = 128;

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
#[inline]
pub fn each<'py>(
    all: &Any<'py>,
    name: Name,
    fix: &str,
    mut visit: impl FnMut(usize, Any<'py>) -> PyResult<()>,
) -> PyResult<()> {
    let mut visit = |(index, item)| {
        if index % 4096 == 4095 {
            all.py().check_signals()?;
        }
        visit(index, item)
    };
    if let Ok(list) = all.cast_exact::<PyList>() {
        list.iter().enumerate().try_for_each(visit)
    } else if let Ok(tuple) = all.cast_exact::<PyTuple>() {
        tuple.iter().enumerate().try_for_each(visit)
    } else if all.is_instance_of::<PyString>() || all.is_instance_of::<PyBytes>() {
        Err(wrong_type(name, all, fix))
    } else {
        let items = all.try_iter().map_err(|_| wrong_type(name, all, fix))?;
        items.enumerate().try_for_each(|(index, item)| visit((index, item?)))
    }
}

/// `None` for anything but a real number. NumPy's complex numbers would convert, with a warning.
fn real(item: &Any) -> Option<f64> {
    let is_plain = item.is_exact_instance_of::<PyFloat>() || item.is_exact_instance_of::<PyInt>();
    let is_complex = || item.getattr("imag").and_then(|imaginary| imaginary.is_truthy()).unwrap_or(false);
    (is_plain || !is_complex()).then(|| item.extract().ok())?
}

/// At the start of each block of a list of pairs, touches their second items in one tight loop.
pub fn fetch_ahead(pairs: &Any, index: usize) {
    if let (0, Ok(pairs)) = (index % BLOCK, pairs.cast_exact::<PyList>()) {
        for pair in &pairs.get_slice(index, index + BLOCK) {
            _ = pair.cast_exact::<PyTuple>().ok().filter(|pair| pair.len() == 2).map(|pair| pair.get_item(1));
        }
    }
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
        vertex.extract().or_else(|_| match real(vertex) {
            Some(number) if number.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(&number) => {
                Ok(number as u64)
            }
            Some(_) => Err(PyValueError::new_err(format!(
                "{} has the vertex {}; {}",
                name(),
                shown(vertex),
                Self::FIX
            ))),
            None => Err(wrong_type(name, simplex, Self::FIX)),
        })
    }
}

impl Item for f64 {
    const FIX: &str = "give each simplex a list of the times at which it enters and leaves, such as [0.5, 2]";

    #[inline]
    fn of(time: &Any, name: Name, times: &Any) -> PyResult<Self> {
        real(time).ok_or_else(|| wrong_type(name, times, Self::FIX))
    }

    fn is_bare(times: &Any) -> bool {
        !times.is_exact_instance_of::<PyList>() && times.try_iter().is_err()
    }
}

pub struct Reader<'a, 'py, T> {
    /// Names a list by its index.
    name: &'a dyn Fn(usize) -> String,
    read: Lists<T>,
    waiting: Vec<Any<'py>>,
}

impl<'a, 'py, T: Item> Reader<'a, 'py, T> {
    pub fn new(name: &'a dyn Fn(usize) -> String) -> Self {
        Self { name, read: Lists::default(), waiting: Vec::new() }
    }

    /// The lists of `all`. `fix` is for something that is not iterable.
    pub fn all(all: &Any, name: Name, fix: &str) -> PyResult<Lists<T>> {
        let each_name = |index| format!("{}[{index}]", name());
        let mut reader = Reader::new(&each_name);
        each(all, name, fix, |_, list| reader.add(list))?;
        reader.finish()
    }

    #[inline]
    pub fn add(&mut self, list: Any<'py>) -> PyResult<()> {
        self.waiting.push(list);
        if self.waiting.len() < BLOCK { Ok(()) } else { self.read_waiting() }
    }

    pub fn finish(mut self) -> PyResult<Lists<T>> {
        self.read_waiting().map(|()| self.read)
    }

    fn read_waiting(&mut self) -> PyResult<()> {
        let (first, mut items) = (self.read.count(), Lists::default());
        for (index, list) in (first..).zip(&self.waiting) {
            if T::is_bare(list) {
                items.push(list.clone());
            } else {
                each(list, &|| (self.name)(index), T::FIX, |_, item| {
                    items.push(item);
                    Ok(())
                })?;
            }
            items.end();
        }
        for ((index, list), items) in (first..).zip(self.waiting.drain(..)).zip(items.iter()) {
            for item in items {
                self.read.push(T::of(item, &|| (self.name)(index), &list)?);
            }
            self.read.end();
        }
        Ok(())
    }
}
