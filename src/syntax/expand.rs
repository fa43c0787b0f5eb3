//! Replacing each use of a definition by its body.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::definitions::{Definition, MOST_DEPTH};
use super::hidden_clauses::{refuse_clause_keywords, refuse_stray_text, refuse_unbalanced};
use super::{Definitions, Macro, Op, Token, TokenKind, TokenRange, Tokens, Word};
use crate::source::{Diagnostic, Span};

const MOST_TOKENS: usize = 5_000_000;
const MOST_TOKENS_OF_A_MACRO: usize = 20_000;

/// The two ways to read a component.
pub struct Expansion {
    /// Atelier B's: bodies and arguments are pasted as text.
    pub textual: Tokens,
    /// ProB's: each body and argument is a unit, and `||` binds tighter than `;`. Absent if it cannot differ.
    pub grouped: Option<Tokens>,
    /// The uses that the two may read differently.
    pub ambiguous: Vec<Span>,
}

pub fn expand(mut tokens: Tokens, definitions: &Definitions) -> Result<Expansion, Diagnostic> {
    let mut list = Vec::with_capacity(tokens.list.len());
    let mut expander = Expander::new(&tokens, definitions);
    expander.run(&tokens.list, &DefinitionUse::OUTERMOST, &mut list)?;
    expander.check_unused()?;
    tokens.list = list;
    let mut ambiguous: Vec<_> =
        loose_groups(&tokens.list).map(|index| tokens.span(TokenRange::token(index))).collect();
    ambiguous.dedup_by_key(|span| span.start);
    let may_differ =
        tokens.list.iter().any(|token| token.kind.is_group() || token.kind == TokenKind::PARALLEL);
    let grouped = may_differ.then(|| Tokens { is_grouped: true, ..tokens.clone() });
    tokens.list.retain(|token| !token.kind.is_group());
    Ok(Expansion { textual: tokens, grouped, ambiguous })
}

struct Expander<'a> {
    tokens: &'a Tokens,
    definitions: &'a Definitions,
    budget: usize,
    /// For each definition, in order.
    is_used: Vec<bool>,
    /// The names that the component has outside its definitions.
    names: OnceCell<FxHashSet<&'a str>>,
}

#[derive(Clone, Copy)]
struct DefinitionUse<'a> {
    /// The outermost use, in the component's own file.
    site: Option<(u32, u32)>,
    parameters: &'a [String],
    arguments: &'a [Vec<Token>],
    depth: usize,
}

impl DefinitionUse<'_> {
    const OUTERMOST: Self = DefinitionUse { site: None, parameters: &[], arguments: &[], depth: 0 };
}

/// A `SET_PREF_...` or `scope_...` definition, which bounds an exploration.
#[derive(Clone, Debug)]
pub struct Preference {
    pub name: String,
    /// Its body as ProB reads it, with other definitions replaced. Empty if they cannot be.
    pub text: String,
    pub span: Span,
}

impl Definitions {
    /// As the component reads them, given its `tokens` after expansion. One that cannot be expanded is left out.
    pub fn macros(&self, tokens: &Tokens) -> Vec<Macro> {
        let (mut expander, mut total) = (Expander::new(tokens, self), MOST_TOKENS);
        let sites: FxHashSet<(u32, u32)> =
            tokens.list.iter().filter(|token| token.is_expanded()).map(|token| token.site).collect();
        let at_sites =
            sites.into_iter().map(|(start, end)| &tokens.file().text()[start as usize..end as usize]);
        let mut used: FxHashSet<&str> = at_sites
            .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'))
            .collect();
        let mut pending: Vec<&Definition> = used.iter().filter_map(|name| self.by_name.get(*name)).collect();
        while let Some(definition) = pending.pop() {
            let names = definition.body.iter().map(|token| tokens.spelling(token));
            pending.extend(names.filter_map(|name| self.by_name.get(name).filter(|_| used.insert(name))));
        }
        let as_macro = |(name, Definition { parameters, body, .. }): (&String, &Definition)| {
            let itself = |parameter: &String| {
                Vec::from_iter(body.iter().copied().find(|own| tokens.spelling(own) == parameter))
            };
            let arguments: Vec<Vec<Token>> = parameters.iter().map(itself).collect();
            let (within, mut list) =
                (DefinitionUse { parameters, arguments: &arguments, ..DefinitionUse::OUTERMOST }, Vec::new());
            let allowed = total.min(MOST_TOKENS_OF_A_MACRO);
            expander.budget = allowed;
            let outcome = expander.run(body, &within, &mut list);
            total -= allowed - expander.budget;
            list.retain(|token| tokens.is_grouped || !token.kind.is_group());
            let mut body: Vec<String> =
                list.iter().map(|token| bracketed_spelling(tokens, token).to_owned()).collect();
            // An inner definition may use a name that is spelt like a parameter.
            let mut parameters = parameters.clone();
            for (index, argument) in arguments.iter().enumerate() {
                let is_it = |token: &Token| {
                    argument.iter().any(|own| (own.file, own.start) == (token.file, token.start))
                };
                if list.iter().zip(&body).any(|(token, word)| {
                    *word == parameters[index] && token.kind == TokenKind::Name && !is_it(token)
                }) {
                    let mut fresh = parameters[index].clone();
                    while body.contains(&fresh) || parameters.contains(&fresh) {
                        fresh.push('_');
                    }
                    list.iter()
                        .zip(&mut body)
                        .filter(|(token, _)| token.kind == TokenKind::Name && is_it(token))
                        .for_each(|(_, word)| word.clone_from(&fresh));
                    parameters[index] = fresh;
                }
            }
            outcome.ok().map(|()| Macro {
                name: name.clone(),
                parameters,
                body,
                is_used: used.contains(&name[..]),
                is_grouped: tokens.is_grouped,
            })
        };
        self.by_name.iter().filter_map(as_macro).collect()
    }

    pub fn preferences(&self, tokens: &Tokens) -> Vec<Preference> {
        let mut expander = Expander::new(tokens, self);
        let spelling = |token: &Token| bracketed_spelling(tokens, token);
        let named = self
            .by_name
            .iter()
            .filter(|(name, _)| name.starts_with("SET_PREF_") || name.starts_with("scope_"));
        let preference = |(name, definition): (&String, &Definition)| {
            let mut body = Vec::new();
            if expander.run(&definition.body, &DefinitionUse::OUTERMOST, &mut body).is_err() {
                body.clear();
            }
            let text = body.iter().map(spelling).collect::<Vec<_>>().join(" ");
            Preference { name: name.clone(), text, span: tokens.origin(&definition.name) }
        };
        named.map(preference).collect()
    }
}

impl<'a> Expander<'a> {
    fn new(tokens: &'a Tokens, definitions: &'a Definitions) -> Self {
        let is_used = vec![false; definitions.by_name.len()];
        Self { tokens, definitions, budget: MOST_TOKENS, is_used, names: OnceCell::new() }
    }

    fn error(&self, token: &Token, within: &DefinitionUse, message: String) -> Diagnostic {
        let origin = self.tokens.origin(token);
        match within.site.filter(|site| token.file != 0 || site.0 != token.start) {
            Some((start, end)) => {
                Diagnostic::error(&Span::new(self.tokens.file(), start as usize, end as usize), message)
                    .with_related(&origin, "in this definition")
            }
            None => Diagnostic::error(&origin, message),
        }
    }

    fn check_unused(&self) -> Result<(), Diagnostic> {
        let unused = self.definitions.by_name.values().zip(&self.is_used).filter(|(_, is_used)| !**is_used);
        let mut unused = unused.map(|(definition, _)| definition).chain(&self.definitions.overridden);
        unused.try_for_each(|definition| self.check_dropped(&definition.body, definition))
    }

    /// Checks a body or an argument of `definition` that is pasted nowhere.
    fn check_dropped(&self, text: &[Token], definition: &Definition) -> Result<(), Diagnostic> {
        let tokens = self.tokens;
        let names = || tokens.list.iter().map(|token| tokens.spelling(token)).collect();
        let is_known = |name: &str| {
            position_of(&definition.parameters, name).is_some()
                || self.definitions.by_name.contains_key(name)
                || self.names.get_or_init(names).contains(name)
        };
        let written: Vec<Token> = text.iter().filter(|token| !token.kind.is_group()).copied().collect();
        refuse_stray_text(tokens, &written, is_known)
            .map_err(|error| error.with_related(&tokens.origin(&definition.name), "in this definition"))
    }

    fn spend(&mut self, count: usize, token: &Token, within: &DefinitionUse) -> Result<(), Diagnostic> {
        self.budget = self.budget.checked_sub(count).ok_or_else(|| {
            self.error(
                token,
                within,
                format!("definitions expand to more than the limit of {MOST_TOKENS} tokens"),
            )
        })?;
        Ok(())
    }

    fn run(
        &mut self,
        mut rest: &[Token],
        within: &DefinitionUse,
        out: &mut Vec<Token>,
    ) -> Result<(), Diagnostic> {
        while let [token, after @ ..] = rest {
            rest = after;
            self.spend(usize::from(within.site.is_some()), token, within)?;
            let name = if token.kind == TokenKind::Name { self.tokens.spelling(token) } else { "" };
            if let Some(index) = position_of(within.parameters, name) {
                self.spend(within.arguments[index].len(), token, within)?;
                out.extend(&within.arguments[index]);
            } else if let Some((index, _, definition)) = self.definitions.by_name.get_full(name) {
                self.is_used[index] = true;
                rest = self.call(token, definition, rest, within, out)?;
            } else {
                out.push(Token { site: within.site.unwrap_or(token.site), ..*token });
            }
        }
        Ok(())
    }

    /// Expands the use at `token`, and returns what follows its arguments.
    fn call<'t>(
        &mut self,
        token: &Token,
        definition: &Definition,
        rest: &'t [Token],
        within: &DefinitionUse,
        out: &mut Vec<Token>,
    ) -> Result<&'t [Token], Diagnostic> {
        let name = self.tokens.spelling(token);
        if ["FUNCTION", "PREDICATE", "SUBSTITUTION"]
            .iter()
            .any(|sort| self.definitions.by_name.contains_key(&format!("EXTERNAL_{sort}_{name}")))
        {
            let message =
                format!("`{name}` is one of ProB's external functions, which Tappet does not support");
            return Err(self.error(token, within, message));
        }
        if within.depth >= MOST_DEPTH {
            return Err(self.error(
                token,
                within,
                format!("definitions nest deeper than the limit of {MOST_DEPTH}"),
            ));
        }
        let wanted = definition.parameters.len();
        let (written, length) =
            if wanted == 0 { (Vec::new(), 0) } else { split_arguments(rest).unwrap_or_default() };
        if written.len() != wanted {
            let message =
                format!("the definition `{name}` takes {wanted} argument(s), but has {} here", written.len());
            let defined = self.tokens.origin(&definition.name);
            return Err(self.error(token, within, message).with_related(&defined, "defined here"));
        }
        let site = within.site.unwrap_or((token.start, rest[..length].last().unwrap_or(token).end));
        let outer = DefinitionUse { site: Some(site), depth: within.depth + 1, ..*within };
        self.spend(length, token, &outer)?;
        let mut arguments = vec![Vec::new(); wanted];
        refuse_clause_keywords(self.tokens, &rest[..length])?;
        refuse_unbalanced(self.tokens, &rest[..length])?;
        for (index, (argument, out)) in written.into_iter().zip(&mut arguments).enumerate() {
            self.group(argument, &outer, out)?;
            let stands_for_it =
                |token| position_of(&definition.parameters, self.tokens.spelling(token)) == Some(index);
            if !definition.body.iter().any(stands_for_it) {
                self.check_dropped(out, definition)?;
            }
        }
        let inner = DefinitionUse { parameters: &definition.parameters, arguments: &arguments, ..outer };
        self.group(&definition.body, &inner, out)?;
        Ok(&rest[length..])
    }

    fn group(
        &mut self,
        list: &[Token],
        within: &DefinitionUse,
        out: &mut Vec<Token>,
    ) -> Result<(), Diagnostic> {
        let [first, .., last] = list else { return self.run(list, within, out) };
        let site = within.site.unwrap_or(first.site);
        out.push(Token { kind: TokenKind::GroupOpen, site, ..*first });
        self.run(list, within, out)?;
        out.push(Token { kind: TokenKind::GroupClose, site, ..*last });
        Ok(())
    }
}

fn bracketed_spelling<'t>(tokens: &'t Tokens, token: &Token) -> &'t str {
    match token.kind {
        TokenKind::GroupOpen => "(",
        TokenKind::GroupClose => ")",
        _ => tokens.spelling(token),
    }
}

fn position_of(parameters: &[String], name: &str) -> Option<usize> {
    parameters.iter().position(|parameter| parameter == name)
}

/// The arguments in the brackets that start `list`, and the number of tokens that they take.
pub(super) fn split_arguments(list: &[Token]) -> Option<(Vec<&[Token]>, usize)> {
    list.first().filter(|token| token.kind == Word::Open.into())?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 1, 0);
    for (index, token) in list.iter().enumerate() {
        depth += token.kind.nesting();
        if depth == 0 || (depth == 1 && token.kind == Word::Comma.into()) {
            arguments.push(&list[start..index]);
            start = index + 1;
        }
        if depth == 0 {
            return Some((arguments, index + 1));
        }
    }
    None
}

/// Where a group opens whose weakest operator would give way to one beside the group.
fn loose_groups(list: &[Token]) -> impl Iterator<Item = usize> {
    type Weakest = Option<(u8, TokenKind)>;
    let binding = |kind: TokenKind| kind.priority().filter(|_| kind != Word::Comma.into());
    let regroups = |inner: TokenKind, outer: TokenKind| {
        use Op::{Add, And, Compose, Concatenate, Intersection, Or, Override, ParallelProduct, Union};
        let associative =
            [And, Or, Add, Union, Intersection, Override, Concatenate, Compose, ParallelProduct];
        inner != outer || !associative.iter().any(|op| inner == TokenKind::Operator(*op))
    };
    let mut open: Vec<(usize, Weakest)> = Vec::new();
    let mut loose = Vec::new();
    for (index, token) in list.iter().enumerate() {
        let follows_operand =
            index > 0 && list[index - 1].kind.nesting() <= 0 && list[index - 1].kind.priority().is_none();
        let mut weakest =
            token.kind.priority().filter(|_| follows_operand).map(|priority| (priority, token.kind));
        if token.kind.nesting() > 0 {
            open.push((index, None));
        } else if token.kind.nesting() < 0
            && let Some((start, Some((priority, inner)))) = open.pop()
            && token.kind == TokenKind::GroupClose
        {
            let before = list[..start].iter().rev().map(|token| token.kind).find(|kind| !kind.is_group());
            let after = list[index..].iter().map(|token| token.kind).find(|kind| !kind.is_group());
            let from_left = before.is_some_and(|outer| {
                binding(outer)
                    .is_some_and(|other| priority < other || (priority == other && regroups(inner, outer)))
            });
            let from_right = after.is_some_and(|outer| match outer {
                TokenKind::Word(Word::Open | Word::OpenSquare | Word::Quote)
                | TokenKind::Operator(Op::Inverse) => true,
                _ => binding(outer).is_some_and(|other| priority < other),
            });
            if from_left || from_right {
                loose.push(start);
            }
            weakest = None;
        }
        if let (Some((priority, kind)), Some((_, known))) = (weakest, open.last_mut()) {
            // Of two operators that tie, one that does not regroup freely is the one to remember.
            if known.is_none_or(|(least, other)| {
                priority < least || (priority == least && !regroups(other, other) && kind != other)
            }) {
                *known = weakest;
            }
        }
    }
    loose.sort_unstable();
    loose.into_iter()
}
