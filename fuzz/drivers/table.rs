//! Any bytes as a table: an error, or valid profiles that survive being saved and read again.

use terrainguard::{ErrorKind, Format, Line, Options, Profile, Site, Writer, Zone};

/// Says whether the bytes were a table.
pub fn run(bytes: &[u8]) -> bool {
    let options = Options::default();
    let profiles = match Profile::parse(bytes, &options) {
        Ok(profiles) => profiles,
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Input, "{error}");
            return false;
        }
    };
    for profile in profiles {
        Profile::with_voids(profile.distances().to_vec(), profile.elevations().to_vec()).unwrap();
        let mut saved = Vec::new();
        let mut writer = Writer::to_stream(&mut saved, Format::Csv).unwrap();
        writer.add_profile(&profile).and_then(|()| writer.finish()).unwrap();
        let again = Profile::parse(&saved, &options)
            .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&saved)));
        let bits = |profile: &Profile| {
            Vec::from_iter([profile.distances(), profile.elevations()].concat().into_iter().map(f64::to_bits))
        };
        assert!(again.len() == 1 && bits(&again[0]) == bits(&profile), "{}", String::from_utf8_lossy(&saved));
    }
    true
}

/// The same bytes as a file of sites, of zones and of vertices. It says how many of the three they were.
pub fn run_as_lists(bytes: &[u8]) -> usize {
    let path = std::env::temp_dir().join(format!("terrainguard-fuzz-{}.txt", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let options = Options::default();
    let outcomes = [
        Site::read(&path, &options).map(drop),
        Zone::read(&path, &options).map(drop),
        Line::read(&path, &options).map(drop),
    ];
    std::fs::remove_file(&path).unwrap();
    for error in outcomes.iter().filter_map(|outcome| outcome.as_ref().err()) {
        assert!([ErrorKind::Input, ErrorKind::Io, ErrorKind::Unsupported].contains(&error.kind()), "{error}");
    }
    outcomes.iter().filter(|outcome| outcome.is_ok()).count()
}
