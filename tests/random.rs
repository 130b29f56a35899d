//! Tests that a random recipe gives a well-formed file or a clear error.
//!
//! The recipes range over patterns, groups, styles, crafts and formats. Their text is drawn from
//! regular expressions, which proptest takes as strategies for strings.

mod common;

use std::cell::Cell;
use std::io::Cursor;
use std::path::Path;

use common::files_in;
use orbiform::{ErrorKind, Format, Recipe, WriteOptions};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const FORMATS: [Format; 8] = [
    Format::Svg,
    Format::Hpgl,
    Format::Gcode,
    Format::Dxf,
    Format::Pdf,
    Format::Png,
    Format::Tiff,
    Format::Csv,
];

const TOP_LEVEL_KEYS: &str = concat!(
    r"seed = [1-9][0-9]{0,5}\n",
    r"detail = (0\.[4-9]|1\.[0-9])\n",
    r"page = \{ size = '[4-9][0-9]x[4-9][0-9]mm', margin = [0-9] \}\n",
    r"(wallpaper = \{ ",
    r"group = '(p1|p2|pm|pg|cm|pmm|pmg|pgg|cmm|p4|p4m|p4g|p3|p3m1|p31m|p6|p6m)', cell = [3-9]0, ",
    r"on_mirror = '(allow|reject|centre)', on_centre = '(allow|reject|centre)' \}\n)?",
    // Two empty choices leave two recipes in five without a craft.
    r"(||repeat = '(basic|half-drop|half-brick|mirror)'\n",
    r"|ceramic\.shape = '(tile|disc|ring|mug)'\n",
    r"|plot\.max_passes = [1-5]\n)",
    r"plot\.effort = 0\.05\n",
);

const ORBIT_TABLE: &str = concat!(
    r"\[orbit\]\n",
    r"steps = [1-9][0-9]{1,2}\n",
    r"draw = '(lines|curves|dots)'\n",
    r"(lambda = 0\.9[0-9]{1,2}\n)?",
    r"(start = \[-?[0-9]\.[0-9], 0\.[0-9]\]\n)?",
    r"colouring = '(distance|iteration|mixed)'\n",
    r"(\[\[orbit\.maps\]\]\n",
    r"name = '(gumowski-mira|zaslavsky|hopalong|chip|clifford|henon|tinkerbell)'\n){1,2}",
);

const FILL_TABLE: &str = concat!(
    r"\[fill\]\n",
    r"count = [1-9][0-9]?\n",
    r"rotation = ('fixed'|'random'|\[0, 90\])\n",
    r"(gap = 0\.[0-9]\n)?",
    r"(region = ('circle'|\{ text = '[A-Z]' \})\n|wrap = true\n)?",
    r"(exponent = 1\.[1-3]\n)?",
);

const FIELD_TABLE: &str = concat!(
    r"\[field\]\n",
    r"max_steps = [1-3][0-9]\n",
    r"draw = '(contours|bands)'\n",
    r"area = \[-[1-4], -[1-4], [1-4], [1-4]\]\n",
    r"test\.kind = '(standard|pickover|maximum|fractional|escape)'\n",
    r"\[\[field\.terms\]\]\n",
    r"(f = '(sin|cos)\(x\)\*cos\([1-3]\*y\)'\ng = '(sin|tan)\(y\)'\n|z = 'z\^[2-4] \+ z0'\n)?",
    r"(alpha = \[0\.[3-9], 0\.[0-4]\]\n)?",
);

const EXPANDING_TABLE: &str = concat!(
    r"\[expanding\]\n",
    r"min_cell = [4-9]\n",
    r"depth = [1-9]\n",
    r"draw = '(cells|hatch|contours)'\n",
    r"size = 0\.9[0-9]\n",
    r"(partition = 'origami'\n",
    r"|sides = [3-9]\nratio = 0\.[5-8][0-9]\nturns = [0-2]\nmirrors = (true|false)\n)",
    r"(outside = 0\.[5-9]\n)?",
);

/// Draws the name of one of the built-in files in a folder of the project.
fn built_in_name(folder: &str) -> impl Strategy<Value = String> + use<> {
    select(files_in(folder)).prop_map(|file| {
        let stem = Path::new(&file).file_stem().unwrap();
        stem.to_str().unwrap().to_owned()
    })
}

fn pattern_table() -> impl Strategy<Value = String> {
    let fill_with_motif = (FILL_TABLE, built_in_name("motifs"))
        .prop_map(|(table, shape)| format!("{table}motifs = [{{ shape = '{shape}' }}]\n"));
    prop_oneof![ORBIT_TABLE, fill_with_motif, FIELD_TABLE, EXPANDING_TABLE]
}

fn recipe_text() -> impl Strategy<Value = String> {
    (TOP_LEVEL_KEYS, built_in_name("styles"), pattern_table())
        .prop_map(|(keys, style, pattern)| format!("{keys}style = '{style}'\n{pattern}"))
}

fn is_svg_with_a_path(text: &str) -> bool {
    let Ok(document) = roxmltree::Document::parse(text) else {
        return false;
    };
    document.descendants().any(|node| node.has_attribute("d"))
}

fn is_whole_png(bytes: &[u8]) -> bool {
    let Ok(mut reader) = png::Decoder::new(Cursor::new(bytes)).read_info() else {
        return false;
    };
    reader.finish().is_ok()
}

fn is_well_formed(format: Format, bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let is_finite = !text.contains("NaN") && !text.contains("inf");
    match format {
        Format::Svg => is_finite && is_svg_with_a_path(&text),
        Format::Hpgl => {
            let lines_are_ended = text.lines().all(|line| line.ends_with(';'));
            text.starts_with("IN;") && text.contains("PD") && lines_are_ended
        }
        Format::Gcode => {
            let draws = ["\nG1 ", "\nG2 ", "\nG3 "].map(|code| text.contains(code));
            is_finite && text.starts_with("G21") && draws.contains(&true)
        }
        Format::Dxf => {
            let mut group_codes = text.lines().step_by(2);
            let codes_are_numbers = group_codes.all(|code| code.trim().parse::<u16>().is_ok());
            is_finite && codes_are_numbers && text.trim_end().ends_with("EOF")
        }
        Format::Pdf => text.starts_with("%PDF-") && text.trim_end().ends_with("%%EOF"),
        Format::Png => is_whole_png(bytes),
        Format::Tiff => bytes.starts_with(b"II*\0"),
        Format::Csv => is_finite && !common::rows(&text).is_empty(),
        other => panic!("{other:?} has no check"),
    }
}

fn render(text: &str, format: Format) -> orbiform::Result<Vec<u8>> {
    let recipe: Recipe = text.parse().expect("every random recipe is valid TOML");
    let mut options = WriteOptions::default();
    options.dpi = Some(40.0);
    let mut bytes = Vec::new();
    recipe.render()?.write(format, &options, &mut bytes)?;
    Ok(bytes)
}

#[test]
fn a_random_recipe_gives_a_well_formed_file_or_a_clear_error() {
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let cases = config.cases;
    let files_written = Cell::new(0);
    let inputs = (recipe_text(), select(&FORMATS));
    let outcome = TestRunner::new(config).run(&inputs, |(text, format)| {
        match render(&text, format) {
            Ok(bytes) => {
                prop_assert!(is_well_formed(format, &bytes));
                files_written.set(files_written.get() + 1);
            }
            Err(error) => {
                prop_assert!(error.kind() == ErrorKind::Input, "{error}");
                prop_assert!(error.help().is_some(), "{error}");
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(
        files_written.get() > cases / 2,
        "most recipes should be drawn"
    );
}
