//! Headers, enumerations and lists, however they are spelt.

/// A name with its unit, case, spacing and punctuation taken away.
pub fn key(text: &str) -> String {
    let name = text.split('[').next().unwrap_or_default();
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether two words are the same but for case, spacing and punctuation. A leading minus counts.
pub fn same_word(a: &str, b: &str) -> bool {
    let letters = |word| {
        str::chars(word)
            .filter(|c| c.is_alphanumeric())
            .map(|c| c.to_ascii_lowercase())
    };
    let is_negative = |word: &str| word.starts_with(['-', '\u{2212}']);
    letters(a).eq(letters(b)) && is_negative(a) == is_negative(b)
}

/// The words of an enumeration with their meanings. Of words with one meaning, the first is
/// written.
pub type Words<T> = &'static [(&'static str, T)];

/// What a word means.
pub fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words
        .iter()
        .find(|(known, _)| same_word(known, word))
        .map(|(_, value)| *value)
}

/// The word to write.
pub fn word<T: PartialEq>(words: &[(&'static str, T)], value: &T) -> Option<&'static str> {
    words
        .iter()
        .find(|(_, known)| known == value)
        .map(|(word, _)| *word)
}

/// The items of a list with semicolons.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(';')
        .map(str::trim)
        .filter(|item| !item.is_empty())
}
