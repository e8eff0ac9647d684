//! StructuralLoadCombination.

use foldhash::HashSet;
use purlin_core::{ElementId, Entity, Result, Transaction, View};
use purlin_exchange::Words;
use purlin_loads::{CombinationRule, LoadCombination, Term};

use crate::attributes::{CASE_NAMES, COMBINATION_TYPE, COMBINATIONS, FACTORS, NAME};
use crate::context::Context;
use crate::document::referred_name;
use crate::reader::Reader;
use crate::row::Row;
use crate::writer::Writer;

/// The most rounds that a row waits for the combinations that it includes. It ends the wait of rows
/// that include each other.
const MOST_ROUNDS: usize = 64;

/// The words for the type of a combination, each with the rule of its terms. `None` marks an
/// envelope: a list of terms that a program is to make combinations of. The first word is spelt as
/// exports do.
const RULES: Words<Option<CombinationRule>> = &[
    ("LinearAddictive", Some(CombinationRule::Normal)),
    ("LinearAdditive", Some(CombinationRule::Normal)),
    ("LinearAdd", Some(CombinationRule::Normal)),
    ("Linear", Some(CombinationRule::Normal)),
    ("ModalMass", Some(CombinationRule::Normal)),
    ("AbsoluteAdd", Some(CombinationRule::Abs)),
    ("ABS", Some(CombinationRule::Abs)),
    ("SRSS", Some(CombinationRule::Srss)),
    ("Envelope", None),
    ("CQC", None),
];

/// Reads all the combinations. A row may come before a combination that it includes, so they are
/// read in rounds. Each round reads the rows that need not wait.
pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut pending = reader.rows(&COMBINATIONS);
    let mut round = 0;
    while !pending.is_empty() {
        let pending_names: HashSet<String> = pending
            .iter()
            .filter_map(|row| row.record.text(&NAME))
            .collect();
        let (waiting, ready): (Vec<Row>, Vec<Row>) = pending.into_iter().partition(|row| {
            round < MOST_ROUNDS && must_wait(&reader.context, row, &pending_names)
        });
        for row in ready {
            reader.read_row(row, read_combination)?;
        }
        pending = waiting;
        round += 1;
    }
    Ok(())
}

/// Whether a row includes something that has not been read, and names a row that is still to come.
fn must_wait(context: &Context, row: &Row, pending_names: &HashSet<String>) -> bool {
    let included: Vec<String> = row.entries(&CASE_NAMES).iter().map(referred_name).collect();
    // The context knows each case and combination that has been tried, by name and by id, even if
    // its row failed.
    let is_unread = |name: &String| context.in_tables(CASE_NAMES.refers, name).is_none();
    included.iter().any(is_unread) && included.iter().any(|name| pending_names.contains(name))
}

/// Adds the combination of a row, which needs a factor for each term. Without a type it is linear.
fn read_combination(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let included = context.elements::<ElementId>(row, &CASE_NAMES)?;
    let factors = row.numbers(&FACTORS)?;
    if factors.len() != included.len() {
        let complaint = format!("must be {} factors", included.len());
        return Err(row.bad(&FACTORS, complaint).into());
    }
    // An empty cell, or the word Unknown, gives the outer `None`. The inner one is an envelope.
    let rule = row
        .choice(&COMBINATION_TYPE, RULES)?
        .unwrap_or(Some(CombinationRule::Normal));
    let mut combination = LoadCombination::default();
    // The terms of an envelope get the default rule, which is `Normal`.
    combination.terms = included
        .into_iter()
        .zip(factors)
        .map(|(loading, factor)| Term::new(loading, factor, rule.unwrap_or_default()))
        .collect();
    combination.envelope = rule.is_none();
    Ok(tx.add(combination)?.entity())
}

/// Writes each combination that XMI can hold, after those that it includes.
pub(super) fn write(writer: &mut Writer) {
    let mut tried = HashSet::default();
    for combination in writer.store.all::<LoadCombination>() {
        write_combination(writer, combination, &mut tried);
    }
}

/// Writes the combinations that one includes and then itself, unless it has been `tried` already.
/// It is left out, with a finding, if its terms have different rules, if its SRSS factor is
/// negative, or if one that it includes is left out.
fn write_combination(
    writer: &mut Writer,
    combination: View<'_, LoadCombination>,
    tried: &mut HashSet<Entity>,
) {
    if !tried.insert(combination.entity()) {
        return;
    }
    let terms = &combination.terms;
    let mut lacks_a_term = false;
    for term in terms {
        if let Some(inner) = writer.store.cast::<LoadCombination>(term.of.entity()) {
            write_combination(writer, inner, tried);
            // An element has a key only once its row has been written.
            lacks_a_term |= writer.key(inner).is_none();
        }
    }
    let rule = terms
        .first()
        .map_or(CombinationRule::Normal, |term| term.rule);
    // A factor on the root goes into the terms: k √Σ(f x)² = √Σ(k f x)² for k ≥ 0.
    let scale = if rule == CombinationRule::Srss {
        combination.srss_factor
    } else {
        1.0
    };
    if lacks_a_term || scale < 0.0 || terms.iter().any(|term| term.rule != rule) {
        writer.losses.lose_behaviour(
            "a combination whose terms enter in different ways, and it is left out",
            combination,
        );
        return;
    }
    // An envelope is written as such, whatever the rule of its terms.
    let written_rule = if combination.envelope {
        None
    } else {
        Some(rule)
    };
    // Every term has a key, so the two lists match: the cases have all been written, and the
    // combinations were checked above.
    let mut draft = writer.draft(&COMBINATIONS);
    draft
        .set(
            &CASE_NAMES,
            writer.key_list(terms.iter().map(|term| term.of)),
        )
        .numbers(&FACTORS, terms.iter().map(|term| term.factor * scale));
    draft
        .choice(&COMBINATION_TYPE, RULES, written_rule)
        .implied(false);
    writer.push(draft, combination.entity(), "CO");
}
