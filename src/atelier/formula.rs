//! Formulas of a `.pog` file as terms.
//!
//! Only identifiers and empty sets take their type from the file; the rest is worked out, since
//! the older dialect leaves much untyped.

use rustc_hash::FxHashMap;

use super::spelling;
use crate::logic::{Binder, Op, Scheme, Symbol, Term, Type, TypePattern, Var};
use crate::model::Settings;
use crate::source::xml::Element;

/// Why a formula could not be read.
pub(super) type ReadResult<T> = Result<T, String>;

pub(super) struct FormulaReader<'a> {
    settings: &'a Settings,
    types: FxHashMap<&'a str, &'a Element>,
    /// The `Set` elements that declare a type, as opposed to a subset of another type.
    carriers: FxHashMap<&'a str, Type>,
    elements: FxHashMap<(Symbol, Type), Term>,
    /// The latest type of each name, for occurrences that have none.
    last_types: FxHashMap<Symbol, Type>,
    bound: Vec<Var>,
    /// The group's `Local_Hyp`s by number.
    pub local_hypotheses: FxHashMap<&'a str, ReadResult<Term>>,
}

fn required<'e>(element: &'e Element, attribute: &str) -> ReadResult<&'e str> {
    element.attribute(attribute).ok_or_else(|| format!("`{}` has no `{attribute}`", element.name))
}

pub(super) fn only_child(element: &Element) -> ReadResult<&Element> {
    match &element.children[..] {
        [child] => Ok(child),
        _ => Err(format!("`{}` must hold one formula", element.name)),
    }
}

fn name_of(id: &Element) -> ReadResult<Symbol> {
    let name = required(id, "value")?;
    Ok(suffix(id).map_or_else(|| Symbol::new(name), |suffix| Symbol::new(&format!("{name}${suffix}"))))
}

/// A suffix is a positive number. Atelier B also writes an empty one, or 0, for none.
fn suffix(id: &Element) -> Option<&str> {
    id.attribute("suffix")
        .map(|digits| digits.trim().trim_start_matches('0'))
        .filter(|digits| !digits.is_empty())
}

pub(super) fn enumerated_values(set: &Element) -> &[Element] {
    set.child("Enumerated_Values").map_or(&[], |values| &values.children)
}

impl<'a> FormulaReader<'a> {
    pub fn new(root: &'a Element, settings: &'a Settings) -> Self {
        let types = root.named("TypeInfos").flat_map(|infos| infos.named("Type"));
        let mut reader = Self {
            settings,
            types: types.filter_map(|ty| Some((ty.attribute("id")?, ty.children.first()?))).collect(),
            carriers: FxHashMap::default(),
            elements: FxHashMap::default(),
            last_types: FxHashMap::default(),
            bound: Vec::new(),
            local_hypotheses: FxHashMap::default(),
        };
        let sets = || root.named("Define").flat_map(|define| define.named("Set"));
        sets().for_each(|set| _ = reader.declare_carrier(set));
        root.named("Define").for_each(|define| reader.note_valued_sets(define));
        reader
    }

    /// An implementation that values a deferred set as integers leaves some formulas with the old type.
    fn note_valued_sets(&mut self, element: &'a Element) {
        if let Some(name) =
            element.attribute("value").filter(|_| element.name == "Id" && suffix(element).is_none())
            && self
                .carriers
                .get(name)
                .and_then(|ty| ty.as_carrier())
                .is_some_and(|carrier| carrier.elements.is_empty())
            && self.declared_type(element) == Some(Type::set(Type::integer()))
        {
            self.carriers.insert(name, Type::integer());
            self.last_types.insert(Symbol::new(name), Type::set(Type::integer()));
        }
        element.children.iter().for_each(|child| self.note_valued_sets(child));
    }

    fn declare_carrier(&mut self, set: &'a Element) -> Option<()> {
        let id = set.child("Id")?;
        let name = id.attribute("value")?;
        let own_type = Type::set(Type::given(Symbol::new(name), Vec::new()));
        if self.carriers.contains_key(name) || self.declared_type(id).is_some_and(|ty| ty != own_type) {
            return None;
        }
        let names: Vec<Symbol> =
            enumerated_values(set).iter().map(name_of).collect::<ReadResult<_>>().ok()?;
        let carrier = Type::given(Symbol::new(name), names.clone());
        self.carriers.insert(name, carrier);
        self.last_types.insert(Symbol::new(name), Type::set(carrier));
        for (index, name) in names.into_iter().enumerate() {
            self.elements.insert((name, carrier), Term::element(carrier, index));
            self.last_types.insert(name, carrier);
        }
        Some(())
    }

    fn declared_type(&self, element: &Element) -> Option<Type> {
        self.read_type(self.types.get(element.attribute("typref")?)?)
    }

    fn read_type(&self, element: &Element) -> Option<Type> {
        Some(match (element.name.as_str(), &element.children[..]) {
            ("Id", _) => match element.attribute("value")? {
                "INTEGER" => Type::integer(),
                "BOOL" => Type::bool(),
                "REAL" => Type::real(),
                "FLOAT" => Type::float(),
                "STRING" => Type::string(),
                name => self
                    .carriers
                    .get(name)
                    .copied()
                    .unwrap_or_else(|| Type::given(Symbol::new(name), Vec::new())),
            },
            ("Unary_Exp", [member]) => Type::set(self.read_type(member)?),
            ("Binary_Exp", [left, right]) => Type::pair(self.read_type(left)?, self.read_type(right)?),
            ("Struct", items) => {
                let field = |item: &Element| {
                    Some((Symbol::new(item.attribute("label")?), self.read_type(item.children.first()?)?))
                };
                Type::record(items.iter().map(field).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    pub fn predicate(&mut self, element: &Element) -> ReadResult<Term> {
        let term = self.term(element, None)?;
        if term.is_predicate() { Ok(term) } else { Err(format!("`{term}` is not a predicate")) }
    }

    /// `hint` types what has no type of its own.
    fn term(&mut self, element: &Element, hint: Option<Type>) -> ReadResult<Term> {
        let declared = self.declared_type(element);
        let children = &element.children;
        match element.name.as_str() {
            "Id" => self.identifier(name_of(element)?, declared, hint),
            "Integer_Literal" => {
                let value = required(element, "value")?;
                value
                    .parse::<num_bigint::BigInt>()
                    .map(Term::integer)
                    .map_err(|_| format!("`{value}` is not an integer"))
            }
            "Real_Literal" => real_literal(required(element, "value")?),
            "STRING_Literal" => Ok(Term::string(required(element, "value")?)),
            "Boolean_Literal" => match required(element, "value")? {
                "TRUE" | "true" => Ok(Term::boolean(true)),
                "FALSE" | "false" => Ok(Term::boolean(false)),
                other => Err(format!("`{other}` is not a boolean")),
            },
            "EmptySet" | "EmptySeq" => {
                let member = hint.or(declared).and_then(Type::element).ok_or("an empty set has no type")?;
                let item = member
                    .as_pair()
                    .filter(|(index, _)| *index == Type::integer() && element.name == "EmptySeq");
                Ok(item.map_or_else(|| Term::empty_set(member), |(_, item)| Term::empty_sequence(item)))
            }
            "Boolean_Exp" => Ok(Term::op(Op::BoolOf, [self.predicate(only_child(element)?)?])),
            "Nary_Pred" => {
                let parts =
                    children.iter().map(|child| self.predicate(child)).collect::<ReadResult<Vec<_>>>()?;
                match required(element, "op")? {
                    "&" => Ok(Term::all(parts)),
                    "or" => Ok(Term::any(parts)),
                    other => Err(format!("the operator `{other}` is unknown")),
                }
            }
            "Nary_Exp" => match required(element, "op")? {
                "{" => self.application(&[(Op::SetOf, false)], children, hint.or(declared)),
                "[" => self.application(&[(Op::SequenceOf, false)], children, hint.or(declared)),
                other => Err(format!("the operator `{other}` is unknown")),
            },
            "Unary_Exp" | "Binary_Exp" | "Unary_Pred" | "Binary_Pred" | "Exp_Comparison" => {
                let op = required(element, "op")?;
                if let ("succ" | "pred", [operand]) = (op, &children[..]) {
                    let function = self.identifier(Symbol::new(op), None, None)?;
                    return typed(Term::try_op(Op::Apply, vec![function, self.term(operand, None)?]));
                }
                match &spelling::operators(op)[..] {
                    [] => Err(format!("the operator `{op}` is not supported")),
                    candidates => self.application(candidates, children, hint.or(declared)),
                }
            }
            "Quantified_Pred" | "Quantified_Exp" => {
                let spelt = required(element, "type")?;
                let binder =
                    spelling::binder(spelt).ok_or_else(|| format!("the binder `{spelt}` is unknown"))?;
                self.binding(binder, element, hint.or(declared))
            }
            "Quantified_Set" => self.binding(Binder::Comprehension, element, None),
            "Record" => Ok(Term::record(self.fields(element, hint.or(declared))?)),
            "Struct" => typed(Term::try_struct(self.fields(element, None)?)),
            "Record_Field_Access" => typed(
                self.term(only_child(element)?, None)?.try_field(Symbol::new(required(element, "label")?)),
            ),
            "Record_Update" => self.record_update(element),
            "Set" => self.set_declaration(element),
            "Ref_Hyp" => self.local_hypothesis(element),
            other => Err(format!("the element `{other}` is not supported")),
        }
    }

    pub fn local_hypothesis(&self, reference: &Element) -> ReadResult<Term> {
        let number = required(reference, "num")?;
        self.local_hypotheses
            .get(number)
            .cloned()
            .unwrap_or_else(|| Err(format!("there is no local hypothesis {number}")))
    }

    fn identifier(&mut self, name: Symbol, declared: Option<Type>, hint: Option<Type>) -> ReadResult<Term> {
        if let Some(var) =
            self.bound.iter().rfind(|var| var.name == name && declared.is_none_or(|ty| ty == var.ty))
        {
            return Ok(var.term());
        }
        if self.bound.iter().any(|var| var.name == name) {
            return Err(format!("`{name}` has two types"));
        }
        if let Some(predefined) = self.settings.bounded(name.as_str()).or_else(|| predefined(name.as_str())) {
            return Ok(predefined);
        }
        let ty = declared.or_else(|| self.last_types.get(&name).copied()).or(hint);
        let ty = ty.ok_or_else(|| format!("`{name}` has no type"))?;
        self.last_types.insert(name, ty);
        Ok(match ty.element() {
            Some(member) if member.as_carrier().is_some_and(|carrier| carrier.name == name) => {
                Term::universe(member)
            }
            _ => self.elements.get(&(name, ty)).copied().unwrap_or_else(|| Var::new(name, ty).term()),
        })
    }

    /// Reads the operands; one that cannot be typed alone is read again once the others are known.
    fn application(
        &mut self,
        candidates: &[(Op, bool)],
        children: &[Element],
        result: Option<Type>,
    ) -> ReadResult<Term> {
        let alone: Vec<_> = children.iter().map(|child| self.term(child, None)).collect();
        let mut failure = None;
        for &(op, negated) in candidates {
            let attempt = alone.iter().zip(children).enumerate().map(|(index, (operand, child))| {
                operand.clone().or_else(|why| match operand_type(op, index, &alone, result) {
                    Some(hint) if why.ends_with("has no type") => self.term(child, Some(hint)),
                    _ => Err(why),
                })
            });
            match attempt
                .collect::<ReadResult<Vec<_>>>()
                .and_then(|operands| typed(Term::try_op(op, operands)))
            {
                Ok(term) => return Ok(if negated { term.negated() } else { term }),
                Err(why) => failure = failure.or(Some(why)),
            }
        }
        Err(failure.unwrap_or_default())
    }

    fn binding(&mut self, binder: Binder, element: &Element, result: Option<Type>) -> ReadResult<Term> {
        let part = |name| element.child(name).ok_or_else(|| format!("`{}` has no `{name}`", element.name));
        let declare = |id: &Element| {
            let name = name_of(id)?;
            Ok(Var::new(
                name,
                self.declared_type(id).ok_or_else(|| format!("the bound `{name}` is untyped"))?,
            ))
        };
        let vars: Vec<Var> = part("Variables")?.children.iter().map(declare).collect::<ReadResult<_>>()?;
        let parts =
            if binder.has_expression() { vec![part("Pred")?, part("Body")?] } else { vec![part("Body")?] };
        let hint = if binder == Binder::Lambda {
            result.and_then(Type::as_relation).map(|(_, to)| to)
        } else {
            result
        };
        let outer = self.bound.len();
        self.bound.extend(&vars);
        let args: ReadResult<Vec<_>> =
            parts.into_iter().map(|part| self.term(only_child(part)?, hint)).collect();
        self.bound.truncate(outer);
        typed(Term::try_bind(binder, vars, args?))
    }

    fn fields(&mut self, element: &Element, record: Option<Type>) -> ReadResult<Vec<(Symbol, Term)>> {
        let mut fields: Vec<(Symbol, Term)> = Vec::new();
        for item in &element.children {
            let label = Symbol::new(required(item, "label")?);
            let hint =
                record.and_then(Type::fields).and_then(|known| known.iter().find(|(name, _)| *name == label));
            let value = self.term(only_child(item)?, hint.map(|(_, ty)| *ty))?;
            if value.is_predicate() || fields.iter().any(|(name, _)| *name == label) {
                return Err(format!("the field `{label}` is malformed"));
            }
            fields.push((label, value));
        }
        if fields.is_empty() { Err("a record has no field".into()) } else { Ok(fields) }
    }

    fn record_update(&mut self, element: &Element) -> ReadResult<Term> {
        let [record, value] = &element.children[..] else {
            return Err("`Record_Update` takes two operands".into());
        };
        let (record, label) = (self.term(record, None)?, Symbol::new(required(element, "label")?));
        let old = typed(record.try_field(label))?;
        let value = self.term(value, Some(old.ty()))?;
        let field = |(name, _): &(Symbol, Type)| {
            Ok((*name, if *name == label { value } else { typed(record.try_field(*name))? }))
        };
        let updated = Term::record(
            record.ty().fields().unwrap_or_default().iter().map(field).collect::<ReadResult<_>>()?,
        );
        if updated.ty() == record.ty() {
            Ok(updated)
        } else {
            Err(format!("the field `{label}` changes type"))
        }
    }

    /// What a `Set` says: finite and not empty, and exactly its distinct elements if it lists any.
    fn set_declaration(&mut self, element: &Element) -> ReadResult<Term> {
        let set = self.term(element.children.first().ok_or("`Set` is empty")?, None)?;
        let member = set.ty().element().ok_or_else(|| format!("`{set}` is not a set"))?;
        let values = enumerated_values(element)
            .iter()
            .map(|id| self.term(id, Some(member)))
            .collect::<ReadResult<Vec<_>>>()?;
        let own_elements =
            member.as_carrier().filter(|_| set.is_universe()).map(|carrier| carrier.elements.len());
        if own_elements == Some(values.len())
            && values.iter().enumerate().all(|(index, value)| *value == Term::element(member, index))
        {
            return Ok(Term::truth(true));
        }
        if values.is_empty() {
            return Ok(set.member_of(Term::op(Op::Fin1, [Term::universe(member)])));
        }
        let listed =
            typed(Term::try_op(Op::Equal, vec![set, typed(Term::try_op(Op::SetOf, values.clone()))?]))?;
        let distinct =
            values.iter().enumerate().skip(1).map(|(index, value)| {
                value.member_of(Term::set_of(member, values[..index].to_vec())).negated()
            });
        Ok(listed.and(Term::all(distinct)))
    }
}

fn typed(result: Result<Term, crate::logic::IllTyped>) -> ReadResult<Term> {
    result.map_err(|error| error.to_string())
}

fn real_literal(text: &str) -> ReadResult<Term> {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once('.') {
        Some((whole, fraction)) if digits(whole) && digits(fraction) => Ok(Term::real(text)),
        _ => Err(format!("`{text}` is not a decimal")),
    }
}

fn predefined(name: &str) -> Option<Term> {
    Some(match name {
        "INTEGER" => Term::universe(Type::integer()),
        "BOOL" => Term::universe(Type::bool()),
        "REAL" => Term::universe(Type::real()),
        "FLOAT" => Term::universe(Type::float()),
        "STRING" => Term::universe(Type::string()),
        "NATURAL" => Term::op(Op::Natural, []),
        "NATURAL1" => Term::op(Op::Natural1, []),
        "succ" => Term::op(Op::Successor, []),
        "pred" => Term::op(Op::Predecessor, []),
        _ => return None,
    })
}

/// The type that the other operands and the result force on operand `index`.
fn operand_type(op: Op, index: usize, operands: &[ReadResult<Term>], result: Option<Type>) -> Option<Type> {
    let scheme = Scheme::of(op);
    let shapes = || scheme.operands.iter().cycle();
    let known =
        shapes().zip(operands).filter_map(|(shape, operand)| Some((shape, operand.as_ref().ok()?.ty())));
    let known: Vec<(&TypePattern, Type)> = known.chain(result.map(|ty| (&scheme.result, ty))).collect();
    shapes().nth(index)?.given(&known)
}
