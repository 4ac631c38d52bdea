//! The tail that option prices imply.

use super::prelude::*;
use crate::commands::options;
use tailrisk::optionimplied::{DistributionPoint, OptionChain, OptionTailsFit, Smile, SmileFit, SmilePoint};

/// `days` are in order of date, and `latest` is the chain of the last.
pub(crate) fn write(days: &[OptionTailsFit], latest: &OptionChain, page: &mut Page) -> Result<Content> {
    let last = &days[days.len() - 1];
    let nearest =
        last.expiries.iter().min_by_key(|expiry| expiry.days.abs_diff(last.days)).map(|expiry| expiry.expiry);
    let smile = Smile::new().set_if(nearest, Smile::expiry).fit(latest)?;
    let body = vec![
        exhibit(
            [smile_chart(&smile), tail_chart(&smile)],
            "Left: the volatility that each out-of-the-money option implies; a slope down to the right means that crashes are dear. Right: the priced chance of a return further out, against a normal law of the same volatility; where blue lies above grey, the tail is heavier.",
        )?,
        page.part("The option indicators through time", |_| history(days)),
        tabulate(&options::days_table(days.iter().rev()), options::meaning(last)),
    ];
    let finding = format!(
        "On {}, options priced a {} chance of losing more than {} within {} days, and a mean loss of {} if so; a normal law of the same volatility gives a mean loss of {}.",
        last.date,
        short_percent(last.p),
        Percent(1).format(last.var),
        last.days,
        Percent(1).format(last.es),
        Percent(1).format(last.es - last.esd)
    );
    Ok(Content { finding, body })
}

fn smile_chart(fit: &SmileFit) -> Chart {
    let line = |value: fn(&SmilePoint) -> Option<f64>| {
        fit.smile.iter().filter_map(|point| Some((point.strike, value(point)?))).collect()
    };
    Chart::new(
        format!("The smile, expiry {}", fit.expiry),
        HALF,
        Axis::linear("strike"),
        Axis::linear("implied volatility").percent(),
    )
    .named(
        "bid to ask",
        Mark::Segments(
            fit.smile.iter().map(|point| [(point.strike, point.bid), (point.strike, point.ask)]).collect(),
        ),
        GREY,
    )
    .mark(Mark::Dots(line(|point| Some(point.mid))), GREY)
    .named("fit", Mark::Line(line(|point| point.fitted)), BLUE)
}

fn tail_chart(fit: &SmileFit) -> Chart {
    let points = fit.against_normal();
    let beyond = |cdf: fn(&DistributionPoint) -> f64| {
        Mark::Line(points.iter().map(|point| (point.log_return, cdf(point).min(1.0 - cdf(point)))).collect())
    };
    Chart::new(
        "Both tails",
        HALF,
        Axis::linear(&format!("log return over {} days", fit.days)).percent(),
        Axis::log("probability").percent().between(5e-4, 0.6),
    )
    .named("implied", beyond(|point| point.cdf), BLUE)
    .named("normal", beyond(|point| point.normal_cdf), GREY)
}

fn history(days: &[OptionTailsFit]) -> Result<Html> {
    if days.len() < 2 {
        return Err(Error::too_few("days of quotes", days.len(), 2));
    }
    type Indicator = (&'static str, fn(&OptionTailsFit) -> f64);
    let chart = |title: &str, indicators: [Indicator; 4]| {
        let empty =
            Chart::new(title, HALF, Axis::new("date", Scale::Dates), Axis::linear("log return").percent());
        indicators.into_iter().zip(PALETTE).fold(empty, |chart, ((name, value), colour)| {
            chart.named(
                name,
                Mark::Line(days.iter().map(|day| (day_number(day.date), value(day))).collect()),
                colour,
            )
        })
    };
    exhibit(
        [
            chart(
                "Swap rates",
                [("VaR", |day| day.var), ("ES", |day| day.es), ("UP", |day| day.up), ("EUP", |day| day.eup)],
            ),
            chart(
                "Asymmetry and excess",
                [
                    ("DMU", |day| day.dmu),
                    ("EDMU", |day| day.edmu),
                    ("VaRD", |day| day.vard),
                    ("ESD", |day| day.esd),
                ],
            ),
        ],
        "The swap rates rise with fear. On the right is what volatility alone does not show: the excess of losses over gains (DMU, EDMU) and over the normal law (VaRD, ESD).",
    )
}
