//! One request and one reply to a connection, on `httparse`.
//!
//! `tiny_http` reads headers and refused bodies without a limit, and `axum` would bring an async runtime for one user.

use std::io::{self, Read, Write};
use std::net::TcpStream;

const MAX_HEAD: usize = 16 << 10;
pub(super) const MAX_BODY: usize = 10 << 20;
/// Nothing but the page's own files may run or load, and no other site may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'";

pub(super) struct Request {
    pub is_post: bool,
    pub path: String,
    pub body: Vec<u8>,
}

pub(super) struct Reply {
    pub status: u16,
    pub kind: &'static str,
    pub body: Vec<u8>,
    /// For a body that has no room for them.
    pub warnings: String,
}

impl Reply {
    pub fn of(kind: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status: 200,
            kind,
            body: body.into(),
            warnings: String::new(),
        }
    }

    pub fn refusal(status: u16, message: &str) -> Self {
        Self {
            status,
            ..Self::of(
                "application/json",
                serde_json::json!({"error": {"message": message}}).to_string(),
            )
        }
    }

    pub fn send(&self, stream: &mut TcpStream) -> io::Result<()> {
        let Self {
            status,
            kind,
            body,
            warnings,
        } = self;
        let warnings: String = warnings
            .chars()
            .filter(|c| (' '..='~').contains(c))
            .take(2000)
            .collect();
        let fixed = "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\nConnection: close";
        let head = format!(
            "HTTP/1.1 {status} \r\nContent-Type: {kind}\r\nContent-Length: {}\r\nContent-Security-Policy: {POLICY}\r\nX-Warnings: {warnings}\r\n{fixed}\r\n\r\n",
            body.len()
        );
        stream
            .write_all(head.as_bytes())
            .and_then(|()| stream.write_all(body))
    }
}

/// Refuses, before its body is read, a request that is too large or that another site could have caused.
pub(super) fn read(stream: &mut TcpStream, port: u16) -> Result<Request, Reply> {
    let (mut bytes, mut chunk, broken) = (Vec::new(), [0; 4096], || {
        Reply::refusal(400, "the request is not whole HTTP")
    });
    loop {
        let count = stream
            .read(&mut chunk)
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(broken)?;
        bytes.extend(&chunk[..count]);
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let httparse::Status::Complete(end) = head.parse(&bytes).map_err(|_| broken())? else {
            if bytes.len() > MAX_HEAD {
                return Err(Reply::refusal(431, "the request's headers are too large"));
            }
            continue;
        };
        let header = |name: &str| {
            head.headers
                .iter()
                .find(|it| it.name.eq_ignore_ascii_case(name))
                .map(|it| String::from_utf8_lossy(it.value).to_lowercase())
        };
        let is_ours = |value: String, scheme: &str| {
            ["127.0.0.1", "localhost"]
                .iter()
                .any(|host| value == format!("{scheme}{host}:{port}"))
        };
        let path = head.path.unwrap_or("").to_owned();
        let from_elsewhere =
            header("sec-fetch-site").is_some_and(|site| site.ends_with("-site")) && path != "/";
        if !header("host").is_some_and(|it| is_ours(it, ""))
            || !header("origin").is_none_or(|it| is_ours(it, "http://"))
            || from_elsewhere
        {
            return Err(Reply::refusal(403, "only the page on this machine may ask"));
        }
        let length = header("content-length")
            .map_or(Some(0), |length| length.parse().ok())
            .filter(|&length| length <= MAX_BODY);
        let length = length.filter(|_| header("transfer-encoding").is_none());
        let length = length.ok_or_else(|| {
            Reply::refusal(
                413,
                &format!(
                    "a request must state its length, up to {} MiB",
                    MAX_BODY >> 20
                ),
            )
        })?;
        let mut body = Vec::new();
        bytes[end..]
            .chain(stream)
            .take(length as u64)
            .read_to_end(&mut body)
            .ok()
            .filter(|&read| read == length)
            .ok_or_else(broken)?;
        return Ok(Request {
            is_post: head.method == Some("POST"),
            path,
            body,
        });
    }
}
