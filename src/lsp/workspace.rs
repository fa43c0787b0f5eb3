//! What is known of each open file, and when it stops being true.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types::PublishDiagnosticsParams;

use super::analysis::{Analysis, Stamp};
use super::background::{Background, Progress, Ticket};
use super::buffers::{Buffer, Buffers};
use super::diagnostics::notices;
use super::options::ClientOptions;
use super::queries::Queries;
use super::uri;

/// How many texts from a burst of keystrokes are kept, in search of one that parses.
const MOST_SKIPPED: usize = 16;

pub struct Workspace {
    options: ClientOptions,
    background: Arc<Background>,
    buffers: Buffers,
    documents: BTreeMap<String, Document>,
}

#[derive(Default)]
struct Document {
    analysis: Option<Rc<Analysis>>,
    /// The last analysis with an index.
    indexed: Option<Rc<Analysis>>,
    /// The texts that were replaced before they were checked, oldest first.
    skipped: Vec<Buffer>,
    /// Always of the very texts that `analysis` read.
    proof: Option<(Ticket, Vec<Progress>)>,
    needs_check: bool,
    needs_proof: bool,
    needs_showing: bool,
    shown: Option<PublishDiagnosticsParams>,
}

impl Document {
    fn reads(&self, path: &Path) -> bool {
        self.analysis.as_ref().is_none_or(|analysis| analysis.reads(path))
    }

    fn forget_proof(&mut self, background: &Background) {
        if let Some((ticket, _)) = self.proof.take() {
            background.cancel(ticket);
        }
    }
}

impl Workspace {
    pub fn new(options: ClientOptions, background: Arc<Background>) -> Workspace {
        Workspace { options, background, buffers: Buffers::default(), documents: BTreeMap::new() }
    }

    pub fn open(&mut self, uri: &str, text: String, version: Option<i32>) {
        self.close(uri);
        self.buffers
            .by_uri
            .insert(uri.into(), Buffer { path: uri::to_path(uri), text, version, is_edited: false });
        self.documents.insert(uri.into(), Document::default());
        self.outdate(uri, true);
    }

    pub fn edit(&mut self, uri: &str, text: String, version: Option<i32>) {
        // The texts as they were opened may be the last that parse.
        if self.documents.values().any(|document| document.analysis.is_none()) {
            self.refresh();
        }
        let (Some(buffer), Some(document)) = (self.buffers.by_uri.get_mut(uri), self.documents.get_mut(uri))
        else {
            return;
        };
        let edited = Buffer { path: buffer.path.clone(), text, version, is_edited: true };
        let replaced = std::mem::replace(buffer, edited);
        if document.needs_check {
            document.skipped.push(replaced);
            document.skipped.drain(..document.skipped.len().saturating_sub(MOST_SKIPPED));
        }
        self.outdate(uri, false);
    }

    pub fn save(&mut self, uri: &str) {
        let Some(buffer) = self.buffers.by_uri.get_mut(uri) else { return };
        buffer.is_edited = false;
        self.outdate(uri, true);
    }

    pub fn close(&mut self, uri: &str) {
        let Some(mut document) = self.documents.remove(uri) else { return };
        document.forget_proof(&self.background);
        self.buffers.by_uri.remove(uri);
        self.outdate(uri, true);
    }

    /// Marks the documents that read the file, or may have failed for want of it.
    fn outdate(&mut self, uri: &str, then_prove: bool) {
        let path = uri::to_path(uri);
        for document in self.documents.values_mut() {
            let has_errors = document.analysis.as_ref().is_some_and(|analysis| analysis.loaded.has_errors());
            if has_errors || document.reads(&path) {
                (document.needs_check, document.needs_proof) = (true, then_prove);
            }
        }
    }

    /// Notices what other programs have done to the components that are not open, and to proof files.
    pub fn look_at_disk(&mut self) {
        for document in self.documents.values_mut() {
            let scripts_changed = document.proof.iter().flat_map(|(_, progress)| progress).any(|step| {
                matches!(step, Progress::Started { stamps, .. } if stamps.iter().any(Stamp::is_outdated))
            });
            if scripts_changed {
                document.forget_proof(&self.background);
            }
            if scripts_changed || document.analysis.iter().flat_map(|old| &old.stamps).any(Stamp::is_outdated)
            {
                let reads_edits =
                    self.buffers.by_uri.values().any(|open| open.is_edited && document.reads(&open.path));
                document.needs_check = true;
                document.needs_proof |= !reads_edits;
            }
        }
    }

    pub fn record(&mut self, ticket: Ticket, step: Progress) {
        for document in self.documents.values_mut() {
            if let Some((_, progress)) = document.proof.as_mut().filter(|(own, _)| *own == ticket) {
                progress.push(step);
                document.needs_showing = true;
                return;
            }
        }
    }

    /// Checks what is outdated, and starts the proofs that are due.
    fn refresh(&mut self) {
        for (uri, document) in self.documents.iter_mut().filter(|(_, document)| document.needs_check) {
            let buffer = &self.buffers.by_uri[uri];
            let analyse =
                |buffer: &Buffer| Rc::new(Analysis::of(buffer, &self.buffers, &self.options.settings));
            let (analysis, skipped) = (analyse(buffer), std::mem::take(&mut document.skipped));
            let mut newest_first =
                std::iter::once(Rc::clone(&analysis)).chain(skipped.iter().rev().map(analyse));
            document.indexed = newest_first.find(|found| found.index().is_some()).or(document.indexed.take());
            let is_sound = !analysis.loaded.has_errors();
            if !is_sound || !document.analysis.as_ref().is_some_and(|old| old.has_same_sources(&analysis)) {
                document.forget_proof(&self.background);
            }
            if is_sound && document.needs_proof && !buffer.is_edited && document.proof.is_none() {
                let component = analysis.loaded.components.first();
                document.proof = component.map(|component| (self.background.request(component), Vec::new()));
            }
            document.analysis = Some(analysis);
            (document.needs_check, document.needs_proof, document.needs_showing) = (false, false, true);
        }
    }

    pub fn queries(&mut self, uri: &str) -> Option<Queries<'_>> {
        self.refresh();
        let (buffer, document) = (self.buffers.by_uri.get(uri)?, self.documents.get(uri)?);
        let (analysis, indexed) = (document.analysis.as_deref()?, document.indexed.as_deref());
        let progress = document.proof.as_ref().map_or(&[][..], |(_, progress)| progress);
        Some(Queries { buffer, analysis, indexed, progress, buffers: &self.buffers, options: &self.options })
    }

    /// The diagnostics of each document for which they have changed.
    pub fn news(&mut self) -> Vec<PublishDiagnosticsParams> {
        self.refresh();
        let mut news = Vec::new();
        for (uri, document) in self.documents.iter_mut().filter(|(_, document)| document.needs_showing) {
            let Some(analysis) = &document.analysis else { continue };
            let progress = document.proof.as_ref().map(|(_, progress)| progress.as_slice());
            let current = PublishDiagnosticsParams {
                uri: uri.as_str().into(),
                version: self.buffers.by_uri[uri].version,
                diagnostics: notices(analysis, progress, &self.buffers),
            };
            if document.shown.as_ref() != Some(&current) {
                news.push(current.clone());
            }
            (document.shown, document.needs_showing) = (Some(current), false);
        }
        news
    }
}
