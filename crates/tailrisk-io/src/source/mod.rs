//! Stage 1, the source: from paths, folders and archives to bytes with a name.

mod archive;
mod folder;
mod frame;
mod gzip;
mod unpack;

pub(crate) use archive::damaged as damaged_archive;
pub use frame::Frame;
pub(crate) use frame::FrameColumn;
pub(crate) use unpack::{Packaging, Stream, Unpacked, unpack};

use crate::limits::{self, MAX_BUFFERED_BYTES, MAX_FILES};
use evt_core::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file, a folder, standard input, bytes in memory, or a [`Frame`].
///
/// Strings, paths and frames convert into it, and `-` means standard input. A clone shares the content.
#[derive(Debug, Clone)]
pub struct Source(Place);

#[derive(Debug, Clone)]
enum Place {
    Path(PathBuf),
    Stdin,
    Memory { name: String, content: Content },
}

impl Source {
    /// A file, or the data files in a folder and the folders below it.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(Place::Path(path.into()))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self(Place::Stdin)
    }

    /// The content of a file. `name` stands in messages, and names a vendor file's series.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self(Place::Memory { name: name.into(), content: Content::from(Bytes::from(bytes.into())) })
    }

    /// The path, if this is a file or a folder.
    pub fn as_path(&self) -> Option<&Path> {
        match &self.0 {
            Place::Path(path) => Some(path),
            Place::Stdin | Place::Memory { .. } => None,
        }
    }

    fn inputs(self) -> Result<Vec<Input>> {
        let path = match self.0 {
            Place::Memory { name, content } => return Ok(vec![Input { name, folder: None, content }]),
            Place::Stdin => return Ok(vec![Input::piped("stdin".into(), Ok(io::stdin()))?]),
            Place::Path(path) => path,
        };
        let name = path.display().to_string();
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => folder::list(&path).map_err(|error| error.within(name)),
            Ok(found) if !found.is_file() => Ok(vec![Input::piped(name, File::open(path))?]),
            _ => Ok(vec![Input { name, folder: None, content: Content::File(Stream::of_file(path)) }]),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        if path.as_ref() == Path::new("-") { Self::stdin() } else { Self::path(path.as_ref()) }
    }
}

impl From<Frame> for Source {
    fn from(frame: Frame) -> Self {
        Self(Place::Memory { name: frame.name.clone(), content: Content::Frame(Arc::new(frame)) })
    }
}

/// Shared bytes that a cursor can read.
#[derive(Clone)]
pub(crate) struct Bytes(Arc<Vec<u8>>);

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Arc::new(bytes))
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl std::fmt::Debug for Bytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.0.len())
    }
}

/// What an input contains.
#[derive(Debug, Clone)]
pub(crate) enum Content {
    File(Stream),
    Frame(Arc<Frame>),
}

impl From<Bytes> for Content {
    fn from(bytes: Bytes) -> Self {
        Self::File(Stream::of_bytes(bytes))
    }
}

/// One file or frame.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub name: String,
    /// The folder that was requested, if the file was found in one.
    pub folder: Option<Arc<str>>,
    pub content: Content,
}

impl Input {
    /// A pipe can be read only once, and some guesses need a second look, so it is kept in memory.
    fn piped(name: String, reader: io::Result<impl Read>) -> Result<Self> {
        let bytes = reader.map_err(Error::from).and_then(buffer).map_err(|error| error.within(&name))?;
        Ok(Self { name, folder: None, content: bytes.into() })
    }

    /// The file's name without its folder and endings: `BRK.B` for `data/BRK.B.csv.gz`. A frame's whole name.
    pub(crate) fn stem(&self) -> &str {
        if let Content::Frame(frame) = &self.content {
            return &frame.name;
        }
        let mut stem = Path::new(&self.name).file_name().and_then(|name| name.to_str()).unwrap_or(&self.name);
        while let Some(shorter) = folder::without_extension(stem) {
            stem = shorter;
        }
        stem
    }
}

/// The files that the sources stand for, in order.
pub(crate) fn inputs(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for source in sources {
        inputs.extend(source.into().inputs()?);
        limits::at_most("the number of files", inputs.len() as u64, MAX_FILES)?;
    }
    evt_core::check::enough("files", inputs.len(), 1)?;
    Ok(inputs)
}

/// The one file that a source must stand for. `what` names such files in the error.
pub(crate) fn single_input(source: impl Into<Source>, what: &str) -> Result<Input> {
    let mut inputs = inputs([source])?;
    if inputs.len() > 1 {
        return Err(Error::length_mismatch(what, inputs.len(), 1));
    }
    Ok(inputs.remove(0))
}

/// All that `reader` gives.
fn buffer(reader: impl Read) -> Result<Bytes> {
    let mut bytes = Vec::new();
    reader.take(MAX_BUFFERED_BYTES + 1).read_to_end(&mut bytes).map_err(read_error)?;
    limits::at_most("the size in bytes of an input held in memory", bytes.len() as u64, MAX_BUFFERED_BYTES)?;
    Ok(bytes.into())
}

/// Recovers one of our errors that had to pass through [`Read`].
pub(crate) fn read_error(error: io::Error) -> Error {
    error.downcast::<Error>().unwrap_or_else(Error::from)
}
