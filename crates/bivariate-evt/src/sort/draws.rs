//! A period's random portfolios. One that is drawn again is measured only once.

use crate::formation::draw_members;
use evt_core::internal::sampling::random;
use evt_core::{Cancel, Error, Result};
use rayon::prelude::*;

pub(super) struct Draws {
    seed: u64,
    assets: usize,
    /// For each distinct portfolio, the number of one draw that gave it.
    distinct: Vec<usize>,
    /// For each draw, the place of its portfolio among the distinct ones.
    places: Vec<usize>,
}

impl Draws {
    pub(super) fn new(count: usize, size: usize, assets: usize, seed: u64) -> Result<Self> {
        let mut draws = Self { seed, assets, distinct: (0..count).collect(), places: (0..count).collect() };
        // A set of assets is the bits of one number. Among more assets than that, few portfolios repeat.
        if assets <= u128::BITS as usize {
            draws.merge_repeats(size)?;
        }
        Ok(draws)
    }

    fn merge_repeats(&mut self, size: usize) -> Result<()> {
        let set_of = |members: &mut Vec<usize>, draw: usize| {
            Cancel::check().ok()?;
            self.members_of_draw(draw, members);
            Some(members.iter().map(|member| 1u128 << member).sum::<u128>())
        };
        let sets: Option<Vec<_>> =
            (0..self.places.len()).into_par_iter().map_init(|| vec![0; size], set_of).collect();
        let sets = sets.ok_or(Error::Cancelled)?;
        // In this order neighbours also share most of their members, which then stay in the cache.
        self.distinct.par_sort_unstable_by_key(|&draw| sets[draw]);
        for (place, repeats) in self.distinct.chunk_by(|&a, &b| sets[a] == sets[b]).enumerate() {
            repeats.iter().for_each(|&draw| self.places[draw] = place);
        }
        self.distinct.dedup_by_key(|draw| sets[*draw]);
        Ok(())
    }

    fn members_of_draw(&self, draw: usize, members: &mut [usize]) {
        draw_members(members, self.assets, &mut random::stream(self.seed, draw as u64));
    }

    pub(super) fn distinct(&self) -> usize {
        self.distinct.len()
    }

    /// Writes the members of the distinct portfolio at `place`.
    pub(super) fn members(&self, place: usize, members: &mut [usize]) {
        self.members_of_draw(self.distinct[place], members);
    }

    /// The record of each draw, from those of the distinct portfolios.
    pub(super) fn each<'a, T>(&'a self, records: &'a [T]) -> impl Iterator<Item = &'a T> {
        self.places.iter().map(|&place| &records[place])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_draw_gets_the_portfolio_that_it_drew() {
        // Six assets make 20 portfolios of three. The other two sizes lie on either side of the limit.
        for (assets, distinct) in [(6, 20..=20), (128, 495..=500), (129, 500..=500)] {
            let draws = Draws::new(500, 3, assets, 7).unwrap();
            assert!(distinct.contains(&draws.distinct()));
            let mut records = vec![[0; 3]; draws.distinct()];
            records.iter_mut().enumerate().for_each(|(place, members)| draws.members(place, members));
            for (draw, record) in draws.each(&records).enumerate() {
                let mut plain = [0; 3];
                draw_members(&mut plain, assets, &mut random::stream(7, draw as u64));
                assert_eq!(*record, plain);
            }
        }
    }
}
