//! A zigzag given by the times at which each simplex enters and leaves.

use super::cells::Cells;
use super::diagrams::{Diagrams, diagrams};
use super::{InvalidEvent, Lists};

struct Change {
    time: f64,
    /// Within a time, faces enter first and leave last, and everything enters before anything leaves.
    turn: i32,
    simplex: u32,
}

/// Each simplex has its list of `times`, at which it enters and leaves by turns. An error's index is the simplex's.
pub fn of_times(
    simplices: &Lists<u64>,
    times: &Lists<f64>,
    top: Option<usize>,
) -> Result<Diagrams, InvalidEvent> {
    let mut changes = Vec::<Change>::with_capacity(times.total());
    for (index, (simplex, times)) in simplices.iter().zip(times.iter()).enumerate() {
        if times.iter().any(|time| time.is_nan()) || !times.is_sorted() {
            let fault = format!("its times {:?} must never fall, or be NaN", &times[..times.len().min(12)]);
            return Err(InvalidEvent { index, fault });
        }
        let size = simplex.len().min(1 << 30) as i32;
        // An infinite time never comes.
        for (turn, &time) in times.iter().enumerate().take_while(|(_, time)| **time < f64::INFINITY) {
            let enters = turn % 2 == 0;
            // One that leaves and enters at the same time stays.
            if enters && turn > 0 && time == times[turn - 1] {
                changes.pop();
            } else {
                let turn = if enters { i32::MIN + size } else { i32::MAX - size };
                changes.push(Change { time: time + 0.0, turn, simplex: index as u32 });
            }
        }
    }
    changes.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.turn.cmp(&b.turn)));
    let mut cells = Cells::default();
    for &Change { time, turn, simplex } in &changes {
        let index = simplex as usize;
        cells
            .apply(turn < 0, simplices.get(index))
            .map_err(|fault| InvalidEvent { index, fault: format!("at time {time}, {fault}") })?;
    }
    Ok(diagrams(cells, top, |event| changes[event].time))
}

#[cfg(test)]
mod tests {
    use super::*;

    const INF: f64 = f64::INFINITY;

    fn of(simplices: &[&[u64]], times: &[&[f64]]) -> Result<Diagrams, InvalidEvent> {
        of_times(&simplices.iter().collect(), &times.iter().collect(), None)
    }

    #[test]
    fn simplices_may_come_in_any_order_and_share_a_time() {
        let diagrams = of(&[&[1, 0], &[0], &[1]], &[&[0.5, 2.0, 2.0, 3.0], &[0.5, INF], &[0.5, 4.0]]);
        assert_eq!(diagrams.unwrap(), [vec![[0.5, INF], [3.0, 4.0]], vec![]]);
    }

    #[test]
    fn an_error_names_the_simplex() {
        assert_eq!(of(&[&[0], &[1]], &[&[0.0], &[2.0, 1.0]]).unwrap_err().index(), 1);
        let early = of(&[&[0, 1], &[0], &[1]], &[&[1.0], &[0.0], &[2.0]]).unwrap_err();
        assert!(early.index() == 0 && early.to_string().starts_with("at time 1, edge 0 1 needs"), "{early}");
    }
}
