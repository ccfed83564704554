//! The viewer's server. The page itself is tested in a browser, under interop/.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use pixferry::Sprite;
use serde_json::{Value, json};

use crate::support::{Background, Scratch};

const MESSAGE_TYPE: &str = "Content-Type: application/octet-stream\r\n";

struct Server {
    address: String,
    /// What the printed address has after its port.
    route: String,
    _process: Background,
}

impl Server {
    fn start(scratch: &Scratch) -> Self {
        Self::run(scratch, "view ferry.px")
    }

    fn run(scratch: &Scratch, line: &str) -> Self {
        let mut process =
            Background(scratch.command(&format!("{line} --no-open")).spawn().unwrap());
        let line =
            BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (port, route) =
            line.strip_prefix("http://127.0.0.1:").unwrap().split_once('/').unwrap();
        Self { address: format!("127.0.0.1:{port}"), route: route.into(), _process: process }
    }

    /// The status and the body.
    fn request(&self, line: &str, host: &str) -> (u16, Vec<u8>) {
        self.exchange(&format!("{line} HTTP/1.1\r\nHost: {host}\r\n"), &[])
    }

    fn exchange(&self, head: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!("{head}Content-Length: {}\r\nConnection: close\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut response = Vec::new();
        stream.read_to_end(&mut response).unwrap();
        let body = response.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4;
        (str::from_utf8(&response[9..12]).unwrap().parse().unwrap(), response.split_off(body))
    }

    fn post(&self, headers: &str, request: &Value, bytes: &[u8]) -> (u16, Vec<u8>) {
        let json = request.to_string();
        let message = [bytes, json.as_bytes(), &(json.len() as u32).to_le_bytes()].concat();
        self.exchange(
            &format!("POST /api/message HTTP/1.1\r\nHost: {}\r\n{headers}", self.address),
            &message,
        )
    }

    /// The reply's JSON and its bytes.
    fn send(&self, request: &Value, bytes: &[u8]) -> (Value, Vec<u8>) {
        let (_, mut reply) = self.post(MESSAGE_TYPE, request, bytes);
        let len = u32::from_le_bytes(reply.split_off(reply.len() - 4).try_into().unwrap());
        (serde_json::from_slice(&reply.split_off(reply.len() - len as usize)).unwrap(), reply)
    }

    #[track_caller]
    fn ask(&self, request: Value) -> Value {
        let (mut reply, _) = self.send(&request, &[]);
        assert_eq!(reply["error"], Value::Null);
        reply["value"].take()
    }

    fn keys(&self) -> Vec<Value> {
        self.ask(json!({"files": {}}))
            .as_array()
            .unwrap()
            .iter()
            .map(|file| file["key"].clone())
            .collect()
    }

    fn get(&self, path: &str) -> (u16, Vec<u8>) {
        self.request(&format!("GET {path}"), &self.address)
    }
}

#[test]
fn frames_are_the_librarys_own_pixels() {
    let scratch = Scratch::new();
    let drawn = pixferry::open(scratch.path("ferry.px")).unwrap().draw(5).unwrap();
    assert!(
        Server::start(&scratch).get("/api/files/0/frames/5") == (200, drawn.as_bytes().to_vec())
    );
}

#[test]
fn only_its_own_host_name_is_answered() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let status =
        |name: &str| server.request("GET /api/files", &server.address.replace("127.0.0.1", name)).0;
    assert_eq!(
        ["localhost", "elsewhere.example", "localhost.example"].map(status),
        [200, 403, 403]
    );
}

#[test]
fn nothing_else_is_served_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.write("secret.px", scratch.read("ferry.px"));
    let server = Server::start(&scratch);
    assert_eq!(
        ["/api/files/1", "/secret.px", "/../secret.px"].map(|path| server.get(path).0),
        [404; 3]
    );
    assert_eq!(server.get("/api/files/secret.px").0, 400);
    for key in ["secret.px", "./secret.px", &scratch.path("secret.px").to_string_lossy()] {
        let (reply, _) = server.send(&json!({"outline": {"key": key}}), &[]);
        assert_eq!(reply["error"], format!("{key}: there is no such file"));
    }
    assert_eq!(server.request("PUT /api/files/0", &server.address).0, 405);
    assert!(server.get("/api/files/0/conversion/0?to=gif").1.starts_with(b"GIF89a"));
    assert_eq!(scratch.files(""), ["ferry.px", "secret.px"]);
}

#[test]
fn only_its_own_page_may_send_messages() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let from = |origin: &str| format!("{MESSAGE_TYPE}Origin: {origin}\r\n");
    let own = from(&format!("http://{}", server.address));
    let headers = [
        own,
        from("http://elsewhere.example"),
        from("null"),
        "Content-Type: text/plain\r\n".into(),
    ];
    assert_eq!(
        headers.map(|headers| server.post(&headers, &json!({"files": {}}), &[]).0),
        [200, 403, 403, 403]
    );
}

#[test]
fn the_binary_holds_the_page() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    assert!(server.get("/").1.starts_with(b"<!doctype html>"));
    assert!(server.get("/backend/ferry.px").1 == scratch.read("ferry.px"));
    assert_eq!(
        ["/backend/index.js", "/backend/interface.d.ts", "/service-worker.js"]
            .map(|path| server.get(path).0),
        [200, 404, 404]
    );
}

#[test]
fn a_key_outlasts_a_restart_and_new_files() {
    let scratch = Scratch::empty();
    scratch.dot("art/sub/b.px", 2, 10);
    scratch.dot("more/c.px", 1, 10);
    assert_eq!(Server::run(&scratch, "view art").keys(), ["sub/b.px"]);
    let server = Server::run(&scratch, "view ./more/../art/");
    scratch.dot("art/a.px", 3, 10);
    assert_eq!(server.ask(json!({"summary": {"key": "a.px"}}))["frames"], 3);
    assert_eq!(server.keys(), ["a.px", "sub/b.px"]);
    assert_eq!(Server::run(&scratch, "view more art/a.px").keys(), ["art/a.px", "more/c.px"]);
}

#[test]
fn a_file_that_is_saved_again_is_read_again() {
    let scratch = Scratch::new();
    let (server, source) = (Server::start(&scratch), json!({"key": "ferry.px"}));
    let look = || {
        (
            server.ask(json!({"outline": source}))["frames"].take(),
            server.ask(json!({"revision": source})),
        )
    };
    let before = look();
    scratch.dot("ferry.px", 3, 10);
    let after = look();
    assert!(before.0 == 24 && after.0 == 3 && before.1 != after.1);
}

#[test]
fn a_dropped_file_hides_none_and_stays_in_memory() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    server.send(&json!({"add": {"path": "ferry.px"}}), &scratch.read("ferry.px"));
    assert_eq!(server.keys(), ["(dropped)/ferry.px", "ferry.px"]);
    let pair = json!({"before": {"key": "ferry.px"}, "after": {"key": "(dropped)/ferry.px"}});
    assert_eq!(server.ask(json!({"compare": pair}))["equal"], true);
    assert_eq!(scratch.files(""), ["ferry.px"]);
}

#[test]
fn diff_opens_the_comparison() {
    let scratch = Scratch::new();
    scratch.dot("old/a &b.px", 1, 10);
    let server = Server::run(&scratch, "diff old/a+&b.px ferry.px --view");
    assert_eq!(server.route, "#/compare?before=old%2Fa+%26b.px&after=ferry.px");
    assert_eq!(server.keys(), ["ferry.px", "old/a &b.px"]);
    assert!(scratch.error("diff old old --view").contains("not two folders"));
    assert!(scratch.error("diff ferry.px gone.px --view").starts_with("gone.px: "));
    scratch.run("diff ferry.px ferry.px --no-open").exits(2);
}

/// Runs the command that the page shows in a real shell, and checks that it writes the download's files to `folder`.
#[cfg(unix)]
#[track_caller]
fn assert_makes_download(
    scratch: &Scratch,
    offer: &Value,
    folder: &str,
    (name, bytes): (Value, Vec<u8>),
) {
    let line = format!("pixferry() {{ \"$0\" \"$@\"; }}; {}", offer["command"].as_str().unwrap());
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &line, env!("CARGO_BIN_EXE_pixferry")]).current_dir(scratch.path(""));
    let run = shell.output().unwrap();
    assert!(run.status.success(), "{line}: {}", String::from_utf8_lossy(&run.stderr));
    let name = name["value"].as_str().unwrap();
    let Ok(mut zip) = zip::ZipArchive::new(std::io::Cursor::new(&bytes)) else {
        return assert!(scratch.read(&format!("{folder}{name}")) == bytes, "{line}");
    };
    assert!(zip.len() > 1);
    for index in 0..zip.len() {
        let (mut entry, mut content) = (zip.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut content).unwrap();
        assert!(scratch.read(&format!("{folder}{}", entry.name().unwrap())) == content, "{line}");
    }
}

#[cfg(unix)]
#[test]
fn the_command_shown_makes_the_files_that_are_downloaded() {
    let (scratch, odd, tag) = (Scratch::empty(), "-it's $HOME {x}.px", "-\"a\" `b` c's");
    let mut document = crate::support::ferry();
    document.tags[1].name = tag.into();
    document.layers[2].visible = false;
    document.save(scratch.path(&odd.replace('{', "{{"))).unwrap();
    scratch.dot("sub/a.px", 2, 10);
    scratch.dot("sub/a.aseprite", 1, 20);
    let server = Server::run(&scratch, "view");
    let layers = server.ask(json!({"outline": {"key": odd}}))["layers"].take();
    let switched = json!([{"key": odd, "show": [layers[2]["id"]], "hide": [layers[0]["id"]]}]);
    let all: Value = server.keys().iter().map(|key| json!({"key": key})).collect();

    for (sources, options, folder) in [
        (&switched, json!({"to": "gif", "tag": tag, "scale": 2, "background": "#102030"}), ""),
        (&all, json!({"to": "png", "frame": 0, "crop": "0,0,2,1"}), "converted/"),
    ] {
        let batch = server.ask(json!({"batch": {"sources": sources, "options": options}}));
        let download = server.send(&json!({"download-converted": {"jobs": batch["jobs"]}}), &[]);
        assert_makes_download(&scratch, &batch, folder, download);
    }
    for (sources, options) in [
        (&switched, json!({"preset": "godot", "columns": 3, "tag": [tag, "sail"]})),
        (
            &all,
            json!({"preset": "aseprite-hash", "trim": true, "padding": 2, "max-size": "256x256"}),
        ),
    ] {
        let order = json!({"sources": sources, "options": options});
        let download = server.send(&json!({"download-sheet": order}), &[]);
        assert_makes_download(&scratch, &server.ask(json!({"sheet": order})), "", download);
    }
}
