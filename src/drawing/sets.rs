//! Other drawings made from one: with registration marks, pen by pen, as films, or tiled.

use kurbo::{Affine, Point, Vec2};

use super::{Colour, CsvData, Drawing, Layer, Page};
use crate::error::{Error, Result};
use crate::geometry::{Path, Shape};

/// The side of the square that a registration mark needs, in mm.
const MARK: f64 = 9.0;

impl Layer {
    pub(crate) fn transform(&mut self, affine: Affine) {
        self.paths
            .iter_mut()
            .for_each(|path| path.transform(affine));
        self.fills
            .iter_mut()
            .for_each(|shape| shape.transform(affine));
    }
}

impl Drawing {
    /// Every pen draws a ringed cross in three corners, so that a sheet cannot be turned or flipped unnoticed. The page
    /// grows if its margin is too narrow, and then that is said.
    pub(crate) fn add_registration_marks(&mut self) -> Result<Option<String>> {
        if self.is_for_laser() {
            return Err(
                Error::input("a laser would burn the registration marks into the sheet")
                    .with_help("leave out --marks, or use --per-pen for --separations"),
            );
        }
        let has_room = self
            .bounds()
            .is_none_or(|ink| self.page.rect().inset(-MARK).contains_rect(ink));
        if !has_room {
            (self.page, self.is_tile) = (
                Page::new(
                    self.page.width() + 2.0 * MARK,
                    self.page.height() + 2.0 * MARK,
                )?,
                false,
            );
            let shift = Affine::translate((MARK, MARK));
            self.layers
                .iter_mut()
                .for_each(|layer| layer.transform(shift));
            self.report
                .flaws
                .iter_mut()
                .for_each(|path| path.transform(shift));
            if let Some(CsvData::Fill(rows)) = &mut self.report.numbers {
                rows.iter_mut()
                    .for_each(|row| row.centroid = shift * row.centroid);
            }
            self.report
                .facts
                .wallpaper
                .iter_mut()
                .for_each(|it| it.origin = it.origin.map(|along| along + MARK));
        }
        let corners = self.page.rect().inset(-MARK / 2.0);
        for centre in [
            (corners.x0, corners.y0),
            (corners.x1, corners.y0),
            (corners.x0, corners.y1),
        ]
        .map(Point::from)
        {
            let arms = [Vec2::new(3.0, 0.0), Vec2::new(0.0, 3.0)]
                .map(|arm| Path::through(vec![centre - arm, centre + arm]));
            let mark = [&arms[..], &Shape::disc(centre, 1.75).rings].concat();
            self.layers
                .iter_mut()
                .for_each(|layer| layer.paths.extend(mark.iter().cloned()));
        }
        Ok((!has_room)
            .then(|| format!("the page grows by {MARK} mm all round, for the registration marks")))
    }

    /// Each layer alone. A film is black on white.
    pub(crate) fn per_pen(&self, film: bool) -> Vec<Self> {
        let whole_ink = self.bounds();
        let part = |layer: &Layer| {
            let mut alone = Self {
                layers: vec![layer.clone()],
                paper: self.paper,
                is_tile: self.is_tile,
                ..Self::new(self.page)
            };
            (alone.report.recipe, alone.report.whole_ink) = (self.report.recipe.clone(), whole_ink);
            if film {
                (alone.paper, alone.layers[0].pen.colour) = (Colour::WHITE, Colour::BLACK);
            }
            alone
        };
        self.layers.iter().map(part).collect()
    }

    /// Three copies each way.
    pub(crate) fn tiled(&self) -> Result<Self> {
        let (width, height) = (self.page.width(), self.page.height());
        let mut sheet = Self {
            paper: self.paper,
            ..Self::new(Page::new(3.0 * width, 3.0 * height)?)
        };
        for (layer, i) in self
            .layers
            .iter()
            .flat_map(|layer| (0..9).map(move |i| (layer, i)))
        {
            sheet
                .layers
                .push_mut(layer.clone())
                .transform(Affine::translate((
                    f64::from(i % 3) * width,
                    f64::from(i / 3) * height,
                )));
        }
        Ok(sheet)
    }
}
