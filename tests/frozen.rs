//! The promise that a saved recipe draws the same pattern in every later release.
//!
//! The files in `frozen/` are never edited: a new format version adds files of its own. Each line
//! of `frozen/patterns.txt` names a recipe, a measure, and the value that release 0.1.0 gave.
//!
//! The measures see the pattern alone. They do not see the optimiser's work, which stretches of a
//! crowded contour are left out, the order of a laser's cuts, or how a file is spelt.

use std::fs;
use std::path::{Path, PathBuf};

use orbiform::kurbo::{self, BezPath, PathEl, Point};
use orbiform::{Device, Drawing, Format, PreviewFormat, Recipe, WriteOptions};

/// The waves that a pattern is projected on, in radians to the millimetre along x and y.
const WAVES: [[f64; 2]; 4] = [[0.021, 0.013], [-0.047, 0.083], [0.19, 0.11], [0.23, -0.41]];

/// A dot counts as a line of this length, in millimetres.
const DOT_LENGTH: f64 = 0.01;

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/frozen")
        .join(name)
}

/// FNV-1a over 32-bit numbers.
fn hash(numbers: &[i32]) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for number in numbers {
        for byte in number.to_le_bytes() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    format!("{hash:016x}")
}

/// A total weight and its Fourier coefficients at `WAVES`. Sums do not depend on the order or the
/// direction of paths, nor on where they are split, and can be compared within a tolerance.
#[derive(Default)]
struct Spectrum {
    total: f64,
    sums: [f64; WAVES.len()],
}

impl Spectrum {
    fn add(&mut self, point: Point, weight: f64, phase: f64) {
        self.total += weight;
        for (sum, [x, y]) in self.sums.iter_mut().zip(WAVES) {
            *sum += weight * (x * point.x + y * point.y + phase).cos();
        }
    }

    fn add_line(&mut self, from: Point, to: Point, phase: f64) {
        let length = from.distance(to);
        let steps = (length / 0.1).ceil();
        for step in 0..steps as usize {
            let middle = from.lerp(to, (step as f64 + 0.5) / steps);
            self.add(middle, length / steps, phase);
        }
    }

    fn add_path(&mut self, path: &BezPath, phase: f64) {
        let total_before = self.total;
        let mut start = Point::ZERO;
        let mut last = Point::ZERO;
        kurbo::flatten(path, 0.001, |element| {
            let end = element.end_point().unwrap_or(start);
            if let PathEl::MoveTo(point) = element {
                start = point;
            } else {
                self.add_line(last, end, phase);
            }
            last = end;
        });
        if self.total == total_before {
            self.add(last, DOT_LENGTH, phase);
        }
    }

    fn text(&self) -> String {
        let mut text = format!("{:.2}", self.total);
        for sum in self.sums {
            text += &format!(" {:.4}", sum / self.total);
        }
        text
    }
}

/// Compares the totals by their ratio, and the coefficients by their difference.
fn spectra_agree(found: &str, expected: &str, tolerance: f64) -> bool {
    let parse = |text: &str| -> Vec<f64> { text.split(' ').flat_map(str::parse).collect() };
    let found = parse(found);
    let expected = parse(expected);
    found.len() == expected.len()
        && (found[0] / expected[0] - 1.0).abs() <= tolerance
        && (1..found.len()).all(|i| (found[i] - expected[i]).abs() <= tolerance)
}

fn render_unoptimised(recipe: &Recipe) -> orbiform::Result<Drawing> {
    let mut recipe = recipe.clone();
    recipe.set("plot.optimize", "false")?;
    recipe.render()
}

/// Each pen's ink is given its own phase, so a mark that changes pens changes the spectrum.
fn ink_spectrum(recipe: &Recipe) -> orbiform::Result<String> {
    let mut spectrum = Spectrum::default();
    for (number, layer) in render_unoptimised(recipe)?.layers().iter().enumerate() {
        for path in layer.paths() {
            spectrum.add_path(&path, number as f64);
        }
    }
    Ok(spectrum.text())
}

/// Hashes an orbit's points or a fill's placements, to a thousandth. Later columns may be added.
fn csv_hash(recipe: &Recipe, columns: &[&str]) -> orbiform::Result<String> {
    let mut bytes = Vec::new();
    render_unoptimised(recipe)?.write(Format::Csv, &WriteOptions::default(), &mut bytes)?;
    let text = String::from_utf8(bytes).unwrap();
    let mut lines = text.lines();
    let header: Vec<&str> = lines.next().unwrap().split(',').collect();
    let mut numbers = Vec::new();
    for line in lines {
        let cells: Vec<&str> = line.split(',').collect();
        for column in columns {
            let index = header.iter().position(|name| name == column).unwrap();
            let value: f64 = cells[index].parse().unwrap();
            numbers.push((value * 1000.0).round() as i32);
        }
    }
    let rows = numbers.len() / columns.len();
    Ok(format!("{rows} {}", hash(&numbers)))
}

const PREVIEW_SIDE: usize = 48;

/// The four-byte elements of a square preview's NPY array.
fn npy_elements(recipe: &Recipe) -> orbiform::Result<Vec<[u8; 4]>> {
    let mut recipe = recipe.clone();
    recipe.set("preview.size", &format!("{PREVIEW_SIDE}x{PREVIEW_SIDE}"))?;
    recipe.set("preview.exact", "true")?;
    let mut bytes = Vec::new();
    recipe.preview()?.write(PreviewFormat::Npy, &mut bytes)?;
    let header_end = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    Ok(bytes[header_end..].as_chunks().0.to_vec())
}

fn counts_hash(recipe: &Recipe) -> orbiform::Result<String> {
    let elements = npy_elements(recipe)?;
    let counts: Vec<i32> = elements.into_iter().map(i32::from_le_bytes).collect();
    Ok(format!("{} {}", counts.iter().sum::<i32>(), hash(&counts)))
}

fn tone_spectrum(recipe: &Recipe) -> orbiform::Result<String> {
    let mut spectrum = Spectrum::default();
    for (index, element) in npy_elements(recipe)?.into_iter().enumerate() {
        let pixel = Point::new((index % PREVIEW_SIDE) as f64, (index / PREVIEW_SIDE) as f64);
        spectrum.add(pixel, f32::from_le_bytes(element).into(), 0.0);
    }
    Ok(spectrum.text())
}

fn measure(recipe: &Recipe, name: &str) -> orbiform::Result<String> {
    match name {
        "points" => csv_hash(recipe, &["x", "y"]),
        "placements" => csv_hash(recipe, &["motif", "x", "y", "angle", "area"]),
        "counts" => counts_hash(recipe),
        "tones" => tone_spectrum(recipe),
        "ink" | "outline" => ink_spectrum(recipe),
        _ => panic!("there is no measure called {name}"),
    }
}

fn agrees(measure_name: &str, found: &str, expected: &str) -> bool {
    match measure_name {
        "ink" | "tones" => spectra_agree(found, expected, 0.001),
        // A traced or offset outline approximates the true one, and may come nearer to it.
        "outline" => spectra_agree(found, expected, 0.01),
        _ => found == expected,
    }
}

/// Checks one section of `patterns.txt`, both as it is saved and as `to_toml` writes it out.
fn check_section(heading: &str) {
    let table = fs::read_to_string(frozen("patterns.txt")).unwrap();
    let (_, rest) = table.split_once(&format!("[{heading}]")).unwrap();
    let mut failures = Vec::new();
    for line in rest
        .trim_start()
        .lines()
        .take_while(|line| !line.is_empty())
    {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let [file, changes, measure_name, expected] = cells[..] else {
            panic!("{line} does not have four cells");
        };
        let measure_both = || -> orbiform::Result<[String; 2]> {
            let mut recipe = Recipe::open(frozen(file))?;
            for change in changes.split_whitespace() {
                let (key, value) = change.split_once('=').unwrap();
                recipe.set(key, value)?;
            }
            let written: Recipe = recipe.to_toml()?.parse()?;
            Ok([
                measure(&recipe, measure_name)?,
                measure(&written, measure_name)?,
            ])
        };
        match measure_both() {
            Ok([saved, _]) if !agrees(measure_name, &saved, expected) => {
                failures.push(format!("{line}\n  gives {saved}"));
            }
            Ok([_, written]) if !agrees(measure_name, &written, expected) => {
                failures.push(format!("{line}\n  written out in full, gives {written}"));
            }
            Ok(_) => {}
            Err(error) => failures.push(format!("{line}\n  fails: {error}")),
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn orbits_are_unchanged() {
    check_section("orbits");
}

#[test]
fn fills_are_unchanged() {
    check_section("fills");
}

#[test]
fn fields_are_unchanged() {
    check_section("fields");
}

#[test]
fn expanding_systems_are_unchanged() {
    check_section("expanding systems");
}

#[test]
fn wallpapers_are_unchanged() {
    check_section("wallpapers");
}

#[test]
fn repeats_and_vessels_are_unchanged() {
    check_section("repeats and vessels");
}

#[test]
fn styles_deal_the_same_marks_to_the_same_pens() {
    check_section("styles");
}

#[test]
fn an_svg_still_draws_the_recipe_that_it_carries() {
    check_section("carried recipes");
}

/// Hashes each layer's points, to a hundredth of a millimetre.
fn anchor_hash(recipe: &Recipe) -> String {
    let mut numbers = Vec::new();
    for (number, layer) in (0..).zip(render_unoptimised(recipe).unwrap().layers()) {
        for element in layer.paths().flatten() {
            if let Some(end) = element.end_point() {
                numbers.extend([
                    number,
                    (end.x * 100.0).round() as i32,
                    (end.y * 100.0).round() as i32,
                ]);
            }
        }
    }
    hash(&numbers)
}

#[test]
fn version_1_recipes_draw_what_they_drew() {
    for (file, expected) in [
        ("orbit.toml", "6d4c1d812f123399"),
        ("fill.toml", "4385cca87d9575e1"),
        ("expanding.toml", "0fd5b1299140d908"),
    ] {
        let recipe = Recipe::open(frozen(file)).unwrap();
        assert_eq!(anchor_hash(&recipe), expected, "{file}");
        let written = recipe.to_toml().unwrap().parse().unwrap();
        assert_eq!(
            anchor_hash(&written),
            expected,
            "{file}, written out in full"
        );
    }
}

#[test]
fn a_saved_style_gives_the_same_pens() {
    let drawing = render_unoptimised(&Recipe::open(frozen("orbit.toml")).unwrap()).unwrap();
    let mut pens = Vec::new();
    for layer in drawing.layers() {
        let pen = layer.pen();
        pens.push(format!("{} {} {}", layer.label(), pen.colour, pen.width));
    }
    assert_eq!(pens, ["1 one #000080 0.3", "2 two #e8505b 0.5"]);
}

#[test]
fn a_saved_device_puts_the_drawing_in_the_same_place() {
    let drawing = render_unoptimised(&Recipe::open(frozen("expanding.toml")).unwrap()).unwrap();
    let mut options = WriteOptions::default();
    options.device = Some(Device::open(frozen("device.toml")).unwrap());
    let mut bytes = Vec::new();
    drawing.write(Format::Hpgl, &options, &mut bytes).unwrap();
    let hpgl = String::from_utf8(bytes).unwrap();
    assert!(hpgl.contains("PS4"));

    let mut coordinates: Vec<i32> = Vec::new();
    for command in hpgl.split(';') {
        if let Some(numbers) = command.trim().strip_prefix("PD") {
            coordinates.extend(numbers.split(',').flat_map(str::parse::<i32>));
        }
    }
    let xs = coordinates.iter().step_by(2);
    let ys = coordinates.iter().skip(1).step_by(2);
    let bounds = [xs.clone().min(), ys.clone().min(), xs.max(), ys.max()];
    assert_eq!(bounds.map(|bound| *bound.unwrap()), [2028, 836, 9012, 6885]);
}
