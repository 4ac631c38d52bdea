//! The paper's filter and finite differences.

use crate::distribution::Distribution;
use crate::quotes::clean::{Dropped, Market, Point};
use evt_core::Result;

pub(super) fn distribution(points: &[Point], dropped: &mut Dropped) -> Result<Distribution> {
    let (puts, calls) = points.split_at(points.partition_point(|point| point.strike < 1.0));
    let trimmed = &points[surplus(puts.iter())..points.len() - surplus(calls.iter().rev())];
    let distribution = Distribution::new(trimmed.iter().map(|point| point.as_put(Market::mid)))?;
    dropped.filtered = points.len() - distribution.curve().len();
    Ok(distribution)
}

/// How many quotes, from the outside in, come before the innermost two at the lowest bid.
fn surplus<'a>(wing: impl Iterator<Item = &'a Point> + Clone) -> usize {
    let tick = wing.clone().map(|point| point.market.bid).fold(f64::INFINITY, f64::min);
    wing.take_while(|point| point.market.bid == tick).count().saturating_sub(2)
}
