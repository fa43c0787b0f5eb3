//! The elements of an XML file, with their positions. Names are local: namespaces play no part.

use std::sync::Arc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Diagnostic, SourceFile, Span};

/// What to keep of one kind of file.
pub struct Dialect {
    pub attributes: &'static [&'static str],
    /// The elements whose text matters.
    pub with_text: &'static [&'static str],
    pub ignored: &'static [&'static str],
    pub most_nesting: usize,
}

#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(&'static str, String)>,
    pub children: Vec<Element>,
    pub text: String,
    /// The range of its opening tag.
    pub start: usize,
    pub end: usize,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }

    pub fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    /// All the elements below it that have this name, but for those within one that has.
    pub fn descendants(&self, name: &str) -> Vec<&Element> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(self.children.iter().rev()));
        while let Some(next) = pending.pop() {
            if next.name == name { found.push(next) } else { pending.extend(next.children.iter().rev()) }
        }
        found
    }

    fn open(tag: &BytesStart, dialect: &Dialect, start: usize, end: usize) -> Result<Element, String> {
        let mut element =
            Element { name: tag.local_name().as_ref().to_string(), start, end, ..Element::default() };
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if let Some(name) = dialect.attributes.iter().copied().find(|name| *name == attribute.key.0) {
                let value =
                    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
                element.attributes.push((name, value.into_owned()));
            }
        }
        Ok(element)
    }
}

/// The root element.
pub fn parse(file: &Arc<SourceFile>, dialect: &Dialect) -> Result<Element, Diagnostic> {
    let fail = |at: usize, why: &str| {
        let at = file.text().floor_char_boundary(at);
        Diagnostic::error(&Span::new(file, at, at), format!("this is not well-formed XML: {why}"))
    };
    let mut reader = Reader::from_str(file.text());
    let (mut open, mut root): (Vec<Element>, _) = (Vec::new(), None);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| fail(start, &error.to_string()))?;
        let end = reader.buffer_position() as usize;
        let closed = match event {
            Event::Start(_) if open.len() >= dialect.most_nesting => {
                let message = format!("elements are nested more than {} deep", dialect.most_nesting);
                return Err(Diagnostic::error(&Span::new(file, start, end), message));
            }
            Event::Start(tag) => {
                open.push(Element::open(&tag, dialect, start, end).map_err(|why| fail(start, &why))?);
                None
            }
            Event::Empty(tag) => {
                Some(Element::open(&tag, dialect, start, end).map_err(|why| fail(start, &why))?)
            }
            Event::End(_) => open.pop(),
            Event::Text(text) => {
                if let Some(tag) =
                    open.last_mut().filter(|element| dialect.with_text.contains(&&element.name[..]))
                {
                    tag.text.push_str(&text.xml10_content());
                }
                None
            }
            Event::Eof => {
                return match open.last() {
                    Some(element) => Err(fail(element.start, &format!("`{}` is never closed", element.name))),
                    None => root.ok_or_else(|| fail(0, "it has no element")),
                };
            }
            _ => None,
        };
        match (closed, open.last_mut()) {
            (Some(second), None) if root.is_some() => {
                return Err(fail(second.start, "it has a second root element"));
            }
            (Some(first), None) => root = Some(first),
            (Some(child), Some(parent)) if !dialect.ignored.contains(&&child.name[..]) => {
                parent.children.push(child)
            }
            _ => {}
        }
    }
}
