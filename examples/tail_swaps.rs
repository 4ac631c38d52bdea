//! Simulates a century of option chains with a known, time-varying tail risk premium, and recovers it.
//!
//! Options are priced with jumps that never come, at a volatility that overstates the true one by more
//! when it is high. With `--chain`, prints one simulated chain as CSV instead.

use rayon::prelude::*;
use tailrisk::ndarray::{Array1, Axis};
use tailrisk::optionimplied::{
    ChainGenerator, IndicatorHistory, Merton, OptionKind, OptionTails, Premia, PremiaData, Swap,
};
use tailrisk::rand::{Rng, SeedableRng, rngs::StdRng};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::tailregress::{Design, LeastSquares};
use tailrisk::{Date, Estimator, Panel, Result, ReturnKind};

const P: f64 = 0.05;
/// Four weeks always hold the same number of weekdays.
const CALENDAR_DAYS: usize = 28;
const TRADING_DAYS: usize = 20;
const DATES: usize = 100 * 261;

fn priced(volatility: f64) -> Merton {
    Merton::new(volatility).jumps(0.5, -0.08, 0.09).rate(0.03).dividend(0.02)
}

fn true_daily_deviation(volatility: f64) -> f64 {
    (0.08 + 0.5 * volatility) / 261f64.sqrt()
}

/// The expected payoffs of the VaR and the ES swap under a zero-mean normal law, by the midpoint rule.
fn expected_payoffs(var: f64, deviation: f64) -> (f64, f64) {
    let density = |z: f64| (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
    let z = var / deviation;
    ((0..1000).map(|step| 0.008 * density(z + 0.008 * (f64::from(step) + 0.5))).sum(), deviation * density(z))
}

fn main() -> Result<()> {
    if std::env::args().any(|argument| argument == "--chain") {
        return print_chain();
    }
    let (start, mut rng) = (Date::new(2001, 1, 1)?, StdRng::seed_from_u64(1));
    let weekdays = (0..).map(|day| start.add_days(day)).filter(|date| date.weekday() < 6);
    let dates: Vec<_> = weekdays.take(DATES + TRADING_DAYS).collect();
    let mut state = 0.0;
    let volatility = Array1::from_shape_fn(dates.len(), |_| {
        state = 0.99 * state + 0.05 * rng.sample::<f64, _>(StandardNormal);
        0.17 * f64::exp(state)
    });
    let deviations = volatility.mapv(true_daily_deviation);
    let returns = deviations.mapv(|deviation| deviation * rng.sample::<f64, _>(StandardNormal));

    let fit_day = |day: usize| {
        let generator =
            ChainGenerator::new(priced(volatility[day])).expiries([CALENDAR_DAYS]).strike_step(10.0);
        OptionTails::new().p(P).days(CALENDAR_DAYS).fit(&generator.generate(dates[day])?)
    };
    let fits = (0..DATES).into_par_iter().map(fit_day).collect::<Result<Vec<_>>>()?;
    let underlying = Panel::new(returns.insert_axis(Axis(1)), ReturnKind::Log)?.with_names(["index"])?;
    let data = PremiaData::new(IndicatorHistory::from_fits(&fits)?, &underlying.with_dates(dates)?)?;
    let study = Premia::new().fit(&data)?;
    println!("{study}\n");

    // The truth uses the model's own swap rates and the volatility that followed, not the fits.
    let [mut hits, mut payoffs, mut rates] = [(); 3].map(|()| Array1::zeros(DATES));
    for day in 0..DATES {
        let exact = priced(volatility[day]).swap_rates(P, CALENDAR_DAYS)?;
        let variance: f64 = (1..=TRADING_DAYS).map(|ahead| deviations[day + ahead].powi(2)).sum();
        (hits[day], payoffs[day]) = expected_payoffs(exact.var, variance.sqrt());
        rates[day] = exact.es;
    }
    println!("{:<24}{:>10}{:>10}{:>10}", "", "true", "found", "se");
    for (swap, truth) in [(Swap::Var, hits - P), (Swap::Es, &payoffs - &rates * P)] {
        let premium = study.premium(swap);
        compare(&premium.name, truth.sum() / DATES as f64, premium.mean, premium.mean_se.unwrap_or(0.0));
    }
    let line = LeastSquares::new().fit(&Design::new(payoffs / P).with_regressor("es", rates))?;
    let regression = Premia::new().expectation_hypothesis(&data, Swap::Es)?;
    let slope = regression.fit.coefficient("es")?;
    compare("slope of (26); fair is 1", line.coefficient("es")?.estimate, slope.estimate, slope.se);
    Ok(())
}

fn compare(name: &str, truth: f64, found: f64, error: f64) {
    println!("{name:<24}{truth:>10.5}{found:>10.5}{error:>10.5}");
    assert!((found - truth).abs() < 3.0 * error, "{name} was not recovered");
}

fn print_chain() -> Result<()> {
    let (date, spot) = (Date::new(2024, 1, 3)?, 2900.0);
    let generator = ChainGenerator::new(priced(0.15)).spot(spot).expiries([9, 23, 37, 65]).strike_step(25.0);
    println!("Simulated option chain from a Merton jump model; not market data");
    println!("date,expiry,type,strike,bid,ask,spot");
    for quote in
        generator.generate(date)?.quotes().iter().filter(|quote| (1900.0..=3500.0).contains(&quote.strike))
    {
        let kind = if quote.kind == OptionKind::Call { "call" } else { "put" };
        println!("{date},{},{kind},{},{:.2},{:.2},{spot}", quote.expiry, quote.strike, quote.bid, quote.ask);
    }
    Ok(())
}
