//! Markets with different holidays, halts, and data that end with the period.

use super::sort;
use crate::support::{one_factor, student};
use approx::assert_abs_diff_eq;
use tailrisk::bivariate_evt::{Frequency, RiskComparison};
use tailrisk::ndarray::ArrayView1;
use tailrisk::{Date, Estimator, Panel, ReturnKind};

/// From Monday 1 January 2001 to the end of 2010.
const DAYS: usize = 3652;
/// 1 January 2010.
const LAST_NEW_YEAR: usize = 3287;

fn date(day: usize) -> Date {
    Date::new(2001, 1, 1).unwrap().add_days(day as i32)
}

/// The prices on the days when the market is open.
fn quoted(log_returns: ArrayView1<'_, f64>, is_open: impl Fn(usize) -> bool) -> Vec<(Date, f64)> {
    let (mut price, mut quotes) = (100.0, Vec::new());
    for (day, log_return) in log_returns.iter().enumerate() {
        price *= log_return.exp();
        quotes.extend(is_open(day).then_some((date(day), price)));
    }
    quotes
}

#[test]
fn an_asset_is_its_own_twin_on_another_calendar() {
    let moves = student(4.0, DAYS, 1) * 0.01;
    let market = quoted(moves.view(), |day| day % 7 < 5 && day % 29 != 0);
    let calendars: [fn(usize) -> bool; 2] = [|_| true, |day| day % 7 < 5 && day % 30 != 1];
    for is_open in calendars {
        let columns = [("market", market.clone()), ("twin", quoted(moves.view(), is_open))];
        let panel = Panel::from_prices(columns, ReturnKind::Simple).unwrap();
        let twin = RiskComparison::new("market").fit(&panel).unwrap().series.remove(0).fit;
        assert_abs_diff_eq!([twin.chi, twin.beta][..], [1.0, 1.0][..], epsilon = 1e-9);

        // Both are open on the last days of 2008 and 2009.
        let settings = sort().size(1).portfolios(10).factors(panel.select(["market"]).unwrap());
        let period = settings.fit(&panel).unwrap().periods.remove(0);
        let held = period.middle;
        assert_abs_diff_eq!([held.chi, held.formation.beta][..], [1.0, 1.0][..], epsilon = 1e-9);
        assert_abs_diff_eq!(held.returns.raw, period.market_return, epsilon = 1e-12);
        assert_abs_diff_eq!(held.returns.beta_adjusted, 0.0, epsilon = 1e-9);
        // These two add returns over a holiday where the market compounds them.
        assert_abs_diff_eq!(held.test.beta, 1.0, epsilon = 0.005);
        assert_abs_diff_eq!(held.returns.factor_adjusted.unwrap(), 0.0, epsilon = 0.005);
    }
}

#[test]
fn a_period_is_the_same_alone_and_on_data_that_end_with_it() {
    let moves = one_factor(DAYS, 8, 1);
    let is_open = |asset: usize, day: usize| match asset {
        // One is delisted in the last days of 2009, one is halted over its end, and one has other holidays.
        1 => day < LAST_NEW_YEAR - 4,
        2 => !(LAST_NEW_YEAR - 3..LAST_NEW_YEAR + 30).contains(&day),
        3 => day % 40 != 6,
        _ => true,
    };
    let name = |asset| if asset == 0 { "market".to_owned() } else { format!("A{asset}") };
    let columns = (0..=8).map(|asset| (name(asset), quoted(moves.column(asset), |day| is_open(asset, day))));
    let panel = Panel::from_prices(columns, ReturnKind::Simple).unwrap();
    let cut = panel.between(None, Some(date(LAST_NEW_YEAR - 1))).unwrap();

    let years = sort().test_years(2008, 2010).fit(&panel).unwrap();
    assert_eq!(sort().fit(&cut).unwrap().periods[0], years.periods[1]);
    let monthly = |first, last| sort().frequency(Frequency::Monthly).test_months(first, last);
    let months = monthly((2009, 11), (2010, 1)).fit(&panel).unwrap();
    assert_eq!(monthly((2009, 12), (2009, 12)).fit(&cut).unwrap().periods[0], months.periods[1]);
    assert_ne!(sort().seed(2).fit(&cut).unwrap().periods[0], years.periods[1]);
}
