use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use super::*;

/// Serves a folder's files, whole, on a port of this machine.
fn serve(folder: &Folder) -> u16 {
    let (listener, root) = (TcpListener::bind("127.0.0.1:0").unwrap(), folder.path(""));
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head = Vec::from_iter(
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()),
            );
            let Some(request) = head.first() else { continue };
            let body = std::fs::read(root.join(request.split(['/', '?', ' ']).nth(2).unwrap_or_default()));
            let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
            let _ = write!(stream, "HTTP/1.0 {status}\r\nContent-Length: {}\r\n\r\n", body.len());
            let _ = stream.write_all(if request.starts_with("HEAD") { &[] } else { &body });
        }
    });
    port
}

#[test]
fn a_password_or_a_token_reaches_no_file_and_no_message() {
    let folder = ground();
    folder.write(
        "road.geojson",
        collection(&[feature("LineString", &[[0.0, 0.0], [2300.0, 0.0]], json!({"tunnel": "yes"}))]),
    );
    folder.write("guard.geojson", collection(&[feature("Point", &[[0.0, 0.0]], json!({"radius": 9}))]));
    folder.write(
        "house.geojson",
        collection(&[feature("LineString", &[[9.0, -9.0], [9.0, 9.0]], json!({"storeys": 2}))]),
    );
    let port = serve(&folder);
    for form in
        ["http://user:s3cret@HOST/FILE", "http://HOST/FILE?token=s3cret", "http://HOST/FILE?v=1&X-Amz-Signature=s3cret"]
    {
        let url =
            |file: &str| format!("'{}'", form.replace("HOST", &format!("127.0.0.1:{port}")).replace("FILE", file));
        let run = |[dem, line, guards, houses]: [&str; 4], status: i32| {
            let inputs =
                format!("--dem {} --line {} --guards {} --buildings {}", url(dem), url(line), url(guards), url(houses));
            let outputs = "-o out/s.json -o out/s.gpkg -o out/s.kml --report out/s.html --plot out/s.svg";
            let (found, out, said) = folder.try_run(&format!(
                "mkdir -p out; no_proxy=127.0.0.1 terrainguard assess {inputs} --building-height 3 {outputs}"
            ));
            assert!(found == status && said.contains("127.0.0.1") && !(out + &said).contains("s3cret"), "{said}");
        };
        let files = ["flat.tif", "road.geojson", "guard.geojson", "house.geojson"];
        run(files, 0);
        assert_eq!(folder.try_run("grep -rl s3cret out").1, "");
        assert!(folder.read("out/s.html").contains(&format!("127.0.0.1:{port}/flat.tif")));
        for missing in 0..4 {
            run(std::array::from_fn(|place| if place == missing { "none" } else { files[place] }), 1);
        }
    }
    // No such driver, so nothing is asked of any host.
    for source in [
        "NOSUCH:dbname=gis password=s3cret user=me",
        "NOSUCH:server=db;uid=me;pwd=s3cret",
        "NOSUCH:password='s3cret two'",
    ] {
        let said = folder.says(&format!("site --range inf --dem flat.tif --line \"{source}\""), 1, "NOSUCH");
        assert!(!said.contains("s3cret") && !said.contains("two"), "{said}");
    }
}
