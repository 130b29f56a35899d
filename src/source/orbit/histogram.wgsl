// Adds a hit to each bin that a list of indices names.

struct Uniforms {
    index_count: u32,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage, read> indices: array<u32>;
@group(0) @binding(2) var<storage, read_write> hits: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x < uniforms.index_count {
        atomicAdd(&hits[indices[id.x]], 1u);
    }
}
