//! Lowers a complex formula into a graph, where each complex value is a pair of real nodes.
//!
//! A value whose imaginary part is the constant 0 is known to be real. It gets cheaper arithmetic,
//! and may be given to functions such as `max` that have no complex meaning. Logarithms, roots and
//! fractional powers take their principal values.

use super::builtins::look_up;
use super::graph::{Binary, Graph, NodeId, Unary, is_small_whole_power};
use super::lower::{Scope, lower_call, lower_name};
use super::parse::{Formula, PostfixOp};
use crate::error::{Error, Result};

/// Only complex formulas have these functions.
const COMPLEX_ONLY_FUNCTIONS: [&str; 4] = ["re", "im", "conj", "arg"];

/// This many bits hold any exponent that [`is_small_whole_power`] accepts.
const EXPONENT_BITS: u32 = 7;

impl Formula {
    /// Adds the formula to the graph, and returns the nodes of its real and imaginary parts. The
    /// scope gives those two parts for each name, and `i` is known besides.
    pub fn lower_complex(
        &self,
        graph: &mut Graph,
        scope: &[(&str, [NodeId; 2])],
    ) -> Result<[NodeId; 2]> {
        let zero = graph.constant(0.0);
        let one = graph.constant(1.0);
        let mut scope: Vec<_> = scope
            .iter()
            .map(|&(name, [re, im])| (name, ComplexNode { re, im }))
            .collect();
        scope.push(("i", ComplexNode { re: zero, im: one }));
        let real_scope: Vec<_> = scope.iter().map(|&(name, z)| (name, z.re)).collect();

        let mut builder = ComplexBuilder {
            graph,
            zero,
            scope: &scope,
            real_scope: &real_scope,
        };
        let result = self.evaluate(|op, operands| builder.apply(op, operands))?;
        Ok([result.re, result.im])
    }
}

/// A complex value in a graph.
#[derive(Clone, Copy)]
struct ComplexNode {
    re: NodeId,
    im: NodeId,
}

impl ComplexNode {
    fn swap_parts(self) -> Self {
        Self {
            re: self.im,
            im: self.re,
        }
    }
}

/// Adds complex arithmetic to a graph.
struct ComplexBuilder<'a> {
    graph: &'a mut Graph,
    zero: NodeId,
    scope: &'a [(&'a str, ComplexNode)],
    /// Real lowering gets the same names, so that its errors can suggest them.
    real_scope: &'a Scope<'a>,
}

impl ComplexBuilder<'_> {
    fn apply(&mut self, op: &PostfixOp, operands: &[ComplexNode]) -> Result<ComplexNode> {
        Ok(match op {
            PostfixOp::Number(value) => self.constant(*value),
            PostfixOp::Name(name) => self.variable(name)?,
            PostfixOp::Negate => self.negate(operands[0]),
            PostfixOp::Binary(Binary::Mul) => self.multiply(operands[0], operands[1]),
            PostfixOp::Binary(Binary::Div) => self.divide(operands[0], operands[1]),
            PostfixOp::Binary(Binary::Pow) => self.power(operands[0], operands[1]),
            PostfixOp::Binary(add_or_sub) => ComplexNode {
                re: self
                    .graph
                    .binary(*add_or_sub, operands[0].re, operands[1].re),
                im: self
                    .graph
                    .binary(*add_or_sub, operands[0].im, operands[1].im),
            },
            PostfixOp::Call { name, .. } => self.call(name, operands)?,
        })
    }

    fn variable(&mut self, name: &str) -> Result<ComplexNode> {
        if let Some(z) = look_up(self.scope, name) {
            return Ok(z);
        }
        let constant = lower_name(self.graph, self.real_scope, name)?;
        Ok(self.real(constant))
    }

    fn call(&mut self, name: &str, arguments: &[ComplexNode]) -> Result<ComplexNode> {
        let lowercase = name.to_lowercase();
        Ok(match (lowercase.as_str(), arguments) {
            ("re", &[z]) => self.real(z.re),
            ("im", &[z]) => self.real(z.im),
            ("conj", &[z]) => self.conjugate(z),
            ("arg", &[z]) => {
                let logarithm = self.ln(z);
                self.real(logarithm.im)
            }
            ("abs", &[z]) if !self.is_real(z) => {
                let norm_squared = self.norm_squared(z);
                let modulus = self.graph.unary(Unary::Sqrt, norm_squared);
                self.real(modulus)
            }
            // These three can take a real argument to a complex result.
            ("ln" | "log", &[z]) => self.ln(z),
            ("sqrt", &[z]) => {
                let half = self.constant(0.5);
                self.power(z, half)
            }
            ("pow", &[base, exponent]) => self.power(base, exponent),
            (other, _) if COMPLEX_ONLY_FUNCTIONS.contains(&other) => {
                return Err(Error::input(format!("`{name}` takes one value")));
            }
            _ if arguments.iter().all(|&z| self.is_real(z)) => {
                let real_parts: Vec<NodeId> = arguments.iter().map(|z| z.re).collect();
                let result = lower_call(self.graph, self.real_scope, name, &real_parts)?;
                self.real(result)
            }
            ("exp", &[z]) => self.exp(z),
            ("sinh", &[z]) => self.sinh_cosh(z).0,
            ("cosh", &[z]) => self.sinh_cosh(z).1,
            ("tanh", &[z]) => {
                let re = self.clamp_for_tangent(z.re);
                let (sinh, cosh) = self.sinh_cosh(ComplexNode { re, ..z });
                self.divide(sinh, cosh)
            }
            ("sin", &[z]) => self.sin_cos(z).0,
            ("cos", &[z]) => self.sin_cos(z).1,
            ("tan", &[z]) => {
                let im = self.clamp_for_tangent(z.im);
                let (sin, cos) = self.sin_cos(ComplexNode { im, ..z });
                self.divide(sin, cos)
            }
            _ => {
                // An unknown name or a wrong number of arguments is the more useful error, so a
                // real call is tried first.
                let zeros = vec![self.zero; arguments.len()];
                lower_call(self.graph, self.real_scope, name, &zeros)?;
                return Err(Error::input(format!("`{name}` takes only real values"))
                    .with_help("take `re`, `im` or `abs` first"));
            }
        })
    }

    /// A tangent divides by the square of a hyperbolic cosine, which overflows an `f32` past 44.
    /// By 40, the tangent has long reached its limit.
    fn clamp_for_tangent(&mut self, part: NodeId) -> NodeId {
        let low = self.graph.constant(-40.0);
        let high = self.graph.constant(40.0);
        let raised = self.graph.binary(Binary::Max, part, low);
        self.graph.binary(Binary::Min, raised, high)
    }

    fn real(&self, re: NodeId) -> ComplexNode {
        ComplexNode { re, im: self.zero }
    }

    fn constant(&mut self, value: f64) -> ComplexNode {
        let re = self.graph.constant(value);
        self.real(re)
    }

    fn is_real(&self, z: ComplexNode) -> bool {
        self.graph.value(z.im) == Some(0.0)
    }

    /// Multiplies or divides by a real node. A value that is known to be real stays so.
    fn scale(&mut self, z: ComplexNode, op: Binary, real: NodeId) -> ComplexNode {
        let im = if self.is_real(z) {
            self.zero
        } else {
            self.graph.binary(op, z.im, real)
        };
        let re = self.graph.binary(op, z.re, real);
        ComplexNode { re, im }
    }

    /// Subtracting from 0 never gives -0, which would put a negative real number on the wrong side
    /// of the logarithm's branch cut.
    fn conjugate(&mut self, z: ComplexNode) -> ComplexNode {
        ComplexNode {
            re: z.re,
            im: self.graph.sub(self.zero, z.im),
        }
    }

    fn negate(&mut self, z: ComplexNode) -> ComplexNode {
        ComplexNode {
            re: self.graph.unary(Unary::Neg, z.re),
            im: self.conjugate(z).im,
        }
    }

    fn norm_squared(&mut self, z: ComplexNode) -> NodeId {
        let re_squared = self.graph.mul(z.re, z.re);
        let im_squared = self.graph.mul(z.im, z.im);
        self.graph.add(re_squared, im_squared)
    }

    fn multiply(&mut self, a: ComplexNode, b: ComplexNode) -> ComplexNode {
        if self.is_real(b) {
            return self.scale(a, Binary::Mul, b.re);
        }
        if self.is_real(a) {
            return self.scale(b, Binary::Mul, a.re);
        }
        let re_re = self.graph.mul(a.re, b.re);
        let im_im = self.graph.mul(a.im, b.im);
        let re_im = self.graph.mul(a.re, b.im);
        let im_re = self.graph.mul(a.im, b.re);
        ComplexNode {
            re: self.graph.sub(re_re, im_im),
            im: self.graph.add(re_im, im_re),
        }
    }

    fn divide(&mut self, a: ComplexNode, b: ComplexNode) -> ComplexNode {
        if self.is_real(b) {
            return self.scale(a, Binary::Div, b.re);
        }
        let conjugate = self.conjugate(b);
        let norm_squared = self.norm_squared(b);
        let product = self.multiply(a, conjugate);
        self.scale(product, Binary::Div, norm_squared)
    }

    fn exp(&mut self, z: ComplexNode) -> ComplexNode {
        let modulus = self.graph.unary(Unary::Exp, z.re);
        let direction = ComplexNode {
            re: self.graph.unary(Unary::Cos, z.im),
            im: self.graph.unary(Unary::Sin, z.im),
        };
        self.scale(direction, Binary::Mul, modulus)
    }

    fn ln(&mut self, z: ComplexNode) -> ComplexNode {
        let norm_squared = self.norm_squared(z);
        let ln_of_square = self.graph.unary(Unary::Ln, norm_squared);
        ComplexNode {
            re: self.graph.scale(0.5, ln_of_square),
            im: self.graph.binary(Binary::Atan2, z.im, z.re),
        }
    }

    /// Uses repeated squaring for a small whole exponent, and otherwise exp(exponent · ln(base)).
    fn power(&mut self, base: ComplexNode, exponent: ComplexNode) -> ComplexNode {
        match self.graph.value(exponent.re) {
            Some(value) if self.is_real(exponent) && is_small_whole_power(value) => {
                self.whole_power(base, value as i32)
            }
            _ => {
                let logarithm = self.ln(base);
                let product = self.multiply(exponent, logarithm);
                self.exp(product)
            }
        }
    }

    fn whole_power(&mut self, base: ComplexNode, exponent: i32) -> ComplexNode {
        let one = self.constant(1.0);
        let mut power = one;
        for bit in (0..EXPONENT_BITS).rev() {
            power = self.multiply(power, power);
            if exponent.unsigned_abs() & (1 << bit) != 0 {
                power = self.multiply(power, base);
            }
        }
        if exponent < 0 {
            self.divide(one, power)
        } else {
            power
        }
    }

    /// Returns sinh(z) and cosh(z), which share most of their nodes.
    fn sinh_cosh(&mut self, z: ComplexNode) -> (ComplexNode, ComplexNode) {
        let graph = &mut *self.graph;
        let minus_re = graph.unary(Unary::Neg, z.re);
        let exp_re = graph.unary(Unary::Exp, z.re);
        let exp_minus_re = graph.unary(Unary::Exp, minus_re);
        let twice_sinh_re = graph.sub(exp_re, exp_minus_re);
        let twice_cosh_re = graph.add(exp_re, exp_minus_re);
        let cos_im = graph.unary(Unary::Cos, z.im);
        let sin_im = graph.unary(Unary::Sin, z.im);
        let half_cos_im = graph.scale(0.5, cos_im);
        let half_sin_im = graph.scale(0.5, sin_im);
        let sinh = ComplexNode {
            re: graph.mul(twice_sinh_re, half_cos_im),
            im: graph.mul(twice_cosh_re, half_sin_im),
        };
        let cosh = ComplexNode {
            re: graph.mul(twice_cosh_re, half_cos_im),
            im: graph.mul(twice_sinh_re, half_sin_im),
        };
        (sinh, cosh)
    }

    /// Returns sin(z) and cos(z). The sine of x + iy is sinh(y + ix) with its parts swapped, and
    /// the cosine is the conjugate of cosh(y + ix).
    fn sin_cos(&mut self, z: ComplexNode) -> (ComplexNode, ComplexNode) {
        let (sinh, cosh) = self.sinh_cosh(z.swap_parts());
        (sinh.swap_parts(), self.conjugate(cosh))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Tape;

    #[test]
    fn known_values_and_identities_hold() {
        // Each formula is evaluated at z = 1 + 2i.
        let sinh = 2f64.sinh();
        let cosh = 2f64.cosh();
        let cases = [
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
            ("tanh(z + 1000) + tan(z - 1000*i)", [1.0, -1.0]),
            ("cosh(i*z)/cos(z) + tanh(i*z)/tan(z)", [1.0, 1.0]),
            ("|z|^2 + i*max(re(z), im(z))*arg(-1)/pi", [5.0, 2.0]),
        ];
        for (text, expected) in cases {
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
