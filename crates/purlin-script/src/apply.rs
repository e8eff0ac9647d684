//! Making an [`Edit`].
//!
//! A selection's `resolve` gives the elements that have the component asked for, so with
//! `ElementId` they may be of any kind, and its `one` is refused unless there is exactly one. An
//! outline's `open_edges` and `closed_edges` add any Vertices and Edges that are missing.

use bevy_ecs::component::Component;
use glam::{DVec2, DVec3};
use purlin_core::{
    Along, Axes, Chain, Edge, ElementId, Entity, Finding, Fixities, Fixity, Handle, Mirror, Motion,
    Result, Sheet, Transaction, Wire, codes,
};
use purlin_loads::{LoadCase, Resultants, StoreyForces};
use purlin_structure::internal::{MEMBERS, default_r_axis};
use purlin_structure::{
    Body, CurveAxes, CurveMember, CurveSupport, DefinedSurface, LoadPanel, PointSupport,
    StructureEdits, StructurePart, SurfaceMember, SurfaceSupport,
};
use purlin_topology::internal::Leeway;
use purlin_topology::{ConnectOptions, TopologyEdits};

use crate::select::{with_parts_opened, with_storeys_opened};
use crate::{Data, Edit, Outline, Position, Select, data, placing};

impl Edit {
    /// Makes the edit, whole or not at all. Returns what it added, or the pieces that it left.
    pub fn apply(&self, tx: &mut Transaction) -> Result<Vec<Entity>> {
        self.apply_with(tx, Leeway::ToSucceed)
    }

    /// Does as [`apply`](Self::apply), with a say in when a `Stretch` may detach what it moves.
    pub(crate) fn apply_with(&self, tx: &mut Transaction, leeway: Leeway) -> Result<Vec<Entity>> {
        tx.attempt(|tx| self.make(tx, leeway))
    }

    /// Whether it gives one element at most, whatever it selects. The edits listed here give one or
    /// more for each element that they select.
    #[cfg(feature = "rhai")]
    pub(crate) fn makes_one(&self) -> bool {
        !matches!(
            self,
            Self::AddEach { .. }
                | Self::Set { .. }
                | Self::Copy { .. }
                | Self::Mirror { .. }
                | Self::ExtendMember { .. }
                | Self::CutThrough { .. }
                | Self::AddSurfaceSupport { .. }
                | Self::SplitMember { .. }
                | Self::ReverseMember { .. }
                | Self::SplitSurfaceMember { .. }
                | Self::SplitEdge { .. }
                | Self::SplitFace { .. }
        )
    }

    /// Makes the edit, and returns the elements that it gives. On an error, the caller takes back
    /// whatever has been done.
    #[expect(
        clippy::too_many_lines,
        reason = "one flat match, with an arm for each edit"
    )]
    fn make(&self, tx: &mut Transaction, leeway: Leeway) -> Result<Vec<Entity>> {
        match self {
            Self::Add(element) => Ok(vec![data::add(tx, element)?]),
            Self::AddEach { of, element } => edit_each(tx, of, |tx, host: Handle<ElementId>| {
                let ElementId(id) = tx.get(host)?.id();
                // The host's id takes the place of every "$" in the element's fields.
                Ok([data::add(tx, &data::substitute(element, id))?])
            }),
            Self::Set { element, values } => {
                edit_each(tx, element, |tx, element: Handle<ElementId>| {
                    with_values(tx, element, values)
                })
            }
            Self::Rename { element, to } => {
                tx.rename(element.one::<ElementId>(tx.store())?, to)?;
                Ok(Vec::new())
            }
            Self::Delete { element } => {
                let elements = select_or_warn::<ElementId>(tx, element)?;
                tx.delete_all(elements)?;
                Ok(Vec::new())
            }

            Self::AddMember { through, with } => {
                let edges = through.open_edges(tx)?;
                let member = tx.add_member_along(&edges, None)?;
                with_values(tx, member, with)
            }
            Self::AddSurfaceMember { outline, with } => {
                let edges = outline.closed_edges(tx)?;
                let member = tx.add_surface_member_within(&edges, Body::default())?;
                with_values(tx, member, with)
            }
            Self::AddOpening {
                member,
                outline,
                with,
            } => {
                let edges = outline.closed_edges(tx)?;
                let opening = tx.add_opening(member.one(tx.store())?, &edges)?;
                with_values(tx, opening, with)
            }
            Self::CutThrough { opening } => {
                edit_each(tx, opening, |tx, opening| tx.cut_through(opening))
            }
            Self::AddModifier {
                member,
                outline,
                with,
            } => {
                let edges = outline.closed_edges(tx)?;
                let member = member.one::<SurfaceMember>(tx.store())?;
                let modifier = tx.add_modifier(member, &edges, tx.get(member)?.body.clone())?;
                with_values(tx, modifier, with)
            }
            Self::AddSupport { at, with } => {
                let vertex = at.find_or_add_vertex(tx)?;
                let support = tx.add(PointSupport::new(vertex, Fixities::FIXED))?;
                with_values(tx, support, with)
            }
            Self::AddCurveSupport { along, with } => {
                let support = add_curve_support(tx, along)?;
                with_values(tx, support, with)
            }
            Self::AddSurfaceSupport { member, with } => edit_each(tx, member, |tx, member| {
                let support = add_surface_support(tx, member)?;
                with_values(tx, support, with)
            }),
            Self::AddLoadPanel { outline, with } => {
                let panel = add_load_panel(tx, outline)?;
                with_values(tx, panel, with)
            }

            Self::AddPart { name, elements } => {
                let elements = select_for_a_part(tx, elements)?;
                let part = tx.add_named(name, StructurePart::default())?;
                tx.add_to_part(part, elements)?;
                Ok(vec![part.into()])
            }
            Self::AddToPart { part, elements } => {
                let elements = select_for_a_part(tx, elements)?;
                tx.add_to_part(part.one(tx.store())?, elements)?;
                Ok(Vec::new())
            }
            Self::RemoveFromPart { part, elements } => {
                let elements = select_for_a_part(tx, elements)?;
                tx.remove_from_part(part.one(tx.store())?, elements)?;
                Ok(Vec::new())
            }

            Self::SplitMember { member, at } => {
                edit_each(tx, member, |tx, member| split_member(tx, member, *at))
            }
            Self::MergeMembers { members } => merge_members(tx, members),
            Self::ReverseMember { member } => edit_each(tx, member, |tx, member| {
                tx.reverse_member(member)?;
                Ok([member])
            }),
            Self::SplitSurfaceMember { member, along } => edit_each(tx, member, |tx, member| {
                let edges = along.open_edges(tx)?;
                tx.split_surface_member(member, &edges)
            }),
            Self::DetachMember { member, vertex } => {
                let member = member.one::<ElementId>(tx.store())?;
                let shared = vertex.existing_vertex(tx)?;
                Ok(vec![tx.detach_member(member, shared)?.into()])
            }

            Self::SplitEdge { edge, at } => {
                edit_each(tx, edge, |tx, edge| split_edge(tx, edge, *at))
            }
            Self::MergeEdges { edges } => {
                merge_all(tx, edges, |tx, first, second| tx.merge_edges(first, second))
            }
            Self::ReplaceEdge { old, new } => {
                tx.replace_edge(old.one(tx.store())?, new.one(tx.store())?)?;
                Ok(Vec::new())
            }
            Self::SplitFace { face, along } => edit_each(tx, face, |tx, face| {
                let edges = along.open_edges(tx)?;
                tx.split_face(face, &edges)
            }),
            Self::MergeFaces { faces } => {
                let faces = faces.resolve(tx.store())?;
                Ok(vec![tx.merge_faces(&faces)?.into()])
            }
            Self::ReplaceFace { old, new } => {
                tx.replace_face(old.one(tx.store())?, new.one(tx.store())?)?;
                Ok(Vec::new())
            }
            Self::AddHole { face, outline } => {
                let edges = outline.closed_edges(tx)?;
                let face = face.one(tx.store())?;
                Ok(vec![tx.add_hole(face, &edges)?.into()])
            }
            Self::AddInnerWire { face, along } => {
                let edges = along.open_edges(tx)?;
                let face = face.one(tx.store())?;
                Ok(vec![tx.add_inner_wire(face, &edges)?.into()])
            }
            Self::AddInnerVertex { face, at } => {
                let vertex = at.find_or_add_vertex(tx)?;
                let face = face.one(tx.store())?;
                Ok(vec![tx.add_inner_vertex(face, vertex)?.into()])
            }
            Self::RemoveFromFace { face, inner } => {
                let face = face.one(tx.store())?;
                let inner = inner.one::<ElementId>(tx.store())?;
                Ok(vec![tx.remove_from_face(face, inner)?.into()])
            }
            Self::MergeVertices { keep, others } => {
                let keep = keep.existing_vertex(tx)?;
                for other in select_or_warn(tx, others)? {
                    if other != keep {
                        tx.merge_vertices(keep, other)?;
                    }
                }
                Ok(vec![keep.into()])
            }

            Self::MoveModel { by } => {
                tx.move_model(Motion::translation(*by))?;
                Ok(Vec::new())
            }
            Self::RotateModel { about, axis, angle } => {
                tx.move_model(Motion::rotation(*about, *axis, *angle))?;
                Ok(Vec::new())
            }
            Self::Stretch { element, by } => {
                let elements = select_vertices(tx, element)?;
                placing::stretch(tx, &elements, *by, leeway)?;
                Ok(Vec::new())
            }
            Self::Copy {
                element,
                by,
                count,
                turn,
            } => {
                let elements = select_placed(tx, element)?;
                tx.copy(&elements, placing::step_of(*by, *turn), *count)
            }
            Self::Mirror {
                element,
                about,
                normal,
            } => {
                let elements = select_placed(tx, element)?;
                tx.mirror(&elements, Mirror::new(*about, *normal)?)
            }
            Self::MirrorModel { about, normal } => {
                tx.mirror_model(Mirror::new(*about, *normal)?)?;
                Ok(Vec::new())
            }
            Self::Align {
                element,
                to,
                within,
            } => {
                let elements = select_vertices(tx, element)?;
                placing::align(tx, &elements, to, *within)?;
                Ok(Vec::new())
            }
            Self::ExtendMember { member, to, near } => extend_members(tx, member, to, *near),
            Self::Connect {
                tolerance,
                join_braces,
                only,
                except,
                keep_apart,
            }
            | Self::ConnectSolids {
                tolerance,
                join_braces,
                only,
                except,
                keep_apart,
            } => {
                let mut options = connect_options(tx, only.as_ref(), except.as_ref(), keep_apart)?;
                options.tolerance = tolerance.unwrap_or(options.tolerance);
                options.join_braces = *join_braces;
                options.solids = matches!(self, Self::ConnectSolids { .. });
                tx.connect(&options)?;
                Ok(Vec::new())
            }
            Self::AssignStoreys {} => {
                tx.assign_storeys()?;
                Ok(Vec::new())
            }
            Self::AddStoreyForces {
                case,
                accelerations,
                loads,
            } => Ok(vec![
                add_storey_forces(tx, case, accelerations, loads)?.into(),
            ]),
        }
    }
}

/// The selected elements that have a `T`, with a warning if there are none. An empty list selects
/// nothing on purpose, and draws no warning.
fn select_or_warn<T: Component>(tx: &mut Transaction, select: &Select) -> Result<Vec<Handle<T>>> {
    let found = select.resolve(tx.store())?;
    Ok(warn_if_none(tx, select, found))
}

/// The selected elements that a part can hold, with a warning if there are none.
fn select_for_a_part(tx: &mut Transaction, select: &Select) -> Result<Vec<Entity>> {
    let found = select.for_a_part(tx.store())?;
    Ok(warn_if_none(tx, select, found))
}

/// The selected elements of any kind, with those of a part in the place of that part.
fn select_placed(tx: &mut Transaction, select: &Select) -> Result<Vec<Entity>> {
    let found = with_parts_opened(tx.store(), select.entities(tx.store())?);
    Ok(warn_if_none(tx, select, found))
}

/// Does as [`select_placed`] for an edit that acts on Vertices, with a warning of what has none.
fn select_vertices(tx: &mut Transaction, select: &Select) -> Result<Vec<Entity>> {
    let elements = select_placed(tx, select)?;
    placing::warn_of_placeless(tx, select, &elements)?;
    Ok(elements)
}

/// Passes on what a selection has found, with a warning if that is nothing.
fn warn_if_none<T>(tx: &mut Transaction, select: &Select, found: Vec<T>) -> Vec<T> {
    let is_empty_list = matches!(select, Select::List(list) if list.is_empty());
    if found.is_empty() && !is_empty_list {
        let message = format!("{select} selects nothing that the edit applies to");
        tx.report(Finding::warning(codes::NOTHING_SELECTED, message));
    }
    found
}

/// Makes an edit to each one selected, and gathers the elements that it gives.
fn edit_each<T: Component, Made: IntoIterator<Item: Into<Entity>>>(
    tx: &mut Transaction,
    select: &Select,
    mut edit: impl FnMut(&mut Transaction, Handle<T>) -> Result<Made>,
) -> Result<Vec<Entity>> {
    let mut made = Vec::new();
    for element in select_or_warn(tx, select)? {
        made.extend(edit(tx, element)?.into_iter().map(Into::into));
    }
    Ok(made)
}

/// Sets fields and aspects of an element, and returns it as all that an edit gives.
fn with_values(
    tx: &mut Transaction,
    element: impl Into<Entity>,
    values: &Data,
) -> Result<Vec<Entity>> {
    let element = element.into();
    data::set(tx, element, values)?;
    Ok(vec![element])
}

/// Extends or trims each selected member to one other, and returns them. What a pattern or a filter
/// finds and is no member is passed over, and so is that other member.
fn extend_members(
    tx: &mut Transaction,
    select: &Select,
    to: &Select,
    near: Option<DVec3>,
) -> Result<Vec<Entity>> {
    let store = tx.store();
    let target = to.one::<ElementId>(store)?.entity();
    let members = with_parts_opened(store, select.entities(store)?);
    let mut members = with_storeys_opened(store, members);
    if members.len() > 1 {
        members.retain(|member| MEMBERS.contains(&store.kind(*member)) && *member != target);
    }
    let members = warn_if_none(tx, select, members);
    for &member in &members {
        tx.extend_member(member, target, near)?;
    }
    Ok(members)
}

/// Merges the selected curve members, or if it selects none of those, the surface members.
fn merge_members(tx: &mut Transaction, select: &Select) -> Result<Vec<Entity>> {
    let store = tx.store();
    let are_surfaces = match select.resolve::<CurveMember>(store) {
        Ok(curves) => curves.is_empty(),
        Err(error) => error.code() == codes::WRONG_KIND,
    };
    if are_surfaces && let [keep, others @ ..] = &select.resolve(store)?[..] {
        tx.merge_surface_members(*keep, others)?;
        return Ok(vec![keep.entity()]);
    }
    merge_all(tx, select, |tx, keep, other| {
        tx.merge_members(keep, other)?;
        Ok(keep)
    })
}

/// Merges the selected elements, which lie in a row in any order, and returns the whole.
///
/// It starts with the first, and each time takes one that shares a Vertex with the whole so far. If
/// none does, it takes the first that is left, so that `merge` says why the two cannot be merged.
fn merge_all<T: Component>(
    tx: &mut Transaction,
    select: &Select,
    merge: impl Fn(&mut Transaction, Handle<T>, Handle<T>) -> Result<Handle<T>>,
) -> Result<Vec<Entity>> {
    let mut rest = select.resolve(tx.store())?;
    if rest.len() < 2 {
        let message = "a merge needs two or more elements";
        return Err(Finding::error(codes::CANNOT_MERGE, message).into());
    }
    let mut whole = rest.remove(0);
    while !rest.is_empty() {
        let reached = tx.store().extent(whole)?;
        let touches = |other: &Handle<T>| {
            let extent = tx.store().extent(*other);
            extent.is_ok_and(|extent| {
                extent
                    .vertices
                    .iter()
                    .any(|vertex| reached.contains(*vertex))
            })
        };
        let next = rest.remove(rest.iter().position(touches).unwrap_or(0));
        whole = merge(tx, whole, next)?;
    }
    Ok(vec![whole.entity()])
}

/// Adds a support along a line, fixed in the model's axes.
fn add_curve_support(tx: &mut Transaction, along: &Outline) -> Result<Handle<CurveSupport>> {
    let edges = along.open_edges(tx)?;
    let wire = tx.add(Wire::new(edges))?;
    let axes = CurveAxes::Fixed(Axes::GLOBAL);
    tx.add(CurveSupport::in_axes(wire, axes, Fixities::FIXED))
}

/// Adds a support with the Faces, the origin and the axes of a surface member. It is fixed along R,
/// S and T.
fn add_surface_support(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
) -> Result<Handle<SurfaceSupport>> {
    let surface = DefinedSurface::of(tx.store(), member)?;
    let origin = surface.point_at(DVec2::ZERO);
    let r_axis = surface.axes().r();
    let sheet = tx.add(surface.sheet.value().clone())?;
    tx.add(SurfaceSupport::new(
        sheet,
        origin,
        r_axis,
        [Fixity::Fixed; 3],
    ))
}

/// Adds a load panel within an outline, with its origin at the start of its boundary, and the
/// default R of a surface. That is the first of the model's level axes that lies in its plane, or
/// else the level direction up × normal.
fn add_load_panel(tx: &mut Transaction, outline: &Outline) -> Result<Handle<LoadPanel>> {
    let edges = outline.closed_edges(tx)?;
    let face = tx.add_face(&edges)?;
    let sheet = tx.add(Sheet::new([face]))?;
    let store = tx.store();
    let face = store.get(face)?;
    let origin = store.get(face.outer)?.path().chain()?.start();
    let r_axis = default_r_axis(store.structure()?.up.vector(), face.normal()?);
    tx.add(LoadPanel::new(sheet, origin, r_axis))
}

/// Cuts a member, and returns its pieces, or itself if it does not pass the elevation.
fn split_member(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    at: Position,
) -> Result<Vec<Handle<CurveMember>>> {
    let wire = tx.get(member)?.wire;
    let chain = tx.get(wire)?.path().chain()?;
    let cuts = at.cuts(tx.store(), member.entity(), &chain)?;
    cut_at_each(member, &cuts, |piece, at| {
        Ok(tx.split_member(piece, at)?.members)
    })
}

/// Cuts an Edge, and returns its pieces, or itself if it does not pass the elevation.
fn split_edge(tx: &mut Transaction, edge: Handle<Edge>, at: Position) -> Result<Vec<Handle<Edge>>> {
    // A chain of one curve is never `None`.
    let Some(chain) = Chain::new([tx.get(edge)?.curve()?]) else {
        return Ok(vec![edge]);
    };
    let cuts = at.cuts(tx.store(), edge.entity(), &chain)?;
    cut_at_each(edge, &cuts, |piece, at| Ok(tx.split_edge(piece, at)?.edges))
}

/// Makes cuts that are given in rising order, and returns the pieces in order. It starts with the
/// last, so that each is still measured from the start of the first piece.
fn cut_at_each<T>(
    whole: Handle<T>,
    cuts: &[Along],
    mut cut: impl FnMut(Handle<T>, Along) -> Result<[Handle<T>; 2]>,
) -> Result<Vec<Handle<T>>> {
    let mut pieces = vec![whole];
    for &at in cuts.iter().rev() {
        let halves = cut(pieces[0], at)?;
        pieces.splice(..1, halves);
    }
    Ok(pieces)
}

/// The options of connect, with the elements that these selections find. The rest are the defaults:
/// a tolerance of 1 mm, and braces not joined. With no `only`, the whole model takes part.
fn connect_options(
    tx: &mut Transaction,
    only: Option<&Select>,
    except: Option<&Select>,
    keep_apart: &[[Select; 2]],
) -> Result<ConnectOptions> {
    let mut entities = |select: &Select| -> Result<Vec<Entity>> {
        let elements = select_vertices(tx, select)?;
        Ok(with_storeys_opened(tx.store(), elements))
    };
    let mut options = ConnectOptions::default();
    if let Some(only) = only {
        options.only = Some(entities(only)?);
    }
    if let Some(except) = except {
        options.except = entities(except)?;
    }
    for [first, second] in keep_apart {
        options
            .keep_apart
            .push([entities(first)?, entities(second)?]);
    }
    Ok(options)
}

/// Adds a case with this name, which holds the forces of inertia on the storeys.
///
/// `accelerations` are in m/s², from the lowest storey up, or one for all. `loads` are the cases
/// that count towards weight, each with its factor. Whatever the weights leave out is reported.
fn add_storey_forces(
    tx: &mut Transaction,
    name: &str,
    accelerations: &[DVec3],
    loads: &[(Select, f64)],
) -> Result<Handle<LoadCase>> {
    let store = tx.store();
    let mut factored_cases = Vec::new();
    for (cases, factor) in loads {
        for case in cases.resolve::<LoadCase>(store)? {
            factored_cases.push((case.entity(), *factor));
        }
    }
    let mut resultants = Resultants::new(store);
    // There is a weight for each storey. `StoreyForces::new` refuses any other number of
    // accelerations, and a model with no storeys.
    let weights = resultants.storey_weights(&factored_cases)?;
    let accelerations = if let [for_all] = accelerations {
        vec![*for_all; weights.len()]
    } else {
        accelerations.to_vec()
    };
    let forces = StoreyForces::new(store, &weights, &accelerations)?;
    let findings = resultants.findings().to_vec();
    for finding in findings {
        tx.report(finding);
    }
    forces.add_case(tx, name)
}
