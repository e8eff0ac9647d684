//! A headless App with a component of its own, which survives a split, an undo and a save.

use purlin::bevy_app::{App, Update};
use purlin::bevy_ecs::prelude::{Component, IntoScheduleConfigs, MessageReader, Mut};
use purlin::prelude::*;
use purlin::{
    Context, EditQueue, Format, ModelChanged, Piece, Position, PurlinPlugins, PurlinSystems,
    Result, Schema,
};
use serde::{Deserialize, Serialize};

/// The paint that a member needs. Purlin knows nothing of it.
#[derive(Component, Clone, PartialEq, Serialize, Deserialize)]
struct Paint {
    litres: f64,
}

impl Follow for Paint {
    /// When a member is split, each piece gets its share of the paint by length.
    fn split(&self, piece: &Piece, _context: &mut Context) -> Result<Option<Self>> {
        let litres = self.litres * piece.share();
        Ok(Some(Self { litres }))
    }
}

/// Makes `Paint` part of a model, so that it follows edits and is saved under the key "paint".
fn register_paint(schema: &mut Schema) {
    schema.aspect::<Paint>("paint");
}

/// A system that hears of every change. A host with a window would draw again here.
fn redraw(mut messages: MessageReader<ModelChanged>) {
    for message in messages.read() {
        let created = message.changes.created.len();
        let removed = message.changes.removed.len();
        println!("  {created} elements are new, and {removed} are gone");
    }
}

/// Adds a beam of 8 m with 4 litres of paint. As the first member, it is named B1.
fn add_painted_beam(tx: &mut Transaction) -> Result<()> {
    let ends = tx.add_vertices([[0.0, 0.0, 0.0], [8.0, 0.0, 0.0]])?;
    let beam = tx.add_member(&ends, None)?;
    tx.set(beam, Paint { litres: 4.0 })
}

/// The litres on each painted member.
fn litres_by_member(store: Store<'_>) -> Vec<f64> {
    store
        .all::<CurveMember>()
        .filter_map(|member| member.aspect::<Paint>())
        .map(|paint| paint.litres)
        .collect()
}

/// Where edits wait until the App's next update.
fn edit_queue(app: &mut App) -> Mut<'_, EditQueue> {
    app.world_mut().resource_mut::<EditQueue>()
}

fn main() -> Result<()> {
    let mut app = App::new();
    app.add_plugins(PurlinPlugins::new(Update));
    app.add_systems(Update, redraw.after(PurlinSystems::Publish));
    app.world_mut().register(register_paint)?;

    // An edit can be your own code,
    println!("build");
    edit_queue(&mut app).push_with(add_painted_beam);
    app.update();
    assert_eq!(litres_by_member(app.world().store()?), [4.0]);

    // or one from the vocabulary of scripts.
    println!("split");
    edit_queue(&mut app).push(Edit::SplitMember {
        member: "B1".into(),
        at: Position::Distance(2.0),
    });
    app.update();
    assert_eq!(litres_by_member(app.world().store()?), [1.0, 3.0]);

    println!("undo");
    edit_queue(&mut app).undo();
    app.update();
    assert_eq!(litres_by_member(app.world().store()?), [4.0]);

    println!("redo");
    edit_queue(&mut app).redo();
    app.update();
    assert_eq!(litres_by_member(app.world().store()?), [1.0, 3.0]);

    // A model must know of `Paint` before it reads a file that holds some.
    let (bytes, _findings) = Format::Ron.write(app.world().store()?)?;
    let mut reopened = Model::new();
    reopened.register(register_paint)?;
    reopened.load(&bytes)?;
    assert_eq!(litres_by_member(reopened.store()), [1.0, 3.0]);
    println!("saved and opened again, with its paint");
    Ok(())
}
