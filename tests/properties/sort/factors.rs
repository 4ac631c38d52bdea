//! Factor adjustment, on returns whose loadings are known exactly.

use super::{FORMATION, sort};
use crate::support::{dated, student};
use approx::assert_relative_eq;
use tailrisk::bivariate_evt::{MonthlyFactors, PortfolioSort};
use tailrisk::ndarray::{Array1, Array2, ArrayView1, Axis, array, s, stack};
use tailrisk::{Cause, Date, Estimator, Panel, ReturnKind};

const DAYS: usize = FORMATION + 365;
/// The daily return that no factor explains.
const ALPHA: f64 = 3e-4;

fn date(day: usize) -> Date {
    Date::new(2001, 1, 1).unwrap().add_days(day as i32)
}

fn table(names: &[&str], columns: &[ArrayView1<'_, f64>], dates: Vec<Date>) -> Panel {
    let panel = Panel::new(stack(Axis(1), columns).unwrap(), ReturnKind::Simple).unwrap();
    panel.with_names(names.iter().copied()).unwrap().with_dates(dates).unwrap()
}

fn daily(names: &[&str], columns: &[ArrayView1<'_, f64>]) -> Panel {
    table(names, columns, (0..DAYS).map(date).collect())
}

/// Days come in pairs that share a value.
fn paired(seed: u64) -> Array1<f64> {
    let values = student(5.0, DAYS, seed) * 0.005;
    (0..DAYS).map(|day| values[day / 2]).collect()
}

/// Three assets on three factors. Their noise cancels within each pair of days of one month, so it is orthogonal
/// to all factors, and least squares finds the loadings exactly.
struct Economy {
    panel: Panel,
    /// What the portfolio of all three earns in the test year beyond its factors.
    unexplained: f64,
}

impl Economy {
    fn new(factors: [&Array1<f64>; 3], riskless: &Array1<f64>) -> Self {
        let loadings = array![[1.2, 0.8, 1.0], [0.9, -0.3, 0.6], [-0.2, 0.5, 0.3]];
        let sizes = [11, 12, 13].map(paired);
        let own = Array2::from_shape_fn((DAYS, 3), |(day, asset)| {
            let has_partner = date(day).month() == date(day ^ 1).month();
            ALPHA + f64::from(has_partner) * sizes[asset][day] * [1.0, -1.0][day % 2]
        });
        let explained = stack(Axis(1), &factors.map(|factor| factor.view())).unwrap().dot(&loadings);
        let returns = explained + &own + riskless.view().insert_axis(Axis(1));
        let columns = [factors[0].view(), returns.column(0), returns.column(1), returns.column(2)];
        let unexplained = (own.slice(s![FORMATION.., ..]).mean_axis(Axis(1)).unwrap() + 1.0).product() - 1.0;
        Self { panel: dated(stack(Axis(1), &columns).unwrap()).unwrap(), unexplained }
    }

    /// How far the factor-adjusted return lies from the truth.
    fn miss(&self, settings: PortfolioSort) -> f64 {
        let fit = settings.portfolios(10).fit(&self.panel).unwrap();
        (fit.periods[0].middle.returns.factor_adjusted.unwrap() - self.unexplained).abs()
    }
}

#[test]
fn several_correlated_factors_and_the_riskless_rate_are_taken_out() {
    let (market, riskless) = (paired(1), paired(4).abs() / 20.0);
    let (size, value) = (paired(2) + &market * 0.5, paired(3) - &market * 0.4);
    let economy = Economy::new([&market, &size, &value], &riskless);
    let all =
        daily(&["Mkt", "SMB", "RF", "HML"], &[market.view(), size.view(), riskless.view(), value.view()]);
    let with_all = || sort().factors(all.clone());
    assert!(economy.miss(with_all()) < 1e-10);
    assert!(economy.miss(with_all().factor_columns(["hml", "Mkt", "SMB"])) < 1e-10);
    assert!(economy.miss(with_all().factor_columns(["Mkt", "SMB"])) > 1e-6);
    assert!(economy.miss(sort().factors(all.select(["Mkt", "SMB", "HML"]).unwrap())) > 1e-6);
    assert_eq!(with_all().factor_columns(["HML"]).fit(&economy.panel).unwrap().factors, ["HML"]);

    // The same value factor, given as the changes of a level.
    let level = |day: usize| (date(day).add_days(-1), 20.0 + value.slice(s![..day]).sum());
    let from_levels = sort().factors(all.select(["Mkt", "SMB", "RF"]).unwrap());
    assert!(economy.miss(from_levels.factor_levels("VIX", (0..=DAYS).map(level))) < 1e-10);
}

#[test]
fn a_monthly_factor_is_filled_in_from_the_month_before_or_its_own() {
    // The months from December 2000.
    let (market, size, liquidity) = (paired(1), paired(2), student(5.0, 109, 3) * 0.002);
    let month_ends = (0..109).map(|month| date(0).add_months(month).add_days(-1)).collect();
    let settings = (sort().factors(daily(&["Mkt", "SMB"], &[market.view(), size.view()])))
        .more_factors(table(&["LIQ"], &[liquidity.view()], month_ends));
    let month = |day: usize| (date(day).year() - 2001) as usize * 12 + date(day).month() as usize;
    let fillings = [MonthlyFactors::Lead, MonthlyFactors::Lag];
    for (months_back, right) in fillings.into_iter().enumerate() {
        let filled = (0..DAYS).map(|day| liquidity[month(day) - months_back]).collect();
        let economy = Economy::new([&market, &size, &filled], &Array1::zeros(DAYS));
        assert!(economy.miss(settings.clone().monthly_factors(right)) < 1e-10);
        assert!(economy.miss(settings.clone().monthly_factors(fillings[1 - months_back])) > 1e-6);
    }
}

#[test]
fn a_monthly_riskless_rate_is_spread_over_its_month() {
    let (market, zero) = (paired(1), Array1::zeros(DAYS));
    let economy = Economy::new([&market, &zero, &zero], &Array1::from_elem(DAYS, 0.06 / 365.0));
    let months = (0..108).map(|month| date(0).add_months(month)).collect();
    let rate = table(&["RF"], &[Array1::from_elem(108, 0.005).view()], months);
    let fit =
        sort().factors(daily(&["Mkt"], &[market.view()])).more_factors(rate).fit(&economy.panel).unwrap();
    assert_relative_eq!(
        fit.cumulative.low.factor_adjusted.unwrap(),
        economy.unexplained,
        max_relative = 1e-9
    );
}

#[test]
fn factors_that_cannot_serve_are_refused_with_their_cause() {
    let market = paired(1);
    let economy = Economy::new([&market; 3], &Array1::zeros(DAYS));
    let factor = daily(&["Mkt"], &[market.view()]);
    let refusal = |settings: PortfolioSort| settings.fit(&economy.panel).unwrap_err();
    let cause = |settings| refusal(settings).details().unwrap().cause;
    assert_eq!(cause(sort().factor_columns(["Mkt"])), Cause::MissingSetting);
    assert_eq!(cause(sort().factors(factor.clone()).more_factors(factor.clone())), Cause::Repeated);
    let short = refusal(sort().factors(factor.between(None, Some(date(FORMATION + 99))).unwrap()));
    let details = short.details().unwrap();
    assert_eq!((details.cause, details.date), (Cause::MissingValue, Some(date(FORMATION + 100))));
    assert!(refusal(sort().factors(factor).factor_columns(["UMD"])).to_string().contains("UMD"));
}
