//! Makes the films for screen printing and decals: one for each ink, in black on white.

mod label;
mod trap;

pub(crate) use trap::{TRAP_RANGE, trap_films};

use crate::drawing::{Colour, Drawing};
use crate::error::Result;
use crate::monitor::Monitor;

/// Turns the drawings of single inks into labelled films. They must have their registration marks,
/// since the label goes in the border that those keep free.
pub(crate) fn finish_films(films: &mut [Drawing], monitor: &Monitor<'_>) -> Result<()> {
    let count = films.len();
    for (index, film) in films.iter_mut().enumerate() {
        label::add_label(film, index + 1, count, monitor)?;
        film.paper = Colour::WHITE;
        for layer in &mut film.layers {
            layer.pen.colour = Colour::BLACK;
        }
    }
    Ok(())
}
