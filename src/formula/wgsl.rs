//! A graph as a WGSL function.

use std::fmt::Write;

use super::graph::{Binary, Graph, Node, NodeId, Unary};

/// WGSL promises little of its own sine, and nothing of a negative base or of the angle of the origin.
const PRELUDE: &str = include_str!("prelude.wgsl");

impl Graph {
    /// `fn formula(inputs: vec4f) -> vec4f`, with 0 for the outputs that are not asked for.
    pub fn to_wgsl(&self, outputs: &[NodeId]) -> String {
        let mut code = format!("{PRELUDE}\nfn formula(inputs: vec4f) -> vec4f {{\n");
        for (i, node) in self.needed_for(outputs) {
            let value = match node {
                Node::Input(index) => format!("inputs[{index}]"),
                Node::Constant(bits) => match f64::from_bits(bits) as f32 {
                    value if value.is_finite() => format!("{value:e}f"),
                    value => format!("bitcast<f32>({}u + no_bits)", value.to_bits()),
                },
                Node::Unary(op, NodeId(a)) => format!("{}(v{a})", function(op)),
                Node::Binary(op, NodeId(a), NodeId(b)) => match op {
                    Binary::Add => format!("v{a} + v{b}"),
                    Binary::Sub => format!("v{a} - v{b}"),
                    Binary::Mul => format!("v{a} * v{b}"),
                    Binary::Div => format!("v{a} / v{b}"),
                    Binary::Pow => format!("power(v{a}, v{b})"),
                    Binary::Min => format!("select(v{a}, v{b}, v{b} < v{a})"),
                    Binary::Max => format!("select(v{a}, v{b}, v{b} > v{a})"),
                    Binary::Atan2 => format!("angle(v{a}, v{b})"),
                    Binary::IfNegative => format!("select(0f, v{b}, v{a} < 0f)"),
                    Binary::UnlessNegative => format!("select(v{b}, 0f, v{a} < 0f)"),
                },
            };
            let _ = writeln!(code, "    let v{i} = {value};");
        }
        let parts: Vec<String> = (0..4)
            .map(|i| {
                outputs
                    .get(i)
                    .map_or("0f".into(), |NodeId(id)| format!("v{id}"))
            })
            .collect();
        code + &format!("    return vec4f({});\n}}\n", parts.join(", "))
    }
}

fn function(op: Unary) -> &'static str {
    match op {
        Unary::Neg => "-",
        Unary::Abs => "abs",
        Unary::Sgn => "sign",
        Unary::Floor => "floor",
        Unary::Ceil => "ceil",
        Unary::Round => "round",
        Unary::Sqrt => "sqrt",
        Unary::Exp => "exp",
        Unary::Ln => "log",
        Unary::Sin => "sine",
        Unary::Cos => "cosine",
        Unary::Tan => "tangent",
        Unary::Asin => "arcsine",
        Unary::Acos => "arccosine",
        Unary::Atan => "arctangent",
        Unary::Sinh => "sinh",
        Unary::Cosh => "cosh",
        Unary::Tanh => "tanh",
    }
}
