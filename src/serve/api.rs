//! The routes under `/api`. A request carries its whole recipe, which may name no file.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::download::{FileOptions, RenderFiles};
use super::edit::{EditRequest, EditedRecipe};
use super::files::FileKind;
use super::http::Response;
use super::parts;
use super::pictures::DrawingCache;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::explore::{VariantSearch, usual_tries};
use crate::export::Format;
use crate::monitor::Monitor;
use crate::recipe::{CRAFTS, Catalogue, Recipe, RecipeSettings, examples};
use crate::source::fill::shapes;
use crate::style::ShapeMode;
use crate::symmetry::{GROUPS, sample_groups};

/// The body of a POST.
#[derive(Default, Deserialize)]
#[serde(default)]
struct JobRequest {
    #[serde(flatten)]
    edit: EditRequest,
    draft: bool,
    /// Whether to draw the recipe as a tile, even if it has no `repeat`.
    tile: bool,
    options: FileOptions,
}

fn json_response(value: Value) -> Response {
    Response::ok("application/json", value.to_string())
}

/// Sends an error with its key and the text at fault, so that the page can show it in place.
pub(super) fn error_response(error: &Error) -> Response {
    let mut line = None;
    let mut marked_text = None;
    if let Some(place) = error.place()
        && !place.span.is_empty()
    {
        if !place.source.is_flag() {
            line = Some(place.position().0);
        }
        if error.bytes_within().is_some() {
            marked_text = Some(place.text());
        }
    }
    let details = json!({
        "message": error.message(),
        "help": error.help(),
        "key": error.key().join("."),
        "line": line,
        "at": marked_text,
    });
    Response {
        status: 422,
        ..json_response(json!({ "error": details }))
    }
}

pub(super) fn catalogue() -> Result<Response> {
    let mut gallery = Vec::new();
    for example in examples() {
        let mut entry = json!(example);
        entry["text"] = example.text.into();
        gallery.push(entry);
    }
    let mut groups = Vec::new();
    for group in &GROUPS {
        groups.push(json!({"name": group.name, "about": group.about, "family": "wallpaper"}));
    }
    for group in sample_groups() {
        groups.push(json!({"name": group.name, "about": group.about, "family": group.family}));
    }
    let mut devices = Vec::new();
    for (name, about) in Catalogue::DEVICES.entries() {
        let mut entry = describe_device(&Device::open(name)?);
        entry["name"] = name.into();
        entry["about"] = about.into();
        devices.push(entry);
    }
    let entry = |(name, about)| json!({"name": name, "about": about});
    Ok(json_response(json!({
        "crafts": CRAFTS,
        "examples": gallery,
        "groups": groups,
        "devices": devices,
        "styles": Catalogue::STYLES.entries().map(entry).collect::<Vec<_>>(),
        "motifs": shapes().map(entry).collect::<Vec<_>>(),
    })))
}

fn describe_device(Device(device): &Device) -> Value {
    json!({
        "format": Format::from(device.format).extension(),
        "laser": device.laser,
        "bed": device.largest_page().map(|it| [it.width(), it.height()]),
    })
}

/// Sends the recipe that the command line named, with the files that it names written in.
pub(super) fn watched_file(path: Option<&Path>) -> Result<Response> {
    let Some(path) = path else {
        return Ok(json_response(json!({ "text": null })));
    };
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let text = Recipe::open(path)?.to_toml()?;
    Ok(json_response(json!({"name": name, "text": text})))
}

pub(super) fn run_job(
    job: &str,
    body: &[u8],
    cache: &DrawingCache,
    render: RenderFiles,
    monitor: &Monitor<'_>,
) -> Result<Response> {
    let mut request: JobRequest = serde_json::from_slice(body)
        .map_err(|cause| Error::input(format!("the request is not as expected: {cause}")))?;
    let edit = std::mem::take(&mut request.edit);
    match job {
        "identify" => identify(&edit),
        "edit" => describe(&edit.apply(monitor)?),
        "draw" => draw(edit.apply(monitor)?, &request, cache, monitor),
        "explore" => explore(&edit.apply(monitor)?.recipe, cache, monitor),
        "command" => Ok(json_response(request.options.describe()?)),
        "download" => request
            .options
            .download(edit.apply(monitor)?.recipe, render, monitor),
        _ => Ok(Response::refusal(404, "there is no such job")),
    }
}

/// Says what each dropped file is. A device is checked at once, since no recipe will hold it.
fn identify(edit: &EditRequest) -> Result<Response> {
    let mut entries = Vec::new();
    for file in &edit.files {
        let kind = file.kind()?;
        let mut entry = json!({});
        if kind == FileKind::Device {
            entry = describe_device(&Device::from_text(&file.name, &file.text()?)?);
        }
        entry["kind"] = json!(kind);
        entries.push(entry);
    }
    Ok(json_response(entries.into()))
}

/// Finds the built-in style that is the same as the recipe's.
fn style_name(settings: &RecipeSettings) -> Result<Option<&'static str>> {
    let own = json!(settings.style);
    for (name, _) in Catalogue::STYLES.entries() {
        let recipe = Recipe::without_file_access(&format!("style = '{name}'\n[fill]"))?;
        if recipe.with_settings(|it| Ok(json!(it.style) == own))? {
            return Ok(Some(name));
        }
    }
    Ok(None)
}

/// Sends the recipe's new text, its parts and its style, and the controls for its keys.
fn describe(edited: &EditedRecipe) -> Result<Response> {
    edited.recipe.with_settings(|settings| {
        let mut controls = settings.controls_with_absent_tables()?;
        controls.retain(|control| {
            let Some((part, key)) = settings.part_of_key(&control.key) else {
                return true;
            };
            let is_set = !control.value.is_null();
            // A frame's drawing and a font's outlines are too long for a control.
            !["frame.svg", "frame.file"].contains(&key)
                && (!key.contains(".font.") || key.ends_with(".font.name"))
                && part.source.is_none_or(|source| {
                    !key.starts_with(source.table()) || source.shows_control(key, is_set)
                })
        });
        let page = settings.page.page();
        let pens = settings.style.pens();
        Ok(json_response(json!({
            "text": settings.to_toml()?,
            "page": [page.width(), page.height()],
            "parts": parts::describe(settings)?,
            "style": {
                "name": style_name(settings)?,
                "shapes": settings.style.shapes(),
                "cuts": settings.style.shapes() == ShapeMode::Cut,
                "colours": pens.iter().map(|pen| pen.colour).collect::<Vec<_>>(),
            },
            "controls": controls,
            "notes": edited.notes,
        })))
    })
}

fn draw(
    edited: EditedRecipe,
    request: &JobRequest,
    cache: &DrawingCache,
    monitor: &Monitor<'_>,
) -> Result<Response> {
    let mut recipe = edited.recipe;
    let mut notes = edited.notes;
    if request.tile && !recipe.keys()?.has("repeat") {
        recipe.set("repeat", "basic")?;
        notes.push("shown as a basic repeat; to keep that, choose Repeat under Page".into());
    }
    if request.draft {
        recipe = recipe.draft()?;
    }
    let device = request.options.device()?.unwrap_or_default();
    if device.0.laser {
        recipe.prepare_for_laser()?;
    }
    let drawing = recipe.render_for(&device.0, monitor)?;
    notes.extend_from_slice(drawing.warnings());
    let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
    let has_paint = !drawing.paintings.is_empty();
    let page = drawing.finished_page();
    let cut_bounds = if drawing.is_for_laser() {
        drawing.bounds()
    } else {
        None
    };
    let summary = json!({
        "stats": drawing.stats_sheet_by_sheet(&device),
        "page": [page.width(), page.height()],
        "extent": cut_bounds.map(|it| [it.width(), it.height()]),
        "solid": (has_fills || has_paint) && !drawing.is_for_laser(),
        "painted": has_paint,
        "tile": recipe.keys()?.has("repeat"),
        "laser": drawing.metadata.facts.laser,
        "paper": drawing.paper,
        "warnings": notes,
    });
    let id = cache.insert(drawing);
    Ok(json_response(json!({"id": id, "summary": summary})))
}

fn explore(recipe: &Recipe, cache: &DrawingCache, monitor: &Monitor<'_>) -> Result<Response> {
    let search = VariantSearch {
        ranges: Vec::new(),
        wide: false,
        tries: 2 * usual_tries(recipe)?,
        keep: 10,
        unranked: false,
    };
    let mut entries = Vec::new();
    for variant in search.run(recipe, monitor)? {
        let drawing = variant.recipe.draft()?.render_with(monitor)?;
        entries.push(json!({"text": variant.recipe.to_toml()?, "id": cache.insert(drawing)}));
    }
    Ok(json_response(entries.into()))
}
