//! The GPU back end: a graph as a WGSL function.

use std::fmt::Write;

use super::graph::{Binary, Graph, GraphNode, NodeId, Unary};

/// These functions replace WGSL's own, which promise little accuracy for a sine, and no result at
/// all for an argument outside their domain or for an overflow, even one that is only on the way.
const PRELUDE: &str = include_str!("prelude.wgsl");

impl Graph {
    /// Returns the source of `fn formula(inputs: vec4f) -> vec4f` and of the functions it calls.
    /// If there are fewer than four outputs, the other components of the result are 0.
    pub fn to_wgsl(&self, outputs: &[NodeId]) -> String {
        let mut code = format!("{PRELUDE}\nfn formula(inputs: vec4f) -> vec4f {{\n");
        for (id, node) in self.live_nodes(outputs) {
            let expression = match node {
                GraphNode::Input(4) => "fifth_input".into(),
                GraphNode::Input(index) => format!("inputs[{index}]"),
                GraphNode::Constant { bits } => constant_expression(f64::from_bits(bits) as f32),
                GraphNode::Unary(op, a) => format!("{}({})", function_name(op), variable(a)),
                GraphNode::Binary(op, a, b) => binary_expression(op, &variable(a), &variable(b)),
            };
            // Writing to a `String` cannot fail.
            let _ = writeln!(code, "    let {} = {expression};", variable(id));
        }
        let mut components: Vec<String> = outputs.iter().copied().map(variable).collect();
        components.resize(4, "0f".into());
        code + &format!("    return vec4f({});\n}}\n", components.join(", "))
    }
}

fn variable(id: NodeId) -> String {
    format!("v{}", id.index())
}

fn constant_expression(value: f32) -> String {
    if value.is_finite() {
        format!("{value:e}f")
    } else {
        // WGSL refuses a constant that is infinite or NaN, so the value is made at run time.
        format!("bitcast<f32>({}u + runtime_zero)", value.to_bits())
    }
}

fn binary_expression(op: Binary, a: &str, b: &str) -> String {
    match op {
        Binary::Add => format!("{a} + {b}"),
        Binary::Sub => format!("{a} - {b}"),
        Binary::Mul => format!("{a} * {b}"),
        Binary::Div => format!("quotient({a}, {b})"),
        Binary::Pow => format!("power({a}, {b})"),
        Binary::Min => format!("select({a}, {b}, {b} < {a})"),
        Binary::Max => format!("select({a}, {b}, {b} > {a})"),
        Binary::Atan2 => format!("angle({a}, {b})"),
        Binary::IfNegative => format!("select(0f, {b}, {a} < 0f)"),
        Binary::UnlessNegative => format!("select({b}, 0f, {a} < 0f)"),
    }
}

fn function_name(op: Unary) -> &'static str {
    match op {
        Unary::Neg => "-",
        Unary::Abs => "abs",
        Unary::Sgn => "signum",
        Unary::Floor => "floor",
        Unary::Ceil => "ceil",
        Unary::Round => "round",
        Unary::Sqrt => "square_root",
        Unary::Exp => "exponential",
        Unary::Ln => "logarithm",
        Unary::Sin => "sine",
        Unary::Cos => "cosine",
        Unary::Tan => "tangent",
        Unary::Asin => "arcsine",
        Unary::Acos => "arccosine",
        Unary::Atan => "arctangent",
        Unary::Sinh => "hyperbolic_sine",
        Unary::Cosh => "hyperbolic_cosine",
        Unary::Tanh => "hyperbolic_tangent",
    }
}
