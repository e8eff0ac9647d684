//! Making a model of a building, in concrete, with supports and loads.

use purlin::prelude::*;
use purlin::{CurveAxes, Entity, Handle, LoadPanel, Result, Sheet, Wire};

use super::{Building, BuildingPiece, PieceKind};
use crate::building_blocks::{add_corners, build_model};

/// The load on every floor, in N/m², and on every beam and joist, in N/m.
const LOAD: [f64; 3] = [0.0, 0.0, -3e3];
/// The depth and the width of a column, in metres.
pub(super) const COLUMN: [f64; 2] = [0.3, 0.3];
/// The same of a beam.
pub(super) const BEAM: [f64; 2] = [0.5, 0.3];
/// The same of a joist.
pub(super) const JOIST: [f64; 2] = [0.3, 0.15];
/// The same of a brace.
const BRACE: [f64; 2] = [0.15, 0.15];
/// The thickness of slabs and walls, in metres.
const THICKNESS: f64 = 0.2;
/// Young's modulus, in Pa.
const MODULUS: f64 = 30e9;

/// What all the pieces of a building share.
struct Stock {
    concrete: Handle<Material>,
    column: Handle<MaterialProfile>,
    beam: Handle<MaterialProfile>,
    joist: Handle<MaterialProfile>,
    brace: Handle<MaterialProfile>,
    case: Handle<LoadCase>,
}

impl Stock {
    fn add(tx: &mut Transaction) -> Result<Self> {
        let concrete = tx.add_named("Concrete", Material::concrete(MODULUS))?;
        let mut add_section = |name: &str, [depth, width]: [f64; 2]| {
            let shape = ProfileShape::Rectangle { depth, width };
            tx.add_named(name, MaterialProfile::new(concrete, shape))
        };
        Ok(Self {
            concrete,
            column: add_section("300x300", COLUMN)?,
            beam: add_section("500x300", BEAM)?,
            joist: add_section("300x150", JOIST)?,
            brace: add_section("150x150", BRACE)?,
            case: tx.add_named("Dead", LoadCase::self_weight(-DVec3::Z))?,
        })
    }
}

impl Building {
    /// A new model of the building, not connected, with no history. Its one case, `Dead`, has the
    /// self-weight and a load on each floor, beam and joist. The support of `Wall 1.9` is named
    /// `Wall 1.9 foot`.
    pub fn model(&self) -> Result<Model> {
        build_model(|tx| {
            let stock = Stock::add(tx)?;
            for piece in &self.pieces {
                piece.add_to(tx, &stock)?;
            }
            Ok(())
        })
    }
}

impl BuildingPiece {
    fn add_to(&self, tx: &mut Transaction, stock: &Stock) -> Result<()> {
        let vertices = add_corners(tx, &self.points)?;
        let mut add_member = |section, class| -> Result<Entity> {
            let member = tx.add_member(&vertices, section)?;
            tx.update(member, |member| member.class = class)?;
            Ok(member.entity())
        };
        let element = match self.kind {
            PieceKind::Column => add_member(stock.column, CurveMemberClass::Column)?,
            PieceKind::Beam => add_member(stock.beam, CurveMemberClass::Beam)?,
            PieceKind::Joist => add_member(stock.joist, CurveMemberClass::Beam)?,
            PieceKind::Brace => add_member(stock.brace, CurveMemberClass::VerticalBrace)?,
            PieceKind::Slab | PieceKind::Wall => self.add_surface(tx, &vertices, stock)?,
            PieceKind::Panel => add_panel(tx, &vertices)?,
        };
        tx.rename(element, &self.name)?;

        let foot = format!("{} foot", self.name);
        match self.kind {
            PieceKind::Beam | PieceKind::Joist => {
                tx.add(CurveLoad::new(stock.case, element, Force::new(LOAD)))?;
            }
            PieceKind::Slab | PieceKind::Panel => {
                tx.add(SurfaceLoad::new(stock.case, element, Force::new(LOAD)))?;
            }
            PieceKind::Column if self.is_supported => {
                tx.add_named(&foot, PointSupport::new(vertices[0], Fixities::FIXED))?;
            }
            PieceKind::Wall if self.is_supported => {
                let edges = tx.polyline(&vertices[..2])?;
                let wire = tx.add(Wire::new(edges))?;
                let axes = CurveAxes::Along(DVec3::Z);
                tx.add_named(&foot, CurveSupport::in_axes(wire, axes, Fixities::FIXED))?;
            }
            PieceKind::Column | PieceKind::Wall | PieceKind::Brace => {}
        }
        Ok(())
    }

    fn add_surface(
        &self,
        tx: &mut Transaction,
        corners: &[Handle<Vertex>],
        stock: &Stock,
    ) -> Result<Entity> {
        let surface =
            tx.add_surface_member(corners, SurfaceType::simple(THICKNESS, stock.concrete))?;
        for points in &self.openings {
            let corners = add_corners(tx, points)?;
            let outline = tx.polygon(&corners)?;
            let opening = tx.add_opening(surface, &outline)?;
            tx.rename(opening, &format!("{} opening", self.name))?;
        }
        Ok(surface.entity())
    }
}

/// Adds a load panel with three or more corners. Its R axis is along X.
fn add_panel(tx: &mut Transaction, corners: &[Handle<Vertex>]) -> Result<Entity> {
    let outline = tx.polygon(corners)?;
    let face = tx.add_face(&outline)?;
    let sheet = tx.add(Sheet::new([face]))?;
    let origin = tx.get(corners[0])?.point;
    Ok(tx.add(LoadPanel::new(sheet, origin, DVec3::X))?.entity())
}
