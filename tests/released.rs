//! The promise that whatever release 0.1.0 offered keeps working: its library, commands, flags,
//! built-in names, recipe keys and JSON keys. Anything may be added. This file is never edited.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use orbiform::kurbo::{BezPath, Line, Rect};
use orbiform::{
    Colour, Device, Drawing, Error, ErrorKind, Format, Layer, LayerStats, Page, Pen, PlotSettings,
    Preview, PreviewFormat, Recipe, Result, Stats, WriteOptions,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

const ORBIT: &str = r#"
version = 1
style = { pens = [{ name = "ink", colour = "navy" }] }
page = { size = "80x60mm", margin = "10mm" }
orbit = { start = [18, 0], steps = 600, maps = [{ name = "gumowski-mira" }] }
"#;

const FILL: &str = r#"
version = 1
style = "outline"
page = { size = "80x60mm", margin = "10mm" }
fill = { count = 8, motifs = [{ shape = "circle" }] }
"#;

const SVG: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="80mm" height="60mm"
viewBox="0 0 80 60"><path d="M10 10h30v20H10z" fill="green"/>
<path d="M10 40h50" stroke="black"/></svg>"#;

const STATS_KEYS: &str = "page_mm/1 paths points draw_mm travel_mm plot_seconds layers/0/name \
    layers/0/colour layers/0/paths layers/0/draw_mm layers/0/travel_mm";

const SUMMARY_KEYS: &str =
    "device removed/dots removed/overlap_mm removed/pile_up_mm files warnings";

/// A fresh folder that holds `orbit.toml`, `fill.toml` and `in.svg`, to run the program in.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let name = format!("released-{name}-{}", std::process::id());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&path).unwrap();
        fs::write(path.join("orbit.toml"), ORBIT).unwrap();
        fs::write(path.join("fill.toml"), FILL).unwrap();
        fs::write(path.join("in.svg"), SVG).unwrap();
        Self(path)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_orbiform"));
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        command
    }

    /// Returns the standard output of a run that must succeed. Standard input is `in.svg`.
    fn run(&self, arguments: &str) -> String {
        let input = File::open(self.0.join("in.svg")).unwrap();
        let output = self.command(arguments).stdin(input).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "orbiform {arguments}\n{errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"))).unwrap()
    }

    fn assert_has(&self, files: &str) {
        for file in files.split_whitespace() {
            let size = fs::metadata(self.0.join(file)).map_or(0, |metadata| metadata.len());
            assert!(size > 0, "{file} was not written");
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
fn assert_keys(object: &Value, paths: &str) {
    for path in paths.split_whitespace() {
        let found = object.pointer(&format!("/{path}"));
        assert!(found.is_some(), "{path} is not in {object}");
    }
}

/// The lines of a list in `frozen/`, each split into its first word and the others.
fn saved_list(name: &str) -> Vec<(String, Vec<String>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen");
    let mut rows = Vec::new();
    for line in fs::read_to_string(folder.join(name)).unwrap().lines() {
        if !line.starts_with('#') {
            let mut words = line.split_whitespace().map(String::from);
            rows.push((words.next().unwrap(), words.collect()));
        }
    }
    assert!(!rows.is_empty());
    rows
}

#[test]
fn types_keep_their_traits() {
    fn plain<T: Debug + Clone + Send + Sync + Unpin + 'static>() {}
    fn shareable<T: Send + Sync>() {}
    fn comparable<T: PartialEq>() {}
    fn copyable<T: Copy>() {}
    fn enumeration<T: Debug + Copy + Eq + Send + Sync>() {}
    fn serialisable<T: Serialize>() {}
    fn setting<T: Serialize + DeserializeOwned + schemars::JsonSchema>() {}
    fn error<T: std::error::Error + Display + serde::de::Error>() {}

    plain::<Colour>();
    plain::<Device>();
    plain::<Drawing>();
    plain::<Error>();
    plain::<Layer>();
    plain::<LayerStats>();
    plain::<Page>();
    plain::<Pen>();
    plain::<PlotSettings>();
    plain::<Recipe>();
    plain::<Stats>();
    plain::<WriteOptions>();
    shareable::<Preview>();
    comparable::<LayerStats>();
    comparable::<Page>();
    comparable::<Pen>();
    comparable::<PlotSettings>();
    comparable::<Stats>();
    copyable::<Page>();
    enumeration::<Colour>();
    enumeration::<ErrorKind>();
    enumeration::<Format>();
    enumeration::<PreviewFormat>();
    serialisable::<LayerStats>();
    serialisable::<Stats>();
    setting::<Colour>();
    setting::<PlotSettings>();
    error::<Error>();
}

#[test]
fn colours_and_pages_are_made_and_read() -> Result<()> {
    const NAVY: Colour = Colour::rgb(0, 0, 128);
    assert_eq!("navy".parse::<Colour>()?, NAVY);
    assert_eq!(NAVY.to_string(), "#000080");
    assert_eq!(serde_json::to_value(NAVY).unwrap(), "#000080");
    assert_eq!(serde_json::from_str::<Colour>("\"navy\"").unwrap(), NAVY);
    assert!(HashSet::from([NAVY]).contains(&NAVY));

    let page: Page = "a4".parse()?;
    assert_eq!([page.width(), page.height()], [210.0, 297.0]);
    assert_eq!(page.landscape(), Page::new(297.0, 210.0)?);
    Ok(())
}

#[test]
fn a_drawing_is_built_optimised_and_measured() -> Result<()> {
    let mut pen = Pen::new("red", Colour::rgb(0, 0, 0), 0.3);
    pen.name = String::from("ink");
    pen.colour = Colour::rgb(0, 0, 128);
    pen.width = 0.5_f64;
    let mut drawing = Drawing::new(Page::new(80.0, 60.0)?);
    let layer: &mut Layer = drawing.add_layer(pen.clone());
    layer.stroke(&Line::new((10.0, 40.0), (60.0, 40.0)))?;
    layer.stroke(&Rect::new(10.0, 10.0, 40.0, 30.0))?;

    let mut settings = PlotSettings::default();
    assert!(settings.optimize);
    settings.tolerance = 0.01_f64;
    settings.thin_dots = false;
    settings.merge_overlaps = false;
    settings.join = false;
    settings.simplify = false;
    settings.fit_curves = Some(false);
    settings.order = true;
    settings.effort = 0.5_f64;
    settings.keep_direction = true;
    settings.max_passes = Some(9_u32);
    settings.split = Some(1000.0_f64);
    let text = serde_json::to_string(&settings).unwrap();
    assert_eq!(
        serde_json::from_str::<PlotSettings>(&text).unwrap(),
        settings
    );
    drawing.optimize(&settings)?;

    let layers: &[Layer] = drawing.layers();
    let paths: Vec<BezPath> = layers[0].paths().collect();
    let warnings: &[String] = drawing.warnings();
    assert_eq!(paths.len(), 2);
    assert_eq!(layers[0].pen(), &pen);
    assert_eq!(layers[0].label(), "1 ink");
    assert_eq!(drawing.page(), Page::new(80.0, 60.0)?);
    assert!(warnings.is_empty());

    let stats: Stats = drawing.stats(&Device::default());
    assert_eq!(stats.page_mm, [80.0_f64, 60.0]);
    assert_eq!(stats.paths, 2_usize);
    assert!(stats.points >= 6_usize);
    assert!((stats.draw_mm - 150.0_f64).abs() < 0.1);
    assert!(stats.travel_mm > 0.0_f64);
    assert!(stats.plot_seconds > 0.0_f64);
    let layers: &Vec<LayerStats> = &stats.layers;
    assert_eq!(layers[0].name, "1 ink");
    assert_eq!(layers[0].colour, pen.colour);
    assert_eq!(layers[0].paths, stats.paths);
    assert_eq!(layers[0].draw_mm, stats.draw_mm);
    assert_eq!(layers[0].travel_mm, stats.travel_mm);
    assert_keys(&serde_json::to_value(&stats).unwrap(), STATS_KEYS);

    assert_eq!(Drawing::from_svg(SVG)?.layers().len(), 2);
    assert_eq!(Drawing::from_svg(Vec::from(SVG))?.layers().len(), 2);
    Ok(())
}

#[test]
fn a_recipe_is_rendered_written_and_previewed() -> Result<()> {
    let folder = Folder::new("library");
    let mut recipe = Recipe::open(folder.0.join("orbit.toml"))?;
    recipe.set("preview.size", "32x24")?;
    let text: String = recipe.to_toml()?;
    let drawing: Drawing = text.parse::<Recipe>()?.render()?;

    let mut options = WriteOptions::default();
    options.device = Some(Device::open("svg")?);
    options.dpi = Some(30.0_f64);
    options.show_travel = true;
    options.pause = true;
    options.spot = true;
    for (format, sign) in [
        (Format::Svg, "<svg"),
        (Format::Hpgl, "PD"),
        (Format::Png, "PNG"),
        (Format::Csv, "x,y"),
        (Format::Gcode, "G21"),
        (Format::Dxf, "ENTITIES"),
        (Format::Pdf, "%PDF"),
        (Format::Tiff, "II"),
    ] {
        let mut bytes = Vec::new();
        let _warnings: Vec<String> = drawing.write(format, &options, &mut bytes)?;
        assert!(String::from_utf8_lossy(&bytes).contains(sign), "{format:?}");
    }
    let _warnings: Vec<String> = drawing.save(folder.0.join("saved.svg"), &options)?;

    let preview: Preview = recipe.preview()?;
    assert_eq!(preview.size(), [32_usize, 24]);
    let _warnings: Vec<String> = preview.warnings();
    for (format, sign) in [(PreviewFormat::Png, "PNG"), (PreviewFormat::Npy, "NUMPY")] {
        let mut bytes = Vec::new();
        preview.write(format, &mut bytes)?;
        assert!(bytes[1..].starts_with(sign.as_bytes()));
    }
    preview.save(folder.0.join("saved.png"))?;
    folder.assert_has("saved.svg saved.png");
    Ok(())
}

#[test]
fn errors_have_a_kind_a_message_and_help() {
    let result: Result<Recipe, Error> = Recipe::open("no-such-example");
    let error = result.unwrap_err();
    let message: &str = error.message();
    let help: Option<&str> = error.help();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains(message));
    assert!(help.is_some());

    let drawing = Drawing::from_svg(SVG).unwrap();
    let mut too_small = [0_u8; 8];
    let result = drawing.write(Format::Svg, &WriteOptions::default(), &mut too_small[..]);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::System);

    let output = Folder::new("errors")
        .command("render no-such-example")
        .output();
    assert_eq!(output.unwrap().status.code(), Some(2));
}

/// The flags that `render`, `preview`, `optimize` and `explore` all take.
const SHARED_FLAGS: &str = "--set plot.join=false --style outline --page 60x80mm --landscape \
    --margin 5mm --effort 0.5 --threads 2";

#[test]
fn render_and_optimize_keep_their_flags_and_json() {
    for command in ["render fill.toml --seed 3", "optimize in.svg"] {
        let folder = Folder::new("outputs");
        let summary = folder.json(&format!("{command} {SHARED_FLAGS} -o a.svg"));
        assert_keys(&summary, STATS_KEYS);
        assert_keys(&summary, SUMMARY_KEYS);
        assert_eq!(summary["page_mm"][0], 80.0);
        assert_eq!(summary["files"][0], "a.svg");

        for flags in [
            "--no-optimize --output b.svg",
            "--no-optimise --device hp7475a --pause --marks -o b.hpgl",
            "--dpi 30 --show-travel -o b.png",
            "--spot -o b.pdf",
            "--repeat basic --dpi 30 --repeat-proof proof.png -o tile.png",
            "--dpi 30 -o b.tiff -o b.tif -o b.dxf -o b.gcode -o b.nc -o b.gc",
            "-o b.plt -o b.hpg -o b.hgl",
            "--per-pen -o pen.svg",
            "--separations -o film.pdf",
        ] {
            let summary = folder.json(&format!("{command} {flags}"));
            let files = summary["files"].as_array().unwrap();
            assert!(!files.is_empty(), "{command} {flags}");
            for file in files {
                folder.assert_has(file.as_str().unwrap());
            }
        }
        folder.assert_has("b.svg b.hpgl b.png b.pdf proof.png tile.png b.tif b.nc b.hgl");
        assert!(folder.run(&format!("{command} -o -")).contains("<svg"));
    }
}

#[test]
fn render_reports_patterns_machines_and_editions() {
    let folder = Folder::new("render");
    let summary = folder.json("render fill.toml --set wallpaper.group=p2 -o a.csv");
    assert_keys(&summary["fill"], "placed coverage exponent offset");
    assert_keys(&summary["wallpaper"], "group lattice/1/1 origin/1");
    let summary = folder.json("render fill.toml --style laser -o laser.svg");
    assert_keys(&summary["laser"], "thin_webs islands");
    let summary = folder.json("render fill.toml --set ceramic.shape=disc -o disc.svg");
    assert_keys(&summary["ceramic"], "thin_lines narrow_gaps");

    folder.run("render orbit.toml");
    folder.run("render orbit.svg --in-place -o orbit.svg");
    folder.run("render orbit.toml --per-pen -o pen.svg");
    folder.assert_has("a.csv orbit.svg pen-1-ink.svg");

    let edition = folder.json("render fill.toml --seeds 1..2 -o out/{seed}.svg");
    assert_eq!(edition["failed"], 0);
    assert_eq!(edition["editions"][1]["seed"], 2);
    assert_keys(&edition["editions"][1], STATS_KEYS);
    assert_keys(&edition["editions"][1], SUMMARY_KEYS);
    folder.assert_has("out/1.svg out/2.svg");

    let diverging = "render orbit.toml --set orbit.lambda=50 --seeds 1..2 -o {seed}.svg --json";
    let output = folder.command(diverging).output().unwrap();
    let edition: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(edition["failed"], 2);
    assert_keys(&edition["editions"][0], "seed error help");
}

#[test]
fn optimize_and_stats_read_any_svg() {
    let folder = Folder::new("svg");
    let summary = folder.json("optimize in.svg --fit --hatch 2mm --occlude -o a.svg");
    assert_keys(&summary["before"], STATS_KEYS);
    folder.run("optimise a.svg --in-place -o a.svg");
    folder.run("optimize - -o b.svg --hatch");
    folder.assert_has("a.svg b.svg");
    for arguments in ["stats in.svg --device axidraw", "stats -"] {
        let summary = folder.json(arguments);
        assert_keys(&summary, STATS_KEYS);
        assert_keys(&summary, SUMMARY_KEYS);
        assert_eq!(summary["draw_mm"].as_f64().unwrap().round(), 150.0);
    }
}

#[test]
fn preview_keeps_its_flags_and_json() {
    let folder = Folder::new("preview");
    let summary = folder.json(
        "preview orbit.toml --size 32x24 --supersample 2 --window -20,-15,20,15 --samples 1e3 \
         --colours ember --backend cpu -o a.png --output a.npy",
    );
    assert_keys(
        &summary,
        "size/1 window/3 backend files/1 warnings density/samples density/chaotic",
    );
    let summary = folder.json("preview in.svg --ink --size 32 --colors ember --backend auto");
    assert_keys(&summary["ink"], "coverage max_passes worst_mm/1");
    folder.run(&format!(
        "preview fill.toml {SHARED_FLAGS} --seed 2 --size 32 -o b.png"
    ));
    folder.run("preview fill.toml --repeat basic --no-optimize --size 32 -o c.png");
    folder.assert_has("a.png a.npy in.png b.png c.png");
}

#[test]
fn explore_keeps_its_flags_and_json() {
    let folder = Folder::new("explore");
    let search = "explore fill.toml --keep 1 --tries 6 --unranked";
    let summary = folder.json(&format!("{search} {SHARED_FLAGS} --seed 2 --wide -o finds"));
    assert_keys(&summary, "tried kept/0/file kept/0/score sheet warnings");
    folder.run(&format!(
        "{search} --vary fill.count=5..9 --repeat basic --no-optimize --output finds"
    ));
    folder.assert_has("finds/01.toml finds/02.toml finds/sheet.png");
}

#[test]
fn serve_prints_its_address() {
    let folder = Folder::new("serve");
    let mut command = folder.command("serve orbit.toml --port 0 --json");
    let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut text = Vec::new();
    let read = BufReader::new(server.stdout.take().unwrap()).read_until(b'}', &mut text);
    server.kill().unwrap();
    server.wait().unwrap();
    read.unwrap();
    let object: Value = serde_json::from_slice(&text).unwrap();
    assert!(
        object["url"]
            .as_str()
            .unwrap()
            .starts_with("http://127.0.0.1:")
    );
}

#[test]
fn the_other_commands_print_their_files() {
    let folder = Folder::new("other");
    for arguments in [
        "--help",
        "-h",
        "--version",
        "-V",
        "help render",
        "man",
        "completions bash",
        "completions elvish",
        "completions fish",
        "completions powershell",
        "completions zsh",
    ] {
        assert!(folder.run(arguments).contains("orbiform"), "{arguments}");
    }
    assert!(folder.run("schema").contains("$schema"));
    assert!(folder.run("list motifs").contains("leaf"));
    assert!(folder.run("list colors").contains("ember"));
    assert_keys(&folder.json("new star"), "text");
    assert_keys(&folder.json("new star -o mine.toml --schema"), "files/1");
    folder.run("new devices/laser --output device.toml");
    folder.run("new styles/laser --output style.toml");
    folder.assert_has("mine.toml recipe.schema.json device.toml style.toml");
}

/// Reads and checks a recipe with one key changed, without drawing it.
fn check_with(text: &str, key: &str, value: &str) -> Result<()> {
    let mut recipe: Recipe = text.parse()?;
    recipe.set(key, value)?;
    recipe.to_toml()?;
    Ok(())
}

#[test]
fn built_in_names_are_listed_and_accepted() {
    let folder = Folder::new("names");
    let everything = folder.json("list");
    for (kind, names) in saved_list("names.txt") {
        let listing = folder.json(&format!("list {kind}"));
        assert_eq!(listing[&kind], everything[&kind]);
        let entries = listing[&kind].as_array().unwrap();
        for name in &names {
            let Some(entry) = entries.iter().find(|entry| entry["name"] == *name) else {
                panic!("{name} is not among the {kind}");
            };
            assert_keys(entry, "about");
            let outcome = match kind.as_str() {
                "examples" => Recipe::open(name)
                    .and_then(|recipe| recipe.to_toml())
                    .map(drop),
                "styles" => check_with(FILL, "style", name),
                "devices" => Device::open(name).map(drop),
                "shapes" => check_with(FILL, "fill.motifs.0.shape", name),
                "colours" => check_with(ORBIT, "preview.colours", name),
                "maps" => {
                    assert_keys(entry, "x y params");
                    check_with(ORBIT, "orbit.maps.0.name", name)
                }
                "groups" => {
                    assert_keys(entry, "full_name orbifold lattice");
                    check_with(FILL, "wallpaper.group", name)
                }
                "pages" => {
                    assert_keys(entry, "page_mm/1");
                    check_with(FILL, "page.size", name)
                }
                _ => panic!("{kind} is no kind of name"),
            };
            assert!(outcome.is_ok(), "{name}: {outcome:?}");
        }
    }
}

#[test]
fn keys_accept_the_same_words() {
    for (key, words) in saved_list("words.txt") {
        let recipe = match key.split('.').next().unwrap() {
            "orbit" | "preview" => ORBIT,
            _ => FILL,
        };
        for word in words {
            let outcome = check_with(recipe, &key, &word);
            assert!(outcome.is_ok(), "{key} = {word}: {outcome:?}");
        }
    }
}

/// Whether a schema describes a path of keys, through any references, choices and lists.
fn describes(root: &Value, schema: &Value, path: &[&str]) -> bool {
    let Some((key, rest)) = path.split_first() else {
        return true;
    };
    if let Some(property) = schema["properties"].get(key)
        && describes(root, property, rest)
    {
        return true;
    }
    let mut inner: Vec<&Value> = schema.get("items").into_iter().collect();
    if let Some(reference) = schema["$ref"].as_str() {
        inner.extend(root.pointer(reference.trim_start_matches('#')));
    }
    for choice in ["anyOf", "oneOf", "allOf"] {
        inner.extend(schema[choice].as_array().into_iter().flatten());
    }
    inner.iter().any(|schema| describes(root, schema, path))
}

#[test]
fn schemas_keep_every_key() {
    let folder = Folder::new("keys");
    let schemas: Value = ["recipe", "style", "device"]
        .into_iter()
        .map(|kind| (kind, folder.json(&format!("schema {kind}"))))
        .collect();
    for (table, keys) in saved_list("keys.txt") {
        for key in &keys {
            let mut path: Vec<&str> = table.split('.').collect();
            let root = &schemas[path.remove(0)];
            path.push(key);
            assert!(describes(root, root, &path), "{table}.{key} is gone");
        }
    }
    let recipe = &schemas["recipe"];
    assert!(!describes(recipe, recipe, &["orbit", "no_such_key"]));
}
