//! What is in the HTML and SVG files. What the viewer does with it is tested in a browser, beside
//! the viewer.

use crate::common::*;

const MARKUP: &str = "</script><img src=x onerror=alert(1)> & \"/* script */";

fn marked_up() -> (Model, PictureOptions) {
    let model = scripted(&format!(
        "AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (name: {MARKUP:?}))"
    ));
    let mut options = PictureOptions::default();
    (options.title, options.findings) = (MARKUP.into(), model.check());
    (model, options)
}

#[test]
fn names_stay_text_in_both_pictures() {
    let (model, options) = marked_up();
    let (page, still) = (
        html(model.store(), &options).unwrap().0,
        svg(model.store(), &options).unwrap(),
    );
    assert!(
        !page.contains("<img")
            && !still.contains("<img")
            && still.contains("&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt; &amp; ")
    );
    let data = page
        .split_once("application/json\">")
        .unwrap()
        .1
        .split_once("</script>")
        .unwrap()
        .0;
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(data).unwrap()["texts"][0],
        MARKUP
    );
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = html(
        Model::open(asset("every-class.ron")).unwrap().0.store(),
        &PictureOptions::default(),
    )
    .unwrap()
    .0;
    assert!(
        page.contains("default-src 'none'") && !page.contains("://") && !page.contains(" src=")
    );
}

#[test]
fn a_picture_is_the_same_at_site_coordinates_and_with_another_axis_up() {
    let mut model = Model::open(asset("building.ron")).unwrap().0;
    let lines = |model: &Model| {
        let still = svg(model.store(), &PictureOptions::default()).unwrap();
        still
            .lines()
            .filter(|line| line.contains("stroke-width=\"2.2\""))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let before = lines(&model);
    run(&mut model, r#"MoveModel(by: (6e6, -4e6, 100)), RotateModel(axis: (1, 0, 0), angle: -1.5707963267948966), Set(element: (kind: "Structure"), values: (up: Y))"#).unwrap();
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
