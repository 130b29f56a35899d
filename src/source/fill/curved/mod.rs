//! Fills on the sphere and in the hyperbolic disc.
//!
//! A motif is flat in the conformal chart around its own centroid, and is scaled there until its true
//! area is the one that is asked for (`pose`). It is tested against the images of the others, and
//! against its own (`own_images`). The area rule draws its places at random (`rejection`), and an even
//! fill moves motifs as it does on a plane, by their flat likenesses. At last each copy is bent onto
//! the page (`copies`). Sizes and the gap are in the millimetres of the picture's middle.

mod copies;
mod own_images;
mod pose;
mod rejection;
mod surroundings;

pub(super) use copies::CopyPainter;
pub(super) use own_images::settle;
pub(super) use pose::CurvedPose;
pub(super) use rejection::attempt;
pub(super) use surroundings::CurvedSurroundings;
