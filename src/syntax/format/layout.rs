//! Sets pieces on lines. What does not fit on one is cut at its loosest joints, and each part is set in turn.

use unicode_width::UnicodeWidthStr;

use super::pieces::{OwnLine, Piece, Role};

/// The columns of a line. A comment at its end may pass them.
const WIDTH: usize = 110;
const INDENT: &str = "    ";

/// A longer chain of indices is cut before each, which also bounds how deep parts nest.
const MOST_BRACKETS: usize = 4;

#[derive(Default)]
pub(super) struct Page {
    text: String,
    wants_blank_line: bool,
    is_at_start_of_block: bool,
}

/// A pair of brackets that lies within no other, by the positions of its ends.
#[derive(Clone, Copy)]
struct Brackets {
    opening: usize,
    closing: usize,
}

/// The places outside all brackets where some pieces can be cut.
#[derive(Default)]
struct Joints {
    after_commas: Vec<usize>,
    /// Each with how tightly it binds.
    infixes: Vec<(usize, u8)>,
    brackets: Vec<Brackets>,
}

impl Joints {
    fn of(pieces: &[Piece]) -> Joints {
        let mut joints = Joints::default();
        let mut open = Vec::new();
        for (at, piece) in pieces.iter().enumerate() {
            match piece.role {
                Role::Opening | Role::OpeningAngle => open.push(at),
                Role::ClosingAngle => drop(open.pop()),
                Role::Closing => {
                    let opening = open.pop().filter(|&opening| open.is_empty() && opening + 1 < at);
                    joints.brackets.extend(opening.map(|opening| Brackets { opening, closing: at }));
                }
                _ if !open.is_empty() => {}
                Role::Infix(binding) if at > 0 => joints.infixes.push((at, binding)),
                _ if piece.text == "," && at + 1 < pieces.len() => joints.after_commas.push(at + 1),
                // The variables of `a, b = f(x);` stay together.
                _ if piece.text == "=" && pieces[pieces.len() - 1].text == ";" => joints.after_commas.clear(),
                _ => {}
            }
        }
        joints
    }

    fn before_loosest_infixes(&self) -> Vec<usize> {
        let loosest = self.infixes.iter().map(|&(_, binding)| binding).min();
        self.infixes.iter().filter(|&&(_, binding)| Some(binding) == loosest).map(|&(at, _)| at).collect()
    }
}

/// The positions of the pieces that a comment parts from the one before.
fn after_comments<'a>(pieces: &'a [Piece]) -> impl Iterator<Item = usize> + 'a {
    (1..pieces.len()).filter(|&at| pieces[at - 1].trailing.is_some() || !pieces[at].leading.is_empty())
}

fn has_comment_within(pieces: &[Piece]) -> bool {
    after_comments(pieces).next().is_some()
}

fn width(pieces: &[Piece]) -> usize {
    let spaces = pieces[1..].iter().filter(|piece| piece.has_space_before).count();
    spaces + pieces.iter().map(|piece| piece.text.width()).sum::<usize>()
}

impl Page {
    /// Asks for one before the next line, unless that starts the file or a block.
    pub fn blank_line(&mut self) {
        self.wants_blank_line = !self.text.is_empty() && !self.is_at_start_of_block;
    }

    pub fn no_blank_line(&mut self) {
        self.wants_blank_line = false;
    }

    pub fn open_block(&mut self) {
        self.is_at_start_of_block = true;
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn comments(&mut self, comments: &[OwnLine], depth: usize) {
        for comment in comments {
            if comment.follows_blank_line {
                self.blank_line();
            }
            self.start_line(depth);
            self.text += comment.text;
            self.text.push('\n');
        }
    }

    /// The comments before its first piece have been set.
    pub fn statement(&mut self, pieces: &[Piece], depth: usize) {
        // The rest of a block's head must not look like its body.
        let opens_block = pieces[pieces.len() - 1].text == "{";
        self.part(pieces, depth, depth + 1 + usize::from(opens_block));
    }

    fn start_line(&mut self, depth: usize) {
        if std::mem::take(&mut self.wants_blank_line) {
            self.text.push('\n');
        }
        self.is_at_start_of_block = false;
        self.text += &INDENT.repeat(depth);
    }

    fn line(&mut self, pieces: &[Piece], depth: usize) {
        self.start_line(depth);
        for (at, piece) in pieces.iter().enumerate() {
            if at > 0 && piece.has_space_before {
                self.text.push(' ');
            }
            self.text += piece.text;
        }
        if let Some(comment) = pieces[pieces.len() - 1].trailing {
            self.text.push(' ');
            self.text += comment;
        }
        self.text.push('\n');
    }

    /// Sets pieces that start at `depth`, and go on at `further` if they are cut.
    fn part(&mut self, pieces: &[Piece], depth: usize, further: usize) {
        if depth * INDENT.len() + width(pieces) <= WIDTH && !has_comment_within(pieces) {
            return self.line(pieces, depth);
        }
        let joints = Joints::of(pieces);
        if !joints.after_commas.is_empty() {
            return self.cut(pieces, &joints.after_commas, depth, further);
        }
        if !joints.infixes.is_empty() {
            return self.cut(pieces, &joints.before_loosest_infixes(), depth, further);
        }
        if joints.brackets.len() > MOST_BRACKETS {
            let openings: Vec<usize> = joints.brackets[1..].iter().map(|brackets| brackets.opening).collect();
            return self.cut(pieces, &openings, depth, further);
        }
        let enclosed = |brackets: &Brackets| &pieces[brackets.opening..=brackets.closing];
        let are_parameters =
            |brackets: &Brackets| matches!(&pieces[..brackets.opening], [first, _] if first.text == "func");
        let need = |brackets: &&Brackets| {
            (has_comment_within(enclosed(brackets)), are_parameters(brackets), width(enclosed(brackets)))
        };
        let comments: Vec<usize> = after_comments(pieces).collect();
        match joints.brackets.iter().max_by_key(need) {
            Some(brackets) if comments.is_empty() || has_comment_within(enclosed(brackets)) => {
                self.open_up(pieces, *brackets, depth);
            }
            _ if !comments.is_empty() => self.cut(pieces, &comments, depth, further),
            _ => self.line(pieces, depth),
        }
    }

    /// Starts a line at each of the `cuts`.
    fn cut(&mut self, pieces: &[Piece], cuts: &[usize], depth: usize, further: usize) {
        self.part(&pieces[..cuts[0]], depth, further + 1);
        for (&start, &end) in cuts.iter().zip(cuts[1..].iter().chain([&pieces.len()])) {
            self.comments_before(&pieces[start], further);
            self.part(&pieces[start..end], further, further + 1);
        }
    }

    /// Sets what stands between two brackets on lines of its own.
    fn open_up(&mut self, pieces: &[Piece], Brackets { opening, closing }: Brackets, depth: usize) {
        let inner = depth + 1;
        self.part(&pieces[..=opening], depth, inner);
        self.comments_before(&pieces[opening + 1], inner);
        self.part(&pieces[opening + 1..closing], inner, inner);
        self.comments_before(&pieces[closing], inner);
        self.part(&pieces[closing..], depth, inner);
    }

    fn comments_before(&mut self, piece: &Piece, depth: usize) {
        self.comments(&piece.leading, depth);
        // Whether a blank line follows a comment decides which functions its default serves.
        if piece.follows_blank_line && !piece.leading.is_empty() {
            self.blank_line();
        }
    }
}
