//! The commands and their options as data, from which the Python package's signatures are written.

use super::keywords::{as_keywords, keyword};
use crate::arguments::values::{FileColumn, NumberOrColumn};
use clap::{Arg, ArgAction};
use serde_json::{Value, json};
use std::any::TypeId;
use std::path::PathBuf;

/// Each command with its `name`, `about`, `data` (required, optional or none) and `options`.
///
/// An option has a `keyword`, a `kind`, its `help`, `choices` and `default`, and says whether it is `required`,
/// takes `many` values, and is `shared` by all commands.
pub fn catalogue() -> Value {
    commands().iter().map(|(name, command)| describe(name, command)).collect()
}

/// The commands that analyse something, by their whole names.
pub(super) fn commands() -> Vec<(String, clap::Command)> {
    let mut found = Vec::new();
    for command in super::parser().get_subcommands() {
        let name = command.get_name();
        if !command.has_subcommands() {
            found.push((name.to_owned(), command.clone()));
        }
        found.extend(
            command.get_subcommands().map(|inner| (format!("{name} {}", inner.get_name()), inner.clone())),
        );
    }
    found
}

fn describe(name: &str, command: &clap::Command) -> Value {
    let data = match command.get_positionals().find(|files| !files.is_hide_set()) {
        Some(files) if files.is_required_set() => "required",
        Some(_) => "optional",
        None => "none",
    };
    // A result gives its own JSON and CSV, and only the report is a file.
    let is_offered = |argument: &&Arg| match argument.get_long() {
        None | Some("json" | "csv") => false,
        Some("output") => name == "report",
        Some(_) => !argument.is_hide_set(),
    };
    let options: Vec<_> = command.get_arguments().filter(is_offered).map(describe_option).collect();
    let about = command.get_about().map(ToString::to_string);
    json!({ "name": name, "about": about, "data": data, "options": options })
}

fn describe_option(argument: &Arg) -> Value {
    let kind = kind(argument);
    let choices = argument.get_possible_values();
    let choices = choices.iter().map(|choice| choice.get_name()).filter(|_| kind == "choice");
    let default: Vec<_> = argument.get_default_values().iter().map(|value| value.to_string_lossy()).collect();
    let is_output = argument.get_long() == Some("output");
    let help = match argument.get_long() {
        Some("output") => "Write the page to this file too".to_owned(),
        Some("quiet") => "Raise no warnings; the result still lists them".to_owned(),
        _ => as_keywords(&argument.get_help().map(ToString::to_string).unwrap_or_default()),
    };
    json!({
        "keyword": keyword(argument.get_long().unwrap_or_default()),
        "kind": kind,
        "help": help,
        "choices": choices.collect::<Vec<_>>(),
        "default": (!default.is_empty()).then(|| default.join(",")),
        "required": argument.is_required_set(),
        "many": matches!(argument.get_action(), ArgAction::Append),
        "shared": argument.get_help_heading().is_some() && !is_output,
    })
}

/// What a program may pass for the option.
fn kind(argument: &Arg) -> &'static str {
    let parsed = argument.get_value_parser().type_id();
    let is_one_of = |types: &[TypeId]| types.iter().any(|id| parsed == *id);
    match argument.get_long() {
        _ if !argument.get_action().takes_values() => return "switch",
        Some("output") => return "path",
        Some("percent") => return "yes_no",
        Some("side-format") => return "settings",
        _ if !argument.get_possible_values().is_empty() => return "choice",
        _ => {}
    }
    let whole_numbers = [
        TypeId::of::<usize>(),
        TypeId::of::<u64>(),
        TypeId::of::<u32>(),
        TypeId::of::<u16>(),
        TypeId::of::<i32>(),
    ];
    let kinds: [(&str, &[TypeId]); 7] = [
        ("table", &[TypeId::of::<PathBuf>(), TypeId::of::<FileColumn>()]),
        ("number_or_table", &[TypeId::of::<NumberOrColumn>()]),
        ("named_numbers", &[TypeId::of::<(String, f64)>()]),
        ("number", &[TypeId::of::<f64>()]),
        ("integer", &whole_numbers),
        ("date", &[TypeId::of::<tailrisk::Date>()]),
        ("text", &[TypeId::of::<String>()]),
    ];
    kinds.iter().find(|(_, types)| is_one_of(types)).map_or("other", |(kind, _)| kind)
}
