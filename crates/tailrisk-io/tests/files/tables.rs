//! Levels, rates, firms, positions and plain columns.

use super::*;
use tailrisk_io::{ColumnsReader, FirmReader, Format, LevelsReader, PositionsReader};

#[test]
fn levels_are_taken_as_they_are() {
    let table = "date,method,p,days,spot,var,dmu,vix\n2020-01-06,smooth,0.05,30,3246.28,0.06,-0.01,\n2020-01-10,smooth,0.05,30,3265.35,0,0.02,\n";
    let levels = LevelsReader::new().read([file(table)]).unwrap().data;
    assert_eq!(levels.names(), ["p", "days", "spot", "var", "dmu", "vix"]);
    assert_eq!(levels.column("DMU").unwrap().to_vec(), [-0.01, 0.02]);
    assert_eq!(levels.on("var", date("2020-01-10"), 0), Ok(0.0));
    assert_eq!(levels.on("spot", date("2020-01-09"), 3), Ok(3246.28));
    assert_refused(levels.on("spot", date("2020-01-09"), 2), &["spot", "2020-01-09"]);
    assert_refused(levels.on("vix", date("2020-01-10"), 9), &["no value"]);
    assert_refused(LevelsReader::new().read([file("x\n1\n2\n")]), &["dates"]);

    let vendor = file("DATE,OPEN,CLOSE\n2020-01-06,1,2\n");
    assert_eq!(LevelsReader::new().columns(["open"]).read([vendor]).unwrap().data.values()[[0, 0]], 1.0);
}

#[test]
fn rates_become_fractions() {
    let rate = |content: &str, format| {
        let loaded = LevelsReader::new().rates(true).format(format).read([file(content)]).unwrap();
        (loaded.data.values()[[0, 0]], loaded.warnings.len())
    };
    assert_eq!(rate("observation_date,DTB3\n2015-01-02,0.02\n", Format::new()), (0.0002, 0));
    assert_eq!(rate("date,rate\n2015-01-02,-0.5\n", Format::new()), (-0.005, 0));
    assert_eq!(rate("date,rate\n2015-01-02,2%\n", Format::new()), (0.02, 0));
    assert_eq!(rate("DATE,RATE\n2015-01-02,0.02\n", Format::new()), (0.02, 1));
    assert_eq!(rate("date,rate\n2015-01-02,0.02\n", Format::new().percent(true)), (0.0002, 0));
}

#[test]
fn firms() {
    let read = |content: &str| FirmReader::new().read(file(content));
    let loaded = read(
        "name,ticker,size,cap\nNo Data,NA,,\nAlpha,A,1.5,2B\nAlpha,A,1.5,2B\nBeta,B,2.5,3B\n,Total,4,\n",
    )
    .unwrap();
    assert_eq!(loaded.data.firms(), ["NA", "A", "B"]);
    assert_eq!(loaded.data.names(), ["size"]);
    assert!(loaded.data.values()[[0, 0]].is_nan());
    assert_eq!(loaded.data.values()[[2, 0]], 2.5);
    assert_warned(&loaded, &["Total"]);
    assert_warned(&loaded, &["cap", "2B"]);
    assert_eq!(read("permno,size\n10107,1.5\n14593,2.5\n").unwrap().data.firms(), ["10107", "14593"]);
    assert_refused(read("ticker,size\nA,1\nA,2\n"), &["line 3, column 2", "line 2"]);
    assert_refused(read("ticker,size,beta\nA,1,1\nB,big,1\nC,2,1\n"), &["line 3, column 2", "big"]);
    assert_refused(read("size,beta\n1.5,1\n2.5,1\n"), &["`asset_column"]);
}

#[test]
fn positions() {
    let read = |content: &str| PositionsReader::new().read(file(content));
    for content in [
        "A,1250.5\nB,-400\n",
        "name;Betrag\nA;1.250,50 €\nB;-400,00 €\n\nAs at the close\n",
        "Book of 2 January\n\nname,symbol,quantity,price,market value\nAlpha,A,5,250.1,1250.5\nBeta,B,-4,100,-400\n",
        "ticker,usd\nA,1250.5\nB,-400\nTotal,850.5\n",
    ] {
        assert_eq!(
            read(content).unwrap().data,
            [("A".to_owned(), 1250.5), ("B".to_owned(), -400.0)],
            "{content}"
        );
    }
    assert_refused(read("A,1\nB,2\na,3\n"), &["line 3", "line 1"]);
    assert_refused(read("ticker,shares\nA,1\nB,2\n"), &["shares", "`value_column`"]);
    assert_refused(read("ticker,x,y\nA,1,3\nB,2,4\n"), &["several", "`value_column`"]);
    assert_refused(read("A,60%\nB,40%\n"), &["not an amount"]);
}

#[test]
fn no_position_is_dropped_for_a_bad_amount() {
    for bad in ["", "NA", "1.2M"] {
        for header in ["", "name,amount\n"] {
            for at in 0..3 {
                let mut rows = vec!["A,100".to_owned(), "B,200".to_owned()];
                rows.insert(at, format!("X,{bad}"));
                let outcome = PositionsReader::new().read(file(format!("{header}{}\n", rows.join("\n"))));
                assert!(outcome.is_err(), "{header}{rows:?} gives {outcome:?}");
            }
        }
    }
}

#[test]
fn columns_are_taken_as_they_stand() {
    let desk = "date,Close,Return,Volume,Mkt-RF\n2020-01-08,0,-250,7,1.5\n2020-01-07,-3,120,,-99.99\n2020-01-06,1,x,9,2\n";
    let columns = ColumnsReader::new().from(date("2020-01-07")).read([file(desk)]).unwrap().data;
    assert_eq!(columns.names(), ["Close", "Return", "Volume", "Mkt-RF"]);
    assert_eq!(columns.dates().unwrap(), [date("2020-01-07"), date("2020-01-08")]);
    assert_eq!(columns.column("close").unwrap().to_vec(), [-3.0, 0.0]);
    assert_eq!(columns.column("Mkt-RF").unwrap().to_vec(), [-99.99, 1.5]);
    assert!(columns.column("Volume").unwrap()[0].is_nan());
    assert_refused(ColumnsReader::new().read([file(desk)]), &["line 4, column 3"]);
    assert_refused(ColumnsReader::new().from(date("2021-01-01")).read([file(desk)]), &["no row"]);

    let undated = ColumnsReader::new().columns(["var"]).read([file("pnl,var\n-5,2%\n3,1%\n")]).unwrap().data;
    assert_eq!((undated.dates(), undated.column("var").unwrap().to_vec()), (None, vec![0.02, 0.01]));
}
