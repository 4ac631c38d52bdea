//! Options as a Python program spells them.

use crate::spelling::as_flags;
use std::collections::HashMap;
use std::sync::LazyLock;

/// The keyword of the flag with this long name. Python reserves `from`.
pub(super) fn keyword(long_name: &str) -> String {
    if long_name == "from" { "from_".to_owned() } else { long_name.replace('-', "_") }
}

pub(super) fn long_name(keyword: &str) -> String {
    keyword.trim_end_matches('_').replace('_', "-")
}

/// What may follow a flag as its value in a message.
#[derive(Default)]
struct Values {
    is_switch: bool,
    choices: Vec<String>,
}

/// Every command's flags, by their long names.
static FLAGS: LazyLock<HashMap<String, Values>> = LazyLock::new(|| {
    let mut flags: HashMap<String, Values> = HashMap::new();
    for (_, command) in super::catalogue::commands() {
        for argument in command.get_arguments() {
            let Some(long) = argument.get_long() else { continue };
            let values = flags.entry(long.to_owned()).or_default();
            values.is_switch = !argument.get_action().takes_values();
            values
                .choices
                .extend(argument.get_possible_values().iter().map(|value| value.get_name().to_owned()));
        }
    }
    flags
});

/// Values of the options whose parsers list no choices.
const UNLISTED_CHOICES: &[&str] = &[
    "auto",
    "bare",
    "comma",
    "dmy",
    "double-bootstrap",
    "long",
    "mdy",
    "none",
    "pipe",
    "point",
    "semicolon",
    "space",
    "tab",
    "vendor",
    "wide",
    "ymd",
];

/// The message with each setting or flag as a keyword: `--date-order dmy` becomes `date_order="dmy"`.
pub fn as_keywords(message: &str) -> String {
    let message = as_flags(message);
    let (mut respelt, mut rest) = (String::new(), message.as_str());
    while let Some((before, after)) = rest.split_once("--") {
        let (name, after_name) = first_word(after);
        respelt += before;
        rest = after_name;
        let Some(values) = FLAGS.get(name) else {
            respelt += &format!("--{name}");
            continue;
        };
        respelt += &keyword(name);
        if values.is_switch {
            respelt += "=True";
        } else if let Some((word, after_word)) = after_name.strip_prefix(' ').map(first_word)
            && let Some(literal) = literal(word, values)
        {
            respelt += &format!("={literal}");
            rest = after_word;
        }
    }
    respelt + rest
}

/// The name or number that `text` starts with, and what follows it.
fn first_word(text: &str) -> (&str, &str) {
    let run = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '.').unwrap_or(text.len());
    text.split_at(text[..run].trim_end_matches('.').len())
}

/// The word as a Python value, if it is the flag's value and not the sentence going on.
fn literal(word: &str, values: &Values) -> Option<String> {
    match word {
        "yes" => Some("True".to_owned()),
        "no" => Some("False".to_owned()),
        _ if word.parse::<f64>().is_ok() => Some(word.to_owned()),
        _ if UNLISTED_CHOICES.contains(&word) || values.choices.iter().any(|choice| choice == word) => {
            Some(format!("\"{word}\""))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::as_keywords;

    #[test]
    fn flags_and_settings_become_keywords() {
        assert_eq!(as_keywords("give `date_order = dmy` or --from."), "give date_order=\"dmy\" or from_.");
        assert_eq!(
            as_keywords("--gjr has no effect with --method hill"),
            "gjr=True has no effect with method=\"hill\""
        );
        assert_eq!(
            as_keywords("--k is big; try `percent = true`, --p 0.5."),
            "k is big; try percent=True, p=0.5."
        );
        assert_eq!(as_keywords("A--B has no --such-flag"), "A--B has no --such-flag");
    }
}
