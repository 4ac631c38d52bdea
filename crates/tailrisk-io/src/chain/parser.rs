//! From a row to its quotes.

use super::columns::{Columns, Expiry, is_future};
use super::day::Day;
use super::parts::option_kind;
use super::publishers::{Convention, Publisher};
use super::shortcut::Shortcut;
use super::sides::Side;
use super::symbol::{self, Symbol};
use crate::cell::{self, date, quoted};
use crate::schema::{Dates, Numbers};
use crate::table::{Row, Table};
use evt_core::{Cause, Date, Error, Result};
use optionimplied::{OptionKind, Quote};

/// Standard US options expired on the Saturday after their last trading day. Those listed for after January
/// 2015 expire on Fridays, but a few older ones ran to the end of that year.
const LAST_YEAR_OF_SATURDAYS: i32 = 2015;
/// No option runs longer.
const MOST_DAYS_AHEAD: f64 = 36_500.0;

/// Reads quotes from rows.
pub(super) struct Parser {
    pub columns: Columns,
    pub numbers: Numbers,
    pub publisher: &'static Publisher,
    /// The column by whose value prices in coins are multiplied.
    pub coin: Option<usize>,
    shortcut: Option<Shortcut>,
    reads_time: bool,
    expiries: Dates,
    /// The underlying that was requested, or else the first that was met.
    pub underlying: Option<String>,
    /// Whether rows on other underlyings are passed over, rather than refused.
    selecting: bool,
    /// The last name of an underlying or root, and whether its rows are wanted.
    last_name: Vec<u8>,
    wants_last_name: bool,
}

/// One side of one row.
#[derive(Clone, Copy)]
struct Contract<'a> {
    row: &'a Row<'a>,
    side: Side,
    symbol: Option<Symbol<'a>>,
}

impl Contract<'_> {
    #[cold]
    fn lacks(&self, column: Option<usize>, what: &str) -> Error {
        let column = column.or(self.side.symbol).unwrap_or(0);
        self.row.fault(column, format_args!("{} does not give {what}", quoted(self.row.cell(column))))
    }
}

impl Parser {
    pub(super) fn new(
        table: &Table,
        publisher: &'static Publisher,
        columns: Columns,
        numbers: Numbers,
        expiries: Dates,
        underlying: Option<&str>,
    ) -> Result<Self> {
        let mut parser = Self {
            shortcut: Shortcut::new(table, &columns),
            columns,
            numbers,
            publisher,
            coin: None,
            reads_time: publisher.has(Convention::SettlesAtEightUtc),
            expiries,
            underlying: underlying.map(symbol::underlying),
            selecting: underlying.is_some(),
            last_name: Vec::new(),
            wants_last_name: true,
        };
        if publisher.has(Convention::PricesInCoins) && parser.prices_are_coins(table) {
            let reason = "the prices are in coins, and no column gives the coin's price; add index_price";
            let lack = || Error::because(Cause::MissingColumn, reason).about("index_price");
            parser.coin = Some(parser.columns.spot.or(parser.columns.future).ok_or_else(lack)?);
            parser.shortcut = None;
        }
        Ok(parser)
    }

    /// A call is worth at most one coin. Contracts such as `SOL_USDC-...` are priced in dollars.
    fn prices_are_coins(&self, table: &Table) -> bool {
        let side = self.columns.sides[0];
        table.sample().all(|row| match side.symbol.and_then(|column| Symbol::of(row.cell(column))) {
            Some(symbol) if symbol.root.contains(&b'_') => false,
            Some(symbol) if symbol.kind == OptionKind::Call => {
                !self.number(&row, side.bid).is_ok_and(|bid| bid > 1.0)
            }
            _ => true,
        })
    }

    /// Adds the quotes of the next rows to their day, as long as they are like recent ones.
    pub(super) fn read_alike(&mut self, table: &mut Table, day: &mut Day) {
        if let Some(shortcut) = &mut self.shortcut {
            shortcut.read(table, self.numbers, &mut day.listings);
        }
    }

    /// The rows that follow are of another day.
    pub(super) fn change_day(&mut self) {
        self.shortcut.iter_mut().for_each(Shortcut::forget);
    }

    /// Adds a row's quotes to its day. A bad cell spoils that day only; an error ends the file.
    pub(super) fn read(&mut self, row: &Row<'_>, today: Date, day: &mut Day) -> Result<()> {
        for at in 0..self.columns.sides.len() {
            let side = self.columns.sides[at];
            let symbol = side.symbol.and_then(|column| Symbol::of(row.cell(column)));
            let root = self.columns.root.map(|column| row.cell(column)).or(symbol.map(|symbol| symbol.root));
            let root = root.unwrap_or_default();
            if !self.wants(row, root, side, today)? {
                continue;
            }
            if flag(row, self.columns.special_settlement) == Some(true) {
                day.special += 1;
                continue;
            }
            match self.quote(Contract { row, side, symbol }, today, day) {
                Ok(Some(quote)) => self.keep(row, quote, root, day)?,
                Ok(None) => {}
                Err(fault) => _ = day.fault.get_or_insert(fault),
            }
        }
        if self.reads_time && day.hour.is_none() {
            day.hour = self.columns.date.and_then(|column| super::stamp::utc_hour(row.cell(column)));
        }
        Ok(())
    }

    fn keep(&mut self, row: &Row<'_>, quote: Quote, root: &[u8], day: &mut Day) -> Result<()> {
        let slot = day.listings.slot(quote.expiry, root, flag(row, self.columns.morning))?;
        if let Some(shortcut) = &mut self.shortcut {
            shortcut.learn(row, quote, slot);
        }
        day.listings.push(quote, slot)
    }

    /// Whether the row is on the one underlying that is being read.
    #[inline]
    fn wants(&mut self, row: &Row<'_>, root: &[u8], side: Side, today: Date) -> Result<bool> {
        let name = self.columns.underlying.map_or(root, |column| row.cell(column));
        if name == self.last_name {
            return Ok(self.wants_last_name);
        }
        let found = match self.columns.underlying {
            Some(_) => symbol::underlying(&cell::text(name)),
            None => symbol::underlying_of_root(&cell::text(name), today),
        };
        let wanted = name.is_empty() || found == *self.underlying.get_or_insert_with(|| found.clone());
        if !wanted && !self.selecting {
            let column = self.columns.underlying.or(self.columns.root).or(side.symbol).unwrap_or(0);
            let first = self.underlying.as_deref().unwrap_or_default();
            let reason =
                format!("the file has options on both {first} and {found}; choose one with `underlying`");
            return Err(row
                .fault(column, reason)
                .caused_by(Cause::Ambiguous)
                .about(found)
                .settled_by("underlying"));
        }
        (self.last_name, self.wants_last_name) = (name.to_vec(), wanted);
        Ok(wanted)
    }

    #[inline(always)]
    fn number(&self, row: &Row<'_>, column: usize) -> Result<f64> {
        match self.numbers.read(row, column) {
            Some(number) if number.percent => {
                Err(row.fault(column, "a price or a strike cannot be in percent"))
            }
            Some(number) => Ok(number.value),
            None => fraction(row.cell(column)).ok_or_else(|| self.numbers.fault(row, column)),
        }
    }

    /// `None` for the empty half of a side-by-side row, and for a future.
    #[inline]
    fn quote(&mut self, contract: Contract<'_>, today: Date, day: &mut Day) -> Result<Option<Quote>> {
        let Contract { row, side, symbol } = contract;
        let (bid, ask) = (self.number(row, side.bid)?, self.number(row, side.ask)?);
        if side.kind.is_some() && symbol.is_none() && bid.is_nan() && ask.is_nan() {
            return Ok(None);
        }
        let strike = match self.columns.strike {
            Some(column) => Some(self.number(row, column)?),
            None => symbol.and_then(|symbol| symbol.strike()),
        };
        let strike = strike.filter(|&strike| strike > 0.0);
        let kind = match self.columns.kind {
            _ if side.kind.is_some() => side.kind,
            Some(column) if strike.is_none() && is_future(row.cell(column)) => return Ok(None),
            Some(column) => option_kind(row.cell(column)),
            None => symbol.map(|symbol| symbol.kind),
        };
        let kind = kind.ok_or_else(|| contract.lacks(self.columns.kind, "the type, call or put"))?;
        let strike = strike.ok_or_else(|| contract.lacks(self.columns.strike, "a positive strike"))?;
        let expiry = self.expiry(contract, today)?;
        if let Some(column) = self.columns.spot {
            day.see_spot(self.number(row, column)?);
        }
        let unit = match self.coin {
            Some(column) => Some(self.number(row, column)?).filter(|&price| price > 0.0),
            None => Some(1.0),
        };
        let unit = unit.ok_or_else(|| contract.lacks(self.coin, "the coin's price"))?;
        let [bid, ask] = [bid, ask].map(|price| self.price(price, day) * unit);
        Ok(Some(Quote::new(expiry, kind, strike, bid, ask)))
    }

    /// Zero for a price that is missing or negative.
    #[inline]
    fn price(&self, written: f64, day: &mut Day) -> f64 {
        if written < 0.0 && !(written == -1.0 && self.publisher.has(Convention::MinusOneIsNoPrice)) {
            day.negative_prices += 1;
        }
        if written > 0.0 { written } else { 0.0 }
    }

    #[inline]
    fn expiry(&mut self, contract: Contract<'_>, today: Date) -> Result<Date> {
        let (row, source) = (contract.row, self.columns.expiry);
        let written = match source {
            Expiry::Column(column) => Some(self.expiries.read(row, column)?),
            Expiry::Symbol => contract.symbol.and_then(|symbol| symbol.expiry()),
            Expiry::DaysAhead(column) => {
                let days = self.number(row, column)?.round();
                (0.0..=MOST_DAYS_AHEAD).contains(&days).then(|| today.add_days(days as i32))
            }
            Expiry::Fixed(date) => Some(date),
        };
        let written = written.ok_or_else(|| contract.lacks(source.column(), "the expiry"))?;
        if matches!(source, Expiry::Column(column) if date::lacks_day(row.cell(column), written)) {
            return Err(contract.lacks(source.column(), "the day of expiry"));
        }
        let is_old_saturday = written.year() <= LAST_YEAR_OF_SATURDAYS && written.weekday() == date::SATURDAY;
        Ok(if is_old_saturday { written.add_days(-1) } else { written })
    }
}

/// A column of ones and zeros. OptionMetrics' `E`, for an unusual expiry date, is neither.
#[inline]
fn flag(row: &Row<'_>, column: Option<usize>) -> Option<bool> {
    match row.cell(column?) {
        b"1" | b"1.0" | b"true" | b"True" | b"TRUE" => Some(true),
        b"0" | b"0.0" | b"false" | b"False" | b"FALSE" => Some(false),
        _ => None,
    }
}

/// `43 3/8` or `1/16`, as US markets quoted until 2001.
#[cold]
fn fraction(cell: &[u8]) -> Option<f64> {
    let text = cell::text(cell);
    let (units, part) = text.split_once(' ').unwrap_or(("0", &text));
    let (above, below) = part.split_once('/')?;
    let [units, above, below] = [units, above, below].map(|digits| digits.trim().parse::<u32>().ok());
    let (units, above, below) = (units?, above?, below?);
    (below.is_power_of_two() && above < below).then(|| f64::from(units) + f64::from(above) / f64::from(below))
}
