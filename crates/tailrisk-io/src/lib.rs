#![doc = include_str!("../README.md")]

mod cell;
mod chain;
mod columns;
mod firms;
mod format;
mod levels;
pub mod limits;
mod loaded;
mod positions;
mod request;
mod returns;
mod schema;
mod series;
mod source;
mod table;

pub use chain::{ChainReader, Chains};
pub use columns::{Columns, ColumnsReader};
pub use firms::FirmReader;
pub use format::{DateOrder, Decimal, Format, InputKind, Layout, Separator};
pub use levels::{Levels, LevelsReader};
pub use loaded::Loaded;
pub use positions::PositionsReader;
pub use returns::{ReturnsReader, read_returns};
pub use source::{Frame, Source};
