package linearize

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
)

// Violation is a part of a history that is not linearizable, whatever the rest does.
//
// Leaving a write out could make a good history look bad. So beside its core, a violation holds every
// write and cas from which a read or cas of the core could have had its value. What those extra cas
// operations expected plays no part, or one would pull in the next, back to the start of the history.
type Violation struct {
	Ops       []int // indices into the history, ascending
	Observers []int // those reads and cas operations whose findings cannot all be right
}

// Shrink finds a small violation among the first prefix operations of h, which must hold one. If time
// runs out, it returns the smallest so far, or false.
func Shrink(ctx context.Context, h History, prefix int) (Violation, bool) {
	s := newShrinker(ctx, h)
	core, ok := s.window(prefix)
	if !ok {
		return Violation{}, false
	}
	// Dropping the later operations first keeps the earliest violation. If that one is intricate, the
	// latest may be plainer.
	const plain = 4
	best := s.reduce(core, true)
	if size := len(s.withSources(best)); size > plain {
		if other := s.reduce(core, false); len(s.withSources(other)) < size {
			best = other
		}
	}
	return Violation{
		Ops:       s.withSources(best),
		Observers: slices.DeleteFunc(best, func(i int) bool { return !h.Ops[i].observes() }),
	}, true
}

// reduce drops ever smaller runs of a core's operations for as long as the rest fails.
func (s *shrinker) reduce(core []int, lateFirst bool) []int {
	for size := (len(core) + 1) / 2; s.ctx.Err() == nil; size = (size + 1) / 2 {
		before := len(core)
		for kept := 0; kept < len(core) && s.ctx.Err() == nil; {
			from, to := kept, min(kept+size, len(core))
			if lateFirst {
				from, to = len(core)-to, len(core)-from
			}
			if rest := slices.Concat(core[:from], core[to:]); s.fails(rest) {
				core = rest
			} else {
				kept += size
			}
		}
		if size <= 1 && len(core) == before {
			break
		}
	}
	return core
}

type shrinker struct {
	History
	ctx     context.Context
	writers map[Value]*writers
}

// writers are the operations that store one value, ascending.
type writers struct {
	pending   []int
	completed []int
	latestEnd []int64 // of completed, up to each place
}

func newShrinker(ctx context.Context, h History) *shrinker {
	s := &shrinker{History: h, ctx: ctx, writers: map[Value]*writers{}}
	for i := range h.Ops {
		op := &h.Ops[i]
		if !op.writes() {
			continue
		}
		w := s.writers[op.Value]
		if w == nil {
			w = &writers{}
			s.writers[op.Value] = w
		}
		if op.Pending {
			w.pending = append(w.pending, i)
			continue
		}
		end := op.End
		if n := len(w.latestEnd); n > 0 {
			end = max(end, w.latestEnd[n-1])
		}
		w.completed, w.latestEnd = append(w.completed, i), append(w.latestEnd, end)
	}
	return s
}

// window returns a core that fails: the last operations of the prefix, and those still running then.
func (s *shrinker) window(prefix int) ([]int, bool) {
	for size := 2 * standard.stride; s.ctx.Err() == nil; size *= 2 {
		first := max(prefix-size, 0)
		var core []int
		for i := range s.Ops[:prefix] {
			if s.Ops[i].Pending || s.Ops[i].End >= s.Ops[first].Start {
				core = append(core, i)
			}
		}
		if first == 0 || s.fails(core) {
			return core, true
		}
	}
	return nil, false
}

// fails reports whether core and its sources are shown to be a violation.
func (s *shrinker) fails(core []int) bool {
	part := History{Initial: s.Initial}
	for _, i := range s.withSources(core) {
		op := s.Ops[i]
		if _, inCore := slices.BinarySearch(core, i); !inCore {
			op.Kind = Write
		}
		part.Ops = append(part.Ops, op)
	}
	// A hard question is not worth the wait: the operations in doubt just stay.
	quick := standard
	quick.maxWidth, quick.maxBytes = 64, standard.maxBytes/8
	return check(s.ctx, part, quick).Verdict == Violated
}

// withSources adds to core each operation that could have given one of its reads or cas operations
// its value.
func (s *shrinker) withSources(core []int) []int {
	chosen := make(map[int]bool, len(core))
	var byEnd []*Op
	for _, i := range core {
		chosen[i] = true
		if !s.Ops[i].Pending {
			byEnd = append(byEnd, &s.Ops[i])
		}
	}
	slices.SortFunc(byEnd, func(a, b *Op) int { return cmp.Compare(a.End, b.End) })
	past := newShadow()
	for _, i := range core {
		op := &s.Ops[i]
		for ; len(byEnd) > 0 && byEnd[0].End < op.Start; byEnd = byEnd[1:] {
			past.add(byEnd[0])
		}
		if !op.observes() {
			continue
		}
		for _, v := range []Value{op.seen(), Unknown} {
			if w := s.writers[v]; w != nil {
				s.chooseSources(chosen, w, op, past.over(op.seen()))
			}
		}
	}
	return slices.Sorted(maps.Keys(chosen))
}

// chooseSources picks those of w that start before observer ends, and do not end before the tick since.
func (s *shrinker) chooseSources(chosen map[int]bool, w *writers, observer *Op, since int64) {
	end := observer.End
	if observer.Pending {
		end = forever
	}
	for _, i := range w.pending {
		if s.Ops[i].Start <= end {
			chosen[i] = true
		}
	}
	started, _ := slices.BinarySearchFunc(w.completed, end, func(i int, end int64) int {
		if s.Ops[i].Start <= end {
			return -1
		}
		return 1
	})
	for k := started - 1; k >= 0 && w.latestEnd[k] >= since; k-- {
		if source := &s.Ops[w.completed[k]]; source.End >= since {
			chosen[w.completed[k]] = true
			if source.End < observer.Start {
				since = max(since, source.Start)
			}
		}
	}
}

// shadow sums up some finished operations. A write that ended before one of them began is known to be
// overwritten, unless that one is a read of the same value.
type shadow struct {
	write, read, otherRead int64 // the latest starts; otherRead's value is not readValue
	readValue              Value
}

func newShadow() shadow {
	return shadow{write: math.MinInt64, read: math.MinInt64, otherRead: math.MinInt64}
}

func (s *shadow) add(op *Op) {
	switch {
	case op.writes():
		s.write = max(s.write, op.Start)
	case op.Value == s.readValue:
		s.read = max(s.read, op.Start)
	case op.Start > s.read:
		s.otherRead, s.read, s.readValue = s.read, op.Start, op.Value
	default:
		s.otherRead = max(s.otherRead, op.Start)
	}
}

// over returns the tick before which a write of v must have ended to be known overwritten.
func (s *shadow) over(v Value) int64 {
	if v == s.readValue {
		return max(s.write, s.otherRead)
	}
	return max(s.write, s.read)
}
