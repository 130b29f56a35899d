//! A device's `[gcode]`: the lines that differ from machine to machine.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::key_types::in_range;

/// GRBL reads no longer line.
pub(crate) const MAX_LINE: usize = 79;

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
    max_power: Option<f64>,
}

impl GcodeTemplates {
    /// Start, down, up, change and end. The defaults lift a pen along Z, or switch a laser.
    pub fn texts(&self, laser: bool) -> [&str; 5] {
        let usual = if laser {
            ["", "M4 S{power}", "M5", "", "M2"]
        } else {
            ["", "G1 Z0 F1000", "G0 Z3", "M0", "M2"]
        };
        let given = [&self.start, &self.down, &self.up, &self.change, &self.end];
        std::array::from_fn(|i| given[i].as_deref().unwrap_or(usual[i]))
    }

    pub fn max_power(&self) -> f64 {
        self.max_power.unwrap_or(1000.0)
    }

    pub(super) fn check(&self) -> Result<()> {
        in_range("max_power", self.max_power(), 1.0..=100_000.0)?;
        for (key, text) in ["start", "down", "up", "change", "end"]
            .into_iter()
            .zip(self.texts(false))
        {
            let filled = ["{power}", "{feed}", "{pen}"]
                .iter()
                .fold(text.to_owned(), |text, name| text.replace(name, "0000000"));
            if filled.contains('{')
                || !filled.is_ascii()
                || filled.lines().any(|line| line.len() > MAX_LINE)
            {
                let help = format!(
                    "write ASCII lines of at most {MAX_LINE} characters, with only {{power}}, {{feed}} and {{pen}} in braces"
                );
                return Err(
                    Error::input(format!("`{key}` is not G-code that a controller reads"))
                        .with_help(help)
                        .under(key),
                );
            }
        }
        Ok(())
    }
}
