use super::*;
use crate::internal::calendar::{Assets, Cadence};
use crate::{Date, Warned};
use proptest::prelude::*;

/// Day 0 is a Monday.
fn date(day: usize) -> Date {
    Date::new(2018, 1, 1).unwrap().add_days(day as i32)
}

fn price(day: usize) -> f64 {
    100.0 + 10.0 * (day as f64).sin() + 0.01 * day as f64
}

fn is_weekday(day: usize) -> bool {
    day % 7 < 5
}

/// One asset's prices, on those of 700 days that are `open`.
fn quoted(open: impl Fn(usize) -> bool) -> Vec<(Date, f64)> {
    (0..700).filter(|&day| open(day)).map(|day| (date(day), price(day))).collect()
}

fn as_given(panel: &Panel) -> Panel {
    let given = Panel::new(panel.values().to_owned(), panel.kind()).unwrap();
    given.with_names(panel.names()).unwrap().with_dates(panel.dates().unwrap().to_vec()).unwrap()
}

fn largest_difference(panel: &Panel) -> f64 {
    (&panel.column(0) - &panel.column(1)).iter().fold(0.0, |most, difference| difference.abs().max(most))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn aligning_returns_is_aligning_prices_first(
        holidays in prop::array::uniform3(prop::collection::hash_set(0..700usize, 0..20)),
        listings in prop::array::uniform3(0..8usize),
        simple in any::<bool>(),
    ) {
        // One market trades all week, one from Monday to Friday and one from Sunday to Thursday.
        let weekends: [&[usize]; 3] = [&[], &[5, 6], &[4, 5]];
        let open = |market: usize, day: usize| {
            day >= listings[market] && !weekends[market].contains(&(day % 7)) && !holidays[market].contains(&day)
        };
        let kind = if simple { ReturnKind::Simple } else { ReturnKind::Log };
        let columns = (0..3).map(|market| (market.to_string(), quoted(|day| open(market, day))));
        let (aligned, _) = Panel::from_prices(columns, kind).unwrap().aligned().unwrap();

        let shared = quoted(|day| (0..3).all(|market| open(market, day)));
        let expected = Panel::from_prices([("shared", shared)], kind).unwrap();
        prop_assert_eq!(aligned.dates().unwrap(), expected.dates().unwrap());
        prop_assert_eq!(aligned.names().len(), 3);
        for series in aligned.values().columns() {
            prop_assert!((&series - &expected.column(0)).iter().all(|error| error.abs() < 1e-14));
        }
    }
}

#[test]
fn given_returns_are_compounded_across_holidays_and_weekends() {
    let stock = quoted(|day| day >= 4 && is_weekday(day) && day % 45 != 0);
    let coin = quoted(|day| day >= 4);
    let panel = Panel::from_prices([("stock", stock.clone()), ("coin", coin)], ReturnKind::Simple).unwrap();
    let (aligned, _) = as_given(&panel).aligned().unwrap();
    assert_eq!(aligned.rows(), stock.len() - 1);
    assert!(largest_difference(&aligned) < 1e-14);
}

#[test]
fn a_hole_in_given_returns_is_not_a_holiday() {
    let whole = Panel::from_prices([("A", quoted(is_weekday)), ("B", quoted(is_weekday))], ReturnKind::Log);
    let whole = whole.unwrap();
    let mut values = whole.values().to_owned();
    values.slice_mut(ndarray::s![100..115, 1]).fill(f64::NAN);
    let undated = Panel::new(values, ReturnKind::Log).unwrap();
    for panel in [undated.clone().with_dates(whole.dates().unwrap().to_vec()).unwrap(), undated] {
        let (aligned, _) = panel.aligned().unwrap();
        assert_eq!(aligned.rows(), whole.rows() - 15);
        assert_eq!(largest_difference(&aligned), 0.0);
    }
}

#[test]
fn a_hole_in_prices_loses_no_move_and_gets_a_warning() {
    let halted = quoted(|day| is_weekday(day) && !(140..161).contains(&day));
    let panel = Panel::from_prices([("A", quoted(is_weekday)), ("B", halted)], ReturnKind::Log).unwrap();
    let (aligned, warnings) = panel.aligned().unwrap();
    assert!(largest_difference(&aligned) < 1e-14);
    assert!(warnings.iter().any(|warning| warning.message().contains("2018-05-21 until 2018-06-11")));
}

#[test]
fn short_holed_and_seldom_traded_series_are_dropped() {
    let columns = [
        ("whole", quoted(is_weekday)),
        ("late", quoted(|day| is_weekday(day) && day > 100)),
        ("holed", quoted(|day| is_weekday(day) && !(200..300).contains(&day))),
        ("weekly", quoted(|day| day % 7 == 4)),
        ("thin", quoted(|day| is_weekday(day) && day % 3 != 0)),
        ("foreign", quoted(|day| is_weekday(day) && day % 13 != 6)),
    ];
    let (aligned, warnings) = Panel::from_prices(columns, ReturnKind::Log).unwrap().aligned().unwrap();
    assert_eq!(aligned.names(), ["whole", "foreign"]);
    assert!(warnings[0].message().ends_with("late, holed, weekly, thin"));
}

#[test]
fn a_held_asset_stays_and_is_named_when_it_shortens_the_history() {
    let new = quoted(|day| is_weekday(day) && day >= 354);
    let columns = [("OLD", quoted(|_| true)), ("NEW", new.clone()), ("GONE", quoted(|day| day < 300))];
    let panel = Panel::from_prices(columns, ReturnKind::Log).unwrap();
    let assets = Assets::all(&panel.select(["NEW", "OLD"]).unwrap(), None).unwrap();
    assert_eq!(assets.names, ["NEW", "OLD"]);
    assert_eq!(assets.returns.nrows(), new.len() - 1);
    assert!((&assets.returns.column(0) - &assets.returns.column(1)).iter().all(|error| error.abs() < 1e-14));
    assert!(assets.warnings[0].message().starts_with("NEW starts on 2018-12-24"));

    let error = Assets::all(&panel, None).err().unwrap().to_string();
    assert!(error.contains("GONE ends") && error.contains("NEW starts"), "{error}");
}

#[test]
fn a_window_starts_from_a_date_that_all_series_share() {
    let holiday = quoted(|day| is_weekday(day) && day != 101);
    let panel = Panel::from_prices([("A", quoted(is_weekday)), ("B", holiday)], ReturnKind::Log).unwrap();
    for from in 99..104 {
        let (aligned, _) = panel.between(Some(date(from)), None).unwrap().aligned().unwrap();
        assert!(largest_difference(&aligned) < 1e-14, "from day {from}");
        let start = panel.dates().unwrap().partition_point(|&day| day < date(from));
        assert_eq!(Shared::within(&panel, start..panel.rows()).unwrap().matrix(&panel), aligned.values());
    }
}

#[test]
fn a_complete_panel_is_borrowed() {
    let panel = Panel::from_prices([("A", quoted(is_weekday))], ReturnKind::Log).unwrap();
    let shared = Shared::of(&panel).unwrap();
    assert!(matches!(shared.returns(&panel, 0), Cow::Borrowed(all) if all.len() == panel.rows()));
    assert!(shared.warnings.is_empty() && panel.warnings().is_empty());
}

#[test]
fn a_year_has_as_many_periods_as_the_calendar_gives() {
    let per_year = |open: &dyn Fn(usize) -> bool| {
        Cadence::periods_per_year(&quoted(open).iter().map(|&(date, _)| date).collect::<Vec<_>>())
    };
    assert_eq!(per_year(&is_weekday), 252.0);
    assert_eq!(per_year(&|day| day < 5), 252.0);
    assert_eq!(per_year(&|day| day % 7 != 4 && day % 7 != 5), 252.0);
    assert_eq!(per_year(&|day| !(100..200).contains(&day)), 365.0);
    assert_eq!(per_year(&|day| day % 7 == 0), 52.0);
    assert!((per_year(&|day| day % 7 < 6) - 365.25 * 6.0 / 7.0).abs() < 1.0);
    assert!((per_year(&|day| day % 7 < 4) - 365.25 * 4.0 / 7.0).abs() < 1.0);
}
