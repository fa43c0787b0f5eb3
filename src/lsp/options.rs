//! What the client chose in its `initialize` request.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use super::params::Initialize;
use super::uri;
use crate::model::Settings;
use crate::runtime::{Deadline, environment};

#[derive(Clone)]
pub struct ClientOptions {
    pub settings: Settings,
    pub proofs: Option<PathBuf>,
    pub timeout: Duration,
    pub time_to_infer: Option<Duration>,
    pub jobs: usize,
    pub nests_symbols: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    include: Vec<PathBuf>,
    strict: bool,
    maxint: Option<i64>,
    minint: Option<i64>,
    proofs: Option<PathBuf>,
    timeout: Option<f64>,
    infer: Option<f64>,
    jobs: Option<NonZeroUsize>,
}

impl ClientOptions {
    pub fn read(request: &Initialize) -> Result<ClientOptions, String> {
        let written = Option::<Written>::deserialize(&request.initialization_options);
        let written = written.map_err(|error| error.to_string())?.unwrap_or_default();
        let first_folder = request.workspace_folders.iter().flatten().next().map(|folder| &folder.uri);
        let root = request.root_uri.as_ref().or(first_folder);
        let root = root.map(|root| uri::to_path(root.as_ref())).unwrap_or_default();
        let resolve =
            |folder: &PathBuf| root.join(folder).canonicalize().unwrap_or_else(|_| root.join(folder));
        let usual = Settings::default();
        let settings = Settings {
            include_folders: written.include.iter().map(resolve).collect(),
            strict: written.strict,
            maxint: written.maxint.unwrap_or(usual.maxint),
            minint: written.minint.unwrap_or(usual.minint),
        };
        let timeout =
            Deadline::limit(written.timeout.unwrap_or(10.0)).map_err(|why| format!("`timeout`: {why}"))?;
        let time_to_infer =
            Some(written.infer.unwrap_or(30.0)).filter(|seconds| *seconds != 0.0).map(Deadline::limit);
        let time_to_infer = time_to_infer.transpose().map_err(|why| format!("`infer`: {why}"))?;
        if settings.maxint < 1 || settings.minint > 0 {
            return Err("`maxint` must be at least 1, and `minint` at most 0".into());
        }
        // One core is left to the editor.
        let spare_cores = (environment::cores() - 1).max(1);
        let symbols = &request.capabilities["textDocument"]["documentSymbol"];
        Ok(ClientOptions {
            settings,
            proofs: written.proofs.as_ref().map(resolve),
            timeout,
            time_to_infer,
            jobs: written.jobs.map_or(spare_cores, NonZeroUsize::get),
            nests_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
        })
    }
}
