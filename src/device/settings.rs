//! The keys of a device file, with their defaults and checks.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::Deserialize;

use super::gcode_templates::GcodeTemplates;
use super::sheet::{Sheet, SheetAlignment};
use crate::drawing::Length;
use crate::error::{Result, UnderKey};
use crate::key_types::{Version, in_range, schema_range};
use crate::monitor::Monitor;

/// HPGL counts in plotter units of this many millimetres.
const HPGL_UNIT: f64 = 0.025;

/// This is the default of GRBL's setting `$11`, its junction deviation.
const GRBL_CORNERING: Length = Length(0.01);

const UNIT_RANGE: RangeInclusive<Length> = Length(0.001)..=Length(25.4);
const PENS_RANGE: RangeInclusive<usize> = 1..=256;
const SPEED_RANGE: RangeInclusive<f64> = 0.01..=1e5;
const ACCELERATION_RANGE: RangeInclusive<f64> = 0.01..=1e7;
const CORNERING_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(10.0);
const DELAY_RANGE: RangeInclusive<f64> = 0.0..=60.0;

/// The kind of file that a machine reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DeviceFormat {
    #[default]
    Svg,
    Hpgl,
    #[serde(alias = "g-code")]
    Gcode,
    Dxf,
    Pdf,
}

/// A device's keys. They are private, so that no device is made without its checks.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct DeviceSettings {
    /// The name or path that it was opened by.
    #[serde(skip)]
    pub(crate) name: String,
    /// Whether its file has a `[gcode]` table.
    #[serde(skip)]
    pub(crate) has_gcode_table: bool,
    /// The file format's version.
    version: Version,
    /// What the machine reads.
    pub(crate) format: DeviceFormat,
    /// How many pens it holds. Without a number, pens are changed by hand.
    #[schemars(transform = schema_range(PENS_RANGE))]
    pub(super) pens: Option<usize>,
    /// The step of its coordinates.
    #[schemars(transform = schema_range(UNIT_RANGE))]
    unit: Option<Length>,
    /// Whether X runs along the paper's long side.
    pub(super) turn: bool,
    /// Where the page lies in the pen's reach.
    pub(super) align: SheetAlignment,
    /// The limits for each size of paper. The first that takes the drawing is used.
    pub(super) sheets: Vec<Sheet>,
    /// Whether an HPGL plotter has the command `NR`, which waits for its operator.
    pub(crate) can_pause: bool,
    /// Speeds and delays, for the estimate of time.
    pub(crate) motion: MotionLimits,
    /// Brings the laser style, and switches a beam in place of lifting a pen.
    pub(crate) laser: bool,
    /// Lines of G-code for this machine.
    pub(crate) gcode: GcodeTemplates,
}

/// Speeds in mm/s, accelerations in mm/s², and times in seconds.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct MotionLimits {
    /// With the pen down, in mm/s.
    #[schemars(transform = schema_range(SPEED_RANGE))]
    pub draw_speed: f64,
    /// With the pen down, in mm/s².
    #[schemars(transform = schema_range(ACCELERATION_RANGE))]
    pub draw_acceleration: f64,
    /// With the pen up, in mm/s.
    #[schemars(transform = schema_range(SPEED_RANGE))]
    pub travel_speed: f64,
    /// With the pen up, in mm/s².
    #[schemars(transform = schema_range(ACCELERATION_RANGE))]
    pub travel_acceleration: f64,
    /// How far the pen may cut a corner, which sets its speed there.
    #[schemars(transform = schema_range(CORNERING_RANGE))]
    pub cornering: Length,
    /// The time to lower the pen.
    #[schemars(transform = schema_range(DELAY_RANGE))]
    pub lower_seconds: f64,
    /// The time to lift the pen.
    #[schemars(transform = schema_range(DELAY_RANGE))]
    pub lift_seconds: f64,
    /// Whether the machine is sent arcs. This follows from `gcode.arcs`.
    #[serde(skip)]
    pub follows_arcs: bool,
}

impl Default for DeviceSettings {
    fn default() -> Self {
        Self {
            name: "svg".into(),
            has_gcode_table: false,
            version: Version::default(),
            format: DeviceFormat::Svg,
            pens: None,
            unit: None,
            turn: true,
            align: SheetAlignment::Corner,
            sheets: Vec::new(),
            can_pause: true,
            motion: MotionLimits::default(),
            laser: false,
            gcode: GcodeTemplates::default(),
        }
    }
}

/// The defaults are those of the AxiDraw's driver.
impl Default for MotionLimits {
    fn default() -> Self {
        Self {
            draw_speed: 50.2,
            draw_acceleration: 762.0,
            travel_speed: 150.6,
            travel_acceleration: 1143.0,
            cornering: Length(0.0508),
            lower_seconds: 0.146,
            lift_seconds: 0.130,
            follows_arcs: false,
        }
    }
}

impl DeviceSettings {
    /// Returns a machine that reads a format, and has no limit on size or pens.
    pub(crate) fn generic(format: DeviceFormat, laser: bool) -> Self {
        let mut motion = MotionLimits::default();
        let mut gcode = GcodeTemplates::default();
        if format == DeviceFormat::Gcode {
            // These are the built-in `grbl-plotter`'s.
            gcode = GcodeTemplates::for_grbl();
            motion = MotionLimits {
                draw_speed: 50.0,
                draw_acceleration: 800.0,
                travel_speed: 100.0,
                travel_acceleration: 800.0,
                cornering: GRBL_CORNERING,
                lower_seconds: 0.2,
                lift_seconds: 0.1,
                follows_arcs: true,
            };
        }
        if laser {
            // These are the built-in `grbl-laser`'s, so that both give an engraving one overscan.
            motion = MotionLimits {
                draw_acceleration: 1000.0,
                travel_speed: 100.0,
                travel_acceleration: 1000.0,
                lower_seconds: 0.0,
                lift_seconds: 0.0,
                ..motion
            };
        }
        Self {
            name: "machine".into(),
            motion,
            gcode,
            format,
            laser,
            turn: format == DeviceFormat::Hpgl,
            ..Self::default()
        }
    }

    /// Tells whether the machine draws with a pen. A device that reads SVG and has no bed is a
    /// program, which can show fills.
    pub(crate) fn is_pen_plotter(&self) -> bool {
        match self.format {
            DeviceFormat::Hpgl | DeviceFormat::Gcode => !self.laser,
            DeviceFormat::Svg => !self.laser && !self.sheets.is_empty(),
            DeviceFormat::Dxf | DeviceFormat::Pdf => false,
        }
    }

    /// Warns of keys that the machine's format has no use for.
    pub(crate) fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        if self.has_gcode_table && self.format != DeviceFormat::Gcode {
            monitor.warn(format!(
                "`[gcode]` has no effect in the device {}; set its `format = \"gcode\"`, or leave \
                 the table out",
                self.name
            ));
        }
    }

    /// Tells whether the machine's files have arcs.
    pub(crate) fn takes_arcs(&self) -> bool {
        self.format == DeviceFormat::Gcode && self.gcode.arcs
    }

    /// Returns the millimetres in one step of the machine's coordinates.
    pub(crate) fn unit(&self) -> f64 {
        match self.unit {
            Some(Length(millimetres)) => millimetres,
            None if self.format == DeviceFormat::Hpgl => HPGL_UNIT,
            None => 1.0,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        in_range("unit", Length(self.unit()), UNIT_RANGE)?;
        if let Some(pens) = self.pens {
            in_range("pens", pens, PENS_RANGE)?;
        }
        for (index, sheet) in self.sheets.iter().enumerate() {
            sheet.check(self.align).under(index).under("sheets")?;
        }
        self.gcode.check().under("gcode")?;
        let reach = |sheet: &Sheet| sheet.reach(self.unit());
        let reaches: Vec<_> = self.sheets.iter().map(reach).collect();
        self.gcode.check_positions(&reaches).under("gcode")?;
        self.motion.check().under("motion")
    }
}

impl MotionLimits {
    fn check(&self) -> Result<()> {
        in_range("draw_speed", self.draw_speed, SPEED_RANGE)?;
        in_range("travel_speed", self.travel_speed, SPEED_RANGE)?;
        in_range(
            "draw_acceleration",
            self.draw_acceleration,
            ACCELERATION_RANGE,
        )?;
        in_range(
            "travel_acceleration",
            self.travel_acceleration,
            ACCELERATION_RANGE,
        )?;
        in_range("cornering", self.cornering, CORNERING_RANGE)?;
        in_range("lower_seconds", self.lower_seconds, DELAY_RANGE)?;
        in_range("lift_seconds", self.lift_seconds, DELAY_RANGE)
    }
}
