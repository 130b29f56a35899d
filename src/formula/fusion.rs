//! Merges neighbouring nodes of a graph into larger operations for the SIMD back end.
//!
//! Plain arithmetic on a block of points spends most of its time loading and storing, so one loop
//! that does three operations takes little longer than a loop that does one. A merged operation
//! rounds after each of its steps, as the separate nodes would. The one exception is a weighted sum
//! in `f32`, which uses a fused multiply-add where the machine has one.

use super::graph::{Binary, Graph, GraphNode, NodeId, ScaledNode, Unary};

/// The function `amplitude · sin(frequency · x)`, or the same with a cosine or an absolute value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sinusoid {
    /// This is `Sin` or `Cos`.
    pub function: Unary,
    pub frequency: f64,
    /// The absolute value is taken before the amplitude is applied.
    pub is_absolute: bool,
    pub amplitude: f64,
}

#[derive(Clone, Copy)]
pub(super) enum FusedOp {
    Plain(GraphNode),
    /// Adds two values that are not constants, each multiplied by its weight.
    WeightedSum([ScaledNode; 2]),
    /// Gives `a·b + c·d`.
    SumOfProducts([NodeId; 4]),
    /// Gives `a·b − c·d`.
    DifferenceOfProducts([NodeId; 4]),
    Sinusoid(Sinusoid, NodeId),
}

impl FusedOp {
    pub fn operands(self) -> Vec<NodeId> {
        match self {
            Self::Plain(node) => node.operands().collect(),
            Self::WeightedSum([a, b]) => vec![a.node, b.node],
            Self::SumOfProducts(factors) | Self::DifferenceOfProducts(factors) => factors.to_vec(),
            Self::Sinusoid(_, argument) => vec![argument],
        }
    }
}

/// An operation that gives the value of the graph's node `id`.
pub(super) struct FusedNode {
    pub id: NodeId,
    pub op: FusedOp,
}

/// Returns the operations that the outputs need. Operands come before their users.
pub(super) fn fuse(graph: &Graph, outputs: &[NodeId]) -> Vec<FusedNode> {
    let live_nodes = graph.live_nodes(outputs);
    let mut use_counts = vec![0; graph.node_count()];
    let mut is_needed = vec![false; graph.node_count()];
    for (_, node) in &live_nodes {
        for operand in node.operands() {
            use_counts[operand.index()] += 1;
        }
    }
    for output in outputs {
        use_counts[output.index()] += 1;
        is_needed[output.index()] = true;
    }

    // Users are visited before their operands, so a node that all its users absorb is left out.
    let matcher = Matcher { graph, use_counts };
    let mut nodes = Vec::new();
    for &(id, _) in live_nodes.iter().rev() {
        if is_needed[id.index()] {
            let op = matcher.largest_op(id);
            for operand in op.operands() {
                is_needed[operand.index()] = true;
            }
            nodes.push(FusedNode { id, op });
        }
    }
    nodes.reverse();
    nodes
}

/// Recognises the operations. A node with several users is not absorbed, since each of them would
/// compute it again.
struct Matcher<'a> {
    graph: &'a Graph,
    use_counts: Vec<usize>,
}

impl Matcher<'_> {
    fn largest_op(&self, id: NodeId) -> FusedOp {
        if let Some(sinusoid) = self.sinusoid(id) {
            return sinusoid;
        }
        let node = self.graph.node(id);
        match node {
            GraphNode::Binary(Binary::Add, a, b) if let Some(factors) = self.products(a, b) => {
                FusedOp::SumOfProducts(factors)
            }
            GraphNode::Binary(Binary::Sub, a, b) if let Some(factors) = self.products(a, b) => {
                FusedOp::DifferenceOfProducts(factors)
            }
            GraphNode::Binary(Binary::Add, a, b) if self.varies(a) && self.varies(b) => {
                FusedOp::WeightedSum([self.weighted_term(a), self.weighted_term(b)])
            }
            _ => FusedOp::Plain(node),
        }
    }

    fn varies(&self, id: NodeId) -> bool {
        self.graph.value(id).is_none()
    }

    fn has_one_user(&self, id: NodeId) -> bool {
        self.use_counts[id.index()] == 1
    }

    fn weighted_term(&self, id: NodeId) -> ScaledNode {
        match self.graph.as_scaled(id) {
            Some(scaled) if self.has_one_user(id) => scaled,
            _ => ScaledNode::unscaled(id),
        }
    }

    /// Returns the four factors, if both nodes are products without a constant.
    fn products(&self, first: NodeId, second: NodeId) -> Option<[NodeId; 4]> {
        let factors_of = |id: NodeId| match self.graph.node(id) {
            GraphNode::Binary(Binary::Mul, a, b)
                if self.has_one_user(id) && self.varies(a) && self.varies(b) =>
            {
                Some([a, b])
            }
            _ => None,
        };
        let [a, b] = factors_of(first)?;
        let [c, d] = factors_of(second)?;
        Some([a, b, c, d])
    }

    fn sinusoid(&self, id: NodeId) -> Option<FusedOp> {
        let mut inner = id;
        let mut amplitude = 1.0;
        if let Some(scaled) = self.graph.as_scaled(inner)
            && self.has_one_user(scaled.node)
        {
            amplitude = scaled.factor;
            inner = scaled.node;
        }
        let mut is_absolute = false;
        if let GraphNode::Unary(Unary::Abs, operand) = self.graph.node(inner)
            && self.has_one_user(operand)
        {
            is_absolute = true;
            inner = operand;
        }
        let GraphNode::Unary(function @ (Unary::Sin | Unary::Cos), angle) = self.graph.node(inner)
        else {
            return None;
        };
        // The loop multiplies by the frequency in any case, so even a shared product is absorbed.
        let angle = self
            .graph
            .as_scaled(angle)
            .unwrap_or(ScaledNode::unscaled(angle));
        let sinusoid = Sinusoid {
            function,
            frequency: angle.factor,
            is_absolute,
            amplitude,
        };
        Some(FusedOp::Sinusoid(sinusoid, angle.node))
    }
}
