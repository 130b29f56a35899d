//! Text as a [`Source`]: a caption, a title or the number of a print.

mod ink;
mod placing;
mod ring;
mod settings;

pub(crate) use settings::TextSettings;

use super::{
    KeyOverride, PictureKind, ResolvedKeys, SearchHints, Source, SourceContext, SourceOutput,
    VariantBuilder,
};
use crate::error::Result;
use crate::layout::EdgeBehaviour;
use crate::lettering::{Align, EditionNumbers, Lettering, LineLayout, Words};
use crate::text::one_line;

impl Source for TextSettings {
    fn table(&self) -> &'static str {
        "text"
    }

    fn resolve_keys(&mut self) -> Result<()> {
        self.check()
    }

    fn uses_seed(&self) -> bool {
        self.is_numbered()
    }

    fn uses_detail(&self) -> bool {
        false
    }

    fn edge_behaviour(&self) -> EdgeBehaviour {
        EdgeBehaviour::Placed
    }

    fn is_numbered(&self) -> bool {
        Words::numbered(&self.words, EditionNumbers::default()).has_numbers()
    }

    fn assigns_jobs(&self) -> bool {
        true
    }

    fn make(&self, context: SourceContext<'_>) -> Result<SourceOutput> {
        let monitor = context.monitor;
        let numbers = EditionNumbers {
            seed: context.seed,
            n: context.edition.n as u64,
            of: context.edition.of as u64,
        };
        let words = Words::numbered(&self.words, numbers);
        if let Some(unknown) = words.unknown_placeholders.first() {
            monitor.warn(format!(
                "`{}` is written as it is, since only {{seed}}, {{n}} and {{of}} are replaced; \
                 write {{{{ and }}}} for braces",
                one_line(unknown)
            ));
        }
        let layout = LineLayout {
            align: self.align,
            spacing: self.line_spacing,
        };
        let has_sides = context.layout.figure_has_whole_frame() || context.wallpaper.is_some();
        if self.align != Align::Centre && !has_sides && !self.words.contains('\n') {
            monitor.warn("`text.align` has no effect on one line in a frame that is no rectangle");
        }
        let lettering = Lettering::new(&words, &self.font, layout, monitor)?;
        if self.line_spacing != 1.0 && lettering.last_baseline == 0.0 {
            monitor.warn("`text.line_spacing` has no effect on one line");
        }
        let ink = ink::choose(self, context.style, monitor)?;
        context.repeating(|context| {
            let mut artwork = placing::place(lettering, &ink, self, context);
            ink::follow_job_table(&mut artwork, self, context);
            Ok(SourceOutput {
                artwork,
                numbers: None,
                fill: None,
                svg: None,
            })
        })
    }

    fn draft_changes(&self, _keys: &ResolvedKeys, _frame_side: f64) -> Vec<KeyOverride> {
        Vec::new()
    }

    fn search_hints(&self) -> SearchHints {
        SearchHints {
            tries_per_result: 10,
            picture_kind: PictureKind::Figure,
        }
    }

    /// The words are the user's own, and stay as they are.
    fn vary(&self, _keys: &ResolvedKeys, _variation: &mut VariantBuilder) {}
}
