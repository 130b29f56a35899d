//! A spatial hash of the motifs that were placed since the free cells were last found.

use kurbo::{Point, Vec2};
use rustc_hash::FxHashMap;

use super::pose::ObstacleCircles;

/// A bucket is this many motif radii wide, so that an obstacle is listed in at most four.
const BUCKET_RADII: f64 = 6.0;
/// This index lies beyond all entries, and so ends a list.
const END_OF_LIST: u32 = u32::MAX;

/// Each obstacle is listed in every bucket from which a motif could touch it, so that a query
/// reads one bucket only. The buckets are linked lists that share one vector.
#[derive(Default)]
pub(super) struct RecentObstacles {
    bucket_size: f64,
    /// No motif that is tested has a larger outer radius than this.
    pub max_motif_radius: f64,
    newest_in_bucket: FxHashMap<[i32; 2], u32>,
    entries: Vec<BucketEntry>,
}

struct BucketEntry {
    circles: ObstacleCircles,
    older: u32,
}

impl RecentObstacles {
    pub fn new(max_motif_radius: f64) -> Self {
        Self {
            bucket_size: BUCKET_RADII * max_motif_radius,
            max_motif_radius,
            ..Self::default()
        }
    }

    #[inline]
    fn bucket_of(&self, point: Point) -> [i32; 2] {
        let column = (point.x / self.bucket_size).floor() as i32;
        let row = (point.y / self.bucket_size).floor() as i32;
        [column, row]
    }

    pub fn insert(&mut self, circles: ObstacleCircles) {
        let reach = f64::from(circles.outer_radius) + self.max_motif_radius;
        let to_corner = Vec2::new(reach, reach);
        let [first_column, first_row] = self.bucket_of(circles.centre - to_corner);
        let [last_column, last_row] = self.bucket_of(circles.centre + to_corner);
        for row in first_row..=last_row {
            for column in first_column..=last_column {
                let index = self.entries.len() as u32;
                let older = self.newest_in_bucket.insert([column, row], index);
                self.entries.push(BucketEntry {
                    circles,
                    older: older.unwrap_or(END_OF_LIST),
                });
            }
        }
    }

    /// Returns the obstacles that a motif anchored at a point could touch, newest first.
    #[inline]
    pub fn near(&self, anchor: Point) -> impl Iterator<Item = &ObstacleCircles> + Clone {
        let newest = self
            .newest_in_bucket
            .get(&self.bucket_of(anchor))
            .map(|&index| &self.entries[index as usize]);
        std::iter::successors(newest, |entry| self.entries.get(entry.older as usize))
            .map(|entry| &entry.circles)
    }
}
