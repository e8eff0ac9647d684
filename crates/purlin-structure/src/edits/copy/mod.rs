//! Copies of elements in another place: moved, repeated or mirrored.
//!
//! [`selection`] decides what is copied, [`landing`] what is there already, [`joining`] connects
//! the copies to that, and [`storeys`] puts them on their levels.

mod given;
mod joining;
mod landing;
mod panels;
mod regions;
pub(crate) mod selection;
mod storeys;
mod transform;

use foldhash::HashSet;
use purlin_core::internal::{CopyElements, Counterparts, MotionInternals};
use purlin_core::{Entity, Finding, Mirror, Motion, Result, Store, Transaction, codes};

use self::given::Given;
use self::landing::{Earlier, Landing};
use self::selection::Selection;
use self::transform::Transform;

/// The most copies in one array.
const MOST_COPIES: u32 = 1_000;

/// Makes `count` copies of some elements, each moved on from the one before.
pub(super) fn array(
    tx: &mut Transaction,
    elements: &[Entity],
    step: Motion,
    count: u32,
) -> Result<Vec<Entity>> {
    if !(1..=MOST_COPIES).contains(&count) {
        let message =
            format!("the number of copies is {count}, but must be from 1 to {MOST_COPIES}");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let transforms: Vec<Transform> = (1..=count)
        .map(|times| Ok(Transform::Move(step.repeated(times)?)))
        .collect::<Result<_>>()?;
    copy_to_each(tx, elements, &transforms)
}

/// Adds the mirror image of some elements.
pub(super) fn mirror(
    tx: &mut Transaction,
    elements: &[Entity],
    mirror: Mirror,
) -> Result<Vec<Entity>> {
    copy_to_each(tx, elements, &[Transform::Mirror(mirror)])
}

/// Makes a copy for each transform, and returns the copies of the given elements, copy by copy.
fn copy_to_each(
    tx: &mut Transaction,
    elements: &[Entity],
    transforms: &[Transform],
) -> Result<Vec<Entity>> {
    tx.attempt(|tx| {
        let mut findings = Vec::new();
        let given = Given::sort(tx.store(), elements, &mut findings)?;
        let mut earlier = Earlier::none(tx.store());
        let mut made = Vec::new();
        for transform in transforms {
            made.extend(copy_once(
                tx,
                &given,
                transform,
                &mut earlier,
                &mut findings,
            )?);
            for &region in &given.lone_regions {
                made.push(regions::copy_within_member(tx, region, transform)?);
            }
        }
        if made.is_empty() && !elements.is_empty() {
            let message =
                "nothing is copied: all that is selected is there already, or has no place";
            findings.push(Finding::warning(codes::NOTHING_SELECTED, message));
        }
        // Each copy of an array meets the same things, which are said once.
        let mut said = HashSet::default();
        for finding in findings {
            if said.insert(finding.message.clone()) {
                tx.report(finding);
            }
        }
        Ok(made)
    })
}

/// Makes one copy, and returns those of the given elements.
fn copy_once(
    tx: &mut Transaction,
    given: &Given,
    transform: &Transform,
    earlier: &mut Earlier,
    findings: &mut Vec<Finding>,
) -> Result<Vec<Entity>> {
    let landing = Landing::new(tx.store(), transform, earlier, &given.elements)?;
    let selection = Selection::gather(landing, given, findings)?;
    let Selection {
        originals,
        mut counterparts,
        apart,
    } = selection;
    let copies = tx.copy_elements(&originals, &mut counterparts)?;
    for &copy in &copies {
        transform.apply(tx, copy)?;
    }
    storeys::assign(tx, &originals, &counterparts, transform)?;
    findings.extend(links_left_behind(tx.store(), &originals, &counterparts)?);

    let copy_of = |original: &Entity| counterparts.get(original).copied();
    let apart: Vec<Entity> = apart.iter().filter_map(copy_of).collect();
    joining::join(tx, &copies, apart)?;

    let is_new: HashSet<Entity> = copies.into_iter().collect();
    let made = given.elements.iter().filter_map(copy_of);
    let made = made.filter(|copy| is_new.contains(copy) && tx.store().contains(*copy));
    let made = made.collect();
    earlier.remember(counterparts);
    Ok(made)
}

/// A warning for each original whose copy still uses something that has a place and is not copied,
/// such as the slab of a rib.
fn links_left_behind(
    store: Store<'_>,
    originals: &[Entity],
    counterparts: &Counterparts,
) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for &original in originals {
        for used in store.used_by(original) {
            if !counterparts.contains_key(&used) && given::has_place(store, used)? {
                let message = format!(
                    "the copy of {} still refers to {}, which is not copied",
                    store.describe(original),
                    store.describe(used)
                );
                let finding = Finding::warning(codes::ASSUMED, message).about(store, original);
                findings.push(finding.hint("copy both, or set the reference of the copy"));
            }
        }
    }
    Ok(findings)
}
