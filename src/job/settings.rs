//! A job as the flags that would repeat it.

use std::sync::Arc;

use super::{Job, Profiles};
use crate::options::{Setting, Zone, source_text};

impl Job {
    /// Returns each source, and each option that was stated: the ground, what is to be seen, the options, and the site rules.
    pub(crate) fn settings(&self) -> Vec<Setting> {
        let (mut settings, options) = (self.settings_of_the_ground(), &*self.options);
        let is_new = |setting: &Setting| settings.iter().all(|known| known.0 != setting.0);
        let stated = Vec::from_iter(options.settings(|_| true).into_iter().filter(is_new));

        for target in &options.targets {
            add_source(&mut settings, if target.is_a_point() { "points" } else { "area" }, &target.source);
        }
        options.near.iter().for_each(|near| add_source(&mut settings, "near", &near.source));
        options.camera_models.iter().for_each(|model| add_source(&mut settings, "camera-models", &model.source));
        settings.extend(stated);

        let [sites, gateway] = [&options.sites, &options.gateway].map(|list| list.as_deref().unwrap_or_default());
        for (name, list) in [
            ("guards", &self.guards[..]),
            ("existing", &options.existing),
            ("keep", &options.keep),
            ("sites", sites),
            ("extra-sites", &options.extra_sites),
            ("gateway", gateway),
        ] {
            list.iter().for_each(|site| add_source(&mut settings, name, &site.source));
        }
        for (name, list) in ["forbid", "allow", "ignore"].into_iter().zip(self.zones()) {
            list.iter().for_each(|zone| add_source(&mut settings, name, &zone.source));
        }
        // A list that is empty still bars all that is not in it.
        let lists = [("sites", options.sites.as_ref().map(Vec::len)), ("allow", options.allow.as_ref().map(Vec::len))];
        lists.into_iter().filter(|list| list.1 == Some(0)).for_each(|list| add_source(&mut settings, list.0, &None));
        settings
    }

    /// Returns the rasters and the lines, with the options that they were opened with.
    fn settings_of_the_ground(&self) -> Vec<Setting> {
        let mut settings = match &self.profiles {
            Some(Profiles::InMemory(profile)) => profile.settings(),
            Some(Profiles::Table(table)) => vec![("profile".into(), source_text(table))],
            None => self.raster.iter().flat_map(|raster| raster.settings.iter().cloned()).collect(),
        };
        settings.extend((!self.lines_in_memory.is_empty()).then(|| ("line".into(), None)));
        settings.extend(self.lines.iter().map(|source| ("line".into(), source_text(source))));
        settings
    }

    /// The zones to forbid, to allow and to ignore.
    pub(crate) fn zones(&self) -> [&[Zone]; 3] {
        [&self.options.forbid, self.options.allow.as_deref().unwrap_or_default(), &self.options.ignore]
    }
}

/// Adds the source of a site or a shape, unless the one before came from there too.
fn add_source(settings: &mut Vec<Setting>, name: &str, source: &Option<Arc<str>>) {
    if settings.last().is_none_or(|last| (&*last.0, &last.1) != (name, source)) {
        settings.push((name.to_owned(), source.clone()));
    }
}
