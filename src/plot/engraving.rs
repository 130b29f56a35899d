//! Turns a laser's fills into the scan lines that G-code needs.
//!
//! The rows run along the machine's X axis. Each is divided into sweeps at its wide gaps. A sweep
//! is stacked on one that it touches in the row before, and so the sweeps form blocks, each of
//! which is engraved back and forth. The block with the nearest corner comes next. Whether a gap is
//! better crossed or left depends on all that lies around it, so the job is planned for several
//! widths of gap, and the quickest plan is kept. One of them sweeps every row whole.
//!
//! The plan depends on the machine's acceleration and bed, so it is made when the device is known.

use std::borrow::Cow;
use std::ops::Range;

use kurbo::{Affine, Point};

use super::dots::lengthen_dots;
use super::time;
use crate::device::{DeviceFormat, DeviceSettings, MotionLimits};
use crate::drawing::{Drawing, Layer, Length, ScanLine};
use crate::error::{Error, Result};
use crate::geometry::{KdTree, RowScanner, RowSpan};
use crate::monitor::Monitor;
use crate::text::{counted, grouped};

/// A layer has at most this many burns, which make about 200 MB of G-code.
const MAX_BURNS: u64 = 5_000_000;
/// The overscan is this many times the distance in which the head reaches its speed, because a
/// device's acceleration is an estimate.
const OVERSCAN_ALLOWANCE: f64 = 1.2;
/// The widest gaps to cross, as multiples of what the head could cross while it turns round once.
const GAP_FACTORS: [f64; 3] = [f64::INFINITY, 4.0, 1.0];

/// Returns all that a device will do. A laser that reads G-code gets scan lines in place of fills,
/// and short moves in place of dots. Any other device takes the drawing as it is.
pub(crate) fn as_run_by<'a>(
    drawing: &'a Drawing,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) -> Result<Cow<'a, Drawing>> {
    if !device.laser || device.format != DeviceFormat::Gcode {
        return Ok(Cow::Borrowed(drawing));
    }
    let placement = device.place(drawing)?;
    let bed = LaserBed {
        from_page: placement.transform.then_scale(device.unit()),
        width: placement.reach.map_or(f64::INFINITY, |reach| reach.width),
    };
    let mut job = drawing.clone();
    // The job must be placed as it was while it had its fills.
    let bounds = &mut job.metadata.all_pens_bounds;
    *bounds = bounds.or_else(|| drawing.bounds());
    for layer in &mut job.layers {
        lengthen_dots(layer, drawing.page);
        if !layer.fills.is_empty() {
            layer.scan_lines = scan_lines(layer, device, bed, monitor)?;
            layer.fills.clear();
        }
    }
    Ok(Cow::Owned(job))
}

#[derive(Clone, Copy)]
struct LaserBed {
    /// This maps the page to the machine's millimetres.
    from_page: Affine,
    width: f64,
}

fn scan_lines(
    layer: &Layer,
    device: &DeviceSettings,
    bed: LaserBed,
    monitor: &Monitor<'_>,
) -> Result<Vec<ScanLine>> {
    let interval = layer.scan_interval.unwrap_or(Layer::DEFAULT_SCAN_INTERVAL);
    let scanner = RowScanner::new(&layer.fills, bed.from_page, interval);
    check_burn_count(scanner.max_span_count(), interval)?;
    let missed = scanner.missed_ring_count();
    if missed > 0 {
        monitor.warn(format!(
            "the engraving leaves out {} between its scan lines, which are {} apart; \
             lower `laser.interval`",
            counted(missed, "thin detail"),
            Length(interval)
        ));
    }

    let motion = time::motion_for(layer, &device.motion);
    let run_up = motion.draw_speed * motion.draw_speed / (2.0 * motion.draw_acceleration);
    let switches_in_motion = device.gcode.can_switch_in_motion();
    let planner = ScanPlanner {
        spans: scanner.spans(),
        scanner,
        bed,
        overscan: switches_in_motion.then_some(OVERSCAN_ALLOWANCE * run_up),
    };
    let room = planner.room_beside_spans();
    if !switches_in_motion {
        monitor.warn(format!(
            "the engraving has no overscan, because the {}'s `gcode.down` is not like \
             \"M4 S{{power}}\", and so the head stops to switch the beam",
            device.name
        ));
    } else if room < run_up {
        monitor.warn(format!(
            "the engraving's overscan is shortened from {:.2} mm to {room:.2} mm to stay on the \
             bed, so that edge may burn darker; leave a wider margin, or engrave more slowly",
            OVERSCAN_ALLOWANCE * run_up
        ));
    }
    Ok(planner.quickest_plan(&motion, interval))
}

fn check_burn_count(count: u64, interval: f64) -> Result<()> {
    if count <= MAX_BURNS {
        return Ok(());
    }
    let message = format!(
        "the engraving needs {} strokes of the beam, and the limit is {}",
        grouped(count as usize),
        grouped(MAX_BURNS as usize)
    );
    let enough = (100.0 * interval * count as f64 / MAX_BURNS as f64).ceil() / 100.0;
    let help = format!("raise `laser.interval` to \"{enough}mm\", or engrave a smaller design");
    Err(Error::input(message).with_help(help))
}

/// The spans of one row that the head crosses in one go, as indices.
type Sweep = Range<usize>;
/// Sweeps on consecutive rows, one to a row.
type Block = Vec<Sweep>;

/// One layer's spans, in the machine's coordinates.
struct ScanPlanner {
    scanner: RowScanner,
    spans: Vec<RowSpan>,
    bed: LaserBed,
    /// This is `None` if the head must stop to switch the beam, so that a run-up gains nothing.
    overscan: Option<f64>,
}

impl ScanPlanner {
    /// Returns the least distance from a span to either end of the bed.
    fn room_beside_spans(&self) -> f64 {
        let room = |span: &RowSpan| span.left.min(self.bed.width - span.right).max(0.0);
        self.spans.iter().map(room).fold(f64::INFINITY, f64::min)
    }

    fn quickest_plan(&self, motion: &MotionLimits, interval: f64) -> Vec<ScanLine> {
        let turn_seconds = 2.0 * motion.draw_speed / motion.draw_acceleration
            + time::travel_seconds(Point::ZERO, Point::new(0.0, interval), motion);
        let mut quickest = Vec::new();
        let mut least_seconds = f64::INFINITY;
        for factor in GAP_FACTORS {
            let blocks = self.blocks(factor * turn_seconds * motion.draw_speed);
            let lines = self.route(&blocks);
            let seconds = time::scan_seconds(&lines, motion);
            if seconds < least_seconds {
                least_seconds = seconds;
                quickest = lines;
            }
        }
        quickest
    }

    /// Divides the rows at gaps wider than `max_gap`, and stacks the sweeps into blocks.
    fn blocks(&self, max_gap: f64) -> Vec<Block> {
        let mut blocks: Vec<Block> = Vec::new();
        // The last row's sweeps from left to right, each as its extent and its block.
        let mut below: Vec<(RowSpan, usize)> = Vec::new();
        let mut first_span = 0;
        for row in self.spans.chunk_by(|a, b| a.row == b.row) {
            let mut candidates = std::mem::take(&mut below).into_iter().peekable();
            for spans in row.chunk_by(|a, b| b.left - a.right <= max_gap) {
                let sweep = first_span..first_span + spans.len();
                first_span = sweep.end;
                let extent = self.extent(&sweep);
                while candidates
                    .next_if(|(other, _)| other.right + max_gap / 2.0 < extent.left)
                    .is_some()
                {}
                let touched = candidates.next_if(|(other, _)| {
                    other.row + 1 == extent.row && other.left - max_gap / 2.0 <= extent.right
                });
                let block = touched.map_or(blocks.len(), |(_, block)| block);
                if block == blocks.len() {
                    blocks.push(Vec::new());
                }
                blocks[block].push(sweep);
                below.push((extent, block));
            }
        }
        blocks
    }

    fn extent(&self, sweep: &Sweep) -> RowSpan {
        RowSpan {
            right: self.spans[sweep.end - 1].right,
            ..self.spans[sweep.start]
        }
    }

    /// Returns the left and right ends of a block's first sweep, and then those of its last.
    fn corners(&self, block: &Block) -> [Point; 4] {
        let first = self.extent(&block[0]);
        let last = self.extent(&block[block.len() - 1]);
        [
            Point::new(first.left, self.scanner.row_y(first.row)),
            Point::new(first.right, self.scanner.row_y(first.row)),
            Point::new(last.left, self.scanner.row_y(last.row)),
            Point::new(last.right, self.scanner.row_y(last.row)),
        ]
    }

    /// Goes from the machine's origin through every block, entering each at its nearest corner.
    fn route(&self, blocks: &[Block]) -> Vec<ScanLine> {
        let mut corners = KdTree::new(blocks.iter().flat_map(|block| self.corners(block)));
        let mut lines: Vec<ScanLine> = Vec::new();
        let mut head = Point::ZERO;
        while let Some(corner) = corners.nearest(head, f64::INFINITY) {
            let block = corner / 4;
            for used in 4 * block..4 * block + 4 {
                corners.remove(used);
            }
            let mut sweeps = blocks[block].clone();
            if corner % 4 >= 2 {
                sweeps.reverse();
            }
            let mut is_leftward = corner % 2 == 1;
            for sweep in sweeps {
                self.push_sweep(&sweep, is_leftward, &mut lines);
                is_leftward = !is_leftward;
            }
            head = self.bed.from_page * lines[lines.len() - 1].end;
        }
        lines
    }

    /// Adds a sweep's scan lines, in the page's coordinates.
    fn push_sweep(&self, sweep: &Sweep, is_leftward: bool, lines: &mut Vec<ScanLine>) {
        let extent = self.extent(sweep);
        let to_page = self.bed.from_page.inverse();
        let y = self.scanner.row_y(extent.row);
        let ends = |left: f64, right: f64| {
            let xs = if is_leftward {
                [right, left]
            } else {
                [left, right]
            };
            xs.map(|x| to_page * Point::new(x, y))
        };
        let spans = self.spans[sweep.clone()].iter();
        let mut burns: Vec<[Point; 2]> = spans.map(|span| ends(span.left, span.right)).collect();
        if is_leftward {
            burns.reverse();
        }
        let Some(overscan) = self.overscan else {
            lines.extend(burns.into_iter().map(|[start, end]| ScanLine {
                start,
                burns: vec![[start, end]],
                end,
            }));
            return;
        };
        let [start, end] = ends(
            extent.left - overscan.min(extent.left).max(0.0),
            extent.right + overscan.min(self.bed.width - extent.right).max(0.0),
        );
        lines.push(ScanLine { start, burns, end });
    }
}
