//! A graph as a flat list of instructions, run on one point at a time.

use super::graph::{Binary, Graph, Node, NodeId, Unary};

#[derive(Debug, Clone, Copy)]
enum Instruction {
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// Registers hold the inputs, then the constants, then each instruction's result in turn.
#[derive(Debug, Clone)]
pub(crate) struct Tape<const INPUTS: usize, const OUTPUTS: usize> {
    registers: Vec<f64>,
    instructions: Vec<Instruction>,
    outputs: [usize; OUTPUTS],
}

impl<const INPUTS: usize, const OUTPUTS: usize> Tape<INPUTS, OUTPUTS> {
    pub fn compile(graph: &Graph, outputs: [NodeId; OUTPUTS]) -> Self {
        let needed = graph.needed_for(&outputs);
        let mut register = vec![0; graph.nodes.len()];
        let mut registers = vec![0.0; INPUTS];
        for &(i, node) in &needed {
            match node {
                Node::Input(index) => register[i] = index,
                Node::Constant(bits) => {
                    register[i] = registers.len();
                    registers.push(f64::from_bits(bits));
                }
                Node::Unary(..) | Node::Binary(..) => {}
            }
        }
        let mut instructions = Vec::new();
        for &(i, node) in &needed {
            instructions.push(match node {
                Node::Unary(op, a) => Instruction::Unary(op, register[a.0 as usize]),
                Node::Binary(op, a, b) => {
                    Instruction::Binary(op, register[a.0 as usize], register[b.0 as usize])
                }
                Node::Input(_) | Node::Constant(_) => continue,
            });
            register[i] = registers.len();
            registers.push(0.0);
        }
        Self {
            registers,
            instructions,
            outputs: outputs.map(|id| register[id.0 as usize]),
        }
    }

    pub fn run(&mut self, inputs: [f64; INPUTS]) -> [f64; OUTPUTS] {
        let registers = &mut self.registers[..];
        registers[..INPUTS].copy_from_slice(&inputs);
        let first = registers.len() - self.instructions.len();
        for (result, instruction) in (first..).zip(&self.instructions) {
            registers[result] = match *instruction {
                Instruction::Unary(op, a) => op.apply(registers[a]),
                Instruction::Binary(op, a, b) => op.apply(registers[a], registers[b]),
            };
        }
        self.outputs.map(|output| registers[output])
    }

    #[cfg(test)]
    pub fn instruction_count(&self) -> usize {
        self.instructions.len()
    }
}

impl Graph {
    /// The nodes that some outputs depend on, with their indices, operands first.
    pub(super) fn needed_for(&self, outputs: &[NodeId]) -> Vec<(usize, Node)> {
        let mut needed = vec![false; self.nodes.len()];
        outputs.iter().for_each(|id| needed[id.0 as usize] = true);
        for (i, node) in self.nodes.iter().enumerate().rev() {
            if needed[i] {
                node.operands().for_each(|id| needed[id.0 as usize] = true);
            }
        }
        self.nodes
            .iter()
            .copied()
            .enumerate()
            .filter(|&(i, _)| needed[i])
            .collect()
    }
}
