//! The conventions of each publisher and market.

use super::only_day;
use crate::{assert_refused, assert_warned, date, file};
use evt_core::Cause;
use optionimplied::OptionKind::{Call, Put};
use optionimplied::{OptionChain, Quote};
use tailrisk_io::{ChainReader, Source};

/// A call and a put at 2900, quoted on 3 January 2024 for the 26th.
fn pair() -> Vec<Quote> {
    let expiry = date("2024-01-26");
    vec![Quote::new(expiry, Call, 2900.0, 50.0, 52.0), Quote::new(expiry, Put, 2900.0, 0.0, 25.0)]
}

fn pair_with_spot() -> OptionChain {
    OptionChain::new(date("2024-01-03"), pair()).unwrap().with_spot(3200.0).unwrap()
}

fn strikes(chain: &OptionChain) -> Vec<f64> {
    chain.quotes().iter().map(|quote| quote.strike).collect()
}

#[test]
fn a_count_of_days_stands_for_the_expiry() {
    for header in ["session_date,dte", "date,maturity"] {
        let table = format!(
            "{header},type,strike,bid,ask,spot\n2024-01-03,23,C,2900,50,52,3200\n2024-01-03,23,P,2900,0,25,3200\n"
        );
        assert_eq!(only_day(&table), Ok(pair_with_spot()));
    }
}

#[test]
fn a_saturday_means_the_friday_before_only_until_2015() {
    for (written, meant) in [("2012-02-18", "2012-02-17"), ("2024-01-06", "2024-01-06")] {
        let chain = only_day(&format!("date,expiry,type,strike,bid,ask\n2012-01-03,{written},P,5,1,2\n"));
        assert_eq!(chain.unwrap().quotes()[0].expiry, date(meant));
    }
}

#[test]
fn option_metrics_special_deliverables_go_and_eighths_are_thousandths() {
    let table = "secid,date,exdate,cp_flag,strike_price,best_bid,best_offer,ss_flag,am_settlement\n\
        1,19990104,19990220,P,43375,1.125,1.25,0,1\n1,19990104,19990220,P,45000,9,10,1,1\n1,19990104,19990320,P,47500,3,4,E,0\n";
    let chain = only_day(table).unwrap();
    assert_eq!(strikes(&chain), [43.375, 47.5]);
    assert_eq!(["1999-02-19", "1999-03-19"].map(|expiry| chain.settlement_offset(date(expiry))), [-6.5, 0.0]);
}

#[test]
fn strikes_and_prices_may_be_fractions() {
    let chain =
        only_day("date,expiry,type,strike,bid,ask\n1999-01-04,1999-02-19,P,43 3/8,1/16,1 1/4\n").unwrap();
    assert_eq!(chain.quotes(), [Quote::new(date("1999-02-19"), Put, 43.375, 0.0625, 1.25)]);
}

#[test]
fn old_roots_are_one_chain_if_they_imply_one_forward() {
    let mut table =
        "underlying_symbol,quote_date,root,expiration,strike,option_type,bid_eod,ask_eod\n".to_owned();
    let listed = [
        ("SXY", 1400, 1390),
        ("SXY", 1410, 1390),
        ("SPT", 1350, 1390),
        ("SXZ", 1450, 1390),
        ("QQQ", 1500, 1460),
    ];
    for (root, strike, forward) in listed {
        for (kind, price) in [("C", 200 + forward - strike), ("P", 200)] {
            table += &format!("^SPX,2008-01-16,{root},2008-02-16,{strike},{kind},{price},{}\n", price + 1);
        }
    }
    let chain = only_day(&table).unwrap();
    assert_eq!(strikes(&chain), [1400.0, 1400.0, 1410.0, 1410.0, 1350.0, 1350.0, 1450.0, 1450.0]);
    assert_eq!(chain.settlement_offset(date("2008-02-15")), -6.5);
}

#[test]
fn interactive_brokers_give_the_last_trading_day_and_minus_one_for_no_price() {
    let header = "symbol,lastTradeDateOrContractMonth,strike,right,bid,ask,undPrice,tradingClass\n";
    let read = |rows: &str| {
        ChainReader::new().date(date("2024-01-03")).map([file(format!("{header}{rows}"))], Ok).unwrap()
    };
    let weekly = read("SPX,20240126,2900.0,C,50,52,3200,SPXW\nSPX,20240126,2900.0,P,-1,25,3200,SPXW\n");
    assert_eq!((weekly.data, weekly.warnings), (vec![pair_with_spot()], vec![]));
    let standard = read("SPX,20240118,2900.0,C,50,52,3200,SPX\n").data.remove(0);
    assert_eq!(
        (standard.quotes()[0].expiry, standard.settlement_offset(date("2024-01-19"))),
        (date("2024-01-19"), -6.5)
    );
    let both = read("SPX,20240118,2900.0,C,50,52,3200,SPX\nSPX,20240119,2900.0,C,51,53,3200,SPXW\n");
    assert_eq!((both.data[0].quotes().len(), both.data[0].quotes()[0].bid), (1, 51.0));
    assert!(both.understood[0].contains("1 quote with morning settlement left out"), "{:?}", both.understood);
}

#[test]
fn deribit_prices_are_in_coins_and_settle_at_eight() {
    let expected = pair_with_spot().with_settlement_offset(date("2024-01-26"), -1.5).unwrap();
    for (stamp, prices) in [
        ("2024-01-03T09:30:00Z", ["0.015625,0.01625", ",0.0078125"]),
        ("2024-01-03T15:00:00+05:30", ["50,52", ",25"]),
        ("2024-01-03 04:30:00-0500", ["50,52", ",25"]),
        ("1704274200000", ["50,52", ",25"]),
    ] {
        let table = format!(
            "timestamp,instrument_name,underlying_price,bid_price,ask_price,index_price\n\
             {stamp},ETH-26JAN24-2900-C,3210,{},3200\n{stamp},ETH-26JAN24-2900-P,3210,{},3200\n",
            prices[0], prices[1]
        );
        assert_eq!(only_day(&table).as_ref(), Ok(&expected), "{stamp}");
    }
    let unpriced =
        only_day("date,instrument_name,bid_price,ask_price\n2024-01-03,ETH-26JAN24-2900-C,0.01,0.02\n");
    assert_eq!(unpriced.unwrap_err().details().unwrap().cause, Cause::MissingColumn);
}

#[test]
fn thinkorswim_has_a_block_for_each_expiry_and_deliverable() {
    let block = |title: &str| {
        format!(
            "{title}\n,,LAST,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,LAST,,\n,,0,50,C,52,C,26 JAN 24,2900,<empty>,C,25,C,0,,\n\n"
        )
    };
    let export = "Stock quote and option quote for XYZ on 1/3/24 16:15:01\n\nUNDERLYING\nLAST,LX,Net Chng\n3200.00, ,+1.2\n\n".to_owned()
        + &block("26 JAN 24  (23)  100 (Weeklys)")
        + &block("26 JAN 24  (23)  25/100");
    assert_eq!(only_day(&export), Ok(pair_with_spot()));
    assert_refused(only_day(&export.replace("Strike", "Strikes")), &["line 8", "single options"]);
}

#[test]
fn nse_files_for_each_expiry_are_one_chain() {
    let table = "CALLS,,PUTS\n,OI,CHNG IN OI,LTP,BID,ASK,STRIKE,BID,ASK,LTP,CHNG IN OI,OI,\n,-,-,-,50,52,\"2,900.00\",-,25,-,-,-,\n";
    let files =
        ["26-Jan", "09-Feb"].map(|day| Source::bytes(format!("option-chain-ED-NIFTY-{day}-2024.csv"), table));
    let reader = ChainReader::new().date(date("2024-01-03"));
    let joined = reader.map(files.clone(), Ok).unwrap().data;
    assert_eq!((joined.len(), &joined[0].quotes()[..2]), (1, &pair()[..]));
    assert_eq!(joined[0].quotes()[3].expiry, date("2024-02-09"));
    assert_eq!(reader.days(files.clone()).unwrap().map(|day| day.unwrap().data).collect::<Vec<_>>(), joined);
    let undated = ChainReader::new().map(files, Ok).unwrap_err();
    assert_eq!(
        undated.details().map(|details| (details.cause, details.setting)),
        Some((Cause::Undated, Some("date")))
    );
}

#[test]
fn nse_daily_files_give_settlement_prices_beside_futures() {
    let table = "INSTRUMENT,SYMBOL,EXPIRY_DT,STRIKE_PR,OPTION_TYP,CLOSE,SETTLE_PR,TIMESTAMP\n\
        FUTIDX,NIFTY,26-Jan-2024,0,XX,3210,3210,03-JAN-2024\nOPTIDX,NIFTY,26-Jan-2024,2900,CE,49,51,03-JAN-2024\n";
    assert_eq!(only_day(table).unwrap().quotes(), [Quote::new(date("2024-01-26"), Call, 2900.0, 51.0, 51.0)]);
}

#[test]
fn closing_prices_are_both_bid_and_ask_with_one_warning_for_all_days() {
    let rows = crate::weekdays().take(30).map(|day| format!("{day},2024-01-26,put,2.2,0.18\n"));
    let loaded = ChainReader::new()
        .map([file(format!("date,expiry,type,strike,close\n{}", rows.collect::<String>()))], Ok)
        .unwrap();
    assert_eq!(loaded.data[29].quotes(), [Quote::new(date("2024-01-26"), Put, 2.2, 0.18, 0.18)]);
    assert_eq!(loaded.warnings.len(), 1);
    assert_warned(&loaded, &["taken as both", "30 warnings like this"]);
}
