//! Any bytes as a table: an error, or valid profiles that survive being saved and read again.

use terrainguard::{ErrorKind, Format, Options, Profile, Writer};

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
