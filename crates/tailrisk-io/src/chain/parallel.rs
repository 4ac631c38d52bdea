//! Work on every day of many files at once.

use super::ChainReader;
use super::entry::{Entry, Ledger};
use super::file::Days;
use crate::Loaded;
use crate::limits::{self, MAX_QUOTES};
use crate::source::Input;
use crate::wording::counted;
use evt_core::{Cancel, Date, Result, Warning, WarningKind};
use optionimplied::{OptionChain, fold_warnings};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

struct Admitted<'a, T> {
    date: Date,
    input: &'a Input,
    day: Loaded<T>,
}

pub(super) fn map<T: Send>(
    reader: &ChainReader,
    inputs: &[Input],
    work: &(impl Fn(OptionChain) -> Result<T> + Sync),
) -> Result<Loaded<Vec<T>>> {
    let progress = reader.progress.start(inputs.len());
    let read = |file: usize| {
        let entries = match Days::open(inputs, file, reader) {
            Ok(days) => in_batches(days, work),
            Err(error) => vec![Entry::failure(file, error)],
        };
        progress();
        entries
    };
    let mut entries: Vec<Entry<T>> =
        (0..inputs.len()).into_par_iter().with_max_len(1).flat_map_iter(read).collect();
    let split = split_days(&entries);
    if !split.is_empty() {
        entries.retain(|entry| !entry.date.is_some_and(|date| split.contains(&(date, entry.file))));
        entries
            .par_extend(read_whole(reader, inputs, &split)?.into_par_iter().map(|entry| entry.apply(work)));
        entries.sort_by_key(|entry| entry.file);
    }
    Cancel::check()?;
    gather(reader, inputs, entries)
}

/// Works on one batch of a file's days while the next is read.
fn in_batches<T: Send>(mut days: Days, work: &(impl Fn(OptionChain) -> Result<T> + Sync)) -> Vec<Entry<T>> {
    let size = rayon::current_num_threads();
    let mut done = Vec::new();
    let mut batch: Vec<_> = days.by_ref().take(size).collect();
    while !batch.is_empty() && Cancel::check().is_ok() {
        let finish = || done.par_extend(batch.into_par_iter().map(|entry| entry.apply(work)));
        ((), batch) = rayon::join(finish, || days.by_ref().take(size).collect());
    }
    done
}

/// The days and files of the entries that are each a part of a day.
fn split_days<T>(entries: &[Entry<T>]) -> BTreeSet<(Date, usize)> {
    let mut parts = BTreeMap::<Date, Vec<&Entry<T>>>::new();
    for entry in entries.iter().filter(|entry| !entry.listed.is_empty()) {
        let Some(date) = entry.date else { continue };
        let earlier = parts.entry(date).or_default();
        if earlier.iter().all(|part| part.complements(entry)) {
            earlier.push(entry);
        }
    }
    parts.retain(|_, parts| parts.len() > 1);
    parts.iter().flat_map(|(&date, parts)| parts.iter().map(move |part| (date, part.file))).collect()
}

/// Reads the parts again, since the first reading gave up their quotes, and joins them.
fn read_whole(
    reader: &ChainReader,
    inputs: &[Input],
    split: &BTreeSet<(Date, usize)>,
) -> Result<Vec<Entry<OptionChain>>> {
    let (mut whole, mut held) = (BTreeMap::<Date, Entry<OptionChain>>::new(), 0);
    for file in split.iter().map(|&(_, file)| file).collect::<BTreeSet<_>>() {
        for part in Days::open(inputs, file, reader)? {
            let Some(date) = part.date.filter(|&date| split.contains(&(date, file))) else { continue };
            held += part.outcome.as_ref().map_or(0, |day| day.data.quotes().len() as u64);
            limits::at_most("the number of quotes on days that span several files", held, MAX_QUOTES)?;
            let day = match whole.remove(&date) {
                Some(earlier) => earlier.joined(part),
                None => part,
            };
            whole.insert(date, day);
        }
    }
    Ok(whole.into_values().collect())
}

/// The results in order of date, with a warning for each failure.
fn gather<T>(reader: &ChainReader, inputs: &[Input], entries: Vec<Entry<T>>) -> Result<Loaded<Vec<T>>> {
    let (mut ledger, mut days, mut failures) = (Ledger::default(), Vec::new(), Vec::new());
    for entry in entries {
        let (date, input) = (entry.date, &inputs[entry.file]);
        match ledger.admit(entry, inputs) {
            Ok(day) => days.extend(date.map(|date| Admitted { date, input, day })),
            Err(error) => failures.push(error),
        }
    }
    if days.is_empty() {
        return Err(failures.into_iter().next().unwrap_or_else(|| reader.nothing_selected()));
    }
    let understood = days.chunk_by(|a, b| share_a_source(a.input, b.input)).flat_map(describe).collect();
    days.sort_by_key(|admitted| admitted.date);
    let (mut data, mut warnings) = (Vec::new(), Vec::new());
    for Admitted { day, .. } in days {
        data.push(day.data);
        warnings.extend(day.warnings);
    }
    warnings.extend(
        failures.iter().map(|error| Warning::new(WarningKind::LeftOut, format_args!("left out {error}"))),
    );
    Ok(Loaded { data, understood, warnings: fold_warnings(warnings) })
}

fn share_a_source(a: &Input, b: &Input) -> bool {
    std::ptr::eq(a, b) || (a.folder.is_some() && a.folder == b.folder)
}

/// One line for the days of a file or a folder; for a single day, one for each of its files.
fn describe<T>(days: &[Admitted<'_, T>]) -> Vec<String> {
    let Admitted { input, day: first, date } = &days[0];
    if days.len() == 1 {
        return first.understood.clone();
    }
    let (from, to) =
        days.iter().fold((*date, *date), |(from, to), day| (from.min(day.date), to.max(day.date)));
    let line = first.understood[0].as_str();
    let (name, example) = match &input.folder {
        Some(folder) => (&**folder, line),
        None => (&*input.name, line.get(input.name.len() + 2..).unwrap_or(line)),
    };
    vec![format!("{name}: {} from {from} to {to}, the first being {example}", counted(days.len(), "day"))]
}
