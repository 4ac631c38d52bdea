//! The `fit` command, with a file for each model.

mod garch;
mod gev;
mod gpd;
mod stable;

use super::prelude::*;
use tailrisk::FitMethod;

#[derive(clap::Subcommand)]
pub(crate) enum Fit {
    Gev(gev::Gev),
    Gpd(gpd::Gpd),
    Stable(stable::Stable),
    Garch(garch::Garch),
}

impl Fit {
    pub(super) fn analysis(&self) -> &dyn Analysis {
        match self {
            Self::Gev(command) => command,
            Self::Gpd(command) => command,
            Self::Stable(command) => command,
            Self::Garch(command) => command,
        }
    }
}

const METHODS: &[(&str, FitMethod)] =
    &[("mle", FitMethod::MaximumLikelihood), ("pwm", FitMethod::WeightedMoments)];
