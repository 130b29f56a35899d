// Advances each walk on an attractor by some steps, and counts its points in their bins. The
// program adds the function `formula`, which takes one step.

struct Uniforms {
    walk_count: u32,
    steps: u32,
    // Only this many of the dispatch's points are counted, which makes the total exact.
    counted_points: u32,
    width: u32,
    first_row: u32,
    end_row: u32,
    @align(16) origin: vec2f,
    scale: vec2f,
    escape_min: vec2f,
    escape_max: vec2f,
    jitter: f32,
}

// This holds a walk between dispatches.
struct Walk {
    at: vec2f,
    random_state: u32,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage, read_write> walks: array<Walk>;
@group(0) @binding(2) var<storage, read> start_points: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> hits: array<atomic<u32>>;

var<private> random_state: u32;

// Returns a uniform number in [0, 1), by O'Neill's PCG-RXS-M-XS.
fn random() -> f32 {
    random_state = random_state * 747796405u + 2891336453u;
    let word = ((random_state >> ((random_state >> 28u) + 4u)) ^ random_state) * 277803737u;
    return f32(((word >> 22u) ^ word) >> 8u) / 16777216;
}

fn has_escaped(at: vec2f) -> bool {
    return !is_finite(at.x + at.y) || any(at < uniforms.escape_min) || any(at > uniforms.escape_max);
}

fn count_point(at: vec2f) {
    let bin = floor((at - uniforms.origin) * uniforms.scale);
    let first_bin = vec2f(0, f32(uniforms.first_row));
    let end_bin = vec2f(f32(uniforms.width), f32(uniforms.end_row));
    if all(bin >= first_bin) && all(bin < end_bin) && is_finite(bin.x + bin.y) {
        atomicAdd(&hits[(u32(bin.y) - uniforms.first_row) * uniforms.width + u32(bin.x)], 1u);
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= uniforms.walk_count {
        return;
    }
    var at = walks[id.x].at;
    random_state = walks[id.x].random_state;
    if has_escaped(at) {
        at = start_points[u32(random() * f32(arrayLength(&start_points) - 1))];
    }
    at += (vec2f(random(), random()) - 0.5) * uniforms.jitter;
    for (var i = 0u; i < uniforms.steps; i++) {
        at = formula(vec4f(at, random(), 0)).xy;
        if i * uniforms.walk_count + id.x < uniforms.counted_points {
            count_point(at);
        }
    }
    walks[id.x] = Walk(at, random_state);
}
