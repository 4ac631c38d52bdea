//! Files that look like another kind.

use super::*;
use tailrisk_io::{ChainReader, LevelsReader};

/// Three days under this header. `row` gets the day and the price, which is 10, 11 and 12.
fn table(header: &str, row: impl Fn(Date, f64) -> String) -> String {
    weekdays()
        .zip([10.0, 11.0, 12.0])
        .fold(format!("{header}\n"), |text, (day, price)| text + &row(day, price) + "\n")
}

#[test]
fn tickers_and_factors_that_are_also_quote_words_stay_series() {
    let count = |header: &str| read(table(header, |day, p| format!("{day},{p},5,6,7"))).unwrap();
    for header in ["date,LOW,NAV,BAC,SP500", "date,Market,Size,Value,Low", "date,O,H,L,C"] {
        assert_eq!(count(header).data.names().len(), 4, "{header}");
    }
    assert_warned(&count("date,Close,Volume,Spread,Depth"), &["Spread", "`layout = wide`"]);
}

#[test]
fn the_right_column_is_found_under_unusual_headers() {
    for content in [
        table("t,o,h,l,c,v", |day, p| format!("{day},1,2,3,{p},900")),
        table("date,Close,Close (adj. for splits),Volume", |day, p| format!("{day},5,{p},900")),
        table("date,Open,High,Low,Close,Unadjusted Close", |day, p| format!("{day},1,2,3,{p},5")),
        table("Date,NAV,Shares Outstanding", |day, p| format!("{day},{p},900")),
        table(",date,data", |day, p| format!("{},{day},{p}", (7.0 * p) % 10.0)),
        table("\"Date\" \"data\"", |day, p| format!("\"{}\" {day} {p}", p - 9.0)),
    ] {
        let panel = read(&*content).unwrap().data;
        assert_eq!(panel.names(), ["data"], "{content}");
        assert_prices(&panel, "data", &[10.0, 11.0, 12.0]);
    }
    let vendor = table("date,Close,Adj Close", |day, p| format!("{day},{p},5"));
    assert_eq!(LevelsReader::new().read([file(vendor)]).unwrap().data.values()[[0, 0]], 10.0);
    assert_warned(
        &read(table("datadate,tic,prccd,ajexdi", |day, p| format!("{day},A,{p},4"))).unwrap(),
        &["ajexdi"],
    );
}

#[test]
fn a_two_digit_year_is_found_at_either_end() {
    let month = |day: Date| ["Jan", "Feb", "Mar"][day.month() as usize - 1];
    let spellings: [&dyn Fn(Date) -> String; 4] = [
        &|day| format!("20-{}-{:02}", month(day), day.day()),
        &|day| format!("{:02}-{}-20", day.day(), month(day)),
        &|day| format!("20{:02}{:02}", day.month(), day.day()),
        &|day| format!("{:02}{:02}20", day.day(), day.month()),
    ];
    let days: Vec<_> = weekdays().take(50).collect();
    for spell in spellings {
        let rows: String = days.iter().map(|&day| format!("{},{}\n", spell(day), 100 + day.day())).collect();
        assert_eq!(
            read(format!("date,A\n{rows}")).unwrap().data.dates().unwrap(),
            &days[1..],
            "{}",
            spell(days[0])
        );
    }
    let yearly = read("date,A\n31-Dec-08,1\n31-Dec-09,2\n31-Dec-10,3\n").unwrap().data;
    assert_eq!(yearly.dates().unwrap()[0], date("2009-12-31"));
}

#[test]
fn seams_vast_jumps_and_gross_returns_are_named() {
    let parts = ["date,A\n2020-01-06,10\n2020-01-07,10.1\n", "date,A\n2020-01-08,13\n2020-01-09,13.1\n"];
    assert_warned(&ReturnsReader::new().read(parts.map(file)).unwrap(), &["10.1 to 13", "2020-01-08"]);
    let series = |value: fn(usize) -> f64| {
        let rows: String =
            weekdays().take(60).enumerate().map(|(row, day)| format!("{day},{}\n", value(row))).collect();
        read(format!("date,A\n{rows}")).unwrap()
    };
    assert_warned(&series(|row| 1.0 + 0.01 * (2.0 * row as f64).sin()), &["one plus a return"]);
    assert_warned(
        &series(|row| if row < 30 { 500.0 } else { 2.0 } * (1.0 + 0.001 * row as f64)),
        &["change of unit"],
    );
}

#[test]
fn a_last_trade_is_not_the_day_and_a_month_is_not_an_expiry() {
    let quotes = |reader: ChainReader, content: &str| {
        reader.map([file(content)], |chain| Ok(chain.quotes().len())).map(|loaded| loaded.data)
    };
    let snapshot = "type,strike,expiry,bid,ask,time\nput,90,2020-01-31,1,2,2020-01-03\nput,95,2020-01-31,2,3,2020-01-06\n";
    assert_refused(quotes(ChainReader::new(), snapshot), &["`date"]);
    assert_eq!(quotes(ChainReader::new().date(date("2020-01-06")), snapshot).unwrap(), [2]);
    let history = snapshot.replace("put,95", "put,90");
    assert_eq!(quotes(ChainReader::new(), &history).unwrap(), [1, 1]);
    assert_refused(
        quotes(ChainReader::new(), &history.replace("2020-01-31", "2020-01")),
        &["the day of expiry"],
    );
}

#[test]
fn a_number_after_a_month_is_a_year_only_if_the_rows_run_by_month() {
    for table in [
        "Date,A\nNov-99,4\nDec-99,5\nJan-00,6\n",
        "Datum;A\nJan 00;6\nDez 99;5\nNov 99;4\n",
        "date,ticker,close\nNov-99,A,4\nNov-99,B,1\nDec-99,A,5\nDec-99,B,2\nJan-00,A,6\nJan-00,B,3\n",
    ] {
        let panel = read(table).unwrap().data;
        assert_eq!(panel.dates().unwrap(), [date("1999-12-31"), date("2000-01-31")], "{table}");
        assert_prices(&panel, "A", &[4.0, 5.0, 6.0]);
    }
    for days in ["Dec-30,4\nDec-31,5\nJan-02,6\n", "Jan-15,4\nFeb-15,5\nMar-15,6\n"] {
        assert_refused(read(format!("Date,A\n{days}")), &["line 2", "a year or a day"]);
    }
}
