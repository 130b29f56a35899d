// Adds up the tones of an orbit's points. The parameter is their decay.
fn settle(place: Place, next: vec3f) -> Place {
    return Place(next.xy, place.weight * job.parameter, place.result + place.weight * next.z);
}
