//! The rare-disaster model in which tail dependence earns a premium.

mod solution;

pub use solution::{DisasterFit, DisasterRow};

use evt_core::display::Number;
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use evt_core::{Cause, Error, Result, check};
use ndarray::ArrayRef1;

/// US consumption shocks for 1950 to 1999 in thousandths, from DiTraglia and Gerlach's Table A.7.
const CONSUMPTION_SHOCKS: [i16; 50] = [
    21, -32, -5, 15, -16, 42, -5, -17, -33, 26, -10, -16, 14, 4, 25, 27, 20, -7, 23, -3, -19, 3, 31, 10, -43,
    -15, 22, 11, 6, -30, -57, -29, -22, 37, 17, 19, 16, 1, 8, -7, -19, -35, 1, -4, 2, -9, -3, 2, 15, 18,
];
/// The dividend shocks of the same years.
const DIVIDEND_SHOCKS: [i16; 50] = [
    150, -134, -62, -17, -9, 83, 13, -42, -78, 32, 1, -17, 24, 22, 64, 49, -42, -30, 10, -59, -87, -53, 0,
    12, -36, -125, 80, 36, 15, -22, -53, 4, -43, 3, 6, 1, 30, -15, 70, 119, -23, -13, -28, 8, 91, 10, 95, 48,
    7, -94,
];

/// An economy whose consumption falls in rare disasters, and an asset whose dividend then falls with
/// probability chi. All rates are yearly, and returns are gross.
///
/// ```
/// use bivariate_evt::DisasterModel;
///
/// let model = DisasterModel::new();
/// // Giving up tail dependence costs about one point of expected return.
/// assert!((model.expected_return(1.0)? - model.expected_return(0.0)? - 0.01).abs() < 1e-4);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct DisasterModel {
    risk_aversion: f64,
    time_preference: f64,
    disaster_probability: f64,
    consumption_fall: f64,
    dividend_fall: f64,
    consumption_growth: f64,
    dividend_growth: f64,
    /// Each ordinary year's shocks to consumption and to dividends.
    shocks: Vec<(f64, f64)>,
    chi: Vec<f64>,
}

impl DisasterModel {
    /// The paper's calibration: risk aversion 3, time preference 0.03, disasters with probability 0.017
    /// in which both falls are 0.3, and US growth and shocks from 1950 to 1999.
    pub fn new() -> Self {
        let fraction = |thousandths: i16| f64::from(thousandths) / 1000.0;
        Self {
            risk_aversion: 3.0,
            time_preference: 0.03,
            disaster_probability: 0.017,
            consumption_fall: 0.3,
            dividend_fall: 0.3,
            consumption_growth: 0.021,
            dividend_growth: 0.028,
            shocks: CONSUMPTION_SHOCKS.map(fraction).into_iter().zip(DIVIDEND_SHOCKS.map(fraction)).collect(),
            chi: (0..=10).map(|tenths| f64::from(tenths) / 10.0).collect(),
        }
    }

    /// The relative risk aversion.
    pub fn risk_aversion(self, risk_aversion: f64) -> Self {
        Self { risk_aversion, ..self }
    }

    /// The rate of time preference.
    pub fn time_preference(self, time_preference: f64) -> Self {
        Self { time_preference, ..self }
    }

    /// The probability of a disaster.
    pub fn disaster_probability(self, disaster_probability: f64) -> Self {
        Self { disaster_probability, ..self }
    }

    /// The shares by which consumption and the dividend fall in their disasters.
    pub fn falls(self, consumption: f64, dividend: f64) -> Self {
        Self { consumption_fall: consumption, dividend_fall: dividend, ..self }
    }

    /// The share by which consumption falls in a disaster: the paper's B.
    pub fn consumption_fall(self, consumption_fall: f64) -> Self {
        Self { consumption_fall, ..self }
    }

    /// The share by which the dividend falls in its disaster: the paper's F.
    pub fn dividend_fall(self, dividend_fall: f64) -> Self {
        Self { dividend_fall, ..self }
    }

    /// The values of chi that [`solve`](Self::solve) lists; by default 0 to 1 in tenths.
    pub fn chi(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { chi: values.into_iter().collect(), ..self }
    }

    /// The logs of the mean growth factors of consumption and dividends in ordinary years.
    pub fn growth(self, consumption: f64, dividends: f64) -> Self {
        Self { consumption_growth: consumption, dividend_growth: dividends, ..self }
    }

    /// Takes growth and shocks from yearly levels of consumption and dividends, in years without a disaster.
    ///
    /// # Errors
    /// The two differ in length, cover under three years, or have a level that is not positive.
    pub fn calibrate(self, consumption: &ArrayRef1<f64>, dividends: &ArrayRef1<f64>) -> Result<Self> {
        check::same_length("dividends", dividends.len(), consumption.len())?;
        check::enough("years", consumption.len(), 3)?;
        let (consumption_growth, consumption_shocks) =
            growth_and_shocks("the consumption levels", consumption)?;
        let (dividend_growth, dividend_shocks) = growth_and_shocks("the dividends", dividends)?;
        Ok(Self {
            consumption_growth,
            dividend_growth,
            shocks: consumption_shocks.into_iter().zip(dividend_shocks).collect(),
            ..self
        })
    }

    /// The log growth of consumption and of dividends.
    pub fn growth_rates(&self) -> (f64, f64) {
        (self.consumption_growth, self.dividend_growth)
    }

    /// The paper's mu: the mean of `(1 + dividend shock) / (1 + consumption shock)^risk aversion`.
    ///
    /// # Errors
    /// The risk aversion is not from 0 to 100.
    pub fn ordinary_value(&self) -> Result<f64> {
        let aversion = check::within("the risk aversion", self.risk_aversion, 0.0..=100.0)?;
        let total: f64 = self
            .shocks
            .iter()
            .map(|(consumption, dividend)| (1.0 + dividend) / (1.0 + consumption).powf(aversion))
            .sum();
        check::positive("the value of an ordinary year", total / self.shocks.len() as f64)
    }

    /// The price of next year's dividend per unit of its trend.
    fn discount(&self, chi: f64) -> Result<f64> {
        let share =
            |name, value: f64| check::that(name, value, (0.0..1.0).contains(&value), "from 0 to below 1");
        let p = share("the disaster probability", self.disaster_probability)?;
        let payout =
            1.0 - check::within("chi", chi, 0.0..=1.0)? * share("the dividend fall", self.dividend_fall)?;
        let in_disaster =
            payout * (1.0 - share("the consumption fall", self.consumption_fall)?).powf(-self.risk_aversion);
        let rate = check::number("the time preference", self.time_preference)?
            + self.risk_aversion * check::number("the consumption growth", self.consumption_growth)?;
        check::positive(
            "the discount factor",
            ((1.0 - p) * self.ordinary_value()? + p * in_disaster) * (-rate).exp(),
        )
    }

    /// The price-dividend ratio.
    ///
    /// # Errors
    /// A parameter is out of range, or dividends outgrow the discounting, so that the price diverges.
    pub fn price_dividend_ratio(&self, chi: f64) -> Result<f64> {
        let ratio = self.discount(chi)? * check::number("the dividend growth", self.dividend_growth)?.exp();
        if ratio >= 1.0 {
            let reason = format!(
                "the price diverges: each year's discounted dividend is {} times the last, but must be under 1; lower the dividend growth or the risk aversion",
                Number(ratio)
            );
            return Err(Error::because(Cause::Degenerate, reason).with_value(ratio));
        }
        Ok(ratio / (1.0 - ratio))
    }

    /// The expected return. It does not depend on dividend growth, and so applies to any growth that
    /// keeps the price finite.
    ///
    /// # Errors
    /// A parameter is out of range.
    pub fn expected_return(&self, chi: f64) -> Result<f64> {
        Ok((1.0 - self.disaster_probability * chi * self.dividend_fall) / self.discount(chi)?)
    }

    /// The expected return in a year with a consumption disaster.
    ///
    /// # Errors
    /// A parameter is out of range.
    pub fn disaster_return(&self, chi: f64) -> Result<f64> {
        Ok((1.0 - chi * self.dividend_fall) / self.discount(chi)?)
    }
}

/// Equations (A.2) to (A.5): the log of the mean growth factor, and each year's relative distance from that mean.
fn growth_and_shocks(what: &str, levels: &ArrayRef1<f64>) -> Result<(f64, Vec<f64>)> {
    let levels = check::finite(what, levels)?;
    for &level in levels.iter() {
        check::positive("a level", level)?;
    }
    let factors: Vec<_> = levels.windows(2).map(|pair| pair[1] / pair[0]).collect();
    let mean = check::positive("the mean growth factor", stats::mean(&factors))?;
    Ok((mean.ln(), factors.iter().map(|factor| factor / mean - 1.0).collect()))
}

impl Default for DisasterModel {
    fn default() -> Self {
        Self::new()
    }
}
