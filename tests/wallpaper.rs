//! Tests the 17 wallpaper groups.
//!
//! The main test names each group again from the written file alone. It fills the page with a
//! lopsided hook, so that every symmetry of the pattern is the motion between two copies of the
//! largest hook. It then asks of those motions the textbook's questions: what is the highest order
//! of rotation, are there mirrors or glides, and do the centres of rotation lie on the mirrors?

mod common;

use std::f64::consts::TAU;

use common::shapes::{assert_disjoint, polygons, total_area};
use common::{Folder, assert_near, assert_warns, number, vertices};
use orbiform::kurbo::{Affine, BezPath, Point, Rect, Shape, Vec2};
use serde_json::Value;

const GROUPS: [&str; 17] = [
    "p1", "p2", "pm", "pg", "cm", "pmm", "pmg", "pgg", "cmm", "p4", "p4m", "p4g", "p3", "p3m1",
    "p31m", "p6", "p6m",
];
const INSIDE_MARGINS: Rect = Rect::new(10.0, 10.0, 190.0, 190.0);
const MIDDLE: Point = Point::new(100.0, 100.0);
const HOOK: &str = r#"{ svg = "<svg viewBox='0 0 9 9'><path d='M0 0h7l-1 3H3v2l2 3H0z'/></svg>" }"#;

/// Renders a fill with a wallpaper group to `w.svg`, and returns the summary.
fn render(folder: &Folder, fill_keys: &str, wallpaper_keys: &str) -> Value {
    let page = "style = 'solid'\n[page]\nsize = '200x200mm'\nmargin = 10";
    folder.write(
        "w.toml",
        format!("{page}\n[fill]\n{fill_keys}\n[wallpaper]\n{wallpaper_keys}"),
    );
    folder.json("render w.toml -o w.svg")
}

/// Asserts that the motifs in `w.svg` do not overlap, and cover what the summary says.
#[track_caller]
fn assert_true_coverage(folder: &Folder, summary: &Value, tolerance: f64, case: &str) {
    let motifs = polygons(folder, "w.svg");
    assert_disjoint(&motifs, case);
    let coverage = total_area(&motifs) / INSIDE_MARGINS.area();
    assert_near(coverage, number(&summary["fill"]["coverage"]), tolerance);
}

/// Returns the keys of the least symmetric cell that a group allows.
fn cell_keys(group: &str) -> &'static str {
    match group {
        "p1" | "p2" => "cell = [36, 30]\nangle = 75",
        _ if group.contains(['3', '4', '6']) => "cell = 36",
        _ => "cell = [36, 30]",
    }
}

/// Returns the map that takes the unit axes to the two edges at a hook's first corner.
fn hook_frame(hook: &BezPath) -> Affine {
    let corners = vertices(hook);
    let origin = corners[0];
    let first_edge = corners[1] - origin;
    let last_edge = corners[6] - origin;
    Affine::new([
        first_edge.x,
        first_edge.y,
        last_edge.x,
        last_edge.y,
        origin.x,
        origin.y,
    ])
}

/// Returns the motions from the most central copy of the largest hook to each of its copies.
fn motions_between_hooks(paths: &[BezPath]) -> Vec<Affine> {
    // Copies further out than this may be cut by the margin.
    const REACH: f64 = 70.0;
    let offset = |path: &BezPath| path.bounding_box().center().distance(MIDDLE);
    let largest_area = paths
        .iter()
        .map(|path| path.area().abs())
        .fold(0.0, f64::max);
    let mut copies: Vec<&BezPath> = paths
        .iter()
        .filter(|path| path.area().abs() > 0.99 * largest_area && offset(path) < REACH)
        .collect();
    copies.sort_by(|a, b| offset(a).total_cmp(&offset(b)));
    let from_central_copy = hook_frame(copies[0]).inverse();
    copies
        .into_iter()
        .map(|copy| hook_frame(copy) * from_central_copy)
        .collect()
}

/// Tells whether two points are the same, but for the file's rounding magnified by a motion.
fn coincide(a: Point, b: Point) -> bool {
    a.distance(b) < 0.2
}

struct Rotation {
    order: usize,
    centre: Point,
}

/// A pattern's motions, sorted into the four kinds of isometry of the plane.
#[derive(Default)]
struct Isometries {
    translations: Vec<Vec2>,
    rotations: Vec<Rotation>,
    mirrors: Vec<Affine>,
    glides: Vec<Affine>,
}

impl Isometries {
    fn classify(motions: &[Affine]) -> Self {
        let mut found = Self::default();
        for &motion in motions {
            let [a, b, c, d, x, y] = motion.as_coeffs();
            if motion.determinant() < 0.0 {
                if coincide(motion * (motion * MIDDLE), MIDDLE) {
                    found.mirrors.push(motion);
                } else {
                    found.glides.push(motion);
                }
            } else if a > 0.99 {
                found.translations.push(motion * MIDDLE - MIDDLE);
            } else {
                // The centre p solves (I − M) p = t, where the motion is M p + t.
                let identity_less_motion = Affine::new([1.0 - a, -b, -c, 1.0 - d, 0.0, 0.0]);
                found.rotations.push(Rotation {
                    order: (TAU / b.atan2(a).abs()).round() as usize,
                    centre: identity_less_motion.inverse() * Point::new(x, y),
                });
            }
        }
        found
    }

    fn is_on_a_mirror(&self, point: Point) -> bool {
        self.mirrors
            .iter()
            .any(|&mirror| coincide(mirror * point, point))
    }

    fn mirrors_cross(&self) -> bool {
        // A mirror's first coefficient is the cosine of twice the angle of its axis.
        let direction = |mirror: &Affine| mirror.as_coeffs()[0];
        self.mirrors
            .iter()
            .any(|mirror| (direction(mirror) - direction(&self.mirrors[0])).abs() > 0.1)
    }

    /// Looks only near the middle, where every mirror has been found.
    fn centres_lie_on_mirrors(&self, order: usize) -> bool {
        self.rotations
            .iter()
            .filter(|rotation| rotation.order == order && rotation.centre.distance(MIDDLE) < 25.0)
            .all(|rotation| self.is_on_a_mirror(rotation.centre))
    }

    /// Looks only near the middle, where every mirror has been found.
    fn has_a_glide_axis_off_the_mirrors(&self) -> bool {
        self.glides.iter().any(|&glide| {
            // Halfway from any point to its image lies a point of the glide's axis.
            let on_axis = MIDDLE.midpoint(glide * MIDDLE);
            on_axis.distance(MIDDLE) < 20.0 && !self.is_on_a_mirror(on_axis)
        })
    }

    fn group_name(&self) -> &'static str {
        let order = self
            .rotations
            .iter()
            .map(|rotation| rotation.order)
            .max()
            .unwrap_or(1);
        if self.mirrors.is_empty() {
            let has_glides = !self.glides.is_empty();
            return match order {
                1 if has_glides => "pg",
                2 if has_glides => "pgg",
                _ if has_glides => "no wallpaper group",
                1 => "p1",
                2 => "p2",
                3 => "p3",
                4 => "p4",
                6 => "p6",
                _ => "no wallpaper group",
            };
        }
        let centres_on_mirrors = self.centres_lie_on_mirrors(order);
        match order {
            1 if self.has_a_glide_axis_off_the_mirrors() => "cm",
            1 => "pm",
            2 if !self.mirrors_cross() => "pmg",
            2 if centres_on_mirrors => "pmm",
            2 => "cmm",
            3 if centres_on_mirrors => "p3m1",
            3 => "p31m",
            4 if centres_on_mirrors => "p4m",
            4 => "p4g",
            6 => "p6m",
            _ => "no wallpaper group",
        }
    }
}

/// Asserts that each motion takes every hook near the middle, large or small, to another hook.
fn assert_motions_move_every_hook(paths: &[BezPath], motions: &[Affine], group: &str) {
    let corners: Vec<Point> = paths.iter().map(|path| vertices(path)[0]).collect();
    for &corner in corners
        .iter()
        .filter(|corner| corner.distance(MIDDLE) < 25.0)
    {
        for &motion in motions {
            let image = motion * corner;
            // A hook further out may be cut by the margin, which can move its first corner.
            if image.distance(MIDDLE) <= 65.0 {
                let is_a_corner = corners.iter().any(|other| other.distance(image) < 0.1);
                assert!(is_a_corner, "{group}: there is no hook at {image}");
            }
        }
    }
}

/// Asserts that the translations are those of the lattice in the summary, and no others.
fn assert_lattice(translations: &[Vec2], lattice: &Value, group: &str) {
    let vector = |value: &Value| Vec2::new(number(&value[0]), number(&value[1]));
    let a = vector(&lattice[0]);
    let b = vector(&lattice[1]);
    let mut whole_steps = Vec::new();
    for &translation in translations {
        // Cramer's rule gives the translation as multiples of a and b.
        let steps = Vec2::new(translation.cross(b), a.cross(translation)) / a.cross(b);
        assert!((steps - steps.round()).hypot() < 0.01, "{group}: {steps}");
        whole_steps.push(steps.round());
    }
    assert!(whole_steps.contains(&Vec2::new(1.0, 0.0)), "{group}");
    assert!(whole_steps.contains(&Vec2::new(0.0, 1.0)), "{group}");
}

#[test]
fn each_group_has_its_symmetries_and_no_others_and_nothing_overlaps() {
    let folder = Folder::new();
    let fill_keys = format!("count = 6\nrotation = 'random'\nmotifs = [{HOOK}]");
    for group in GROUPS {
        let wallpaper_keys = format!("group = '{group}'\n{}", cell_keys(group));
        let summary = render(&folder, &fill_keys, &wallpaper_keys);
        // The page holds no whole number of cells, so its coverage is only near the cell's.
        assert_true_coverage(&folder, &summary, 0.06, group);
        let paths = folder.svg_paths("w.svg");
        for path in &paths {
            assert!(INSIDE_MARGINS.contains_rect(path.bounding_box()), "{group}");
        }

        let motions = motions_between_hooks(&paths);
        let isometries = Isometries::classify(&motions);
        assert_eq!(isometries.group_name(), group);
        assert_motions_move_every_hook(&paths, &motions, group);
        assert_lattice(
            &isometries.translations,
            &summary["wallpaper"]["lattice"],
            group,
        );
    }
}

#[test]
fn motifs_are_centred_or_united_on_mirrors_and_centres() {
    let folder = Folder::new();
    for (group, shape) in [
        ("p4", "circle"),
        ("p6m", "flower"),
        ("pmm", "heart"),
        ("p31m", "triangle"),
        ("p4g", "square"),
    ] {
        let fill_keys =
            format!("count = 25\nexponent = 1.2\noffset = 3\nmotifs = [{{ shape = '{shape}' }}]");
        // The page holds a whole number of square cells, but not of hexagonal ones.
        let tolerance = if group.contains(['3', '6']) {
            0.05
        } else {
            1e-3
        };
        let coverage_with = |rule: &str| {
            let keys =
                format!("group = '{group}'\ncell = 90\non_mirror = '{rule}'\non_centre = '{rule}'");
            let summary = render(&folder, &fill_keys, &keys);
            assert_true_coverage(&folder, &summary, tolerance, &keys);
            number(&summary["fill"]["coverage"])
        };
        // A motif that lies on a mirror or a centre overlaps its own images, and so covers less.
        let rejected = coverage_with("reject");
        assert!(coverage_with("centre") < rejected, "{group}");
        assert!(coverage_with("allow") < rejected, "{group}");
    }
}

#[test]
fn a_lopsided_motif_cannot_be_centred_on_a_mirror() {
    let fill_keys = format!("count = 9\nmotifs = [{HOOK}]");
    let summary = render(
        &Folder::new(),
        &fill_keys,
        "group = '*442'\non_mirror = 'center'",
    );
    // Conway's *442 is another name for p4m.
    assert_eq!(summary["wallpaper"]["group"], "p4m");
    assert_warns(&summary, "no mirror axis");
}

#[test]
fn an_orbit_is_cut_repeated_and_joined_across_the_mirrors() {
    let folder = Folder::new();
    let line = "render eyes --page 200x200mm --set page.margin=10 --set orbit.steps=1500 \
        --style outline --set wallpaper.group=P4MM -o w.svg";
    let one_cell = folder.json(&format!("{line} --set wallpaper.cell=180 --no-optimize"));
    let nine_cells = folder.json(&format!("{line} --no-optimize"));
    // Nine cells of a third the size have three times the length.
    assert_near(
        number(&nine_cells["draw_mm"]),
        3.0 * number(&one_cell["draw_mm"]),
        1e-3,
    );

    let joined = folder.json(line);
    assert!(number(&joined["paths"]) < 2.0 / 3.0 * number(&nine_cells["paths"]));
}

#[test]
fn a_cell_that_the_group_does_not_allow_is_refused() {
    let folder = Folder::new();
    for (keys, phrase) in [
        ("group=p4 --set wallpaper.cell=[60,40]", "equal sides"),
        ("group=pm --set wallpaper.angle=75", "p1 or p2"),
        ("group=p5", "not a wallpaper group"),
        ("group=632 --set wallpaper.cell=1", "limit"),
    ] {
        folder.refuses(
            &format!("render star --set wallpaper.{keys} -o w.svg"),
            &[phrase],
        );
    }
}
