//! Drops triangles that the rest of a tetrahedron spans for all their stay, which changes no loop.

use transience_core::simd::dispatch;

use crate::history::History;

const LANES: usize = 16;

/// Some of the triangles on an edge: the third corner of each, in the lane that it picks, and when it leaves.
#[derive(Clone, Copy, Default)]
struct Fan {
    corners: [u32; LANES],
    leaves: [u32; LANES],
}

dispatch! {
    /// It misses those whose tetrahedra have lost their lanes. The sides of abc must be ab, ac and bc.
    pub fn prune(history: &mut History) {
        let (mut fans, mut kept) = (vec![Fan::default(); history.ends.len()], 0);
        for at in 0..history.triangles.len() {
            let spell = history.triangles[at];
            let sides = history.sides[spell.simplex as usize].map(|edge| edge as usize);
            let ([x, y, z], mut is_spanned) = (sides.map(|edge| &fans[edge]), false);
            for lane in 0..LANES {
                is_spanned |= (x.corners[lane] == y.corners[lane])
                    & (x.corners[lane] == z.corners[lane])
                    & (x.leaves[lane].min(y.leaves[lane]).min(z.leaves[lane]) >= spell.end);
            }
            let ([a, b], [_, c]) = (history.ends[sides[0]], history.ends[sides[1]]);
            for (edge, corner) in sides.into_iter().zip([c, b, a]) {
                let (fan, lane) = (&mut fans[edge], corner as usize % LANES);
                (fan.corners[lane], fan.leaves[lane]) = (corner, spell.end);
            }
            history.triangles[kept] = spell;
            kept += usize::from(!is_spanned);
        }
        history.triangles.truncate(kept);
    }
}
