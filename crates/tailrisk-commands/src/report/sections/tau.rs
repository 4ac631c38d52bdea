//! Which assets have their worst days together.

use super::prelude::*;
use crate::report::chart::kinds::cell;
use crate::report::chart::tint;
use tailrisk::tailtest::{Tau, TauFit};

pub(super) fn heat_map(study: &Study) -> Result<Html> {
    let featured = study.featured(MOST_ROWS);
    let panel = study.panel.select(featured.iter().map(|series| &series.name))?;
    let fit = Tau::new().k(study.size).fit(&panel)?;
    let mut guide = format!(
        "Tau is the share of one asset's {} worst {}s that were also among the other's; darker pairs fall together more often.",
        fit.k,
        study.period()
    );
    if featured.len() < study.tails.series.len() {
        guide += &format!(" It shows the {} riskiest series.", featured.len());
    }
    exhibit([chart(&fit)], guide)
}

fn chart(fit: &TauFit) -> Chart {
    let count = fit.names.len();
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by(|&a, &b| fit.tau.row(b).sum().total_cmp(&fit.tau.row(a).sum()));
    let darkest = darkest_tau(fit);
    let mut cells = Vec::new();
    for (row, &one) in order.iter().enumerate() {
        for (column, &other) in order.iter().enumerate().filter(|&(_, &other)| other != one) {
            cells.push((cell(column, count - 1 - row), fit.tau[[one, other]] / darkest));
        }
    }
    let names: Vec<_> = order.iter().map(|&index| fit.names[index].clone()).collect();
    let across = Axis::new("asset", Scale::Names(names.clone()));
    let down = Axis::new("asset", Scale::Names(names.into_iter().rev().collect()));
    let size = (FULL.0, 120 + 16 * count.max(8) as u32);
    let mut chart = Chart::new("Tail dependence, tau", size, across, down).mark(Mark::Boxes(cells), BLUE);
    for share in [0.25, 0.5, 0.75, 1.0] {
        chart = chart.key(Fixed(2).format(share * darkest), tint(BLUE, share));
    }
    chart
}

/// The largest tau between two assets, rounded up to a tenth.
fn darkest_tau(fit: &TauFit) -> f64 {
    let pairs = fit.tau.indexed_iter().filter(|((row, column), _)| row != column);
    let largest = pairs.map(|(_, &tau)| tau).fold(0.0, f64::max);
    ((largest * 10.0).ceil() / 10.0).max(0.1)
}
