//! Reads the one EXIF tag that says which way up a photograph is. The crates for EXIF read
//! hundreds of tags, and take longer to build than the JPEG decoder.

const ORIENTATION_TAG: usize = 0x0112;
const ENTRY_BYTES: usize = 12;

/// How the stored pixels are to be shown. They are mirrored first, and then transposed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Orientation {
    pub reverses_columns: bool,
    pub reverses_rows: bool,
    pub transposes: bool,
}

impl Orientation {
    /// Data that is damaged leaves the picture as it is stored, as it does in a browser.
    pub fn from_exif(exif: &[u8]) -> Self {
        let value = orientation_value(exif).unwrap_or(1);
        Self {
            reverses_columns: matches!(value, 2 | 3 | 7 | 8),
            reverses_rows: matches!(value, 3 | 4 | 6 | 7),
            transposes: matches!(value, 5..=8),
        }
    }
}

/// EXIF is laid out as a TIFF file, whose first directory has the tag.
fn orientation_value(exif: &[u8]) -> Option<usize> {
    let tiff = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
    let is_big_endian = tiff.starts_with(b"MM");
    let number = |at: usize, length: usize| {
        let bytes = tiff.get(at..)?.get(..length)?.iter();
        let append = |value: usize, &byte: &u8| value << 8 | usize::from(byte);
        Some(if is_big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rev().fold(0, append)
        })
    };
    let directory = number(4, 4)?;
    for index in 0..number(directory, 2)? {
        let entry = directory + 2 + ENTRY_BYTES * index;
        if number(entry, 2)? == ORIENTATION_TAG {
            // The value ought to be of type 3, which has two bytes, but some writers use four.
            let length = if number(entry + 2, 2)? == 4 { 4 } else { 2 };
            return number(entry + 8, length);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    const BIG_ENDIAN: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0";
    const LITTLE_ENDIAN: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x08\0\0\0";

    #[test]
    fn both_byte_orders_are_read() {
        assert_eq!(orientation_value(BIG_ENDIAN), Some(6));
        assert_eq!(orientation_value(LITTLE_ENDIAN), Some(8));
    }

    #[test]
    fn data_that_is_cut_short_has_no_orientation_whatever_its_bytes() {
        let mut random = Random::new(1, 0);
        for _ in 0..2000 {
            let mut exif = BIG_ENDIAN[..1 + random.below(11)].to_vec();
            let at = random.below(exif.len());
            exif[at] = random.bits() as u8;
            assert_eq!(orientation_value(&exif), None);
        }
    }
}
