//! A graph as a flat list of instructions, each run over a block of points on the widest vectors that the machine has.

use fearless_simd::{Level, Simd, dispatch};

use super::graph::{Binary, Graph, Node, NodeId, Unary};
use super::kernels::Real;

/// Enough that choosing an instruction costs little beside running it, and few enough to stay in the first cache.
pub(crate) const LANES: usize = 256;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes<T>(pub [T; LANES]);

#[derive(Debug, Clone, Copy)]
enum Operand<T> {
    Register(usize),
    Constant(T),
}

#[derive(Debug, Clone, Copy)]
enum Instruction<T> {
    Copy(Operand<T>),
    Unary(Unary, usize),
    Binary(Binary, Operand<T>, Operand<T>),
    /// The sum of two registers, each times a constant.
    Blend([T; 2], usize, usize),
}

/// The first registers are the inputs, which no instruction writes to.
#[derive(Debug, Clone)]
pub(crate) struct SimdTape<T, const INPUTS: usize, const OUTPUTS: usize> {
    /// Each with the register that it writes.
    instructions: Vec<(usize, Instruction<T>)>,
    registers: Vec<Lanes<T>>,
    outputs: [usize; OUTPUTS],
    pub level: Level,
}

/// The nodes that the outputs need. A sum takes over products with a constant that nothing else uses, and then comes with
/// the factors of its operands.
fn fused(graph: &Graph, outputs: &[NodeId]) -> Vec<(usize, Node, Option<[f64; 2]>)> {
    let (needed, mut uses) = (graph.needed_for(outputs), vec![0; graph.nodes.len()]);
    needed
        .iter()
        .flat_map(|(_, node)| node.operands())
        .chain(outputs.iter().copied())
        .for_each(|id| uses[id.0 as usize] += 1);
    let mut nodes = Vec::new();
    for (i, node) in needed {
        let mut take_over = |term: NodeId| {
            let Node::Binary(Binary::Mul, a, b) = graph.nodes[term.0 as usize] else {
                return None;
            };
            let scaled = graph
                .value(a)
                .map(|factor| (factor, b))
                .or(graph.value(b).map(|factor| (factor, a)));
            let scaled = scaled.filter(|_| uses[term.0 as usize] == 1)?;
            uses[term.0 as usize] = 0;
            Some(scaled)
        };
        nodes.push(match node {
            Node::Binary(Binary::Add, a, b) if graph.value(a).or(graph.value(b)).is_none() => {
                let [a, b] = [a, b].map(|term| take_over(term).unwrap_or((1.0, term)));
                (i, Node::Binary(Binary::Add, a.1, b.1), Some([a.0, b.0]))
            }
            _ => (i, node, None),
        });
    }
    nodes.retain(|&(i, ..)| uses[i] > 0);
    nodes
}

impl<T: Real, const INPUTS: usize, const OUTPUTS: usize> SimdTape<T, INPUTS, OUTPUTS> {
    pub fn compile(graph: &Graph, outputs: [NodeId; OUTPUTS]) -> Self {
        let needed = fused(graph, &outputs);
        let mut last_use = vec![0; graph.nodes.len()];
        needed
            .iter()
            .for_each(|&(i, node, _)| node.operands().for_each(|id| last_use[id.0 as usize] = i));
        outputs
            .iter()
            .for_each(|id| last_use[id.0 as usize] = usize::MAX);

        let mut places = vec![Operand::Constant(T::default()); graph.nodes.len()];
        let (mut instructions, mut free, mut count) = (Vec::new(), Vec::new(), INPUTS);
        let mut emit = |free: &mut Vec<usize>, instruction| {
            let register = free.pop().unwrap_or(count);
            count = count.max(register + 1);
            instructions.push((register, instruction));
            register
        };
        for (i, node, factor) in needed {
            let place = |id: NodeId| places[id.0 as usize];
            places[i] = match node {
                Node::Constant(bits) => Operand::Constant(T::of(f64::from_bits(bits))),
                Node::Input(index) => Operand::Register(index),
                Node::Unary(op, a) => match place(a) {
                    Operand::Register(a) => {
                        Operand::Register(emit(&mut free, Instruction::Unary(op, a)))
                    }
                    Operand::Constant(_) => unreachable!("a graph works out its constants"),
                },
                Node::Binary(op, a, b) => Operand::Register(emit(
                    &mut free,
                    match (factor, place(a), place(b)) {
                        (Some(factor), Operand::Register(a), Operand::Register(b)) => {
                            Instruction::Blend(factor.map(T::of), a, b)
                        }
                        (_, a, b) => Instruction::Binary(op, a, b),
                    },
                )),
            };
            for id in node.operands().filter(|id| last_use[id.0 as usize] == i) {
                if let Operand::Register(register) = places[id.0 as usize]
                    && register >= INPUTS
                    && !free.contains(&register)
                {
                    free.push(register);
                }
            }
        }
        let outputs = outputs.map(|id| match places[id.0 as usize] {
            Operand::Register(register) if register >= INPUTS => register,
            other => emit(&mut free, Instruction::Copy(other)),
        });
        Self {
            instructions,
            registers: vec![Lanes([T::default(); LANES]); count],
            outputs,
            level: Level::new(),
        }
    }

    /// About the time of one run, in simple instructions.
    pub fn cost(&self) -> usize {
        let cost = |(_, instruction): &(usize, Instruction<T>)| match instruction {
            Instruction::Unary(
                Unary::Asin | Unary::Acos | Unary::Sinh | Unary::Cosh | Unary::Tanh,
                _,
            ) => 200,
            Instruction::Unary(Unary::Neg | Unary::Abs, _) => 1,
            Instruction::Unary(..) | Instruction::Binary(Binary::Pow | Binary::Atan2, ..) => 10,
            _ => 1,
        };
        self.instructions.iter().map(cost).sum()
    }

    /// The inputs to set, and the outputs of the last run.
    #[inline(always)]
    pub fn ends(&mut self) -> (&mut [Lanes<T>; INPUTS], [&[T; LANES]; OUTPUTS]) {
        let (inputs, rest) = self
            .registers
            .split_first_chunk_mut()
            .expect("the inputs have registers");
        (
            inputs,
            self.outputs.map(|register| &rest[register - INPUTS].0),
        )
    }

    pub fn run(&mut self) {
        run(self.level, &self.instructions, &mut self.registers);
    }
}

/// A loop for each operation, so that each is compiled on its own. Lanes that a kernel is not good for are done again.
macro_rules! each_lane {
    ($kind:ident::$method:ident, $fuse:expr, $op:expr, $out:expr, |$i:ident| $operands:tt, $($name:ident)*) => {
        match $op {
            $($kind::$name => each_lane!(@ $method, $fuse, $kind::$name, $out, $i, $operands),)*
        }
    };
    (@ $method:ident, $fuse:expr, $op:expr, $out:expr, $i:ident, ($($operand:expr),*)) => {{
        let mut all_good = true;
        for $i in 0..LANES {
            let (value, good) = T::$method($fuse, $op, $($operand),*);
            $out[$i] = value;
            all_good &= good;
        }
        if !all_good {
            mend($out, &|$i| (!T::$method(false, $op, $($operand),*).1).then(|| $op.apply($($operand.into()),*)));
        }
    }};
}

#[cold]
fn mend<T: Real>(out: &mut [T; LANES], exactly: &dyn Fn(usize) -> Option<f64>) {
    out.iter_mut()
        .enumerate()
        .for_each(|(i, lane)| *lane = exactly(i).map_or(*lane, T::of));
}

fn run<T: Real>(
    level: Level,
    instructions: &[(usize, Instruction<T>)],
    registers: &mut [Lanes<T>],
) {
    dispatch!(level, simd => run_here(can_fuse(simd.level()), instructions, registers));
}

#[inline(always)]
fn can_fuse(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level.as_avx2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    return cfg!(target_arch = "aarch64") && !level.is_fallback();
}

#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "one index serves up to three registers"
)]
fn run_here<T: Real>(
    can_fuse: bool,
    instructions: &[(usize, Instruction<T>)],
    registers: &mut [Lanes<T>],
) {
    use Operand::{Constant, Register};
    for &(target, instruction) in instructions {
        let (before, rest) = registers.split_at_mut(target);
        let Some((Lanes(out), after)) = rest.split_first_mut() else {
            continue;
        };
        let read = |register: usize| {
            if register < target {
                &before[register].0
            } else {
                &after[register - target - 1].0
            }
        };
        macro_rules! binary {
            ($op:expr, |$i:ident| $operands:tt) => {
                each_lane!(Binary::binary, can_fuse, $op, out, |$i| $operands, Add Sub Mul Div Pow Min Max Atan2 IfNegative UnlessNegative)
            };
        }
        match instruction {
            Instruction::Copy(Register(a)) => *out = *read(a),
            Instruction::Copy(Constant(a)) => out.fill(a),
            Instruction::Blend([first, second], a, b) => {
                let (a, b) = (read(a), read(b));
                for i in 0..LANES {
                    out[i] = T::axpy(can_fuse, first, a[i], second * b[i]);
                }
            }
            Instruction::Unary(op, a) => {
                let a = read(a);
                each_lane!(Unary::unary, can_fuse, op, out, |i| (a[i]),
                    Neg Abs Sgn Floor Ceil Round Sqrt Exp Ln Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh);
            }
            Instruction::Binary(op, Register(a), Register(b)) => {
                let (a, b) = (read(a), read(b));
                binary!(op, |i| (a[i], b[i]));
            }
            Instruction::Binary(op, Constant(a), Register(b)) => {
                let b = read(b);
                binary!(op, |i| (a, b[i]));
            }
            Instruction::Binary(op, Register(a), Constant(b)) => {
                let a = read(a);
                binary!(op, |i| (a[i], b));
            }
            Instruction::Binary(_, Constant(_), Constant(_)) => {
                unreachable!("a graph works out its constants")
            }
        }
    }
}

/// Every instruction set that this machine has, the widest first.
#[cfg(test)]
pub(crate) fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let lower = [
        best.as_avx2().map(Level::Avx2),
        best.as_sse4_2().map(Level::Sse4_2),
        Some(Level::baseline()),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let lower = [Some(Level::baseline())];
    std::iter::once(best)
        .chain(lower.into_iter().flatten())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Formula, Tape};
    use crate::random::Random;

    /// Checks a formula against the scalar tape on `libm`, to within some units of the last place of 1 or of the result.
    fn check<T: Real>(text: &str, reach: f64, bound: f64) {
        let mut graph = Graph::default();
        let scope = [("x", graph.input(0)), ("y", graph.input(1))];
        let output = Formula::parse(text)
            .unwrap()
            .lower(&mut graph, &scope)
            .unwrap();
        let (mut scalar, mut wide) = (
            Tape::<2, 1>::compile(&graph, [output]),
            SimdTape::<T, 2, 1>::compile(&graph, [output]),
        );
        let mut random = Random::new(1, 0);
        for round in 0..40 {
            let odd = [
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
            let mut value = || match round {
                0..4 => odd[random.below(odd.len())],
                _ => (2.0 * random.unit() - 1.0) * reach.powf(f64::from(round % 4) / 1.5 - 1.0),
            };
            let inputs = [(); 2].map(|()| Lanes(std::array::from_fn(|_| T::of(value()))));
            let results = levels().into_iter().map(|level| {
                (*wide.ends().0, wide.level) = (inputs, level);
                wide.run();
                wide.ends().1[0].map(Into::<f64>::into)
            });
            let results: Vec<[f64; LANES]> = results.collect();
            for i in 0..LANES {
                let point = inputs.map(|lanes| lanes.0[i].into());
                let exact: f64 = T::of(scalar.run(point)[0]).into();
                for found in results.iter().map(|lanes| lanes[i]) {
                    let same = |other: f64| {
                        other.to_bits() == found.to_bits() || (other.is_nan() && found.is_nan())
                    };
                    assert!(
                        size_of::<T>() == 4 || same(results[0][i]),
                        "{text} at {point:?}"
                    );
                    assert!(
                        same(exact) || (found - exact).abs() <= bound * exact.abs().max(1.0),
                        "{text} at {point:?}: {found}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_is_within_a_few_units_of_libm_and_in_f64_gives_the_same_bits() {
        for (formulas, reach, units) in [
            (&["sin(x)", "cos(x)"][..], 1e7, 2.0),
            (&["exp(x)"], 800.0, 2.0),
            (
                &["ln(x)", "atan(x)", "atan2(x, y)", "atan2(2, x)"],
                1e30,
                2.0,
            ),
            (&["x^y", "2^x", "abs(x)^0.3"], 4.0, 16.0),
            (&["tan(x)"], 1.4, 8.0),
            (
                &[
                    "asin(x)", "acos(x)", "sinh(x)", "cosh(x)", "tanh(x)", "sqrt(x)", "sgn(x)",
                    "floor(x)", "ceil(x)", "round(x)",
                ],
                9.0,
                1.0,
            ),
            (
                &[
                    "min(x, y)",
                    "max(1, x)",
                    "x/y",
                    "1 - x",
                    "x - 1",
                    "x*x",
                    "-y",
                    "x",
                    "7",
                ],
                9.0,
                1.0,
            ),
        ] {
            for formula in formulas {
                check::<f64>(formula, reach, units * f64::EPSILON);
                check::<f32>(formula, reach, units * f64::from(f32::EPSILON));
            }
        }
        // Registers are used again, and nothing is reordered.
        check::<f64>(
            "(x*y + x)*(x*y - y)/(1 + (x - y)^2) - (x*y + x)^3 + 0.3*x + y*0.7",
            9.0,
            0.0,
        );
    }
}
