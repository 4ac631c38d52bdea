//! The days of one file.

use super::columns::{Columns, Expiry};
use super::day::{Built, Context, Day};
use super::entry::{self, Entry};
use super::parser::Parser;
use super::publishers::{Convention, Publisher};
use super::undated::StatedDay;
use super::unfinished::Unfinished;
use super::{ChainReader, blocks, stamp, symbol};
use crate::Loaded;
use crate::cell::quoted;
use crate::schema::{Dates, Numbers};
use crate::source::Input;
use crate::table::Table;
use crate::wording::counted;
use evt_core::{Date, Error, Result, Warning, WarningKind, check};
use optionimplied::OptionChain;
use std::collections::HashMap;

/// The days of one file, each given as soon as its last row is read.
pub(super) struct Days {
    file: usize,
    name: String,
    /// The publisher of the file itself, which may have been rewritten as a plain table.
    publisher: &'static str,
    table: Table,
    parser: Parser,
    reader: ChainReader,
    dates: Dates,
    stated: Option<StatedDay>,
    title_spot: Option<f64>,
    unfinished: Unfinished,
    /// The last line of each day. It is looked up only once a second day appears.
    last_lines: Option<HashMap<Date, usize>>,
    exhausted: bool,
    given: usize,
}

impl Days {
    /// An error names the file.
    pub(super) fn open(inputs: &[Input], file: usize, reader: &ChainReader) -> Result<Self> {
        Self::new(&inputs[file], file, reader).map_err(|error| error.within(&inputs[file].name))
    }

    fn new(input: &Input, file: usize, reader: &ChainReader) -> Result<Self> {
        let format = &reader.format;
        format.strike_divisor.map(|divisor| check::positive("`strike_divisor`", divisor)).transpose()?;
        let mut table = Table::open(input, format)?;
        let publisher = Publisher::of(&table);
        if publisher.has(Convention::BlockForEachExpiry) {
            table = blocks::as_one_table(input, format)?;
        }
        let name = Some(input.stem()).filter(|_| publisher.has(Convention::ExpiryInName));
        let columns = Columns::find(&table, publisher, format, name.and_then(stamp::name_date))?;
        let numbers = Numbers::decide(&table, &columns.of_numbers(), format)?;
        let dates = Dates::decide(&table, &columns.of_dates(), format)?;
        let stated = columns
            .date
            .is_none()
            .then(|| StatedDay::find(reader.date, input, &table, &dates, columns.expiry))
            .transpose()?;
        let title_spot = stamp::title_spot(&table).filter(|_| columns.spot.is_none());
        let mut parser =
            Parser::new(&table, publisher, columns, numbers, dates.clone(), reader.underlying.as_deref())?;
        let mut exhausted = false;
        if let Some(named) = name.and_then(stamp::name_underlying).map(symbol::underlying) {
            exhausted = *parser.underlying.get_or_insert(named.clone()) != named;
        }
        Ok(Self {
            file,
            name: input.name.clone(),
            publisher: publisher.name,
            table,
            parser,
            reader: reader.clone(),
            dates,
            stated,
            title_spot,
            unfinished: Unfinished::default(),
            last_lines: None,
            exhausted,
            given: 0,
        })
    }

    /// Reads on until a day is complete.
    fn next_day(&mut self) -> Result<Option<(Date, Day)>> {
        while !self.exhausted {
            if let Some(day) = self.unfinished.current() {
                self.parser.read_alike(&mut self.table, day);
                self.unfinished.check_size()?;
            }
            let Some(row) = self.table.next_row()? else {
                self.exhausted = true;
                break;
            };
            let date = match (self.stated, self.parser.columns.date) {
                (Some(stated), _) => stated.date,
                (None, column) => self.dates.read(&row, column.unwrap_or(0))?,
            };
            if !self.reader.wants(date) {
                continue;
            }
            let left = self.unfinished.leave_for(date);
            if left.is_some() {
                self.parser.change_day();
            }
            self.parser.read(&row, date, self.unfinished.resume(date))?;
            self.unfinished.check_size()?;
            let line = row.line;
            if let Some((date, day)) = left {
                if self.last_line(date)? < line {
                    return Ok(Some((date, day)));
                }
                self.unfinished.put_aside(date, day);
            }
        }
        Ok(self.unfinished.pop_first())
    }

    /// A file that is sorted by contract comes back to each day; giving one out early would lose quotes.
    fn last_line(&mut self, date: Date) -> Result<usize> {
        if self.last_lines.is_none() {
            self.last_lines = Some(self.find_last_lines()?);
        }
        Ok(self.last_lines.as_ref().and_then(|lines| lines.get(&date).copied()).unwrap_or(0))
    }

    fn find_last_lines(&self) -> Result<HashMap<Date, usize>> {
        let (mut lines, mut dates) = (HashMap::new(), self.dates.clone());
        let column = self.parser.columns.date.unwrap_or(0);
        // Only the last row of a run of one date goes into the map.
        let mut run: Option<(Date, usize)> = None;
        self.table.scan_all(|row| {
            if let Ok(date) = dates.read(&row, column) {
                lines.extend(run.replace((date, row.line)).filter(|(previous, _)| *previous != date));
            }
        })?;
        lines.extend(run);
        Ok(lines)
    }

    fn entry(&mut self, date: Date, day: Day) -> Entry<OptionChain> {
        let outcome = self.finish(date, day).map_err(|error| error.within(date).within(&self.name));
        Entry {
            file: self.file,
            date: Some(date),
            listed: outcome.as_ref().map(|day| entry::listed(&day.data)).unwrap_or_default(),
            underlying: self.parser.underlying.clone(),
            outcome,
        }
    }

    /// The unfinished days may lack quotes, so they go with the rest of the file.
    fn give_up(&mut self, error: Error) -> Entry<OptionChain> {
        (self.exhausted, self.unfinished) = (true, Unfinished::default());
        let lost = if self.given > 0 { ", from here to its end" } else { "" };
        Entry::failure(self.file, error.within(format_args!("{}{lost}", self.name)))
    }

    fn finish(&mut self, date: Date, mut day: Day) -> Result<Loaded<OptionChain>> {
        let context = Context {
            publisher: self.parser.publisher,
            underlying: self.parser.underlying.as_deref().unwrap_or_default(),
            strike_divisor: self.reader.format.strike_divisor,
        };
        day.see_spot(self.title_spot.unwrap_or(f64::NAN));
        let Built { chain, notes, warnings } = day.build(date, &context)?;
        let doubt = self.stated.map(|stated| stated.check(&chain)).transpose()?.flatten();
        let dated =
            warnings.into_iter().chain(self.single_price_assumed()).map(|warning| warning.within(date));
        let mut warnings: Vec<_> = dated.collect();
        warnings.extend(self.table.take_warnings());
        warnings.extend(doubt);
        let parts = self.describe(&chain, notes);
        Ok(Loaded::of_file(&self.name, chain, &parts, &warnings))
    }

    fn single_price_assumed(&self) -> Option<Warning> {
        let side = self.parser.columns.sides[0];
        (side.bid == side.ask).then(|| {
            let message = format!(
                "there are no bids and asks, so the prices in {} are taken as both, and as all from one moment; a \
                 stale one distorts the tails, and there is no spread to weigh them by",
                quoted(self.table.names[side.bid].as_bytes())
            );
            Warning::new(WarningKind::DataQuality, message)
        })
    }

    /// The parts of the line that says what was understood.
    fn describe(&self, chain: &OptionChain, notes: Vec<String>) -> Vec<String> {
        let layout =
            if self.parser.columns.sides.len() == 1 { "long layout" } else { "calls and puts side by side" };
        let on = self.parser.underlying.as_ref().map_or(String::new(), |name| format!(" on {name}"));
        let origin = self.stated.map_or("", StatedDay::note);
        let mut parts = vec![
            self.publisher.to_owned(),
            layout.to_owned(),
            counted(chain.quotes().len(), "quote") + &on,
            format!("{}{origin}", chain.date()),
            chain.spot().map_or("no spot".into(), |spot| format!("spot {spot}")),
        ];
        parts.extend(match self.parser.columns.expiry {
            Expiry::DaysAhead(_) => Some("expiries from a count of calendar days".to_owned()),
            Expiry::Fixed(expiry) => Some(format!("expiry {expiry}, from the file's name")),
            Expiry::Column(_) | Expiry::Symbol => None,
        });
        parts.extend(
            self.parser.coin.map(|column| format!("prices in coins, times {}", self.table.names[column])),
        );
        parts.extend(
            self.table.notes().into_iter().chain(self.parser.numbers.note()).chain(self.dates.note()),
        );
        parts.extend(notes);
        parts.push(counted(self.table.skipped(), "line") + " skipped");
        parts.retain(|part| !part.is_empty());
        parts
    }
}

impl Iterator for Days {
    type Item = Entry<OptionChain>;

    fn next(&mut self) -> Option<Self::Item> {
        let entry = loop {
            match self.next_day() {
                // All its rows were on other underlyings.
                Ok(Some((_, day))) if day.len() == 0 && day.fault.is_none() => {}
                Ok(Some((date, day))) => break self.entry(date, day),
                Ok(None) if self.given > 0 || self.reader.selects() => return None,
                Ok(None) => {
                    break Entry::failure(self.file, Error::too_few("quotes", 0, 1).within(&self.name));
                }
                Err(error) => break self.give_up(error),
            }
        };
        self.given += 1;
        Some(entry)
    }
}
