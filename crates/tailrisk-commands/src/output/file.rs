//! Writing a file whole or not at all, and never over an input.

use super::unwritable;
use same_file::Handle;
use std::io::Write;
use std::path::{Path, PathBuf};
use tailrisk::{Error, Result};

/// Refuses an output that is one of the inputs, or an existing file in an input folder, under any name.
pub(crate) fn check_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let refusal = match output.canonicalize() {
        Err(_) if !folder_of(output).is_dir() => "its folder does not exist",
        Ok(target) if target.is_dir() => "the output is a folder; name a file",
        Ok(target) if target.is_file() && inputs.iter().any(|input| is_read_from(input, &target)) => {
            "the output would overwrite an input; choose another name with --output"
        }
        _ => return Ok(()),
    };
    Err(unwritable(refusal).within(output.display()))
}

/// Whether `file` is this input, a file in it, or the standard input that it stands for.
fn is_read_from(input: &Path, file: &Path) -> bool {
    // Only regular files are compared: opening a pipe to identify it could block or drain it.
    let is_same = |path: &Path| path.is_file() && same_file::is_same_file(path, file).unwrap_or(false);
    match input.read_dir() {
        Ok(entries) => entries.flatten().any(|entry| is_same(&entry.path())),
        Err(_) if input.as_os_str() == "-" => {
            Handle::stdin().is_ok_and(|stdin| Handle::from_path(file).is_ok_and(|file| file == stdin))
        }
        Err(_) => is_same(input),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the target, and renames once all is on disk.
pub(crate) fn write_whole(output: &Path, content: &str) -> Result<()> {
    let write = || {
        // Following a link keeps it a link.
        let target = output.canonicalize().unwrap_or_else(|_| output.to_owned());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A device or a pipe must not be replaced by a file.
            return std::fs::write(&target, content);
        }
        // Creating the draft as an ordinary file gives it the usual permissions.
        let mut draft = tempfile::Builder::new()
            .prefix(".tailrisk")
            .make_in(folder_of(&target), |path| std::fs::File::create_new(path))?;
        draft.write_all(content.as_bytes())?;
        existing.map(|found| draft.as_file().set_permissions(found.permissions())).transpose()?;
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Error::from(error).within(format_args!("cannot write {}", output.display())))
}
