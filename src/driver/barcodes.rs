//! One recording's barcodes, without a store.

use rayon::prelude::*;
use transience_core::error::Result;
use transience_core::recording::Recording;
use transience_core::stage::Stage;
use transience_engine::watcher::{Watcher, cancelled};
use transience_shape::stages::VerticesOfRecording;
use transience_topology::barcode::Barcode;
use transience_topology::forgetting::rules::Rule;
use transience_topology::groups::Groups;
use transience_topology::shifts::{Control, p_value};
use transience_topology::stages::{FindGroups, Shift};
use transience_topology::sweep::Sweep;

use crate::config::keys::{control::SHIFTS, events::VERTICES, recorded::TAU, top::SEED};
use crate::config::settings::Settings;
use crate::planning::events::{activity, rule};
use crate::planning::point::Point;

pub struct Tested {
    pub barcode: Barcode,
    /// For each bar, if there were shifts.
    pub p_values: Vec<f64>,
}

pub struct Barcodes {
    /// In order of τ.
    pub all: Vec<Tested>,
    /// Why the p-values say nothing.
    pub notes: Vec<String>,
}

/// The recording with its vertices for units, their groups, and how those are forgotten.
pub fn events(recording: Recording, settings: &Settings) -> Result<(Recording, Groups, Rule)> {
    let (at, seed) = (&Point::only(settings), settings.most(&SEED));
    let recording = VerticesOfRecording { vertices: at.get(VERTICES), seed }.run(recording)?;
    let groups = FindGroups { activity: activity(at) }.run(recording.raster.clone())?;
    Ok((recording, groups, rule(at)))
}

pub fn barcodes(recording: Recording, settings: &Settings, watcher: &dyn Watcher) -> Result<Barcodes> {
    let shifts = settings.most(&SHIFTS);
    watcher.planned((u64::from(shifts) + 1) * settings.all(&TAU).len() as u64);
    watcher.started("barcode");
    let all = tested(recording, settings, watcher);
    watcher.finished();
    let (all, mut notes) = (all?, Vec::new());
    if shifts > 0 {
        notes.extend(transience_report::enough_shifts(shifts.into()).err());
        let is_empty = all.iter().all(|tested| tested.barcode.bars.is_empty());
        notes.extend(is_empty.then(|| "there is no bar, and so no p-value".into()));
    }
    Ok(Barcodes { all, notes })
}

fn tested(recording: Recording, settings: &Settings, watcher: &dyn Watcher) -> Result<Vec<Tested>> {
    let ((recording, groups, rule), taus) = (events(recording, settings)?, settings.all(&TAU));
    let barcodes = |groups: Groups| -> Result<Vec<Barcode>> {
        let mut sweep = Sweep::new(&groups, &rule, taus.len());
        taus.iter().map(|&tau| sweep.barcode(tau).inspect(|_| watcher.advanced(1))).collect()
    };
    let (own, seed, activity) = (barcodes(groups)?, settings.most(&SEED), activity(&Point::only(settings)));
    let measure = |shift| {
        if watcher.is_cancelled() {
            return Err(cancelled());
        }
        let copy = Shift { seed, shift, events: FindGroups { activity } }.of(&recording)?;
        Ok(barcodes(copy)?.iter().map(Control::of).collect())
    };
    let copies: Vec<Vec<_>> =
        (0..settings.most(&SHIFTS)).into_par_iter().map(measure).collect::<Result<_>>()?;
    let tested = |(index, barcode): (usize, Barcode)| {
        let controls = Vec::from_iter(copies.iter().map(|copy| copy[index]));
        Tested { p_values: barcode.bars.iter().filter_map(|&bar| p_value(bar, &controls)).collect(), barcode }
    };
    Ok(own.into_iter().enumerate().map(tested).collect())
}
