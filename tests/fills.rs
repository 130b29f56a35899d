//! Tests fills by the files that they write: against the figures of Dunham and Shier's paper, with
//! the `geo` crate, and against plain rejection sampling.

mod common;

use std::f64::consts::PI;

use common::shapes::{assert_disjoint, assert_overlaps_at_most, polygons, total_area};
use common::{
    Folder, assert_near, assert_no_warnings, assert_warns, names_in, number, project, quoted,
};
use geo::{Area, BooleanOps, BoundingRect, Centroid, Contains, Distance, Euclidean, Polygon, Rect};
use orbiform::{Format, Recipe, WriteOptions};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;
use serde_json::Value;

/// The start of a recipe that fills a square, `SIDE` mm across and `MARGIN` mm from the edge.
const RECIPE_START: &str = "style = 'solid'\n[page]\nsize = '120x120mm'\nmargin = 10\n[fill]\n";
const SIDE: f64 = 100.0;
const MARGIN: f64 = 10.0;
const MIDDLE: f64 = MARGIN + SIDE / 2.0;

/// The columns of a fill's CSV file that hold a motif's centroid and area.
const X_COLUMN: usize = 2;
const Y_COLUMN: usize = 3;
const AREA_COLUMN: usize = 5;

/// Renders a fill with these keys to `fill.svg` and `fill.csv`, and returns the summary.
fn render(folder: &Folder, keys: &str) -> Value {
    folder.write("fill.toml", format!("{RECIPE_START}{keys}"));
    folder.json("render fill.toml -o fill.svg -o fill.csv")
}

fn coverage(summary: &Value) -> f64 {
    number(&summary["fill"]["coverage"])
}

/// Returns the `motifs` key for one of the motifs in `tests/inputs`.
fn motif_file(name: &str) -> String {
    let path = project(&format!("tests/inputs/motif-{name}.svg"));
    format!("motifs = [{{ file = '{path}' }}]")
}

fn centred_square(side: f64) -> Polygon {
    let low = MIDDLE - side / 2.0;
    let high = MIDDLE + side / 2.0;
    Rect::new((low, low), (high, high)).to_polygon()
}

#[test]
fn the_figures_of_the_paper_reach_their_coverage() {
    const REGION_AREA: f64 = 180.0 * 180.0;
    let folder = Folder::new();
    // These are figures 3 to 7. After n motifs the coverage is 1 − ζ(c, N + n) / ζ(c, N), which
    // the paper rounds to 70%, 56%, 91%, 68% and 80%.
    for (name, expected) in [
        ("butterflies", 0.6952),
        ("hollow-eyes", 0.5598),
        ("rhombi", 0.9092),
        ("digits", 0.6786),
        ("peppers", 0.7988),
    ] {
        let recipe = quoted(&format!("tests/recipes/fill/{name}.toml"));
        let summary = folder.json(&format!("render {recipe} --style solid -o f.svg"));
        assert_near(coverage(&summary), expected, 1e-4);
        let placed = polygons(&folder, "f.svg");
        assert_disjoint(&placed, name);
        assert_near(total_area(&placed) / REGION_AREA, expected, 5e-4);
    }
}

#[test]
fn no_motif_overlaps_another_or_leaves_the_page() {
    let folder = Folder::new();
    let mut motifs = Vec::new();
    for shape in names_in(&folder.json("list shapes")["shapes"]) {
        motifs.push(format!("motifs = [{{ shape = '{shape}' }}]"));
    }
    for name in [
        "ring",
        "bow-tie",
        "overlapping",
        "stroke-only",
        "on-background",
        "text",
    ] {
        motifs.push(motif_file(name));
    }
    let region = Rect::new((MARGIN, MARGIN), (MARGIN + SIDE, MARGIN + SIDE));
    for motif in motifs {
        let summary = render(
            &folder,
            &format!("count = 120\nrotation = 'random'\n{motif}"),
        );
        let placed = polygons(&folder, "fill.svg");
        assert_eq!(placed.len(), 120, "{motif}");
        assert_disjoint(&placed, &motif);
        assert_near(total_area(&placed), SIDE * SIDE * coverage(&summary), 1e-3);
        assert!(placed.iter().all(|shape| region.contains(shape)), "{motif}");
    }
}

#[test]
fn a_motif_has_its_true_area_and_centroid() {
    // Each of these motifs is this wide in its own file, where its area can be read off.
    const MOTIF_WIDTH: f64 = 80.0;
    let folder = Folder::new();
    for (name, area, warning) in [
        ("ring", 4800.0, None),
        ("bow-tie", 3200.0, None),
        ("overlapping", 4600.0, None),
        ("stroke-only", 1500.0, None),
        ("on-background", 3200.0, Some("backdrop")),
    ] {
        let summary = render(&folder, &format!("count = 1\n{}", motif_file(name)));
        let shape = &polygons(&folder, "fill.svg")[0];
        let scale = shape.bounding_rect().unwrap().width() / MOTIF_WIDTH;
        assert_near(shape.unsigned_area() / scale.powi(2), area, 1e-3);

        let row = &folder.rows("fill.csv")[0];
        let reported = geo::Point::new(row[X_COLUMN], row[Y_COLUMN]);
        let error = Euclidean.distance(&shape.centroid().unwrap(), &reported);
        assert!(error < 2e-3, "{name}: {error}");

        match warning {
            Some(phrase) => assert_warns(&summary, phrase),
            None => assert_no_warnings(&summary),
        }
    }
}

#[test]
fn a_motifs_missing_font_gets_a_warning() {
    let summary = render(
        &Folder::new(),
        &format!("count = 1\n{}", motif_file("text")),
    );
    assert_warns(&summary, "fallback font");
}

#[test]
fn a_pen_follows_the_centre_lines_of_a_stroked_motif() {
    let folder = Folder::new();
    // In its file, the cross has two bars that are 80 units long, and an area of 1500.
    render(
        &folder,
        &format!("count = 1\n{}", motif_file("stroke-only")),
    );
    let scale = (folder.rows("fill.csv")[0][AREA_COLUMN] / 1500.0).sqrt();
    let summary = folder.json("render fill.toml --style outline -o lines.svg");
    assert_near(number(&summary["draw_mm"]), 160.0 * scale, 1e-4);
}

#[test]
fn a_motifs_own_colours_get_a_layer_each_and_do_not_overlap() {
    let folder = Folder::new();
    let keys = format!(
        "count = 9\ncolouring = 'own'\n{}",
        motif_file("overlapping")
    );
    let summary = render(&folder, &keys);
    assert_eq!(summary["layers"][0]["colour"], "#d1495b");
    assert_eq!(summary["layers"][1]["colour"], "#1b6ca8");

    // The two colours share an edge, along which the file's rounding leaves a sliver.
    let placed = polygons(&folder, "fill.svg");
    assert_overlaps_at_most(&placed, 0.05, "own colours");
    assert_near(total_area(&placed), SIDE * SIDE * coverage(&summary), 1e-3);
}

#[test]
fn motifs_nest_in_holes_unless_kept_out() {
    let folder = Folder::new();
    for (keys, should_nest) in [("", true), ("in_holes = false\nexponent = 1.08", false)] {
        render(
            &folder,
            &format!("count = 60\n{keys}\n{}", motif_file("ring")),
        );
        let placed = polygons(&folder, "fill.svg");
        let first_ring = &placed[0].0[0];
        let hole = Polygon::new(first_ring.interiors()[0].clone(), Vec::new());
        assert_eq!(placed.iter().any(|shape| hole.contains(shape)), should_nest);
    }
}

#[test]
fn a_gap_is_held_and_a_region_is_kept_to() {
    let folder = Folder::new();
    // On the page this is a 100 mm square, with a 60 mm lake that holds a 40 mm island.
    let map = "<svg viewBox='0 0 10 10'>\
        <path fill-rule='evenodd' d='M0 0h10v10H0zM2 2h6v6H2zM3 3h4v4H3z'/></svg>";
    folder.write("maps/island.svg", map);
    let island = centred_square(40.0);
    let lake = centred_square(60.0).difference(&island);
    let land_area = SIDE * SIDE - lake.unsigned_area();

    let keys = "count = 80\ngap = '1mm'\nrotation = 'random'\n\
        region = { file = 'maps/island.svg' }\nmotifs = [{ shape = 'star' }]";
    let summary = render(&folder, keys);
    let placed = polygons(&folder, "fill.svg");
    assert_disjoint(&placed, "gap");
    assert_near(total_area(&placed), land_area * coverage(&summary), 1e-3);
    assert!(
        placed
            .iter()
            .all(|shape| shape.intersection(&lake).0.is_empty())
    );
    assert!(placed.iter().any(|shape| island.contains(shape)));

    let mut least_gap = f64::MAX;
    for (index, shape) in placed.iter().enumerate() {
        for earlier in &placed[..index] {
            least_gap = least_gap.min(Euclidean.distance(shape, earlier));
        }
    }
    assert!((1.0..1.1).contains(&least_gap), "{least_gap}");

    // The SVG carries the region, so it renders again without the region's file.
    std::fs::remove_dir_all(folder.path("maps")).unwrap();
    folder.run("render fill.svg --threads 1 -o again.svg");
    folder.assert_same("fill.svg", "again.svg", "a region from a file");
}

#[test]
fn a_fill_stops_at_a_coverage_a_size_or_the_detail() {
    let folder = Folder::new();
    // These are the sizes of the paper's figure 3, whose 100 motifs cover 69.52%.
    let sizes = "exponent = 1.26\noffset = 1.5";
    let summary = render(&folder, &format!("{sizes}\ncoverage = 0.695"));
    assert_eq!(summary["fill"]["placed"], 100);

    for (stop, diameter) in [("min_size = '2mm'", 2.0), ("", 0.3)] {
        render(&folder, &format!("{sizes}\n{stop}"));
        let last_area = folder.rows("fill.csv").last().unwrap()[AREA_COLUMN];
        let last_diameter = 2.0 * (last_area / PI).sqrt();
        assert!(
            (diameter..diameter * 1.01).contains(&last_diameter),
            "{last_diameter}"
        );
    }
}

#[test]
fn a_jam_or_a_mistake_says_what_to_try() {
    let folder = Folder::new();
    for (keys, phrases) in [
        (
            "exponent = 2.5\noffset = 1\ncount = 50",
            &["jammed at motif 2 of 50", "offset = 2"][..],
        ),
        (
            "exponent = 1.7\noffset = 60\ncount = 90000",
            &["jammed at motif", "exponent = 1.5"],
        ),
        ("exponent = 1.01\ncoverage = 0.9", &["limit of 2,000,000"]),
        ("exponent = 1", &["fill.toml:6", "out of range"]),
        ("motifs = [{ shape = 'haert' }]", &["`heart`"]),
        (
            "motifs = [{ file = 'none.svg' }]",
            &["fill.toml:6", "cannot read none.svg"],
        ),
        ("motifs = [{ text = ' ' }]", &["nothing to draw"]),
        ("rotation = 'randum'", &["`random`"]),
    ] {
        folder.write("fill.toml", format!("{RECIPE_START}{keys}"));
        folder.refuses("render fill.toml -o fill.svg", phrases);
    }
}

/// A motif that is simple enough for the test to place by itself.
#[derive(Clone, Copy)]
enum SimpleShape {
    Circle,
    Square,
}

/// A placed circle or upright square. A square's radius is half its side.
#[derive(Clone, Copy)]
struct Placement {
    x: f64,
    y: f64,
    radius: f64,
}

impl SimpleShape {
    fn name(self) -> &'static str {
        match self {
            Self::Circle => "circle",
            Self::Square => "square",
        }
    }

    fn radius(self, area: f64) -> f64 {
        match self {
            Self::Circle => (area / PI).sqrt(),
            Self::Square => (area / 4.0).sqrt(),
        }
    }

    /// Returns the room between two placements, which is negative if they overlap.
    fn clearance(self, a: Placement, b: Placement) -> f64 {
        let distance = match self {
            Self::Circle => (a.x - b.x).hypot(a.y - b.y),
            Self::Square => (a.x - b.x).abs().max((a.y - b.y).abs()),
        };
        distance - a.radius - b.radius
    }
}

const MOTIFS_PER_FILL: usize = 150;

fn fill_with_orbiform(shape: SimpleShape, seed: u64) -> Vec<Placement> {
    let text = format!(
        "seed = {seed}\n{RECIPE_START}exponent = 1.3\noffset = 4\n\
         count = {MOTIFS_PER_FILL}\nmotifs = [{{ shape = '{}' }}]",
        shape.name()
    );
    let drawing = text.parse::<Recipe>().unwrap().render().unwrap();
    let mut csv = Vec::new();
    drawing
        .write(Format::Csv, &WriteOptions::default(), &mut csv)
        .unwrap();

    let mut placements = Vec::new();
    for row in common::rows(&String::from_utf8(csv).unwrap()) {
        placements.push(Placement {
            x: row[X_COLUMN],
            y: row[Y_COLUMN],
            radius: shape.radius(row[AREA_COLUMN]),
        });
    }
    placements
}

/// Tries uniformly random places until one is free. Returns `None` if the fill has jammed.
fn find_free_place(
    shape: SimpleShape,
    radius: f64,
    placed: &[Placement],
    random: &mut Pcg64,
) -> Option<Placement> {
    const MAX_TRIALS: usize = 100_000;
    let mut coordinate = || {
        let unit = (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        MARGIN + radius + (SIDE - 2.0 * radius) * unit
    };
    for _ in 0..MAX_TRIALS {
        let trial = Placement {
            x: coordinate(),
            y: coordinate(),
            radius,
        };
        if placed
            .iter()
            .all(|&other| shape.clearance(trial, other) >= 0.0)
        {
            return Some(trial);
        }
    }
    None
}

fn fill_by_rejection(
    shape: SimpleShape,
    radii: &[f64],
    random: &mut Pcg64,
) -> Option<Vec<Placement>> {
    let mut placed = Vec::new();
    for &radius in radii {
        placed.push(find_free_place(shape, radius, &placed, random)?);
    }
    Some(placed)
}

/// Samples that would show a pull toward or away from tight spots, or toward the page's edge.
#[derive(Default)]
struct PlacementSamples {
    /// The room between a motif and the nearest earlier one, in radii.
    clearances: Vec<f64>,
    /// The greater of a motif's distances from the page's middle along x and along y.
    offsets: Vec<f64>,
}

impl PlacementSamples {
    fn of(shape: SimpleShape, fills: &[Vec<Placement>]) -> Self {
        let mut samples = Self::default();
        for fill in fills {
            for index in (10..MOTIFS_PER_FILL).step_by(3) {
                let motif = fill[index];
                let clearances = fill[..index]
                    .iter()
                    .map(|&other| shape.clearance(motif, other));
                let clearance = clearances.fold(f64::MAX, f64::min);
                let offset = (motif.x - MIDDLE).abs().max((motif.y - MIDDLE).abs());
                samples.clearances.push(clearance / motif.radius);
                samples.offsets.push(offset);
            }
        }
        samples
    }
}

/// Applies the two-sample Kolmogorov–Smirnov test at the 0.1% level, to samples of one size.
#[track_caller]
fn assert_same_distribution(mut first: Vec<f64>, mut second: Vec<f64>, case: &str) {
    const CRITICAL_VALUE: f64 = 1.95;
    first.sort_by(f64::total_cmp);
    second.sort_by(f64::total_cmp);
    let mut largest_gap = 0;
    for (rank, value) in first.iter().enumerate() {
        let rank_in_second = second.partition_point(|other| other < value);
        largest_gap = largest_gap.max(rank.abs_diff(rank_in_second));
    }
    let statistic = largest_gap as f64 / (2.0 * first.len() as f64).sqrt();
    assert!(statistic < CRITICAL_VALUE, "{case}: {statistic}");
}

#[test]
fn the_sampler_has_the_distribution_of_plain_rejection() {
    const FILLS: u64 = 120;
    for shape in [SimpleShape::Circle, SimpleShape::Square] {
        let our_fills: Vec<_> = (0..FILLS)
            .map(|seed| fill_with_orbiform(shape, seed))
            .collect();
        let radii: Vec<f64> = our_fills[0].iter().map(|motif| motif.radius).collect();

        let mut random = Pcg64::new(5, 7);
        let mut plain_fills = Vec::new();
        while plain_fills.len() < our_fills.len() {
            if let Some(fill) = fill_by_rejection(shape, &radii, &mut random) {
                plain_fills.push(fill);
            }
        }

        let ours = PlacementSamples::of(shape, &our_fills);
        let plain = PlacementSamples::of(shape, &plain_fills);
        assert_same_distribution(ours.clearances, plain.clearances, shape.name());
        assert_same_distribution(ours.offsets, plain.offsets, shape.name());
    }
}
