//! Tests that an SVG spelt with CSS reads as it does spelt plainly, or that a warning says why not.

mod common;

use common::{
    Folder, assert_near, assert_no_warnings, assert_warns, decode_png, number, quoted, svg_page,
};
use orbiform::kurbo::{Rect, Shape};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::Value;

const RANDOM_FILES: u64 = 24;
const LINE: &str = r#"d="M10 10H60" fill="none""#;

fn optimize_input(folder: &Folder, name: &str, flags: &str) -> Value {
    let input = quoted(&format!("tests/inputs/reading/{name}.svg"));
    folder.json(&format!("optimize {input} -o out.svg {flags}"))
}

fn optimize(folder: &Folder, body: &str) -> Value {
    folder.write("in.svg", svg_page(body));
    folder.json("optimize in.svg -o out.svg")
}

fn assert_box(found: Rect, expected: [f64; 4], case: &str) {
    let edges = [found.x0, found.y0, found.x1, found.y1];
    let is_near = edges
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 0.02);
    assert!(is_near, "{case}: {found:?} is not {expected:?}");
}

#[test]
fn a_page_in_pixels_gets_its_editors_size_or_the_users() {
    let folder = Folder::new();
    for (name, flags, warning) in [
        ("illustrator-export-as", "", Some("72 px")),
        ("illustrator-after-inkscape", "", Some("72 px")),
        ("illustrator-export-as", "--input-dpi 72", None),
        ("affinity", "--input-dpi 300", None),
    ] {
        let summary = optimize_input(&folder, name, flags);
        assert_near(number(&summary["draw_mm"]), 400.0, 0.001);
        assert_near(number(&summary["page_mm"][0]), 210.0, 0.001);
        match warning {
            Some(phrase) => assert_warns(&summary, phrase),
            None => assert_no_warnings(&summary),
        }
    }
    let guessed = optimize_input(&folder, "affinity", "");
    assert_warns(&guessed, "is a guess");
    assert_warns(&guessed, "`--input-dpi 300` its page is A4");
    assert_warns(
        &optimize_input(&folder, "masked", "--input-dpi 72"),
        "no effect",
    );

    let affinity = quoted("tests/inputs/reading/affinity.svg");
    let measured = folder.json(&format!("stats {affinity} --input-dpi 300dpi"));
    assert_near(number(&measured["draw_mm"]), 400.0, 0.001);
    folder.run(&format!(
        "preview {affinity} --ink --input-dpi 300 --size 40 -o ink.png"
    ));
    for dpi in ["0", "nan", "many", "1e9"] {
        folder.refuses(
            &format!("stats {affinity} --input-dpi {dpi}"),
            &["--input-dpi"],
        );
    }
}

#[test]
fn the_sample_files_are_drawn_as_a_browser_shows_them() {
    let folder = Folder::new();
    let summary = optimize_input(&folder, "css-variable", "");
    assert_eq!(summary["layers"][0]["colour"], "#ff0000");
    assert_eq!(summary["layers"][0]["draw_mm"], 50.0);
    assert_eq!(summary["draw_mm"], 100.0);
    assert_no_warnings(&summary);

    assert_no_warnings(&optimize_input(&folder, "css-transform", ""));
    let mut boxes: Vec<Rect> = folder
        .svg_paths("out.svg")
        .iter()
        .map(Shape::bounding_box)
        .collect();
    boxes.sort_by(|a, b| a.x0.total_cmp(&b.x0));
    assert_box(boxes[0], [50.0, 50.0, 70.0, 50.0], "translated");
    assert_box(boxes[1], [60.0, 10.0, 60.0, 30.0], "rotated");

    assert_no_warnings(&optimize_input(&folder, "non-scaling-stroke", ""));
    assert!(folder.read("out.svg").contains(r#"stroke-width="0.2646""#));

    let summary = optimize_input(&folder, "masked", "");
    assert_near(number(&summary["draw_mm"]), 40.0, 0.001);
    assert_no_warnings(&summary);
}

/// The values are those of the examples in CSS Color 4 and 5, or follow from their formulas.
#[test]
fn colours_are_read_in_every_notation() {
    let folder = Folder::new();
    for (notation, expected) in [
        ("OKLCH(62.8% 0.2577 29.23)", "#ff0000"),
        ("lab(29.2345% 39.3825 20.0664)", "#7d2329"),
        ("lch(46.2775% 67.9892 134.3912)", "#008000"),
        ("hwb(120 20% 40%)", "#339933"),
        ("hsl(0.5turn 100 25)", "#008080"),
        ("Rgb(0 none 100% / 100%)", "#0000ff"),
        ("color(srgb-linear 0.2159 0 0)", "#800000"),
        ("#cd853f icc-color(acme, 0.11, 0.48, 0.83, 0.00)", "#cd853f"),
        ("color-mix(in srgb, red 20%, blue)", "#3300cc"),
        ("rgb(from #102030 b calc(g * 2) r)", "#304010"),
        ("light-dark(navy, white)", "#000080"),
        ("CURRENTCOLOR", "#008080"),
        ("var(--none, var(--nor, gold))", "#ffd700"),
    ] {
        for form in [
            format!(r#"stroke="{notation}""#),
            format!(r#"style="stroke:{notation}""#),
        ] {
            let summary = optimize(&folder, &format!(r#"<path color="teal" {LINE} {form}/>"#));
            assert_eq!(summary["layers"][0]["colour"], expected, "{form}");
            assert_no_warnings(&summary);
        }
    }
}

#[test]
fn the_cascade_picks_the_rule_that_a_browser_does() {
    let folder = Folder::new();
    for sheet in [
        "g ~ path { stroke: red }",
        "path:not(.other):nth-of-type(2n + 1):last-child { stroke: red }",
        ":root > :is(.a, #none)[data-kind^='cu' i] { stroke: red }",
        r"#\31 st { stroke: red } .a { stroke: blue }",
        ".a { stroke: red } :where(#\\31 st) { stroke: blue } .a:hover { stroke: blue }",
        ".a { STROKE: blue !important } path.a { /* ; */ stroke: red ! IMPORTANT }",
        "@media screen and (min-width: 9px) { .a { stroke: red } } @media print { .a { stroke: blue } }",
        ".a { stroke: red } @media (prefers-color-scheme: dark) { .a { stroke: blue } }",
        "path { stroke: red } @layer base { .a { stroke: blue } }",
        ":root { --a: red; --b: var(--a) } .a { --a: blue; stroke: var(--b) }",
        ".a { --a: var(--b); --b: var(--a); stroke: var(--a, red) }",
    ] {
        let path = format!(r#"<path id="1st" class="a" data-kind="Cut" stroke="blue" {LINE}/>"#);
        let summary = optimize(&folder, &format!("<style>{sheet}</style><g/>{path}"));
        assert_eq!(summary["layers"][0]["colour"], "#ff0000", "{sheet}");
        assert_no_warnings(&summary);
    }
}

#[test]
fn a_mask_of_black_and_white_is_a_clip() {
    let folder = Folder::new();
    let white = r#"<rect width="100" height="100" fill="white"/>"#;
    for (attributes, content, length) in [
        (
            "",
            format!(r#"{white}<circle cx="30" cy="10" r="5"/>"#),
            40.0,
        ),
        (
            "",
            format!(r#"{white}<path d="M30 0V20" stroke="black" stroke-width="4"/>"#),
            46.0,
        ),
        (
            "",
            format!(r#"<circle cx="30" cy="10" r="5"/>{white}"#),
            50.0,
        ),
        (r#"x="20" width="15""#, white.into(), 15.0),
        (
            r#"style="mask-type:alpha""#,
            r#"<circle cx="30" cy="10" r="5"/>"#.into(),
            10.0,
        ),
    ] {
        let mask =
            format!(r#"<mask id="m" maskUnits="userSpaceOnUse" {attributes}>{content}</mask>"#);
        let summary = optimize(
            &folder,
            &format!(r#"{mask}<path {LINE} stroke="red" mask="url(#m)"/>"#),
        );
        assert_near(number(&summary["draw_mm"]), length, 0.002);
        assert_no_warnings(&summary);
    }
}

#[test]
fn what_is_dropped_is_named() {
    let folder = Folder::new();
    for (markup, phrase) in [
        (r#"<style>@import url(a.css);</style>"#, "a.css"),
        (
            "<style>@container (width > 1px) { g { fill: red } }</style>",
            "@container",
        ),
        ("<style>g:has(path) { fill: red }</style>", ":has"),
        ("<style>g { path { fill: red } }</style>", "g { path"),
        (r#"<g style="animation: spin 1s"/>"#, "animation"),
        (r#"<g style="offset-path: path('M0 0H9')"/>"#, "offset-path"),
        (r#"<g style="transform: perspective(9px)"/>"#, "perspective"),
        (
            r#"<g style="transform: translate(5, 5)"/>"#,
            "translate(5, 5)",
        ),
        (r#"<g transform="rotate(5"/>"#, "rotate(5"),
        (r#"<g stroke="var(--ink)"/>"#, "--ink"),
        (r#"<g stroke="blurple"/>"#, "blurple"),
        (r#"<g fill="url(other.svg#paint)"/>"#, "other.svg"),
        (r#"<g filter="url(#lost)"/>"#, "#lost"),
        (
            r#"<g style="mask: linear-gradient(red, blue)"/>"#,
            "linear-gradient",
        ),
        (
            r#"<defs><meshgradient id="m"/></defs><g fill="url(#m)"/>"#,
            "meshgradient",
        ),
        (r#"<g><animateTransform to="1"/></g>"#, "animateTransform"),
        ("<flowRoot><flowPara>a</flowPara></flowRoot>", "flowed text"),
        ("<foreignObject/>", "foreignObject"),
        ("<script>draw()</script>", "script"),
        ("<Rect/>", "<Rect>"),
        (r#"<rect width="-5" height="5"/>"#, "negative"),
        (r#"<line x2="5furlongs"/>"#, "5furlongs"),
        (r##"<g id="a"><use href="#a"/></g>"##, "part of"),
        (
            r#"<mask id="m"><circle r="9" fill="grey"/></mask><circle r="5" mask="url(#m)"/>"#,
            "fade",
        ),
    ] {
        let summary = optimize(&folder, &format!(r#"<path {LINE} stroke="red"/>{markup}"#));
        assert_warns(&summary, phrase);
    }
}

#[test]
fn what_editors_leave_behind_gets_no_warning() {
    let body = format!(
        r#"<defs><linearGradient id="spare"><stop stop-color="junk"/></linearGradient></defs>
        <style>@font-face {{ src: url(a.woff) }} .st0 {{ enable-background: new }}</style>
        <flowRoot><flowRegion><rect width="9" height="9"/></flowRegion><flowPara/></flowRoot>
        <g display="none" fill="url(#lost)"/>
        <switch><foreignObject requiredExtensions="ai"/><g>
        <path {LINE} style="font-size:medium;text-transform:none;marker:none;solid-color:#000;
            vector-effect:none;-inkscape-stroke:none;stroke:#000;stroke-width:1px;;"/></g></switch>"#
    );
    let summary = optimize(&Folder::new(), &body);
    assert_eq!(summary["draw_mm"], 50.0);
    assert_no_warnings(&summary);
}

#[test]
fn variables_that_double_without_end_have_no_value() {
    let doubling: String = (0..60)
        .map(|i| format!("--v{}: var(--v{i}) var(--v{i});", i + 1))
        .collect();
    let body = format!(r#"<path {LINE} stroke="red" style="--v0:a;{doubling}fill:var(--v60)"/>"#);
    assert_warns(&optimize(&Folder::new(), &body), "--v60");
}

/// Writes one random drawing twice: with CSS, and with the attributes of SVG 1.1 that mean the same.
struct TwoSpellings {
    random: Pcg64,
    sheet: String,
    with_css: String,
    plain: String,
}

impl TwoSpellings {
    fn from_seed(seed: u64) -> Self {
        let mut drawing = Self {
            random: Pcg64::seed_from_u64(seed),
            sheet: String::new(),
            with_css: String::new(),
            plain: String::new(),
        };
        for index in 0..4 {
            drawing.add_rectangle(index);
        }
        drawing.with_css += &format!("<style>{}</style>", drawing.sheet);
        drawing
    }

    fn below(&mut self, limit: u32) -> u32 {
        self.random.next_u32() % limit
    }

    fn between(&mut self, low: u32, high: u32) -> f64 {
        f64::from(low + self.below(high - low))
    }

    fn colour(&mut self) -> (&'static str, &'static str) {
        let colours = [
            ("oklch(0.452 0.3132 264.05)", "#0000ff"),
            ("HWB(120deg 20% 40%)", "#339933"),
            ("color(srgb 1 0.4 0)", "#ff6600"),
            ("rgb(80% 0 20% / 1)", "#cc0033"),
        ];
        colours[self.below(4) as usize]
    }

    /// Returns declarations and the transform that they make, with its mean scale.
    fn transform(&mut self, bounds: Rect) -> (String, String, f64) {
        let turn = self.between(0, 360);
        let shift = self.between(0, 10);
        let (x, y) = bounds.center().into();
        let around = |inner: &str| format!("translate({x} {y}) {inner} translate({} {})", -x, -y);
        match self.below(4) {
            0 => (
                format!(
                    "transform: translate({}pt, calc({shift}% + 1px))",
                    0.75 * shift
                ),
                format!("translate({shift} {})", shift + 1.0),
                1.0,
            ),
            1 => (
                format!(
                    "transform-box: fill-box; transform-origin: center; transform: rotate({}turn)",
                    turn / 360.0
                ),
                around(&format!("rotate({turn})")),
                1.0,
            ),
            2 => (
                format!("scale: 50%; rotate: {turn}deg; transform-origin: {x}px {y}%"),
                around(&format!("rotate({turn}) scale(0.5)")),
                0.5,
            ),
            _ => (
                "transform-box: fill-box; transform: translateX(-25%)".into(),
                format!("translate({})", -bounds.width() / 4.0),
                1.0,
            ),
        }
    }

    /// Returns a declaration that hides part of a box, and the shape of the same clip path.
    fn clip(&mut self, index: u32, bounds: Rect) -> (String, String) {
        let Rect { x0, y0, x1, y1 } = bounds;
        let (x, y) = bounds.center().into();
        match self.below(5) {
            0 => (
                "clip-path: circle(12px at left top) fill-box".into(),
                format!(r#"<circle cx="{x0}" cy="{y0}" r="12"/>"#),
            ),
            1 => (
                "clip-path: fill-box inset(-5px 50% -5px -5px)".into(),
                format!(
                    r#"<path d="M{} {}H{x}V{}H{}z"/>"#,
                    x0 - 5.0,
                    y0 - 5.0,
                    y1 + 5.0,
                    x0 - 5.0
                ),
            ),
            2 => (
                format!("clip-path: polygon(0 0, 100% 0, {x}px {y}px) view-box"),
                format!(r#"<path d="M0 0H100L{x} {y}z"/>"#),
            ),
            3 => {
                self.with_css += &format!(
                    r#"<mask id="m{index}" x="-1" y="-1" width="3" height="3"><path d="M0 0H100V100H0z" fill="white"/><path d="M{x} {y}H100V100H{x}z"/></mask>"#
                );
                (
                    format!("mask: url(#m{index})"),
                    format!(r#"<path d="M0 0H100V{y}H{x}V100H0z"/>"#),
                )
            }
            _ => (
                "clip-path: none".into(),
                format!(r#"<circle cx="{x1}" cy="{y1}" r="999"/>"#),
            ),
        }
    }

    fn add_rectangle(&mut self, index: u32) {
        let (x, y) = (self.between(25, 50), self.between(25, 50));
        let (width, height) = (self.between(14, 30), self.between(14, 30));
        let bounds = Rect::from_origin_size((x, y), (width, height));
        let (css_colour, colour) = self.colour();
        let (css_transform, transform, scale) = self.transform(bounds);
        let (css_clip, clip) = self.clip(index, bounds);
        let fill = ["none", "gold"][self.below(2) as usize];
        let geometry = format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#);

        let mut rule =
            format!("fill: {fill}; stroke: var(--ink, black); {css_transform}; {css_clip};");
        let mut stroke_width = 2.0;
        if self.below(2) == 0 {
            rule += "vector-effect: non-scaling-stroke; stroke-width: 2mm;";
            stroke_width /= scale;
        } else {
            rule += "stroke-width: calc(1px * 2);";
        }
        let mut shape = format!(r#"<rect id="r{index}" class="c{index}" {geometry}/>"#);
        if self.below(2) == 0 {
            rule += &format!("x: {x}px; y: {y}%; width: {width}px; height: {height}px");
            shape = format!(r#"<rect id="r{index}" class="c{index}" width="1" height="1"/>"#);
        }
        let selector_kind = self.below(3);
        self.sheet += &match selector_kind {
            0 => format!(".c{index} {{ {rule} }}"),
            1 => format!("@media not print {{ rect:not(.x).c{index} {{ {rule} }} }}"),
            _ => format!(":is(.c{index}):only-child {{ {rule} }}"),
        };
        let variable = format!(r#"style="--ink: {css_colour}""#);
        let placing = self.below(2);
        self.with_css += &match placing {
            0 => format!("<g {variable}>{shape}</g>"),
            _ => format!(r##"<defs>{shape}</defs><use href="#r{index}" {variable}/>"##),
        };
        self.plain += &format!(
            r#"<clipPath id="c{index}">{clip}</clipPath><rect {geometry} fill="{fill}" stroke="{colour}"
                stroke-width="{stroke_width}" transform="{transform}" clip-path="url(#c{index})"/>"#
        );
    }
}

/// Checks that two spellings give the same lengths and picture for a pen, in flat colour and in print.
fn assert_read_alike(with_css: &str, plain: &str) {
    let folder = Folder::new();
    for style in ["", "--style solid", "--style print"] {
        let [(summary, picture), (expected_summary, expected_picture)] =
            [with_css, plain].map(|body| {
                folder.write("in.svg", svg_page(body));
                let summary = folder.json(&format!("optimize in.svg -o out.png --dpi 40 {style}"));
                (summary, decode_png(&folder.read_bytes("out.png")).1)
            });
        let case = format!("{style}\n{with_css}\n{plain}");
        assert_eq!(summary["warnings"], expected_summary["warnings"], "{case}");
        if style.is_empty() {
            let error = number(&summary["draw_mm"]) - number(&expected_summary["draw_mm"]);
            assert!(error.abs() < 0.2, "{error} mm: {case}");
        }
        let samples = picture.iter().zip(&expected_picture);
        let different = samples.filter(|(a, b)| a.abs_diff(**b) > 96).count();
        assert!(different <= 6, "{different} samples differ: {case}");
    }
}

#[test]
fn a_random_drawing_reads_the_same_with_css_as_without() {
    for seed in 0..RANDOM_FILES {
        let drawing = TwoSpellings::from_seed(seed);
        assert_read_alike(&drawing.with_css, &drawing.plain);
    }
}

#[test]
fn a_stroke_that_does_not_scale_keeps_its_width_and_dashes() {
    let paint = r#"fill="none" stroke="red""#;
    let stroke =
        r#"vector-effect="non-scaling-stroke" stroke-width="2mm" stroke-dasharray="7mm 3mm""#;
    let plain =
        format!(r#"<path d="M20 20H80V60" {paint} stroke-width="2" stroke-dasharray="7 3"/>"#);
    let stretched = format!(r#"<path transform="scale(10 2)" d="M2 10H8V30" {paint} {stroke}/>"#);
    assert_read_alike(&stretched, &plain);
    let in_symbol = format!(
        r##"<symbol id="s" viewBox="0 0 10 10"><path d="M2 2H8V6" {paint} {stroke}/></symbol>
        <use href="#s" width="100" height="100"/>"##
    );
    assert_read_alike(&in_symbol, &plain);

    let folder = Folder::new();
    let hairline = "stroke:red;stroke-width:1;-inkscape-stroke:hairline";
    optimize(&folder, &format!(r#"<path {LINE} style="{hairline}"/>"#));
    assert!(folder.read("out.svg").contains(r#"stroke-width="0.2646""#));
}

#[test]
fn flat_colour_clips_and_stretches_a_stroke_as_an_area() {
    let folder = Folder::new();
    // The first line has its centre outside its clip, and the second is four times as thick.
    for (line, expected) in [
        (
            r#"d="M10 10H60" stroke-width="8" clip-path="inset(5px 0 0)""#,
            [10.0, 11.0, 60.0, 14.0],
        ),
        (
            r#"d="M10 5H60" stroke-width="2" transform="scale(1 4)""#,
            [10.0, 16.0, 60.0, 24.0],
        ),
    ] {
        folder.write(
            "in.svg",
            svg_page(&format!(r#"<path {line} stroke="red"/>"#)),
        );
        folder.run("optimize in.svg --style solid -o out.svg");
        assert_box(folder.svg_bounds("out.svg"), expected, line);
    }
}
