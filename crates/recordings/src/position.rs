//! Position files: NWB, or delimited text with a time, x and y in each row. An angle in place of x and y
//! is a point on the unit circle.

use std::f64::consts::TAU;
use std::path::Path;

use transience_core::error::{Error, Result};
use transience_core::wording::count as counted;

use crate::clock::Scale;
use crate::columns::{clock, is_time};
use crate::delimited::{is_missing, unit_of_time};
use crate::load::start_of;
use crate::options::Options;
use crate::spikes::Clock;
use crate::text::decode;
use crate::text::layout::key;
use crate::text::rows::Row;
use crate::text::table::Table;
use crate::track::Track;
use crate::{hdf5, nwb};

const HELP: &str = "give a position file the header `time_s,x,y`";

/// A time in seconds, x and y.
pub type Sample = (f64, f64, f64);

pub fn read(path: &Path, sample_rate_hz: Option<f64>, notes: &mut Vec<String>) -> Result<Track> {
    let samples = if start_of(path)?.starts_with(hdf5::MAGIC) {
        nwb::position::read(path, notes)?
    } else {
        let mut samples = parse(path, &decode::read(path)?.text, sample_rate_hz)?;
        notes.extend(drop_lost(&mut samples));
        samples
    };
    track(samples, notes)
}

/// From samples that are all finite.
pub fn track(mut samples: Vec<Sample>, notes: &mut Vec<String>) -> Result<Track> {
    if samples.is_empty() {
        return Err(
            Error::input("holds no positions").help("give a row for each frame, with its time, x and y")
        );
    }
    // Frames may come in any order, but a clock that restarts gives the same times again and again.
    let steps = || samples.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let (forward, falls) =
        (steps().filter(|&step| step > 0.0).sum::<f64>(), steps().filter(|&step| step < 0.0).count());
    let are_in_runs = 10 * falls < samples.len();
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    if are_in_runs && forward > 1.5 * (samples[samples.len() - 1].0 - samples[0].0) {
        notes.push("the positions' times fall back and overlap; if their clock restarts, put them on the spikes' clock".into());
    }
    Ok(Track(samples))
}

/// Removes the frames in which tracking was lost, which trackers mark with NaN or −1. Where the arena
/// has negative coordinates too, only (−1, −1) is such a mark.
pub fn drop_lost(samples: &mut Vec<Sample>) -> Option<String> {
    samples.retain(|(time, x, y)| time.is_finite() && x.is_finite() && y.is_finite());
    let is_signed = samples.iter().flat_map(|&(_, x, y)| [x, y]).any(|value| value < 0.0 && value != -1.0);
    let frames = samples.len();
    samples.retain(|&(_, x, y)| if is_signed { (x, y) != (-1.0, -1.0) } else { x != -1.0 && y != -1.0 });
    let lost = frames - samples.len();
    (lost > 0).then(|| format!("took {} of -1 as lost tracking", counted(lost, "position")))
}

/// Times are in seconds unless the header, or a row of units under it, names another unit.
fn parse(path: &Path, text: &str, sample_rate_hz: Option<f64>) -> Result<Vec<Sample>> {
    let table = Table::new(path, text, |keys| {
        keys.iter().any(|key| is_time(key)) && keys.iter().any(|key| is_axis(key, "x") || is_angle(key))
    });
    let (time, x, y, unit) = match table.header() {
        Some(header) => {
            let one = |what: &str, fits: &dyn Fn(&str) -> bool| {
                let found: Vec<usize> = (0..table.width()).filter(|&at| fits(header.cell(at))).collect();
                let fault = format!("expected one {what} column, and found {}", found.len());
                if found.len() == 1 { Ok(found[0]) } else { Err(table.error(header, fault).help(HELP)) }
            };
            let time = one("time", &is_time)?;
            let (x, y) = match one("x", &|name| is_axis(name, "x")) {
                Ok(x) => (x, Some(one("y", &|name| is_axis(name, "y"))?)),
                Err(no_x) => (one("angle", &is_angle).map_err(|_| no_x)?, None),
            };
            (time, x, y, clock(header.cell(time)))
        }
        None if table.width() == 3 => (0, 1, Some(2), None),
        None => return Err(Error::input("expected three columns: time, x and y").help(HELP)),
    };
    let first = table.rows().next().transpose()?;
    let below = first.as_ref().and_then(|row| unit_of_time(row, time));
    let skip =
        below.is_some() || (table.header().is_none() && first.is_some_and(|row| row.numbers_columns()));
    let unit = [unit, below].into_iter().flatten().find(|&unit| unit != Clock::Unstated);
    let options = Options { sample_rate_hz: unit.and(sample_rate_hz), ..Options::default() };
    let scale = Scale::new(unit.unwrap_or(Clock::Unstated), &options, 1.0)?;

    let coordinate = |row: &Row, column, what| match row.cell(column) {
        cell if cell.is_empty() || is_missing(cell) => Ok(f64::NAN),
        _ => table.number(row, column, what),
    };
    let mut samples = Vec::new();
    for row in table.rows().skip(skip.into()) {
        let row = row?;
        if is_missing(row.cell(time)) {
            continue;
        }
        let time = table.number(&row, time, "time")?;
        let (x, y) = match y {
            Some(y) => (coordinate(&row, x, "x")?, coordinate(&row, y, "y")?),
            None => match coordinate(&row, x, "angle")? {
                angle if angle.abs() > TAU + 0.01 => {
                    return Err(table
                        .error(&row, format!("the angle is {angle}"))
                        .help("give radians, within ±2π"));
                }
                angle => (libm::cos(angle), libm::sin(angle)),
            },
        };
        if !time.is_finite() {
            return Err(table.error(&row, format!("the time is {time}")).help("remove the row"));
        }
        samples.push((scale.nanoseconds(time) as f64 / 1e9, x, y));
    }
    Ok(samples)
}

fn is_angle(name: &str) -> bool {
    ["angle", "anglerad"].contains(&&*key(name))
}

fn is_axis(name: &str, axis: &str) -> bool {
    let key = key(name).replace("position", "").replace("pos", "");
    key.strip_prefix(axis).is_some_and(|unit| ["", "px", "pixels", "cm", "mm", "m", "coord"].contains(&unit))
}
