//! The rare-disaster model: the paper's Figures 2 and 3.

use crate::report::sections::prelude::*;
use tailrisk::bivariate_evt::{DisasterFit, DisasterModel, DisasterRow};

pub(super) fn figures() -> Result<Html> {
    let fit = DisasterModel::new().solve_figures()?;
    let mut charts = Vec::new();
    for aversion in DisasterModel::PAPER_AVERSIONS {
        charts.push(chart(&fit, aversion, "In any year", |row| row.expected_return));
        charts.push(chart(&fit, aversion, "In a disaster", |row| row.disaster_return));
    }
    exhibit(
        charts,
        "DiTraglia and Gerlach's rare-disaster model, calibrated to the United States from 1950 to 1999; it uses none of these returns. In a disaster consumption falls by B, and with probability chi the dividend falls by F. A higher chi earns more on average, and less in a disaster.",
    )
}

fn chart(fit: &DisasterFit, aversion: f64, when: &str, gross_return: fn(&DisasterRow) -> f64) -> Chart {
    let (chi, earned) = (Axis::linear("chi").between(0.0, 1.0), Axis::linear("expected return").percent());
    let mut chart = Chart::new(format!("{when}, risk aversion {aversion}"), HALF, chi, earned);
    let curves = fit.rows.chunk_by(|a, b| a.chi < b.chi).filter(|curve| curve[0].risk_aversion == aversion);
    for (curve, colour) in curves.zip(PALETTE) {
        let name = format!("B {}, F {}", curve[0].consumption_fall, curve[0].dividend_fall);
        let points = curve.iter().map(|row| (row.chi, gross_return(row) - 1.0));
        chart = chart.named(name, Mark::Line(points.collect()), colour);
    }
    chart
}
