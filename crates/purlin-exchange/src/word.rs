//! Headers, enumerations and lists, however they are spelt.

/// A name with its unit, case, spacing and punctuation taken away: `Unit mass [kg/m3]` gives
/// `unitmass`.
pub fn bare_name(text: &str) -> String {
    let name = text.split('[').next().unwrap_or_default();
    name.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether two words are the same but for case, spacing and punctuation. A leading minus counts.
pub fn same_word(a: &str, b: &str) -> bool {
    let is_negative = |word: &str| word.starts_with(['-', '\u{2212}']);
    letters(a).eq(letters(b)) && is_negative(a) == is_negative(b)
}

/// The letters and digits of a word, with A to Z in lower case.
fn letters(word: &str) -> impl Iterator<Item = char> {
    word.chars()
        .filter(|letter| letter.is_alphanumeric())
        .map(|letter| letter.to_ascii_lowercase())
}

/// The words of an enumeration with their meanings. Of words with one meaning, the first is
/// written.
pub type Words<T> = &'static [(&'static str, T)];

/// What a word means, whatever its case, spacing and punctuation. `None` if it is not listed.
pub fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words
        .iter()
        .find(|(listed, _)| same_word(listed, word))
        .map(|(_, value)| *value)
}

/// The word to write for a value. `None` if no word means it.
pub fn word<T: PartialEq>(words: &[(&'static str, T)], value: &T) -> Option<&'static str> {
    words
        .iter()
        .find(|(_, listed)| listed == value)
        .map(|(word, _)| *word)
}

/// The items of a list with semicolons, trimmed, and without the empty ones.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(';')
        .map(str::trim)
        .filter(|entry| !entry.is_empty())
}
