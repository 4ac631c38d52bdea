//! Calibration: forecasts.

use crate::study::Study;

pub(crate) fn run(_: &Study) -> tailrisk::Result<()> {
    Ok(())
}
