//! Making sure that no part of a component is hidden in a definition.
//!
//! A body runs up to the next clause keyword, so a missing `END` or a misspelt keyword can make it run
//! over a clause. Text that is pasted into the component is then refused by the parser or the type
//! checker. Text that is never pasted is checked here, by its tokens alone, because an unused definition
//! may be written in a part of ProB's language that Tappet does not parse.

use super::{Op, Token, TokenKind, Tokens, Word};
use crate::source::Diagnostic;

/// Keeps the work linear on deeply nested applications.
const MOST_LOOKAHEAD: usize = 200;

/// A block that has been opened, with the parts of a loop that it has had so far.
struct Block<'a> {
    opener: &'a Token,
    invariant: Option<&'a Token>,
    has_variant: bool,
}

/// Refuses a header, a clause keyword or `==` in a body or an argument. INVARIANT may belong to a whole loop.
pub(super) fn refuse_clause_keywords(tokens: &Tokens, text: &[Token]) -> Result<(), Diagnostic> {
    let refusal = |token: &Token, block: Option<&Block>| {
        let message = format!("`{}` cannot stand inside a definition", tokens.spelling(token));
        let mut error = Diagnostic::error(&tokens.origin(token), message);
        if let Some(Block { opener, .. }) = block {
            let note = format!("this `{}` is not complete before it", tokens.spelling(opener));
            error = error.with_related(&tokens.origin(opener), note);
        }
        if token.kind == Word::Invariant.into() {
            error =
                error.with_help("a definition holds INVARIANT only in a loop that has its VARIANT and END");
        }
        Err(error)
    };
    let mut open: Vec<Block> = Vec::new();
    for token in text {
        let TokenKind::Word(word) = token.kind else { continue };
        match (word, open.last_mut().filter(|block| block.opener.kind == Word::While.into())) {
            (Word::Invariant, Some(block)) if block.invariant.is_none() => block.invariant = Some(token),
            (Word::Variant, Some(block)) => block.has_variant = true,
            (Word::End, Some(&mut Block { invariant: Some(keyword), has_variant: false, .. })) => {
                return refusal(keyword, open.last());
            }
            (Word::End, _) => drop(open.pop()),
            _ if word.opens_block() => {
                open.push(Block { opener: token, invariant: None, has_variant: false })
            }
            _ if word.starts_clause() || word.starts_component() || word == Word::Defines => {
                return refusal(token, open.last());
            }
            _ => {}
        }
    }
    open.iter().try_for_each(|block| block.invariant.map_or(Ok(()), |keyword| refusal(keyword, Some(block))))
}

/// Refuses a bracket or a block that is not closed, or is closed by the wrong token.
pub(super) fn refuse_unbalanced(tokens: &Tokens, text: &[Token]) -> Result<(), Diagnostic> {
    let refusal = |token: &Token, fault: &str| {
        let message = format!("this `{}` {fault}", tokens.spelling(token));
        Err(Diagnostic::error(&tokens.origin(token), message))
    };
    let mut open: Vec<&Token> = Vec::new();
    for token in text {
        if token.kind.nesting() > 0 {
            open.push(token);
        } else if token.kind.nesting() < 0 {
            match open.pop() {
                Some(opener) if closer(opener.kind) == token.kind => {}
                Some(opener) => return refusal(opener, "is not closed"),
                None => return refusal(token, "closes nothing"),
            }
        } else if token.kind == Word::Variant.into()
            && open.last().is_none_or(|opener| opener.kind != Word::While.into())
        {
            return refusal(token, "belongs to no loop");
        } else if open.is_empty() && matches!(token.kind, TokenKind::Word(word) if word.continues_block()) {
            return refusal(token, "belongs to no block of this definition");
        }
    }
    open.last().map_or(Ok(()), |opener| refusal(opener, "is not closed"))
}

fn closer(opener: TokenKind) -> TokenKind {
    TokenKind::Word(match opener {
        TokenKind::Word(Word::Open) => Word::Close,
        TokenKind::Word(Word::OpenSquare) => Word::CloseSquare,
        TokenKind::Word(Word::OpenCurly) => Word::CloseCurly,
        _ => Word::End,
    })
}

/// Refuses text that the parser will never see, unless it looks like one formula or substitution.
/// `is_known` tells the names that the component has a use for.
pub(super) fn refuse_stray_text(
    tokens: &Tokens,
    text: &[Token],
    is_known: impl Fn(&str) -> bool,
) -> Result<(), Diagnostic> {
    refuse_unbalanced(tokens, text)?;
    let refusal = |token: &Token| {
        let word = tokens.spelling(token);
        let message = format!("`{word}` is neither a clause nor a part of the definition before it");
        let error = Diagnostic::error(&tokens.origin(token), message);
        Err(match Word::clause_spelt_like(word) {
            Some((_, clause)) => error.with_help(format!("did you mean `{clause}`?")),
            None => error,
        })
    };
    let starts_with_equation = text.get(1).is_some_and(|second| second.kind == TokenKind::EQUALS);
    let mut depth = 0;
    for (index, token) in text.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| &text[before]);
        let starts_item = depth == 0 && before.is_some_and(|before| before.kind == TokenKind::SEMICOLON);
        depth += token.kind.nesting();
        if let Some(before) = before.filter(|before| ends_operand(before.kind) && starts_operand(token.kind))
        {
            let is_clause = |token| Word::clause_spelt_like(tokens.spelling(token)).is_some();
            return refusal(if is_clause(before) && !is_clause(token) { before } else { token });
        }
        if token.kind == TokenKind::Name
            && ((starts_item
                && is_operation(&text[index..], starts_with_equation && is_known(tokens.spelling(token))))
                || (passes_for_an_operand(tokens, &text[index..], starts_item)
                    && !is_known(tokens.spelling(token))))
        {
            return refusal(token);
        }
    }
    Ok(())
}

fn is_atom(kind: TokenKind) -> bool {
    use Word::{EmptySequence, EmptySet, Skip};
    matches!(
        kind,
        TokenKind::Name
            | TokenKind::Integer
            | TokenKind::Decimal
            | TokenKind::Text
            | TokenKind::Word(Skip | EmptySet | EmptySequence)
    )
}

fn ends_operand(kind: TokenKind) -> bool {
    is_atom(kind) || kind.nesting() < 0 || kind == TokenKind::Operator(Op::Inverse)
}

/// `(`, `[` and `-` are left out, since they may also follow an operand.
fn starts_operand(kind: TokenKind) -> bool {
    match kind {
        TokenKind::Binder(_)
        | TokenKind::Operator(Op::Not)
        | TokenKind::Word(Word::OpenCurly | Word::Rec | Word::Struct) => true,
        TokenKind::Word(word) if word.opens_block() => true,
        _ => is_atom(kind),
    }
}

/// Whether `text` starts like `ASSERTION (x = 1)`: a clause that reads as an application, an image or a difference.
fn passes_for_an_operand(tokens: &Tokens, text: &[Token], starts_item: bool) -> bool {
    use Word::{Assertions, Constraints, Initialisation, Invariant, Open, OpenSquare, Properties};
    let [name, next, ..] = text else { return false };
    let is_in_capitals = !tokens.spelling(name).contains(char::is_lowercase);
    if starts_item && is_in_capitals && Word::clause_spelt_like(tokens.spelling(name)).is_some() {
        return true;
    }
    if !matches!(next.kind, TokenKind::Word(Open | OpenSquare) | TokenKind::Operator(Op::Subtract)) {
        return false;
    }
    let word = tokens.spelling(name);
    let is_set_like_a_keyword = starts_item && name.end != next.start && is_in_capitals;
    is_set_like_a_keyword
        || (!Op::BoolOf.spellings().contains(&word) && brackets_a_predicate(&text[1..]))
        || matches!(
            Word::clause_spelt_like(word),
            Some((Constraints | Properties | Invariant | Assertions | Initialisation, _))
        )
}

/// Whether `text` starts with brackets, one or more, that have a comparison directly inside them.
fn brackets_a_predicate(text: &[Token]) -> bool {
    let openers = text[1..].iter().take(MOST_LOOKAHEAD).take_while(|token| token.kind == Word::Open.into());
    let deepest = 1 + openers.count() as i32;
    let depths = text.iter().scan(0, |depth, token| {
        *depth += token.kind.nesting();
        (*depth > 0).then_some((*depth, token.kind))
    });
    depths
        .take(MOST_LOOKAHEAD)
        .any(|(depth, kind)| depth <= deepest && kind.priority() == Some(TokenKind::COMPARISON))
}

/// Whether `text` starts with `results <-- name(parameters) =` and a substitution. A call and `x :(P)` also read
/// as formulas, so they do not count where the text `may_be_valuation`, as in `a = 1; b = f(a)`.
fn is_operation(text: &[Token], may_be_valuation: bool) -> bool {
    use Word::{Becomes, BecomesMember, Close, Comma, If, Let, Open, Returns, Skip};
    let in_header =
        |kind: &TokenKind| matches!(kind, TokenKind::Name | TokenKind::Word(Comma | Returns | Open | Close));
    let mut kinds = text.iter().map(|token| token.kind).skip_while(in_header);
    if kinds.next() != Some(TokenKind::EQUALS) {
        return false;
    }
    let starts_body = |kind| matches!(kind, TokenKind::Name | TokenKind::Word(If | Let | Open));
    (!(may_be_valuation && text[1].kind == TokenKind::EQUALS)
        && kinds.clone().next().is_some_and(starts_body))
        || kinds.take_while(|kind| *kind != TokenKind::SEMICOLON).any(|kind| match kind {
            TokenKind::Word(If | Let) => false,
            TokenKind::Word(word) => {
                word.opens_block() || matches!(word, Becomes | BecomesMember | Returns | Skip)
            }
            _ => false,
        })
}
