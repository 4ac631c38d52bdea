//! Many named outcomes as one result: failures become warnings, and a repeated warning is given once.

use crate::display::list_names;
use crate::{Error, Named, Result, SeriesFits, Warned, Warning, WarningKind};
use std::collections::HashMap;
use std::hash::Hash;

/// Up to this many warnings that differ only in their figures are each kept.
const MOST_ALIKE: usize = 3;
/// More scattered periods than this are counted, not listed.
const MOST_LISTED: usize = 6;

/// The fits that succeeded, with every series that a warning concerns named. An error if none did.
pub fn gather<T: Warned>(outcomes: impl IntoIterator<Item = (String, Result<T>)>) -> Result<SeriesFits<T>> {
    let Gathered { names, fits, raised } = Gathered::new(outcomes)?;
    let warnings = raised.iter().map(|one| one.warning.within(one.listed(&names))).collect();
    Ok(SeriesFits { series: fits, warnings })
}

/// The same for periods in time order. Warnings that differ only in their figures become one, and many periods
/// are named by their count and their ends.
pub fn gather_periods<T: Warned>(
    outcomes: impl IntoIterator<Item = (String, Result<T>)>,
) -> Result<(Vec<T>, Vec<Warning>)> {
    let Gathered { names, fits, raised } = Gathered::new(outcomes)?;
    let alike = grouped(raised, |one| (one.warning.kind(), wording(one.warning.message())));
    let folded = alike.into_iter().flat_map(|group| fold(group, &names));
    let warnings = folded.map(|one| one.warning.within(one.periods(&names))).collect();
    Ok((fits.into_iter().map(|named| named.fit).collect(), warnings))
}

struct Gathered<T> {
    /// Of all outcomes, failures included.
    names: Vec<String>,
    fits: Vec<Named<T>>,
    /// Each distinct warning, in order of appearance.
    raised: Vec<Raised>,
}

impl<T: Warned> Gathered<T> {
    fn new(outcomes: impl IntoIterator<Item = (String, Result<T>)>) -> Result<Self> {
        let (mut names, mut fits, mut raised) = (Vec::new(), Vec::new(), Vec::new());
        let mut first_failure = None;
        for (index, (name, outcome)) in outcomes.into_iter().enumerate() {
            let mut raise = |warning| raised.push(Raised { warning, by: vec![index] });
            match outcome {
                Ok(fit) => {
                    fit.warnings().iter().cloned().for_each(raise);
                    fits.push(Named { name: name.clone(), fit });
                }
                Err(error) => {
                    raise(Warning::new(WarningKind::LeftOut, format_args!("left out: {error}")));
                    first_failure.get_or_insert_with(|| error.within(&name));
                }
            }
            names.push(name);
        }
        if fits.is_empty() {
            let error = first_failure.unwrap_or_else(|| Error::too_few("series", 0, 1));
            return Err(match names.len() {
                0 | 1 => error,
                all => error.within(format_args!("all {all} fail; the first")),
            });
        }
        let repeats = grouped(raised, |one| one.warning.message().to_owned());
        Ok(Self { names, fits, raised: repeats.iter().map(|group| Raised::merged(group)).collect() })
    }
}

/// A warning, and the outcomes that raised it, in ascending order.
struct Raised {
    warning: Warning,
    by: Vec<usize>,
}

impl Raised {
    /// The first warning of a group, as raised by the outcomes of all.
    fn merged(group: &[Self]) -> Self {
        let mut by: Vec<_> = group.iter().flat_map(|one| &one.by).copied().collect();
        by.sort_unstable();
        by.dedup();
        Self { warning: group[0].warning.clone(), by }
    }

    fn listed(&self, names: &[String]) -> String {
        list_names(self.by.iter().map(|&index| &names[index]))
    }

    fn periods(&self, names: &[String]) -> String {
        let [first, _, .., last] = self.by[..] else { return self.listed(names) };
        let (count, ends) = (self.by.len(), format!("first {}, last {}", names[first], names[last]));
        if last - first + 1 == count {
            format!("{count} periods in a row ({ends})")
        } else if count > MOST_LISTED {
            format!("{count} of {} periods ({ends})", names.len())
        } else {
            self.listed(names)
        }
    }
}

/// One warning in place of many like ones. Two in the same period concern different things, such as assets
/// that are named by numbers, and then all stay.
fn fold(alike: Vec<Raised>, names: &[String]) -> Vec<Raised> {
    let Raised { warning, by } = Raised::merged(&alike);
    let is_one_a_period = by.len() == alike.iter().map(|one| one.by.len()).sum::<usize>();
    if alike.len() <= MOST_ALIKE || !is_one_a_period {
        return alike;
    }
    let message = format!("{warning} (the figures are those of {})", names[by[0]]);
    vec![Raised { warning: Warning::new(warning.kind(), message), by }]
}

/// The message with its numbers and dates blanked. A name such as SP500 stays.
fn wording(message: &str) -> String {
    let words = message.split(' ').map(|word| if word.contains(char::is_alphabetic) { word } else { "#" });
    words.collect::<Vec<_>>().join(" ")
}

/// The items by their key, in order of appearance.
fn grouped<T, K: Hash + Eq>(items: Vec<T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        match groups.get_mut(place) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Fit {
        warnings: Vec<Warning>,
    }

    crate::impl_warned!(Fit);

    /// The warnings of twenty years, each of which raises `messages(year)`.
    fn gathered(messages: impl Fn(i32) -> Vec<String>) -> Vec<String> {
        let warning = |message| Warning::new(WarningKind::LeftOut, message);
        let fit = |year| Fit { warnings: messages(year).into_iter().map(warning).collect() };
        let (_, warnings) =
            gather_periods((2000..2020).map(|year| (year.to_string(), Ok(fit(year))))).unwrap();
        warnings.iter().map(Warning::to_string).collect()
    }

    #[test]
    fn like_warnings_become_one_with_a_count() {
        assert_eq!(
            gathered(|year| vec![format!("left out {} dates", year - 1990)]),
            [
                "20 periods in a row (first 2000, last 2019): left out 10 dates (the figures are those of 2000)"
            ]
        );
        assert_eq!(
            gathered(|year| Vec::from_iter((year % 2 == 0).then(|| "a halt".to_owned()))),
            ["10 of 20 periods (first 2000, last 2018): a halt"]
        );
    }

    #[test]
    fn warnings_about_different_assets_stay_apart() {
        assert_eq!(gathered(|_| (1..=5).map(|asset| format!("{asset} is left out")).collect()).len(), 5);
        assert_eq!(gathered(|year| vec![format!("A{year} is left out")]).len(), 20);
    }
}
