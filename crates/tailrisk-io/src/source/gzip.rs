//! A gzip stream that stops when it has expanded too far.

use crate::limits::{self, MAX_FILE_BYTES};
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read, Take};

const BUFFER_BYTES: usize = 32 << 10;

/// What remains of the limit of the `Take` tells how many bytes were read.
type Packed = BufReader<Take<Box<dyn Read + Send>>>;

/// The content of all members of a gzip file, one after another.
pub(super) struct Inflating {
    /// `None` after the last.
    member: Option<GzDecoder<Packed>>,
    unpacked: u64,
}

impl Inflating {
    pub(super) fn new(packed: Box<dyn Read + Send>) -> Self {
        let packed = BufReader::with_capacity(BUFFER_BYTES, packed.take(u64::MAX));
        Self { member: Some(GzDecoder::new(packed)), unpacked: 0 }
    }
}

impl Read for Inflating {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer).map_err(damaged)?;
            if count > 0 || buffer.is_empty() {
                self.unpacked += count as u64;
                let packed = u64::MAX - member.get_ref().get_ref().limit();
                limits::check_expansion(packed, self.unpacked, MAX_FILE_BYTES).map_err(io::Error::other)?;
                return Ok(count);
            }
            if let Some(ended) = self.member.take() {
                self.member = next_member(ended.into_inner())?;
            }
        }
        Ok(0)
    }
}

/// Passes over the zeros with which tapes and block devices pad a file, as `gzip` itself does.
fn next_member(mut packed: Packed) -> io::Result<Option<GzDecoder<Packed>>> {
    loop {
        let ahead = packed.fill_buf()?;
        if ahead.is_empty() {
            return Ok(None);
        }
        match ahead.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(Some(GzDecoder::new(packed))),
            zeros => packed.consume(zeros),
        }
    }
}

fn damaged(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("the gzip file is damaged or cut short ({error})"))
}
