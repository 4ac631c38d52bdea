//! The words in a date.

/// Each month in English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages,
/// Polish, Turkish and Russian, without accents. Three or more first letters will do.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia ocak январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maggio maio mei maja mayis май мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopada kasim ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia aralik декабрь декабря",
];

/// Words that may stand before a date; two or more first letters will do.
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch \
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes \
    miercoles jueves viernes sabado domingo";

/// Words that may stand between the parts of a date.
const FILLERS: [&str; 13] = ["st", "nd", "rd", "th", "er", "of", "de", "del", "m", "年", "月", "년", "월"];

/// `Oct`, the commonest case, which needs no folding.
pub(super) fn english_month(token: &str) -> Option<u32> {
    (1..).zip(MONTHS).find(|(_, names)| names[..3].eq_ignore_ascii_case(token)).map(|(month, _)| month)
}

pub(super) fn is_weekday(word: &str) -> bool {
    word.len() > 1 && begins_one_of(WEEKDAYS, word)
}

pub(super) fn is_filler(word: &str) -> bool {
    FILLERS.contains(&word)
}

pub(crate) fn month_named(word: &str) -> Option<u32> {
    word.chars().nth(2)?;
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| begins_one_of(names, word));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

fn begins_one_of(names: &str, word: &str) -> bool {
    // One search of the whole list rules out most words.
    names.contains(word) && names.split(' ').any(|name| name.starts_with(word))
}
