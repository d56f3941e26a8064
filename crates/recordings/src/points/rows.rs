//! Checks the rows, and sorts them into a series for each simulation.

use std::collections::BTreeMap;

use transience_core::error::{Error, Result};
use transience_core::points::{Sample, Series};

use super::columns::{Numbers, ROLES};

const MAX_ROWS: usize = 50_000_000;

/// The arena and the trial, where the file has them.
type Simulation = [Option<u32>; 2];

#[derive(Default)]
pub struct Rows {
    /// Each point with its step, if there is one.
    series: BTreeMap<Simulation, Vec<(Sample, Option<f64>)>>,
    pub count: usize,
}

impl Rows {
    pub fn add(&mut self, row: usize, numbers: Numbers) -> Result<()> {
        self.count += 1;
        if self.count > MAX_ROWS {
            return Err(Error::input(format!("the limit is {MAX_ROWS} rows")).help("keep one row a step"));
        }
        for (role, number) in ROLES.iter().zip(numbers).filter_map(|(role, number)| Some((role, number?))) {
            let is_count = ["obstacles", "trial"].contains(role);
            if !number.is_finite() {
                return Err(Error::input(format!("the {role} is missing or infinite"))
                    .help("fill it in, or remove the row"));
            } else if is_count && f64::from(number as u32) != number {
                return Err(Error::input(format!("`{role}` is {number}")).help("give a whole number from 0"));
            }
        }
        let [x, y, obstacles, trial, step, time_s] = numbers;
        let sample =
            Sample { row: row as u32, time_s, x_cm: x.unwrap_or_default(), y_cm: y.unwrap_or_default() };
        self.series
            .entry([obstacles, trial].map(|count| Some(count? as u32)))
            .or_default()
            .push((sample, step));
        Ok(())
    }

    /// Puts each path in order of time, or else of step. Without either, the rows stay as they are.
    pub fn finish(self, counted_in: &str) -> Result<Vec<Series>> {
        if self.count == 0 {
            return Err(Error::input("holds no points").help("give a row for each, with its x and y"));
        }
        let series = |([obstacles, trial], mut points): (Simulation, Vec<(Sample, Option<f64>)>)| {
            let order = |(sample, step): &(Sample, Option<f64>)| sample.time_s.or(*step);
            let times = Vec::from_iter(points.iter().filter_map(|(sample, _)| sample.time_s));
            // Rows may come in any order, but a clock that starts again falls seldom.
            let falls = Vec::from_iter((1..times.len()).filter(|&at| times[at] < times[at - 1]));
            if let Some(&at) = falls.first().filter(|_| 4 * falls.len() < times.len()) {
                let error = Error::input(format!("the time falls back at {counted_in} {}", points[at].0.row));
                return Err(error.help("sort the rows, or tell several paths apart with the column `trial`"));
            }
            points.sort_by(|a, b| order(a).unwrap_or_default().total_cmp(&order(b).unwrap_or_default()));
            for pair in points.windows(2) {
                let (Some(from), Some(to)) = (order(&pair[0]), order(&pair[1])) else { break };
                let rows = || format!("{counted_in}s {} and {}", pair[0].0.row, pair[1].0.row);
                if from == to {
                    let error = Error::input(format!("{} are both at {from}", rows()));
                    return Err(
                        error.help("tell several paths apart with the columns `trial` and `obstacles`")
                    );
                } else if pair[0].0.time_s.is_none() && to != from + 1.0 {
                    let error = Error::input(format!("{} go from step {from} to step {to}", rows()));
                    return Err(error.help("give a row for each step, or a column `time_s`"));
                }
            }
            Ok(Series { obstacles, trial, points: points.into_iter().map(|(sample, _)| sample).collect() })
        };
        self.series.into_iter().map(series).collect()
    }
}
