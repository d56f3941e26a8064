//! The kinds of edge, and where each runs in the arena.

use strum::{IntoStaticStr, VariantArray};
use transience_sim::arena::{Arena, Obstacle};
use transience_sim::point::Point;

/// In order of rank.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    /// Its two fields meet.
    Sound,
    /// Spurious, and over open ground.
    Open,
    /// Spurious, and the line between its fields' centres passes through an obstacle.
    Across,
}

/// Fields meet if their centres are at most `reach_cm` apart.
pub fn kind(arena: &Arena, reach_cm: f64, cells: [u32; 2]) -> Kind {
    let [a, b] = centres(arena, cells);
    if (a - b).length() <= reach_cm {
        Kind::Sound
    } else if arena.layout.obstacles.iter().any(|obstacle| passes_through(obstacle, a, b)) {
        Kind::Across
    } else {
        Kind::Open
    }
}

/// The islands whose rays an edge crosses. Each ray runs from its island toward rising x.
pub fn rays(arena: &Arena, islands: &[Point], cells: [u32; 2]) -> Vec<u32> {
    let [a, b] = centres(arena, cells);
    let crosses = |from: Point| {
        (a.y > from.y) != (b.y > from.y) && a.x + (from.y - a.y) / (b.y - a.y) * (b.x - a.x) > from.x
    };
    (0..).zip(islands).filter(|(_, island)| crosses(**island)).map(|(index, _)| index).collect()
}

/// In the order of the cells, so that rounding does not depend on which end comes first.
fn centres(arena: &Arena, [a, b]: [u32; 2]) -> [Point; 2] {
    [a.min(b), a.max(b)].map(|cell| arena.centres[cell as usize])
}

/// To touch the rim is not to pass through.
fn passes_through(obstacle: &Obstacle, a: Point, b: Point) -> bool {
    let (from, along, half) = (a - obstacle.centre(), b - a, obstacle.half_size());
    match *obstacle {
        Obstacle::Disc { radius_cm, .. } => {
            let nearest = (-from.dot(along) / along.length_squared()).clamp(0.0, 1.0);
            (from + along * nearest).length() < radius_cm
        }
        // They are apart if a gap shows along x, along y, or across the segment.
        Obstacle::Rectangle { .. } => {
            let middle = from + along * 0.5;
            middle.x.abs() < half.x + along.x.abs() / 2.0
                && middle.y.abs() < half.y + along.y.abs() / 2.0
                && (middle.x * along.y - middle.y * along.x).abs()
                    < half.x * along.y.abs() + half.y * along.x.abs()
        }
    }
}
