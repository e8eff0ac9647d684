//! The native format.

use crate::common::*;
use purlin_core::internal::NameLookups;

/// A triangular Face of 6 m². Tests rely on the numbers of its lines.
const BY_HAND: &str = r#"Purlin(version: 1, elements: [
    Vertex(name: "A", point: (0, 0, 0)),
    Vertex(name: "B", point: (4, 0, 0)),
    Vertex(name: "C", point: (0, 3, 0)),
    Edge(name: "AB", start: "A", end: "B"),
    Edge(name: "BC", start: "B", end: "C"),
    Edge(name: "AC", start: "A", end: "C"),
    // A comment, and an element with an id in place of a name.
    Loop(id: 70, edges: [Forward("AB"), Forward("BC"), Backward("AC")]),
    Face(name: "Gusset", outer: 70),
])"#;

/// What a finding says of a file that is refused.
#[derive(Debug, PartialEq)]
struct Fault {
    code: &'static str,
    /// The line of the file, counted from 1.
    line: usize,
    /// The names of the elements at fault.
    elements: Vec<String>,
}

impl Fault {
    fn new(code: &'static str, line: usize, elements: &[&str]) -> Self {
        let elements = elements.iter().map(|name| name.to_string()).collect();
        Self {
            code,
            line,
            elements,
        }
    }
}

/// Why [`BY_HAND`] is refused once some of its text is replaced.
#[track_caller]
fn fault(from: &str, to: &str) -> Fault {
    assert!(BY_HAND.contains(from));
    let finding = loaded(BY_HAND.replace(from, to))
        .err()
        .unwrap()
        .into_findings()
        .remove(0);
    Fault {
        code: finding.code,
        line: finding.source.unwrap().line.unwrap(),
        elements: finding.elements,
    }
}

#[test]
fn a_file_written_by_hand_opens_in_any_encoding() {
    let utf16: Vec<u8> = "\u{feff}"
        .encode_utf16()
        .chain(BY_HAND.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows = format!("\u{feff}{}", BY_HAND.replace('\n', "\r\n"));
    for bytes in [BY_HAND.into(), utf16, windows.into_bytes()] {
        close(
            named::<Face>(&loaded(bytes).unwrap().0, "Gusset")
                .area()
                .unwrap(),
            6,
        );
    }
}

#[test]
fn an_open_loop_is_refused_with_its_line_and_the_name_of_its_face() {
    let Fault {
        code,
        line,
        elements,
    } = fault(r#", Backward("AC")"#, "");
    assert_eq!((code, line), ("loop-open", 9));
    assert!(elements.contains(&"Gusset".into()));
}

#[test]
fn a_dangling_reference_is_refused_with_its_line_and_the_name_of_its_element() {
    assert_eq!(
        fault(r#"start: "B""#, r#"start: "D""#),
        Fault::new("dangling-reference", 6, &["BC"])
    );
    assert_eq!(
        fault("outer: 70", "outer: 71"),
        Fault::new("dangling-reference", 10, &["Gusset"])
    );
    assert_eq!(
        fault("outer: 70", r#"outer: "A""#),
        Fault::new("wrong-kind", 10, &["Gusset"])
    );
}

#[test]
fn misspelt_fields_bad_numbers_and_repeated_ids_are_refused_with_their_line() {
    assert_eq!(
        fault("point: (4", "pont: (4"),
        Fault::new("bad-file", 3, &["B"])
    );
    assert_eq!(
        fault("(4, 0, 0)", "(inf, 0, 0)"),
        Fault::new("bad-value", 3, &["B"])
    );
    assert_eq!(
        fault("Face(", "Face(id: 70, "),
        Fault::new("bad-id", 10, &[])
    );
}

#[test]
fn a_newer_version_is_refused_and_a_file_cut_anywhere_gives_an_error() {
    assert_eq!(
        loaded(BY_HAND.replace("version: 1", "version: 3"))
            .err()
            .unwrap()
            .code(),
        "newer-version"
    );
    assert!((0..BY_HAND.len()).all(|end| loaded(&BY_HAND[..end]).is_err()));
}

#[test]
fn the_assets_are_written_back_byte_for_byte() {
    for name in ["building.ron", "every-class.ron"] {
        let saved = std::fs::read_to_string(asset(name)).unwrap();
        assert_eq!(text(&loaded(&saved).unwrap().0), saved, "{name}");
    }
}

/// The file is never edited. Saved again, it differs only in the line that gives its version.
#[test]
fn version_1_opens_whole_and_means_what_it_meant() {
    let frozen = include_str!("../frozen/version-1.ron");
    let (model, findings) = loaded(frozen).unwrap();
    let migrated = frozen.replacen("\n    version: 1,\n", "\n    version: 2,\n", 1);
    assert_eq!((text(&model), findings), (migrated, Vec::new()));
    // 2 kN/m on 6 m of beam, and 1.5 kPa on a slab of 6 by 4 m less an opening of 1 m2.
    near(
        total(&model, "Finishes").force,
        xyz(0, 0, -12e3 - 1.5e3 * 23.0),
    );
}

/// The file is never edited. Once the format moves on, this compares what it migrates to.
#[test]
fn version_2_opens_whole_and_means_what_it_meant() {
    let frozen = include_str!("../frozen/version-2.ron");
    let (model, findings) = loaded(frozen).unwrap();
    assert_eq!((text(&model), findings), (frozen.into(), Vec::new()));
    // The loads of this case are those of version 1.
    near(
        total(&model, "Finishes").force,
        xyz(0, 0, -12e3 - 1.5e3 * 23.0),
    );

    let core = named::<StructurePart>(&model, "Core");
    assert!(core.users::<InParts>().map(View::name).eq([Some("Wall")]));
    let drop_panel = named::<SurfaceMemberModifier>(&model, "Drop");
    let shared = SurfaceType::simple(0.35, named::<Material>(&model, "Concrete").handle());
    assert_eq!(drop_panel.body.surface_type, Some(shared));
    assert_eq!(
        with_code(&model.check(), "region-outside")[0].elements,
        ["Drop", "Slab"]
    );
    assert_eq!(named::<CurveLoad>(&model, "Q2").measure, Measure::FromStart);
}

#[test]
fn one_asset_uses_every_kind_and_aspect() {
    let saved = std::fs::read_to_string(asset("every-class.ron")).unwrap();
    let empty = Model::new();
    let kinds = empty.store().kinds().map(|kind| format!(" {kind}(id:"));
    let aspects = empty.store().aspect_keys().map(|key| format!(" {key}: "));
    assert_eq!(
        kinds
            .chain(aspects)
            .filter(|word| !saved.contains(word))
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn saving_over_the_input_replaces_it_and_a_failed_save_leaves_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ron");
    std::fs::write(&path, BY_HAND).unwrap();
    let (mut model, _) = Model::open(&path).unwrap();
    model.save(&path).unwrap();
    let saved = text(&model);
    let vertex = named::<Vertex>(&model, "A").entity();
    model.world_mut().despawn(vertex);
    assert!(model.save(&path).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), saved);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
