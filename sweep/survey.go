package sweep

import (
	"bytes"
	"unicode"
)

// Bounds on a document's shape. The YAML parser builds its whole tree, at some 160 bytes a
// node, before anything can be checked, so a survey of the text enforces these first.
const (
	maxDepth = 32
	maxKeys  = 1000      // in one mapping
	maxNodes = 5_000_000 // about the most that a real sweep of maxFileSize can hold
)

// survey follows just enough of YAML's syntax to measure a document without allocating, and
// to name the mistakes that the parser would report obscurely or pass over.
type survey struct {
	*reader
	line        int
	block, flow []level // the open collections
	quote       byte    // of a string that is still open
	textIndent  int     // lines indented more than this are a block scalar's; -1 outside one
	nodes       int
	surplus     int // list entries other than a list's first: each adds at least one job
	refused     bool
	afterComma  bool // nothing has followed the last comma in brackets
	census      census
}

type level struct {
	column  int
	list    bool
	entries int
}

// survey reports whether text is fit to parse. It blanks the tabs of lines without content,
// which are harmless but which the parser refuses.
func (r *reader) survey(text []byte) bool {
	s, before := survey{reader: r, textIndent: -1, census: newCensus()}, r.count
	for line := range bytes.Lines(text) {
		s.line++
		if s.scanLine(bytes.TrimSuffix(line, []byte("\n"))); s.refused || r.full() {
			return false
		}
	}
	if jobs := s.census.leastJobs(); s.nodes > largeDocument && !r.overridden && jobs > float64(r.maxJobs) {
		r.add(r.place(1), "the sweep has more jobs than the limit of %s; shrink it, or raise --max-jobs", grouped(r.maxJobs))
	}
	return r.count == before
}

func (s *survey) depth() int { return len(s.block) + len(s.flow) }

func (s *survey) refuse(format string, args ...any) {
	if !s.refused {
		s.add(s.place(s.line), format, args...)
	}
	s.refused = true
}

func (s *survey) scanLine(line []byte) {
	if bytes.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }) {
		s.refuse("the line holds a control character; is this a text file?")
		return
	}
	content := bytes.TrimLeft(line, " \t")
	indent := len(line) - len(content)
	if s.textIndent >= 0 && (indent > s.textIndent || len(content) == 0) {
		return
	}
	s.textIndent = -1
	if s.quote == 0 && bytes.IndexByte(line[:indent], '\t') >= 0 {
		if len(s.flow) == 0 && len(content) > 0 && bytes.IndexByte([]byte("#{"), content[0]) < 0 {
			s.add(s.place(s.line), "the line is indented with a tab; YAML needs spaces")
		}
		for i := range indent {
			line[i] = ' '
		}
	}

	start := -1 // of the scalar under way
	for i := indent; i < len(line) && !s.refused; i++ {
		c, inFlow := line[i], len(s.flow) > 0
		spaceNext := i+1 == len(line) || isBlank(line[i+1])
		switch {
		case s.quote != 0:
			if c == '\\' && s.quote == '"' || c == '\'' && s.quote == c && !spaceNext && line[i+1] == c {
				i++
			} else if c == s.quote {
				s.quote = 0
			}
		case isBlank(c):
		case c == '#' && (i == 0 || isBlank(line[i-1])):
			return
		case c == ':' && (spaceNext || inFlow):
			if !inFlow {
				s.blockEntry(max(start, indent), false)
			}
			if start >= 0 {
				s.census.key(s.depth(), line[start:i])
			} else {
				s.census.opaque = true
			}
			start = -1
		case (c == '[' || c == '{') && (start < 0 || inFlow):
			s.flow = append(s.flow, level{list: c == '['})
			s.entry(&s.flow[len(s.flow)-1])
			start = -1
		case (c == ']' || c == '}') && inFlow:
			if c == ']' && s.afterComma {
				s.census.items(s.depth(), -1)
			}
			s.flow = s.flow[:len(s.flow)-1]
		case c == ',' && inFlow:
			s.entry(&s.flow[len(s.flow)-1])
			start = -1
		case start >= 0:
		case (c == '-' || c == '?') && spaceNext && !inFlow:
			s.blockEntry(i, c == '-')
		case (c == '|' || c == '>') && !inFlow && len(s.block) > 0:
			s.textIndent = s.block[len(s.block)-1].column
			return
		case c == '!' && i > indent && (spaceNext || line[i+1] != '!'):
			s.add(s.place(s.line), `YAML reads a leading "!" as a tag; put the text in quotes`)
			return
		case c == '&' || c == '!': // an anchor or a tag, which the value follows
			for i+1 < len(line) && bytes.IndexByte([]byte(" \t,[]{}"), line[i+1]) < 0 {
				i++
			}
		default:
			if start = i; c == '"' || c == '\'' {
				s.quote = c
			}
			s.census.scalar(s.depth(), line[i:])
		}
		if !isBlank(c) {
			s.afterComma = c == ','
		}
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// blockEntry counts a list entry or a key at a column.
func (s *survey) blockEntry(column int, list bool) {
	for len(s.block) > 0 {
		top := &s.block[len(s.block)-1]
		if top.column == column && top.list == list {
			s.entry(top)
			return
		}
		if top.column < column || top.column == column && list {
			break
		}
		s.block = s.block[:len(s.block)-1]
	}
	s.block = append(s.block, level{column: column, list: list})
	s.entry(&s.block[len(s.block)-1])
}

func (s *survey) entry(in *level) {
	in.entries++
	s.nodes++
	if in.list {
		s.census.items(s.depth(), 1)
	}
	if !in.list {
		s.nodes++
	} else if in.entries > 1 {
		s.surplus++
	}
	switch limit := max(s.maxJobs, DefaultMaxJobs); {
	case s.depth() > maxDepth:
		s.refuse("the text is nested more than %d deep", maxDepth)
	case !in.list && in.entries > maxKeys:
		s.refuse("a mapping has more than %s keys", grouped(maxKeys))
	case s.surplus > limit:
		s.refuse("the lists have more entries than the limit of %s jobs; --max-jobs raises it", grouped(limit))
	case s.nodes > maxNodes && s.maxJobs <= DefaultMaxJobs:
		s.refuse("the file holds more than %s keys and values", grouped(maxNodes))
	}
}
