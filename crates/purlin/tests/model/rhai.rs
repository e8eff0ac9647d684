//! Rhai scripts.

use std::time::Duration;

use crate::common::*;

/// One of the scripts in `assets/scripts`.
fn shipped(name: &str) -> Script {
    Script::from_rhai(std::fs::read(asset("scripts").join(name)).unwrap()).unwrap()
}

fn apply(model: &mut Model, script: &Script) -> ChangeSet {
    model.edit(|tx| script.apply(tx)).unwrap().1
}

/// The messages of a script's findings, which hold what it prints.
fn printed(source: &str) -> Vec<String> {
    let changes = apply(&mut scripted(""), &Script::from_rhai(source).unwrap());
    changes
        .findings
        .into_iter()
        .map(|finding| finding.message)
        .collect()
}

/// Why a script is refused, given 300 ms on a model with one member, "Girder".
#[track_caller]
fn failure(source: &str) -> Finding {
    let mut model =
        scripted("AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (name: \"Girder\"))");
    refusal(&mut model, |tx| {
        Script::from_rhai(source)?
            .with_time_limit(Duration::from_millis(300))
            .apply(tx)
    })
}

#[test]
fn a_script_of_under_40_lines_builds_ten_storeys_that_check_clean() {
    let mut model = Model::new();
    apply(&mut model, &shipped("building.rhai"));
    assert!(
        std::fs::read_to_string(asset("scripts/building.rhai"))
            .unwrap()
            .lines()
            .count()
            < 40
    );
    assert_eq!(model.check(), []);
    let counts = model.summary().unwrap().counts;
    assert_eq!(
        (
            topology(&model),
            counts.storeys,
            counts.supports,
            counts.parts
        ),
        ([176, 400, 90], 11, 16, 1)
    );
    close(total(&model, "Live").force.z, -3e3 * 18.0 * 18.0 * 10.0);
}

#[test]
fn the_shipped_scripts_pin_beams_cut_columns_and_load_slabs() {
    let (mut model, _) = Model::open(asset("building.ron")).unwrap();
    let before = model.summary().unwrap();
    let members = before.counts.curve_members;
    let area = before.surface_area;
    apply(&mut model, &shipped("cut-columns.rhai"));
    assert_eq!(model.summary().unwrap().counts.curve_members, members + 6);
    let top = model.store().storeys()[2].handle();
    let on_top = |model: &Model, class| {
        model
            .store()
            .all::<CurveMember>()
            .filter(|member| member.class == class && member.aspect() == Some(&OnStorey(top)))
            .map(|member| member.aspect::<Releases>().cloned())
            .collect::<Vec<_>>()
    };
    assert_eq!(on_top(&model, CurveMemberClass::Column).len(), 6);
    apply(&mut model, &shipped("pin-beams.rhai"));
    assert_eq!(
        on_top(&model, CurveMemberClass::Beam),
        vec![Some(Releases::both_ends(Fixities::HINGED)); 5]
    );
    apply(
        &mut model,
        &shipped("load-slabs.rhai").with_parameter("kPa", 2),
    );
    near(total(&model, "Finishes").force, xyz(0, 0, -2e3 * area));
}

#[test]
fn scripts_have_units_true_division_and_queries() {
    assert_eq!(
        printed("print(7 / 2); print([1, 2, 3][4 / 2]); print(2.5.kN + mm(500)); print(1.ft)"),
        ["3.5", "3", "2500.5", "0.3048"]
    );
    let source = r#"let beam = add_member([[0, 0, 0], [3, 4, 0]], #{section: "P"});
        add("CurveLoad", #{case: "LC", host: beam, value: #{Uniform: #{force: [0, 0, -2.kN]}}});
        let pieces = split_member(beam, #{Distance: 1});
        print(element(pieces[1]).length.round()); print(element(beam).section);
        print(resultant("LC").force[2].round());
        print(meeting_at(element(beam).vertices[1])); print(findings()[0].code)"#;
    assert_eq!(
        printed(source),
        ["4.0", "P", "-10000.0", r#"["B1", "B1.2"]"#, "floating"]
    );
}

#[test]
fn an_error_gives_its_line_and_a_near_name_and_changes_nothing() {
    for (wrong, hint) in [
        (r#"reverse_member("Girdre")"#, "\"Girder\""),
        (r#"reverse_membr("Girder")"#, "\"reverse_member\""),
        (r#"set("Girder", #{sektion: "P"})"#, "\"section\""),
        (r#"reverse_member("Girder", 1)"#, "(member)"),
        (r#"print(element("Girder").lenght)"#, "\"length\""),
        ("let height = 1; print(heigth)", "\"height\""),
    ] {
        let finding = failure(&format!("move_model([1, 0, 0]);\nfn noop() {{}}\n{wrong};"));
        assert_eq!(
            finding.source.as_ref().and_then(|source| source.line),
            Some(3),
            "{finding}"
        );
        assert!(
            finding
                .hint
                .as_ref()
                .is_some_and(|given| given.contains(hint)),
            "{finding}"
        );
    }
    assert_eq!(failure("\nlet = 3").source.unwrap().line, Some(2));
    assert!(
        failure("move_model([0 / 0, 0, 0])")
            .message
            .contains("not a finite number")
    );
    assert!(failure("let a = 7; a /= 2").message.contains("fraction"));
    let mut model = Model::new();
    assert!(
        refusal(&mut model, |tx| shipped("building.rhai")
            .with_parameter("storys", 1)
            .apply(tx))
        .message
        .contains("storys")
    );
}

#[test]
fn limits_stop_endless_loops_recursion_and_growth() {
    for source in [
        "loop {}",
        "loop { try { loop {} } catch {} }",
        "loop { sleep(100) }",
        "loop { move_model([1, 0, 0]) }",
        "loop { print(1) }",
        "fn down(n) { down(n + 1) } down(0)",
        r#"let text = "a"; loop { text += text }"#,
        "let list = [1]; loop { list += list }",
        "let list = []; loop { list = [list] }",
        "let list = []; list.pad(1000000000, 0)",
    ] {
        assert_eq!(failure(source).code, "too-large", "{source}");
    }
}

#[test]
fn a_script_cannot_read_a_file() {
    let path = asset("scripts/building").display().to_string();
    for source in [format!("import {path:?} as other;"), r#"eval("1")"#.into()] {
        assert_eq!(failure(&source).code, "bad-script", "{source}");
    }
}

#[test]
fn what_rhai_does_not_count_is_stopped_too() {
    let text = r#"let text = ""; text.pad(1000000, "aaaaaaaaaa");"#;
    for source in [
        "let f = || 1; loop { let g = f; f = || g; }",
        r#"let f = || 1; loop { let g = f; let t = text + "x"; f = || [g, t]; }"#,
        r#"let other = text; text.replace("a", other)"#,
        "let list = []; list.pad(90000, 1); list.map(|x| text + x)",
    ] {
        assert_eq!(
            failure(&format!("{text}{source}")).code,
            "too-large",
            "{source}"
        );
    }
    assert_eq!(
        failure(r#"let f = Fn("x"); loop { f = f.curry(f); }"#).code,
        "bad-script"
    );
}

#[test]
fn a_model_that_is_not_valid_yet_can_be_asked_about_and_edited() {
    let cycle =
        r#"add("LoadCombination", #{name: "C", terms: [#{of: "C", factor: 1}]}); resultant("C");"#;
    assert_eq!(failure(cycle).code, "combination-cycle");
    let circle =
        r#"let wire = element("Girder").wire; set(wire, #{represents: [wire]}); meeting_at(wire);"#;
    assert_eq!(failure(circle).code, "wrong-kind");
    let chain = r#"let host = "Girder";
        for i in 0..100 {
            host = add("CurveLoad", #{case: "LC", host: host, value: #{Uniform: #{}}});
        }
        split_member("Girder", #{Fraction: 0.5});"#;
    assert!(["too-large", "wrong-kind"].contains(&failure(chain).code));
}

#[test]
fn a_script_copies_mirrors_aligns_and_extends() {
    let program = r#"
        let post = add_member([[1, 0, 0], [1, 0, 2.5]]);
        let beam = add_member([[-9, 0, 3], [9, 0, 3]]);
        add("PointLoad", #{case: "LC", host: post, at: #{FromStart: 1},
            value: #{force: [0, 1, 0]}});
        let posts = copy(post, [2, 0, 0], 2) + [post];
        posts += mirror(posts, [0, 0, 0], [1, 0, 0]);
        extend_member(posts, beam);
        align(posts, #{Level: -1}, 1.5);
        print(posts.len());"#;
    let mut model = scripted("");
    let script = Script::from_rhai(program).unwrap();
    let (_, changes) = model.edit(|tx| script.apply(tx)).unwrap();
    assert_eq!(with_code(&changes.findings, "printed")[0].message, "6");
    close(model.summary().unwrap().curve_length, 18 + 6 * 4);
    assert_eq!(model.store().parts().unwrap().len(), 1);
    // Each load is still 1 m above the foot of its post, which is now at the level 0.
    same_force(total(&model, "LC"), Force::new([0.0, 6.0, 0.0]));
}

#[test]
fn a_resultant_passes_on_its_warnings() {
    let mut model = scripted(
        r#"AddSurfaceMember(outline: [(0, 0, 0), (1, 0, 0), (0, 1, 0)]),
        Add(PointLoad(case: "LC", host: "S1", at: Surface((5, 5)), value: (force: (0, 0, -1))))"#,
    );
    let script = Script::from_rhai(r#"resultant("LC");"#).unwrap();
    let (_, changes) = model.edit(|tx| script.apply(tx)).unwrap();
    assert_eq!(with_code(&changes.findings, "load-misses").len(), 1);
}
