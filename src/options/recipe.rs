//! What a job was given, so that a report can show it and say how to repeat it.

use std::path::Path;
use std::sync::Arc;

use super::spec::{Kind, Operation, Spec, Topic};
use super::table::OPTIONS;
use super::{Options, Site, Zone};
use crate::secrets::without_secrets;

/// A flag, less its hyphens, and its value. That is `None` for data that came from memory.
pub(crate) type Setting = (String, Option<Arc<str>>);

#[derive(Debug, Default)]
pub(crate) struct Recipe {
    pub operation: &'static str,
    pub settings: Vec<Setting>,
    /// The zones to forbid, to allow and to ignore.
    pub zones: [Vec<Zone>; 3],
    /// The CRS of those that state none, if it is not the lines'.
    pub zone_crs: Option<String>,
}

/// A path, or text that is short enough to be typed; with no secrets.
pub(crate) fn source_text(source: &Path) -> Option<Arc<str>> {
    source.to_str().filter(|text| text.len() <= 1000).map(|text| without_secrets(text).into())
}

impl Options {
    /// Those that are set, of some topics.
    pub(crate) fn settings(&self, is_wanted: impl Fn(Topic) -> bool) -> Vec<Setting> {
        let set = OPTIONS.iter().filter(|spec| is_wanted(spec.topic) && spec.is_set(self));
        // A CRS may be given by its URL.
        let shown = |spec: &Spec, text: String| if spec.kind == Kind::Crs { without_secrets(&text) } else { text };
        set.filter_map(|spec| Some((spec.name.to_owned(), Some(shown(spec, (spec.field?.text)(self)).into()))))
            .collect()
    }
}

impl Recipe {
    /// `ground` names the rasters and the lines, with the options that they were opened with.
    pub fn new(operation: Operation, ground: Vec<Setting>, guards: &[Site], options: &Options) -> Arc<Self> {
        let own = options.settings(|_| true).into_iter().filter(|own| ground.iter().all(|known| known.0 != own.0));
        let mut settings = ground.clone();
        let of_targets =
            options.targets.iter().map(|own| (if own.is_a_point() { "points" } else { "area" }, &own.source));
        let mut shapes = Vec::from_iter(of_targets.chain(options.near.iter().map(|near| ("near", &near.source))));
        shapes.extend(options.camera_models.iter().map(|model| ("camera-models", &model.source)));
        shapes.dedup();
        settings.extend(shapes.into_iter().map(|(name, source)| (name.to_owned(), source.clone())).chain(own));
        let [sites, gateway] = [&options.sites, &options.gateway].map(|list| list.as_deref().unwrap_or_default());
        let zones = [options.forbid.clone(), options.allow.clone().unwrap_or_default(), options.ignore.clone()];
        let mut add = |name: &str, source: &Option<Arc<str>>| {
            if settings.last().is_none_or(|last| (&*last.0, &last.1) != (name, source)) {
                settings.push((name.to_owned(), source.clone()));
            }
        };
        for (name, list) in [
            ("guards", guards),
            ("existing", &options.existing),
            ("keep", &options.keep),
            ("sites", sites),
            ("extra-sites", &options.extra_sites),
            ("gateway", gateway),
        ] {
            list.iter().for_each(|site| add(name, &site.source));
        }
        for (name, list) in ["forbid", "allow", "ignore"].into_iter().zip(&zones) {
            list.iter().for_each(|zone| add(name, &zone.source));
        }
        // A list that is empty still bars all that is not in it.
        let lists = [("sites", options.sites.as_ref().map(Vec::len)), ("allow", options.allow.as_ref().map(Vec::len))];
        lists.into_iter().filter(|list| list.1 == Some(0)).for_each(|list| add(list.0, &None));
        Arc::new(Self { operation: operation.name(), settings, zones, zone_crs: options.line_crs.clone() })
    }
}
