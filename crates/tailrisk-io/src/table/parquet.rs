//! Parquet files.

use super::render::Unpacked;
use crate::source::Bytes;
use evt_core::{Error, Result};

pub(super) fn render(_: Bytes) -> Result<Unpacked> {
    Err(Error::unusable(
        "this build cannot read Parquet; build it with `--features parquet`, or save the file as CSV",
    ))
}
