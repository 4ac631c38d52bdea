use super::prelude::*;
use crate::input::chains::ChainOptions;
use tailrisk::Warning;
use tailrisk::optionimplied::{OptionTails, PartialExpiry, PartialTailsFit, TailMethod, fold_warnings};

const METHODS: &[(&str, TailMethod)] =
    &[("smooth", TailMethod::Smooth), ("paper", TailMethod::Paper), ("figlewski", TailMethod::Figlewski)];

/// Measure the value at risk (VaR) and expected shortfall (ES) that option prices imply
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk options chains/ --p 0.05 --days 30 --csv -o indicators.csv")]
pub(crate) struct Implied {
    /// The tail probability
    #[arg(long, default_value = "0.05", value_parser = values::fraction)]
    p: f64,
    /// The horizon, in calendar days
    #[arg(long, default_value_t = 30)]
    days: usize,
    /// How quotes become a distribution
    #[arg(long, default_value = "smooth", value_parser = choice(METHODS))]
    method: TailMethod,
    /// The horizon in years of the normal distribution that vard, upd, esd and eupd subtract [default: days / 365]
    #[arg(long, value_name = "YEARS")]
    normal_years: Option<f64>,
    /// Add how far the bid-ask spreads can move each measure
    #[arg(long)]
    bid_ask: bool,
    /// Add the measures of every expiry
    #[arg(long)]
    term_structure: bool,
    /// Keep a day on which only some measures can be computed; the others are blank
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    chains: ChainOptions,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn days_table<'a>(days: impl IntoIterator<Item = &'a PartialTailsFit>) -> Table {
    Table::of(days)
        .text("date", |day| day.date)
        .number("spot", Fixed(2), |day| day.spot)
        .number("VaR", Percent(2), |day| day.var)
        .range("within spreads", Percent(2), |day| Some(day.bid_ask?.var))
        .number("ES", Percent(2), |day| day.es)
        .range("within spreads", Percent(2), |day| Some(day.bid_ask?.es))
        .number("UP", Percent(2), |day| day.up)
        .number("EUP", Percent(2), |day| day.eup)
        .number("VIX", Fixed(2), |day| day.vix)
        .number("DMU", Percent(2), |day| day.dmu)
        .number("EDMU", Percent(2), |day| day.edmu)
        .number("VaRD", Percent(2), |day| day.vard)
        .number("ESD", Percent(2), |day| day.esd)
        .build()
}

fn expiries_table<'a>(expiries: impl IntoIterator<Item = (&'a PartialTailsFit, &'a PartialExpiry)>) -> Table {
    Table::of(expiries)
        .text("date", |(day, _)| day.date)
        .text("expiry", |(_, expiry)| expiry.expiry)
        .number("forward", Fixed(2), |(_, expiry)| expiry.forward)
        .number("rate", Percent(2), |(_, expiry)| expiry.rate)
        .number("VaR", Percent(2), |(_, expiry)| expiry.var)
        .number("ES", Percent(2), |(_, expiry)| expiry.es)
        .number("UP", Percent(2), |(_, expiry)| expiry.up)
        .number("EUP", Percent(2), |(_, expiry)| expiry.eup)
        .count("quotes used", |(_, expiry)| expiry.quotes)
        .count("zero bid", |(_, expiry)| expiry.dropped.zero_bid)
        .count("crossed", |(_, expiry)| expiry.dropped.crossed)
        .count("duplicate", |(_, expiry)| expiry.dropped.duplicate)
        .count("arbitrage", |(_, expiry)| expiry.dropped.arbitrage)
        .count("filtered", |(_, expiry)| expiry.dropped.filtered)
        .build()
}

pub(crate) fn meaning(day: &PartialTailsFit) -> String {
    format!(
        "Option prices give a log loss beyond VaR within {} days a probability of {}, and ES is the mean loss then; UP and EUP are the same for gains. DMU and EDMU set losses against gains, and VaRD and ESD against a normal distribution with the VIX's volatility. These are prices of insurance, not forecasts.",
        day.days,
        short_percent(day.p)
    )
}

pub(crate) fn dated_warnings(days: &[PartialTailsFit]) -> Vec<Warning> {
    fold_warnings(days.iter().flat_map(|day| day.warnings.iter().map(|warning| warning.within(day.date))))
}

#[derive(serde::Serialize)]
struct History<'a> {
    days: &'a [PartialTailsFit],
}

impl Analysis for Implied {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.chains.side_files().collect()
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let Options { columns, input, returns, .. } = &self.options;
        inputs.note_unused(
            &[
                ("--columns", !columns.is_empty()),
                ("--input", input.is_some()),
                ("--returns", returns.is_some()),
            ],
            "option chains",
        );
        let settings = OptionTails::new()
            .p(self.p)
            .days(self.days)
            .method(self.method)
            .bid_ask(self.bid_ask)
            .term_structure(self.term_structure)
            .set_if(self.normal_years, OptionTails::normal_years);
        let fit_day = |chain| match self.partial {
            true => settings.partial().fit(&chain),
            false => settings.fit(&chain).map(PartialTailsFit::from),
        };
        let loaded = self.chains.source(inputs)?.map(inputs.main(), self.options.format.build(), fit_day)?;
        let days = inputs.keep(loaded);
        inputs.warnings.extend(dated_warnings(&days));
        let answer = Answer::plain(&History { days: &days }, &["days"])?
            .table(days_table(&days))
            .meaning(meaning(&days[0]));
        Ok(match &days[..] {
            _ if self.term_structure => answer.table(expiries_table(
                days.iter().flat_map(|day| day.term_structure.iter().map(move |expiry| (day, expiry))),
            )),
            [day] => answer.table(expiries_table(day.expiries.iter().map(|expiry| (day, expiry)))),
            _ => answer,
        })
    }
}
