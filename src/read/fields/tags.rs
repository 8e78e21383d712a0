//! Reads OpenStreetMap's tags where they are packed into one field.

/// GDAL, osm2pgsql and Overpass pack tags into these fields.
const PACKED: [&str; 3] = ["other_tags", "all_tags", "tags"];

/// In a filter, these words are not the names of fields.
const SQL_WORDS: [&str; 19] = [
    "and",
    "or",
    "not",
    "is",
    "null",
    "in",
    "like",
    "ilike",
    "between",
    "escape",
    "as",
    "true",
    "false",
    "integer",
    "float",
    "numeric",
    "character",
    "boolean",
    "fid",
];

pub(crate) fn is_packed(field: &str) -> bool {
    PACKED.iter().any(|packed| field.eq_ignore_ascii_case(packed))
}

/// Returns the keys and values in `"height"=>"30","name"=>"a \"b\""`, or in a JSON object, and whether `text` was
/// whole. A shapefile cuts long text short.
pub(crate) fn unpacked(text: &str) -> (Vec<(String, String)>, bool) {
    if text.starts_with('{') {
        let Ok(object) = serde_json::from_str::<serde_json::Map<_, _>>(text) else { return (Vec::new(), false) };
        let plain = |value: serde_json::Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        return (
            object.into_iter().filter(|tag| !tag.1.is_null()).map(|(key, value)| (key, plain(value))).collect(),
            true,
        );
    }
    let (mut rest, mut tags) = (text.trim(), Vec::new());
    while rest.starts_with('"') {
        let key = take_quoted(&mut rest);
        rest = rest.trim_start_matches([' ', '=', '>']);
        let Some(tag) = key.zip(take_quoted(&mut rest)) else { return (tags, false) };
        tags.push(tag);
        rest = rest.trim_start_matches([',', ' ']);
    }
    (tags, true)
}

fn take_quoted(rest: &mut &str) -> Option<String> {
    let (mut characters, mut word) = (rest.strip_prefix('"')?.chars(), String::new());
    loop {
        match characters.next()? {
            '"' => break,
            '\\' => word.push(characters.next()?),
            other => word.push(other),
        }
    }
    *rest = characters.as_str();
    Some(word)
}

/// Rewrites the attribute `filter` so that each name which is not among `fields` is looked up in the packed tags, if
/// there are any.
#[cfg_attr(not(feature = "gdal"), allow(dead_code))]
pub(crate) fn filter_on_tags(filter: &str, fields: &[String]) -> String {
    let Some(packed) = fields.iter().find(|field| PACKED[..2].contains(&field.as_str())) else { return filter.into() };
    let (mut rest, mut rewritten) = (filter, String::new());
    while let Some(first) = rest.chars().next() {
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        let length = match first {
            '\'' | '"' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            _ if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (word, after) = rest.split_at(length);
        let name = word.trim_matches('"');
        let is_known = fields.iter().map(String::as_str).chain(SQL_WORDS).any(|known| known.eq_ignore_ascii_case(name));
        let is_name = (first.is_alphabetic() || first == '"') && !after.trim_start().starts_with('(');
        match is_name && !is_known && !name.starts_with("OGR_") {
            true => rewritten += &format!("hstore_get_value({packed}, '{}')", name.replace('\'', "''")),
            false => rewritten += word,
        }
        rest = after;
    }
    rewritten
}
