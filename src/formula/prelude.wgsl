// These are the functions that compiled formulas call in place of WGSL's own.

const PI = 3.14159265358979;
const LN_2 = 0.693147180559945;
// The exponential of anything greater overflows.
const MAX_EXPONENT = 88.7228;

// A constant may not be infinite or NaN, so such a value is made from this variable.
var<private> runtime_zero = 0u;

fn infinity() -> f32 {
    return bitcast<f32>(0x7f800000u + runtime_zero);
}

fn not_a_number() -> f32 {
    return bitcast<f32>(0x7fc00000u + runtime_zero);
}

// These two test the bits, because a compiler may take `x != x` to be false.
fn is_nan(x: f32) -> bool {
    return (bitcast<u32>(x) & 0x7fffffffu) > 0x7f800000u;
}

fn is_finite(x: f32) -> bool {
    return (bitcast<u32>(x) & 0x7f800000u) != 0x7f800000u;
}

// Returns `result`, or NaN if `x` is NaN. The result of `clamp`, `min` or `sign` may hide a NaN.
fn keep_nan(x: f32, result: f32) -> f32 {
    return select(result, x, is_nan(x));
}

fn signum(x: f32) -> f32 {
    return keep_nan(x, sign(x));
}

fn quotient(a: f32, b: f32) -> f32 {
    let sign_bit = (bitcast<u32>(a) ^ bitcast<u32>(b)) & 0x80000000u;
    let infinite = bitcast<f32>(bitcast<u32>(infinity()) | sign_bit);
    let over_zero = select(infinite, not_a_number(), a == 0 || is_nan(a));
    return select(a / b, over_zero, b == 0);
}

fn square_root(x: f32) -> f32 {
    return select(select(x, sqrt(x), is_finite(x)), not_a_number(), x < 0);
}

fn exponential(x: f32) -> f32 {
    // Every exponential below that of -104 rounds to 0.
    return keep_nan(x, select(exp(clamp(x, -104, MAX_EXPONENT)), infinity(), x > MAX_EXPONENT));
}

fn logarithm(x: f32) -> f32 {
    let if_not_negative = select(select(x, log(x), is_finite(x)), -infinity(), x == 0);
    return select(if_not_negative, not_a_number(), x < 0);
}

fn hyperbolic_cosine(x: f32) -> f32 {
    // Halving in the exponent puts off the overflow until the result itself overflows.
    return exponential(x - LN_2) + exponential(-x - LN_2);
}

fn hyperbolic_sine(x: f32) -> f32 {
    // Near 0 the two exponentials cancel, so a Taylor series takes their place.
    let s = x * x;
    let series = x * (1 + s * (1. / 6 + s * (1. / 120 + s * (1. / 5040))));
    return select(exponential(x - LN_2) - exponential(-x - LN_2), series, abs(x) < 0.5);
}

// Past 10 the result rounds to 1. Past about 44, a GPU's own `tanh` divides infinity by infinity.
fn hyperbolic_tangent(x: f32) -> f32 {
    let bounded = clamp(x, -10, 10);
    let ratio = hyperbolic_sine(bounded) / hyperbolic_cosine(bounded);
    return keep_nan(x, select(clamp(ratio, -1, 1), sign(x), abs(x) >= 10));
}

// Returns sin(x + shift · π). The argument is reduced by whole half turns, with π split in two
// parts to keep its precision, and the remainder goes into a Taylor series.
fn shifted_sine(x: f32, shift: f32) -> f32 {
    let half_turns = round(x * (1 / PI) + shift);
    // The clamp also keeps a compiler from merging the two parts of π.
    let r = clamp(x - (half_turns - shift) * 3.140625, -1e3, 1e3) - (half_turns - shift) * (PI - 3.140625);
    let s = min(r * r, 2.5);
    // The factor 1 - 4 * fract(n / 2) is -1 for an odd n, and 1 for an even n.
    let series = 1 + s * (-1. / 6 + s * (1. / 120 + s * (-1. / 5040 + s * (1. / 362880 - s * (1. / 39916800)))));
    return select(not_a_number(), clamp(r, -1.6, 1.6) * series * (1 - 4 * fract(half_turns / 2)), is_finite(x));
}

fn sine(x: f32) -> f32 {
    return shifted_sine(x, 0);
}

fn cosine(x: f32) -> f32 {
    return shifted_sine(x, 0.5);
}

fn tangent(x: f32) -> f32 {
    return quotient(sine(x), cosine(x));
}

// The argument is reduced to at most tan(π/8), where the Taylor series converges quickly. Each
// vector holds an angle to add, and the numerator and denominator of the reduced argument.
fn arctangent(x: f32) -> f32 {
    let a = abs(x);
    let if_not_steep = select(vec3f(0, a, 1), vec3f(PI / 4, a - 1, a + 1), a > 0.41421356);
    let reduced = select(if_not_steep, vec3f(PI / 2, -1, a), a > 2.41421356);
    let t = reduced.y / reduced.z;
    let s = t * t;
    let series = 1 + s * (-1. / 3 + s * (1. / 5 + s * (-1. / 7 + s * (1. / 9 + s * (-1. / 11 + s * (1. / 13 - s / 15))))));
    return (reduced.x + t * series) * select(1., -1., x < 0);
}

// Returns atan2(y, x), which is 0 at the origin.
fn angle(y: f32, x: f32) -> f32 {
    if x == 0 {
        return signum(y) * (PI / 2);
    }
    // Two infinities lie on a diagonal.
    let slope = select(signum(y) * signum(x), y / x, is_finite(x) || is_finite(y));
    return arctangent(slope) + select(0., select(PI, -PI, y < 0), x < 0);
}

fn arcsine(x: f32) -> f32 {
    return angle(x, square_root((1 - x) * (1 + x)));
}

fn arccosine(x: f32) -> f32 {
    return angle(square_root((1 - x) * (1 + x)), x);
}

// A finite negative base gives NaN unless the exponent is whole.
fn power(base: f32, exponent: f32) -> f32 {
    let size = abs(base);
    var magnitude = 1f;
    if exponent != 0 && size != 1 {
        // WGSL's own `pow` is used only where its result is well within range.
        let log_of_power = exponent * logarithm(size);
        let is_in_range = is_finite(log_of_power) && abs(log_of_power) < 87;
        magnitude = select(exponential(log_of_power), pow(size, exponent), is_in_range);
    }
    if is_nan(exponent) {
        return select(exponent, 1, base == 1);
    }
    if base < 0 && is_finite(exponent) {
        if fract(exponent) == 0 {
            return magnitude * (1 - 4 * fract(exponent / 2));
        }
        return select(magnitude, not_a_number(), is_finite(base));
    }
    return magnitude;
}

// A vector holds only four inputs, so a caller sets the fifth here.
var<private> fifth_input: f32;
