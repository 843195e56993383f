package history

import (
	"fmt"
	"slices"
	"strings"
)

// found is the value that a read or CAS saw.
func (o Operation) found() Value {
	if o.Kind == CAS {
		return o.Expected
	}
	return o.Value
}

func (o Operation) stores(v Value) bool { return o.Kind != Read && o.Value == v }

// precedes reports whether o, which starts no later than other, is over when other begins.
func (o Operation) precedes(other Operation) bool {
	return !o.Pending && (o.End < other.Start || o.End == other.Start && o.Process == other.Process)
}

// orderedPair returns the suspects, if they are two, one after the other, and the second does not find
// what the first leaves.
func (e Explanation) orderedPair() (first, second Operation, ok bool) {
	if len(e.Suspects) != 2 {
		return first, second, false
	}
	first, second = e.Operations[e.Suspects[0]], e.Operations[e.Suspects[1]]
	return first, second, first.precedes(second) && !second.Pending && first.Value != second.found()
}

func (e Explanation) isInversion() bool {
	first, second, ok := e.orderedPair()
	return ok && e.Missed == Atomic && first.Kind == Read && second.Kind == Read &&
		slices.ContainsFunc(e.Operations, func(w Operation) bool { return w.stores(first.Value) && !w.precedes(first) })
}

func (e Explanation) sentence() string {
	first, second, ordered := e.orderedPair()
	switch {
	case e.Inversion:
		return fmt.Sprintf("New-old inversion: the %s returned the new value %v, and then the %s returned the older value %v.",
			e.mention(first), first.Value, e.mention(second), second.Value)
	case ordered:
		return fmt.Sprintf("The %s, but the %s before it began, and no write of %v can take effect between them.",
			e.finding(second), e.leaving(first), second.found())
	case len(e.Suspects) == 1:
		return e.loneSentence(e.Suspects[0])
	}
	const mostNamed = 4
	if len(e.Suspects) > mostNamed {
		return fmt.Sprintf("No order of these %d operations gives each read and cas the value that it found.", len(e.Operations))
	}
	findings := make([]string, len(e.Suspects))
	for i, place := range e.Suspects {
		findings[i] = e.finding(e.Operations[place])
	}
	last := len(findings) - 1
	return fmt.Sprintf("The %s and the %s, but no order of the writes allows all of that.",
		strings.Join(findings[:last], ", the "), findings[last])
}

// loneSentence explains a read or CAS that is wrong whatever the others found.
func (e Explanation) loneSentence(place int) string {
	suspect := e.Operations[place]
	v := suspect.found()
	written := slices.ContainsFunc(e.Operations[:place], func(w Operation) bool { return w.stores(v) })
	if !written && v != e.Initial {
		return fmt.Sprintf("The %s, but nothing had written %v by then, and the register started as %v.", e.finding(suspect), v, e.Initial)
	}
	for _, w := range slices.Backward(e.Operations[:place]) {
		if w.Kind == Read || w.Value == v || !w.precedes(suspect) {
			continue
		}
		if !written {
			return fmt.Sprintf("The %s, the initial value, but the %s before it began.", e.finding(suspect), e.leaving(w))
		}
		return fmt.Sprintf("The %s, but the %s before it began, and no write of %v can come after that.", e.finding(suspect), e.leaving(w), v)
	}
	return fmt.Sprintf("The %s, but no order of the writes leaves %v there.", e.finding(suspect), v)
}

// mention names an operation: "read by P1 (line 7)".
func (e Explanation) mention(op Operation) string {
	name := fmt.Sprintf("%v by %s", op.Kind, e.ProcessName(op.Process))
	if op.Line > 0 {
		name += fmt.Sprintf(" (line %d)", op.Line)
	}
	return name
}

func (e Explanation) finding(op Operation) string {
	switch {
	case op.Pending:
		return fmt.Sprintf("unfinished %s needs %v", e.mention(op), op.Expected)
	case op.Kind == CAS:
		return fmt.Sprintf("%s found %v", e.mention(op), op.Expected)
	}
	return fmt.Sprintf("%s returned %v", e.mention(op), op.Value)
}

func (e Explanation) leaving(op Operation) string {
	if op.Kind == Read {
		return fmt.Sprintf("%s had returned %v", e.mention(op), op.Value)
	}
	return fmt.Sprintf("%s had stored %v", e.mention(op), op.Value)
}
