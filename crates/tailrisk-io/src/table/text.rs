//! Any accepted input as a stream of UTF-8 text.

use super::encoding::{self, Detected};
use super::frame::FrameText;
use super::render::Rendered;
use super::workbook;
use crate::Format;
use crate::source::{self, Content, Frame, Packaging, Stream, Unpacked};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use evt_core::{Date, Result};
use std::io::Read;
use std::sync::Arc;

/// Text that can be read any number of times.
#[derive(Debug, Clone)]
pub(super) struct Text {
    origin: Origin,
    /// What was guessed, for the line that says what was understood.
    pub notes: Vec<String>,
    /// Why the names may be garbled.
    pub doubt: Option<String>,
    /// The date from which a workbook counts its days.
    pub day_zero: Option<Date>,
    pub is_workbook: bool,
}

#[derive(Debug, Clone)]
enum Origin {
    Written {
        stream: Stream,
        encoding: &'static Encoding,
    },
    /// Our own rendering of a sheet or of a Parquet file.
    Rendered(Stream),
    Frame(Arc<Frame>),
}

impl Text {
    pub(super) fn new(content: &Content, format: &Format) -> Result<Self> {
        let stream = match content {
            Content::File(stream) => stream,
            Content::Frame(frame) => return Ok(Self::of(Origin::Frame(frame.clone()), Vec::new())),
        };
        let Unpacked { packaging, mut notes } = source::unpack(stream, format)?;
        let is_workbook = matches!(packaging, Packaging::Xlsx(_) | Packaging::Xls(_));
        let Rendered { bytes, note, day_zero } = match packaging {
            Packaging::Xlsx(bytes) => workbook::render_xlsx(bytes, format)?,
            Packaging::Xls(bytes) => workbook::render_xls(bytes, format)?,
            #[cfg(feature = "parquet")]
            Packaging::Parquet(bytes) => super::parquet::render(bytes)?,
            Packaging::Text { stream, head, is_whole } => {
                let Detected { encoding, doubt } = encoding::detect(&head, is_whole, format)?;
                if encoding != UTF_8 {
                    notes.push(format!("encoding {}", encoding.name()));
                }
                return Ok(Self { doubt, ..Self::of(Origin::Written { stream, encoding }, notes) });
            }
        };
        notes.push(note);
        Ok(Self {
            day_zero,
            is_workbook,
            ..Self::of(Origin::Rendered(Stream::of_bytes(bytes.into())), notes)
        })
    }

    fn of(origin: Origin, notes: Vec<String>) -> Self {
        Self { origin, notes, doubt: None, day_zero: None, is_workbook: false }
    }

    /// Whether the cells had columns of their own, so that commas part them and none can be out of place.
    pub(super) fn is_rendered(&self) -> bool {
        !matches!(self.origin, Origin::Written { .. })
    }

    /// The line of the header, where no guess is needed; 0 if there is none.
    pub(super) fn header_line(&self) -> Option<usize> {
        match &self.origin {
            Origin::Frame(frame) => Some(usize::from(FrameText::has_header(frame))),
            Origin::Written { .. } | Origin::Rendered(_) => None,
        }
    }

    pub(super) fn open(&self) -> Result<Box<dyn Read + Send>> {
        match &self.origin {
            Origin::Written { stream, encoding } if *encoding != UTF_8 => {
                Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream.open()?)))
            }
            Origin::Written { stream, .. } | Origin::Rendered(stream) => stream.open(),
            Origin::Frame(frame) => Ok(Box::new(FrameText::new(frame.clone())?)),
        }
    }
}
