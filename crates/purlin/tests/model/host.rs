//! The plugins, and what a renderer needs.

use purlin::bevy_app::{App, Update};
use purlin::bevy_ecs::message::{Message, Messages};
use purlin::bevy_ecs::prelude::{
    Component, IntoScheduleConfigs, MessageReader, ResMut, Resource, Schedule, World,
};
use purlin::bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings};

use crate::common::*;

/// The messages that the plugins have published since they were last taken.
#[derive(Resource, Default)]
struct Heard {
    changes: Vec<ChangeSet>,
    /// Each refused script's ticket, with the code of its error.
    refusals: Vec<(Ticket, &'static str)>,
    findings: Vec<Finding>,
}

/// The system that gathers the messages into [`Heard`].
fn listen(
    mut heard: ResMut<Heard>,
    mut changed: MessageReader<ModelChanged>,
    mut refused: MessageReader<EditRefused>,
    mut tampered: MessageReader<ModelTampered>,
) {
    heard
        .changes
        .extend(changed.read().map(|message| message.changes.clone()));
    heard.refusals.extend(
        refused
            .read()
            .map(|message| (message.ticket, message.error.code())),
    );
    heard
        .findings
        .extend(tampered.read().flat_map(|message| message.findings.clone()));
}

/// A RON script, given without its square brackets.
fn edits(text: &str) -> Script {
    Script::from_ron(format!("[{text}]")).unwrap()
}

/// An App with one beam, B1, after its first frame.
fn app() -> App {
    let mut app = App::new();
    app.add_plugins(PurlinPlugins::new(Update))
        .init_resource::<Heard>()
        .add_systems(Update, listen.after(PurlinSystems::Publish));
    app.edit_schedule(Update, |schedule| {
        schedule.set_build_settings(ScheduleBuildSettings {
            ambiguity_detection: LogLevel::Error,
            ..Default::default()
        });
    });
    queue(&mut app, "AddMember(through: [(0, 0, 0), (6, 0, 0)])");
    assert_eq!(frame(&mut app).changes[0].created.len(), 5);
    app
}

/// Queues the edits of a RON script for the next frame.
fn queue(app: &mut App, text: &str) -> Ticket {
    app.world_mut()
        .resource_mut::<EditQueue>()
        .push(edits(text))
}

/// Runs one frame, and takes what was heard in it.
fn frame(app: &mut App) -> Heard {
    app.update();
    std::mem::take(&mut app.world_mut().resource_mut::<Heard>())
}

#[test]
fn an_app_hears_of_an_edit_a_refusal_and_a_despawned_vertex() {
    let mut app = app();
    let beam = app
        .world()
        .store()
        .unwrap()
        .find::<CurveMember>("B1")
        .unwrap()
        .entity();
    let bad = queue(&mut app, r#"SplitMember(member: "B1", at: Fraction(1.5))"#);
    queue(&mut app, r#"SplitMember(member: "B1", at: Fraction(0.5))"#);
    let heard = frame(&mut app);
    assert_eq!(
        (heard.refusals, heard.changes.len(), heard.findings),
        (vec![(bad, "bad-position")], 1, vec![])
    );
    assert_eq!(heard.changes[0].replacements(beam).len(), 2);
    assert!(frame(&mut app).changes.is_empty());

    let vertex = vertex_at(app.world().store().unwrap(), xyz(6, 0, 0));
    app.world_mut().despawn(vertex.entity());
    let findings = frame(&mut app).findings;
    assert_eq!(
        (findings.len(), findings[0].code, findings[0].severity),
        (1, "tampered", Severity::Error)
    );
    assert!(
        findings[0].elements.contains(&"B1.2".to_owned()),
        "{}",
        findings[0]
    );
    assert_eq!(
        Format::Ron
            .write(app.world().store().unwrap())
            .unwrap_err()
            .code(),
        "tampered"
    );
    assert!(frame(&mut app).findings.is_empty());

    // Deleting what stood on the Vertex makes the model whole again.
    queue(&mut app, r#"Delete(element: "B1.2")"#);
    assert_eq!(frame(&mut app).refusals, []);
    let (bytes, _) = Format::Ron.write(app.world().store().unwrap()).unwrap();
    let (reopened, _) = loaded(bytes).unwrap();
    assert_eq!(reopened.summary().unwrap().curve_length, 3.0);
}

#[test]
fn a_transaction_or_an_undo_made_directly_is_published_too() {
    let mut app = app();
    let (vertex, _) = app
        .world_mut()
        .edit(|tx| tx.add(Vertex::at([9.0, 9.0, 9.0])))
        .unwrap();
    app.world_mut().undo().unwrap();
    let heard = frame(&mut app);
    assert_eq!(
        [&heard.changes[0].created, &heard.changes[1].removed],
        [&vec![vertex.entity()]; 2]
    );
    assert_eq!(heard.findings, []);
}

#[test]
fn a_vertex_replaced_by_the_host_is_reported_and_found_in_its_new_place() {
    let mut app = app();
    let vertex = app
        .world()
        .store()
        .unwrap()
        .nearest(xyz(6, 0, 0))
        .unwrap()
        .element;
    app.world_mut()
        .entity_mut(vertex)
        .insert(Vertex::at([6.0, 5.0, 0.0]));
    let findings = frame(&mut app).findings;
    assert_eq!(
        (findings.len(), findings[0].severity, &findings[0].entities),
        (1, Severity::Warning, &vec![vertex])
    );
    assert_eq!(
        app.world()
            .store()
            .unwrap()
            .in_box(Bounds::around([xyz(6, 5, 0)]).grown(0.1))[0],
        vertex
    );
}

#[test]
fn a_hosts_own_components_are_its_own_business() {
    #[derive(Component, Clone, PartialEq)]
    struct Selected;
    impl Follow for Selected {}
    let mut app = app();
    app.world_mut()
        .register(|schema| {
            schema.follow::<Selected>();
        })
        .unwrap();
    let beam = app
        .world()
        .store()
        .unwrap()
        .find::<CurveMember>("B1")
        .unwrap()
        .entity();
    app.world_mut()
        .entity_mut(beam)
        .insert(Selected)
        .remove::<Selected>();
    let hosts_entity = app.world_mut().spawn(Selected).id();
    app.world_mut().despawn(hosts_entity);
    assert_eq!(frame(&mut app).findings, []);
}

#[test]
fn a_world_without_an_app_runs_the_same_systems() {
    fn drain<M: Message>(world: &mut World) -> Vec<M> {
        world.resource_mut::<Messages<M>>().drain().collect()
    }
    let mut world = World::new();
    let mut schedule = Schedule::default();
    PurlinPlugins::install(&mut world, &mut schedule);
    let ticket = world
        .resource_mut::<EditQueue>()
        .push(edits("AddSupport(at: (1, 2, 3))"));
    schedule.run(&mut world);
    assert_eq!(drain::<EditApplied>(&mut world)[0].ticket, ticket);
    assert_eq!(
        drain::<ModelChanged>(&mut world)[0].changes.created.len(),
        2
    );
}

#[test]
fn a_change_set_lists_just_the_members_to_draw_again() {
    let mut model = scripted(
        r#"AddMember(through: [(0, 0, 0), (6, 0, 0)]), AddMember(through: [(6, 0, 0), (6, 4, 0)]),
        AddMember(through: [(0, 9, 0), (6, 9, 0)]),
        AddSurfaceMember(outline: [(0, 0, 3), (6, 0, 3), (6, 4, 3), (0, 4, 3)]),
        AddOpening(member: "S1", outline: [(1, 1, 3), (2, 1, 3), (2, 2, 3)])"#,
    );
    let mut redrawn = |edit: &str| {
        let affected = run(&mut model, edit).unwrap().affected(model.store());
        affected
            .into_iter()
            .filter_map(|entity| model.store().name(entity).map(str::to_owned))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        redrawn(
            r#"Stretch(element: (kind: "Vertex", within: ((5, -1, -1), (7, 1, 1))), by: (1, 0, 0))"#
        ),
        ["B1", "B2"]
    );
    assert_eq!(redrawn(r#"Delete(element: "O1")"#), ["S1"]);
}

#[test]
fn the_triangles_of_a_slab_cover_it_less_its_round_opening_to_the_tolerance() {
    let model = scripted(
        r#"AddSurfaceMember(outline: [(0, 0, 0), (0, 4, 0), (6, 4, 0), (6, 0, 0)]),
        AddOpening(member: "S1", outline: (points: [(4, 2, 0)],
            shapes: [Circle(centre: (3, 2, 0), normal: (0, 0, 1))]))"#,
    );
    let drawing = model
        .store()
        .drawing(named::<SurfaceMember>(&model, "S1"), 1e-3)
        .unwrap();
    let corners = drawing
        .triangles
        .iter()
        .map(|corners| corners.map(|corner| drawing.points[corner as usize]));
    let area: DVec3 = corners.map(|[a, b, c]| 0.5 * (b - a).cross(c - a)).sum();
    // The outline runs clockwise, and chords add at most the tolerance all round the circle.
    assert!(
        (0.0..std::f64::consts::TAU * 1e-3).contains(&(-area.z - (24.0 - std::f64::consts::PI))),
        "{area}"
    );
    assert_eq!(
        (drawing.polylines.len(), drawing.polylines[0].len()),
        (2, 5)
    );
    assert!(
        drawing.polylines[1]
            .array_windows()
            .all(|[a, b]| a.midpoint(*b).distance(xyz(3, 2, 0)) >= 1.0 - 1e-3)
    );
}
