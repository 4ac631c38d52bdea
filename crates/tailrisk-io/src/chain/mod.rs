//! Option chains, one day at a time.

mod columns;
mod day;
mod file;
mod parser;
mod stamp;
mod symbol;

use crate::loaded::counted;
use crate::source::{self, Input, Source};
use crate::{Format, Loaded};
use evt_core::{Date, Error, Progress, Result, Warning, WarningKind};
use file::{Days, Entry};
use optionimplied::OptionChain;
use rayon::prelude::*;
use std::collections::HashMap;

/// Reads option quotes into an [`OptionChain`] for each day.
///
/// It takes long tables with a row for each option, and tables with calls and puts side by side. A
/// Saturday expiry means the Friday before. Where two roots share an expiry the weekly one is kept, and
/// options on different underlyings are never mixed.
///
/// ```
/// use tailrisk_io::{ChainReader, Source};
///
/// let file = "date,expiry,type,strike,bid,ask,spot
/// 2024-01-02,2024-02-16,put,95,1.1,1.2,100
/// 2024-01-02,2024-02-16,call,105,0.9,1.0,100
/// 2024-01-03,2024-02-16,put,95,1.4,1.5,99
/// ";
/// let source = Source::bytes("chain.csv", file);
/// for day in ChainReader::new().days([source.clone()])? {
///     println!("{}", day?.understood[0]);
/// }
///
/// let counts = ChainReader::new().map([source], |chain| Ok(chain.quotes().len()))?;
/// assert_eq!(counts.data, [2, 1]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ChainReader {
    date: Option<Date>,
    from: Option<Date>,
    to: Option<Date>,
    underlying: Option<String>,
    format: Format,
    progress: Progress,
}

impl ChainReader {
    /// Every day, with everything guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The day of the quotes in a file that has no column for it; from a file that has one, the only day
    /// to read (`--date`).
    pub fn date(self, date: Date) -> Self {
        Self { date: Some(date), ..self }
    }

    /// The first day to read.
    pub fn from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// The last day to read.
    pub fn to(self, date: Date) -> Self {
        Self { to: Some(date), ..self }
    }

    /// The underlying to read, where the files have several (`--underlying`).
    pub fn underlying(self, name: impl Into<String>) -> Self {
        Self { underlying: Some(name.into()), ..self }
    }

    /// Overrides for the guesses about each file.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Where [`map`](Self::map) reports the files that it has finished.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The days of the sources, read as they are asked for: file by file, a folder's in order of name.
    ///
    /// A day or a file that cannot be read gives one error, and the rest follow. So does a day that an
    /// earlier file has given, or one on another underlying.
    ///
    /// # Errors
    /// There is no source, or a folder or standard input cannot be read.
    pub fn days(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Chains> {
        Ok(Chains {
            reader: self.clone(),
            inputs: source::inputs(sources)?,
            opened: 0,
            days: None,
            ledger: Ledger::default(),
        })
    }

    /// Applies `work` to every day in parallel, holding a few days for each thread, and gives the results
    /// in order of date. A day or a file that fails, in the reading or in `work`, becomes a warning.
    ///
    /// # Errors
    /// No day is left; the error is that of the first.
    pub fn map<T: Send>(
        &self,
        sources: impl IntoIterator<Item: Into<Source>>,
        work: impl Fn(OptionChain) -> Result<T> + Sync,
    ) -> Result<Loaded<Vec<T>>> {
        let inputs = source::inputs(sources)?;
        let apply = |Entry { date, underlying, outcome }: Entry<OptionChain>| {
            let outcome = outcome.and_then(|Loaded { data: chain, understood, warnings }| {
                let date = chain.date();
                let data = work(chain).map_err(|error| match &error {
                    Error::Within { subject, .. } if *subject == date.to_string() => error,
                    _ => error.within(date),
                })?;
                Ok(Loaded { data, understood, warnings })
            });
            Entry { date, underlying, outcome }
        };
        let progress = self.progress.start(inputs.len());
        let read = |input: &Input| {
            let entries = match Days::open(input, self) {
                Ok(days) => in_batches(days, apply),
                Err(error) => vec![Entry::failure(error, &input.name)],
            };
            progress();
            entries
        };
        let files: Vec<Vec<Entry<T>>> = inputs.par_iter().with_max_len(1).map(read).collect();

        let (mut ledger, mut days, mut failures) = (Ledger::default(), Vec::new(), Vec::new());
        for (file, entries) in files.into_iter().enumerate() {
            for entry in entries {
                let date = entry.date;
                match ledger.admit(entry, file, &inputs) {
                    Ok(day) => days.extend(date.map(|date| (date, &inputs[file], day))),
                    Err(error) => failures.push(error),
                }
            }
        }
        if days.is_empty() {
            return Err(failures.into_iter().next().unwrap_or_else(|| self.nothing_selected()));
        }
        let together =
            |a: &Input, b: &Input| std::ptr::eq(a, b) || (a.folder.is_some() && a.folder == b.folder);
        let understood = days.chunk_by(|a, b| together(a.1, b.1)).map(describe).collect();
        days.sort_by_key(|day| day.0);
        let (mut data, mut warnings) = (Vec::new(), Vec::new());
        for (_, _, day) in days {
            data.push(day.data);
            warnings.extend(day.warnings);
        }
        warnings.extend(
            failures.iter().map(|error| Warning::new(WarningKind::LeftOut, format_args!("left out {error}"))),
        );
        Ok(Loaded { data, understood, warnings })
    }

    fn wants(&self, date: Date) -> bool {
        self.date.is_none_or(|only| date == only)
            && self.from.is_none_or(|from| date >= from)
            && self.to.is_none_or(|to| date <= to)
    }

    /// Whether a file may rightly give nothing.
    fn selects(&self) -> bool {
        self.date.or(self.from).or(self.to).is_some() || self.underlying.is_some()
    }

    fn nothing_selected(&self) -> Error {
        let dates = [("--date", self.date), ("--from", self.from), ("--to", self.to)];
        let mut given: Vec<_> =
            dates.iter().filter_map(|(option, date)| Some(format!("{option} {}", (*date)?))).collect();
        given.extend(self.underlying.as_ref().map(|name| format!("--underlying {name}")));
        Error::unusable(format_args!("no quote matches {}", given.join(" ")))
    }
}

/// Works on one batch of a file's days while the next is read.
fn in_batches<T: Send>(
    mut days: Days,
    apply: impl Fn(Entry<OptionChain>) -> Entry<T> + Sync,
) -> Vec<Entry<T>> {
    let size = rayon::current_num_threads();
    let mut done = Vec::new();
    let mut batch: Vec<_> = days.by_ref().take(size).collect();
    while !batch.is_empty() {
        let work = || done.par_extend(batch.into_par_iter().map(&apply));
        batch = rayon::join(work, || days.by_ref().take(size).collect()).1;
    }
    done
}

/// One line for the days of a file or a folder.
fn describe<T>(days: &[(Date, &Input, Loaded<T>)]) -> String {
    let (_, input, first) = &days[0];
    let line = first.understood.concat();
    let dates = || days.iter().map(|day| day.0);
    match (dates().min(), dates().max()) {
        (Some(from), Some(to)) if days.len() > 1 => {
            let (name, example) = match &input.folder {
                Some(folder) => (&**folder, &*line),
                None => (&*input.name, line.get(input.name.len() + 2..).unwrap_or(&line)),
            };
            format!("{name}: {} from {from} to {to}, the first being {example}", counted(days.len(), "day"))
        }
        _ => line,
    }
}

/// Keeps the files from giving a day twice, or days on different underlyings.
#[derive(Default)]
struct Ledger {
    /// The first underlying, and its file.
    underlying: Option<(String, usize)>,
    /// The file of each day.
    days: HashMap<Date, usize>,
}

impl Ledger {
    fn admit<T>(&mut self, entry: Entry<T>, file: usize, inputs: &[Input]) -> Result<Loaded<T>> {
        let (day, Some(date)) = (entry.outcome?, entry.date) else {
            return Err(Error::too_few("days", 0, 1));
        };
        let refuse = |reason: String| Err(Error::unusable(reason).within(date).within(&inputs[file].name));
        if let Some(name) = entry.underlying {
            let (first, first_file) = self.underlying.get_or_insert((name.clone(), file));
            if *first != name {
                return refuse(format!(
                    "the options are on {name}, but those in {} are on {first}; choose one with --underlying",
                    inputs[*first_file].name
                ));
            }
        }
        match *self.days.entry(date).or_insert(file) {
            first if first == file => Ok(day),
            first => refuse(format!(
                "{} has already given this day; put all of a day's quotes in one file",
                inputs[first].name
            )),
        }
    }
}

/// The days of some files, from [`ChainReader::days`].
pub struct Chains {
    reader: ChainReader,
    inputs: Vec<Input>,
    opened: usize,
    days: Option<Days>,
    ledger: Ledger,
}

impl Iterator for Chains {
    type Item = Result<Loaded<OptionChain>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(entry) = self.days.as_mut().and_then(Days::next) {
                return Some(self.ledger.admit(entry, self.opened - 1, &self.inputs));
            }
            self.days = None;
            let input = self.inputs.get(self.opened)?;
            self.opened += 1;
            match Days::open(input, &self.reader) {
                Ok(days) => self.days = Some(days),
                Err(error) => return Some(Err(error.within(&input.name))),
            }
        }
    }
}

impl std::fmt::Debug for Chains {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chains")
            .field("files", &self.inputs.len())
            .field("opened", &self.opened)
            .finish_non_exhaustive()
    }
}
