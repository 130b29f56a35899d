//! Real arithmetic as a directed acyclic graph.
//!
//! Nodes are interned, so a subexpression that repeats is stored and computed once. A node is
//! simplified as it is added: constants are folded, factors of 1 vanish, and small whole powers
//! become products. Nothing is reassociated, so every back end rounds as the formula is written.

use rustc_hash::FxHashMap;

/// Whole powers up to this one are expanded into products, which are faster than `pow`.
const MAX_EXPANDED_POWER: f64 = 64.0;

/// A value in a [`Graph`]. Operands have lower ids than the nodes that use them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operation on one real number.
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

/// An operation on two real numbers.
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
    /// Gives the second operand if the first is below 0, and otherwise 0.
    IfNegative,
    /// Gives 0 if the first operand is below 0, and otherwise the second.
    UnlessNegative,
}

impl Unary {
    /// Computes the operation with `libm`, whose results are the same on every platform.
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
            // These compare, because `f64::min` leaves the sign of a zero to the platform.
            Self::Min if b < a => b,
            Self::Max if b > a => b,
            Self::Min | Self::Max => a,
            Self::IfNegative if a < 0.0 => b,
            Self::IfNegative => 0.0,
            Self::UnlessNegative if a < 0.0 => 0.0,
            Self::UnlessNegative => b,
            Self::Atan2 => libm::atan2(a, b),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum GraphNode {
    /// The value is kept as the bits of an `f64`, so that the node can be hashed.
    Constant {
        bits: u64,
    },
    Input(usize),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
}

impl GraphNode {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Self::Constant { .. } | Self::Input(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

/// The product of a constant and a node.
#[derive(Clone, Copy)]
pub(super) struct ScaledNode {
    pub factor: f64,
    pub node: NodeId,
}

impl ScaledNode {
    pub fn unscaled(node: NodeId) -> Self {
        Self { factor: 1.0, node }
    }
}

/// Arithmetic on numbered inputs, which the back ends compile.
#[derive(Debug, Clone, Default)]
pub(crate) struct Graph {
    nodes: Vec<GraphNode>,
    ids: FxHashMap<GraphNode, NodeId>,
}

impl Graph {
    /// Returns the id of the node, and adds the node first if it is new.
    fn intern(&mut self, node: GraphNode) -> NodeId {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        self.ids.insert(node, id);
        id
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.intern(GraphNode::Constant {
            bits: value.to_bits(),
        })
    }

    pub fn input(&mut self, index: usize) -> NodeId {
        self.intern(GraphNode::Input(index))
    }

    /// Returns the value of a node, if it depends on no input.
    pub fn value(&self, id: NodeId) -> Option<f64> {
        match self.nodes[id.index()] {
            GraphNode::Constant { bits } => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        if let Some(value) = self.value(a) {
            return self.constant(op.apply(value));
        }
        // Symmetric formulas often have sin(-x) beside sin(x). Moving the sign out of the
        // argument lets the two share one node.
        match op {
            Unary::Cos if let Some(opposite) = self.strip_minus(a) => self.unary(op, opposite),
            Unary::Sin if let Some(opposite) = self.strip_minus(a) => {
                let sine = self.unary(op, opposite);
                self.unary(Unary::Neg, sine)
            }
            _ => self.intern(GraphNode::Unary(op, a)),
        }
    }

    /// Returns the exact opposite of a node that has the form `-a` or `-2*a`.
    fn strip_minus(&mut self, id: NodeId) -> Option<NodeId> {
        if let GraphNode::Unary(Unary::Neg, operand) = self.nodes[id.index()] {
            return Some(operand);
        }
        let ScaledNode { factor, node } = self.as_scaled(id)?;
        if factor < 0.0 {
            Some(self.scale(-factor, node))
        } else {
            None
        }
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Binary::Mul | Binary::Div, _, Some(1.0)) => a,
            (Binary::Mul, Some(1.0), _) => b,
            (Binary::Pow, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Binary::Pow, _, Some(exponent)) if is_small_whole_power(exponent) => {
                self.whole_power(a, exponent as i32)
            }
            // Sorting the operands makes `x*y` and `y*x` the same node.
            (Binary::Add | Binary::Mul, ..) => {
                self.intern(GraphNode::Binary(op, a.min(b), a.max(b)))
            }
            _ => self.intern(GraphNode::Binary(op, a, b)),
        }
    }

    /// Expands a whole power into products, by repeated squaring.
    fn whole_power(&mut self, base: NodeId, exponent: i32) -> NodeId {
        let one = self.constant(1.0);
        if exponent == 0 {
            return one;
        }
        if exponent < 0 {
            let denominator = self.whole_power(base, -exponent);
            return self.binary(Binary::Div, one, denominator);
        }
        let root = self.whole_power(base, exponent / 2);
        let square = self.mul(root, root);
        if exponent % 2 == 1 {
            self.mul(square, base)
        } else {
            square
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

    /// Selects one of two points, by whether `test` is below 0. The point that is not selected has
    /// no effect on the result, even if it is NaN.
    pub fn choose(
        &mut self,
        test: NodeId,
        if_negative: [NodeId; 2],
        otherwise: [NodeId; 2],
    ) -> [NodeId; 2] {
        let mut choose_coordinate = |axis: usize| {
            let first = self.binary(Binary::IfNegative, test, if_negative[axis]);
            let second = self.binary(Binary::UnlessNegative, test, otherwise[axis]);
            self.add(first, second)
        };
        [choose_coordinate(0), choose_coordinate(1)]
    }

    /// Adds an operation whose second operand is a constant.
    pub fn binary_with_constant(&mut self, op: Binary, a: NodeId, b: f64) -> NodeId {
        let b = self.constant(b);
        self.binary(op, a, b)
    }

    pub fn scale(&mut self, factor: f64, a: NodeId) -> NodeId {
        let factor = self.constant(factor);
        self.mul(factor, a)
    }

    pub(super) fn node(&self, id: NodeId) -> GraphNode {
        self.nodes[id.index()]
    }

    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Takes a node apart, if it is a product with a constant.
    pub(super) fn as_scaled(&self, id: NodeId) -> Option<ScaledNode> {
        let GraphNode::Binary(Binary::Mul, a, b) = self.nodes[id.index()] else {
            return None;
        };
        match (self.value(a), self.value(b)) {
            (Some(factor), _) => Some(ScaledNode { factor, node: b }),
            (_, Some(factor)) => Some(ScaledNode { factor, node: a }),
            (None, None) => None,
        }
    }

    /// Returns the nodes that the outputs depend on. Operands come before their users.
    pub(super) fn live_nodes(&self, outputs: &[NodeId]) -> Vec<(NodeId, GraphNode)> {
        let mut is_live = vec![false; self.nodes.len()];
        for output in outputs {
            is_live[output.index()] = true;
        }
        let mut live_nodes = Vec::new();
        for (index, &node) in self.nodes.iter().enumerate().rev() {
            if is_live[index] {
                live_nodes.push((NodeId(index as u32), node));
                for operand in node.operands() {
                    is_live[operand.index()] = true;
                }
            }
        }
        live_nodes.reverse();
        live_nodes
    }
}

/// Returns whether a power with this exponent is expanded into products.
pub(super) fn is_small_whole_power(exponent: f64) -> bool {
    exponent.fract() == 0.0 && exponent.abs() <= MAX_EXPANDED_POWER
}
