//! Tells a file's format by its first bytes, and takes off gzip and zip.

use super::archive::{self, Archived};
use super::gzip::Inflating;
use super::{Bytes, buffer, read_error};
use crate::Format;
use crate::limits::{self, MAX_FILE_BYTES};
use evt_core::{Cause, Error, Result};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::PathBuf;

/// The bytes from which the kind of file and its encoding are judged.
const HEAD_BYTES: usize = 8192;

/// Enough for a workbook in an archive in a gzip file; an archive that contains itself stops here.
const MOST_LAYERS: usize = 4;

/// Bytes that can be read again from the start.
#[derive(Debug, Clone)]
pub(crate) struct Stream {
    storage: Storage,
    gzip: bool,
}

#[derive(Debug, Clone)]
enum Storage {
    Disk(PathBuf),
    Memory(Bytes),
}

impl Stream {
    pub(super) fn of_file(path: PathBuf) -> Self {
        Self { storage: Storage::Disk(path), gzip: false }
    }

    pub(crate) fn of_bytes(bytes: Bytes) -> Self {
        Self { storage: Storage::Memory(bytes), gzip: false }
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send>> {
        let stored: Box<dyn Read + Send> = match &self.storage {
            Storage::Disk(path) => {
                let file = File::open(path)?;
                limits::at_most("the size of the file in bytes", file.metadata()?.len(), MAX_FILE_BYTES)?;
                Box::new(file)
            }
            Storage::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        Ok(if self.gzip { Box::new(Inflating::new(stored)) } else { stored })
    }

    fn head(&self) -> Result<Vec<u8>> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        self.open()?.take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(read_error)?;
        Ok(head)
    }

    fn whole(&self) -> Result<Bytes> {
        buffer(self.open()?)
    }
}

/// A file without its compression.
pub(crate) struct Unpacked {
    pub packaging: Packaging,
    /// Which file of an archive it is.
    pub notes: Vec<String>,
}

/// The formats that contain a table.
pub(crate) enum Packaging {
    Text {
        stream: Stream,
        head: Vec<u8>,
        is_whole: bool,
    },
    Xlsx(Bytes),
    Xls(Bytes),
    #[cfg(feature = "parquet")]
    Parquet(Bytes),
}

pub(crate) fn unpack(stream: &Stream, format: &Format) -> Result<Unpacked> {
    let (mut stream, mut notes) = (stream.clone(), Vec::new());
    for _ in 0..MOST_LAYERS {
        let head = stream.head()?;
        let packaging = match head[..] {
            [0x1f, 0x8b, ..] if !stream.gzip => {
                stream.gzip = true;
                continue;
            }
            [b'P', b'K', 3, 4, ..] => match archive::open(stream.whole()?, format)? {
                Archived::Workbook(bytes) => Packaging::Xlsx(bytes),
                Archived::File { name, bytes } => {
                    notes.push(format!("file \"{name}\""));
                    stream = Stream::of_bytes(bytes);
                    continue;
                }
            },
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Packaging::Xls(stream.whole()?),
            [b'P', b'A', b'R', b'1', 0..0x20, ..] => parquet(&stream)?,
            _ => {
                refuse_foreign(&head)?;
                Packaging::Text { stream, is_whole: head.len() < HEAD_BYTES, head }
            }
        };
        return Ok(Unpacked { packaging, notes });
    }
    Err(Error::because(Cause::Unsupported, "the file is an archive of archives; unpack it first"))
}

#[cfg(feature = "parquet")]
fn parquet(stream: &Stream) -> Result<Packaging> {
    Ok(Packaging::Parquet(stream.whole()?))
}

#[cfg(not(feature = "parquet"))]
fn parquet(_: &Stream) -> Result<Packaging> {
    let reason =
        "this build cannot read Parquet; build it with the feature \"parquet\", or save the file as CSV";
    Err(Error::because(Cause::Unsupported, reason))
}

/// How the files of other programs start, and what they are.
const FOREIGN: [(&[u8], &str); 12] = [
    (b"<stata_dta>", "a Stata file"),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", "a SAS file"),
    (b"HEADER RECORD*******LIB", "a SAS transport file"),
    (b"$FL2", "an SPSS file"),
    (b"ARROW1", "a Feather or Arrow file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"MATLAB 5.0", "a MATLAB file"),
    (b"RDX3\n", "an R workspace"),
    (b"X\n\0\0\0", "an R object"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"SQLite format 3", "an SQLite database"),
    (b"%PDF-", "a PDF document"),
];

/// Names a format that is not read, so that the user need not wonder why no row was found.
fn refuse_foreign(head: &[u8]) -> Result<()> {
    const EXPORT: &str = "export the table as CSV";
    let known = FOREIGN.iter().find(|(start, _)| head.starts_with(start));
    let (what, remedy) = match (known, head) {
        (Some((_, what)), _) => (*what, EXPORT),
        // Up to release 12: the version, the byte order, and a 1.
        (_, [102..=115, 1 | 2, 1, ..]) => ("a Stata file", EXPORT),
        (_, [0x80, 2..=5, ..]) => ("a Python pickle", EXPORT),
        (_, [0x1f, 0x8b, ..] | [0xfd, b'7', b'z', ..] | [b'7', b'z', 0xbc, ..])
        | (_, [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'B', b'Z', b'h', _, b'1', ..]) => {
            ("compressed twice, or with neither gzip nor zip", "unpack it first")
        }
        _ => return Ok(()),
    };
    Err(Error::because(Cause::Unsupported, format_args!("the file is {what}; {remedy}")))
}
