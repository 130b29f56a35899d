//! A device's `[gcode]`: the lines of G-code, and the places, that differ from machine to machine.

use std::ops::RangeInclusive;

use kurbo::{Point, Size, Vec2};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};

/// GRBL refuses a line with more characters than this.
const MAX_LINE_LENGTH: usize = 79;
/// This is the default of GRBL's setting `$30`, the `S` value of full power.
const DEFAULT_MAX_POWER: f64 = 1000.0;
const PLACEHOLDERS: [&str; 3] = ["{power}", "{feed}", "{pen}"];
/// This stands in for a placeholder's number when the length of a line is checked.
const WIDEST_NUMBER: &str = "0000000";

const MAX_POWER_RANGE: RangeInclusive<f64> = 1.0..=100_000.0;
const POSITION_RANGE: RangeInclusive<Length> = Length(-100_000.0)..=Length(100_000.0);

/// The firmware that reads the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum GcodeDialect {
    /// GRBL and its kin.
    #[default]
    Grbl,
    /// Marlin, which needs one command to a line, comments after `;`, and a feed on `G0`.
    Marlin,
}

/// A moment in a job at which a template is written.
#[derive(Debug, Clone, Copy)]
pub(crate) enum GcodeEvent {
    Start,
    Down,
    Up,
    Change,
    End,
}

/// Each may have several lines, in which `{power}`, `{feed}` and `{pen}` stand for numbers.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct GcodeTemplates {
    /// G-code for the start of the job.
    start: Option<String>,
    /// G-code that lowers the pen or starts the beam. `{power}`, `{feed}` and `{pen}` stand for numbers.
    down: Option<String>,
    /// G-code that lifts the pen or stops the beam.
    up: Option<String>,
    /// G-code for a change of pen.
    change: Option<String>,
    /// G-code for the end of the job.
    end: Option<String>,
    /// The `S` of full power.
    #[schemars(transform = schema_range(MAX_POWER_RANGE))]
    max_power: Option<f64>,
    /// The firmware that reads the file.
    pub dialect: GcodeDialect,
    /// Whether curves are written as arcs, with `G2` and `G3`.
    pub arcs: bool,
    /// The X and Y of the page's lower left corner.
    origin: Option<[Length; 2]>,
    /// The X and Y at which the head waits for a change of pen.
    park: Option<[Length; 2]>,
}

impl GcodeTemplates {
    /// Returns the keys that the built-in GRBL devices share.
    pub(super) fn for_grbl() -> Self {
        Self {
            arcs: true,
            park: Some([Length(0.0); 2]),
            ..Self::default()
        }
    }

    fn origin(&self) -> Vec2 {
        self.origin.map_or(Vec2::ZERO, |[x, y]| Vec2::new(x.0, y.0))
    }

    /// Returns the coordinates of the bed's lower left corner. They are 0 unless the origin is
    /// negative, which shows that the machine's zero lies elsewhere.
    pub fn bed_corner(&self) -> Vec2 {
        let origin = self.origin();
        Vec2::new(origin.x.min(0.0), origin.y.min(0.0))
    }

    /// Returns how far the page's corner is from the bed's.
    pub(super) fn page_offset(&self) -> Vec2 {
        self.origin() - self.bed_corner()
    }

    /// Returns where the head goes before `change`. It stays put if there is nothing to wait for.
    pub fn park(&self, is_laser: bool) -> Option<Point> {
        let [x, y] = self.park?;
        let change = self.template(GcodeEvent::Change, is_laser);
        (!change.trim().is_empty()).then_some(Point::new(x.0, y.0))
    }

    /// Returns the template for an event. The defaults switch a laser, or lift a pen along Z.
    pub fn template(&self, event: GcodeEvent, is_laser: bool) -> &str {
        let (custom, default) = match event {
            GcodeEvent::Start => (&self.start, ""),
            GcodeEvent::Down if is_laser => (&self.down, "M4 S{power}"),
            GcodeEvent::Down => (&self.down, "G1 Z0 F1000"),
            GcodeEvent::Up if is_laser => (&self.up, "M5"),
            GcodeEvent::Up => (&self.up, "G0 Z3"),
            GcodeEvent::Change if is_laser => (&self.change, ""),
            GcodeEvent::Change => (&self.change, "M0"),
            // Marlin has no `M2`. Its `M400` waits for the last move.
            GcodeEvent::End if self.dialect == GcodeDialect::Marlin => (&self.end, "M400"),
            GcodeEvent::End => (&self.end, "M2"),
        };
        custom.as_deref().unwrap_or(default)
    }

    /// Tells whether the `S` of a move can switch a laser's beam, which does not stop the head as a
    /// command of its own does. That is only certain if `down` sets the power by `S`, and does no
    /// more besides than to enable the laser and its air.
    pub fn can_switch_in_motion(&self) -> bool {
        // Marlin heeds the `S` of a move only in a mode of its own.
        if self.dialect == GcodeDialect::Marlin {
            return false;
        }
        let mut commands = String::new();
        for line in self.template(GcodeEvent::Down, true).lines() {
            let code = line.split(';').next().unwrap_or_default();
            // Every other piece lies within the brackets of a comment.
            commands.extend(code.split(['(', ')']).step_by(2));
        }
        commands.retain(|character| !character.is_whitespace());
        commands.make_ascii_uppercase();
        let Some((before, after)) = commands.split_once("S{POWER}") else {
            return false;
        };
        let mut rest = format!("{before} {after}");
        for known in ["M3", "M03", "M4", "M04", "M7", "M07", "M8", "M08"] {
            rest = rest.replace(known, " ");
        }
        rest.trim().is_empty()
    }

    pub fn max_power(&self) -> f64 {
        self.max_power.unwrap_or(DEFAULT_MAX_POWER)
    }

    /// Checks `origin` and `park` against the reach on each of the device's sheets.
    pub(super) fn check_positions(&self, reaches: &[Size]) -> Result<()> {
        for (key, position) in [("origin", self.origin), ("park", self.park)] {
            let Some([x, y]) = position else {
                continue;
            };
            in_range(key, x, POSITION_RANGE)?;
            in_range(key, y, POSITION_RANGE)?;
            let on_bed = Point::new(x.0, y.0) - self.bed_corner();
            let is_within = |reach: &Size| {
                (0.0..=reach.width).contains(&on_bed.x) && (0.0..=reach.height).contains(&on_bed.y)
            };
            if !reaches.is_empty() && !reaches.iter().any(is_within) {
                return Err(
                    Error::input(format!("`{key}` is beyond the device's limits"))
                        .with_help("give an X and a Y that the head can reach")
                        .under(key),
                );
            }
        }
        Ok(())
    }

    pub(super) fn check(&self) -> Result<()> {
        in_range("max_power", self.max_power(), MAX_POWER_RANGE)?;
        let templates = [
            ("start", &self.start),
            ("down", &self.down),
            ("up", &self.up),
            ("change", &self.change),
            ("end", &self.end),
        ];
        for (key, template) in templates {
            if let Some(template) = template {
                check_template(key, template)?;
            }
        }
        Ok(())
    }
}

fn check_template(key: &str, template: &str) -> Result<()> {
    let mut expanded = template.to_owned();
    for placeholder in PLACEHOLDERS {
        expanded = expanded.replace(placeholder, WIDEST_NUMBER);
    }
    let has_unknown_placeholder = expanded.contains('{');
    let has_long_line = expanded.lines().any(|line| line.len() > MAX_LINE_LENGTH);
    if has_unknown_placeholder || has_long_line || !expanded.is_ascii() {
        let message = format!("`{key}` is not G-code that a controller reads");
        let help = format!(
            "write ASCII lines of at most {MAX_LINE_LENGTH} characters, \
             with only {{power}}, {{feed}} and {{pen}} in braces"
        );
        return Err(Error::input(message).with_help(help).under(key));
    }
    Ok(())
}
