//! The commands, their arguments and their flags, as the help gives them.

use purlin_released::Lines;

use super::assert_only_grows;
use crate::folder::Folder;

/// The lines of one section of a help text, such as `Options:`, without their indent.
fn section<'a>(help: &'a str, title: &str) -> impl Iterator<Item = &'a str> {
    let lines = help.lines().skip_while(move |line| *line != title).skip(1);
    lines.take_while(|line| !line.is_empty()).map(str::trim)
}

/// What must be given in a call, in order, as in `<MODEL> <OUT>`.
fn required(help: &str) -> String {
    let usage = help
        .lines()
        .find(|line| line.starts_with("Usage: "))
        .unwrap();
    let words = usage.split(' ').filter(|word| word.starts_with(['<', '-']));
    words.collect::<Vec<_>>().join(" ")
}

/// One line for what a command requires, one for each spelling of each flag, and one for each
/// default.
fn lines_of(command: &str, help: &str) -> Lines {
    let mut lines = Lines::from([format!("{command} {}", required(help))]);
    for option in section(help, "Options:") {
        // As in "-o, --output <OUT>   The file to write [default: a.ron]".
        let (syntax, description) = option.split_once("  ").unwrap_or((option, ""));
        let value = if syntax.contains('<') { " VALUE" } else { "" };
        let default = description
            .split_once("[default: ")
            .and_then(|(_, rest)| rest.split(']').next());
        for flag in syntax
            .split([' ', ','])
            .filter(|word| word.starts_with('-'))
        {
            lines.insert(format!("{command} {flag}{value}"));
            if let Some(default) = default {
                lines.insert(format!("{command} {flag} is {default} unless given"));
            }
        }
    }
    lines
}

#[test]
fn the_flags_only_grow() {
    let folder = Folder::new();
    let overview = folder.run("-h").out;
    let mut offered = lines_of("purlin", &overview);
    let commands = section(&overview, "Commands:").filter_map(|line| line.split(' ').next());
    for command in commands.filter(|command| *command != "help") {
        let help = folder.run(&format!("{command} -h")).out;
        offered.extend(lines_of(&format!("purlin {command}"), &help));
    }
    assert_only_grows("flags.txt", &offered);
}
