//! One axis type for every chart: linear, logarithmic, dated or named.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;
use tailrisk::Date;

#[derive(Debug, Clone)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Positions from [`day_number`].
    Dates,
    /// The i-th name stands at i.
    Names(Vec<String>),
}

#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) title: String,
    scale: Scale,
    labels: Labels,
    low: f64,
    high: f64,
    fixed: bool,
}

#[derive(Debug, Clone, Copy)]
enum Labels {
    Plain,
    Percent,
    Money,
}

impl Labels {
    /// The number to write, and what follows it.
    fn split(self, value: f64) -> (f64, &'static str) {
        match (self, value.abs()) {
            (Self::Percent, _) => (100.0 * value, "%"),
            (Self::Money, 1e9..) => (value / 1e9, "bn"),
            (Self::Money, 1e6..) => (value / 1e6, "m"),
            (Self::Money, 1e3..) => (value / 1e3, "k"),
            _ => (value, ""),
        }
    }
}

fn epoch() -> Option<Date> {
    Date::new(1970, 1, 1).ok()
}

/// The position of a date on a [`Scale::Dates`] axis.
pub(crate) fn day_number(date: Date) -> f64 {
    epoch().map_or(0, |epoch| date.days_since(epoch)).into()
}

fn date_at(position: f64) -> Option<Date> {
    Some(epoch()?.add_days(position as i32))
}

/// A longer name would push the plot aside.
const LONGEST_NAME: usize = 16;

pub(super) fn shortened(name: &str) -> String {
    let name = crate::output::terminal::printable(name);
    if name.chars().count() <= LONGEST_NAME {
        name.into_owned()
    } else {
        name.chars().take(LONGEST_NAME - 1).chain(['…']).collect()
    }
}

impl Axis {
    pub(crate) fn new(title: &str, scale: Scale) -> Self {
        let axis = Self {
            title: title.to_owned(),
            scale,
            labels: Labels::Plain,
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            fixed: false,
        };
        match axis.names() {
            Some(names) => axis.clone().between(-0.6, names.len() as f64 - 0.4),
            None => axis,
        }
    }

    pub(crate) fn linear(title: &str) -> Self {
        Self::new(title, Scale::Linear)
    }

    pub(crate) fn log(title: &str) -> Self {
        Self::new(title, Scale::Log)
    }

    /// Labels fractions in percent.
    pub(crate) fn percent(self) -> Self {
        Self { labels: Labels::Percent, ..self }
    }

    /// Labels amounts in thousands, millions or billions.
    pub(crate) fn money(self) -> Self {
        Self { labels: Labels::Money, ..self }
    }

    /// Fixes the ends, which otherwise follow the data.
    pub(crate) fn between(self, low: f64, high: f64) -> Self {
        Self { low, high, fixed: true, ..self }
    }

    pub(super) fn names(&self) -> Option<&[String]> {
        if let Scale::Names(names) = &self.scale { Some(names) } else { None }
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        self.warp(value).is_finite()
    }

    pub(super) fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Stretches the axis over `values`, with a margin.
    pub(super) fn fit(&mut self, values: impl Iterator<Item = f64>) {
        if self.fixed && self.low < self.high {
            return;
        }
        let warped = values.map(|value| self.warp(value)).filter(|value| value.is_finite());
        let ends = warped.map(|x| (x, x)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let margin = match self.scale {
            Scale::Dates => (0.01 * (high - low)).max(1.0),
            _ if high - low > 1e-9 * high.abs() => 0.04 * (high - low),
            _ => (0.1 * high.abs()).max(0.01),
        };
        let unwarp = |value: f64| if matches!(self.scale, Scale::Log) { value.exp() } else { value };
        (self.low, self.high) = (unwarp(low - margin), unwarp(high + margin));
    }

    fn warp(&self, value: f64) -> f64 {
        if matches!(self.scale, Scale::Log) { value.ln() } else { value }
    }

    fn log_ticks(&self, most: usize) -> Vec<f64> {
        let decades =
            self.low.log10().floor().max(-300.0) as i32..=self.high.log10().ceil().min(300.0) as i32;
        let ticks = |steps: &[f64]| -> Vec<f64> {
            decades
                .clone()
                .flat_map(|decade| steps.iter().map(move |step| step * 10f64.powi(decade)))
                .filter(|&tick| self.contains(tick))
                .collect()
        };
        let fine = [ticks(&[1.0, 2.0, 3.0, 4.0, 5.0, 7.0]), ticks(&[1.0, 2.0, 5.0])]
            .into_iter()
            .find(|ticks| ticks.len() <= most);
        fine.unwrap_or_else(|| {
            let powers = ticks(&[1.0]);
            powers.iter().copied().step_by(powers.len().div_ceil(most).max(1)).collect()
        })
    }

    /// The months between date ticks; `None` when the span wants days.
    fn months_per_tick(&self, most: usize) -> Option<i32> {
        let months = (self.high - self.low) / 30.4;
        [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 24_000]
            .into_iter()
            .find(|&step| months <= f64::from(step) * most as f64)
            .filter(|_| months > 3.0)
    }

    fn date_ticks(&self, most: usize) -> Vec<f64> {
        let (Some(step), Some(first)) = (self.months_per_tick(most), date_at(self.low)) else {
            let step = ((self.high - self.low) / (most as f64 - 1.0).max(1.0)).ceil().max(1.0) as usize;
            return (self.low.ceil() as i32..=self.high as i32).step_by(step).map(f64::from).collect();
        };
        let start =
            first.first_of_month().add_months(-((first.year() * 12 + first.month() as i32 - 1) % step));
        (0..=most as i32 + 1)
            .map(|index| day_number(start.add_months(index * step)))
            .filter(|&tick| self.contains(tick))
            .collect()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = (self.warp(value.max(self.low).min(self.high)) - self.warp(self.low))
            / (self.warp(self.high) - self.warp(self.low));
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        match &self.scale {
            _ if most == 0 => Vec::new(),
            Scale::Linear => RangedCoordf64::from(self.low..self.high).key_points(most),
            Scale::Log => self.log_ticks(most),
            Scale::Dates => self.date_ticks(most),
            Scale::Names(names) => (0..names.len()).map(|index| index as f64).collect(),
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, &value: &f64) -> String {
        match &self.scale {
            Scale::Names(names) => names.get(value as usize).map(|name| shortened(name)).unwrap_or_default(),
            Scale::Dates => {
                let text = date_at(value).map(|date| date.to_string()).unwrap_or_default();
                let form = match self.high - self.low {
                    ..=92.0 => "yyyy-mm-dd",
                    ..=1600.0 => "yyyy-mm",
                    _ => "yyyy",
                };
                text.chars().take(form.len()).collect()
            }
            Scale::Linear | Scale::Log => {
                let (shown, unit) = self.labels.split(value);
                // Six digits drop the rounding dust of a tick, and a linear tick this near 0 is 0.
                let dust = matches!(self.scale, Scale::Linear) && value.abs() < 1e-9 * (self.high - self.low);
                let tidy: f64 = if dust { 0.0 } else { format!("{shown:.5e}").parse().unwrap_or(shown) };
                if tidy == 0.0 || (1e-4..1e6).contains(&tidy.abs()) {
                    format!("{tidy}{unit}")
                } else {
                    format!("{tidy:e}{unit}")
                }
            }
        }
    }
}
