#![doc = include_str!("../README.md")]

mod cell;
mod chain;
mod columns;
mod format;
mod labelled;
mod levels;
pub mod limits;
mod loaded;
mod request;
mod returns;
mod schema;
mod series;
mod source;
mod table;
mod wording;

pub use chain::{ChainReader, Chains};
pub use columns::{Columns, ColumnsReader};
pub use format::{DateOrder, Decimal, Format, InputKind, Layout, Separator};
pub use labelled::{FirmReader, PositionsReader};
pub use levels::{Levels, LevelsReader};
pub use loaded::Loaded;
pub use returns::{ReturnsReader, read_returns};
pub use source::{Frame, Source};
