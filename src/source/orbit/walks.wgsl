struct Job {
    walks: u32,
    turns: u32,
    // How many of the points of this dispatch count.
    counted: u32,
    width: u32,
    rows: vec2u,
    @align(16) corner: vec2f,
    scale: vec2f,
    leash: vec4f,
    nudge: f32,
}

struct Walk {
    at: vec2f,
    state: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> walks: array<Walk>;
@group(0) @binding(2) var<storage, read> seeds: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> hits: array<atomic<u32>>;

var<private> state: u32;

// Uniform in [0, 1), by O'Neill's PCG-RXS-M-XS.
fn random() -> f32 {
    state = state * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return f32(((word >> 22u) ^ word) >> 8u) / 16777216;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.walks {
        return;
    }
    var at = walks[id.x].at;
    state = walks[id.x].state;
    if !is_finite(at.x + at.y) || any(at < job.leash.xy) || any(at > job.leash.zw) {
        at = seeds[u32(random() * f32(arrayLength(&seeds) - 1))];
    }
    at += (vec2f(random(), random()) - 0.5) * job.nudge;
    for (var turn = 0u; turn < job.turns; turn++) {
        at = formula(vec4f(at, random(), 0)).xy;
        let bin = floor((at - job.corner) * job.scale);
        let inside = all(bin >= vec2f(0, f32(job.rows.x))) && all(bin < vec2f(f32(job.width), f32(job.rows.y)));
        if inside && is_finite(bin.x + bin.y) && turn * job.walks + id.x < job.counted {
            atomicAdd(&hits[(u32(bin.y) - job.rows.x) * job.width + u32(bin.x)], 1u);
        }
    }
    walks[id.x] = Walk(at, state);
}
