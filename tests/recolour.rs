//! Tests `style.recolour`, and how a palette is dealt to an SVG's colours.

mod common;

use common::{Folder, assert_no_warnings, assert_warns, decode_png, svg_page};
use serde_json::Value;

const BLUES: &str = "own_colours = false\npens = [{ name = 'ink', colour = '#102040' }, \
    { name = 'sky', colour = '#4080c0', width = '0.5mm' }, { name = 'gold', colour = '#d0a040' }]";
/// Gold is the nearest of those pens to each of these colours.
const WARM: [&str; 3] = ["#e07050", "#90b040", "#f0e060"];

fn bars(colours: &[&str]) -> String {
    let mut body = String::new();
    for (index, colour) in colours.iter().enumerate() {
        let x = 10 + 20 * index;
        body += &format!("<rect x='{x}' y='10' width='15' height='80' fill='{colour}'/>");
    }
    svg_page(&body)
}

fn optimize(folder: &Folder, svg: &str, style: &str) -> Value {
    folder.write("in.svg", svg);
    folder.write("style.toml", style);
    folder.json("optimize in.svg --style style.toml --dpi 25.4 -o out.svg -o out.png")
}

/// Returns the colour at a distance in millimetres from the left of the page, half way down.
fn colour_at(folder: &Folder, x: usize) -> String {
    let (info, bytes) = decode_png(&folder.read_bytes("out.png"));
    let pixel = &bytes[(50 * 100 + x) * info.color_type.samples()..];
    format!("#{:02x}{:02x}{:02x}", pixel[0], pixel[1], pixel[2])
}

fn layer_names(summary: &Value) -> Vec<&str> {
    let layers = summary["layers"].as_array().unwrap().iter();
    layers.map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn colours_are_swapped_before_they_are_mixed() {
    let shadow = "<rect x='10' y='10' width='5' height='80' fill-opacity='0.2'/></svg>";
    let svg = bars(&["red", "#00f", "teal"]).replace("</svg>", shadow);
    for shapes in ["solid", "painted"] {
        let folder = Folder::new();
        let table = "recolour = { 'rgb(100%, 0%, 0%)' = 'Blue', BLUE = 'hsl(0 100% 50%)' }";
        let style = format!("shapes = '{shapes}'\n{table}");
        assert_no_warnings(&optimize(&folder, &svg, &style));
        let found = [12, 20, 35, 55].map(|x| colour_at(&folder, x));
        assert_eq!(found, ["#0000cc", "#0000ff", "#ff0000", "#008080"]);
    }
}

#[test]
fn a_gradients_stops_are_recoloured() {
    let body = "<linearGradient id='g'><stop offset='0.4' stop-color='red'/><stop offset='0.6' \
        stop-color='black'/></linearGradient><path d='M10 10h80v80H10z' fill='url(#g)'/>";
    let folder = Folder::new();
    let recoloured = |shapes: &str| {
        let style = format!("shapes = '{shapes}'\nrecolour = {{ red = 'lime' }}");
        optimize(&folder, &svg_page(body), &style)
    };
    recoloured("painted");
    assert_eq!(colour_at(&folder, 15), "#00ff00");
    recoloured("solid");
    assert!(colour_at(&folder, 15).starts_with("#00f"));
    assert_eq!(layer_names(&recoloured("outline")), ["1 #007f00"]);
}

#[test]
fn a_pen_is_chosen_by_its_name() {
    let pens = "pens = [{ name = 'fine', colour = 'black' }, \
        { name = 'Broad nib', colour = 'black', width = '2mm' }]\n\
        recolour = { red = 'fine', blue = 'broad-nib', teal = 'pink' }";
    for own_colours in [false, true] {
        let folder = Folder::new();
        let style = format!("own_colours = {own_colours}\n{pens}");
        let summary = optimize(&folder, &bars(&["red", "blue", "teal"]), &style);
        assert_eq!(
            layer_names(&summary),
            ["1 fine", "2 Broad nib", "3 #ffc0cb"]
        );
        assert_eq!(colour_at(&folder, 30), "#000000");
    }
}

#[test]
fn colours_that_differed_stay_different() {
    for shapes in ["solid", "painted"] {
        let folder = Folder::new();
        let style = format!("shapes = '{shapes}'\n{BLUES}");
        assert_no_warnings(&optimize(&folder, &bars(&WARM), &style));
        let mut found = [15, 35, 55].map(|x| colour_at(&folder, x));
        found.sort();
        assert_eq!(found, ["#102040", "#4080c0", "#d0a040"]);
    }
}

#[test]
fn the_colours_most_alike_are_merged_and_named() {
    let svg = bars(&[WARM[0], WARM[1], WARM[2], "#d86040"]);
    let summary = optimize(&Folder::new(), &svg, BLUES);
    assert_warns(&summary, "#d86040 and #e07050 share");
    assert_eq!(layer_names(&summary).len(), 3);
}

#[test]
fn an_entry_that_matches_nothing_lists_the_colours() {
    let folder = Folder::new();
    let summary = optimize(&folder, &bars(&WARM), "recolour = { red = 'blue' }");
    assert_warns(
        &summary,
        "`style.recolour.red` matches nothing; the colours are #90b040, #e07050 and #f0e060",
    );
    let summary =
        folder.json("optimize in.svg --style laser --set style.recolour.red=blue -o a.svg");
    assert_warns(&summary, "no effect on a laser");
}

#[test]
fn a_bad_table_is_refused() {
    let folder = Folder::new();
    folder.write("in.svg", bars(&WARM));
    for (entries, cause) in [
        ("rde = 'blue'", "`rde` is not a colour"),
        ("red = 'skye'", "one of the pens: ink, sky, gold"),
        ("red = 'sky', f00 = 'ink'", "are one colour"),
    ] {
        folder.write("s.toml", format!("{BLUES}\nrecolour = {{ {entries} }}"));
        folder.refuses("optimize in.svg --style s.toml -o a.svg", &[cause]);
    }
}

#[test]
fn motifs_share_one_table_which_the_saved_recipe_keeps() {
    for shapes in ["outline", "hatch", "solid", "painted"] {
        let folder = Folder::new();
        folder.write("a.svg", bars(&["red"]));
        folder.write("b.svg", bars(&["lime"]));
        let style = format!("shapes = '{shapes}'\nrecolour = {{ Red = 'navy', '#0F0' = 'gold' }}");
        let fill = "count = 2\nmotifs = [{ file = 'a.svg' }, { file = 'b.svg' }]";
        folder.write("r.toml", format!("[style]\n{style}\n[fill]\n{fill}"));
        let summary = folder.json("render r.toml -o out.svg");
        assert!(!summary["warnings"].to_string().contains("recolour"));
        let svg = folder.read("out.svg");
        assert!(svg.contains("\"#000080\"") && svg.contains("\"#ffd700\""));
        assert!(!svg.contains("#ff0000") && !svg.contains("#00ff00"));
        folder.run("render out.svg -o again.svg");
        assert_eq!(folder.read("again.svg"), svg);
    }
}
