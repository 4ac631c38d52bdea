//! The sections of the report, one file each.

mod assets;
mod backtest;
mod crashes;
mod diversification;
mod drivers;
mod equivalence;
pub(super) mod options;
pub(super) mod portfolio;
mod ranking;
mod sort;
mod tau;

use super::chart::axis::Axis;
use super::page::{Content, Page};
use crate::output::table::Style;
use crate::output::words;
use tailrisk::tailforecast::{TailRisk, TailRiskFit};
use tailrisk::tailtest::Characteristics;
use tailrisk::{Cause, EachSeries, Error, Estimator, Named, Panel, Progress, Result, SeriesFits, TailSize};

/// What every section's file needs.
mod prelude {
    pub(super) use super::Study;
    pub(super) use crate::output::html::Html;
    pub(super) use crate::output::table::Style::{Fixed, Percent};
    pub(super) use crate::output::table::{Table, short_percent};
    pub(super) use crate::output::words::in_words;
    pub(super) use crate::report::chart::axis::{Axis, Scale, day_number};
    pub(super) use crate::report::chart::kinds::estimates;
    pub(super) use crate::report::chart::{
        BLUE, Chart, FULL, GREY, HALF, Mark, PALETTE, RED, THIRD, thinned,
    };
    pub(super) use crate::report::page::{Content, Page, exhibit, tabulate};
    pub(super) use crate::set_if::SetIf;
    pub(super) use tailrisk::{EachSeries, Error, Estimator, Result};

    /// A chart with a line for each asset shows at most this many.
    pub(super) const MOST_ROWS: usize = 30;
}

/// The returns, the settings, and the tails that several sections build on.
pub(super) struct Study<'a> {
    panel: &'a Panel,
    market: Option<&'a str>,
    size: TailSize,
    p: f64,
    seed: u64,
    /// From the largest expected shortfall down.
    pub(super) tails: SeriesFits<TailRiskFit>,
}

impl<'a> Study<'a> {
    pub(super) fn new(
        panel: &'a Panel,
        market: Option<&str>,
        size: TailSize,
        p: f64,
        seed: u64,
    ) -> Result<Self> {
        let market = market
            .map(|name| panel.position(name).map(|column| panel.names()[column].as_str()))
            .transpose()?;
        let mut tails = EachSeries::losses(TailRisk::new().k(size).p(p)).fit(panel)?;
        tails.series.sort_by(|a, b| b.fit.es.total_cmp(&a.fit.es));
        Ok(Self { panel, market, size, p, seed, tails })
    }

    /// The first sections open the page if `may_lead`.
    pub(super) fn write(
        &self,
        page: &mut Page,
        may_lead: bool,
        firms: Option<Characteristics>,
        progress: &Progress,
    ) {
        type Writer = fn(&Study, &mut Page) -> Result<Content>;
        let sections: [(&str, bool, Writer); 7] = [
            ("The riskiest assets", true, assets::write),
            ("Whether tails differ", true, equivalence::write),
            ("What crashes with the market", true, crashes::write),
            ("Whether the VaR held", true, backtest::write),
            ("Ranking by tail weight", false, ranking::write),
            ("What diversification buys", false, diversification::write),
            ("Portfolios sorted by chi", false, sort::write),
        ];
        page.note(&self.tails);
        let finished = progress.start(sections.len());
        for (name, leads, write) in sections {
            page.section(name, leads && may_lead, |page| write(self, page));
            finished();
        }
        page.section("What drives the tail scale", false, |page| {
            let firms = firms.ok_or_else(|| {
                Error::because(Cause::MissingSetting, "no firm characteristics were given with `firms`")
            })?;
            drivers::write(self, page, firms)
        });
    }

    fn market(&self) -> Result<&str> {
        self.market.ok_or_else(|| Error::because(Cause::MissingSetting, "no market was named with `market`"))
    }

    /// The market, if there is one, and then the riskiest assets.
    fn featured(&self, count: usize) -> Vec<&Named<TailRiskFit>> {
        let (market, others): (Vec<_>, Vec<_>) =
            self.tails.series.iter().partition(|series| Some(series.name.as_str()) == self.market);
        market.into_iter().chain(others).take(count).collect()
    }

    /// Whether the losses look like fractions, and so read best in percent.
    fn in_percent(&self) -> bool {
        self.tails.series[self.tails.series.len() / 2].fit.var < 1.0
    }

    fn loss_style(&self) -> Style {
        if self.in_percent() { Style::Percent(2) } else { Style::Significant }
    }

    fn loss_axis(&self, axis: Axis) -> Axis {
        if self.in_percent() { axis.percent() } else { axis }
    }

    fn period(&self) -> &'static str {
        let dates = self.panel.dates().unwrap_or_default();
        words::period(dates.first().copied().zip(dates.last().copied()), dates.len())
    }
}
