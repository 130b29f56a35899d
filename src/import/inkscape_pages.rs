//! Reads the pages of a file from Inkscape 1.2 or later, which lie side by side on one canvas.

use kurbo::{Affine, Point, Rect, Size};
use roxmltree::{Document, Node};

use super::document_info::INKSCAPE_NAMESPACE;

#[derive(Debug, Clone)]
pub(crate) struct InkscapePage {
    pub label: Option<String>,
    /// Its place, in the millimetres of the file's marks.
    pub rect: Rect,
}

/// Lists the pages in their order. `size` is that of the `<svg>` element, in millimetres.
pub(super) fn read_pages(
    document: &Document<'_>,
    size: Size,
    mm_per_pixel: f64,
) -> Vec<InkscapePage> {
    let root = document.root_element();
    let mut pages: Vec<InkscapePage> = root
        .children()
        .filter(|node| node.tag_name().name() == "namedview")
        .flat_map(|view| view.children())
        .filter(|node| node.has_tag_name((INKSCAPE_NAMESPACE, "page")))
        .map(read_page)
        .collect();

    let mut to_page = Affine::scale(mm_per_pixel);
    if let Some(text) = root.attribute("viewBox")
        && let Ok(view_box) = text.parse::<svgtypes::ViewBox>()
    {
        to_page = Affine::scale_non_uniform(size.width / view_box.w, size.height / view_box.h);
        // Inkscape puts the first page at 0, 0 wherever the `viewBox` starts. A file that puts it
        // at the start of the `viewBox` means the same.
        let origin = Point::new(view_box.x, view_box.y);
        if pages.first().is_some_and(|it| it.rect.origin() == origin) {
            to_page = to_page.pre_translate(-origin.to_vec2());
        }
    }
    for page in &mut pages {
        let rect = to_page.transform_rect_bbox(page.rect);
        let size = (rect.size() * 1e3).round() / 1e3;
        page.rect = rect.with_size(size);
    }
    pages
}

/// Reads a page in the file's own units. As in Inkscape, a number that is missing is 0.
fn read_page(element: Node<'_, '_>) -> InkscapePage {
    let number = |name: &str| {
        let text = element.attribute(name).unwrap_or("");
        let length = text.trim().parse::<svgtypes::Length>();
        length.map_or(0.0, |length| length.number)
    };
    let label = element.attribute((INKSCAPE_NAMESPACE, "label"));
    InkscapePage {
        label: label.filter(|it| !it.trim().is_empty()).map(str::to_owned),
        rect: Rect::from_origin_size(
            (number("x"), number("y")),
            (number("width"), number("height")),
        ),
    }
}
