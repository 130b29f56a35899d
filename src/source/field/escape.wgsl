// Counts the steps that fail the test. The parameter is 1 if a point that is lost passes.
fn settle(place: Place, next: vec3f) -> Place {
    let lost = !is_finite(next.x + next.y);
    if next.z < 0 || (lost && job.parameter == 1) {
        return Place(next.xy, 0, place.result);
    }
    if lost {
        return Place(next.xy, 0, f32(job.all_steps));
    }
    return Place(next.xy, 1, place.result + 1);
}
