//! One file's part of one day, and how the files' parts fit together.

use super::day;
use crate::Loaded;
use crate::source::Input;
use evt_core::{Cause, Date, Error, Result};
use optionimplied::{OptionChain, OptionKind};
use std::collections::{BTreeSet, HashMap};

/// One day's result, with what is needed to check it against the other files.
pub(super) struct Entry<T> {
    /// The position of its file among the inputs.
    pub file: usize,
    pub date: Option<Date>,
    pub underlying: Option<String>,
    /// The expiries and kinds that it has quotes for.
    pub listed: BTreeSet<(Date, OptionKind)>,
    pub outcome: Result<Loaded<T>>,
}

pub(super) fn listed(chain: &OptionChain) -> BTreeSet<(Date, OptionKind)> {
    let mut listed = BTreeSet::new();
    for run in chain.quotes().chunk_by(|a, b| a.expiry == b.expiry) {
        for kind in [OptionKind::Call, OptionKind::Put] {
            if run.iter().any(|quote| quote.kind == kind) {
                listed.insert((run[0].expiry, kind));
            }
        }
    }
    listed
}

impl<T> Entry<T> {
    pub(super) fn failure(file: usize, error: Error) -> Self {
        Self { file, date: None, underlying: None, listed: BTreeSet::new(), outcome: Err(error) }
    }

    /// Whether the two are parts of one chain, as a file for each expiry, or for calls and for puts, gives.
    pub(super) fn complements<U>(&self, other: &Entry<U>) -> bool {
        (self.date, &self.underlying) == (other.date, &other.underlying)
            && !self.listed.is_empty()
            && !other.listed.is_empty()
            && self.listed.is_disjoint(&other.listed)
    }
}

impl Entry<OptionChain> {
    pub(super) fn joined(mut self, other: Self) -> Self {
        self.listed.extend(other.listed);
        let outcome = self.outcome.and_then(|ours| join(ours, other.outcome?));
        Self { outcome, ..self }
    }

    pub(super) fn apply<T>(self, work: impl Fn(OptionChain) -> Result<T>) -> Entry<T> {
        let Self { file, date, underlying, listed, outcome } = self;
        let outcome = outcome.and_then(|Loaded { data: chain, understood, warnings }| {
            let date = chain.date();
            Ok(Loaded { data: work(chain).map_err(|error| dated(error, date))?, understood, warnings })
        });
        Entry { file, date, underlying, listed, outcome }
    }
}

fn dated(error: Error, date: Date) -> Error {
    match &error {
        Error::Within { subject, .. } if *subject == date.to_string() => error,
        _ => error.within(date),
    }
}

fn join(first: Loaded<OptionChain>, second: Loaded<OptionChain>) -> Result<Loaded<OptionChain>> {
    let parts = [&first.data, &second.data];
    let mut chain = OptionChain::new(first.data.date(), parts.map(OptionChain::quotes).concat())?;
    for part in parts {
        for expiry in day::expiries(part).into_iter().filter(|&expiry| part.settlement_offset(expiry) != 0.0)
        {
            chain = chain.with_settlement_offset(expiry, part.settlement_offset(expiry))?;
        }
    }
    if let Some(spot) = first.data.spot().or(second.data.spot()) {
        chain = chain.with_spot(spot)?;
    }
    let understood = [first.understood, second.understood].concat();
    Ok(Loaded { data: chain, understood, warnings: [first.warnings, second.warnings].concat() })
}

/// Keeps the files from giving a day twice, or days on different underlyings.
#[derive(Default)]
pub(super) struct Ledger {
    /// The first underlying, and its file.
    underlying: Option<(String, usize)>,
    /// The file of each day.
    days: HashMap<Date, usize>,
}

impl Ledger {
    pub(super) fn admit<T>(&mut self, entry: Entry<T>, inputs: &[Input]) -> Result<Loaded<T>> {
        let (day, Some(date)) = (entry.outcome?, entry.date) else {
            return Err(Error::too_few("days", 0, 1));
        };
        let placed = |error: Error| error.on(date).within(date).within(&inputs[entry.file].name);
        if let Some(name) = entry.underlying {
            let (first, first_file) = self.underlying.get_or_insert((name.clone(), entry.file));
            if *first != name {
                let reason = format!(
                    "the options are on {name}, but those in {} are on {first}; choose one with `underlying`",
                    inputs[*first_file].name
                );
                return Err(placed(
                    Error::because(Cause::Ambiguous, reason).about(name).settled_by("underlying"),
                ));
            }
        }
        let first = *self.days.entry(date).or_insert(entry.file);
        if first != entry.file {
            let reason = format!(
                "{} has already given this day; files may share a day only if they list different expiries or kinds",
                inputs[first].name
            );
            return Err(placed(Error::because(Cause::Repeated, reason)));
        }
        Ok(day)
    }
}
