//! Loading a component with its data, and giving every deferred set its elements.

use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::bounds::{Bounds, BoundsReader, SetSize, misspelt_scopes};
use super::constants::{assumptions, data_assumptions};
use crate::logic::{Symbol, Term, Type};
use crate::model::{
    Component, Conjunct, Data, DataInput, Instance, Link, Loader, Operation, Rewrite, Scope, Settings,
};
use crate::source::Diagnostic;

/// A component in which every given set is enumerated.
pub struct FiniteModel {
    pub root: Arc<Component>,
    pub(super) data: Option<Data>,
    pub settings: Settings,
    /// Each deferred set that the data left out, as the enumerated set that takes its place, with its size.
    pub sizes: IndexMap<Type, usize>,
    /// The names that a user's formulas may use.
    pub scope: Scope,
    /// Whether the operations of seen machines are steps too.
    fires_seen: bool,
    /// If there is data and the file prefers other ends of NAT and INT: the model under the usual ones.
    pub(super) without_preferences: Option<Box<FiniteModel>>,
}

impl FiniteModel {
    /// The files of the component and of all that it references or refines.
    pub fn files(&self) -> IndexSet<&Path> {
        self.root.project().into_iter().rev().map(|part| part.span.file.path()).collect()
    }

    /// `None` if it adds an error to the diagnostics.
    pub fn load(
        path: &Path,
        data: Option<&DataInput>,
        settings: &Settings,
        bounds: Bounds,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<FiniteModel> {
        let root = Loader::new(settings).load_one(path, &mut Vec::new(), diagnostics)?;
        let preferred = BoundsReader::new(&root, &assumptions(&root), settings).preferred(bounds);
        let preferred = preferred.map_err(|error| diagnostics.push(error)).ok()?;
        if (preferred.maxint, preferred.minint) == (settings.maxint, settings.minint) {
            return FiniteModel::of(&root, data, preferred, bounds, diagnostics);
        }
        diagnostics.clear();
        let as_preferred = Loader::new(&preferred).load_one(path, &mut Vec::new(), diagnostics)?;
        let model = FiniteModel::of(&as_preferred, data, preferred, bounds, diagnostics)?;
        if data.is_none() {
            return Some(model);
        }
        let mut errors = Vec::new();
        let usual = |bounds, errors: &mut _| FiniteModel::of(&root, data, settings.clone(), bounds, errors);
        // A set whose size is MAXINT keeps the size that the preference gave it.
        let sizes: Vec<SetSize> = model.sizes.iter().map(|(set, size)| SetSize::of(*set, *size)).collect();
        let usual =
            usual(bounds, &mut Vec::new()).or_else(|| usual(Bounds { sizes: &sizes, ..bounds }, &mut errors));
        let help = "data is also checked without the bounds that the file prefers; `--maxint` sets one bound for both";
        let noted = errors.into_iter().filter(Diagnostic::is_error).map(|error| error.with_help(help));
        diagnostics.extend(noted);
        Some(FiniteModel { without_preferences: Some(usual?.into()), ..model })
    }

    /// With the bounds of `settings`, under which `root` was read.
    pub fn of(
        root: &Arc<Component>,
        data: Option<&DataInput>,
        settings: Settings,
        bounds: Bounds,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<FiniteModel> {
        let mut data =
            data.map_or(Some(None), |input| Data::load(input, root, &settings, diagnostics).map(Some))?;
        let mut listed = data.as_ref().map(|data| data.sets.clone()).unwrap_or_default();
        let (mut parts, mut facts) = (root.project(), assumptions(root));
        parts.extend(data.iter().flat_map(Data::parts));
        facts.extend(data.iter().flat_map(data_assumptions));
        let is_deferred = |set: &Type| set.as_carrier().is_some_and(|carrier| carrier.elements.is_empty());
        let sets = parts.iter().flat_map(|part| part.carriers.iter().copied());
        let deferred: IndexSet<Type> =
            sets.filter(|set| is_deferred(set) && !listed.contains_key(set)).collect();
        diagnostics.extend(misspelt_scopes(&parts, &deferred));
        let chosen = BoundsReader::new(root, &facts, &settings).with_listed(&listed).sizes(
            &deferred,
            &parts,
            bounds.sizes,
        );
        let (mut sizes, mut declared) = (IndexMap::new(), Scope::new(&settings));
        data.iter().map(|data| &data.component).chain([root]).for_each(|part| declared.add_component(part));
        for (set, size) in chosen.map_err(|error| diagnostics.push(error)).ok()? {
            let name = Symbol::new(&set.to_string());
            let stem = name.as_str().rsplit('.').next().unwrap_or_default();
            // A trace names the elements, so no other thing may have their names.
            let named = |gap| {
                (1..=size).map(|index| Symbol::new(&format!("{stem}{}{index}", "_".repeat(gap)))).collect()
            };
            let mut choices = (0..).map(named);
            let elements =
                choices.find(|names: &Vec<Symbol>| names.iter().all(|name| declared.get(*name).is_none()));
            let enumerated = Type::given(name, elements.expect("the model has finitely many names"));
            declared.add_carriers(enumerated);
            listed.insert(set, enumerated);
            sizes.insert(enumerated, size);
        }
        let mut rewrite = Rewrite::default();
        rewrite.carriers.extend(listed.iter().map(|(set, listed)| (*set, Term::universe(*listed))));
        let (root, mut scope) = (rewrite.component(root), Scope::new(&settings));
        scope.add_component(&root);
        if let Some(data) = &mut data {
            data.component = rewrite.component(&data.component);
            scope.add_component(&data.component);
        }
        listed.values().for_each(|set| scope.add_carriers(*set));
        Some(FiniteModel { root, data, settings, sizes, scope, fires_seen: false, without_preferences: None })
    }

    /// How an element is spelt in the table or the plan that it comes from, and where.
    pub(super) fn origin(&self, element: &str) -> Option<&String> {
        self.data.as_ref()?.origins.get(element)
    }

    pub fn has_data_assertions(&self) -> bool {
        self.data.iter().flat_map(Data::parts).any(|part| !part.assertions.is_empty())
    }

    /// The same, with only the set-ups that meet these predicates.
    #[must_use]
    pub fn assuming(self, predicates: impl IntoIterator<Item = Term>) -> FiniteModel {
        let mut root = Component::clone(&self.root);
        let span = root.span.clone();
        root.constraints.extend(predicates.into_iter().map(|term| Conjunct {
            label: None,
            term,
            span: span.clone(),
        }));
        FiniteModel { root: Arc::new(root), ..self }
    }

    #[must_use]
    pub fn firing_seen(self, fires_seen: bool) -> FiniteModel {
        FiniteModel { fires_seen, ..self }
    }

    /// The machines whose variables the component reads but cannot change, each with the link that leads to it.
    /// One that another of them owns is left out.
    fn outsiders(&self) -> Vec<(Link, &Component)> {
        let mut found = IndexMap::<Instance, (Link, &Component)>::new();
        for level in self.root.levels() {
            let references: Vec<_> =
                level.reach(|_| true).into_iter().flat_map(|part| &part.references).collect();
            let owners = references
                .iter()
                .copied()
                .chain(self.root.reach(|_| true).into_iter().flat_map(|part| &part.references));
            let owned: FxHashSet<Instance> =
                owners.filter(|one| one.link.owns()).map(|one| one.instance.id).collect();
            for reference in references.iter().filter(|one| !owned.contains(&one.instance.id)) {
                if reference.instance.has_state() {
                    found.entry(reference.instance.id).or_insert((reference.link, &reference.instance));
                }
            }
        }
        found.into_values().collect()
    }

    /// The seen and used machines whose variables keep their initial values.
    pub fn held_still(&self) -> Vec<(Link, Symbol)> {
        let still =
            self.outsiders().into_iter().filter(|(link, _)| !(self.fires_seen && *link == Link::Sees));
        still.map(|(link, machine)| (link, machine.name)).collect()
    }

    pub fn has_seen_operations(&self) -> bool {
        !self.seen_operations().is_empty()
    }

    /// The operations of seen machines that are steps. One whose name is taken gets its machine's before it.
    pub(super) fn seen_operations(&self) -> IndexMap<Symbol, &Arc<Operation>> {
        let own = self.root.levels().flat_map(|level| &level.operations);
        let (own, mut found): (FxHashSet<Symbol>, _) =
            (own.map(|operation| operation.name).collect(), IndexMap::new());
        for (_, machine) in
            self.outsiders().into_iter().filter(|(link, _)| self.fires_seen && *link == Link::Sees)
        {
            for operation in &machine.operations {
                let mut name = operation.name;
                while own.contains(&name) || found.contains_key(&name) {
                    name = Symbol::new(&format!("{}.{name}", machine.name));
                }
                found.insert(name, operation);
            }
        }
        found
    }
}
