//! Helpers that run the program in a temporary folder and read what it writes.
#![allow(dead_code, reason = "each test program uses only some of the helpers")]

pub mod cut_checks;
pub mod ink;
pub mod lasers;
pub mod nests;
pub mod pen_plots;
pub mod plot_checks;
pub mod reference;
pub mod shapes;
pub mod toolpaths;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use orbiform::kurbo::{BezPath, PathEl, Point, Rect, Shape};
use serde_json::Value;

/// The path of the `orbiform` program under test.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_orbiform");

/// Returns the absolute path of one of the project's files.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Returns the path of one of the project's files, quoted as one word of a command line.
pub fn quoted(path: &str) -> String {
    format!("'{}'", project(path))
}

/// Returns the sorted paths of the files in one of the project's folders.
pub fn files_in(folder: &str) -> Vec<String> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(project(folder)).unwrap() {
        files.push(entry.unwrap().path().display().to_string());
    }
    files.sort();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

/// Asserts that `found` differs from `expected` by at most `tolerance` times `expected`.
#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not within a relative {tolerance} of {expected}"
    );
}

/// Asserts that `text` contains `phrase`.
#[track_caller]
pub fn assert_contains(text: &str, phrase: &str) {
    assert!(!phrase.is_empty(), "every text contains the empty phrase");
    assert!(text.contains(phrase), "expected {phrase:?} in {text}");
}

/// Asserts that one of the warnings in a JSON summary contains `phrase`.
#[track_caller]
pub fn assert_warns(summary: &Value, phrase: &str) {
    assert_contains(&summary["warnings"].to_string(), phrase);
}

/// Asserts that a JSON summary has no warnings.
#[track_caller]
pub fn assert_no_warnings(summary: &Value) {
    assert_eq!(summary["warnings"], serde_json::json!([]), "{summary}");
}

/// Returns a JSON value that must be a number.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("the value is a number")
}

/// Returns the `name` of each entry in a JSON list, such as a summary's layers.
#[track_caller]
pub fn names_in(list: &Value) -> Vec<&str> {
    let entries = list.as_array().unwrap();
    entries
        .iter()
        .map(|entry| entry["name"].as_str().unwrap())
        .collect()
}

/// Parses the rows of a CSV file of numbers, and skips its header.
pub fn rows(csv: &str) -> Vec<Vec<f64>> {
    let parse_row = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
    csv.lines().skip(1).map(parse_row).collect()
}

/// Wraps SVG elements in a 100 mm square page whose unit is the millimetre.
pub fn svg_page(body: &str) -> String {
    let size = r#"width="100mm" height="100mm" viewBox="0 0 100 100""#;
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>"#)
}

pub fn is_closed(path: &BezPath) -> bool {
    path.elements().last() == Some(&PathEl::ClosePath)
}

/// Returns the points that a path passes through, without the control points of its curves.
pub fn vertices(path: &BezPath) -> Vec<Point> {
    path.elements()
        .iter()
        .filter_map(PathEl::end_point)
        .collect()
}

/// Splits a command line at spaces, except inside single quotes.
fn split_words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, part) in line.split('\'').enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted {
            words.push(part);
        } else {
            words.extend(part.split_whitespace());
        }
    }
    words
}

/// The contents of a two-dimensional NPY file, row by row.
pub struct NpyArray {
    pub height: usize,
    pub width: usize,
    pub values: Vec<f64>,
}

impl NpyArray {
    fn parse(bytes: &[u8]) -> Self {
        // Six magic bytes and two of version come before the header's length.
        let header_length = u16::from_le_bytes([bytes[8], bytes[9]]);
        let (header, data) = bytes[10..].split_at(header_length.into());

        // The header reads like `{'descr': '<i4', 'fortran_order': False, 'shape': (4, 2), }`.
        let header = std::str::from_utf8(header).unwrap();
        let data_type = header.split('\'').nth(3).unwrap();
        let shape = header.split(['(', ')']).nth(1).unwrap();
        let (height, width) = shape.split_once(", ").unwrap();

        let values = match data_type {
            "<i4" => decode(data, |bytes| i32::from_le_bytes(bytes).into()),
            "<i8" => decode(data, |bytes| i64::from_le_bytes(bytes) as f64),
            "<f4" => decode(data, |bytes| f32::from_le_bytes(bytes).into()),
            other => panic!("unexpected NPY type {other}"),
        };
        let array = Self {
            height: height.parse().unwrap(),
            width: width.parse().unwrap(),
            values,
        };
        assert_eq!(array.values.len(), array.height * array.width);
        array
    }
}

fn decode<const SIZE: usize>(data: &[u8], convert: fn([u8; SIZE]) -> f64) -> Vec<f64> {
    let (chunks, _) = data.as_chunks();
    chunks.iter().copied().map(convert).collect()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Returns the layout and the samples of a PNG file.
pub fn decode_png(file: &[u8]) -> (png::OutputInfo, Vec<u8>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file))
        .read_info()
        .unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let layout = reader.next_frame(&mut samples).unwrap();
    (layout, samples)
}

/// A temporary working folder for commands, which is removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the folders that lead to it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Returns the sorted names of everything in the folder.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for entry in std::fs::read_dir(self.0.path()).unwrap() {
            names.push(entry.unwrap().file_name().into_string().unwrap());
        }
        names.sort();
        names
    }

    /// Prepares to run a program in this folder. Single quotes in `line` keep a word together.
    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(split_words(line)).current_dir(self.0.path());
        command
    }

    /// Runs a program that may fail.
    pub fn tool(&self, program: &str, line: &str) -> Output {
        let output = self.command(program, line).output();
        output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}"))
    }

    /// Runs a program that must succeed, and returns its standard output.
    #[track_caller]
    pub fn tool_output(&self, program: &str, line: &str) -> String {
        let output = self.tool(program, line);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{line}: {stderr}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs an orbiform command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.tool_output(PROGRAM, line)
    }

    /// Runs an orbiform command with `--json`, and returns its summary.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Runs an orbiform command that must exit with 2, for bad input, and say each of `phrases`.
    #[track_caller]
    pub fn refuses(&self, line: &str, phrases: &[&str]) {
        assert!(!phrases.is_empty(), "a refusal must be told by its message");
        let output = self.tool(PROGRAM, line);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {stderr}");
        assert!(output.stdout.is_empty(), "{line}");
        for phrase in phrases {
            assert!(
                stderr.contains(phrase),
                "{line}: expected {phrase:?} in {stderr}"
            );
        }
    }

    /// Asserts that two files have the same bytes, without printing files that may be huge.
    #[track_caller]
    pub fn assert_same(&self, first: &str, second: &str, case: &str) {
        let is_same = self.read_bytes(first) == self.read_bytes(second);
        assert!(is_same, "{case}: {first} and {second} differ");
    }

    /// Reads a CSV file of numbers.
    pub fn rows(&self, name: &str) -> Vec<Vec<f64>> {
        rows(&self.read(name))
    }

    /// Reads an NPY file.
    pub fn array(&self, name: &str) -> NpyArray {
        NpyArray::parse(&self.read_bytes(name))
    }

    /// Reads each `<path>` of an SVG with kurbo's parser rather than ours.
    pub fn svg_paths(&self, name: &str) -> Vec<BezPath> {
        let text = self.read(name);
        let document = roxmltree::Document::parse(&text).unwrap();
        document
            .descendants()
            .filter(|node| !is_underlap(node))
            .filter_map(|node| node.attribute("d"))
            .map(|data| BezPath::from_svg(data).unwrap())
            .collect()
    }

    /// Returns the box around all the paths of an SVG.
    pub fn svg_bounds(&self, name: &str) -> Rect {
        let paths = self.svg_paths(name);
        let boxes = paths.iter().map(Shape::bounding_box);
        boxes.reduce(|all, next| all.union(next)).unwrap()
    }
}

/// Tells whether a node is one of the hidden strokes that lie under the seams between fills.
fn is_underlap(node: &roxmltree::Node<'_, '_>) -> bool {
    let group_id = node.parent().and_then(|group| group.attribute("id"));
    group_id.is_some_and(|id| id.starts_with("orbiform-underlap"))
}
