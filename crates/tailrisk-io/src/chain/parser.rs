//! From a row to its quotes.

use super::columns::{Columns, Side, option_kind};
use super::day::Day;
use super::symbol::{self, Symbol};
use crate::cell::{self, date, quoted};
use crate::table::{Dates, Numbers, Row};
use evt_core::{Date, Result};
use optionimplied::Quote;

/// Reads quotes from rows.
pub(super) struct Parser {
    pub columns: Columns,
    pub numbers: Numbers,
    expiries: Dates,
    /// The last expiry as written, and as the last trading day.
    last_expiry: Option<(Date, Date)>,
    /// The underlying that was asked for, or else the first that was met.
    pub underlying: Option<String>,
    /// Whether rows on other underlyings are passed over, rather than refused.
    selecting: bool,
    /// The last name of an underlying or root, and whether its rows are wanted.
    last_name: (Vec<u8>, bool),
}

impl Parser {
    pub(super) fn new(columns: Columns, numbers: Numbers, expiries: Dates, underlying: Option<&str>) -> Self {
        let (selecting, underlying) = (underlying.is_some(), underlying.map(symbol::underlying));
        Self {
            columns,
            numbers,
            expiries,
            last_expiry: None,
            underlying,
            selecting,
            last_name: (Vec::new(), true),
        }
    }

    /// Adds a row's quotes to its day. A bad cell spoils that day only; an error ends the file.
    #[inline]
    pub(super) fn read(&mut self, row: &Row<'_>, day: &mut Day) -> Result<()> {
        for at in 0..self.columns.sides.len() {
            let side = self.columns.sides[at];
            let symbol = side.symbol.and_then(|column| Symbol::of(row.cell(column)));
            let root = self
                .columns
                .root
                .map(|column| row.cell(column))
                .or(symbol.map(|symbol| symbol.root))
                .unwrap_or_default();
            if !self.wants(row, root, side)? {
                continue;
            }
            match self.quote(row, side, symbol, day) {
                Ok(Some(quote)) => day.push(quote, root)?,
                Ok(None) => {}
                Err(fault) => _ = day.fault.get_or_insert(fault),
            }
        }
        Ok(())
    }

    /// Whether the row is on the one underlying that is being read.
    #[inline]
    fn wants(&mut self, row: &Row<'_>, root: &[u8], side: Side) -> Result<bool> {
        let name = self.columns.underlying.map_or(root, |column| row.cell(column));
        if name != self.last_name.0 {
            let text = cell::text(name);
            let found = symbol::underlying(if self.columns.underlying.is_some() {
                &text
            } else {
                symbol::unadjusted(&text)
            });
            let wanted = name.is_empty() || found == *self.underlying.get_or_insert_with(|| found.clone());
            if !wanted && !self.selecting {
                let column = self.columns.underlying.or(self.columns.root).or(side.symbol).unwrap_or(0);
                let first = self.underlying.as_deref().unwrap_or_default();
                return Err(row.fault(
                    column,
                    format_args!(
                        "the file has options on both {first} and {found}; choose one with --underlying"
                    ),
                ));
            }
            self.last_name = (name.to_vec(), wanted);
        }
        Ok(self.last_name.1)
    }

    #[inline(always)]
    fn number(&self, row: &Row<'_>, column: usize) -> Result<f64> {
        match self.numbers.read(row, column) {
            Some(number) if number.percent => {
                Err(row.fault(column, "a price or a strike cannot be in percent"))
            }
            Some(number) => Ok(number.value),
            None => Err(self.numbers.fault(row, column)),
        }
    }

    /// `None` for the empty half of a side-by-side row.
    #[inline]
    fn quote(
        &mut self,
        row: &Row<'_>,
        side: Side,
        symbol: Option<Symbol<'_>>,
        day: &mut Day,
    ) -> Result<Option<Quote>> {
        let (bid, ask) = (self.number(row, side.bid)?, self.number(row, side.ask)?);
        if side.kind.is_some() && symbol.is_none() && bid.is_nan() && ask.is_nan() {
            return Ok(None);
        }
        let lacks = |column: Option<usize>, what: &str| {
            let column = column.or(side.symbol).unwrap_or(0);
            row.fault(column, format_args!("{} does not give {what}", quoted(row.cell(column))))
        };
        let kind = match self.columns.kind {
            _ if side.kind.is_some() => side.kind,
            Some(column) => option_kind(row.cell(column)),
            None => symbol.map(|symbol| symbol.kind),
        };
        let kind = kind.ok_or_else(|| lacks(self.columns.kind, "the type, call or put"))?;
        let strike = match self.columns.strike {
            Some(column) => Some(self.number(row, column)?),
            None => symbol.and_then(|symbol| symbol.strike()),
        };
        let strike = strike
            .filter(|&strike| strike > 0.0)
            .ok_or_else(|| lacks(self.columns.strike, "a positive strike"))?;
        let written = match self.columns.expiry {
            Some(column) => self.expiries.read(row, column)?,
            None => symbol.and_then(|symbol| symbol.expiry()).ok_or_else(|| lacks(None, "the expiry"))?,
        };
        let expiry = match self.last_expiry {
            Some((last, expiry)) if last == written => expiry,
            _ if self.columns.expiry.is_some_and(|column| date::lacks_day(row.cell(column), written)) => {
                return Err(lacks(self.columns.expiry, "the day of expiry"));
            }
            // Until 2015 standard options expired on the Saturday after their last trading day.
            _ => self.last_expiry.insert((written, written.add_days(-i32::from(written.weekday() == 6)))).1,
        };
        if let Some(column) = self.columns.spot {
            day.see_spot(self.number(row, column)?);
        }
        day.negative_prices += usize::from(bid < 0.0) + usize::from(ask < 0.0);
        let or_none = |price: f64| if price > 0.0 { price } else { 0.0 };
        Ok(Some(Quote::new(expiry, kind, strike, or_none(bid), or_none(ask))))
    }
}
