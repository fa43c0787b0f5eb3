//! Picks obligations by id, glob, index or label, as `--only` does.

use std::fmt;
use std::str::FromStr;

use globset::{Glob, GlobSet, GlobSetBuilder};

use super::Obligation;

#[derive(Clone, Debug)]
pub struct Selection {
    text: String,
    indexes: Vec<usize>,
    globs: GlobSet,
}

impl Selection {
    /// `index` counts from 1 in the component.
    pub fn admits(&self, index: usize, obligation: &Obligation) -> bool {
        self.indexes.contains(&index)
            || self.globs.is_match(&obligation.id)
            || self.globs.is_match(&obligation.group)
    }

    /// For an item that admits nothing otherwise. An id may add a path, a case or a count to the label.
    pub fn admits_label(&self, obligation: &Obligation) -> bool {
        let id = &obligation.id[obligation.group.len().min(obligation.id.len())..];
        let label = id.trim_start_matches('/').rsplit_once('/').map_or("", |(label, _)| label);
        let mut labels = std::iter::successors(Some(label), |label| {
            let numbered = label.trim_end_matches(|letter: char| letter.is_ascii_digit());
            ["-", ".case", ".path"].into_iter().find_map(|word| numbered.strip_suffix(word))
        });
        labels.any(|label| self.globs.is_match(label))
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl FromStr for Selection {
    type Err = globset::Error;

    /// Reads a comma-separated list.
    fn from_str(list: &str) -> Result<Self, Self::Err> {
        let (mut indexes, mut globs) = (Vec::new(), GlobSetBuilder::new());
        for item in list.split(',').map(str::trim) {
            if let Ok(index) = item.parse() {
                indexes.push(index);
            } else {
                globs.add(Glob::new(item)?);
            }
        }
        Ok(Self { text: list.to_string(), indexes, globs: globs.build()? })
    }
}
