//! What programs and files of a release rely on. The listings are in the folder `released`.

mod files;
mod flags;
mod json_keys;

use purlin_released::Lines;

#[track_caller]
fn assert_only_grows(listing: &str, offered: &Lines) {
    if let Err(why) = purlin_released::compare(listing, offered) {
        panic!("{why}");
    }
}

#[test]
fn the_finding_codes_only_grow() {
    let codes = purlin::codes::ALL.iter().map(|code| code.to_string());
    assert_only_grows("codes.txt", &codes.collect());
}
