#![doc = include_str!("../README.md")]

mod blocks;
mod characteristics;
mod draws;
mod drivers;
mod equivalence;
mod exceedances;
mod jansen_de_vries;
mod simulation;
mod statistics;
mod tau;
mod window;

pub use characteristics::Characteristics;
pub use drivers::{FirmScale, Regressor, ScaleDrivers, ScaleDriversFit};
pub use equivalence::{Calibration, Equivalence, EquivalenceFit};
pub use evt_core;
pub use jansen_de_vries::jansen_de_vries;
pub use simulation::SimulationDesign;
pub use tau::{Tau, TauFit};
pub use window::{AssetTail, Contribution, Outliers, Spread, WindowFit};
