//! Safe text for the terminal, and the progress bar.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::borrow::Cow;
use std::io::{IsTerminal, Write};
use std::time::Duration;
use tailrisk::{Progress, Result};

/// Spells out the characters with which a name could move the cursor or reorder the line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_char =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_char) {
        return text.into();
    }
    text.chars()
        .map(|c| if unsafe_char(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Breaks each paragraph into lines of at most 100 characters.
pub(crate) fn wrap(text: &str) -> String {
    let mut wrapped = String::new();
    for paragraph in text.split('\n') {
        let mut used = 0;
        for word in printable(paragraph).split(' ') {
            let width = word.chars().count();
            if used > 0 {
                let fits = used + 1 + width <= 100;
                wrapped.push(if fits { ' ' } else { '\n' });
                used = if fits { used + 1 } else { 0 };
            }
            wrapped.push_str(word);
            used += width;
        }
        wrapped.push('\n');
    }
    wrapped
}

/// Writes to standard output. A reader that has gone away wants no more, which is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(tailrisk::Error::from(error).within("standard output"))
        }
        _ => Ok(()),
    }
}

/// Writes one line to standard error, where a failure has nowhere left to be reported.
pub(crate) fn note(label: &str, message: impl std::fmt::Display) {
    _ = std::io::stderr().write_all(format!("{label}: {}\n", printable(&message.to_string())).as_bytes());
}

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A bar on standard error, if that is a terminal. It vanishes when the last copy is dropped.
pub(crate) fn progress(task: &'static str) -> Progress {
    if !std::io::stderr().is_terminal() {
        return Progress::default();
    }
    let style = ProgressStyle::with_template("{msg} {bar:30} {percent}%")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar =
        ProgressBar::no_length().with_style(style).with_message(task).with_finish(ProgressFinish::AndClear);
    Progress::new(move |done, total| {
        if bar.elapsed() > PATIENCE {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    })
}
