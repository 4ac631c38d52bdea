//! The GEV of the market's worst losses, on which chi rests.

use crate::report::sections::prelude::*;
use tailrisk::GevFit;

pub(super) fn extremes(study: &Study, market: &str, gev: &GevFit) -> Result<Html> {
    let mut points = gev.quantile_plot();
    points.reverse();
    let points = thinned(&points, 300);
    let longest = 3.0 * gev.blocks as f64;
    let levels = (1..=30)
        .map(|step| gev.return_level(1.02 * longest.powf(f64::from(step) / 30.0)))
        .collect::<Result<Vec<_>>>()?;
    let band = levels.iter().filter_map(|level| {
        level.loss_interval.map(|interval| (level.period, interval.lower, interval.upper))
    });
    let diagonal = [points[0].fitted, points[points.len() - 1].fitted].map(|loss| (loss, loss));
    let loss = |title| study.loss_axis(Axis::linear(title));
    let quantiles = Chart::new(
        format!("{market}: worst loss of each block"),
        HALF,
        loss("fitted GEV quantile"),
        loss("observed loss"),
    )
    .mark(Mark::Line(diagonal.into()), RED)
    .mark(Mark::Dots(points.iter().map(|point| (point.fitted, point.observed)).collect()), BLUE);
    let returns = Chart::new(
        format!("{market}: return levels"),
        HALF,
        Axis::log("return period, in blocks"),
        loss("loss"),
    )
    .mark(Mark::Band(band.collect()), RED)
    .named("GEV fit", Mark::Line(levels.iter().map(|level| (level.period, level.loss)).collect()), RED)
    .named(
        "observed",
        Mark::Dots(points.iter().map(|point| (point.return_period, point.observed)).collect()),
        BLUE,
    );
    let guide = format!(
        "Chi rests on a generalised extreme value (GEV) distribution for the worst loss in each block of {} {}s. It fits where the dots follow the lines; the band is the model's 95% confidence interval, widened for clustering.",
        gev.block,
        study.period()
    );
    exhibit([quantiles, returns], guide)
}
