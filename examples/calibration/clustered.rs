//! Simulated daily returns whose volatility clusters in several ways. The property tests use them too.
//!
//! Every kind has mean 0, a daily deviation of about 1%, and Student t shocks with six degrees.

use tailrisk::ndarray::{Array1, Array2};
use tailrisk::rand::rngs::SmallRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::rand_distr::{Exp1, StandardNormal};

const MEAN_VARIANCE: f64 = 1e-4;
/// The days that are simulated and dropped, so that the start is forgotten.
const BURN_IN: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clustering {
    Independent,
    /// GARCH(1,1) with alpha 0.07 and persistence 0.98.
    Garch,
    /// GJR with alpha 0.02, gamma 0.12 and persistence 0.98: losses raise the variance most.
    Gjr,
    /// The log of the volatility is AR(1), with coefficient 0.985 and deviation 0.4.
    Stochastic,
    /// Calm spells of 200 days on average, and storms of 50 with 2.5 times the volatility.
    Regimes,
}

impl Clustering {
    pub(crate) const ALL: [Self; 5] =
        [Self::Independent, Self::Garch, Self::Gjr, Self::Stochastic, Self::Regimes];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Independent => "Independent",
            Self::Garch => "GARCH",
            Self::Gjr => "GJR",
            Self::Stochastic => "Stochastic volatility",
            Self::Regimes => "Regimes",
        }
    }

    /// One series of returns.
    pub(crate) fn series(self, days: usize, seed: u64) -> Array1<f64> {
        self.panel(days, 1, 0.0, seed).column(0).to_owned()
    }

    /// Assets that all have one distribution. Their shocks have the correlation `shared`, and so have the
    /// shocks to a stochastic volatility; half of the assets take their regime from the first.
    pub(crate) fn panel(self, days: usize, assets: usize, shared: f64, seed: u64) -> Array2<f64> {
        self.simulate(days, assets, shared, seed).0
    }

    /// The same series as `series`, and each day's true standard deviation.
    pub(crate) fn series_with_volatility(self, days: usize, seed: u64) -> (Array1<f64>, Array1<f64>) {
        let (returns, first_volatility) = self.simulate(days, 1, 0.0, seed);
        (returns.column(0).to_owned(), first_volatility)
    }

    /// The returns, and the volatility of the first asset.
    fn simulate(self, days: usize, assets: usize, shared: f64, seed: u64) -> (Array2<f64>, Array1<f64>) {
        let mut first_volatility = Array1::zeros(days);
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut volatilities = vec![Volatility::new(self); assets];
        let mut returns = Array2::zeros((days, assets));
        for day in 0..BURN_IN + days {
            first_volatility[day.saturating_sub(BURN_IN)] = volatilities[0].now();
            let common = Common::draw(&mut rng);
            for (asset, volatility) in volatilities.iter_mut().enumerate() {
                let fatness = if shared > 0.0 { common.fatness } else { fatness(&mut rng) };
                let value = volatility.now() * fatness * correlated(common.shock, shared, &mut rng);
                let follows_first = shared > 0.0 && asset % 2 == 0;
                match self {
                    Self::Stochastic => volatility.drift(correlated(common.news, shared, &mut rng)),
                    Self::Regimes => {
                        volatility.switch(if follows_first { common.chance } else { rng.random() })
                    }
                    _ => volatility.react(value),
                }
                returns[[day.saturating_sub(BURN_IN), asset]] = value;
            }
        }
        (returns, first_volatility)
    }
}

/// The draws of one day that all assets may share.
struct Common {
    shock: f64,
    fatness: f64,
    news: f64,
    chance: f64,
}

impl Common {
    fn draw(rng: &mut SmallRng) -> Self {
        let (shock, news) = (rng.sample(StandardNormal), rng.sample(StandardNormal));
        Self { shock, fatness: fatness(rng), news, chance: rng.random() }
    }
}

/// The factor that makes a normal shock a unit-variance t(6): sqrt(4 / chi-square), a sum of three exponentials.
fn fatness(rng: &mut SmallRng) -> f64 {
    let half_chi_square: f64 = (0..3).map(|_| rng.sample::<f64, _>(Exp1)).sum();
    (2.0 / half_chi_square).sqrt()
}

fn correlated(common: f64, shared: f64, rng: &mut SmallRng) -> f64 {
    shared.sqrt() * common + (1.0 - shared).sqrt() * rng.sample::<f64, _>(StandardNormal)
}

/// The state of one asset's volatility.
#[derive(Clone)]
struct Volatility {
    kind: Clustering,
    variance: f64,
    log_level: f64,
    stormy: bool,
}

impl Volatility {
    fn new(kind: Clustering) -> Self {
        Self { kind, variance: MEAN_VARIANCE, log_level: 0.0, stormy: false }
    }

    fn now(&self) -> f64 {
        // The constants bring the mean variance back to about 1.
        let factor = match self.kind {
            Clustering::Stochastic => (self.log_level - 0.16).exp(),
            Clustering::Regimes if self.stormy => 1.75,
            Clustering::Regimes => 0.7,
            _ => 1.0,
        };
        factor * self.variance.sqrt()
    }

    fn react(&mut self, value: f64) {
        let (reaction, memory) = match self.kind {
            Clustering::Garch => (0.07, 0.91),
            Clustering::Gjr if value < 0.0 => (0.14, 0.90),
            Clustering::Gjr => (0.02, 0.90),
            _ => return,
        };
        self.variance = 0.02 * MEAN_VARIANCE + reaction * value * value + memory * self.variance;
    }

    fn drift(&mut self, news: f64) {
        const MEMORY: f64 = 0.985;
        self.log_level = MEMORY * self.log_level + 0.4 * (1.0 - MEMORY * MEMORY).sqrt() * news;
    }

    fn switch(&mut self, chance: f64) {
        self.stormy = if self.stormy { chance < 1.0 - 1.0 / 50.0 } else { chance < 1.0 / 200.0 };
    }
}
