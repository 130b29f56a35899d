//! Real arithmetic as a graph, in which each distinct subexpression stands once.
//!
//! Nothing is reassociated, so every back end rounds as the formula is written.

use rustc_hash::FxHashMap;

/// A value in a [`Graph`]. Operands come before the nodes that use them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub(super) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Neg,
    Abs,
    Sgn,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
    /// The second operand if the first is below 0, and else 0.
    IfNegative,
    UnlessNegative,
}

impl Unary {
    /// By `libm`, whose results are the same on every platform.
    #[inline(always)]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Sgn if a == 0.0 => 0.0,
            Self::Sgn => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round_ties_even(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Tanh => libm::tanh(a),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => libm::pow(a, b),
            // By comparison, since `f64::min` leaves the sign of a zero to the platform.
            Self::Min if b < a => b,
            Self::Max if b > a => b,
            Self::Min | Self::Max => a,
            Self::IfNegative | Self::UnlessNegative if (a < 0.0) == (self == Self::IfNegative) => b,
            Self::IfNegative | Self::UnlessNegative => 0.0,
            Self::Atan2 => libm::atan2(a, b),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    Input(usize),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Self::Constant(_) | Self::Input(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    fn node(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.node(Node::Constant(value.to_bits()))
    }

    pub fn input(&mut self, index: usize) -> NodeId {
        self.node(Node::Input(index))
    }

    /// The value of a node that depends on no input.
    pub fn value(&self, id: NodeId) -> Option<f64> {
        match self.nodes[id.0 as usize] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        match (self.value(a), op) {
            (Some(a), _) => self.constant(op.apply(a)),
            // Formulas with a symmetry are full of sin(-x) beside sin(x), and need only work out one.
            (_, Unary::Cos) if let Some(opposite) = self.without_minus(a) => {
                self.unary(op, opposite)
            }
            (_, Unary::Sin) if let Some(opposite) = self.without_minus(a) => {
                let sine = self.unary(op, opposite);
                self.unary(Unary::Neg, sine)
            }
            _ => self.node(Node::Unary(op, a)),
        }
    }

    /// The exact opposite of `-a` or of `-2*a`.
    fn without_minus(&mut self, id: NodeId) -> Option<NodeId> {
        match self.nodes[id.0 as usize] {
            Node::Unary(Unary::Neg, a) => Some(a),
            Node::Binary(Binary::Mul, a, b) => {
                let (factor, other) = self
                    .value(a)
                    .map(|it| (it, b))
                    .or(self.value(b).map(|it| (it, a)))?;
                (factor < 0.0).then(|| self.scale(-factor, other))
            }
            _ => None,
        }
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Binary::Mul | Binary::Div, _, Some(1.0)) => a,
            (Binary::Mul, Some(1.0), _) => b,
            (Binary::Pow, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Binary::Pow, _, Some(power)) if power.fract() == 0.0 && power.abs() <= 64.0 => {
                self.power(a, power as i32)
            }
            (Binary::Add | Binary::Mul, ..) => self.node(Node::Binary(op, a.min(b), a.max(b))),
            _ => self.node(Node::Binary(op, a, b)),
        }
    }

    /// A whole power, by squaring.
    fn power(&mut self, base: NodeId, power: i32) -> NodeId {
        let one = self.constant(1.0);
        match power {
            0 => one,
            ..0 => {
                let positive = self.power(base, -power);
                self.binary(Binary::Div, one, positive)
            }
            _ => {
                let half = self.power(base, power / 2);
                let even = self.mul(half, half);
                if power % 2 == 1 {
                    self.mul(even, base)
                } else {
                    even
                }
            }
        }
    }

    pub fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Binary::Mul, a, b)
    }

    /// One of two points, by whether `test` is below 0. The other may be NaN.
    pub fn choose(
        &mut self,
        test: NodeId,
        negative: [NodeId; 2],
        otherwise: [NodeId; 2],
    ) -> [NodeId; 2] {
        [0, 1].map(|part| {
            let kept = self.binary(Binary::IfNegative, test, negative[part]);
            let other = self.binary(Binary::UnlessNegative, test, otherwise[part]);
            self.add(kept, other)
        })
    }

    /// An operation whose second operand is a constant.
    pub fn with(&mut self, op: Binary, a: NodeId, b: f64) -> NodeId {
        let b = self.constant(b);
        self.binary(op, a, b)
    }

    pub fn scale(&mut self, factor: f64, a: NodeId) -> NodeId {
        let factor = self.constant(factor);
        self.mul(factor, a)
    }
}
