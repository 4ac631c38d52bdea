//! Where the bytes come from.

use crate::limits::{self, MAX_BUFFERED_BYTES, MAX_FILES};
use evt_core::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The endings of the files that a folder contributes.
const EXTENSIONS: [&str; 12] =
    ["csv", "tsv", "tab", "txt", "dat", "prn", "gz", "zip", "xlsx", "xlsm", "xls", "parquet"];

/// A file, a folder, standard input, or bytes in memory.
///
/// Strings and paths convert into it, and `-` means standard input.
#[derive(Debug, Clone)]
pub struct Source(Place);

#[derive(Debug, Clone)]
enum Place {
    Path(PathBuf),
    Stdin,
    Memory(String, Bytes),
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
        Self(Place::Memory(name.into(), Bytes::from(bytes.into())))
    }

    fn files(self) -> Result<Vec<Input>> {
        let single = |name: String, content| vec![Input { name, folder: None, content }];
        let piped = |name: String, reader: io::Result<Box<dyn Read>>| {
            let bytes = reader.map_err(Error::from).and_then(buffer).map_err(|error| error.within(&name))?;
            Ok(single(name, Content::Memory(bytes)))
        };
        let path = match self.0 {
            Place::Memory(name, bytes) => return Ok(single(name, Content::Memory(bytes))),
            Place::Stdin => return piped("stdin".into(), Ok(Box::new(io::stdin()))),
            Place::Path(path) => path,
        };
        let name = path.display().to_string();
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => list_folder(&path).map_err(|error| error.within(name)),
            // A pipe can be read only once, and some guesses need a second look.
            Ok(found) if !found.is_file() => piped(name, File::open(path).map(|file| Box::new(file) as _)),
            _ => Ok(single(name, Content::File(path))),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        if path.as_ref() == Path::new("-") { Self::stdin() } else { Self::path(path.as_ref()) }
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

/// Bytes that can be read again from the start.
#[derive(Debug, Clone)]
pub(crate) enum Content {
    File(PathBuf),
    Memory(Bytes),
}

impl Content {
    /// A reader at the start, and the size in bytes.
    pub(crate) fn open(&self) -> Result<(Box<dyn Read + Send>, u64)> {
        Ok(match self {
            Self::File(path) => {
                let file = File::open(path)?;
                let size = file.metadata()?.len();
                (Box::new(file), size)
            }
            Self::Memory(bytes) => (Box::new(io::Cursor::new(bytes.clone())), bytes.0.len() as u64),
        })
    }
}

/// One file.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub name: String,
    /// The folder that was asked for, if the file was found in one.
    pub folder: Option<Arc<str>>,
    pub content: Content,
}

impl Input {
    /// The file's name without its folder and endings: `BRK.B` for `data/BRK.B.csv.gz`.
    pub(crate) fn stem(&self) -> &str {
        let mut stem = Path::new(&self.name).file_name().and_then(|name| name.to_str()).unwrap_or(&self.name);
        while let Some(shorter) = without_extension(stem) {
            stem = shorter;
        }
        stem
    }
}

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    (!stem.is_empty() && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))).then_some(stem)
}

/// The files that the sources stand for, in order.
pub(crate) fn inputs(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for source in sources {
        inputs.extend(source.into().files()?);
        limits::at_most("the number of files", inputs.len() as u64, MAX_FILES)?;
    }
    evt_core::check::enough("files", inputs.len(), 1)?;
    Ok(inputs)
}

/// All that `reader` gives.
pub(crate) fn buffer(reader: impl Read) -> Result<Bytes> {
    let mut bytes = Vec::new();
    reader.take(MAX_BUFFERED_BYTES + 1).read_to_end(&mut bytes).map_err(read_error)?;
    limits::at_most("the size in bytes of an input held in memory", bytes.len() as u64, MAX_BUFFERED_BYTES)?;
    Ok(bytes.into())
}

/// Recovers one of our errors that had to pass through [`Read`].
pub(crate) fn read_error(error: io::Error) -> Error {
    error.downcast::<Error>().unwrap_or_else(Error::from)
}

fn list_folder(folder: &Path) -> Result<Vec<Input>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(next) = folders.pop() {
        for entry in fs::read_dir(next)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            // Hidden files, Excel's lock files and the leavings of macOS archives hold no data.
            if name.starts_with(['.', '~']) || name == "__MACOSX" {
                continue;
            }
            let kind = entry.file_type()?;
            if kind.is_dir() {
                folders.push(entry.path());
            } else if without_extension(&name).is_some() && (kind.is_file() || entry.path().is_file()) {
                files.push(entry.path());
                limits::at_most("the number of files", files.len() as u64, MAX_FILES)?;
            }
        }
    }
    if files.is_empty() {
        return Err(Error::unusable(format_args!(
            "the folder has no file that ends in .{}",
            EXTENSIONS.join(", .")
        )));
    }
    files.sort();
    let folder: Arc<str> = folder.display().to_string().into();
    let input = |path: PathBuf| Input {
        name: path.display().to_string(),
        folder: Some(folder.clone()),
        content: Content::File(path),
    };
    Ok(files.into_iter().map(input).collect())
}
