//! Zigzags, from events, times or complexes.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use transience_core::error::Error;
use transience_topology::zigzag::{self, Diagrams, InvalidEvent, Lists};

use crate::arrays::Array;
use crate::job::{self, Size};
use crate::lists::{Any, Item, each, read, read_into, shown, wrong_type};

/// So few changes take a millisecond or so.
const BRIEF: usize = 2000;
const SIMPLICES: &str = "give a list of simplices, such as [[0], [1], [0, 1]]";

/// An error's index is into the argument of this `name`.
fn compute(
    py: Python,
    name: &'static str,
    is_brief: bool,
    work: impl FnOnce() -> Result<Diagrams, InvalidEvent> + Send + 'static,
) -> PyResult<Vec<Array<[f64; 2]>>> {
    let diagrams = job::run(py, Size::brief_if(is_brief, 1), None, move |_| {
        work().map_err(|fault| Error::input(format!("{name}[{}]: {fault}", fault.index())))
    });
    Ok(diagrams?.into_iter().map(Array).collect())
}

#[pyfunction]
pub fn zigzag_of_events(events: &Any, top: Option<usize>) -> PyResult<Vec<Array<[f64; 2]>>> {
    const FIX: &str = "an event is ('i', [0, 1]) to insert a simplex or ('d', [0, 1]) to delete it; for bare \
                       simplices, also give `times`";
    let (mut inserts, mut simplices) = (Vec::new(), Lists::default());
    each(events, &|| "events".into(), FIX, |index, event| {
        let (name, mut parts) = (&|| format!("events[{index}]"), 0);
        each(event, name, FIX, |place, part| {
            parts += 1;
            if place > 0 {
                return read_into(&mut simplices, part, &|| format!("events[{index}][1]"));
            }
            match part
                .cast_exact::<PyString>()
                .or_else(|_| part.cast())
                .map(|text| text.to_str().unwrap_or_default())
            {
                Ok(action @ ("i" | "d")) => inserts.push(action == "i"),
                Ok(_) => {
                    return Err(PyValueError::new_err(format!("{} is {}; {FIX}", name(), shown(event))));
                }
                Err(_) => return Err(wrong_type(name, event, FIX)),
            }
            Ok(())
        })?;
        if parts == 2 { Ok(()) } else { Err(wrong_type(name, event, FIX)) }
    })?;
    compute(events.py(), "events", inserts.len() <= BRIEF, move || {
        zigzag::of_events(&inserts, &simplices, top)
    })
}

#[pyfunction]
pub fn zigzag_of_times(simplices: &Any, times: &Any, top: Option<usize>) -> PyResult<Vec<Array<[f64; 2]>>> {
    let (py, simplices) = (times.py(), read(simplices, &|| "simplices".into(), SIMPLICES)?);
    let times = read(times, &|| "times".into(), f64::FIX)?;
    if times.count() != simplices.count() {
        let (simplices, times) = (simplices.count(), times.count());
        return Err(PyValueError::new_err(format!(
            "there are {simplices} simplices and {times} lists of times; {}",
            f64::FIX
        )));
    }
    compute(py, "simplices", times.total() <= BRIEF, move || zigzag::of_times(&simplices, &times, top))
}

#[pyfunction]
pub fn zigzag_of_complexes(complexes: &Any, top: Option<usize>) -> PyResult<Vec<Array<[f64; 2]>>> {
    const FIX: &str = "give a list of complexes, each a list of simplices";
    let mut all = Vec::new();
    each(complexes, &|| "complexes".into(), FIX, |frame, complex| {
        complexes.py().check_signals()?;
        all.push(read(complex, &|| format!("complexes[{frame}]"), SIMPLICES)?);
        Ok(())
    })?;
    // One simplex may have millions of faces.
    compute(complexes.py(), "complexes", false, move || zigzag::of_complexes(&all, top))
}
