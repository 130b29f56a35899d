//! The scalar back end: a graph as a flat list of instructions, run on one point at a time.

use super::graph::{Binary, Graph, GraphNode, NodeId, Unary};

/// An operation with the registers that hold its operands.
#[derive(Debug, Clone, Copy)]
enum ScalarInstruction {
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// A compiled graph that evaluates one point at a time, with the functions of `libm`.
#[derive(Debug, Clone)]
pub(crate) struct Tape<const INPUTS: usize, const OUTPUTS: usize> {
    /// The inputs come first, then the constants, then the result of each instruction in turn.
    registers: Vec<f64>,
    instructions: Vec<ScalarInstruction>,
    output_registers: [usize; OUTPUTS],
}

impl<const INPUTS: usize, const OUTPUTS: usize> Tape<INPUTS, OUTPUTS> {
    pub fn compile(graph: &Graph, outputs: [NodeId; OUTPUTS]) -> Self {
        let live_nodes = graph.live_nodes(&outputs);
        let mut register_of = vec![0; graph.node_count()];
        let mut registers = vec![0.0; INPUTS];
        for &(id, node) in &live_nodes {
            match node {
                GraphNode::Input(index) => register_of[id.index()] = index,
                GraphNode::Constant { bits } => {
                    register_of[id.index()] = registers.len();
                    registers.push(f64::from_bits(bits));
                }
                GraphNode::Unary(..) | GraphNode::Binary(..) => {}
            }
        }

        let mut instructions = Vec::new();
        for &(id, node) in &live_nodes {
            let instruction = match node {
                GraphNode::Unary(op, a) => ScalarInstruction::Unary(op, register_of[a.index()]),
                GraphNode::Binary(op, a, b) => {
                    ScalarInstruction::Binary(op, register_of[a.index()], register_of[b.index()])
                }
                GraphNode::Input(_) | GraphNode::Constant { .. } => continue,
            };
            instructions.push(instruction);
            register_of[id.index()] = registers.len();
            registers.push(0.0);
        }
        Self {
            registers,
            instructions,
            output_registers: outputs.map(|id| register_of[id.index()]),
        }
    }

    pub fn run(&mut self, inputs: [f64; INPUTS]) -> [f64; OUTPUTS] {
        let registers = &mut self.registers[..];
        registers[..INPUTS].copy_from_slice(&inputs);
        let first_result = registers.len() - self.instructions.len();
        for (target, instruction) in (first_result..).zip(&self.instructions) {
            registers[target] = match *instruction {
                ScalarInstruction::Unary(op, a) => op.apply(registers[a]),
                ScalarInstruction::Binary(op, a, b) => op.apply(registers[a], registers[b]),
            };
        }
        self.output_registers.map(|register| registers[register])
    }

    #[cfg(test)]
    pub fn instruction_count(&self) -> usize {
        self.instructions.len()
    }
}
