//! Little-endian TIFF, with an sRGB profile, and RGB or RGBA strips compressed by Deflate.
//!
//! It is written by hand because the `tiff` crate needs to seek, which a pipe cannot. The strips
//! are compressed first, so that every offset is known. The file then holds, in order: the header,
//! the directory of fields, the values that are too long to fit in their fields, and the strips.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::bitmap::PageBitmap;
use super::srgb_profile::srgb_profile;
use crate::atomic_file::WriteError;

/// The header gives the byte order, the magic number 42, and the offset of the directory.
const HEADER: &[u8; 8] = b"II*\0\x08\0\0\0";
const FIELD_BYTES: u32 = 12;
/// Every file has this many fields, and one with alpha has one more.
const OPAQUE_FIELD_COUNT: u32 = 13;

const COMPRESSION_DEFLATE: u32 = 8;
const PHOTOMETRIC_RGB: u32 = 2;
const UNASSOCIATED_ALPHA: u32 = 2;
const RESOLUTION_UNIT_INCH: u32 = 2;
/// The resolution is stored as a fraction with this denominator.
const DPI_DENOMINATOR: u32 = 1000;

#[derive(Clone, Copy)]
enum TiffTag {
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    StripOffsets = 273,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    XResolution = 282,
    YResolution = 283,
    ResolutionUnit = 296,
    ExtraSamples = 338,
    IccProfile = 34675,
}

#[derive(Clone, Copy)]
enum TiffType {
    Short = 3,
    Long = 4,
    Rational = 5,
    Undefined = 7,
}

struct TiffField {
    tag: TiffTag,
    value_type: TiffType,
    count: u32,
    /// Values that fit in four bytes are stored here, and others by their offset in the file.
    value_or_offset: u32,
}

impl TiffField {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&(self.tag as u16).to_le_bytes())?;
        out.write_all(&(self.value_type as u16).to_le_bytes())?;
        out.write_all(&self.count.to_le_bytes())?;
        out.write_all(&self.value_or_offset.to_le_bytes())
    }
}

pub(super) fn write(bitmap: &PageBitmap<'_>, out: &mut impl Write) -> Result<(), WriteError> {
    let mut strips = Vec::new();
    for pixels in bitmap.strips() {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&pixels?)?;
        strips.push(encoder.finish()?);
    }
    write_metadata(bitmap, &strips, out)?;
    for strip in &strips {
        out.write_all(strip)?;
    }
    Ok(())
}

/// Writes everything that comes before the strips.
fn write_metadata(
    bitmap: &PageBitmap<'_>,
    strips: &[Vec<u8>],
    out: &mut impl Write,
) -> io::Result<()> {
    use TiffTag as Tag;
    use TiffType::{Long, Rational, Short, Undefined};

    let profile = srgb_profile();
    let channels = 3 + u32::from(bitmap.has_alpha);
    let field_count = OPAQUE_FIELD_COUNT + u32::from(bitmap.has_alpha);
    // The directory is a count, the fields, and the offset of the next directory.
    let directory_bytes = 2 + field_count * FIELD_BYTES + 4;
    // The long values follow it. The first two take eight bytes each.
    let bits_per_sample_at = HEADER.len() as u32 + directory_bytes;
    let resolution_at = bits_per_sample_at + 8;
    let strip_offsets_at = resolution_at + 8;

    let strip_count = strips.len() as u32;
    let byte_counts_at = strip_offsets_at + 4 * strip_count;
    let byte_counts: Vec<u32> = strips.iter().map(|strip| strip.len() as u32).collect();
    let profile_at = byte_counts_at + 4 * strip_count;
    let mut offsets = Vec::new();
    let mut next_offset = profile_at + profile.len() as u32;
    for byte_count in &byte_counts {
        offsets.push(next_offset);
        next_offset += byte_count;
    }

    let field = |tag, value_type, count, value_or_offset| TiffField {
        tag,
        value_type,
        count,
        value_or_offset,
    };
    let list = |tag, values: &[u32], offset| match values {
        &[only] => field(tag, Long, 1, only),
        _ => field(tag, Long, strip_count, offset),
    };
    let mut fields = vec![
        field(Tag::ImageWidth, Long, 1, bitmap.width),
        field(Tag::ImageLength, Long, 1, bitmap.height),
        field(Tag::BitsPerSample, Short, channels, bits_per_sample_at),
        field(Tag::Compression, Short, 1, COMPRESSION_DEFLATE),
        field(Tag::PhotometricInterpretation, Short, 1, PHOTOMETRIC_RGB),
        list(Tag::StripOffsets, &offsets, strip_offsets_at),
        field(Tag::SamplesPerPixel, Short, 1, channels),
        field(Tag::RowsPerStrip, Long, 1, bitmap.rows_per_strip()),
        list(Tag::StripByteCounts, &byte_counts, byte_counts_at),
        field(Tag::XResolution, Rational, 1, resolution_at),
        field(Tag::YResolution, Rational, 1, resolution_at),
        field(Tag::ResolutionUnit, Short, 1, RESOLUTION_UNIT_INCH),
    ];
    if bitmap.has_alpha {
        fields.push(field(Tag::ExtraSamples, Short, 1, UNASSOCIATED_ALPHA));
    }
    let profile_bytes = profile.len() as u32;
    fields.push(field(Tag::IccProfile, Undefined, profile_bytes, profile_at));

    out.write_all(HEADER)?;
    out.write_all(&(field_count as u16).to_le_bytes())?;
    for field in &fields {
        field.write(out)?;
    }
    let no_next_directory = 0u32;
    out.write_all(&no_next_directory.to_le_bytes())?;

    // Each channel has 8 bits. Without alpha, the fourth number only pads the list.
    for bits in [8u16; 4] {
        out.write_all(&bits.to_le_bytes())?;
    }
    let dpi_numerator = (bitmap.dpi * f64::from(DPI_DENOMINATOR)).round() as u32;
    let resolution = [dpi_numerator, DPI_DENOMINATOR];
    for value in resolution.iter().chain(&offsets).chain(&byte_counts) {
        out.write_all(&value.to_le_bytes())?;
    }
    out.write_all(&profile)
}
