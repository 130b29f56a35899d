//! What the page asks for. A request carries its whole recipe, which may name no file.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::http::Reply;
use super::pictures::Shelf;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::explore::{Search, usual_tries};
use crate::export::{self, Format, WriteOptions};
use crate::monitor::Monitor;
use crate::recipe::{Catalogue, Recipe};
use crate::symmetry::GROUPS;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Order {
    text: String,
    /// Each as `--set` takes it.
    set: Vec<String>,
    /// Keys to take out.
    remove: Vec<String>,
    draft: bool,
    /// Whether to draw it as a tile, even if it is none.
    tile: bool,
    format: String,
}

fn reply(value: Value) -> Reply {
    Reply::of("application/json", value.to_string())
}

/// With the key at fault and the text that is marked in it, so that the page can show the error in place.
pub(super) fn explain(error: &Error) -> Reply {
    let place = error.place().filter(|place| !place.span.is_empty());
    let line = place
        .filter(|place| !place.source.name.starts_with("--"))
        .map(|place| place.position().0);
    let at = place
        .filter(|_| error.bytes_within().is_some())
        .map(|place| place.text());
    let about = json!({"message": error.message(), "help": error.help(), "key": error.key().join("."), "line": line, "at": at});
    Reply {
        status: 422,
        ..reply(json!({ "error": about }))
    }
}

pub(super) fn catalogue() -> Reply {
    let example = |(name, about)| json!({"name": name, "about": about, "text": Catalogue::EXAMPLES.built_in(name).map(|it| it.1).ok()});
    reply(json!({
        "examples": Catalogue::EXAMPLES.entries().map(example).collect::<Vec<_>>(),
        "styles": Catalogue::STYLES.entries().map(|(name, _)| name).collect::<Vec<_>>(),
        "groups": GROUPS.iter().map(|group| json!({"name": group.name, "about": group.about})).collect::<Vec<_>>(),
    }))
}

/// The recipe that the command line named, with the files that it names written in.
pub(super) fn file(path: Option<&Path>) -> Result<Reply> {
    Ok(reply(
        json!({"text": path.map(|path| Recipe::open(path)?.to_toml()).transpose()?}),
    ))
}

/// One change may leave other keys out of range, or with no use. Those go, if that mends the recipe, and are named.
fn make_way(recipe: &mut Recipe, assignments: &[String]) -> Vec<String> {
    let [assignment] = assignments else {
        return Vec::new();
    };
    let (mut tried, mut notes) = (recipe.clone(), Vec::new());
    for _ in 0..12 {
        let Err(error) = tried.with_settings(|_| Ok(())) else {
            *recipe = tried;
            return notes;
        };
        let (key, table) = (
            error.key().join("."),
            error.key().first().map(String::as_str),
        );
        if assignment.starts_with(&key)
            || table != assignment.split('.').next()
            || error.bytes_within().is_some()
        {
            break;
        }
        tried.remove(&key);
        notes.push(format!(
            "`{key}` no longer fitted, and is back at its default"
        ));
    }
    Vec::new()
}

pub(super) fn work(job: &str, body: &[u8], shelf: &Shelf, monitor: &Monitor<'_>) -> Result<Reply> {
    let order: Order = serde_json::from_slice(body)
        .map_err(|cause| Error::input(format!("the request is not as expected: {cause}")))?;
    let mut recipe = Recipe::sealed(&order.text)?;
    order
        .remove
        .iter()
        .take(100)
        .for_each(|key| recipe.remove(key));
    order
        .set
        .iter()
        .take(100)
        .try_for_each(|assignment| recipe.assign("--set", assignment))?;
    let mut notes = make_way(&mut recipe, &order.set);
    Ok(match job {
        "edit" => reply(
            json!({"text": recipe.to_toml()?, "controls": recipe.controls()?, "notes": notes}),
        ),
        "draw" => {
            if order.tile && recipe.keys()?.iter().all(|it| it.key != "repeat") {
                recipe.set("repeat", "basic")?;
                notes.push(
                    "shown as a basic repeat; to keep that, set `repeat` under Look, more"
                        .to_owned(),
                );
            }
            let drawing =
                if order.draft { recipe.draft()? } else { recipe }.render_with(monitor)?;
            notes.extend_from_slice(drawing.warnings());
            let (stats, solid) = (
                drawing.stats(&Device::default()),
                drawing.layers.iter().any(|it| !it.fills.is_empty()),
            );
            let summary =
                json!({"stats": stats, "solid": solid, "paper": drawing.paper, "warnings": notes});
            reply(json!({"id": shelf.put(drawing), "summary": summary}))
        }
        "explore" => {
            let finds = Search {
                spans: Vec::new(),
                wide: false,
                tries: 2 * usual_tries(&recipe)?,
                keep: 10,
                unranked: false,
            }
            .run(&recipe, monitor)?;
            let entry = |recipe: &Recipe| {
                let drawing = recipe.draft()?.render_with(monitor)?;
                Ok(json!({"text": recipe.to_toml()?, "id": shelf.put(drawing)}))
            };
            reply(
                finds
                    .iter()
                    .map(|find| entry(&find.recipe))
                    .collect::<Result<_>>()?,
            )
        }
        "download" => {
            let (format, mut bytes) =
                (Format::of(format!("drawing.{}", order.format))?, Vec::new());
            let drawing = recipe.render_with(monitor)?;
            export::write(
                &drawing,
                format,
                &WriteOptions::default(),
                &mut bytes,
                monitor,
            )
            .map_err(|failure| failure.writing("the drawing"))?;
            Reply {
                warnings: monitor.take_warnings().join("; "),
                ..Reply::of("application/octet-stream", bytes)
            }
        }
        _ => Reply::refusal(404, "there is no such job"),
    })
}
