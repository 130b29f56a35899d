//! What each extension does with the selected objects.

use std::path::Path;

use kurbo::{Rect, Size, Vec2};
use roxmltree::Node;

use super::document::OpenDocument;
use super::insertion::DocumentEdit;
use super::options::{Effect, EffectOptions};
use crate::device::DeviceSettings;
use crate::drawing::{MarkGeometry, PaintKind, fit_transform};
use crate::error::{Error, Result};
use crate::geometry::{FillRule, Shape, union};
use crate::import::{self, ImportedSvg};
use crate::monitor::Monitor;
use crate::pipeline::prepare_svg;
use crate::plot;
use crate::recipe::Recipe;
use crate::source::KeyOverride;
use crate::svg_markup::shape_as_svg;
use crate::symmetry::SymmetryGroup;

/// The page on which a region is drawn reaches this many millimetres beyond it.
const PAGE_BORDER: f64 = 2.0;
/// A repeat that should keep the art's size is first laid out with a cell of this many millimetres.
const TRIAL_CELL: f64 = 100.0;

/// Only Inkscape knows the document's fonts, so only it can outline their letters.
const TO_PATH: &str = "select the text, and choose Path, Object to Path";

/// One run of an extension.
struct EffectRun<'r, 'a> {
    document: &'r OpenDocument<'a>,
    options: &'r EffectOptions,
    monitor: &'r Monitor<'r>,
}

/// Returns the new document.
pub(crate) fn apply(options: &EffectOptions, text: &str, monitor: &Monitor<'_>) -> Result<String> {
    let document = OpenDocument::parse(text)?;
    let selection = document.objects(&options.ids)?;
    let run = EffectRun {
        document: &document,
        options,
        monitor,
    };
    let mut edit = DocumentEdit::new(&document);
    let (label, (recipe, corner)) = match options.effect {
        Effect::Fill => ("motif fill", run.fill(&selection)?),
        Effect::Pattern => ("pattern", run.pattern(&selection)?),
        Effect::Repeat => ("repeat", run.repeat(&selection)?),
        Effect::Optimise => {
            run.optimise(selection, &mut edit)?;
            return Ok(edit.into_text());
        }
    };
    let drawing = recipe.render_with(monitor)?;
    for warning in drawing.warnings() {
        // Every dialog has a seed, which some patterns have no use for.
        if !warning.contains("`seed`") {
            monitor.warn(warning);
        }
    }
    edit.add_group(drawing, corner, label, selection[0])?;
    Ok(edit.into_text())
}

fn set_text(recipe: &mut Recipe, key: &str, text: &str) -> Result<()> {
    recipe.set(key, &KeyOverride::text(key, text).value)
}

fn select_more(what: &str) -> Error {
    Error::input("too little is selected").with_help(format!("select {what}"))
}

fn name_of(objects: &[Node<'_, '_>]) -> String {
    match objects {
        [only] => format!("the object `{}`", only.attribute("id").unwrap_or_default()),
        _ => "the selection".into(),
    }
}

/// Gives the recipe a page around a box, and returns where that page's corner lies.
fn put_page_around(recipe: &mut Recipe, bounds: Rect, border: f64) -> Result<Vec2> {
    let page = bounds.inset(border);
    let size = format!("{:.6}x{:.6}mm", page.width(), page.height());
    recipe.set("page", &format!("{{ size = '{size}', margin = 0 }}"))?;
    Ok(page.origin().to_vec2())
}

impl<'a> EffectRun<'_, 'a> {
    /// Reads objects where they lie, also beside the page.
    fn read(&self, objects: &[Node<'_, 'a>]) -> Result<ImportedSvg> {
        // Whatever is wrong with an object is said when the recipe reads it.
        let file = import::read(
            self.document.extract(objects),
            &name_of(objects),
            &Monitor::default(),
        )?;
        if file.artwork.marks.is_empty() {
            return Err(
                Error::input(format!("{} has no fill or stroke to draw", file.name)).with_help(
                    "give it one; an image must first be traced, under Path, Trace Bitmap",
                ),
            );
        }
        Ok(file)
    }

    /// Makes the area inside some objects the recipe's frame, and returns the corner of its page.
    fn frame_in(&self, recipe: &mut Recipe, objects: &[Node<'_, 'a>]) -> Result<Vec2> {
        let mut insides = Vec::new();
        for &object in objects {
            insides.push(self.inside_of(object)?);
        }
        let region = union(&insides);
        let bounds = region.bounds().unwrap_or_default();
        if bounds.size().min_side() < 1.0 {
            return Err(
                Error::input("the shape to fill is under 1 mm across").with_help("enlarge it")
            );
        }
        let corner = put_page_around(recipe, bounds, PAGE_BORDER)?;
        recipe.set(
            "frame",
            &format!("{{ size = {:?} }}", [bounds.width(), bounds.height()]),
        )?;
        set_text(
            recipe,
            "frame.svg",
            &shape_as_svg(&region, bounds.inset(PAGE_BORDER)),
        )?;
        Ok(corner)
    }

    /// Returns an object's fills, or if it has none, what its closed outlines enclose.
    fn inside_of(&self, object: Node<'_, 'a>) -> Result<Shape> {
        if self.document.shows_text(&[object]) {
            return Err(Error::input("text cannot be filled until it is a path").with_help(TO_PATH));
        }
        let file = self.read(&[object])?;
        let mut fills = Vec::new();
        let mut rings = Vec::new();
        for mark in file.artwork.marks {
            let is_fill = mark
                .ink
                .svg_paint()
                .is_some_and(|it| matches!(it.kind, PaintKind::Fill { .. }));
            match mark.geometry {
                MarkGeometry::Shape(shape) if is_fill => fills.push(shape),
                MarkGeometry::Stroke(path) if path.is_closed() => rings.push(path),
                _ => {}
            }
        }
        if fills.is_empty() && rings.is_empty() {
            return Err(Error::input(format!("{} has no inside to fill", file.name))
                .with_help("close its outline or give it a fill, and select it first"));
        }
        if fills.is_empty() {
            let rule = FillRule::EvenOdd;
            fills.push(Shape { rings, rule });
        }
        Ok(union(&fills))
    }

    /// Writes some objects into a motif's or a drawing's table, and returns the box around them.
    fn put_art(&self, recipe: &mut Recipe, table: &str, objects: &[Node<'_, 'a>]) -> Result<Rect> {
        self.warn_of_text(objects);
        let bounds = self.read(objects)?.artwork.bounds().unwrap_or_default();
        // The window has room for broad strokes.
        let window = bounds.inset(bounds.size().max_side() + PAGE_BORDER);
        set_text(
            recipe,
            &format!("{table}.svg"),
            &self.document.extract_in_window(objects, window),
        )?;
        set_text(recipe, &format!("{table}.name"), &name_of(objects))?;
        Ok(bounds)
    }

    fn warn_of_text(&self, objects: &[Node<'_, 'a>]) {
        if self.document.shows_text(objects) {
            self.monitor.warn(format!(
                "text is drawn in orbiform's own font; to keep yours, undo, {TO_PATH}"
            ));
        }
    }

    fn new_recipe(&self) -> Result<Recipe> {
        let mut recipe = Recipe::without_file_access("")?;
        recipe.take_newest_version()?;
        set_text(&mut recipe, "style", &self.options.style)?;
        Ok(recipe)
    }

    fn fill(&self, selection: &[Node<'_, 'a>]) -> Result<(Recipe, Vec2)> {
        let [region, motifs @ ..] = selection else {
            return Err(select_more("the shape to fill, and then each motif"));
        };
        if motifs.is_empty() {
            return Err(select_more(
                "the shape to fill, and then, with Shift, at least one motif",
            ));
        }
        let options = self.options;
        let mut recipe = self.new_recipe()?;
        let corner = self.frame_in(&mut recipe, &[*region])?;
        recipe.set("seed", &options.seed.to_string())?;
        set_text(&mut recipe, "fill.arrangement", &options.arrangement)?;
        set_text(&mut recipe, "fill.rotation", &options.rotation)?;
        if options.style == "print" || options.style == "solid" {
            recipe.set("fill.colouring", "own")?;
        }
        if options.count > 0 {
            recipe.set("fill.count", &options.count.to_string())?;
        }
        if options.gap > 0.0 {
            recipe.set("fill.gap", &options.gap.to_string())?;
        }
        // One size alone is enough, and the other follows it.
        let across = match (options.smallest, options.largest) {
            (0.0, 0.0) => None,
            (0.0, largest) => Some([largest / 3.0, largest]),
            (smallest, 0.0) => Some([smallest, 3.0 * smallest]),
            (smallest, largest) => Some([smallest, largest]),
        };
        for (index, &motif) in motifs.iter().enumerate() {
            let table = format!("fill.motifs.{index}");
            self.put_art(&mut recipe, &table, &[motif])?;
            if let Some(across) = across {
                recipe.set(&format!("{table}.across"), &format!("{across:?}"))?;
            }
        }
        Ok((recipe, corner))
    }

    fn pattern(&self, selection: &[Node<'_, 'a>]) -> Result<(Recipe, Vec2)> {
        if selection.is_empty() {
            return Err(select_more("the shape that the pattern is to fill"));
        }
        let options = self.options;
        // Inkscape passes a folder for a path that was left empty.
        let has_own_recipe = !options.recipe.is_empty() && !Path::new(&options.recipe).is_dir();
        let mut recipe = Recipe::open(if has_own_recipe {
            &options.recipe
        } else {
            &options.example
        })?;
        if recipe.keys()?.has("parts") {
            return Err(Error::input(
                "this recipe has parts, which are laid out for a page of its own",
            )
            .with_help("choose a recipe of one pattern"));
        }
        for key in ["repeat", "ceramic", "fill.region", "fill.wrap"] {
            recipe.remove(key);
        }
        if options.style != "recipe" {
            recipe.remove("laser");
            set_text(&mut recipe, "style", &options.style)?;
        }
        recipe.set("seed", &options.seed.to_string())?;
        let corner = self.frame_in(&mut recipe, selection)?;
        let keys = recipe.keys()?;
        if !keys.has("fill") && !keys.has("wallpaper") {
            let fit = if keys.has("field") {
                "cover"
            } else {
                &options.fit
            };
            set_text(&mut recipe, "frame.fit", fit)?;
        }
        Ok((recipe, corner))
    }

    fn repeat(&self, selection: &[Node<'_, 'a>]) -> Result<(Recipe, Vec2)> {
        let options = self.options;
        let (region, art) = selection.split_at(usize::from(options.in_first).min(selection.len()));
        if art.is_empty() {
            let first = if options.in_first {
                "the shape to cover, and then "
            } else {
                ""
            };
            return Err(select_more(&format!("{first}the art to repeat")));
        }
        let mut recipe = self.new_recipe()?;
        let corner = if options.in_first {
            self.frame_in(&mut recipe, region)?
        } else {
            put_page_around(&mut recipe, self.document.page(), 0.0)?
        };
        let size = self.put_art(&mut recipe, "drawing", art)?.size();
        recipe.set("drawing.size", "fit")?;
        set_text(&mut recipe, "symmetry.group", &options.group)?;

        let group = SymmetryGroup::named(&options.group).map_err(Error::input)?;
        let cell = match group {
            SymmetryGroup::Rosette(_) | SymmetryGroup::Triangle(_) => return Ok((recipe, corner)),
            _ if options.cell > 0.0 => options.cell,
            SymmetryGroup::Frieze(_) => 2.0 * size.max_side(),
            SymmetryGroup::Wallpaper(_) => {
                recipe.set("symmetry.cell", &TRIAL_CELL.to_string())?;
                TRIAL_CELL * size.max_side() / room_for_art(&recipe, size)?.max_side()
            }
        };
        recipe.set("symmetry.cell", &cell.to_string())?;
        if matches!(group, SymmetryGroup::Frieze(_)) && !options.in_first {
            let page = self.document.page();
            recipe.set(
                "frame.size",
                &format!("{:?}", [page.width(), cell.min(page.height())]),
            )?;
        }
        Ok((recipe, corner))
    }

    fn optimise<'n>(
        &'n self,
        mut objects: Vec<Node<'n, 'a>>,
        edit: &mut DocumentEdit<'_, 'a>,
    ) -> Result<()> {
        let name = if objects.is_empty() {
            "the document"
        } else {
            "the selection"
        };
        if objects.is_empty() {
            objects = self.document.top_level_objects();
        }
        self.warn_of_text(&objects);
        let mut keys = Recipe::blank()?;
        keys.set("occlude", &self.options.occlude.to_string())?;
        if self.options.hatch > 0.0 {
            keys.set("style.hatch.spacing", &self.options.hatch.to_string())?;
        }
        let monitor = self.monitor;
        let drawing = keys.with_svg_settings(|settings| {
            let file = import::read_as(
                self.document.extract(&objects),
                name,
                settings.read_as(),
                monitor,
            )?;
            let mut drawing = prepare_svg(file, settings, monitor)?;
            plot::optimize(
                &mut drawing,
                &settings.plot,
                &DeviceSettings::default(),
                monitor,
            )?;
            Ok(drawing)
        })?;
        // In the document's order, one object's end comes before the next one's start.
        objects.sort();
        for object in objects {
            edit.hide(object);
        }
        edit.add_layers(drawing)
    }
}

/// Returns the size at which the recipe's symmetry draws art of these proportions.
fn room_for_art(recipe: &Recipe, size: Size) -> Result<Size> {
    recipe.with_settings(|settings| {
        let copies = settings.parts()?[0].copies(&Monitor::default())?;
        let Some(tiling) = &copies[0].layout.tiling else {
            return Ok(size);
        };
        let to_room = fit_transform(size.to_rect(), tiling.room_for(size));
        Ok(to_room.transform_rect_bbox(size.to_rect()).size())
    })
}
