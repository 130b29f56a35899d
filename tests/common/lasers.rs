//! Reads the cuts of an SVG that was written for a laser.

use orbiform::kurbo::BezPath;

use super::Folder;

const INKSCAPE_LABEL: (&str, &str) = ("http://www.inkscape.org/namespaces/inkscape", "label");

/// Returns each subpath of the cutting layer, in the order in which the laser cuts them.
pub fn cuts(folder: &Folder, name: &str) -> Vec<BezPath> {
    let text = folder.read(name);
    let document = roxmltree::Document::parse(&text).unwrap();
    let layer = document
        .descendants()
        .find(|node| node.attribute(INKSCAPE_LABEL) == Some("3 cut"));
    let Some(layer) = layer else {
        return Vec::new();
    };
    let mut cuts = Vec::new();
    for data in layer.descendants().filter_map(|node| node.attribute("d")) {
        for subpath in data.split('M').skip(1) {
            cuts.push(BezPath::from_svg(&format!("M{subpath}")).unwrap());
        }
    }
    cuts
}
