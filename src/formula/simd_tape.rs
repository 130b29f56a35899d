//! The SIMD back end: a graph as a flat list of instructions, each run over a block of points.
//!
//! Compiling a tape merges neighbouring operations, and reuses registers after their last read, so
//! that the working set stays in the cache.

use fearless_simd::Level;

use super::fusion::{FusedNode, FusedOp, fuse};
use super::graph::{Binary, Graph, GraphNode, NodeId, Unary};
use super::kernels::Real;
use super::simd_interpreter::{LANES, Lanes, Operand, SimdInstruction, SimdOp, run_on_level};

/// A compiled graph that evaluates [`LANES`] points at a time.
#[derive(Debug, Clone)]
pub(crate) struct SimdTape<T, const INPUTS: usize, const OUTPUTS: usize> {
    instructions: Vec<SimdInstruction<T>>,
    /// The first registers are the inputs, which no instruction writes to.
    registers: Vec<Lanes<T>>,
    output_registers: [usize; OUTPUTS],
    /// The tape runs on this instruction set.
    pub level: Level,
}

impl<T: Real, const INPUTS: usize, const OUTPUTS: usize> SimdTape<T, INPUTS, OUTPUTS> {
    pub fn compile(graph: &Graph, outputs: [NodeId; OUTPUTS]) -> Self {
        let nodes = fuse(graph, &outputs);
        let last_reader = last_readers(graph, &nodes, &outputs);
        let mut assembler = SimdTapeBuilder::new(INPUTS);
        let mut operand_of = vec![Operand::Constant(T::default()); graph.node_count()];
        for fused in &nodes {
            operand_of[fused.id.index()] = assembler.assemble(fused, &operand_of);
            for id in fused.op.operands() {
                if last_reader[id.index()] == Some(fused.id) {
                    assembler.release(operand_of[id.index()]);
                }
            }
        }
        // An output needs a register that is not an input's, so that the caller can read it while
        // writing the next inputs.
        let output_registers = outputs.map(|id| match operand_of[id.index()] {
            Operand::Register(register) if register >= INPUTS => register,
            input_or_constant => assembler.emit(SimdOp::Copy(input_or_constant)),
        });
        Self {
            instructions: assembler.instructions,
            registers: vec![Lanes([T::default(); LANES]); assembler.register_count],
            output_registers,
            level: Level::new(),
        }
    }

    /// Estimates the time of one run, where an addition costs 1.
    pub fn cost(&self) -> usize {
        const ARITHMETIC_COST: usize = 1;
        const KERNEL_COST: usize = 10;
        const LIBM_COST: usize = 200;
        let cost = |instruction: &SimdInstruction<T>| match instruction.op {
            SimdOp::Unary(
                Unary::Asin | Unary::Acos | Unary::Sinh | Unary::Cosh | Unary::Tanh,
                _,
            ) => LIBM_COST,
            SimdOp::Unary(Unary::Neg | Unary::Abs, _) => ARITHMETIC_COST,
            SimdOp::Unary(..) | SimdOp::Binary(Binary::Pow | Binary::Atan2, ..) => KERNEL_COST,
            SimdOp::Sinusoid(..) => KERNEL_COST,
            SimdOp::SumOfProducts(_) | SimdOp::DifferenceOfProducts(_) => 2 * ARITHMETIC_COST,
            _ => ARITHMETIC_COST,
        };
        self.instructions.iter().map(cost).sum()
    }

    /// Borrows the inputs of the next run together with the outputs of the last, so that an
    /// iteration can feed one into the other.
    #[inline(always)]
    pub fn inputs_and_outputs(&mut self) -> (&mut [Lanes<T>; INPUTS], [&[T; LANES]; OUTPUTS]) {
        let (inputs, rest) = self
            .registers
            .split_first_chunk_mut()
            .expect("the inputs have registers");
        let outputs = self
            .output_registers
            .map(|register| &rest[register - INPUTS].0);
        (inputs, outputs)
    }

    pub fn run(&mut self) {
        run_on_level(self.level, &self.instructions, &mut self.registers);
    }
}

/// Finds the last node that reads each node. An output has none, because it outlives the run.
fn last_readers(graph: &Graph, nodes: &[FusedNode], outputs: &[NodeId]) -> Vec<Option<NodeId>> {
    let mut last_reader = vec![None; graph.node_count()];
    for fused in nodes {
        for operand in fused.op.operands() {
            last_reader[operand.index()] = Some(fused.id);
        }
    }
    for output in outputs {
        last_reader[output.index()] = None;
    }
    last_reader
}

/// Collects the instructions of a tape, and allocates their registers.
struct SimdTapeBuilder<T> {
    instructions: Vec<SimdInstruction<T>>,
    input_count: usize,
    register_count: usize,
    free_registers: Vec<usize>,
}

impl<T: Real> SimdTapeBuilder<T> {
    fn new(input_count: usize) -> Self {
        Self {
            instructions: Vec::new(),
            input_count,
            register_count: input_count,
            free_registers: Vec::new(),
        }
    }

    /// Emits the instruction for a node, if it needs one, and returns where its value is.
    fn assemble(&mut self, fused: &FusedNode, operand_of: &[Operand<T>]) -> Operand<T> {
        use Operand::{Constant, Register};
        let register = |id: NodeId| match operand_of[id.index()] {
            Register(register) => register,
            Constant(_) => unreachable!("a graph folds its constants"),
        };
        let op = match fused.op {
            FusedOp::Plain(GraphNode::Constant { bits }) => {
                return Constant(T::from_f64(f64::from_bits(bits)));
            }
            FusedOp::Plain(GraphNode::Input(index)) => return Register(index),
            FusedOp::Plain(GraphNode::Unary(op, a)) => SimdOp::Unary(op, register(a)),
            FusedOp::Plain(GraphNode::Binary(op, a, b)) => {
                SimdOp::Binary(op, operand_of[a.index()], operand_of[b.index()])
            }
            FusedOp::WeightedSum(terms) => SimdOp::WeightedSum {
                weights: terms.map(|term| T::from_f64(term.factor)),
                registers: terms.map(|term| register(term.node)),
            },
            FusedOp::SumOfProducts(factors) => SimdOp::SumOfProducts(factors.map(register)),
            FusedOp::DifferenceOfProducts(factors) => {
                SimdOp::DifferenceOfProducts(factors.map(register))
            }
            FusedOp::Sinusoid(sinusoid, a) => SimdOp::Sinusoid(sinusoid, register(a)),
        };
        Register(self.emit(op))
    }

    /// Appends an instruction, and returns the register that it writes.
    fn emit(&mut self, op: SimdOp<T>) -> usize {
        let target = self.free_registers.pop().unwrap_or(self.register_count);
        self.register_count = self.register_count.max(target + 1);
        self.instructions.push(SimdInstruction { op, target });
        target
    }

    /// Lets later instructions overwrite an operand's register, unless it holds an input.
    fn release(&mut self, operand: Operand<T>) {
        // An operation such as `a*a` releases the same register twice.
        if let Operand::Register(register) = operand
            && register >= self.input_count
            && !self.free_registers.contains(&register)
        {
            self.free_registers.push(register);
        }
    }
}

/// Returns every instruction set that this machine has, the widest first.
#[cfg(test)]
pub(crate) fn available_levels() -> Vec<Level> {
    let widest = Level::new();
    let mut available = vec![widest];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        available.extend(widest.as_avx2().map(Level::Avx2));
        available.extend(widest.as_sse4_2().map(Level::Sse4_2));
    }
    available.push(Level::baseline());
    available
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Formula, Tape};
    use crate::random::Random;

    /// These are the arguments on which a range reduction is most likely to fail.
    const EDGE_CASES: [f64; 13] = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        0.5,
        2.5,
        1e-42,
        1e-310,
        3e9,
        -1e30,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NAN,
    ];

    /// The first rounds draw edge cases. The others cycle through four scales, from
    /// 1 / `max_argument` to `max_argument`.
    fn random_lanes<T: Real>(random: &mut Random, round: i32, max_argument: f64) -> Lanes<T> {
        let scale = max_argument.powf(f64::from(round % 4) / 1.5 - 1.0);
        let mut lanes = [T::default(); LANES];
        for lane in &mut lanes {
            *lane = T::from_f64(if round < 4 {
                EDGE_CASES[random.below(EDGE_CASES.len())]
            } else {
                (2.0 * random.unit() - 1.0) * scale
            });
        }
        Lanes(lanes)
    }

    fn is_identical(a: f64, b: f64) -> bool {
        a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
    }

    /// Compares a formula on every instruction set with the scalar tape, which uses `libm`. The
    /// tolerance is relative for results above 1, and absolute below.
    fn assert_matches_scalar<T: Real>(text: &str, max_argument: f64, tolerance: f64) {
        let mut graph = Graph::default();
        let scope = [("x", graph.input(0)), ("y", graph.input(1))];
        let formula = Formula::parse(text).unwrap();
        let output = formula.lower(&mut graph, &scope).unwrap();
        let mut scalar = Tape::<2, 1>::compile(&graph, [output]);
        let mut simd = SimdTape::<T, 2, 1>::compile(&graph, [output]);
        let is_f64 = size_of::<T>() == size_of::<f64>();
        let mut random = Random::new(1, 0);
        for round in 0..40 {
            let x = random_lanes::<T>(&mut random, round, max_argument);
            let y = random_lanes::<T>(&mut random, round, max_argument);
            let mut results: Vec<[f64; LANES]> = Vec::new();
            for level in available_levels() {
                simd.level = level;
                *simd.inputs_and_outputs().0 = [x, y];
                simd.run();
                let (_, [values]) = simd.inputs_and_outputs();
                results.push(values.map(Into::into));
            }
            for lane in 0..LANES {
                let point = [x.0[lane].into(), y.0[lane].into()];
                let expected: f64 = T::from_f64(scalar.run(point)[0]).into();
                for values in &results {
                    let found = values[lane];
                    if is_f64 {
                        assert!(is_identical(found, results[0][lane]), "{text} at {point:?}");
                    }
                    let is_close = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
                    assert!(
                        is_identical(found, expected) || is_close,
                        "{text} at {point:?}: {found}"
                    );
                }
            }
        }
    }

    /// Checks formulas in both widths, to within `ulps` units in the last place.
    fn assert_accurate(formulas: &[&str], max_argument: f64, ulps: f64) {
        for formula in formulas {
            assert_matches_scalar::<f64>(formula, max_argument, ulps * f64::EPSILON);
            assert_matches_scalar::<f32>(formula, max_argument, ulps * f64::from(f32::EPSILON));
        }
    }

    #[test]
    fn every_instruction_set_is_within_a_few_units_of_libm_and_in_f64_gives_the_same_bits() {
        assert_accurate(&["sin(x)", "cos(x)"], 1e7, 2.0);
        assert_accurate(&["exp(x)"], 800.0, 2.0);
        assert_accurate(&["ln(x)", "atan(x)"], 1e30, 2.0);
        assert_accurate(&["atan2(x, y)", "atan2(2, x)"], 1e30, 2.0);
        assert_accurate(&["x^y", "2^x", "abs(x)^0.3"], 4.0, 16.0);
        assert_accurate(&["tan(x)"], 1.4, 8.0);
        assert_accurate(&["asin(x)", "acos(x)", "sqrt(x)"], 9.0, 1.0);
        assert_accurate(&["sinh(x)", "cosh(x)", "tanh(x)"], 9.0, 1.0);
        assert_accurate(&["sgn(x)", "floor(x)", "ceil(x)", "round(x)"], 9.0, 1.0);
        assert_accurate(&["min(x, y)", "max(1, x)"], 9.0, 1.0);
        assert_accurate(&["x/y", "1 - x", "x - 1", "x*x", "-y", "x", "7"], 9.0, 1.0);
    }

    #[test]
    fn reusing_registers_and_fusing_arithmetic_changes_no_bit() {
        let formula = "(x*y + x)*(x*y - y)/(1 + (x - y)^2) - (x*y + x)^3 + 0.3*x + y*0.7";
        assert_matches_scalar::<f64>(formula, 9.0, 0.0);
        assert_matches_scalar::<f64>("(x*x - y*y)/((x + 1)*(y - 2) + x*y)", 9.0, 0.0);
    }

    #[test]
    fn a_sinusoid_keeps_its_frequency_sign_and_amplitude() {
        // Powers of two are exact in both widths, and the largest angles need `libm`.
        let formulas = [
            "0.5*sin(2*x)",
            "-0.5*abs(cos(0.25*x))",
            "abs(0.5*sin(-4*x))",
            "abs(sin(x))*sin(x)*0.5",
            "0.5*sin(2*x)*abs(cos(y)) - 0.25*cos(2*x)*abs(sin(2*y))",
        ];
        assert_accurate(&formulas, 1e7, 4.0);
    }
}
