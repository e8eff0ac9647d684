//! What the rows read so far mean to those that follow: above all, what their names stand for.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::FindingInternals;
use purlin_core::{
    Curve, ElementId, Entity, Finding, Handle, Result, Severity, Transaction, Vertex, codes,
};
use purlin_exchange::{Repairs, Shells, items};
use purlin_topology::TopologyQueries;

use crate::book::column::{Col, Sheet};
use crate::book::row::Row;
use crate::convention::Convention;
use crate::sheets::node::InternalNodes;
use crate::sheets::outline::SectionOutline;
use crate::sheets::settings::Settings;
use crate::sheets::varying::VaryingDefinition;
use crate::version::Version;

/// A sheet with this many names or more is not searched for names that are only alike, since each
/// search goes through all of them.
const LOOSE_SEARCH_LIMIT: usize = 5_000;

/// What became of the row with a name.
#[derive(Clone, Copy)]
pub(crate) enum Named {
    Element(Entity),
    /// It is carried along, with a finding of this severity.
    Carried(Severity),
}

type Names = HashMap<Box<str>, Named>;

/// The settings of the file, and what its rows have come to so far.
pub(crate) struct Registry {
    pub(crate) convention: Convention,
    pub(crate) version: Version,
    /// The model's up, as a unit vector.
    pub(crate) up: DVec3,
    /// The names of the rows of each sheet that others can refer to.
    names: HashMap<&'static str, Names>,
    /// The sides of each surface, opening, region and internal edge, after any repair.
    pub(crate) sides: HashMap<Entity, Vec<Curve>>,
    /// For each outline that has been repaired, what each side that its row lists has become.
    pub(crate) listed_sides: HashMap<Entity, Vec<Option<Curve>>>,
    pub(crate) repairs: Repairs,
    pub(crate) shells: Shells,
    /// All the elements of each row that has become one on each of several facets, by the first.
    pieces: HashMap<Entity, Vec<Entity>>,
    /// The first facet of the surface that each such element is, or is on.
    first_facets: HashMap<Entity, Entity>,
    /// For each member with internal nodes, their distances along it in m.
    pub(crate) joints: HashMap<Entity, Vec<f64>>,
    /// The internal nodes that are still to be joined to their members.
    pub(crate) internal_nodes: Vec<InternalNodes>,
    /// The rows of CompositeShapeDef, by name.
    pub(crate) outlines: HashMap<String, SectionOutline>,
    /// The rows of StructuralCurveMemberVarying, by name.
    pub(crate) varying: HashMap<String, VaryingDefinition>,
}

impl Registry {
    pub(crate) fn new(settings: &Settings, up: DVec3) -> Self {
        Self {
            convention: settings.convention,
            version: settings.version,
            up,
            names: HashMap::default(),
            sides: HashMap::default(),
            listed_sides: HashMap::default(),
            repairs: Repairs::default(),
            shells: Shells::default(),
            pieces: HashMap::default(),
            first_facets: HashMap::default(),
            joints: HashMap::default(),
            internal_nodes: Vec::new(),
            outlines: HashMap::default(),
            varying: HashMap::default(),
        }
    }

    /// Notes the elements that a row has become, and returns the first, which is to stand for the
    /// row. `surface` is the member that they are on, or the first of them if they are facets.
    pub(crate) fn enter_pieces(&mut self, surface: Entity, pieces: Vec<Entity>) -> Option<Entity> {
        let first = *pieces.first()?;
        let is_shell = surface == first && pieces.len() > 1;
        if let Some(shell) = self.first_facet(surface).or(is_shell.then_some(first)) {
            self.first_facets
                .extend(pieces.iter().map(|piece| (*piece, shell)));
            self.pieces.insert(first, pieces);
        }
        Some(first)
    }

    /// All the elements of the row that an element stands for.
    pub(crate) fn pieces_of(&self, element: Entity) -> Vec<Entity> {
        self.pieces
            .get(&element)
            .cloned()
            .unwrap_or_else(|| vec![element])
    }

    /// The first facet of the surface that an element is part of, or on. `None` if that is flat.
    pub(crate) fn first_facet(&self, element: Entity) -> Option<Entity> {
        self.first_facets.get(&element).copied()
    }

    /// All facets of the surface that a member is one of. `None` if that is flat.
    pub(crate) fn facets_with(&self, member: Entity) -> Option<Vec<Entity>> {
        Some(self.pieces_of(self.first_facet(member)?))
    }

    /// Whether any surface has become facets.
    pub(crate) fn has_facets(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// Gives a name its meaning in a sheet. If an earlier row has the name, that row keeps it, and
    /// false is returned.
    pub(crate) fn enter(&mut self, sheet: &Sheet, name: &str, named: Named) -> bool {
        let names = self.names.entry(sheet.name).or_default();
        let is_free = !names.contains_key(name);
        if is_free {
            names.insert(name.into(), named);
        }
        is_free
    }

    /// The names of each sheet that a column refers to. A sheet of which no named row has been read
    /// is passed over.
    fn names_for(&self, col: Col) -> impl Iterator<Item = &Names> {
        col.column
            .refers_to
            .iter()
            .filter_map(|sheet| self.names.get(sheet))
    }

    /// All names that a column can refer to, but for those of very long sheets.
    fn searchable_names(&self, col: Col) -> impl Iterator<Item = (&str, Named)> {
        self.names_for(col)
            .filter(|names| names.len() < LOOSE_SEARCH_LIMIT)
            .flatten()
            .map(|(name, named)| (&**name, *named))
    }

    /// What exactly this name means in a column.
    pub(crate) fn exactly(&self, col: Col, name: &str) -> Option<Named> {
        self.names_for(col)
            .find_map(|names| names.get(name).copied())
    }

    /// What a name means if upper and lower case are not told apart, with a warning. `None` unless
    /// exactly one name fits.
    fn in_other_case(&self, row: &Row, col: Col, name: &str) -> Option<Named> {
        let mut alike = self
            .searchable_names(col)
            .filter(|(other, _)| other.eq_ignore_ascii_case(name));
        let (other, named) = alike.next()?;
        if alike.next().is_some() {
            return None;
        }
        row.assume(col, format!("\"{name}\" is taken to mean \"{other}\""));
        Some(named)
    }

    /// The element that a cell, or an item in it, names in one of the sheets that its column refers
    /// to. It is an error if there is no such row, or if the row is only carried along. The kind of
    /// the element is not checked against `T`.
    pub(crate) fn lookup<T>(
        &self,
        row: &Row,
        col: impl Into<Col>,
        name: &str,
    ) -> Result<Handle<T>> {
        let col = col.into();
        // Messages speak of the first sheet. Every column that is looked up refers to at least one.
        let sheet = col.column.refers_to.first().copied().unwrap_or_default();
        let named = self
            .exactly(col, name)
            .or_else(|| self.in_other_case(row, col, name));
        let finding = match named {
            Some(Named::Element(entity)) => return Ok(Handle::new(entity)),
            Some(Named::Carried(severity)) => {
                let message = format!("\"{name}\" in {sheet} is not in the model");
                Finding::new(severity, codes::NOT_MODELLED, message)
            }
            None => {
                let others = self.searchable_names(col).map(|(other, _)| other);
                let message = format!("{sheet} has no \"{name}\"");
                Finding::error(codes::DANGLING_REFERENCE, message).suggesting(name, others)
            }
        };
        Err(row.at(col, finding).into())
    }

    /// The element that a cell names. The cell must be filled.
    pub(crate) fn one<T>(&self, row: &Row, col: impl Into<Col> + Copy) -> Result<Handle<T>> {
        self.lookup(row, col, &row.need_text(col)?)
    }

    /// As [`one`](Self::one), for an element of any kind.
    pub(crate) fn entity(&self, row: &Row, col: impl Into<Col> + Copy) -> Result<Entity> {
        Ok(self.one::<ElementId>(row, col)?.entity())
    }

    /// The element that a cell names, or `None` if the cell is empty.
    pub(crate) fn optional<T>(
        &self,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Option<Handle<T>>> {
        row.text(col)
            .map(|name| self.lookup(row, col, &name))
            .transpose()
    }

    /// The elements that a cell lists. An empty cell lists none.
    pub(crate) fn list<T>(&self, row: &Row, col: impl Into<Col> + Copy) -> Result<Vec<Handle<T>>> {
        let names = row.text(col).unwrap_or_default();
        items(&names)
            .map(|name| self.lookup(row, col, name))
            .collect()
    }

    /// The Vertex of a node. One that an outline has welded to another in the same place gives that
    /// other one.
    pub(crate) fn node(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col>,
        name: &str,
    ) -> Result<Handle<Vertex>> {
        let store = tx.store();
        let vertex = self.repairs.heir(store, self.lookup(row, col, name)?);
        let is_vertex = |other| store.cast::<Vertex>(other).is_some();
        // A Vertex that this transaction has deleted is still in the World, with its place.
        // The search for its heir has no limit on the distance.
        if !store.contains(vertex)
            && let Some(gone) = store.world().get::<Vertex>(vertex.entity())
            && let Some(heir) = store.nearest_where(gone.point, is_vertex)
        {
            return Ok(Handle::new(heir.element));
        }
        Ok(vertex)
    }

    /// The Vertices of the nodes that a cell lists. An empty cell lists none.
    pub(crate) fn nodes(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Vec<Handle<Vertex>>> {
        let names = row.text(col).unwrap_or_default();
        items(&names)
            .map(|name| self.node(tx, row, col, name))
            .collect()
    }

    /// The Vertex of the node that a cell names. The cell must be filled.
    pub(crate) fn one_node(
        &self,
        tx: &Transaction,
        row: &Row,
        col: impl Into<Col> + Copy,
    ) -> Result<Handle<Vertex>> {
        self.node(tx, row, col, &row.need_text(col)?)
    }
}
