//! Option chains in each layout.

mod layouts;
mod publishers;

use super::*;
use evt_core::{Cancel, Cause, Error, store};
use optionimplied::OptionKind::{Call, Put};
use optionimplied::{OptionChain, Quote};
use tailrisk_io::ChainReader;

fn days(reader: &ChainReader, content: &str) -> Vec<Result<OptionChain>> {
    reader.days([file(content)]).unwrap().map(|day| day.map(|day| day.data)).collect()
}

fn only_day(content: &str) -> Result<OptionChain> {
    let mut days = days(&ChainReader::new(), content);
    assert_eq!(days.len(), 1, "{days:?}");
    days.remove(0)
}

#[test]
fn every_layout_gives_the_same_chain() {
    let expiry = date("2011-02-18");
    let quotes =
        vec![Quote::new(expiry, Call, 1250.0, 50.5, 52.0), Quote::new(expiry, Put, 1250.0, 0.0, 9.5)];
    let without_spot = OptionChain::new(date("2011-01-21"), quotes).unwrap();
    let expected = without_spot.clone().with_spot(1290.5).unwrap();
    for content in [
        "Simulated chain, seed 1\ndate,expiry,type,strike,bid,ask,spot\n2011-01-21,2011-02-18,call,1250,50.5,52,1290.5\n2011-01-21,2011-02-18,put,1250,,9.5,1290.5\n",
        "symbol,date,stock_price_close,option_symbol,option_expiration,strike,call/put,ask,bid\n\
         SPX,01/21/2011,1290.5,SPX   110219C01250000,02/18/2011,1250,C,52,50.5\nSPX,01/21/2011,1290.5,SPX   110219P01250000,02/18/2011,1250,P,9.5,0\n",
        "contractSymbol,bid,ask,S,spot_date\nSPX110219C01250000,50.5,52,1290.5,2011-01-21\nSPX110219P01250000,0,9.5,1290.5,2011-01-21\n",
        "[QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]\n2011-01-21, 1290.5, 2011-02-18, 50.5, 52, 1250, 0, 9.5\n",
        "SPX (S&P 500 INDEX),1290.5,+7.24,\nJan 23 2011 @ 14:03 ET,\nCalls,Last Sale,Net,Bid,Ask,Vol,Puts,Last Sale,Net,Bid,Ask,Vol,\n\
         11 Feb 1250.00 (SPX1119B1250-E),0,0,50.5,52,0,11 Feb 1250.00 (SPX1119N1250-E),0,0,0.0,9.5,0,\n",
        "\nS&P 500 Index,Last: 1290.5,Change:  -5.8\n\"Date: January 22, 2011 at 9:12 PM EST\",Bid: 1280.1,Ask: 1299.9\n\
         Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask\nSat Feb 19 2011,SPX110219C01250000,50.5,52,1250.00,SPX110219P01250000,0,9.5\n",
        "Quotes of 21 January 2011,Spot: 1290.5\n,Puts,,,Calls,\nExpiry,Bid,Ask,Strike,Bid,Ask\n2011-02-18,-,9.5,1250,50.5,52\n",
    ] {
        // The symbols show that these are standard SPX options.
        let mut expected = expected.clone();
        if content.contains("SPX") {
            expected = expected.with_morning_settlement(expiry);
        }
        assert_eq!(only_day(content), Ok(expected), "{content}");
    }
    for strike in ["1250000", "1250"] {
        let metrics = format!(
            "secid,date,exdate,cp_flag,strike_price,best_bid,best_offer\n1,20110121,20110219,C,{strike},50.5,52\n1,20110121,20110219,P,{strike},0,9.5\n"
        );
        assert_eq!(only_day(&metrics).as_ref(), Ok(&without_spot));
    }
}

#[test]
fn roots_and_underlyings_are_never_mixed() {
    let chain = |symbols: &[&str]| {
        let rows =
            symbols.iter().zip(1..).map(|(symbol, bid)| format!("2020-01-06,{symbol}P03000000,{bid},9\n"));
        format!("date,contract,bid,ask\n{}", rows.collect::<String>())
    };
    let bids = |chain: &OptionChain| chain.quotes().iter().map(|quote| quote.bid).collect::<Vec<_>>();
    assert_eq!(
        bids(&only_day(&chain(&["SPX200221", "SPX200221", "SPXW200221", "SPX200320"])).unwrap()),
        [3.0, 4.0]
    );
    assert_eq!(bids(&only_day(&chain(&["GE1200221", "GE200221", "GE1200320"])).unwrap()), [2.0]);

    let two = chain(&["SPXW200221", "SPY200320"]);
    assert_refused(only_day(&two), &["line 3", "SPX and SPY", "`underlying`"]);
    assert_eq!(bids(days(&ChainReader::new().underlying("spy"), &two)[0].as_ref().unwrap()), [2.0]);
    let files = [file(chain(&["SPX200221"])), file(chain(&["SPY200221"]).replace("01-06", "01-07"))];
    let loaded = ChainReader::new().map(files, Ok).unwrap();
    assert_eq!(loaded.data.len(), 1);
    assert_warned(&loaded, &["2020-01-07", "SPY", "`underlying`"]);
}

fn history(rows: impl Iterator<Item = (Date, u32)>) -> String {
    let rows = rows.map(|(day, strike)| format!("{day},2030-01-18,P,{strike},1,2\n"));
    format!("date,expiry,type,strike,bid,ask\n{}", rows.collect::<String>())
}

#[test]
fn days_are_whole_in_any_order_of_rows() {
    let by_day = history(weekdays().take(7).flat_map(|day| (1..4).map(move |strike| (day, strike))));
    let by_contract = history((1..4).flat_map(|strike| weekdays().take(7).map(move |day| (day, strike))));
    let expected = days(&ChainReader::new(), &by_day);
    assert!(expected.len() == 7 && expected.iter().all(|day| day.as_ref().unwrap().quotes().len() == 3));
    assert_eq!(days(&ChainReader::new(), &by_contract), expected);

    let range = ChainReader::new().from(date("2020-01-07")).to(date("2020-01-08"));
    assert_eq!(days(&range, &by_contract), expected[1..3]);
    assert_eq!(days(&ChainReader::new().date(date("2020-01-07")), &by_day), expected[1..2]);
    assert_refused(
        ChainReader::new().date(date("1999-01-04")).map([file(by_day)], Ok),
        &["`date = 1999-01-04`"],
    );
}

#[test]
fn one_failure_does_not_stop_the_rest() {
    let late = history(weekdays().skip(3).take(3).map(|day| (day, 5))).replacen(",P,", ",Q,", 1);
    let early = history(weekdays().take(3).map(|day| (day, 5)));
    let files = [("late", &*late), ("junk", "hello\n"), ("early", &*early), ("again", &*early)]
        .map(|(name, text)| Source::bytes(name, text));
    let good = ChainReader::new().days(files.clone()).unwrap().map(|day| day.is_ok());
    assert_eq!(good.collect::<Vec<_>>(), [false, true, true, false, true, true, true, false, false, false]);

    let work = |chain: OptionChain| {
        if chain.date().day() == 7 {
            Err(Error::because(Cause::NoQuotes, "too thin"))
        } else {
            Ok(chain.date().day())
        }
    };
    let loaded = ChainReader::new().map(files.clone(), work).unwrap();
    assert_eq!(loaded.data, [6, 8, 10, 13]);
    for words in
        [["late", "line 2, column 3"], ["junk", "left out"], ["2020-01-07", "too thin"], ["again", "already"]]
    {
        assert_warned(&loaded, &words);
    }
    assert_refused(
        ChainReader::new()
            .map(files[2..].to_vec(), |_| Err::<(), _>(Error::because(Cause::NoQuotes, "no bids"))),
        &["no bids"],
    );
}

#[test]
fn a_table_without_a_day() {
    let table = "expiry,type,strike,bid,ask\n2020-02-21,P,5,1,2\n";
    assert_refused(only_day(table), &["`date`"]);
    assert_eq!(
        days(&ChainReader::new().date(date("2020-01-06")), table)[0].as_ref().unwrap().date(),
        date("2020-01-06")
    );
    let named = |name| ChainReader::new().map([Source::bytes(name, table)], |chain| Ok(chain.date()));
    assert_warned(&named("SPX_20200106.csv").unwrap(), &["2020-01-06", "file's name"]);
    assert_refused(named("SPX_2020-02-21.csv"), &["is an expiry"]);
    assert_refused(only_day("800\t1160.9\t1164.4\t0\t0.1\n900\t1060.9\t1064.5\t0\t0.1\n"), &["no header"]);
    assert_refused(only_day("date,close\n2020-01-06,1\n"), &["bid", "date, close"]);
}

#[test]
fn a_stored_reader_reads_the_same_days() {
    let (reader, table) =
        (ChainReader::new().from(date("2020-01-08")), history(weekdays().take(5).map(|day| (day, 5))));
    let loaded: ChainReader = store::from_json(&store::to_json(&reader).unwrap()).unwrap();
    assert_eq!((days(&loaded, &table).len(), days(&loaded, &table)), (3, days(&reader, &table)));
}

#[test]
fn a_cancelled_read_stops_after_the_days_in_hand() {
    let (cancel, seen) = (Cancel::new(), std::sync::Mutex::new(0));
    let work = |_| {
        cancel.cancel();
        *seen.lock().unwrap() += 1;
        Ok(())
    };
    let table = history(weekdays().take(500).map(|day| (day, 5)));
    assert_eq!(
        cancel.run_on(2, || ChainReader::new().map([file(table)], work)).err(),
        Some(Error::Cancelled)
    );
    assert!(*seen.lock().unwrap() <= 2);
}

/// Rows with more odd cells the higher `oddity` is. With `pad`, no row's text is like a recent one's.
fn long_table(seed: u64, oddity: f64, pad: bool) -> String {
    use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
    let mut random = StdRng::seed_from_u64(seed);
    let choices: [&[&str]; 10] = [
        &["2020-01-06", "2020-01-07", "2020-01-08"],
        &["SPX", "^SPX", "SPY"],
        &["SPXW200221C0", "SPX200221C0", "SPX1200221C0", "SPXW200221:0"],
        &["call", "put"],
        &["2020-02-21", "2020-03-20"],
        &["3000", "3000.5", "3100", ""],
        &["0", "1", "E"],
        &["3000", "2999.125", "12 1/2", "3000", "3000", "3000", "0"],
        &["1.5", "", "-1", "-0", "0", "1234.56789", " 2", "1e1", "NA"],
        &["2", "", "\"2.5\"", "2", "2", "2", "2", "2", "2%"],
    ];
    let mut text = "date,underlying,contract,type,expiry,spot,ss_flag,strike,bid,ask\n".to_owned();
    let mut usual = [0; 7];
    for line in 0..300 {
        let mut cells = Vec::new();
        for (column, choices) in choices.iter().enumerate() {
            let odd = random.random_bool(if line < 40 { 0.0 } else { oddity });
            let pick = if odd { random.random_range(0..choices.len()) } else { 0 };
            // The cells before the strike keep their new value.
            if odd && column < usual.len() {
                usual[column] = pick;
            }
            cells.push(choices[usual.get(column).copied().unwrap_or(pick)].to_owned());
        }
        cells[2] += &random.random_range(1_000_000..9_999_999).to_string();
        cells[3] += &" ".repeat(if pad { line } else { 0 });
        text += &(cells.join(",") + ["\n", "\r\n"][seed as usize % 2]);
    }
    text
}

#[test]
fn rows_that_are_alike_give_what_each_gives_alone() {
    let mut quotes = 0;
    for (seed, oddity) in (0..150).zip([0.01, 0.03, 0.1].into_iter().cycle()) {
        for reader in [ChainReader::new(), ChainReader::new().underlying("SPX").to(date("2020-01-07"))] {
            let [fast, plain] = [false, true]
                .map(|pad| reader.days([file(long_table(seed, oddity, pad))]).unwrap().collect::<Vec<_>>());
            // As text, so that the sign of a zero counts.
            assert_eq!(format!("{fast:?}"), format!("{plain:?}"), "seed {seed}");
            quotes += fast.iter().flatten().map(|day| day.data.quotes().len()).sum::<usize>();
        }
    }
    assert!(quotes > 5_000, "{quotes}");
}

#[test]
fn a_bare_month_is_no_expiry_even_below_its_last_day() {
    let table =
        "date,expiry,type,strike,bid,ask\n2020-01-06,2020-01-31,P,5,1,2\n2020-01-06,2020-01,P,6,1,2\n";
    assert_refused(only_day(table), &["line 3", "the day of expiry"]);
}
