//! From the bytes of a file, however it was saved, to text.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest source file.
pub const MOST_BYTES: u64 = 64 << 20;

/// Text with `\n` line ends, and how to save it the way it came.
pub struct Decoded {
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
    line_end: &'static str,
    /// Whether some bytes meant nothing in the encoding.
    pub damaged: bool,
}

/// Reads a source file of at most [`MOST_BYTES`].
pub fn read(path: &Path) -> io::Result<Decoded> {
    Ok(decode(&read_bytes(path)?))
}

pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than the limit of {} MiB", MOST_BYTES >> 20));
    let file = std::fs::File::open(path)?;
    if file.metadata()?.len() > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Goes by the byte-order mark; without one, takes UTF-16 or UTF-8 if it fits, else Windows-1252.
pub fn decode(bytes: &[u8]) -> Decoded {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let text = match line_end {
        "\n" => text.into_owned(),
        // A CRLF file that was converted once more has two carriage returns at every line end.
        _ if text.matches("\r\r\n").count() == text.matches('\n').count() => {
            text.replace("\r\r\n", "\n").replace('\r', "\n")
        }
        _ => text.replace("\r\n", "\n").replace('\r', "\n"),
    };
    Decoded { text, encoding, has_mark: mark > 0, line_end, damaged }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros = |from: usize| sample.iter().skip(from).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if odd > 4 * even && odd * 32 > sample.len() {
        UTF_16LE
    } else if even > 4 * odd && even * 32 > sample.len() {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

impl Decoded {
    /// `text` with this file's encoding, byte-order mark and line ends.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        let text = format!("{mark}{}", text.replace('\n', self.line_end));
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&text).0.into_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_alike_and_is_kept() {
        let text = "MACHINE M /* é€ */\nEND\n";
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let saved: [Vec<u8>; 8] = [
            text.into(),
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            b"MACHINE M /* \xe9\x80 */\nEND\n".into(),
            wide(&format!("\u{feff}{text}"), u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
        ];
        for bytes in saved {
            let decoded = decode(&bytes);
            assert_eq!(decoded.text, text);
            assert_eq!(decoded.encode_alike(text), bytes);
        }
    }
}
