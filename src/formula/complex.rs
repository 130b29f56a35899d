//! Formulas in complex numbers, added to a graph as pairs of real ones.

use super::graph::{Binary, Graph, NodeId, Unary};
use super::lower::{call, find, variable};
use super::parse::{Formula, Step};
use crate::error::{Error, Result};

/// The real and the imaginary part.
type Pair = [NodeId; 2];

/// Those that only complex formulas have.
const FUNCTIONS: [&str; 4] = ["re", "im", "conj", "arg"];

struct Algebra<'a> {
    graph: &'a mut Graph,
    zero: NodeId,
}

impl Algebra<'_> {
    fn is_real(&self, [_, imaginary]: Pair) -> bool {
        self.graph.value(imaginary) == Some(0.0)
    }

    fn both(&mut self, pair: Pair, op: Binary, by: NodeId) -> Pair {
        let imaginary = if self.is_real(pair) {
            self.zero
        } else {
            self.graph.binary(op, pair[1], by)
        };
        [self.graph.binary(op, pair[0], by), imaginary]
    }

    fn conjugate(&mut self, [x, y]: Pair) -> Pair {
        [x, self.graph.sub(self.zero, y)]
    }

    fn norm(&mut self, [x, y]: Pair) -> NodeId {
        let (xx, yy) = (self.graph.mul(x, x), self.graph.mul(y, y));
        self.graph.add(xx, yy)
    }

    fn times(&mut self, p @ [a, b]: Pair, q @ [c, d]: Pair) -> Pair {
        if self.is_real(p) || self.is_real(q) {
            return if self.is_real(q) {
                self.both(p, Binary::Mul, c)
            } else {
                self.both(q, Binary::Mul, a)
            };
        }
        let [ac, bd, ad, bc] = [(a, c), (b, d), (a, d), (b, c)].map(|(s, t)| self.graph.mul(s, t));
        [self.graph.sub(ac, bd), self.graph.add(ad, bc)]
    }

    fn over(&mut self, p: Pair, q: Pair) -> Pair {
        if self.is_real(q) {
            return self.both(p, Binary::Div, q[0]);
        }
        let (conjugate, norm) = (self.conjugate(q), self.norm(q));
        let product = self.times(p, conjugate);
        self.both(product, Binary::Div, norm)
    }

    fn exp(&mut self, [x, y]: Pair) -> Pair {
        let (size, direction) = (
            self.graph.unary(Unary::Exp, x),
            [Unary::Cos, Unary::Sin].map(|op| self.graph.unary(op, y)),
        );
        self.both(direction, Binary::Mul, size)
    }

    fn ln(&mut self, p @ [x, y]: Pair) -> Pair {
        let norm = self.norm(p);
        let twice = self.graph.unary(Unary::Ln, norm);
        [
            self.graph.scale(0.5, twice),
            self.graph.binary(Binary::Atan2, y, x),
        ]
    }

    fn power(&mut self, base: Pair, exponent: Pair) -> Pair {
        let one = [self.graph.constant(1.0), self.zero];
        let whole = self
            .graph
            .value(exponent[0])
            .filter(|it| self.is_real(exponent) && it.fract() == 0.0 && it.abs() <= 64.0);
        let Some(whole) = whole else {
            let logarithm = self.ln(base);
            let product = self.times(exponent, logarithm);
            return self.exp(product);
        };
        let count = whole.abs() as u32;
        let positive = (0..7).rev().fold(one, |power, bit| {
            let squared = self.times(power, power);
            if count >> bit & 1 == 1 {
                self.times(squared, base)
            } else {
                squared
            }
        });
        if whole < 0.0 {
            self.over(one, positive)
        } else {
            positive
        }
    }

    /// sinh and cosh.
    fn hyperbolic(&mut self, [x, y]: Pair) -> [Pair; 2] {
        let negative = self.graph.unary(Unary::Neg, x);
        let [up, down] = [x, negative].map(|power| self.graph.unary(Unary::Exp, power));
        let [odd, even] = [Binary::Sub, Binary::Add].map(|op| self.graph.binary(op, up, down));
        let [cosine, sine] = [Unary::Cos, Unary::Sin]
            .map(|op| self.graph.unary(op, y))
            .map(|it| self.graph.scale(0.5, it));
        [[odd, even], [even, odd]]
            .map(|[a, b]| [self.graph.mul(a, cosine), self.graph.mul(b, sine)])
    }

    fn call(&mut self, name: &str, values: &[Pair], reals: &[(&str, NodeId)]) -> Result<Pair> {
        let lower = name.to_lowercase();
        Ok(match (lower.as_str(), values) {
            ("re", &[[x, _]]) => [x, self.zero],
            ("im", &[[_, y]]) => [y, self.zero],
            ("conj", &[p]) => self.conjugate(p),
            ("arg", &[p]) => [self.ln(p)[1], self.zero],
            ("abs", &[p]) if !self.is_real(p) => {
                let norm = self.norm(p);
                [self.graph.unary(Unary::Sqrt, norm), self.zero]
            }
            ("ln" | "log", &[p]) => self.ln(p),
            ("sqrt", &[p]) => {
                let half = self.graph.constant(0.5);
                self.power(p, [half, self.zero])
            }
            ("pow", &[p, q]) => self.power(p, q),
            (other, _) if FUNCTIONS.contains(&other) => {
                return Err(Error::input(format!("`{name}` takes one value")));
            }
            _ if values.iter().all(|&p| self.is_real(p)) => [
                call(
                    self.graph,
                    reals,
                    name,
                    &values.iter().map(|p| p[0]).collect::<Vec<_>>(),
                )?,
                self.zero,
            ],
            ("exp", &[p]) => self.exp(p),
            ("sinh" | "cosh" | "tanh" | "sin" | "cos" | "tan", &[p @ [x, y]]) => {
                // sin(x + iy) is sinh(y + ix) with its parts swapped, and cos(x + iy) the conjugate of cosh(y + ix).
                let [mut odd, mut even] =
                    self.hyperbolic(if lower.ends_with('h') { p } else { [y, x] });
                if !lower.ends_with('h') {
                    (odd, even) = ([odd[1], odd[0]], self.conjugate(even));
                }
                match &lower[..3] {
                    "sin" => odd,
                    "cos" => even,
                    _ => self.over(odd, even),
                }
            }
            _ => {
                call(self.graph, reals, name, &vec![self.zero; values.len()])?;
                return Err(Error::input(format!("`{name}` takes only real values"))
                    .with_help("take `re`, `im` or `abs` first"));
            }
        })
    }
}

impl Formula {
    /// Besides the scope, `i` is known.
    pub fn lower_complex(&self, graph: &mut Graph, scope: &[(&str, Pair)]) -> Result<Pair> {
        let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
        let scope = [scope, &[("i", [zero, one])]].concat();
        let reals: Vec<(&str, NodeId)> = scope
            .iter()
            .map(|&(name, [real, _])| (name, real))
            .collect();
        let mut it = Algebra { graph, zero };
        self.evaluate(|step, values: &[Pair]| {
            Ok(match step {
                Step::Number(value) => [it.graph.constant(*value), zero],
                Step::Name(name) => find(&scope, name)
                    .map_or_else(|| variable(it.graph, &reals, name).map(|id| [id, zero]), Ok)?,
                Step::Negate => [
                    it.graph.unary(Unary::Neg, values[0][0]),
                    it.conjugate(values[0])[1],
                ],
                Step::Binary(Binary::Mul) => it.times(values[0], values[1]),
                Step::Binary(Binary::Div) => it.over(values[0], values[1]),
                Step::Binary(Binary::Pow) => it.power(values[0], values[1]),
                Step::Binary(sum) => {
                    [0, 1].map(|part| it.graph.binary(*sum, values[0][part], values[1][part]))
                }
                Step::Call(name, _) => it.call(name, values, &reals)?,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Tape;

    #[test]
    fn known_values_and_identities_hold() {
        let [sinh, cosh] = [2f64.sinh(), 2f64.cosh()];
        for (text, expected) in [
            ("z^2 + i", [-3.0, 5.0]),
            ("z^-3*125", [-11.0, 2.0]),
            ("sqrt(z^2) - conj(z)", [0.0, 4.0]),
            ("sqrt(-4)", [0.0, 2.0]),
            (
                "exp(ln(z)) + i^i",
                [1.0 + (-std::f64::consts::FRAC_PI_2).exp(), 2.0],
            ),
            ("sin(z)", [1f64.sin() * cosh, 1f64.cos() * sinh]),
            ("cos(z)", [1f64.cos() * cosh, -(1f64.sin()) * sinh]),
            ("cosh(i*z)/cos(z) + tanh(i*z)/tan(z)", [1.0, 1.0]),
            ("|z|^2 + i*max(re(z), im(z))*arg(-1)/pi", [5.0, 2.0]),
        ] {
            let mut graph = Graph::default();
            let scope = [("z", [graph.input(0), graph.input(1)])];
            let parts = Formula::parse(text)
                .unwrap()
                .lower_complex(&mut graph, &scope)
                .unwrap();
            let found = Tape::compile(&graph, parts).run([1.0, 2.0]);
            assert!(
                (found[0] - expected[0]).hypot(found[1] - expected[1]) < 1e-12,
                "{text}: {found:?}"
            );
        }
    }
}
