//! What always holds, tried over every source × symmetry × frame × style × format.
//!
//! A combination works, or is refused with a reason that `REFUSALS` lists. A new source, group,
//! frame or style is one more row of its table. By default the cases are just enough for every two
//! rows to meet, each in all formats. `PROPTEST_CASES=2000` runs that many, or all that there are.

mod common;

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use common::cut_checks::replay_faults;
use common::pen_plots::read_svg;
use common::plot_checks::{assert_same_ink, assert_summary_is_that_of_file};
use common::toolpaths::{Burn, Job, burns_of, read_dxf, read_gcode, total_length};
use common::{Folder, PROGRAM, assert_near, decode_png, names_in, number, svg_page};
use serde_json::Value;

/// One choice in a recipe: its name, and its lines of TOML.
struct Row {
    name: &'static str,
    keys: &'static str,
}

const fn row(name: &'static str, keys: &'static str) -> Row {
    Row { name, keys }
}

const PAGE: &str = "version = 2\npage = { size = '64x48mm', margin = '4mm' }";

/// Tiny curves get other corners when the test flattens them, or a plotter's steps round them.
const TIME_SLACK: f64 = 0.03;

/// The user's own drawing has overlapping fills, a hole and an open line.
const DRAWING: &str = r#"
    <circle cx="40" cy="40" r="30" fill="teal"/>
    <path d="M45 45h45v40h-45zM60 60v15h20v-15z" fill="orange"/>
    <path d="M8 92Q20 70 38 90" fill="none" stroke="navy"/>"#;

const SOURCES: &[Row] = &[
    row(
        "orbit",
        "orbit = { start = [18, 0], steps = 150, lambda = 0.99, skip = 6, maps = [
            { name = 'gumowski-mira', params = { alpha = 0, mu = 0.51 } }] }",
    ),
    row(
        "threads",
        "orbit = { draw = 'threads', steps = 4000, length = '300mm', maps = [{ name = 'clifford' }] }",
    ),
    row(
        "bands",
        "detail = '0.8mm'
        orbit = { draw = 'bands', steps = 20000, levels = 2, maps = [{ name = 'clifford' }] }",
    ),
    row(
        "fill",
        "fill = { count = 6, rotation = 'random', motifs = [{ shape = 'leaf' }] }",
    ),
    row(
        "even fill",
        "fill = { arrangement = 'even', sweeps = 2, motifs = [
            { shape = 'heart', across = ['2mm', '5mm'] }] }",
    ),
    row(
        "field",
        "detail = '0.8mm'
        field = { area = [-2, -2, 2, 2], max_steps = 8, draw = 'bands', terms = [
            { f = '0.5*sin(x)', g = '0.5*sin(y + 0.3*x)' }] }",
    ),
    row("expanding", "expanding = { depth = 1 }"),
    row("drawing", "drawing = { file = 'art.svg' }"),
    row("text", "text = { words = 'B{n}', font = 'outline' }"),
    row(
        "parts",
        "fill = { count = 8, motifs = [{ shape = 'hexagon' }] }
        parts = [
            { drawing = { file = 'art.svg' }, frame = { shape = 'circle', size = '12mm', clear = '1mm' } },
            { text = { words = 'No {n}' }, frame = { size = ['14mm', '4mm'], at = ['50%', '75%'], clear = 0 } },
        ]",
    ),
];

const SYMMETRIES: &[Row] = &[
    row("no symmetry", ""),
    row("wallpaper", "symmetry = { group = 'p4g', cell = '36mm' }"),
    row("rosette", "symmetry.group = 'd3'"),
    row("frieze", "symmetry = { group = 'step', cell = '28mm' }"),
    row("sphere", "symmetry = { group = '332', tilt = 20 }"),
    row("disc", "symmetry.group = '554'"),
    row("basic repeat", "repeat = 'basic'"),
    row("mirrored repeat", "repeat = 'mirror'"),
    row(
        "ring",
        "ceramic = { shape = 'ring', hole = '10mm', repeats = 3 }",
    ),
    row(
        "cup",
        "ceramic = { shape = 'cup', top = '8mm', bottom = '6mm', height = '14mm', repeats = 1 }",
    ),
];

const FRAMES: &[Row] = &[
    row("no frame", ""),
    row(
        "circle",
        "frame = { shape = 'circle', angle = 20, outline = true }",
    ),
    row("grid", "frame = { grid = [2, 1], gutter = '3mm' }"),
];

const STYLES: &[Row] = &[
    row("pens", "style = 'tide'"),
    row("solid", "style = 'solid'"),
    row("hatch", "style = { hatch = { spacing = '0.9mm' } }"),
    row("print", "style = 'print'"),
    row("laser", "style = 'laser'"),
];

const TABLES: [&[Row]; 4] = [SOURCES, SYMMETRIES, FRAMES, STYLES];
const FORMATS: [&str; 8] = ["svg", "hpgl", "gcode", "dxf", "pdf", "png", "tiff", "csv"];

/// Says that what has a name from each of the lists is refused, and words from the reason.
struct Refusal {
    names: &'static [&'static [&'static str]],
    reason: &'static str,
}

/// The first entry that matches gives the reason.
const REFUSALS: &[Refusal] = &[
    Refusal {
        names: &[&["mirrored repeat"], &["circle", "grid", "parts"]],
        reason: "basic",
    },
    Refusal {
        names: &[&["cup"], &["circle"]],
        reason: "a shape of its own",
    },
    Refusal {
        names: &[&["even fill"], &["ring"], &["grid"], &["laser"]],
        reason: "no room",
    },
    Refusal {
        names: &[
            &["print"],
            &["drawing", "parts", "fill", "even fill"],
            &["hpgl", "gcode", "dxf"],
        ],
        reason: "cannot hold paint",
    },
    Refusal {
        names: &[&["csv"], &["field", "expanding", "drawing", "text"]],
        reason: "CSV",
    },
];

/// One row of each table, by its place there.
#[derive(Clone, Copy)]
struct Case([usize; TABLES.len()]);

/// Two rows, each as its table and its place there.
type Pair = [(usize, usize); 2];

impl Case {
    fn all() -> Vec<Self> {
        let count = TABLES.iter().map(|table| table.len()).product();
        let mut cases = Vec::new();
        for mut number in 0..count {
            cases.push(Self(TABLES.map(|table| {
                let place = number % table.len();
                number /= table.len();
                place
            })));
        }
        cases
    }

    fn rows(self) -> impl Iterator<Item = &'static Row> {
        (TABLES.into_iter().zip(self.0)).map(|(table, place)| &table[place])
    }

    fn names(self) -> Vec<&'static str> {
        self.rows().map(|row| row.name).collect()
    }

    fn has(self, name: &str) -> bool {
        self.names().contains(&name)
    }

    fn pairs(self) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for second in 0..TABLES.len() {
            for first in 0..second {
                pairs.push([(first, self.0[first]), (second, self.0[second])]);
            }
        }
        pairs
    }

    fn refusal(self, format: &str) -> Option<&'static str> {
        let has_one = |names: &&[&str]| names.iter().any(|&name| name == format || self.has(name));
        let found = REFUSALS.iter().find(|it| it.names.iter().all(has_one));
        found.map(|refusal| refusal.reason)
    }

    fn is_refused(self) -> bool {
        self.refusal("svg").is_some()
    }
}

/// Picks cases until every two rows have met, in a case that works if they have one. Further cases
/// follow if `PROPTEST_CASES` asks for more.
fn chosen_cases() -> Vec<Case> {
    let mut rest = Case::all();
    let mut unmet: BTreeSet<Pair> = rest.iter().flat_map(|case| case.pairs()).collect();
    let mut chosen = Vec::new();
    while !unmet.is_empty() {
        let worth = |case: Case| {
            let new_pairs = case.pairs().iter().filter(|it| unmet.contains(*it)).count();
            (new_pairs > 0 && !case.is_refused(), new_pairs)
        };
        let best = (0..rest.len()).max_by_key(|&index| worth(rest[index]));
        let case = rest.remove(best.unwrap());
        for pair in case.pairs() {
            unmet.remove(&pair);
        }
        chosen.push(case);
    }
    let wanted = std::env::var("PROPTEST_CASES").map_or(0, |text| text.parse().unwrap());
    while chosen.len() < wanted && !rest.is_empty() {
        // A large prime scatters the further cases over the tables.
        chosen.push(rest.remove(chosen.len() * 7919 % rest.len()));
    }
    chosen
}

/// Returns a folder that holds the drawing, and a recipe `r.toml` with these lines.
fn folder_with(keys: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("art.svg", svg_page(DRAWING));
    folder.write("r.toml", format!("{PAGE}\n{}", keys.join("\n")));
    folder
}

fn outputs(stem: &str, formats: &[&str]) -> String {
    let flags = formats.iter().map(|format| format!("-o {stem}.{format}"));
    flags.collect::<Vec<_>>().join(" ") + " --dpi 100"
}

fn check(case: Case) {
    let keys: Vec<&str> = case.rows().map(|row| row.keys).collect();
    let folder = folder_with(&keys);
    let mut formats = Vec::new();
    for format in FORMATS {
        let Some(reason) = case.refusal(format) else {
            formats.push(format);
            continue;
        };
        folder.refuses(&format!("render r.toml -o a.svg -o a.{format}"), &[reason]);
        assert_eq!(
            folder.names(),
            ["art.svg", "r.toml"],
            "a refusal leaves no file"
        );
        if case.is_refused() {
            return;
        }
    }
    let summary = folder.json(&format!(
        "render r.toml --threads 1 {}",
        outputs("a", &formats)
    ));
    let warnings = summary["warnings"].to_string();
    assert!(!warnings.contains("nothing of this pattern"), "{warnings}");

    check_that_bytes_repeat(&folder, &formats);
    if case.has("laser") {
        // The replay's raster cannot part cuts that are under 0.3 mm apart, as a field's contours are
        // where they run into its edge, bands are where they run into that of their symmetry's
        // region, and these cells are from the rim of a small vessel.
        let has_cut_bands = case.has("bands") && !case.has("no symmetry");
        let is_on_vessel = case.has("ring") || case.has("cup");
        let is_too_fine =
            case.has("field") || has_cut_bands || (case.has("expanding") && is_on_vessel);
        check_laser_files(&folder, &summary, !is_too_fine);
        check_that_optimize_keeps_lines(&folder, &summary, "--style laser");
    } else if case.has("solid") || case.has("print") {
        let style = if case.has("print") {
            "--style print"
        } else {
            "--set style.shapes=solid"
        };
        check_that_optimize_keeps_picture(&folder, style);
    } else {
        check_that_optimize_keeps_lines(&folder, &summary, "");
    }
    if !case.has("laser") && formats.contains(&"hpgl") {
        for format in ["hpgl", "gcode"] {
            assert_summary_is_that_of_file(&folder, "render r.toml", format, TIME_SLACK);
        }
    }
    if case.has("pens") || case.has("hatch") {
        assert_summary_is_that_of_file(&folder, "render r.toml", "svg", TIME_SLACK);
    }
}

/// Draws again from the recipe that the SVG carries, on more threads.
///
/// Our own SIMD code takes the widest instruction set, and its unit tests compare them all. The C
/// library can be told to take its oldest, which shows any use of the platform's mathematics.
fn check_that_bytes_repeat(folder: &Folder, formats: &[&str]) {
    let line = format!("render a.svg --threads 3 {}", outputs("b", formats));
    let mut command = folder.command(PROGRAM, &line);
    command.env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX");
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    for format in formats {
        folder.assert_same(
            &format!("a.{format}"),
            &format!("b.{format}"),
            "drawn again",
        );
    }
}

fn check_laser_files(folder: &Folder, summary: &Value, replays: bool) {
    let burns = read_gcode(&folder.read("a.gcode")).burns;
    assert_near(number(&summary["draw_mm"]), total_length(&burns), 0.003);
    if replays {
        check_laser_order(&burns);
        check_laser_order(&read_dxf(&folder.read("a.dxf")));
    }
}

fn check_laser_order(burns: &[Burn]) {
    assert!(
        burns.is_sorted_by_key(|burn| burn.job),
        "the jobs are out of order"
    );
    let cuts = burns_of(burns, Job::Cut);
    if !cuts.is_empty() {
        let faults = replay_faults(&cuts);
        assert!(faults.is_empty(), "{faults:?}");
    }
}

fn check_that_optimize_keeps_lines(folder: &Folder, summary: &Value, flags: &str) {
    let again = folder.json(&format!("optimize a.svg {flags} -o again.svg"));
    assert_eq!(names_in(&summary["layers"]), names_in(&again["layers"]));
    assert_same_ink(
        &read_svg(&folder.read("a.svg")),
        &read_svg(&folder.read("again.svg")),
    );
}

/// Areas may be divided otherwise and yet be the same ink, so their pictures are compared.
fn check_that_optimize_keeps_picture(folder: &Folder, flags: &str) {
    folder.run(&format!(
        "optimize a.svg {flags} --dpi 100 -o again.tiff -o again.png"
    ));
    let (_, before) = decode_png(&folder.read_bytes("a.png"));
    let (_, after) = decode_png(&folder.read_bytes("again.png"));
    assert_eq!(before.len(), after.len());
    let changed = (before.iter().zip(&after)).filter(|(old, new)| old.abs_diff(**new) > 96);
    // A line that has become an area is smoothed a little differently.
    let changed = changed.count();
    assert!(changed < before.len() / 2000, "{changed} samples changed");
}

#[test]
fn each_combination_works_or_is_refused_with_its_reason() {
    let mut failed = Vec::new();
    for case in chosen_cases() {
        if catch_unwind(|| check(case)).is_err() {
            eprintln!("that was {:?}", case.names());
            failed.push(case.names());
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

fn keys_of(name: &str) -> &'static str {
    let mut rows = TABLES.into_iter().flatten();
    rows.find(|row| row.name == name).expect(name).keys
}

/// Each line has the rows of a recipe, flags that have no effect on it, and what the warning names.
const WITHOUT_EFFECT: &str = "
    orbit | --dpi 300 | --dpi
    orbit | --spot | --spot
    orbit | --pause -o a.pdf | --pause
    orbit | --pause --style outline | --pause
    orbit | --pause --per-pen | --pause
    orbit | --marks -o a.csv | --marks
    orbit | --trap 0.2mm | --trap
    orbit | --show-material | --show-material
    orbit | --background paper -o a.hpgl | --background
    orbit | --seed 5 | seed
    field | --seed 5 | seed
    expanding | --seed 5 | seed
    drawing | --seed 5 | seed
    orbit | --set detail=1mm | detail
    drawing | --set detail=1mm | detail
    text | --set detail=1mm | detail
    orbit | --set edition.n=2 --set edition.of=3 | edition
    orbit | --set preview.size=300 | preview.size
    orbit | --set orbit.draw=dots | orbit.skip
    orbit | --set orbit.draw=dots --set orbit.lift=0.1 | orbit.lift
    orbit | --set orbit.colouring=iteration --set orbit.metric=taxicab | orbit.metric
    orbit | --set orbit.maps.0.weight=2 | orbit.maps.0.weight
    fill | --set fill.sweeps=3 | fill.sweeps
    expanding | --set expanding.levels=5 | expanding.levels
    expanding | --set expanding.draw=hatch --set expanding.colouring=traps | expanding.colouring
    expanding | --set expanding.traps.count=5 | expanding.traps
    text | --set text.job=cut | text.job
    text | --set text.line_spacing=2 | text.line_spacing
    fill, rosette | --set symmetry.cell=20 | symmetry.cell
    fill, disc | --set symmetry.tilt=20 | symmetry.tilt
    fill, frieze | --set symmetry.projection=gores | symmetry.projection
    fill, sphere | --set symmetry.gores=6 | symmetry.gores
    orbit, wallpaper | --set symmetry.on_mirror=centre | on_mirror
    drawing, wallpaper | --set symmetry.on_centre=allow | on_centre
    fill | --set symmetry.group=p4 --set symmetry.on_mirror=centre | on_mirror
    fill | --set symmetry.group=pm --set symmetry.on_centre=centre | on_centre
    fill, ring | --set ceramic.handle=5mm | ceramic.handle
    fill | --set frame.fit=cover | frame.fit
    orbit, circle | --set frame.hole=5mm | frame.hole
    orbit, circle | --set frame.gutter=5mm | frame.gutter
    orbit, circle | --set frame.clear=5mm | frame.clear
    parts | --set parts.0.seed=4 | parts.0.seed
    parts | --set parts.1.detail=1mm | parts.1.detail
    parts, laser | --set parts.0.style=delft | parts.0.style
    orbit | --set parts.0.frame.outline=true --set parts.0.seed=4 | parts.0.seed
    orbit | --set parts.0.frame.outline=true --set parts.0.detail=1 | parts.0.detail
    orbit | --set parts.0.frame.outline=true --set parts.0.symmetry.group=p4 | parts.0.symmetry
    orbit | --set parts.0.frame.size=9 --set parts.0.frame.clear=1 --set parts.0.style=delft | parts.0.style
    orbit, hatch | | style.hatch
    fill, solid | --set style.hatch.angle=10 | style.hatch
    fill, hatch | --set style.hatch.pattern=concentric --set style.hatch.angle=10 | style.hatch.angle
    fill, hatch | --set style.hatch.pattern=concentric --set style.hatch.turn=10 | style.hatch.turn
    drawing, laser | --set style.recolour.teal=red | style.recolour
    fill, laser | --set laser.sheets=3 | laser.sheets
    fill, laser | --set laser.min_hole=1mm | laser.min_hole
    fill, laser | --set plot.max_passes=3 | plot.max_passes
    orbit | --no-optimize --effort 3 | plot.effort
    orbit | --no-optimize --set plot.max_passes=3 | plot.max_passes
    orbit | --no-optimize --set plot.split=50mm | plot.split
    orbit | --no-optimize --set plot.min_length=1mm | plot.min_length";

/// Each line has the rows of a recipe, and flags like those above that do have an effect on it.
const WITH_EFFECT: &str = "
    orbit | --dpi 50 --spot --pause --marks -o a.svg -o a.pdf -o a.png
    orbit, basic repeat | --dpi 50 --repeat-proof a.png
    orbit | --set orbit.iteration=random --seed 5
    orbit | --set orbit.draw=curves --set detail=1mm
    text | --set text.words={seed} --seed 5
    text | --set edition.n=2 --set edition.of=3
    fill, wallpaper | --set symmetry.on_mirror=allow --set symmetry.on_centre=allow
    parts, hatch | --seed 5 --set detail=1mm --set style.hatch.angle=10";

/// Renders one line of those tables, and returns its warnings that something has no effect.
fn warnings_of_no_effect(rows: &str, flags: &str) -> Vec<String> {
    let keys: Vec<&str> = rows.split(", ").map(keys_of).collect();
    let summary = folder_with(&keys).json(&format!("render r.toml {flags}"));
    no_effect_in(&summary)
}

fn no_effect_in(summary: &Value) -> Vec<String> {
    let mut warnings: Vec<String> = serde_json::from_value(summary["warnings"].clone()).unwrap();
    warnings.retain(|warning| warning.contains("no effect"));
    warnings
}

fn cells_of(table: &str) -> impl Iterator<Item = Vec<&str>> {
    let lines = table.trim().lines();
    lines.map(|line| line.split('|').map(str::trim).collect())
}

#[test]
fn a_key_or_flag_without_effect_gets_a_warning() {
    let mut silent = Vec::new();
    for cells in cells_of(WITHOUT_EFFECT) {
        let name = format!("`{}`", cells[2]);
        let warnings = warnings_of_no_effect(cells[0], cells[1]);
        if !warnings.iter().any(|warning| warning.contains(&name)) {
            silent.push(cells);
        }
    }
    assert!(silent.is_empty(), "{silent:#?}");
}

#[test]
fn one_with_an_effect_gets_none() {
    for cells in cells_of(WITH_EFFECT) {
        let warnings = warnings_of_no_effect(cells[0], cells[1]);
        assert!(warnings.is_empty(), "{cells:?}: {warnings:?}");
    }
}

#[test]
fn the_defaults_that_a_saved_recipe_holds_get_none() {
    for source in SOURCES {
        for other in ["wallpaper", "laser", "solid"] {
            let folder = folder_with(&[source.keys, keys_of(other)]);
            folder.run("render r.toml -o a.svg");
            let warnings = no_effect_in(&folder.json("render a.svg -o b.svg"));
            assert!(
                warnings.is_empty(),
                "{}, {other}: {warnings:?}",
                source.name
            );
        }
    }
}
