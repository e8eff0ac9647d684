//! Transactions, history, ids, and components that follow edits.

use bevy_ecs::prelude::{Component, World};
use serde::{Deserialize, Serialize};

use crate::common::*;

const BEAM: &str = r#"AddMember(through: [(0, 0, 0), (10, 0, 0)], with: (section: "P")),"#;

/// Litres, shared out by length.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Paint(f64);

impl Follow for Paint {
    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self(self.0 * piece.share())))
    }

    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self(
            parts
                .iter()
                .filter_map(|(_, paint)| paint.as_ref())
                .map(|paint| paint.0)
                .sum(),
        )))
    }
}

#[derive(Component)]
struct Selected;

/// A beam of 10 m with 5 litres of paint on its Edge, and that Edge.
fn painted() -> (Model, Handle<Edge>) {
    let mut model = scripted(BEAM);
    model
        .register(|schema| {
            schema.aspect::<Paint>("paint");
        })
        .unwrap();
    let edge = edge_at(model.store(), xyz(1, 0, 0));
    model.edit(|tx| tx.set(edge, Paint(5.0))).unwrap();
    (model, edge)
}

#[test]
fn a_hosts_data_follows_a_split_and_undo_restores_the_same_entity() {
    let (mut model, edge) = painted();
    model.world_mut().entity_mut(edge.entity()).insert(Selected);
    let (split, changes) = model
        .edit(|tx| tx.split_edge(edge, Along::Distance(4.0)))
        .unwrap();
    let litres = split.edges.map(|piece| {
        model
            .store()
            .get(piece)
            .unwrap()
            .aspect::<Paint>()
            .unwrap()
            .0
    });
    assert_eq!(litres, [2.0, 3.0]);
    assert_eq!(changes.replacements(edge), split.edges.map(Entity::from));
    assert_eq!(changes.removed, [edge.entity()]);
    let mut edges = model.world_mut().query::<&Edge>();
    assert_eq!(edges.iter(model.store().world()).count(), 2);

    let undone = model.undo().unwrap().unwrap();
    assert_eq!(undone.created, [edge.entity()]);
    let back = model.store().get(edge).unwrap();
    assert!(back.aspect::<Selected>().is_some());
    assert_eq!(back.aspect(), Some(&Paint(5.0)));

    model.redo().unwrap().unwrap();
    let (merged, _) = model
        .edit(|tx| tx.merge_edges(split.edges[0], split.edges[1]))
        .unwrap();
    assert_eq!(
        model.store().get(merged).unwrap().aspect(),
        Some(&Paint(5.0))
    );
}

#[test]
fn a_program_that_does_not_know_a_component_keeps_it() {
    let saved = text(&painted().0);
    let (mut stranger, _) = loaded(&saved).unwrap();
    assert_eq!(text(&stranger), saved);
    let changes = run(
        &mut stranger,
        r#"SplitMember(member: "B1", at: Fraction(0.5))"#,
    )
    .unwrap();
    assert_eq!(with_code(&changes.findings, "carried-outdated").len(), 1);

    let mut host = Model::new();
    host.register(|schema| {
        schema.aspect::<Paint>("paint");
    })
    .unwrap();
    host.load(saved.as_bytes()).unwrap();
    assert_eq!(
        host.store().all::<Edge>().next().unwrap().aspect(),
        Some(&Paint(5.0))
    );
}

#[test]
fn a_refused_transaction_leaves_the_saved_bytes_and_the_history() {
    let mut model = scripted(BEAM);
    let finding = refused(
        &mut model,
        r#"SplitMember(member: "B1", at: Fraction(0.3)), Delete(element: "P")"#,
    );
    assert_eq!(finding.code, "in-use");
    assert!(finding.message.contains("B1"), "{finding}");
    model.undo().unwrap().unwrap();
    assert_eq!(text(&model), text(&Model::new()));
}

#[test]
fn an_edit_that_fails_inside_a_transaction_takes_back_only_itself() {
    let mut model = scripted(BEAM);
    let edits = |tx: &mut Transaction| {
        let member = tx.find::<CurveMember>("B1")?;
        tx.split_member(member, Along::Distance(6.0))?;
        let failed = tx.attempt(|tx| {
            tx.split_member(member, Along::Distance(2.0))?;
            tx.split_member(member, Along::Distance(7.0))
        });
        assert_eq!(failed.unwrap_err().code(), "bad-position");
        Ok(())
    };
    model.edit(edits).unwrap();
    assert_eq!(topology(&model), [3, 2, 0]);
    model.store().validate().unwrap();
}

#[test]
fn a_panic_in_the_hosts_code_rolls_back() {
    let mut model = scripted(BEAM);
    let before = text(&model);
    let edits = |tx: &mut Transaction| -> Result<()> {
        tx.delete(tx.find::<CurveMember>("B1")?)?;
        std::panic::resume_unwind(Box::new("the host's own fault"))
    };
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| model.edit(edits))).is_err());
    assert_eq!(text(&model), before);
}

#[test]
fn history_is_bounded_and_lets_go_of_what_it_held() {
    let (mut model, edge) = painted();
    model.world_mut().set_history_limit(2).unwrap();
    model
        .edit(|tx| tx.split_edge(edge, Along::Fraction(0.5)))
        .unwrap();
    assert!(model.store().world().get_entity(edge.entity()).is_ok());
    for _ in 0..2 {
        run(&mut model, "MoveModel(by: (1, 0, 0))").unwrap();
    }
    assert!(model.store().world().get_entity(edge.entity()).is_err());
    assert_eq!(std::iter::from_fn(|| model.undo().unwrap()).count(), 2);
    assert_eq!(model.store().get(edge).unwrap_err().code(), "not-found");
}

#[test]
fn ids_are_not_used_again_after_a_delete_an_undo_or_a_save() {
    let mut model = scripted(BEAM);
    let add = |model: &mut Model| {
        let vertex = model
            .edit(|tx| tx.add(Vertex::at([1.0, 2.0, 3.0])))
            .unwrap()
            .0;
        (vertex, model.store().id(vertex).unwrap())
    };
    let (_, undone) = add(&mut model);
    model.undo().unwrap();
    let (vertex, deleted) = add(&mut model);
    model.edit(|tx| tx.delete(vertex)).unwrap();
    let (_, last) = add(&mut loaded(text(&model)).unwrap().0);
    assert!(undone < deleted && deleted < last);
}

#[test]
fn private_topology_dies_with_its_parent_and_shared_topology_with_its_last_user() {
    let mut model = scripted(
        r#"AddSurfaceMember(outline: [(0, 0, 0), (4, 0, 0), (4, 3, 0), (0, 3, 0)]),
        AddMember(through: [(0, 0, 0), (4, 0, 0)])"#,
    );
    run(&mut model, r#"Delete(element: "S1")"#).unwrap();
    let store = model.store();
    assert_eq!(topology(&model), [2, 1, 0]);
    assert_eq!(
        [
            store.count::<Wire>(),
            store.count::<Loop>(),
            store.count::<Sheet>()
        ],
        [1, 0, 0]
    );
}

#[test]
fn a_hosts_own_entities_are_left_alone_and_tampering_gives_a_finding() {
    let mut world = World::new();
    let hosts_entity = world.spawn(Selected).id();
    world.register(register).unwrap();
    let ([a, _], _) = world
        .edit(|tx| {
            let ends = tx.add_vertices([xyz(0, 0, 0), xyz(1, 0, 0)])?;
            tx.add_member(&ends, None)?;
            Ok(ends)
        })
        .unwrap();
    assert_eq!(
        world.edit(|tx| tx.delete(hosts_entity)).unwrap_err().code(),
        "not-found"
    );
    assert!(world.get::<Selected>(hosts_entity).is_some());

    world.despawn(a.entity());
    let findings = world.store().unwrap().check();
    assert_eq!(findings[0].code, "tampered");
    assert!(findings[0].elements.contains(&"B1".into()), "{findings:?}");
    assert_eq!(
        Format::Ron
            .write(world.store().unwrap())
            .unwrap_err()
            .code(),
        "tampered"
    );
    let split = world.edit(|tx| tx.split_member(tx.find("B1")?, Along::Fraction(0.5)));
    assert_eq!(split.unwrap_err().code(), "tampered");
}

#[test]
fn numbers_that_are_not_finite_are_refused_on_entry() {
    let mut model = scripted(BEAM);
    for bad in [f64::NAN, f64::INFINITY, 1e300] {
        let member = named::<CurveMember>(&model, "B1").handle();
        let findings = [
            refusal(&mut model, |tx| tx.add(Vertex::at([0.0, bad, 0.0]))),
            refusal(&mut model, |tx| {
                tx.move_model(Motion::translation(xyz(bad, 0, 0)))
            }),
            refusal(&mut model, |tx| {
                tx.set(member, Offsets::uniform([bad, 0.0]))
            }),
            refusal(&mut model, |tx| {
                tx.add(CurveLoad::new(
                    tx.find::<LoadCase>("LC")?,
                    member,
                    down(bad),
                ))
            }),
        ];
        assert_eq!(findings.map(|finding| finding.code), ["bad-value"; 4]);
        assert_eq!(
            refusal(&mut model, |tx| tx
                .split_member(member, Along::Fraction(bad)))
            .code,
            "bad-position"
        );
    }
}

#[test]
fn a_split_touches_the_same_few_elements_whatever_the_size_of_the_model() {
    let touched = |tower: purlin_benches::Tower| {
        let mut model = tower.connected().unwrap();
        let edge = edge_at(model.store(), xyz(7, 6, 3.5));
        let (_, changes) = model
            .edit(|tx| tx.split_edge(edge, Along::Fraction(0.5)))
            .unwrap();
        [
            changes.created.len(),
            changes.removed.len(),
            changes.changed.len(),
        ]
    };
    // One Vertex and two Edges come, and the beam's Wire and the Loops on both sides change.
    assert_eq!(
        [2, 6].map(|size| touched(purlin_benches::Tower(size, size, size))),
        [[3, 1, 3]; 2]
    );
}
