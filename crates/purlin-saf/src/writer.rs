//! Writing a model: names, rows, and what has to be said of what SAF cannot hold.

use crate::as_read::{self, Since};
use purlin_exchange::{carried_rows, items, text_of};
use std::borrow::Cow;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::{Losses, NameLookups};
use purlin_core::{Carried, CarriedRow, Entity, ExternalIds, Finding, Label, Store, codes};

use crate::book::column::{Column, Sheet};
use crate::book::out::{Out, OutTable};
use crate::columns::*;
use crate::convention::Convention;
use crate::sheets::line::Line;
use crate::sheets::settings::Settings;
use crate::{FORMAT, LAYOUT};

pub(crate) struct Writer<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) convention: Convention,
    pub(crate) imperial: bool,
    pub(crate) version: [u32; 2],
    /// Whether the topology is still what the file's rows gave, so that they give it again with no
    /// further nodes.
    pub(crate) as_read: bool,
    pub(crate) tables: Vec<OutTable<'w>>,
    pub(crate) losses: Losses<'w>,
    /// The lines that rows can refer to, by the member that they belong to.
    pub(crate) lines: HashMap<Entity, Vec<Line>>,
    /// The axes in which each point support is written.
    pub(crate) support_axes: HashMap<Entity, purlin_core::Axes>,
    /// The regions that are written, by their member.
    pub(crate) regions: HashMap<Entity, Vec<(String, Vec<purlin_core::Curve>)>>,
    /// The nodes and sections that the model has no element for, by what they are.
    pub(crate) extras: HashMap<String, String>,
    since: Since<'w>,
    names: HashMap<Entity, String>,
    taken: HashMap<&'static str, HashSet<String>>,
    counters: HashMap<String, usize>,
    ids: HashSet<(&'static str, String)>,
}

impl<'w> Writer<'w> {
    /// With `layouts`, sheets and columns come as the file had them.
    pub(crate) fn new(store: Store<'w>, settings: &Settings, layouts: bool) -> Self {
        let (lines, support_axes, regions, extras, names, taken, counters, ids) =
            Default::default();
        let (convention, imperial, losses) = (
            settings.convention,
            settings.imperial,
            Losses::new(store, "SAF"),
        );
        let since = Since::of(store);
        let mut writer = Self {
            as_read: since.is_unchanged,
            since,
            store,
            convention,
            imperial,
            version: settings.version,
            tables: Vec::new(),
            losses,
            lines,
            support_axes,
            regions,
            extras,
            names,
            taken,
            counters,
            ids,
        };
        for row in store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT && &*row.table == LAYOUT)
        {
            let Some(((_, name), titles)) = row.cells.split_first() else {
                continue;
            };
            let table = writer.table(&text_of(name));
            if layouts || table.sheet.is_none() {
                table
                    .layout
                    .get_or_insert_with(|| titles.iter().map(|(title, _)| title.clone()).collect());
            }
        }
        writer
    }

    pub(crate) fn table(&mut self, name: &str) -> &mut OutTable<'w> {
        let place = self
            .tables
            .iter()
            .position(|table| &*table.name == name)
            .unwrap_or_else(|| {
                let sheet = SHEETS.iter().copied().find(|sheet| sheet.name == name);
                self.tables.push(OutTable {
                    name: name.into(),
                    sheet,
                    layout: None,
                    rows: Vec::new(),
                    upright: false,
                });
                self.tables.len() - 1
            });
        &mut self.tables[place]
    }

    /// Whether the file that was read had this column.
    pub(crate) fn had(&self, sheet: &Sheet, column: &Column) -> bool {
        let layout = self
            .tables
            .iter()
            .find(|table| &*table.name == sheet.name)
            .and_then(|table| table.layout.as_ref());
        layout.is_some_and(|titles| titles.iter().any(|title| &**title == column.name))
    }

    /// A name that no row of the sheet has, and no element: the stem, or else the stem and a
    /// number.
    pub(crate) fn fresh_name(
        &mut self,
        sheet: &'static Sheet,
        stem: &str,
        numbered: bool,
    ) -> String {
        let (taken, next) = (
            self.taken.entry(sheet.name).or_default(),
            self.counters
                .entry(stem.into())
                .or_insert(usize::from(!numbered)),
        );
        if !numbered && taken.insert(stem.into()) {
            return stem.into();
        }
        loop {
            *next += 1;
            let name = format!("{stem}{}{next}", if numbered { "" } else { "." });
            if self.store.named(&name).is_empty() && taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// The name under which other rows refer to an element. The first call settles it.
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
            None => self.fresh_name(sheet, prefix, true),
            Some(own) => {
                let name = self.fresh_name(sheet, &own.trim().replace(';', "_"), false);
                if name != own {
                    let message = format!(
                        "{} is written as \"{name}\": SAF needs names that are unique and have no \
                         semicolon",
                        self.store.describe(entity)
                    );
                    self.losses
                        .note(Finding::warning(codes::RENAMED, message).about(self.store, entity));
                }
                name
            }
        };
        self.names.insert(entity, name.clone());
        name
    }

    /// The name of an element that has been written.
    pub(crate) fn name(&self, element: impl Into<Entity>) -> Option<String> {
        self.names.get(&element.into()).cloned()
    }

    pub(crate) fn blank_row(&self) -> Out<'w> {
        Out::new(&[][..], self.imperial)
    }

    /// The row of an element with only its carried cells, to see what form the file gave it.
    pub(crate) fn hints(&self, element: impl Into<Entity>) -> Out<'w> {
        let carried = self
            .store
            .cast::<Carried>(element.into())
            .filter(|carried| carried.format == *FORMAT);
        let Some(cells) = carried.map(|carried| &carried.value().cells) else {
            return self.blank_row();
        };
        Out::new(
            self.since
                .rename(cells)
                .map_or(Cow::Borrowed(&cells[..]), Cow::Owned),
            self.imperial,
        )
    }

    /// The row of an element that others refer to, with its name, id and carried cells.
    pub(crate) fn row(
        &mut self,
        sheet: &'static Sheet,
        element: impl Into<Entity>,
        prefix: &str,
    ) -> Out<'w> {
        let entity = element.into();
        let mut out = self.hints(entity);
        if std::ptr::eq(sheet, &CURVE_MEMBERS) && out.drop_cells_of(&RIBS, sheet) {
            self.losses.lose(
                "the effective width and the connection of a rib that is written as a member",
                entity,
            );
        }
        out.text(&NAME, self.name_in(sheet, entity, prefix));
        self.put_id(&mut out, entity);
        out
    }

    fn put_id(&self, out: &mut Out, entity: Entity) {
        if let Some(id) = self
            .store
            .cast::<ExternalIds>(entity)
            .and_then(|ids| ids.value().saf.as_ref().or(ids.value().xmi.as_ref()))
        {
            out.text(&ID, id);
        }
    }

    /// Adds one of the rows that an element comes to. The first has its name, which may repeat, and
    /// its id.
    pub(crate) fn push_part(
        &mut self,
        sheet: &'static Sheet,
        element: impl Into<Entity>,
        prefix: &str,
        mut out: Out<'w>,
    ) {
        let entity = element.into();
        let name = match (self.names.get(&entity).cloned(), self.store.name(entity)) {
            (Some(first), _) => {
                self.taken
                    .entry(sheet.name)
                    .or_default()
                    .insert(first.clone());
                self.fresh_name(sheet, &first, false)
            }
            (None, own) => {
                self.put_id(&mut out, entity);
                own.map_or_else(|| self.fresh_name(sheet, prefix, true), str::to_owned)
            }
        };
        self.names.entry(entity).or_insert_with(|| name.clone());
        out.text(&NAME, name);
        self.push(sheet, Some(entity), out);
    }

    /// The row of an aspect, with a name and an id that no other row of the sheet has.
    pub(crate) fn labelled(
        &mut self,
        sheet: &'static Sheet,
        label: Option<&'w Arc<Label>>,
        prefix: &str,
    ) -> Out<'w> {
        let carried = label
            .and_then(|label| label.carried.as_ref())
            .filter(|carried| carried.format == *FORMAT);
        let mut out = carried.map_or_else(
            || self.blank_row(),
            |carried| Out::new(&carried.cells[..], self.imperial),
        );
        let own = label
            .map(|label| &*label.name)
            .filter(|name| !name.is_empty());
        let name = self.fresh_name(sheet, own.unwrap_or(prefix), own.is_none());
        if out
            .kept(&ID)
            .is_some_and(|id| !self.ids.insert((sheet.name, id.into())))
        {
            out.blank(&ID);
        }
        out.text(&NAME, name);
        out
    }

    /// Rows come in the order of their elements' ids, and those of none come last.
    pub(crate) fn push(&mut self, sheet: &'static Sheet, element: Option<Entity>, out: Out<'w>) {
        let place = element
            .and_then(|element| self.store.id(element))
            .map_or(u64::MAX, |id| id.0);
        let materials = out
            .kept(&MATERIAL)
            .filter(|_| out.written(&MATERIAL).is_none());
        let is_gone = |name: &str| self.store.named(name).is_empty();
        if let Some(element) = element
            .filter(|_| materials.is_some_and(|all| is_gone(&all) && items(&all).any(is_gone)))
        {
            self.losses.name_missing_material(element);
        }
        self.table(sheet.name).rows.push((place, out));
    }

    /// Rows of aspects come in the order of the numbers in their names.
    pub(crate) fn push_labelled(&mut self, sheet: &'static Sheet, out: Out<'w>) {
        let name = out.written(&NAME).unwrap_or_default();
        let number = name
            .split(|c: char| !c.is_ascii_digit())
            .find_map(|digits| digits.parse().ok());
        self.table(sheet.name)
            .rows
            .push((number.unwrap_or(u64::MAX), out));
    }

    /// A node at a point where the model has no Vertex.
    pub(crate) fn extra_node(&mut self, point: DVec3) -> String {
        let key = format!("{:?}", (point * 1e8).round() + 0.0);
        self.extras.get(&key).cloned().unwrap_or_else(|| {
            let (name, mut out) = (self.fresh_name(&POINTS, "N", true), self.blank_row());
            out.text(&NAME, &name)
                .number(&X, point.x)
                .number(&Y, point.y)
                .number(&Z, point.z);
            self.push(&POINTS, None, out);
            self.extras.insert(key, name.clone());
            name
        })
    }

    /// Keeps the names of carried rows from being given to others.
    pub(crate) fn reserve_carried_names(&mut self) {
        for row in self
            .store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT)
        {
            if let (Some(sheet), Some(name)) = (
                SHEETS.iter().find(|sheet| sheet.name == &*row.table),
                row.name(),
            ) {
                // An element of the same name came first in the file, or is the user's, and keeps
                // it.
                let alone = self
                    .store
                    .named(name)
                    .iter()
                    .all(|bearer| self.store.cast::<CarriedRow>(*bearer).is_some());
                self.taken
                    .entry(sheet.name)
                    .or_default()
                    .extend(alone.then(|| name.to_owned()));
            }
        }
    }

    /// Writes the carried rows back, with the present names of what they refer to.
    pub(crate) fn write_carried(&mut self, has_results: bool) {
        let rows = carried_rows(
            self.store,
            &FORMAT,
            has_results,
            &mut self.losses,
            |element| self.names.get(&element).cloned(),
        );
        for (row, cells) in rows
            .into_iter()
            .filter(|(row, _)| ![LAYOUT, as_read::TABLE, "Project"].contains(&&*row.table))
        {
            let out = Out::new(cells, self.imperial);
            self.table(&row.table).rows.push((row.id().0, out));
        }
    }
}
