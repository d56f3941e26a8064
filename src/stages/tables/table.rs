//! How a table is declared.

use crate::engine::stage::Inputs;
use crate::error::Result;
use crate::stages::tables::rows::Rows;

pub struct Table {
    pub name: &'static str,
    /// Swept keys that are not among these come before them.
    pub columns: &'static [Column],
    /// Adds the rows of one input. A column that it leaves out gets the input's label.
    pub fill: fn(&mut Inputs, usize, &mut Rows) -> Result<()>,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub name: &'static str,
    pub holds: Holds,
    pub unit: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Whole,
    Real,
    Text,
}

pub const fn whole(name: &'static str, unit: &'static str) -> Column {
    Column { name, holds: Holds::Whole, unit }
}

pub const fn real(name: &'static str, unit: &'static str) -> Column {
    Column { name, holds: Holds::Real, unit }
}

pub const fn text(name: &'static str) -> Column {
    Column { name, holds: Holds::Text, unit: "" }
}
