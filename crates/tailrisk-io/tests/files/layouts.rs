//! From each layout of prices or returns to a panel.

use super::*;
use evt_core::ReturnKind;
use tailrisk_io::{Format, InputKind, Layout, read_returns};

const WIDE: &str =
    "date,A,B,M\n2020-01-06,10,,100\n2020-01-07,,20,101\n2020-01-08,11,21,102\n2020-01-09,12,22,103\n";

#[test]
fn returns_run_between_a_series_own_prices_and_carry_the_later_date() {
    let loaded = read(WIDE).unwrap();
    assert_eq!(
        loaded.understood,
        ["data.csv: wide layout; prices of 3 series; 2020-01-06 to 2020-01-09; 0 lines skipped"]
    );
    assert_eq!(loaded.data.dates().unwrap()[0], date("2020-01-07"));
    assert!(loaded.data.values()[[0, 0]].is_nan() && loaded.data.values()[[0, 1]].is_nan());
    assert_prices(&loaded.data, "A", &[10.0, 11.0, 12.0]);

    let day = date("2020-01-08");
    let one =
        ReturnsReader::new().from(day).to(day).returns(ReturnKind::Simple).read([file(WIDE)]).unwrap().data;
    assert_eq!(one.dates().unwrap(), [day]);
    assert_returns(&one, "A", &[0.1]);
    assert_refused(
        ReturnsReader::new().from(date("2021-01-01")).read([file(WIDE)]),
        &["no return", "2020-01-09"],
    );
    assert_refused(ReturnsReader::new().from(day).to(date("2020-01-06")).read([file(WIDE)]), &["no return"]);
}

#[test]
fn columns_come_in_the_order_asked_and_the_others_do_no_harm() {
    let damaged = WIDE.replace(",11,", ",oops,");
    let names =
        |reader: ReturnsReader| reader.read([file(&*damaged)]).map(|loaded| loaded.data.names().join(" "));
    assert_eq!(names(ReturnsReader::new().columns(["m", "B"])).unwrap(), "M B");
    assert_eq!(names(ReturnsReader::new().columns(["B"]).market("M")).unwrap(), "B M");
    assert_eq!(names(ReturnsReader::new().columns(["M", "B"]).market("m")).unwrap(), "M B");
    assert_refused(names(ReturnsReader::new().columns(["Z"])), &["\"Z\"", "A, B, M"]);
    assert_refused(ReturnsReader::new().market("Z").read([file(WIDE)]), &["\"Z\""]);
}

#[test]
fn what_the_numbers_are() {
    assert_returns(&read("r\n0.01\n-0.02\n0\n").unwrap().data, "r", &[0.01, -0.02, 0.0]);
    assert_returns(&read("r\n1.5%\n-2%\n0\n").unwrap().data, "r", &[0.015, -0.02, 0.0]);
    assert_refused(read("r\n0.5\n-2.5\n"), &["line 3, column 1", "`input = returns`", "`percent"]);
    assert_refused(read("p\n5\n0\n6\n"), &["line 3, column 1", "`input"]);
    assert_refused(read("r\n1.5%\n-0.2\n"), &["percent sign"]);
    assert_refused(read("r (%)\n0.5\n-0.2\n"), &["`percent"]);
    assert_warned(&read("r,bill\n0.01,0.001\n-0.02,0.002\n").unwrap(), &["bill", "`input = returns`"]);
    assert_returns(&read("r,RF\n0.01,0\n-0.02,0.002\n").unwrap().data, "RF", &[0.0, 0.002]);

    let stated =
        |input, format| ReturnsReader::new().input(input).format(format).read([file("x\n0\n2\n-1\n")]);
    let losses = stated(InputKind::Losses, Format::new()).unwrap().data;
    assert_returns(&losses, "x", &[0.0, -2.0, 1.0]);
    assert!(losses.dates().is_err());
    assert_returns(
        &stated(InputKind::Returns, Format::new().percent(true)).unwrap().data,
        "x",
        &[0.0, 0.02, -0.01],
    );
    assert_refused(stated(InputKind::Prices, Format::new()), &["line 2", "positive"]);
}

#[test]
fn vendor_files_give_the_adjusted_close_or_else_the_close() {
    for (header, name) in [
        ("Date,Open,Close,Adj Close,Volume", "data"),
        ("timestamp,1. open,4. close,5. adjusted close,6. volume", "data"),
        ("Fecha,Apertura,Máximo,Último,Vol.", "data"),
        ("Date,Bid,Last,Closing price,Something", "data"),
        (",IBM.Open,IBM.Close,IBM.Adjusted,IBM.Volume", "IBM"),
        ("Price,Open,High,Close,Volume\nTicker,IBM,IBM,IBM,IBM\nDate,,,,", "IBM"),
    ] {
        let panel = read(format!("{header}\n2020-01-07,1,2,11,0\n2020-01-06,1,2,10,0\n")).unwrap().data;
        assert_eq!(panel.names(), [name], "{header}");
        assert_prices(&panel, name, &[10.0, 11.0]);
    }
    assert_refused(
        read("Date,Open,High,Low,Ende\n2020-01-06,1,2,1,2\n2020-01-07,1,2,1,2\n"),
        &["`value_column"],
    );
    assert_eq!(
        read("date,LOW,OPEN,A\n2020-01-06,1,2,1\n2020-01-07,1,2,1\n").unwrap().data.names(),
        ["LOW", "OPEN", "A"]
    );
}

#[test]
fn headers_that_give_an_asset_and_a_field() {
    for header in [
        "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,",
        ",Close,,Volume,\n,A,B,A,B",
        "Date,Close_A,Close_B,Volume_A,Volume_B",
    ] {
        let panel = read(format!("{header}\n2020-01-06,1,4,0,0\n2020-01-07,2,5,0,0\n")).unwrap().data;
        assert_eq!(panel.names(), ["A", "B"], "{header}");
        assert_prices(&panel, "B", &[4.0, 5.0]);
    }
    let body = "2020-01-06,1,4\n2020-01-07,2,5\n";
    for (header, names) in [
        (",A,B\nDates,PX_LAST,PX_LAST", ["A", "B"]),
        ("date,A,B\n,USD,USD", ["A", "B"]),
        ("A,B", ["A", "B"]),
        ("date,10107,14593", ["10107", "14593"]),
    ] {
        assert_eq!(read(format!("{header}\n{body}")).unwrap().data.names(), names, "{header}");
    }
}

#[test]
fn row_labels_and_volumes_are_no_series() {
    for content in [
        "\"\",\"A\"\n\"1\",10.25\n\"2\",11.25\n",
        "A\n1 10.25\n2 11.25\n",
        "day,A\n1,10.25\n2,11.25\n",
        "date,A,Volume\n2020-01-06,10.25,5\n2020-01-07,11.25,9\n",
    ] {
        let panel = read(content).unwrap().data;
        assert_eq!(panel.names(), ["A"], "{content}");
        assert_prices(&panel, "A", &[10.25, 11.25]);
    }
}

#[test]
fn long_files_under_any_header() {
    for header in ["date,ticker,close", "Datum,Papier,Betrag"] {
        let body = "2020-01-07,B,21\n2020-01-06,B,20\n2020-01-06,A,10\n2020-01-08,A,11\n2020-01-08,A,11\n";
        let panel = read(format!("{header}\n{body}")).unwrap().data;
        assert_prices(&panel, "A", &[10.0, 11.0]);
        assert_prices(&panel, "B", &[20.0, 21.0]);
    }
    assert_refused(
        read("date,ticker,close\n2020-01-06,A,1\n2020-01-06,A,2\n"),
        &["line 3, column 3", "line 2"],
    );
    let slip = "date,ticker,close\n2020-01-06,a,1\n2020-01-07,A,1.1\n2020-01-08,A,1.2\n";
    assert_warned(&read(slip).unwrap(), &["different assets"]);
}

#[test]
fn tables_that_would_be_misread_are_refused() {
    assert_refused(read("asset,2020-01-06,2020-01-07,2020-01-08\nA,1,2,3\nB,4,5,6\n"), &["transpose"]);
    assert_refused(read("quarter,A\n2020Q2,1\n2020Q1,2\n"), &["`date_column"]);
    assert_refused(read("date,A,A\n2020-01-06,1,2\n2020-01-07,1,2\n"), &["column 3", "names must differ"]);
    assert_refused(read("date,Close,Close\n2020-01-06,1,2\n2020-01-07,1,2\n"), &["several columns"]);
    let unnamed = "800\t11.5\n900\t10.5\n";
    assert_refused(read(unnamed), &["neither dates nor a header", "`layout = bare`"]);
    let bare = ReturnsReader::new().format(Format::new().layout(Layout::Bare)).read([file(unnamed)]).unwrap();
    assert_prices(&bare.data, "2", &[11.5, 10.5]);
}

#[test]
fn a_folder_joins_by_date() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &[u8]| std::fs::write(folder.path().join(name), content).unwrap();
    write("BRK.B.csv.gz", &gzip(b"Date,Low,Close\n2020-01-06,1,10\n2020-01-08,1,11\n"));
    write("LOW.csv", b"Date,Low,Close\n2020-01-07,1,20\n2020-01-08,1,21\n");
    write("m_1.csv", b"date,M\n2020-01-06,100\n");
    write("m_2.csv", b"date,M\n2020-01-06,100\n2020-01-07,101\n");
    write("notes.txt", b"Bought in a hurry.\n");
    let loaded = read_returns(folder.path()).unwrap();
    assert_eq!(loaded.data.names(), ["BRK.B", "LOW", "M"]);
    assert_eq!(loaded.data.dates().unwrap(), [date("2020-01-07"), date("2020-01-08")]);
    assert_prices(&loaded.data, "M", &[100.0, 101.0]);
    assert_eq!(loaded.understood.len(), 1);
    assert_warned(&loaded, &["notes.txt", "left out"]);
    assert_prices(
        &ReturnsReader::new().columns(["LOW"]).read([folder.path()]).unwrap().data,
        "LOW",
        &[20.0, 21.0],
    );

    assert_refused(read_returns(folder.path().join("absent.csv")), &["absent.csv"]);
    write("m_3.csv", b"date,M\n2020-01-07,102\n");
    assert_refused(read_returns(folder.path()), &["m_3.csv", "2020-01-07", "102"]);
    assert_refused(ReturnsReader::new().read([file(WIDE), file("x\n1\n2\n")]), &["no dates"]);
}
