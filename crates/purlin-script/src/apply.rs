//! Making an [`Edit`].

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::{
    Along, Axes, Bounds, Chain, Edge, ElementId, Entity, Finding, Fixities, Fixity, Handle, Motion,
    NEAR_MISS, OrientedEdgeAspect, Result, SAME_POINT, Shape, Sheet, Transaction, Vertex, Wire,
    codes, validate_point,
};
use purlin_loads::{Resultants, StoreyForces};
use purlin_structure::internal::default_r_axis;
use purlin_structure::{
    Body, CurveAxes, CurveMember, CurveSupport, DefinedSurface, LoadPanel, PointSupport,
    StructureEdits, SurfaceMember, SurfaceSupport,
};
use purlin_topology::internal::near;
use purlin_topology::{ConnectOptions, TopologyEdits};

use crate::{Data, Edit, Outline, Place, Position, Select, data};

impl Place {
    fn find(&self, tx: &Transaction) -> Result<Option<Handle<Vertex>>> {
        let (store, point) = match self {
            Self::Name(name) => return tx.find(name).map(Some),
            Self::Point(point) => (
                tx.store(),
                validate_point("the point", *point).map(|()| *point)?,
            ),
        };
        let close = near(store, Bounds::around([point]).grown(SAME_POINT))
            .into_iter()
            .filter_map(|e| store.cast::<Vertex>(e));
        Ok(close
            .filter(|vertex| vertex.point.distance(point) <= SAME_POINT)
            .map(|vertex| vertex.handle())
            .next())
    }

    fn existing(&self, tx: &Transaction) -> Result<Handle<Vertex>> {
        self.find(tx)?.ok_or_else(|| {
            Finding::error(codes::NOT_FOUND, format!("there is no Vertex at {self:?}")).into()
        })
    }

    fn vertex(&self, tx: &mut Transaction) -> Result<Handle<Vertex>> {
        match (self.find(tx)?, self) {
            (None, Self::Point(point)) => tx.add(Vertex::at(*point)),
            _ => self.existing(tx),
        }
    }
}

impl Outline {
    fn edges(&self, tx: &mut Transaction, closed: bool) -> Result<Vec<OrientedEdgeAspect>> {
        let mut vertices: Vec<Handle<Vertex>> = self
            .points
            .iter()
            .map(|place| place.vertex(tx))
            .collect::<Result<_>>()?;
        if (closed && vertices.first() != vertices.last())
            || (vertices.len() == 1 && !self.shapes.is_empty())
        {
            vertices.extend(vertices.first().copied());
        }
        if vertices.len() <= self.shapes.len().max(1) {
            return Err(Finding::error(
                codes::BAD_VALUE,
                "a line needs two or more points, and a stretch for each shape",
            )
            .into());
        }
        let shapes = self.shapes.iter().chain(std::iter::repeat(&Shape::Line));
        vertices
            .array_windows()
            .zip(shapes)
            .map(|([a, b], shape)| tx.edge_between(Edge::new(*a, *b, shape.clone())))
            .collect()
    }
}

impl Position {
    /// `None` if there is nothing to cut.
    fn along(self, tx: &Transaction, element: Entity, chain: &Chain) -> Result<Option<Along>> {
        let distance = match self {
            Self::Fraction(fraction) => return Ok(Some(Along::Fraction(fraction))),
            Self::Distance(distance) => distance,
            Self::Point(point)
                if chain.point_at(chain.closest(point)).distance(point) <= NEAR_MISS =>
            {
                chain.closest(point)
            }
            Self::Point(point) => {
                return Err(tx
                    .store()
                    .error(
                        element,
                        codes::BAD_POSITION,
                        format!("does not pass {point}"),
                    )
                    .into());
            }
            Self::Elevation(level) => {
                let up = tx.store().structure()?.up.vector();
                let (height, mut low, mut high) = (
                    |at: f64| chain.point_at(at).dot(up) - level,
                    0.0,
                    chain.length(),
                );
                if !(height(low) * height(high) < 0.0
                    && height(low).abs().min(height(high).abs()) > purlin_core::JOIN)
                {
                    return Ok(None);
                }
                for _ in 0..64 {
                    *if height(0.5 * (low + high)) * height(0.0) > 0.0 {
                        &mut low
                    } else {
                        &mut high
                    } = 0.5 * (low + high);
                }
                high
            }
        };
        Ok(Some(Along::Distance(distance)))
    }
}

/// The selection, with a warning if it is empty.
fn some<T: Component>(tx: &mut Transaction, select: &Select) -> Result<Vec<Handle<T>>> {
    let found = select.resolve(tx.store())?;
    if found.is_empty() && !matches!(select, Select::List(all) if all.is_empty()) {
        tx.report(Finding::warning(
            codes::NOTHING_SELECTED,
            format!("{select} selects nothing that the edit applies to"),
        ));
    }
    Ok(found)
}

/// Makes an edit to each one selected, and gathers the elements that it gives.
fn each<T: Component, R: IntoIterator<Item = E>, E: Into<Entity>>(
    tx: &mut Transaction,
    select: &Select,
    mut edit: impl FnMut(&mut Transaction, Handle<T>) -> Result<R>,
) -> Result<Vec<Entity>> {
    let mut results = Vec::new();
    for handle in some(tx, select)? {
        results.extend(edit(tx, handle)?.into_iter().map(Into::into));
    }
    Ok(results)
}

fn finish(tx: &mut Transaction, new: impl Into<Entity>, with: &Data) -> Result<Vec<Entity>> {
    let new = new.into();
    data::set(tx, new, with).map(|()| vec![new])
}

fn one(result: Result<impl Into<Entity>>) -> Result<Vec<Entity>> {
    result.map(|element| vec![element.into()])
}

/// Joins things in a row one by one, each time with one that fits on.
fn merge_all<T>(
    tx: &mut Transaction,
    mut rest: Vec<Handle<T>>,
    merge: impl Fn(&mut Transaction, Handle<T>, Handle<T>) -> Result<Handle<T>>,
) -> Result<Vec<Entity>> {
    if rest.len() < 2 {
        return Err(
            Finding::error(codes::CANNOT_MERGE, "a merge needs two or more elements").into(),
        );
    }
    let mut whole = rest.remove(0);
    while !rest.is_empty() {
        let ends = tx.store().extent(whole)?;
        let touches = |other: &Handle<T>| {
            tx.store()
                .extent(*other)
                .is_ok_and(|e| e.vertices.iter().any(|v| ends.contains(*v)))
        };
        let next = rest.remove(rest.iter().position(touches).unwrap_or(0));
        whole = merge(tx, whole, next)?;
    }
    Ok(vec![whole.entity()])
}

impl Edit {
    /// Makes the edit, whole or not at all. Returns what it added, or the pieces that it left.
    pub fn apply(&self, tx: &mut Transaction) -> Result<Vec<Entity>> {
        tx.attempt(|tx| self.make(tx))
    }

    /// Whether it gives one element at most, whatever it selects.
    #[cfg(feature = "rhai")]
    pub(crate) fn makes_one(&self) -> bool {
        !matches!(
            self,
            Self::AddEach { .. }
                | Self::Set { .. }
                | Self::AddSurfaceSupport { .. }
                | Self::SplitMember { .. }
                | Self::ReverseMember { .. }
                | Self::SplitSurfaceMember { .. }
                | Self::SplitEdge { .. }
                | Self::SplitFace { .. }
        )
    }

    fn make(&self, tx: &mut Transaction) -> Result<Vec<Entity>> {
        let nothing = |result: Result<()>| result.map(|()| Vec::new());
        match self {
            Self::Add(element) => one(data::add(tx, element)),
            Self::AddEach { of, element } => each::<ElementId, _, _>(tx, of, |tx, host| {
                let id = tx.get(host)?.id().0;
                data::add(tx, &data::substitute(element, id)).map(Some)
            }),
            Self::Set { element, values } => {
                each::<ElementId, _, _>(tx, element, |tx, element| finish(tx, element, values))
            }
            Self::Rename { element, to } => {
                nothing(tx.rename(element.one::<ElementId>(tx.store())?, to))
            }
            Self::Delete { element } => {
                nothing(some::<ElementId>(tx, element).and_then(|all| tx.delete_all(all)))
            }

            Self::AddMember { through, with } => {
                let member = through
                    .edges(tx, false)
                    .and_then(|edges| tx.add_member_along(&edges, None))?;
                finish(tx, member, with)
            }
            Self::AddSurfaceMember { outline, with } => {
                let member = outline
                    .edges(tx, true)
                    .and_then(|edges| tx.add_surface_member_within(&edges, Body::default()))?;
                finish(tx, member, with)
            }
            Self::AddOpening {
                member,
                outline,
                with,
            } => {
                let opening = outline
                    .edges(tx, true)
                    .and_then(|edges| tx.add_opening(member.one(tx.store())?, &edges))?;
                finish(tx, opening, with)
            }
            Self::AddModifier {
                member,
                outline,
                with,
            } => {
                let (edges, member) = (
                    outline.edges(tx, true)?,
                    member.one::<SurfaceMember>(tx.store())?,
                );
                let modifier = tx.add_modifier(member, &edges, tx.get(member)?.body.clone())?;
                finish(tx, modifier, with)
            }
            Self::AddSupport { at, with } => {
                let support = at
                    .vertex(tx)
                    .and_then(|vertex| tx.add(PointSupport::new(vertex, Fixities::FIXED)))?;
                finish(tx, support, with)
            }
            Self::AddCurveSupport { along, with } => {
                let wire = along
                    .edges(tx, false)
                    .and_then(|edges| tx.add(Wire::new(edges)))?;
                let support = tx.add(CurveSupport::in_axes(
                    wire,
                    CurveAxes::Fixed(Axes::GLOBAL),
                    Fixities::FIXED,
                ))?;
                finish(tx, support, with)
            }
            Self::AddSurfaceSupport { member, with } => {
                each::<SurfaceMember, _, _>(tx, member, |tx, member| {
                    let surface = DefinedSurface::of(tx.store(), member)?;
                    let (origin, r_axis) =
                        (surface.point_at(Default::default()), surface.axes().r());
                    let sheet = tx.add(surface.sheet.value().clone())?;
                    let support = tx.add(SurfaceSupport::new(
                        sheet,
                        origin,
                        r_axis,
                        [Fixity::Fixed; 3],
                    ))?;
                    finish(tx, support, with)
                })
            }
            Self::AddLoadPanel { outline, with } => {
                let face = outline
                    .edges(tx, true)
                    .and_then(|edges| tx.add_face(&edges))?;
                let (sheet, store) = (tx.add(Sheet::new([face]))?, tx.store());
                let origin = store.get(store.get(face)?.outer)?.path().chain()?.start();
                let panel = tx.add(LoadPanel::new(
                    sheet,
                    origin,
                    default_r_axis(store.structure()?.up.vector(), store.get(face)?.normal()?),
                ))?;
                finish(tx, panel, with)
            }

            Self::SplitMember { member, at } => {
                each::<CurveMember, _, _>(tx, member, |tx, member| {
                    match at.along(
                        tx,
                        member.entity(),
                        &tx.get(tx.get(member)?.wire)?.path().chain()?,
                    )? {
                        Some(at) => tx
                            .split_member(member, at)
                            .map(|split| split.members.to_vec()),
                        None => Ok(vec![member]),
                    }
                })
            }
            Self::MergeMembers { members } => {
                merge_all(tx, members.resolve(tx.store())?, |tx, a, b| {
                    tx.merge_members(a, b).map(|()| a)
                })
            }
            Self::ReverseMember { member } => each(tx, member, |tx, member| {
                tx.reverse_member(member).map(|()| [member])
            }),
            Self::SplitSurfaceMember { member, along } => each(tx, member, |tx, member| {
                along
                    .edges(tx, false)
                    .and_then(|edges| tx.split_surface_member(member, &edges))
            }),
            Self::DetachMember { member, vertex } => {
                one(tx.detach_member(member.one::<ElementId>(tx.store())?, vertex.existing(tx)?))
            }

            Self::SplitEdge { edge, at } => each::<Edge, _, _>(tx, edge, |tx, edge| {
                let chain = Chain::new([tx.get(edge)?.curve()?])
                    .map(|chain| at.along(tx, edge.entity(), &chain));
                match chain.transpose()?.flatten() {
                    Some(at) => tx.split_edge(edge, at).map(|split| split.edges.to_vec()),
                    None => Ok(vec![edge]),
                }
            }),
            Self::MergeEdges { edges } => merge_all(tx, edges.resolve(tx.store())?, |tx, a, b| {
                tx.merge_edges(a, b)
            }),
            Self::ReplaceEdge { old, new } => {
                nothing(tx.replace_edge(old.one(tx.store())?, new.one(tx.store())?))
            }
            Self::SplitFace { face, along } => each(tx, face, |tx, face| {
                along
                    .edges(tx, false)
                    .and_then(|edges| tx.split_face(face, &edges))
            }),
            Self::MergeFaces { faces } => one(tx.merge_faces(&faces.resolve(tx.store())?)),
            Self::ReplaceFace { old, new } => {
                nothing(tx.replace_face(old.one(tx.store())?, new.one(tx.store())?))
            }
            Self::AddHole { face, outline } => one(outline
                .edges(tx, true)
                .and_then(|edges| tx.add_hole(face.one(tx.store())?, &edges))),
            Self::AddInnerWire { face, along } => one(along
                .edges(tx, false)
                .and_then(|edges| tx.add_inner_wire(face.one(tx.store())?, &edges))),
            Self::AddInnerVertex { face, at } => one(at
                .vertex(tx)
                .and_then(|vertex| tx.add_inner_vertex(face.one(tx.store())?, vertex))),
            Self::RemoveFromFace { face, inner } => {
                one(tx.remove_from_face(face.one(tx.store())?, inner.one::<ElementId>(tx.store())?))
            }
            Self::MergeVertices { keep, others } => {
                let keep = keep.existing(tx)?;
                some(tx, others)?
                    .into_iter()
                    .filter(|other| *other != keep)
                    .try_for_each(|other| tx.merge_vertices(keep, other))?;
                one(Ok(keep))
            }

            Self::MoveModel { by } => nothing(tx.move_model(Motion::translation(*by))),
            Self::RotateModel { about, axis, angle } => {
                nothing(tx.move_model(Motion::rotation(*about, *axis, *angle)))
            }
            Self::Stretch { element, by } => {
                let mut extent = purlin_core::Extent::default();
                some::<ElementId>(tx, element)?
                    .into_iter()
                    .try_for_each(|element| extent.add(tx.store(), element))?;
                nothing(tx.stretch(&extent.vertices, *by))
            }
            Self::Connect {
                tolerance,
                join_braces,
                only,
                except,
                keep_apart,
            } => {
                let mut all = |select: &Select| {
                    some::<ElementId>(tx, select)
                        .map(|all| all.into_iter().map(Entity::from).collect::<Vec<_>>())
                };
                let mut options = ConnectOptions::default();
                (options.tolerance, options.join_braces) =
                    (tolerance.unwrap_or(options.tolerance), *join_braces);
                options.only = only.as_ref().map(&mut all).transpose()?;
                options.except = except
                    .as_ref()
                    .map(&mut all)
                    .transpose()?
                    .unwrap_or_default();
                options.keep_apart = keep_apart
                    .iter()
                    .map(|[a, b]| Ok([all(a)?, all(b)?]))
                    .collect::<Result<_>>()?;
                nothing(tx.connect(&options))
            }
            Self::AssignStoreys {} => nothing(tx.assign_storeys()),
            Self::AddStoreyForces {
                case,
                accelerations,
                loads,
            } => one(storey_forces(tx, case, accelerations, loads)),
        }
    }
}

fn storey_forces(
    tx: &mut Transaction,
    case: &str,
    accelerations: &[DVec3],
    loads: &[(Select, f64)],
) -> Result<Entity> {
    let (store, mut factored) = (tx.store(), Vec::new());
    for (cases, factor) in loads {
        factored.extend(
            cases
                .resolve::<purlin_loads::LoadCase>(store)?
                .into_iter()
                .map(|case| (case.entity(), *factor)),
        );
    }
    let mut resultants = Resultants::new(store);
    let weights = resultants.storey_weights(&factored)?;
    let accelerations = if let [only] = accelerations {
        vec![*only; weights.len()]
    } else {
        accelerations.to_vec()
    };
    let (forces, findings) = (
        StoreyForces::new(store, &weights, &accelerations)?,
        resultants.findings().to_vec(),
    );
    findings.into_iter().for_each(|finding| tx.report(finding));
    forces.add_case(tx, case).map(Entity::from)
}
