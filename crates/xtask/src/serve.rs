//! A server for the built site, which only this machine can reach.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Component, Path, PathBuf};
use std::{fs, thread};

use anyhow::{Context, Result};
use percent_encoding::percent_decode_str;

use crate::build::HEADERS;
use crate::shell::say;

const MAX_REQUEST_BYTES: u64 = 1 << 16;

/// Takes the port. This comes before the build, so that a busy port is reported at once.
pub fn listen(port: u16) -> Result<TcpListener> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}; choose another with --port"))
}

/// Serves the files in `site` until the program is stopped.
pub fn forever(listener: &TcpListener, site: &Path) -> Result<()> {
    say(format!("Tiercast is at http://{}/ (Ctrl-C stops it)", listener.local_addr()?));
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // An error here is a browser that has hung up, which concerns nobody else.
            scope.spawn(move || answer(&stream, site).ok());
        }
    });
    Ok(())
}

fn answer(mut stream: &TcpStream, site: &Path) -> io::Result<()> {
    let lines = BufReader::new(stream.take(MAX_REQUEST_BYTES)).lines().map_while(Result::ok);
    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    match request.first() {
        Some(request_line) => stream.write_all(&response(request_line, site)),
        None => Ok(()),
    }
}

fn response(request_line: &str, site: &Path) -> Vec<u8> {
    let mut words = request_line.split(' ');
    let method = words.next().unwrap_or_default();
    let file = words.next().and_then(|target| locate(target, site));
    let (status, kind, body) = match file.and_then(|file| Some((media_type(&file), fs::read(file).ok()?))) {
        _ if !["GET", "HEAD"].contains(&method) => ("501 Not Implemented", "text/plain", Vec::new()),
        Some((kind, body)) => ("200 OK", kind, body),
        None => ("404 Not Found", "text/plain", b"Not found\n".to_vec()),
    };
    let isolation: String = HEADERS.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\
         Cache-Control: no-cache\r\nConnection: close\r\n{isolation}\r\n",
        body.len()
    );
    [head.as_bytes(), if method == "HEAD" { &[] } else { &body }].concat()
}

/// The file that a request names, unless that is outside the site.
fn locate(target: &str, site: &Path) -> Option<PathBuf> {
    let path = percent_decode_str(target.split('?').next()?.strip_prefix('/')?).decode_utf8().ok()?;
    let is_inside = Path::new(&*path).components().all(|part| matches!(part, Component::Normal(_)));
    let file = is_inside.then(|| site.join(&*path))?;
    Some(if file.is_dir() { file.join("index.html") } else { file })
}

fn media_type(file: &Path) -> &'static str {
    match file.extension().and_then(|extension| extension.to_str()).unwrap_or_default() {
        "html" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "csv" => "text/csv; charset=utf-8",
        "txt" | "md" | "ts" => "text/plain; charset=utf-8",
        "json" | "tiercast" => "application/json",
        "webmanifest" => "application/manifest+json",
        "wasm" => "application/wasm",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "ico" => "image/x-icon",
        "woff2" => "font/woff2",
        _ => "application/octet-stream",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn only_the_site_is_served_and_it_is_isolated() {
        let folder = std::env::temp_dir().join(format!("tiercast-serve-{}", std::process::id()));
        for name in ["site/index.html", "site/an engine.wasm", "outside.txt"] {
            files::write(&folder.join(name), name).unwrap();
        }
        let ask = |line: &str| String::from_utf8(response(line, &folder.join("site"))).unwrap();

        let page = ask("GET /?example=1 HTTP/1.1");
        assert!(page.starts_with("HTTP/1.1 200") && page.ends_with("\r\n\r\nsite/index.html"), "{page}");
        assert!(page.contains("Cross-Origin-Opener-Policy: same-origin\r\n"));
        assert!(page.contains("Cross-Origin-Embedder-Policy: require-corp\r\n"));
        let module = ask("HEAD /an%20engine.wasm HTTP/1.1");
        assert!(module.contains("Content-Type: application/wasm") && module.ends_with("\r\n\r\n"));

        let absolute = format!("/{}", folder.join("outside.txt").display());
        for target in ["/absent", "/../outside.txt", "/%2e%2e/outside.txt", &absolute] {
            assert!(ask(&format!("GET {target} HTTP/1.1")).starts_with("HTTP/1.1 404"), "{target}");
        }
        assert!(ask("POST / HTTP/1.1").starts_with("HTTP/1.1 501"));
        files::remove(&folder).unwrap();
    }
}
