//! Dates that are written as numbers, in parts, or with a time of day.

use super::*;
use tailrisk_io::{Format, InputKind, Layout};

const ROWS: usize = 30;

fn weekdays_from(first: &str) -> Vec<Date> {
    (0..).map(|days| date(first).add_days(days)).filter(|day| day.weekday() < 6).take(ROWS).collect()
}

/// A table of [`price`]s with the newest row first, which would show if the dates were passed over.
fn newest_first(header: &str, days: &[Date], spell: impl Fn(Date) -> String) -> String {
    let rows = days.iter().enumerate().rev().map(|(row, &day)| format!("{},{}\n", spell(day), price(row)));
    format!("{header}\n{}", rows.collect::<String>())
}

#[track_caller]
fn assert_dated(table: &str, days: &[Date]) -> Loaded<Panel> {
    let loaded = read(table).unwrap();
    assert_eq!(loaded.data.dates().unwrap(), &days[1..], "{table}");
    assert_eq!(loaded.data.names(), ["data"]);
    assert_prices(&loaded.data, "data", &prices(days.len()));
    loaded
}

fn unix(day: Date) -> i64 {
    i64::from(day.days_since(date("1970-01-01"))) * 86_400
}

#[test]
fn unix_times_of_any_age_and_unit() {
    for first in ["1950-03-01", "1969-12-15", "1971-02-01", "1985-06-03", "2021-10-19"] {
        let days = weekdays_from(first);
        // Within three months of 1970, a count of milliseconds has the size of one of seconds.
        let units: &[i64] = if first == "1969-12-15" { &[1] } else { &[1, 1000, 1_000_000, 1_000_000_000] };
        for unit in units {
            assert_dated(
                &newest_first("time,close", &days, |day| ((unix(day) + 52_200) * unit).to_string()),
                &days,
            );
        }
    }
    let days = weekdays_from("2024-12-16");
    let changing = |day: Date| (unix(day) * if day.year() < 2025 { 1000 } else { 1_000_000 }).to_string();
    assert_dated(&newest_first("open_time,close", &days, changing), &days);
    assert_dated(&newest_first("when,close", &days, |day| unix(day).to_string()), &days);
}

#[test]
fn rounded_unix_times_keep_their_day_or_are_refused() {
    let days = weekdays_from("2021-10-19");
    let table = |digits: usize| {
        newest_first("unix,close", &days, |day| format!("{:.digits$E}", unix(day) as f64 * 1e3))
    };
    assert_warned(&assert_dated(&table(5), &days), &["rounded"]);
    assert_refused(read(table(2)), &["rounded", "loses the day"]);
}

#[test]
fn day_numbers_count_from_the_zero_that_gives_a_trading_week() {
    let days = weekdays_from("2021-10-19");
    let table = |zero: &str| newest_first("date,close", &days, |day| day.days_since(date(zero)).to_string());
    assert_eq!(assert_dated(&table("1899-12-30"), &days).warnings, []);
    assert_warned(&assert_dated(&table("1960-01-01"), &days), &["Stata", "`day_zero`"]);
    assert_warned(&assert_dated(&table("1970-01-01"), &days), &["R counts"]);
    assert_warned(&read(table("1904-01-01")).unwrap(), &["`day_zero = 1904-01-01`"]);
    for zero in ["1904-01-01", "2016-07-01", "0001-01-01"] {
        let loaded = ReturnsReader::new()
            .format(Format::new().day_zero(date(zero)))
            .read([file(table(zero))])
            .unwrap();
        assert_eq!((loaded.data.dates().unwrap(), &loaded.warnings[..]), (&days[1..], &[][..]), "{zero}");
    }
    let early = weekdays_from("1975-03-03");
    let small = newest_first("date,close", &early, |day| day.days_since(date("1960-01-01")).to_string());
    assert_warned(&assert_dated(&small, &early), &["Stata"]);
    let every_day: Vec<_> = (0..30).map(|days| date("2021-10-19").add_days(days)).collect();
    let stata = newest_first("date,close", &every_day, |day| day.days_since(date("1960-01-01")).to_string());
    assert_warned(&read(stata).unwrap(), &["before 1970", "Stata"]);
}

#[test]
fn months_and_days_in_parts_or_packed() {
    let months: Vec<_> = (1..=15).map(|count| date("1990-01-01").add_months(count).add_days(-1)).collect();
    let shiller = |day: Date| format!("{}.{:02}", day.year(), day.month()).trim_end_matches('0').to_owned();
    assert_dated(&newest_first("Date,Price", &months, shiller), &months);
    assert_dated(
        &newest_first("Year,Month,Price", &months, |day| format!("{},{}", day.year(), day.month())),
        &months,
    );
    let named =
        |day: Date| format!("{},{}", ["Januar", "Februar", "März"][day.month() as usize - 1], day.year());
    assert_dated(&newest_first("Monat,Jahr,Kurs", &months[..3], named), &months[..3]);
    let quarters: Vec<_> = months.iter().copied().skip(2).step_by(3).collect();
    let quarter = |day: Date| format!("{},Q{}", day.year(), day.month() / 3);
    assert_dated(&newest_first("year,quarter,close", &quarters, quarter), &quarters);

    let days = weekdays_from("2021-10-19");
    let parts = |day: Date| format!("{},{},{}", day.year(), day.month(), day.day());
    assert_dated(&newest_first("year,month,day,close", &days, parts), &days);
    assert_dated(
        &newest_first("date,year,month,day,data", &days, |day| format!("{day},{}", parts(day))),
        &days,
    );
    assert_dated(
        &newest_first("date,close", &days, |day| format!("{}{:02}{}", day.day(), day.month(), day.year())),
        &days,
    );
    assert_refused(
        read("year,month,A\n2020,1,1.5\n2020,13,1.6\n2020,3,1.7\n"),
        &["line 3, column 2", "not a month"],
    );
}

#[test]
fn a_column_that_counts_steadily_is_never_passed_over_in_silence() {
    let days = weekdays_from("2021-10-19");
    let julian = |day: Date| (2_440_588 + day.days_since(date("1970-01-01"))).to_string();
    for header in ["jd,close", "time,close", ",A"] {
        let table = newest_first(header, &days, julian);
        assert_refused(read(&*table), &["steadily down", "`layout = bare`"]);
        let bare = ReturnsReader::new().format(Format::new().layout(Layout::Bare)).read([file(table)]);
        assert_warned(&bare.unwrap(), &["steadily down"]);
    }
    let dotnet = |day: Date| ((unix(day) + 62_135_596_800) * 10_000_000).to_string();
    assert_refused(read(newest_first("ticks,close", &days, dotnet)), &["steadily down"]);
    assert_refused(
        read(newest_first("open,jd,close", &days, |day| format!("5,{}", julian(day)))),
        &["\"jd\""],
    );
    let backwards: Vec<_> = days.iter().rev().copied().collect();
    assert_warned(&read(newest_first("jd,close", &backwards, julian)).unwrap(), &["\"jd\"", "steadily up"]);
    assert!(read("day,A\n1,10.25\n2,11.25\n").unwrap().understood[0].contains("counts the rows"));
}

#[test]
fn intraday_prices_give_each_days_last() {
    type Spelling = fn(Date, i64) -> String;
    let spellings: [(&str, Spelling); 6] = [
        ("date", |day, hour| format!("{day} {hour}:00")),
        ("date,time", |day, hour| format!("{day},{}:00 {}", hour % 12, if hour < 12 { "AM" } else { "PM" })),
        ("<DATE>,<TIME>", |day, hour| format!("{day},{hour}0000")),
        ("time", |day, hour| (unix(day) + 3600 * hour).to_string()),
        ("date", |day, hour| {
            (f64::from(day.days_since(date("1899-12-30"))) + hour as f64 / 24.0).to_string()
        }),
        ("date,pair", |day, hour| format!("{day}T{hour:02}:00:00-05:00,X")),
    ];
    for (header, spell) in spellings {
        let mut table = format!("{header},close\n");
        for (day, close) in weekdays().zip([10.0, 11.0, 12.0]) {
            for (hour, value) in [(11, 20.0), (16, close), (9, 30.0)] {
                table += &format!("{},{value}\n", spell(day, hour));
            }
        }
        let loaded = read(&*table).unwrap();
        assert_prices(&loaded.data, "data", &[10.0, 11.0, 12.0]);
        assert_warned(&loaded, &["intraday", "last"]);
    }
}

#[test]
fn times_of_day_hide_neither_assets_nor_returns() {
    let two = "date,market,close\n2020-01-06 15:00,A,10\n2020-01-06 16:00,B,20\n2020-01-07 15:00,A,11\n2020-01-07 16:00,B,21\n";
    assert_prices(&read(two).unwrap().data, "A", &[10.0, 11.0]);
    let bars = format!("{two}2020-01-07 09:00,A,5\n").replace("market", "ticker");
    assert_prices(&read(bars).unwrap().data, "A", &[10.0, 11.0]);
    assert_refused(read("date,A\n2020-01-06 09:30,1\n2020-01-06 09:30,2\n"), &["repeats"]);
    let returns = file("date,A\n2020-01-06 09:30,0.01\n2020-01-06 10:30,0.02\n");
    assert_refused(ReturnsReader::new().input(InputKind::Returns).read([returns]), &["intraday returns"]);
}

#[test]
fn each_asset_may_have_its_own_dates() {
    let rows = "2020-01-06,10,2020-01-07,20\n2020-01-07,11,2020-01-09,21\n,,2020-01-10,23\n";
    let serial = "43836,10,43837,20\n43837,11,43839,21\n,,43840,23\n";
    let following = "10,2020-01-06,20,2020-01-07\n11,2020-01-07,21,2020-01-09\n,,23,2020-01-10\n";
    for table in [
        format!("Date,A,Date,B\n{rows}"),
        format!("A,,B,\n{rows}"),
        format!("A,,B,\nDate,PX_LAST,Date,PX_LAST\n{rows}"),
        format!("A Date,A,B Date,B\n{rows}"),
        format!("Date,A,Date.1,B\n{serial}"),
        format!("A,Date,B,Date\n{following}"),
    ] {
        let panel = read(&*table).unwrap_or_else(|error| panic!("{table}: {error}")).data;
        assert_eq!(panel.names(), ["A", "B"], "{table}");
        assert_eq!(panel.dates().unwrap(), ["2020-01-07", "2020-01-09", "2020-01-10"].map(date), "{table}");
        assert_prices(&panel, "A", &[10.0, 11.0]);
        assert_prices(&panel, "B", &[20.0, 21.0, 23.0]);
    }
    let bond = read("Date,A,Maturity,B\n2020-01-06,10,2030-01-01,20\n2020-01-07,11,2030-01-01,21\n").unwrap();
    assert_eq!(bond.data.dates().unwrap(), [date("2020-01-07")]);
}
