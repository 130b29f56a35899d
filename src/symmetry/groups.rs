//! The groups as data, in the settings of the International Tables for Crystallography.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::key_types::json_schema_for;
use crate::text::suggest;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lattice {
    Oblique,
    Rectangular,
    /// A rectangle with one more point at its centre.
    Centred,
    Square,
    /// With its two axes 120° apart.
    Hexagonal,
}

#[derive(Debug)]
pub(crate) struct Group {
    pub name: &'static str,
    pub full_name: &'static str,
    pub orbifold: &'static str,
    pub lattice: Lattice,
    /// Affine maps of the cell's own coordinates, in kurbo's order.
    pub(super) generators: &'static [[f64; 6]],
    /// The corners of a fundamental region, in the same coordinates.
    pub(super) region: &'static [(f64, f64)],
    pub about: &'static str,
}

const HALF_TURN: [f64; 6] = [-1.0, 0.0, 0.0, -1.0, 0.0, 0.0];
const QUARTER_TURN: [f64; 6] = [0.0, 1.0, -1.0, 0.0, 0.0, 0.0];
const THIRD_TURN: [f64; 6] = [0.0, 1.0, -1.0, -1.0, 0.0, 0.0];
const SIXTH_TURN: [f64; 6] = [1.0, 1.0, -1.0, 0.0, 0.0, 0.0];
const SWAP: [f64; 6] = [0.0, 1.0, 1.0, 0.0, 0.0, 0.0];
const SWAP_BACK: [f64; 6] = [0.0, -1.0, -1.0, 0.0, 0.0, 0.0];
const MIRROR: [f64; 6] = flip(0.0, 0.0);

/// (x, y) goes to (across − x, y + along).
const fn flip(across: f64, along: f64) -> [f64; 6] {
    [-1.0, 0.0, 0.0, 1.0, across, along]
}

const THIRD: f64 = 1.0 / 3.0;
const HALF: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (0.5, 1.0), (0.0, 1.0)];
const QUARTER: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (0.5, 0.5), (0.0, 0.5)];
const KITE: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (2.0 * THIRD, THIRD), (0.5, 0.5)];

const fn group(
    [name, full_name, orbifold]: [&'static str; 3],
    lattice: Lattice,
    generators: &'static [[f64; 6]],
    region: &'static [(f64, f64)],
    about: &'static str,
) -> Group {
    Group {
        name,
        full_name,
        orbifold,
        lattice,
        generators,
        region,
        about,
    }
}

#[rustfmt::skip]
pub(crate) static GROUPS: [Group; 17] = {
    use Lattice::*;
    [
        group(["p1", "p1", "o"], Oblique, &[], &[(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)], "a plain repeat"),
        group(["p2", "p211", "2222"], Oblique, &[HALF_TURN], HALF, "half turns"),
        group(["pm", "p1m1", "**"], Rectangular, &[MIRROR], HALF, "parallel mirrors"),
        group(["pg", "p1g1", "xx"], Rectangular, &[flip(0.0, 0.5)], &[(-0.5, 0.0), (0.5, 0.0), (0.5, 0.5), (-0.5, 0.5)],
            "parallel glides, like footprints"),
        group(["cm", "c1m1", "*x"], Centred, &[MIRROR], QUARTER, "parallel mirrors in staggered rows, like scales"),
        group(["pmm", "p2mm", "*2222"], Rectangular, &[HALF_TURN, MIRROR], QUARTER, "a rectangle of mirrors"),
        group(["pmg", "p2mg", "22*"], Rectangular, &[HALF_TURN, flip(0.5, 0.0)],
            &[(-0.25, 0.0), (0.25, 0.0), (0.25, 0.5), (-0.25, 0.5)], "parallel mirrors with half turns between, like a zigzag"),
        group(["pgg", "p2gg", "22x"], Rectangular, &[HALF_TURN, flip(0.5, 0.5)], QUARTER, "glides both ways, like herringbone"),
        group(["cmm", "c2mm", "2*22"], Centred, &[HALF_TURN, MIRROR], &[(0.0, 0.0), (0.25, 0.0), (0.25, 0.5), (0.0, 0.5)],
            "mirrors both ways in staggered rows, like bricks"),
        group(["p4", "p4", "442"], Square, &[QUARTER_TURN], QUARTER, "quarter turns, like pinwheels"),
        group(["p4m", "p4mm", "*442"], Square, &[QUARTER_TURN, MIRROR], &[(0.0, 0.0), (0.5, 0.5), (0.0, 0.5)],
            "quarter turns on mirrors, like floor tiles"),
        group(["p4g", "p4gm", "4*2"], Square, &[QUARTER_TURN, flip(0.5, 0.5)], &[(0.0, 0.0), (0.5, 0.0), (0.0, 0.5)],
            "quarter turns between mirrors, like a basket weave"),
        group(["p3", "p3", "333"], Hexagonal, &[THIRD_TURN], &[(0.0, 0.0), (2.0 * THIRD, THIRD), (1.0, 1.0), (THIRD, 2.0 * THIRD)],
            "third turns"),
        group(["p3m1", "p3m1", "*333"], Hexagonal, &[THIRD_TURN, SWAP_BACK], &[(0.0, 0.0), (2.0 * THIRD, THIRD), (THIRD, 2.0 * THIRD)],
            "third turns, all on mirrors, as in a kaleidoscope"),
        group(["p31m", "p31m", "3*3"], Hexagonal, &[THIRD_TURN, SWAP], KITE, "third turns, some between the mirrors"),
        group(["p6", "p6", "632"], Hexagonal, &[SIXTH_TURN], KITE, "sixth turns"),
        group(["p6m", "p6mm", "*632"], Hexagonal, &[SIXTH_TURN, SWAP], &[(0.0, 0.0), (0.5, 0.0), (2.0 * THIRD, THIRD)],
            "sixth turns on mirrors, like snowflakes"),
    ]
};

impl Group {
    fn names(&self) -> [&'static str; 3] {
        [self.name, self.full_name, self.orbifold]
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name
            .to_lowercase()
            .replace('×', "x")
            .replace(['∗', '★'], "*")
            .replace(['○', '∘'], "o")
            .replace(' ', "");
        GROUPS
            .iter()
            .find(|group| group.names().contains(&name.as_str()))
    }
}

impl Serialize for Group {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

json_schema_for!(Group, {"type": ["string", "integer"], "examples": GROUPS.iter().map(|group| group.name).collect::<Vec<_>>()});

impl<'de> Deserialize<'de> for &'static Group {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Group::named(&name).ok_or_else(|| {
            let help = suggest(&name, GROUPS.iter().map(|group| group.name));
            serde::de::Error::custom(format!("`{name}` is not a wallpaper group; {help}"))
        })
    }
}
