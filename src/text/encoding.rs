//! Decodes text in the encodings that people save it in.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes by the byte-order mark if there is one. Otherwise it tries UTF-16, UTF-8, the encoding
/// that XML declares, and Windows-1252, in that order.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    if let Some(encoding) = unicode_encoding(&bytes) {
        return encoding.decode(&bytes).0.into_owned();
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return text,
        Err(error) => error.into_bytes(),
    };
    match declared_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => decode_western(&bytes),
    }
}

/// Recognises a byte-order mark, or the zero byte beside UTF-16's first ASCII character.
fn unicode_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes Windows-1252, or UTF-8 into which a few bytes of Windows-1252 were pasted.
fn decode_western(bytes: &[u8]) -> String {
    let mut continuation_bytes = 0;
    let mut invalid_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        continuation_bytes += chunk.valid().len() - chunk.valid().chars().count();
        invalid_bytes += chunk.invalid().len();
    }
    let decode_1252 = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if continuation_bytes <= invalid_bytes {
        return decode_1252(bytes).into_owned();
    }

    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&decode_1252(chunk.invalid()));
    }
    text
}

/// Whether text is neither UTF-8 nor UTF-16, so that its encoding is a guess.
pub(crate) fn is_code_page(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err() && !bytes.contains(&0)
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(120)]);
    let declaration = head.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    // The bytes are known not to be UTF-8 or UTF-16, whatever the file claims.
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_reads_the_same() {
        let text = "name = \"Hénon\"";
        let wide =
            |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [vec![0xFF, 0xFE], wide(u16::to_le_bytes)].concat(),
            [vec![0xFE, 0xFF], wide(u16::to_be_bytes)].concat(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            b"name = \"H\xE9non\"".to_vec(),
        ] {
            assert_eq!(decode(bytes), text);
        }
    }

    #[test]
    fn xml_may_declare_its_encoding() {
        assert!(
            decode(b"<?xml version='1.0' encoding='windows-1251'?>\xC4".to_vec()).ends_with('Д')
        );
        assert_eq!(decode(b"\xEB N\xC3\xA9b\xC3\xBC".to_vec()), "ë Nébü");
        assert!(decode(b"<?xml version='1.0' encoding='UTF-8'?>\xC4".to_vec()).ends_with('Ä'));
    }
}
