//! Many named outcomes as one result: failures become warnings, and a repeated warning is given once.

use crate::display::list_names;
use crate::{Error, Named, Result, SeriesFits, Warned, Warning, WarningKind};
use std::collections::HashMap;

/// The fits that succeeded, with every series that a warning concerns named. An error if none did.
pub fn gather<T: Warned>(outcomes: impl IntoIterator<Item = (String, Result<T>)>) -> Result<SeriesFits<T>> {
    gather_with(outcomes, |names, _| list_names(names))
}

/// The same for periods in time order, where a long unbroken run is named by its ends.
pub fn gather_periods<T: Warned>(
    outcomes: impl IntoIterator<Item = (String, Result<T>)>,
) -> Result<(Vec<T>, Vec<Warning>)> {
    let fits = gather_with(outcomes, |names, unbroken| match names {
        [first, _, .., last] if unbroken => {
            format!("{} periods in a row (first {first}, last {last})", names.len())
        }
        _ => list_names(names),
    })?;
    Ok((fits.series.into_iter().map(|named| named.fit).collect(), fits.warnings))
}

fn gather_with<T: Warned>(
    outcomes: impl IntoIterator<Item = (String, Result<T>)>,
    subject: impl Fn(&[&String], bool) -> String,
) -> Result<SeriesFits<T>> {
    let (mut names, mut series, mut first_failure) = (Vec::new(), Vec::new(), None);
    // Each distinct warning, in order of appearance, with the outcomes that raised it.
    let (mut raised, mut places) = (Vec::<(Warning, Vec<usize>)>::new(), HashMap::new());
    for (index, (name, outcome)) in outcomes.into_iter().enumerate() {
        let mut raise = |warning: Warning| {
            let place = *places.entry(warning.message().to_owned()).or_insert(raised.len());
            match raised.get_mut(place) {
                Some((_, indices)) => indices.push(index),
                None => raised.push((warning, vec![index])),
            }
        };
        match outcome {
            Ok(fit) => {
                fit.warnings().iter().cloned().for_each(raise);
                series.push(Named { name: name.clone(), fit });
            }
            Err(error) => {
                raise(Warning::new(WarningKind::LeftOut, format_args!("left out: {error}")));
                first_failure.get_or_insert_with(|| error.within(&name));
            }
        }
        names.push(name);
    }
    if series.is_empty() {
        let error = first_failure.unwrap_or_else(|| Error::too_few("series", 0, 1));
        return Err(if names.len() > 1 {
            error.within(format_args!("all {} fail; the first", names.len()))
        } else {
            error
        });
    }
    let name_all = |(warning, mut indices): (Warning, Vec<usize>)| {
        indices.dedup();
        let unbroken = indices.windows(2).all(|pair| pair[1] == pair[0] + 1);
        warning.within(subject(&indices.iter().map(|&index| &names[index]).collect::<Vec<_>>(), unbroken))
    };
    Ok(SeriesFits { series, warnings: raised.into_iter().map(name_all).collect() })
}
