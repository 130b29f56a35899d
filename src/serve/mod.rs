//! The studio: a server on loopback, with its page compiled in.

mod api;
mod download;
mod edit;
mod files;
mod http;
mod parts;
mod pictures;
mod thumbnails;

use std::io::Read;
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

pub(crate) use download::RenderCall;
use download::RenderFiles;
use http::{Request, Response};
use pictures::DrawingCache;
use thumbnails::Thumbnails;

use crate::error::{Error, Result};
use crate::monitor::{CancelToken, Monitor};

/// This many connections are served at once.
const WORKERS: usize = 12;
/// A connection that is silent for this long is dropped.
const SOCKET_TIMEOUT: Duration = Duration::from_secs(5);
/// The most time that a request may work for.
const DEADLINE: Duration = Duration::from_secs(60);

const PAGE_FILES: &[(&str, &str)] = &[
    ("page.html", include_str!("page/page.html")),
    ("page.css", include_str!("page/page.css")),
    ("api.js", include_str!("page/api.js")),
    ("choosers.js", include_str!("page/choosers.js")),
    ("controls.js", include_str!("page/controls.js")),
    ("dom.js", include_str!("page/dom.js")),
    ("download.js", include_str!("page/download.js")),
    ("files.js", include_str!("page/files.js")),
    ("handles.js", include_str!("page/handles.js")),
    ("notes.js", include_str!("page/notes.js")),
    ("page.js", include_str!("page/page.js")),
    ("panel.js", include_str!("page/panel.js")),
    ("pens.js", include_str!("page/pens.js")),
    ("playback.js", include_str!("page/playback.js")),
    ("resize.js", include_str!("page/resize.js")),
    ("state.js", include_str!("page/state.js")),
    ("viewport.js", include_str!("page/viewport.js")),
];

pub(crate) struct Server {
    listener: TcpListener,
    pub port: u16,
    /// The one file that is read, which the command line named.
    file: Option<PathBuf>,
    /// Cancels the last drawing that was asked for, which a later one makes useless.
    latest_draw: Mutex<Option<Arc<CancelToken>>>,
    cache: DrawingCache,
    thumbnails: Thumbnails,
    render: RenderFiles,
}

impl Server {
    pub fn bind(port: u16, file: Option<PathBuf>, render: RenderFiles) -> Result<Self> {
        let failed = |cause| {
            Error::system(format!("cannot listen on port {port}: {cause}"))
                .with_help("choose another with --port")
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        let port = listener.local_addr().map_err(failed)?.port();
        Ok(Self {
            listener,
            port,
            file,
            latest_draw: Mutex::new(None),
            cache: DrawingCache::default(),
            thumbnails: Thumbnails::default(),
            render,
        })
    }

    /// Serves until the process is stopped.
    pub fn run(&self) -> Result<()> {
        std::thread::scope(|scope| {
            for _ in 0..WORKERS {
                std::thread::Builder::new()
                    .stack_size(32 << 20)
                    .spawn_scoped(scope, || self.accept_connections())
                    .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?;
            }
            Ok(())
        })
    }

    fn accept_connections(&self) {
        for stream in self.listener.incoming().flatten() {
            // A browser that has gone away needs no answer.
            _ = self.serve_connection(stream);
        }
    }

    fn serve_connection(&self, mut stream: TcpStream) -> std::io::Result<()> {
        stream.set_read_timeout(Some(SOCKET_TIMEOUT))?;
        stream.set_write_timeout(Some(SOCKET_TIMEOUT))?;
        stream.set_nodelay(true)?;
        let refusal = match http::read_request(&mut stream, self.port) {
            Ok(request) => {
                let mut response = self.respond(&request);
                response.omits_body = request.is_head;
                return response.send(&mut stream);
            }
            Err(refusal) => refusal,
        };
        refusal.send(&mut stream)?;

        // Closing on unread bytes would reset the connection before the refusal arrives.
        stream.shutdown(Shutdown::Write)?;
        stream.set_read_timeout(Some(Duration::from_millis(200)))?;
        let mut unread = stream.take(4 * http::MAX_BODY_BYTES as u64);
        std::io::copy(&mut unread, &mut std::io::sink())?;
        Ok(())
    }

    fn respond(&self, request: &Request) -> Response {
        let token = Arc::new(CancelToken::with_deadline(Instant::now() + DEADLINE));
        if request.is_post && request.path == "/api/draw" {
            let mut latest = self
                .latest_draw
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            if let Some(earlier) = latest.replace(token.clone()) {
                earlier.cancel();
            }
        }
        // A bug that panics must cost one response, and not a worker.
        let monitor = Monitor::cancellable(&token);
        match catch_unwind(AssertUnwindSafe(|| self.route(request, &monitor))) {
            Ok(Ok(response)) => response,
            Ok(Err(_)) if token.is_cancelled() => {
                Response::refusal(409, "a later drawing was asked for")
            }
            Ok(Err(_)) if token.is_past_deadline() => Response::refusal(
                422,
                "this takes over a minute; download the recipe, and use `orbiform render`",
            ),
            Ok(Err(error)) => api::error_response(&error),
            Err(_) => Response::refusal(500, "the drawing failed"),
        }
    }

    fn route(&self, request: &Request, monitor: &Monitor<'_>) -> Result<Response> {
        let not_found = Response::refusal(404, "there is no such page");
        let segments: Vec<&str> = request.path.split('/').skip(1).collect();
        if request.is_post {
            return match segments[..] {
                ["api", job] => api::run_job(job, &request.body, &self.cache, self.render, monitor),
                _ => Ok(not_found),
            };
        }
        match segments[..] {
            [name] => Ok(page_file(name).unwrap_or(not_found)),
            ["api", "catalogue"] => api::catalogue(),
            ["api", "file"] => api::watched_file(self.file.as_deref()),
            ["api", "thumbnail", kind, name] => self.thumbnails.get(kind, name, monitor),
            ["api", "picture", id, view, hidden] => self.cache.picture(id, view, hidden, monitor),
            _ => Ok(not_found),
        }
    }
}

fn page_file(name: &str) -> Option<Response> {
    let name = if name.is_empty() { "page.html" } else { name };
    let (_, text) = PAGE_FILES.iter().find(|(known, _)| *known == name)?;
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        _ => "text/javascript",
    };
    Some(Response::ok(content_type, *text))
}
