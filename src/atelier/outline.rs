//! The outline of a `.pog` file. What is not understood there might be a goal or a hypothesis.

use rustc_hash::FxHashSet;

use crate::source::xml::Element;

/// The element at fault, and what is wrong.
type OutlineError<'a> = (&'a Element, String);

pub(super) fn check_outline(root: &Element) -> Result<(), OutlineError<'_>> {
    if root.name != "Proof_Obligations" {
        return Err((root, format!("a .pog file starts with `Proof_Obligations`, not `{}`", root.name)));
    }
    if let Some(element) = find(root, &has_long_name) {
        let message = format!(
            "`{}` belongs to the oldest dialect of .pog files, which Tappet does not read; \
             generate the file again with a later Atelier B",
            element.name
        );
        return Err((element, message));
    }
    check_children(root)
}

fn has_long_name(element: &Element) -> bool {
    element.name.split('_').any(|word| matches!(word, "Expression" | "Predicate" | "Identifier"))
}

/// The first element below `parent` that passes `test`.
fn find<'e>(parent: &'e Element, test: &dyn Fn(&Element) -> bool) -> Option<&'e Element> {
    let mut pending: Vec<&Element> = parent.children.iter().rev().collect();
    while let Some(element) = pending.pop() {
        if test(element) {
            return Some(element);
        }
        pending.extend(element.children.iter().rev());
    }
    None
}

fn check_children(parent: &Element) -> Result<(), OutlineError<'_>> {
    let known: &[&str] = match parent.name.as_str() {
        "Proof_Obligations" => &["Define", "Proof_Obligation", "TypeInfos"],
        "Proof_Obligation" => &["Tag", "Definition", "Hypothesis", "Local_Hyp", "Simple_Goal"],
        "Simple_Goal" => &["Tag", "Ref_Hyp", "Goal", "Proof_State"],
        _ => {
            let goal =
                find(parent, &|inner| ["Goal", "Simple_Goal", "Proof_Obligation"].contains(&&inner.name[..]));
            return goal.map_or(Ok(()), |goal| {
                Err((goal, format!("`{}` cannot stand in `{}`", goal.name, parent.name)))
            });
        }
    };
    let mut numbers = FxHashSet::default();
    if let Some(second) = parent.named("Local_Hyp").find(|local| !numbers.insert(local.attribute("num"))) {
        return Err((second, "an earlier `Local_Hyp` has this number".into()));
    }
    if let Some(second) = parent.named("Goal").nth(1) {
        return Err((second, "a `Simple_Goal` has only one `Goal`".into()));
    }
    parent.children.iter().try_for_each(|child| match known.contains(&child.name.as_str()) {
        true => check_children(child),
        false if only_annotates(child) => Ok(()),
        false => {
            Err((child, format!("Tappet does not know the element `{}` in `{}`", child.name, parent.name)))
        }
    })
}

/// Tools add notes of their own. Those hold no formula, and cite none.
fn only_annotates(note: &Element) -> bool {
    let is_formula = |element: &Element| {
        ["Goal", "Hyp", "Def", "Pred", "Comparison"].iter().any(|word| element.name.contains(word))
    };
    !is_formula(note) && find(note, &is_formula).is_none()
}
