//! Tests `serve`. Each test starts a server of its own on loopback, and speaks plain HTTP to it.

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use common::nests::Dice;
use common::{
    Folder, PROGRAM, assert_contains, assert_near, decode_png, names_in, number, project, quoted,
};
use orbiform::kurbo::Shape;
use serde_json::{Value, json};

/// A running `orbiform serve`, which is stopped when this is dropped.
struct TestServer {
    process: Child,
    /// The host and the port that the server chose.
    address: String,
}

struct Response {
    status: u16,
    headers: String,
    body: Vec<u8>,
}

impl Response {
    fn parse(bytes: &[u8]) -> Self {
        let head_length = bytes
            .windows(4)
            .position(|four| four == b"\r\n\r\n")
            .unwrap();
        let head = std::str::from_utf8(&bytes[..head_length]).unwrap();
        let (status_line, headers) = head.split_once("\r\n").unwrap();
        let response = Self {
            status: status_line.split(' ').nth(1).unwrap().parse().unwrap(),
            headers: headers.to_owned(),
            body: bytes[head_length + 4..].to_vec(),
        };
        assert_eq!(
            response.header("Content-Length"),
            response.body.len().to_string()
        );
        response
    }

    fn header(&self, name: &str) -> &str {
        let prefix = format!("{name}: ");
        let value = self
            .headers
            .lines()
            .find_map(|line| line.strip_prefix(&prefix));
        value.unwrap_or_else(|| panic!("no {name} in {}", self.headers))
    }

    fn text(&self) -> &str {
        std::str::from_utf8(&self.body).unwrap()
    }

    fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

impl TestServer {
    fn start(folder: &Folder, arguments: &str) -> Self {
        let mut command = folder.command(PROGRAM, &format!("serve --port 0 --json {arguments}"));
        // The server is wrapped at once, so that a panic below still stops it.
        let mut server = Self {
            process: command.stdout(Stdio::piped()).spawn().unwrap(),
            address: String::new(),
        };
        let mut line = String::new();
        let stdout = server.process.stdout.take().unwrap();
        BufReader::new(stdout).read_line(&mut line).unwrap();
        let announcement: Value = serde_json::from_str(&line).unwrap();
        let url = announcement["url"].as_str().unwrap();
        server.address = url
            .trim_start_matches("http://")
            .trim_end_matches('/')
            .to_owned();
        assert!(server.address.starts_with("127.0.0.1:"), "{url}");
        server
    }

    /// Sends one request. In `headers`, `OURS` stands for the server's own address.
    fn request(&self, method_and_path: &str, headers: &str, body: &str) -> Response {
        let headers = headers.replace("OURS", &self.address);
        let request = format!("{method_and_path} HTTP/1.1\r\n{headers}\r\n\r\n{body}");
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        Response::parse(&bytes)
    }

    fn get(&self, path: &str) -> Response {
        self.request(&format!("GET {path}"), "Host: OURS", "")
    }

    fn post(&self, path: &str, body: &Value) -> Response {
        let body = body.to_string();
        let headers = format!("Host: OURS\r\nContent-Length: {}", body.len());
        self.request(&format!("POST {path}"), &headers, &body)
    }
}

impl Drop for TestServer {
    fn drop(&mut self) {
        // Either call fails only if the server has ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// A recipe whose drawing is known: a 100 mm square, cut into four by two lines across it.
const SQUARE: &str = "style = 'outline'\npage = { size = '120x120mm', margin = 10 }\n\
    [expanding]\nsize = 1\nratio = 0.8\ndepth = 1";
const SQUARE_LENGTH: f64 = 600.0;

#[test]
fn the_server_answers_only_its_own_page() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    for (headers, status) in [
        ("Host: OURS", 200),
        ("Host: OURS\r\nOrigin: http://OURS", 200),
        ("Host: elsewhere.invalid", 403),
        ("Host: OURS\r\nOrigin: http://elsewhere.invalid", 403),
        ("Host: OURS\r\nOrigin: null", 403),
        // No body is sent, so only a refusal that does not wait for one can be read.
        ("Host: OURS\r\nContent-Length: 9000000000", 413),
    ] {
        assert_eq!(
            server.request("GET /", headers, "").status,
            status,
            "{headers}"
        );
    }
}

#[test]
fn the_server_follows_its_own_file_and_reads_no_other() {
    let folder = Folder::new();
    folder.write("mine.toml", "seed = 41\n[fill]\ncount = 3");
    let server = TestServer::start(&folder, "mine.toml");
    assert_contains(server.get("/api/file").text(), "seed = 41");
    folder.write("mine.toml", "seed = 42\n[fill]\ncount = 3");
    assert_contains(server.get("/api/file").text(), "seed = 42");

    folder.write(
        "leaf.svg",
        "<svg viewBox='0 0 9 9'><circle cx='4' cy='4' r='3'/></svg>",
    );
    folder.write("look.toml", "paper = 'red'");
    for mut request in [
        json!({"text": "[fill]\nmotifs = [{ file = 'leaf.svg' }]"}),
        json!({"text": "style = 'look.toml'\n[fill]"}),
        json!({"text": "[fill]", "set": ["fill.region.file=leaf.svg"]}),
        json!({"text": "[fill]", "set": ["style=look.toml"]}),
    ] {
        request["options"] = json!({"format": "svg"});
        for path in ["/api/edit", "/api/draw", "/api/download"] {
            assert_eq!(server.post(path, &request).status, 422, "{path}: {request}");
        }
    }
}

#[test]
fn controls_carry_their_ranges_and_choices() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let response = server.post("/api/edit", &json!({"text": "[expanding]"}));
    assert_contains(response.text(), r#""range":[3.0,16.0]"#);
    assert_contains(response.text(), r#""choices":["polygon","origami"]"#);
}

#[test]
fn draw_measures_the_drawing_and_keeps_its_picture() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let full = server.post("/api/draw", &json!({"text": SQUARE})).json();
    // A wider margin leaves a square of half the side.
    let half = server
        .post(
            "/api/draw",
            &json!({"text": SQUARE, "set": ["page.margin=35"]}),
        )
        .json();

    for (drawn, length) in [(&full, SQUARE_LENGTH), (&half, SQUARE_LENGTH / 2.0)] {
        let stats = &drawn["summary"]["stats"];
        assert_near(number(&stats["draw_mm"]), length, 1e-5);
        assert_eq!(names_in(&stats["layers"]), ["1 black"]);

        let picture = server.get(&format!("/api/picture/{}/drawing/", drawn["id"]));
        assert_eq!(picture.header("Content-Type"), "image/svg+xml");
        folder.write("picture.svg", &picture.body);
        let paths = folder.svg_paths("picture.svg");
        assert_near(
            paths.iter().map(|path| path.perimeter(1e-6)).sum(),
            length,
            1e-5,
        );
    }

    let thumbnail = server.get(&format!("/api/picture/{}/small/", full["id"]));
    assert_eq!(thumbnail.header("Content-Type"), "image/png");
    let (layout, samples) = decode_png(&thumbnail.body);
    assert_eq!(layout.width, layout.height);
    assert!(samples.iter().any(|&sample| sample < 200), "it is blank");

    assert_eq!(server.get("/api/picture/999/drawing/").status, 404);
}

#[test]
fn draw_names_the_key_and_the_line_of_a_mistake() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let response = server.post("/api/draw", &json!({"text": "[expanding]\nsides = 17"}));
    assert_eq!(response.status, 422);
    let error = &response.json()["error"];
    assert_eq!(error["key"], "expanding.sides");
    assert_eq!(error["line"], 2);
    assert_contains(response.text(), "from 3 to 16");
}

#[test]
fn download_gives_the_bytes_that_render_writes() {
    let folder = Folder::new();
    folder.write("square.toml", SQUARE);
    let server = TestServer::start(&folder, "");
    let download = |format| {
        let options = json!({ "format": format });
        let request = json!({"text": SQUARE, "set": ["expanding.depth=2"], "options": options});
        server.post("/api/download", &request)
    };
    for format in ["svg", "hpgl", "gcode", "dxf", "pdf", "png"] {
        let response = download(format);
        assert_eq!(response.status, 200, "{format}");
        folder.write("downloaded", &response.body);
        let rendered = format!("rendered.{format}");
        folder.run(&format!(
            "render square.toml --set expanding.depth=2 -o {rendered}"
        ));
        folder.assert_same("downloaded", &rendered, format);
    }

    let unknown = download("svgg");
    assert_eq!(unknown.status, 422);
    assert_contains(unknown.text(), "`svg`");
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_makes_three_pieces_whose_bytes_the_shown_commands_give() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let script = quoted("tests/page.py");
    folder.tool_output("python3", &format!("{script} http://{}/ .", server.address));
    for piece in ["print", "tile", "coaster"] {
        let command = folder.read(&format!("{piece}/command.txt"));
        let mut words = command.split(' ').skip(2);
        let recipe = words.next().unwrap();
        let file = words.last().unwrap();
        folder.write(recipe, folder.read(&format!("{piece}/{recipe}")));
        folder.run(command.strip_prefix("orbiform ").unwrap());
        folder.assert_same(file, &format!("{piece}/{file}"), piece);
    }
}

#[test]
fn an_unticked_layer_stays_out_of_the_download() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let text = folder.run("new string-star");
    let whole = folder.json("render string-star -o whole.svg");
    let mut labels = names_in(&whole["layers"]);
    let options = json!({"name": "my star", "format": "svg", "skipped_layers": [labels.remove(1)]});
    let request = json!({"text": text, "options": options});
    folder.write("got.svg", server.post("/api/download", &request).body);
    assert_eq!(names_in(&folder.json("stats got.svg")["layers"]), labels);

    folder.write("my-star.toml", text);
    let described = server.post("/api/command", &request).json();
    let command = described["command"].as_str().unwrap();
    folder.run(command.strip_prefix("orbiform ").unwrap());
    folder.assert_same("my-star.svg", "got.svg", command);
}

#[test]
fn a_damaged_picture_font_or_drawing_is_used_or_refused() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    folder.write("square.toml", SQUARE);
    folder.run("render square.toml --style solid --dpi 12 -o square.png");
    let read = |path: &str| std::fs::read(project(path)).unwrap();
    let files = [
        ("picture", folder.read_bytes("square.png")),
        ("motif", folder.read_bytes("square.png")),
        ("font", read("assets/OpenSans-Bold.ttf")),
        ("region", read("tests/inputs/inkscape.svg")),
        ("open", read("examples/string-star.toml")),
    ];
    let cases = std::env::var("PROPTEST_CASES").map_or(40, |it| it.parse().unwrap());
    for seed in 0..cases {
        let (purpose, whole) = &files[seed as usize % files.len()];
        let mut dice = Dice::new(seed);
        let mut bytes = whole.clone();
        // Headers and tables of contents come first, and damage there reaches furthest.
        let place = dice.below(bytes.len().min(600));
        match dice.below(3) {
            0 => bytes.truncate(dice.below(whole.len())),
            _ => bytes[place] = dice.below(256) as u8,
        }
        let request = json!({
            "text": "version = 2\nfill.count = 5\n[[parts]]\ntext.words = 'Ab'",
            "purpose": purpose,
            "files": [{"name": "mine", "data": BASE64.encode(bytes)}],
            "draft": true,
        });
        let response = server.post("/api/draw", &request);
        let status = response.status;
        assert!(
            status == 200 || status == 422,
            "{seed}: {}",
            response.text()
        );
    }
}

#[test]
fn a_query_is_ignored_and_head_gets_no_body() {
    let folder = Folder::new();
    let server = TestServer::start(&folder, "");
    let page = server.get("/");
    let from_link = "Host: OURS\r\nSec-Fetch-Site: cross-site";
    assert_eq!(server.request("GET /?a=b/c", from_link, "").body, page.body);
    assert_eq!(server.request("GET /api/file?/", from_link, "").status, 403);

    let host = format!("Host: {}\r\n", server.address);
    for (headers, status) in [(host.as_str(), "200"), ("", "403")] {
        let mut stream = TcpStream::connect(&server.address).unwrap();
        let request = format!("HEAD / HTTP/1.1\r\n{headers}\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        assert_contains(&answer, &format!("HTTP/1.1 {status}"));
        assert!(answer.ends_with("\r\n\r\n"), "{answer}");
        let length = format!("Content-Length: {}\r\n", page.body.len());
        assert_eq!(answer.contains(&length), status == "200");
    }
}
