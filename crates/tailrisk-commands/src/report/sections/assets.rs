//! Each asset's tail, VaR and ES.

use super::prelude::*;
use crate::commands::tail::hill;
use crate::output::table::TableOf;
use std::collections::HashMap;
use tailrisk::ndarray::ArrayRef1;
use tailrisk::tailforecast::{Model, TailRisk, TailRiskFit};
use tailrisk::{HillFit, Named, ReturnKind, hill_plot, mean_excess_plot, stability_plot};

/// The assets whose plots are open, and those whose plots are on the page at all.
const OPEN: usize = 3;
const PLOTTED: usize = 24;
/// The estimates from so few losses would set the scale of a plot.
const NOISY_POINTS: usize = 9;

impl Study<'_> {
    fn tails_table(&self, rows: usize) -> TableOf<&Named<TailRiskFit>> {
        Table::of(self.tails.series.iter().take(rows))
            .text("asset", |s| s.name.clone())
            .count("returns", |s| s.fit.n())
            .number("alpha", Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha))
            .interval(Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha_interval))
            .number(format!("{} VaR", short_percent(self.p)), self.loss_style(), |s| s.fit.var)
            .interval(self.loss_style(), |s| s.fit.var_interval)
            .number("ES", self.loss_style(), |s| s.fit.es)
    }

    /// The head of the table, for the terminal.
    pub(crate) fn riskiest_table(&self) -> Table {
        self.tails_table(10).build()
    }
}

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let forecasts = forecasts(study, page);
    let featured = study.featured(PLOTTED);
    let (open, folded) = featured.split_at(featured.len().min(OPEN));
    let mut body = vec![table(study, &forecasts), plots(study, open)?];
    if !folded.is_empty() {
        body.push(Html::folded(
            format_args!("The same plots for the next {} assets", folded.len()),
            plots(study, folded)?,
        ));
    }
    body.push(page.part("The choice of threshold", |_| threshold_charts(study, featured[0])));
    Ok(Content { finding: finding(study, &forecasts), body })
}

/// Each asset's next VaR and ES by the recommended model, from the largest ES down.
fn forecasts(study: &Study, page: &mut Page) -> Vec<Named<TailRiskFit>> {
    let recommended = TailRisk::new().model(Model::Recommended).p(study.p).intervals(false);
    match page.noted(EachSeries::losses(recommended).fit(study.panel)) {
        Ok(mut fits) => {
            fits.series.sort_by(|a, b| b.fit.es.total_cmp(&a.fit.es));
            fits.series
        }
        Err(error) => {
            page.lacks("The next VaR and ES", &error);
            Vec::new()
        }
    }
}

fn finding(study: &Study, forecasts: &[Named<TailRiskFit>]) -> String {
    let (period, style) = (study.period(), study.loss_style());
    let largest = |series: &[Named<TailRiskFit>]| {
        in_words(series.iter().take(3).map(|s| format!("{} ({})", s.name, style.format(s.fit.es))))
    };
    let p = short_percent(study.p);
    if let [only] = &study.tails.series[..] {
        let next = forecasts.first().map_or(String::new(), |next| {
            format!(" For the next {period}, the recommended model puts it at {}.", style.format(next.fit.es))
        });
        let es = style.format(only.fit.es);
        return format!(
            "By Hill's model, the mean loss of {} on the worst {p} of {period}s is {es}.{next}",
            only.name
        );
    }
    let history = format!(
        "By Hill's model, the mean loss on the worst {p} of {period}s is largest for {}, among {} series.",
        largest(&study.tails.series),
        study.tails.series.len()
    );
    if forecasts.is_empty() {
        return history;
    }
    format!(
        "{history} For the next {period}, the recommended model puts it highest for {}.",
        largest(forecasts)
    )
}

fn table(study: &Study, forecasts: &[Named<TailRiskFit>]) -> Html {
    let (period, style) = (study.period(), study.loss_style());
    let next: HashMap<_, _> = forecasts.iter().map(|series| (&series.name, &series.fit)).collect();
    let table = (study.tails_table(usize::MAX))
        .number(format!("next {period}'s VaR"), style, |s| next.get(&s.name).map(|fit| fit.var))
        .number(format!("next {period}'s ES"), style, |s| next.get(&s.name).map(|fit| fit.es));
    let guide = format!(
        "Losses are {} returns with the sign changed. A smaller alpha is a heavier tail. VaR is the loss exceeded on {} of all {period}s, and ES the mean loss beyond it, both by Hill's model of the whole history. The confidence intervals allow for clustered volatility. The next {period}'s figures are the recommended model's (GJR-GARCH with a generalised Pareto tail), from the volatility at each asset's last date.",
        if study.panel.kind() == ReturnKind::Log { "log" } else { "simple" },
        short_percent(study.p)
    );
    tabulate(&table.build(), guide)
}

fn plots(study: &Study, assets: &[&Named<TailRiskFit>]) -> Result<Html> {
    let fits = || assets.iter().filter_map(|asset| Some((asset.name.as_str(), hill(&asset.fit)?)));
    Ok(Html::join([
        exhibit(
            fits().map(|(name, fit)| hill_chart(study, name, fit)).collect::<Result<Vec<_>>>()?,
            "Hill plots: alpha against the number of losses used. Trust the estimate, the dot, if the line is flat around it. The band is two standard errors that assume independent days; the table's confidence interval allows for clustering.",
        )?,
        exhibit(
            fits().map(|(name, fit)| tail_chart(study, name, fit)).collect::<Result<Vec<_>>>()?,
            "Tail plots: how often each loss was exceeded, on log scales. A power law is a straight line; losses right of it were worse than it predicts.",
        )?,
    ]))
}

fn hill_chart(study: &Study, name: &str, fit: &HillFit) -> Result<Chart> {
    let points = hill_plot(&study.panel.losses(name)?, (3 * fit.k).max(30))?;
    let points = thinned(&points[points.len().min(fit.k / 2).min(NOISY_POINTS)..], 250);
    let alphas =
        points.iter().map(|point| Estimate { x: point.k as f64, y: point.alpha, error: point.alpha_se });
    let alpha = Axis::linear("alpha").between(0.0, (2.0 * fit.alpha).ceil());
    let chart = Chart::new(name, THIRD, Axis::linear("losses used, k"), alpha);
    Ok(with_band(chart, alphas).mark(Mark::Markers(vec![(fit.k as f64, fit.alpha)]), RED))
}

/// One point of a curve, with its standard error.
#[derive(Clone, Copy)]
struct Estimate {
    x: f64,
    y: f64,
    error: f64,
}

/// Draws the curve in a band of two standard errors.
fn with_band(chart: Chart, curve: impl Iterator<Item = Estimate> + Clone) -> Chart {
    let band = curve.clone().map(|Estimate { x, y, error }| (x, y - 2.0 * error, y + 2.0 * error));
    let line = curve.map(|point| (point.x, point.y));
    chart.mark(Mark::Band(band.collect()), BLUE).mark(Mark::Line(line.collect()), BLUE)
}

fn threshold_charts(study: &Study, asset: &Named<TailRiskFit>) -> Result<Html> {
    let (name, losses) = (&asset.name, study.panel.losses(&asset.name)?);
    let most = (3 * hill(&asset.fit).map_or(0, |fit| fit.k)).min(losses.len() / 3);
    let shapes = shape_chart(name, &losses, most)?;
    exhibit(
        [mean_excess_chart(study, name, &losses, most)?, shapes],
        "The tail begins where the mean excess turns into a straight line and the shape stops drifting; the bands are two standard errors that assume independent days, so they are too narrow where volatility clusters.",
    )
}

fn mean_excess_chart(study: &Study, name: &str, losses: &ArrayRef1<f64>, most: usize) -> Result<Chart> {
    let points = mean_excess_plot(losses, most)?;
    let points = thinned(&points[points.len().min(NOISY_POINTS)..], 150);
    let curve = points.iter().map(|point| Estimate {
        x: point.threshold,
        y: point.mean_excess,
        error: point.mean_excess_se,
    });
    let loss = |title| study.loss_axis(Axis::linear(title));
    Ok(with_band(
        Chart::new(format!("{name}: mean excess"), HALF, loss("threshold"), loss("mean excess")),
        curve,
    ))
}

fn shape_chart(name: &str, losses: &ArrayRef1<f64>, most: usize) -> Result<Chart> {
    let points = stability_plot(losses, (20..=most).step_by(most / 60 + 1))?;
    let curve = points.iter().map(|point| Estimate {
        x: point.k as f64,
        y: point.shape,
        error: point.shape_se.unwrap_or(0.0),
    });
    let title = format!("{name}: generalised Pareto shape");
    Ok(with_band(Chart::new(title, HALF, Axis::linear("losses used, k"), Axis::linear("shape")), curve))
}

fn tail_chart(study: &Study, name: &str, fit: &HillFit) -> Result<Chart> {
    let points = fit.tail_plot(&study.panel.losses(name)?, 3 * fit.k)?;
    let ends = [points[0], points[fit.k.min(points.len() - 1)]];
    Ok(Chart::new(name, THIRD, study.loss_axis(Axis::log("loss")), Axis::log("probability").percent())
        .named(
            "losses",
            Mark::Dots(thinned(&points, 70).iter().map(|point| (point.loss, point.empirical)).collect()),
            BLUE,
        )
        .named("fit", Mark::Line(ends.map(|point| (point.loss, point.fitted)).into()), RED))
}
