//! What results were reached from, and with what.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::prover::solver::z3_version;
use crate::source::SourceFile;

#[derive(Serialize, Deserialize)]
pub struct Provenance {
    pub(super) tappet: String,
    pub(super) z3: String,
    pub(super) settings: RunSettings,
    pub(super) sources: Vec<SourceHash>,
}

/// Every option that can change a result.
#[derive(Clone, Serialize, Deserialize)]
pub struct RunSettings {
    pub paths: Vec<String>,
    pub include: Vec<String>,
    pub proofs: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<String>,
    /// The files of `--data` after the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub more_data: Vec<String>,
    pub only: Vec<String>,
    pub strict: bool,
    pub maxint: i64,
    pub minint: i64,
    /// In seconds.
    pub timeout: f64,
    pub engine: String,
    pub scripts: bool,
    pub cache: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SourceHash {
    pub path: String,
    /// Of the decoded text, so that a checkout with other line ends has the same.
    pub blake3: String,
}

impl Provenance {
    pub fn new(settings: RunSettings, sources: &[Arc<SourceFile>]) -> Self {
        let hash = |file: &Arc<SourceFile>| SourceHash {
            path: file.path().display().to_string(),
            blake3: blake3::hash(file.text().as_bytes()).to_string(),
        };
        Self {
            tappet: env!("CARGO_PKG_VERSION").into(),
            z3: z3_version(),
            settings,
            sources: sources.iter().map(hash).collect(),
        }
    }

    /// The first difference from `other` that could change a result. Where files lie is none.
    pub(super) fn difference(&self, other: &Provenance) -> Option<String> {
        let named = |own: &Provenance| {
            let versions = [("Tappet".to_string(), own.tappet.clone()), ("Z3".to_string(), own.z3.clone())];
            let settings = RunSettings {
                paths: Vec::new(),
                include: Vec::new(),
                proofs: None,
                data: None,
                more_data: Vec::new(),
                ..own.settings.clone()
            };
            versions.into_iter().chain(settings.by_name())
        };
        if let Some(((name, own), (_, others))) =
            named(self).zip(named(other)).find(|(own, others)| own != others)
        {
            return Some(format!("{name} is {own} in one and {others} in the other"));
        }
        let (own, others) = (&self.sources, &other.sources);
        let same = own
            .iter()
            .zip(others)
            .take_while(|(own, other)| own.name() == other.name() && own.blake3 == other.blake3);
        let position = same.count();
        match (own.get(position), others.get(position)) {
            (Some(own), Some(other)) if own.name() == other.name() => Some(format!("{} differs", own.path)),
            (first, second) => {
                let odd = if own.len() >= others.len() { first } else { second };
                Some(format!("{} was read by one, and not by the other at that point", odd?.path))
            }
        }
    }
}

impl SourceHash {
    fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }
}

impl RunSettings {
    pub(super) fn by_name(&self) -> Vec<(String, String)> {
        let Self {
            paths,
            include,
            proofs,
            data,
            more_data,
            only,
            strict,
            maxint,
            minint,
            timeout,
            engine,
            scripts,
            cache,
        } = self;
        let list = |items: &[String]| if items.is_empty() { "not given".into() } else { items.join(", ") };
        let yes = |is_on: &bool| if *is_on { "yes" } else { "no" }.to_string();
        let settings = [
            ("paths", list(paths)),
            ("include", list(include)),
            ("proofs", list(proofs.as_slice())),
            ("only", list(only)),
            ("strict", yes(strict)),
            ("maxint", maxint.to_string()),
            ("minint", minint.to_string()),
            ("timeout", format!("{timeout} s")),
            ("engine", engine.clone()),
            ("scripts", yes(scripts)),
            ("cache", yes(cache)),
        ];
        settings
            .into_iter()
            .chain(data.iter().chain(more_data).map(|path| ("data", path.clone())))
            .map(|(name, value)| (name.into(), value))
            .collect()
    }
}
