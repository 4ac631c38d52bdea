//! The measures and the premia study on simulated quotes and histories.

mod conventions;
mod equations;
mod gaps;
mod premia;
mod tails;

use evt_core::ndarray::Array2;
use evt_core::{Date, Panel, ReturnKind, Warning};
use optionimplied::{OptionChain, Quote};

fn today() -> Date {
    Date::new(2024, 1, 3).unwrap()
}

fn edited(chain: &OptionChain, edit: impl FnOnce(&mut Vec<Quote>)) -> OptionChain {
    let mut quotes = chain.quotes().to_vec();
    edit(&mut quotes);
    OptionChain::new(chain.date(), quotes).unwrap().with_spot(2900.0).unwrap()
}

fn says(warnings: &[Warning], words: &str) -> bool {
    warnings.iter().any(|warning| warning.message().contains(words))
}

fn weekdays(count: usize) -> Vec<Date> {
    let monday = Date::new(2001, 1, 1).unwrap();
    (0..).map(|day| monday.add_days(day)).filter(|date| date.weekday() < 6).take(count).collect()
}

fn panel(name: &str, dates: &[Date], returns: Vec<f64>) -> Panel {
    let values = Array2::from_shape_vec((dates.len(), 1), returns).unwrap();
    Panel::new(values, ReturnKind::Log)
        .unwrap()
        .with_names([name])
        .unwrap()
        .with_dates(dates.to_vec())
        .unwrap()
}
