// Counts the steps before a point passes the stop test, which it does when `next.z` is negative.
// The parameter is 1 if a point that overflows has passed, and 0 if such a point never passes.
fn update_orbit(orbit: OrbitState, next: vec3f) -> OrbitState {
    let overflowed = !is_finite(next.x + next.y);
    if next.z < 0 || (overflowed && uniforms.parameter == 1) {
        return OrbitState(next.xy, 0, orbit.result);
    }
    if overflowed {
        return OrbitState(next.xy, 0, f32(uniforms.max_steps));
    }
    return OrbitState(next.xy, 1, orbit.result + 1);
}
