//! Carry, settlement, thin chains and Cboe's rules, against the models behind the quotes.

use crate::{edited, says, today};
use approx::assert_relative_eq;
use evt_core::{Cause, Estimator};
use optionimplied::OptionKind::{Call, Put};
use optionimplied::{ChainGenerator, Merton, OptionChain, OptionTails, OptionTailsFit, Quote, Vix};

fn exact(model: Merton, expiries: &[usize]) -> OptionChain {
    ChainGenerator::new(model).expiries(expiries.iter().copied()).exact(true).generate(today()).unwrap()
}

#[track_caller]
fn assert_rates(fit: &OptionTailsFit, model: Merton, tolerance: f64) {
    let truth = model.swap_rates(fit.p, fit.days).unwrap();
    let expected = [truth.var, truth.es, truth.up, truth.eup];
    assert_relative_eq!([fit.var, fit.es, fit.up, fit.eup][..], expected[..], max_relative = tolerance);
}

#[test]
fn carry_does_not_make_a_correct_spot_stale() {
    // The last is a currency, whose carry only the later forwards explain.
    for (rate, dividend, days) in
        [(0.05, 0.0, 58), (0.05, 0.0, 365), (0.0, 0.05, 180), (0.3, 0.0, 90), (0.01, 0.2, 90)]
    {
        let model = Merton::new(0.2).rate(rate).dividend(dividend);
        let fit = OptionTails::new().days(days).fit(&exact(model, &[days, 2 * days])).unwrap();
        assert!(fit.spot == 2900.0 && !says(&fit.warnings, "stale"), "{fit}");
        assert_rates(&fit, model, 2e-3);
    }
}

#[test]
fn a_fixed_spot_is_kept_with_a_warning_unless_it_is_another_assets() {
    let chain = exact(Merton::new(0.2), &[30]);
    let fit = |spot| OptionTails::new().fit(&chain.clone().with_fixed_spot(spot).unwrap()).unwrap();
    assert!(fit(2990.0).spot == 2990.0 && says(&fit(2990.0).warnings, "may be stale"));
    assert_relative_eq!(fit(290.0).spot, 2900.0, max_relative = 1e-9);
}

#[test]
fn a_morning_settlement_is_six_and_a_half_hours_nearer() {
    let volatility = 0.2 * (41.5f64 / 48.0).sqrt();
    let generator = ChainGenerator::new(Merton::new(volatility)).expiries([2]).strike_step(1.0).exact(true);
    let chain = generator.generate(today()).unwrap().with_morning_settlement(today().add_days(2));
    let (tails, vix) =
        (OptionTails::new().days(2).fit(&chain).unwrap(), Vix::new().days(2).fit(&chain).unwrap());
    assert_relative_eq!([tails.vix, vix.vix][..], [20.0; 2][..], max_relative = 1e-3);
    assert!(says(&tails.warnings, "41.5 hours"));
}

#[test]
fn two_zero_bids_end_the_strip_with_a_warning_and_two_blanks_do_not() {
    let chain = exact(Merton::new(0.15), &[30]);
    let with_ask = |ask: f64| {
        let holed = edited(&chain, |quotes| {
            for quote in quotes.iter_mut().filter(|q| q.kind == Put && [2870.0, 2875.0].contains(&q.strike)) {
                (quote.bid, quote.ask) = (0.0, ask);
            }
        });
        Vix::new().fit(&holed).unwrap()
    };
    assert_relative_eq!(with_ask(0.0).vix, 15.0, max_relative = 2e-3);
    assert!(with_ask(0.0).warnings.is_empty());
    assert!(with_ask(45.0).vix < 13.0 && says(&with_ask(45.0).warnings, "two zero bids"));
}

#[test]
fn a_placeholder_for_an_ask_stays_out_of_the_strip() {
    let chain = edited(&exact(Merton::new(0.15), &[30]), |quotes| {
        quotes
            .iter_mut()
            .filter(|quote| [2700.0, 3100.0].contains(&quote.strike))
            .for_each(|quote| quote.ask = 9999.0);
    });
    assert_relative_eq!(Vix::new().fit(&chain).unwrap().vix, 15.0, max_relative = 2e-3);
}

#[test]
fn cboes_terms_end_a_week() {
    // Today is a Wednesday, so these are a Friday, a Wednesday, a Thursday before a holiday, a Monday and a Friday.
    let chain = exact(Merton::new(0.2), &[23, 28, 29, 33, 37]);
    let terms = |vix: Vix| {
        Vec::from_iter(vix.fit(&chain).unwrap().terms.iter().map(|term| term.expiry.days_since(today())))
    };
    assert_eq!(terms(Vix::new()), [29, 33]);
    assert_eq!(terms(Vix::new().end_of_week(true)), [29, 37]);
    assert_eq!(terms(Vix::new().end_of_week(true).days(25)), [23, 29]);
}

#[test]
fn out_of_the_money_quotes_alone_give_the_forward() {
    let model = Merton::new(0.15).jumps(1.0, -0.08, 0.09).rate(0.04).dividend(0.015);
    let is_out = |quote: &Quote| (quote.kind == Put) == (quote.strike < 2900.0);
    let chain = edited(&exact(model, &[30]), |quotes| quotes.retain(is_out));
    let fit = OptionTails::new().fit(&chain.with_rate(0.04).unwrap()).unwrap();
    assert_relative_eq!(
        fit.expiries[0].forward,
        2900.0 * (0.025f64 * 30.0 / 365.0).exp(),
        max_relative = 1e-4
    );
    assert_rates(&fit, model, 3e-3);
    assert!(says(&fit.warnings, "innermost"));
}

#[test]
fn one_side_is_enough_with_the_spot_the_rate_and_the_yield() {
    let model = Merton::new(0.15).jumps(1.0, -0.08, 0.09).rate(0.04).dividend(0.015);
    for kind in [Call, Put] {
        let chain = edited(&exact(model, &[30]), |quotes| quotes.retain(|quote| quote.kind == kind));
        let refusal = OptionTails::new().fit(&chain).unwrap_err();
        let details = refusal.details().unwrap();
        assert_eq!((details.cause, details.setting), (Cause::MissingSetting, Some("rate")));

        let chain = chain.with_rate(0.04).unwrap();
        assert!(says(&OptionTails::new().fit(&chain).unwrap().warnings, "no dividends assumed"));
        assert_rates(
            &OptionTails::new().fit(&chain.with_dividend_yield(0.015).unwrap()).unwrap(),
            model,
            1e-3,
        );
    }
}

#[test]
fn a_partial_fit_gives_each_measure_that_the_strikes_reach() {
    let (model, settings) = (Merton::new(0.2), OptionTails::new());
    let whole = exact(model, &[30]);
    assert_eq!(settings.partial().fit(&whole), settings.fit(&whole).map(Into::into));

    let low_strikes = edited(&whole, |quotes| quotes.retain(|quote| quote.strike <= 3000.0));
    let refusal = settings.fit(&low_strikes).unwrap_err();
    let details = refusal.details().unwrap();
    assert_eq!((details.cause, details.setting), (Cause::BeyondStrikes, Some("partial")));
    let fit = settings.partial().fit(&low_strikes).unwrap();
    assert_relative_eq!(fit.es.unwrap(), model.swap_rates(0.05, 30).unwrap().es, max_relative = 1e-3);
    assert_eq!([fit.up, fit.eup, fit.dmu, fit.upd], [None; 4]);
    assert!(says(&fit.warnings, "up and eup are missing") && says(&fit.warnings, "vix is too low"));

    let one_wing = edited(&whole, |quotes| quotes.retain(|quote| quote.strike < 2900.0));
    let fit = settings.partial().fit(&one_wing).unwrap();
    assert!(fit.es.is_some() && fit.vix.is_none() && fit.esd.is_none());
}
