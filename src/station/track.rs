//! Track as a graph: segments of plain line, and the vertices at which they meet.

pub type Xy = [f64; 2];

/// One end of a segment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Port {
    pub segment: usize,
    /// 0 or 1.
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EndKind {
    Open,
    BufferStop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VertexKind {
    /// Two segments of one section meet.
    Plain,
    /// Two sections meet.
    Joint {
        is_detected: bool,
    },
    /// Points, a crossing or a derailer.
    Junction,
    End(EndKind),
}

/// How a train can pass through a vertex, in either direction.
#[derive(Clone)]
pub struct Way {
    /// Positions among the vertex's ports.
    pub between: [usize; 2],
    /// Points with their positions.
    pub needs: Vec<(usize, usize)>,
    pub is_straight: bool,
}

impl Way {
    pub fn plain(between: [usize; 2]) -> Way {
        Way { between, needs: Vec::new(), is_straight: true }
    }
}

#[derive(Clone)]
pub struct Vertex {
    pub kind: VertexKind,
    pub ports: Vec<Port>,
    pub ways: Vec<Way>,
    /// Some of its ports, each with the side to which it turns off, as seen from the vertex.
    pub hands: Vec<(usize, Hand)>,
}

impl Vertex {
    pub fn new(kind: VertexKind, ports: Vec<Port>) -> Vertex {
        let is_passed = ports.len() == 2 && kind != VertexKind::Junction;
        Vertex { kind, ports, ways: Vec::from_iter(is_passed.then(|| Way::plain([0, 1]))), hands: Vec::new() }
    }

    /// The ways on from one of its ports, each with the port by which it leaves.
    pub fn ways_from(&self, port: usize) -> impl Iterator<Item = (&Way, usize)> {
        let own = self.ways.iter().filter(move |way| way.between.contains(&port));
        own.map(move |way| (way, way.between[0] + way.between[1] - port))
    }

    pub fn is_joint(&self) -> bool {
        matches!(self.kind, VertexKind::Joint { .. })
    }
}

#[derive(Clone)]
pub struct Segment {
    /// The vertices at its ends, once it has them.
    pub ends: [usize; 2],
    /// In metres.
    pub length: f64,
    /// The line that the plan draws for it, from end 0 to end 1. Empty if it draws none.
    pub shape: Vec<Xy>,
    /// What it is part of: a track of the plan, or in a drawing, a section.
    pub owner: usize,
    /// The segment that it was cut from, and the metres from that one's start.
    pub origin: (usize, f64),
}

#[derive(Clone, Default)]
pub struct Track {
    pub segments: Vec<Segment>,
    pub vertices: Vec<Vertex>,
}

impl Track {
    pub const UNATTACHED: usize = usize::MAX;

    pub fn add_segment(&mut self, length: f64, shape: Vec<Xy>, owner: usize) -> usize {
        self.segments.push(Segment {
            ends: [Track::UNATTACHED; 2],
            length,
            shape,
            owner,
            origin: (self.segments.len(), 0.0),
        });
        self.segments.len() - 1
    }

    pub fn add_vertex(&mut self, vertex: Vertex) -> usize {
        vertex.ports.iter().for_each(|port| self.segments[port.segment].ends[port.end] = self.vertices.len());
        self.vertices.push(vertex);
        self.vertices.len() - 1
    }

    /// The vertex at `port`, and the position of the port there.
    pub fn at(&self, port: Port) -> (usize, usize) {
        let vertex = self.segments[port.segment].ends[port.end];
        (
            vertex,
            self.vertices[vertex].ports.iter().position(|own| *own == port).expect("a vertex has its ports"),
        )
    }

    pub fn segment(&self, vertex: usize, port: usize) -> usize {
        self.vertices[vertex].ports[port].segment
    }

    /// Where one comes to by leaving `vertex` through that port.
    pub fn across(&self, vertex: usize, port: usize) -> (usize, usize) {
        let Port { segment, end } = self.vertices[vertex].ports[port];
        self.at(Port { segment, end: 1 - end })
    }

    /// Cuts a segment at a fraction of its length. The new vertex has port 0 towards end 0, and port 1 on the new segment.
    pub fn split(&mut self, segment: usize, fraction: f64, kind: VertexKind) -> usize {
        let Segment { ends, length, shape, owner, origin } = self.segments[segment].clone();
        let (far_vertex, far_port) = self.at(Port { segment, end: 1 });
        let (near, far) = split_shape(&shape, fraction);
        let rest = self.add_segment(length * (1.0 - fraction), far, owner);
        self.segments[segment] = Segment { ends, length: length * fraction, shape: near, owner, origin };
        self.segments[rest].origin = (origin.0, origin.1 + length * fraction);
        self.segments[rest].ends[1] = far_vertex;
        self.vertices[far_vertex].ports[far_port].segment = rest;
        self.add_vertex(Vertex::new(kind, vec![Port { segment, end: 1 }, Port { segment: rest, end: 0 }]))
    }
}

pub fn shape_length(shape: &[Xy]) -> f64 {
    shape.windows(2).map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum()
}

fn split_shape(shape: &[Xy], fraction: f64) -> (Vec<Xy>, Vec<Xy>) {
    let mut rest = shape_length(shape) * fraction;
    for (index, pair) in shape.windows(2).enumerate() {
        let length = shape_length(pair);
        if rest <= length || index + 2 == shape.len() {
            let part = if length > 0.0 { (rest / length).min(1.0) } else { 0.0 };
            let cut = [0, 1].map(|axis| pair[0][axis] + part * (pair[1][axis] - pair[0][axis]));
            return ([&shape[..=index], &[cut]].concat(), [&[cut], &shape[index + 1..]].concat());
        }
        rest -= length;
    }
    (shape.to_vec(), shape.to_vec())
}
