//! What there is to say about the series of one file.

use super::units::HIGHEST_RATE;
use crate::series::file::Reading;
use crate::wording::a_few;
use evt_core::{Warning, WarningKind};

#[derive(Default)]
pub(in crate::series) struct Remarks {
    pub(super) in_percent: bool,
    pub(super) has_returns: bool,
    /// The series taken for prices that are small enough to be returns.
    pub small: Vec<String>,
    pub(super) intraday: Vec<String>,
    /// Each with the number of its zeros.
    pub(super) with_zeros: Vec<String>,
    pub(super) with_sentinels: Vec<String>,
    pub(super) rates_as_fractions: Vec<String>,
}

impl Remarks {
    pub(in crate::series) fn report(mut self, reading: &mut Reading<'_>) {
        reading.notes.extend(self.in_percent.then(|| "in percent".into()));
        self.small.retain(|_| self.has_returns);
        let fractions =
            format!("taken as fractions, since no value exceeds {HIGHEST_RATE}; `percent` settles it");
        for (names, remark) in [
            (
                self.intraday,
                "some days have several times, and of such intraday values each day's last is taken",
            ),
            (self.with_zeros, "a price of zero is taken as missing"),
            (self.with_sentinels, "-99.99, -0.9999, -999 or -9999 is taken as a code for a missing value"),
            (self.rates_as_fractions, &fractions),
            (
                self.small,
                "taken as prices, being positive, though other columns contain returns; if all do, give `input = returns`",
            ),
        ] {
            if !names.is_empty() {
                reading.warnings.push(Warning::new(
                    WarningKind::DataQuality,
                    format_args!("{}: {remark}", a_few(&names)),
                ));
            }
        }
    }
}
