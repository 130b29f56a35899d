//! Tests the commands, their errors, and the promise that a run can be repeated.

mod common;

use common::{Folder, names_in, number};
use orbiform::Recipe;

const HENON: &str = "[[orbit.maps]]\nname = 'henon'";

#[test]
fn the_bytes_repeat_on_any_thread_count_and_from_the_svg() {
    let folder = Folder::new();
    for recipe in [
        "star --set orbit.draw=curves",
        "mixed-tile --seed 5 --style aurora",
        "mira-dots --page a5",
        "eyes --no-optimize",
    ] {
        folder.run(&format!(
            "render {recipe} --threads 1 -o one.svg -o one.hpgl"
        ));
        folder.run(&format!(
            "render {recipe} --threads 2 -o two.svg -o two.hpgl"
        ));
        folder.run("render one.svg -o again.svg");
        folder.assert_same("one.svg", "two.svg", recipe);
        folder.assert_same("one.hpgl", "two.hpgl", recipe);
        folder.assert_same("one.svg", "again.svg", recipe);
    }
}

#[test]
fn a_seed_changes_what_is_random() {
    let folder = Folder::new();
    let first = folder.json("render mixed-tile --seed 1 -o m.svg");
    let second = folder.json("render mixed-tile --seed 2 -o m.svg");
    assert_ne!(number(&first["draw_mm"]), number(&second["draw_mm"]));
}

#[test]
fn new_writes_each_example_with_the_same_settings() {
    let folder = Folder::new();
    let list = folder.json("list");
    for example in names_in(&list["examples"]) {
        let written: Recipe = folder.run(&format!("new {example}")).parse().unwrap();
        let built_in = Recipe::open(example).unwrap();
        assert_eq!(written.to_toml().unwrap(), built_in.to_toml().unwrap());
    }
}

#[test]
fn every_listed_style_device_and_page_works() {
    let folder = Folder::new();
    let list = folder.json("list");
    for (flag, kind) in [
        ("--style", "styles"),
        ("--device", "devices"),
        ("--page", "pages"),
    ] {
        for name in names_in(&list[kind]) {
            // The smallest bed holds a postcard.
            let page = if kind == "devices" { "--page a6" } else { "" };
            let summary = folder.json(&format!(
                "render string-pentagon {flag} {name} {page} -o s.svg"
            ));
            assert!(number(&summary["paths"]) > 0.0, "{flag} {name}");
        }
    }
}

#[test]
fn a_wrong_key_or_value_gets_its_place_and_a_fix() {
    let folder = Folder::new();
    for (keys, place, fix) in [
        ("[orbit]\nstpes = 5", "r.toml:2:1", "`steps`"),
        ("[orbit]\nsteps = 'many'", "r.toml:2:9", "whole number"),
        ("[orbit]\nsteps = -4", "r.toml:2:9", "whole number"),
        ("[orbit]\nsteps = 1e12", "r.toml:2:9", "from 1 to 20000000"),
        ("[orbit]\ndraw = 'line'", "r.toml:2:8", "`lines`"),
        ("[orbit]\nskip = 'atuo'", "r.toml:2:8", "\"auto\""),
        ("[orbit]\nstart = [1, 2, 3]", "r.toml:2:9", "a list of 2"),
        ("[orbit]\nlambda = nan", "r.toml:2:10", "not a number"),
        (
            "[orbit]\nmetric = 'minkowski'",
            "r.toml:2:10",
            "{ minkowski =",
        ),
        ("[page]\nmargin = '20cm'", "r.toml:2:10", "104.5mm"),
        ("[page]\nmargin = 15mm", "r.toml:2:", "in quotes"),
        ("[page]\nsize = “a4”", "r.toml:2:", "curly quotes"),
        ("version = 3\nfuture = 1", "r.toml:1:11", "later orbiform"),
        ("style = 'midnite'", "r.toml:1:9", "`midnight`"),
        (
            "[[style.pens]]\nname = 'red'",
            "r.toml:1:",
            "`colour` is missing",
        ),
    ] {
        folder.write("r.toml", format!("{keys}\n{HENON}"));
        folder.refuses("render r.toml", &[place, fix]);
    }
    assert_eq!(folder.names(), ["r.toml"]);
}

#[test]
fn a_wrong_map_or_file_gets_its_place_and_a_fix() {
    let folder = Folder::new();
    let unknown_parameter = format!("{HENON}\nparams = {{ a = 1, z = 2 }}");
    let pasted_from_markdown = format!("```toml\n{HENON}\n```");
    let too_long = format!("[fill]\nrotation = [{}]", "1,".repeat(30_000));
    for (recipe, place, fix) in [
        (
            "[[orbit.maps]]\nname = 'hopalog'",
            "r.toml:2:8",
            "`hopalong`",
        ),
        (
            "[[orbit.maps]]\nx = 'y'\ny = 'sin(2x)'",
            "r.toml:3:11",
            "`2*x`",
        ),
        (&unknown_parameter, "r.toml:3:23", "a, b"),
        ("seed = 1", "r.toml", "no pattern"),
        ("", "r.toml", "is empty"),
        (&pasted_from_markdown, "r.toml:1:", "backticks"),
        (&too_long, "r.toml", "limit of 50,000"),
    ] {
        folder.write("r.toml", recipe);
        folder.refuses("render r.toml", &[place, fix]);
    }
    assert_eq!(folder.names(), ["r.toml"]);
}

#[test]
fn a_wrong_argument_gets_a_fix() {
    let folder = Folder::new();
    folder.refuses("render star --style “midnight”", &["curly quotes"]);
    folder.refuses("render star --set orbit.lambda=0,5", &["with a point"]);
    folder.refuses("render star --page 8.5x11", &["8.5 × 11 mm"]);
    folder.refuses("render star s.svg", &["after -o"]);
    folder.refuses("render stra", &["`star`"]);
    folder.refuses("render star --set orbit.skp=7", &["--set", "`skip`"]);
    folder.refuses(
        "render star --set orbit.maps.4.weight=1",
        &["list of 1 item"],
    );
    folder.refuses("render star --page a44", &["--page", "`a4`"]);
    folder.refuses("render star -o s.svgg", &["`svg`"]);
    folder.refuses("render star -o none/s.svg", &["no folder"]);
    folder.refuses("render star -o s.png --dpi 1e6", &["DPI"]);
    assert!(folder.names().is_empty());
}

#[test]
fn a_recipe_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    let plain = "[page]\nmargin = 1.5\n\
        [orbit]\nsteps = 500\ncolouring = 'mixed'\n\
        [[orbit.maps]]\nname = 'henon'\n";
    folder.write("plain.toml", plain);
    folder.run("render plain.toml");

    let respelt = "\u{feff}[Page]\r\nMargin = '1,5 MM'\r\n\
        [ORBIT]\r\nsteps = 5e2\r\nColoring = 'Mixed'\r\n\
        [orbit.maps]\r\nname = 'Hénon'";
    let utf16: Vec<u8> = respelt.encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("respelt.toml", utf16);
    folder.run("render respelt.toml");
    folder.assert_same("plain.svg", "respelt.svg", "UTF-16 and other spellings");

    let pasted = plain.replace(' ', "\u{a0}").replace('\n', "\r");
    folder.write("pasted.toml", pasted);
    folder.run("render pasted.toml");
    folder.assert_same("plain.svg", "pasted.svg", "no-break spaces and returns");
}

#[test]
fn a_western_code_page_is_read_and_another_is_refused() {
    let folder = Folder::new();
    folder.write("r.toml", format!("[orbit]\nsteps = 500\n{HENON}"));

    // The Cyrillic here is only in a comment, so it does no harm.
    let western = b"# \xEF\xE5\xF0\xEE\r\npens = [{ name = 'cr\xE8me', color = 'Red' }]";
    folder.write("western.toml", western);
    let summary = folder.json("render r.toml --style western.toml");
    assert_eq!(names_in(&summary["layers"]), ["1 crème"]);

    let cyrillic = b"pens = [{ name = '\xEF\xE5\xF0\xEE', colour = 'red' }]";
    folder.write("cyrillic.toml", cyrillic);
    folder.refuses(
        "render r.toml --style cyrillic.toml",
        &["cyrillic.toml:1:18", "UTF-8"],
    );
}

#[test]
fn a_style_is_found_beside_its_recipe_and_travels_in_the_svg() {
    let folder = Folder::new();
    folder.write(
        "work/look.toml",
        "[gradient]\ncolours = ['black', 'white']\npens = 3",
    );
    folder.write(
        "work/r.toml",
        format!("style = 'look.toml'\n[orbit]\nsteps = 500\n{HENON}"),
    );
    folder.run("render work/r.toml -o r.svg");

    folder.write("work/look.toml", "papr = 'red'");
    folder.refuses("render work/r.toml", &["look.toml:1:1", "`paper`"]);

    // Halfway from black to white in Oklab is a luminance of 0.5³, which sRGB encodes as 0x63.
    let summary = folder.json("render r.svg -o r.png");
    assert_eq!(summary["layers"][1]["colour"], "#636363");
}

#[test]
fn nothing_is_lost_by_a_failed_or_careless_run() {
    let folder = Folder::new();
    folder.write("old.svg", "older work");
    folder.refuses("render star -o old.svg -o big.png --dpi 1e6", &["DPI"]);
    assert_eq!(folder.read("old.svg"), "older work");
    assert_eq!(folder.names(), ["old.svg"]);

    folder.run("render star");
    folder.run("render star");
    folder.refuses("render star.svg -o ./star.svg", &["--in-place"]);
    folder.refuses(
        "render leaves --set fill.region.file=star.svg -o star.svg",
        &["is an input"],
    );
    folder.refuses("new star -o old.svg", &["exists"]);
    assert_eq!(folder.names(), ["old.svg", "star-2.svg", "star.svg"]);

    // An output starts as a temporary file, but must not keep such a file's private permissions.
    let permissions = |name| folder.path(name).metadata().unwrap().permissions();
    assert_eq!(permissions("star.svg"), permissions("old.svg"));
}

#[test]
#[cfg(target_os = "linux")]
fn bash_completes_flags_and_built_in_names() {
    let folder = Folder::new();
    folder.write("script", folder.run("completions bash"));
    for (command, previous, typed, expected) in [
        ("render", "star", "--show-t", "--show-travel"),
        ("new", "new", "midn", "midnight"),
        ("render", "--page", "let", "letter"),
    ] {
        let script = format!(
            ". ./script; COMP_WORDS=(orbiform {command} {previous} {typed}); COMP_CWORD=3; \
             _orbiform orbiform {typed} {previous}; echo ${{COMPREPLY[@]}}"
        );
        let completions = folder.tool_output("bash", &format!("-c '{script}'"));
        assert_eq!(completions.trim(), expected);
    }
}
