//! Pictures of a Purlin model: an HTML page with a viewer in it, or an SVG still. Neither needs a
//! network, and names from files stay text in both.

mod encoding;
mod grid;
mod html;
mod layer;
mod loads;
mod properties;
mod results;
mod scene;
mod structure;
mod svg;
mod symbols;

use purlin_core::{Entity, Finding, Result, Store};

/// What to put in a picture, besides the model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PictureOptions {
    /// The heading.
    pub title: String,
    /// The findings to list in HTML, and to mark in SVG.
    pub findings: Vec<Finding>,
    /// The case or combination whose loads and deformed shape SVG shows, and that HTML starts
    /// with.
    pub loading: Option<Entity>,
}

/// One HTML file with a viewer. It shows the model's results too, unless they are stale. The
/// findings say what was too much for one page.
pub fn html(store: Store<'_>, options: &PictureOptions) -> Result<(String, Vec<Finding>)> {
    store.validate()?;
    html::write(store, options)
}

/// A still picture, seen from above a corner.
pub fn svg(store: Store<'_>, options: &PictureOptions) -> Result<String> {
    store.validate()?;
    svg::write(store, options)
}
