//! The routes under `/api`. A request carries its whole recipe, which may name no file.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::edit::{EditRequest, EditedRecipe};
use super::http::Response;
use super::pictures::DrawingCache;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::explore::{VariantSearch, usual_tries};
use crate::export::{self, Format, WriteOptions};
use crate::monitor::Monitor;
use crate::recipe::{Catalogue, Recipe};
use crate::symmetry::GROUPS;

/// The body of a POST.
#[derive(Default, Deserialize)]
#[serde(default)]
struct JobRequest {
    #[serde(flatten)]
    edit: EditRequest,
    draft: bool,
    /// Whether to draw the recipe as a tile, even if it has no `repeat`.
    tile: bool,
    /// The extension of the file to download.
    format: String,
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
    let mut examples = Vec::new();
    for (name, about) in Catalogue::EXAMPLES.entries() {
        let (_, text) = Catalogue::EXAMPLES.built_in(name)?;
        examples.push(json!({"name": name, "about": about, "text": text}));
    }
    let styles: Vec<&str> = Catalogue::STYLES.entries().map(|(name, _)| name).collect();
    let groups: Vec<Value> = GROUPS
        .iter()
        .map(|group| json!({"name": group.name, "about": group.about}))
        .collect();
    let catalogue = json!({"examples": examples, "styles": styles, "groups": groups});
    Ok(json_response(catalogue))
}

/// Sends the recipe that the command line named, with the files that it names written in.
pub(super) fn watched_file(path: Option<&Path>) -> Result<Response> {
    let text = match path {
        Some(path) => Some(Recipe::open(path)?.to_toml()?),
        None => None,
    };
    Ok(json_response(json!({ "text": text })))
}

pub(super) fn run_job(
    job: &str,
    body: &[u8],
    cache: &DrawingCache,
    monitor: &Monitor<'_>,
) -> Result<Response> {
    let mut request: JobRequest = serde_json::from_slice(body)
        .map_err(|cause| Error::input(format!("the request is not as expected: {cause}")))?;
    let edited = std::mem::take(&mut request.edit).apply()?;
    match job {
        "edit" => describe(&edited),
        "draw" => draw(edited, &request, cache, monitor),
        "explore" => explore(&edited.recipe, cache, monitor),
        "download" => download(&edited.recipe, &request.format, monitor),
        _ => Ok(Response::refusal(404, "there is no such job")),
    }
}

/// Sends the recipe's new text, and the controls for its keys.
fn describe(edited: &EditedRecipe) -> Result<Response> {
    edited.recipe.with_settings(|settings| {
        let source = settings.source()?;
        let mut controls = settings.controls()?;
        controls.retain(|control| {
            let Some((part, key)) = settings.part_of_key(&control.key) else {
                return true;
            };
            let is_set = !control.value.is_null();
            // A frame's drawing and a font's outlines are too long for a control.
            key != "frame.svg"
                && !key.contains(".font.")
                && part.source.is_none_or(|source| {
                    !key.starts_with(source.table()) || source.shows_control(key, is_set)
                })
        });
        Ok(json_response(json!({
            "text": settings.to_toml()?,
            "source": {"table": source.table(), "takes_motifs": source.takes_motifs()},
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
        notes.push("shown as a basic repeat; to keep that, set `repeat` under Look, more".into());
    }
    if request.draft {
        recipe = recipe.draft()?;
    }
    let drawing = recipe.render_with(monitor)?;
    notes.extend_from_slice(drawing.warnings());
    let summary = json!({
        "stats": drawing.stats_sheet_by_sheet(&Device::default()),
        "solid": drawing.layers.iter().any(|layer| !layer.fills.is_empty()),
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

fn download(recipe: &Recipe, extension: &str, monitor: &Monitor<'_>) -> Result<Response> {
    let format = Format::from_path(format!("drawing.{extension}"))?;
    let drawing = recipe.render_with(monitor)?;
    let options = WriteOptions::default();
    let mut bytes = Vec::new();
    export::write(&drawing, format, &options, &mut bytes, monitor)
        .map_err(|failure| failure.into_error("the drawing"))?;
    Ok(Response {
        warnings: monitor.take_warnings().join("; "),
        ..Response::ok("application/octet-stream", bytes)
    })
}
