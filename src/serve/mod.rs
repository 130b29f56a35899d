//! The live page: a server on loopback, with its page compiled in.

mod api;
mod http;
mod pictures;

use std::io::Read;
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use http::{Reply, Request};
use pictures::Shelf;

use crate::error::{Error, Result};
use crate::monitor::{CancelToken, Monitor};

/// Connections that are served at once.
const WORKERS: usize = 12;
const PATIENCE: Duration = Duration::from_secs(5);
/// The most time that a request may work for.
const DEADLINE: Duration = Duration::from_secs(60);

pub(crate) struct Server {
    listener: TcpListener,
    pub port: u16,
    /// The one file that is read, which the command line named.
    file: Option<PathBuf>,
    /// Cancels the last drawing that was asked for, which a later one makes useless.
    latest_draw: Mutex<Option<Arc<CancelToken>>>,
    shelf: Shelf,
}

impl Server {
    pub fn bind(port: u16, file: Option<PathBuf>) -> Result<Self> {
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
            shelf: Shelf::default(),
        })
    }

    /// Until the process is stopped.
    pub fn run(&self) -> Result<()> {
        std::thread::scope(|scope| {
            for _ in 0..WORKERS {
                let worker = std::thread::Builder::new().stack_size(32 << 20);
                let serve = || {
                    self.listener
                        .incoming()
                        .flatten()
                        .for_each(|stream| _ = self.answer(stream))
                };
                worker
                    .spawn_scoped(scope, serve)
                    .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?;
            }
            Ok(())
        })
    }

    fn answer(&self, mut stream: TcpStream) -> std::io::Result<()> {
        stream
            .set_read_timeout(Some(PATIENCE))
            .and(stream.set_write_timeout(Some(PATIENCE)))
            .and(stream.set_nodelay(true))?;
        let request = http::read(&mut stream, self.port);
        let refused = request.is_err();
        request
            .map_or_else(|refusal| refusal, |request| self.reply(&request))
            .send(&mut stream)?;
        if refused {
            // Closing on unread bytes would reset the connection before the refusal arrives.
            stream
                .shutdown(Shutdown::Write)
                .and(stream.set_read_timeout(Some(Duration::from_millis(200))))?;
            std::io::copy(
                &mut stream.take(8 * http::MAX_BODY as u64),
                &mut std::io::sink(),
            )?;
        }
        Ok(())
    }

    fn reply(&self, request: &Request) -> Reply {
        let token = Arc::new(CancelToken::with_deadline(Instant::now() + DEADLINE));
        if request.path == "/api/draw" {
            let mut latest = self
                .latest_draw
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            if let Some(earlier) = latest.replace(token.clone()) {
                earlier.cancel();
            }
        }
        // A bug that panics must cost one reply, and not a worker.
        let monitor = Monitor::cancellable(&token);
        match catch_unwind(AssertUnwindSafe(|| self.route(request, &monitor))) {
            Ok(Ok(reply)) => reply,
            Ok(Err(_)) if token.is_cancelled() => {
                Reply::refusal(409, "a later drawing was asked for")
            }
            Ok(Err(_)) if token.is_past_deadline() => Reply::refusal(
                422,
                "this takes over a minute; download the recipe, and use `orbiform render`",
            ),
            Ok(Err(error)) => api::explain(&error),
            Err(_) => Reply::refusal(500, "the drawing failed"),
        }
    }

    fn route(&self, request: &Request, monitor: &Monitor<'_>) -> Result<Reply> {
        match (
            request.is_post,
            &request.path.split('/').skip(1).collect::<Vec<_>>()[..],
        ) {
            (false, [""]) => Ok(Reply::of(
                "text/html; charset=utf-8",
                include_str!("page.html"),
            )),
            (false, ["page.css"]) => Ok(Reply::of("text/css", include_str!("page.css"))),
            (false, ["page.js"]) => Ok(Reply::of("text/javascript", include_str!("page.js"))),
            (false, ["controls.js"]) => {
                Ok(Reply::of("text/javascript", include_str!("controls.js")))
            }
            (false, ["api", "catalogue"]) => Ok(api::catalogue()),
            (false, ["api", "file"]) => api::file(self.file.as_deref()),
            (false, ["api", "thumbnail", kind, name]) => self.shelf.thumbnail(kind, name, monitor),
            (false, ["api", "picture", id, view, hidden]) => {
                self.shelf.picture(id, view, hidden, monitor)
            }
            (true, ["api", job]) => api::work(job, &request.body, &self.shelf, monitor),
            _ => Ok(Reply::refusal(404, "there is no such page")),
        }
    }
}
