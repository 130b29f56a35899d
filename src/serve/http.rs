//! One request and one response to a connection, on `httparse`.
//!
//! `tiny_http` reads headers and refused bodies without a limit, and `axum` would bring an async
//! runtime for one user.

use std::io::{self, Read, Write};
use std::net::TcpStream;

const DEFAULT_PORT: u16 = 80;
const MAX_HEAD_BYTES: usize = 16 << 10;
pub(super) const MAX_BODY_BYTES: usize = 32 << 20;
/// Nothing but the page's own files may run or load, and no other site may frame it.
const SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'";

pub(super) struct Request {
    pub is_post: bool,
    pub is_head: bool,
    /// The path, without its query.
    pub path: String,
    pub body: Vec<u8>,
}

pub(super) struct Response {
    pub status: u16,
    pub content_type: &'static str,
    pub body: Vec<u8>,
    /// This goes in a header, for a body that has no room for it.
    pub details: String,
    /// An answer to `HEAD` states the body's length, but does not send it.
    pub omits_body: bool,
}

impl Response {
    pub fn ok(content_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status: 200,
            content_type,
            body: body.into(),
            details: String::new(),
            omits_body: false,
        }
    }

    pub fn refusal(status: u16, message: &str) -> Self {
        let body = serde_json::json!({"error": {"message": message}});
        Self {
            status,
            ..Self::ok("application/json", body.to_string())
        }
    }

    pub fn send(&self, stream: &mut TcpStream) -> io::Result<()> {
        // The details may quote the user's text, which must not begin a header of its own.
        let details: String = self
            .details
            .bytes()
            .map(|byte| format!("%{byte:02x}"))
            .collect();
        let head = format!(
            "HTTP/1.1 {} \r\n\
             Content-Type: {}\r\n\
             Content-Length: {}\r\n\
             Content-Security-Policy: {SECURITY_POLICY}\r\n\
             X-Details: {details}\r\n\
             Cache-Control: no-store\r\n\
             X-Content-Type-Options: nosniff\r\n\
             Cross-Origin-Resource-Policy: same-origin\r\n\
             Connection: close\r\n\r\n",
            self.status,
            self.content_type,
            self.body.len()
        );
        stream.write_all(head.as_bytes())?;
        if self.omits_body {
            return Ok(());
        }
        stream.write_all(&self.body)
    }
}

/// Reads a request. One that is too large, or that another site could have caused, is refused
/// before its body is read.
pub(super) fn read_request(stream: &mut TcpStream, port: u16) -> Result<Request, Response> {
    let mut bytes = Vec::new();
    read_into(&mut bytes, stream, port).map_err(|refusal| Response {
        omits_body: bytes.starts_with(b"HEAD "),
        ..refusal
    })
}

fn read_into(bytes: &mut Vec<u8>, stream: &mut TcpStream, port: u16) -> Result<Request, Response> {
    let mut chunk = [0; 4096];
    loop {
        match stream.read(&mut chunk) {
            Ok(0) | Err(_) => return Err(incomplete()),
            Ok(count) => bytes.extend(&chunk[..count]),
        }
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        match head.parse(bytes) {
            Ok(httparse::Status::Complete(head_length)) => {
                check_origin(&head, port)?;
                let body = bytes[head_length..].chain(stream);
                return Ok(Request {
                    is_post: head.method == Some("POST"),
                    is_head: head.method == Some("HEAD"),
                    path: path(&head).to_owned(),
                    body: read_body(&head, body)?,
                });
            }
            Ok(httparse::Status::Partial) if bytes.len() > MAX_HEAD_BYTES => {
                let message = "the request's headers are too large";
                return Err(Response::refusal(431, message));
            }
            Ok(httparse::Status::Partial) => {}
            Err(_) => return Err(incomplete()),
        }
    }
}

fn incomplete() -> Response {
    Response::refusal(400, "the request is not whole HTTP")
}

/// Returns the path that is asked for. No route reads a query, but a link may have gained one.
fn path<'a>(head: &httparse::Request<'_, 'a>) -> &'a str {
    let target = head.path.unwrap_or("");
    target.split_once('?').map_or(target, |(path, _)| path)
}

/// Finds a header's value, in lower case.
fn header(head: &httparse::Request<'_, '_>, name: &str) -> Option<String> {
    let mut headers = head.headers.iter();
    let header = headers.find(|header| header.name.eq_ignore_ascii_case(name))?;
    Some(String::from_utf8_lossy(header.value).to_lowercase())
}

/// The check on `Host` stops DNS rebinding, and the others stop a foreign page's requests.
fn check_origin(head: &httparse::Request<'_, '_>, port: u16) -> Result<(), Response> {
    let is_ours = |host: &str| {
        // A browser leaves out the default port.
        let (name, is_our_port) = match host.split_once(':') {
            Some((name, stated)) => (name, stated == port.to_string()),
            None => (host, port == DEFAULT_PORT),
        };
        is_our_port && ["127.0.0.1", "localhost"].contains(&name)
    };
    let is_our_host = header(head, "host").is_some_and(|host| is_ours(&host));
    let is_our_origin = match header(head, "origin") {
        Some(origin) => origin.strip_prefix("http://").is_some_and(is_ours),
        None => true,
    };
    // A link on another site may open the page itself, but nothing else.
    let is_from_other_site = header(head, "sec-fetch-site").is_some_and(|it| it.ends_with("-site"));
    if is_our_host && is_our_origin && (!is_from_other_site || path(head) == "/") {
        return Ok(());
    }
    let message = "only the page on this machine may ask";
    Err(Response::refusal(403, message))
}

fn read_body(head: &httparse::Request<'_, '_>, rest: impl Read) -> Result<Vec<u8>, Response> {
    let stated = header(head, "content-length").unwrap_or_else(|| "0".into());
    let is_chunked = header(head, "transfer-encoding").is_some();
    let length = match stated.parse::<usize>() {
        Ok(length) if length <= MAX_BODY_BYTES && !is_chunked => length,
        _ => {
            let limit = MAX_BODY_BYTES >> 20;
            let message = format!("a request must state its length, up to {limit} MiB");
            return Err(Response::refusal(413, &message));
        }
    };
    let mut body = Vec::new();
    match rest.take(length as u64).read_to_end(&mut body) {
        Ok(count) if count == length => Ok(body),
        _ => Err(incomplete()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_allowed(port: u16, host: &str, origin: &str) -> bool {
        let text = format!("POST /api/draw HTTP/1.1\r\nHost: {host}\r\nOrigin: {origin}\r\n\r\n");
        let mut headers = [httparse::EMPTY_HEADER; 2];
        let mut head = httparse::Request::new(&mut headers);
        assert!(head.parse(text.as_bytes()).unwrap().is_complete());
        check_origin(&head, port).is_ok()
    }

    #[test]
    fn only_port_80_may_be_left_out() {
        assert!(is_allowed(80, "localhost", "http://localhost"));
        assert!(is_allowed(80, "127.0.0.1:80", "http://127.0.0.1"));
        assert!(!is_allowed(80, "localhost", "http://localhost:8000"));
        assert!(!is_allowed(80, "localhost", "https://localhost"));
        assert!(!is_allowed(80, "localhost.example", "http://localhost"));
        assert!(is_allowed(8000, "localhost:8000", "http://localhost:8000"));
        assert!(!is_allowed(8000, "localhost", "http://localhost:8000"));
        assert!(!is_allowed(8000, "localhost:8000", "http://localhost"));
    }
}
