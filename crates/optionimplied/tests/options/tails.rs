//! Swap rates against closed forms, their invariances, and damaged chains.

use crate::{edited, says, today};
use approx::assert_relative_eq;
use evt_core::internal::numerics::special;
use evt_core::internal::sampling::random;
use evt_core::rand::Rng;
use evt_core::{Date, Estimator};
use optionimplied::TailMethod::{Figlewski, Paper, Smooth};
use optionimplied::{ChainGenerator, Merton, OptionChain, OptionKind, OptionTails, Quote, Smile, Vix};

fn model(case: u64) -> Merton {
    let mut rng = random::stream(7, case);
    Merton::new(rng.random_range(0.10..0.25))
        .jumps(rng.random_range(0.5..2.0), -0.08, 0.09)
        .rate(0.04)
        .dividend(0.015)
}

fn noisy(case: u64) -> OptionChain {
    ChainGenerator::new(model(case)).expiries([30]).seed(case).generate(today()).unwrap()
}

#[test]
fn the_model_without_jumps_is_lognormal() {
    let rates = Merton::new(0.2).rate(0.05).dividend(0.02).swap_rates(0.05, 365).unwrap();
    let found = [rates.var, rates.es, rates.up, rates.eup];
    assert_relative_eq!(found[..], [0.31897073, 0.40254256, 0.33897073, 0.42254256][..], epsilon = 1e-8);
}

#[test]
fn exact_prices_give_the_closed_forms_to_a_thousandth() {
    for model in (0..8).map(model).chain([Merton::new(0.2).rate(0.05).dividend(0.02)]) {
        let generator = ChainGenerator::new(model).expiries([7, 30, 180]).strike_step(2.0).exact(true);
        let chain = generator.generate(today()).unwrap();
        for (method, p, days) in [
            (Smooth, 0.05, 30),
            (Smooth, 0.01, 30),
            (Smooth, 0.1, 180),
            (Paper, 0.05, 30),
            (Paper, 0.01, 180),
        ] {
            let fit = OptionTails::new().method(method).p(p).days(days).fit(&chain).unwrap();
            let truth = model.swap_rates(p, days).unwrap();
            let expected = [truth.var, truth.es, truth.up, truth.eup];
            assert_relative_eq!([fit.var, fit.es, fit.up, fit.eup][..], expected[..], max_relative = 1e-3);
            assert_relative_eq!(fit.expiries[0].rate, 0.045, epsilon = 0.0051);
        }
    }
}

#[test]
fn noisy_quotes_give_small_errors() {
    let chains: Vec<_> = (0..300).map(noisy).collect();
    for (method, most) in [(Smooth, [0.006, 0.003]), (Paper, [0.03, 0.01]), (Figlewski, [0.007, 0.02])] {
        let mut squares = [0.0; 2];
        for (case, chain) in chains.iter().enumerate() {
            let fit = OptionTails::new().method(method).fit(chain).unwrap();
            let truth = model(case as u64).swap_rates(0.05, 30).unwrap();
            squares[0] += (fit.var / truth.var - 1.0).powi(2);
            squares[1] += (fit.es / truth.es - 1.0).powi(2);
        }
        let errors = squares.map(|sum| (sum / 300.0).sqrt());
        println!("{method}: relative RMSE of VaR and ES {errors:.5?}");
        assert!(errors[0] <= most[0] && errors[1] <= most[1], "{method}: {errors:?}");
    }
}

#[test]
fn es_exceeds_var_both_fall_with_p_and_the_currency_is_irrelevant() {
    for (case, method) in (0..30).zip([Smooth, Paper, Figlewski].into_iter().cycle()) {
        let (chain, unit) = (noisy(case), [1e-7, 137.0][case as usize % 2]);
        let scale = |q: &Quote| Quote::new(q.expiry, q.kind, q.strike * unit, q.bid * unit, q.ask * unit);
        let scaled = OptionChain::new(today(), chain.quotes().iter().map(scale).collect()).unwrap();
        let [fit, other] = [chain, scaled.with_spot(2900.0 * unit).unwrap()]
            .map(|chain| Smile::new().method(method).fit(&chain).unwrap());
        let mut before = [f64::INFINITY; 4];
        for p in (2..=50).map(|percent| f64::from(percent) / 100.0) {
            let [now, again] =
                [&fit, &other].map(|fit| fit.swap_rates(p).unwrap()).map(|r| [r.var, r.es, r.up, r.eup]);
            assert!(now[1] >= now[0] && now[3] >= now[2]);
            assert!(now.iter().zip(before).all(|(now, before)| *now < before), "{method} {p}");
            assert_relative_eq!(now[..], again[..], epsilon = 1e-7);
            before = now;
        }
    }
}

#[test]
fn lognormal_prices_give_a_flat_smile_and_a_normal_distribution() {
    let chain = ChainGenerator::new(Merton::new(0.2)).expiries([73]).exact(true).generate(today()).unwrap();
    let (fit, deviation) = (Smile::new().fit(&chain).unwrap(), 0.2 * 0.2f64.sqrt());
    for point in &fit.smile {
        assert_relative_eq!([point.mid, point.fitted.unwrap()][..], [0.2; 2][..], epsilon = 1e-3);
    }
    for point in fit.against_normal() {
        let z = point.log_return / deviation + deviation / 2.0;
        assert_relative_eq!(point.cdf, special::normal_cdf(z), epsilon = 1e-4);
        assert_relative_eq!(point.density, special::normal_density(z) / deviation, max_relative = 0.06);
    }
    assert_eq!([fit.cdf(f64::NEG_INFINITY), fit.cdf(f64::INFINITY)], [0.0, 1.0]);
    // Only the drift of the log price separates this distribution from the zero-mean normal.
    let day = OptionTails::new().days(73).fit(&chain).unwrap();
    assert_relative_eq!(
        [day.vard, day.esd, -day.upd, -day.eupd, day.dmu / 2.0][..],
        [0.004; 5][..],
        epsilon = 1e-4
    );
}

#[test]
fn the_vix_is_the_price_of_the_log_contract() {
    let model = Merton::new(0.15).jumps(1.0, -0.08, 0.09).rate(0.03);
    let chain = ChainGenerator::new(model).exact(true).generate(today()).unwrap();
    let expected = 100.0 * (0.0225 + 2.0 * ((-0.08f64 + 0.0081 / 2.0).exp_m1() + 0.08)).sqrt();
    assert_relative_eq!(Vix::new().fit(&chain).unwrap().vix, expected, max_relative = 5e-4);
    assert_relative_eq!(OptionTails::new().fit(&chain).unwrap().vix, expected, max_relative = 5e-4);
    // The same variance in fewer minutes is a higher volatility.
    let exact = Vix::new().term(today().add_days(37), 30.0 * 1440.0, 0.03).fit(&chain).unwrap();
    assert_relative_eq!(exact.vix, expected * (37.0f64 / 30.0).sqrt(), max_relative = 2e-3);
}

#[test]
fn the_bands_hold_the_truth_and_the_term_structure_rises() {
    for case in 0..10 {
        let chain =
            ChainGenerator::new(model(case)).expiries([9, 30, 90]).seed(case).generate(today()).unwrap();
        let fit = OptionTails::new().bid_ask(true).term_structure(true).fit(&chain).unwrap();
        assert_eq!(fit.term_structure.len(), 3);
        assert!(fit.term_structure.is_sorted_by_key(|expiry| expiry.es));
        let (bands, truth) = (fit.bid_ask.unwrap(), model(case).swap_rates(0.05, 30).unwrap());
        for (band, truth) in
            [(bands.var, truth.var), (bands.es, truth.es), (bands.up, truth.up), (bands.eup, truth.eup)]
        {
            assert!(band.contains(truth) && band.upper - band.lower < 0.6 * truth, "{band} {truth}");
        }
    }
}

#[test]
fn damaged_quotes_are_counted_and_do_no_harm() {
    let chain = noisy(1);
    let damaged = edited(&chain, |quotes| {
        quotes.push(quotes[200]);
        for quote in quotes.iter_mut().filter(|quote| quote.kind == OptionKind::Put) {
            match quote.strike {
                2600.0 => (quote.bid, quote.ask) = (quote.ask, quote.bid),
                2650.0 => (quote.bid, quote.ask) = (90.0, 91.0),
                2700.0 => (quote.bid, quote.ask) = (0.05, 0.10),
                _ => {}
            }
        }
        quotes.reverse();
    });
    let [clean, fit] = [chain, damaged].map(|chain| OptionTails::new().fit(&chain).unwrap());
    let dropped = fit.expiries[0].dropped;
    assert_eq!((dropped.duplicate, dropped.crossed, dropped.arbitrage), (1, 1, 2));
    assert_relative_eq!(fit.var, clean.var, max_relative = 0.005);
}

#[test]
fn a_stale_spot_is_replaced_and_nothing_is_extrapolated() {
    let chain = noisy(2);
    let fit = OptionTails::new().fit(&chain.clone().with_spot(3000.0).unwrap()).unwrap();
    assert!(says(&fit.warnings, "spot") && fit.spot == fit.expiries[0].forward);
    let json = serde_json::to_value(&fit).unwrap();
    assert_eq!((json["date"].as_str(), json["eupd"].as_f64()), (Some("2024-01-03"), Some(fit.eupd)));
    let refusal = |settings: OptionTails, chain: &OptionChain| settings.fit(chain).unwrap_err().to_string();
    assert!(refusal(OptionTails::new().days(31), &chain).contains("after the horizon"));
    assert!(refusal(OptionTails::new().days(29), &chain).contains("before the horizon"));
    let closed = edited(&chain, |quotes| quotes.iter_mut().for_each(|quote| quote.bid = 0.0));
    assert!(refusal(OptionTails::new(), &closed).contains("bid"));
    let narrow = edited(&chain, |quotes| quotes.retain(|quote| quote.strike > 2800.0));
    for method in [Smooth, Paper, Figlewski] {
        assert!(refusal(OptionTails::new().method(method), &narrow).contains("reach"), "{method}");
    }
}

#[test]
fn bad_input_gives_an_error_or_a_finite_result() {
    let odd = [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e-300, 1e300, 1e-9, 0.05, 1.0, 2900.0];
    let base = ChainGenerator::new(model(0)).strike_step(50.0).generate(today()).unwrap();
    let mut fitted = 0;
    for case in 0..3000 {
        let mut rng = random::stream(3, case);
        let (damage, kept) = (rng.random::<f64>().powi(4), rng.random::<f64>().sqrt());
        let mut quotes = base.quotes().to_vec();
        quotes.retain(|_| rng.random_bool(kept));
        for quote in &mut quotes {
            if rng.random_bool(damage) {
                let value = if rng.random() {
                    odd[rng.random_range(4..10)]
                } else {
                    quote.ask * rng.random_range(0.1..3.0)
                };
                match rng.random_range(0..4) {
                    0 => quote.strike = value,
                    1 => quote.ask = value,
                    _ => (quote.bid, quote.ask) = (value, value),
                }
            }
        }
        let mut setting =
            |usual: f64| if rng.random_bool(0.05) { odd[rng.random_range(0..10)] } else { usual };
        let generated =
            ChainGenerator::new(Merton::new(setting(0.2))).spot(setting(100.0)).strike_step(setting(5.0));
        let chain =
            if case % 10 == 0 { generated.generate(today()) } else { OptionChain::new(today(), quotes) };
        let Ok(chain) = chain else { continue };
        let (method, days) = ([Smooth, Paper, Figlewski][case as usize % 3], setting(30.0) as usize);
        let tails = OptionTails::new().method(method).p(setting(0.05)).days(days).normal_years(setting(0.1));
        let results = [
            tails.bid_ask(true).term_structure(true).fit(&chain).map(|fit| format!("{fit:?}")),
            Smile::new()
                .method(method)
                .fit(&chain)
                .map(|fit| format!("{fit} {:?} {:?}", fit.smile, fit.against_normal())),
            Vix::new().days(days).fit(&chain).map(|fit| format!("{fit:?}")),
        ];
        for text in results.into_iter().flatten() {
            assert!(!text.contains("NaN") && !text.contains(" inf"), "case {case}: {text:.700}");
            fitted += 1;
        }
    }
    assert!(fitted > 2000);
}

#[test]
fn prices_and_strikes_in_different_units_are_refused() {
    let date = Date::new(2024, 1, 3).unwrap();
    let chain = ChainGenerator::new(Merton::new(0.2)).generate(date).unwrap();
    for unit in [100.0, 0.001] {
        let scaled = |q: &Quote| Quote::new(q.expiry, q.kind, q.strike, unit * q.bid, unit * q.ask);
        let chain = OptionChain::new(date, chain.quotes().iter().map(scaled).collect()).unwrap();
        let refusal = OptionTails::new().fit(&chain).unwrap_err();
        assert!(refusal.to_string().contains("different units"), "{refusal}");
    }
}
