//! What the names of data mean in preCICE's ecosystem.

/// Its names, in words, and ours. Of two that start alike, the longer comes first.
const USUAL: [(&str, &str); 10] = [
    ("cross section length", "section"),
    ("cross section", "section"),
    ("displacement delta", "displacement_delta"),
    ("displacement", "displacement"),
    ("force", "force"),
    ("heat flux", "heat_flux"),
    ("pressure", "p"),
    ("stress", "stress"),
    ("temperature", "temperature"),
    ("velocity", "v"),
];
/// Words that may follow such a name without a dash.
const PLACES: &str = "left right top bottom upper lower front back in out inlet outlet upstream downstream fluid solid";
/// Words that make another quantity of it.
const QUANTITIES: &str = "x y z amplitude change coeff coefficient correction delta density derivative diff difference dot drop \
    error flux grad gradient increment integral jump loss magnitude mean normal rate ratio residual tangential tensor";

/// In small letters and in the singular, each with whether it follows the one before without a dash.
fn words(name: &str) -> Vec<(String, bool)> {
    let (mut words, mut before) = (Vec::<(String, bool)>::new(), '-');
    for letter in name.chars() {
        let starts = letter.is_uppercase() && !before.is_uppercase() || letter.is_numeric() != before.is_numeric();
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some((word, _)) if before.is_alphanumeric() && !starts => word.extend(letter.to_lowercase()),
            _ => words.push((letter.to_lowercase().collect(), before.is_alphanumeric())),
        }
        before = letter;
    }
    for (word, _) in words.iter_mut().filter(|(word, _)| word.len() > 2 && word.ends_with('s') && !word.ends_with("ss"))
    {
        *word = word.replace("sses", "sss").replace("ities", "itys").replace("xes", "xs");
        word.pop();
    }
    words
}

/// Our name for data of a usual name, which may go on to say where the data lies, as in `Force-Left`.
pub fn usual(data: &str) -> Option<&'static str> {
    let (words, is_in) = (words(data), |list: &str, word: &str| list.split(' ').any(|listed| listed == word));
    let starts =
        |theirs: &str| words.iter().map(|(word, _)| word).take(theirs.split(' ').count()).eq(theirs.split(' '));
    let (theirs, ours) = USUAL.into_iter().find(|(theirs, _)| starts(theirs))?;
    let is_place = |(word, is_joined): &(String, bool)| {
        !is_in(QUANTITIES, word)
            && (!is_joined || word.len() == 1 || word.starts_with(char::is_numeric) || is_in(PLACES, word))
    };
    words[theirs.split(' ').count()..].iter().all(is_place).then_some(ours)
}
