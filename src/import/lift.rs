//! Lifts the geometry of plain shapes out of the text before it is parsed.
//!
//! A tree takes about a kilobyte an element, and usvg refuses a million of them. So each run of plain siblings is read
//! here, and leaves behind one stand-in for each set of attributes in it. usvg works out how the stand-ins are painted.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use super::tags::{Attribute, Kind, Tags};
use super::weight::{MAX_DEPTH, too_deep};
use crate::error::{Error, Result};
use crate::geometry::Path;

/// Private-use characters, with which the ids that are added start.
const STAND_IN: char = '\u{f8f0}';
const LAYER: char = '\u{f8f1}';
/// The parser's time on an element grows with the square of this.
const MAX_ATTRIBUTES: usize = 1000;

/// A subpath of a lifted element.
pub(super) struct Lifted {
    pub path: Path,
    /// Which of its run's stand-ins it is painted like.
    pub stand_in: u32,
    /// Whether it is the first of its element.
    pub first: bool,
}

/// Lifted siblings, in paint order.
pub(super) type Run = Vec<Lifted>;

/// The run that an id stands in for, and its number there.
pub(super) fn stand_in(id: &str) -> Option<(usize, usize)> {
    let (run, number) = id.strip_prefix(STAND_IN)?.split_once('.')?;
    Some((run.parse().ok()?, number.parse().ok()?))
}

/// usvg drops a layer's label, and its id may be missing or shared. So a layer gets a last child with this in its id.
pub(super) fn layer_number(id: &str) -> Option<usize> {
    id.strip_prefix(LAYER)?.parse().ok()
}

/// The attributes that hold an element's geometry, and values for them that give a stand-in some area.
fn geometry(element: &str) -> Option<(&'static [&'static str], &'static str)> {
    Some(match element {
        "path" => (&["d"], r#"d="M0 0h1v1""#),
        "polyline" | "polygon" => (&["points"], r#"points="0 0 1 0 1 1""#),
        "line" => (&["x1", "y1", "x2", "y2"], r#"x2="1" y2="1""#),
        "circle" => (&["cx", "cy", "r"], r#"r="1""#),
        "ellipse" => (&["cx", "cy", "rx", "ry"], r#"rx="1" ry="1""#),
        "rect" => (
            &["x", "y", "width", "height", "rx", "ry"],
            r#"width="1" height="1""#,
        ),
        _ => return None,
    })
}

/// Whether anything may depend on the very shape or place of an element, which a stand-in does not have.
fn needs_real_shapes(text: &str) -> bool {
    let mut sheets = text
        .match_indices("style")
        .filter(|&(at, _)| text[..at].ends_with(['<', ':']));
    let mut read = 0;
    let picks_by_place = sheets.any(|(at, _)| {
        let start = at.max(read);
        read = text[start..]
            .find("</")
            .map_or(text.len(), |length| start + length);
        let sheet = text[start..read].replace("<![CDATA[", "");
        let mut selectors = sheet
            .split('}')
            .filter_map(|rule| Some(rule.split_once('{')?.0));
        selectors.any(|selector| selector.contains(['+', '[']) || selector.contains(":first-child"))
    });
    let clips_by_box =
        text.contains("clipPathUnits=\"object") || text.contains("clipPathUnits='object");
    picks_by_place || clips_by_box || text.contains("<marker") || text.contains(":marker ")
}

/// An id as far as every kind of reference to it spells it alike.
fn stem(id: &str) -> &str {
    &id[..id
        .bytes()
        .position(|byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(&byte))
        .unwrap_or(id.len())]
}

/// The thinner text, which has every line where it was, and the runs.
pub(super) fn lift(text: &str, name: &str) -> Result<(String, Vec<Run>)> {
    let referred: FxHashSet<&str> = text.split('#').skip(1).map(stem).collect();
    let is_referred = |it: &Attribute<'_>| it.name == "id" && referred.contains(stem(it.value));
    let enabled = !needs_real_shapes(text);
    let mut lifter = Lifter {
        text,
        ..Lifter::default()
    };
    // For each open element: whether its children are painted once and in place, and whether it may be a layer.
    let mut open: Vec<(bool, bool)> = Vec::new();
    let (mut tags, mut layers) = (Tags::new(text), 0);
    while let Some(tag) = tags.next_tag() {
        if tags.attributes.len() > MAX_ATTRIBUTES {
            let message = format!(
                "an element of {name} has more than the limit of {MAX_ATTRIBUTES} attributes"
            );
            return Err(Error::input(message).with_help("save it again as plain SVG"));
        }
        let plain = open.last().map_or(enabled, |&(plain, _)| plain)
            && !tags.attributes.iter().any(is_referred);
        let kind = if tag.kind == Kind::Open && tags.eat_close(tag.name) {
            Kind::Empty
        } else {
            tag.kind
        };
        let span = tag.span.start..tags.position();
        if kind == Kind::Empty
            && plain
            && !open.is_empty()
            && lifter.lift(tag.name, &tags.attributes, span)
        {
            continue;
        }
        lifter.end_run();
        match kind {
            Kind::Open if open.len() >= MAX_DEPTH => return Err(too_deep(name)),
            Kind::Open => {
                let layer = tags
                    .attributes
                    .iter()
                    .any(|it| it.name.ends_with(":groupmode"));
                open.push((plain && matches!(tag.name, "svg" | "g" | "a"), layer));
            }
            Kind::Close if open.pop().is_some_and(|(_, layer)| layer) => {
                lifter.copy_to(tag.span.start);
                let _ = write!(lifter.out, r#"<{} id="{LAYER}{layers}"/>"#, tag.name);
                layers += 1;
            }
            _ => {}
        }
    }
    lifter.end_run();
    lifter.copy_to(text.len());
    Ok((lifter.out, lifter.runs))
}

#[derive(Default)]
struct Lifter<'a> {
    text: &'a str,
    out: String,
    /// How much of the text has been dealt with.
    done: usize,
    runs: Vec<Run>,
    run: Run,
    /// The run's stand-ins, by their markup.
    stand_ins: FxHashMap<String, u32>,
    markup: String,
    outline: Outline,
}

impl Lifter<'_> {
    fn copy_to(&mut self, end: usize) {
        self.out += &self.text[self.done..end];
        self.done = end;
    }

    fn end_run(&mut self) {
        if !self.stand_ins.is_empty() {
            self.run.shrink_to_fit();
            self.runs.push(std::mem::take(&mut self.run));
            self.stand_ins = FxHashMap::default();
        }
    }

    /// Takes an element into the run, unless it needs usvg: for units, entities, rounded corners or a fault.
    fn lift(
        &mut self,
        element: &str,
        attributes: &[Attribute<'_>],
        span: std::ops::Range<usize>,
    ) -> bool {
        let Some((keys, stand_in_geometry)) = geometry(element) else {
            return false;
        };
        let value = |key: &str| {
            attributes
                .iter()
                .find(|it| it.name == key)
                .map(|it| it.value)
        };
        if value("pathLength").is_some() || self.outline.read(element, value).is_err() {
            return false;
        }
        // An entity between two elements may hold a third.
        if self.text[self.done..span.start].contains('&') {
            self.end_run();
        }
        self.markup.clear();
        self.markup += element;
        let idle = |name: &str| name == "id" || name.starts_with("data-") || name.contains(':');
        for attribute in attributes
            .iter()
            .filter(|it| !keys.contains(&it.name) && !idle(it.name))
        {
            self.markup.extend([" ", attribute.whole]);
        }
        self.copy_to(span.start);
        let stand_in = self
            .stand_ins
            .get(&self.markup)
            .copied()
            .unwrap_or_else(|| {
                let (run, number, markup) = (
                    self.runs.len(),
                    self.stand_ins.len() as u32,
                    self.markup.replace('\n', " "),
                );
                let _ = write!(
                    self.out,
                    r#"<{markup} id="{STAND_IN}{run}.{number}" {stand_in_geometry}/>"#
                );
                self.stand_ins.insert(self.markup.clone(), number);
                number
            });
        self.out.extend(self.text[span.clone()].matches('\n'));
        self.done = span.end;
        let paths = self.outline.take_paths().into_iter().enumerate();
        self.run.extend(paths.map(|(i, path)| Lifted {
            path,
            stand_in,
            first: i == 0,
        }));
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;
    use crate::import::read;
    use crate::monitor::Monitor;

    #[test]
    fn a_run_leaves_a_stand_in_for_each_look_and_keeps_its_lines() {
        let pair = "<line x2='5' stroke='red'/>\n<line id='a'\n y2='5' stroke='blue'></line>\n";
        let (text, runs) = lift(&format!("<svg>{}</svg>", pair.repeat(50)), "").unwrap();
        assert_eq!(
            (
                text.matches("<line").count(),
                text.matches('\n').count(),
                runs[0].len()
            ),
            (2, 150, 100)
        );
    }

    fn element() -> impl Strategy<Value = String> {
        let shape = prop::sample::select(vec![
            "path d='M1 2l30 4q5 9 -9 20zm4 4h9v9'",
            "polyline points='1,1 20,3 9,30'",
            "polygon points='5 5 40 9 9 44'",
            "line x1='3' x2='40' y2='7'",
            "circle cx='20' cy='20' r='9'",
            "ellipse cx='20' cy='30' rx='9' ry='4'",
            "rect x='2' y='3' width='20' height='9'",
            "rect width='50%' height='9' rx='2'",
        ]);
        let look = prop::sample::select(vec![
            "",
            "class='c'",
            "id='named'",
            "fill='none' stroke='red'",
            "display='none'",
            "opacity='.5' transform='rotate(20)'",
            "style='stroke:teal;stroke-dasharray:7 3'",
            "clip-path='url(#clip)'",
        ]);
        (shape, look, any::<bool>()).prop_map(|(shape, look, grouped)| match grouped {
            true => format!("<g stroke='navy' transform='scale(2 1)'><{shape} {look}/></g>"),
            false => format!("<{shape} {look}/>"),
        })
    }

    proptest! {
        #![proptest_config(seeded(128))]
        #[test]
        fn lifting_changes_no_mark(elements in prop::collection::vec(element(), 1..12)) {
            let marks = |extra: &str| {
                let text = format!(
                    "<svg viewBox='0 0 99 99'><style>.c{{fill:gold}} #named{{fill:tan}} g>circle{{fill:none}}</style>\
                     <clipPath id='clip'><rect width='15' height='99'/></clipPath>{}{extra}</svg>",
                    elements.concat()
                );
                read(text, "", &Monitor::default()).unwrap().artwork.marks
            };
            // A marker, even an unused one, leaves every shape to usvg.
            let (lifted, left) = (marks(""), marks("<marker/>"));
            prop_assert_eq!(lifted.len(), left.len());
            for (a, b) in lifted.iter().zip(&left) {
                prop_assert_eq!(a.ink.svg_paint(), b.ink.svg_paint());
                let (a, b) = (a.primitive.bounds().unwrap(), b.primitive.bounds().unwrap());
                prop_assert!((a.origin() - b.origin()).hypot() + (a.size() - b.size()).to_vec2().hypot() < 1e-2);
            }
        }
    }
}
