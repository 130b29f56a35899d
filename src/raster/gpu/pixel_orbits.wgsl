// Advances the orbit of each pixel in a batch by some steps. The program adds two functions to this
// file: `formula`, which takes one step, and `update_orbit`, which gathers the result.

struct Uniforms {
    first_pixel: u32,
    batch_pixels: u32,
    width: u32,
    first_step: u32,
    end_step: u32,
    max_steps: u32,
    // This is the centre of the strip's top left pixel.
    @align(16) origin: vec2f,
    pixel_step: vec2f,
    parameter: f32,
}

// This holds a pixel's orbit between dispatches. The orbit is finished once its weight is 0.
struct OrbitState {
    at: vec2f,
    weight: f32,
    result: f32,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage, read_write> orbits: array<OrbitState>;
@group(0) @binding(2) var<storage, read_write> results: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= uniforms.batch_pixels {
        return;
    }
    let pixel = uniforms.first_pixel + id.x;
    let column = f32(pixel % uniforms.width);
    let row = f32(pixel / uniforms.width);
    let start = uniforms.origin + vec2f(column, row) * uniforms.pixel_step;
    var orbit = OrbitState(start, 1, 0);
    if uniforms.first_step > 0 {
        orbit = orbits[id.x];
    }
    for (var i = uniforms.first_step; i < uniforms.end_step && orbit.weight != 0; i++) {
        fifth_input = f32(i);
        orbit = update_orbit(orbit, formula(vec4f(orbit.at, start)).xyz);
    }
    orbits[id.x] = orbit;
    results[id.x] = orbit.result;
}
