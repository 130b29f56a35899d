//! Little-endian TIFF, with RGB strips compressed by Deflate.
//!
//! It is written by hand because the `tiff` crate needs to seek, which a pipe cannot. The strips
//! are compressed first, so that every offset is known. The file then holds, in order: the header,
//! the directory of fields, the values that are too long to fit in their fields, and the strips.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::bitmap::PageBitmap;
use crate::atomic_file::WriteError;

/// The header gives the byte order, the magic number 42, and the offset of the directory.
const HEADER: &[u8; 8] = b"II*\0\x08\0\0\0";
const FIELD_COUNT: u32 = 12;
const FIELD_BYTES: u32 = 12;
/// The directory is a count, the fields, and the offset of the next directory.
const DIRECTORY_BYTES: u32 = 2 + FIELD_COUNT * FIELD_BYTES + 4;

// The long values follow the directory. The first two take eight bytes each.
const BITS_PER_SAMPLE_AT: u32 = HEADER.len() as u32 + DIRECTORY_BYTES;
const RESOLUTION_AT: u32 = BITS_PER_SAMPLE_AT + 8;
const STRIP_OFFSETS_AT: u32 = RESOLUTION_AT + 8;

const COMPRESSION_DEFLATE: u32 = 8;
const PHOTOMETRIC_RGB: u32 = 2;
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
}

#[derive(Clone, Copy)]
enum TiffType {
    Short = 3,
    Long = 4,
    Rational = 5,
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
    use TiffType::{Long, Rational, Short};

    let strip_count = strips.len() as u32;
    let byte_counts_at = STRIP_OFFSETS_AT + 4 * strip_count;
    let byte_counts: Vec<u32> = strips.iter().map(|strip| strip.len() as u32).collect();
    let mut offsets = Vec::new();
    let mut next_offset = byte_counts_at + 4 * strip_count;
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
    let fields: [TiffField; FIELD_COUNT as usize] = [
        field(Tag::ImageWidth, Long, 1, bitmap.width),
        field(Tag::ImageLength, Long, 1, bitmap.height),
        field(Tag::BitsPerSample, Short, 3, BITS_PER_SAMPLE_AT),
        field(Tag::Compression, Short, 1, COMPRESSION_DEFLATE),
        field(Tag::PhotometricInterpretation, Short, 1, PHOTOMETRIC_RGB),
        list(Tag::StripOffsets, &offsets, STRIP_OFFSETS_AT),
        field(Tag::SamplesPerPixel, Short, 1, 3),
        field(Tag::RowsPerStrip, Long, 1, bitmap.rows_per_strip()),
        list(Tag::StripByteCounts, &byte_counts, byte_counts_at),
        field(Tag::XResolution, Rational, 1, RESOLUTION_AT),
        field(Tag::YResolution, Rational, 1, RESOLUTION_AT),
        field(Tag::ResolutionUnit, Short, 1, RESOLUTION_UNIT_INCH),
    ];

    out.write_all(HEADER)?;
    out.write_all(&(FIELD_COUNT as u16).to_le_bytes())?;
    for field in &fields {
        field.write(out)?;
    }
    let no_next_directory = 0u32;
    out.write_all(&no_next_directory.to_le_bytes())?;

    // Each of the three channels has 8 bits, and a fourth number pads the list.
    for bits in [8u16, 8, 8, 0] {
        out.write_all(&bits.to_le_bytes())?;
    }
    let dpi_numerator = (bitmap.dpi * f64::from(DPI_DENOMINATOR)).round() as u32;
    let resolution = [dpi_numerator, DPI_DENOMINATOR];
    for value in resolution.iter().chain(&offsets).chain(&byte_counts) {
        out.write_all(&value.to_le_bytes())?;
    }
    Ok(())
}
