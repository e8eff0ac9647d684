//! Writing a model: names, rows, and what has to be said of what SAF cannot hold.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::{Losses, NameLookups};
use purlin_core::{
    Axes, Carried, CarriedRow, Curve, ElementId, Entity, ExternalIds, Finding, Label, Store, codes,
};
use purlin_exchange::{RowToWrite, carried_rows, items, text_of};

use crate::as_read::SinceReading;
use crate::book::column::{Column, Sheet};
use crate::book::out_row::OutRow;
use crate::book::out_table::OutTable;
use crate::columns::{CURVE_MEMBERS, ID, MATERIAL, NAME, POINTS, RIBS, SHEETS, X, Y, Z};
use crate::convention::Convention;
use crate::sheets::line::Line;
use crate::sheets::settings::Settings;
use crate::shell::note;
use crate::shell::whole::WholeShells;
use crate::version::Version;
use crate::{FORMAT, LAYOUT, as_read, is_carried_in};

/// Extra nodes whose coordinates are the same in steps of 10 nm are one node.
const NODE_STEPS_PER_METRE: f64 = 1e8;
/// The rank of a row that comes after all those with an id or a number.
const LAST: u64 = u64::MAX;

/// Which columns SAF's sheets get, and in what order.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Those that the file had.
    AsRead,
    /// Those of version 2.2.
    Standard,
}

/// When a name that is made up gets a number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Numbering {
    /// As in `N1`, `N2`.
    Always,
    /// As in `Beam`, `Beam.2`.
    IfTaken,
}

/// A region that has been written, for loads to refer to.
pub(crate) struct WrittenRegion {
    pub(crate) name: String,
    pub(crate) sides: Vec<Curve>,
}

/// A model on its way into a workbook.
pub(crate) struct Writer<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) convention: Convention,
    pub(crate) imperial: bool,
    pub(crate) version: Version,
    /// Whether the topology is still what the file's rows gave, so that they give it again with no
    /// further nodes.
    pub(crate) topology_as_read: bool,
    pub(crate) tables: Vec<OutTable<'w>>,
    pub(crate) losses: Losses<'w>,
    /// The lines that rows can refer to, by the member that they belong to. A curve member has
    /// exactly one. Supports and load panels have no entry.
    pub(crate) lines: HashMap<Entity, Vec<Line>>,
    /// The axes in which each point support is written.
    pub(crate) support_axes: HashMap<Entity, Axes>,
    /// The regions that are written, by their member.
    pub(crate) regions: HashMap<Entity, Vec<WrittenRegion>>,
    /// The names of rows that the model has no element for, such as extra nodes and sections, by a
    /// text that says what they are.
    pub(crate) extras: HashMap<String, String>,
    /// The surfaces that were made of facets on reading.
    pub(crate) shells: Rc<WholeShells>,
    /// Whether a load has had to be written on a facet of a surface that is written as one row.
    pub(crate) needs_facets: bool,
    since_reading: SinceReading<'w>,
    /// The name under which each element is written.
    names: HashMap<Entity, String>,
    /// The names that are in use, by sheet.
    taken_names: HashMap<&'static str, HashSet<String>>,
    /// The last number that was tried after each stem of a name.
    counters: HashMap<String, usize>,
    /// The sheet and the id of each row of an aspect.
    taken_ids: HashSet<(&'static str, String)>,
}

impl<'w> Writer<'w> {
    /// A writer with an empty table for each sheet that the file had, in its order.
    pub(crate) fn new(
        store: Store<'w>,
        settings: &Settings,
        layout: Layout,
        shells: WholeShells,
    ) -> Self {
        let since_reading = SinceReading::of(store);
        let mut writer = Self {
            store,
            convention: settings.convention,
            imperial: settings.imperial,
            version: settings.version,
            // What runs along an edited surface needs a node wherever its facets meet.
            topology_as_read: since_reading.is_unchanged && shells.edited.is_empty(),
            tables: Vec::new(),
            losses: Losses::new(store, "SAF"),
            lines: HashMap::default(),
            support_axes: HashMap::default(),
            regions: HashMap::default(),
            extras: HashMap::default(),
            shells: Rc::new(shells),
            needs_facets: false,
            since_reading,
            names: HashMap::default(),
            taken_names: HashMap::default(),
            counters: HashMap::default(),
            taken_ids: HashSet::default(),
        };
        for row in store
            .all::<CarriedRow>()
            .filter(|row| is_carried_in(row, LAYOUT))
        {
            // Such a row has the name of its sheet first, and then a cell under each title.
            let Some(((_, name), titles)) = row.cells.split_first() else {
                continue;
            };
            let table = writer.table(&text_of(name));
            // `sheet` is `None` for a sheet that Purlin does not model, which has no standard
            // layout.
            let keeps_layout = layout == Layout::AsRead || table.sheet.is_none();
            if keeps_layout && table.layout.is_none() {
                table.layout = Some(titles.iter().map(|(title, _)| title.clone()).collect());
            }
        }
        writer
    }

    /// The table with a name, which is added at the end if there is none yet.
    pub(crate) fn table(&mut self, name: &str) -> &mut OutTable<'w> {
        if let Some(index) = self.tables.iter().position(|table| &*table.name == name) {
            return &mut self.tables[index];
        }
        let index = self.tables.len();
        self.tables.push(OutTable {
            name: name.into(),
            sheet: SHEETS.iter().copied().find(|sheet| sheet.name == name),
            layout: None,
            rows: Vec::new(),
            upright: false,
        });
        &mut self.tables[index]
    }

    /// Whether the file that was read had this column.
    pub(crate) fn had(&self, sheet: &Sheet, column: &Column) -> bool {
        let table = self.tables.iter().find(|table| &*table.name == sheet.name);
        let layout = table.and_then(|table| table.layout.as_ref());
        layout.is_some_and(|titles| titles.iter().any(|title| &**title == column.name))
    }

    /// Takes a name that no row of the sheet has. If it gets a number, no element has it either.
    pub(crate) fn fresh_name(
        &mut self,
        sheet: &'static Sheet,
        stem: &str,
        numbering: Numbering,
    ) -> String {
        let (separator, before_first) = match numbering {
            Numbering::Always => ("", 0),
            Numbering::IfTaken => (".", 1),
        };
        let taken = self.taken_names.entry(sheet.name).or_default();
        let number = self.counters.entry(stem.into()).or_insert(before_first);
        if numbering == Numbering::IfTaken && taken.insert(stem.into()) {
            return stem.into();
        }
        loop {
            *number += 1;
            let name = format!("{stem}{separator}{number}");
            if self.store.named(&name).is_empty() && taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Keeps a name from being made up for another row of the sheet.
    fn reserve_name(&mut self, sheet: &'static Sheet, name: &str) {
        self.taken_names
            .entry(sheet.name)
            .or_default()
            .insert(name.to_owned());
    }

    /// The name under which other rows refer to an element. The first call settles it. An element
    /// without a name gets `prefix` and a number.
    pub(crate) fn name_in(
        &mut self,
        sheet: &'static Sheet,
        element: impl Into<Entity>,
        prefix: &str,
    ) -> String {
        let entity = element.into();
        if let Some(name) = self.names.get(&entity) {
            return name.clone();
        }
        let name = match self.store.name(entity) {
            None => self.fresh_name(sheet, prefix, Numbering::Always),
            Some(given) => self.legal_name(sheet, entity, given),
        };
        self.names.insert(entity, name.clone());
        name
    }

    /// Settles that some elements are written as one row, under a name that has been taken.
    pub(crate) fn give_name(&mut self, elements: &[Entity], name: &str) {
        self.names
            .extend(elements.iter().map(|element| (*element, name.to_owned())));
    }

    /// The name that an element was given, or else the nearest that SAF allows, with a warning.
    fn legal_name(&mut self, sheet: &'static Sheet, entity: Entity, given: &str) -> String {
        let name = self.fresh_name(sheet, &given.trim().replace(';', "_"), Numbering::IfTaken);
        if name != given {
            let message = format!(
                "{} is written as \"{name}\": SAF needs names that are unique and have no \
                 semicolon",
                self.store.describe(entity)
            );
            self.losses
                .add_finding(Finding::warning(codes::RENAMED, message).about(self.store, entity));
        }
        name
    }

    /// The name under which an element is written. `None` if it has not been written yet, or is
    /// left out.
    pub(crate) fn name(&self, element: impl Into<Entity>) -> Option<String> {
        self.names.get(&element.into()).cloned()
    }

    pub(crate) fn blank_row(&self) -> OutRow<'w> {
        OutRow::new(&[][..], self.imperial)
    }

    /// The row of an element with only its carried cells, to see what form the file gave it.
    pub(crate) fn hints(&self, element: impl Into<Entity>) -> OutRow<'w> {
        let carried = self.store.cast::<Carried>(element.into());
        let Some(carried) = carried.filter(|carried| carried.format == *FORMAT) else {
            return self.blank_row();
        };
        let cells = &carried.value().cells;
        // Nodes and materials that have been renamed since reading get their present names.
        match self.since_reading.rename(cells) {
            Some(renamed) => OutRow::new(renamed, self.imperial),
            None => OutRow::new(&cells[..], self.imperial),
        }
    }

    /// The row of an element that others refer to, with its name, id and carried cells. An element
    /// without a name gets `prefix` and a number.
    pub(crate) fn row(
        &mut self,
        sheet: &'static Sheet,
        element: impl Into<Entity>,
        prefix: &str,
    ) -> OutRow<'w> {
        let entity = element.into();
        let mut out = self.hints(entity);
        // This drops the carried cells that only a rib has, and is true if there were any.
        if sheet.is(&CURVE_MEMBERS) && out.drop_cells_of(&RIBS, sheet) {
            self.losses.lose(
                "the effective width and the connection of a rib that is written as a member",
                entity,
            );
        }
        out.text(&NAME, self.name_in(sheet, entity, prefix));
        self.put_id(&mut out, entity);
        out
    }

    /// Writes an element's id from SAF, or else its id from XMI, if it has either.
    fn put_id(&self, out: &mut OutRow, entity: Entity) {
        if let Some(ids) = self.store.cast::<ExternalIds>(entity)
            && let Some(id) = ids.saf.as_ref().or(ids.xmi.as_ref())
        {
            out.text(&ID, id);
        }
    }

    /// Adds one of the rows that an element comes to. The first row has the element's id, and its
    /// name even if another row has that too. The further rows have the same name with a number, as
    /// in `F1.2`.
    pub(crate) fn push_part(
        &mut self,
        sheet: &'static Sheet,
        element: impl Into<Entity>,
        prefix: &str,
        mut out: OutRow<'w>,
    ) {
        let entity = element.into();
        let name = if let Some(first) = self.name(entity) {
            self.reserve_name(sheet, &first);
            self.fresh_name(sheet, &first, Numbering::IfTaken)
        } else {
            self.put_id(&mut out, entity);
            let name = match self.store.name(entity) {
                Some(given) => given.to_owned(),
                None => self.fresh_name(sheet, prefix, Numbering::Always),
            };
            self.names.insert(entity, name.clone());
            name
        };
        out.text(&NAME, name);
        self.push(sheet, Some(entity), out);
    }

    /// The row of an aspect, with a name and an id that no other row of the sheet has. Without a
    /// name in its label, it gets `prefix` and a number.
    pub(crate) fn labelled(
        &mut self,
        sheet: &'static Sheet,
        label: Option<&'w Arc<Label>>,
        prefix: &str,
    ) -> OutRow<'w> {
        let mut out = match label.and_then(|label| label.carried.as_ref()) {
            Some(carried) if carried.format == *FORMAT => {
                OutRow::new(&carried.cells[..], self.imperial)
            }
            _ => self.blank_row(),
        };
        let name = match label {
            Some(label) if !label.name.is_empty() => {
                self.fresh_name(sheet, &label.name, Numbering::IfTaken)
            }
            _ => self.fresh_name(sheet, prefix, Numbering::Always),
        };
        if let Some(id) = out.kept(&ID)
            && !self.taken_ids.insert((sheet.name, id.to_string()))
        {
            out.blank(&ID);
        }
        out.text(&NAME, name);
        out
    }

    /// Adds a row. Rows come in the order of their elements' ids, and rows without an element come
    /// last.
    pub(crate) fn push(&mut self, sheet: &'static Sheet, element: Option<Entity>, out: OutRow<'w>) {
        let id = element.and_then(|element| self.store.id(element));
        if let Some(element) = element
            && self.names_missing_material(&out)
        {
            self.losses.name_missing_material(element);
        }
        self.table(sheet.name)
            .push(id.map_or(LAST, |ElementId(id)| id), out);
    }

    /// Whether a row's materials come from a carried cell, and the model lacks one of them.
    fn names_missing_material(&self, out: &OutRow) -> bool {
        // `kept` is the carried cell, which is written only if nothing has been put in its column.
        let Some(materials) = out.kept(&MATERIAL) else {
            return false;
        };
        // The cell may be one name with a semicolon in it, or a list.
        let is_gone = |name: &str| self.store.named(name).is_empty();
        out.written(&MATERIAL).is_none() && is_gone(&materials) && items(&materials).any(is_gone)
    }

    /// Adds the row of an aspect. Such rows come in the order of the first number in their names,
    /// and last if there is no number.
    pub(crate) fn push_labelled(&mut self, sheet: &'static Sheet, out: OutRow<'w>) {
        let name = out.written(&NAME).unwrap_or_default();
        let number = name
            .split(|c: char| !c.is_ascii_digit())
            .find_map(|digits| digits.parse().ok());
        self.table(sheet.name).push(number.unwrap_or(LAST), out);
    }

    /// The name of a node at a point where the model has no Vertex. It is written if it is new.
    pub(crate) fn extra_node(&mut self, point: DVec3) -> String {
        let key = format!("{:?}", (point * NODE_STEPS_PER_METRE).round() + 0.0);
        if let Some(name) = self.extras.get(&key) {
            return name.clone();
        }
        let name = self.fresh_name(&POINTS, "N", Numbering::Always);
        let mut out = self.blank_row();
        out.text(&NAME, &name)
            .number(&X, point.x)
            .number(&Y, point.y)
            .number(&Z, point.z);
        self.push(&POINTS, None, out);
        self.extras.insert(key, name.clone());
        name
    }

    /// Keeps the names of carried rows from being given to others.
    pub(crate) fn reserve_carried_names(&mut self) {
        let store = self.store;
        let is_carried = |bearer: &Entity| store.cast::<CarriedRow>(*bearer).is_some();
        for row in store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT)
        {
            // An element of the same name came first in the file, or is the user's, and keeps it.
            if let Some(sheet) = SHEETS.iter().find(|sheet| sheet.name == &*row.table)
                && let Some(name) = row.name()
                && store.named(name).iter().all(is_carried)
            {
                self.reserve_name(sheet, name);
            }
        }
    }

    /// Writes the carried rows back, with the present names of what they refer to. Carried results
    /// give way if the model's own have been written.
    pub(crate) fn write_carried(&mut self, has_results: bool) {
        let written_name = |element| self.names.get(&element).cloned();
        let rows = carried_rows(
            self.store,
            &FORMAT,
            has_results,
            &mut self.losses,
            written_name,
        );
        for RowToWrite { row, cells } in rows {
            // The first three are Purlin's own notes, and the Project sheet is written with the
            // settings.
            if [LAYOUT, as_read::TABLE, note::TABLE, "Project"].contains(&&*row.table) {
                continue;
            }
            let ElementId(id) = row.id();
            let out = OutRow::new(cells, self.imperial);
            self.table(&row.table).push(id, out);
        }
    }
}
