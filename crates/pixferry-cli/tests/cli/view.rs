//! The viewer's server. The page itself is tested in a browser, under interop/.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use pixferry::Sprite;

use crate::support::{Background, Scratch};

struct Server {
    address: String,
    _process: Background,
}

impl Server {
    fn start(scratch: &Scratch) -> Self {
        let mut process = Background(scratch.command("view ferry.px --no-open").spawn().unwrap());
        let line =
            BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let port = line.strip_prefix("http://127.0.0.1:").unwrap().trim_end_matches('/');
        Self { address: format!("127.0.0.1:{port}"), _process: process }
    }

    /// The status and the body.
    fn request(&self, line: &str, host: &str) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "{line} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
        let mut response = Vec::new();
        stream.read_to_end(&mut response).unwrap();
        let body = response.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4;
        (str::from_utf8(&response[9..12]).unwrap().parse().unwrap(), response.split_off(body))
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
    assert_eq!(server.request("PUT /api/files/0", &server.address).0, 405);
    assert!(server.get("/api/files/0/conversion/0?to=gif").1.starts_with(b"GIF89a"));
    assert_eq!(scratch.files(""), ["ferry.px", "secret.px"]);
}
