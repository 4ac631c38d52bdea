//! thinkorswim's export, in which each expiry is a block, rewritten as one table with the same line numbers.
//!
//! ```text
//! Stock quote and option quote for SPX on 1/3/24 16:15:01
//! UNDERLYING
//! LAST,LX,Net Chng,BID,...
//! 2900.00, ,+1.2,2899.5,...
//! 26 JAN 24  (23)  100 (Weeklys)
//! ,,LAST,LX,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,...
//! ```

use crate::cell::date::Spelling;
use crate::cell::{self, words::key};
use crate::limits::{self, MAX_BUFFERED_BYTES};
use crate::source::{self, Input, Source};
use crate::table::{Row, Table};
use crate::{DateOrder, Format};
use evt_core::{Cause, Date, Error, Result};
use std::ops::ControlFlow;

const HEADER: &str =
    "date,underlying,spot,expiry,root,am_settlement,strike,call_bid,call_ask,put_bid,put_ask";

pub(super) fn as_one_table(input: &Input, format: &Format) -> Result<Table> {
    let mut writer = Writer { text: HEADER.to_owned(), line: 1, ..Writer::default() };
    let lines = Table::open(input, &format.clone().header_line(0))?;
    let fault = lines.scan(|row| match writer.take(&row, format) {
        Ok(()) => ControlFlow::Continue(()),
        Err(error) => ControlFlow::Break(error),
    })?;
    if let Some(error) = fault {
        return Err(error);
    }
    let rewritten = source::inputs([Source::bytes(&input.name, writer.text + "\n")])?;
    let plain = Format { decimal: format.decimal, ..Format::new() };
    Table::open(&rewritten[0], &plain.header_line(1))
}

#[derive(Default)]
struct Writer {
    text: String,
    line: usize,
    stamp: Option<(Date, String)>,
    spot: Option<String>,
    /// The column of the underlying's price, when the line before was its header.
    spot_column: Option<usize>,
    block: Option<Block>,
    /// The strike, the call's bid and ask, and the put's.
    columns: Option<[usize; 5]>,
}

struct Block {
    expiry: Date,
    /// Whether the contracts deliver something else, as after a split.
    adjusted: bool,
    morning: Option<bool>,
}

impl Writer {
    fn take(&mut self, row: &Row<'_>, format: &Format) -> Result<()> {
        let first = cell::text(row.cell(0));
        if let Some(column) = self.spot_column.take() {
            self.spot = Some(cell::text(row.cell(column)).into_owned());
        } else if self.stamp.is_none() {
            self.stamp = stamp(&first, format.date_order.unwrap_or(DateOrder::MonthFirst));
        } else if let Some(block) = Block::titled(&first) {
            (self.block, self.columns) = (Some(block), None);
        } else if self.block.is_none() {
            self.spot_column = positions(row, "last").first().copied().filter(|_| self.spot.is_none());
        } else if self.columns.is_none() && !row.is_blank() {
            self.columns = Some(price_columns(row)?);
        } else {
            self.write(row)?;
        }
        Ok(())
    }

    fn write(&mut self, row: &Row<'_>) -> Result<()> {
        let (Some((date, underlying)), Some(block), Some(columns)) = (&self.stamp, &self.block, self.columns)
        else {
            return Ok(());
        };
        if row.cell(columns[0]).is_empty() {
            return Ok(());
        }
        let root = format!("{underlying}{}", if block.adjusted { "1" } else { "" });
        let morning = block.morning.map_or(String::new(), |morning| u8::from(morning).to_string());
        let spot = self.spot.clone().unwrap_or_default();
        let fixed = [date.to_string(), underlying.clone(), spot, block.expiry.to_string(), root, morning];
        let prices = columns.map(|column| cell::text(row.cell(column)).into_owned());
        let cells: Vec<_> = fixed.iter().chain(&prices).map(|cell| in_quotes(cell)).collect();
        self.text += &"\n".repeat(row.line - self.line);
        self.text += &cells.join(",");
        self.line = row.line;
        limits::at_most("the size of an export in blocks", self.text.len() as u64, MAX_BUFFERED_BYTES)
    }
}

fn in_quotes(cell: &str) -> String {
    if cell == "<empty>" { String::new() } else { format!("\"{}\"", cell.replace('"', "\"\"")) }
}

/// `Stock quote and option quote for SPX on 1/3/24 16:15:01`.
fn stamp(title: &str, order: DateOrder) -> Option<(Date, String)> {
    let (underlying, time) = title.split_once(" for ")?.1.split_once(" on ")?;
    Some((Spelling::within(time)?.under(order)?, underlying.to_owned()))
}

impl Block {
    /// `26 JAN 24  (23)  100 (Weeklys)`: the expiry, the days until then, and what is delivered.
    fn titled(title: &str) -> Option<Self> {
        let (date, rest) = title.split_once('(')?;
        let delivery = rest.split_once(')')?.1.trim();
        let is_marked_morning = delivery.split(|c: char| !c.is_alphabetic()).any(|word| word == "AM");
        let has_remark = delivery.contains('(');
        Some(Self {
            expiry: Spelling::within(date)?.under(DateOrder::DayFirst)?,
            adjusted: delivery.split(' ').next() != Some("100") || delivery.contains('$'),
            morning: (is_marked_morning || has_remark).then_some(is_marked_morning),
        })
    }
}

fn positions(header: &Row<'_>, word: &str) -> Vec<usize> {
    (0..header.width()).filter(|&column| key(&cell::text(header.cell(column))) == word).collect()
}

/// The calls stand to the left of the strike.
fn price_columns(header: &Row<'_>) -> Result<[usize; 5]> {
    let [strikes, bids, asks] = ["strike", "bid", "ask"].map(|word| positions(header, word));
    if let (&[strike], &[call_bid, put_bid], &[call_ask, put_ask]) = (&strikes[..], &bids[..], &asks[..]) {
        return Ok([strike, call_bid, call_ask, put_bid, put_ask]);
    }
    let reason = "a block's header needs one Strike, with a BID and an ASK on each side; export single options, not spreads";
    Err(Error::parse(header.line, None, reason).caused_by(Cause::MissingColumn))
}
