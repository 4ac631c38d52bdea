//! The tail that option prices imply.

use super::prelude::*;
use crate::commands::options;
use crate::input::Inputs;
use crate::input::chains::ChainOptions;
use crate::output::table::Style;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use tailrisk::Date;
use tailrisk::optionimplied::{
    DistributionPoint, Indicator, IndicatorHistory, OptionChain, OptionTails, PartialTailsFit, Premia,
    PremiaData, PremiaFit, Smile, SmileFit, SmilePoint, Swap,
};

/// Each day's indicators, in order of date, and the chain of the day that leads the section.
pub(crate) struct Implied {
    days: Vec<PartialTailsFit>,
    leading: OptionChain,
}

/// The latest day with a downside leads, or else the latest of all.
fn precedence(day: &PartialTailsFit) -> (bool, Date) {
    (day.esd.is_some(), day.date)
}

impl Implied {
    /// `None` if there is no file.
    pub(crate) fn read(
        files: &[PathBuf],
        chains: &ChainOptions,
        inputs: &mut Inputs,
    ) -> Result<Option<Self>> {
        if files.is_empty() {
            inputs.note_unused(&chains.given(), "no chains in --options");
            return Ok(None);
        }
        let (source, leading) = (chains.source(inputs)?, Mutex::new(None));
        let fit_day = |chain: OptionChain| {
            let fit = OptionTails::new().partial().fit(&chain)?;
            // A day that spans several files comes first in parts.
            let rank = (precedence(&fit), chain.quotes().len());
            let mut leading = leading.lock().unwrap_or_else(PoisonError::into_inner);
            if leading.as_ref().is_none_or(|(best, _)| *best < rank) {
                *leading = Some((rank, chain));
            }
            Ok(fit)
        };
        let files = inputs.sources(files);
        let days = inputs.side(|format| source.map(files.clone(), format, fit_day))?;
        inputs.warnings.extend(options::dated_warnings(&days));
        let leading = leading.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(leading.map(|(_, leading)| Self { days, leading }))
    }

    pub(in crate::report) fn write(&self, page: &mut Page) -> Result<Content> {
        let day = self
            .days
            .iter()
            .max_by_key(|day| precedence(day))
            .ok_or_else(|| Error::too_few("days of quotes", 0, 1))?;
        let body = vec![
            page.part("The smile", |_| self.smile(day)),
            page.part("The option indicators through time", |_| indicators(&self.history()?)),
            page.part("The realised premia", |_| {
                let study = Premia::new().horizons([]).fit(&PremiaData::from_spots(self.history()?)?)?;
                realised_premia(&study)
            }),
            tabulate(&options::days_table(self.days.iter().rev()), options::meaning(day)),
        ];
        Ok(Content { finding: finding(day), body })
    }

    fn history(&self) -> Result<IndicatorHistory> {
        if self.days.len() < 2 {
            return Err(Error::too_few("days of quotes", self.days.len(), 2));
        }
        IndicatorHistory::from_partial_fits(&self.days)
    }

    fn smile(&self, day: &PartialTailsFit) -> Result<Html> {
        let usable = day.expiries.iter().filter(|expiry| expiry.var.or(expiry.up).is_some());
        let nearest = usable.min_by_key(|expiry| expiry.days.abs_diff(day.days)).map(|expiry| expiry.expiry);
        let smile = Smile::new().set_if(nearest, Smile::expiry).fit(&self.leading)?;
        exhibit(
            [smile_chart(&smile), tail_chart(&smile)],
            "Left: the volatility that each out-of-the-money option implies; a slope down to the right means that crashes are dear. Right: the priced chance of a return further out, against a normal distribution of the same volatility; where blue lies above grey, the tail is heavier.",
        )
    }
}

fn finding(day: &PartialTailsFit) -> String {
    let (Some(var), Some(es)) = (day.var, day.es) else {
        return format!("On no day do the strikes reach the {} quantile of losses.", short_percent(day.p));
    };
    let normal = day.esd.map_or(String::new(), |esd| {
        format!(
            "; a normal distribution of the same volatility gives a mean loss of {}",
            Percent(1).format(es - esd)
        )
    });
    format!(
        "On {}, options priced a {} chance of losing more than {} within {} days, and a mean loss of {} if so{normal}.",
        day.date,
        short_percent(day.p),
        Percent(1).format(var),
        day.days,
        Percent(1).format(es)
    )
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

fn over_dates(title: &str, size: (u32, u32), y: Axis) -> Chart {
    Chart::new(title, size, Axis::new("date", Scale::Dates), y)
}

/// The paper's Figures 5 to 10.
fn indicators(history: &IndicatorHistory) -> Result<Html> {
    use Indicator::{Dmu, Edmu, Es, Esd, Eup, Up, Var, Vard, Vix};
    let charts = [
        (
            "Swap rates",
            &[("VaR", Var), ("ES", Es), ("UP", Up), ("EUP", Eup)][..],
            Axis::linear("log return").percent(),
        ),
        (
            "Asymmetry and excess",
            &[("DMU", Dmu), ("EDMU", Edmu), ("VaRD", Vard), ("ESD", Esd)],
            Axis::linear("log return").percent(),
        ),
        ("Volatility", &[("VIX", Vix)], Axis::linear("points")),
    ];
    let mut drawn = Vec::new();
    for (title, lines, axis) in charts {
        if lines.iter().all(|&(_, indicator)| history.available(indicator).iter().all(Option::is_none)) {
            continue;
        }
        let mut chart = over_dates(title, THIRD, axis);
        for (&(name, indicator), colour) in lines.iter().zip(PALETTE) {
            let values = history.dates().iter().zip(history.available(indicator));
            let points = values.filter_map(|(&date, value)| Some((day_number(date), value?))).collect();
            chart = chart.named(name, Mark::Line(points), colour);
        }
        drawn.push(chart);
    }
    exhibit(
        drawn,
        "The swap rates rise with fear, as the VIX does. Asymmetry and excess are what volatility alone does not show: the excess of losses over gains (DMU, EDMU) and over the normal distribution (VaRD, ESD). A line joins the days that have its measure.",
    )
}

/// The paper's Figures 3 and 4.
fn realised_premia(study: &PremiaFit) -> Result<Html> {
    let charts = [
        ("Realised VaR premium", Swap::Var, Axis::linear("payoff less price")),
        ("Realised ES premium", Swap::Es, Axis::linear("payoff less price").percent()),
        ("Realised volatility less VIX", Swap::Volatility, Axis::linear("points")),
    ];
    let mut drawn = Vec::new();
    for (title, swap, axis) in charts {
        let points: Vec<_> =
            study.through_time(swap).into_iter().map(|(date, gain)| (day_number(date), gain)).collect();
        if !points.is_empty() {
            drawn.push(over_dates(title, THIRD, axis).mark(Mark::Line(points), BLUE));
        }
    }
    if drawn.is_empty() {
        return Err(Error::too_few("settled swaps on losses or on volatility", 0, 1));
    }
    exhibit(
        drawn,
        format!(
            "What the buyer of each day's {}-day swap went on to gain, by the options' own spot prices. The tail swaps lose their price on most days and pay in a crash. {}",
            study.days,
            verdict(study)
        ),
    )
}

fn verdict(study: &PremiaFit) -> String {
    let Some(premium) = study.find_premium(Swap::Var) else { return String::new() };
    let paid = format!(
        "Of {} VaR swaps {} paid, against the {} that was priced",
        premium.n,
        Percent(1).format(premium.mean + study.p),
        short_percent(study.p)
    );
    match premium.p_value {
        None => format!("{paid}; the history is too short to tell whether that is a premium."),
        Some(p) if p < 0.05 => {
            format!("{paid}: evidence of a premium (p-value {}).", Style::PValue.format(p))
        }
        Some(p) => format!(
            "{paid}: no evidence of a premium (p-value {}), though even a large one takes years of daily swaps to show.",
            Style::PValue.format(p)
        ),
    }
}
