//! A headless App with a component of its own, which survives a split, an undo and a save.

use purlin::bevy_app::{App, Update};
use purlin::bevy_ecs::prelude::{Component, IntoScheduleConfigs, MessageReader};
use purlin::prelude::*;
use purlin::{
    Context, EditQueue, Format, ModelChanged, Piece, PurlinPlugins, PurlinSystems, Result, Schema,
};

/// Litres of paint, shared out by length.
#[derive(Component, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
struct Paint(f64);

impl Follow for Paint {
    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self(self.0 * piece.share())))
    }
}

fn register(schema: &mut Schema) {
    schema.aspect::<Paint>("paint");
}

fn redraw(mut messages: MessageReader<ModelChanged>) {
    for ModelChanged { changes, .. } in messages.read() {
        println!(
            "  {} elements are new, and {} are gone",
            changes.created.len(),
            changes.removed.len()
        );
    }
}

fn paint(store: Store<'_>) -> Vec<f64> {
    store
        .all::<CurveMember>()
        .filter_map(|member| Some(member.aspect::<Paint>()?.0))
        .collect()
}

fn frame(
    app: &mut App,
    what: &str,
    edit: impl FnOnce(&mut EditQueue) -> purlin::Ticket,
) -> Result<Vec<f64>> {
    println!("{what}");
    edit(&mut app.world_mut().resource_mut::<EditQueue>());
    app.update();
    Ok(paint(app.world().store()?))
}

fn main() -> Result<()> {
    let mut app = App::new();
    app.add_plugins(PurlinPlugins::new(Update))
        .add_systems(Update, redraw.after(PurlinSystems::Publish));
    app.world_mut().register(register)?;

    let build = |tx: &mut Transaction| {
        let ends = tx.add_vertices([[0., 0., 0.], [8., 0., 0.]])?;
        let beam = tx.add_member(&ends, None)?;
        tx.set(beam, Paint(4.0))
    };
    let split = Edit::SplitMember {
        member: "B1".into(),
        at: purlin::Position::Distance(2.0),
    };
    assert_eq!(
        frame(&mut app, "build", |queue| queue.push_with(build))?,
        [4.0]
    );
    assert_eq!(
        frame(&mut app, "split", |queue| queue.push(split))?,
        [1.0, 3.0]
    );
    assert_eq!(frame(&mut app, "undo", EditQueue::undo)?, [4.0]);
    assert_eq!(frame(&mut app, "redo", EditQueue::redo)?, [1.0, 3.0]);

    let (bytes, _) = Format::Ron.write(app.world().store()?)?;
    let mut reopened = Model::new();
    reopened
        .register(register)
        .and_then(|()| reopened.load(&bytes))?;
    assert_eq!(paint(reopened.store()), [1.0, 3.0]);
    println!("saved and opened again, with its paint");
    Ok(())
}
