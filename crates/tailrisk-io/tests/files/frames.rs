//! Tables in memory follow the rules of files.

use super::*;
use tailrisk_io::{
    ChainReader, ColumnsReader, FirmReader, Frame, LevelsReader, PositionsReader, read_returns,
};

fn days(count: usize) -> Vec<Date> {
    weekdays().take(count).collect()
}

#[test]
fn rows_are_sorted_and_nan_is_missing() {
    let frame = Frame::new("prices")
        .dates("", days(4).into_iter().rev())
        .numbers("A, Inc.", [12.0, f64::NAN, 11.125, 10.0])
        .numbers("2020", [f64::NAN, f64::NAN, 2.0, 1.0]);
    let panel = read_returns(frame).unwrap().data;
    assert_eq!(panel.dates().unwrap(), [days(4)[1], days(4)[3]]);
    assert_prices(&panel, "A, Inc.", &[10.0, 11.125, 12.0]);
    assert_prices(&panel, "2020", &[1.0, 2.0]);
}

#[test]
fn undated_frames_keep_their_rows_and_every_bit() {
    let values = [f64::NAN, 0.1 + 0.2, -1e-300, f64::NAN, 1.0 / 3.0, -0.125];
    let columns = ColumnsReader::new().read([Frame::new("r").numbers("x", values)]).unwrap().data;
    assert_eq!(columns.column("x").unwrap().mapv(f64::to_bits).to_vec(), values.map(f64::to_bits));

    let unnamed = read_returns(Frame::new("r").numbers("", [0.01, -0.02])).unwrap().data;
    assert_returns(&unnamed, "r", &[0.01, -0.02]);
    assert!(unnamed.dates().is_err());
    let matrix = Frame::new("m").numbers("", [10.0, 11.0]).numbers("", [20.0, 21.0]);
    assert_prices(&read_returns(matrix).unwrap().data, "2", &[20.0, 21.0]);
}

#[test]
fn layouts_are_found_as_in_files() {
    let vendor =
        Frame::new("SPY").dates("Date", days(2)).numbers("Open", [1.0, 2.0]).numbers("Close", [10.0, 11.0]);
    assert_prices(&read_returns(vendor.clone()).unwrap().data, "SPY", &[10.0, 11.0]);
    assert_eq!(LevelsReader::new().read([vendor]).unwrap().data.values()[[1, 0]], 11.0);
    let long = Frame::new("long")
        .texts("time", ["2020-01-06 16:00", "2020-01-06 16:00", "2020-01-07 16:00", "2020-01-07 09:00"])
        .texts("ticker", ["A", "B", "A", "A"])
        .numbers("close", [10.0, 5.0, 11.0, 12.0]);
    assert_prices(&read_returns(long).unwrap().data, "A", &[10.0, 11.0]);
}

#[test]
fn a_frames_header_is_never_taken_for_a_position() {
    let book = Frame::new("book").texts("index", ["A", "B"]).numbers("0", [1.5, -2.0]);
    let positions = PositionsReader::new().read(book).unwrap().data;
    assert_eq!(positions, [("A".to_owned(), 1.5), ("B".to_owned(), -2.0)]);
}

#[test]
fn every_reader_takes_a_frame() {
    let firms = Frame::new("firms").texts("ticker", ["A", "B"]).numbers("value", [1.5, -2.0]);
    assert_eq!(FirmReader::new().read(firms.clone()).unwrap().data.values()[[1, 0]], -2.0);
    assert_eq!(PositionsReader::new().read(firms).unwrap().data[1], ("B".to_owned(), -2.0));
    let chain = Frame::new("chain")
        .dates("date", [date("2020-01-06"); 2])
        .dates("expiry", [date("2020-02-21"); 2])
        .texts("type", ["put", "call"])
        .numbers("strike", [90.0, 110.0])
        .numbers("bid", [1.0, 2.0])
        .numbers("ask", [1.5, 2.5]);
    assert_eq!(ChainReader::new().map([chain], |chain| Ok(chain.quotes().len())).unwrap().data, [2]);
}

#[test]
fn faulty_frames_are_refused() {
    let dated = || Frame::new("f").dates("date", days(3));
    assert_refused(read_returns(dated().numbers("A", [1.0, 2.0])), &["\"A\"", "2", "3"]);
    assert_refused(read_returns(dated().numbers("A", [1.0, f64::INFINITY, 2.0])), &["line 3", "inf"]);
    assert_refused(read_returns(Frame::new("f")), &["no row"]);
    let gap = Frame::new("f")
        .dates("date", [Some(days(1)[0]), None, Some(days(3)[2])])
        .numbers("A", [1.0, 2.0, 3.0]);
    assert_refused(read_returns(gap), &["line 3", "not a date"]);
}
