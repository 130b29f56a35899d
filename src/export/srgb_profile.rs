//! An ICC profile of sRGB: a version 2 display profile, with a matrix and one tone curve.
//!
//! It is built here because a colour management crate would be linked for this one constant. The
//! layout is that of ICC.1:2001-04, and the colour space that of IEC 61966-2-1.

const HEADER_BYTES: usize = 128;
const TAG_ENTRY_BYTES: usize = 12;
const VERSION_2_1: [u8; 4] = [2, 0x10, 0, 0];
/// The year, month and day of creation are fixed, so that a file's bytes are repeatable.
const DATE: [u16; 3] = [2026, 1, 1];
const CURVE_POINTS: u16 = 1024;

/// The white of the profile connection space, as XYZ.
const D50: [f64; 3] = [0.964_203, 1.0, 0.824_905];
// These are the primaries as XYZ, adapted from D65 to D50 by the Bradford transform.
const RED: [f64; 3] = [0.436_035, 0.222_488, 0.013_916];
const GREEN: [f64; 3] = [0.385_117, 0.716_904, 0.097_061];
const BLUE: [f64; 3] = [0.143_051, 0.060_608, 0.713_928];

/// One element of data, and the tags that share it.
struct IccElement {
    tags: &'static [&'static str],
    data: Vec<u8>,
}

pub(super) fn srgb_profile() -> Vec<u8> {
    let element = |tags, data| IccElement { tags, data };
    let elements = [
        element(&["desc"], description("sRGB")),
        element(&["cprt"], text("No copyright, use freely")),
        element(&["wtpt"], xyz(D50)),
        element(&["rXYZ"], xyz(RED)),
        element(&["gXYZ"], xyz(GREEN)),
        element(&["bXYZ"], xyz(BLUE)),
        element(&["rTRC", "gTRC", "bTRC"], tone_curve()),
    ];
    let tag_count: usize = elements.iter().map(|element| element.tags.len()).sum();
    let mut table = (tag_count as u32).to_be_bytes().to_vec();
    let data_at = HEADER_BYTES + table.len() + tag_count * TAG_ENTRY_BYTES;
    let mut data = Vec::new();
    for element in &elements {
        for tag in element.tags {
            table.extend(tag.bytes());
            table.extend(((data_at + data.len()) as u32).to_be_bytes());
            table.extend((element.data.len() as u32).to_be_bytes());
        }
        data.extend(&element.data);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    [header(data_at + data.len()), table, data].concat()
}

fn header(profile_bytes: usize) -> Vec<u8> {
    const SIGNATURE_AT: usize = 36;
    const ILLUMINANT_AT: usize = 68;
    let mut header = (profile_bytes as u32).to_be_bytes().to_vec();
    let no_preferred_engine = [0; 4];
    header.extend(no_preferred_engine);
    header.extend(VERSION_2_1);
    // These are the class of device, its colour space and the connection space.
    header.extend(b"mntrRGB XYZ ");
    header.extend(DATE.into_iter().flat_map(u16::to_be_bytes));
    header.resize(SIGNATURE_AT, 0);
    header.extend(b"acsp");
    header.resize(ILLUMINANT_AT, 0);
    header.extend(D50.into_iter().flat_map(fixed_point));
    header.resize(HEADER_BYTES, 0);
    header
}

/// Starts an element with the name of its type and four reserved bytes.
fn of_type(name: &str) -> Vec<u8> {
    [name.as_bytes(), &[0; 4]].concat()
}

fn fixed_point(value: f64) -> [u8; 4] {
    ((value * 65_536.0).round() as i32).to_be_bytes()
}

fn xyz(colour: [f64; 3]) -> Vec<u8> {
    let mut data = of_type("XYZ ");
    data.extend(colour.into_iter().flat_map(fixed_point));
    data
}

fn text(ascii: &str) -> Vec<u8> {
    [&of_type("text"), ascii.as_bytes(), &[0]].concat()
}

fn description(ascii: &str) -> Vec<u8> {
    // The Unicode and Macintosh forms of the text are empty, but keep their room.
    const OTHER_FORMS_BYTES: usize = 78;
    let mut data = of_type("desc");
    data.extend((ascii.len() as u32 + 1).to_be_bytes());
    data.extend(ascii.bytes());
    data.push(0);
    data.extend([0; OTHER_FORMS_BYTES]);
    data
}

/// Tabulates the linear light of evenly spaced sRGB values.
fn tone_curve() -> Vec<u8> {
    let mut data = of_type("curv");
    data.extend(u32::from(CURVE_POINTS).to_be_bytes());
    for index in 0..CURVE_POINTS {
        let encoded = f64::from(index) / f64::from(CURVE_POINTS - 1);
        let linear = if encoded <= 0.04045 {
            encoded / 12.92
        } else {
            libm::pow((encoded + 0.055) / 1.055, 2.4)
        };
        data.extend(((linear * 65_535.0).round() as u16).to_be_bytes());
    }
    data
}
