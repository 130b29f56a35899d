//! The 17 wallpaper groups, in the settings of the International Tables for Crystallography.
//!
//! Generators and regions are given in cell coordinates, in which the cell's sides are the two unit
//! vectors. So one entry serves for cells of every size and angle.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lattice {
    Oblique,
    Rectangular,
    /// The cell is a rectangle with one more lattice point at its centre.
    Centred,
    Square,
    /// The two axes are 120° apart.
    Hexagonal,
}

#[derive(Debug)]
pub(crate) struct Group {
    pub name: &'static str,
    pub full_name: &'static str,
    /// The group's symbol in Conway's orbifold notation.
    pub orbifold: &'static str,
    pub lattice: Lattice,
    /// Affine maps that generate the group with the lattice, as coefficients in kurbo's order.
    pub(super) generators: &'static [[f64; 6]],
    /// The corners of a fundamental region, whose images cover the plane exactly once.
    pub(super) region: &'static [(f64, f64)],
    /// A description for lists of the groups.
    pub about: &'static str,
}

const HALF_TURN: [f64; 6] = [-1.0, 0.0, 0.0, -1.0, 0.0, 0.0];
const QUARTER_TURN: [f64; 6] = [0.0, 1.0, -1.0, 0.0, 0.0, 0.0];
const THIRD_TURN: [f64; 6] = [0.0, 1.0, -1.0, -1.0, 0.0, 0.0];
const SIXTH_TURN: [f64; 6] = [1.0, 1.0, -1.0, 0.0, 0.0, 0.0];
const DIAGONAL_MIRROR: [f64; 6] = [0.0, 1.0, 1.0, 0.0, 0.0, 0.0];
const ANTIDIAGONAL_MIRROR: [f64; 6] = [0.0, -1.0, -1.0, 0.0, 0.0, 0.0];
const MIRROR: [f64; 6] = glide(0.0, 0.0);

/// Makes the glide reflection from (x, y) to (across − x, y + along). It is a plain reflection if
/// `along` is zero.
const fn glide(across: f64, along: f64) -> [f64; 6] {
    [-1.0, 0.0, 0.0, 1.0, across, along]
}

const THIRD: f64 = 1.0 / 3.0;
const HALF_CELL: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (0.5, 1.0), (0.0, 1.0)];
const QUARTER_CELL: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (0.5, 0.5), (0.0, 0.5)];
const KITE: &[(f64, f64)] = &[(0.0, 0.0), (0.5, 0.0), (2.0 * THIRD, THIRD), (0.5, 0.5)];

pub(super) const P1: Group = Group {
    name: "p1",
    full_name: "p1",
    orbifold: "o",
    lattice: Lattice::Oblique,
    generators: &[],
    region: &[(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)],
    about: "a plain repeat",
};

const P2: Group = Group {
    name: "p2",
    full_name: "p211",
    orbifold: "2222",
    lattice: Lattice::Oblique,
    generators: &[HALF_TURN],
    region: HALF_CELL,
    about: "half turns",
};

pub(super) const PM: Group = Group {
    name: "pm",
    full_name: "p1m1",
    orbifold: "**",
    lattice: Lattice::Rectangular,
    generators: &[MIRROR],
    region: HALF_CELL,
    about: "parallel mirrors",
};

const PG: Group = Group {
    name: "pg",
    full_name: "p1g1",
    orbifold: "xx",
    lattice: Lattice::Rectangular,
    generators: &[glide(0.0, 0.5)],
    region: &[(-0.5, 0.0), (0.5, 0.0), (0.5, 0.5), (-0.5, 0.5)],
    about: "parallel glides, like footprints",
};

const CM: Group = Group {
    name: "cm",
    full_name: "c1m1",
    orbifold: "*x",
    lattice: Lattice::Centred,
    generators: &[MIRROR],
    region: QUARTER_CELL,
    about: "parallel mirrors in staggered rows, like scales",
};

pub(super) const PMM: Group = Group {
    name: "pmm",
    full_name: "p2mm",
    orbifold: "*2222",
    lattice: Lattice::Rectangular,
    generators: &[HALF_TURN, MIRROR],
    region: QUARTER_CELL,
    about: "a rectangle of mirrors",
};

const PMG: Group = Group {
    name: "pmg",
    full_name: "p2mg",
    orbifold: "22*",
    lattice: Lattice::Rectangular,
    generators: &[HALF_TURN, glide(0.5, 0.0)],
    region: &[(-0.25, 0.0), (0.25, 0.0), (0.25, 0.5), (-0.25, 0.5)],
    about: "parallel mirrors with half turns between, like a zigzag",
};

const PGG: Group = Group {
    name: "pgg",
    full_name: "p2gg",
    orbifold: "22x",
    lattice: Lattice::Rectangular,
    generators: &[HALF_TURN, glide(0.5, 0.5)],
    region: QUARTER_CELL,
    about: "glides both ways, like herringbone",
};

const CMM: Group = Group {
    name: "cmm",
    full_name: "c2mm",
    orbifold: "2*22",
    lattice: Lattice::Centred,
    generators: &[HALF_TURN, MIRROR],
    region: &[(0.0, 0.0), (0.25, 0.0), (0.25, 0.5), (0.0, 0.5)],
    about: "mirrors both ways in staggered rows, like bricks",
};

const P4: Group = Group {
    name: "p4",
    full_name: "p4",
    orbifold: "442",
    lattice: Lattice::Square,
    generators: &[QUARTER_TURN],
    region: QUARTER_CELL,
    about: "quarter turns, like pinwheels",
};

const P4M: Group = Group {
    name: "p4m",
    full_name: "p4mm",
    orbifold: "*442",
    lattice: Lattice::Square,
    generators: &[QUARTER_TURN, MIRROR],
    region: &[(0.0, 0.0), (0.5, 0.5), (0.0, 0.5)],
    about: "quarter turns on mirrors, like floor tiles",
};

const P4G: Group = Group {
    name: "p4g",
    full_name: "p4gm",
    orbifold: "4*2",
    lattice: Lattice::Square,
    generators: &[QUARTER_TURN, glide(0.5, 0.5)],
    region: &[(0.0, 0.0), (0.5, 0.0), (0.0, 0.5)],
    about: "quarter turns between mirrors, like a basket weave",
};

const P3: Group = Group {
    name: "p3",
    full_name: "p3",
    orbifold: "333",
    lattice: Lattice::Hexagonal,
    generators: &[THIRD_TURN],
    region: &[
        (0.0, 0.0),
        (2.0 * THIRD, THIRD),
        (1.0, 1.0),
        (THIRD, 2.0 * THIRD),
    ],
    about: "third turns",
};

const P3M1: Group = Group {
    name: "p3m1",
    full_name: "p3m1",
    orbifold: "*333",
    lattice: Lattice::Hexagonal,
    generators: &[THIRD_TURN, ANTIDIAGONAL_MIRROR],
    region: &[(0.0, 0.0), (2.0 * THIRD, THIRD), (THIRD, 2.0 * THIRD)],
    about: "third turns, all on mirrors, as in a kaleidoscope",
};

const P31M: Group = Group {
    name: "p31m",
    full_name: "p31m",
    orbifold: "3*3",
    lattice: Lattice::Hexagonal,
    generators: &[THIRD_TURN, DIAGONAL_MIRROR],
    region: KITE,
    about: "third turns, some between the mirrors",
};

const P6: Group = Group {
    name: "p6",
    full_name: "p6",
    orbifold: "632",
    lattice: Lattice::Hexagonal,
    generators: &[SIXTH_TURN],
    region: KITE,
    about: "sixth turns",
};

const P6M: Group = Group {
    name: "p6m",
    full_name: "p6mm",
    orbifold: "*632",
    lattice: Lattice::Hexagonal,
    generators: &[SIXTH_TURN, DIAGONAL_MIRROR],
    region: &[(0.0, 0.0), (0.5, 0.0), (2.0 * THIRD, THIRD)],
    about: "sixth turns on mirrors, like snowflakes",
};

pub(crate) static GROUPS: [Group; 17] = [
    P1, P2, PM, PG, CM, PMM, PMG, PGG, CMM, P4, P4M, P4G, P3, P3M1, P31M, P6, P6M,
];

impl Group {
    fn names(&self) -> [&'static str; 3] {
        [self.name, self.full_name, self.orbifold]
    }

    /// Finds a group by its short name, its full name or its orbifold symbol, however typeset.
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
