//! Files that real programs exported, and the results that they stored.

use super::*;
use crate::corpus::{bytes, json, open};
use crate::workbook::{Row, sheets};

#[test]
#[ignore = "needs the corpus"]
fn the_frames_solve_in_equilibrium() {
    for file in [
        "scia-hall-1.0.5",
        "scia-hall-2.1.0",
        "dlubal-frame-1.0.5",
        "karamba-truss-2.3.0",
    ] {
        let Solved { model, results, .. } =
            Solved::with(open(&format!("saf/{file}.xlsx")), &SolveOptions::default());
        let store = model.store();
        let mut loaded = false;
        for case in store.all::<LoadCase>() {
            let reactions = store
                .elements()
                .filter_map(|support| results.reaction(support, case).ok());
            let held: Force = reactions
                .map(|reaction| reaction.value.at_arm(reaction.at))
                .sum();
            let load = Resultants::new(store).of(case).unwrap();
            assert!(
                (held + load).force.length() <= 1e-8 * load.force.length().max(1e3),
                "{file} {case}"
            );
            assert!(
                (held + load).moment.length() <= 1e-8 * load.moment.length().max(1e4),
                "{file} {case}"
            );
            loaded |= load.force.length() > 1e3;
        }
        assert!(loaded, "{file}");
    }
}

/// What a row holds under a plain header, or nothing.
fn cell<'a>(row: &'a Row, header: &str) -> &'a str {
    row.iter()
        .find(|cell| cell.header == header)
        .map_or("", |cell| &cell.text)
}

/// The forces at the start of one member, as a SAF workbook has them.
struct StartForces {
    member: String,
    /// N, Vy, Vz, Mx, My and Mz.
    forces: [f64; 6],
}

/// The forces at the start of each member under the first case, in the order of the members' names.
fn starts(book: &[u8]) -> Vec<StartForces> {
    let rows = sheets(book)
        .into_iter()
        .find(|sheet| sheet.name == "ResultInternalForce1D")
        .unwrap()
        .rows;
    let first = rows
        .iter()
        .filter(|row| cell(row, "loadcase") == "LC1" && cell(row, "index") == "1");
    let forces =
        |row| ["n", "vy", "vz", "mx", "my", "mz"].map(|force| cell(row, force).parse().unwrap());
    let mut starts: Vec<_> = first
        .map(|row| StartForces {
            member: cell(row, "member").to_owned(),
            forces: forces(row),
        })
        .collect();
    starts.sort_by(|a, b| a.member.cmp(&b.member));
    starts
}

/// SCIA's shear areas are not in the file, which leaves about one per cent between the two. A wrong
/// sign would be 200.
#[test]
#[ignore = "needs the corpus"]
fn the_forces_that_are_written_have_the_sizes_and_signs_that_scia_stored() {
    let file = "saf/scia-frame-results-2.1.0.xlsx";
    let mut options = SolveOptions::default();
    options.shear_deformation = true;
    let solved = Solved::with(open(file), &options);
    let theirs = starts(&bytes(file));
    let ours = starts(&Format::Saf.write(solved.model.store()).unwrap().0);
    assert!(
        theirs.len() > 5
            && theirs
                .iter()
                .map(|start| &start.member)
                .eq(ours.iter().map(|start| &start.member))
    );
    let gaps = [0, 1, 2, 3, 4, 5].map(|k| {
        let largest = theirs
            .iter()
            .map(|start| start.forces[k].abs())
            .fold(0.0, f64::max);
        theirs
            .iter()
            .zip(&ours)
            .map(|(a, b)| (a.forces[k] - b.forces[k]).abs() / largest)
            .fold(0.0, f64::max)
    });
    eprintln!("gaps to SCIA: {gaps:.4?}");
    assert!(gaps.iter().all(|gap| *gap < 0.02), "{gaps:?}");
}

/// The file's wall beams name a section that it does not have. Tekla's first-order analysis has no
/// eccentricities, and its slabs do not bend.
#[test]
#[ignore = "needs the corpus"]
fn the_reactions_are_those_that_tekla_stored_if_the_building_is_modelled_as_tekla_does() {
    let file = "xmi/tsd22-building.json";
    let mut model = open(file);
    let edits = r#"Set(element: "ELM*", values: (section: "300x800")),
        Set(element: (class: Slab), values: (bending: Membrane, body: (placement: Middle))),
        Set(element: (kind: "CurveMember"), values: (placement: Centroid))"#;
    run(&mut model, edits).unwrap();
    let mut options = SolveOptions::default();
    options.ignore_unsupported = true;
    let solved = Solved::with(model, &options).under("1 STR_{1}-1.35G+1.5Q");
    let json = json(bytes(file));
    for index in 0..5 {
        let cell = |title: &str| {
            json["StructuralPointReaction"][index][title]
                .as_str()
                .unwrap()
        };
        let stored: f64 = cell("ReactionZ")
            .split(';')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        within(
            solved
                .reaction(cell("Name").trim_start_matches("Reaction - "))
                .force
                .z,
            1e3 * stored,
            0.035,
        );
    }
}
