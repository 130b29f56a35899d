//! The built-in maps, which are written in the same formula language as a user's own.

use super::draw::OrbitDraw;

/// A named map, with defaults that draw something worth seeing.
pub(crate) struct BuiltInMap {
    pub name: &'static str,
    pub about: &'static str,
    pub x: &'static str,
    /// This formula may use `x'`, which is the new x.
    pub y: &'static str,
    pub params: &'static [(&'static str, f64)],
    pub(super) start: [f64; 2],
    pub(super) steps: usize,
    pub(super) discard: usize,
    pub(super) draw: OrbitDraw,
}

/// These defaults suit most strange attractors, so a map that is given by formulas gets them too.
pub(super) const ATTRACTOR_DEFAULTS: BuiltInMap = BuiltInMap {
    name: "",
    about: "",
    x: "",
    y: "",
    params: &[],
    start: [0.1, 0.1],
    steps: 80_000,
    discard: 100,
    draw: OrbitDraw::Dots,
};

/// Barry Martin's maps share their y. Their orbits start at the origin and have no transient.
const MARTIN_DEFAULTS: BuiltInMap = BuiltInMap {
    y: "a - x",
    start: [0.0, 0.0],
    discard: 0,
    ..ATTRACTOR_DEFAULTS
};

/// In these formulas, `max(…, 1e-300)` keeps the argument of each logarithm above 0.
pub(crate) const BUILT_IN_MAPS: [BuiltInMap; 15] = [
    BuiltInMap {
        name: "gumowski-mira",
        about: "from particle beams: feathers, stars and sea creatures",
        x: "y + alpha*(1 - 0.05*y^2)*y + (mu*x + 2*(1 - mu)*x^2/(1 + x^2))",
        y: "-x + (mu*x' + 2*(1 - mu)*x'^2/(1 + x'^2))",
        params: &[("alpha", 0.008), ("mu", -0.496)],
        start: [0.0, 0.5],
        discard: 0,
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "zaslavsky",
        about: "a stochastic web with q-fold symmetry",
        x: "(x + k*sin(y))*cos(2*pi/q) + y*sin(2*pi/q)",
        y: "-(x + k*sin(y))*sin(2*pi/q) + y*cos(2*pi/q)",
        params: &[("k", 1.0), ("q", 7.0)],
        start: [0.0, 9.5],
        discard: 0,
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "kings-dream",
        about: "Pickover's folded veils",
        x: "sin(a*x) + b*sin(a*y)",
        y: "sin(c*x) + d*sin(c*y)",
        params: &[
            ("a", 2.879879),
            ("b", -0.765145),
            ("c", -0.966918),
            ("d", 0.744728),
        ],
        start: [2.0, 2.0],
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "martin",
        about: "a lattice of cells",
        x: "y - sin(x)",
        params: &[("a", 3.1)],
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "hopalong",
        about: "Barry Martin's rings of lace",
        x: "y - sgn(x)*sqrt(abs(b*x - c))",
        params: &[("a", -11.0), ("b", 0.05), ("c", 0.5)],
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "chip",
        about: "square frames, like a circuit",
        x: "y - sgn(x)*cos(ln(max(abs(b*x - c), 1e-300))^2)*atan(ln(max(abs(c*x - b), 1e-300))^2)",
        params: &[("a", -15.0), ("b", -19.0), ("c", 1.0)],
        steps: 30_000,
        draw: OrbitDraw::Lines,
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "quadrup-two",
        about: "fourfold rosettes, in Fractint's form",
        x: "y - sgn(x)*sin(ln(max(abs(b*x - c), 1e-300)))*atan(ln(max(abs(c*x - b), 1e-300))^2)",
        params: &[("a", 34.0), ("b", 1.0), ("c", 5.0)],
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "quadrup-two-2011",
        about: "the same as the 2011 paper prints it, with one logarithm",
        x: "y - sgn(x)*sin(ln(max(abs(b*x - c), 1e-300)))*atan((c*x - b)^2)",
        params: &[("a", 34.0), ("b", 1.0), ("c", 5.0)],
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "three-ply",
        about: "suns and braided rings",
        x: "y - sgn(x)*abs(sin(x)*cos(b) + c - x*sin(a + b + c))",
        params: &[("a", -55.0), ("b", -1.0), ("c", -42.0)],
        ..MARTIN_DEFAULTS
    },
    BuiltInMap {
        name: "clifford",
        about: "Pickover's attractor of looped ribbons",
        x: "sin(a*y) + c*cos(a*x)",
        y: "sin(b*x) + d*cos(b*y)",
        params: &[("a", -1.4), ("b", 1.6), ("c", 1.0), ("d", 0.7)],
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "de-jong",
        about: "Peter de Jong's attractor of draped silk",
        x: "sin(a*y) - cos(b*x)",
        y: "sin(c*x) - cos(d*y)",
        params: &[("a", 1.4), ("b", -2.3), ("c", 2.4), ("d", -2.1)],
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "henon",
        about: "Hénon's folded horseshoe",
        x: "1 - a*x^2 + y",
        y: "b*x",
        params: &[("a", 1.4), ("b", 0.3)],
        steps: 30_000,
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "tinkerbell",
        about: "loops of trailing dust",
        x: "x^2 - y^2 + a*x + b*y",
        y: "2*x*y + c*x + d*y",
        params: &[("a", 0.9), ("b", -0.6013), ("c", 2.0), ("d", 0.5)],
        start: [-0.72, -0.64],
        ..ATTRACTOR_DEFAULTS
    },
    BuiltInMap {
        name: "bedhead",
        about: "Ivan Emrich's attractor of tousled locks",
        x: "sin(x*y/b)*y + cos(a*x - y)",
        y: "x + sin(y)/b",
        params: &[("a", -0.81), ("b", -0.92)],
        start: [1.0, 1.0],
        ..ATTRACTOR_DEFAULTS
    },
    // This is z' = (λ + α|z|² + β Re zⁿ + iω) z + γ z̄ⁿ⁻¹, with its powers in polar form.
    BuiltInMap {
        name: "symmetric-icon",
        about: "Field and Golubitsky's chaos with n-fold symmetry, and mirrors if omega is 0",
        x: "(lambda + alpha*(x^2 + y^2) + beta*hypot(x, y)^n*cos(n*atan2(y, x)))*x - omega*y \
            + gamma*hypot(x, y)^(n - 1)*cos((n - 1)*atan2(y, x))",
        y: "(lambda + alpha*(x^2 + y^2) + beta*hypot(x, y)^n*cos(n*atan2(y, x)))*y + omega*x \
            - gamma*hypot(x, y)^(n - 1)*sin((n - 1)*atan2(y, x))",
        params: &[
            ("lambda", -2.7),
            ("alpha", 5.0),
            ("beta", 1.5),
            ("gamma", 1.0),
            ("omega", 0.0),
            ("n", 6.0),
        ],
        // An orbit that starts on a mirror would never leave it.
        start: [0.01, 0.003],
        ..ATTRACTOR_DEFAULTS
    },
];
