//! The seven symmetry groups of a band, under Conway's names.
//!
//! Motions and regions are given in band coordinates, in which the period and the height are 1.

use kurbo::{Affine, Rect};

#[derive(Debug)]
pub(crate) struct Frieze {
    pub name: &'static str,
    pub orbifold: &'static str,
    /// Its crystallographic name, in the spelling that no wallpaper group shares.
    pub short_name: &'static str,
    /// Its motions other than translations, as coefficients in kurbo's order.
    motions: &'static [[f64; 6]],
    region: Rect,
    pub about: &'static str,
}

const UPRIGHT_MIRROR: [f64; 6] = [-1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
const LEVEL_MIRROR: [f64; 6] = [1.0, 0.0, 0.0, -1.0, 0.0, 0.0];
const HALF_TURN: [f64; 6] = [-1.0, 0.0, 0.0, -1.0, 0.0, 0.0];
const HALF_TURN_BETWEEN_MIRRORS: [f64; 6] = [-1.0, 0.0, 0.0, -1.0, 0.5, 0.0];
const GLIDE: [f64; 6] = [1.0, 0.0, 0.0, -1.0, 0.5, 0.0];

pub(super) static FRIEZES: [Frieze; 7] = [
    Frieze {
        name: "hop",
        short_name: "p111",
        orbifold: "∞∞",
        motions: &[],
        region: Rect::new(-0.5, -0.5, 0.5, 0.5),
        about: "a plain repeat along a border",
    },
    Frieze {
        name: "step",
        short_name: "p11g",
        orbifold: "∞x",
        motions: &[GLIDE],
        region: Rect::new(-0.25, -0.5, 0.25, 0.5),
        about: "glides, like footprints or a vine",
    },
    Frieze {
        name: "sidle",
        short_name: "pm11",
        orbifold: "*∞∞",
        motions: &[UPRIGHT_MIRROR],
        region: Rect::new(0.0, -0.5, 0.5, 0.5),
        about: "upright mirrors, like swags or egg and dart",
    },
    Frieze {
        name: "spinning-hop",
        short_name: "p112",
        orbifold: "22∞",
        motions: &[HALF_TURN],
        region: Rect::new(0.0, -0.5, 0.5, 0.5),
        about: "half turns, like a rope or a Greek key",
    },
    Frieze {
        name: "spinning-sidle",
        short_name: "pma2",
        orbifold: "2*∞",
        motions: &[UPRIGHT_MIRROR, HALF_TURN_BETWEEN_MIRRORS, GLIDE],
        region: Rect::new(0.0, -0.5, 0.25, 0.5),
        about: "upright mirrors with half turns between, like a zigzag",
    },
    Frieze {
        name: "jump",
        short_name: "p11m",
        orbifold: "∞*",
        motions: &[LEVEL_MIRROR],
        region: Rect::new(-0.5, -0.5, 0.5, 0.0),
        about: "a mirror along the middle, like a laurel wreath",
    },
    Frieze {
        name: "spinning-jump",
        short_name: "pmm2",
        orbifold: "*22∞",
        motions: &[UPRIGHT_MIRROR, LEVEL_MIRROR, HALF_TURN],
        region: Rect::new(0.0, -0.5, 0.5, 0.0),
        about: "mirrors both ways, like a chain",
    },
];

impl Frieze {
    /// Returns one motion for each copy in a period that covers `cell`, with the identity first.
    pub(super) fn operations(&self, cell: Rect) -> Vec<Affine> {
        let to_page = band_to_page(cell);
        let mut operations = vec![Affine::IDENTITY];
        for &motion in self.motions {
            operations.push(to_page * Affine::new(motion) * to_page.inverse());
        }
        operations
    }

    pub(super) fn region(&self, cell: Rect) -> Rect {
        band_to_page(cell).transform_rect_bbox(self.region)
    }
}

fn band_to_page(cell: Rect) -> Affine {
    Affine::scale_non_uniform(cell.width(), cell.height()).then_translate(cell.center().to_vec2())
}
