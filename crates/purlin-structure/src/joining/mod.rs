//! Finding and joining members whose solids touch though their axes miss, and finding those that
//! are slightly crooked.
//!
//! Where lengthening a member makes the axes meet, it is lengthened. Elsewhere a rigid link joins
//! the two, and nothing moves. A pinned end that runs past its joint is cut back.

mod air;
mod apart;
mod crooked;
mod lengthen;
mod solids;
mod ties;
mod touches;
mod trim;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::{NameLookups, SchemaInternals};
use purlin_core::{
    Bounds, Entity, Finding, JOIN, NEAR_MISS, ReleaseAt, Result, SAME_POINT, Schema, Store,
    Transaction, codes,
};
use purlin_topology::internal::{Lengthening, SolidJoiner, describe_gap, near};
use purlin_topology::{ConnectOptions, TopologyQueries};

use self::air::MOST_AIR_AHEAD;
use self::solids::Solids;
use self::touches::{Part, Touch};
use crate::curve_member::CurveMember;
use crate::parts::members;

/// The members that a selection could touch are looked for within this distance of it, in metres.
const LARGEST_SECTION: f64 = 3.0;
/// A gap that is narrower than this, in metres, is a near miss.
const NARROW: f64 = NEAR_MISS - SAME_POINT;

/// Adds the inspections, and tells connect how solids are joined.
pub(crate) fn register(schema: &mut Schema) {
    schema.inspection(solids_touch).inspection(crooked::crooked);
    schema.provide(SolidJoiner { lengthen, tie });
}

/// A warning for each place at which solids touch, or all but touch, and nothing joins them.
fn solids_touch(store: Store<'_>) -> Vec<Finding> {
    warn_of_touches(store).unwrap_or_else(|error| error.into_findings())
}

fn warn_of_touches(store: Store<'_>) -> Result<Vec<Finding>> {
    let solids = Solids::of(store, &members(store).collect::<Vec<_>>())?;
    let mut findings = Vec::new();
    let mut said = HashSet::default();
    for touch in in_order(&solids, NARROW, MOST_AIR_AHEAD) {
        let mut pair = touch.parties.map(|party| party.member);
        pair.sort_by_key(|member| store.id(*member));
        if !said.contains(&pair) && needs_warning(store, &solids, &touch)? {
            said.insert(pair);
            findings.push(warning(store, pair, &touch));
        }
    }
    Ok(findings)
}

/// Whether a touch lacks its joint, and no warning of a near miss says so.
fn needs_warning(store: Store<'_>, solids: &Solids, touch: &Touch) -> Result<bool> {
    if !(is_close(store, solids, touch)? && solids.are_apart(store, touch)?) {
        return Ok(false);
    }
    // Between two surfaces, a narrow gap is often their thicknesses' doing.
    let is_between_surfaces =
        (touch.parties.iter()).all(|party| store.kind(party.member) == "SurfaceMember");
    Ok(touch.gap() >= NARROW
        || (is_between_surfaces && touch.clearance <= JOIN)
        || solids.only_seem_joined(store, touch)?)
}

/// Whether the air at a touch is so little, for such a place, that it is unlikely to be meant.
fn is_close(store: Store<'_>, solids: &Solids, touch: &Touch) -> Result<bool> {
    Ok(touch.clearance <= NARROW || solids.stops_short(store, touch)?)
}

fn warning(store: Store<'_>, [first, second]: [Entity; 2], touch: &Touch) -> Finding {
    let (how, hint) = if touch.clearance <= JOIN {
        ("touch".into(), "run connect with --solids")
    } else {
        let how = format!("are {} apart", describe_gap(touch.clearance));
        (
            how,
            "if they bear on each other, run connect with --solids and a tolerance to cover that",
        )
    };
    let message = format!(
        "the solids of {} and {} {how}, but nothing joins them: their axes miss by {}",
        store.caption(first),
        store.caption(second),
        describe_gap(touch.gap())
    );
    (Finding::warning(codes::SOLIDS_TOUCH, message).about(store, first))
        .about(store, second)
        .at(touch.middle())
        .measuring(touch.gap())
        .hint(hint)
}

/// The touches in the order in which they are joined: those of two curve members, then lines, and
/// then other points, each nearest first. A joint makes later ones close by needless.
fn in_order(solids: &Solids, slack: f64, most_air: f64) -> Vec<Touch> {
    let is_on_curve_member =
        |part: Part| matches!(part, Part::Bar(bar) if !solids.bars[bar].is_rim);
    let turn = |touch: &Touch| {
        let is_of_curves = touch
            .parties
            .iter()
            .all(|party| is_on_curve_member(party.part));
        let micrometres = |length: f64| (length / SAME_POINT).round() as i64;
        let place = touch.middle().to_array().map(micrometres);
        (
            !is_of_curves,
            touch.direction().is_none(),
            micrometres(touch.gap()),
            place,
        )
    };
    let mut touches = solids.touches(slack, most_air);
    touches.sort_by_cached_key(turn);
    touches
}

/// The members that the options let connect join.
struct Selection {
    only: Option<HashSet<Entity>>,
    except: HashSet<Entity>,
    keep_apart: Vec<[HashSet<Entity>; 2]>,
}

impl Selection {
    fn of(options: &ConnectOptions) -> Self {
        let set = |elements: &Vec<Entity>| elements.iter().copied().collect();
        Self {
            only: options.only.as_ref().map(set),
            except: set(&options.except),
            keep_apart: options
                .keep_apart
                .iter()
                .map(|sides| sides.each_ref().map(set))
                .collect(),
        }
    }

    fn has(&self, member: Entity) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&member))
    }

    fn lets_join(&self, touch: &Touch) -> bool {
        let [first, second] = touch.parties.map(|party| party.member);
        let parts_them = |[one, other]: &[HashSet<Entity>; 2]| {
            (one.contains(&first) && other.contains(&second))
                || (one.contains(&second) && other.contains(&first))
        };
        (self.has(first) || self.has(second)) && !self.keep_apart.iter().any(parts_them)
    }

    /// The solids of the members that are selected or near those, less the ones to be left alone.
    fn solids<'w>(&self, store: Store<'w>) -> Result<Solids<'w>> {
        let mut elements = Vec::new();
        match &self.only {
            None => elements.extend(members(store)),
            Some(only) => {
                for &selected in only.iter().filter(|element| store.contains(**element)) {
                    let vertices = store.extent(selected)?.vertices.into_iter();
                    let points = vertices.filter_map(|vertex| Some(store.get(vertex).ok()?.point));
                    let around = near(store, Bounds::around(points).grown(LARGEST_SECTION));
                    elements.extend(
                        around
                            .into_iter()
                            .flat_map(|topology| store.meeting_at(topology)),
                    );
                }
                elements.sort_by_key(|element| store.id(*element));
                elements.dedup();
            }
        }
        elements.retain(|element| !self.except.contains(element));
        Solids::of(store, &elements)
    }
}

/// The moves that lengthen members to what they touch. `may_move` says which points may.
fn lengthen(
    store: Store<'_>,
    options: &ConnectOptions,
    may_move: &dyn Fn(DVec3) -> bool,
) -> Result<Lengthening> {
    let selection = Selection::of(options);
    let solids = selection.solids(store)?;
    let mut touches = Vec::new();
    for touch in in_order(&solids, options.tolerance, options.tolerance) {
        if selection.lets_join(&touch) && solids.are_apart(store, &touch)? {
            touches.push(touch);
        }
    }
    solids.lengthen(store, &touches, options.tolerance, |member, point| {
        selection.has(member) && may_move(point)
    })
}

/// Adds a rigid link wherever solids touch and nothing joins them. Where a link would break a rule,
/// a warning says so instead. Then it cuts off the stubs that keep pins from their joints.
fn tie(tx: &mut Transaction, options: &ConnectOptions) -> Result<()> {
    let selection = Selection::of(options);
    let solids = selection.solids(tx.store())?;
    let mut touches = Vec::new();
    let mut too_wide = Vec::new();
    let most_air = options.tolerance.max(MOST_AIR_AHEAD);
    for touch in in_order(&solids, options.tolerance, most_air) {
        if !selection.lets_join(&touch) {
            continue;
        }
        if touch.clearance <= options.tolerance {
            touches.push(touch);
        } else if is_close(tx.store(), &solids, &touch)? {
            too_wide.push(touch);
        }
    }
    let stacked = face_to_face(tx.store(), &solids, &touches)?;
    // Links move nothing, so the bars stay true. They are all that `are_apart` reads.
    let solids = Solids {
        bars: solids.bars,
        plates: Vec::new(),
    };
    for finding in stacked {
        tx.report(finding);
    }
    for touch in &touches {
        if solids.are_apart(tx.store(), touch)?
            && let Err(error) = tx.attempt(|tx| ties::tie(tx, touch).and_then(|()| tx.check()))
        {
            let store = tx.store();
            let [first, second] = touch.parties.map(|party| party.member);
            let message = format!(
                "the solids of {} and {} touch, but stay apart, because if they were linked, {}",
                store.caption(first),
                store.caption(second),
                error.findings()[0].message
            );
            let finding = Finding::warning(codes::NOT_JOINED, message).about(store, first);
            tx.report(finding.about(store, second).at(touch.middle()));
        }
    }
    trim_stubs(tx, &selection, &solids, &too_wide)
}

/// Cuts back the selected members that run past their joints. `too_wide` are the touches that the
/// tolerance does not cover: an end that reaches for one of those is left.
fn trim_stubs(
    tx: &mut Transaction,
    selection: &Selection,
    solids: &Solids,
    too_wide: &[Touch],
) -> Result<()> {
    let mut open: HashMap<Entity, Vec<Touch>> = HashMap::default();
    for touch in too_wide {
        if solids.are_apart(tx.store(), touch)? {
            for party in touch.parties {
                open.entry(party.member).or_default().push(*touch);
            }
        }
    }
    for bars in solids.bars.chunk_by(|a, b| a.member == b.member) {
        let element = bars[0].member;
        let member = tx.store().cast::<CurveMember>(element);
        if let Some(member) = member.map(|member| member.handle())
            && selection.has(element)
        {
            let open = open.remove(&element).unwrap_or_default();
            for end in [ReleaseAt::Start, ReleaseAt::End] {
                trim::trim(tx, member, end, &open)?;
            }
        }
    }
    Ok(())
}

/// A warning for each two surfaces that lie face to face, and are about to be linked.
fn face_to_face(store: Store<'_>, solids: &Solids, touches: &[Touch]) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    let mut said = HashSet::default();
    for touch in touches {
        let pair = touch.parties.map(|party| party.member);
        if let [Part::Bar(bar), Part::Plate(plate)] = touch.parties.map(|party| party.part)
            && solids.bars[bar].lies_on(&solids.plates[plate], touch.middle())
            && solids.are_apart(store, touch)?
            && said.insert(pair)
        {
            let [first, second] = pair.map(|member| store.caption(member));
            let message = format!(
                "{first} lies face to face with {second}, and is linked to it only round its rim, \
                 so the two bend separately"
            );
            let finding = Finding::warning(codes::ASSUMED, message).about(store, pair[0]);
            let hint =
                "if they are cast as one, as a drop is, use a modifier with their whole thickness";
            findings.push(finding.about(store, pair[1]).at(touch.middle()).hint(hint));
        }
    }
    Ok(findings)
}
