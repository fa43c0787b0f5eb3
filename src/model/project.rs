//! The rules on imports that no single component can check.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::elaborate::machine_name;
use super::{Component, ComponentKind, Link, Reference};
use crate::source::{Diagnostic, SourceFile};

/// Checks the tree of imports below each implementation, as far as `components` implement it.
pub struct Project<'a> {
    /// By the file of the machine that they implement.
    implementations: FxHashMap<*const SourceFile, Vec<&'a Component>>,
}

fn file_of(component: &Component) -> *const SourceFile {
    Arc::as_ptr(&component.span.file)
}

fn links(component: &Component, link: Link) -> impl Iterator<Item = &Reference> {
    component.references.iter().filter(move |reference| reference.link == link)
}

impl<'a> Project<'a> {
    pub fn new(components: &'a [Arc<Component>]) -> Self {
        let mut implementations = FxHashMap::<_, Vec<_>>::default();
        for component in components.iter().filter(|component| component.kind == ComponentKind::Implementation)
        {
            let machine = component.levels().last().unwrap_or(component);
            implementations.entry(file_of(machine)).or_default().push(&**component);
        }
        Self { implementations }
    }

    /// The first rule that the imports below `root` break.
    pub fn check(&self, root: &'a Component) -> Result<(), Box<Diagnostic>> {
        let mut imported = IndexMap::new();
        let mut above = root.levels().last().map(file_of).into_iter().collect();
        self.descend(&[root], "", &mut above, &mut imported)?;
        for seen in
            root.levels().flat_map(|level| links(level, Link::Sees)).filter(|seen| seen.instance.has_state())
        {
            if let Some(import) = imported.get(seen.instance.name.as_str()) {
                let message =
                    format!("`{}` sees `{}`, which is imported below it", root.name, seen.instance.name);
                let error =
                    Diagnostic::error(&seen.span, message).with_related(&import.span, "imported here");
                return Err(error
                    .with_help(
                        "a call could then change the seen machine, which obligations assume it cannot",
                    )
                    .into());
            }
        }
        Ok(())
    }

    /// `alternatives` implement one machine, so what several of them import counts once.
    fn descend(
        &self,
        alternatives: &[&'a Component],
        prefix: &str,
        above: &mut Vec<*const SourceFile>,
        imported: &mut IndexMap<String, &'a Reference>,
    ) -> Result<(), Box<Diagnostic>> {
        let imports = alternatives.iter().flat_map(|implementation| links(implementation, Link::Imports));
        let imports: IndexMap<_, _> =
            imports.map(|import| (format!("{prefix}{}", import.instance.name), import)).collect();
        for (name, import) in imports {
            let machine = file_of(&import.instance);
            if above.contains(&machine) {
                let error =
                    Diagnostic::error(&import.span, format!("`{name}` is imported by what implements it"));
                return Err(error.with_help("its operations would call themselves without end").into());
            }
            match imported.insert(name.clone(), import) {
                Some(first) if import.instance.has_state() => {
                    let error = Diagnostic::error(
                        &import.span,
                        format!("the instance `{name}` is imported twice in this project"),
                    );
                    let reason = "each importer assumes that it alone changes the instance; use SEES, or name a second one, as in `other.M`";
                    return Err(error.with_related(&first.span, "also here").with_help(reason).into());
                }
                Some(_) => continue,
                None => above.push(machine),
            }
            let below = self.implementations.get(&machine).map_or(&[][..], Vec::as_slice);
            self.descend(below, &name[..name.len() - machine_name(&name).len()], above, imported)?;
            above.pop();
        }
        Ok(())
    }
}
