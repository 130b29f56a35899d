// Adds up the tones of an orbit's points, which arrive in `next.z`. The parameter is the decay, by
// which each point weighs less than the one before it.
fn update_orbit(orbit: OrbitState, next: vec3f) -> OrbitState {
    let tone = orbit.result + orbit.weight * next.z;
    return OrbitState(next.xy, orbit.weight * uniforms.parameter, tone);
}
