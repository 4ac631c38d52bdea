//! The series that were requested by name.

use super::Grid;
use crate::limits;
use crate::request::Request;
use evt_core::{Error, Result};
use std::collections::{HashMap, HashSet};

/// Checks the names, and puts the series in their order. `others` are the names that were not read.
pub(super) fn select(grid: Grid, request: &Request<'_>, others: &[String]) -> Result<Grid> {
    if request.named.is_empty() {
        return Ok(grid);
    }
    let order = positions(&grid, &request.named, others)?;
    if request.all || order.iter().copied().eq(0..grid.series.len()) {
        return Ok(grid);
    }
    let mut values = Vec::new();
    limits::reserve(&mut values, order.len() * grid.rows)?;
    for &at in &order {
        values.extend_from_slice(grid.column(at));
    }
    Ok(Grid { series: order.iter().map(|&at| grid.series[at].clone()).collect(), values, ..grid })
}

/// A name counts as it is spelled, else in any letter case or as an identifier if that fits one series only.
fn positions(grid: &Grid, names: &[&str], others: &[String]) -> Result<Vec<usize>> {
    let exact: HashMap<&str, usize> =
        grid.series.iter().zip(0..).map(|(series, at)| (&*series.name, at)).collect();
    let mut loose: HashMap<String, Option<usize>> = HashMap::new();
    for (at, series) in grid.series.iter().enumerate() {
        for key in [Some(series.name.to_lowercase()), series.id.clone()].into_iter().flatten() {
            let only = loose.entry(key).or_insert(Some(at));
            *only = only.filter(|&other| other == at);
        }
    }
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    for name in names {
        let Some(at) = exact.get(name).copied().or_else(|| *loose.get(&name.to_lowercase())?) else {
            let known = grid.series.iter().map(|series| &series.name).chain(others);
            return Err(Error::unknown_name("column", name, known));
        };
        if seen.insert(at) {
            order.push(at);
        }
    }
    Ok(order)
}
