//! The conventions of each publisher.

use super::*;
use evt_core::ReturnKind;
use tailrisk_io::{Format, InputKind, LevelsReader};

fn simple(reader: ReturnsReader, content: &str) -> Loaded<Panel> {
    reader.returns(ReturnKind::Simple).read([file(content)]).unwrap()
}

#[test]
fn crsp_follows_the_permno() {
    let crsp = "PERMNO,date,TICKER,PRC,RET,vwretd
1,31JAN2007,OLD,10,C,0.01
1,28FEB2007,NEW,-11,0.1,0.02
1,30MAR2007,NEW,12,-99,0.03
2,28FEB2007,X,5,0.2,0.02
2,30MAR2007,X,0,-1,0.03
3,30MAR2007,X,7,0.3,0.03
";
    let loaded = read(crsp).unwrap();
    assert_eq!(loaded.data.names(), ["NEW", "X.2", "X.3"]);
    assert_prices(&loaded.data, "NEW", &[1.0, 1.1]);
    assert_warned(&loaded, &["X.2", "2007-03-30", "`returns = simple`"]);
    assert_eq!(ReturnsReader::new().columns(["2"]).read([file(crsp)]).unwrap().data.rows(), 1);
    let chosen = ReturnsReader::new().columns(["2"]).market("vwretd").returns(ReturnKind::Simple);
    let chosen = chosen.read([file(crsp)]).unwrap().data;
    assert_returns(&chosen, "X.2", &[0.2, -1.0]);
    assert_returns(&chosen, "vwretd", &[0.01, 0.02, 0.03]);
    let prices = ReturnsReader::new().input(InputKind::Prices).read([file(crsp)]).unwrap().data;
    assert_prices(&prices, "NEW", &[10.0, 11.0, 12.0]);
}

#[test]
fn french_files_hold_simple_returns_in_percent() {
    let french = "Made from the 202401 CRSP database.  It\nholds 2 portfolios, of 30 and 70 stocks.\n\n,Mom\n\
        192701,   0.50\n192702, -99.99\n192703,  -2.00\n\nAnnual Factors:\n,Mom\n1927,  20.00\n\nCopyright 2024\n";
    let loaded = read(french).unwrap();
    assert_prices(&loaded.data, "Mom", &[1.0, 1.005, 1.005 * 0.98]);
    assert_eq!(loaded.data.dates().unwrap(), [date("1927-01-31"), date("1927-03-31")]);
    assert_warned(&loaded, &["`header_line = 10`"]);

    for factors in ["0.70,0.01,10\n2020-01-07,-0.50,0.01,11", "0.007,0.0001,10\n2020-01-07,-0.005,0.0001,11"]
    {
        let merged = read(format!("date,Mkt-RF,RF,Own\n2020-01-06,{factors}\n")).unwrap().data;
        assert_prices(&merged, "Mkt-RF", &[1.0, 1.007, 1.007 * 0.995]);
        assert_prices(&merged, "Own", &[10.0, 11.0]);
    }
}

#[test]
fn crsp_delisting_returns_are_compounded_with_the_last_return() {
    let crsp = "PERMNO,date,DLRET,RET
1,20200106,,0.01
1,20200107,-0.5,0.1
2,20200106,,0.02
2,20200107,-0.3,-99
3,20200106,A,0.03
3,20200107,-55,0.04
";
    let loaded = simple(ReturnsReader::new(), crsp);
    assert_returns(&loaded.data, "1", &[0.01, 1.1 * 0.5 - 1.0]);
    assert_returns(&loaded.data, "2", &[0.02, -0.3]);
    assert_returns(&loaded.data, "3", &[0.03, 0.04]);
    assert!(loaded.understood[0].contains("DLRET"));
    let one_stock = simple(ReturnsReader::new(), "date,RET,DLRET\n20200106,0.01,\n20200107,0.1,-0.5\n");
    assert_returns(&one_stock.data, "data", &[0.01, 1.1 * 0.5 - 1.0]);
}

#[test]
fn crsp_prices_are_divided_by_their_split_factor_except_as_spots() {
    for header in ["PERMNO,date,PRC,CFACPR", "PERMNO,DlyCalDt,DlyPrc,DlyCumFacPr"] {
        let crsp = format!("{header}\n1,2020-01-06,20,2\n1,2020-01-07,-22,2\n1,2020-01-08,12,1\n");
        let loaded = read(&*crsp).unwrap();
        assert_prices(&loaded.data, "1", &[10.0, 11.0, 12.0]);
        assert_eq!(loaded.warnings, []);
        assert_eq!(LevelsReader::new().read([file(crsp)]).unwrap().data.values()[[1, 0]], 22.0);
    }
}

#[test]
fn csmar_codes_keep_their_zeros() {
    let csmar = "Stkcd,Trddt,Clsprc,Dretwd\n000001,2020-01-06,9.5,0.1\n000001,2020-01-07,4.5,0.02\n200011,2020-01-07,3,0.03\n";
    let panel = read(csmar).unwrap().data;
    assert_eq!(panel.names(), ["000001", "200011"]);
    assert_prices(&panel, "000001", &[1.0, 1.1, 1.1 * 1.02]);
}

#[test]
fn french_files_in_other_dress() {
    let titles = "This file was created using the 202401 CRSP database.\nMissing data are indicated by -99.99 or -999.\n\n  Value Weighted Returns -- Monthly\n";
    let rows = "192701,0.50,1.00\n192702,-99.99,2.00\n192703,-2.00,-999\n";
    let years = "\n Annual Factors: January-December\n,Food,Beer\n1927,20.00,9.00\n1928,10.00,8.00\n";
    let named = format!("{titles}Date,Food,Beer\n{rows}{years}");
    let spaced = format!("{titles},Food,Beer\n{rows}{years}").replace(',', "   ");
    for french in [named, spaced] {
        let loaded = simple(ReturnsReader::new(), &french);
        assert_returns(&loaded.data, "Food", &[0.005, -0.02]);
        assert_returns(&loaded.data, "Beer", &[0.01, 0.02]);
        assert_warned(&loaded, &["another table"]);
    }
    assert_refused(
        read(format!("{titles},Lo 30,Hi 30\n{rows}").replace(',', "   ")),
        &["line 5", "more words"],
    );
    let stated = ReturnsReader::new().input(InputKind::Returns).format(Format::new().percent(true));
    let untitled = simple(stated, &format!("date,Food,Beer\n{rows}\nAnnual\n1927,20.00,9.00\n"));
    assert_returns(&untitled.data, "Food", &[0.005, -0.02]);
    assert_warned(&untitled, &["Food", "Beer", "-99.99"]);
}

#[test]
fn a_mention_of_crsp_makes_no_french_file() {
    let index = "Taken from the CRSP database\n\ndate,index\n2020-01-06,0.01\n2020-01-07,-0.02\n";
    assert_returns(&read(index).unwrap().data, "index", &[0.01, -0.02]);
}
