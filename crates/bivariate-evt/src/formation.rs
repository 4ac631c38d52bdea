//! The chi of any equally weighted portfolio, with the market fitted once and no allocation for each.

use crate::dependence;
use crate::margin::Margin;
use evt_core::internal::calendar::Assets;
use evt_core::internal::fitting::GevRefit;
use evt_core::internal::numerics::vector;
use evt_core::internal::sampling::random::Stream;
use evt_core::rand::Rng;
use evt_core::{Blocks, Cancel, Error, Result, StandardErrors, check};

/// Blocks that advance together, one in each vector lane.
const WIDTH: usize = 16;

/// One asset's return on the same day of `WIDTH` consecutive blocks.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; WIDTH]);

/// The returns of a formation period, laid out so that block minima vectorise.
pub(crate) struct Formation {
    /// By asset, then by group of blocks, then by day of the block. Lanes past the last block hold zero.
    lanes: Vec<Lanes>,
    lanes_per_asset: usize,
    block_length: usize,
    /// The market's maxima as logs of unit Frechet values.
    market: Vec<f64>,
    refit: GevRefit,
}

/// The space in which one portfolio is measured. Sorted portfolios often differ in their first member alone, so
/// the sum of the others is kept for the next.
pub(crate) struct Scratch {
    maxima: Vec<f64>,
    others: Vec<usize>,
    sum_of_others: Vec<Lanes>,
}

/// What the formation period says of one portfolio.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Formed {
    pub(crate) chi: f64,
    /// The mean of the squared daily returns.
    pub(crate) mean_square: f64,
}

impl Formation {
    pub(crate) fn new(assets: &Assets, blocks: Blocks) -> Result<Self> {
        let (name, market) = assets.market.as_ref().ok_or_else(|| Error::too_few("markets", 0, 1))?;
        let margin =
            Margin::new(&-market, blocks, StandardErrors::Independent).map_err(|error| error.within(name))?;
        let (rows, block_length) = (blocks.rows(market.len())?, blocks.length());
        let lanes_per_asset = margin.maxima.len().div_ceil(WIDTH) * block_length;
        let mut lanes = vec![Lanes([0.0; WIDTH]); lanes_per_asset * assets.names.len()];
        for ((target, returns), name) in
            lanes.chunks_mut(lanes_per_asset).zip(assets.returns.columns()).zip(&assets.names)
        {
            let returns = check::finite("the returns", &returns).map_err(|error| error.within(name))?;
            for (block, days) in returns[rows.clone()].chunks(block_length).enumerate() {
                let group = &mut target[block / WIDTH * block_length..];
                group.iter_mut().zip(days).for_each(|(lanes, &value)| lanes.0[block % WIDTH] = value);
            }
        }
        Ok(Self { lanes, lanes_per_asset, block_length, market: margin.log_frechet(), refit: margin.refit() })
    }

    pub(crate) fn blocks(&self) -> usize {
        self.market.len()
    }

    /// The space that [`measure`](Self::measure) works in.
    pub(crate) fn scratch(&self) -> Scratch {
        Scratch {
            maxima: vec![0.0; self.blocks().next_multiple_of(WIDTH)],
            others: Vec::new(),
            sum_of_others: vec![Lanes([0.0; WIDTH]); self.lanes_per_asset],
        }
    }

    fn returns_of(&self, asset: usize) -> &[Lanes] {
        &self.lanes[asset * self.lanes_per_asset..][..self.lanes_per_asset]
    }

    pub(crate) fn measure(&self, members: &[usize], scratch: &mut Scratch) -> Result<Formed> {
        Cancel::check()?;
        if scratch.others != members[1..] {
            members[1..].clone_into(&mut scratch.others);
            add_up(self, &scratch.others, &mut scratch.sum_of_others);
        }
        let squares = largest_losses(self.returns_of(members[0]), self.block_length, scratch);
        let maxima = &mut scratch.maxima[..self.blocks()];
        // Chi ignores the scale, so the sum of the members serves for their mean.
        self.refit.to_log_frechet(maxima)?;
        let terms = self.blocks() * self.block_length * members.len().pow(2);
        Ok(Formed {
            chi: dependence::chi(dependence::fit(maxima, &self.market)?),
            mean_square: squares / terms as f64,
        })
    }
}

evt_core::vectorised! {
    fn add_up(formation: &Formation, members: &[usize], sums: &mut [Lanes]) {
        for (day, sum) in sums.iter_mut().enumerate() {
            let mut total = [0.0; WIDTH];
            for member in members {
                let returns = &formation.lanes[member * formation.lanes_per_asset + day].0;
                for lane in 0..WIDTH {
                    total[lane] += returns[lane];
                }
            }
            sum.0 = total;
        }
    }
}

evt_core::vectorised! {
    /// Writes each block's largest loss of the first member and the others together, and gives their sum of squares.
    fn largest_losses(first: &[Lanes], block_length: usize, scratch: &mut Scratch) -> f64 {
        let mut squares = [0.0; WIDTH];
        let groups = first.chunks(block_length).zip(scratch.sum_of_others.chunks(block_length));
        for ((first, others), maxima) in groups.zip(scratch.maxima.as_chunks_mut::<WIDTH>().0) {
            let mut lowest = [f64::INFINITY; WIDTH];
            for (first, others) in first.iter().zip(others) {
                for lane in 0..WIDTH {
                    let sum = first.0[lane] + others.0[lane];
                    lowest[lane] = if lowest[lane] < sum { lowest[lane] } else { sum };
                    squares[lane] += sum * sum;
                }
            }
            for lane in 0..WIDTH {
                maxima[lane] = -lowest[lane];
            }
        }
        vector::total(squares)
    }
}

/// Fills `members` with distinct assets in ascending order, every set equally likely (Floyd's method).
pub(crate) fn draw_members(members: &mut [usize], assets: usize, rng: &mut Stream) {
    for (drawn, last) in (assets - members.len()..assets).enumerate() {
        let pick = rng.random_range(0..=last);
        members[drawn] = if members[..drawn].contains(&pick) { last } else { pick };
    }
    members.sort_unstable();
}
