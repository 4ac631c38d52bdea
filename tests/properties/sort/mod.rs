//! The portfolio sort, and the search for the lowest chi.

mod calendars;
mod factors;

use crate::clustered::Clustering;
use crate::support::{assert_rate, dated, on_threads, one_factor, replicate};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use tailrisk::bivariate_evt::{Chi, Frequency, LowestChi, PortfolioSort, RiskComparison};
use tailrisk::ndarray::{Array1, Array2, Axis, s, stack};
use tailrisk::{Cancel, Date, Error, Estimator, Progress};

/// The days from 2001 to 2008, and so the row on which the test year 2009 starts.
const FORMATION: usize = 2922;

fn sort() -> PortfolioSort {
    PortfolioSort::new("market").test_years(2009, 2009).size(3).portfolios(300)
}

#[test]
fn the_fast_path_matches_the_plain_estimators() {
    // With three assets every portfolio is the same one.
    let returns = one_factor(FORMATION + 365, 3, 1);
    let panel = dated(returns.clone()).unwrap();
    let fit = sort().factors(panel.select(["market"]).unwrap()).fit(&panel).unwrap();
    let (group, market) = (fit.periods[0].middle, returns.column(0));
    let portfolio = returns.slice(s![.., 1..]).mean_axis(Axis(1)).unwrap();
    let formation = stack![Axis(1), portfolio.slice(s![..FORMATION]), market.slice(s![..FORMATION])];
    assert_abs_diff_eq!(group.chi, Chi::new().resamples(0).fit(&formation).unwrap().chi, epsilon = 1e-6);
    let compounded = |daily: &Array1<f64>| (&daily.slice(s![FORMATION..]) + 1.0).product() - 1.0;
    assert_relative_eq!(group.returns.raw, compounded(&portfolio), max_relative = 1e-10);
    assert_relative_eq!(
        group.returns.beta_adjusted,
        compounded(&(&portfolio - &market * group.formation.beta)),
        max_relative = 1e-10
    );
    assert_relative_eq!(
        group.returns.factor_adjusted.unwrap(),
        group.returns.beta_adjusted,
        max_relative = 1e-9
    );
    assert_relative_eq!(
        group.test.deviation,
        portfolio.slice(s![FORMATION..]).std(0.0) * 365f64.sqrt(),
        max_relative = 1e-10
    );
    assert_relative_eq!(
        group.formation.deviation,
        portfolio.slice(s![FORMATION % 22..FORMATION]).std(0.0) * 365f64.sqrt(),
        max_relative = 1e-10
    );
}

#[test]
fn no_test_day_and_no_thread_count_affects_formation() {
    let returns = one_factor(FORMATION + 365, 8, 1);
    let mut changed = returns.clone();
    changed.slice_mut(s![FORMATION.., ..]).mapv_inplace(|r| -3.0 * r);
    changed.slice_mut(s![FORMATION.., 4]).fill(f64::NAN);
    let [plain, other] = [(1, returns), (3, changed)].map(|(threads, returns)| {
        on_threads(threads, || sort().fit(&dated(returns).unwrap()).unwrap().periods.remove(0))
    });
    for (a, b) in [(plain.low, other.low), (plain.middle, other.middle), (plain.high, other.high)] {
        assert_eq!((a.chi, a.formation), (b.chi, b.formation));
        assert!(a.returns.raw != b.returns.raw && b.returns.raw.is_finite());
    }
    assert!(plain.low.formation.beta < plain.high.formation.beta);
    assert!(other.warnings[0].message().contains("A4"));
}

#[test]
fn the_universe_follows_membership_month_by_month() {
    let day = |month| Date::new(2009, month, 1).unwrap();
    let settings = (1..=5).fold(sort(), |settings, asset| {
        settings.member(format!("A{asset}"), day(1), day(if asset == 5 { 2 } else { 12 }))
    });
    let fit = settings
        .test_months((2009, 1), (2009, 3))
        .frequency(Frequency::Monthly)
        .fit(&dated(one_factor(FORMATION + 365, 8, 1)).unwrap())
        .unwrap();
    let periods: Vec<_> =
        fit.periods.iter().map(|period| (period.period.as_str(), period.assets, period.days)).collect();
    assert_eq!(periods, [("2009-01", 5, 31), ("2009-02", 5, 28), ("2009-03", 4, 31)]);
    let spread: f64 =
        fit.periods.iter().map(|period| 1.0 + period.low.returns.raw - period.high.returns.raw).product();
    assert_relative_eq!(fit.cumulative.long_short.raw, spread - 1.0, max_relative = 1e-10);
}

#[test]
fn the_benchmark_holds_all_assets_and_high_low_is_half_the_spread() {
    let returns = one_factor(FORMATION + 365, 6, 1);
    let fit = sort().test_years(2008, 2009).fit(&dated(returns.clone()).unwrap()).unwrap();
    let everything = returns.slice(s![FORMATION - 366.., 1..]).mean_axis(Axis(1)).unwrap();
    assert_relative_eq!(
        fit.cumulative.equal_weight.raw,
        (everything + 1.0).product() - 1.0,
        max_relative = 1e-10
    );
    let growth =
        fit.periods.iter().map(|period| 1.0 + (period.low.returns.raw - period.high.returns.raw) / 2.0);
    assert_relative_eq!(fit.cumulative.high_low.raw, growth.product::<f64>() - 1.0, max_relative = 1e-10);
}

#[test]
fn the_test_of_the_spread_has_its_size_and_power_on_clustered_returns() {
    // The first asset ignores the market and earns `lead` a day; the second follows it.
    let p_value = |lead: f64, seed| {
        let own = Clustering::Gjr.panel(FORMATION, 3, 0.0, seed);
        let returns =
            Array2::from_shape_fn(own.dim(), |(day, j)| own[[day, j]] + [0.0, lead, own[[day, 0]]][j]);
        let fit = sort().test_years(2003, 2008).size(1).portfolios(20).fit(&dated(returns).unwrap());
        fit.unwrap().spread.unwrap().raw.test.p_value
    };
    // At 30% a hundred samples can show too few rejections as well as too many.
    assert_rate(replicate(100, |seed| p_value(0.0, seed) < 0.3), 0.3, 0.0);
    // A lead of 0.002 is over two deviations of a year's spread, so t is about 5.
    assert!(replicate(20, |seed| p_value(0.002, seed) < 0.05).iter().filter(|&&found| found).count() >= 16);
}

#[test]
fn a_cancelled_sort_starts_no_further_task() {
    let (cancel, reports) = (Cancel::new(), Arc::new(AtomicUsize::new(0)));
    let (switch, counter) = (cancel.clone(), reports.clone());
    let progress = Progress::new(move |done, _| {
        counter.fetch_max(done, Ordering::Relaxed);
        if done > 0 {
            switch.cancel();
        }
    });
    let panel = dated(one_factor(FORMATION + 365, 30, 1)).unwrap();
    let settings = sort().test_years(2005, 2009).size(5).portfolios(20_000).progress(progress);
    assert_eq!(cancel.run_on(2, || settings.fit(&panel)), Err(Error::Cancelled));
    // Each thread ends the task in hand, and may have begun one more.
    assert!((1..=4).contains(&reports.load(Ordering::Relaxed)));
}

#[test]
fn the_local_search_finds_what_trying_everything_finds() {
    let panel = dated(one_factor(3000, 14, 1)).unwrap();
    let [all, local] =
        [1001, 400].map(|budget| LowestChi::new("market").size(4).portfolios(budget).fit(&panel).unwrap());
    assert_eq!((all.exhaustive, all.tried, local.exhaustive), (true, 1001, false));
    assert_eq!(all.members, local.members);
}

#[test]
fn monthly_data_get_monthly_years_and_monthly_factors() {
    let (returns, start) = (one_factor(360, 3, 1), Date::new(1980, 1, 1).unwrap());
    let daily = dated(returns.clone()).unwrap();
    let monthly = |day: i32| {
        daily
            .clone()
            .with_dates((0..360).map(|month| start.add_months(month).add_days(day)).collect())
            .unwrap()
    };
    let (panel, settings) = (monthly(27), sort().block(6));
    let fit = settings.clone().factors(monthly(0).select(["market"]).unwrap()).fit(&panel).unwrap();
    let (group, portfolio) =
        (fit.periods[0].middle, returns.slice(s![348.., 1..]).mean_axis(Axis(1)).unwrap());
    assert_relative_eq!(group.test.mean, 12.0 * portfolio.mean().unwrap(), max_relative = 1e-10);
    assert_relative_eq!(
        group.returns.factor_adjusted.unwrap(),
        group.returns.beta_adjusted,
        max_relative = 1e-9
    );
    let refusal = settings.factors(daily.select(["market"]).unwrap()).fit(&panel).unwrap_err();
    assert!(refusal.to_string().contains("market is daily, but the returns are monthly"), "{refusal}");

    let own = returns.column(1);
    let sharpe = RiskComparison::new("market").block(6).fit(&panel).unwrap().series[0].fit.sharpe;
    assert_relative_eq!(sharpe, 12f64.sqrt() * own.mean().unwrap() / own.std(1.0), max_relative = 1e-10);
}
