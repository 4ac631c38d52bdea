use super::prelude::*;
use tailrisk::display::list_names;
use tailrisk::tailtest::{Calibration, Equivalence, Outliers, WindowFit};
use tailrisk::{Span, TailSize, TestResult};

const CALIBRATIONS: &[(&str, Calibration)] = &[
    ("blocks", Calibration::Blocks),
    ("finite", Calibration::Finite),
    ("gamma", Calibration::Gamma),
    ("alpha", Calibration::Alpha),
];

/// Test whether the assets share a tail
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk equal prices.csv --market SP500 --window 4y --step 1m")]
pub(crate) struct Equal {
    /// The market's column, for the Benchmark tests
    #[arg(long)]
    market: Option<String>,
    /// The number of losses in each tail: a count or a share
    #[arg(long, value_name = "N|P%", default_value = "3.5%")]
    k: TailSize,
    /// The null distribution; all but blocks assume independent days [default: blocks]
    #[arg(long, value_parser = choice(CALIBRATIONS))]
    calibration: Option<Calibration>,
    /// The number of draws from it, for all calibrations but blocks [default: 10000]
    #[arg(long)]
    draws: Option<usize>,
    /// The length of rolling windows, such as 4y
    #[arg(long)]
    window: Option<Span>,
    /// The step between windows
    #[arg(long, default_value = "1m", requires = "window")]
    step: Span,
    /// Add the Jansen-de Vries test that every asset has this tail index
    #[arg(long)]
    alpha: Option<f64>,
    #[command(flatten)]
    options: Options,
}

/// The four tests on one window, each with the assets that drive it.
pub(crate) fn tests_table(window: &WindowFit) -> Table {
    let rows: [(&str, Option<&TestResult>, String); 5] = [
        ("Minmax shape", Some(&window.minmax_shape), ends(&window.shape_outliers, "heaviest", "lightest")),
        ("Benchmark shape", window.benchmark_shape.as_ref(), shares(&window.shape_outliers)),
        ("Minmax risk", Some(&window.minmax_risk), ends(&window.risk_outliers, "safest", "riskiest")),
        ("Benchmark risk", window.benchmark_risk.as_ref(), shares(&window.risk_outliers)),
        ("Jansen-de Vries", window.jansen_de_vries.as_ref(), String::new()),
    ];
    Table::of(rows.into_iter().filter_map(|(name, test, drivers)| Some((name, test?, drivers))))
        .text("test", |(name, ..)| *name)
        .number("statistic", Significant, |(_, test, _)| test.statistic)
        .number("p-value", PValue, |(_, test, _)| test.p_value)
        .text("driven by", |(.., drivers)| drivers.clone())
        .build()
}

/// The two assets that a Minmax test compares.
fn ends(outliers: &Outliers, low: &str, high: &str) -> String {
    format!("{} ({low}) and {} ({high})", outliers.lowest, outliers.highest)
}

/// The three assets with the largest shares of a Benchmark statistic.
fn shares(outliers: &Outliers) -> String {
    let largest = outliers.benchmark.iter().take(3);
    list_names(largest.map(|part| format!("{} {}", part.name, Percent(0).format(part.share))))
}

fn windows_table(windows: &[WindowFit]) -> Table {
    let estimates = Table::of(windows)
        .text("window", |w| w.period.clone())
        .count("assets", |w| w.assets)
        .count("k", |w| w.k)
        .number("min alpha", Fixed(2), |w| w.alpha.min)
        .number("mean", Fixed(2), |w| w.mean_alpha)
        .number("max", Fixed(2), |w| w.alpha.max)
        .number("market", Fixed(2), |w| w.market_alpha)
        .number("mean tau", Fixed(2), |w| w.mean_tau);
    // The tests of a single window have a table of their own.
    if windows.len() == 1 {
        return estimates.build();
    }
    estimates
        .p_value("Minmax shape", |w| Some(&w.minmax_shape))
        .p_value("Benchmark shape", |w| w.benchmark_shape.as_ref())
        .p_value("Minmax risk", |w| Some(&w.minmax_risk))
        .p_value("Benchmark risk", |w| w.benchmark_risk.as_ref())
        .p_value("Jansen-de Vries", |w| w.jansen_de_vries.as_ref())
        .build()
}

const ROLLING_MEANING: &str = "The tests show p-values: a small one is evidence that the assets differ in tail \
    index (shape), or in index or scale (risk). A large one does not show that they are the same.";

/// What the tests on one window say, at the 5% level.
pub(crate) fn verdict(window: &WindowFit) -> String {
    format!(
        "Hill's estimates of the tail index run from {} to {}. {} {}",
        Fixed(1).format(window.alpha.min),
        Fixed(1).format(window.alpha.max),
        evidence("the tail indices", &window.minmax_shape, window.benchmark_shape.as_ref()),
        evidence("the sizes of the tail losses", &window.minmax_risk, window.benchmark_risk.as_ref()),
    )
}

/// What one pair of tests says of `subject`, which is a plural.
fn evidence(subject: &str, minmax: &TestResult, benchmark: Option<&TestResult>) -> String {
    let among_assets = format!("{subject} differ (Minmax p-value {})", PValue.format(minmax.p_value));
    if minmax.rejects(0.05) {
        return format!("There is evidence that {among_assets}.");
    }
    match benchmark.filter(|test| test.rejects(0.05)) {
        Some(test) => format!(
            "The two extremes give no evidence that {among_assets}, but together the assets differ from the market (Benchmark p-value {}).",
            PValue.format(test.p_value)
        ),
        None => {
            format!("There is no evidence that {among_assets}, which does not show that they are the same.")
        }
    }
}

impl Analysis for Equal {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let fit = Equivalence::new()
            .k(self.k)
            .seed(self.options.seed)
            .set_if(self.calibration, Equivalence::calibration)
            .set_if(self.draws, Equivalence::draws)
            .set_if(self.market.as_ref(), Equivalence::market)
            .set_if(self.window, |settings, window| settings.rolling(window, self.step))
            .set_if(self.alpha, Equivalence::null_alpha)
            .progress(progress("testing"))
            .fit(&inputs.returns(self.market.as_ref())?)?;
        let mut caveat =
            " These tests assume independent days, and the risk tests reject too often even on those.";
        if fit.calibration == Calibration::Blocks {
            inputs.note_unused(&[("--draws", self.draws.is_some())], "--calibration blocks");
            caveat = "";
        }
        let answer = Answer::new(&fit, &["windows"])?.table(windows_table(&fit.windows));
        Ok(match &fit.windows[..] {
            [window] => answer.table(tests_table(window)).meaning(verdict(window) + caveat),
            _ => answer.meaning(format!("{ROLLING_MEANING}{caveat}")),
        })
    }
}
