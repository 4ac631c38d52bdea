//! Which columns of a table contain each part of a quote.

use super::parts::{Part, option_kind};
use super::publishers::{Convention, Publisher};
use super::sides::{self, Side};
use super::symbol::Symbol;
use crate::Format;
use crate::cell::Kind;
use crate::cell::date::Spelling;
use crate::cell::words::key;
use crate::table::Table;
use crate::wording::a_few;
use evt_core::{Cause, Date, Error, Result};
use std::collections::HashSet;
use std::ops::ControlFlow;

/// Where a quote's expiry is found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Expiry {
    Column(usize),
    Symbol,
    /// A column of calendar days from the day of the quotes.
    DaysAhead(usize),
    /// The file's name gives it.
    Fixed(Date),
}

#[derive(Debug, Clone)]
pub(super) struct Columns {
    pub date: Option<usize>,
    pub expiry: Expiry,
    pub kind: Option<usize>,
    pub strike: Option<usize>,
    pub spot: Option<usize>,
    pub future: Option<usize>,
    pub underlying: Option<usize>,
    pub root: Option<usize>,
    pub special_settlement: Option<usize>,
    pub morning: Option<usize>,
    pub sides: Vec<Side>,
}

/// A table with the part that each header names.
pub(super) struct Headed<'a> {
    pub table: &'a Table,
    publisher: &'a Publisher,
    parts: Vec<Option<Part>>,
    /// The columns of contract symbols.
    pub symbols: Vec<usize>,
}

impl Columns {
    /// `named_expiry` is the expiry in the file's name, where the publisher puts it there.
    pub(super) fn find(
        table: &Table,
        publisher: &Publisher,
        format: &Format,
        named_expiry: Option<Date>,
    ) -> Result<Self> {
        if table.header_line.is_none() {
            let reason = "the table has no header, and a chain needs one that names its columns, such as \
                date,expiry,type,strike,bid,ask,spot";
            return Err(Error::because(Cause::MissingColumn, reason));
        }
        let headed = Headed::new(table, publisher);
        let sides = sides::find(&headed)?;
        let by_symbol = sides.iter().all(|side| side.symbol.is_some());
        let expiry = headed
            .expiry(by_symbol)
            .or(named_expiry.map(Expiry::Fixed))
            .ok_or_else(|| headed.lacks("expiry"))?;
        let (kind, strike) = (headed.kind(), headed.first(Part::Strike));
        if !by_symbol && strike.is_none() {
            return Err(headed.lacks("strike"));
        }
        if !by_symbol && kind.is_none() && sides[0].kind.is_none() {
            return Err(headed.lacks("type (call or put)"));
        }
        let contract: Vec<_> = expiry.column().into_iter().chain(kind).chain(strike).collect();
        Ok(Self {
            date: table
                .stated(&format.date_column)?
                .or(headed.first(Part::Date))
                .or_else(|| headed.stamp(&contract)),
            expiry,
            kind,
            strike,
            spot: headed
                .first(Part::Spot)
                .or(headed.all(Part::Underlying).find(|&column| headed.has_spot(column))),
            future: headed.all(Part::Future).find(|&column| table.kind(column) == Kind::Number),
            underlying: table.stated(&format.asset_column)?.or_else(|| headed.underlying()),
            root: headed.root(),
            special_settlement: headed.first(Part::SpecialSettlement),
            morning: headed.first(Part::Morning),
            sides,
        })
    }

    pub(super) fn of_numbers(&self) -> Vec<usize> {
        let prices = self.sides.iter().flat_map(|side| [side.bid, side.ask]);
        prices.chain(self.strike).chain(self.spot).chain(self.future).collect()
    }

    /// Every column that is read from a row, other than the strike and the prices.
    pub(super) fn of_context(&self) -> Vec<usize> {
        let Self {
            date,
            expiry,
            kind,
            strike: _,
            spot,
            future,
            underlying,
            root,
            special_settlement,
            morning,
            sides,
        } = self;
        let named = [
            *date,
            expiry.column(),
            *kind,
            *spot,
            *future,
            *underlying,
            *root,
            *special_settlement,
            *morning,
        ];
        let symbols = sides.iter().map(|side| side.symbol);
        named.into_iter().chain(symbols).flatten().collect()
    }

    pub(super) fn of_dates(&self) -> Vec<usize> {
        let expiry = if let Expiry::Column(column) = self.expiry { Some(column) } else { None };
        self.date.into_iter().chain(expiry).collect()
    }
}

impl Expiry {
    pub(super) fn column(self) -> Option<usize> {
        match self {
            Self::Column(column) | Self::DaysAhead(column) => Some(column),
            Self::Symbol | Self::Fixed(_) => None,
        }
    }
}

impl<'a> Headed<'a> {
    fn new(table: &'a Table, publisher: &'a Publisher) -> Self {
        let parts = table.names.iter().map(|name| Part::of(name, publisher)).collect();
        let has_symbols = |&column: &usize| {
            table.kind(column) == Kind::Text && mostly(table, column, |cell| Symbol::of(cell).is_some())
        };
        Self { table, publisher, parts, symbols: (0..table.width()).filter(has_symbols).collect() }
    }

    pub(super) fn all(&self, part: Part) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(move |&column| self.parts[column] == Some(part))
    }

    fn first(&self, part: Part) -> Option<usize> {
        self.all(part).next()
    }

    /// A column of dates, else the symbols, else a count of days: `dte`, or a `maturity` of 23.
    fn expiry(&self, by_symbol: bool) -> Option<Expiry> {
        let counts_days = |column: usize| {
            self.table.kind(column) == Kind::Number
                && self
                    .table
                    .sample()
                    .all(|row| row.cell(column).len() <= 4 && row.cell(column).iter().all(u8::is_ascii_digit))
        };
        let named = self.all(Part::Expiry).min_by_key(|&column| self.table.kind(column) != Kind::Date);
        match named {
            Some(column) if !counts_days(column) => Some(Expiry::Column(column)),
            _ if by_symbol => Some(Expiry::Symbol),
            _ => self.first(Part::DaysToExpiry).or(named).map(Expiry::DaysAhead),
        }
    }

    /// A column such as `type` that contains C and P; else any such text, unless symbols give the kind.
    fn kind(&self) -> Option<usize> {
        let has_kinds = |&column: &usize| {
            mostly(self.table, column, |cell| option_kind(cell).is_some() || is_future(cell))
        };
        let has_options =
            |&column: &usize| self.table.sample().any(|row| option_kind(row.cell(column)).is_some());
        let mut text = (0..self.table.width()).filter(|&column| self.table.kind(column) == Kind::Text);
        let named = self.all(Part::Kind).filter(has_kinds).min_by_key(|column| !has_options(column));
        if named.is_some() || !self.symbols.is_empty() {
            return named;
        }
        text.find(|&column| mostly(self.table, column, |cell| option_kind(cell).is_some()))
    }

    /// A column such as `timestamp`, unless it only dates each contract's last trade.
    fn stamp(&self, contract: &[usize]) -> Option<usize> {
        let contract = [contract, &self.symbols].concat();
        let mut stamps = self.all(Part::Stamp).filter(|&column| self.has_times(column));
        stamps.find(|&column| !dates_last_trades(self.table, column, &contract))
    }

    /// Dates, or the seconds or milliseconds since 1970.
    fn has_times(&self, column: usize) -> bool {
        let is_epoch = |cell: &[u8]| cell.len() >= 10 && crate::cell::date::numeric(cell).is_some();
        self.table.kind(column) == Kind::Date || mostly(self.table, column, is_epoch)
    }

    /// `underlying` heads the name in some files and the price in others.
    fn has_spot(&self, column: usize) -> bool {
        self.table.kind(column) == Kind::Number && key(&self.table.names[column]) == "underlying"
    }

    /// A `ticker` before a number such as `secid`.
    fn underlying(&self) -> Option<usize> {
        let names = self
            .all(Part::Underlying)
            .filter(|column| !self.symbols.contains(column) && !self.has_spot(*column));
        names.min_by_key(|&column| match self.table.kind(column) {
            Kind::Text if self.has_old_symbols(column) => 2,
            Kind::Text => 0,
            Kind::Number => 1,
            _ => 3,
        })
    }

    fn has_old_symbols(&self, column: usize) -> bool {
        self.publisher.has(Convention::RootsAreNoProducts) && key(&self.table.names[column]) == "symbol"
    }

    fn root(&self) -> Option<usize> {
        if self.publisher.has(Convention::RootsAreNoProducts) {
            return None;
        }
        self.all(Part::Root)
            .find(|column| !self.symbols.contains(column) && self.table.kind(*column) != Kind::Missing)
    }

    pub(super) fn lacks(&self, what: &str) -> Error {
        let reason = format!(
            "no column is known as the {what} among {}; a chain needs expiry, type, strike, and bid and ask or a closing price",
            a_few(&self.table.names)
        );
        Error::parse(self.table.header_line.unwrap_or(1), None, reason)
            .caused_by(Cause::MissingColumn)
            .about(what)
    }
}

/// What exchanges' daily files put in place of the kind on the rows of futures.
pub(super) fn is_future(kind: &[u8]) -> bool {
    kind.is_empty() || kind == b"XX"
}

fn mostly(table: &Table, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
    table.sample().filter(|row| test(row.cell(column))).count() * 2 > table.sample().count()
}

/// Whether the column has several days while no contract has two rows: one snapshot, with each last trade's time.
fn dates_last_trades(table: &Table, column: usize, contract: &[usize]) -> bool {
    /// More than any underlying has on one day.
    const MOST_CONTRACTS: usize = 200_000;
    let (mut seen, mut first_day, mut several_days) = (HashSet::new(), None, false);
    let history = table.scan(|row| {
        let Some(day) = Spelling::of(row.cell(column)) else { return ControlFlow::Continue(()) };
        several_days |= *first_day.get_or_insert(day) != day;
        let name: Vec<_> = contract.iter().map(|&part| row.cell(part)).collect();
        if seen.insert(name.join(&b',')) && seen.len() < MOST_CONTRACTS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    several_days && matches!(history, Ok(None))
}
