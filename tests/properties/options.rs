//! The option-implied measures over generated models. Quotes are no sample, so the limit is in the strikes.

use crate::support::{draw, rng, seeded};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::optionimplied::TailMethod::{Figlewski, Paper, Smooth};
use tailrisk::optionimplied::{ChainGenerator, Merton, OptionChain, OptionTails, Quote, Vix};
use tailrisk::rand::seq::SliceRandom;
use tailrisk::rand_distr::StandardNormal;
use tailrisk::{Date, Estimator};

fn models() -> impl Strategy<Value = Merton> {
    (0.12..0.4f64, 0.0..2.0f64, -0.1..0.0f64, 0.0..0.08f64, 0.0..0.04f64).prop_map(
        |(volatility, jumps, size, rate, dividend)| {
            Merton::new(volatility).jumps(jumps, size, 0.08).rate(rate).dividend(dividend)
        },
    )
}

fn exact(model: Merton, step: f64) -> OptionChain {
    let generator = ChainGenerator::new(model).expiries([30]).strike_step(step).exact(true);
    generator.generate(Date::new(2024, 1, 3).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_swap_rates_converge_as_the_square_of_the_strikes_spacing(model in models(), p in 0.02..0.15f64) {
        let truth = model.swap_rates(p, 30).unwrap();
        for (method, step) in [Smooth, Paper].into_iter().flat_map(|method| [(method, 40.0), (method, 10.0)]) {
            let fit = OptionTails::new().method(method).p(p).fit(&exact(model, step)).unwrap();
            // Interpolation misses by a fraction of the squared spacing, in deviations of the return.
            let deviation = fit.vix / 100.0 * (30.0f64 / 365.0).sqrt();
            let most = deviation * (step / 2900.0 / deviation).powi(2);
            let expected = [truth.var, truth.es, truth.up, truth.eup];
            assert_relative_eq!([fit.var, fit.es, fit.up, fit.eup][..], expected[..], epsilon = most);
        }
    }

    #[test]
    fn the_strip_overstates_the_variance_by_a_sixth_of_the_squared_spacing(volatility in 0.15..0.5f64, step in 5..30u32) {
        // The trapezoidal rule's error at the kink, where a strike is the forward.
        let step = 2900.0 / (2900.0 / f64::from(step)).round();
        let vix = Vix::new().fit(&exact(Merton::new(volatility), step)).unwrap().vix;
        let excess = ((vix / 100.0).powi(2) - volatility.powi(2)) * 30.0 / 365.0;
        assert_relative_eq!(excess, (step / 2900.0).powi(2) / 6.0, max_relative = 0.05);
    }

    #[test]
    fn noise_in_the_prices_averages_out_as_strikes_are_added(model in models(), base: u32) {
        let truth = model.swap_rates(0.05, 30).unwrap().es;
        let squared_error = |step: f64| {
            let chain = exact(model, step);
            let trial = |trial: u64| {
                let noise = draw(StandardNormal, chain.quotes().len(), u64::from(base) << 8 | trial);
                let noisy = chain.quotes().iter().zip(noise).map(|(quote, noise)| {
                    let mid = quote.bid * (1.0 + 0.01 * noise);
                    Quote::new(quote.expiry, quote.kind, quote.strike, 0.98 * mid, 1.02 * mid)
                });
                let noisy = OptionChain::new(chain.date(), noisy.collect()).unwrap().with_fixed_spot(2900.0).unwrap();
                (OptionTails::new().fit(&noisy.with_rate(0.04).unwrap()).unwrap().es / truth - 1.0).powi(2)
            };
            (0..30).map(trial).sum::<f64>() / 30.0
        };
        let (sparse, dense) = (squared_error(64.0), squared_error(4.0));
        prop_assert!(dense < sparse / 2.0 && dense.sqrt() < 0.002, "{sparse} {dense}");
    }

    #[test]
    fn the_currency_and_the_order_of_quotes_change_nothing(model in models(), power in -6i32..=6, seed: u64) {
        let (chain, unit) = (ChainGenerator::new(model).seed(seed).generate(Date::new(2024, 1, 3).unwrap()).unwrap(), 10f64.powi(power));
        let scale = |q: &Quote| Quote::new(q.expiry, q.kind, q.strike * unit, q.bid * unit, q.ask * unit);
        let mut quotes: Vec<_> = chain.quotes().iter().map(scale).collect();
        quotes.shuffle(&mut rng(seed));
        let moved = OptionChain::new(chain.date(), quotes).unwrap().with_spot(2900.0 * unit).unwrap();
        for method in [Smooth, Paper, Figlewski] {
            let [plain, moved] = [&chain, &moved].map(|chain| {
                let fit = OptionTails::new().method(method).fit(chain).unwrap();
                [fit.var, fit.es, fit.up, fit.eup, fit.vix, Vix::new().fit(chain).unwrap().vix]
            });
            assert_relative_eq!(plain[..], moved[..], max_relative = 1e-5);
        }
    }
}
