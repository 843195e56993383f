package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/flicker-testbed/flicker/history"
	"github.com/flicker-testbed/flicker/internal/result"
)

const (
	mostChecked      = 256 // operations in one picture
	neighboursBefore = 16
	neighboursAfter  = 6
)

// excerpt is the part of a register's history that a picture shows.
type excerpt struct {
	checked []history.Operation
	// neighbours are drawn in grey and not checked: without the writes that they read from, they would seem to fail.
	neighbours []history.Operation
	// cut is the tick from which operations are left out. One that is still running then need not have taken effect.
	cut     int64
	caption string
}

// drawRegister draws a short history whole; of a long one the evidence or, if it is atomic, the beginning.
func drawRegister(h history.History, e history.Explanation) picture {
	if len(h.Operations) == 0 || !e.Violated && e.Grade != history.Atomic {
		return picture{}
	}
	ops := h.Operations
	if !slices.IsSortedFunc(ops, byStart) {
		ops = slices.Clone(ops)
		slices.SortStableFunc(ops, byStart)
	}
	drawn := picture{caption: "There is no picture: no few operations were found that show the failure."}
	if len(ops) <= wholeUpTo || e.Violated && len(e.Operations) == 0 && len(ops) <= mostChecked {
		drawn = excerpt{checked: ops, cut: math.MaxInt64}.draw(h, e)
	} else if !e.Violated {
		drawn = beginning(ops).draw(h, e)
	}
	if drawn.html == "" && len(e.Operations) > 0 && len(e.Operations) <= mostChecked {
		drawn = aroundFailure(ops, e).draw(h, e)
	}
	return drawn
}

func byStart(a, b history.Operation) int {
	if a.Start != b.Start {
		return cmp.Compare(a.Start, b.Start)
	}
	return cmp.Compare(endOr(a, math.MaxInt64), endOr(b, math.MaxInt64))
}

func endOr(op history.Operation, never int64) int64 {
	if op.Pending {
		return never
	}
	return op.End
}

func beginning(ops []history.Operation) excerpt {
	return excerpt{
		checked: ops[:wholeUpTo], cut: ops[wholeUpTo].Start,
		caption: fmt.Sprintf("The first %d of %s.", wholeUpTo, result.Plural(len(ops), "operation")),
	}
}

func aroundFailure(ops []history.Operation, e history.Explanation) excerpt {
	focus := e.Operations[len(e.Operations)-1]
	if len(e.Suspects) > 0 {
		focus = e.Operations[slices.Max(e.Suspects)]
	}
	at, _ := slices.BinarySearchFunc(ops, focus, byStart)
	near := slices.Clone(ops[max(at-neighboursBefore, 0):min(at+1+neighboursAfter, len(ops))])
	near = slices.DeleteFunc(near, func(op history.Operation) bool { return slices.Contains(e.Operations, op) })
	return excerpt{
		checked: e.Operations, neighbours: near, cut: math.MaxInt64,
		caption: fmt.Sprintf("The part around the failure: %d of %s. Those with a solid border fail by themselves; the dotted ones ran nearby, and are not checked here.",
			len(e.Operations)+len(near), result.Plural(len(ops), "operation")),
	}
}

func (x excerpt) draw(h history.History, e history.Explanation) picture {
	all := slices.Concat(x.checked, x.neighbours)
	lanes, names := assignLanes(h, all)
	last := int64(math.MinInt64)
	for _, op := range all {
		last = max(last, endOr(op, op.Start))
	}
	never := max(last, last+1) // the sum may wrap
	var ops []porcupine.Operation
	var notes []porcupine.Annotation
	follows := handovers(x.checked)
	for i, op := range all {
		call := registerCall{Operation: op, place: i, follows: -1, open: op.Pending || x.cut < math.MaxInt64 && op.End >= x.cut}
		call.suspect = slices.ContainsFunc(e.Suspects, func(place int) bool { return e.Operations[place] == op })
		if i >= len(x.checked) || call.open && op.Kind == history.Read {
			// Details is text to this porcupine and HTML to older ones, so it holds nothing of the user's.
			notes = append(notes, porcupine.Annotation{
				ClientId: lanes[i], Start: op.Start, End: endOr(op, never), Description: Printable(call.label()),
				Details: strings.TrimPrefix(historyLines(op)+": not checked in this picture", ": "),
			})
			continue
		}
		if before := follows[i]; before >= 0 && endOr(all[before], never) < x.cut {
			call.follows = before
		}
		ops = append(ops, porcupine.Operation{ClientId: lanes[i], Input: call, Call: op.Start, Return: endOr(op, never), Metadata: call})
	}
	expected := porcupine.Ok
	if e.Violated {
		expected = porcupine.Illegal
	}
	drawn := guard(registerModel(h.Initial)).draw(ops, notes, expected)
	if drawn.lanes = names; drawn.html != "" {
		drawn.caption = x.caption
	}
	return drawn
}

// assignLanes numbers the processes from 0, as porcupine needs, and gives a further lane to one that overlaps itself.
func assignLanes(h history.History, ops []history.Operation) (lanes []int, names []string) {
	order := make([]int, len(ops))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(ops[i].Process, ops[j].Process), byStart(ops[i], ops[j]))
	})
	lanes = make([]int, len(ops))
	var latest []history.Operation // of each lane
	for _, i := range order {
		op := ops[i]
		lane := slices.IndexFunc(latest, func(l history.Operation) bool { return l.Process == op.Process && !l.Pending && l.End <= op.Start })
		if lane < 0 {
			lane, latest = len(latest), append(latest, op)
			names = append(names, Printable(historyClip(h.ProcessName(op.Process))))
		}
		lanes[i], latest[lane] = lane, op
	}
	return lanes, names
}
