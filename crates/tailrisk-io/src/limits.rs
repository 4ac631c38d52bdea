//! The largest inputs that the readers accept. Past one, they stop with [`Error::LimitExceeded`].

use evt_core::{Cause, Error, Result};

/// The most bytes in one file, after decompression.
pub const MAX_FILE_BYTES: u64 = 64 << 30;

/// The most bytes of an input that is kept whole in memory: a pipe, or the content of a zip, xlsx or
/// Parquet file.
pub const MAX_BUFFERED_BYTES: u64 = 1 << 30;

/// The most times that a compressed file may expand, once it has given [`FREE_EXPANSION_BYTES`].
pub const MAX_EXPANSION: u64 = 200;

/// The bytes to which any compressed file may expand, however small it is.
pub const FREE_EXPANSION_BYTES: u64 = 16 << 20;

/// The most bytes in one line.
pub const MAX_LINE_BYTES: u64 = 16 << 20;

/// The most columns in a file, and the most series in a panel.
pub const MAX_COLUMNS: u64 = 250_000;

/// The most cells, dates times series, in a panel.
pub const MAX_CELLS: u64 = 2_000_000_000;

/// The most cells in a panel for each value that it contains, once it has [`FREE_CELLS`].
pub const MAX_CELLS_PER_VALUE: u64 = 200;

/// The cells that any panel may have, however few of them contain a value.
pub const FREE_CELLS: u64 = 10_000_000;

/// The most option quotes in memory at once: one day's, or those of all unfinished days in a file that is
/// not in date order.
pub const MAX_QUOTES: u64 = 20_000_000;

/// The most files in one call.
pub const MAX_FILES: u64 = 1_000_000;

#[inline]
pub(crate) fn at_most(what: &str, found: u64, limit: u64) -> Result<()> {
    if found > limit { Err(Error::limit_exceeded(what, limit)) } else { Ok(()) }
}

/// Refuses `unpacked` bytes that came from a file of `packed` bytes, if they are too many.
pub(crate) fn check_expansion(packed: u64, unpacked: u64, limit: u64) -> Result<()> {
    at_most("the size in bytes after decompression", unpacked, limit)?;
    if unpacked <= FREE_EXPANSION_BYTES {
        return Ok(());
    }
    at_most("the factor by which the compressed file expands", unpacked / packed.max(1), MAX_EXPANSION)
}

/// Refuses a panel that is too large, or too empty for its size.
pub(crate) fn check_panel(rows: usize, series: usize, values: impl FnOnce() -> usize) -> Result<()> {
    at_most("the number of series", series as u64, MAX_COLUMNS)?;
    let cells = (rows as u64).saturating_mul(series as u64);
    if cells <= FREE_CELLS {
        return Ok(());
    }
    let panel = format!("in a panel of {rows} rows and {series} series, the number of cells");
    at_most(&panel, cells, MAX_CELLS)?;
    at_most(&format!("{panel} for each value"), cells / values().max(1) as u64, MAX_CELLS_PER_VALUE)
}

/// Makes room for `more` items. Where memory is capped this is an error, not an abort.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| {
        let megabytes = items.len().saturating_add(more).saturating_mul(size_of::<T>()) >> 20;
        Error::because(
            Cause::Unsupported,
            format_args!("there is not enough memory for {megabytes} MB of data"),
        )
    })
}
