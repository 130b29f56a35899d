// These are the functions that compiled formulas call in place of WGSL's own.

const PI = 3.14159265358979;

// A constant may not be infinite or NaN, so such a value is made from this variable.
var<private> runtime_zero = 0u;

fn is_finite(x: f32) -> bool {
    return (bitcast<u32>(x) & 0x7f800000u) != 0x7f800000u;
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
    return select(x, clamp(r, -1.6, 1.6) * series * (1 - 4 * fract(half_turns / 2)), is_finite(x));
}

fn sine(x: f32) -> f32 {
    return shifted_sine(x, 0);
}

fn cosine(x: f32) -> f32 {
    return shifted_sine(x, 0.5);
}

fn tangent(x: f32) -> f32 {
    return sine(x) / cosine(x);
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
        return sign(y) * (PI / 2);
    }
    return arctangent(y / x) + select(0., select(PI, -PI, y < 0), x < 0);
}

fn arcsine(x: f32) -> f32 {
    return angle(x, sqrt((1 - x) * (1 + x)));
}

fn arccosine(x: f32) -> f32 {
    return angle(sqrt((1 - x) * (1 + x)), x);
}

// A negative base gives NaN unless the exponent is whole.
fn power(base: f32, exponent: f32) -> f32 {
    if base == 0 {
        return select(f32(exponent == 0), bitcast<f32>(0x7f800000u + runtime_zero), exponent < 0);
    }
    if base < 0 && fract(exponent) == 0 {
        return pow(-base, exponent) * (1 - 4 * fract(exponent / 2));
    }
    return select(pow(base, exponent), bitcast<f32>(0x7fc00000u + runtime_zero), base < 0);
}
