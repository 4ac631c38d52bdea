//! The library's messages name its settings, in backticks. A front respells them as its user would type them.

/// The settings whose option has another name.
const RENAMED: &[(&str, &str)] = &[("keep_forecasts", "forecasts"), ("model", "method")];

/// A setting in a message: `` `date_order` `` or `` `date_order = dmy` ``.
struct Setting<'a> {
    name: &'a str,
    value: Option<&'a str>,
}

impl<'a> Setting<'a> {
    /// `None` for other text in backticks, which may be the user's own.
    fn parse(text: &'a str) -> Option<Self> {
        let (name, value) = match text.split_once(" = ") {
            Some((name, value)) => (name, Some(value)),
            None => (text, None),
        };
        let is_setter =
            !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let name = RENAMED.iter().find(|(setter, _)| *setter == name).map_or(name, |(_, option)| option);
        is_setter.then_some(Self { name, value })
    }

    fn flag(&self) -> String {
        let flag = format!("--{}", self.name.replace('_', "-"));
        match (self.name, self.value) {
            ("percent", Some("true")) => format!("{flag} yes"),
            ("percent", Some("false")) => format!("{flag} no"),
            (_, None | Some("true")) => flag,
            (_, Some(value)) => format!("{flag} {value}"),
        }
    }
}

/// The message with each setting as its flag.
pub(crate) fn as_flags(message: &str) -> String {
    let (mut respelt, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`') {
        respelt += before;
        match after.split_once('`').and_then(|(inside, after)| Some((Setting::parse(inside)?, after))) {
            Some((setting, after)) => {
                respelt += &setting.flag();
                rest = after;
            }
            None => {
                respelt.push('`');
                rest = after;
            }
        }
    }
    respelt + rest
}

#[cfg(test)]
mod tests {
    use super::as_flags;

    #[test]
    fn settings_become_flags_and_other_backticks_stay() {
        assert_eq!(as_flags("give `date_order = dmy` or `k`"), "give --date-order dmy or --k");
        assert_eq!(as_flags("O`Neil: set `partial = true`, `A B`"), "O`Neil: set --partial, `A B`");
    }
}
