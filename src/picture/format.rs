//! Tells a picture's format by its first bytes, whatever the file is called.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PictureFormat {
    Png,
    Jpeg,
    /// A format that we know by name, but do not read.
    Other(&'static str),
}

const OTHER_SIGNATURES: &[(&[u8], &str)] = &[
    (b"GIF87a", "GIF"),
    (b"GIF89a", "GIF"),
    (b"II*\0", "TIFF or camera raw"),
    (b"MM\0*", "TIFF or camera raw"),
    (b"II+\0", "TIFF"),
    (b"MM\0+", "TIFF"),
    (b"8BPS", "Photoshop"),
    (b"\xff\x0a", "JPEG XL"),
    (b"\0\0\0\x0cJXL ", "JPEG XL"),
    (b"\0\0\0\x0cjP  ", "JPEG 2000"),
    (b"\xff\x4f\xff\x51", "JPEG 2000"),
    (b"qoif", "QOI"),
    (b"\x76\x2f\x31\x01", "OpenEXR"),
    (b"gimp xcf", "GIMP"),
];

impl PictureFormat {
    /// Returns `None` for anything else, such as an SVG.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let has = |at: usize, text: &[u8]| bytes.get(at..at + text.len()) == Some(text);
        if has(0, b"\x89PNG") {
            return Some(Self::Png);
        }
        if has(0, b"\xff\xd8\xff") {
            return Some(Self::Jpeg);
        }
        if has(0, b"RIFF") && has(8, b"WEBP") {
            return Some(Self::Other("WebP"));
        }
        if has(0, b"BM") && has(6, &[0; 4]) {
            return Some(Self::Other("BMP"));
        }
        if has(0, &[0; 2]) && has(4, b"ftyp") {
            // The file's brands follow, four bytes each. An AVIF lists HEIF's among its own.
            let has_brand = |brand: &[u8]| (8..40).step_by(4).any(|at| has(at, brand));
            return Some(Self::Other(if has_brand(b"avif") || has_brand(b"avis") {
                "AVIF"
            } else if has_brand(b"hei") || has_brand(b"hev") || has_brand(b"mif1") {
                "HEIC"
            } else {
                "video or camera raw"
            }));
        }
        let found = OTHER_SIGNATURES.iter().find(|(start, _)| has(0, start));
        found.map(|&(_, name)| Self::Other(name))
    }
}
