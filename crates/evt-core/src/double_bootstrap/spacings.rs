//! The partial sums of unit exponentials behind a batch of resamples. They depend on the seed alone.

use crate::internal::numerics::vector;
use crate::internal::sampling::random::{counted_bits, open_unit};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Resamples that advance together, one in each vector lane.
pub(super) const BATCH: usize = 16;
/// Order statistics that are drawn or looked up at a time, few enough to stay in the nearest cache.
pub(super) const STRIP: usize = 32;

type Sums = [f64; BATCH];

crate::vectorised! {
    /// Replaces the partial sums of the strip before, or zeros, by those of this strip.
    pub(super) fn advance(key: u64, strip: usize, sums: &mut [Sums; STRIP]) {
        // Each half of a 64-bit word gives a spacing, in single precision.
        let mut spacings = [0f32; STRIP * BATCH];
        let (low, high) = spacings.split_at_mut(STRIP * BATCH / 2);
        for (index, (low, high)) in low.iter_mut().zip(high).enumerate() {
            let bits = counted_bits(key, (strip * STRIP * BATCH + index) as u64);
            (*low, *high) = (open_unit(bits as u32), open_unit((bits >> 32) as u32));
        }
        spacings.iter_mut().for_each(|spacing| *spacing = -vector::ln_single(*spacing));
        let mut running = sums[STRIP - 1];
        for (row, spacings) in sums.iter_mut().zip(spacings.as_chunks::<BATCH>().0) {
            for ((sum, running), &spacing) in row.iter_mut().zip(&mut running).zip(spacings) {
                *running += f64::from(spacing);
                *sum = *running;
            }
        }
    }
}

/// For each key, the sums before each strip. Every series of a panel needs them all, but few of the sums between.
struct Milestones {
    by_key: BTreeMap<u64, Vec<Sums>>,
    count: usize,
}

static MILESTONES: Mutex<Milestones> = Mutex::new(Milestones { by_key: BTreeMap::new(), count: 0 });

/// They take 4 MB, and serve 1,000 resamples of 40,000 days.
const MOST_MILESTONES: usize = 1 << 15;

/// The sums of the first `count` exponentials, where `count` is at least 1.
pub(super) fn totals(key: u64, count: usize) -> Sums {
    let (strip, row) = ((count - 1) / STRIP, (count - 1) % STRIP);
    let mut sums = [before_strip(key, strip); STRIP];
    advance(key, strip, &mut sums);
    sums[row]
}

fn before_strip(key: u64, strip: usize) -> Sums {
    let milestones = || MILESTONES.lock().unwrap_or_else(PoisonError::into_inner);
    let mut known = match milestones().by_key.get(&key) {
        Some(known) if strip < known.len() => return known[strip],
        Some(known) => known.clone(),
        None => vec![[0.0; BATCH]],
    };
    let mut sums = [known[known.len() - 1]; STRIP];
    for passed in known.len() - 1..strip {
        advance(key, passed, &mut sums);
        known.push(sums[STRIP - 1]);
    }
    milestones().keep(key, known);
    sums[STRIP - 1]
}

impl Milestones {
    fn keep(&mut self, key: u64, sums: Vec<Sums>) {
        if self.count + sums.len() > MOST_MILESTONES {
            (self.by_key, self.count) = (BTreeMap::new(), 0);
        }
        self.count += sums.len();
        self.count -= self.by_key.insert(key, sums).map_or(0, |replaced| replaced.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembered_totals_are_those_of_a_fresh_walk() {
        let (mut sums, mut plain) = ([[0.0; BATCH]; STRIP], Vec::new());
        for strip in 0..9 {
            advance(77, strip, &mut sums);
            plain.extend(sums);
        }
        for count in [70, 1, 32, 33, 288, 100] {
            assert_eq!(totals(77, count), plain[count - 1]);
        }
    }
}
