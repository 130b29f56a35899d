@group(0) @binding(0) var<uniform> count: vec4u;
@group(0) @binding(1) var<storage, read> bins: array<u32>;
@group(0) @binding(2) var<storage, read_write> hits: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x < count.x {
        atomicAdd(&hits[bins[id.x]], 1u);
    }
}
