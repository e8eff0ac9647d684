//! What is in the HTML and SVG files. What the viewer does with it is tested in a browser, beside
//! the viewer.

use crate::common::*;

const MARKUP: &str = "</script><img src=x onerror=alert(1)> & \"/* script */";

/// A model and options that have [`MARKUP`] in a member's name, in the title and in the findings.
fn marked_up() -> (Model, PictureOptions) {
    let model = scripted(&format!(
        "AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (name: {MARKUP:?}))"
    ));
    let mut options = PictureOptions::default();
    options.title = MARKUP.into();
    options.findings = model.check();
    (model, options)
}

#[test]
fn names_stay_text_in_both_pictures() {
    let (model, options) = marked_up();
    let (page, _) = html(model.store(), &options).unwrap();
    let still = svg(model.store(), &options).unwrap();
    assert!(
        !page.contains("<img")
            && !still.contains("<img")
            && still.contains("&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt; &amp; ")
    );
    let (_, from_data) = page.split_once("application/json\">").unwrap();
    let (data, _) = from_data.split_once("</script>").unwrap();
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(data).unwrap()["texts"][0],
        MARKUP
    );
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let (page, _) = html(
        Model::open(asset("every-class.ron")).unwrap().0.store(),
        &PictureOptions::default(),
    )
    .unwrap();
    assert!(
        page.contains("default-src 'none'") && !page.contains("://") && !page.contains(" src=")
    );
}

#[test]
fn a_picture_is_the_same_at_site_coordinates_and_with_another_axis_up() {
    let (mut model, _) = Model::open(asset("building.ron")).unwrap();
    let lines = |model: &Model| {
        let still = svg(model.store(), &PictureOptions::default()).unwrap();
        still
            .lines()
            .filter(|line| line.contains("stroke-width=\"2.2\""))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let before = lines(&model);
    let edits = r#"MoveModel(by: (6e6, -4e6, 100)),
        RotateModel(axis: (1, 0, 0), angle: -1.5707963267948966),
        Set(element: (kind: "Structure"), values: (up: Y))"#;
    run(&mut model, edits).unwrap();
    assert_eq!((before.len(), lines(&model)), (20, before));
}

#[test]
fn an_empty_model_has_a_picture() {
    assert!(
        svg(Model::new().store(), &PictureOptions::default())
            .unwrap()
            .ends_with("</svg>\n")
    );
    assert!(
        html(Model::new().store(), &PictureOptions::default())
            .unwrap()
            .0
            .contains("\"items\":[]")
    );
}
