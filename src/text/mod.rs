//! Text as people save and spell it, and as files and messages need it.

mod counts;
mod encoding;
mod escape;
mod files;
mod names;

pub(crate) use counts::{counted, grouped};
pub(crate) use encoding::{decode, is_code_page};
pub(crate) use escape::{one_line, plain_ascii, xml_escaped};
pub(crate) use files::{read_all, read_file};
pub(crate) use names::{nearest_name, normalise_name, same_name, suggest};
