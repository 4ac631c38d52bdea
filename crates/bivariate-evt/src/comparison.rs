//! Chi beside the classical measures of risk: the paper's Table 2 and Figures 5 to 8.

use crate::against_market::each_pair;
use crate::measures::{AssetMeasures, CHI, NAMES, Values};
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::internal::calendar::Assets;
use evt_core::internal::fitting::gather;
use evt_core::internal::numerics::{special, stats};
use evt_core::{Blocks, Estimator, Named, Panel, Result, TestResult, Warning, WarningKind};
use ndarray::{ArrayRef2, Axis};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;

/// Measures each asset's risk in ten ways, and shows which of them track chi and which are stable over time.
///
/// # Errors
/// The market is unknown, or no asset's chi can be estimated.
///
/// ```
/// # use evt_core::{Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(4.0)?);
/// # let noise = Array2::from_shape_simple_fn((4400, 4), || 0.01 * rng.sample(law));
/// # let returns = Array2::from_shape_fn((4400, 4), |(day, j)| noise[[day, 0]] + j as f64 * 0.5 * noise[[day, j]]);
/// # let panel = Panel::new(returns, ReturnKind::Log)?.with_names(["SP500", "A", "B", "C"])?;
/// let fit = bivariate_evt::RiskComparison::new("SP500").fit(&panel)?;
/// assert!((fit.series[0].fit.beta - 1.0).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct RiskComparison {
    market: String,
    blocks: Blocks,
}

impl RiskComparison {
    /// The comparison against the column `market`, with blocks of 22 days.
    pub fn new(market: impl Into<String>) -> Self {
        Self { market: market.into(), blocks: Blocks::default() }
    }

    /// The blocks, or just their length.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
    }
}

/// Behind an alias, serde does not try to borrow the name from its input.
type MeasureName = &'static str;

fn known_measure<'de, D: Deserializer<'de>>(deserializer: D) -> Result<MeasureName, D::Error> {
    let name = String::deserialize(deserializer)?;
    NAMES.into_iter().find(|known| *known == name).ok_or_else(|| de::Error::unknown_variant(&name, &NAMES))
}

/// How one measure behaves across the assets. Correlations take at least three assets.
///
/// Two estimates from the same days share their errors, so the paper's tests find a correlation even among
/// assets that are all alike. [`with_later_chi`](Self::with_later_chi) does not.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeasureComparison {
    /// The measure.
    #[serde(deserialize_with = "known_measure")]
    pub name: MeasureName,
    /// Its correlation with chi, as the statistic of the paper's test that there is none.
    pub with_chi: Option<TestResult>,
    /// The same in the first half of the dates.
    pub with_chi_first_half: Option<TestResult>,
    /// The same in the second half.
    pub with_chi_second_half: Option<TestResult>,
    /// The correlation between its values in the two halves.
    pub stability: Option<f64>,
    /// The correlation of its values in the first half with chi in the second, and the test that there is none.
    pub with_later_chi: Option<TestResult>,
}

/// The correlation of two measures across the assets, as the statistic of the paper's test that there is none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeasurePair {
    /// One measure.
    pub measure: String,
    /// The other.
    pub other: String,
    /// Over all dates: the paper's Figure 5.
    pub whole: Option<TestResult>,
    /// Over their first half: Figure 6.
    pub first_half: Option<TestResult>,
    /// Over their second half: Figure 7.
    pub second_half: Option<TestResult>,
}

/// One asset's measures in each half of the dates: the points of the paper's Figure 8.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AssetHalves {
    /// The asset.
    pub name: String,
    /// The first half.
    pub first: AssetMeasures,
    /// The second half.
    pub second: AssetMeasures,
}

/// The measures of each asset, and their comparison.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct RiskComparisonFit {
    /// Each asset over all dates.
    pub series: Vec<Named<AssetMeasures>>,
    /// Each measure across the assets.
    pub measures: Vec<MeasureComparison>,
    /// Each pair of measures, once.
    pub correlations: Vec<MeasurePair>,
    /// The assets that could be fitted on both halves of the dates.
    pub halves: Vec<AssetHalves>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

const SAME_DAYS: &str = "the two estimates are uncorrelated across assets, in their errors too";
const OTHER_DAYS: &str = "across assets, the measure is uncorrelated with later chi";
const SHARED_ERRORS: &str = "measures from the same days share their errors, so the p-values of their correlations are too small; only that with later chi is a valid test";

/// The assets' measures over one stretch of dates.
struct CrossSection(Vec<Values>);

impl CrossSection {
    fn new<'a>(assets: impl Iterator<Item = &'a AssetMeasures>) -> Self {
        Self(assets.map(AssetMeasures::values).collect())
    }

    fn column(&self, measure: usize) -> Vec<f64> {
        self.0.iter().map(|asset| asset[measure]).collect()
    }

    fn correlate(&self, measure: usize, other: usize) -> Option<TestResult> {
        correlation_test(&self.column(measure), &self.column(other), SAME_DAYS)
    }
}

struct Stretches {
    whole: CrossSection,
    first: CrossSection,
    second: CrossSection,
}

impl Stretches {
    fn compare(&self, measure: usize) -> MeasureComparison {
        let early = self.first.column(measure);
        let stability = correlation_test(&early, &self.second.column(measure), OTHER_DAYS);
        MeasureComparison {
            name: NAMES[measure],
            with_chi: self.whole.correlate(measure, CHI),
            with_chi_first_half: self.first.correlate(measure, CHI),
            with_chi_second_half: self.second.correlate(measure, CHI),
            stability: stability.map(|test| test.statistic),
            with_later_chi: correlation_test(&early, &self.second.column(CHI), OTHER_DAYS),
        }
    }

    fn pairs(&self) -> Vec<MeasurePair> {
        let mut pairs = Vec::new();
        for (measure, name) in NAMES.into_iter().enumerate() {
            for (other, other_name) in NAMES.into_iter().enumerate().skip(measure + 1) {
                pairs.push(MeasurePair {
                    measure: name.to_owned(),
                    other: other_name.to_owned(),
                    whole: self.whole.correlate(measure, other),
                    first_half: self.first.correlate(measure, other),
                    second_half: self.second.correlate(measure, other),
                });
            }
        }
        pairs
    }
}

impl RiskComparison {
    fn halves(&self, assets: &Assets) -> Result<Vec<AssetHalves>> {
        let per_year = assets.per_year();
        let measure_halves = |pair: &ArrayRef2<f64>| -> Result<[AssetMeasures; 2]> {
            let (first, second) = pair.view().split_at(Axis(0), pair.nrows() / 2);
            Ok([
                AssetMeasures::new(&first, self.blocks, per_year)?,
                AssetMeasures::new(&second, self.blocks, per_year)?,
            ])
        };
        let mut halves = Vec::new();
        for (name, outcome) in assets.names.iter().zip(each_pair(assets, measure_halves)?) {
            if let Ok([first, second]) = outcome {
                halves.push(AssetHalves { name: name.clone(), first, second });
            }
        }
        Ok(halves)
    }
}

impl Estimator for RiskComparison {
    type Data = Panel;
    type Fit = RiskComparisonFit;

    fn fit(&self, panel: &Panel) -> Result<RiskComparisonFit> {
        let assets = Assets::aligned(panel, Some(&self.market))?;
        let per_year = assets.per_year();
        let outcomes = each_pair(&assets, |pair| AssetMeasures::new(pair, self.blocks, per_year))?;
        let whole = gather(assets.names.iter().cloned().zip(outcomes))?;
        let halves = self.halves(&assets)?;
        let stretches = Stretches {
            whole: CrossSection::new(whole.series.iter().map(|asset| &asset.fit)),
            first: CrossSection::new(halves.iter().map(|asset| &asset.first)),
            second: CrossSection::new(halves.iter().map(|asset| &asset.second)),
        };
        let mut warnings = [assets.warnings, whole.warnings].concat();
        let too_few = too_few_to_correlate(whole.series.len());
        warnings.push(too_few.unwrap_or_else(|| Warning::new(WarningKind::DoubtfulInference, SHARED_ERRORS)));
        if halves.len() < whole.series.len() {
            let message = format!(
                "{} assets could not be fitted on both halves, and are left out of those",
                whole.series.len() - halves.len()
            );
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(RiskComparisonFit {
            series: whole.series,
            measures: (0..NAMES.len()).map(|measure| stretches.compare(measure)).collect(),
            correlations: stretches.pairs(),
            halves,
            warnings,
        })
    }
}

pub(crate) const FEWEST_TO_CORRELATE: usize = 3;

pub(crate) fn too_few_to_correlate(assets: usize) -> Option<Warning> {
    let message = format!("correlations across assets take at least three, and there are {assets}");
    (assets < FEWEST_TO_CORRELATE).then(|| Warning::new(WarningKind::Undefined, message))
}

/// Pearson's correlation with Student's test, which takes the assets to be independent draws.
fn correlation_test(x: &[f64], y: &[f64], null: &str) -> Option<TestResult> {
    if x.len() < FEWEST_TO_CORRELATE {
        return None;
    }
    let degrees = (x.len() - 2) as f64;
    let r = stats::correlation(x, y)?;
    Some(TestResult::new(r, special::student_two_sided(r * (degrees / (1.0 - r * r)).sqrt(), degrees), null))
}

evt_core::impl_warned!(RiskComparisonFit);

impl fmt::Display for RiskComparisonFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new("Measures of risk").row("", NAMES);
        for asset in &self.series {
            summary = summary.numbers(&asset.name, asset.fit.values());
        }
        let cell = |value: Option<f64>| value.map_or("-".to_owned(), |value| Number(value).to_string());
        let correlation = |test: &Option<TestResult>| cell(test.as_ref().map(|test| test.statistic));
        summary
            .row("with chi", self.measures.iter().map(|measure| correlation(&measure.with_chi)))
            .row("with later chi", self.measures.iter().map(|measure| correlation(&measure.with_later_chi)))
            .row("stability", self.measures.iter().map(|measure| cell(measure.stability)))
            .finish(&self.warnings, f)
    }
}
