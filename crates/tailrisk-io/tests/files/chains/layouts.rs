//! Generated chains come back whole from every layout, in any order of rows and any split into files.

use crate::{date, weekdays};
use optionimplied::OptionKind::{Call, Put};
use optionimplied::{OptionChain, Quote};
use proptest::collection::btree_map;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;
use tailrisk_io::{ChainReader, Source};

/// A call and a put at one strike, with the prices in cents.
#[derive(Debug, Clone, Copy)]
struct Row {
    day: usize,
    week: i32,
    eighths: u32,
    cents: [u32; 2],
}

impl Row {
    fn quotes(self) -> [Quote; 2] {
        let (expiry, strike) = (date("2020-02-07").add_days(7 * self.week), f64::from(self.eighths) / 8.0);
        [(Call, self.cents[0]), (Put, self.cents[1])].map(|(kind, cents)| {
            Quote::new(expiry, kind, strike, f64::from(cents) / 100.0, f64::from(cents + 5) / 100.0)
        })
    }

    fn written(self, layout: usize) -> String {
        let (day, [call, put]) = (weekdays().nth(self.day).unwrap(), self.quotes());
        let (expiry, strike, thousandths) = (call.expiry, call.strike, self.eighths * 125);
        let stamp = expiry.to_string().replace('-', "");
        let line = |letter: char, Quote { bid, ask, .. }: Quote| match layout {
            0 => format!("{day},{expiry},{letter},{strike},{bid},{ask}\n"),
            1 => format!("{day},{},{letter},{strike},{bid},{ask}\n", expiry.days_since(day)),
            2 => format!("{day},XYZ{}{letter}{thousandths:08},{bid},{ask}\n", &stamp[2..]),
            _ => format!("{day},{stamp},{letter},{thousandths},{bid},{ask}\n"),
        };
        if layout == 4 {
            return format!("{day},{expiry},{},{},{strike},{},{}\n", call.bid, call.ask, put.bid, put.ask);
        }
        line('C', call) + &line('P', put)
    }
}

const HEADERS: [&str; 5] = [
    "date,expiry,type,strike,bid,ask\n",
    "date,dte,type,strike,bid,ask\n",
    "date,contract,bid,ask\n",
    "date,exdate,cp_flag,strike_price,best_bid,best_offer\n",
    "date,expiry,call_bid,call_ask,strike,put_bid,put_ask\n",
];

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let contracts = btree_map((0..4usize, 0..3i32, 160..8000u32), [0..2000u32, 0..2000u32], 1..40);
    let listed = contracts.prop_map(|contracts| {
        Vec::from_iter(contracts.into_iter().map(|((day, week, eighths), cents)| Row {
            day,
            week,
            eighths,
            cents,
        }))
    });
    listed.prop_shuffle()
}

fn in_order(mut quotes: Vec<Quote>) -> Vec<Quote> {
    quotes.sort_by_key(|quote| (quote.expiry, quote.strike.to_bits(), quote.kind));
    quotes
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_written_is_read(rows in rows(), layout in 0..HEADERS.len(), file_for_each_expiry: bool) {
        let (mut files, mut expected) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for row in rows {
            let file = if file_for_each_expiry { row.week } else { 0 };
            *files.entry(file).or_insert(HEADERS[layout].to_owned()) += &row.written(layout);
            expected.entry(row.day).or_default().extend(row.quotes());
        }
        let sources = files.into_iter().map(|(file, text)| Source::bytes(format!("part{file}.csv"), text));
        let read = ChainReader::new().map(sources, |chain: OptionChain| Ok(in_order(chain.quotes().to_vec()))).unwrap();
        prop_assert_eq!(read.data, Vec::from_iter(expected.into_values().map(in_order)));
    }
}
